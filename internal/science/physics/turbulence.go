package physics

import "math"

// Stability is carried as the inverse of the Obukhov length, in 1/m: 0 is neutral, negative unstable.

const (
	minWindMS       = 0.01
	minResistanceSM = 0.1
)

// The stability corrections of Brutsaert (1999, 2005), as functions of |z/L|.
var (
	psiStable = newCurve(func(zeta float64) float64 {
		return -6.1 * math.Log(zeta+math.Pow(1+math.Pow(zeta, 2.5), 0.4))
	})
	psiHeatUnstable = newCurve(func(y float64) float64 {
		return 0.943 / 0.78 * math.Log(1+math.Pow(y, 0.78)/0.33)
	})
	psiMomentumUnstable = newCurve(func(y float64) float64 {
		const a, b = 0.33, 0.41
		x, m := math.Cbrt(y/a), b*math.Cbrt(a)
		y = min(y, 1/(b*b*b))
		return math.Log(1+y/a) - 3*b*math.Cbrt(y) + m/2*math.Log((1+x)*(1+x)/(1-x+x*x)) +
			math.Sqrt(3)*m*(math.Atan((2*x-1)/math.Sqrt(3))+math.Pi/6)
	})
	cubeRoot = newCurve(math.Cbrt)
)

// Profile is the logarithmic layer between a roughness length and a height.
type Profile struct{ heightM, roughnessM, neutral float64 }

// NewProfile takes the height above the displacement plane.
func NewProfile(heightM, roughnessM float64) Profile {
	return Profile{heightM, roughnessM, math.Log(heightM / roughnessM)}
}

// Momentum is the bracket of Chirouze et al. (2014), Eq. 5: the wind in units of u*/k.
func (p *Profile) Momentum(stability float64) float64 {
	return p.corrected(psiMomentumUnstable, stability)
}

// Heat is the bracket of Chirouze et al. (2014), Eq. 4.
func (p *Profile) Heat(stability float64) float64 { return p.corrected(psiHeatUnstable, stability) }

func (p *Profile) corrected(psi *curve, stability float64) float64 {
	if stability == 0 {
		return p.neutral
	}
	if stability > 0 {
		psi = psiStable
	}
	size := math.Abs(stability)
	return p.neutral - psi.at(p.heightM*size) + psi.at(p.roughnessM*size)
}

// FrictionVelocity is u* in m/s, from the wind at the profile's height.
func (p *Profile) FrictionVelocity(windMS, stability float64) float64 {
	return atLeast(Karman*windMS/p.Momentum(stability), minWindMS)
}

// Resistance is the aerodynamic resistance to heat across the profile, in s/m.
func (p *Profile) Resistance(frictionMS, stability float64) float64 {
	return atLeast(p.Heat(stability)/(Karman*frictionMS), minResistanceSM)
}

// Stability is the inverse Obukhov length that the sensible and latent heat fluxes produce.
func Stability(air *Air, frictionMS, sensibleWm2, latentWm2 float64) float64 {
	buoyancy := sensibleWm2 + 0.61*air.Cp*air.TempK/air.LatentJKg*latentWm2
	return -Karman * Gravity * buoyancy / (air.RhoCp * air.TempK * frictionMS * frictionMS * frictionMS)
}

// BlendingHeightM is where the air no longer depends on the field beneath it.
const BlendingHeightM = 50

// BlendingWindMS lifts a wind measured over short grass to BlendingHeightM, on a neutral profile.
func BlendingWindMS(windMS, heightM float64) float64 {
	const grassM = 0.005
	return windMS * math.Log(BlendingHeightM/grassM) / math.Log(heightM/grassM)
}

// WindShelter is the wind at a height within a canopy as a share of that at its top (Goudriaan 1977).
func WindShelter(lai, canopyM, leafM, heightM float64) float64 {
	return math.Exp(-0.28 * cubeRoot.at(lai*lai*canopyM/leafM) * (1 - heightM/canopyM))
}

// LeafResistance is that of the leaves' boundary layers together, in s/m (Norman et al. 1995).
func LeafResistance(lai, leafM, windMS float64) float64 {
	return atLeast(90/lai*math.Sqrt(leafM/atLeast(windMS, minWindMS)), minResistanceSM)
}

// SoilConductance is the inverse of the resistance just above the soil, in m/s: free convection from a
// soil that is excessK warmer than the air, plus the wind there (Kustas and Norman 1999).
func SoilConductance(convection, excessK, windMS float64) float64 {
	conductance := 0.012 * atLeast(windMS, minWindMS)
	if excessK > 0 {
		conductance += convection * cubeRoot.at(excessK)
	}
	return conductance
}

// atLeast is max without its care for signed zeros, which costs time in the solvers. NaN stays NaN.
func atLeast(v, floor float64) float64 {
	if v < floor {
		return floor
	}
	return v
}
