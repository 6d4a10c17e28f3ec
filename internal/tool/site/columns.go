package site

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"etd/diurnal"
	"etd/internal/science/cell"
	"etd/internal/science/physics"
	"etd/internal/tool/table"
)

func (r *Record) loadRadiation() error {
	shortwave := r.column(table.ShortwaveIn)
	r.shortwave = r.derive(func(i int) float64 { return max(0, at(shortwave, i)) }) // pyranometers read below zero at night
	r.longwave = r.column(table.LongwaveIn)
	switch {
	case r.shortwave == nil:
		return fmt.Errorf("%s; if another column holds it, give --column SW_IN=NAME", r.lacks("SW_IN (incoming shortwave, W/m2) is missing or empty", table.ShortwaveIn))
	case r.longwave == nil && !r.EstimateLongwave:
		return fmt.Errorf("%s; if another column holds it, give --column LW_IN=NAME, and if it was not measured, --estimate-longwave",
			r.lacks("LW_IN (incoming longwave, W/m2) is missing or empty", table.LongwaveIn))
	}
	return nil
}

func (r *Record) dropShiftedSunshine() error {
	r.shortwave = r.dropShifted(r.shortwave, refusedHours)
	if r.shortwave == nil {
		return errors.New("the clock has shifted on every day; correct the times")
	}
	return nil
}

func (r *Record) loadWeather() error {
	r.airC, r.windMS = r.column(table.AirTemperature), r.column(table.Wind)
	r.rainMM, r.irrigationMM = r.column(table.Rain), r.column(table.Irrigation)
	pressureKPa, soilPercent := r.column(table.Pressure), r.column(table.SoilWater)
	r.pressureHPa = r.derive(func(i int) float64 { return 10 * at(pressureKPa, i) })
	r.soilWater = r.dayMeans(r.derive(func(i int) float64 { return at(soilPercent, i) / 100 }))

	humidity, deficit := r.column(table.Humidity), r.column(table.VapourDeficit)
	fromDeficit := r.derive(func(i int) float64 {
		if isKnown(at(humidity, i)) {
			return math.NaN()
		}
		return 1 - at(deficit, i)/physics.SaturationHPa(at(r.airC, i))
	})
	if fromDeficit != nil {
		if err := r.checkDeficit(deficit); err != nil {
			return err
		}
	}
	r.vapourHPa = r.derive(func(i int) float64 {
		const driest = 0.01
		share := firstKnown(at(humidity, i)/100, at(fromDeficit, i))
		return physics.Clamp(share, driest, 1) * physics.SaturationHPa(at(r.airC, i))
	})
	if r.airC == nil && (humidity != nil || deficit != nil) {
		r.warn("humidity is not used, because %s", r.lacks("TA is missing or empty", table.AirTemperature))
	}
	if r.windMS != nil && math.IsNaN(r.MeasurementHeightM) {
		r.warn("without --measurement-height, wind is taken as measured at 10 m and air temperature at 2 m, over short grass")
	}
	return nil
}

// checkDeficit tells hPa from kPa by the dryness that each implies: in kPa the air never seems drier than 90%.
func (r *Record) checkDeficit(deficit []float64) error {
	dryness := r.derive(func(i int) float64 { return deficit[i] / physics.SaturationHPa(r.airC[i]) })
	heading := r.table.Heading(table.VapourDeficit)
	if quantile(dryness, 0.9) > 1.05 {
		return fmt.Errorf("%s exceeds the saturation vapour pressure at TA, so its unit cannot be right; give --unit VPD=hPa, kPa or Pa", heading)
	}
	if quantile(dryness, 0.995) < 0.105 && !r.table.UnitStated(table.VapourDeficit) {
		return fmt.Errorf("%s in hPa would mean that the humidity never falls below 90%%; if it is in kPa, give --unit VPD=kPa, and otherwise --unit VPD=hPa", heading)
	}
	return nil
}

