package site

import (
	"errors"
	"fmt"
	"math"

	"etd/internal/science/physics"
	"etd/internal/tool/table"
)

// checkSun compares the sunshine in the table with the sun at the site. A wrong clock, position or unit
// would otherwise give plausible and wrong numbers.
func (r *Record) checkSun() error {
	const refusedHours, doubtfulHours = 1.5, 0.7
	heading := r.table.Heading(table.ShortwaveIn)
	lateness := r.daily(r.daylightLateness)
	late := quantile(lateness, 0.5)
	describe := func() string {
		direction := "later"
		if late < 0 {
			direction = "earlier"
		}
		return fmt.Sprintf("daylight in %s comes %.1f hours %s than the sun at longitude %g; --utc-offset=%g would fit, or else check the sign of --lon (east is positive)",
			heading, math.Abs(late), direction, r.LonDeg, math.Remainder(r.UTCOffsetHours+math.Round(2*late)/2, 24)+0)
	}
	switch {
	case math.Abs(late) >= refusedHours:
		return errors.New(describe())
	case len(known(lateness)) > 100 && quantile(lateness, 0.85)-quantile(lateness, 0.15) > doubtfulHours+0.1:
		r.warn("daylight in %s shifts by about an hour during the record; the clock must not follow daylight saving", heading)
	case math.Abs(late) >= doubtfulHours:
		r.warn("%s", describe())
	}
	const twilightWm2 = 15
	excess := r.daily(func(day int) float64 {
		return r.wholeDayMean(r.shortwave, day) - r.suns[day].DailyTopWm2() - twilightWm2
	})
	if quantile(excess, 0.95) > 0 {
		return fmt.Errorf("on many days %s exceeds the sunshine above the atmosphere at latitude %g; check the sign of --lat (north is positive), "+
			"the dates, and that the column is in W/m2 and is not PPFD", heading, r.LatDeg)
	}
	return nil
}

// daylightLateness is how many hours the middle of the day's light follows solar noon. Light counts alike
// whether dim or bright, so that afternoon cloud does not move it.
func (r *Record) daylightLateness(day int) float64 {
	const litWm2 = 20
	var sin, cos, hours float64
	for i, to := r.intervals(day); i < to; i++ {
		light := min(1, at(r.shortwave, i)/litWm2)
		if math.IsNaN(light) {
			if r.suns[day].CosZenith(r.hour(day, i)) > 0 {
				return math.NaN()
			}
			continue
		}
		s, c := math.Sincos((r.hour(day, i) - r.suns[day].NoonHour) * math.Pi / 12)
		sin, cos, hours = sin+light*s, cos+light*c, hours+light*r.stepHours
	}
	if hours < 4 || hours > 21 {
		return math.NaN()
	}
	return math.Atan2(sin, cos) * 12 / math.Pi
}

// screenCloud keeps from the thermal models the daytime LST that a satellite would not have seen. A tower's
// LST under cloud is real, and still serves for net radiation; but ALEXI, thermal inertia and the
// carrying of stress across cloud all rest on a clear sky.
func (r *Record) screenCloud(fromRadiometer bool) {
	cloudy := r.cloudyIntervals()
	if r.CloudScreen == "off" || r.CloudScreen != "on" && !fromRadiometer && !r.seesThrough(cloudy) {
		return
	}
	r.allSkyLSTC = r.lstC
	r.lstC = r.derive(func(i int) float64 {
		if cloudy[i] {
			return math.NaN()
		}
		return r.allSkyLSTC[i]
	})
}

// seesThrough reports whether LST is about as common under cloud as without it, which a satellite's is not.
func (r *Record) seesThrough(cloudy []bool) bool {
	var seen, all [2]float64
	for i, covered := range cloudy {
		if r.cosZenith(i) < highSun || math.IsNaN(r.shortwave[i]) {
			continue
		}
		sky := 0
		if covered {
			sky = 1
		}
		all[sky]++
		if isKnown(r.lstC[i]) {
			seen[sky]++
		}
	}
	return seen[1] > 0 && !(seen[1]/all[1] < 0.75*seen[0]/all[0])
}

// highSun is the cosine of the zenith angle from which sunshine tells cloud from haze and horizon.
const highSun = 0.2

// cloudyIntervals marks daytime with less than three quarters of a clear sky's sunshine (Haurwitz 1945), or with
// no SW_IN to judge by. A low sun takes the verdict of the nearest high one. Nights are not judged.
func (r *Record) cloudyIntervals() []bool {
	const clearShare = 0.75
	cloudy := make([]bool, r.table.Len)
	for day := range r.Days {
		from, to := r.intervals(day)
		from, to = max(from, 0), min(to, len(cloudy))
		firstHigh, lastHigh := to, from
		for i := from; i < to; i++ {
			if r.cosZenith(i) >= highSun {
				firstHigh, lastHigh = min(firstHigh, i), i
			}
		}
		for i := from; i < to; i++ {
			judged := i
			if firstHigh <= lastHigh {
				judged = min(max(i, firstHigh), lastHigh)
			}
			cloudy[i] = r.cosZenith(i) > 0 && !(r.shortwave[judged] >= clearShare*physics.ClearSkyWm2(r.cosZenith(judged)))
		}
	}
	return cloudy
}
