package cell

import (
	"math"

	"etd/internal/science/model"
	"etd/internal/science/physics"
)

const (
	// assumedWindMS is a typical daytime wind at 10 m over land.
	assumedWindMS = 4
	griddedWindM  = 10
	griddedAirM   = 2
)

// readWeather takes whichever parts of the weather are there, and flags the rest.
func (d *day) readWeather(in *Input) {
	w := &in.Weather
	d.hasAir, _ = d.smooth(&d.airC, w.AirC, minTempC, 60)
	d.quality.setIf(!d.hasAir, airEstimated)

	d.hasHumidity = false
	if d.hasAir {
		d.hasHumidity, _ = d.smooth(&d.vapourHPa, w.VapourHPa, 0, 80)
		if !d.hasHumidity {
			d.vapourHPa.fill(physics.SaturationHPa(d.airC.lowest())) // the night cools to its dew point (FAO-56)
		}
	}
	d.quality.setIf(!d.hasHumidity, humidityAssumed)

	// A wind that is not the site's own belongs over short grass, so it is lifted to where the surface
	// no longer matters.
	hasWind, _ := d.smooth(&d.windMS, w.WindMS, 0, 75)
	d.windHeightM, d.windGain = w.WindHeightM, 1
	if !hasWind {
		d.windMS.fill(assumedWindMS)
		d.quality |= windAssumed
	}
	if !hasWind || !(w.WindHeightM > 0) {
		d.windHeightM, d.windGain = physics.BlendingHeightM, griddedWindGain
	} else {
		d.quality.setIf(w.WindHeightM <= d.surface.HeightM, windBelowCanopy)
	}
	d.airHeightM = w.AirHeightM
	if !(d.airHeightM > 0) {
		d.airHeightM = d.surface.HeightM + griddedAirM
	}

	d.lapseKPerM = within(w.LapseKPerM, -0.01, 0.1)
	d.quality.setIf(math.IsNaN(d.lapseKPerM), lapseAssumed)
	d.readPressure(in)
}

var (
	griddedWindGain    = physics.BlendingWindMS(1, griddedWindM)
	assumedPressureHPa = physics.PressureHPa(physics.AssumedElevationM)
)

func (d *day) readPressure(in *Input) {
	d.elevationM = within(in.ElevationM, -500, 9000)
	switch known, _ := d.smooth(&d.scratch, in.Weather.PressureHPa, 300, 1100); {
	case known:
		d.pressureHPa = d.scratch.mean()
	case !math.IsNaN(d.elevationM):
		d.pressureHPa = physics.PressureHPa(in.ElevationM)
	default:
		d.pressureHPa = assumedPressureHPa
		d.quality |= pressureAssumed
	}
}

// estimateAir takes the air to be the surface less the sun's warming of it. That is good enough for the
// slope of the saturation curve and for longwave, but not for a temperature difference.
func (d *day) estimateAir() {
	const nightLossWm2 = 50
	for i, emitted := range &d.emitted {
		air := emitted - warmingShare*((1-d.surface.Albedo)*d.shortwave[i]-nightLossWm2)
		d.airC[i] = physics.RadiantK(air) - physics.ZeroCelsiusK
	}
	d.vapourHPa.fill(physics.SaturationHPa(d.airC.lowest()))
}

func (d *day) newAir(tempC, vapourHPa float64) physics.Air {
	return physics.NewAir(tempC+physics.ZeroCelsiusK, vapourHPa, d.pressureHPa)
}

// instant gathers what goes with an LST at an hour.
func (d *day) instant(in *Input, hour, lstC float64) model.Instant {
	const maxGapHours = 1
	return model.Instant{
		LSTK:          lstC + physics.ZeroCelsiusK,
		ViewZenithDeg: physics.Or(in.ViewZenithDeg, 0),
		ShortwaveWm2:  physics.Or(within(in.ShortwaveWm2.At(hour, maxGapHours), 0, maxShortwaveWm2), d.shortwave.at(hour)),
		LongwaveWm2:   d.longwave.at(hour),
		CosSunZenith:  d.sky.CosZenith(hour),
		HoursFromNoon: hour - d.sky.NoonHour,
		Air:           d.newAir(d.airC.at(hour), d.vapourHPa.at(hour)),
		WindMS:        d.windGain * d.windMS.at(hour),
		WindHeightM:   d.windHeightM,
		AirHeightM:    d.airHeightM,
	}
}

// periods sets the mean weather of daylight and of night.
func (d *day) periods() {
	lightC, darkC := d.sky.lightAndDark(&d.airC)
	lightHPa, darkHPa := d.sky.lightAndDark(&d.vapourHPa)
	lightWm2, darkWm2 := d.sky.lightAndDark(&d.net)
	d.light = model.Period{Hours: 2 * d.sky.HalfDayHours, NetWm2: lightWm2, Air: d.newAir(lightC, lightHPa)}
	d.dark = model.Period{Hours: 24 - d.light.Hours, NetWm2: darkWm2, Air: d.newAir(darkC, darkHPa)}
}
