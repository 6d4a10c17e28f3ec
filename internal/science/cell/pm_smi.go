package cell

import (
	"math"

	"etd/internal/science/contextual"
	"etd/internal/science/model"
	"etd/internal/science/physics"
)

// pmSMI keeps the soil moisture index apart from the weather's terms, so that the index can come from a
// window after the cell is observed, and can be carried across cloud.
type pmSMI struct {
	model.PMSMI
	windowing
}

func pmSMIEntry() entry {
	m := &pmSMI{model.DefaultPMSMI(), defaultWindowing()}
	return entry{
		name: "pm_smi", title: "PM-SMI", thermal: true, hasParts: true, method: m, tuned: &m.PMSMI,
		shared: append([]column{colSMI, colSMICanopy, colSMIUnstressed, colSMIOpenSoil, colSMIHalving}, noonColumns...),
		states: []string{"date", "index"},
	}
}

func (m *pmSMI) parameters() []parameter {
	return append(m.windowing.parameters(),
		number("boundary_resistance", &m.BoundarySM, 10, 500),
		number("dry_soil", &m.DrySoil, 4, 12),
		number("wetting", &m.Wetting, 1, 12),
		number("ground_ratio", &m.GroundShare, 0, 0.6))
}

// observe takes both edges from theory: the dry one from the energy balance and the wet one at the air's
// temperature. That stands at a site; on the grid, compare replaces it.
func (m *pmSMI) observe(d *day, seen observation) estimate {
	d.observeNoon(seen)
	if !d.hasHumidity {
		return noEstimate
	}
	terms := m.Prepare(d.vegetation(), &d.light, d.airC.lowest())
	seen[colSMICanopy], seen[colSMIUnstressed] = terms.CanopyMM, terms.UnstressedCanopyMM
	seen[colSMIOpenSoil], seen[colSMIHalving] = terms.OpenSoilMM, terms.HalvingSM
	if !math.IsNaN(seen[colNoonLST]) {
		sky, airK := seen.noonSky(), d.noon.Air.TempK
		soilK := contextual.DrySoil.TemperatureK(&sky, airK, d.surface.Albedo)
		canopyK := contextual.DryCanopy.TemperatureK(&sky, airK, d.surface.Albedo)
		seen[colSMI] = contextual.Wetness(seen[colNoonLST]+physics.ZeroCelsiusK, soilK+(canopyK-soilK)*d.cover, airK)
	}
	return noEstimate
}

func (m *pmSMI) compare(limits *contextual.Limits, seen observation, _ column) bool {
	sky := seen.noonSky()
	seen[colSMI] = limits.SoilMoisture(&sky)
	return !math.IsNaN(seen[colSMI])
}

func (m *pmSMI) settle(s *settling, _ estimate, state []float32) (estimate, quality) {
	seen := s.seen
	terms := model.SMIDay{
		CanopyMM: seen[colSMICanopy], UnstressedCanopyMM: seen[colSMIUnstressed],
		OpenSoilMM: seen[colSMIOpenSoil], HalvingSM: seen[colSMIHalving],
	}
	if !math.IsNaN(seen[colSMI]) {
		state[0], state[1] = s.today, float32(seen[colSMI])
		return estimateOf(m.Daily(terms, seen[colSMI])), 0
	}
	if !s.recent(state[0]) {
		return noEstimate, 0
	}
	return estimateOf(m.Daily(terms, float64(state[1]))), gapFilled
}
