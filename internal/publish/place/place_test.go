package place

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"

	"etd/internal/base/variable"
	"etd/internal/geo/grid"
	"etd/internal/testenv"
)

// square spans -1.025 to 1.025 degrees both ways.
var square, _ = grid.NewDomain(-1, -1, 1, 1)

var nan = math.NaN()

var variables = []variable.Info{{Name: "et", Decimals: 2}, {Name: "esi_4w", Decimals: 2}, {Name: "drought_class"},
	{Name: "quality", Flags: []variable.Flag{{Mask: 1}}}}

func box(west, south, east, north float64) string {
	return fmt.Sprintf("[[%[1]g,%[2]g],[%[3]g,%[2]g],[%[3]g,%[4]g],[%[1]g,%[4]g],[%[1]g,%[2]g]]", west, south, east, north)
}

func polygon(properties string, rings ...string) string {
	return `{"type":"Feature","properties":{` + properties + `},"geometry":{"type":"Polygon","coordinates":[` + strings.Join(rings, ",") + `]}}`
}

func collection(features ...string) string {
	return `{"type":"FeatureCollection","features":[` + strings.Join(features, ",\n") + `]}`
}

func save(t testing.TB, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "regions.geojson")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func load(t testing.TB, d grid.Domain, content string) (*Set, string) {
	t.Helper()
	set, warnings, err := New(d, nil, RegionSettings{File: save(t, content)}, 0)
	if err != nil {
		t.Fatal(err)
	}
	return set, strings.Join(warnings, "\n")
}

func summarise(t *testing.T, set *Set, value func(name string, lat, lon float64) float64, shares ...Threshold) []Summary {
	t.Helper()
	summaries, err := set.Summarise(variables, shares, func(name string, w grid.Window) (layer []float64, _ error) {
		for i := range w.Cells() {
			layer = append(layer, value(name, set.domain.Lat(w.Row+i/w.Cols), set.domain.Lon(w.Col+i%w.Cols)))
		}
		return layer, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return summaries
}

func expect(t *testing.T, got, want any) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-4)); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

func TestSeaDoesNotCountAndCloudDoes(t *testing.T) {
	// Along the equator: sea, cloud, half a cell in no drought, and two cells in D2 and D4.
	set, _ := load(t, square, polygon(`"name":"A"`, box(-0.025, -0.025, 0.2, 0.025)))
	layers := map[string][]float64{"quality": {nan, 0, 0, 0, 0}, "et": {9, 1, 2, 3, 4},
		"esi_4w": {nan, nan, -1.28, -2.5, 1}, "drought_class": {nan, nan, 2, 4, -1}}
	got := summarise(t, set, func(name string, _, lon float64) float64 { return layers[name][int(math.Round(lon*20))] },
		Threshold{Variable: "esi_4w", Value: -1.28}, Threshold{Variable: "et", Value: 3, Above: true})
	expect(t, got, []Summary{{Kind: "region", Name: "A", Values: map[string]float64{
		"lat": 0, "lon": 0.0889, "et": 2.286, "coverage": 1, "share_et_ge_3": 1.5 / 3.5,
		"esi_4w": -1.312, "coverage_esi_4w": 2.5 / 3.5, "share_esi_4w_le_m1p28": 0.8, "drought_class": 2,
		"share_none": 0.2, "share_d0": 0, "share_d1": 0, "share_d2": 0.4, "share_d3": 0, "share_d4": 0.4}}})
}

func TestMeanOfACornerDoesNotStandForTheRegion(t *testing.T) {
	set, warnings := load(t, square, polygon(`"name":"A"`, box(0.025, -0.025, 2.025, 0.025)))
	got := summarise(t, set, func(name string, _, lon float64) float64 {
		if name == "quality" || name == "et" || lon < 0.26 && name == "esi_4w" {
			return 1
		}
		return nan
	})
	expect(t, got[0].Values, map[string]float64{"lat": 0, "lon": 0.525, "et": 1, "coverage": 0.5, "coverage_esi_4w": 0.125})
	if !strings.Contains(warnings, `"A" (50%)`) {
		t.Errorf("warnings: %s", warnings)
	}
}

func TestCellsShrinkTowardsThePole(t *testing.T) {
	d, _ := grid.NewDomain(0, 0, 1, 61)
	set, _ := load(t, d, polygon(`"name":"A"`, box(0, 0.025, 1, 60.025)))
	got := summarise(t, set, func(_ string, lat, _ float64) float64 { return min(1, math.Floor(lat/30.025)) })
	sin := func(deg float64) float64 { return math.Sin(deg * math.Pi / 180) }
	expect(t, got[0].Values["et"], round((sin(60.025)-sin(30.025))/(sin(60.025)-sin(0.025)), 3))
}

