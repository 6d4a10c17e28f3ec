package cell

import (
	"math"
	"slices"

	"etd/internal/science/physics"
)

// An ensemble is the members that have a value on a day.
type ensemble struct {
	et []float64
	// Sums over the members that tell the parts.
	parted, transpiration float64
	hasParts              bool
}

func (e *ensemble) add(member estimate) {
	if !member.known() {
		return
	}
	e.et = append(e.et, member.et)
	if !math.IsNaN(member.transpiration) {
		e.parted, e.transpiration, e.hasParts = e.parted+member.et, e.transpiration+member.transpiration, true
	}
}

// combine gives ET, the members' standard deviation, and transpiration in the share that they give it.
// ET is their mean, with each first held to within half of et0 of their median. So members that roughly
// agree count equally, and one that has gone astray can pull only so far.
func (e *ensemble) combine(et0MM float64) (et, spread, transpiration float64) {
	et, spread, transpiration = math.NaN(), math.NaN(), math.NaN()
	if len(e.et) == 0 {
		return et, spread, transpiration
	}
	values := e.et
	slices.Sort(values)
	median, reach := (values[(len(e.et)-1)/2]+values[len(e.et)/2])/2, et0MM/2
	var sum, held, squares float64
	for _, v := range values {
		sum, held = sum+v, held+physics.Clamp(v, median-reach, median+reach)
	}
	mean := sum / float64(len(e.et))
	for _, v := range values {
		squares += (v - mean) * (v - mean)
	}
	et = held / float64(len(e.et))
	if len(e.et) > 1 {
		spread = math.Sqrt(squares / float64(len(e.et)-1))
	}
	if e.hasParts {
		transpiration = 0
		if e.parted > 0 {
			transpiration = et * min(1, e.transpiration/e.parted)
		}
	}
	return et, spread, transpiration
}
