package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/format/geotiff"
	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
)

// modisLayers has the names that MODIS layers go by in exported files and their variables.
var modisLayers = func() (layers []modisLayer) {
	for _, q := range product.Quantities(func(t *product.Traits) bool { return t.Composite != nil }) {
		layers = append(layers, modisLayer{q, word(q.Traits().Composite.Word), q.Traits().Composite.Scale})
	}
	return layers
}()

type modisLayer struct {
	quantity product.Quantity
	name     *regexp.Regexp
	scale    float64 // of the stored integers
}

const modisProduct = "MODIS"

func word(pattern string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)(^|[^a-z])` + pattern + `($|[^a-z])`)
}

var modisCompanion = word("(qc|qa|std|stddev|quality|reliability|err|error|unc|anom|anomaly|hv|lv)") // lai_hv is ERA5's

// modisLayerOf returns nil unless the name is that of exactly one layer.
func modisLayerOf(name string) *modisLayer {
	named := func(l modisLayer) bool { return l.name.MatchString(name) }
	i := slices.IndexFunc(modisLayers, named)
	if i < 0 || slices.ContainsFunc(modisLayers[i+1:], named) || modisCompanion.MatchString(name) {
		return nil
	}
	return &modisLayers[i]
}

// rescale corrects a scaling for the ways in which exports lose or invert it: MOD13 states a
// divisor, and Earth Engine writes the stored integers as floats with no scale at all.
func (l *modisLayer) rescale(scale float64, integers bool, geo geometry, newReader func() windowReader) (float64, error) {
	switch {
	case scale > 1:
		return 1 / scale, nil
	case scale != 1:
		return scale, nil
	case integers:
		return l.scale, nil
	}
	rows, cols := geo.size()
	if stored, err := holdsStoredNumbers(newReader(), rows, cols, l.quantity.Traits().Max); !stored {
		return 1, err
	}
	return l.scale, nil
}

// isModisCode knows the scaled codes of LAI and fPAR for water, barren land and so on: 248 to 255, where 100 is the highest value.
func isModisCode(v, highest float64) bool { return v > 2.475*highest && v < 2.555*highest }

// vegetationMean leaves out those codes, but lets a cell of nothing but wild values show, so that a wrong scale is reported.
func vegetationMean(traits *product.Traits) func([]float32) float32 {
	within := meanWithin(traits.Min, traits.Max)
	return func(samples []float32) float32 {
		if mean := within(samples); mean == mean || isModisCode(float64(samples[0]), traits.Max) {
			return min(max(mean, float32(traits.Min)), float32(traits.Max))
		}
		return samples[0]
	}
}

func (l *modisLayer) field(t time.Time, variable string, geo geometry, newReader func() windowReader) field {
	return field{
		Layer:   decoded.Layer{Stamp: decoded.Stamp{Quantity: l.quantity, Time: t.Truncate(24 * time.Hour).Unix()}, Footprint: geo.String()},
		product: modisProduct, variable: variable, geometry: geo, averaged: true, newReader: newReader,
	}
}

// modisFields returns nothing if the file holds no MODIS vegetation.
func modisFields(file *netcdf.File, base string) (fields []field, err error) {
	for _, name := range file.Names() {
		layer := modisLayerOf(name)
		if name == "Band1" { // GDAL's name
			layer = modisLayerOf(base)
		}
		if layer == nil {
			continue
		}
		c, err := openCube(file, name)
		if err != nil {
			return nil, err
		}
		if c == nil {
			continue
		}
		geo, err := c.geometry(grid.StepDeg)
		if err != nil {
			return nil, fmt.Errorf("%s cannot be placed: %w", name, err)
		}
		sheets, err := c.sheets()
		if err != nil || len(sheets) == 0 {
			return nil, err
		}
		scaling, _, err := scalingOf(c)
		if err != nil {
			return nil, err
		}
		first := func() windowReader { return &scaledReader{c.read(sheets[0]), scaling} }
		scaling.scale, err = layer.rescale(scaling.scale, isInteger(c.variable.Type), geo, first)
		if err != nil {
			return nil, err
		}
		for _, s := range sheets {
			if s.time.IsZero() {
				s.time = dateOfName(base)
			}
			if !plausibleTime(s.time) {
				return nil, fmt.Errorf("%s has no time", name)
			}
			fields = append(fields, layer.field(s.time, name, geo, func() windowReader { return &scaledReader{c.read(s), scaling} }))
		}
	}
	return fields, nil
}

// geoTIFFFields reads a MODIS export, or an LSA SAF product that GDAL has converted. The layer and the
// date come from a band's description, as Earth Engine writes it, or else from the file's name.
func geoTIFFFields(raster *geotiff.File, base string) (fields []field, err error) {
	if name := parseName(base); name.token != "" {
		return convertedProduct(raster, name)
	}
	if strings.Contains(strings.ToLower(base), "chirps") {
		return chirpsFields(raster, base)
	}
	geo := mapGrid{raster.Grid}
	for i, band := range raster.Bands {
		layer, t := modisLayerOf(band.Description), dateOfName(band.Description)
		if layer == nil && len(raster.Bands) == 1 && !modisCompanion.MatchString(band.Description) {
			layer = modisLayerOf(base)
		}
		if layer == nil {
			continue
		}
		if t.IsZero() {
			t = dateOfName(base)
		}
		if !plausibleTime(t) {
			return nil, errors.New("its name has no date, such as 2020-06-25, doy2020177 or A2020177")
		}
		if slices.ContainsFunc(fields, func(f field) bool { return f.Quantity == layer.quantity && f.Time == t.Unix() }) {
			return nil, fmt.Errorf("several bands hold %s and none has a date of its own; export one date to a file", band.Description)
		}
		// Earth Engine writes masked integers as zero, and declares no value for them.
		reader := rasterReader{raster: raster, band: i, scale: 1, zeroIsMissing: !band.HasNoData}
		newReader := func() windowReader { return reader }
		scale, err := layer.rescale(band.Scale, band.Integer, geo, newReader)
		if err != nil {
			return nil, err
		}
		reader.scale = scale / band.Scale
		fields = append(fields, layer.field(t, cmp.Or(band.Description, string(layer.quantity)), geo, newReader))
	}
	if len(fields) == 0 {
		return nil, errors.New("a GeoTIFF that is not named for one of NDVI, LAI, fPAR and CHIRPS, nor are its bands; static rasters belong under [surface] in the settings")
	}
	return fields, nil
}

// dateOfName is the zero time if the name has no date.
func dateOfName(base string) time.Time {
	if date, found := calendar.InName(base); found {
		return date.Time()
	}
	return time.Time{}
}
