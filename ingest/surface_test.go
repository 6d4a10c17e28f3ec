package ingest

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
)

func TestRasters(t *testing.T) {
	dir := generate(t, "surface.py")
	t.Run("surface", func(t *testing.T) { checkSurface(t, dir) })
	t.Run("MODIS", func(t *testing.T) { checkMODIS(t, dir) })
}

func checkSurface(t *testing.T, dir string) {
	read := func(name string, kind SurfaceKind, domain grid.Domain) (values []float32, err error) {
		err = ReadSurface(t.Context(), filepath.Join(dir, name), kind, domain, func(_ int, tile []float32) error { values = tile; return nil })
		return values, err
	}
	domain := box(-6, 39.95, -5.85, 40)
	check := func(name string, kind SurfaceKind, first, last, tolerance float64) {
		t.Helper()
		values, err := read(name, kind, domain)
		if err != nil {
			t.Fatal(err)
		}
		near(t, name+" in the north-west", float64(values[0]), first, tolerance)
		near(t, name+" in the south-east", float64(values[len(values)-1]), last, tolerance)
	}
	// The mean of a slope is its value at the centre.
	check("elevation fine.tif", Elevation, 500, 750, 0.01)
	check("elevation corners.tif", Elevation, 500, 750, 0.01)
	check("elevation gdal.nc", Elevation, 500, 750, 0.01)
	check("elevation geopotential.nc", Elevation, 500, 750, 0.01)
	check("elevation sinusoidal.tif", Elevation, 500, 750, 2)
	check("elevation coarse.tif", Elevation, 500, 625, 0) // on the corner of four pixels, and inside one
	check("elevation voids.tif", Elevation, 500, 500, 0)
	check("cover.tif", LandCover, 12, 12, 0)
	check("cover.nc", LandCover, 12, 12, 0)
	check("cover shore.tif", LandCover, 10, 10, 0)
	check("canopy.tif", CanopyHeight, 13, 13, 0)
	check("canopy codes.tif", CanopyHeight, 10, 10, 0)
	domain = box(-6, 40, -1.05, 40)
	check("canopy 10 m.tif", CanopyHeight, 7, 23, 0)
	for name, words := range map[string]string{"cover other legend.tif": "class 40", "elsewhere.tif": "no usable value", "two grids.nc": "keep one"} {
		if _, err := read(name, LandCover, domain); err == nil || !strings.Contains(err.Error(), words) || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: %v, want %q", name, err, words)
		}
	}
}

func checkMODIS(t *testing.T, dir string) {
	domain := box(-6, 39.95, -5.75, 40)
	for _, name := range []string{
		"AppEEARS geographic", "AppEEARS geographic with hours", "AppEEARS geographic with dates", "AppEEARS sinusoidal",
		"AppEEARS NetCDF geographic", "AppEEARS NetCDF sinusoidal", "gdal_translate", "gdal NetCDF", "physical", "xarray floats",
		"Earth Engine floats", "Earth Engine masked", "Earth Engine resampled", "Earth Engine bands", "Earth Engine toBands",
	} {
		t.Run(name, func(t *testing.T) {
			d := accept(t, domain, filepath.Join(dir, name)).onLand(june25 - 1)
			near(t, "NDVI the day before", d.on(june25-1).at(40, -6).NDVI, missing, 0)
			for lon, share := range map[float64]float64{-5.95: 1, -5.8: 0.5} {
				in := d.on(june25).at(39.95, lon)
				near(t, "NDVI", in.NDVI, 0.6*share, 1e-9)
				near(t, "LAI", in.LAI, 2*share, 1e-9)
				near(t, "fPAR", in.FAPAR, 0.5*share, 1e-9)
			}
		})
	}
	for name, words := range map[string]string{"quality layer": "not named for", "two layers": "not named for", "no date": "no date", "wrong scale": "scale or units"} {
		refuse(t, domain, filepath.Join(dir, name), words)
	}
	// The composites are 0.6, 0.2 (cloud), 0.62, 0.3 and 0.29 (harvest), and the last is good for 48 days.
	for days, want := range map[calendar.Date]float64{-64: 0.6, -48: 0.6, -32: 0.62, -16: 0.62, 0: 0.29, 48: 0.29, 49: missing} {
		in := accept(t, domain, filepath.Join(dir, "dips")).onLand(june25+days).on(june25+days).at(40, -6)
		near(t, fmt.Sprint("NDVI on ", june25+days), in.NDVI, want, 0)
	}
}
