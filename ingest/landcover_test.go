package ingest

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"etd/internal/testenv"
)

// surfaceAt gives one cell's value, or the error.
func surfaceAt(t *testing.T, path string, kind SurfaceKind, classes string, lat, lon float64) (got string) {
	err := ReadSurfaceAs(t.Context(), path, kind, classes, box(lon, lat, lon, lat), func(_ int, values []float32) error {
		got = fmt.Sprintf("%.0f", values[0])
		return nil
	})
	if err != nil {
		return err.Error()
	}
	return got
}

func TestLegendsAreNeverConfusedAndTilesAreJoined(t *testing.T) {
	dir := generate(t, "landcover.py")
	const mixedForest, broadleaf, grass, wetland, crops = "5", "2", "10", "11", "12"
	for _, c := range []struct{ name, classes, want string }{
		{"ESA_WorldCover_Map.tif", "", mixedForest},
		{"ESA_WorldCover_Map.tif", "esri", "class 50, which is not among Esri's"},
		{"clipped.tif", "", mixedForest},
		{"grass.tif", "", grass},
		{"worldcover reclassified.tif", "", crops},
		{"worldcover averaged.tif", "", "class 25, which is not among ESA WorldCover's"},
		{"E000N40_PROBAV_LC100_global.tif", "", broadleaf},
		{"unnamed.tif", "", "set surface.landcover_classes"},
		{"unnamed.tif", "WorldCover", crops},
		{"fine.tif", "", "could be Esri's or IGBP's"},
		{"Esri coarse.tif", "", "could be Esri's or IGBP's"},
		{"Esri coarse.tif", "esri", crops},
		{"fine.tif", "esri", grass},
		{"fine.tif", "igbp", wetland},
		{"fine with crops.tif", "", crops},
		{"cover", "", crops},
		{"empty", "", "holds no .tif"},
	} {
		got := surfaceAt(t, filepath.Join(dir, c.name), LandCover, c.classes, 40, -6)
		if got != c.want && (len(c.want) <= 2 || !strings.Contains(got, c.want)) {
			t.Errorf("%s as %q: %s, want %s", c.name, c.classes, got, c.want)
		}
	}
	heights := filepath.Join(dir, "heights")
	if got := surfaceAt(t, heights, Elevation, "", 40, -6); got != "300" {
		t.Errorf("the mean of 100, 200, 300 and 600 m is %s", got)
	}
	before, _ := StatSurface(heights)
	if err := os.Remove(filepath.Join(heights, "sub", "d_DEM.tif")); err != nil {
		t.Fatal(err)
	}
	if after, err := StatSurface(heights); err != nil || after == before {
		t.Errorf("a tile has gone, and the folder is %v: %v", after, err)
	}
}

// The expected values are gdalwarp's mode and average over the cell.
func TestRealSurfaceFiles(t *testing.T) {
	for _, c := range []struct {
		name, classes string
		kind          SurfaceKind
		lat, lon      float64
		want          string
	}{
		{"ESA_WorldCover_10m_2021_v200_N00E006_Map.tif", "", LandCover, 0.2, 6.6, "5"},
		{"ESRI_LULC_2023_Rome.tif", "esri", LandCover, 41.9, 12.5, "13"},
		{"ESRI_LULC_2023_Rome.tif", "esri", LandCover, 41.85, 12.3, "12"},
		{"W080N20_LC100_v3.0.1_2015.tif", "", LandCover, 18.65, -71.7, "8"},
	} {
		if got := surfaceAt(t, testenv.Shared(t, "samples", "surface", c.name), c.kind, c.classes, c.lat, c.lon); got != c.want {
			t.Errorf("%s: %s, want %s", c.name, got, c.want)
		}
	}
	heightM, _ := strconv.ParseFloat(surfaceAt(t, testenv.Shared(t, "samples", "surface", "NASADEM_HGT_n18w072.tif"), Elevation, "", 18.65, -71.7), 64)
	near(t, "NASADEM", heightM, 1735, 2)
}
