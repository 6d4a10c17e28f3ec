package model

import "etd/internal/science/physics"

// Network is TSEB's radiation and resistances, for a model that finds the two temperatures by other means than LST.
type Network struct{ network }

// NewNetwork ignores the instant's LST.
func NewNetwork(s *Surface, at *Instant) Network {
	p := DefaultTSEB().TwoSource
	p.MaxViewCover = 1 // nothing is unmixed
	var n Network
	n.prepare(&p, s, at)
	return n
}

// LAI is the surface's, but never zero.
func (n *Network) LAI() float64 { return n.lai }

// Net gives the net radiation of the canopy and of the soil.
func (n *Network) Net(canopyK, soilK float64) (canopyWm2, soilWm2 float64) {
	var b budget
	n.radiate(&b, canopyK, soilK)
	return b.netCanopy, b.netSoil
}

// Conductances join the air among the leaves to the air above, the leaves and the soil. All four results are in m/s.
// soilExcessK is the soil's lead over the air among the leaves.
func (n *Network) Conductances(stability, soilExcessK float64) (friction, toAir, toLeaves, toSoil float64) {
	n.stir(stability)
	return n.frictionMS, 1 / n.airSM, 1 / n.leafSM, n.soilConductance(soilExcessK)
}

// RadiometricK mixes the two sources as the thermal sensor would (Anderson et al. 2011, Eq. 2).
func (n *Network) RadiometricK(canopyK, soilK float64) float64 {
	return physics.RadiantK(n.view*physics.EmittedWm2(canopyK) + (1-n.view)*physics.EmittedWm2(soilK))
}
