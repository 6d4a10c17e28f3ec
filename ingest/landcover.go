package ingest

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"etd/internal/input/product"
)

// classCounts counts a cell's samples of each IGBP class. Class 0 is not used.
type classCounts [product.IGBPWater + 1]int32

// commonest lets water win only a cell that has no land: the satellite's own mask decides what is land.
func (counts *classCounts) commonest() float32 {
	if most := slices.Max(counts[:product.IGBPWater]); most > 0 {
		return float32(slices.Index(counts[:], most))
	}
	if counts[product.IGBPWater] > 0 {
		return product.IGBPWater
	}
	return nan32
}

// strangeClass is the error for a value that a legend lacks.
type strangeClass struct {
	value  float32
	legend *product.Legend
}

func (e strangeClass) Error() string {
	return fmt.Sprintf("it has class %g, which is not among %s classes; set surface.landcover_classes to its legend, one of %s, "+
		"or reclassify it to IGBP's; and resample classes by the nearest or the mode", e.value, e.legend.Owner, product.LegendNames())
}

// igbpClass gives NoClass for NaN, and for values of 254 and above, or below 0, which are fill codes.
func igbpClass(v float32, legend *product.Legend) (uint8, error) {
	class := int(v)
	if v != v || class < 0 || class >= len(legend.IGBP) {
		return product.NoClass, nil
	}
	if legend.IGBP[class] == 0 || class > 0 && float32(class) != v {
		return 0, strangeClass{v, legend}
	}
	return legend.IGBP[class], nil
}

func countClasses(counts *classCounts, samples []float32, legend *product.Legend) error {
	for _, v := range samples {
		class, err := igbpClass(v, legend)
		if err != nil {
			return err
		}
		if class != product.NoClass {
			counts[class]++
		}
	}
	return nil
}

// namedLegend is the legend that a file's name or title claims, or else IGBP's.
func namedLegend(path, title string) *product.Legend {
	return cmp.Or(product.LegendClaimed(filepath.Base(path)+" "+title), product.IGBP)
}

// mayBeEsri reports whether a file that claims no legend has the name or the pixels of Esri's maps.
func mayBeEsri(path string, geo geometry) bool {
	const finestIGBPDeg = 0.0005 // MODIS has 0.004, and Esri 0.00009
	name := strings.ToLower(filepath.Base(path))
	return !strings.Contains(name, "igbp") && (geo.pixelDeg() < finestIGBPDeg || strings.Contains(name, "esri") || strings.Contains(name, "io-lulc"))
}

// highestEsriClass is rangeland. As IGBP's it would be wetland, and Esri's water a forest.
const highestEsriClass = 11

var errMayBeEsri = fmt.Errorf(`its classes, none above %d, could be Esri's or IGBP's; set surface.landcover_classes to "esri" or "igbp"`, highestEsriClass)

// hasClassAbove passes over fill codes.
func hasClassAbove(samples []float32, class float32) bool {
	return slices.ContainsFunc(samples, func(v float32) bool { return v > class && v < math.MaxUint8-1 })
}