// loadLST prefers the LST column as a whole: patching its gaps from LW_OUT would mix two instruments.
func (r *Record) loadLST() error {
	lst, source := r.column(table.SurfaceTemperature), table.SurfaceTemperature
	if lst == nil {
		source = table.LongwaveOut
		outgoing := r.column(source)
		lst = r.derive(func(i int) float64 {
			emitted := (at(outgoing, i) - (1-r.Emissivity)*at(r.longwave, i)) / r.Emissivity
			return physics.RadiantK(emitted) - physics.ZeroCelsiusK
		})
	}
	if lst == nil {
		missing := r.lacks("LST (surface temperature, degC) is missing or empty, and there is no LW_OUT with LW_IN to give it",
			table.SurfaceTemperature, table.LongwaveOut)
		if lacking := r.lacksForICARE(); len(lacking) > 0 {
			return fmt.Errorf("%s; add either, or add %s so that ICARE can run without them", missing, strings.Join(lacking, ", "))
		}
		r.warn("%s, so the thermal models cannot run", missing)
		return nil
	}
	const mostApartK = 15
	if apart := quantile(r.derive(func(i int) float64 { return lst[i] - at(r.airC, i) }), 0.25); apart > 2*mostApartK || apart < -mostApartK {
		return fmt.Errorf("the surface temperature from %s is mostly %.0f K or more away from %s, so one of the sensors has failed, or a unit is wrong; "+
			"remove the failed column, or state the unit, as in --unit TA=degF",
			r.table.Heading(source), math.Abs(apart), r.table.Heading(table.AirTemperature))
	}
	r.lstC, r.lstAbsent = r.dropShifted(lst, doubtfulHours), r.absentLST(lst)
	measured := r.rawColumn(source)
	for i := range lst { // what was dropped says nothing of cloud
		r.lstAbsent[i] = r.lstAbsent[i] || math.IsNaN(at(r.lstC, i)) && isKnown(measured[i]) && (isKnown(lst[i]) || math.IsNaN(r.column(source)[i]))
	}
	if r.lstC == nil {
		return nil
	}
	r.screenCloud(source == table.LongwaveOut)
	return nil
}

// absentLST marks the intervals that have no LST because nobody looked, as against those under cloud: rows
// that the table lacks, and those between the slots of an LST that is sampled less often than the rest.
func (r *Record) absentLST(lst []float64) []bool {
	first := slices.IndexFunc(lst, isKnown)
	every := max(1, int(diurnal.LongestStepHours/r.stepHours+1e-6))
	for i := first; i < len(lst); i++ {
		if isKnown(lst[i]) && (i-first)%every != 0 {
			every, i = every-1, first
		}
	}
	absent := make([]bool, len(lst))
	for i, v := range lst {
		absent[i] = !isKnown(v) && ((i-first)%every != 0 || !isKnown(r.shortwave[i]))
	}
	return absent
}

const (
	darkestAlbedo = 0.02
	// Below dimWm2 the ratio of two pyranometers is noise; a day's albedo needs albedoHours above it.
	dimWm2, albedoHours = 100, 4
)

// explainNoAlbedo lets a dark record through, in which the albedo hardly matters.
func (r *Record) explainNoAlbedo() error {
	brightHours := r.daily(func(day int) float64 {
		return 24 * share(r.ofDay(r.shortwave, day), func(v float64) bool { return v > dimWm2 })
	})
	if quantile(brightHours, 1) < albedoHours {
		r.warn("it is too dark on every day to measure the albedo, so one is assumed; --albedo gives another")
		return nil
	}
	absence := "ALBEDO and SW_OUT are both missing or empty"
	if r.column(table.ShortwaveOut) != nil {
		absence = fmt.Sprintf("%s is never between 0 and SW_IN for %d bright hours of a day, as when the sensor is dead or the two are swapped",
			r.table.Heading(table.ShortwaveOut), albedoHours)
	}
	return fmt.Errorf("%s; add a working one, or give a constant with --albedo", r.lacks(absence, table.ShortwaveOut))
}

