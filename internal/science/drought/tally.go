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

// mean is that of the samples in a difference of tallies. More samples than days mean that the two do
// not belong together.
func (t Tally) mean(fewest, days uint8) float64 {
	count := uint8(t)
	if count < fewest || count > days {
		return nan
	}
	return float64(t>>8) * perThousandSamples[count]
}

var nan = math.NaN()

var perThousandSamples = func() (table [256]float64) {
	for count := 1; count < len(table); count++ {
		table[count] = 1 / (1000 * float64(count))
	}
	return table
}()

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

// Tallies is what a cell's tallies say of the weeks before one date. A day before the archive has the
// tally 0; a day without data has the last one before it.
type Tallies struct {
	Stress [len(Lags)]Tally // at the end of each of the Lags; or Rainless in its place
	// These are the differences over four weeks.
	Thermal, Warmth Tally
}

// fewest is the fewest days that make a composite, by its position in Lags.
type fewest [len(Lags)]uint8

var (
	fewestDays     = fewest{Weeks2: 5, Weeks4: 10, weeks8: 20, weeks12: 30, weeks26: 120}
	fewestMornings = fewest{Weeks2: 3, Weeks4: 4, weeks8: 7, weeks12: 10, weeks26: 20}
)

// composites fills c with the trailing means and their changes, NaN where samples are too few.
func (t *Tallies) composites(need *fewest, c *[outputs]float64) {
	between := func(from, to, span int) float64 {
		return (t.Stress[to] - t.Stress[from]).mean(need[span], uint8(Lags[span]))
	}
	c[esi2w], c[esi4w] = between(Weeks2, Today, Weeks2), between(Weeks4, Today, Weeks4)
	c[change2w], c[change4w] = c[esi2w]-between(Weeks4, Weeks2, Weeks2), c[esi4w]-between(weeks8, Weeks4, Weeks4)
	c[thermal4w] = t.Thermal.mean(fewestMornings[Weeks4], uint8(Lags[Weeks4]))
	// A long window that was seen at one end only would take the season's course for an anomaly.
	seenThrough := t.Stress[Today] != t.Stress[Weeks4]
	for i, index := range [...]int{esi8w, esi12w, esi26w} {
		span := weeks8 + i
		seenThrough = seenThrough && t.Stress[span-1] != t.Stress[span]
		c[index] = nan
		if seenThrough {
			c[index] = between(span, Today, span)
		}
	}
}