func TestSitesAreReadWithoutTheDomainAndComeBackExact(t *testing.T) {
	disk, _ := grid.NewDomain(-80, -80, 80, 80)
	set, _, err := New(disk, []Site{{"north", 39.96, -5.76}, {"sea", 0, 0}, {"south", -25.02, 31.49}}, RegionSettings{}, 0)
	if err != nil {
		t.Fatal(err)
	}
	cells := 0
	got := summarise(t, set, func(name string, lat, lon float64) float64 {
		if cells++; lat == 0 || name == "drought_class" {
			return nan
		}
		return map[string]float64{"et": lat, "esi_4w": lon, "quality": 4097}[name]
	})
	want := []Summary{{"site", "north", map[string]float64{"et": 39.95, "esi_4w": -5.75, "quality": 4097}},
		{"site", "south", map[string]float64{"et": -25, "esi_4w": 31.5, "quality": 4097}}}
	if !cmp.Equal(got, want) || cells != 12 {
		t.Errorf("read %d cells and got %v", cells, got)
	}
}

func TestLatticeLeavesOutTheSea(t *testing.T) {
	set, _, err := New(square, nil, RegionSettings{}, 1)
	if err != nil {
		t.Fatal(err)
	}
	got := summarise(t, set, func(name string, lat, lon float64) float64 {
		if lat <= 0 || name == "esi_4w" || name == "drought_class" {
			return nan
		}
		return lon
	})
	expect(t, got, []Summary{
		{"cell", "0.5N_0.5W", map[string]float64{"lat": 0.5, "lon": -0.5, "et": -0.5, "coverage": 1, "coverage_esi_4w": 0}},
		{"cell", "0.5N_0.5E", map[string]float64{"lat": 0.5, "lon": 0.5, "et": 0.5, "coverage": 1, "coverage_esi_4w": 0}}})
}

func TestTooManySeriesAreForetold(t *testing.T) {
	d, _ := grid.NewDomain(0, 0, 15, 15)
	if _, warnings, err := New(d, nil, RegionSettings{}, 0.1); err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], "22500 series") {
		t.Errorf("%v, %v", warnings, err)
	}
}

