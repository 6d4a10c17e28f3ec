package vector

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"etd/internal/base/buffer"
)

// Packed values are stored, so their form never changes. They go in blocks of 256, each value as its distance from
// the block's least, in as few bits as the block needs. The two lowest values of an int16 mark sea and cloud, and
// would spoil that, so a block that has them keeps the distances 0 and 1 for them. A block is
//
//	base (uint16) | distances kept (uint8) | bits (uint8) | words
//
// Its values are read as rows of 16. Each of the 16 lanes is a stream of bits of its own, lowest first, and the
// streams' 16-bit words lie side by side. All is little-endian.
const (
	lanes       = 16
	rowBytes    = 2 * lanes
	blockValues = 256
	frameBytes  = 4
	signBit     = 0x8000
	marks       = 2
)

var le = binary.LittleEndian

// frame says how a block is packed. Its base counts from the lowest int16.
type frame struct{ base, kept, width uint16 }

func (f frame) packedBytes(values int) int { return (values/lanes*int(f.width) + 15) / 16 * rowBytes }

func frameOf(block []int16) frame {
	least, leastPlain, most := fastest.bounds(block)
	f := frame{base: least}
	if least < marks && most >= marks {
		f = frame{base: leastPlain, kept: marks}
	}
	f.width = uint16(bits.Len16(most - f.base))
	return f
}

func wholeRows(values int) int { return (values + lanes - 1) / lanes * lanes }

// AppendPacked appends the packed form of values.
func AppendPacked(dst []byte, values []int16) []byte {
	for block := range slices.Chunk(values, blockValues) {
		for len(block)%lanes != 0 {
			block = append(block, block[0]) // a copy, as the chunk has no room
		}
		f := frameOf(block)
		dst = append(le.AppendUint16(dst, f.base), byte(f.kept), byte(f.width))
		if f.width > 0 {
			start := len(dst)
			dst = append(dst, make([]byte, f.packedBytes(len(block)))...)
			fastest.pack(dst[start:], block, f)
		}
	}
	return dst
}

// Unpack fills values from the start of src, and returns what follows them. It is false if src does not hold them.
func Unpack(values []int16, src []byte) (rest []byte, ok bool) {
	for block := range slices.Chunk(values, blockValues) {
		if len(src) < frameBytes {
			return nil, false
		}
		f := frame{base: le.Uint16(src), kept: uint16(src[2]), width: uint16(src[3])}
		end := frameBytes + f.packedBytes(wholeRows(len(block)))
		switch {
		case f.width > 16 || end > len(src):
			return nil, false
		case f.width == 0:
			buffer.Fill(block, int16(f.base^signBit))
		case len(block)%lanes == 0:
			fastest.unpack(block, src[frameBytes:end], f)
		default:
			padded := make([]int16, wholeRows(len(block)))
			fastest.unpack(padded, src[frameBytes:end], f)
			copy(block, padded)
		}
		src = src[end:]
	}
	return src, true
}

// bounds counts from the lowest int16, but leastPlain from the lowest that is no mark.
func bounds(values []int16) (least, leastPlain, most uint16) {
	least, leastPlain = ^least, ^leastPlain
	for _, v := range values {
		u := uint16(v) ^ signBit
		least, leastPlain, most = min(least, u), min(leastPlain, u-marks), max(most, u)
	}
	return least, leastPlain, most
}

// wordsOf gives the words in which a row starts and ends, and the bit at which it starts.
func (f frame) wordsOf(packed []byte, row int) (first, last *[rowBytes]byte, shift uint) {
	bit := row * int(f.width)
	return (*[rowBytes]byte)(packed[bit/16*rowBytes:]), (*[rowBytes]byte)(packed[(bit+int(f.width)-1)/16*rowBytes:]), uint(bit % 16)
}

// pack needs a dst of zeros.
func pack(dst []byte, values []int16, f frame) {
	for row := range len(values) / lanes {
		first, last, shift := f.wordsOf(dst, row)
		for lane, v := range (*[lanes]int16)(values[row*lanes:]) {
			distance := uint16(v) ^ signBit
			if distance >= f.kept {
				distance -= f.base
			}
			moved := uint32(distance) << shift
			le.PutUint16(first[2*lane:], le.Uint16(first[2*lane:])|uint16(moved))
			le.PutUint16(last[2*lane:], le.Uint16(last[2*lane:])|uint16(moved>>16))
		}
	}
}

func unpack(values []int16, src []byte, f frame) {
	mask := uint16(1<<f.width - 1)
	for row := range len(values) / lanes {
		first, last, shift := f.wordsOf(src, row)
		out := (*[lanes]int16)(values[row*lanes:])
		for lane := range out {
			distance := uint16((uint32(le.Uint16(first[2*lane:]))|uint32(le.Uint16(last[2*lane:]))<<16)>>shift) & mask
			if distance >= f.kept {
				distance += f.base
			}
			out[lane] = int16(distance ^ signBit)
		}
	}
}

// Split cuts words into their low 8, middle 16 and high 8 bits, which pack better apart. A zero becomes a mark.
func Split(words []uint32, low, middle, high []int16) {
	low, middle, high = low[:len(words)], middle[:len(words)], high[:len(words)]
	for i, word := range words {
		low[i], middle[i], high[i] = int16(word&0xff^signBit), int16(word>>8^signBit), int16(word>>24^signBit)
	}
}

// Join undoes Split.
func Join(words []uint32, low, middle, high []int16) {
	n, whole := len(words), len(words)&^7
	fastest.join(words[:whole], low[:whole], middle[:whole], high[:whole])
	join(words[whole:], low[whole:n], middle[whole:n], high[whole:n])
}

func join(dst []uint32, low, middle, high []int16) {
	for i := range dst {
		dst[i] = uint32(uint16(low[i])^signBit) ^ uint32(uint16(middle[i])^signBit)<<8 ^ uint32(high[i])<<24
	}
}
