package ingest

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"etd/internal/geo/grid"
)

// modelledRain reads ECMWF's tp, which is an hour's amount in ERA5, a running total from 00:00 in ERA5-Land,
// and one from the run's start in a forecast. NetCDF does not say which. The grid and the times suggest
// it, but either may have been changed, so the values have the last word: a running total never falls.
func modelledRain(m stack, perMM float64) (rainSource, error) {
	hourly := rainSource{era5, perMM, func(s sheet) (from, to time.Time) { return s.time.Add(-time.Hour), s.time }}
	running := rainSource{era5Land, perMM, func(s sheet) (from, to time.Time) { return s.time.Add(-time.Second).Truncate(fullDay), s.time }}
	isRunning := isERA5LandGrid(m.geometry)
	if isRunning {
		hourly.origin = era5Land
	}
	if slices.ContainsFunc(m.sheets, func(s sheet) bool { return s.lead > 0 }) {
		running.period = func(s sheet) (from, to time.Time) { return s.time.Add(-s.lead), s.time }
		if !isRunning {
			running.origin = ecmwfForecast
		}
		isRunning = true
	}
	t, err := m.trend(running)
	switch {
	case err != nil:
		return rainSource{}, err
	case t.falls*10 > t.rises:
		isRunning = false
	case t.kept > 10*(t.restarts+10):
		return rainSource{}, errors.New("is a running total whose start the file does not give; keep the forecast as GRIB")
	case t.falls == 0 && t.rises > 200 && t.steps > 12:
		isRunning = true
	}
	switch step := m.shortestStep(); {
	case step > fullDay:
		return rainSource{}, errors.New("is not the rain of single days; etd cannot use monthly means")
	case isRunning:
		return running, nil
	case step > time.Hour:
		return rainSource{}, fmt.Errorf("holds the rain of one hour in every %g; download all 24 hours", step.Hours())
	}
	return hourly, nil
}

func isERA5LandGrid(geo geometry) bool { return math.Abs(geo.pixelDeg()-0.1) < 0.005 }

// trend counts how nodes change from one sheet to the next, taking them for running totals.
type trend struct {
	steps, rises, falls int // within a run
	restarts, kept      int // of a total over 1 mm, from one run to the next
}

// trend looks at the middle of the map, on some days spread through the file.
func (m stack) trend(running rainSource) (t trend, err error) {
	const side, stretches, stretchSheets, noiseMM = 100, 8, 27, 0.02
	rows, cols := m.geometry.size()
	w := grid.Window{Row: max(0, rows-side) / 2, Col: max(0, cols-side) / 2, Rows: min(rows, side), Cols: min(cols, side)}
	before, now := make([]float32, w.Cells()), make([]float32, w.Cells())
	stride := max(stretchSheets, len(m.sheets)/stretches)
	for i, s := range m.sheets {
		if i%stride >= stretchSheets {
			continue
		}
		before, now = now, before
		reader := rainReader{m.reader(s)(), float32(running.perMM)}
		err := readWhole(reader, w, now)
		reader.close()
		if err != nil {
			return t, err
		}
		if i == 0 || i%stride == 0 && stride > stretchSheets {
			continue
		}
		start, _ := running.period(s)
		earlierStart, _ := running.period(m.sheets[i-1])
		t.count(before, now, start.Equal(earlierStart), noiseMM)
	}
	return t, nil
}

func (t *trend) count(before, now []float32, sameRun bool, noiseMM float32) {
	if sameRun {
		t.steps++
	}
	for i, mm := range now {
		switch fell := mm < before[i]-noiseMM; {
		case sameRun && fell:
			t.falls++
		case sameRun && mm > before[i]+noiseMM:
			t.rises++
		case sameRun, !(before[i] > 1):
		case fell:
			t.restarts++
		default:
			t.kept++
		}
	}
}
