package diurnal

import (
	"math"

	"etd/internal/base/buffer"
	"etd/internal/base/vector"
)

const (
	coldestC, hottestC = -90, 90
	screenHours        = 1
	dipK               = 2.5
	spikeK             = 8
)

// Screened is a clear-sky LST series with NaN in place of what looks like undetected cloud.
type Screened struct{ Series }

// Screen checks a clear-sky LST series, and reuses buffer for the result if it has room. A sample fails when
// the hours before and after it both hold one 2.5 K warmer, or when it is 8 K above everything in both, like
// a fire or a bad pixel.
//
// Between midnight and sunrise a clear surface changes slowly, so the screen is stricter: one side is enough
// if the other is all cloud, and it also looks two hours each way, as far as half an hour past sunrise.
func Screen(day Day, lst Series, buffer []float64) Screened {
	screened, _ := (&Screener{values: buffer}).Screen(day, lst)
	return screened
}

// A Screener is Screen for many days in turn. Its zero value is ready for use, and each goroutine needs its own.
type Screener struct {
	values, padded, warmest []float64
	failed                  []int
}

// Screen also numbers the samples that failed. Both results are valid until the next call.
func (s *Screener) Screen(day Day, lst Series) (screened Screened, failed []int) {
	all, reach := lst.Values, min(lst.steps(screenHours), len(lst.Values)+1)
	s.values, s.failed = append(s.values[:0], all...), s.failed[:0]
	s.findWarmest(all, reach)
	earlier, before, after := s.warmest[:len(all)], s.warmest[reach:][:len(all)], s.warmest[2*reach+1:][:len(all)]
	_, dawn := lst.span(0, day.sunrise+0.5)
	for i, v := range all {
		if v != v {
			continue
		}
		// Most samples are much like the hours before them.
		if v > coldestC && v < hottestC && before[i] > v-spikeK && before[i] <= v+dipK && earlier[i] <= v+dipK {
			continue
		}
		hour := lst.hour(i)
		night := hour >= 0 && hour <= day.sunrise
		inTrough := night && (earlier[i] > v+dipK || before[i] > v+dipK) &&
			anyAbove(all[i+1:max(i+1, min(len(all), i+1+2*reach, dawn+1))], v+dipK)
		if !(v > coldestC && v < hottestC) || inTrough || !fits(v, before[i], after[i], night) {
			s.values[i], s.failed = math.NaN(), append(s.failed, i)
		}
	}
	return Screened{Series{lst.StartHour, lst.StepHours, s.values}}, s.failed
}

// findWarmest goes through every run of reach samples, from the one that starts two runs before the series.
func (s *Screener) findWarmest(all []float64, reach int) {
	s.padded, s.warmest = buffer.Sized(s.padded, len(all)+3*reach), buffer.Sized(s.warmest, len(all)+2*reach+1)
	buffer.Fill(s.padded[:2*reach], math.NaN())
	copy(s.padded[2*reach:], all)
	buffer.Fill(s.padded[2*reach+len(all):], math.NaN())
	vector.Highest(s.warmest, s.padded, reach, hottestC)
}

// fits judges a sample by the warmest in the hour on each side of it, which is -Inf under cloud.
func fits(v, before, after float64, night bool) bool {
	switch {
	case before > v+dipK:
		return after <= v+dipK && (!night || after > coldestC)
	case before > v-spikeK:
		return true
	case before > coldestC:
		return after > v-spikeK || after <= coldestC
	}
	return !night || after <= v+dipK
}

func anyAbove(values []float64, limit float64) bool {
	for _, v := range values {
		if v > limit && v < hottestC {
			return true
		}
	}
	return false
}
