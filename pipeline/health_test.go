package pipeline

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"etd/internal/datadir"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
	"etd/internal/publish/status"
	"etd/internal/testenv"
	"etd/internal/tool/simulate"
)

func (c *centre) printedStatus() string {
	c.t.Helper()
	s, err := Status(c.cfg)
	must(c.t, err)
	var out strings.Builder
	must(c.t, s.Print(&out, time.Now()))
	return out.String()
}

func (c *centre) open() *pipeline {
	p, err := open(c.t.Context(), c.cfg, quiet, alone)
	must(c.t, err)
	c.t.Cleanup(func() { must(c.t, p.close()) })
	return p
}

func TestHealthOfADaemonThatCannotSaveIsNotIdle(t *testing.T) {
	c := newCentre(t, "")
	p := c.open()
	check := func(want string) {
		t.Helper()
		if got := c.printedStatus(); !strings.Contains(got, want) || strings.Contains(got, "idle") == strings.Contains(got, "FAILING") {
			t.Errorf("no %q in:\n%s", want, got)
		}
	}
	idle := &status.Status{Running: true, Idle: true}
	must(t, idle.Save(p.folder.Archive))
	check("running, idle")
	old := time.Now().Add(-10 * time.Minute)
	must(t, os.Chtimes(datadir.Dir(c.data).Status(), old, old))
	check("etd hangs, or cannot write")
	must(t, idle.Save(p.folder.Archive))
	unwritable := &status.Status{Updated: time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC)} // JSON has no such year
	if unwritable.Save(p.folder.Archive) == nil {
		t.Fatal("it was saved")
	}
	check("etd cannot write in")
}

func TestHealthTellsAFailingDownloadFromStoppedProcessing(t *testing.T) {
	var c closer
	c.report(quiet, "fetching CHIRPS", errors.New("503"))
	if c.stopped() || c.problem() != "503" {
		t.Error("a download stops the processing, or is not shown")
	}
	c.report(quiet, "closing days", errors.New("disk full"))
	if !c.stopped() {
		t.Error("a full disk does not stop it")
	}
}

func TestHealthDoesNotCountFilesOfAnotherRegion(t *testing.T) {
	c := newCentre(t, "[alerts]\nstale_hours = 2\n")
	noon := july.Time().Add(12 * time.Hour)
	simulated(t, c.drop, noon.Add(-time.Hour), noon.Add(time.Minute), nil)
	elsewhere := inland
	elsewhere.WestCell += 100
	must(t, simulate.Drop{Dir: c.drop, Domain: elsewhere}.Write(noon.Add(time.Hour), noon.Add(3*time.Hour)))
	d, _ := c.start(func() time.Time { return noon.Add(3 * time.Hour) })
	testenv.Eventually(t, "three stale inputs", func() bool { return d.Status().Idle && len(d.Status().Alerts.Active) == 3 })
	for _, a := range d.Status().Alerts.Active {
		if !a.AsOf.Equal(noon) {
			t.Errorf("%+v", a)
		}
	}
}

func TestHealthWatchesEachStreamAndTheLastDay(t *testing.T) {
	const day = 24 * time.Hour
	now := july.Time().Add(12 * time.Hour)
	layer := func(q product.Quantity, age time.Duration, lonDeg float64, origin string) decoded.Layer {
		return decoded.Layer{Stamp: decoded.Stamp{Quantity: q, Time: now.Add(-age).Unix()}, Stream: decoded.Stream{SatelliteLonDeg: lonDeg, StepMinutes: 15}, Origin: origin}
	}
	check := func(lastDayAge int, want string, layers ...decoded.Layer) {
		t.Helper()
		c := newCentre(t, "")
		c.observeHistory(july-Date(lastDayAge), 1)
		c.backfill()
		p := c.open()
		p.now = func() time.Time { return now }
		for _, q := range essential {
			p.noteNewest(layer(q, time.Hour, 0, ""))
		}
		p.noteNewest(layers...)
		saved := p.inputs() // as across a restart
		clear(p.newest)
		p.recallNewest(saved)
		must(t, p.alerts.Inputs(now, p.watches()))
		var got []string
		for _, a := range p.alerts.Active() {
			got = append(got, a.Name)
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("stale: %q, not %q", got, want)
		}
	}
	// As the daemon fetches: the surface every fifth day with one lost, and forecasts ahead of the final data.
	check(2, "", layer(product.Albedo, 11*day, 0, ""), layer(product.LAI, 11*day, 0, ""), layer(product.FVC, 30*day, 0, ""),
		layer(product.Air, 0, 0, product.ECMWFForecast), layer(product.Air, 20*day, 0, product.ERA5),
		layer(product.Rain, 50*day, 0, product.CHIRPS), layer(product.LST, 400*day, 41.5, ""))
	check(1, "albedo, lst from MSG-IODC, rain, vegetation, weather", layer(product.LST, 8*time.Hour, 45.5, ""),
		layer(product.Albedo, 22*day, 0, ""), layer(product.LAI, 22*day, 0, ""),
		layer(product.Air, 4*day, 0, product.ECMWFForecast), layer(product.Rain, 11*day, 0, product.CHIRPSPreliminary))
	check(4, "last_day")
}

func TestHealthCountsAnOutageThatRunsOverAnEndOfTheWeek(t *testing.T) {
	const hour = 3600
	check := func(hours []int64, begun bool, want int) {
		t.Helper()
		times := slices.Clone(hours)
		for i := range times {
			times[i] *= hour
		}
		_, missing := gaps(times, span{from: 240 * hour, to: 408 * hour, begun: begun}, func(int64) bool { return false })
		if missing != want {
			t.Errorf("with hours %v, %d slots are missing, not %d", hours, missing, want)
		}
	}
	check([]int64{404, 405, 406, 407, 408}, true, 164)
	check([]int64{404, 405, 406, 407, 408}, false, 0)
	check([]int64{240, 241, 242, 243}, true, 164)
	check(nil, true, 168*4)
}

func TestHealthFlagsAChangedBaselineWithoutADaemon(t *testing.T) {
	c := newCentre(t, "")
	c.observeHistory(july, 1)
	c.backfill()
	before := c.printedStatus()
	c.configure("[esi]\nbaseline = \"2010-2019\"\n")
	if after := c.printedStatus(); strings.Contains(before, status.OutdatedAdvice) || !strings.Contains(after, status.OutdatedAdvice) {
		t.Errorf("before:\n%safter:\n%s", before, after)
	}
}

func TestHealthIsDeliveredByABackfill(t *testing.T) {
	var up atomic.Bool
	var told atomic.Int64
	hook := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if !up.Load() {
			w.WriteHeader(http.StatusServiceUnavailable)
		} else if strings.Contains(string(body), "stale_input firing for input lst") {
			told.Add(1)
		}
	}))
	defer hook.Close()
	c := newCentre(t, fmt.Sprintf("[alerts]\nwebhook = %q\n", hook.URL))
	c.deliverOne("LST", july.Time().Add(12*time.Hour))
	c.backfill() // the past pages nobody, so the webhook is not missed
	c.deliverOne("LST", time.Now().UTC().Truncate(24*time.Hour).Add(-60*time.Hour))
	if _, err := c.try(BackfillOptions{}); err == nil || !strings.Contains(err.Error(), "alerts were not delivered") {
		t.Errorf("got %v", err)
	}
	up.Store(true)
	c.backfill()
	c.backfill()
	if told.Load() != 1 {
		t.Errorf("told %d times", told.Load())
	}
}
