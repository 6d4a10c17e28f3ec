package config

import (
	"slices"
	"strings"

	"etd/internal/base/text"
	"etd/internal/publish/place"
)

// weights comes after the regions, the surface, the alerts and the fetching, which it ties together.
func (l loader) weights() error {
	l.Weights = l.doc.Weights
	for i, w := range l.Weights {
		l.Weights[i].Name, l.Weights[i].Pixels = word(w.Name), word(w.Pixels)
	}
	for i, rule := range l.Alerts.Rules {
		l.Alerts.Rules[i].Weight = word(rule.Weight)
	}
	if err := place.ValidateWeights(l.Weights); err != nil {
		return l.errorAt("weights", err)
	}
	if len(l.Weights) > 0 && l.Regions.File == "" && l.Regions.Country == "" {
		return l.errorf("weights", "weights apply to regions, and there are none; add [regions]")
	}
	cover := l.Surface.LandCover
	hasLandCoverMap := cover.Raster != "" || !cover.IsSet() && l.FetchesSurface()
	var names []string
	for i := range l.Weights {
		w := &l.Weights[i]
		names = append(names, w.Name)
		w.File = l.absolute(w.File)
		if w.File == "" && !hasLandCoverMap {
			return l.errorf("weights", "weight %q needs a map of land cover: give it a file, or name a raster as surface.landcover, "+
				"or leave that out and set auto = true under [fetch]", w.Name)
		}
	}
	for _, rule := range l.Alerts.Rules {
		if rule.Weight != "" && !slices.Contains(names, rule.Weight) {
			return l.errorf("alerts.rules.weight", "alert rule %q: none of the [[weights]] is named %q%s", rule.Name, rule.Weight, text.DidYouMean(rule.Weight, names))
		}
	}
	return nil
}

// word takes a name in any letter case.
func word(s string) string { return strings.ToLower(strings.TrimSpace(s)) }
