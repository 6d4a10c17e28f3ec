package tilefile

import (
	"fmt"
	"slices"

	"etd/internal/base/buffer"
	"etd/internal/base/vector"
)

// A packed array is larger than a compressed one, by a third for images, but is many times quicker to write and to read.
// It is packedTag | values (uint32) | blocks, as package vector packs them | CRC-32C of all that (uint32).
// An array of 32-bit values has the blocks of the three parts that vector.Split makes.
const (
	packedTag       = 'P' // no zstd frame starts with it
	packedHeadBytes = 5
	checksumBytes   = 4
)

// PackInt16 stores an array that is not kept for long. Int16 reads it.
func (w *Writer) PackInt16(tile, column int, values []int16) error {
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	return w.PutBytes(tile, column, s.pack(values))
}

// PutUint32 stores an array.
func (w *Writer) PutUint32(tile, column int, values []uint32) error {
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	low, middle, high := s.thirds(len(values))
	vector.Split(values, low, middle, high)
	return w.PutBytes(tile, column, s.pack(low, middle, high))
}

func (s *scratch) thirds(n int) (low, middle, high []int16) {
	s.parts = buffer.Sized(s.parts, 3*n)
	return s.parts[:n], s.parts[n : 2*n], s.parts[2*n:]
}

func (s *scratch) pack(parts ...[]int16) []byte {
	s.stored = le.AppendUint32(append(s.stored[:0], packedTag), uint32(len(parts[0])))
	for _, part := range parts {
		s.stored = vector.AppendPacked(s.stored, part)
	}
	s.stored = slices.Grow(s.stored, checksumBytes)
	return s.stored
}

func (s *scratch) isPacked() bool { return len(s.stored) > 0 && s.stored[0] == packedTag }

func (s *scratch) unpack(parts ...[]int16) error {
	packed, err := s.checked()
	if err != nil || len(packed) < packedHeadBytes {
		return errChecksum
	}
	if count := le.Uint32(packed[1:]); int(count) != len(parts[0]) {
		return fmt.Errorf("%d values, not %d", count, len(parts[0]))
	}
	rest, whole := packed[packedHeadBytes:], true
	for i := 0; whole && i < len(parts); i++ {
		rest, whole = vector.Unpack(parts[i], rest)
	}
	if !whole || len(rest) > 0 {
		return fmt.Errorf("its blocks do not hold %d values", len(parts[0]))
	}
	return nil
}
