package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"etd/internal/format/geotiff"
	"etd/internal/geo/grid"
	"etd/internal/input/product"
)

// convertedProduct reads an LSA SAF product that GDAL has turned into a GeoTIFF.
func convertedProduct(raster *geotiff.File, name fileName) ([]field, error) {
	p, band := product.Of(name.token), raster.Bands[0]
	variable := cmp.Or(band.Metadata["NETCDF_VARNAME"], nativeDataset(band))
	switch {
	case p == nil:
		return nil, unusedProduct(name.token)
	case len(raster.Bands) != 1:
		return nil, fmt.Errorf("a GeoTIFF with %d bands; convert one layer and one time to a file", len(raster.Bands))
	case variable != "" && !slices.Contains(p.Variables, variable):
		return nil, fmt.Errorf("it was made from %s, not from %s", variable, p.Variables[0])
	case name.time.IsZero():
		return nil, errors.New("its name gives no time")
	}
	// GDAL keeps a native file's attributes as text: on the band or on the file, with or without the dataset's name.
	native := func(attribute string) string {
		prefixed := p.Variables[0] + "_" + attribute
		if variable != "" {
			prefixed = variable + "_" + attribute
		}
		return strings.TrimSpace(cmp.Or(band.Metadata[prefixed], band.Metadata[attribute], raster.Metadata[prefixed]))
	}
	geo, stored := mapGrid{raster.Grid}, rasterReader{raster: raster, scale: 1}
	s, err := nativeScaling(stored, band, native)
	if err != nil {
		return nil, err
	}
	maybeKelvin, err := adoptUnits(p, cmp.Or(band.Units, native("UNITS")), &s)
	if err != nil {
		return nil, fmt.Errorf("its band %w", err)
	}
	f := productField(p, name.token, p.SlotOf(name.time), geo, geo.String(), name.iodc)
	f.variable = p.Variables[0]
	f.newReader = func() windowReader {
		return &productReader{product: p, maybeKelvin: maybeKelvin, values: &scaledReader{stored, s}}
	}
	return []field{f}, nil
}

// nativeDataset names the HDF5 dataset that a band was made from, if its metadata tell.
func nativeDataset(band geotiff.Band) string {
	for key := range band.Metadata {
		if dataset, found := strings.CutSuffix(key, "_SCALING_FACTOR"); found {
			return dataset
		}
	}
	return ""
}

// nativeScaling is the scaling that is still to be applied to what the raster reads.
func nativeScaling(stored rasterReader, band geotiff.Band, native func(attribute string) string) (scaling, error) {
	number := func(attribute string, fallback float64) float64 {
		if v, err := strconv.ParseFloat(native(attribute), 64); err == nil {
			return v
		}
		return fallback
	}
	s := scaling{scale: 1, fills: [3]float32{float32(number("MISSING_VALUE", math.NaN())), nan32, nan32}}
	divisor, unscaled := number("SCALING_FACTOR", 0), band.Integer
	switch {
	case band.Scale != 1:
		return s, nil
	case band.Integer && !(divisor > 0):
		return s, errors.New("it holds integers but has lost its scale factor")
	case !band.Integer && divisor > 1: // floats may or may not have been divided already
		var err error
		unscaled, err = holdsStoredNumbers(stored, stored.raster.Grid.Rows, stored.raster.Grid.Cols, math.Inf(1))
		if err != nil {
			return s, err
		}
	}
	if unscaled {
		s.scale, s.offset = 1/divisor, number("OFFSET", 0)
	}
	return s, nil
}

// rasterReader reads one band of a GeoTIFF.
type rasterReader struct {
	raster        *geotiff.File
	band          int
	scale         float64
	zeroIsMissing bool
}

func (r rasterReader) read(w grid.Window, dst []float32) (uniform bool, err error) {
	values, err := r.raster.Read(r.band, w)
	if err != nil {
		return false, withoutPath(err, r.raster.Path)
	}
	for i, v := range values {
		dst[i] = float32(float64(v) * r.scale)
		if v == 0 && r.zeroIsMissing {
			dst[i] = nan32
		}
	}
	return false, nil
}

func (rasterReader) close() {}
