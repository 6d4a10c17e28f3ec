package site

import (
	"fmt"
	"math"
	"slices"

	"etd/internal/tool/table"
)

// A working pyranometer reads no more than darkWm2 at night, and more than deadWm2 under any cloud by day.
const darkWm2, deadWm2 = 30, 2

// checkSunshine refuses more sunshine than the sun gives, which a wrong position or unit would otherwise turn
// into plausible and wrong numbers. Light at midnight is the sensor's fault, and is left to screenSunshine.
func (r *Record) checkSunshine() error {
	const twilightWm2 = 15
	excess := r.daily(func(day int) float64 {
		values := r.ofDay(r.shortwave, day)
		if edge := len(values) / 8; quantile(slices.Concat(values[:edge], values[len(values)-edge:]), 1) > 10*darkWm2 {
			return 0
		}
		return r.wholeDayMean(r.shortwave, day) - r.suns[day].DailyTopWm2() - twilightWm2
	})
	if quantile(excess, 0.95) > 0 && share(excess, func(v float64) bool { return v > 0 })*float64(r.Days) > min(1.5, float64(r.Days)/2) {
		return fmt.Errorf("on many days %s exceeds the sunshine above the atmosphere at latitude %g; check the sign of --lat (north is positive), "+
			"the dates, and that the column is in W/m2 and is not PPFD", r.table.Heading(table.ShortwaveIn), r.LatDeg)
	}
	return nil
}

// sunRange is the lowest and highest cosine of the zenith angle that interval i may have seen, given the doubt in its time.
func (r *Record) sunRange(i int) (low, high float64) {
	day := r.dayOf(i)
	hour, slackHours := r.hour(day, i)-r.usualLateHours-r.lateHours[day], 1+r.stepHours/2
	early, now, late := r.suns[day].CosZenith(hour-slackHours), r.suns[day].CosZenith(hour), r.suns[day].CosZenith(hour+slackHours)
	return min(early, late), max(early, now, late)
}

// screenSunshine drops the light that the sun forbids, by BSRN's physically possible limit with a tighter
// allowance at night, and the darkness that it forbids. It refuses a sensor that has nothing else to show.
func (r *Record) screenSunshine() error {
	heading := r.table.Heading(table.ShortwaveIn)
	var forbidden []int
	lit, wrong := 0, make([]bool, len(r.shortwave))
	for i, v := range r.shortwave {
		if v > darkWm2 {
			lit++
			if _, high := r.sunRange(i); v > darkWm2+1.5*1361*math.Pow(max(high, 0), 1.2) {
				forbidden, wrong[i] = append(forbidden, i), true
			}
		}
	}
	if 4*len(forbidden) > lit && len(forbidden) > 3*r.Days {
		return fmt.Errorf("%s shows light while the sun is down in %d intervals; check --utc-offset, --lat, --lon and the dates, "+
			"and that the sensor has no offset", heading, len(forbidden))
	}
	if len(forbidden) > 0 {
		r.warn("%s: %d values %s are more than the sun allows at that hour, first %g, and are left out",
			heading, len(forbidden), r.during(forbidden[0], forbidden[len(forbidden)-1]+1), r.shortwave[forbidden[0]])
	}
	measured := r.rawColumn(table.ShortwaveIn)
	for i := range r.shortwave {
		if wrong[i] || math.IsNaN(r.shortwave[i]) && isKnown(measured[i]) {
			r.shortwave[i] = math.NaN()
			if r.cosZenith(i) <= 0 {
				r.shortwave[i] = 0 // the night needs no sensor
			}
		}
	}
	if spans := r.dropDarkness(); spans != nil {
		fault := fmt.Sprintf("%s shows no light under a high sun %s, as a dead or covered sensor does", heading, listSome(spans))
		if lit == 0 {
			return fmt.Errorf("%s; choose another column with --column SW_IN=NAME, or check --lat and the dates", fault)
		}
		r.warn("%s; those values are left out", fault)
	}
	return nil
}

// dropDarkness blanks each dark stretch that lasts while the sun is high. The thickest cloud lets more through.
func (r *Record) dropDarkness() (spans []string) {
	const highCos, leastHours = 0.25, 1
	for from, to := 0, 0; from < len(r.shortwave); from = to + 1 {
		var high []int
		for to = from; to < len(r.shortwave) && !(r.shortwave[to] > deadWm2); to++ {
			if r.cosZenith(to) < highCos || math.IsNaN(r.shortwave[to]) {
				continue
			}
			if low, _ := r.sunRange(to); low >= highCos {
				high = append(high, to)
			}
		}
		if float64(len(high))*r.stepHours < leastHours {
			continue
		}
		for i := from; i < to; i++ {
			if r.cosZenith(i) > 0 {
				r.shortwave[i] = math.NaN()
			}
		}
		spans = append(spans, r.during(high[0], high[len(high)-1]+1))
	}
	return spans
}
