package tilefile

import (
	"fmt"
	"hash/crc32"
)

// PutBytes stores bytes as they are, with a CRC-32C after them. It may append that to data.
func (w *Writer) PutBytes(tile, column int, data []byte) error {
	return w.put(tile, column, le.AppendUint32(data, crc32.Checksum(data, crcTable)))
}

// Bytes returns what PutBytes stored, or nil.
func (r *Reader) Bytes(tile, column int) (data []byte, err error) {
	_, err = r.decode(tile, column, func(s *scratch) error {
		checked, err := s.checked()
		data = append(data, checked...)
		return err
	})
	return data, err
}

// checked is the stored bytes without the checksum that ends them.
func (s *scratch) checked() ([]byte, error) {
	end := len(s.stored) - checksumBytes
	if end < 0 || crc32.Checksum(s.stored[:end], crcTable) != le.Uint32(s.stored[end:]) {
		return nil, errChecksum
	}
	return s.stored[:end], nil
}

// CopyArrays adds all the arrays of a file that has only packed ones, without unpacking them.
func (w *Writer) CopyArrays(from *Reader) (err error) {
	var s scratch
	for e := from.index; len(e) > 0; e = e[entryBytes:] {
		tile, column := int(le.Uint32(e)), int(le.Uint32(e[4:]))
		s.stored, err = from.stored(e, s.stored)
		if err != nil {
			return err
		}
		if _, err := s.checked(); err != nil {
			return from.damaged(fmt.Sprintf("tile %d: %v", tile, err))
		}
		if err := w.put(tile, column, s.stored); err != nil {
			return err
		}
	}
	return nil
}
