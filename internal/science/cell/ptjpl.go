package cell

import (
	"fmt"
	"math"

	"etd/internal/science/model"
	"etd/internal/science/physics"
)

// ptjpl settles PT-JPL-daily, whose constraints compare today with the cell's own seasons. The paper
// takes their extremes from the whole record; here they are learnt as the days go by.
type ptjpl struct {
	model.PTJPL
	moisture   column // ATI, air humidity or soil water
	vegetation string
	dry, wet   float64 // the first guess at the range of ATI or soil water
}

// The states of ptjpl. The version with air humidity has only the first.
const (
	ptjplMaxFAPAR = iota
	ptjplDry
	ptjplWet
	ptjplDate
	ptjplMoisture
)

func ptjplEntry(name, title string, moisture column) entry {
	m := &ptjpl{PTJPL: model.DefaultPTJPL(), moisture: moisture, vegetation: "lai"}
	states := []string{"max_fapar", "dry", "wet", "date", "moisture"}
	switch moisture {
	case colATI:
		m.dry, m.wet = 0.035, 0.08
	case colSoilWater:
		m.dry, m.wet = 0.1, 0.25
	default:
		states = states[:1]
	}
	return entry{
		name: name, title: title, method: m, hasParts: true, states: states, thermal: moisture == colATI, settlesOnly: moisture != colDampness,
		shared: []column{colAir, colEquilibrium, colLAI, colFAPAR, colNDVI, moisture},
	}
}

func (m *ptjpl) parameters() []parameter {
	shared := []parameter{
		number("alpha", &m.Alpha, 0.5, 2.5),
		number("optimum_temperature", &m.OptimumC, 5, 40),
		choice("vegetation", &m.vegetation, "lai", "ndvi"),
	}
	if m.moisture == colDampness {
		return append(shared, number("beta", &m.BetaKPa, 0.05, 5))
	}
	return append(shared, number("dry", &m.dry, 0, 1), number("wet", &m.wet, 0, 1))
}

func (m *ptjpl) observe(d *day, seen observation) estimate {
	if m.moisture == colDampness && d.hasHumidity {
		noon := d.newAir(d.airC.at(d.sky.NoonHour), d.vapourHPa.at(d.sky.NoonHour))
		seen[colDampness] = m.SoilMoistureFromHumidity(&noon)
	}
	return noEstimate
}

func (m *ptjpl) settle(s *settling, _ estimate, state []float32) (estimate, quality) {
	seen := s.seen
	in := model.PTJPLDay{
		NetWm2: seen[colRn], GroundWm2: seen[colG], AirC: seen[colAir], Equilibrium: seen[colEquilibrium],
		LAI: seen[colLAI], FAPAR: seen[colFAPAR],
	}
	if m.vegetation == "ndvi" {
		in.LAI, in.FAPAR = model.LAIFromCover(model.CoverFromNDVI(seen[colNDVI])), model.FAPARFromNDVI(seen[colNDVI])
	}
	if math.IsNaN(in.LAI) {
		return noEstimate, 0
	}
	in.MaxFAPAR = learnMaxFAPAR(&state[ptjplMaxFAPAR], in.FAPAR)
	var q quality
	in.SoilMoisture = seen[m.moisture]
	if m.moisture != colDampness {
		in.SoilMoisture, q = m.soilMoisture(s, seen[m.moisture], state)
	}
	if m.moisture == colATI && math.IsNaN(in.SoilMoisture) {
		in.SoilMoisture, q = model.CoverFromLAI(in.LAI), moistureAssumed
	}
	return estimateOf(m.Daily(in)), q
}

// learnMaxFAPAR follows a new high at once and forgets an old one over about four years. It starts from
// a half-closed canopy, so that a first day in the dry season is not taken for the year's best.
func learnMaxFAPAR(state *float32, fapar float64) float64 {
	const firstGuess, memoryDays = 0.5, 1500
	top := physics.Or(float64(*state), firstGuess)
	top = max(fapar, top+(fapar-top)/memoryDays)
	*state = float32(top)
	return top
}

// soilMoisture places today's ATI or soil water in the cell's range, or carries the last day that had one.
func (m *ptjpl) soilMoisture(s *settling, value float64, state []float32) (float64, quality) {
	if math.IsNaN(value) {
		if !s.recent(state[ptjplDate]) {
			return math.NaN(), 0
		}
		return float64(state[ptjplMoisture]), gapFilled
	}
	dry, wet := m.learnRange(value, physics.Or(float64(state[ptjplDry]), m.dry), physics.Or(float64(state[ptjplWet]), m.wet))
	moisture := model.SoilMoistureInRange(value, dry, wet)
	if m.moisture == colATI && s.today-state[ptjplDate] == 1 {
		// The paper smooths ATI with the days before and after; only the first is known yet.
		moisture = (moisture + float64(state[ptjplMoisture])) / 2
	}
	state[ptjplDry], state[ptjplWet] = float32(dry), float32(wet)
	state[ptjplDate], state[ptjplMoisture] = s.today, float32(moisture)
	return moisture, 0
}

// learnRange moves each end quickly towards a value beyond it and slowly towards one within, so that the
// ends follow the seasons' extremes but no single day sets them.
func (m *ptjpl) learnRange(value, dry, wet float64) (newDry, newWet float64) {
	const outward, inward = 0.2, 0.004
	follow := func(end float64, beyond bool) float64 {
		if beyond {
			return end + outward*(value-end)
		}
		return end + inward*(value-end)
	}
	dry, wet = follow(dry, value < dry), follow(wet, value > wet)
	if m.moisture == colSoilWater {
		const leastSpan = 0.05
		return dry, max(wet, dry+leastSpan)
	}
	// ATI has an absolute meaning too: a desert's best day is not wet, nor a rain forest's worst day dry.
	span := m.wet - m.dry
	return physics.Clamp(dry, m.dry-span/10, m.dry+span/2), physics.Clamp(wet, m.wet-span/4, m.wet+3*span)
}

func (m *ptjpl) check() error {
	if m.moisture != colDampness && m.dry >= m.wet {
		return fmt.Errorf("dry (%g) must be less than wet (%g)", m.dry, m.wet)
	}
	return nil
}
