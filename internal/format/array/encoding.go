package array

import (
	"encoding/binary"
	"math"

	"etd/internal/base/vector"

	"golang.org/x/sys/cpu"
)

// Type is the kind of number that a variable or attribute stores.
type Type uint8

// Other stands for all that is not a plain number: text, records, references.
const (
	Other Type = iota
	Int8
	Uint8
	Int16
	Uint16
	Int32
	Uint32
	Int64
	Uint64
	Float32
	Float64
)

// Size is the number of bytes in one value, and 0 for Other.
func (t Type) Size() int { return int("\x00\x01\x01\x02\x02\x04\x04\x08\x08\x04\x08"[t]) }

// IsFloat tells whether t is Float32 or Float64.
func (t Type) IsFloat() bool { return t == Float32 || t == Float64 }

// IsSigned tells whether t is a signed integer.
func (t Type) IsSigned() bool { return t == Int8 || t == Int16 || t == Int32 || t == Int64 }

func (t Type) String() string {
	return [...]string{"other", "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64"}[t]
}

// Encoding is a Type with its byte order.
type Encoding struct {
	Type      Type
	BigEndian bool
}

// Number is what stored numbers are decoded into. An int16 is only for the types that fit in one.
type Number interface{ int16 | float32 | float64 }

// Value decodes the number at the start of src.
func (e Encoding) Value(src []byte) float64 {
	var bits uint64
	size := e.Type.Size()
	for i, b := range src[:size] {
		if e.BigEndian {
			bits = bits<<8 | uint64(b)
		} else {
			bits |= uint64(b) << (8 * i)
		}
	}
	switch {
	case e.Type == Float32:
		return float64(math.Float32frombits(uint32(bits)))
	case e.Type == Float64:
		return math.Float64frombits(bits)
	case e.Type.IsSigned():
		unused := 64 - 8*size
		return float64(int64(bits<<unused) >> unused)
	}
	return float64(bits)
}

// Decode fills dst with the numbers at the start of src. The types that grids come in have loops of their own.
func Decode[T Number](dst []T, src []byte, e Encoding) {
	size := e.Type.Size()
	src = src[:len(dst)*size]
	switch e {
	case Encoding{Uint8, false}, Encoding{Uint8, true}:
		for i, b := range src[:len(dst)] {
			dst[i] = T(b)
		}
	case Encoding{Int16, false}:
		decodeInt16(dst, src)
	case Encoding{Int16, true}:
		for i := range dst {
			dst[i] = T(int16(binary.BigEndian.Uint16(src[2*i:])))
		}
	case Encoding{Uint16, false}:
		for i := range dst {
			dst[i] = T(binary.LittleEndian.Uint16(src[2*i:]))
		}
	case Encoding{Int32, false}:
		for i := range dst {
			dst[i] = T(int32(binary.LittleEndian.Uint32(src[4*i:])))
		}
	case Encoding{Float32, false}:
		for i := range dst {
			dst[i] = T(math.Float32frombits(binary.LittleEndian.Uint32(src[4*i:])))
		}
	case Encoding{Float32, true}:
		for i := range dst {
			dst[i] = T(math.Float32frombits(binary.BigEndian.Uint32(src[4*i:])))
		}
	case Encoding{Float64, false}:
		for i := range dst {
			dst[i] = T(math.Float64frombits(binary.LittleEndian.Uint64(src[8*i:])))
		}
	default:
		for i := range dst {
			dst[i] = T(e.Value(src[size*i:]))
		}
	}
}

func decodeInt16[T Number](dst []T, src []byte) {
	if same, ok := any(dst).([]int16); ok && !cpu.IsBigEndian {
		copy(vector.Bytes(same), src)
		return
	}
	for i := range dst {
		dst[i] = T(int16(binary.LittleEndian.Uint16(src[2*i:])))
	}
}
