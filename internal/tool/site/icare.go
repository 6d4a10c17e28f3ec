package site

import (
	"context"
	"math"
	"slices"
	"strings"

	"etd/internal/base/calendar"
	"etd/internal/base/variable"
	"etd/internal/science/icare"
	"etd/internal/science/model"
	"etd/internal/science/physics"
)

// ICARE is how to run the reference model.
type ICARE struct {
	icare.Parameters
	// InitialMoisture is in m3/m3. When it is NaN, the first year is run once beforehand to find it.
	InitialMoisture float64
	// IrrigationMM is added to the table's own irrigation, spread evenly over each day.
	IrrigationMM map[calendar.Date]float64
}

var icareVariables = []variable.Info{
	{Name: "et_icare", Units: "mm day-1", LongName: "evapotranspiration from ICARE", Decimals: 2},
	{Name: "transpiration_icare", Units: "mm day-1", LongName: "transpiration from ICARE", Decimals: 2},
	{Name: "evaporation_icare", Units: "mm day-1", LongName: "soil evaporation from ICARE", Decimals: 2},
	{Name: "stress_icare", Units: "1", LongName: "water stress from ICARE", Decimals: 3},
	{Name: "swc_surface_icare", Units: "m3 m-3", LongName: "mean moisture of the surface soil in ICARE", Decimals: 3},
	{Name: "swc_root_icare", Units: "m3 m-3", LongName: "mean moisture of the root zone in ICARE", Decimals: 3},
	{Name: "lst_min_icare", Units: "degC", LongName: "lowest surface temperature in ICARE", Decimals: 2},
	{Name: "lst_max_icare", Units: "degC", LongName: "highest surface temperature in ICARE", Decimals: 2},
}

// lacksForICARE names the columns that ICARE needs and the table lacks.
func (r *Record) lacksForICARE() []string {
	var lacking []string
	for i, values := range [][]float64{r.airC, r.vapourHPa, r.windMS, r.rainMM} {
		if values == nil {
			lacking = append(lacking, []string{"TA", "RH (or VPD)", "WS", "P"}[i])
		}
	}
	return lacking
}

// AddICARE appends the reference model's variables, which are empty when the table lacks its inputs.
func (r *Record) AddICARE(ctx context.Context, d *Daily, settings ICARE) error {
	if lacking := r.lacksForICARE(); len(lacking) > 0 {
		if r.airC != nil || r.rainMM != nil {
			r.warn("ICARE cannot run without %s", strings.Join(lacking, ", "))
		}
		d.add(icareVariables, nil)
		return nil
	}
	run := r.newICARERun(settings)
	startK := mean(r.ofDay(run.airC, 0)) + physics.ZeroCelsiusK
	column, err := icare.New(settings.Parameters, settings.InitialMoisture, startK)
	if err != nil {
		return err
	}
	const yearDays = 365
	switch {
	case isKnown(settings.InitialMoisture):
	case r.Days >= yearDays-1:
		for day := range min(yearDays, r.Days) {
			run.day(column, day)
		}
		column.SurfaceK, column.DeepK = startK, startK
	default:
		r.warn("ICARE starts from a guess of %.2f m3/m3, since the record is shorter than a year; give --initial-moisture", column.RootWater)
	}
	rows := make([][]float64, r.Days)
	trusted := r.icareTrust()
	for day := range rows {
		if err := ctx.Err(); err != nil {
			return err
		}
		rows[day] = run.day(column, day)
		if !trusted[day] {
			rows[day] = window(nil, 0, len(icareVariables))
		}
	}
	d.add(icareVariables, rows)
	return nil
}

// shortGap is the number of intervals that a straight line may bridge.
func (r *Record) shortGap() int { return int(3 / r.stepHours) }

// icareTrust marks the days that rest on measured weather. After days without a rain gauge the soil's water
// is unknown, and as many days again are held back, up to three months.
func (r *Record) icareTrust() []bool {
	const leastShare, longestDoubtDays = 0.75, 90
	var weather [][]float64
	for _, values := range [][]float64{r.shortwave, r.skyLongwave(), r.airC, r.vapourHPa, r.windMS} {
		weather = append(weather, bridge(values, r.shortGap()))
	}
	trusted := make([]bool, r.Days)
	doubt, heldBack := 0, 0
	for day := range trusted {
		gappy := func(values []float64) bool { return share(r.ofDay(values, day), isKnown) < leastShare }
		switch {
		case gappy(r.rainMM):
			doubt = min(doubt+1, longestDoubtDays)
		case doubt > 0:
			doubt--
		default:
			trusted[day] = !slices.ContainsFunc(weather, gappy) && isKnown(r.albedo[day]+r.greenLAI(day))
		}
		if !trusted[day] {
			heldBack++
		}
	}
	if heldBack > 2 { // the first and last day are often partial
		r.warn("ICARE is empty on %d of %d days, for gaps in its inputs", heldBack, r.Days)
	}
	return trusted
}