func (r *Record) loadAlbedo() error {
	if isKnown(r.Albedo) {
		r.albedo = r.daily(func(int) float64 { return r.Albedo })
		return nil
	}
	given := r.column(table.Albedo)
	var measured []float64
	if given == nil {
		measured = r.measuredAlbedo()
	}
	r.albedo = r.daily(func(day int) float64 {
		if given == nil {
			return r.sunWeighted(measured, day, albedoHours)
		}
		return firstKnown(r.sunWeighted(given, day, 0), constant(r.ofDay(given, day)))
	})
	if !anyKnown(r.albedo) {
		return r.explainNoAlbedo()
	}
	if typical := quantile(r.albedo, 0.5); typical < darkestAlbedo || typical > 0.95 {
		return fmt.Errorf("the albedo from ALBEDO or SW_OUT is typically %.3g, which no land has; check that column's unit, or give --albedo", typical)
	}
	dead := 0
	for day, v := range r.albedo {
		if v < darkestAlbedo {
			r.albedo[day] = math.NaN()
			dead++
		}
	}
	if dead > 0 {
		r.warn("the albedo is below %g on %d days, as from a dead sensor, and is left out", darkestAlbedo, dead)
	}
	r.freshAlbedo = make([]bool, r.Days)
	r.holdLatest("albedo", r.albedo, r.freshAlbedo)
	return nil
}

// measuredAlbedo is reflected over incoming shortwave, from SW_OUT or else from the rest of the radiation balance.
func (r *Record) measuredAlbedo() []float64 {
	reflected := r.column(table.ShortwaveOut)
	if reflected == nil {
		outgoing, net := r.column(table.LongwaveOut), r.column(table.NetRadiation)
		reflected = r.derive(func(i int) float64 { return r.shortwave[i] + at(r.longwave, i) - at(outgoing, i) - at(net, i) })
		if reflected != nil {
			r.warn("there is no ALBEDO or SW_OUT, so the albedo comes from NETRAD and the other three components")
		}
	}
	return r.derive(func(i int) float64 {
		if ratio := at(reflected, i) / r.shortwave[i]; r.shortwave[i] > dimWm2 && ratio > 0 && ratio < 1 {
			return ratio
		}
		return math.NaN()
	})
}

// sunWeighted is a day's mean weighted by sunshine. It needs values for leastHours.
func (r *Record) sunWeighted(values []float64, day int, leastHours float64) float64 {
	var sum, weight, hours float64
	for i, to := r.intervals(day); i < to; i++ {
		if v := at(values, i) * at(r.shortwave, i); isKnown(v) {
			sum, weight, hours = sum+v, weight+r.shortwave[i], hours+r.stepHours
		}
	}
	if hours < leastHours {
		return math.NaN()
	}
	return sum / weight
}

// constant is the value of a day that has only one, such as a satellite's albedo on the midnight row.
func constant(values []float64) float64 {
	if v := quantile(values, 0); v == quantile(values, 1) {
		return v
	}
	return math.NaN()
}

func (r *Record) loadVegetation() error {
	if isKnown(r.LAI) || isKnown(r.NDVI) {
		const seasonDays = 90
		if r.Days > seasonDays {
			r.warn("constant vegetation over %d days misses greening and senescence, on which every model relies; a column of LAI or NDVI is much better", r.Days)
		}
		r.lai = r.daily(func(int) float64 { return r.LAI })
		r.ndvi = r.daily(func(int) float64 { return r.NDVI })
		return nil
	}
	r.lai, r.ndvi, r.fapar = r.dayMeans(r.column(table.LAI)), r.dayMeans(r.column(table.NDVI)), r.dayMeans(r.column(table.FAPAR))
	if !anyKnown(r.lai) && !anyKnown(r.ndvi) && !anyKnown(r.fapar) {
		return errors.New("LAI and NDVI are both missing or empty; add one, or give a constant with --lai or --ndvi")
	}
	r.freshVegetation = make([]bool, r.Days)
	r.holdLatest("LAI", r.lai, r.freshVegetation)
	r.holdLatest("NDVI", r.ndvi, r.freshVegetation)
	r.holdLatest("FAPAR", r.fapar, r.freshVegetation)
	return nil
}

// holdLatest carries a slow input forward, and never back, as a live service must. It marks the days on
// which the value is fresh.
func (r *Record) holdLatest(name string, days []float64, fresh []bool) {
	if !anyKnown(days) {
		return
	}
	latest, without := -1, 0
	for day, v := range days {
		if isKnown(v) {
			latest = day
		}
		if latest < 0 || day-latest > cell.CarriedDays {
			without++
			continue
		}
		days[day] = days[latest]
		fresh[day] = fresh[day] || day-latest <= cell.FreshDays
	}
	if without > 0 {
		r.warn("%d of %d days have no %s within the %d days before them", without, len(days), name, cell.CarriedDays)
	}
}
