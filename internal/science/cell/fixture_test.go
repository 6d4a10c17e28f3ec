package cell

import (
	"math"
	"slices"
	"testing"
	"time"

	"etd/diurnal"
	"etd/internal/base/calendar"
	"etd/internal/science/physics"
)

var nan = math.NaN()

// On 15 April the sun keeps mean time, so on the equator it is up from 6 to 18.
var april = calendar.New(2021, time.April, 15)

func sampled(startHour, stepHours float64, value func(hour float64) float64) diurnal.Series {
	s := diurnal.Series{StartHour: startHour - stepHours, StepHours: stepHours}
	for i := 0; s.Hour(i) <= 24+stepHours; i++ {
		s.Values = append(s.Values, value(s.Hour(i)))
	}
	return s
}

func sine(hour float64) float64 { return max(0, math.Sin((hour-6)*math.Pi/12)) }

// clearDay is grassland on the equator, with no weather, whose LST climbs by swingK from 18 C.
func clearDay(lai, swingK float64) *Input {
	return &Input{
		Date: april, ViewZenithDeg: 20, LandCover: 10, ElevationM: 300, CanopyHeightM: nan,
		Albedo: 0.2, Emissivity: 0.98, LAI: lai, FVC: nan, FAPAR: nan, NDVI: nan, SoilWater: 0.2,
		LSTC:         sampled(0.1, 0.25, func(h float64) float64 { return 18 + swingK*sine(h-0.5) }),
		ShortwaveWm2: sampled(0.1, 0.25, func(h float64) float64 { return 1000 * sine(h) }),
		LongwaveWm2:  sampled(0.1, 0.5, func(float64) float64 { return 370 }),
		Weather:      Weather{WindHeightM: nan, AirHeightM: nan, LapseKPerM: nan},
	}
}

func (in *Input) withWeather() *Input {
	w := &in.Weather
	w.AirC = sampled(0, 3, func(h float64) float64 { return 19 + 9*sine(h-1.5) })
	w.VapourHPa = sampled(0, 3, func(float64) float64 { return 16 })
	w.WindMS = sampled(0, 3, func(float64) float64 { return 3 })
	return in
}

func hide(s diurnal.Series, fromHour, toHour float64) {
	for i := range s.Values {
		if h := s.Hour(i); h >= fromHour && h <= toHour {
			s.Values[i] = nan
		}
	}
}

func (in *Input) overcast() *Input {
	hide(in.LSTC, -1, 25)
	return in
}

func newEngine(t testing.TB, s Settings) *Engine {
	t.Helper()
	e, err := New(s)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

var everything = Settings{Run: []string{"all"}, Details: true}

// A history is one cell, followed from day to day.
type history struct {
	*Engine
	observer *Observer
	settler  *Settler
	record   []int16
	state    []float32
	out      []float64
	names    []string
	ground   Ground
}

func newHistory(t testing.TB, s Settings) *history {
	e := newEngine(t, s)
	h := &history{Engine: e, observer: e.NewObserver(), settler: e.NewSettler(), record: make([]int16, len(e.ObservationColumns()))}
	h.ground.RainMM = nan
	h.state, h.out = slices.Repeat([]float32{float32(nan)}, len(e.StateColumns())), make([]float64, len(e.Variables()))
	for _, v := range e.Variables() {
		h.names = append(h.names, v.Name)
	}
	return h
}

type values map[string]float64

func (v values) has(q quality) bool { return quality(v["quality"])&q == q }

// day observes an input and settles it as the given number of days after april.
func (h *history) day(after int, in *Input) values {
	h.observer.Observe(in, h.record)
	h.ground.LatDeg, h.ground.LandCover = in.LatDeg, in.LandCover
	return h.settle(after, h.record)
}

func (h *history) settle(after int, record []int16) values {
	h.settler.Settle(april+calendar.Date(after), record, h.ground, h.state, h.out)
	v := values{}
	for i, name := range h.names {
		v[name] = h.out[i]
	}
	return v
}

func firstDay(t testing.TB, in *Input) values { return newHistory(t, everything).day(0, in) }

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > tolerance {
		t.Errorf("%s = %.5g, want %.5g within %g", what, got, want, tolerance)
	}
}

// trueNetWm2 integrates clearDay's net radiation minute by minute.
func trueNetWm2(swingK float64) float64 {
	sum := 0.0
	for minute := range 1440 {
		h := (float64(minute) + 0.5) / 60
		sum += 0.8*1000*sine(h) + 0.98*(370-physics.Sigma*math.Pow(291.15+swingK*sine(h-0.5), 4))
	}
	return sum / 1440
}