// skyLongwave is LW_IN or, in a table without it, an estimate from the air and the day's sunshine.
func (r *Record) skyLongwave() []float64 {
	if r.longwave != nil {
		return r.longwave
	}
	cloud := r.daily(func(day int) float64 {
		clearness := r.wholeDayMean(r.shortwave, day) / r.suns[day].DailyTopWm2()
		return firstKnown(physics.CloudShare(clearness), 0.5)
	})
	return r.derive(func(i int) float64 {
		return physics.SkyLongwaveWm2(r.airC[i]+physics.ZeroCelsiusK, r.vapourHPa[i], cloud[r.dayOf(i)])
	})
}

func (r *Record) greenLAI(day int) float64 {
	return model.GreenLAI(r.lai[day], math.NaN(), at(r.fapar, day), r.ndvi[day])
}

// icareRun is a record without gaps, since the soil must be carried through them.
type icareRun struct {
	record                                       *Record
	irrigationMM                                 map[calendar.Date]float64
	shortwave, longwave, airC, vapourHPa, windMS []float64
	pressureHPa                                  []float64
	albedo, lai                                  []float64
}

func (r *Record) newICARERun(settings ICARE) *icareRun {
	perDay := int(math.Round(24 / r.stepHours))
	filled := func(values []float64) []float64 { return repeatAcross(bridge(values, r.shortGap()), perDay) }
	standardHPa := r.standardPressureHPa()
	for date := range settings.IrrigationMM {
		if date < r.First || date >= r.date(r.Days) {
			r.warn("some dates of --irrigation lie outside the table")
			break
		}
	}
	return &icareRun{
		record: r, irrigationMM: settings.IrrigationMM,
		shortwave: filled(r.shortwave), longwave: filled(r.skyLongwave()), airC: filled(r.airC), vapourHPa: filled(r.vapourHPa), windMS: filled(r.windMS),
		pressureHPa: r.derive(func(i int) float64 { return firstKnown(at(r.pressureHPa, i), standardHPa) }),
		albedo:      repeatAcross(slices.Clone(r.albedo), 1), lai: repeatAcross(r.daily(r.greenLAI), 1),
	}
}

// repeatAcross fills gaps in place with the value one period earlier, or failing that later, or else the mean.
func repeatAcross(values []float64, period int) []float64 {
	for i := range values {
		values[i] = firstKnown(values[i], at(values, i-period))
	}
	typical := mean(values)
	for i := range slices.Backward(values) {
		values[i] = firstKnown(values[i], at(values, i+period), typical)
	}
	return values
}

// day advances the column through a day and gives its icareVariables. Where the table begins or ends within
// the day, the same hours of the next or the previous day stand in, without their rain.
func (run *icareRun) day(column *icare.Column, day int) []float64 {
	const screenHeightM = 2
	r := run.record
	surface := model.NewSurface(r.LandCover, run.lai[day], r.CanopyHeightM, run.albedo[day])
	from, to := r.intervals(day)
	var transpired, evaporated, potential float64
	var surfaceWater, rootWater, lstC []float64
	for i := from; i < to; i++ {
		j := i
		if j < 0 {
			j = min(j+to-from, r.table.Len-1)
		} else if j >= r.table.Len {
			j = max(j-to+from, 0)
		}
		vapourHPa := min(run.vapourHPa[j], physics.SaturationHPa(run.airC[j]))
		out := column.Advance(&surface, &icare.Forcing{
			Seconds: 3600 * r.stepHours, ShortwaveWm2: run.shortwave[j], LongwaveWm2: run.longwave[j], CosSunZenith: r.cosZenith(j),
			Air:    physics.NewAir(run.airC[j]+physics.ZeroCelsiusK, vapourHPa, run.pressureHPa[j]),
			WindMS: run.windMS[j], HeightM: firstKnown(r.MeasurementHeightM, surface.HeightM+screenHeightM),
			WaterMM: firstKnown(at(r.rainMM, i), 0) + firstKnown(at(r.irrigationMM, i), 0) + run.irrigationMM[r.date(day)]/float64(to-from),
		})
		transpired, evaporated, potential = transpired+out.TranspirationMM, evaporated+out.EvaporationMM, potential+out.PotentialMM
		surfaceWater, rootWater = append(surfaceWater, column.SurfaceWater), append(rootWater, column.RootWater)
		lstC = append(lstC, out.RadiometricK-physics.ZeroCelsiusK)
	}
	et := max(0, transpired+evaporated) // a day of net dew is 0, as in the other models
	transpired = physics.Clamp(transpired, 0, et)
	return []float64{et, transpired, et - transpired, model.Stress(et, potential), mean(surfaceWater), mean(rootWater), slices.Min(lstC), slices.Max(lstC)}
}
