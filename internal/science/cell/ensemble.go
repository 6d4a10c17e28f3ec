package cell

import (
	"math"
	"slices"

	"etd/internal/science/physics"
)

// An ensemble is the members that have a value on a day.
type ensemble struct {
	et []float64
	// weight is what they count for against the water balance. Those that saw no LST add little to it.
	weight float64
	// Sums over the members that tell the parts.
	parted, transpiration float64
	hasParts              bool
}

func (e *ensemble) add(member estimate, thermal bool) {
	if !member.known() {
		return
	}
	e.et = append(e.et, member.et)
	if thermal {
		e.weight++
	} else {
		e.weight += 1.0 / 3
	}
	if !math.IsNaN(member.transpiration) {
		e.parted, e.transpiration, e.hasParts = e.parted+member.et, e.transpiration+member.transpiration, true
	}
}

// combine gives the members' ET, and transpiration in the share that they give it. ET is their mean, with
// each first held to within half of et0 of their median. So members that roughly agree count equally, and
// one that has gone astray can pull only so far.
func (e *ensemble) combine(et0MM float64) estimate {
	combined, count := noEstimate, len(e.et)
	if count == 0 {
		return combined
	}
	slices.Sort(e.et)
	median, reach, sum := (e.et[(count-1)/2]+e.et[count/2])/2, et0MM/2, 0.0
	for _, v := range e.et {
		sum += physics.Clamp(v, median-reach, median+reach)
	}
	combined.et = sum / float64(count)
	if e.hasParts {
		combined.transpiration = 0
		if e.parted > 0 {
			combined.transpiration = combined.et * min(1, e.transpiration/e.parted)
		}
	}
	return combined
}

// spread is how far et may be expected to lie from the truth on two days in three. The models' disagreement
// is only part of it, since they share their inputs and so many of their errors.
func (e *ensemble) spread(etMM, balanceMM, et0MM float64) float64 {
	const ofDisagreement, ofET, ofET0 = 0.4, 0.2, 0.11
	squares := (balanceMM - etMM) * (balanceMM - etMM)
	for _, v := range e.et {
		squares += (v - etMM) * (v - etMM)
	}
	shared := ofET*etMM + ofET0*et0MM
	return math.Sqrt(ofDisagreement*ofDisagreement*squares/float64(len(e.et)+1) + shared*shared)
}
