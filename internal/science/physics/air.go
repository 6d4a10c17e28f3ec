// Package physics has the equations that the ET models share: moist air, the sun, radiation,
// turbulent transfer and reference ET. Fluxes are in W/m2, and NaN in gives NaN out.
package physics

import "math"

const (
	// ZeroCelsiusK is 0 degrees Celsius in kelvin.
	ZeroCelsiusK = 273.15
	// Sigma is the Stefan-Boltzmann constant, W/m2/K4.
	Sigma = 5.670374e-8
	// Karman is von Karman's constant.
	Karman = 0.41
	// Gravity is in m/s2.
	Gravity = 9.8
	// MMPerWm2Day is the depth of water that 1 W/m2 evaporates in a day, at 2.45 MJ/kg.
	MMPerWm2Day = 86400 / 2.45e6
	// RadPerDeg turns degrees into radians.
	RadPerDeg = math.Pi / 180
	// PriestleyTaylor is a wet surface's evaporation over the equilibrium rate.
	PriestleyTaylor = 1.26
	// StandardLapseKPerM is how fast the standard atmosphere cools with height.
	StandardLapseKPerM = 0.0065
	// AssumedElevationM stands in for an unknown one. It is near the median of the land that Meteosat sees.
	AssumedElevationM = 400
)

// Air is moist air and the properties that follow from its state. Make it with NewAir.
type Air struct {
	TempK, VapourHPa, PressureHPa float64

	SaturationHPa float64
	SlopeHPaK     float64 // of the saturation curve
	GammaHPaK     float64 // psychrometric constant
	Cp            float64 // J/kg/K
	RhoCp         float64 // J/m3/K
	LatentJKg     float64 // heat of vaporisation
}

// NewAir derives the properties of air from its temperature, vapour pressure and pressure.
func NewAir(tempK, vapourHPa, pressureHPa float64) Air {
	tempC := tempK - ZeroCelsiusK
	a := Air{TempK: tempK, VapourHPa: vapourHPa, PressureHPa: pressureHPa}
	dry := pressureHPa - 0.378*vapourHPa
	humidity := 0.622 * vapourHPa / dry
	a.Cp = 1003.5*(1-humidity) + 1865*humidity
	a.RhoCp = 100 * dry / (287.04 * tempK) * a.Cp
	a.LatentJKg = 2.501e6 - 2361*tempC
	a.GammaHPaK = a.Cp * pressureHPa / (0.622 * a.LatentJKg)
	a.SaturationHPa = SaturationHPa(tempC)
	a.SlopeHPaK = 4098 * a.SaturationHPa / ((tempC + 237.3) * (tempC + 237.3))
	return a
}

// DeficitHPa is the vapour pressure deficit.
func (a *Air) DeficitHPa() float64 { return max(0, a.SaturationHPa-a.VapourHPa) }

// Humidity is the relative humidity, 0 to 1.
func (a *Air) Humidity() float64 { return min(1, a.VapourHPa/a.SaturationHPa) }

// Equilibrium is the share of available energy that a wet surface evaporates into saturated air.
func (a *Air) Equilibrium() float64 { return a.SlopeHPaK / (a.SlopeHPaK + a.GammaHPaK) }

// PenmanMonteith is the latent heat flux of a surface that has the given available energy,
// behind an aerodynamic and a surface resistance in s/m.
func (a *Air) PenmanMonteith(availableWm2, aerodynamicSM, surfaceSM float64) float64 {
	return (a.SlopeHPaK*availableWm2 + a.RhoCp*a.DeficitHPa()/aerodynamicSM) /
		(a.SlopeHPaK + a.GammaHPaK*(1+surfaceSM/aerodynamicSM))
}

// SaturationHPa is the vapour pressure over water (Tetens). At the dew point it is the air's own.
func SaturationHPa(tempC float64) float64 { return 6.108 * math.Exp(17.27*tempC/(tempC+237.3)) }

// PressureHPa is the standard pressure at an elevation (Sun et al. 2010, Eq. 7).
func PressureHPa(elevationM float64) float64 {
	return 1013 * math.Exp(5.26*math.Log(1-StandardLapseKPerM*elevationM/293))
}

// MakkinkMM is reference ET in mm/day from the 24-hour means of shortwave and air (Sun et al. 2010, Eq. 6).
func MakkinkMM(shortwaveWm2 float64, air *Air) float64 {
	return 0.65 * air.Equilibrium() * shortwaveWm2 * MMPerWm2Day
}

// DrynessIndex is the share of reference ET that the surface failed to deliver: 0 when unstressed,
// 1 when dry (Sun et al. 2010, Eq. 5). It is missing when there is no demand.
func DrynessIndex(etMM, et0MM float64) float64 {
	if et0MM <= 0 {
		return math.NaN()
	}
	return Clamp(1-etMM/et0MM, 0, 1)
}

// Clamp holds v within low and high. NaN stays NaN.
func Clamp(v, low, high float64) float64 {
	if v < low {
		return low
	}
	if v > high {
		return high
	}
	return v
}

// Or is v, or fallback when v is missing.
func Or(v, fallback float64) float64 {
	if math.IsNaN(v) {
		return fallback
	}
	return v
}
