package model

import (
	"math"

	"etd/internal/science/physics"
)

// PMMu2011 is the MOD16 algorithm of Mu et al. (2011): wet leaves, transpiration and soil, by day and by night.
type PMMu2011 struct {
	BetaPa               float64 // how fast dry air shuts off the soil
	SoilMinSM, SoilMaxSM float64 // the soil's boundary resistance in moist and in dry air
	CuticleMS            float64
}

// DefaultPMMu2011 has the constants of Collection 5.1.
func DefaultPMMu2011() PMMu2011 {
	return PMMu2011{BetaPa: 250, SoilMinSM: 60, SoilMaxSM: 95, CuticleMS: 1e-5}
}

// Daily gives the day's ET. minimumC is the night's lowest air temperature, and annualC the year's mean,
// which decides whether the soil takes up heat.
func (m *PMMu2011) Daily(v Vegetation, day, night *Period, minimumC, annualC float64) Daily {
	dayG, nightG := mod16Ground(v.Biome, day, night, annualC)
	light, dark := m.fluxes(v, day, dayG, v.Biome.warmth(minimumC)), m.fluxes(v, night, nightG, 0)
	return Daily{
		Parts{
			day.mm(light.transpired) + night.mm(dark.transpired),
			day.mm(light.wetLeaves+light.soil) + night.mm(dark.wetLeaves+dark.soil),
		},
		day.mm(light.potential) + night.mm(dark.potential),
	}
}

func mod16Ground(b *Biome, day, night *Period, annualC float64) (dayWm2, nightWm2 float64) {
	if annualC >= b.ColdCloseC && annualC < 25 && day.Air.TempK-night.Air.TempK >= 5 {
		flux := func(p *Period) float64 {
			g := 4.73*(p.Air.TempK-physics.ZeroCelsiusK) - 20.87
			if math.Abs(g) > 0.39*math.Abs(p.NetWm2) {
				return 0.39 * p.NetWm2
			}
			return g
		}
		dayWm2, nightWm2 = flux(day), flux(night)
	}
	if day.NetWm2 > 0 && night.NetWm2-nightWm2 < -0.5*day.NetWm2 {
		nightWm2 = night.NetWm2 + 0.5*day.NetWm2
	}
	return dayWm2, nightWm2
}

type mod16Fluxes struct{ wetLeaves, transpired, soil, potential float64 }

// fluxes works out one period. warmth is 0 at night, when the stomata are shut.
func (m *PMMu2011) fluxes(v Vegetation, p *Period, groundWm2, warmth float64) mod16Fluxes {
	air, b := mod16Air(&p.Air), v.Biome
	wet := 0.0
	if humidity := air.Humidity(); humidity >= 0.7 {
		wet = fourth(humidity)
	}
	// Diffusion quickens in warm, thin air.
	thickness := air.PressureHPa / 1013 * math.Exp(1.75*math.Log(293.15/air.TempK))
	moistness := b.moistness(100 * air.DeficitHPa())
	// MOD16's resistances to vapour are totals: they include the aerodynamic one.
	total := func(availableWm2, heatSM, vapourSM float64) float64 {
		airSM := withRadiation(&air, heatSM)
		return max(0, air.PenmanMonteith(availableWm2, airSM, vapourSM-airSM))
	}

	var f mod16Fluxes
	if leafSM := 1 / (b.LeafBoundaryMS * v.LAI * wet); !math.IsInf(leafSM, 0) {
		f.wetLeaves = wet * v.Cover * total(p.NetWm2, leafSM, leafSM)
	}
	transpired := func(opening float64) float64 {
		stomataMS := (b.StomataMS*opening + m.CuticleMS) * thickness
		canopyMS := v.LAI * (1 - wet) * b.LeafBoundaryMS * stomataMS / (b.LeafBoundaryMS + stomataMS)
		return (1 - wet) * v.Cover * air.PenmanMonteith(max(0, p.NetWm2), withRadiation(&air, 1/b.LeafBoundaryMS), 1/canopyMS)
	}
	f.transpired = transpired(warmth * moistness)
	soilSM := (m.SoilMaxSM - (m.SoilMaxSM-m.SoilMinSM)*moistness) * thickness
	wetSoil := (1 - v.Cover) * total(p.NetWm2-groundWm2, soilSM, soilSM)
	f.soil = wetSoil * (wet + (1-wet)*dampness(&air, m.BetaPa))
	f.potential = f.wetLeaves + transpired(warmth) + wetSoil
	return f
}

// mod16Air swaps in MOD16's own formulas for the properties of air, which differ from ours by up to 1%.
func mod16Air(standard *physics.Air) physics.Air {
	air := *standard
	tempC := air.TempK - physics.ZeroCelsiusK
	air.Cp = 1013
	air.RhoCp = air.Cp * (0.348444*air.PressureHPa - 100*air.Humidity()*(0.00252*tempC-0.020582)) / air.TempK
	air.GammaHPaK = air.Cp * air.PressureHPa / (0.622 * air.LatentJKg)
	air.SlopeHPaK = 17.38 * 239 * air.SaturationHPa / ((239 + tempC) * (239 + tempC))
	return air
}
