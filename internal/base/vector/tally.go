package vector

import "math"

// Means reads differences of tallies, each of which has a sum of thousandths in its upper 24 bits and a count in its
// lower 8. A mean is NaN unless its count is from fewest, which is 1 or more, to most.
func Means(dst []float64, to, from []uint32, fewest, most int) {
	whole := len(dst) &^ 3
	fastest.means(dst[:whole], to[:whole], from[:whole], float64(fewest), float64(most))
	means(dst[whole:], to[whole:], from[whole:], float64(fewest), float64(most))
}

func means(dst []float64, to, from []uint32, fewest, most float64) {
	for i := range dst {
		difference := to[i] - from[i]
		dst[i] = math.NaN()
		if count := float64(difference & 0xff); count >= fewest && count <= most {
			dst[i] = float64(difference>>8) * (1 / (1000 * count))
		}
	}
}

// AddMoments adds each value that is not NaN to its own count, sum, and sum of squares.
func AddMoments(counts, sums, squares, values []float64) {
	whole := len(values) &^ 3
	fastest.addMoments(counts[:whole], sums[:whole], squares[:whole], values[:whole])
	addMoments(counts[whole:], sums[whole:], squares[whole:], values[whole:])
}

func addMoments(counts, sums, squares, values []float64) {
	for i, v := range values {
		if !math.IsNaN(v) {
			counts[i], sums[i], squares[i] = counts[i]+1, sums[i]+v, squares[i]+float64(v*v)
		}
	}
}
