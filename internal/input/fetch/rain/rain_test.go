package rain_test

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/input/assemble"
	"etd/internal/input/decoded"
	"etd/internal/input/fetch/rain"
	"etd/internal/input/fetch/source"
	"etd/internal/input/remote"
	"etd/internal/testenv"
	"etd/internal/testenv/landing"
	"etd/internal/testenv/wxserver"
)

var (
	greenwich = landing.Must(grid.NewDomain(-0.4, -0.3, 0.5, 0.25))
	kenya     = landing.Must(grid.NewDomain(34, -4.7, 42, 5))
	june30    = calendar.New(2025, time.June, 30)
	later     = time.Date(2026, time.June, 1, 0, 0, 0, 0, time.UTC)
)

// The sources, in order.
const (
	final = iota
	preliminary
	forecast
)

func rainMM(_ calendar.Date, latDeg, lonDeg float64) float64 { return 10 + 4*latDeg + 8*lonDeg }

func newServer() *wxserver.Server {
	s := &wxserver.Server{Domain: greenwich, RainMM: rainMM, PreliminaryWetterMM: 1, ForecastWetterMM: 2}
	s.SetNow(later)
	return s
}

func sources(t *testing.T, domain grid.Domain, handler http.Handler) ([]source.Source, *remote.Client) {
	client, address := landing.Serve(t, handler)
	_, settings := wxserver.Settings(address)
	return landing.Must(rain.New(client, settings, domain)), client
}

func TestEachSourceOutranksItsStandIns(t *testing.T) {
	all, _ := sources(t, greenwich, newServer())
	var files [3]decoded.Files
	for i, s := range all { // the worst is the newest
		files[i] = landing.Decode(t, greenwich, landing.Days(t, s, june30-1, june30+1)...)
	}
	for best, origin := range []string{"CHIRPS 3", "CHIRPS 3 preliminary", "ECMWF forecast"} {
		day := assemble.NewRain(greenwich, june30, slices.Concat(files[best:]...))
		if day.Origin() != origin || all[best].Files(june30, false)[0].StandIn != (best != final) {
			t.Errorf("the origin is %q, want %q", day.Origin(), origin)
		}
		for i, got := range landing.Must(new(assemble.RainTile).Load(day, 0)) {
			if want := rainMM(june30, greenwich.Lat(i/greenwich.Cols), greenwich.Lon(i%greenwich.Cols)) + float64(best); !(math.Abs(float64(got)-want) < 0.03) {
				t.Fatalf("%s has %g mm in cell %d, want %g", origin, got, i, want)
			}
		}
	}
}

func TestFilesAreDueWhenTheServerHasThem(t *testing.T) {
	server := newServer()
	all, _ := sources(t, greenwich, server)
	for day := calendar.New(2025, 12, 19); day < calendar.New(2026, 1, 2); day++ {
		for _, s := range all {
			f := s.Files(day, false)[0]
			server.SetNow(f.Due.Add(-25 * time.Hour))
			if _, err := landing.Get(t, f); !errors.Is(err, remote.ErrAbsent) {
				t.Errorf("%s, too early: %v", f.Path, err)
			}
			server.SetNow(f.Due)
			landing.Must(landing.Get(t, f))
		}
	}
}

func serveFile(path string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { http.ServeFile(w, r, path) })
}

func TestACropGivesTheRainOfTheWholeRealFile(t *testing.T) {
	date, packed := calendar.New(2018, 9, 9), testenv.Shared(t, "samples/rain/chirps-v2.0.2018.09.09.tif.gz")
	// A solar day needs its neighbours, so the one real day stands for all three.
	dir := t.TempDir()
	issued := filepath.Join(dir, "issued.tif")
	landing.Must(0, os.WriteFile(issued, []byte(testenv.Run(t, "gzip", "-dc", packed)), 0o600))
	var paths []string
	for day := date - 1; day <= date+1; day++ {
		paths = append(paths, filepath.Join(dir, "chirps-v3.0.sat."+day.String()+".tif"))
		landing.Must(0, os.Link(issued, paths[len(paths)-1]))
	}
	whole := assemble.NewRain(kenya, date, landing.Decode(t, kenya, paths...))
	for layout, options := range map[string]string{"as issued": "", "tiles": "-of COG -co COMPRESS=LZW", "strips": "-co COMPRESS=LZW -co BLOCKYSIZE=1"} {
		path := issued
		if options != "" {
			path = filepath.Join(dir, layout+".tif")
			testenv.Run(t, "gdal_translate", append(strings.Fields(options), "-q", issued, path)...)
		}
		all, client := sources(t, kenya, serveFile(path))
		cropped := assemble.NewRain(kenya, date, landing.Decode(t, kenya, landing.Days(t, all[final], date-1, date+1)...))
		wet, dry := 0, 0
		for tile := range kenya.Tiles() {
			got := landing.Must(new(assemble.RainTile).Load(cropped, tile))
			for i, want := range landing.Must(new(assemble.RainTile).Load(whole, tile)) {
				if math.IsNaN(float64(got[i])) != math.IsNaN(float64(want)) || math.Abs(float64(got[i]-want)) > 1e-4 {
					t.Fatalf("%s: cell %d of tile %d has %g, and from the whole file %g", layout, i, tile, got[i], want)
				}
				if want > 1 {
					wet++
				} else {
					dry++
				}
			}
		}
		requests, received := client.Traffic()
		t.Logf("%s: %d requests and %d bytes a day", layout, requests/3, received/3)
		if wet == 0 || dry == 0 || requests > 3*4 || received/3 > landing.Must(os.Stat(path)).Size()/2 {
			t.Errorf("%s: %d wet cells, %d dry, %d requests, %d bytes", layout, wet, dry, requests, received)
		}
	}
}

