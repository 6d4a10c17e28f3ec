package scene

import (
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"etd/internal/base/calendar"
	"etd/internal/format/geotiff"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	"etd/internal/science/fieldscale"
	"etd/internal/testenv"
)

func quietJob(t testing.TB) *Job {
	j := &Job{
		Ctx: t.Context(), Workers: 2, Folder: t.TempDir(), Log: slog.New(slog.DiscardHandler),
		Progress: func(string, int) func() { return func() {} },
	}
	t.Cleanup(j.Close)
	return j
}

const level1MTL = `GROUP = L1_METADATA_FILE
  SPACECRAFT_ID = "LANDSAT_8"
  DATE_ACQUIRED = 2016-02-09
  SCENE_CENTER_TIME = "14:27:29.3881970Z"
  SUN_ELEVATION = 30.0
  RADIANCE_MULT_BAND_10 = 3.3420E-04
  RADIANCE_ADD_BAND_10 = 0.10000
  K1_CONSTANT_BAND_10 = 774.8853
  K2_CONSTANT_BAND_10 = 1321.0789
`

// level1Folder has one row of pixels, alike but for their quality flags.
func level1Folder(t *testing.T, mtl, qualityBand string, flags ...float32) string {
	dir := t.TempDir()
	g := projection.Grid{Projection: projection.UTM(19, true, projection.WGS84), X: 5e5, Y: 63e5, StepX: 30, StepY: -30, Rows: 1, Cols: len(flags)}
	bands := map[string][]float32{qualityBand: flags}
	for name, count := range map[string]float32{"B2": 7500, "B4": 7500, "B5": 12500, "B6": 7500, "B7": 7500, "B10": 28000} {
		bands[name] = repeated(count, len(flags))
		mtl += "REFLECTANCE_MULT_BAND_" + name[1:] + " = 2.0000E-05\nREFLECTANCE_ADD_BAND_" + name[1:] + " = -0.100000\n"
	}
	for name, values := range bands {
		if err := geotiff.Write(filepath.Join(dir, "LC8_"+name+".TIF"), g, geotiff.Layer{}, values); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.WriteFile(filepath.Join(dir, "LC8_MTL.txt"), []byte(mtl), 0o644); err != nil {
		t.Fatal(err)
	}
	return dir
}

func readLandsat(t *testing.T, o Options) []pixel {
	t.Helper()
	s, err := quietJob(t).openScene(o)
	if err != nil {
		t.Fatal(err)
	}
	pixels, err := s.pixels(s.grid.Whole())
	if err != nil {
		t.Fatal(err)
	}
	return pixels
}

func TestLevel1CountsBecomeReflectanceAndTemperature(t *testing.T) {
	// By hand: reflectances of 0.1 and 0.3 give an NDVI of 0.5, so an emissivity of 0.979. The radiance is
	// 9.4576, and ((9.4576 - 1.5)/0.8 - 0.021*2.5)/0.979 = 10.1067, which is 303.52 K.
	for name, mtl := range map[string]string{
		"as delivered":     level1MTL,
		"saved in Windows": "\ufeff" + strings.ReplaceAll(strings.ToLower(level1MTL), "\n", "\r\n"),
	} {
		p := readLandsat(t, Options{Landsat: level1Folder(t, mtl, "BQA", 20480), Atmosphere: &Atmosphere{0.8, 1.5, 2.5}})[0]
		if math.Abs(float64(p.value[NDVI])-0.5) > 1e-5 || math.Abs(float64(p.value[Albedo])-0.1744) > 1e-4 || math.Abs(float64(p.value[LST])-30.37) > 0.01 {
			t.Errorf("%s: got %v", name, p.value[:Mask])
		}
	}
}

func TestEachKindOfQualityBandIsReadByItsOwnBits(t *testing.T) {
	check := func(collection, band string, want map[float32]kind) {
		t.Helper()
		for flags, k := range want {
			if got := readLandsat(t, Options{Landsat: level1Folder(t, level1MTL+collection, band, flags)})[0].kind; got != k {
				t.Errorf("%s %v is of kind %d, want %d", band, flags, got, k)
			}
		}
	}
	check("COLLECTION_NUMBER = 02\n", "QA_PIXEL", map[float32]kind{1: noData, 21824: clearLand, 21952: water, 21826: cloud})
	check("COLLECTION_NUMBER = 01\n", "pixel_qa", map[float32]kind{322: clearLand, 324: water, 328: cloud, 480: cloud, 834: cloud})
	check("COLLECTION_NUMBER = 01\n", "BQA", map[float32]kind{2720: clearLand, 2800: cloud, 2976: cloud, 3744: cloud, 6816: cloud})
	check("", "BQA", map[float32]kind{20480: clearLand, 53248: cloud, 28672: cloud, 23552: cloud})
}

func TestDamagedOrForeignMetadataIsNamed(t *testing.T) {
	check := func(want, old, replacement string) {
		t.Helper()
		_, err := quietJob(t).openScene(Options{Landsat: level1Folder(t, strings.Replace(level1MTL, old, replacement, 1), "BQA", 0)})
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "LC8_MTL.txt") {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	check("only Landsat 8 and 9", "LANDSAT_8", "LANDSAT_7")
	check("no K1_CONSTANT_BAND_10", "K1_", "K_")
	check("should be a number", "3.3420E-04", "3.3420")
	check("should be like 2016-02-09", "2016-02-09", "02/09/2016")
}

func FuzzMTL(f *testing.F) {
	f.Add([]byte(level1MTL))
	f.Fuzz(func(t *testing.T, raw []byte) {
		m := parseMTL("MTL.txt", raw)
		if m.acquired(); math.IsNaN(m.number(0, 90, "SUN_ELEVATION")) && m.err == nil {
			t.Error("a missing number gave no error")
		}
	})
}

func TestResamplingAveragesFinerPixelsAndKeepsClassesWhole(t *testing.T) {
	fine := projection.Grid{StepX: 0.001, StepY: -0.001, Rows: 2400, Cols: 2400} // too many to read at once
	coarse := projection.Grid{StepX: 0.1, StepY: -0.1, Rows: 24, Cols: 25}
	columns := raster{Grid: fine, Read: func(w grid.Window) ([]float32, error) {
		values := make([]float32, w.Cells())
		for i := range values {
			values[i] = float32(w.Col + i%w.Cols + (w.Row+i/w.Cols)/100)
		}
		return values, nil
	}}
	if got, _ := columns.resampled(coarse, false).Read(coarse.Whole()); got[1] != 149.5 || got[23*25+23] != 2349.5+23 || !isMissing(got[24]) {
		t.Errorf("got %v", got)
	}
	classes := inMemory("", coarse.Crop(grid.Window{Rows: 1, Cols: 2}), []float32{1, 12})
	if got, _ := classes.resampled(fine, true).Read(grid.Window{Col: 99, Rows: 1, Cols: 2}); got[0] != 1 || got[1] != 12 {
		t.Errorf("got %v", got)
	}
}

func TestInterpolatedPositionsHoldAtTheEarthsRim(t *testing.T) {
	modis := projection.Projection{Method: projection.Sinusoidal, Ellipsoid: projection.Ellipsoid{SemiMajorM: 6371007.181}}
	from := projection.Grid{Projection: modis, X: 9.9e6, Y: 6.7e6, StepX: 927, StepY: -927, Rows: 200, Cols: 200}
	to := projection.Grid{X: -180, Y: 90, StepX: 0.05, StepY: -0.05, Rows: 3600, Cols: 7200}
	w := grid.Window{Row: 3, Col: 5, Rows: 190, Cols: 190}
	for i, got := range positions(from, to, w) {
		var want fieldscale.Position
		want.Row, want.Col = to.Position(from.LatLon(float64(w.Row+i/w.Cols)+0.5, float64(w.Col+i%w.Cols)+0.5))
		if math.IsNaN(got.Col) != math.IsNaN(want.Col) || math.Hypot(got.Row-want.Row, got.Col-want.Col) > 0.03 {
			t.Fatalf("pixel %d is at %v, want %v", i, got, want)
		}
	}
}

func TestAirCoolsWithHeightAboveItsStation(t *testing.T) {
	s := scene{Options: Options{StationElevationM: 500}}
	var p pixel
	p.value[AirTemperature], p.value[Elevation] = 20, 1500
	if got := s.airK(&p); math.Abs(got-286.65) > 1e-6 {
		t.Errorf("got %v", got)
	}
}

// The earth is 3.4% nearer the sun on 3 January than on 4 July.
func TestAClearSkyIsBrighterInJanuary(t *testing.T) {
	overhead := func(date calendar.Date) float64 {
		site := (&retrieval{scene: &scene{date: date}}).newSite()
		p := pixel{cosZenith: 1}
		p.value[Shortwave] = missing
		site.visit(&p, 300)
		return site.at.ShortwaveWm2
	}
	if ratio := overhead(calendar.New(2021, 1, 3)) / overhead(calendar.New(2021, 7, 4)); math.Abs(ratio-1.034*1.034) > 0.005 {
		t.Errorf("January has %.3f times July's sunshine", ratio)
	}
}

// BenchmarkET runs on a million pixels. docs/using/scene.md shows how to time a whole scene.
func BenchmarkET(b *testing.B) {
	landsat := b.TempDir()
	testenv.Python(b, "testdata/simulate.py", landsat, "1000")
	o := Options{Landsat: landsat, WindHeightM: 10, StationElevationM: math.NaN(), Given: map[Quantity]string{AirTemperature: "26", DailyShortwave: "340"}}
	for _, name := range Models() {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := quietJob(b).ET(o, name, AsDaemon); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
