package cell

import (
	"fmt"
	"slices"
	"strings"

	"etd/internal/base/variable"
)

// scienceVersion goes up with every change that alters a value.
const scienceVersion = 3

// An Engine runs a choice of models. It does not change after New, so goroutines may share it.
type Engine struct {
	models  []running
	layout  layout
	states  []string
	details bool
}

// running is a model as an engine runs it.
type running struct {
	entry
	published, member bool
	columns           column // the first of its own
	stateFrom         int
	stateTo           int
}

// New checks the settings and prepares their models.
func New(settings Settings) (*Engine, error) {
	entries, err := tunedCatalogue(settings)
	if err != nil {
		return nil, err
	}
	run, members, err := chooseModels(settings, namesOf(entries))
	if err != nil {
		return nil, err
	}

	e := &Engine{details: settings.Details, states: slices.Clone(sharedStates)}
	e.layout.addShared(colQualityLow, colQualityHigh, colQualityTop, colLSTMin, colLSTMax, colLSTRise, colATI, colRn, colG, colShortwave, colET0, colFPET)
	for i, entry := range entries {
		m := running{entry: entry, member: slices.Contains(members, entry.name), columns: sharedColumns + column(i)*columnsPerModel}
		m.published = m.member || slices.Contains(run, entry.name)
		if m.published || entry.name == "alexi" { // fpet is ALEXI's
			e.add(m)
		}
	}
	return e, nil
}

func chooseModels(settings Settings, names []string) (run, members []string, err error) {
	if members, err = checkModels("models.ensemble", settings.Ensemble, names); err != nil {
		return nil, nil, err
	}
	if run, err = checkModels("models.run", settings.Run, append(slices.Clone(names), "all")); err != nil {
		return nil, nil, err
	}
	if len(members) == 0 {
		members = defaultEnsemble
	}
	switch {
	case len(run) == 0:
		run = defaultRun
	case slices.Contains(run, "all"):
		run = names
	}
	return run, members, nil
}

func (e *Engine) add(m running) {
	e.layout.addShared(m.shared...)
	if m.observed {
		e.layout.add(m.columns+ofET, storage{"et_" + m.name, mmScale})
		if m.hasParts {
			e.layout.add(m.columns+ofTranspiration, storage{"transpiration_" + m.name, mmScale})
		}
		if e.details {
			e.layout.add(m.columns+ofPotential, storage{"potential_" + m.name, mmScale})
		}
	}
	m.stateFrom = len(e.states)
	for _, state := range m.states {
		if state != potentialState || e.details {
			e.states = append(e.states, m.name+"_"+state)
		}
	}
	m.stateTo = len(e.states)
	e.models = append(e.models, m)
}

// Variables describes what Settle gives, in order.
func (e *Engine) Variables() []variable.Info {
	depth := func(name, longName string) variable.Info {
		return variable.Info{Name: name, Units: "mm day-1", LongName: longName, Decimals: 2}
	}
	variables := []variable.Info{
		depth("et", "evapotranspiration, ensemble estimate"),
		depth("et_spread", "standard deviation of the ensemble's members"),
		depth("transpiration", "transpiration"),
		depth("evaporation", "evaporation from soil and wet leaves"),
	}
	for _, m := range e.models {
		if m.published {
			variables = append(variables, depth("et_"+m.name, "evapotranspiration by "+m.title))
		}
	}
	variables = append(variables,
		depth("et0", "reference evapotranspiration (Makkink)"),
		variable.Info{Name: "dryness_index", Units: "1", LongName: "dryness index, 1 - et/et0", Decimals: 3},
		variable.Info{Name: "fpet", Units: "1", LongName: "actual over potential ET by ALEXI, clear mornings only", Decimals: 3},
		variable.Info{Name: "lst_min", Units: "degC", LongName: "night minimum of land surface temperature", Decimals: 2},
		variable.Info{Name: "lst_max", Units: "degC", LongName: "day maximum of land surface temperature", Decimals: 2},
		variable.Info{Name: "lst_rise", Units: "K", LongName: "morning rise of land surface temperature", Decimals: 2},
		variable.Info{Name: "ati", Units: "K-1", LongName: "apparent thermal inertia", Decimals: 4},
		variable.Info{Name: "rn", Units: "W m-2", LongName: "net radiation, 24-hour mean", Decimals: 1},
		variable.Info{Name: "g", Units: "W m-2", LongName: "ground heat flux, 24-hour mean", Decimals: 1},
		variable.Info{Name: "sw", Units: "W m-2", LongName: "incoming shortwave, 24-hour mean", Decimals: 1},
		variable.Info{Name: "days_since_clear", Units: "1", LongName: "days since the last thermal retrieval on a clear morning"},
		variable.Info{Name: "quality", Units: "1", LongName: "what was filled, assumed or failed", Flags: slices.Clone(qualityFlags)})
	for _, m := range e.models {
		if !m.published || !e.details {
			continue
		}
		variables = append(variables, variable.Info{Name: "stress_" + m.name, Units: "1", LongName: "water stress by " + m.title, Decimals: 2})
		if m.hasParts {
			variables = append(variables,
				depth("transpiration_"+m.name, "transpiration by "+m.title), depth("evaporation_"+m.name, "evaporation by "+m.title))
		}
	}
	return variables
}

// Method names the version of the science and every setting that affects a value.
func (e *Engine) Method() string {
	var members, models []string
	for _, m := range e.models {
		if m.member {
			members = append(members, m.name)
		}
		var values []string
		for _, p := range m.parameters() {
			values = append(values, p.String())
		}
		if !m.published {
			values = append(values, "for fpet only")
		}
		models = append(models, m.name+"("+strings.Join(values, " ")+")")
	}
	return fmt.Sprintf("science %d; ensemble %s; details %t; %s",
		scienceVersion, strings.Join(members, " "), e.details, strings.Join(models, "; "))
}

// ObservationColumns names the values of a record, in order.
func (e *Engine) ObservationColumns() []string {
	var names []string
	for _, c := range e.layout {
		names = append(names, c.name)
	}
	return names
}

// StateColumns names the values of a cell's state, in order. A cell with no history has NaN in all.
func (e *Engine) StateColumns() []string { return slices.Clone(e.states) }

// FPET is the day's published fpet.
func (e *Engine) FPET(record []int16) float64 { return e.layout.value(record, colFPET) }

// FPETWeather reports whether the day has an fpet that used weather: its wind or its lapse rate.
func (e *Engine) FPETWeather(record []int16) bool {
	high := record[e.layout.index(colQualityHigh)]
	const assumed = windAssumed | lapseAssumed
	return record[e.layout.index(colFPET)] != Missing && high != Missing &&
		quality(high)<<qualityBitsPerColumn&assumed != assumed
}
