package model

import (
	"math"

	"etd/internal/science/physics"
)

// canopyExcess is kB-1 over a closed canopy: heat leaves it less readily than momentum enters.
const canopyExcess = 2

// Parallel solves the network in which soil and canopy each exchange with the air above
// (Chirouze et al. 2014, Eq. 10-14).
func (m *TSEB) Parallel(s *Surface, at *Instant) Fluxes {
	if status := Screen(s, at); status != OK {
		return failed(status)
	}
	var n network
	n.prepare(&m.TwoSource, s, at)
	// This network has no resistance at the leaves, so the roughness for heat must stand for it (Eq. 4 and 6).
	// The soil has a resistance of its own, so bare ground needs none.
	n.heat = physics.NewProfile(s.aboveDisplacement(at.AirHeightM), s.RoughnessM*math.Exp(-canopyExcess*CoverFromLAI(s.LAI)))
	wetShare := m.Alpha * at.Air.Equilibrium()
	var b budget
	stability, moved := 0.0, math.Inf(1)
	for pass := 0; pass < 4*maxPasses && moved > settledWm2/4; pass++ {
		before := b
		n.stir(stability)
		b = n.parallelBudget(wetShare * s.Green)
		// Shortening steps keep light winds from swinging between stable and unstable.
		stability += (physics.Stability(&at.Air, n.frictionMS, b.heat(), b.latent()) - stability) / (2 + float64(pass)/8)
		moved = b.distance(&before)
	}
	if !(moved <= unsettledWm2) {
		return failed(NoSolution)
	}
	return b.fluxes(wetShare)
}

// parallelBudget finds the coolest canopy that transpires no more than the given share of its net radiation
// and leaves the soil cool enough not to condense, or else the canopy that transpires nothing. Each of
// these margins grows with the canopy's temperature, so the answer can be bracketed.
func (n *network) parallelBudget(transpired float64) budget {
	var b budget
	margin := func(canopyK float64) float64 {
		soilK := n.soilTemperature(canopyK)
		n.radiate(&b, canopyK, soilK)
		b.heatCanopy = n.air.RhoCp * (canopyK - n.air.TempK) / n.airSM
		b.heatSoil = n.air.RhoCp * (soilK - n.air.TempK) / (n.airSM + 1/n.soilConductance(soilK-canopyK))
		return max(min(b.heatCanopy-(1-transpired)*b.netCanopy, b.latentSoil()), -b.latentCanopy())
	}
	const reachK = 60 // how far either source may be from the pixel's temperature
	hottestK := math.Sqrt(math.Sqrt((fourth(n.lstK) - (1-n.view)*fourth(n.lstK-reachK)) / n.view))
	margin(rising(margin, n.lstK-reachK, min(hottestK, n.lstK+reachK)))
	b.heatSoil = min(b.heatSoil, b.netSoil-b.ground)
	return b
}

// rising finds where a rising flux crosses zero, by the Illinois method. It is NaN if there is no crossing.
func rising(flux func(float64) float64, low, high float64) float64 {
	const toleranceWm2 = 1e-3
	below, above := flux(low), flux(high)
	if !(below <= 0 && above >= 0) {
		return math.NaN()
	}
	var x, last float64
	for range 100 {
		x = (low*above - high*below) / (above - below)
		y := flux(x)
		switch {
		case !(math.Abs(y) > toleranceWm2):
			return x
		case y < 0:
			low, below = x, y
			if last < 0 {
				above /= 2
			}
		default:
			high, above = x, y
			if last > 0 {
				below /= 2
			}
		}
		last = y
	}
	return x
}
