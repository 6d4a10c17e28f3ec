package systemtest

import (
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"etd/config"
	"etd/internal/base/calendar"
	"etd/internal/publish/status"
	"etd/internal/testenv"
	"etd/internal/testenv/lsaserver"
	"etd/internal/testenv/surfaceserver"
	"etd/internal/testenv/wxserver"
)

const farm = `{"type": "Feature", "properties": {"name": "Farm"}, "geometry": {"type": "Polygon",
	"coordinates": [[[14.51, 37.21], [14.54, 37.21], [14.54, 37.24], [14.51, 37.24], [14.51, 37.21]]]}}`

// providers plays every server that a new installation fetches from.
type providers struct {
	http.Handler
	requests atomic.Int64
	fault    atomic.Pointer[func(w http.ResponseWriter, r *http.Request, next http.Handler)]
	mu       sync.Mutex
	images   map[string]int // how often each was asked for
}

func (p *providers) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	p.requests.Add(1)
	if fault := p.fault.Load(); fault != nil {
		(*fault)(w, r, p.Handler)
		return
	}
	if strings.HasSuffix(r.URL.Path, ".dods") && strings.Contains(r.URL.Path, "/MLST/") {
		p.mu.Lock()
		p.images[r.URL.Path]++
		p.mu.Unlock()
	}
	p.Handler.ServeHTTP(w, r)
}

// fail answers the next few requests badly.
func (p *providers) fail(t *testing.T, requests int64, fault func(w http.ResponseWriter, r *http.Request, next http.Handler)) {
	p.after(t, 300)
	p.fault.Store(&fault)
	p.after(t, requests)
	p.fault.Store(nil)
}

func (p *providers) after(t *testing.T, requests int64) {
	until := p.requests.Load() + requests
	testenv.Eventually(t, "more requests", func() bool { return p.requests.Load() >= until })
}

// newcomer runs `etd init`, and adds the login and the servers' addresses.
func newcomer(t *testing.T, more string) (*installation, *providers) {
	in := install(t)
	must(t, os.Remove(in.drop))
	regions := filepath.Join(in.dir, "farm.geojson")
	writeFile(t, regions, []byte(farm))
	settings := strings.Replace(testenv.Run(t, binary, "init", "--regions", regions), "listen =", "# listen =", 1)
	in.configure(settings)
	in.refuses(2, "fetch.user is missing", "run")
	cfg, err := config.Load(in.settingsPath())
	must(t, err)

	mux, satellite, weather, land := http.NewServeMux(), lsaserver.New(cfg.Domain), &wxserver.Server{Domain: cfg.Domain}, surfaceserver.New(t, cfg.Domain)
	mux.Handle("/", weather)
	mux.Handle(lsaserver.FilesPath+"/", satellite)
	mux.Handle(lsaserver.OPeNDAPPath+"/", satellite)
	mux.Handle("/worldcover/", land)
	mux.Handle("/dem/", land)
	p := &providers{Handler: mux, images: map[string]int{}}
	server := httptest.NewServer(p)
	t.Cleanup(server.Close)

	login := `user = "me"
history = "minimal"
products = ["MLST", "MDSSFTD", "MDALv2", "MDLAI"] # longwave would add half as many files again
url = "@/PRODUCTS"
opendap_url = "@/thredds/dodsC"
weather = {era5_url = "@/era5", forecast_url = "@/ecmwf", cds_url = "@/cds"}
rain = {chirps_url = "@/chirps", forecast_url = "@/ecmwf", files_per_minute = 1000000}
surface = {landcover_url = "@/worldcover", elevation_url = "@/dem"}
`
	in.configure(strings.Replace(settings, `user = ""`, strings.ReplaceAll(login, "@", server.URL), 1) + more)
	writeFile(t, cfg.Fetch.PasswordFile, []byte("wrong"))
	in.refuses(1, "fetch.user", "check")
	writeFile(t, cfg.Fetch.PasswordFile, []byte(lsaserver.Password+"\n"))
	return in, p
}