func TestBadSitesAndLatticesAreRefused(t *testing.T) {
	d, _ := grid.NewDomain(-70, 0, 0, 70)
	check := func(want string, latticeDeg float64, sites ...Site) {
		t.Helper()
		if _, _, err := New(d, sites, RegionSettings{}, latticeDeg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	check("swapped", 0, Site{"a", -5, 40})
	check("outside the domain", 0, Site{"a", nan, -5})
	check("two sites", 0, Site{"a", 40, -5}, Site{"a", 41, -5})
	check("is empty", 0, Site{"", 40, -5})
	check("backslash", 0, Site{`a\`, 40, -5})
	check("not within", -1)
	check("make it coarser", 0.05)
}

// star is a jagged ring round a centre.
func star(random *rand.Rand, lon, lat, radius float64, points int) orb.Ring {
	var ring orb.Ring
	r := 0.75
	for i := range points {
		r = min(1, max(0.5, r+random.NormFloat64()/math.Sqrt(float64(points))))
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(points))
		ring = append(ring, orb.Point{lon + radius*r*cos, lat + radius*r*sin})
	}
	return append(ring, ring[0])
}

func TestCoverOfEachCellAgreesWithGEOS(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	shape := orb.MultiPolygon{
		{star(random, 0.6, 0.5, 0.7, 300), star(random, 0.6, 0.5, 0.2, 9)},
		{star(random, -0.8, -0.7, 0.5, 5)},
		{star(random, -0.5, 0.51, 0.004, 7)}}
	shape[1][0].Reverse()
	data, _ := geojson.NewGeometry(shape).MarshalJSON()
	var want []float64
	if err := json.Unmarshal([]byte(testenv.Python(t, "-c", `
import sys, math
from osgeo import ogr
shape = ogr.CreateGeometryFromJson(sys.argv[1])
def cover(x, y):
    corners = [(x + i*.025, y + j*.025) for i, j in [(-1,-1), (1,-1), (1,1), (-1,1), (-1,-1)]]
    common = shape.Intersection(ogr.CreateGeometryFromWkt("POLYGON((%s))" % ",".join("%r %r" % c for c in corners)))
    return 0 if common.IsEmpty() else common.Area() / .0025 * math.cos(math.radians(y))
print([cover(c/20 - 1, 1 - r/20) for r in range(41) for c in range(41)])`, string(data))), &want); err != nil {
		t.Fatal(err)
	}
	got := make([]float64, square.Cells())
	for _, r := range rasterise(square, shape).runs {
		for i := range r.cols {
			got[r.row*41+r.col+i] += float64(r.weight)
		}
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-6)); diff != "" {
		t.Error(diff)
	}
}

func TestOtherSpellingsOfARegionReadLikeTheCleanOne(t *testing.T) {
	ring := box(-0.5, 0.1, 0.33, 0.4)
	feature := polygon(`"name":"Évora"`, ring)
	clean, _ := load(t, square, collection(feature))
	geometry := func(g string) string { return `{"type":"Feature","properties":{"name":"Évora"},"geometry":` + g + `}` }
	for form, content := range map[string]string{
		"byte-order mark":      "\ufeff" + collection(feature) + "\r\n",
		"text sequence":        "\x1e" + feature + "\n\x1e" + polygon(`"name":"far"`, box(50, 50, 51, 51)),
		"GADM":                 polygon(`"COUNTRY":"Portugal","GID_1":"PRT.8_1","NAME_1":"\u00c9vora\n"`, ring),
		"Natural Earth":        polygon(`"NAME":"Évora","ADMIN":"x","POP":null`, ring),
		"QGIS":                 `{"type":"FeatureCollection","name":"layer","crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:OGC:1.3:CRS84"}},"features":[` + feature + `]}`,
		"clockwise, 3-D, open": polygon(`"name":"Évora"`, "[[-0.5,0.1,7],[-0.5,0.4,7],[0.33,0.4,7],[0.33,0.1,7]]"),
		"0 to 360":             polygon(`"name":"Évora"`, box(359.5, 0.1, 0.33, 0.4)),
		"overlapping parts":    geometry(`{"type":"MultiPolygon","coordinates":[[` + ring + `],[` + box(0, 0.2, 0.1, 0.3) + `]]}`),
		"collection":           geometry(`{"type":"GeometryCollection","geometries":[{"type":"Point","coordinates":[0,0]},{"type":"Polygon","coordinates":[` + ring + `]}]}`),
		"single parts":         collection(polygon(`"name":"Évora"`, box(-0.5, 0.1, 0.01, 0.4)), polygon(`"name":"Évora"`, box(0.01, 0.1, 0.33, 0.4))),
		"beside Fiji":          collection(feature, polygon(`"name":"Fiji"`, box(177, -1, -178, 1)), geometry("null")),
	} {
		set, _ := load(t, square, content)
		if len(set.places) != 1 || set.places[0].Name != "Évora" || math.Abs(set.areas[0].inside()-0.83*0.3*400) > 0.01 ||
			set.places[0].Lon != clean.places[0].Lon {
			t.Errorf("%s: %v", form, set.places)
		}
	}
}

func TestRepeatedAndNumericNamesStayApart(t *testing.T) {
	ring := box(0.001, 0.001, 0.002, 0.002)
	features := []string{polygon(`"NAME_2":"San José","GID_2":"a","NAME_1":"Norte"`, ring), polygon(`"NAME_2":"San José","GID_2":"b","NAME_1":"Sur"`, ring),
		polygon(`"NAME_2":12345678901234567890`, ring), polygon(`"NAME_2":7.0`, ring), polygon(`"NAME_2":"007"`, ring),
		polygon(`"NAME_2":"x","a":1`, ring), polygon(`"NAME_2":"x","b":1`, ring), polygon(`"NAME_2":"x (1)"`, ring), polygon(`"NAME_2":null`, ring)}
	set, _ := load(t, square, collection(features...))
	var names []string
	for _, s := range summarise(t, set, func(string, float64, float64) float64 { return 1 }) {
		if s.Values["et"] == 1 {
			names = append(names, s.Name)
		}
	}
	expect(t, names, []string{"007", "12345678901234567890", "7", "San José (Norte)", "San José (Sur)", "feature 9", "x (1)", "x (2)", "x (3)"})
}

func TestFingerprintFollowsTheShapesNotTheirOrder(t *testing.T) {
	a, b := polygon(`"name":"a"`, box(0, 0, 0.5, 0.5)), polygon(`"name":"b"`, box(0, 0, 0.4, 0.4))
	fingerprint := func(features ...string) string {
		set, _ := load(t, square, collection(features...))
		return set.Fingerprint()
	}
	if fingerprint(a, b) != fingerprint(b, a) || fingerprint(a, b) == fingerprint(a, polygon(`"name":"b"`, box(0, 0, 0.4, 0.41))) {
		t.Error("the fingerprint does not follow the shapes")
	}
}

func TestOutlinesGoToTheMapAsGeoJSON(t *testing.T) {
	regions := RegionSettings{File: save(t, polygon(`"name":"</script>"`, "[[0,0],[0.5,0],[1,0],[1,1],[0,1]]"))}
	set, _, err := New(square, []Site{{"s", 0.2, 0.3}}, regions, 1)
	if err != nil {
		t.Fatal(err)
	}
	data, _ := set.GeoJSON()
	read, err := geojson.UnmarshalFeatureCollection(data)
	if err != nil || len(read.Features) != 2 {
		t.Fatalf("%s: %v", data, err)
	}
	expect(t, read.Features[0].Geometry, orb.Point{0.3, 0.2})
	expect(t, read.Features[1].Geometry, orb.MultiPolygon{{{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}}})
	expect(t, read.Features[1].Properties["name"], "</script>")
}

var badFiles = map[string]string{
	"line 1 is not UTF-8":    polygon("\"name\":\"\x95\x5c\x83\x45\"", box(0, 0, 1, 1)), // Shift JIS
	"is empty":               " ",
	"shapefile":              "PK\x03\x04",
	"TopoJSON":               `{"type":"Topology","objects":{}}`,
	"Esri":                   `{"spatialReference":{"wkid":4326},"features":[{"attributes":{},"geometry":{"rings":[]}}]}`,
	"line 2":                 "{\n\"type\":}",
	"ends in the middle":     collection(polygon(`"name":"a"`, box(0, 0, 1, 1)))[:70],
	"seems to be projected":  polygon(`"name":"a"`, box(265000, 4425000, 266000, 4426000)),
	"projected (EPSG:32630)": `{"type":"FeatureCollection","crs":{"properties":{"name":"EPSG:32630"}},"features":[]}`,
	"[[sites]]":              `{"type":"Point","coordinates":[0,0]}`,
	"[1] stands where":       polygon(`"name":"a"`, "[[0,0],[1],[1,1]]"),
	"null stands where":      polygon(`"name":"a"`, "[[0,0],null,[1,1]]"),
	"one of: code, nom":      polygon(`"nom":"a","code":1`, box(0, 0, 1, 1)),
	"line break":             polygon(`"name":"a\nb"`, box(0, 0, 1, 1)),
	"save the file as UTF-8": polygon("\"name\":\"\xc9vora\"", box(0, 0, 1, 1)),
}

func TestUnusableFileIsRefusedWithItsCause(t *testing.T) {
	for want, content := range badFiles {
		_, _, err := New(square, nil, RegionSettings{File: save(t, content)}, 0)
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "regions.geojson") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSwappedAxesAreNamed(t *testing.T) {
	d, _ := grid.NewDomain(-6, 39, -5, 40)
	if set, warnings := load(t, d, polygon(`"name":"a"`, box(39, -6, 40, -5))); len(set.Places()) != 0 || !strings.Contains(warnings, "swapped") {
		t.Errorf("warnings: %s", warnings)
	}
}

func FuzzRegions(f *testing.F) {
	f.Add([]byte(collection(polygon(`"name":"a","b":1`, box(-2, 0, 1, 1), box(0.2, 0.2, 0.3, 0.3)), polygon(`"name":"a"`, box(359, 0, 1, 1)))))
	for _, content := range badFiles {
		f.Add([]byte(content))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		reader := regionReader{domain: square}
		features, _ := reader.parse(data, RegionSettings{})
		regions, _ := reader.regions(features, "")
		for i, r := range regions {
			outline(r.shape)
			bad := func(r run) bool {
				return !(r.weight > 0 && r.weight <= 1) || r.row < 0 || r.row > 40 || r.col < 0 || r.col+r.cols > 41
			}
			if slices.ContainsFunc(r.area.runs, bad) || i > 0 && regions[i-1].name == r.name {
				t.Errorf("region %q: %v", r.name, r.area)
			}
		}
	})
}

// 400 regions of 5000 points each cover 2 million cells of the whole disk.
func BenchmarkWholeDisk(b *testing.B) {
	disk, _ := grid.NewDomain(-80, -80, 80, 80)
	random := rand.New(rand.NewPCG(1, 1))
	features := geojson.NewFeatureCollection()
	for i := range 400 {
		feature := geojson.NewFeature(orb.Polygon{star(random, float64(i%20*5-45), float64(i/20*5-45), 2.7, 5000)})
		feature.Properties["name"] = i
		features.Append(feature)
	}
	data, _ := features.MarshalJSON()
	b.Run("load", func(b *testing.B) {
		for b.Loop() {
			load(b, disk, string(data))
		}
	})
	b.Run("summarise 40 variables", func(b *testing.B) {
		set, _ := load(b, disk, string(data))
		layer, many := make([]float64, disk.Cells()), append(slices.Repeat(variables[:1], 37), variables[1:]...)
		for b.Loop() {
			if _, err := set.Summarise(many, nil, func(_ string, w grid.Window) ([]float64, error) { return layer[:w.Cells()], nil }); err != nil {
				b.Fatal(err)
			}
		}
	})
}
