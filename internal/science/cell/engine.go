package cell

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Each version goes up with every change that alters a value in its step.
const (
	observingVersion = 4
	settlingVersion  = 2
)

// An Engine runs a choice of models. It does not change after New, so goroutines may share it.
type Engine struct {
	models  []running
	water   *water
	layout  layout
	blank   observation
	outputs []output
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
	entries, balance, err := tunedCatalogue(settings)
	if err != nil {
		return nil, err
	}
	run, members, err := chooseModels(settings, namesOf(entries))
	if err != nil {
		return nil, err
	}

	e := &Engine{water: balance, details: settings.Details, states: slices.Concat(sharedStates, waterStates)}
	e.blank = slices.Repeat(observation{math.NaN()}, len(sharedStorage))
	e.layout.addShared(qualityColumns[:]...)
	e.layout.addShared(colLSTMin, colLSTMax, colLSTRise, colATI, colRn, colG, colShortwave, colET0, colFPET, colAir, colEquilibrium, colLAI)
	for _, entry := range entries {
		m := running{entry: entry, member: slices.Contains(members, entry.name)}
		m.published = m.member || slices.Contains(run, entry.name)
		if m.published || entry.name == alexiName { // fpet is ALEXI's
			e.add(m)
		}
	}
	e.outputs = e.listOutputs()
	return e, nil
}

func chooseModels(settings Settings, names []string) (run, members []string, err error) {
	members, err = checkModels("models.ensemble", settings.Ensemble, names)
	if err != nil {
		return nil, nil, err
	}
	run, err = checkModels("models.run", settings.Run, append(slices.Clone(names), balanceName, "all"))
	if err != nil {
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
	m.columns = column(len(e.blank))
	e.blank = append(e.blank, slices.Repeat(observation{math.NaN()}, int(columnsPerModel))...)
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

// describe gives a model's name and parameters.
func describe(name string, parameters []parameter) string {
	var values []string
	for _, p := range parameters {
		values = append(values, p.String())
	}
	return name + "(" + strings.Join(values, " ") + ")"
}

// Method names the versions of the science and every setting that affects a value.
func (e *Engine) Method() string {
	var members []string
	models := []string{describe(balanceName, e.water.parameters())}
	for _, m := range e.models {
		if m.member {
			members = append(members, m.name)
		}
		if m.published {
			models = append(models, describe(m.name, m.parameters()))
		} else {
			models = append(models, describe(m.name, m.parameters())+" for fpet only")
		}
	}
	return fmt.Sprintf("science %d.%d; ensemble %s; details %t; %s",
		observingVersion, settlingVersion, strings.Join(members, " "), e.details, strings.Join(models, "; "))
}

// ObservingMethod lists what bears on a record's values: the version of the science, and each model that observes.
func (e *Engine) ObservingMethod() []string {
	parts := []string{fmt.Sprint("science ", observingVersion)}
	for _, m := range e.models {
		if !m.settlesOnly {
			parts = append(parts, describe(m.name, m.parameters()))
		}
	}
	return parts
}

// Unobserved names the members of the ensemble that cannot be settled from records with these columns.
func (e *Engine) Unobserved(stored []string) (members []string) {
	absent := func(c column) bool { return !slices.Contains(stored, e.layout[e.layout.index(c)].name) }
	for _, m := range e.models {
		if m.member && (slices.ContainsFunc(m.shared, absent) || m.observed && absent(m.columns+ofET)) {
			members = append(members, m.name)
		}
	}
	return members
}
