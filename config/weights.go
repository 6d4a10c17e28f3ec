package config

import "etd/internal/publish/place"

// weights comes after the regions, the surface, the alerts and the fetching, which it ties together.
func (l loader) weights() error {
	l.Weights = l.doc.Weights
	if err := place.ValidateWeights(l.Weights); err != nil {
		return l.errorAt("weights", err)
	}
	if len(l.Weights) > 0 && l.Regions.File == "" && l.Regions.Country == "" {
		return l.errorf("weights", "weights apply to regions, and there are none; add [regions]")
	}
	cover := l.Surface.LandCover
	hasLandCoverMap := cover.Raster != "" || !cover.IsSet() && l.FetchesSurface()
	for i := range l.Weights {
		w := &l.Weights[i]
		w.File = l.absolute(w.File)
		if w.File == "" && !hasLandCoverMap {
			return l.errorf("weights", "weight %q needs a map of land cover: give it a file, or name a raster as surface.landcover, "+
				"or leave that out and set auto = true under [fetch]", w.Name)
		}
	}
	return nil
}
