package scene

import "math"

// usualFill is the values that programs write for "none" although they lie within a measure's range.
type usualFill struct {
	values []float64
	nearby float64 // real values this close show that the scene does reach one
	// smooth is false where real values gather on one too, as NDVI does on 0 wherever two bands are equal.
	smooth bool
}

var (
	temperatureFill = usualFill{[]float64{0}, 1.5, true}
	usualFills      = map[measure]usualFill{
		measures[LST]: temperatureFill, measures[AirTemperature]: temperatureFill, measures[MinAirTemperature]: temperatureFill,
		measures[NDVI]:   {[]float64{0, -0.3, -0.9999, -1}, 0.02, false}, // MODIS's -3000, and -9999, after scaling
		measures[Albedo]: {[]float64{0}, 0.02, true},
		dailyET:          {[]float64{-1}, 0.1, true},
	}
)

// isAt allows for the rounding of 273.15 in 32 bits.
func isAt(v, fill float64) bool { return math.Abs(v-fill) < 2e-5 }

// among picks the values that are fill, given a sample of a raster. A real value is not much commoner than those beside it.
func (u usualFill) among(sample []float32, offset float64) (fills []float64) {
	for _, fill := range u.values {
		var equal, near, commonest int
		counts := map[float64]int{}
		for _, v := range sample {
			if v := float64(v) + offset; isAt(v, fill) {
				equal++
			} else if math.Abs(v-fill) <= u.nearby {
				counts[v]++
				near, commonest = near+1, max(commonest, counts[v])
			}
		}
		if equal >= near || u.smooth && equal >= 3*(commonest-1) {
			fills = append(fills, fill)
		}
	}
	return fills
}
