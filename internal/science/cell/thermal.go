package cell

import (
	"math"

	"etd/internal/science/model"
	"etd/internal/science/physics"
)

const (
	// maxCarryDays is how long a retrieval stands in for the cloudy days after it.
	maxCarryDays = 30
	// maxDrainDays is how long ALEXI's pools dry after a clear morning. They get no rain, and a longer
	// spell of cloud is more likely a rainy season than a drought.
	maxDrainDays = 7
	// maxOverReference bounds a day's ET as a multiple of et0.
	maxOverReference = 1.6
)

// retrievals adds up a thermal model's instants.
type retrievals struct {
	sum          estimate // W/m2
	shortwaveWm2 float64
}

func (r *retrievals) add(d *day, f model.Fluxes, at *model.Instant) {
	if f.Status != model.OK {
		d.flag(f.Status)
		return
	}
	r.sum = estimate{r.sum.et + f.LE, r.sum.transpiration + f.LECanopy, r.sum.potential + f.PotentialLE}
	r.shortwaveWm2 += at.ShortwaveWm2
}

// flag notes why a retrieval failed.
func (d *day) flag(status model.Status) {
	switch status {
	case model.NoSun:
		d.quality |= lowSun
	case model.ColdSurface:
		d.quality |= coldSurface
	default:
		d.quality |= noSolution
	}
}

// daily holds LE in proportion to sunshine through the day, as ALEXI does.
func (r *retrievals) daily(d *day) estimate {
	if r.shortwaveWm2 == 0 {
		return noEstimate
	}
	e := r.sum.times(d.shortwaveWm2 / r.shortwaveWm2 * physics.MMPerWm2Day)
	if most := maxOverReference * d.et0MM; e.et > most {
		e = e.times(most / e.et)
	}
	return e
}

// carried settles a thermal model by holding its last ratio to et0 across cloud.
type carried struct{}

// potentialState comes last, and is kept only when the details are published.
const potentialState = "potential"

var carriedStates = []string{"date", "et", "transpiration", potentialState}

func (carried) settle(s *settling, observed estimate, state []float32) (estimate, quality) {
	et0 := s.seen[colET0]
	if observed.known() {
		if et0 > 0 {
			ratio := observed.times(1 / et0)
			copy(state, []float32{s.today, float32(ratio.et), float32(ratio.transpiration), float32(ratio.potential)})
		}
		return observed, 0
	}
	if !s.recent(state[0]) || s.quality&snow != 0 { // et0 is that of grass, and knows nothing of the snow's albedo
		return noEstimate, 0
	}
	ratio := estimate{float64(state[1]), float64(state[2]), math.NaN()}
	if len(state) == len(carriedStates) {
		ratio.potential = float64(state[3])
	}
	return ratio.times(et0), gapFilled
}

// middayModel runs a model of one instant on each clear look around noon.
type middayModel struct {
	carried
	fluxes   func(*model.Surface, *model.Instant) model.Fluxes
	settings []parameter
}

func (m *middayModel) parameters() []parameter { return m.settings }

func (m *middayModel) observe(d *day, _ observation) estimate {
	var r retrievals
	for i := range d.middays {
		r.add(d, m.fluxes(&d.surface, &d.midday[i]), &d.midday[i])
	}
	return r.daily(d)
}

func tsebEntry(name, title string, network func(*model.TSEB, *model.Surface, *model.Instant) model.Fluxes) entry {
	m := model.DefaultTSEB()
	fluxes := func(s *model.Surface, at *model.Instant) model.Fluxes { return network(&m, s, at) }
	return entry{
		name: name, title: title, observed: true, thermal: true, hasParts: true, states: carriedStates,
		method: &middayModel{fluxes: fluxes, settings: twoSourceParameters(&m.TwoSource)}, tuned: &m,
	}
}

func sebsEntry() entry {
	m := model.DefaultSEBS()
	settings := append(groundParameters(&m.Ground),
		number("leaf_transfer", &m.LeafTransfer, 0.005, 0.15), number("soil_roughness", &m.SoilRoughnessM, 0.001, 0.05))
	return entry{
		name: "sebs", title: "SEBS", observed: true, thermal: true, states: carriedStates,
		method: &middayModel{fluxes: m.Fluxes, settings: settings}, tuned: &m,
	}
}

type dtd struct {
	carried
	model.DTD
}

func dtdEntry() entry {
	return entry{name: "dtd", title: "DTD", observed: true, thermal: true, hasParts: true, states: carriedStates, method: &dtd{DTD: model.DefaultDTD()}}
}

func (m *dtd) parameters() []parameter { return twoSourceParameters(&m.TwoSource) }

func (m *dtd) observe(d *day, _ observation) estimate {
	var r retrievals
	if d.clearMorning && d.hasAir {
		r.add(d, m.Fluxes(&d.surface, &d.early, &d.late), &d.late)
	}
	return r.daily(d)
}

// alexiName is that of the one model that always runs.
const alexiName = "alexi"

type alexi struct{ model.ALEXI }

func alexiEntry() entry {
	return entry{
		name: alexiName, title: "ALEXI", observed: true, thermal: true, hasParts: true, method: &alexi{model.DefaultALEXI()},
		shared: []column{colPotentialCanopy, colPotentialSoil}, states: []string{"date", "root", "surface"},
	}
}

func (m *alexi) parameters() []parameter {
	return append(twoSourceParameters(&m.TwoSource),
		number("lapse_rate", &m.LapseKPerM, 0.001, 0.03),
		number("surface_pool", &m.SurfacePoolMM, 1, 50),
		number("root_pool", &m.RootPoolMM, 20, 1000))
}

func (m *alexi) observe(d *day, seen observation) estimate {
	potential := m.Potential(&d.surface, &d.meanAir, d.gainWm2, d.sky.SinSin+d.sky.CosCos)
	seen[colPotentialCanopy], seen[colPotentialSoil] = potential.CanopyMM, potential.SoilMM
	if !d.clearMorning {
		return noEstimate
	}
	var r retrievals
	f := m.Fluxes(&d.surface, &d.early, &d.late, d.lapseKPerM)
	r.add(d, f, &d.late)
	// Below this potential rate, the ratio is mostly the error of H.
	const minPotentialWm2, maxFPET = 30, 1.5
	if f.PotentialLE < minPotentialWm2 {
		d.quality |= lowSun
		return noEstimate
	}
	seen[colFPET] = min(f.LE/f.PotentialLE, maxFPET)
	return r.daily(d)
}

// settle reads the moisture pools from a clear day, and ET from the pools on a cloudy one.
func (m *alexi) settle(s *settling, observed estimate, state []float32) (estimate, quality) {
	potential := model.Parts{CanopyMM: s.seen[colPotentialCanopy], SoilMM: s.seen[colPotentialSoil]}
	pools, filled := model.Pools{Root: float64(state[1]), Surface: float64(state[2])}, quality(0)
	et := model.Parts{CanopyMM: observed.transpiration, SoilMM: observed.et - observed.transpiration}
	switch {
	case math.IsNaN(potential.TotalMM()):
		return observed, 0
	case observed.known():
		pools, state[0] = model.PoolsFrom(et, potential), s.today
	case s.recent(state[0]):
		et, filled = pools.ET(potential), gapFilled
		observed = estimateOf(model.Daily{Parts: et, PotentialMM: potential.TotalMM()})
	default:
		return noEstimate, 0
	}
	if s.today-state[0] < maxDrainDays {
		pools = m.Drain(pools, et)
	}
	state[1], state[2] = float32(pools.Root), float32(pools.Surface)
	return observed, filled
}
