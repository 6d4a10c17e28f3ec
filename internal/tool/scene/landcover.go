package scene

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"etd/internal/geo/grid"
	legends "etd/internal/input/product"
)

// openLandCover gives a map's classes as IGBP's.
func (s *scene) openLandCover(path string) (raster, error) {
	in, region, err := s.job.openBand(path, &raster{Name: s.name, Grid: s.grid})
	if err != nil {
		return raster{}, err
	}
	legend := s.Legend
	if legend == nil {
		legend, err = s.findLegend(in, region)
		if err != nil {
			return raster{}, err
		}
	}
	return raster{path, in.Grid, func(w grid.Window) ([]float32, error) {
		values, err := in.Read(w)
		for i, v := range values {
			values[i] = missing
			if !isClass(v) {
				continue
			}
			if !hasClass(legend, v) {
				return nil, fmt.Errorf("%s has class %g, which is not among %s classes; %s", path, v, legend.Owner, legendAdvice)
			}
			if igbp := legend.IGBP[int(v)]; igbp != legends.NoClass {
				values[i] = float32(igbp)
			}
		}
		return values, err
	}}, nil
}

var legendAdvice = "give its legend with --landcover-classes, one of " + legends.LegendNames() +
	", or reclassify it to IGBP's; and resample classes by the nearest or the mode"

// isClass is false for the usual codes of fill.
func isClass(v float32) bool { return v > 0 && v < 254 }

func hasClass(legend *legends.Legend, v float32) bool {
	return v == float32(int(v)) && legend.IGBP[int(v)] != 0
}

// findLegend goes by the file's name if its classes agree, and else by the classes and the size of the pixels.
func (s *scene) findLegend(in input, region grid.Window) (*legends.Legend, error) {
	const (
		patches     = 32
		tenMetresM  = 15  // Esri's and WorldCover's own pixels are finer
		finestIGBPM = 250 // MODIS has 463 m, and ESA CCI, whose 10 is crops, 300
	)
	sample, err := in.sample(region, patches)
	if err != nil {
		return nil, err
	}
	seen := map[float32]bool{}
	for _, v := range slices.Compact(sample) {
		if isClass(v) {
			seen[v] = true
		}
	}
	classes := slices.Sorted(maps.Keys(seen))
	fits := func(legend *legends.Legend) bool {
		return !slices.ContainsFunc(classes, func(v float32) bool { return !hasClass(legend, v) })
	}
	words := strings.ToLower(filepath.Base(in.Name) + " " + stated(in.file, "title"))
	named := legends.LegendClaimed(words)
	if named == nil && (strings.Contains(words, "esri") || strings.Contains(words, "io-lulc")) {
		named = legends.Esri
	}
	pixelM, _ := in.Grid.PixelSizeM()
	inDoubt := len(classes) > 0 && fits(legends.Esri) // which has 10 too, WorldCover's trees
	switch {
	case named != nil && fits(named):
		return named, nil
	case fits(legends.IGBP) && inDoubt && pixelM < tenMetresM:
		return nil, fmt.Errorf("%s: its classes, %v, mean different things in different legends; %s", in.Name, classes, legendAdvice)
	case fits(legends.IGBP):
		if inDoubt && pixelM < finestIGBPM {
			s.job.Log.Warn(fmt.Sprintf("%s: its classes, %v, are taken for IGBP's; if they are Esri's or WorldCover's, say so with --landcover-classes", in.Name, classes))
		}
		return legends.IGBP, nil
	}
	for _, legend := range []*legends.Legend{legends.WorldCover, legends.Copernicus} {
		if fits(legend) && pixelM < finestIGBPM {
			s.job.Log.Warn(fmt.Sprintf("%s: its classes, %v, are taken for %s; --landcover-classes says for sure", in.Name, classes, legend.Owner))
			return legend, nil
		}
	}
	return nil, fmt.Errorf("%s: its classes, such as %v, are not IGBP's; %s", in.Name, classes[max(0, len(classes)-8):], legendAdvice)
}
