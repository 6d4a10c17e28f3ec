package cell

import (
	"math"

	"etd/internal/science/model"
	"etd/internal/science/physics"
)

// weatherModel runs a Penman-Monteith model, which needs air temperature and humidity but no clear sky
// and no memory.
type weatherModel struct {
	daily    func(*day) model.Daily
	settings []parameter
}

func (m *weatherModel) parameters() []parameter { return m.settings }

func (m *weatherModel) observe(d *day, _ observation) estimate {
	if !d.hasHumidity {
		return noEstimate
	}
	return estimateOf(m.daily(d))
}

func (m *weatherModel) settle(_ *settling, observed estimate, _ []float32) (estimate, quality) {
	return observed, 0
}

// vegetation has the cover of Sun et al. (2013) where there is an NDVI.
func (d *day) vegetation() model.Vegetation {
	return model.Vegetation{Biome: d.biome, LAI: d.greenLAI, Cover: physics.Or(model.CoverFromScaledNDVI(d.ndvi), d.cover)}
}

func mu2007Parameters(m *model.PMMu2007) []parameter {
	return []parameter{number("boundary_resistance", &m.BoundarySM, 10, 500), number("beta", &m.BetaPa, 50, 2000)}
}

func mu2007Entry() entry {
	m := model.DefaultPMMu2007()
	daily := func(d *day) model.Daily { return m.Daily(d.vegetation(), &d.light, d.airC.lowest()) }
	return entry{
		name: "pm_mu2007", title: "PM-Mu2007", observed: true, hasParts: true,
		method: &weatherModel{daily, mu2007Parameters(&m)},
	}
}

func yuanEntry() entry {
	m := model.DefaultPMYuan()
	daily := func(d *day) model.Daily { return m.Daily(d.vegetation(), &d.light) }
	settings := append(mu2007Parameters(&m.PMMu2007),
		number("optimum_temperature", &m.OptimumC, 5, 40),
		number("stomatal_conductance", &m.Biome.StomataMS, 0.0005, 0.02),
		number("vpd_open", &m.Biome.DeficitOpenPa, 0, 1500),
		number("vpd_close", &m.Biome.DeficitClosePa, 2000, 8000))
	return entry{name: "pm_yuan", title: "PM-Yuan", observed: true, hasParts: true, method: &weatherModel{daily, settings}}
}

func mu2011Entry() entry {
	m := model.DefaultPMMu2011()
	daily := func(d *day) model.Daily {
		v := model.Vegetation{Biome: d.biome, LAI: d.greenLAI, Cover: d.fapar}
		return m.Daily(v, &d.light, &d.dark, d.airC.lowest(), d.annualAirC())
	}
	settings := []parameter{
		number("beta", &m.BetaPa, 50, 2000),
		number("soil_resistance_min", &m.SoilMinSM, 10, 500),
		number("soil_resistance_max", &m.SoilMaxSM, 10, 500),
		number("cuticle_conductance", &m.CuticleMS, 0, 0.001),
	}
	return entry{name: "pm_mu2011", title: "PM-Mu2011", observed: true, hasParts: true, method: &weatherModel{daily, settings}}
}

// annualAirC is the zonal mean temperature at the cell's height. PM-Mu2011 asks only whether the year's
// mean is tropical, temperate or polar, and one day cannot tell.
func (d *day) annualAirC() float64 {
	const lapseKPerHPa = 0.055
	sinLat := math.Sin(d.latDeg * physics.RadPerDeg)
	return 29 - 42*sinLat*sinLat - lapseKPerHPa*(1013-d.pressureHPa)
}
