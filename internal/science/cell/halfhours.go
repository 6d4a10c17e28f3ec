package cell

import (
	"math"

	"etd/diurnal"
	"etd/internal/base/buffer"
	"etd/internal/base/vector"
	"etd/internal/science/physics"
)

const (
	bins     = vector.Bins
	binHours = 24.0 / bins
)

// halfHours is a quantity through the day, as the mean of each half hour.
type halfHours [bins]float64

func binHour(i int) float64 { return (float64(i) + 0.5) * binHours }

func (h *halfHours) fill(v float64) { buffer.Fill(h[:], v) }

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
