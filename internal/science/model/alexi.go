package model

import (
	"math"

	"etd/internal/science/physics"
)

// ALEXI couples the series two-source model to a growing boundary layer (Anderson et al. 1997, 2007, 2011).
// It needs no air temperature: the heat that the surface gives off must also explain the air's warming.
type ALEXI struct {
	TwoSource
	LapseKPerM float64 // of potential temperature, where the weather gives none
	// Plant-available water, in mm, that the two moisture pools hold when full.
	SurfacePoolMM, RootPoolMM float64
}

// DefaultALEXI has pools 5 cm and 195 cm deep in a loam that holds 15% available water.
func DefaultALEXI() ALEXI {
	return ALEXI{
		TwoSource:  TwoSource{Alpha: 1.3, SoilConvection: 0.0025, MaxViewCover: 0.8, Ground: Ground{GroundSantanello, 0.35}},
		LapseKPerM: 0.005, SurfacePoolMM: 7.5, RootPoolMM: 292.5,
	}
}

// Fluxes gives the fluxes at the late instant. The early one is 1.5 hours after sunrise, when H passes
// through zero. Their Air serves for density and as a check on cloud; its temperature may be a guess.
// lapseKPerM may be NaN.
func (m *ALEXI) Fluxes(s *Surface, early, late *Instant, lapseKPerM float64) Fluxes {
	if status := screenMorning(s, early, late); status != OK {
		return failed(status)
	}
	if math.IsNaN(lapseKPerM) {
		lapseKPerM = m.LapseKPerM
	}
	windMS := physics.Clamp((s.BlendingWind(early)+s.BlendingWind(late))/2, 3, 20)
	first, at := early.aloft(windMS), late.aloft(windMS)
	var n network
	n.prepare(&m.TwoSource, s, &first)
	riseK := late.LSTK - m.earlyAirK(&n, s.Green) // of the surface, from the early air
	n.expose(&m.TwoSource, s, &at)
	layer := newSlab(at.Air.RhoCp, physics.Clamp(lapseKPerM, 0.001, 0.03), late.HoursFromNoon-early.HoursFromNoon)

	state := isothermal(at.LSTK)
	var b budget
	var wetShare, stability float64
	moved := math.Inf(1)
	for pass := 0; pass < 2*maxPasses && moved > settledWm2; pass++ {
		before := b
		among := physics.NewAir(state.amongK, at.Air.VapourHPa, at.Air.PressureHPa)
		wetShare = among.Equilibrium()
		n.stir(stability)
		state.step(&n, &b, m.Alpha*wetShare*s.Green, func(line excessLine) float64 {
			return layer.heat(riseK-line.fixedK, line.kPerWm2)
		})
		stability = physics.Clamp(physics.Stability(&at.Air, n.frictionMS, b.heat(), b.latent()), -10.0/physics.BlendingHeightM, 0)
		moved = b.distance(&before)
	}
	if !(moved <= unsettledWm2) {
		return failed(NoSolution)
	}
	if b.heat() <= 0 && b.available() > 0 { // the air would have had to cool
		return failed(ColdSurface)
	}
	f := b.fluxes(0)
	if f.Status == OK {
		f.PotentialLE = wetShare * (m.Alpha*s.Green*b.netCanopy + soilAlpha(s.LAI, at.CosSunZenith)*(b.netSoil-b.ground))
	}
	return f
}

// earlyAirK is the air temperature at which canopy and soil together give off no heat. The air is then
// neutral, and the soil may gather dew.
func (m *ALEXI) earlyAirK(n *network, green float64) float64 {
	n.stir(0)
	state := isothermal(n.lstK)
	var b budget
	for range maxPasses {
		before := state.airK
		n.radiate(&b, state.canopyK, state.soilK)
		b.heatCanopy = (1 - m.Alpha*green*n.air.Equilibrium()) * b.netCanopy
		b.heatSoil = -b.heatCanopy
		state.follow(n, &b, state.paths(n))
		if math.Abs(state.airK-before) < 0.01 {
			break
		}
	}
	return state.airK
}

