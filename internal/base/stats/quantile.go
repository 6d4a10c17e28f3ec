// Package stats has the statistics that several parts of etd share.
package stats

import "math"

// Quantile is the value of the nearest rank, for a share from 0 to 1. It leaves out NaN, and is NaN when
// nothing remains. It reorders values, as Hoare's selection is faster than sorting.
func Quantile[T float32 | float64](values []T, share float64) float64 {
	known := 0
	for i, v := range values {
		if !math.IsNaN(float64(v)) {
			values[i], values[known] = values[known], v
			known++
		}
	}
	if known == 0 {
		return math.NaN()
	}
	values = values[:known]
	rank := int(share*float64(len(values)-1) + 0.5)
	for low, high := 0, len(values)-1; low < high; {
		a, b, c := values[low], values[(low+high)/2], values[high]
		pivot := max(min(a, b), min(max(a, b), c))
		i, j := low, high
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		if j < rank {
			low = i
		}
		if rank < i {
			high = j
		}
	}
	return float64(values[rank])
}
