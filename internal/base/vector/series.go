package vector

import "math"

// Columns is how many neighbouring columns of a table ReadColumns takes at once.
const Columns = 4

// ReadColumns puts the first Columns of a table of codes, whose rows are stride apart, one after the other into dst.
// Each is its codes times unit, but NaN for the two lowest codes, which mark sea and cloud. The number of rows must
// be a multiple of Columns.
func ReadColumns(dst []float64, codes []int16, rows, stride int, unit float64) {
	if rows < 1 || rows%Columns != 0 {
		panic("vector: a table's rows must be a multiple of Columns")
	}
	fastest.readColumns(dst[:Columns*rows], codes[:(rows-1)*stride+Columns], rows, stride, unit)
}

func readColumns(dst []float64, codes []int16, rows, stride int, unit float64) {
	for row := range rows {
		for column, code := range codes[row*stride:][:Columns] {
			v := float64(code) * unit
			if code < math.MinInt16+marks {
				v = math.NaN()
			}
			dst[column*rows+row] = v
		}
	}
}

// Highest sets dst[i] to the highest of values[i:i+width] that is below a ceiling, or to -Inf if none is.
// The width must be 1 or more.
func Highest(dst, values []float64, width int, ceiling float64) {
	values = values[:len(dst)+width-1]
	whole := len(dst) &^ 3
	fastest.highest(dst[:whole], values, width, ceiling)
	highest(dst[whole:], values[whole:], width, ceiling)
}

func highest(dst, values []float64, width int, ceiling float64) {
	for i := range dst {
		best := math.Inf(-1)
		for _, v := range values[i : i+width] {
			if v > best && v < ceiling {
				best = v
			}
		}
		dst[i] = best
	}
}

// Bins is how many values PairMeans and Lines give.
const Bins = 48

// PairMeans gives the mean of each two values in turn. Bit i of the result is set if pair i has a value that does
// not lie between low and high.
func PairMeans(dst *[Bins]float64, values *[2 * Bins]float64, low, high float64) (spoilt uint64) {
	return fastest.pairMeans(dst, values, low, high)
}

func pairMeans(dst *[Bins]float64, values *[2 * Bins]float64, low, high float64) (spoilt uint64) {
	for i := range dst {
		a, b := values[2*i], values[2*i+1]
		dst[i] = (a + b) / 2
		if !(a >= low && a <= high && b >= low && b <= high) {
			spoilt |= 1 << i
		}
	}
	return spoilt
}

// Places lie on the lines between neighbouring values: each is some part along the whole way from one to the next.
type Places struct {
	from         [Bins]uint32
	along, whole [Bins]float64
	values       int // how many they reach over
}

// Set puts a place after the value with the number from.
func (p *Places) Set(place, from int, along, whole float64) {
	p.from[place], p.along[place], p.whole[place] = uint32(from), along, whole
	p.values = max(p.values, int(p.from[place])+2)
}

// Lines interpolates values to places. Its result is like that of PairMeans.
func Lines(dst *[Bins]float64, values []float64, at *Places, low, high float64) (spoilt uint64) {
	return fastest.lines(dst, values[:max(2, at.values)], at, low, high)
}

func lines(dst *[Bins]float64, values []float64, at *Places, low, high float64) (spoilt uint64) {
	for i := range dst {
		a, b := values[at.from[i]], values[at.from[i]+1]
		dst[i] = a + (b-a)*at.along[i]/at.whole[i]
		if !(a >= low && a <= high && b >= low && b <= high) {
			spoilt |= 1 << i
		}
	}
	return spoilt
}
