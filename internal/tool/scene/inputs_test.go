package scene

import (
	"fmt"
	"log/slog"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"etd/internal/format/geotiff"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	legends "etd/internal/input/product"
	"etd/internal/testenv"
)

func saveRow(t *testing.T, path string, pixelM float64, layer geotiff.Layer, values ...float32) projection.Grid {
	g := projection.Grid{Projection: projection.UTM(19, true, projection.WGS84), X: 5e5, Y: 63e5, StepX: pixelM, StepY: -pixelM, Rows: 1, Cols: len(values)}
	if err := geotiff.Write(path, g, layer, values); err != nil {
		t.Fatal(err)
	}
	return g
}

func loggedJob(t *testing.T) (*Job, *strings.Builder) {
	j, log := quietJob(t), new(strings.Builder)
	j.Log = slog.New(slog.NewTextHandler(log, nil))
	return j, log
}

// printed gives a raster's values to two decimals, or the error.
func printed(r raster, err error) string {
	if err != nil {
		return err.Error()
	}
	values, err := r.Read(r.Grid.Whole())
	if err != nil {
		return err.Error()
	}
	return fmt.Sprintf("%.2f", values)
}

func TestFillIsMaskedAndStatedUnitsAreConverted(t *testing.T) {
	for _, c := range []struct {
		q      Quantity
		layer  geotiff.Layer
		values []float32
		want   string
		warns  bool
	}{
		{LST, geotiff.Layer{}, []float32{30, 0, 35}, "[30.00 NaN 35.00]", true},
		{LST, geotiff.Layer{}, []float32{303.15, 273.15, 308.15}, "[30.00 NaN 35.00]", true},
		{LST, geotiff.Layer{}, []float32{0.3, -0.4, 0.9, 0, 0}, "[0.30 -0.40 0.90 NaN NaN]", true},
		{LST, geotiff.Layer{}, []float32{-1, -1, 0, 0, 1, 1}, "[-1.00 -1.00 0.00 0.00 1.00 1.00]", false},
		{NDVI, geotiff.Layer{}, []float32{0.5, -0.3, 0}, "[0.50 NaN NaN]", true},
		{NDVI, geotiff.Layer{}, []float32{0.01, 0, -0.01}, "[0.01 0.00 -0.01]", false},
		{LAI, geotiff.Layer{}, []float32{0, 2}, "[0.00 2.00]", false},
		{LST, geotiff.Layer{Units: "°F"}, []float32{68, 86}, "[20.00 30.00]", false},
		{Elevation, geotiff.Layer{Units: "ft"}, []float32{0, 1000}, "[0.00 304.80]", false},
		{Wind, geotiff.Layer{Metadata: map[string]string{"units": "km h-1"}}, []float32{18}, "[5.00]", false},
		{Elevation, geotiff.Layer{Metadata: map[string]string{"_FillValue": "-99"}}, []float32{-99, 5}, "[NaN 5.00]", false},
	} {
		path := filepath.Join(t.TempDir(), "a.tif")
		saveRow(t, path, 30, c.layer, c.values...)
		j, log := loggedJob(t)
		in, err := j.open(path, measures[c.q], nil)
		if got := printed(in.raster, err); got != c.want || strings.Contains(log.String(), "fill") != c.warns {
			t.Errorf("%s %v: got %s and %q, want %s", measures[c.q].flag, c.values, got, log, c.want)
		}
	}
}

func TestAScaleStatedAsTextCountsForIntegersAlone(t *testing.T) {
	for _, c := range []struct {
		item, value string
		integer     bool
		want        float64
	}{
		{"scale_factor", "0.02", true, 0.02}, {"scale_factor", "10000", true, 1e-4}, {"SCALING_FACTOR", "100", true, 0.01},
		{"scale_factor", "0.02", false, 1}, {"scale", "1000", true, 1},
	} {
		f := &geotiff.File{Bands: []geotiff.Band{{Scale: 1, Integer: c.integer}}, Metadata: map[string]string{c.item: c.value}}
		if got := statedScale(f).gain; got != c.want {
			t.Errorf("%v: got %g", c, got)
		}
	}
}

