package main

import (
	"bytes"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"etd/internal/format/geotiff"
	"etd/internal/geo/projection"
	"etd/internal/testenv"
)

// The station's weather at the overpass of the Mendoza scene, and its mean shortwave that day.
const mendozaWeather = "--air-temperature 25.3 --humidity 58 --wind 1.3 --wind-height 2 --elevation 927 --daily-shortwave 236"

const simulatedWeather = "--air-temperature 26 --daily-shortwave 340"

func mendoza(t *testing.T) string { return testenv.Shared(t, "samples", "scenes", "landsat8") }

func simulatedScene(t *testing.T, args ...string) string {
	dir := t.TempDir()
	testenv.Python(t, append([]string{filepath.Join(testenv.Root(), "internal", "tool", "scene", "testdata", "simulate.py"), dir}, args...)...)
	return dir
}

// tryScene runs `etd scene` with some flags and then paths, which may hold spaces, into a new folder.
func tryScene(t *testing.T, flags string, paths ...string) (folder, stderr string, code int) {
	folder = t.TempDir()
	var out, log bytes.Buffer
	code = run(t.Context(), append(append(strings.Fields("scene "+flags), "-o", folder), paths...), &out, &log)
	return folder, log.String(), code
}

func runScene(t *testing.T, flags string, paths ...string) (folder string) {
	t.Helper()
	folder, stderr, code := tryScene(t, flags, paths...)
	if code != 0 {
		t.Fatalf("etd scene %s %v: exit %d: %s", flags, paths, code, stderr)
	}
	return folder
}

type sceneRaster struct {
	projection.Grid
	values []float32
}

func readRaster(t *testing.T, elem ...string) sceneRaster {
	t.Helper()
	f, err := geotiff.Open(filepath.Join(elem...))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	values, err := f.Read(0, f.Grid.Whole())
	if err != nil {
		t.Fatal(err)
	}
	return sceneRaster{f.Grid, values}
}

func writeRaster(t *testing.T, path string, g projection.Grid, value func(row, col int) float64) string {
	t.Helper()
	values := make([]float32, g.Rows*g.Cols)
	for i := range values {
		values[i] = float32(value(i/g.Cols, i%g.Cols))
	}
	if err := geotiff.Write(path, g, geotiff.Layer{}, values); err != nil {
		t.Fatal(err)
	}
	return path
}

func (r sceneRaster) at(row, col int) float64 { return float64(r.values[row*r.Cols+col]) }

// meanWhere averages the values that are chosen and not missing.
func (r sceneRaster) meanWhere(chosen func(row, col int) bool) float64 {
	var sum, n float64
	for i, v := range r.values {
		if !math.IsNaN(float64(v)) && chosen(i/r.Cols, i%r.Cols) {
			sum, n = sum+float64(v), n+1
		}
	}
	return sum / n
}

func (r sceneRaster) mean() float64 { return r.meanWhere(func(int, int) bool { return true }) }

// distance compares two rasters that start at the same corner, where both have values.
func (r sceneRaster) distance(other sceneRaster) (rmse, worst float64) {
	var squares, n float64
	for row := range min(r.Rows, other.Rows) {
		for col := range min(r.Cols, other.Cols) {
			if d := math.Abs(r.at(row, col) - other.at(row, col)); !math.IsNaN(d) {
				squares, n, worst = squares+d*d, n+1, max(worst, d)
			}
		}
	}
	return math.Sqrt(squares / n), worst
}

// gdalWarp resamples a file with GDAL.
func gdalWarp(t *testing.T, path, flags string) string {
	out := filepath.Join(t.TempDir(), "warped.tif")
	testenv.Run(t, "gdalwarp", append(strings.Fields("-q "+flags), path, out)...)
	return out
}

// wantInPlaceOf has GDAL check that a folder's rasters are cloud-optimised, lie exactly on an input, and
// have units and a preview.
func wantInPlaceOf(t *testing.T, folder, input string) {
	t.Helper()
	testenv.Python(t, "-c", `
import glob, sys
from osgeo import gdal
gdal.UseExceptions()
source = gdal.Open(sys.argv[2])
paths = glob.glob(glob.escape(sys.argv[1]) + "/*.tif")
assert paths
for path in paths:
    ds = gdal.Open(path); band = ds.GetRasterBand(1)
    assert ds.GetMetadataItem("LAYOUT", "IMAGE_STRUCTURE") == "COG", path
    assert ds.GetGeoTransform() == source.GetGeoTransform(), path
    assert ds.GetSpatialRef().ExportToProj4() == source.GetSpatialRef().ExportToProj4(), path
    assert band.ReadAsArray().shape == (source.RasterYSize, source.RasterXSize) and band.GetUnitType(), path
    assert gdal.Open(path[:-3] + "png").RasterXSize > 600, path`, folder, input)
}
