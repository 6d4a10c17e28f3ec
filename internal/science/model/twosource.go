package model

import (
	"math"

	"etd/internal/science/physics"
)

// TwoSource holds the parameters that TSEB, DTD and ALEXI share.
type TwoSource struct {
	Alpha          float64 // Priestley-Taylor coefficient of an unstressed canopy
	SoilConvection float64 // c of Kustas and Norman (1999), m/s/K^(1/3)
	// MaxViewCover keeps some soil in a steep view of a dense canopy, or its temperature would be noise.
	MaxViewCover float64
	Ground       Ground
}

const (
	// traceLAI stands in for bare soil. The network then is the soil's alone, with no branch of its own.
	traceLAI        = 1e-3
	soilWindHeightM = 0.01
	maxPasses       = 15
	// A solver stops once the fluxes move by less than settledWm2 in a pass. If after maxPasses they still move by
	// more than unsettledWm2, there is no solution.
	settledWm2   = 0.2
	unsettledWm2 = 25
)

// network is the soil and canopy of one pixel at one instant, and the paths between them and the air.
type network struct {
	air                    physics.Air
	lstK, windMS, skyWm2   float64
	view                   float64 // vegetation's share of the thermal view
	shortCanopy, shortSoil float64
	longwave               physics.LongwaveCanopy
	groundOfSoil           float64
	groundOfAll            float64

	wind, heat, top          physics.Profile
	lai, leafM, convection   float64
	leafShelter, soilShelter float64

	frictionMS, soilWindMS float64
	airSM, leafSM          float64 // resistances
}

func (n *network) prepare(p *TwoSource, s *Surface, at *Instant) {
	n.lai, n.leafM, n.convection = max(s.LAI, traceLAI), s.LeafM, p.SoilConvection
	crownLAI := n.lai / s.CrownCover
	n.view = min(physics.ViewCover(crownLAI, s.Clumping, at.ViewZenithDeg), p.MaxViewCover)
	n.longwave = physics.NewLongwaveCanopy(n.lai)
	n.wind = physics.NewProfile(s.aboveDisplacement(at.WindHeightM), s.RoughnessM)
	n.heat = n.wind
	if at.AirHeightM != at.WindHeightM {
		n.heat = physics.NewProfile(s.aboveDisplacement(at.AirHeightM), s.RoughnessM)
	}
	n.top = physics.NewProfile(s.HeightM-s.DisplacementM, s.RoughnessM)
	n.leafShelter = physics.WindShelter(crownLAI, s.HeightM, s.LeafM, s.DisplacementM+s.RoughnessM)
	n.soilShelter = physics.WindShelter(n.lai, s.HeightM, s.LeafM, soilWindHeightM)
	n.expose(p, s, at)
}

// expose sets what changes through the day.
func (n *network) expose(p *TwoSource, s *Surface, at *Instant) {
	n.air, n.lstK, n.skyWm2 = at.Air, at.LSTK, at.LongwaveWm2
	n.windMS = max(at.WindMS, calmMS)
	net := (1 - s.Albedo) * at.ShortwaveWm2
	n.shortSoil = net * physics.SoilShortwaveShare(s.Clumping*n.lai/s.CrownCover, at.CosSunZenith)
	n.shortCanopy = net - n.shortSoil
	n.groundOfSoil, n.groundOfAll = p.Ground.shares(s, at)
}

// stir sets the winds and resistances for a stability.
func (n *network) stir(stability float64) {
	n.frictionMS = n.wind.FrictionVelocity(n.windMS, stability)
	n.airSM = n.heat.Resistance(n.frictionMS, stability)
	topMS := n.frictionMS * n.top.Momentum(stability) * (1 / physics.Karman)
	n.leafSM = physics.LeafResistance(n.lai, n.leafM, topMS*n.leafShelter)
	n.soilWindMS = topMS * n.soilShelter
}

func (n *network) soilConductance(excessK float64) float64 {
	return physics.SoilConductance(n.convection, excessK, n.soilWindMS)
}

// soilTemperature unmixes the radiometric temperature (Anderson et al. 2011, Eq. 2). It is NaN when the
// canopy alone would outshine the pixel.
func (n *network) soilTemperature(canopyK float64) float64 {
	return math.Sqrt(math.Sqrt((fourth(n.lstK) - n.view*fourth(canopyK)) / (1 - n.view)))
}

// budget is the energy of the two sources. Latent heat is what remains of each.
type budget struct{ netCanopy, netSoil, ground, heatCanopy, heatSoil float64 }

// radiate sets net radiation and G for the temperatures of the two sources.
func (n *network) radiate(b *budget, canopyK, soilK float64) {
	canopy, soil := n.longwave.Net(n.skyWm2, canopyK, soilK)
	b.netCanopy, b.netSoil = n.shortCanopy+canopy, n.shortSoil+soil
	b.ground = n.groundOfSoil*b.netSoil + n.groundOfAll*(b.netCanopy+b.netSoil)
}

func (b *budget) heat() float64         { return b.heatCanopy + b.heatSoil }
func (b *budget) latentCanopy() float64 { return b.netCanopy - b.heatCanopy }
func (b *budget) latentSoil() float64   { return b.netSoil - b.ground - b.heatSoil }
func (b *budget) latent() float64       { return b.latentCanopy() + b.latentSoil() }
func (b *budget) available() float64    { return b.netCanopy + b.netSoil - b.ground }

// distance is how far the fluxes have moved from an earlier pass.
func (b *budget) distance(from *budget) float64 {
	return math.Abs(b.heat()-from.heat()) + math.Abs(b.latent()-from.latent())
}

// share divides a known sensible heat flux between the sources. The canopy transpires as heatCanopy
// says unless that would condense water on the soil; then it has what a dry soil leaves, if anything.
func (b *budget) share(heatWm2 float64) {
	b.heatSoil = min(heatWm2-b.heatCanopy, b.netSoil-b.ground)
	b.heatCanopy = min(heatWm2-b.heatSoil, b.netCanopy)
}

// fluxes closes the balance. wetShare is the part of available energy that an unstressed surface evaporates.
func (b *budget) fluxes(wetShare float64) Fluxes {
	available := b.available()
	switch {
	case math.IsNaN(b.latent()):
		return failed(NoSolution)
	case available <= 0:
		return failed(NoSun)
	}
	f := Fluxes{Rn: b.netCanopy + b.netSoil, G: b.ground, PotentialLE: wetShare * available}
	f.LECanopy, f.LESoil = max(0, b.latentCanopy()), max(0, b.latentSoil())
	if le := f.LECanopy + f.LESoil; le > maxAdvection*available {
		f.LECanopy, f.LESoil = f.LECanopy*maxAdvection*available/le, f.LESoil*maxAdvection*available/le
	}
	f.LE = f.LECanopy + f.LESoil
	f.H = available - f.LE
	return f
}

// maxAdvection bounds LE over available energy where warm air feeds a wet field.
const maxAdvection = 1.5

func fourth(x float64) float64 { return (x * x) * (x * x) }
