package cell

import (
	"math"

	"etd/internal/base/calendar"
	"etd/internal/science/model"
	"etd/internal/science/physics"
)

// The states that every cell has. Dates are held as day numbers, which a float32 keeps exactly.
const (
	stateDaysSeen = iota
	stateLastClear
)

var sharedStates = []string{"days_seen", "last_clear"}

const yearDays = 365

// settling is what the models see of a day when they settle. It goes by value, which keeps it off the heap.
type settling struct {
	today                          float32
	et0MM                          float64
	alexiPotential                 model.Parts
	ptjpl                          model.PTJPLDay
	ndvi, ati, dampness, soilWater float64
	smiDay                         model.SMIDay
	smi, soilSupply                float64
	snow                           bool
}

// recent reports whether what was seen on a date may stand in for today.
func (s *settling) recent(date float32) bool { return date <= s.today && s.today-date <= maxCarryDays }

// Settle gives a day's published values, in the order of Variables, and brings the cell's state up to
// that day. Call it in date order; days may be skipped.
func (e *Engine) Settle(date calendar.Date, record []int16, state []float32, out []float64) {
	var seen observation
	e.layout.unpack(record, &seen)
	q, observed := seen.quality()
	if !observed {
		for i := range out {
			out[i] = math.NaN()
		}
		return
	}
	s := settling{
		today: float32(date), et0MM: seen[colET0],
		alexiPotential: model.Parts{CanopyMM: seen[colPotentialCanopy], SoilMM: seen[colPotentialSoil]},
		ptjpl: model.PTJPLDay{
			NetWm2: seen[colRn], GroundWm2: seen[colG], AirC: seen[colAir], Equilibrium: seen[colEquilibrium],
			LAI: seen[colLAI], FAPAR: seen[colFAPAR],
		},
		ndvi: seen[colNDVI], ati: seen[colATI], dampness: seen[colDampness], soilWater: seen[colSoilWater],
		smiDay: model.SMIDay{
			CanopyMM: seen[colSMICanopy], UnstressedCanopyMM: seen[colSMIUnstressed],
			OpenSoilMM: seen[colSMIOpenSoil], HalvingSM: seen[colSMIHalving],
		},
		smi: seen[colSMI], soilSupply: soilSupply(&seen), snow: q&snow != 0,
	}

	var estimates [maxModels]estimate
	var members ensemble
	for i := range e.models {
		m := &e.models[i]
		today := estimate{seen[m.columns+ofET], seen[m.columns+ofTranspiration], seen[m.columns+ofPotential]}
		var filled quality
		estimates[i], filled = m.settle(s, today, state[m.stateFrom:m.stateTo])
		if !estimates[i].known() || q&(noVegetation|openWater) != 0 {
			estimates[i], filled = noEstimate, membersMissing
		}
		if m.member {
			members.add(estimates[i])
			q |= filled
		}
	}
	if !math.IsNaN(seen[colFPET]) {
		state[stateLastClear] = s.today
	}
	daysSeen := physics.Or(float64(state[stateDaysSeen]), 0)
	if members.count > 0 {
		daysSeen = min(daysSeen+1, yearDays)
	}
	state[stateDaysSeen] = float32(daysSeen)
	q.setIf(daysSeen < yearDays, shortHistory)

	et, spread, transpiration := members.combine(s.et0MM)
	out = append(out[:0], et, spread, transpiration, et-transpiration)
	for i := range e.models {
		if e.models[i].published {
			out = append(out, estimates[i].et)
		}
	}
	dryness := physics.DrynessIndex(et, seen[colET0])
	if s.snow { // what it lacks is energy, not water
		dryness = math.NaN()
	}
	out = append(out, seen[colET0], dryness, seen[colFPET],
		seen[colLSTMin], seen[colLSTMax], seen[colLSTRise], seen[colATI], seen[colRn], seen[colG], seen[colShortwave],
		within(float64(s.today-state[stateLastClear]), 0, math.MaxInt16), float64(q))
	if e.details {
		e.appendDetails(out, &estimates)
	}
}

func (e *Engine) appendDetails(out []float64, estimates *[maxModels]estimate) {
	for i := range e.models {
		m, v := &e.models[i], estimates[i]
		if m.published {
			out = append(out, model.Stress(v.et, v.potential))
			if m.hasParts {
				out = append(out, v.transpiration, v.et-v.transpiration)
			}
		}
	}
}
