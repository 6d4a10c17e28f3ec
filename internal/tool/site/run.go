package site

import (
	"context"
	"io"
	"math"
	"slices"

	"etd/diurnal"
	"etd/internal/base/calendar"
	"etd/internal/base/variable"
	"etd/internal/science/cell"
	"etd/internal/science/drought"
)

// Daily is the variables of consecutive days.
type Daily struct {
	First     calendar.Date
	Variables []variable.Info
	Rows      [][]float64 // [day][variable]

	days []drought.Day
}

// Run takes each day through the engine, as the daemon does for one cell.
func (r *Record) Run(ctx context.Context, engine *cell.Engine) (*Daily, error) {
	d := &Daily{First: r.First, Variables: slices.Clone(engine.Variables())}
	observer, settler := engine.NewObserver(), engine.NewSettler()
	record := make([]int16, len(engine.ObservationColumns()))
	state := slices.Repeat([]float32{float32(math.NaN())}, len(engine.StateColumns()))
	for day := range r.Days {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		row := make([]float64, len(d.Variables))
		observer.Observe(r.input(day), record)
		ground := cell.Ground{LatDeg: r.LatDeg, LandCover: r.LandCover, RainMM: r.dayTotal(r.rainMM, day)}
		settled := settler.Settle(r.date(day), record, ground, state, row)
		d.Rows, d.days = append(d.Rows, row), append(d.days, settled)
	}
	return d, nil
}

func (r *Record) input(day int) *cell.Input {
	from, to := r.intervals(day)
	from, to = from-1, to+1
	series := func(values []float64) diurnal.Series {
		if values == nil {
			return diurnal.Series{}
		}
		return diurnal.Series{StartHour: r.hour(day, from), StepHours: r.stepHours, Values: window(values, from, to)}
	}
	absent := make([]bool, to-from)
	for i := from; i < to; i++ {
		absent[i-from] = i < 0 || i >= len(r.lstAbsent) || r.lstAbsent[i]
	}
	carried := func(fresh []bool, values ...float64) bool { return fresh != nil && !fresh[day] && anyKnown(values) }
	return &cell.Input{
		VegetationCarried: carried(r.freshVegetation, r.lai[day], r.ndvi[day], at(r.fapar, day)),
		AlbedoCarried:     carried(r.freshAlbedo, r.albedo[day]),
		LSTSampling:       diurnal.Sampling{Absent: absent},
		Date:              r.date(day), LatDeg: r.LatDeg,
		LandCover: r.LandCover, ElevationM: r.ElevationM, CanopyHeightM: r.CanopyHeightM,
		Albedo: r.albedo[day], Emissivity: r.Emissivity,
		LAI: r.lai[day], NDVI: r.ndvi[day], FAPAR: at(r.fapar, day), FVC: math.NaN(), SoilWater: r.soilWater[day],
		LSTC: series(r.lstC), AllSkyLSTC: series(r.allSkyLSTC),
		ShortwaveWm2: series(r.shortwave), LongwaveWm2: series(r.longwave),
		Weather: cell.Weather{
			AirC: series(r.airC), VapourHPa: series(r.vapourHPa), WindMS: series(r.windMS), PressureHPa: series(r.pressureHPa),
			WindHeightM: r.MeasurementHeightM, AirHeightM: r.MeasurementHeightM, LapseKPerM: math.NaN(),
		},
	}
}

// AddDrought appends the drought indices, which are empty when baseline is nil.
func (r *Record) AddDrought(d *Daily, baseline *drought.Baseline, source drought.Source) {
	if baseline == nil {
		d.add(drought.Variables(), nil)
		return
	}
	d.add(drought.Variables(), drought.Series(d.First, d.days, *baseline, source))
	if d.column("esi_4w") == nil {
		r.warn("the drought indices are empty: they need the same weeks in at least %d years of the baseline (%s), and the table runs from %s to %s",
			drought.MinYears, baseline, r.First, r.date(r.Days-1))
	}
}

// add appends variables; nil rows leave them empty.
func (d *Daily) add(variables []variable.Info, rows [][]float64) {
	d.Variables = append(d.Variables, variables...)
	for day := range d.Rows {
		if rows == nil {
			d.Rows[day] = append(d.Rows[day], window(nil, 0, len(variables))...)
		} else {
			d.Rows[day] = append(d.Rows[day], rows[day]...)
		}
	}
}

// column gives one variable for every day, or nil if there is no such variable or it is always missing.
func (d *Daily) column(name string) []float64 {
	i := slices.IndexFunc(d.Variables, func(v variable.Info) bool { return v.Name == name })
	values := make([]float64, len(d.Rows))
	for day, row := range d.Rows {
		values[day] = at(row, i)
	}
	if !anyKnown(values) {
		return nil
	}
	return values
}

// WriteCSV writes the date and then the variables.
func (d *Daily) WriteCSV(w io.Writer) error {
	dates := make([]calendar.Date, len(d.Rows))
	for day := range dates {
		dates[day] = d.First + calendar.Date(day)
	}
	return variable.WriteCSV(w, d.Variables, dates, d.Rows)
}