func TestBadAnswersAreRetriedAndNeverBecomeAFile(t *testing.T) {
	for fault := range landing.Faults {
		var spoilt atomic.Int64
		all, _ := sources(t, greenwich, landing.Spoil(newServer(), fault, func(*http.Request) bool { return spoilt.Add(-1) >= 0 }))
		f := all[final].Files(june30, false)[0]
		clean := landing.Must(os.ReadFile(landing.Must(landing.Get(t, f))))
		spoilt.Store(2)
		if !slices.Equal(landing.Must(os.ReadFile(landing.Must(landing.Get(t, f)))), clean) {
			t.Errorf("%s changed the file", fault)
		}
		spoilt.Store(100)
		_, err := landing.Get(t, f)
		landing.Blamed(t, err)
	}
}

func TestAFileThatIsNotAWholeTIFFOfOneIssueIsRefused(t *testing.T) {
	server := &wxserver.Server{Domain: kenya}
	server.SetNow(later)
	var requests atomic.Int64
	for says, handler := range map[string]http.HandlerFunc{
		"changed": func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("ETag", fmt.Sprintf(`"%d"`, requests.Add(1)))
			server.ServeHTTP(w, r)
		},
		"byte ranges": func(w http.ResponseWriter, r *http.Request) {
			r.Header.Del("Range")
			server.ServeHTTP(w, r)
		},
		"not a TIFF": func(w http.ResponseWriter, r *http.Request) {
			http.ServeContent(w, r, "", time.Time{}, strings.NewReader("<html>Moved</html>"))
		},
		"incomplete": func(w http.ResponseWriter, r *http.Request) {
			http.ServeContent(w, r, "", time.Time{}, strings.NewReader("II*\x00\x00\x00\x10\x00 and no more"))
		},
	} {
		all, _ := sources(t, kenya, handler)
		_, err := landing.Get(t, all[preliminary].Files(june30, false)[0])
		landing.Blamed(t, err)
		landing.Says(t, err, says, "fetch.rain.chirps_url")
	}
}

func TestProbesNameTheAddressAndTheSetting(t *testing.T) {
	good, _ := sources(t, greenwich, newServer())
	bad, _ := sources(t, greenwich, http.NotFoundHandler())
	for i, words := range [][]string{
		final:       {"/final/sat/cogs/2025/chirps-v3.0.sat.2025.12.03.cog", "fetch.rain.chirps_url"},
		preliminary: {"/prelim/sat/2026/chirps-v3.0.prelim.2026.05.12.tif", "fetch.rain.chirps_url"},
		forecast:    {"-12h-oper-fc.index", "fetch.rain.forecast_url"},
	} {
		landing.Must(good[i].Probe(t.Context(), later))
		_, err := bad[i].Probe(t.Context(), later)
		landing.Says(t, err, words...)
	}
}

func TestSettings(t *testing.T) {
	for key, s := range map[string]rain.Settings{
		"source": {Source: "x"}, "forecast": {Forecast: "x"}, "chirps_url": {CHIRPSURL: "chc"}, "forecast_url": {ForecastURL: "/"}, "files_per_minute": {FilesPerMinute: -1},
	} {
		landing.Says(t, s.Validate(), "fetch.rain."+key)
	}
	for s, want := range map[rain.Settings]int{{}: 3, {Source: "none"}: 0, {Forecast: "none"}: 2} {
		if got := landing.Must(rain.New(nil, s, greenwich)); len(got) != want {
			t.Errorf("%+v gives %d sources", s, len(got))
		}
	}
	if got := landing.Must(rain.New(nil, rain.Settings{}, landing.Must(grid.NewDomain(20, 61, 25, 65)))); len(got) > 0 {
		t.Errorf("Finland has %d sources", len(got))
	}
}
