package cell

import (
	"math"
	"math/rand/v2"
	"testing"

	"etd/diurnal"
)

// resampleInOnePass is the rule written plainly, with no tables or special cases.
func resampleInOnePass(s diurnal.Series, low, high float64) (h halfHours) {
	h.fill(math.NaN())
	longestHours, ownHours := max(s.StepHours, diurnal.LongestStepHours)+slack, max(s.StepHours, binHours)/2
	var sums, counts halfHours
	next, lastHour, last := 0, math.Inf(-1), math.NaN()
	for i, v := range s.Values {
		if !(v >= low && v <= high) {
			continue
		}
		hour := s.Hour(i)
		for ; next < bins && binHour(next) <= hour+slack; next++ {
			switch middle := binHour(next); {
			case hour-lastHour <= longestHours:
				h[next] = last + (v-last)*(middle-lastHour)/(hour-lastHour)
			case middle-lastHour <= ownHours:
				h[next] = last
			case hour-middle <= ownHours, hour <= longestHours:
				h[next] = v
			}
		}
		if at := hour*(1/binHours) + slack; at >= 0 && at < bins {
			sums[int(at)] += v
			counts[int(at)]++
		}
		lastHour, last = hour, v
	}
	for ; next < bins && (binHour(next)-lastHour <= ownHours || 24-lastHour <= longestHours); next++ {
		h[next] = last
	}
	for i, count := range counts {
		if count > 1 {
			h[i] = sums[i] / count
		}
	}
	return h
}

func TestTimetablesChangeNoBitOfTheHalfHours(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	var r resampler
	for range 30_000 {
		minutes := []int{1, 5, 10, 15, 15, 20, 25, 30, 60, 180}[random.IntN(10)]
		s := diurnal.Series{StepHours: float64(minutes) / 60, StartHour: -float64(random.IntN(minutes*4)) * 15 / 3600}
		samples, every, cloud := 24*60/minutes+2, []int{1, max(1, 60/minutes), 2}[random.IntN(3)], random.IntN(4)
		if random.IntN(4) == 0 { // a part of the day
			samples, s.StartHour = random.IntN(samples), 14*random.Float64()-2
		}
		for i, first := 0, random.IntN(every); i < samples; i++ {
			v := 40 * random.NormFloat64()
			if i%every != first || random.IntN(4) < cloud {
				v = math.NaN()
			}
			s.Values = append(s.Values, v)
		}
		var got halfHours
		whole, want := r.resample(&got, s, -90, 90), resampleInOnePass(s, -90, 90)
		for bin := range got {
			if got[bin] != want[bin] && !(math.IsNaN(got[bin]) && math.IsNaN(want[bin])) || whole && math.IsNaN(want[bin]) {
				t.Fatalf("half hour %d is %v, not %v, for %+v", bin, got[bin], want[bin], s)
			}
		}
	}
}
