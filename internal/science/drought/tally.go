package drought

import "math"

// Tally is a cell's running total of a daily ratio: the sum in thousandths in the upper 24 bits and the
// count in the lower 8. It wraps, and the difference of two tallies up to 26 weeks apart is exact.
type Tally uint32

// maxSample keeps a 26-week sum far inside 24 bits, whatever a day gives.
const maxSample = 10

// Add returns the tally after one more day. A missing value adds nothing.
func (t Tally) Add(sample float64) Tally {
	if math.IsNaN(sample) || math.IsInf(sample, 0) {
		return t
	}
	return t + Tally(math.Round(min(max(sample, 0), maxSample)*1000))<<8 + 1
}

var nan = math.NaN()

// Day is what one cell's day gives the indices. Whatever is unknown is NaN.
type Day struct {
	ETMM, ET0MM float64
	RainlessMM  float64 // ET as it is made when no rain is known
	ClearMM     float64 // ALEXI's, on a clear morning only
	FPET        float64
	Frozen      bool
}

// NoDay is a day on which the cell was not seen.
var NoDay = Day{ETMM: nan, ET0MM: nan, RainlessMM: nan, ClearMM: nan, FPET: nan}

// The series that are tallied. Their numbers are stored.
const (
	Stress   = iota // what the indices are made from
	Rainless        // the same, as it is when no rain is known
	Thermal         // ALEXI's ET over et0
	Warmth          // et0, or 0 on a frozen day

	AllSeries
)

// Samples gives a day's value in each series.
func (d *Day) Samples(source Source) (samples [AllSeries]float64) {
	// Under this demand a ratio is mostly noise; and no land gives more than twice it, except to warm wind.
	const leastET0MM, highestRatio = 0.8, 2
	ratio := func(etMM float64) float64 {
		if !(d.ET0MM > leastET0MM) {
			return nan
		}
		return min(etMM/d.ET0MM, highestRatio)
	}
	samples = [...]float64{Stress: ratio(d.ETMM), Rainless: ratio(d.RainlessMM), Thermal: ratio(d.ClearMM), Warmth: d.ET0MM}
	if source == FromALEXI {
		samples[Stress], samples[Rainless] = d.FPET, d.FPET
	}
	if d.Frozen {
		samples[Warmth] = 0 * d.ET0MM
	}
	return samples
}

// Lags are the days before a date whose tallies Indices needs.
var Lags = [...]int{0, 14, 28, 56, 84, 182}

// Positions in Lags.
const (
	Today = iota
	Weeks2
	Weeks4
	weeks8
	weeks12
	weeks26
)
