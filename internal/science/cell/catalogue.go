package cell

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"etd/internal/science/contextual"
	"etd/internal/science/model"
)

// An estimate is one model's day, in mm. A part that the model does not give is NaN.
type estimate struct{ et, transpiration, potential float64 }

var noEstimate = estimate{math.NaN(), math.NaN(), math.NaN()}

func estimateOf(d model.Daily) estimate { return estimate{d.TotalMM(), d.CanopyMM, d.PotentialMM} }

func (e estimate) known() bool { return !math.IsNaN(e.et) }

func (e estimate) times(factor float64) estimate {
	return estimate{e.et * factor, e.transpiration * factor, e.potential * factor}
}

func (e estimate) store(o observation, first column) {
	o[first+ofET], o[first+ofTranspiration], o[first+ofPotential] = e.et, e.transpiration, e.potential
}

// A method joins a model to the two steps of a cell's day.
type method interface {
	parameters() []parameter
	// observe gives what that day alone can tell, and may fill shared columns.
	observe(d *day, seen observation) estimate
	// settle gives the day's estimate from what was observed and from the model's own state.
	settle(s *settling, observed estimate, state []float32) (estimate, quality)
}

// A checker is a method whose parameters must also agree with each other.
type checker interface{ check() error }

// An entry describes a model.
type entry struct {
	name, title string
	method
	observed    bool     // whether it keeps an estimate in the record
	thermal     bool     // whether it reads LST
	settlesOnly bool     // whether its parameters leave the record as it is
	hasParts    bool     // whether it tells transpiration from evaporation
	shared      []column // the shared columns that it settles from
	states      []string
	tuned       any // the model whose fields its parameters set, where Tune hands it out
}

// catalogue lists every model with its default parameters, in the order of the published variables.
func catalogue() []entry {
	return []entry{
		alexiEntry(),
		tsebEntry("tseb", "series TSEB", (*model.TSEB).Series),
		tsebEntry("tseb_parallel", "parallel TSEB", (*model.TSEB).Parallel),
		dtdEntry(),
		sebsEntry(),
		fractionEntry("ssebi", "S-SEBI", false, ssebi),
		fractionEntry("vit", "VIT", false, vit),
		fractionEntry("simreset", "Sim-ReSET", true, simReSET),
		ptjplEntry("ptjpl", "PT-JPL-daily with thermal inertia", colATI),
		ptjplEntry("ptjpl_fisher", "PT-JPL-daily with air humidity", colDampness),
		ptjplEntry("ptjpl_swc", "PT-JPL-daily with measured soil water", colSoilWater),
		pmSMIEntry(),
		mu2007Entry(),
		mu2011Entry(),
		yuanEntry(),
	}
}

func namesOf(entries []entry) (names []string) {
	for _, entry := range entries {
		names = append(names, entry.name)
	}
	return names
}

// tunedCatalogue is the catalogue and the water balance, with the parameters of the settings.
func tunedCatalogue(settings Settings) ([]entry, *water, error) {
	entries, balance := catalogue(), defaultWater()
	tunable := map[string]interface{ parameters() []parameter }{balanceName: balance}
	for _, entry := range entries {
		tunable[entry.name] = entry.method
	}
	for _, typed := range slices.Sorted(maps.Keys(settings.Parameters)) {
		names, err := checkModels("models", []string{typed}, append(namesOf(entries), balanceName))
		if err != nil {
			return nil, nil, err
		}
		name := names[0]
		if err := setParameters(name, tunable[name].parameters(), settings.Parameters[typed]); err != nil {
			return nil, nil, err
		}
		if c, ok := tunable[name].(checker); ok {
			if err := c.check(); err != nil {
				return nil, nil, fmt.Errorf("models.%s: %w", name, err)
			}
		}
	}
	return entries, balance, nil
}

// Tuned is the models of a single instant, with the parameters of the settings.
type Tuned struct {
	TSEB, TSEBParallel *model.TSEB
	SEBS               *model.SEBS
	PMSMI              *model.PMSMI
	Edges              map[string]contextual.Settings // by the name of a contextual model
}

// Tune prepares those models for use outside a cell's day.
func Tune(settings Settings) (Tuned, error) {
	entries, _, err := tunedCatalogue(settings)
	if err != nil {
		return Tuned{}, err
	}
	models, edges := map[string]any{}, map[string]contextual.Settings{}
	for _, entry := range entries {
		models[entry.name] = entry.tuned
		if c, ok := entry.method.(comparer); ok {
			edges[entry.name] = c.windows()
		}
	}
	return Tuned{
		models["tseb"].(*model.TSEB), models["tseb_parallel"].(*model.TSEB), models["sebs"].(*model.SEBS), models["pm_smi"].(*model.PMSMI), edges,
	}, nil
}
