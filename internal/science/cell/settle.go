package cell

import (
	"math"

	"etd/internal/base/buffer"
	"etd/internal/base/calendar"
	"etd/internal/science/drought"
	"etd/internal/science/physics"
)

// The states that every cell has. Dates are held as day numbers, which a float32 keeps exactly.
const (
	stateDaysSeen = iota
	stateLastClear
)

var sharedStates = []string{"days_seen", "last_clear"}

const yearDays = 365

// A Settler holds the scratch space of one goroutine.
type Settler struct {
	engine *Engine
	day    settling
	// The sun above the atmosphere is worked out once for a row of cells.
	sunDate           calendar.Date
	sunLatDeg, topWm2 float64
}

// settling is one cell's day as it is settled: what the models see of it, and what they have made of it.
type settling struct {
	today   float32
	seen    observation
	ground  Ground
	quality quality

	estimates []estimate // by model
	members   ensemble
	thermal   retrieved
	clearMM   float64 // ALEXI's ET, if the morning was clear

	et                   estimate
	spread, rainlessMM   float64
	balanceMM, rootWater float64
	daysSinceClear       float64
}

// recent reports whether what was seen on a date may stand in for today.
func (s *settling) recent(date float32) bool { return date <= s.today && s.today-date <= maxCarryDays }

// NewSettler returns a Settler for one goroutine.
func (e *Engine) NewSettler() *Settler {
	return &Settler{engine: e, sunLatDeg: math.NaN(), day: settling{seen: e.newObservation(), estimates: make([]estimate, len(e.models))}}
}

// Settle gives a day's published values, in the order of Variables, and what the drought indices take from
// it. It brings the cell's state up to that day. Call it in date order; days may be skipped.
func (w *Settler) Settle(date calendar.Date, record []int16, ground Ground, state []float32, out []float64) drought.Day {
	e, s := w.engine, &w.day
	e.layout.unpack(record, s.seen)
	q, observed := s.seen.quality()
	if !observed {
		buffer.Fill(out, math.NaN())
		return drought.NoDay
	}
	if date != w.sunDate || ground.LatDeg != w.sunLatDeg {
		sun := physics.NewSun(date.YearDay(), ground.LatDeg)
		w.sunDate, w.sunLatDeg, w.topWm2 = date, ground.LatDeg, sun.DailyTopWm2()
	}
	s.today, s.ground, s.quality = float32(date), ground, q
	s.runModels(e.models, state)
	e.water.settle(s, s.seen[colShortwave]/w.topWm2, state[len(sharedStates):])
	s.countDays(state)
	for i := range e.outputs {
		out[i] = e.outputs[i].value(s)
	}
	return drought.Day{
		ETMM: s.et.et, ET0MM: s.seen[colET0], RainlessMM: s.rainlessMM, ClearMM: s.clearMM, FPET: s.seen[colFPET],
		Frozen: q&snow != 0 || s.seen[colAir] < 0,
	}
}

func (s *settling) runModels(models []running, state []float32) {
	s.members, s.thermal = ensemble{et: s.members.et[:0]}, retrieved{}
	for i := range models {
		m := &models[i]
		observed := estimate{s.seen[m.columns+ofET], s.seen[m.columns+ofTranspiration], s.seen[m.columns+ofPotential]}
		settled, filled := m.settle(s, observed, state[m.stateFrom:m.stateTo])
		if !settled.known() || s.quality&(noVegetation|openWater) != 0 {
			settled, filled = noEstimate, membersMissing
		}
		s.estimates[i] = settled
		if m.member {
			s.members.add(settled, m.thermal && filled&moistureAssumed == 0)
			s.quality |= filled
		}
		if m.name == alexiName {
			s.clearMM = observed.et
		}
		if m.thermal && (m.member || m.name == alexiName) {
			s.thermal.add(observed)
		}
	}
}

func (s *settling) countDays(state []float32) {
	if !math.IsNaN(s.seen[colFPET]) {
		state[stateLastClear] = s.today
	}
	s.daysSinceClear = within(float64(s.today-state[stateLastClear]), 0, math.MaxInt16)
	daysSeen := physics.Or(float64(state[stateDaysSeen]), 0)
	if !math.IsNaN(s.et.et) {
		daysSeen = min(daysSeen+1, yearDays)
	}
	state[stateDaysSeen] = float32(daysSeen)
	s.quality.setIf(daysSeen < yearDays, shortHistory)
}
