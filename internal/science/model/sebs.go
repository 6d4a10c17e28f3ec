package model

import (
	"math"

	"etd/internal/science/physics"
)

// SEBS is the one-source Surface Energy Balance System (Su 2002; Chirouze et al. 2014, Eq. 4-9).
type SEBS struct {
	LeafTransfer   float64 // heat transfer coefficient of a leaf, Ct
	SoilRoughnessM float64 // height of the soil's roughness elements
	Ground         Ground
}

// DefaultSEBS has the constants of Su et al. (2001).
func DefaultSEBS() SEBS {
	return SEBS{LeafTransfer: 0.01, SoilRoughnessM: 0.009, Ground: Ground{GroundSu, 0.35}}
}

// Fluxes finds H by similarity and holds it between the limits of a wet and a dry surface.
func (m *SEBS) Fluxes(s *Surface, at *Instant) Fluxes {
	if status := Screen(s, at); status != OK {
		return failed(status)
	}
	air := &at.Air
	f := Fluxes{LECanopy: math.NaN(), LESoil: math.NaN()}
	f.Rn = physics.NetRadiationWm2(at.ShortwaveWm2, at.LongwaveWm2, s.Albedo, s.Emissivity, at.LSTK)
	f.G = m.Ground.Flux(s, at, f.Rn)
	available := f.Rn - f.G
	if !(available > 0) {
		return failed(NoSun)
	}

	layer := surfaceLayer{s, at, physics.NewProfile(s.aboveDisplacement(at.WindHeightM), s.RoughnessM), m.excessResistance(s, air)}
	f.H = layer.solve(func(resistanceSM float64) (sensible, latent float64) {
		return min(available, air.RhoCp*(at.LSTK-air.TempK)/resistanceSM), 0
	})
	// Chirouze's Eq. 9 is the wet limit of H; this is the LE that goes with it. Only vapour stirs that air.
	var wetSM float64
	wet := layer.solve(func(resistanceSM float64) (sensible, latent float64) {
		wetSM = resistanceSM
		return 0, available
	})
	if math.IsNaN(f.H + wet) {
		return failed(NoSolution)
	}
	f.PotentialLE = min(air.PenmanMonteith(available, wetSM, 0), maxAdvection*available)
	f.LE = min(available-f.H, f.PotentialLE)
	f.H = available - f.LE
	return f
}

// surfaceLayer is the air between one source and the sensors.
type surfaceLayer struct {
	surface *Surface
	at      *Instant
	wind    physics.Profile
	excess  excess
}

// solve finds the stability that agrees with the fluxes across its own resistance. It gives the sensible
// one, or NaN if there is no such stability.
func (l *surfaceLayer) solve(fluxes func(resistanceSM float64) (sensible, latent float64)) float64 {
	var stability, resistanceSM, sensible float64
	for range 8 * maxPasses {
		frictionMS := l.wind.FrictionVelocity(max(l.at.WindMS, calmMS), stability)
		heatRoughnessM := l.surface.RoughnessM * math.Exp(-l.excess.at(frictionMS))
		heat := physics.NewProfile(l.surface.aboveDisplacement(l.at.AirHeightM), heatRoughnessM)
		before := resistanceSM
		resistanceSM = heat.Resistance(frictionMS, stability)
		var latent float64
		sensible, latent = fluxes(resistanceSM)
		if math.Abs(resistanceSM-before) < 3e-4*resistanceSM {
			return sensible
		}
		stability = (stability + physics.Stability(&l.at.Air, frictionMS, sensible, latent)) / 2
	}
	return math.NaN()
}

// excess is kB-1 (Chirouze et al. 2014, Eq. 7), split by how its terms depend on u*.
type excess struct{ canopy, mixed, soil, reynoldsPerMS float64 }

func (m *SEBS) excessResistance(s *Surface, air *physics.Air) excess {
	const drag, prandtlTwoThirds = 0.2, 0.78837 // 0.7^(2/3)
	cover := CoverFromLAI(s.LAI)
	bare := 1 - cover
	ratio := 0.32 - 0.264*math.Exp(-15.1*drag*s.LAI) // u* over the wind at the canopy top
	viscosity := 1.327e-5 * 1013.25 / air.PressureHPa * math.Exp(1.81*math.Log(air.TempK/physics.ZeroCelsiusK))
	e := excess{
		mixed:         2 * cover * bare * physics.Karman * ratio * s.RoughnessM / s.HeightM * prandtlTwoThirds,
		soil:          bare * bare,
		reynoldsPerMS: m.SoilRoughnessM / viscosity,
	}
	if s.LAI > traceLAI {
		extinction := drag * s.LAI / (2 * ratio * ratio)
		e.canopy = cover * cover * physics.Karman * drag / (4 * m.LeafTransfer * ratio * (1 - math.Exp(-extinction/2)))
	}
	return e
}

func (e excess) at(frictionMS float64) float64 {
	const log74 = 2.00148 // ln 7.4
	root := math.Sqrt(e.reynoldsPerMS * frictionMS)
	return e.canopy + e.mixed*root + e.soil*(2.46*math.Sqrt(root)-log74)
}
