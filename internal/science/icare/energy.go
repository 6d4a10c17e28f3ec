package icare

import (
	"math"

	"etd/internal/science/model"
	"etd/internal/science/physics"
)

// network joins soil and leaves to the air among the leaves, and that to the air above (Shuttleworth and
// Wallace 1985). Radiation and resistances are those of the two-source thermal models.
type network struct {
	*Forcing
	model.Network
	ground groundFlux

	toAir, toLeaves, toSoil float64 // conductances, m/s
	openings
}

// openings are how freely water leaves the two sources.
type openings struct {
	stomata, pores float64 // conductances, m/s
	poreHumidity   float64
}

func newNetwork(s *model.Surface, f *Forcing) *network {
	return &network{Forcing: f, Network: model.NewNetwork(s, &model.Instant{
		ShortwaveWm2: f.ShortwaveWm2, LongwaveWm2: f.LongwaveWm2, CosSunZenith: f.CosSunZenith,
		Air: f.Air, WindMS: f.WindMS, WindHeightM: f.HeightM, AirHeightM: f.HeightM,
	})}
}

// guess is a solution, or the start of a search for one.
type guess struct {
	canopyK, soilK float64
	soilExcessK    float64 // over the air among the leaves
	stability      float64
}

// budget is the energy of the two sources, each term from its own law.
type budget struct {
	netCanopy, heatCanopy, latentCanopy   float64
	netSoil, heatSoil, latentSoil, ground float64
	amongK                                float64
}

func (b *budget) imbalance() (canopy, soil float64) {
	return b.netCanopy - b.heatCanopy - b.latentCanopy, b.netSoil - b.heatSoil - b.latentSoil - b.ground
}

// solve finds the temperatures at which both sources balance, and moves stability halfway towards the
// fluxes until they settle. Every pass balances, so one that has not settled still conserves energy.
func (n *network) solve(g *guess, o openings) budget {
	const (
		maxPasses, settledWm2 = 12, 1
		// Similarity theory would cut a calm night's surface off from the air, which intermittent turbulence prevents.
		mostStable = 0.05
	)
	n.openings = o
	var b budget
	for pass := range maxPasses {
		var friction float64
		friction, n.toAir, n.toLeaves, n.toSoil = n.Conductances(g.stability, g.soilExcessK)

		before := b.heatCanopy + b.heatSoil
		b = n.balance(g)
		heat := b.heatCanopy + b.heatSoil
		stability := physics.Stability(&n.Air, friction, heat, b.latentCanopy+b.latentSoil)
		g.stability += (physics.Clamp(stability, -5, mostStable) - g.stability) / 2
		g.soilExcessK += (g.soilK - b.amongK - g.soilExcessK) / 2
		if pass > 0 && math.Abs(heat-before) < settledWm2 {
			break
		}
	}
	return b
}

// balance is Newton's method on the two temperatures. Steps are limited, and shrink if it cycles
// around the dew point, where the slopes jump.
func (n *network) balance(g *guess) budget {
	const maxSteps, closedWm2, nudgeK = 200, 0.01, 1e-4
	b := n.budget(g.canopyK, g.soilK)
	for step := range maxSteps {
		canopy, soil := b.imbalance()
		if math.Abs(canopy)*max(1, 1/n.LAI())+math.Abs(soil) < closedWm2 {
			break
		}
		warmCanopy, warmSoil := n.budget(g.canopyK+nudgeK, g.soilK), n.budget(g.canopyK, g.soilK+nudgeK)
		cc, sc := warmCanopy.imbalance()
		cs, ss := warmSoil.imbalance()
		cc, sc, cs, ss = cc-canopy, sc-soil, cs-canopy, ss-soil
		scale := nudgeK / (cc*ss - cs*sc) / float64(1+step/10)
		const limitK = 8
		g.canopyK -= physics.Clamp((canopy*ss-soil*cs)*scale, -limitK, limitK)
		g.soilK -= physics.Clamp((soil*cc-canopy*sc)*scale, -limitK, limitK)
		b = n.budget(g.canopyK, g.soilK)
	}
	return b
}

func (n *network) budget(canopyK, soilK float64) (b budget) {
	b.netCanopy, b.netSoil = n.Net(canopyK, soilK)
	b.ground = n.ground.slope * (soilK - n.ground.zeroK)

	b.amongK = (n.toAir*n.Air.TempK + n.toLeaves*canopyK + n.toSoil*soilK) / (n.toAir + n.toLeaves + n.toSoil)
	b.heatCanopy = n.Air.RhoCp * n.toLeaves * (canopyK - b.amongK)
	b.heatSoil = n.Air.RhoCp * n.toSoil * (soilK - b.amongK)

	b.latentCanopy, b.latentSoil = n.latent(canopyK, soilK)
	return b
}

// latent gives the two latent heat fluxes. Vapour passes through stomata and pores, but dew settles without
// them. Whether it does depends on the vapour among the leaves, which two more rounds decide.
func (n *network) latent(canopyK, soilK float64) (canopyWm2, soilWm2 float64) {
	leafHPa, soilHPa := physics.SaturationHPa(canopyK-physics.ZeroCelsiusK), physics.SaturationHPa(soilK-physics.ZeroCelsiusK)
	poreHPa := n.poreHumidity * soilHPa
	stomata, pores := n.toLeaves*n.stomata/(n.toLeaves+n.stomata), n.toSoil*n.pores/(n.toSoil+n.pores)
	var amongHPa, leafDew, soilDew float64
	for range 3 {
		leafDew, soilDew = 0, 0
		if amongHPa > leafHPa {
			leafDew = n.toLeaves - stomata
		}
		if amongHPa > soilHPa {
			soilDew = n.toSoil - pores
		}
		amongHPa = (n.toAir*n.Air.VapourHPa + (stomata+leafDew)*leafHPa + pores*poreHPa + soilDew*soilHPa) /
			(n.toAir + stomata + leafDew + pores + soilDew)
	}
	perHPa := n.Air.RhoCp / n.Air.GammaHPaK
	return perHPa * (stomata + leafDew) * (leafHPa - amongHPa), perHPa * (pores*(poreHPa-amongHPa) + soilDew*(soilHPa-amongHPa))
}
