package cell

import (
	"math"
	"slices"

	"etd/internal/base/variable"
	"etd/internal/science/model"
	"etd/internal/science/physics"
)

// An output is a published variable, and where its value comes from.
type output struct {
	variable.Info
	value func(*settling) float64
}

func quantity(name, units string, decimals int, longName string, value func(*settling) float64) output {
	return output{variable.Info{Name: name, Units: units, LongName: longName, Decimals: decimals}, value}
}

func depth(name, longName string, value func(*settling) float64) output {
	return quantity(name, "mm day-1", 2, longName, value)
}

func asObserved(c column) func(*settling) float64 {
	return func(s *settling) float64 { return s.seen[c] }
}

// listOutputs declares the variables, in the order that they are published.
func (e *Engine) listOutputs() []output {
	var models, details []output
	for i, m := range e.models {
		if !m.published {
			continue
		}
		models = append(models, depth("et_"+m.name, "evapotranspiration by "+m.title, func(s *settling) float64 { return s.estimates[i].et }))
		if e.details {
			details = append(details, detailsOf(m, i)...)
		}
	}
	return slices.Concat([]output{
		depth("et", "evapotranspiration, from the ensemble and the water balance", func(s *settling) float64 { return s.et.et }),
		depth("et_spread", "uncertainty of et: it is within this of the truth on two days in three", func(s *settling) float64 { return s.spread }),
		depth("transpiration", "transpiration", func(s *settling) float64 { return s.et.transpiration }),
		depth("evaporation", "evaporation from soil and wet leaves", func(s *settling) float64 { return s.et.et - s.et.transpiration }),
	}, models, []output{
		depth("et0", "reference evapotranspiration (Makkink)", asObserved(colET0)),
		quantity("dryness_index", "1", 3, "dryness index, 1 - et/et0", (*settling).dryness),
		quantity("fpet", "1", 3, "actual over potential ET by ALEXI, clear mornings only", asObserved(colFPET)),
		quantity("lst_min", "degC", 2, "night minimum of land surface temperature", asObserved(colLSTMin)),
		quantity("lst_max", "degC", 2, "day maximum of land surface temperature", asObserved(colLSTMax)),
		quantity("lst_rise", "K", 2, "morning rise of land surface temperature", asObserved(colLSTRise)),
		quantity("ati", "K-1", 4, "apparent thermal inertia", asObserved(colATI)),
		quantity("rn", "W m-2", 1, "net radiation, 24-hour mean", asObserved(colRn)),
		quantity("g", "W m-2", 1, "ground heat flux, 24-hour mean", asObserved(colG)),
		quantity("sw", "W m-2", 1, "incoming shortwave, 24-hour mean", asObserved(colShortwave)),
		quantity("days_since_clear", "1", 0, "days since the last thermal retrieval on a clear morning", func(s *settling) float64 { return s.daysSinceClear }),
		{
			variable.Info{Name: "quality", Units: "1", LongName: "what was filled, assumed or failed", Flags: qualityFlags},
			func(s *settling) float64 { return float64(s.quality) },
		},
		quantity("rain", "mm day-1", 1, "rain, as it was used", func(s *settling) float64 { return s.ground.RainMM }),
		depth("et_balance", "evapotranspiration by the water balance", func(s *settling) float64 { return s.balanceMM }),
		quantity("root_water", "1", 3, "share of the root zone's available water that is left", func(s *settling) float64 { return s.rootWater }),
	}, details)
}

func detailsOf(m running, i int) []output {
	details := []output{quantity("stress_"+m.name, "1", 2, "water stress by "+m.title,
		func(s *settling) float64 { return model.Stress(s.estimates[i].et, s.estimates[i].potential) })}
	if !m.hasParts {
		return details
	}
	return append(details,
		depth("transpiration_"+m.name, "transpiration by "+m.title, func(s *settling) float64 { return s.estimates[i].transpiration }),
		depth("evaporation_"+m.name, "evaporation by "+m.title, func(s *settling) float64 { return s.estimates[i].et - s.estimates[i].transpiration }))
}

func (s *settling) dryness() float64 {
	if s.quality&snow != 0 { // what it lacks is energy, not water
		return math.NaN()
	}
	return physics.DrynessIndex(s.et.et, s.seen[colET0])
}

// Variables describes what Settle gives, in order.
func (e *Engine) Variables() (variables []variable.Info) {
	for _, o := range e.outputs {
		variables = append(variables, o.Info)
	}
	return variables
}
