package sensitivity

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"etd/diurnal"
	"etd/internal/base/variable"
	"etd/internal/science/cell"
	"etd/internal/science/model"
)

// Model runs one model of the engine on a day that has no history.
type Model struct {
	name       string
	parameters map[string]any
	engine     *cell.Engine
	observer   *cell.Observer
	record     []int16
	state      []float32
	out        []float64
	column     int
}

// NewModel takes a model's name and its parameters as the settings do.
func NewModel(name string, parameters map[string]any) (*Model, error) {
	only := []string{name}
	engine, err := cell.New(cell.Settings{Run: only, Ensemble: only, Parameters: map[string]map[string]any{name: parameters}})
	if err != nil {
		return nil, err
	}
	variables := engine.Variables()
	return &Model{
		name: name, parameters: parameters, engine: engine, observer: engine.NewObserver(),
		record: make([]int16, len(engine.ObservationColumns())), state: make([]float32, len(engine.StateColumns())), out: make([]float64, len(variables)),
		column: slices.IndexFunc(variables, func(v variable.Info) bool { return v.Name == "et_"+name }),
	}, nil
}

// ET is in mm/day, or NaN.
func (m *Model) ET(in *cell.Input) float64 {
	for i := range m.state {
		m.state[i] = float32(math.NaN())
	}
	m.observer.Observe(in, m.record)
	m.engine.NewSettler().Settle(in.Date, m.record, cell.Ground{LatDeg: in.LatDeg, LandCover: in.LandCover, RainMM: math.NaN()}, m.state, m.out)
	return m.out[m.column]
}

// with gives the same model with some parameters changed.
func (m *Model) with(changed map[string]any) (*Model, error) {
	parameters := map[string]any{}
	maps.Copy(parameters, m.parameters)
	maps.Copy(parameters, changed)
	return NewModel(m.name, parameters)
}

// An input is a factor that changes a day.
type input struct {
	factor
	set func(in *cell.Input, value float64)
}

// NewDay is a model on a mean day. The default ranges are typical errors of the satellite and weather inputs.
// The Case has a Model of its own, so cases may run side by side.
func NewDay(period string, days int, m *Model, day *cell.Input) (*Case, error) {
	m, err := m.with(nil)
	if err != nil {
		return nil, err
	}
	varied := *day
	inputs := slices.DeleteFunc(dayInputs(day, &varied), func(in input) bool { return math.IsNaN(in.mean) })
	c := &Case{period: period, days: days}
	for _, in := range inputs {
		c.factors = append(c.factors, in.factor)
	}
	c.parameter = func(name string, r Range) (factor, error) {
		if !r.fixed {
			return factor{}, errors.New("this is no input, and a parameter's range must be LOW:HIGH")
		}
		for _, limit := range []float64{r.low, r.high} {
			if _, err := m.with(map[string]any{name: limit}); err != nil {
				return factor{}, fmt.Errorf("as a parameter: %w", err)
			}
		}
		return newFactor(name, math.NaN(), r), nil
	}
	c.et = func(values []float64) float64 {
		for i, in := range inputs {
			in.set(&varied, values[i])
		}
		if len(values) == len(inputs) {
			return m.ET(&varied)
		}
		changed := map[string]any{}
		for i := len(inputs); i < len(values); i++ {
			changed[c.factors[i].name] = values[i]
		}
		other, err := m.with(changed)
		if err != nil {
			return math.NaN() // parameters that contradict each other
		}
		return other.ET(&varied)
	}
	return c, nil
}

// dayInputs lists what can vary; a mean of NaN marks what the day lacks. It gives varied series of its own.
func dayInputs(day, varied *cell.Input) []input {
	series := func(name string, r Range, from diurnal.Series, to *diurnal.Series, change func(v, mean, wanted float64) float64) input {
		mean := meanOf(from.Values)
		to.Values = slices.Clone(from.Values)
		return input{newFactor(name, mean, r), func(_ *cell.Input, wanted float64) {
			for i, v := range from.Values {
				to.Values[i] = change(v, mean, wanted)
			}
		}}
	}
	shifted := func(name string, r Range, from diurnal.Series, to *diurnal.Series) input {
		return series(name, r, from, to, func(v, mean, wanted float64) float64 { return v + wanted - mean })
	}
	scaled := func(name string, r Range, from diurnal.Series, to *diurnal.Series) input {
		in := series(name, r, from, to, func(v, mean, wanted float64) float64 { return v * wanted / mean })
		in.factor = in.within(0, math.Inf(1))
		return in
	}
	lstC := day.LSTC.Values
	coldest, hottest := extremes(lstC)
	meanLSTC := meanOf(lstC)
	heightM := model.NewSurface(day.LandCover, day.LAI, day.CanopyHeightM, day.Albedo).HeightM
	return []input{
		shifted("lst", plusMinus(2), day.LSTC, &varied.LSTC),
		// This one adds to the shift, so it must follow it.
		{newFactor("lst_range", hottest-coldest, percent(10)).within(0, 80), func(in *cell.Input, wanted float64) {
			for i, v := range lstC {
				in.LSTC.Values[i] += (v - meanLSTC) * (wanted/(hottest-coldest) - 1)
			}
		}},
		shifted("ta", plusMinus(1), day.Weather.AirC, &varied.Weather.AirC),
		scaled("vapour", percent(10), day.Weather.VapourHPa, &varied.Weather.VapourHPa),
		scaled("ws", percent(25), day.Weather.WindMS, &varied.Weather.WindMS),
		scaled("sw_in", percent(10), day.ShortwaveWm2, &varied.ShortwaveWm2),
		scaled("lw_in", percent(5), day.LongwaveWm2, &varied.LongwaveWm2),
		{newFactor("albedo", day.Albedo, percent(10)).within(0.01, 1), func(in *cell.Input, v float64) { in.Albedo = v }},
		{newFactor("lai", day.LAI, percent(25)).within(0, 15), func(in *cell.Input, v float64) { in.LAI = v }},
		{newFactor("canopy_height", heightM, percent(25)).within(0.05, 120), func(in *cell.Input, v float64) { in.CanopyHeightM = v }},
	}
}

func meanOf(values []float64) float64 {
	var sum, n float64
	for _, v := range values {
		if !math.IsNaN(v) {
			sum, n = sum+v, n+1
		}
	}
	return sum / n
}

// extremes are NaN when there are no values.
func extremes(values []float64) (low, high float64) {
	values = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(values) == 0 {
		return math.NaN(), math.NaN()
	}
	return slices.Min(values), slices.Max(values)
}