func (d *daemon) awaitHistory() status.Status {
	return d.awaitStatus("the history", func(s status.Status) bool {
		const lastDays, edgesOfEachYear = 46, 6 // the first wait for ERA5, and the others for their neighbours
		return s.Fetch != nil && s.Fetch.Days > 0 && s.Fetch.Stage == "" && s.Idle && s.Outbox.Depth == 0 && s.Fetch.Uncleared <= lastDays+3*edgesOfEachYear
	})
}

func TestTwoCommandsGiveAnESIThroughEveryMishap(t *testing.T) {
	t.Parallel()
	today := calendar.Of(time.Now())
	db := testenv.StartInflux(t)
	calm, calmServers := newcomer(t, "")
	rough, servers := newcomer(t, fmt.Sprintf("\n[influx]\nurl = %q\nbucket = %q\n", db.URL, db.Bucket))
	t.Log(rough.etd("check"))
	clear(servers.images)
	own := filepath.Join(rough.drop, "etd-downloads", "notes.txt")
	writeFile(t, own, []byte("mine"))

	clean, d := calm.start(), rough.start()
	d.awaitStatus("a forecast of when ESI comes", func(s status.Status) bool { return s.Fetch != nil && s.Fetch.ESIExpected != nil && s.Days > 0 })
	t.Log(rough.etd("status"))
	servers.fail(t, 4, func(http.ResponseWriter, *http.Request, http.Handler) { panic(http.ErrAbortHandler) })
	servers.fail(t, 2, func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
		fmt.Fprint(w, "<html><body>Down for maintenance</body></html>")
	})
	servers.fail(t, 2, func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		whole := httptest.NewRecorder()
		next.ServeHTTP(whole, r)
		w.WriteHeader(whole.Code)
		_, _ = w.Write(whole.Body.Bytes()[:whole.Body.Len()*9/10])
	})
	servers.after(t, 1000)
	d.kill()
	d = rough.start()
	end := d.awaitHistory()
	clean.awaitHistory()
	if calendar.Of(time.Now()) != today {
		t.Skip("midnight came between the two runs")
	}
	t.Logf("a clean run takes %d requests\n%s", calmServers.requests.Load(), rough.etd("status"))

	last := today - 2 // a later day may be open in one run and closed in the other
	points := db.Query(fmt.Sprintf(`SELECT esi_4w, rain FROM et_daily WHERE "name" = 'Farm' AND time = '%sT00:00:00Z'`, last))
	if len(points) != 1 || points[0]["esi_4w"] == nil || points[0]["rain"] == nil {
		t.Errorf("InfluxDB has %v", points)
	}
	if len(end.HeldDays) > 0 || end.RejectedFiles != 1 || end.Problem != "" || end.ESI.Warning != "" || end.Inputs[0].MissingSlots > 0 {
		t.Errorf("the status is %+v", end)
	}
	archive := func(in *installation) map[string][]byte {
		files := tree(filepath.Join(in.data, "daily"))
		maps.DeleteFunc(files, func(name string, _ []byte) bool {
			return filepath.Base(name) > "etd_"+last.Time().Format("20060102")+".nc"
		})
		return files
	}
	must(t, sameFiles(archive(calm), archive(rough)))

	again := 0
	for _, times := range servers.images {
		again += times - 1
	}
	if content, _ := os.ReadFile(own); string(content) != "mine" || again > 4 {
		t.Errorf("the user's file holds %q, and %d images were fetched again", content, again)
	}
}

func TestFetchBringsChosenDaysForABackfill(t *testing.T) {
	t.Parallel()
	in, _ := newcomer(t, "")
	in.etd("fetch", "--from", "2024-07-10", "--to", "2024-07-10")
	in.etd("backfill")
	day := in.series(37.2, 14.5)["2024-07-10"]
	if _, hasRain := day["rain"]; !hasRain || !(day["et"] > 0 && day["et_tseb"] > 0) {
		t.Errorf("the day lacks images, weather or rain: %v", day)
	}
}
