package tilefile

import (
	"fmt"
	"sync"

	"etd/internal/base/buffer"

	"github.com/klauspost/compress/zstd"
)

// An array is stored as one zstd frame of its byte planes, lowest first. Neighbouring cells are
// alike, so 16-bit values are first turned into zigzag-coded differences.

var (
	encoder, _ = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithWindowSize(1<<16))
	decoder, _ = zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecoderMaxMemory(64<<20))
	scratches  = sync.Pool{New: func() any { return new(scratch) }}
)

type scratch struct{ planes, packed []byte }

// PutInt16 stores an array.
func (w *Writer) PutInt16(tile, column int, values []int16) error {
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	s.planes = buffer.Sized(s.planes, 2*len(values))
	low, high := s.planes[:len(values)], s.planes[len(values):][:len(values)]
	var previous int16
	for i, v := range values {
		d := v - previous
		zigzag := uint16(d<<1 ^ d>>15)
		low[i], high[i], previous = byte(zigzag), byte(zigzag>>8), v
	}
	s.packed = encoder.EncodeAll(s.planes, s.packed[:0])
	return w.put(tile, column, s.packed)
}

// PutUint32 stores an array.
func (w *Writer) PutUint32(tile, column int, values []uint32) error {
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	n := len(values)
	s.planes = buffer.Sized(s.planes, 4*n)
	for i, v := range values {
		s.planes[i], s.planes[n+i], s.planes[2*n+i], s.planes[3*n+i] = byte(v), byte(v>>8), byte(v>>16), byte(v>>24)
	}
	s.packed = encoder.EncodeAll(s.planes, s.packed[:0])
	return w.put(tile, column, s.packed)
}

// Int16 fills dst, which must have the stored array's length. It leaves dst alone if there is none.
func (r *Reader) Int16(tile, column int, dst []int16) (found bool, err error) {
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	if found, err := r.unpack(tile, column, 2*len(dst), s); !found {
		return false, err
	}
	low, high := s.planes[:len(dst)], s.planes[len(dst):][:len(dst)]
	var v int16
	for i := range dst {
		zigzag := uint16(low[i]) | uint16(high[i])<<8
		v += int16(zigzag>>1) ^ -int16(zigzag&1)
		dst[i] = v
	}
	return true, nil
}

// Uint32 is like Int16.
func (r *Reader) Uint32(tile, column int, dst []uint32) (found bool, err error) {
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	n := len(dst)
	if found, err := r.unpack(tile, column, 4*n, s); !found {
		return false, err
	}
	for i := range dst {
		dst[i] = uint32(s.planes[i]) | uint32(s.planes[n+i])<<8 | uint32(s.planes[2*n+i])<<16 | uint32(s.planes[3*n+i])<<24
	}
	return true, nil
}

func (r *Reader) unpack(tile, column, wantBytes int, s *scratch) (found bool, err error) {
	e := r.find(tile, column)
	if e == nil {
		return false, nil
	}
	offset, length := le.Uint64(e[8:]), uint64(le.Uint32(e[16:]))
	if offset > uint64(r.size) || length > uint64(r.size)-offset {
		return false, r.damaged("an array lies outside the file")
	}
	s.packed = buffer.Sized(s.packed, int(length))
	if _, err := r.data.ReadAt(s.packed, int64(offset)); err != nil {
		return false, err
	}
	s.planes, err = decoder.DecodeAll(s.packed, s.planes[:0])
	if err != nil {
		return false, r.damaged(fmt.Sprintf("tile %d: %v", tile, err))
	}
	if len(s.planes) != wantBytes {
		return false, r.damaged(fmt.Sprintf("tile %d has %d bytes, not %d", tile, len(s.planes), wantBytes))
	}
	return true, nil
}
