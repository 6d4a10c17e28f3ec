package dap

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
)

// ParseDODS reads an answer with data. Its variables keep hold of answer.
func ParseDODS(answer []byte) (Dataset, error) {
	d, length, err := parseStructure(answer)
	if err != nil {
		return nil, err
	}
	rest, found := bytes.CutPrefix(bytes.TrimLeft(answer[length:], blanks), []byte("Data:"))
	rest, ended := bytes.CutPrefix(bytes.TrimPrefix(rest, []byte("\r")), []byte("\n"))
	if !found || !ended {
		return nil, ErrIncomplete
	}
	for i := range d {
		rest, err = d[i].take(rest)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", d[i].Name, err)
		}
	}
	// A server that fails part-way appends its complaint, which could make up the length of what is missing.
	if len(bytes.TrimLeft(rest, blanks)) > 0 || endsInError(answer[length:]) {
		return nil, fmt.Errorf("%w: text follows or replaces its last values", ErrIncomplete)
	}
	return d, nil
}

func endsInError(data []byte) bool {
	const longestComplaint = 4096
	return bytes.Contains(data[max(0, len(data)-longestComplaint):], []byte("Error {\n"))
}

// width is the bytes that a value takes in XDR, which packs only arrays of bytes tighter than four.
func (v *Variable) width() int {
	switch {
	case v.Type == Float64:
		return 8
	case v.Type == Byte && len(v.Shape) > 0:
		return 1
	}
	return 4
}

// take finds the variable's values at the start of data, and returns what follows them.
func (v *Variable) take(data []byte) ([]byte, error) {
	count := int64(1)
	for _, n := range v.Shape {
		count = min(count*int64(n), math.MaxUint32)
	}
	statements := 2 // of an array's length
	switch {
	case len(v.Shape) == 0:
		statements = 0
	case v.Type.isText():
		statements = 1
	}
	for range statements {
		if len(data) < 4 {
			return nil, ErrIncomplete
		}
		if stated := int64(binary.BigEndian.Uint32(data)); stated != count {
			return nil, fmt.Errorf("%w: %d values where its shape has %d", ErrNotDAP, stated, count)
		}
		data = data[4:]
	}
	if v.Type.isText() {
		return skipStrings(data, count)
	}
	size := count * int64(v.width())
	if padded(size) > int64(len(data)) {
		return nil, ErrIncomplete
	}
	v.data = data[:size]
	return data[padded(size):], nil
}

func padded(size int64) int64 { return (size + 3) &^ 3 }

func skipStrings(data []byte, count int64) ([]byte, error) {
	for range count {
		if len(data) < 4 {
			return nil, ErrIncomplete
		}
		size := 4 + padded(int64(binary.BigEndian.Uint32(data)))
		if size > int64(len(data)) {
			return nil, ErrIncomplete
		}
		data = data[size:]
	}
	return data, nil
}

// Len is the number of values that came. It is 0 for text, whose values are passed over.
func (v *Variable) Len() int { return len(v.data) / v.width() }

// At is a stored value, unscaled, by its row-major index.
func (v *Variable) At(i int) float64 {
	switch v.width() {
	case 1:
		return float64(v.data[i])
	case 8:
		return math.Float64frombits(binary.BigEndian.Uint64(v.data[8*i:]))
	}
	switch word := binary.BigEndian.Uint32(v.data[4*i:]); v.Type {
	case Byte:
		return float64(uint8(word))
	case Int16:
		return float64(int16(word))
	case UInt16:
		return float64(uint16(word))
	case Int32:
		return float64(int32(word))
	case Float32:
		return float64(math.Float32frombits(word))
	default:
		return float64(word)
	}
}

// Values are all the stored values.
func (v *Variable) Values() []float64 {
	values := make([]float64, v.Len())
	for i := range values {
		values[i] = v.At(i)
	}
	return values
}