// aloft moves an instant's weather to the blending height.
func (at Instant) aloft(windMS float64) Instant {
	at.WindMS, at.WindHeightM, at.AirHeightM = windMS, physics.BlendingHeightM, physics.BlendingHeightM
	return at
}

// BlendingWind lifts the wind to physics.BlendingHeightM on the surface's own neutral profile.
func (s *Surface) BlendingWind(at *Instant) float64 {
	if at.WindHeightM == physics.BlendingHeightM {
		return at.WindMS
	}
	return at.WindMS * math.Log(s.aboveDisplacement(physics.BlendingHeightM)/s.RoughnessM) /
		math.Log(s.aboveDisplacement(at.WindHeightM)/s.RoughnessM)
}

// A slab is a mixed layer that grows into air of constant lapse rate (McNaughton and Spriggs 1986), fed by
// an H that rises linearly from zero. To warm it by dT takes a final H of linear*dT + square*dT^2.
type slab struct{ linear, square float64 }

func newSlab(rhoCp, lapseKPerM, hours float64) slab {
	perHeat := 2 * rhoCp / (hours * 3600)
	return slab{perHeat * physics.BlendingHeightM, perHeat / (2 * lapseKPerM)}
}

// heat is the H that explains a rise in LST, of which kPerWm2*H is the surface's lead over the air
// and the rest is the air's own warming.
func (l slab) heat(riseK, kPerWm2 float64) float64 {
	if riseK <= 0 {
		return 0
	}
	a, b := kPerWm2*l.square, 1+kPerWm2*l.linear
	warmingK := 2 * riseK / (b + math.Sqrt(b*b+4*a*riseK))
	return warmingK * (l.linear + l.square*warmingK)
}

// soilAlpha is the Priestley-Taylor coefficient of wet soil, which falls to 1 in shade (Tanner and Jury 1976).
func soilAlpha(lai, cosSunZenith float64) float64 {
	lit := math.Exp(-0.45 * lai / math.Sqrt(2*max(cosSunZenith, 0.05)))
	return max(1, 1.3-0.6*(1-lit))
}

// Potential gives a day's unstressed transpiration and soil evaporation from the net radiation of its
// daylight, as a 24-hour mean.
func (m *ALEXI) Potential(s *Surface, air *physics.Air, daylightNetWm2, cosNoonZenith float64) Parts {
	mm := air.Equilibrium() * max(0, daylightNetWm2) * physics.MMPerWm2Day
	soil := SoilNetShare(s.Clumping * s.LAI)
	return Parts{m.Alpha * s.Green * (1 - soil) * mm, soilAlpha(s.LAI, cosNoonZenith) * (1 - m.Ground.Ratio) * soil * mm}
}

// Pools are the shares of available water left in the root zone and at the surface, which carry ALEXI
// across cloud. No rain enters, so they only dry until the next clear morning.
type Pools struct{ Root, Surface float64 }

// PoolsFrom reads the pools from a clear day's ET.
func PoolsFrom(actual, potential Parts) Pools {
	return Pools{waterFor(actual.CanopyMM, potential.CanopyMM), waterFor(actual.SoilMM, potential.SoilMM)}
}

// ET is what the pools yield on a cloudy day.
func (p Pools) ET(potential Parts) Parts {
	return Parts{potential.CanopyMM * supply(p.Root), potential.SoilMM * supply(p.Surface)}
}

// Drain takes a day's ET out of the pools.
func (m *ALEXI) Drain(p Pools, et Parts) Pools {
	return Pools{max(0, p.Root-et.CanopyMM/m.RootPoolMM), max(0, p.Surface-et.SoilMM/m.SurfacePoolMM)}
}

// supply is actual over potential ET at a share of available water (Anderson et al. 2007).
func supply(water float64) float64 { return 1 - math.Log(1+799*math.Exp(-12*water))/math.Log(800) }

// waterFor inverts supply. A source with no demand, such as a canopy not yet in leaf, counts as well watered.
func waterFor(actualMM, potentialMM float64) float64 {
	share := 0.999
	if potentialMM > 0 {
		share = physics.Clamp(actualMM/potentialMM, 0, share)
	}
	return max(0, -math.Log((math.Exp((1-share)*math.Log(800))-1)/799)/12)
}
