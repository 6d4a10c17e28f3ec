package place

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"etd/internal/base/text"
	"etd/internal/input/product"
	"etd/internal/science/model"
)

// WeightSettings is one [[weights]] table: classes of land cover, or a raster of amounts.
type WeightSettings struct {
	Name    string   `toml:"name"`
	Classes []string `toml:"classes"` // IGBP's abbreviations
	File    string   `toml:"file"`    // a raster or a folder of them; with Classes, in place of the surface's land cover
	Legend  string   `toml:"legend"`  // of a File of land cover whose name does not tell
	Pixels  string   `toml:"pixels"`  // what a pixel of a File of amounts holds
	// NoDataIsZero says that a pixel without a value has none of the weight. Otherwise it is unknown.
	NoDataIsZero bool `toml:"nodata_is_zero"`
}

// maxWeights keeps a region's fields in InfluxDB to some hundreds.
const maxWeights = 8

var (
	weightName = regexp.MustCompile(`^[a-z][a-z0-9_]{0,31}$`)

	usualClasses = map[string][]string{Cropland: {"CRO", "CVM"}, Rangeland: {"CSH", "OSH", "WSA", "SAV", "GRA"}}
)

// ValidateWeights checks what it can without reading a file.
func ValidateWeights(weights []WeightSettings) error {
	if len(weights) > maxWeights {
		return fmt.Errorf("there are %d weights; keep %d at most", len(weights), maxWeights)
	}
	for i, w := range weights {
		if !weightName.MatchString(w.Name) || strings.Contains("_"+w.Name, "_by_") {
			return fmt.Errorf(`weight %d: its name is %q, but becomes part of the names of series: `+
				`give up to 32 of a to z, 0 to 9 and _, without the word "by", as in "cropland"`, i+1, w.Name)
		}
		if slices.ContainsFunc(weights[:i], func(earlier WeightSettings) bool { return earlier.Name == w.Name }) {
			return fmt.Errorf("two weights are named %q; give each its own name", w.Name)
		}
		if err := w.validate(); err != nil {
			return fmt.Errorf("weight %q: %w", w.Name, err)
		}
	}
	return nil
}

func (w WeightSettings) validate() error {
	kinds := product.PixelsNames()
	choice := `"` + strings.Join(kinds, `", "`) + `"`
	switch {
	case w.Pixels != "" && (w.Classes != nil || w.Legend != ""):
		return errors.New("pixels is for a raster of amounts, and classes and legend are for land cover; keep one or the other")
	case w.Pixels != "" && product.PixelsOf(w.Pixels) == nil:
		return fmt.Errorf("pixels is %q%s; give one of %s", w.Pixels, text.DidYouMean(w.Pixels, kinds), choice)
	case w.File == "" && (w.Pixels != "" || w.Legend != ""):
		return errors.New("pixels and legend describe a raster; name it with file")
	case w.Pixels != "":
		return nil
	case w.File != "" && len(w.Classes) == 0:
		return fmt.Errorf(`say what the file holds: pixels = one of %s; or for land cover, classes = ["CRO"] or the like`, choice)
	}
	_, classErr := w.IGBPClasses()
	_, legendErr := product.LegendOf(w.Legend)
	return cmp.Or(classErr, legendErr)
}

// IGBPClasses gives the numbers of the classes that count: none for a raster of amounts.
func (w WeightSettings) IGBPClasses() (classes []uint8, err error) {
	if w.Pixels != "" {
		return nil, nil
	}
	names, known := w.Classes, model.LandCoverNames()
	if names == nil {
		names = usualClasses[w.Name]
	}
	if len(names) == 0 {
		return nil, fmt.Errorf(`give classes, as in classes = ["CRO"], or a file and its pixels; only %q and %q need neither`, Cropland, Rangeland)
	}
	for _, name := range names {
		// Numbers are not taken, since they would be read as the file's own: 10 is trees to WorldCover and grass to IGBP.
		i := slices.Index(known, strings.ToUpper(strings.TrimSpace(name)))
		if i < 0 {
			return nil, fmt.Errorf("there is no class %q; whatever the raster's legend, give IGBP's: %s", name, strings.Join(known, ", "))
		}
		classes = append(classes, uint8(i+1))
	}
	return classes, nil
}

// Weight gives the name and unit.
func (w WeightSettings) Weight() Weight {
	if pixels := product.PixelsOf(w.Pixels); pixels != nil && pixels.OfPeople {
		return Weight{Name: w.Name, Unit: People}
	}
	return Weight{Name: w.Name, Unit: Hectares}
}
