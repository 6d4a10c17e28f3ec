package cell

import (
	"math"
	"slices"

	"etd/diurnal"
	"etd/internal/science/model"
)

// followLST screens the samples. The extremes and the rise are published as they were seen, but the
// models get them from the fitted course.
func (o *Observer) followLST(in *Input, seen observation) {
	d := &o.day
	screened, failed := o.screener.Screen(d.sky.day, in.LSTC)
	sampled, fitted := o.fitter.FollowAndFit(d.sky.day, screened, in.LSTSampling)
	d.lst, d.course = screened.Series, fitted
	for _, i := range failed {
		hour := screened.Hour(i)
		d.quality.setIf(hour >= 0 && hour < 24, cloudScreened)
	}
	d.quality.setIf(looksLikeSnow(d.surface.Albedo, screened.Values), snow)

	seen[colLSTMin], seen[colLSTMax], seen[colLSTRise] = sampled.MinC, sampled.MaxC, sampled.RiseK
	d.quality.setIf(math.IsNaN(sampled.MinC), minimumHidden)
	d.quality.setIf(math.IsNaN(sampled.MaxC), maximumHidden)
	if math.IsNaN(d.course.Hour1) {
		d.quality |= lowSun
	} else {
		d.quality.setIf(math.IsNaN(d.course.RiseK), morningHidden)
	}
	if d.quality&snow == 0 {
		seen[colATI] = diurnal.ATI(d.sky.day, d.course, d.surface.Albedo)
	}
}

// looksLikeSnow allows for sand and salt, which can be as bright as old snow but warm in the sun.
func looksLikeSnow(albedo float64, lstC []float64) bool {
	const oldSnowAlbedo, freshSnowAlbedo, thawC = 0.4, 0.6, 8
	if !(albedo > oldSnowAlbedo) || slices.ContainsFunc(lstC, func(c float64) bool { return c >= thawC }) {
		return false
	}
	return albedo > freshSnowAlbedo || slices.ContainsFunc(lstC, func(c float64) bool { return c < thawC })
}

// refuseColdATI drops the ATI of a day that never came near the air's temperature. Its small range is that
// of an undetected cloud, and would be read as wet soil.
func (d *day) refuseColdATI(seen observation) {
	if d.hasAir && d.course.MaxC < d.airC.at(d.sky.NoonHour)-model.MaxChillK {
		seen[colATI] = math.NaN()
		d.quality |= coldSurface
	}
}

// chooseMorning sets ALEXI's two instants, if the shortwave agrees with the temperatures that the morning
// was clear. Thin cloud passes the mask, and the slow warming under it would be read as evaporation.
func (d *day) chooseMorning(in *Input) {
	// Dust and smoke dim a whole day, so a morning is mostly judged against that day's midday.
	const leastOfClearSky, leastOfMidday = 0.7, 0.85
	if math.IsNaN(d.course.RiseK) {
		return
	}
	morning := d.sunshine(d.course.Hour1, d.course.Hour2)
	midday := min(1, d.sunshine(d.course.Hour2, d.course.Hour2+3))
	if morning < leastOfClearSky || morning < leastOfMidday*midday {
		d.quality |= morningHidden
		return
	}
	d.clearMorning = true
	d.early, d.late = d.instant(in, d.course.Hour1, d.course.LST1C), d.instant(in, d.course.Hour2, d.course.LST2C)
	// A smooth temperature goes with the sunshine of the hours around it, not with that of one sample.
	d.late.ShortwaveWm2 = d.sunshine(d.course.Hour2-1.5, d.course.Hour2+1) * d.sky.clearWm2.at(d.course.Hour2)
}

// sunshine is the shortwave between two hours, as a share of a cloudless sky's.
func (d *day) sunshine(fromHour, toHour float64) float64 {
	var got, cloudless float64
	for i := max(0, int(fromHour/binHours+0.5)); i < min(bins, int(toHour/binHours+0.5)); i++ {
		got, cloudless = got+d.shortwave[i], cloudless+d.sky.clearWm2[i]
	}
	return got / cloudless
}
