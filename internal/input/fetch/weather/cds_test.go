package weather_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"etd/internal/input/fetch/source"
	"etd/internal/input/fetch/weather"
	"etd/internal/input/remote"
	"etd/internal/testenv"
	"etd/internal/testenv/landing"
	"etd/internal/testenv/wxserver"
)

const token = "0123-secret"

// store plays the Climate Data Store.
type store struct {
	sync.Mutex
	unlicensed    bool
	ending        string
	onPoll        func()
	file          []byte
	order         json.RawMessage
	orders, polls int
}

func (s *store) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.Lock()
	defer s.Unlock()
	reply := func(status int, format string, args ...any) {
		w.WriteHeader(status)
		fmt.Fprintf(w, format, args...)
	}
	switch route, given := r.Method+" "+r.URL.Path, r.Header.Get("PRIVATE-TOKEN"); {
	case route == "GET /file.nc" && given == "":
		_, _ = w.Write(s.file)
	case given != token:
		reply(401, `{"title": "permission denied", "status": 401, "detail": "%s is unknown"}`, given)
	case s.unlicensed:
		reply(403, `{"type": "permission denied", "title": "required licences not accepted", "status": 403}`)
	case route == "POST /cds/processes/reanalysis-era5-single-levels/execution":
		s.orders++
		_ = json.NewDecoder(r.Body).Decode(&s.order)
		reply(201, `{"jobID": "a-1", "status": "accepted"}`)
	case route == "GET /cds/jobs/a-1":
		if s.onPoll != nil {
			s.onPoll()
		}
		reply(200, `{"jobID": "a-1", "status": %q}`, []string{"accepted", "running", s.ending}[min(s.polls, 2)])
		s.polls++
	case s.ending != "successful":
		reply(400, `{"title": "The job has failed", "status": 400, "traceback": "no data for %s"}`, token)
	default:
		reply(200, `{"asset": {"value": {"href": "http://%s/file.nc", "file:size": %d}}}`, r.Host, len(s.file))
	}
}

func cdsSource(t *testing.T, s *store, token string) source.Source {
	client, address := landing.Serve(t, s)
	settings, _ := wxserver.Settings(address)
	settings.TokenFile = filepath.Join(t.TempDir(), "token")
	landing.Must(0, os.WriteFile(settings.TokenFile, []byte(token+"\n"), 0o600))
	cds := landing.Must(weather.New(client, settings, greenwich))[1]
	weather.PollAtOnce(cds)
	return cds
}

// makeFile fills an order as the Climate Data Store lays it out, 1 K warmer than the final data.
const makeFile = `
import sys, json, datetime as dt, netCDF4, numpy as np
o = json.loads(sys.argv[2])["inputs"]
north, west, south, east = o["area"]
lat, lon = np.arange(north, south - .1, -.25), np.arange(west, east + .1, .25)
t = np.array([dt.datetime.fromisoformat(f"{o['year'][0]}-{o['month'][0]}-{d}T{h}+00:00").timestamp() for d in o["day"] for h in o["time"]])
air = 294.15 + .05 * (t[:, None, None] - 1751241600) / 3600 + 2 * lat[:, None] + 3 * lon
fields = {"2m_temperature": ("t2m", air), "2m_dewpoint_temperature": ("d2m", 283.15), "10m_u_component_of_wind": ("u10", 3),
    "10m_v_component_of_wind": ("v10", 4), "surface_pressure": ("sp", 95500), "geopotential": ("z", 4903.325)}
with netCDF4.Dataset(sys.argv[1], "w") as f:
    for name, kind, values in ("valid_time", "i8", t), ("latitude", "f8", lat), ("longitude", "f8", lon):
        f.createDimension(name, len(values))
        f.createVariable(name, kind, name)[:] = values
    f["valid_time"].units = "seconds since 1970-01-01"
    for name, values in map(fields.get, o["variable"]):
        f.createVariable(name, "f4", tuple(f.dimensions), zlib=True, fill_value=np.nan)[:] = values
`

func TestAJobIsOrderedOnceAndRanksBetweenTheForecastAndTheFinalData(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	s := &store{ending: "successful", onPoll: stop}
	cds := cdsSource(t, s, token)
	if err := cds.Files(june30, false)[0].Get(ctx, nil); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	made := filepath.Join(t.TempDir(), "made.nc")
	s.Lock()
	testenv.Python(t, "-c", makeFile, made, string(s.order))
	s.file = landing.Must(os.ReadFile(made))
	s.Unlock()
	era5, forecast, _ := sources(t, greenwich, newServer(greenwich))
	final := landing.Decode(t, greenwich, landing.Days(t, era5, june30, june30)...)
	preliminary := landing.Decode(t, greenwich, landing.Days(t, cds, june30, june30)...)
	if s.orders != 1 {
		t.Errorf("%d orders", s.orders)
	}
	check(t, slices.Concat(landing.Decode(t, greenwich, landing.Days(t, forecast, june30, june30)...), preliminary), june30, "ERA5", 1)
	check(t, slices.Concat(preliminary, final), june30, "ERA5", 0)

	_, err := landing.Get(t, cds.Files(june30-10, false)[0]) // the store gives the same file again
	landing.Blamed(t, err)
	landing.Says(t, err, "times")
}

func TestTheStoresRefusalsSayWhatToDo(t *testing.T) {
	landing.Must(cdsSource(t, &store{}, token).Probe(t.Context(), later))
	_, licence := cdsSource(t, &store{unlicensed: true}, token).Probe(t.Context(), later)
	landing.Says(t, licence, "has not accepted", "reanalysis-era5-single-levels?tab=download")
	_, login := cdsSource(t, &store{}, "wrong-secret").Probe(t.Context(), later)
	landing.Says(t, login, "fetch.weather.token_file", "ETD_CDS_TOKEN")
	_, failed := landing.Get(t, cdsSource(t, &store{ending: "failed"}, token).Files(june30, false)[0])
	landing.Says(t, failed, `"failed"`, "no data for")
	landing.Blamed(t, failed)
	if !errors.Is(licence, remote.ErrRefused) || !errors.Is(login, remote.ErrRefused) || strings.Contains(fmt.Sprint(licence, login, failed), "-secret") {
		t.Error(licence, login, failed)
	}
}
