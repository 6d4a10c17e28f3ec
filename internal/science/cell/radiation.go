package cell

import (
	"math"

	"etd/diurnal"
	"etd/internal/science/model"
	"etd/internal/science/physics"
)

// Limits of what the inputs can be. Anything beyond them is a fault, and counts as missing.
const (
	minShortwaveWm2, maxShortwaveWm2 = -50, 1600
	minLongwaveWm2, maxLongwaveWm2   = 40, 700
	minTempC, maxTempC               = -90, 90
)

const (
	maxSunGapHours = 3
	maxSunMissing  = 0.35 // of the day's irradiance above the atmosphere
	// Below this irradiance above the atmosphere, a sample says little about the sky's clearness.
	twilightWm2 = 150
)

// integrateShortwave fills gaps by interpolating the sky's clearness, so that they follow the sun.
func (d *day) integrateShortwave(series diurnal.Series) (known bool) {
	d.resample(&d.shortwave, series, minShortwaveWm2, maxShortwaveWm2)
	var missingWm2 float64
	run, longest := 0, 0
	for i, v := range &d.shortwave {
		switch top := d.sky.topWm2[i]; {
		case math.IsNaN(v) && top > 0:
			missingWm2, run = missingWm2+top/bins, run+1
			longest = max(longest, run)
		case v > 0:
			run = 0
		default:
			d.shortwave[i], run = 0, 0
		}
	}
	if missingWm2 > 0 {
		const polarTwilightWm2 = 5 // a day this dark loses nothing by a guess
		if d.sky.meanWm2 > polarTwilightWm2 &&
			(missingWm2 > maxSunMissing*d.sky.meanWm2 || float64(longest)*binHours > maxSunGapHours) {
			return false
		}
		d.followSun()
		d.quality |= shortwaveFilled
	}
	d.shortwaveWm2 = d.shortwave.mean()
	d.clearness = physics.ClearSky / 2
	if d.sky.meanWm2 > 10 {
		d.clearness = min(physics.ClearSky, d.shortwaveWm2/d.sky.meanWm2)
	}
	return true
}

func (d *day) followSun() {
	var clearness halfHours
	for i, top := range &d.sky.topWm2 {
		clearness[i] = math.NaN()
		if top > twilightWm2 {
			clearness[i] = min(1, d.shortwave[i]/top)
		}
	}
	clearness.bridge(0)
	for i, v := range &d.shortwave {
		if math.IsNaN(v) {
			d.shortwave[i] = physics.Or(clearness[i], physics.ClearSky/2) * d.sky.topWm2[i]
		}
	}
}

const (
	// Of the radiation that a surface at the air's temperature would gain, this share goes to raising
	// its own emission. It is about 4 sigma T^3 ra/(rho cp) times the share that is not evaporated.
	warmingShare = 0.08
	// Of a swing in net shortwave over the day, this share returns as a swing in emission; the air's
	// warming is part of it.
	swingShare = 0.15
	// A clear sample's departure from the first guess has faded by half this long after it.
	departureFadeHours = 6
)

// integrateEmission gives the surface's black-body emission in every half hour: as seen where it is
// clear, and elsewhere from a first guess, corrected by its error at the clear samples around.
func (d *day) integrateEmission(allSky diurnal.Series, hasLongwave bool) (known bool) {
	whole := d.resample(&d.emitted, d.lst, minTempC, maxTempC)
	for i, c := range &d.emitted {
		d.emitted[i] = physics.EmittedWm2(c + physics.ZeroCelsiusK)
	}
	if whole {
		return true
	}
	d.quality |= lstFilled
	guess := &d.scratch
	if !d.guessEmission(guess, allSky, hasLongwave) {
		return false
	}
	for i := range guess {
		d.emitted[i] -= guess[i]
	}
	d.emitted.bridge(departureFadeHours)
	for i := range guess {
		d.emitted[i] = guess[i] + physics.Or(d.emitted[i], 0)
	}
	return true
}

func (d *day) guessEmission(guess *halfHours, allSky diurnal.Series, hasLongwave bool) (known bool) {
	if known, _ := d.smooth(guess, allSky, minTempC, maxTempC); known {
		for i, c := range guess {
			guess[i] = physics.EmittedWm2(c + physics.ZeroCelsiusK)
		}
		return true
	}
	absorbed := 1 - d.surface.Albedo
	if d.hasAir {
		for i, c := range &d.airC {
			air := physics.EmittedWm2(c + physics.ZeroCelsiusK)
			guess[i] = air + warmingShare*(absorbed*d.shortwave[i]+d.longwave[i]-air)
		}
		return true
	}
	var level, seen float64
	for i := range guess {
		guess[i] = swingShare * absorbed * (d.shortwave[i] - d.shortwaveWm2)
		if !math.IsNaN(d.emitted[i]) {
			level, seen = level+d.emitted[i]-guess[i], seen+1
		}
	}
	switch {
	case hasLongwave:
		level = d.longwave.mean() + physics.DailyLongwaveLossWm2(d.clearness)
	case seen*binHours >= 2:
		level /= seen
	default:
		return false
	}
	for i := range guess {
		guess[i] += level
	}
	return true
}

// estimateLongwave stands in for a missing product, once the air is known or estimated.
func (d *day) estimateLongwave() {
	d.quality |= longwaveEstimated
	airK := d.airC.mean() + physics.ZeroCelsiusK
	emissivity := physics.SkyLongwaveWm2(airK, d.vapourHPa.mean(), physics.CloudShare(d.clearness)) / physics.EmittedWm2(airK)
	for i, c := range &d.airC {
		d.longwave[i] = emissivity * physics.EmittedWm2(c+physics.ZeroCelsiusK)
	}
}

// integrateRadiation gives net radiation through the day and its 24-hour mean, or says why it cannot.
func (d *day) integrateRadiation(in *Input) (known bool) {
	if !d.integrateShortwave(in.ShortwaveWm2) {
		d.quality |= noShortwave
		return false
	}
	hasLongwave, bridged := d.smooth(&d.longwave, in.LongwaveWm2, minLongwaveWm2, maxLongwaveWm2)
	d.quality.setIf(bridged, longwaveFilled)
	if d.hasAir && !hasLongwave {
		d.estimateLongwave()
	}
	if !d.integrateEmission(in.AllSkyLSTC, hasLongwave) {
		d.quality |= noTemperature
		return false
	}
	if !d.hasAir {
		d.estimateAir()
		if !hasLongwave {
			d.estimateLongwave()
		}
	}
	d.gainWm2 = 0
	for i := range d.net {
		d.net[i] = physics.NetRadiationOfEmissionWm2(d.shortwave[i], d.longwave[i], d.surface.Albedo, d.surface.Emissivity, d.emitted[i])
		if d.net[i] > 0 {
			d.gainWm2 += d.net[i] * (1.0 / bins)
		}
	}
	d.netWm2 = d.net.mean()
	return true
}

// groundWm2 is the 24-hour mean of G. The ground stores a share of the radiation that reaches it by day
// and makes good a larger share of the night's loss, when the air is still. The two nearly cancel.
func (d *day) groundWm2() float64 {
	const dayShare, nightShare = 0.2, 0.65
	exposed := 0.2 + 0.8*model.SoilNetShare(d.surface.LAI)
	return exposed * (dayShare*d.gainWm2 + nightShare*(d.netWm2-d.gainWm2))
}

// within is v when it lies between low and high, and otherwise missing.
func within(v, low, high float64) float64 {
	if v >= low && v <= high {
		return v
	}
	return math.NaN()
}
