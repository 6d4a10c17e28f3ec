// Package drought turns daily fpet into the Evaporative Stress Index (Anderson et al. 2011), its
// change anomalies, the Rapid Change Index (Otkin et al. 2014) and drought classes.
package drought

import "math"

// Tally is a cell's running total of fpet: the sum in thousandths in the upper 24 bits and the
// count in the lower 8. It wraps, and the difference of two tallies up to 12 weeks apart is exact.
type Tally uint32

// maxFPET keeps a 12-week sum far inside 24 bits, whatever a retrieval gives.
const maxFPET = 10

// Add returns the tally after one more day. A missing value adds nothing.
func (t Tally) Add(fpet float64) Tally {
	if math.IsNaN(fpet) || math.IsInf(fpet, 0) {
		return t
	}
	return t + Tally(math.Round(min(max(fpet, 0), maxFPET)*1000))<<8 + 1
}

// Lags are the days before a date whose tallies Indices needs.
var Lags = [...]int{0, 14, 28, 56, 84}

// Tallies holds a cell's tally at the end of each of the Lags before one date. A day before the
// archive has the tally 0; a day without data, or after the archive's end, has the last one before it.
type Tallies [len(Lags)]Tally

// Positions in Tallies.
const (
	today = iota
	weeks2
	weeks4
	weeks8
	weeks12
)

// The fewest clear mornings that make a composite.
const (
	minSamples2w  = 3
	minSamples4w  = 4
	minSamples8w  = 7
	minSamples12w = 10
)

// Positions in the output of Indices. The first six are also those of the composites behind them.
const (
	esi2w = iota
	esi4w
	esi8w
	esi12w
	change2w
	change4w
	rapidChange
	class
	yearsUsed

	anomalies = change4w + 1
)

// composites fills c with the four trailing means of fpet and the two changes, NaN where samples are too few.
func (t *Tallies) composites(c *[anomalies]float64) {
	c[esi2w] = mean(t[today]-t[weeks2], minSamples2w, 14)
	c[esi4w] = mean(t[today]-t[weeks4], minSamples4w, 28)
	c[esi8w] = mean(t[today]-t[weeks8], minSamples8w, 56)
	c[esi12w] = mean(t[today]-t[weeks12], minSamples12w, 84)
	c[change2w] = c[esi2w] - mean(t[weeks2]-t[weeks4], minSamples2w, 14)
	c[change4w] = c[esi4w] - mean(t[weeks4]-t[weeks8], minSamples4w, 28)
	// A long window that was seen at one end only would take the season's course for an anomaly.
	if t[today] == t[weeks4] || t[weeks4] == t[weeks8] {
		c[esi8w], c[esi12w] = nan, nan
	} else if t[weeks8] == t[weeks12] {
		c[esi12w] = nan
	}
}

// mean is the mean fpet in a difference of tallies. More samples than days mean that the two do
// not belong together.
func mean(difference Tally, minSamples, days uint8) float64 {
	count := uint8(difference)
	if count < minSamples || count > days {
		return nan
	}
	return float64(difference>>8) * perThousandSamples[count]
}

var nan = math.NaN()

var perThousandSamples = func() (table [256]float64) {
	for count := 1; count < len(table); count++ {
		table[count] = 1 / (1000 * float64(count))
	}
	return table
}()
