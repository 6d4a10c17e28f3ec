// Package vector has the few loops that a backfill spends most of its time in. Each is written twice: in Go,
// which says what it does, and with AVX2 instructions, which give the same bits several times sooner.
//
// The Go versions run on every other processor, and with GODEBUG=cpu.avx2=off. They round each product with an
// explicit conversion, because a compiler may otherwise fuse it with the next addition.
package vector

import (
	"slices"
	"unsafe"
)

// kernels is one version of every loop.
type kernels struct {
	bounds      func(values []int16) (least, leastPlain, most uint16)
	pack        func(dst []byte, values []int16, f frame)
	unpack      func(values []int16, src []byte, f frame)
	join        func(dst []uint32, low, middle, high []int16)
	adler32     func(data []byte) uint32
	readColumns func(dst []float64, codes []int16, rows, stride int, unit float64)
	highest     func(dst, values []float64, width int, ceiling float64)
	pairMeans   func(dst *[Bins]float64, values *[2 * Bins]float64, low, high float64) (spoilt uint64)
	lines       func(dst *[Bins]float64, values []float64, at *Places, low, high float64) (spoilt uint64)
	sincos      func(sin, cos, angles []float64) (done bool)
	weighedSum  func(sums *Sums, points []Point, from *Plane, perOff float64)
	means       func(dst []float64, to, from []uint32, fewest, most float64)
	addMoments  func(counts, sums, squares, values []float64)
}

var portable = kernels{
	bounds: bounds, pack: pack, unpack: unpack, join: join, adler32: adler32,
	readColumns: readColumns, highest: highest, pairMeans: pairMeans, lines: lines,
	sincos: sincos, weighedSum: weighedSum, means: means, addMoments: addMoments,
}

// fastest is replaced at the start, if the processor allows.
var fastest = portable

// Padded gives s the length n, and then as many zeros as the loops over floats need to do without a slow remainder.
// It keeps what s holds of the first n.
func Padded[T any](s []T, n int) []T {
	padded := (n + 3) &^ 3
	s = slices.Grow(s, max(0, padded-len(s)))[:padded]
	clear(s[n:])
	return s
}

// Bytes is the memory of some values, in the processor's own byte order.
func Bytes(values []int16) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 2*len(values))
}
