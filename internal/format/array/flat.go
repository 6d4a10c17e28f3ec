package array

import (
	"io"
	"sync"
)

const (
	flatBufferSize = 256 << 10
	// Copying this many unwanted bytes between two rows costs about as much as a second system call.
	flatGap = 4 << 10
)

var flatBuffers = sync.Pool{New: func() any { return new([flatBufferSize]byte) }}

// Flat is an uncompressed row-major array that is known to lie within its file.
type Flat struct {
	File       io.ReaderAt
	Offset     int64
	Shape      []int
	Encoding   Encoding
	RecordSize int // bytes from one index of the first axis to the next, if other data lie between; else 0
}

// ReadFlat decodes a window that has passed CheckWindow and is not empty.
func ReadFlat[T Number](a *Flat, start, count []int, dst []T) error {
	var index, low, high, stride [MaxRank + 2]int
	// An axis of length 1 in front gives every array rows. One behind makes each record of a series a row.
	rank, size := len(a.Shape)+1, a.Encoding.Type.Size()
	high[0] = 1
	for i, step := len(a.Shape)-1, size; i >= 0; i-- {
		low[i+1], high[i+1], stride[i+1] = start[i], start[i]+count[i], step
		step *= a.Shape[i]
	}
	if a.RecordSize != 0 {
		stride[1] = a.RecordSize
	}
	if stride[rank-1] != size {
		high[rank], stride[rank] = 1, size
		rank++
	}
	row, col := rank-2, rank-1
	width := high[col] - low[col]

	buffer := flatBuffers.Get().(*[flatBufferSize]byte)
	defer flatBuffers.Put(buffer)
	var from, to int // the part of the array that is in buffer
	for index = low; ; {
		at := 0
		for i := range rank {
			at += index[i] * stride[i]
		}
		end := at + width*size
		if stride[row]-width*size <= flatGap {
			end += (high[row] - 1 - index[row]) * stride[row]
		}
		for left := width; left > 0; {
			n := min(left, flatBufferSize/size)
			if at+n*size > to {
				from, to = at, min(end, at+flatBufferSize)
				if err := ReadAt(a.File, buffer[:to-from], a.Offset+int64(from)); err != nil {
					return err
				}
			}
			Decode(dst[:n], buffer[at-from:], a.Encoding)
			dst, at, left = dst[n:], at+n*size, left-n
		}
		if !Next(index[:col], low[:], high[:]) {
			return nil
		}
	}
}
