package contextual

import (
	"math"

	"etd/internal/science/physics"
)

// Sky is the sun and weather over a pixel at the time of its observation.
type Sky struct {
	ShortwaveWm2, LongwaveWm2 float64 // downward
	CosSunZenith              float64
	VapourHPa, PressureHPa    float64
	BlendingWindMS            float64 // at physics.BlendingHeightM
}

// DrySurface is a corner of the dry edge: a surface that has no water to evaporate.
type DrySurface struct {
	emissivity, groundShare    float64
	roughnessM, heatRoughnessM float64
}

// The corners, with the emissivities and shares of G of Sun et al. (2013), Eq. A7 and A8. The paper gives
// no resistances: these are a tilled soil (kB-1 of 4) and a canopy 1 m tall (kB-1 of 2.3).
var (
	DrySoil   = DrySurface{0.95, physics.GroundShareSu(0), 0.005, 0.005 / 55}
	DryCanopy = DrySurface{0.97, physics.GroundShareSu(1), 0.123, 0.0123}
)

// airHeightM is the height of the air temperature above the displacement plane.
const airHeightM = 2

// TemperatureK is where sensible heat carries off all the available energy (Sun et al. 2013, Eq. A9 and A10).
func (d DrySurface) TemperatureK(sky *Sky, airK, albedo float64) float64 {
	const calmMS = 1
	air := physics.NewAir(airK, sky.VapourHPa, sky.PressureHPa)
	wind, heat := physics.NewProfile(physics.BlendingHeightM, d.roughnessM), physics.NewProfile(airHeightM, d.heatRoughnessM)
	surfaceK, stability := airK, 0.0
	for range 30 {
		frictionMS := wind.FrictionVelocity(max(sky.BlendingWindMS, calmMS), stability)
		conductance := air.RhoCp / heat.Resistance(frictionMS, stability)
		available := (1 - d.groundShare) * physics.NetRadiationWm2(sky.ShortwaveWm2, sky.LongwaveWm2, albedo, d.emissivity, surfaceK)
		radiative := (1 - d.groundShare) * 4 * d.emissivity * physics.EmittedWm2(surfaceK) / surfaceK
		step := (available - conductance*(surfaceK-airK)) / (conductance + radiative) // Newton's
		surfaceK += step
		if !(math.Abs(step) > 0.02) {
			break
		}
		stability = physics.Stability(&air, frictionMS, max(0, conductance*(surfaceK-airK)), 0)
	}
	return surfaceK
}

// DryEdge is the dry edge of PM-SMI against cover. It comes from the energy balance, since a scene's
// hottest pixels are seldom quite dry, but its ends are never put below them.
func (l *Limits) DryEdge(sky *Sky) Line {
	soilAirK, canopyAirK := l.airK, l.airK
	if !(l.airK > 0) {
		soilAirK = airAboveK(sky, l.drySoilK, 0.1, l.brightSoilAlbedo)
		canopyAirK = airAboveK(sky, l.dryCanopyK, 0.85, l.brightCanopyAlbedo)
	}
	soilK := max(l.drySoilK, DrySoil.TemperatureK(sky, soilAirK, l.brightSoilAlbedo))
	canopyK := max(l.dryCanopyK, DryCanopy.TemperatureK(sky, canopyAirK, l.brightCanopyAlbedo))
	return Line{soilK, canopyK - soilK}
}

// WetK is the level wet edge of PM-SMI and the wet corner of Sim-ReSET.
func (l *Limits) WetK() float64 { return l.wetK }

// DrySoilK is the dry corner of Sim-ReSET.
func (l *Limits) DrySoilK() float64 { return l.drySoilK }

// SoilMoisture is the index SMI, 0 when dry and 1 when saturated (Sun et al. 2013, Eq. A1).
func (l *Limits) SoilMoisture(sky *Sky) float64 {
	return Wetness(l.lstK, l.DryEdge(sky).At(l.cover), l.wetK)
}

// airAboveK estimates the air's temperature from the surface's (Zakšek and Schroedter-Homscheidt 2009, as
// in the appendix of Sun et al. 2013), for level ground and with the sun on the meridian. The shortwave
// enters in kW/m2, which the paper does not say.
func airAboveK(sky *Sky, lstK, ndvi, albedo float64) float64 {
	return lstK + 1.82 - 10.66*sky.CosSunZenith*(1-ndvi) - 3.72*(1-albedo)*2*sky.ShortwaveWm2/1000
}
