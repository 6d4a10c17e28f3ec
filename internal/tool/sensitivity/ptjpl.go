package sensitivity

import (
	"errors"
	"math"

	"etd/internal/science/model"
	"etd/internal/science/physics"
)

// PTJPLMeans are a period's mean inputs to PT-JPL-daily.
type PTJPLMeans struct {
	AirC, PressureHPa float64
	NetWm2, GroundWm2 float64
	NDVI, MaxNDVI     float64
	SoilMoisture      float64 // fSM
}

// NewPTJPL is PT-JPL-daily with vegetation from NDVI, and the factors and ranges of García et al. (2013), Table 3.
// The factor ft multiplies the temperature constraint.
func NewPTJPL(period string, days int, means PTJPLMeans) *Case {
	defaults := model.DefaultPTJPL()
	c := &Case{period: period, days: days}
	c.factors = []factor{
		newFactor("ta", means.AirC, percent(10)).within(-70, 60),
		newFactor("rn", means.NetWm2, percent(10)),
		newFactor("g", means.GroundWm2, percent(10)),
		newFactor("ft", 1, percent(25)).within(0, 2),
		newFactor("fsm", means.SoilMoisture, percent(25)).within(0, 1),
		newFactor("ndvi", means.NDVI, percent(10)).within(-1, 1),
		newFactor("m1", 1.29, between(1.16, 1.42)),
		newFactor("b1", -0.032, between(-0.039, -0.025)),
		newFactor("m2", 1.05, between(0.9, 1.2)),
		newFactor("b2", -0.05, between(-0.06, -0.04)),
		newFactor("k_rn", 0.45, between(0.3, 0.6)).within(0, 2),
		newFactor("k_par", 0.45, between(0.3, 0.6)).within(0.05, 2),
	}
	tabled := len(c.factors)
	c.parameter = func(name string, r Range) (factor, error) {
		switch name {
		case "alpha":
			return newFactor(name, defaults.Alpha, r), nil
		case "optimum_temperature":
			return newFactor(name, defaults.OptimumC, r), nil
		}
		return factor{}, errors.New("the parameters are alpha and optimum_temperature")
	}
	c.et = func(v []float64) float64 {
		m := defaults
		for i, f := range c.factors[tabled:] {
			if f.name == "alpha" {
				m.Alpha = v[tabled+i]
			} else {
				m.OptimumC = v[tabled+i]
			}
		}
		airC, net, ground, ft, fsm, ndvi, m1, b1, m2, b2, kRn, kPAR := v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7], v[8], v[9], v[10], v[11]
		absorbed, mostAbsorbed := physics.Clamp(m1*ndvi+b1, 0, 1), physics.Clamp(m1*means.MaxNDVI+b1, 0, 1)
		intercepted := physics.Clamp(m2*ndvi+b2, 0, 0.97)
		parts := ptjplParts(&m, airC, means.PressureHPa, net, ground, math.Pow(1-intercepted, kRn/kPAR))
		return ft*ratio(absorbed, intercepted)*ratio(absorbed, mostAbsorbed)*parts.CanopyMM + fsm*parts.SoilMM
	}
	return c
}

// ptjplParts is the model's ET from a wet soil and a fully green canopy. The model's own extinction coefficients
// are fixed, so it is given the LAI at which the wanted share of net radiation reaches the soil.
func ptjplParts(m *model.PTJPL, airC, pressureHPa, netWm2, groundWm2, soilShare float64) model.Parts {
	air := physics.NewAir(airC+physics.ZeroCelsiusK, physics.SaturationHPa(airC)/2, pressureHPa)
	return m.Daily(model.PTJPLDay{
		NetWm2: netWm2, GroundWm2: groundWm2, AirC: airC, Equilibrium: air.Equilibrium(),
		LAI: math.Log(soilShare) / math.Log(model.SoilNetShare(1)), FAPAR: 1, MaxFAPAR: 1, SoilMoisture: 1,
	}).Parts
}

// WetSoilMM is the evaporation that fSM is a share of, with the model's own constants.
func (m PTJPLMeans) WetSoilMM() float64 {
	defaults := model.DefaultPTJPL()
	soilShare := model.SoilNetShare(model.LAIFromCover(model.CoverFromNDVI(m.NDVI)))
	return ptjplParts(&defaults, m.AirC, m.PressureHPa, m.NetWm2, m.GroundWm2, soilShare).SoilMM
}

// ratio is held within 0 and 1, and is 0 of nothing.
func ratio(part, whole float64) float64 { return model.SoilMoistureInRange(part, 0, whole) }
