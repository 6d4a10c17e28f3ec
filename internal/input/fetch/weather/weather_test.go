package weather_test

import (
	"bytes"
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
	"etd/internal/format/netcdf"
	"etd/internal/format/tilefile"
	"etd/internal/geo/grid"
	"etd/internal/input/assemble"
	"etd/internal/input/decoded"
	"etd/internal/input/fetch/crop"
	"etd/internal/input/fetch/source"
	"etd/internal/input/fetch/weather"
	"etd/internal/input/product"
	"etd/internal/input/remote"
	"etd/internal/science/cell"
	"etd/internal/testenv/landing"
	"etd/internal/testenv/wxserver"
)

var (
	greenwich = landing.Must(grid.NewDomain(-0.4, -0.3, 0.5, 0.25))
	june30    = calendar.New(2025, time.June, 30)
	later     = time.Date(2026, time.June, 1, 0, 0, 0, 0, time.UTC)
)

func TestMain(m *testing.M) {
	_ = os.Unsetenv(weather.TokenVariable)
	m.Run()
}

// airC is linear, so that interpolation must give it back.
func airC(t time.Time, latDeg, lonDeg float64) float64 {
	return 20 + 0.05*t.Sub(june30.Time()).Hours() + 2*latDeg + 3*lonDeg
}

func newServer(domain grid.Domain) *wxserver.Server {
	s := &wxserver.Server{Domain: domain, ForecastWarmerK: 4, ForecastHigherM: 1000}
	s.Weather = func(t time.Time, latDeg, lonDeg float64) wxserver.Weather {
		return wxserver.Weather{AirC: airC(t, latDeg, lonDeg), DewPointC: 10, EastMS: 3, NorthMS: -4, PressureHPa: 955, GroundM: 500}
	}
	s.SetNow(later)
	return s
}

func sources(t *testing.T, domain grid.Domain, handler http.Handler) (era5, forecast source.Source, client *remote.Client) {
	client, address := landing.Serve(t, handler)
	settings, _ := wxserver.Settings(address)
	all := landing.Must(weather.New(client, settings, domain))
	return all[0], all[1], client
}

// check compares each cell of a day, which lies 500 m up, with the server's weather.
func check(t *testing.T, files decoded.Files, date calendar.Date, origin string, warmerK float64) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "land")
	out := landing.Must(tilefile.Create(path))
	landing.Must(0, out.PutInt16(0, 0, make([]int16, greenwich.Cells())))
	landing.Must(0, out.Commit(decoded.Header{Layers: []decoded.Layer{{Stamp: decoded.Stamp{Quantity: product.FVC, Time: date.Time().Unix()}}}}, false))
	land := landing.Must(decoded.Open(path))
	defer land.Close()
	day := assemble.NewDay(greenwich, date, append(slices.Clone(files), land))
	if got := day.Origins()[product.Air]; got != origin {
		t.Errorf("the origin is %q, want %q", got, origin)
	}
	tile := day.NewTile()
	landing.Must(tile.Load(0))
	for i := range greenwich.Cells() {
		in := cell.Input{ElevationM: 500}
		landing.Must(tile.Input(i, &in))
		lat, lon, w := greenwich.Lat(i/greenwich.Cols), greenwich.Lon(i%greenwich.Cols), in.Weather
		for _, hour := range []float64{4, 13, 22} {
			want := airC(date.Time().Add(time.Duration(hour)*time.Hour), lat, lon) + warmerK
			if got := w.AirC.At(hour+lon/15, 1); !(math.Abs(got-want) < 0.011) {
				t.Fatalf("air at %g N, %g E, %g UTC is %g, want %g", lat, lon, hour, got, want)
			}
		}
		// FAO-56, table 2.3, has 12.28 hPa at 10 C.
		if got := fmt.Sprintf("%.2f %.2f %.0f", w.WindMS.At(9, 1), w.VapourHPa.At(9, 1), w.PressureHPa.At(9, 1)); origin == "ERA5" && got != "5.00 12.28 955" {
			t.Fatalf("wind, vapour and pressure are %s", got)
		}
	}
}

func TestERA5ReplacesTheForecastWhicheverCameFirst(t *testing.T) {
	era5, forecast, _ := sources(t, greenwich, newServer(greenwich))
	early := landing.Decode(t, greenwich, landing.Days(t, forecast, june30-1, june30+2)...)
	final := landing.Decode(t, greenwich, landing.Days(t, era5, june30, june30)...)
	late := landing.Decode(t, greenwich, landing.Days(t, forecast, june30, june30)...)
	const forecastK = 4 + 6.7 // its ground is 1000 m above the cells'
	check(t, early, june30, "ECMWF forecast", forecastK)
	check(t, slices.Concat(late, final, early), june30, "ERA5", 0)
	// The day after ERA5 ends draws on its last hours, but must not take its ground for the forecast's.
	check(t, slices.Concat(final, early), june30+1, "ECMWF forecast", forecastK)
}

func TestFilesAreDueWhenTheServerHasThemAndAlwaysTheSame(t *testing.T) {
	server := newServer(greenwich)
	era5, forecast, _ := sources(t, greenwich, server)
	for _, f := range slices.Concat(era5.Files(calendar.New(2024, 2, 29), true), forecast.Files(june30, false)) {
		server.SetNow(f.Due.Add(-72 * time.Hour))
		if _, err := landing.Get(t, f); !errors.Is(err, remote.ErrAbsent) {
			t.Errorf("%s, too early: %v", f.Path, err)
		}
		server.SetNow(f.Due)
		if !bytes.Equal(content(t, f), content(t, f)) {
			t.Errorf("%s differs from one fetch to the next", f.Path)
		}
	}
	if f := forecast.Files(june30, false)[0]; !f.StandIn || !f.Until.After(era5.Files(june30-29, true)[0].Due) {
		t.Errorf("the forecast does not bridge the wait for ERA5: %+v", f)
	}
}

