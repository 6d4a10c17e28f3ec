package cell

import (
	"math"

	"etd/internal/base/buffer"
	"etd/internal/base/calendar"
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
}

// settling is one cell's day as it is settled: what the models see of it, and what they have made of it.
type settling struct {
	today   float32
	seen    observation
	quality quality

	estimates                 []estimate // by model
	members                   ensemble
	et, spread, transpiration float64
	daysSinceClear            float64
}

// recent reports whether what was seen on a date may stand in for today.
func (s *settling) recent(date float32) bool { return date <= s.today && s.today-date <= maxCarryDays }

// NewSettler returns a Settler for one goroutine.
func (e *Engine) NewSettler() *Settler {
	return &Settler{engine: e, day: settling{seen: e.newObservation(), estimates: make([]estimate, len(e.models))}}
}

// Settle gives a day's published values, in the order of Variables, and its fpet. It brings the cell's
// state up to that day. Call it in date order; days may be skipped.
func (w *Settler) Settle(date calendar.Date, record []int16, state []float32, out []float64) (fpet float64) {
	e, s := w.engine, &w.day
	e.layout.unpack(record, s.seen)
	q, observed := s.seen.quality()
	if !observed {
		buffer.Fill(out, math.NaN())
		return math.NaN()
	}
	s.today, s.quality = float32(date), q
	s.runModels(e.models, state)
	s.et, s.spread, s.transpiration = s.members.combine(s.seen[colET0])
	s.countDays(state)
	for i := range e.outputs {
		out[i] = e.outputs[i].value(s)
	}
	return s.seen[colFPET]
}

func (s *settling) runModels(models []running, state []float32) {
	s.members = ensemble{et: s.members.et[:0]}
	for i := range models {
		m := &models[i]
		observed := estimate{s.seen[m.columns+ofET], s.seen[m.columns+ofTranspiration], s.seen[m.columns+ofPotential]}
		settled, filled := m.settle(s, observed, state[m.stateFrom:m.stateTo])
		if !settled.known() || s.quality&(noVegetation|openWater) != 0 {
			settled, filled = noEstimate, membersMissing
		}
		s.estimates[i] = settled
		if m.member {
			s.members.add(settled)
			s.quality |= filled
		}
	}
}

func (s *settling) countDays(state []float32) {
	if !math.IsNaN(s.seen[colFPET]) {
		state[stateLastClear] = s.today
	}
	s.daysSinceClear = within(float64(s.today-state[stateLastClear]), 0, math.MaxInt16)
	daysSeen := physics.Or(float64(state[stateDaysSeen]), 0)
	if !math.IsNaN(s.et) {
		daysSeen = min(daysSeen+1, yearDays)
	}
	state[stateDaysSeen] = float32(daysSeen)
	s.quality.setIf(daysSeen < yearDays, shortHistory)
}
