package tilefile

import (
	"errors"
	"fmt"
	"sync"

	"github.com/klauspost/compress/zstd"

	"etd/internal/base/buffer"
	"etd/internal/base/vector"
)

// A compressed array is one zstd frame of its byte planes, lowest first. Neighbouring cells are alike, so 16-bit
// values are first turned into zigzag-coded differences. Only files of version 1 have 32-bit values in this form.

var (
	encoder, _  = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithWindowSize(1<<16))
	decoder, _  = zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecoderMaxMemory(64<<20))
	scratches   = sync.Pool{New: func() any { return new(scratch) }}
	errChecksum = errors.New("it fails its checksum")
)

type scratch struct {
	stored, planes []byte
	parts          []int16
}

// PutInt16 stores an array in as little room as it can.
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
	s.stored = encoder.EncodeAll(s.planes, s.stored[:0])
	return w.put(tile, column, s.stored)
}

// Int16 fills dst, which must have the stored array's length. It leaves dst alone if there is none.
func (r *Reader) Int16(tile, column int, dst []int16) (found bool, err error) {
	return r.decode(tile, column, func(s *scratch) error {
		if s.isPacked() {
			return s.unpack(dst)
		}
		if err := s.decompress(2 * len(dst)); err != nil {
			return err
		}
		low, high := s.planes[:len(dst)], s.planes[len(dst):][:len(dst)]
		var v int16
		for i := range dst {
			zigzag := uint16(low[i]) | uint16(high[i])<<8
			v += int16(zigzag>>1) ^ -int16(zigzag&1)
			dst[i] = v
		}
		return nil
	})
}

// Uint32 is like Int16.
func (r *Reader) Uint32(tile, column int, dst []uint32) (found bool, err error) {
	n := len(dst)
	return r.decode(tile, column, func(s *scratch) error {
		if s.isPacked() {
			low, middle, high := s.thirds(n)
			err := s.unpack(low, middle, high)
			vector.Join(dst, low, middle, high)
			return err
		}
		if err := s.decompress(4 * n); err != nil {
			return err
		}
		for i := range dst {
			dst[i] = uint32(s.planes[i]) | uint32(s.planes[n+i])<<8 | uint32(s.planes[2*n+i])<<16 | uint32(s.planes[3*n+i])<<24
		}
		return nil
	})
}

// decode hands an array's stored form to a function, whose error means damage.
func (r *Reader) decode(tile, column int, values func(*scratch) error) (found bool, err error) {
	e := r.find(tile, column)
	if e == nil {
		return false, nil
	}
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	s.stored, err = r.stored(e, s.stored)
	if err != nil {
		return false, err
	}
	if err := values(s); err != nil {
		return false, r.damaged(fmt.Sprintf("tile %d: %v", tile, err))
	}
	return true, nil
}

func (s *scratch) decompress(wantBytes int) (err error) {
	s.planes, err = decoder.DecodeAll(s.stored, s.planes[:0])
	if err == nil && len(s.planes) != wantBytes {
		return fmt.Errorf("%d bytes, not %d", len(s.planes), wantBytes)
	}
	return err
}
