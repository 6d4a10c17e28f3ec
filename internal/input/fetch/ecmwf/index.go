package ecmwf

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
)

const (
	maxIndexBytes   = 1 << 20  // real ones have 20 to 40 kB
	maxMessageBytes = 16 << 20 // real ones have under 1 MB
)

// extent is where a message lies in its file.
type extent struct{ offset, length int64 }

// parseIndex finds the fields at the ground, by their short names.
func parseIndex(index []byte) (map[string]extent, error) {
	fields := map[string]extent{}
	for line := range bytes.Lines(index) {
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		var entry struct {
			Param  string `json:"param"`
			Level  string `json:"levtype"`
			Offset int64  `json:"_offset"`
			Length int64  `json:"_length"`
		}
		if err := json.Unmarshal(line, &entry); err != nil {
			return nil, fmt.Errorf("not a whole index of GRIB messages: %w", err)
		}
		if entry.Level != "sfc" {
			continue
		}
		if entry.Offset < 0 || entry.Offset > 1<<40 || entry.Length < 1 || entry.Length > maxMessageBytes {
			return nil, fmt.Errorf("the index gives %.20q %d bytes at %d", entry.Param, entry.Length, entry.Offset)
		}
		fields[entry.Param] = extent{entry.Offset, entry.Length}
	}
	if len(fields) == 0 {
		return nil, errors.New("the index lists no field at the ground")
	}
	return fields, nil
}
