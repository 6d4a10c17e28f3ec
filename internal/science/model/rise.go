package model

import (
	"math"

	"etd/internal/science/physics"
)

// ALEXI and DTD run the series network backwards. With linear mixing, the surface's excess over the air is
//
//	LST - Ta = (H Ra + f Hc Rx + (1-f) Hs Rs) / (rho cp)
//
// which, once either source's flux is fixed, is a line in H.
type excessLine struct{ fixedK, kPerWm2 float64 }

// riseState is the temperatures of such a solution.
type riseState struct{ canopyK, soilK, amongK, airK float64 }

// minConvectionK keeps a soil no warmer than the air from being cut off from it.
const minConvectionK = 1

// paths are the terms of that equation for each W/m2 of H, Hc and Hs, in K.
type paths struct{ air, leaves, soil float64 }

func (t *riseState) paths(n *network) paths {
	soilSM := 1 / n.soilConductance(max(t.soilK-t.amongK, minConvectionK))
	perRhoCp := 1 / n.air.RhoCp
	return paths{n.airSM * perRhoCp, n.view * n.leafSM * perRhoCp, (1 - n.view) * soilSM * perRhoCp}
}

// step moves the budget and temperatures one pass towards a solution. closure gives the H at which a line
// meets the model's own condition on air temperature.
func (t *riseState) step(n *network, b *budget, transpired float64, closure func(excessLine) float64) {
	n.radiate(b, t.canopyK, t.soilK)
	via := t.paths(n)
	b.heatCanopy = (1 - transpired) * b.netCanopy
	heat := closure(excessLine{b.heatCanopy * (via.leaves - via.soil), via.air + via.soil})
	if drySoil := b.netSoil - b.ground; heat-b.heatCanopy > drySoil {
		heat = closure(excessLine{drySoil * (via.soil - via.leaves), via.air + via.leaves})
	}
	b.share(heat)
	t.follow(n, b, via)
}

// follow sets the temperatures that go with a budget.
func (t *riseState) follow(n *network, b *budget, via paths) {
	t.amongK = n.lstK - b.heatCanopy*via.leaves - b.heatSoil*via.soil
	t.airK = t.amongK - b.heat()*via.air
	t.canopyK = t.amongK + b.heatCanopy*n.leafSM/n.air.RhoCp
	// A half step, because the soil's convection feeds back on its own temperature.
	t.soilK = (t.soilK + (n.lstK-n.view*t.canopyK)/(1-n.view)) / 2
}

func isothermal(tempK float64) riseState { return riseState{tempK, tempK, tempK, tempK} }

// screenMorning is Screen for a pair of instants, of which the first may have little sun.
func screenMorning(s *Surface, early, late *Instant) Status {
	const maxRiseK = 50
	if status := Screen(s, late); status != OK {
		return status
	}
	if status := Screen(s, early); status == BadInput {
		return status
	}
	riseK := late.LSTK - early.LSTK
	if riseK <= 0 || riseK > maxRiseK || early.LSTK < early.Air.TempK-MaxChillK {
		return ColdSurface
	}
	return OK
}

// bulkStability is the inverse Obukhov length by the bulk Richardson number.
func bulkStability(excessK, airK, windMS float64) float64 {
	return -physics.Gravity * excessK / (airK * math.Max(windMS*windMS, 1))
}
