package cell

import (
	"math"

	"etd/internal/science/model"
	"etd/internal/science/physics"
)

// Ground is what settling needs to know of a cell besides its record. Rain comes days late and is then
// revised, so it enters here and not when the day is observed.
type Ground struct {
	LatDeg    float64
	LandCover uint8
	RainMM    float64 // NaN when unknown
}

// water runs the water balance, and makes et from it and the ensemble.
type water struct {
	model.Balance
	weight float64 // of the balance, in thermal members
}

const balanceName = "balance"

func defaultWater() *water { return &water{Balance: model.DefaultBalance(), weight: 3} }

func (w *water) parameters() []parameter {
	return []parameter{
		number("weight", &w.weight, 0, 100),
		number("demand", &w.Demand, 0.5, 2),
		number("forest", &w.Forest, 0.3, 1.5),
		number("surface_store", &w.SurfaceMM, 2, 50),
		number("root_store", &w.RootMM, 20, 1000),
		number("sparse_cover", &w.SparseCover, 0, 0.8),
		number("wetting_margin", &w.WettingMargin, 0, 0.95),
		number("cloud_rain", &w.CloudRain, 0, 10),
	}
}

// The balance's states. It is run twice, with the rain and as if none were known, so that a year
// with rain data can be compared with years without.
const (
	waterDate = iota
	waterDryState
	waterStores
	waterRainlessStores = waterStores + 2
)

var waterStates = []string{"balance_date", "dry_state", "surface_water", "root_water", "rainless_surface_water", "rainless_root_water"}

// settle sets the day's et and all that goes with it, once the models have run.
func (w *water) settle(s *settling, clearness float64, state []float32) {
	seen, nan := s.seen, math.NaN()
	members := s.members.combine(seen[colET0])
	s.et, s.rainlessMM, s.spread, s.balanceMM, s.rootWater = members, members.et, nan, nan, nan
	if !s.recent(state[waterDate]) {
		state[waterStores], state[waterRainlessStores] = float32(nan), float32(nan)
	}
	forest := model.IsForest(s.ground.LandCover)
	demand := w.DemandOf(model.BalanceDay{
		ET0MM: seen[colET0], NetWm2: seen[colRn], GroundWm2: seen[colG], AirC: seen[colAir], Equilibrium: seen[colEquilibrium],
		LAI: seen[colLAI], Forest: forest, Snow: s.quality&snow != 0,
	})
	if math.IsNaN(demand.TotalMM()) || s.quality&openWater != 0 {
		w.keepRain(s.ground.RainMM, state[waterStores:])
		return
	}
	evidence, dryState := w.Weigh(&demand, s.thermal.mean(), float64(state[waterDryState]))
	state[waterDate], state[waterDryState] = s.today, float32(dryState)
	guessMM := w.RainFromCloud(&demand, clearness)
	rainless := w.step(state[waterRainlessStores:], &demand, guessMM, evidence)
	flows := w.step(state[waterStores:], &demand, physics.Or(s.ground.RainMM, guessMM), evidence)

	if math.IsNaN(members.transpiration) {
		members.transpiration = demand.Cover * members.et
	}
	s.et, s.rainlessMM = w.blend(s, members, flows, forest), w.blend(s, members, rainless, forest).et
	s.spread = s.members.spread(s.et.et, flows.TotalMM(), seen[colET0])
	if !math.IsNaN(s.ground.RainMM) {
		s.balanceMM, s.rootWater = flows.TotalMM(), float64(state[waterStores+1])
	}
	const bareCover = 0.1
	s.quality.setIf(demand.Cover < bareCover && flows.SoilWetness < 0.5, dryBareGround)
}

// step takes the two stores that start a state through a day.
func (w *water) step(state []float32, demand *model.Demand, rainMM float64, evidence model.Evidence) model.Flows {
	stores := model.Stores{Surface: float64(state[0]), Root: float64(state[1])}
	if math.IsNaN(stores.Surface) {
		stores = model.ColdStores(demand, evidence)
	}
	flows := w.Step(&stores, demand, rainMM, evidence)
	state[0], state[1] = float32(stores.Surface), float32(stores.Root)
	return flows
}

// keepRain stores the rain of a day that has no ET.
func (w *water) keepRain(rainMM float64, state []float32) {
	stores := model.Stores{Surface: float64(state[0]), Root: float64(state[1])}
	if !math.IsNaN(rainMM + stores.Surface) {
		w.Fill(&stores, rainMM)
		state[0], state[1] = float32(stores.Surface), float32(stores.Root)
	}
}

// blend corrects the ensemble, whose members are each true to their papers, and joins it to the balance.
// Their soil evaporation stands only as far as there is a sign of water, and they run too wet over forest.
func (w *water) blend(s *settling, members estimate, flows model.Flows, forest bool) estimate {
	balance := estimateOf(model.Daily{Parts: flows.Parts})
	if !members.known() {
		return balance
	}
	if forest {
		members = members.times(w.Forest)
	} else {
		members.et = members.transpiration + flows.SoilWetness*(members.et-members.transpiration)
	}
	share := w.weight / (w.weight + s.members.weight)
	return estimate{
		et:            members.et + share*(balance.et-members.et),
		transpiration: members.transpiration + share*(balance.transpiration-members.transpiration),
	}
}

// retrieved adds up the thermal models that saw the day itself.
type retrieved struct {
	sum   model.Parts
	count float64
}

func (r *retrieved) add(e estimate) {
	if !math.IsNaN(e.transpiration) {
		r.sum.CanopyMM, r.sum.SoilMM, r.count = r.sum.CanopyMM+e.transpiration, r.sum.SoilMM+e.et-e.transpiration, r.count+1
	}
}

// mean is NaN if none did.
func (r *retrieved) mean() model.Parts {
	return model.Parts{CanopyMM: r.sum.CanopyMM / r.count, SoilMM: r.sum.SoilMM / r.count}
}
