package cell

import (
	"math"

	"etd/diurnal"
	"etd/internal/science/physics"
)

const (
	bins     = 48
	binHours = 24.0 / bins
)

// halfHours is a quantity through the day, as the mean of each half hour.
type halfHours [bins]float64

func binHour(i int) float64 { return (float64(i) + 0.5) * binHours }

// resample takes a series' values that lie between low and high. It averages where a half hour has several
// and interpolates where it has not, so the step may change within the day. It leaves NaN in the gaps.
func (h *halfHours) resample(s diurnal.Series, low, high float64) {
	h.fill(math.NaN())
	if !(s.StepHours > 0) {
		return
	}
	const slack = 1e-6
	longestHours := max(s.StepHours, diurnal.LongestStepHours) + slack
	ownHours := max(s.StepHours, binHours) / 2 // how far a sample beside a gap still counts
	var sums, counts halfHours
	next, lastHour, last := 0, math.Inf(-1), math.NaN() // the first half hour not yet passed, and the sample before it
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
}

func (h *halfHours) fill(v float64) {
	for i := range h {
		h[i] = v
	}
}

// gaps measures what is missing: in all, and the longest run.
func (h *halfHours) gaps() (totalHours, longestHours float64) {
	total, longest, run := 0, 0, 0
	for _, v := range h {
		if math.IsNaN(v) {
			total, run = total+1, run+1
			longest = max(longest, run)
		} else {
			run = 0
		}
	}
	return float64(total) * binHours, float64(longest) * binHours
}

// bridge fills gaps linearly, and holds the first and last values out to the ends of the day.
// With fadeHours above zero, what it fills fades towards zero with the time from the nearest value.
func (h *halfHours) bridge(fadeHours float64) {
	for start := 0; start < bins; start++ {
		if !math.IsNaN(h[start]) {
			continue
		}
		end := start
		for end < bins && math.IsNaN(h[end]) {
			end++
		}
		if end-start == bins {
			return
		}
		h.bridgeGap(start-1, end, fadeHours)
		start = end
	}
}

func (h *halfHours) bridgeGap(before, after int, fadeHours float64) {
	for i := before + 1; i < after; i++ {
		var away int
		switch {
		case before < 0:
			h[i], away = h[after], after-i
		case after == bins:
			h[i], away = h[before], i-before
		default:
			h[i], away = h[before]+(h[after]-h[before])*float64(i-before)/float64(after-before), min(i-before, after-i)
		}
		if fadeHours > 0 {
			x := float64(away) * binHours / fadeHours
			h[i] /= 1 + x*x
		}
	}
}

// smooth resamples something that changes slowly, and bridges its gaps. It is known unless a gap is
// longer than six hours or half the day is missing.
func (h *halfHours) smooth(s diurnal.Series, low, high float64) (known, bridged bool) {
	if len(s.Values) == 0 {
		return false, false
	}
	h.resample(s, low, high)
	total, longest := h.gaps()
	if total > 12 || longest > 6 {
		return false, false
	}
	if total > 0 {
		h.bridge(0)
	}
	return true, total > 0
}

func (h *halfHours) at(hour float64) float64 {
	at := physics.Clamp(hour/binHours-0.5, 0, bins-1)
	if math.IsNaN(at) {
		return at
	}
	i := min(int(at), bins-2)
	return h[i] + (h[i+1]-h[i])*(at-float64(i))
}

func (h *halfHours) mean() float64 {
	sum := 0.0
	for _, v := range h {
		sum += v
	}
	return sum / bins
}

func (h *halfHours) lowest() float64 {
	low := h[0]
	for _, v := range h {
		if v < low {
			low = v
		}
	}
	return low
}

// A sky is the sun's course over one latitude on one day, which a whole row of cells shares.
type sky struct {
	physics.Sun
	day      diurnal.Day
	topWm2   halfHours // irradiance above the atmosphere
	meanWm2  float64
	clearWm2 halfHours // at the ground, without cloud
	daylight halfHours // the share of each half hour that the sun is up
}

func (s *sky) set(yearDay int, latDeg float64) {
	s.Sun, s.day = physics.NewSun(yearDay, latDeg), diurnal.NewDay(yearDay, latDeg)
	for i := range s.topWm2 {
		hour := binHour(i)
		cosZenith := s.CosZenith(hour)
		s.topWm2[i], s.clearWm2[i] = s.NormalWm2*max(0, cosZenith), physics.ClearSkyWm2(cosZenith)
		s.daylight[i] = physics.Clamp((s.HalfDayHours-math.Abs(hour-s.NoonHour))/binHours+0.5, 0, 1)
	}
	s.meanWm2 = s.topWm2.mean()
}

// lightAndDark gives the means of h over the hours of daylight and of night. Where one has no hours,
// it has the other's mean.
func (s *sky) lightAndDark(h *halfHours) (light, dark float64) {
	var weight float64
	for i, v := range h {
		light += s.daylight[i] * v
		dark += (1 - s.daylight[i]) * v
		weight += s.daylight[i]
	}
	if weight < 0.5 || weight > bins-0.5 {
		return (light + dark) / bins, (light + dark) / bins
	}
	return light / weight, dark / (bins - weight)
}
