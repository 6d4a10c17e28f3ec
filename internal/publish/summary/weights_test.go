package summary

import (
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"etd/config"
	"etd/internal/base/calendar"
	"etd/internal/base/durable"
	"etd/internal/datadir"
	"etd/internal/format/geotiff"
	"etd/internal/geo/projection"
	"etd/internal/publish/alert"
	"etd/internal/publish/place"
	"etd/internal/testenv"
	"etd/store"
)

func TestMain(m *testing.M) {
	durable.Throwaway.Store(true)
	m.Run()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func region(name, ring string) string {
	return fmt.Sprintf(`{"type":"Feature","properties":{"name":%q},"geometry":{"type":"Polygon","coordinates":[%s]}}`, name, ring)
}

func box(west, south, east, north float64) string {
	return fmt.Sprintf("[[%[1]g,%[2]g],[%[3]g,%[2]g],[%[3]g,%[4]g],[%[1]g,%[4]g],[%[1]g,%[2]g]]", west, south, east, north)
}

// office is a folder of settings, regions and rasters.
type office struct {
	t           *testing.T
	dir, domain string
}

// alongEquator is one row of twelve cells, from 0 to 0.55 E.
const alongEquator = "west = 0\neast = 0.55\nsouth = 0\nnorth = 0"

// cellHectares is 0.05 degrees each way on the equator of WGS 84: 5.5287 km by 5.5660 km.
const cellHectares = 3077.27

// district covers the first ten cells.
var district = region("District", box(-0.025, -0.025, 0.475, 0.025))

func newOffice(t *testing.T, domain string, regions ...string) office {
	o := office{t, t.TempDir(), domain}
	o.write("regions.geojson", `{"type":"FeatureCollection","features":[`+strings.Join(regions, ",")+`]}`)
	return o
}

func (o office) write(name, content string) {
	must(o.t, durable.WriteFile(filepath.Join(o.dir, name), []byte(content)))
}

// raster writes one row of pixels as high as the cells, from the western edge of the first.
func (o office) raster(name string, widthDeg float64, values ...float32) {
	g := projection.Grid{X: -0.025, Y: 0.025, StepX: widthDeg, StepY: -0.05, Rows: 1, Cols: len(values)}
	must(o.t, geotiff.Write(filepath.Join(o.dir, name), g, geotiff.Layer{}, values))
}

func (o office) settings(more string) (*config.Config, error) {
	o.write("etd.toml", "drop = 'drop'\n[domain]\n"+o.domain+"\n[regions]\nfile = 'regions.geojson'\n"+more)
	return config.Load(filepath.Join(o.dir, "etd.toml"))
}

// totals gives each region's total of the first weight.
func (o office) totals(more string) (totals map[string]float64, warnings string, err error) {
	cfg, err := o.settings(more)
	if err != nil {
		return nil, "", err
	}
	places, warned, err := ReadPlaces(o.t.Context(), cfg, cfg.Domain)
	if err != nil {
		return nil, "", err
	}
	totals = map[string]float64{}
	for _, p := range places.Places() {
		if total, known := p.Totals[cfg.Weights[0].Name]; known {
			totals[p.Name] = total
		}
	}
	return totals, strings.Join(warned, "\n"), nil
}

func weightOf(file, pixels string) string {
	return fmt.Sprintf("[[weights]]\nname = 'w'\nfile = '%s'\npixels = '%s'\n", file, pixels)
}

func TestTotalsAgreeWithGDAL(t *testing.T) {
	const triangle = "[[-0.37,40.03],[0.18,40.07],[-0.0437,40.38]]"
	// Two tiles meet at 0.225 W, and Greenwich runs through the regions.
	o := newOffice(t, "west = -5.2\neast = 1\nsouth = 39.5\nnorth = 41", region("triangle", triangle), region("all", box(-0.4, 40, 0.2, 40.4)))
	var want map[string]float64
	must(t, json.Unmarshal([]byte(testenv.Python(t, "testdata/weights.py", o.dir, triangle)), &want))
	for file, settings := range map[string]string{
		"people.tif":   weightOf("people.tif", "people") + "nodata_is_zero = true",
		"tiles":        weightOf("tiles", "people"),
		"percent.tif":  weightOf("percent.tif", "percent"),
		"hectares.tif": weightOf("hectares.tif", "hectares"),
		"density.nc":   weightOf("density.nc", "people_per_km2"),
		"igbp.tif":     "[[weights]]\nname = 'cropland'\n[surface]\nlandcover = 'igbp.tif'",
	} {
		got, _, err := o.totals(settings)
		must(t, err)
		t.Logf("%s: %.0f, and by GDAL %.0f", file, got["triangle"], want[file])
		if !(math.Abs(got["triangle"]/want[file]-1) < 0.002) {
			t.Errorf("%s: the triangle has %.0f, want %.0f", file, got["triangle"], want[file])
		}
		if file == "people.tif" && !(math.Abs(got["all"]-want["all people"]) <= 1) {
			t.Errorf("%.0f people are counted of %.1f", got["all"], want["all people"])
		}
	}
}

var nan32 = float32(math.NaN())

func TestATownCountsOnItsOwnSideOfABorderThroughACell(t *testing.T) {
	o := newOffice(t, alongEquator, region("West", box(-0.025, -0.025, -0.015, 0.025)), region("East", box(-0.015, -0.025, 0.025, 0.025)))
	o.raster("town.tif", 0.01, 9000, 10, 10, 10, 10)
	got, _, err := o.totals(weightOf("town.tif", "People"))
	if err != nil || got["West"] != 9000 || got["East"] != 40 {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestRegionsThatTheRasterDoesNotCoverGetNothing(t *testing.T) {
	cells := func(name string, first, last float64) string {
		return region(name, box(first*0.05-0.025, -0.025, last*0.05+0.025, 0.025))
	}
	o := newOffice(t, alongEquator, cells("farmed", 0, 1), cells("bare", 2, 3), cells("holed", 4, 7), cells("cut", 9, 10),
		region("abroad", box(-0.075, -0.025, 0.025, 0.025)))
	o.raster("f.tif", 0.05, 1, 0.5, 0, 0, 1, nan32, -9999, 1, 1, 1)
	for more, want := range map[string]string{
		"":                      `map[bare:0 farmed:4616] "abroad" (50%), "cut" (50%), "holed" (50%);`, // 1.5 cells
		"nodata_is_zero = true": `map[bare:0 farmed:4616 holed:6155] "abroad" (50%), "cut" (50%);`,
	} {
		got, warnings, err := o.totals(weightOf("f.tif", "fraction") + more)
		totals, listed, _ := strings.Cut(want, "] ")
		if err != nil || fmt.Sprint(got) != totals+"]" || !strings.Contains(warnings, listed) || !strings.Contains(warnings, `no alerts by it: "bare"`) {
			t.Errorf("%s: got %v, %v, with\n%s", more, got, err, warnings)
		}
	}
}

func TestFetchedLandCoverServesOnceItIsThere(t *testing.T) {
	const settings = "[[weights]]\nname = 'rangeland'\n[fetch]\nauto = true"
	o := newOffice(t, alongEquator, district)
	if got, warnings, err := o.totals(settings); err != nil || len(got) > 0 || !strings.Contains(warnings, "has fetched the land cover") {
		t.Fatalf("got %v, %v, with %s", got, err, warnings)
	}
	// Shrubs and grass are three halves of cells, though they are the commonest class of one at most. The rest is crops, sand and sea.
	values := append([]float32{20, 30, 40, 30, 60, 60}, make([]float32, 18)...)
	g := projection.Grid{X: -0.025, Y: 0.025, StepX: 0.025, StepY: -0.05, Rows: 1, Cols: len(values)}
	layer := geotiff.Layer{Classes: true, Metadata: map[string]string{"title": "ESA WorldCover 2021, coarsened"}}
	must(t, geotiff.Write(filepath.Join(o.dir, "data/surface/fetched/landcover/N00E000.tif"), g, layer, values))
	o.write("data/surface/fetched/landcover/sea.txt", "S03W003.tif\nS03E000.tif\nN00W003.tif\n")
	if got, warnings, err := o.totals(settings); err != nil || got["District"] != math.Round(1.5*cellHectares) {
		t.Errorf("got %v, %v, with %s", got, err, warnings)
	}
}

func TestNothingIsGuessed(t *testing.T) {
	o := newOffice(t, alongEquator, district)
	o.raster("fraction.tif", 0.3, 0.2, 1)
	o.raster("percent.tif", 0.3, 20, 100)
	o.raster("m2.tif", 0.3, 2e7, 0)
	o.raster("esri.tif", 0.3, 5, 11)
	o.raster("short.tif", 0.1, 1, 1)
	o.raster("coarse.tif", 5, 1)
	const w = "[[weights]]\nname = 'w'\n"
	for settings, want := range map[string]string{
		w + "file = 'percent.tif'":                        "say what the file holds",
		"[[weights]]\nname = 'cropland'\nfile = 'a.tif'":  "say what the file holds",
		weightOf("percent.tif", "percnt"):                 `(did you mean "percent"?)`,
		weightOf("percent.tif", "fraction"):               "percent.tif: it has the value 20",
		weightOf("fraction.tif", "percent"):               `fraction.tif: no value in the regions is above 1`,
		weightOf("fraction.tif", "mask"):                  "a mask has only 0 and 1",
		weightOf("m2.tif", "hectares"):                    "m2.tif: it has the value 2e+07",
		weightOf("coarse.tif", "mask"):                    "too coarse",
		weightOf("short.tif", "mask"):                     `short.tif serves no region: weight "w" is known for under 95%`,
		weightOf("absent.tif", "mask"):                    "absent.tif: no such file",
		weightOf("regions.geojson", "mask"):               "regions.geojson: ",
		w + "file = 'esri.tif'\nclasses = ['CRO']":        "the setting is called legend",
		w + "file = 'percent.tif'\nclasses = ['CRO']":     "it has class 20",
		w + "file = 'esri.tif'\nclasses = ['40']":         `there is no class "40"`,
		w + "classes = ['cro']":                           "needs a map of land cover",
		w:                                                 "give classes",
		"[[weights]]\nname = 'Terres arables'":            "part of the names of series",
		weightOf("a", "mask") + weightOf("b", "fraction"): "two weights",
		weightOf("a", "mask") + "[[alerts.rules]]\nname = 'r'\nvariable = 'et'\nthreshold = 1\nweight = 'x'": `none of the [[weights]] is named "x"`,
		"[[alerts.rules]]\nname = 'r'\nvariable = 'et'\nthreshold = 1\nmin_amount = 5":                       "needs a weight",
	} {
		if _, _, err := o.totals(settings); !errors.As(err, new(*config.Error)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got  %v\nwant %s", err, want)
		}
	}
}

// cell is esi_4w, drought_class, dormant and quality.
type cell [4]float64

var (
	nan = math.NaN()

	normal, severe, extreme = cell{0, -1, 0, 0}, cell{-1.5, 2, 0, 0}, cell{-1.9, 3, 0, 0}
	clouded, dormant, sea   = cell{nan, nan, 0, 0}, cell{0, nan, 1, 0}, cell{nan, nan, nan, nan}

	june1 = calendar.New(2024, 6, 1)
)

// archive stores a day for each list of cells. The cells that are not listed are like the last.
func (o office) archive(cfg *config.Config, days ...[]cell) *store.Archive {
	folder, err := store.Open(cfg.Data, cfg.Domain, false)
	must(o.t, err)
	o.t.Cleanup(func() { _ = folder.Close() })
	variables := []store.Variable{{Name: "esi_4w", Decimals: 2}, {Name: "drought_class"}, {Name: "dormant"}, {Name: "quality"}}
	for i, cells := range days {
		var values []float64
		for col := range cfg.Domain.Cols {
			values = append(values, cells[min(col, len(cells)-1)][:]...)
		}
		day, err := folder.CreateDay(june1+calendar.Date(i), variables, nil)
		must(o.t, err)
		must(o.t, errors.Join(day.Put(0, values), day.Commit()))
	}
	return folder.Archive
}

// wantValues takes NaN for a key that must be absent.
func wantValues(t *testing.T, what string, got, want map[string]float64) {
	t.Helper()
	for key, v := range want {
		if value, present := got[key]; present == math.IsNaN(v) || present && value != v {
			t.Errorf("%s: %s is %g (present: %t), want %g", what, key, value, present, v)
		}
	}
}

func TestDroughtOnTheFarmlandOfADesertDistrictFiresAnAlert(t *testing.T) {
	const rule = "[[alerts.rules]]\nvariable = 'esi_4w'\nthreshold = -1.28\nshare = 0.3\ndays = 5\nweight = 'cropland'\n"
	for name, c := range map[string]struct {
		desert cell
		byArea map[string]float64
	}{
		"as usual": {normal, map[string]float64{"esi_4w": -0.15, "share_d2": 0.1, "share_none": 0.9, "drought_class": -1}},
		"dormant":  {dormant, map[string]float64{"esi_4w": nan, "share_d2": nan, "dormant": 0.9}},
	} {
		o := newOffice(t, alongEquator, district, region("Sands", box(0.475, -0.025, 0.575, 0.025)))
		o.raster("igbp.tif", 0.05, 12, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16, 16)
		cfg, err := o.settings("[surface]\nlandcover = 'igbp.tif'\n[[weights]]\nname = 'cropland'\n" +
			rule + "name = 'crops'\n" + rule + "name = 'large'\nmin_amount = 4000\n[[sites]]\nname = 'Farm'\nlat = 0\nlon = 0")
		must(t, err)
		day := []cell{severe, c.desert}
		book, _, err := Open(o.archive(cfg, day, day, day, day, day), cfg)
		must(t, err)
		values, err := book.Place(june1, place.KindRegion, "District")
		must(t, err)
		wantValues(t, name, values, c.byArea)
		wantValues(t, name, values, map[string]float64{
			"esi_4w_by_cropland": -1.5, "drought_class_by_cropland": 2, "share_d2_by_cropland": 1, "coverage_esi_4w_by_cropland": 1, "dormant_by_cropland": 0,
			"amount_d2_by_cropland": 3077, "amount_none_by_cropland": 0, "amount_total_by_cropland": 3077, "amount_unseen_by_cropland": 0,
		})
		values, err = book.Place(june1, place.KindRegion, "Sands")
		must(t, err)
		if got := fmt.Sprint(place.Summary{Values: values}.By("cropland").Values); got != "map[amount_total:0]" {
			t.Errorf("a region without cropland has %s", got)
		}

		engine, err := alert.Open(cfg.Alerts, book.Places.Places(), alert.Options{StateFile: filepath.Join(o.dir, "alerts.json"), Log: slog.New(slog.DiscardHandler)})
		must(t, err)
		must(t, engine.Evaluate((june1+5).Time(), june1+4, book.Named))
		active := func() (alerts []string) {
			for _, a := range engine.Active() {
				alerts = append(alerts, a.Rule+" at "+a.Name)
			}
			return alerts
		}
		const told = "on 2024-06-05, esi_4w is at or below -1.28 in 100% of the cropland (mean -1.5, coverage 100%)"
		if fmt.Sprint(active()) != "[crops at District stress at Farm]" || engine.Active()[0].Summary != told {
			t.Fatalf("%s: the alerts are %+v", name, engine.Active())
		}
		// Without values by its weight, the alert could never recover.
		plain, _, err := cfg.Places(cfg.Domain)
		must(t, errors.Join(err, engine.Reload(cfg.Alerts, plain.Places())))
		if fmt.Sprint(active()) != "[stress at Farm]" {
			t.Errorf("%s: without the weight the alerts are %q", name, active())
		}
	}
}

func TestWhatWasNotSeenIsNotCounted(t *testing.T) {
	o := newOffice(t, alongEquator, district)
	o.raster("people.tif", 0.05, 6000, 2000, 1000, 1000, 0, 0, 0, 0, 0, 0)
	cfg, err := o.settings(weightOf("people.tif", "people"))
	must(t, err)
	cases := []struct {
		name  string
		cells []cell
		want  map[string]float64
	}{
		{"a village under cloud", []cell{severe, clouded, extreme, normal}, map[string]float64{
			"esi_4w":          -1.363, // (6000 * -1.5 + 1000 * -1.9 + 0) / 8000 = -1.3625
			"coverage_esi_4w": 0.8, "share_d2": 0.75, "share_d3": 0.125, "share_esi_4w_le_m1p28": 0.875, "drought_class": 2,
			"amount_d2": 6000, "amount_d3": 1000, "amount_none": 1000, "amount_d4": 0, "amount_unseen": 2000, "amount_total": 10000,
		}},
		{"most people under cloud, though little land is", []cell{clouded, clouded, normal}, map[string]float64{
			"esi_4w": nan, "share_none": nan, "amount_none": nan, "amount_d2": nan, "coverage_esi_4w": 0.2, "amount_unseen": 8000,
		}},
		{"a town in a cell of the sea", []cell{sea, severe}, map[string]float64{
			"coverage_esi_4w": 0.4, "share_d2": 1, "amount_d2": 4000, "amount_unseen": 6000, "amount_total": 10000,
		}},
		{"mostly out of season", []cell{dormant, dormant, extreme, clouded}, map[string]float64{
			"esi_4w": nan, "share_d3": nan, "dormant": 0.8, "amount_d3": 1000, "amount_dormant": 8000, "amount_unseen": 1000,
		}},
		{"what is in season under cloud", []cell{dormant, clouded}, map[string]float64{"amount_d2": nan, "amount_dormant": 6000, "amount_unseen": 4000}},
	}
	var days [][]cell
	for _, c := range cases {
		days = append(days, c.cells)
	}
	book, _, err := Open(o.archive(cfg, days...), cfg)
	must(t, err)
	cfg.Weights = nil
	plain, _, err := Open(book.Archive, cfg)
	must(t, err)
	for i, c := range cases {
		values, err := book.Place(june1+calendar.Date(i), place.KindRegion, "District")
		must(t, err)
		wantValues(t, c.name, place.Summary{Values: values}.By("w").Values, c.want)
		byArea, err := plain.Place(june1+calendar.Date(i), place.KindRegion, "District")
		must(t, err)
		wantValues(t, c.name+", by area", values, byArea)
	}
}

func TestSummariesFollowTheWeights(t *testing.T) {
	o := newOffice(t, alongEquator, district)
	cfg, err := o.settings(weightOf("people.tif", "people"))
	must(t, err)
	archive := o.archive(cfg, []cell{severe, normal})
	check := func(want float64, cached bool) {
		t.Helper()
		book, _, err := OpenToKeep(t.Context(), archive, cfg)
		must(t, err)
		had := book.HasSummaries(june1)
		values, err := book.Place(june1, place.KindRegion, "District")
		if err != nil || had != cached || values["amount_d2_by_w"] != want {
			t.Errorf("got %v, %v, cached %t; want %g", values, err, had, want)
		}
	}
	o.raster("people.tif", 0.25, 500, 500)
	check(100, false)
	check(100, true)
	o.raster("people.tif", 0.25, 1000, 500, 0)
	check(200, false)

	path := datadir.Dir(cfg.Data).Weight("w")
	var stored weightFile
	content, err := datadir.ReadPacked(path)
	must(t, errors.Join(err, json.Unmarshal(content, &stored)))
	const version1 = `{"version":1,"key":%q,"regions":[{"known":1,"cells":[0,3],"amounts":[7,3]}]}`
	must(t, datadir.WritePacked(path, fmt.Appendf(nil, version1, stored.Key)))
	check(7, false)
	must(t, os.Truncate(path, 30))
	check(200, false)
}
