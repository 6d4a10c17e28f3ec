package model

import (
	"etd/internal/science/physics"
)

// PMMu2007 is the first MOD16 algorithm (Mu et al. 2007), as Sun et al. (2013) give it in Eq. 1-11.
// It takes the daylight hours only, with G = 0.
type PMMu2007 struct {
	BoundarySM float64 // resistance to convective transfer, and the soil's total resistance
	BetaPa     float64 // how fast dry air shuts off the soil
}

// DefaultPMMu2007 has the constants of Sun et al. (2013).
func DefaultPMMu2007() PMMu2007 { return PMMu2007{BoundarySM: 107, BetaPa: 100} }

// minOpening is what remains of the stomata's conductance under stress.
const minOpening = 0.1

// Daily gives the day's ET. minimumC is the night's lowest air temperature.
func (m *PMMu2007) Daily(v Vegetation, day *Period, minimumC float64) Daily {
	return m.withWarmth(v, day, max(minOpening, v.Biome.warmth(minimumC)))
}

func (m *PMMu2007) withWarmth(v Vegetation, day *Period, warmth float64) Daily {
	canopyMM, unstressedMM := transpire(v, day, m.BoundarySM, warmth)
	wetMM := evaporate(v, day, m.BoundarySM, 0, m.BoundarySM)
	return Daily{Parts{canopyMM, wetMM * dampness(&day.Air, m.BetaPa)}, unstressedMM + wetMM}
}

// transpire is Eq. 5-6, with and without the stress of dry air.
func transpire(v Vegetation, day *Period, boundarySM, warmth float64) (actualMM, unstressedMM float64) {
	airSM := withRadiation(&day.Air, boundarySM)
	openMS := v.Biome.StomataMS * warmth * v.LAI
	moistness := max(minOpening, v.Biome.moistness(100*day.Air.DeficitHPa()))
	mm := func(conductanceMS float64) float64 {
		return day.mm(max(0, v.Cover*day.Air.PenmanMonteith(day.NetWm2, airSM, 1/conductanceMS)))
	}
	return mm(openMS * moistness), mm(openMS)
}

// evaporate is the Penman-Monteith part of Eq. 11 and 12. G is groundShare of the soil's net radiation.
func evaporate(v Vegetation, day *Period, boundarySM, groundShare, soilSM float64) float64 {
	airSM := withRadiation(&day.Air, boundarySM)
	return day.mm(max(0, (1-v.Cover)*day.Air.PenmanMonteith((1-groundShare)*day.NetWm2, airSM, soilSM)))
}

// withRadiation puts the resistance to radiative transfer beside a convective one (Eq. 9-10, where the
// printed fourth power should be a cube).
func withRadiation(air *physics.Air, convectiveSM float64) float64 {
	radiativeSM := air.RhoCp / (4 * physics.Sigma * air.TempK * air.TempK * air.TempK)
	return convectiveSM * radiativeSM / (convectiveSM + radiativeSM)
}

// CoverFromScaledNDVI is the Fv of Sun et al. (2013), Eq. 2.
func CoverFromScaledNDVI(ndvi float64) float64 { return physics.Clamp((ndvi-0.05)/0.9, 0, 1) }
