package site

import (
	"math"

	"etd/internal/science/physics"
)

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
