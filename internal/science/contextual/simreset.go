package contextual

import (
	"math"

	"etd/internal/science/physics"
)

var canopyGroundShare, soilGroundShare = physics.GroundShareSun(1), physics.GroundShareSun(0)

// Balance is Sim-ReSET's energy balance in W/m2. H is what remains.
type Balance struct{ Rn, G, LECanopy, LESoil float64 }

// Fraction is the evaporative fraction. The potential rate is all the available energy, so the water
// stress is one less this.
func (b Balance) Fraction() float64 {
	if !(b.Rn > b.G) {
		return math.NaN()
	}
	return physics.Clamp((b.LECanopy+b.LESoil)/(b.Rn-b.G), 0, 1)
}

// SimReSET scales the sensible heat of soil and canopy from that of the driest soil, which shares their
// wind, so that no wind is needed (Sun et al. 2009). It takes the wet corner for the air, and only the
// radiation from sky. The canopy is at the air's temperature until the soil has become dry.
func (l *Limits) SimReSET(sky *Sky, canopyHeightM float64) Balance {
	net := func(albedo, emissivity, surfaceK float64) float64 {
		return max(0, physics.NetRadiationWm2(sky.ShortwaveWm2, sky.LongwaveWm2, albedo, emissivity, surfaceK))
	}
	cover := physics.Clamp(l.cover, 1e-3, 1-1e-3)
	lstK := max(l.lstK, l.wetK)
	soilK := min(l.drySoilK, (lstK-cover*l.wetK)/(1-cover))
	canopyK := (lstK - (1-cover)*soilK) / cover
	// The reference is no brighter than the pixel, so that any soil at its temperature is dry.
	heatPerK := (1 - soilGroundShare) * net(min(l.soilAlbedo, l.albedo), physics.SoilEmissivity, l.drySoilK) / (l.drySoilK - l.wetK)

	soil := (1 - cover) * net(l.albedo, physics.SoilEmissivity, soilK)
	canopy := cover * net(l.albedo, physics.LeafEmissivity, canopyK)
	return Balance{
		Rn: soil + canopy, G: soilGroundShare*soil + canopyGroundShare*canopy,
		LESoil:   max(0, (1-soilGroundShare)*soil-(1-cover)*heatPerK*(soilK-l.wetK)),
		LECanopy: max(0, (1-canopyGroundShare)*canopy-cover*heatPerK*(canopyK-l.wetK)*canopyOverSoil(canopyHeightM)),
	}
}

// canopyOverSoil is the ratio of their neutral conductances for heat under one wind at the top of the surface layer.
func canopyOverSoil(heightM float64) float64 {
	const topM = 100
	resistance := func(displacementM, roughnessM, heatRoughnessM float64) float64 {
		return math.Log((topM-displacementM)/roughnessM) * math.Log((airHeightM+heightM-displacementM)/heatRoughnessM)
	}
	heightM = physics.Clamp(heightM, 0.05, 50)
	return resistance(0, DrySoil.roughnessM, DrySoil.heatRoughnessM) / resistance(2*heightM/3, 0.123*heightM, 0.0123*heightM)
}

// SimReSETDailyMM is ET in mm/day from the 24-hour mean net radiation, with the G of Sun et al. (2010),
// Eq. 4. That is a midday ratio, so the result runs low, as the paper's did.
func SimReSETDailyMM(fraction, netWm2, cover float64) float64 {
	return DailyETMM(fraction, netWm2, netWm2*physics.GroundShareSun(cover))
}
