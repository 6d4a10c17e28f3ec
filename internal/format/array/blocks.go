package array

import (
	"io"
	"os"
)

// blocks keeps the last few megabytes that were read of an uncompressed array. Windows that lie side by side share
// their rows, and each row of each would otherwise cost a system call.
type blocks struct {
	of   *Flat
	end  int64 // of the array in its file
	held [64]block
}

type block struct {
	offset int64
	data   []byte
}

const (
	blockBytes     = 64 << 10
	widestRowBytes = 16 << 10 // of which the blocks still hold a window's rows
)

// IsLocal reports whether it costs little to read more of a file than is wanted. Over a slow line it costs much.
func IsLocal(file io.ReaderAt) bool {
	_, local := file.(*os.File)
	return local
}

// Buffered returns the array for one goroutine that sweeps windows across it.
func Buffered(a *Flat) *Flat {
	if !IsLocal(a.File) || len(a.Shape) < 2 || a.RecordSize != 0 || a.Shape[len(a.Shape)-1]*a.Encoding.Type.Size() > widestRowBytes {
		return a
	}
	elements, _ := Elements(a.Shape)
	if elements*a.Encoding.Type.Size() <= flatBufferSize {
		return a
	}
	through := *a
	through.File = &blocks{of: a, end: a.Offset + int64(elements*a.Encoding.Type.Size())}
	return &through
}

// ReadAt reads within the array.
func (b *blocks) ReadAt(p []byte, offset int64) (n int, err error) {
	if len(p) >= blockBytes {
		return b.of.File.ReadAt(p, offset)
	}
	for n < len(p) {
		number := offset / blockBytes
		held, start := &b.held[number%int64(len(b.held))], number*blockBytes
		if offset >= b.end {
			return n, io.EOF
		}
		if held.offset != start || len(held.data) == 0 {
			held.offset, held.data = start, Resize(held.data, int(min(blockBytes, b.end-start)))
			if err := ReadAt(b.of.File, held.data, start); err != nil {
				held.data = nil
				return n, err
			}
		}
		copied := copy(p[n:], held.data[offset-start:])
		n, offset = n+copied, offset+int64(copied)
	}
	return n, nil
}
