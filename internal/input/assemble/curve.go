package assemble

import (
	"math"

	"etd/diurnal"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
)

// Curve is a cell's clear-sky temperatures through a day, in a form that can be stored as JSON.
type Curve struct {
	FirstSlot   int64   `json:"first_slot"` // Unix seconds
	StepSeconds int64   `json:"step_s"`
	StartHour   float64 `json:"start_hour"` // local mean solar time at which the first sample was seen
	Codes       []int16 `json:"codes"`      // codes; decoded.Missing where no file came
}

// Curve gives the curve of cell i, if any image shows it as land.
func (t *Tile) Curve(i int) (curve Curve, found bool) {
	v, cells := t.viewer(i), len(t.scratch)
	s := t.lst.choose(i, cells, v.lonDeg)
	if s == nil {
		return curve, false
	}
	rows := s.span(t.midnight(i%t.window.Cols), v.from(s.SatelliteLonDeg))
	curve = Curve{FirstSlot: (s.first + int64(rows.row)) * s.stepSeconds, StepSeconds: s.stepSeconds, StartHour: rows.startHour}
	for r := rows.row; r < rows.row+rows.count; r++ {
		code := s.codes[r*cells+i]
		found = found || code != decoded.Missing
		if code == decoded.Missing && s.there[r] {
			code = decoded.Cloud
		}
		curve.Codes = append(curve.Codes, code)
	}
	return curve, found
}

// Series gives the curve in degrees Celsius.
func (c Curve) Series() diurnal.Series {
	series := diurnal.Series{StartHour: c.StartHour, StepHours: float64(c.StepSeconds) / 3600, Values: make([]float64, len(c.Codes))}
	unit := 1 / product.LST.Traits().PerUnit
	for i, code := range c.Codes {
		series.Values[i] = float64(code) * unit
		if code <= decoded.Cloud {
			series.Values[i] = math.NaN()
		}
	}
	return series
}
