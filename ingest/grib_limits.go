package ingest

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"os"
)

const (
	maxGRIBMessages     = 1 << 20
	maxGRIBMessageBytes = 128 << 20
	maxGRIBPoints       = 1 << 25 // the globe at 0.1 degrees has 6.5 million
)

// checkGRIBSize steps from message to message, which takes a moment where ecCodes would take minutes.
// Whatever it cannot follow is left for ecCodes to explain.
func checkGRIBSize(path string) error {
	const headBytes, paddingBytes = 16, 120 // ECMWF pads its messages
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	window := make([]byte, paddingBytes+headBytes)
	for at, count := int64(0), 0; count <= maxGRIBMessages; count++ {
		n, err := file.ReadAt(window, at)
		if err != nil && err != io.EOF { //nolint:errorlint // ReadAt does not wrap it
			return err
		}
		start := bytes.Index(window[:n], []byte("GRIB"))
		if start < 0 || start+headBytes > n {
			return nil
		}
		head := window[start:]
		length := uint64(binary.BigEndian.Uint32(head[4:]) >> 8)
		if head[7] == 2 {
			length = binary.BigEndian.Uint64(head[8:])
		}
		if length > maxGRIBMessageBytes {
			return fmt.Errorf("a GRIB message claims over %d MB; it is damaged, or must be cropped", maxGRIBMessageBytes>>20)
		}
		if length < headBytes {
			return nil
		}
		at += int64(start) + int64(length)
	}
	return fmt.Errorf("GRIB with more than %d messages; split the file", maxGRIBMessages)
}
