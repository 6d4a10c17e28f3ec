package surface_test

import (
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"etd/ingest"
	"etd/internal/geo/grid"
	"etd/internal/input/fetch/surface"
	"etd/internal/input/remote"
	"etd/internal/testenv"
	"etd/internal/testenv/surfaceserver"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func serve(t *testing.T, h http.Handler) (*remote.Client, surface.Settings) {
	server := httptest.NewServer(h)
	t.Cleanup(server.Close)
	return must(remote.New(remote.Options{Connections: 2, FirstWait: time.Millisecond})), surfaceserver.Settings(server.URL)
}

func read(t *testing.T, path string, kind ingest.SurfaceKind, domain grid.Domain) (values []float32) {
	t.Helper()
	if err := ingest.ReadSurface(t.Context(), path, kind, domain, func(_ int, tile []float32) error { values = tile; return nil }); err != nil {
		t.Fatal(err)
	}
	return values
}

func checkError(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, want := range words {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// The domain runs from the Somali shore, in the tiles that GDAL writes, to the open sea in those that are absent.
func TestOverviewsThatGDALWritesGiveTheCellsValues(t *testing.T) {
	served, dir := t.TempDir(), t.TempDir()
	testenv.Python(t, filepath.Join("testdata", "tiles.py"), served)
	client, settings := serve(t, http.FileServer(http.Dir(served)))
	domain := must(grid.NewDomain(41.2, -2.2, 42.2, -1.2))
	paths, err := surface.Fetch(t.Context(), client, settings, domain, dir)
	if err != nil {
		t.Fatal(err)
	}
	cover, heights := read(t, paths.LandCover, ingest.LandCover, domain), read(t, paths.Elevation, ingest.Elevation, domain)
	const grass, crops = 10, 12
	nan := math.NaN()
	for _, c := range []struct{ lat, lon, class, heightM float64 }{
		{-1.2, 41.2, crops, 200 + 2*800}, {-1.5, 41.6, grass, 600 + 2*500}, {-2.2, 42.2, nan, nan},
	} {
		row, col, _ := domain.Locate(c.lat, c.lon)
		class, heightM := float64(cover[row*domain.Cols+col]), float64(heights[row*domain.Cols+col])
		if fmt.Sprint(class) != fmt.Sprint(c.class) || math.Abs(heightM-c.heightM) > 5 || math.IsNaN(heightM) != math.IsNaN(c.heightM) {
			t.Errorf("%v: class %g at %g m", c, class, heightM)
		}
	}
	if requests, bytes := client.Traffic(); requests > 6 || bytes > 1<<20 {
		t.Errorf("two tiles and four absent ones took %d requests and %d bytes", requests, bytes)
	}
}

func TestFetchResumesAndThenAsksNothing(t *testing.T) {
	domain, dir := must(grid.NewDomain(36.9, -1.2, 37.1, -1.1)), t.TempDir()
	tiles := surfaceserver.New(t, domain)
	var fault atomic.Pointer[http.HandlerFunc]
	client, settings := serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if f := fault.Load(); f != nil && strings.Contains(r.URL.Path, "S02_00_E037") {
			(*f)(w, r)
			return
		}
		tiles.ServeHTTP(w, r)
	}))
	for want, f := range map[string]http.HandlerFunc{
		"503":      func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) },
		"403":      func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusForbidden) },
		"web page": func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "<html>Sign in</html>") },
		"has land": http.NotFound,
		"byte ranges": func(w http.ResponseWriter, r *http.Request) {
			r.Header.Del("Range")
			tiles.ServeHTTP(w, r)
		},
		"not where its name says": func(w http.ResponseWriter, r *http.Request) {
			r.URL.Path = strings.ReplaceAll(r.URL.Path, "E037", "E036")
			tiles.ServeHTTP(w, r)
		},
	} {
		fault.Store(&f)
		paths, err := surface.Fetch(t.Context(), client, settings, domain, dir)
		checkError(t, err, want, settings.ElevationURL+"/Copernicus_DSM_COG_30_S02_00_E037_00_DEM/", "fetch.surface.elevation_url")
		if paths.LandCover == "" || paths.Elevation != "" {
			t.Errorf("%s: %+v", want, paths)
		}
	}
	fault.Store(nil)
	paths := must(surface.Fetch(t.Context(), client, settings, domain, dir))
	if cover, heights := read(t, paths.LandCover, ingest.LandCover, domain), read(t, paths.Elevation, ingest.Elevation, domain); cover[2] != 12 || heights[2] != 500 {
		t.Errorf("classes %v at %v m", cover, heights)
	}
	requestsOfFetch := func() int64 {
		before, _ := client.Traffic()
		must(surface.Fetch(t.Context(), client, settings, domain, dir))
		after, _ := client.Traffic()
		return after - before
	}
	if n := requestsOfFetch(); n != 0 {
		t.Errorf("%d requests when all is done", n)
	}
	must(0, os.Remove(filepath.Join(paths.Elevation, "S02E036.tif")))
	if n := requestsOfFetch(); n != 1 {
		t.Errorf("%d requests for one lost tile", n)
	}
}

func TestProbeNamesTheAddressAndItsSetting(t *testing.T) {
	domain := must(grid.NewDomain(-5.8, 39.9, -5.7, 39.95))
	client, settings := serve(t, surfaceserver.New(t, domain))
	if said := must(surface.Probe(t.Context(), client, settings, domain)); !strings.Contains(said, "N39W006") {
		t.Errorf("it says %q", said)
	}
	settings.LandCoverURL += "/v100"
	_, err := surface.Probe(t.Context(), client, settings, domain)
	checkError(t, err, "/worldcover/v100/ESA_WorldCover_10m_2021_v200_N39W006_Map.tif", "fetch.surface.landcover_url")
	_, err = surface.Fetch(t.Context(), client, settings, must(grid.NewDomain(-20, -20, -20, -20)), t.TempDir())
	checkError(t, err, "all sea")
	checkError(t, surface.Settings{ElevationURL: "dem"}.Validate(), "fetch.surface.elevation_url")
}
