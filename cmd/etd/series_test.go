package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/base/variable"
	"etd/internal/format/geotiff"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	"etd/internal/testenv"
	"etd/store"
)

// weightedArchive holds 1 and 2 June 2024 on three cells along the equator, and stays locked as by a daemon. The
// region "Río Seco" has the first two: 900 people in D2 with an ET of 1 mm, and 100 in no drought with 3 mm.
func weightedArchive(t *testing.T, moreSettings string) (call func(args ...string) (stdout, stderr string, code int)) {
	dir, domain := t.TempDir(), grid.Domain{Rows: 1, Cols: 3}
	folder, err := store.Open(filepath.Join(dir, "data"), domain, false)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = folder.Close() })
	variables := []variable.Info{{Name: "et", Decimals: 2}, {Name: "esi_4w", Decimals: 2}, {Name: "drought_class"}, {Name: "quality", Flags: []variable.Flag{{Mask: 1, Name: "snow"}}}}
	for day := 1; day <= 2; day++ {
		w, err := folder.CreateDay(calendar.New(2024, 6, day), variables, nil)
		if err != nil || errors.Join(w.Put(0, []float64{1, -1.5, 2, 0, 3, 0, -1, 0, float64(day), 0, -1, 0}), w.Commit()) != nil {
			t.Fatal("cannot write the archive: ", err)
		}
	}
	region := func(name string, west, east float64) string {
		return fmt.Sprintf(`{"type": "Feature", "properties": {"name": %q}, "geometry": {"type": "Polygon", "coordinates":
			[[[%[2]g,-0.025],[%[3]g,-0.025],[%[3]g,0.025],[%[2]g,0.025],[%[2]g,-0.025]]]}}`, name, west, east)
	}
	settings := filepath.Join(dir, "etd.toml")
	err = errors.Join(
		geotiff.Write(filepath.Join(dir, "people.tif"), projection.OfDomain(domain), geotiff.Layer{}, []float32{900, 100, 50}),
		os.WriteFile(filepath.Join(dir, "r.geojson"), []byte(`{"type": "FeatureCollection", "features": [`+
			region("Río Seco", -0.025, 0.075)+","+region("Río Verde", 0.075, 0.125)+"]}"), 0o644),
		os.WriteFile(settings, []byte(`drop = ["."]
			domain = {west = 0, east = 0.1, south = 0, north = 0}
			regions = {file = "r.geojson"}
			sites = [{name = "Tower", lat = 0, lon = 0.1}]
			weights = [{name = "people", file = "people.tif", pixels = "people"}]
			`+moreSettings), 0o644))
	if err != nil {
		t.Fatal(err)
	}
	return func(args ...string) (string, string, int) {
		var out, log strings.Builder
		code := run(t.Context(), append(args, "-c", settings), &out, &log)
		return out.String(), log.String(), code
	}
}

func TestSeriesOfSitesAndRegions(t *testing.T) {
	call := weightedArchive(t, "")
	for _, c := range []struct {
		args []string
		code int
		says string
	}{
		{[]string{"series", "--site=tower"}, 0, "date,et,esi_4w,drought_class,quality\n2024-06-01,1,0,-1,0\n2024-06-02,2,0,-1,0\n"},
		{[]string{"series", "--lat=0", "--lon=0", "--to=2024-06-01"}, 0, "\n2024-06-01,1,-1.5,2,0\n"},
		{[]string{"series", "--region=Río Verde", "--from=2024-06-02"}, 0, "amount_total_by_people\n2024-06-02,2,0,-1,"},
		{[]string{"series", "--region=Rio Sceo"}, 2, `did you mean "Río Seco"?`},
		{[]string{"series", "--region=rio"}, 2, `did you mean "Río Seco", "Río Verde"?`},
		{[]string{"series", "--site=Río Seco"}, 2, `no site is named "Río Seco"; there are "Tower"`},
		{[]string{"series", "--site=Tower", "--lat=0", "--lon=0"}, 2, "give one of"},
		{[]string{"series", "--site=Tower", "--from=2024-06-02", "--to=2024-06-01"}, 2, "--from is after --to"},
		{[]string{"check"}, 0, "weight people: 1050 people in 2 of 2 regions\n                1000  Río Seco\n"},
	} {
		stdout, stderr, code := call(c.args...)
		if said := map[bool]string{true: stdout, false: stderr}[c.code == 0]; code != c.code || !strings.Contains(said, c.says) {
			t.Errorf("etd %q: exit %d, want %d saying %q\n%s%s", c.args, code, c.code, c.says, stdout, stderr)
		}
	}
	daily := map[string]string{"et": "2", "share_d2": "0.5", "et_by_people": "1.2", "share_d2_by_people": "0.9", "amount_d2_by_people": "900"}
	for _, c := range []struct {
		args []string
		want map[string]string
	}{
		{[]string{"series", "--region= RIO SECO"}, daily},
		{[]string{"export", "--format=csv"}, daily},
		{[]string{"export", "--format=csv", "--period=dekad", "--min-share=0.1"}, map[string]string{"et_mean": "2", "et_by_people_mean": "1.2", "et_by_people_days": "2"}},
	} {
		stdout, stderr, _ := call(c.args...)
		rows, err := csv.NewReader(strings.NewReader(stdout)).ReadAll()
		if err != nil || len(rows) < 2 {
			t.Fatalf("etd %q: %v\n%s%s", c.args, err, stdout, stderr)
		}
		got := map[string]string{}
		for i, column := range rows[0] {
			got[column] = rows[1][i]
		}
		for column, want := range c.want {
			if got[column] != want {
				t.Errorf("etd %q: %s is %q, want %s", c.args, column, got[column], want)
			}
		}
	}
}

func TestDashboardOfWeightsFindsWhatIsPublished(t *testing.T) {
	db := testenv.StartInflux(t)
	if _, stderr, code := weightedArchive(t, fmt.Sprintf("influx = {url = %q, bucket = %q}", db.URL, db.Bucket))("publish"); code != 0 {
		t.Fatal(stderr)
	}
	d, june := readDashboard(t, "weights"), timeRange{time.Date(2024, 6, 1, 0, 0, 0, 0, time.UTC), time.Date(2024, 7, 1, 0, 0, 0, 0, time.UTC)}
	for i, option := range []string{"amount_total_by_people", "Río Seco"} {
		if query := d.Templating.List[i].Query; !strings.Contains(fmt.Sprint(db.Query(june.expand(query, nil))), option) {
			t.Errorf("%s does not offer %s", query, option)
		}
	}
	chosen := map[string]string{"weight": "people", "name": "Río Seco"}
	for _, template := range d.queries() {
		wantColumns(t, db, template, june.expand(template, chosen))
	}
	rows := db.Query(june.expand(d.query(t, "All regions, day by day"), chosen))
	if len(rows) != 2 || rows[0]["D2"] != 900.0 {
		t.Errorf("the regions together have %v", rows)
	}
}
