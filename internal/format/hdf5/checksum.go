package hdf5

import (
	"encoding/binary"
	"math/bits"
)

var le = binary.LittleEndian

// checksumOK tells whether the last four bytes of b are the metadata checksum of the others.
func checksumOK(b []byte) bool {
	n := len(b) - 4
	return matches(b[:n], le.Uint32(b[n:]))
}

// matches is a variable so that fuzzing can get past checksums, as someone who crafts a file would.
var matches = func(metadata []byte, checksum uint32) bool { return lookup3(metadata) == checksum }

// lookup3 is Bob Jenkins' hash of that name with a seed of 0, which HDF5 uses for metadata.
func lookup3(data []byte) uint32 {
	a := 0xdeadbeef + uint32(len(data))
	b, c := a, a
	if len(data) == 0 {
		return c
	}
	mix := func(x, y, z uint32, turn int) (uint32, uint32) { return (x - y) ^ bits.RotateLeft32(y, turn), y + z }
	for ; len(data) > 12; data = data[12:] {
		a, b, c = a+le.Uint32(data), b+le.Uint32(data[4:]), c+le.Uint32(data[8:])
		a, c = mix(a, c, b, 4)
		b, a = mix(b, a, c, 6)
		c, b = mix(c, b, a, 8)
		a, c = mix(a, c, b, 16)
		b, a = mix(b, a, c, 19)
		c, b = mix(c, b, a, 4)
	}
	var tail [12]byte
	copy(tail[:], data)
	a, b, c = a+le.Uint32(tail[:]), b+le.Uint32(tail[4:]), c+le.Uint32(tail[8:])
	final := func(x, y uint32, turn int) uint32 { return (x ^ y) - bits.RotateLeft32(y, turn) }
	c = final(c, b, 14)
	a = final(a, c, 11)
	b = final(b, a, 25)
	c = final(c, b, 16)
	a = final(a, c, 4)
	b = final(b, a, 14)
	return final(c, b, 24)
}

// fletcher32 sums big-endian 16-bit words in ones' complement, so a sum is 0 only if all the data are.
func fletcher32(data []byte) uint32 {
	const blockSize = 1 << 20 // the sums of a block fit in 64 bits
	fold := func(sum uint64) uint64 {
		for sum > 0xffff {
			sum = sum&0xffff + sum>>16
		}
		return sum
	}
	var low, high uint64
	for len(data) > 0 {
		block := data[:min(len(data), blockSize)]
		data = data[len(block):]
		for ; len(block) >= 2; block = block[2:] {
			low += uint64(binary.BigEndian.Uint16(block))
			high += low
		}
		if len(block) == 1 {
			low += uint64(block[0]) << 8
			high += low
		}
		low, high = fold(low), fold(high)
	}
	return uint32(high<<16 | low)
}
