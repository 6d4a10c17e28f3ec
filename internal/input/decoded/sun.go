package decoded

import (
	"slices"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/science/physics"
)

// Dark reports whether a slot's shortwave, at a Unix time, can change no value in the domain. The last zero
// before sunrise and the first after sunset do, since the day is interpolated from them.
func Dark(domain grid.Domain, slot int64) bool {
	const reachHours = 1.25 // the longest step, and half of the half hours that a day is summed in
	return !scanFalls(domain, slot, func(sun physics.Sun) (fromHour, toHour float64) {
		return sun.SunriseHour() - reachHours, sun.SunsetHour() + reachHours
	})
}

// WithDark adds to the times of shortwave images, which are in order, the Dark slots of a step between two
// times. Those are not fetched, so they must not count as missing.
func WithDark(domain grid.Domain, times []int64, from, to, step int64) []int64 {
	all := slices.Clone(times)
	for slot := (from + step - 1) / step * step; slot <= to; slot += step {
		if Dark(domain, slot) {
			all = append(all, slot)
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// Fitted reports whether a slot's temperatures enter one of the day's curves, where their errors weigh them.
func Fitted(domain grid.Domain, slot int64) bool {
	return scanFalls(domain, slot, func(sun physics.Sun) (fromHour, toHour float64) {
		return sun.SunriseHour() - 4, sun.NoonHour + 4
	})
}

// scanFalls reports whether a slot's scan may reach some cell between two hours of its local day.
func scanFalls(domain grid.Domain, slot int64, hours func(physics.Sun) (fromHour, toHour float64)) bool {
	const scanSeconds = 13 * 60
	today := calendar.Of(time.Unix(slot, 0))
	for date := today - 1; date <= today+1; date++ {
		east, west := Midnight(date, domain.Lon(domain.Cols-1)), Midnight(date, domain.Lon(0))
		for _, latDeg := range []float64{domain.Lat(0), domain.Lat(domain.Rows - 1)} { // one of them has the longest day
			from, to := hours(physics.NewSun(date.YearDay(), latDeg))
			if slot+scanSeconds >= east+int64(from*3600) && slot <= west+int64(to*3600) {
				return true
			}
		}
	}
	return false
}
