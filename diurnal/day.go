package diurnal

import (
	"math"

	"etd/internal/science/physics"
)

// Day is the sun's course over a latitude, which sets when the extremes and the morning rise are sought.
type Day struct {
	sunrise, noon, sunset float64
	hour1, hour2          float64
	inertiaFactor         float64
}

// NewDay takes a yearDay that is 1 on 1 January.
func NewDay(yearDay int, latDeg float64) Day {
	sun := physics.NewSun(yearDay, latDeg)
	d := Day{sunrise: sun.SunriseHour(), noon: sun.NoonHour, sunset: sun.SunsetHour(), inertiaFactor: sun.InertiaFactor()}
	// The times of Anderson et al. (1997), but a short day's morning ends at noon, and a very long day's
	// starts late enough for the sun to be climbing.
	const longestMorningHours = 9
	start := max(d.sunrise, d.noon-longestMorningHours)
	d.hour1, d.hour2 = start+1.5, min(start+5.5, d.noon)
	if d.hour2-d.hour1 < 1.5 {
		d.hour1, d.hour2 = math.NaN(), math.NaN()
	}
	return d
}

// ATI is apparent thermal inertia in 1/K (García et al. 2013, Eq. 4). It is missing without both
// extremes, or when they are within 2 K, which is about the error of their difference.
func ATI(day Day, course Course, albedo float64) float64 {
	rangeK := course.MaxC - course.MinC
	if !(rangeK >= 2) {
		return math.NaN()
	}
	return day.inertiaFactor * (1 - albedo) / rangeK
}