func TestLandCoverIsReadByItsOwnLegend(t *testing.T) {
	for _, c := range []struct {
		name       string
		pixelM     float64
		legend     *legends.Legend
		values     []float32
		want, logs string
	}{
		{"lc", 30, nil, []float32{10, 30, 40, 0}, "[5.00 10.00 12.00 NaN]", "WorldCover"},
		{"lc", 100, nil, []float32{111, 40}, "[1.00 12.00]", "Copernicus"},
		{"lc", 463, nil, []float32{10, 12, 255}, "[10.00 12.00 NaN]", ""},
		{"lc", 30, nil, []float32{10}, "[10.00]", "taken for IGBP's"},
		{"ESA_WorldCover", 10, nil, []float32{10}, "[5.00]", ""},
		{"lc", 10, legends.Esri, []float32{1, 11}, "[17.00 10.00]", ""},
		{"lc", 10, nil, []float32{1, 11}, "--landcover-classes", ""},
		{"cci", 300, nil, []float32{10, 30}, "are not IGBP's", ""},
		{"nlcd", 30, nil, []float32{11, 41, 82}, "are not IGBP's", ""},
		{"lc", 30, legends.IGBP, []float32{10, 40}, "has class 40", ""},
	} {
		path := filepath.Join(t.TempDir(), c.name+".tif")
		j, log := loggedJob(t)
		s := scene{Options: Options{Legend: c.legend}, job: j, grid: saveRow(t, path, c.pixelM, geotiff.Layer{}, c.values...)}
		if got := printed(s.openLandCover(path)); !strings.Contains(got, c.want) || !strings.Contains(log.String(), c.logs) || c.logs == "" && log.Len() > 0 {
			t.Errorf("%v: got %s and %q", c, got, log)
		}
	}
}

// level2Folder has one clear pixel, whose bands but the near infrared are alike.
func level2Folder(t *testing.T, visible, infrared, thermal float32) string {
	dir := t.TempDir()
	mtl := level1MTL + "PROCESSING_LEVEL = L2SP\nTEMPERATURE_MULT_BAND_ST_B10 = 0.00341802\nTEMPERATURE_ADD_BAND_ST_B10 = 149\n" +
		"GROUP = LEVEL2_SURFACE_REFLECTANCE_PARAMETERS\n"
	for _, n := range []int{2, 4, 5, 6, 7} {
		mtl += fmt.Sprintf("REFLECTANCE_MULT_BAND_%d = 2.75e-05\nREFLECTANCE_ADD_BAND_%[1]d = -0.2\n", n)
	}
	for name, v := range map[string]float32{"SR_B2": visible, "SR_B4": visible, "SR_B5": infrared, "SR_B6": visible, "SR_B7": visible, "ST_B10": thermal} {
		saveRow(t, filepath.Join(dir, "LC8_"+name+".TIF"), 30, geotiff.Layer{}, v)
	}
	if err := os.WriteFile(filepath.Join(dir, "LC8_MTL.txt"), []byte(mtl), 0o600); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestLandsatBandsAreScaledOnlyOnce(t *testing.T) {
	for _, bands := range [][3]float32{{10909, 18182, 45099}, {0.1, 0.3, 45099}, {0.1, 0.3, 303.15}, {10909, 18182, 30}} {
		p := readLandsat(t, Options{Landsat: level2Folder(t, bands[0], bands[1], bands[2])})[0]
		if !(math.Abs(float64(p.value[NDVI])-0.5) < 1e-3 && math.Abs(float64(p.value[LST])-30) < 0.01) {
			t.Errorf("%v: got %v", bands, p.value[:Mask])
		}
	}
	level1 := level1Folder(t, level1MTL, "BQA", 20480)
	saveRow(t, filepath.Join(level1, "LC8_B4.TIF"), 30, geotiff.Layer{}, 0.1)
	for _, dir := range []string{level2Folder(t, 1000, 3000, 45099), level1} {
		if _, err := quietJob(t).openScene(Options{Landsat: dir}); !strings.Contains(fmt.Sprint(err), "has been rescaled") {
			t.Errorf("got %v", err)
		}
	}
}

func TestSceneFilesPastTheirLimitsAreRefused(t *testing.T) {
	if _, err := readMTL("/dev/zero"); !strings.Contains(fmt.Sprint(err), "over 1 MB") {
		t.Errorf("an MTL file gives %v", err)
	}
	if err := checkPixels("tile", grid.Window{Rows: 10980, Cols: 10980}, maxScenePixels); err != nil {
		t.Errorf("a Sentinel-2 tile gives %v", err)
	}
	path := filepath.Join(t.TempDir(), "huge.tif")
	create := exec.Command(testenv.Tool(t, "gdal_create"), "-outsize", "40000", "40000", "-a_srs", "EPSG:4326", "-a_ullr", "0", "1", "1", "0",
		"-co", "TILED=YES", "-co", "SPARSE_OK=YES", path)
	if out, err := create.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	if _, err := quietJob(t).open(path, measures[LST], nil); !strings.Contains(fmt.Sprint(err), "crop or coarsen") {
		t.Errorf("a raster gives %v", err)
	}
}
