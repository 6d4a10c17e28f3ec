package model

import (
	"math"

	"etd/internal/science/physics"
)

// TSEB is the two-source energy balance of Norman et al. (1995) and Kustas and Norman (1999).
type TSEB struct{ TwoSource }

// DefaultTSEB has the constants of pyTSEB.
func DefaultTSEB() TSEB {
	return TSEB{TwoSource{Alpha: physics.PriestleyTaylor, SoilConvection: 0.0038, MaxViewCover: 0.9, Ground: Ground{GroundNorman, 0.35}}}
}

const alphaStep = 0.1

// Series solves the network in which soil and canopy both warm the air among the leaves
// (Anderson et al. 2011, section 2.1.1).
func (m *TSEB) Series(s *Surface, at *Instant) Fluxes {
	if status := Screen(s, at); status != OK {
		return failed(status)
	}
	var n network
	n.prepare(&m.TwoSource, s, at)
	return m.solveSeries(&n, s.Green)
}

// solveSeries starts each pass from an unstressed canopy and lowers alpha until the soil no longer
// condenses. Passes repeat until stability and temperatures agree with the fluxes.
func (m *TSEB) solveSeries(n *network, green float64) Fluxes {
	equilibrium := n.air.Equilibrium()
	state := seriesState{canopyK: min(n.lstK, n.air.TempK), amongK: n.air.TempK}
	state.soilK = n.soilTemperature(state.canopyK)
	var b budget
	moved := math.Inf(1)
	for pass := 0; pass < maxPasses && moved > settledWm2; pass++ {
		before := b
		for step := 0; ; step++ {
			alpha := max(0, m.Alpha-float64(step)*alphaStep)
			state.step(n, &b, alpha*green*equilibrium)
			if !(b.latentSoil() < 0) {
				break
			}
		}
		if pass > 0 {
			moved = b.distance(&before)
		}
	}
	if !(moved <= unsettledWm2) {
		return failed(NoSolution)
	}
	return b.fluxes(m.Alpha * equilibrium)
}

type seriesState struct{ canopyK, soilK, amongK, stability float64 }

// step updates the state for a canopy that transpires the given share of its net radiation.
func (t *seriesState) step(n *network, b *budget, transpired float64) {
	n.stir(t.stability)
	n.radiate(b, t.canopyK, t.soilK)
	b.heatCanopy = (1 - transpired) * b.netCanopy

	toAir, toLeaves := 1/n.airSM, 1/n.leafSM
	t.canopyK = n.seriesCanopyK(b.heatCanopy, toAir, n.soilConductance(t.soilK-t.amongK), toLeaves)
	t.soilK = n.soilTemperature(t.canopyK)
	toSoil := n.soilConductance(t.soilK - t.amongK)
	t.amongK = (n.air.TempK*toAir + t.soilK*toSoil + t.canopyK*toLeaves) / (toAir + toSoil + toLeaves)
	b.heatSoil = n.air.RhoCp * (t.soilK - t.amongK) * toSoil

	if transpired == 0 && b.latentSoil() < 0 {
		b.heatSoil = b.netSoil - b.ground
	}
	t.stability = physics.Stability(&n.air, n.frictionMS, b.heat(), b.latent())
}

// seriesCanopyK is the canopy temperature that gives off heatWm2: a linear mixture, then one Newton step
// towards the fourth-power one (Norman et al. 1995, appendix). The other arguments are conductances.
func (n *network) seriesCanopyK(heatWm2, toAir, toSoil, toLeaves float64) float64 {
	f, airK := n.view, n.air.TempK
	excessK := heatWm2 * n.leafSM / n.air.RhoCp
	seen, all := toSoil/(1-f), toAir+toSoil+toLeaves
	canopy := (airK*toAir + n.lstK*seen + excessK*all) / (toAir + toSoil + f*seen)
	soilSM := 1 / toSoil
	gain := 1 + soilSM*toAir
	soil := canopy*gain - (excessK*all+airK*toAir)*soilSM
	return canopy + (fourth(n.lstK)-f*fourth(canopy)-(1-f)*fourth(soil))/
		(4*(1-f)*soil*soil*soil*gain+4*f*canopy*canopy*canopy)
}
