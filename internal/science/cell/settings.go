package cell

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"etd/internal/base/text"
	"etd/internal/science/model"
)

// Settings is the [models] table of the settings file. The zero value gives the defaults.
type Settings struct {
	// Run names the models to publish, or is ["all"]. The ensemble's members always run.
	Run []string `toml:"run"`
	// Ensemble names the models that make up et.
	Ensemble []string `toml:"ensemble"`
	// Details adds each model's stress, transpiration and evaporation.
	Details bool `toml:"details"`
	// Parameters holds the [models.NAME] tables: model, then key, then value.
	Parameters map[string]map[string]any `toml:"-"`
}

var (
	defaultEnsemble = []string{"alexi", "ptjpl", "tseb", "pm_mu2011"}
	defaultRun      = []string{"alexi", "ptjpl"}
)

// checkModels gives names in their proper spelling, or says which is not a model.
func checkModels(key string, names, known []string) ([]string, error) {
	var checked []string
	for _, typed := range names {
		name := strings.ToLower(strings.TrimSpace(typed))
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("%s: unknown model %q%s; the models are %s",
				key, typed, text.DidYouMean(name, known), strings.Join(known, ", "))
		}
		checked = append(checked, name)
	}
	return checked, nil
}

// A parameter is a setting of one model: a number within a range, or one of a few words.
type parameter struct {
	key       string
	number    *float64
	low, high float64
	word      *string
	words     []string
}

func number(key string, value *float64, low, high float64) parameter {
	return parameter{key: key, number: value, low: low, high: high}
}

func choice(key string, value *string, words ...string) parameter {
	return parameter{key: key, word: value, words: words}
}

func (p parameter) set(value any) error {
	if p.word != nil {
		typed := fmt.Sprint(value)
		word := strings.ToLower(strings.TrimSpace(typed))
		if !slices.Contains(p.words, word) {
			return fmt.Errorf("%q is not one of %s%s", typed, strings.Join(p.words, ", "), text.DidYouMean(word, p.words))
		}
		*p.word = word
		return nil
	}
	v, err := strconv.ParseFloat(strings.TrimSpace(fmt.Sprint(value)), 64)
	if err != nil || !(v >= p.low && v <= p.high) {
		return fmt.Errorf("must be a number from %g to %g, not %v", p.low, p.high, value)
	}
	*p.number = v
	return nil
}

func (p parameter) String() string {
	if p.word != nil {
		return p.key + "=" + *p.word
	}
	return fmt.Sprintf("%s=%g", p.key, *p.number)
}

func setParameters(name string, parameters []parameter, values map[string]any) error {
	var keys []string
	for _, p := range parameters {
		keys = append(keys, p.key)
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		i := slices.Index(keys, strings.ToLower(key))
		if i < 0 {
			return fmt.Errorf("models.%s: unknown key %q%s; its keys are %s",
				name, key, text.DidYouMean(key, keys), strings.Join(keys, ", "))
		}
		if err := parameters[i].set(values[key]); err != nil {
			return fmt.Errorf("models.%s.%s: %w", name, key, err)
		}
	}
	return nil
}

func groundParameters(g *model.Ground) []parameter {
	return []parameter{
		choice("ground", (*string)(&g.Form), string(model.GroundNorman), string(model.GroundSantanello),
			string(model.GroundSu), string(model.GroundBastiaanssen), string(model.GroundSun)),
		number("ground_ratio", &g.Ratio, 0, 0.6),
	}
}

func twoSourceParameters(m *model.TwoSource) []parameter {
	return append(groundParameters(&m.Ground),
		number("alpha", &m.Alpha, 0.5, 2.5),
		number("soil_convection", &m.SoilConvection, 0.001, 0.01),
		number("max_view_cover", &m.MaxViewCover, 0.5, 0.99))
}

// LandCover reads an IGBP class from its abbreviation, in any case, or its number.
func LandCover(name string) (uint8, error) {
	names := model.LandCoverNames()
	word := strings.ToUpper(strings.TrimSpace(name))
	if i := slices.Index(names, word); i >= 0 {
		return uint8(i + 1), nil
	}
	if class, err := strconv.ParseUint(word, 10, 8); err == nil && class >= 1 && int(class) <= len(names) {
		return uint8(class), nil
	}
	return 0, fmt.Errorf("unknown land cover %q%s; give an IGBP class, 1 to %d or one of %s",
		name, text.DidYouMean(word, names), len(names), strings.Join(names, ", "))
}
