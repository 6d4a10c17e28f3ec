package site

import (
	"errors"
	"fmt"
	"math"

	"etd/internal/tool/table"
)

const (
	// A clock that is off by refusedHours puts the daylight too far from the sun for any model.
	refusedHours, doubtfulHours = 1.5, 0.7
	litWm2                      = 20
)

// checkClock compares the daylight in the table with the sun at the site. It refuses a clock that is wrong
// throughout, and notes in r.lateHours the days on which it is wrong for a while.
func (r *Record) checkClock() error {
	lateness := r.daily(r.daylightLateness)
	usual := usualLateness(lateness)
	heading := r.table.Heading(table.ShortwaveIn)
	if math.Abs(usual) >= doubtfulHours {
		fault := fmt.Sprintf("daylight in %s comes %s than the sun at longitude %g; --utc-offset=%g would fit, or else check the sign of --lon (east is positive)",
			heading, laterOrEarlier(usual), r.LonDeg, math.Remainder(r.UTCOffsetHours+math.Round(2*usual)/2, 24)+0)
		if math.Abs(usual) >= refusedHours {
			return errors.New(fault)
		}
		r.warn("%s", fault)
	}
	r.usualLateHours, r.lateHours = firstKnown(usual, 0), make([]float64, r.Days)
	var spans []string
	daylightSaving := false
	for _, s := range findShifts(lateness, usual) {
		for day := s.first; day <= s.last; day++ {
			r.lateHours[day] = s.hours
		}
		spans = append(spans, fmt.Sprintf("%s from %s to %s", laterOrEarlier(s.hours), r.date(s.first), r.date(s.last)))
		daylightSaving = daylightSaving || math.Round(math.Abs(s.hours)) == 1
	}
	if spans != nil {
		advice := "correct their times"
		if daylightSaving {
			advice = "if that is daylight saving, write the times in standard time, or with their zone as in 2024-06-01T13:00+02:00"
		}
		r.warn("the clock shifts: daylight in %s comes %s; those days give no thermal value, and no ET if the shift is %g hours or more; %s",
			heading, listSome(spans), refusedHours, advice)
	}
	return nil
}

func laterOrEarlier(hours float64) string {
	if hours < 0 {
		return fmt.Sprintf("%.1f hours earlier", -hours)
	}
	return fmt.Sprintf("%.1f hours later", hours)
}

// usualLateness is that of the days which fit the sun, if there is a stretch of them, and otherwise that of all.
func usualLateness(lateness []float64) float64 {
	const leastDays, fitHours = 3, 0.6
	all := known(lateness)
	var fitting []float64
	for _, late := range runningMedian(all) {
		if math.Abs(late) < fitHours {
			fitting = append(fitting, late)
		}
	}
	if median := quantile(all, 0.5); math.Abs(median) < fitHours || len(fitting) < max(leastDays, len(all)/10) {
		return median
	}
	return quantile(fitting, 0.5)
}

// runningMedian spans five values, and so keeps a step that lasts for three.
func runningMedian(values []float64) []float64 {
	smooth := make([]float64, len(values))
	for i := range smooth {
		reach := min(2, i, len(values)-1-i)
		smooth[i] = quantile(values[i-reach:i+reach+1], 0.5)
	}
	return smooth
}

// clockShift is a run of days on which the clock is ahead of where it usually is.
type clockShift struct {
	first, last int
	hours       float64
}

// findShifts wants three days for a shift of an hour, which one dark morning can feign, but only one for a large shift.
func findShifts(lateness []float64, usual float64) (shifts []clockShift) {
	const leastDays, edgeHours, shiftHours, plainHours, mostBlindDays = 3, 0.5, 0.8, 1.8, 7
	var days []int
	var off []float64
	for day, late := range lateness {
		if isKnown(late) {
			days, off = append(days, day), append(off, late-usual)
		}
	}
	smooth := runningMedian(off)
	for i, hours := range off {
		if math.Abs(hours) >= plainHours {
			smooth[i] = hours
		}
	}
	for from, to := 0, 0; from < len(days); from = to {
		to = from + 1
		if math.Abs(smooth[from]) < edgeHours {
			continue
		}
		for to < len(days) && math.Abs(smooth[to]) >= edgeHours && math.Abs(smooth[to]-smooth[to-1]) < 1 {
			to++
		}
		s := clockShift{days[from], days[to-1], quantile(off[from:to], 0.5)}
		if size := math.Abs(s.hours); size < shiftHours || size < plainHours && to-from < leastDays {
			continue
		}
		// The clock changed somewhere among the neighbouring days that could not be judged.
		for s.first > max(0, days[from]-mostBlindDays) && math.IsNaN(lateness[s.first-1]) {
			s.first--
		}
		for s.last < min(len(lateness)-1, days[to-1]+mostBlindDays) && math.IsNaN(lateness[s.last+1]) {
			s.last++
		}
		shifts = append(shifts, s)
	}
	return shifts
}

// daylightLateness is how many hours the middle of the day's light follows solar noon. Light counts alike
// whether dim or bright, so that afternoon cloud does not move it. A day whose light is much longer or shorter
// than the sun's tells of the sensor or the sky, and not of the clock.
func (r *Record) daylightLateness(day int) float64 {
	var sin, cos, litHours, sunHours float64
	for i, to := r.intervals(day); i < to; i++ {
		light := min(1, at(r.shortwave, i)/litWm2)
		if r.suns[day].CosZenith(r.hour(day, i)) > 0 {
			if math.IsNaN(light) {
				return math.NaN()
			}
			sunHours += r.stepHours
		}
		if isKnown(light) {
			s, c := math.Sincos((r.hour(day, i) - r.suns[day].NoonHour) * math.Pi / 12)
			sin, cos, litHours = sin+light*s, cos+light*c, litHours+light*r.stepHours
		}
	}
	if litHours < 4 || litHours > 21 || litHours > sunHours+1.5 || litHours < sunHours-2.5 {
		return math.NaN()
	}
	return math.Atan2(sin, cos) * 12 / math.Pi
}

// dropShifted blanks a column on the days whose clock has shifted by leastHours or more.
func (r *Record) dropShifted(values []float64, leastHours float64) []float64 {
	return r.derive(func(i int) float64 {
		if math.Abs(r.lateHours[r.dayOf(i)]) >= leastHours {
			return math.NaN()
		}
		return at(values, i)
	})
}
