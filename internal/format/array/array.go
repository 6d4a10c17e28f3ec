// Package array holds what the HDF5 and classic NetCDF readers have in common: how numbers are stored,
// attribute values, windows on n-dimensional arrays, and the ways in which a file can be unreadable.
package array

import (
	"errors"
	"fmt"
	"io"
)

// The ways in which a file can be unreadable. Any other error comes from the operating system or the caller.
var (
	ErrForeign     = errors.New("not a NetCDF or HDF5 file")
	ErrIncomplete  = errors.New("incomplete")
	ErrDamaged     = errors.New("damaged")
	ErrUnsupported = errors.New("unsupported")
)

// ErrUnwritten says that a window cannot be read as integers: part of it was never written, and has no fill value.
var ErrUnwritten = errors.New("part of it has no values")

// Limits that both formats share.
const (
	MaxRank     = 8
	MaxElements = 1 << 48  // of one variable; keeps every offset far from overflow
	MaxMetadata = 32 << 20 // bytes read for one header, group or set of attributes
	MaxItems    = 1 << 16  // members of one group, or attributes of one object
)

// Damaged is an ErrDamaged with its cause.
func Damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(format, args...))
}

// Unsupported is an ErrUnsupported that names the feature.
func Unsupported(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrUnsupported, fmt.Sprintf(format, args...))
}

// Incomplete is an ErrIncomplete for a file that is shorter than its header says.
func Incomplete(have int64, want uint64) error {
	return fmt.Errorf("%w, %d of %d bytes", ErrIncomplete, have, want)
}

// CutInHeader is an ErrIncomplete for a file too short to say how long it should be.
func CutInHeader(have int64) error {
	return fmt.Errorf("%w, ends within its header after %d bytes", ErrIncomplete, have)
}

// ReadAt fills p. Callers have checked the range against the file's size, so an early end means that it shrank.
func ReadAt(r io.ReaderAt, p []byte, offset int64) error {
	n, err := r.ReadAt(p, offset)
	switch {
	case n == len(p):
		return nil
	case errors.Is(err, io.EOF):
		return fmt.Errorf("%w, cut short while it was being read", ErrIncomplete)
	}
	return err
}

// Elements is the number of values in an array of this shape. It is false beyond MaxElements,
// which also bounds the other axes of an array that has an empty one.
func Elements(shape []int) (int, bool) {
	n, empty := 1, false
	for _, length := range shape {
		switch {
		case length == 0:
			empty = true
		case length < 0 || length > MaxElements/n:
			return 0, false
		default:
			n *= length
		}
	}
	if empty {
		return 0, true
	}
	return n, true
}

// CheckWindow returns the number of values in a window, if it lies within shape and fits in room values.
func CheckWindow(shape, start, count []int, room int) (int, error) {
	if len(start) != len(shape) || len(count) != len(shape) {
		return 0, fmt.Errorf("a window with %d starts and %d counts on %d dimensions", len(start), len(count), len(shape))
	}
	n := 1
	for i, length := range shape {
		if start[i] < 0 || count[i] < 0 || count[i] > length-start[i] {
			return 0, fmt.Errorf("%d values from index %d lie outside dimension %d, of length %d", count[i], start[i], i, length)
		}
		n *= count[i]
	}
	if n > room {
		return 0, fmt.Errorf("a window of %d values does not fit in a buffer of %d", n, room)
	}
	return n, nil
}

// Next steps index through the box from low up to but excluding high, last axis fastest.
// After the last position it returns false.
func Next(index, low, high []int) bool {
	for i := len(index) - 1; i >= 0; i-- {
		index[i]++
		if index[i] < high[i] {
			return true
		}
		index[i] = low[i]
	}
	return false
}

// Resize returns a buffer of n bytes with any content, which is b if that is large enough.
func Resize(b []byte, n int) []byte {
	if cap(b) < n {
		return make([]byte, n, n+min(n/4, 4096))
	}
	return b[:n]
}

// Attribute is a named value: numbers in their stored form, or text.
type Attribute struct {
	Name     string
	Encoding Encoding // of Type Other unless Data holds numbers
	IsText   bool     // Data is a string, or the first of an array of them, with any padding
	Data     []byte
}
