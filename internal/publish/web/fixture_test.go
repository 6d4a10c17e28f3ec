package web

import (
	"encoding/json"
	"io"
	"log/slog"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"go.uber.org/goleak"

	"etd/config"
	"etd/internal/base/calendar"
	"etd/internal/base/durable"
	"etd/internal/base/variable"
	"etd/internal/datadir"
	"etd/internal/geo/grid"
	"etd/internal/input/assemble"
	"etd/internal/publish/place"
	"etd/internal/publish/status"
	"etd/internal/publish/summary"
	"etd/store"
)

func TestMain(m *testing.M) {
	durable.Throwaway.Store(true)
	goleak.VerifyTestMain(m)
}

var (
	nan   = math.NaN()
	quiet = slog.New(slog.DiscardHandler)
	june1 = calendar.New(2024, 6, 1)

	variables = []variable.Info{
		{Name: "et", Units: "mm day-1", LongName: "evapotranspiration", Decimals: 2},
		{Name: "fpet", Units: "1", LongName: "actual over potential ET", Decimals: 3},
		{Name: "esi_4w", Units: "1", LongName: "stress", Decimals: 2},
		{Name: "quality", Units: "1", LongName: "flags", Flags: []variable.Flag{
			{Mask: 1, Name: "no_shortwave", Meaning: "dark"}, {Mask: hidden, Name: "morning_hidden", Meaning: "cloud"}, {Mask: 1 << 28, Name: "members_missing", Meaning: "few"},
		}},
	}
)

const (
	hidden     = 1 << 13
	regionName = `=Río <b>"Seco"</b>, & más`
)

// cellValues are those of variables.
type cellValues [4]float64

var sea = cellValues{nan, nan, nan, nan}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeDay(t testing.TB, folder *store.Folder, date calendar.Date, notes [][2]string, at func(lat, lon float64) cellValues) {
	writeVariables(t, folder, date, variables, notes, func(lat, lon float64) []float64 { v := at(lat, lon); return v[:] })
}

// writeVariables takes a tile for land if any of its cells has a quality.
func writeVariables(t testing.TB, folder *store.Folder, date calendar.Date, held []variable.Info, notes [][2]string, at func(lat, lon float64) []float64) {
	quality := slices.IndexFunc(held, func(v variable.Info) bool { return v.Name == "quality" })
	w, err := folder.CreateDay(date, held, notes)
	must(t, err)
	for tile := range folder.Domain.Tiles() {
		window, land := folder.Domain.Tile(tile), false
		var cells []float64
		for i := range window.Cells() {
			v := at(folder.Domain.Lat(window.Row+i/window.Cols), folder.Domain.Lon(window.Col+i%window.Cols))
			cells, land = append(cells, v...), land || !math.IsNaN(v[quality])
		}
		if !land {
			cells = nil
		}
		must(t, w.Put(tile, cells))
	}
	must(t, w.Commit())
}

// standIn is a daemon with a real archive, and a status that the test sets.
type standIn struct {
	folder  *store.Folder
	book    *summary.Book
	status  status.Status
	sick    error
	unready bool
	curve   *assemble.Curve
}

func (d *standIn) Book() *summary.Book    { return d.book }
func (d *standIn) Status() *status.Status { return &d.status }
func (d *standIn) Health() error          { return d.sick }
func (d *standIn) Ready() bool            { return !d.unready }

func (d *standIn) Arrivals(calendar.Date) []status.Arrivals {
	return []status.Arrivals{{Product: "albedo", StepMinutes: 1440, Slots: []status.Arrival{status.Late}}}
}

func (d *standIn) Curve(calendar.Date, int, int) (assemble.Curve, bool, error) {
	if d.curve == nil {
		return assemble.Curve{}, false, nil
	}
	return *d.curve, true, nil
}

// emptyDaemon has a site at 40 N, 5 W, and a region over four cells north-west of it.
func emptyDaemon(t testing.TB, west, south, east, north float64) *standIn {
	domain, err := grid.NewDomain(west, south, east, north)
	must(t, err)
	dir := t.TempDir()
	d := &standIn{status: status.Status{Updated: time.Date(2024, 6, 5, 12, 0, 0, 0, time.UTC)}}
	d.folder, err = store.Open(dir, domain, false)
	must(t, err)
	t.Cleanup(func() { _ = d.folder.Close() })
	name, _ := json.Marshal(regionName)
	regions := filepath.Join(dir, "regions.geojson")
	must(t, os.WriteFile(regions, []byte(`{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"name": `+string(name)+`},
		"geometry": {"type": "Polygon", "coordinates": [[[-6.025, 40.975], [-5.925, 40.975], [-5.925, 41.075], [-6.025, 41.075], [-6.025, 40.975]]]}}]}`), 0o644))
	d.book, _, err = summary.Open(d.folder.Archive, &config.Config{
		Sites: []place.Site{{Name: "Tower", Lat: 40, Lon: -5}}, Regions: place.RegionSettings{File: regions, NameProperty: "name"},
	})
	must(t, err)
	return d
}

// filledDaemon has 1 June without a baseline, and 3 June with one. Along 40 N lie, from 5.2 W eastwards:
// sea, a cell without input, one under cloud, a wet one, and the site, which is dry.
func filledDaemon(t testing.TB) *standIn {
	d := emptyDaemon(t, -9, 36, -2, 43)
	along40N := map[float64]cellValues{
		-5.2: sea, -5.15: {nan, nan, nan, 1}, -5.1: {4, nan, nan, hidden}, -5.05: {8, 1, -0.83, 0}, -5: {0, 0, -0.84, 1<<28 | 1},
	}
	for date, notes := range map[calendar.Date][][2]string{june1: {{datadir.NoteESIMissing, "too few years"}}, june1 + 2: {{datadir.NoteBaselineYears, "2021 2022 2023"}}} {
		writeDay(t, d.folder, date, notes, func(lat, lon float64) cellValues {
			v, special := along40N[lon]
			if !special || lat != 40 {
				v = cellValues{4, 0.5, 0, 0}
			}
			if date == june1 {
				v[2] = nan
			}
			return v
		})
	}
	d.status.ReadArchive(d.folder.Archive)
	return d
}

func (d *standIn) handler() http.Handler { return newHandler(d, Access{}, quiet) }

// ask makes a GET request; headers come in pairs.
func ask(h http.Handler, target string, headers ...string) *httptest.ResponseRecorder {
	r, w := httptest.NewRequest(http.MethodGet, target, nil), httptest.NewRecorder()
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	h.ServeHTTP(w, r)
	return w
}

func askOK(t testing.TB, h http.Handler, target string, headers ...string) string {
	t.Helper()
	w := ask(h, target, headers...)
	body, _ := io.ReadAll(w.Body)
	if w.Code != http.StatusOK {
		t.Fatalf("%s: %d %s", target, w.Code, body)
	}
	return string(body)
}

func askJSON[T any](t testing.TB, h http.Handler, target string) (v T) {
	t.Helper()
	must(t, json.Unmarshal([]byte(askOK(t, h, target)), &v))
	return v
}