func content(t *testing.T, f source.File) []byte {
	return landing.Must(os.ReadFile(landing.Must(landing.Get(t, f))))
}

func TestBadAnswersAreRetriedAndNeverBecomeAFile(t *testing.T) {
	for fault := range landing.Faults {
		for _, suffix := range []string{".dods", ".index", ".grib2"} {
			t.Run(fault+suffix, func(t *testing.T) {
				var spoilt atomic.Int64
				era5, forecast, _ := sources(t, greenwich, landing.Spoil(newServer(greenwich), fault, func(r *http.Request) bool {
					return strings.HasSuffix(r.URL.Path, suffix) && spoilt.Add(-1) >= 0
				}))
				f, setting := forecast.Files(june30, false)[0], "fetch.weather.forecast_url"
				if suffix == ".dods" {
					f, setting = era5.Files(june30, false)[0], "fetch.weather.era5_url"
				}
				clean := content(t, f)
				spoilt.Store(2)
				if !bytes.Equal(content(t, f), clean) {
					t.Error("a passing fault changed the file")
				}
				spoilt.Store(100)
				_, err := landing.Get(t, f)
				landing.Blamed(t, err)
				landing.Says(t, err, setting, suffix)
			})
		}
	}
}

func TestAnAnswerForAnotherTimeOrPlaceIsRefused(t *testing.T) {
	for _, c := range []struct{ from, to, says string }{
		{"576:1:719", "575:1:718", "times"},
		{"%5B0:1:3%5D", "%5B1:1:4%5D", "grid"},
		{"-6h-oper-fc.grib2", "-9h-oper-fc.grib2", "another message"},
	} {
		server := newServer(greenwich)
		era5, forecast, _ := sources(t, greenwich, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			r.URL.Path, r.URL.RawQuery = strings.ReplaceAll(r.URL.Path, c.from, c.to), strings.ReplaceAll(r.URL.RawQuery, c.from, c.to)
			server.ServeHTTP(w, r)
		}))
		_, era5Err := landing.Get(t, era5.Files(june30, false)[0])
		_, forecastErr := landing.Get(t, forecast.Files(june30, false)[0])
		landing.Says(t, errors.Join(era5Err, forecastErr), c.says)
	}
}

func TestProbesNameTheAddressAndTheSetting(t *testing.T) {
	era5, forecast, _ := sources(t, greenwich, newServer(greenwich))
	t.Log(landing.Must(era5.Probe(t.Context(), later)), landing.Must(forecast.Probe(t.Context(), later)))
	era5, forecast, _ = sources(t, greenwich, http.NotFoundHandler())
	_, err := era5.Probe(t.Context(), later)
	landing.Says(t, err, "VAR_2T", "/e5.oper.an.sfc/202512/e5.oper.an.sfc.128_167_2t.ll025sc.2025120100_2025123123.nc", "fetch.weather.era5_url")
	_, err = forecast.Probe(t.Context(), later)
	landing.Says(t, err, "/20260531/00z/ifs/0p25/oper/20260531000000-12h-oper-fc.index", "fetch.weather.forecast_url")
}

// The server's messages hold only the domain, so that the usual share of one is too little.
func TestTheRestOfAMessageIsFetchedIfItsStartIsNotEnough(t *testing.T) {
	domain := landing.Must(grid.NewDomain(0, 40, 20, 60))
	_, forecast, client := sources(t, domain, newServer(domain))
	landed := content(t, forecast.Files(june30, false)[0])
	file := landing.Must(netcdf.Open(bytes.NewReader(landed), int64(len(landed))))
	got := landing.Must(crop.Read(file, "t2m", []int{0, 81, 81}, []int{1, 1, 1}))[0]
	want := 273.15 + 4 + airC(june30.Time().Add(3*time.Hour), 40, 20)
	if requests, _ := client.Traffic(); requests <= 26 || math.Abs(float64(got)-want) > 0.01 {
		t.Errorf("%g K after %d requests, want %g", got, requests, want)
	}
}

func TestKenyasCost(t *testing.T) {
	kenya := landing.Must(grid.NewDomain(34, -4.7, 42, 5))
	era5, forecast, client := sources(t, kenya, newServer(kenya))
	path := landing.Days(t, era5, june30-20, june30-20)[0]
	requests, received := client.Traffic()
	t.Logf("eight days of ERA5: %d requests, %d bytes, %d on the disk", requests, received, landing.Must(os.Stat(path)).Size())
	if requests > 6 || received > 8*700e3 {
		t.Errorf("eight days of ERA5 took %d requests and %d bytes", requests, received)
	}
	landing.Days(t, forecast, june30, june30)
	if total, _ := client.Traffic(); total-requests > 52 {
		t.Errorf("a day's forecasts took %d requests", total-requests)
	}
}

func TestSettings(t *testing.T) {
	for key, s := range map[string]weather.Settings{
		"source": {Source: "gfs"}, "forecast": {Forecast: "x"}, "era5_url": {ERA5URL: "tds"}, "cds_url": {CDSURL: "ftp://localhost"},
		"forecast_url": {ForecastURL: "http://me:pw@localhost"}, "token_file": {Source: "cds"},
	} {
		_, err := weather.New(nil, s, greenwich)
		landing.Says(t, err, "fetch.weather."+key)
	}
	for s, want := range map[weather.Settings]int{{}: 2, {Source: "none"}: 0, {Forecast: "none"}: 1} {
		if got := landing.Must(weather.New(nil, s, greenwich)); len(got) != want {
			t.Errorf("%+v gives %d sources", s, len(got))
		}
	}
}
