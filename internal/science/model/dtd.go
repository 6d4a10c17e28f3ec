package model

import "math"

// DTD is the dual temperature difference model (Norman et al. 2000) in its series form (Guzinski et al. 2014).
// It compares the morning's rise in LST with that of the air, so a constant bias in either cancels.
type DTD struct{ TwoSource }

// DefaultDTD has the constants of TSEB.
func DefaultDTD() DTD { return DTD{DefaultTSEB().TwoSource} }

// Fluxes gives the fluxes at the late instant. Those at the early one, soon after sunrise, count as nil.
func (m *DTD) Fluxes(s *Surface, early, late *Instant) Fluxes {
	if status := screenMorning(s, early, late); status != OK {
		return failed(status)
	}
	excessK := (late.LSTK - early.LSTK) - (late.Air.TempK - early.Air.TempK)
	if excessK < -MaxChillK {
		return failed(ColdSurface)
	}
	var n network
	n.prepare(&m.TwoSource, s, late)
	n.stir(bulkStability(excessK, late.Air.TempK, n.windMS))
	wetShare := m.Alpha * late.Air.Equilibrium()
	state := isothermal(late.LSTK)
	var b budget
	moved := math.Inf(1)
	for pass := 0; pass < 2*maxPasses && moved > settledWm2; pass++ {
		before := b
		state.step(&n, &b, wetShare*s.Green, func(line excessLine) float64 { return (excessK - line.fixedK) / line.kPerWm2 })
		moved = b.distance(&before)
	}
	if !(moved <= unsettledWm2) {
		return failed(NoSolution)
	}
	return b.fluxes(wetShare)
}
