package systemtest

import (
	"flag"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"etd/internal/format/geotiff"
	"etd/internal/geo/projection"
	"etd/internal/publish/alert"
	"etd/internal/publish/status"
	"etd/internal/testenv"
	"etd/internal/tool/simulate"
)

// testdata holds an installation as each format version left it: two days, the second still lacking its
// morning, with its drop folder cleared and InfluxDB down. A fixture is written once, and never again.

var writeFixture = flag.String("write-fixture", "", "`folder` in which to make a fixture of today's format; its path is stored in it")

func halfHourly(_ string, slot time.Time, _, _ []int32) bool { return slot.Minute()%30 == 0 }

const fixtureSurface = "[surface]\nelevation = \"elevation.tif\"\n"

func TestEveryReleasedFormatStillOpens(t *testing.T) {
	t.Parallel()
	s := &scenario{db: testenv.StartInflux(t)}
	late, prompt := simulateDays(t, firstDay, 2, halfHourly).split(morning(1)...)
	if *writeFixture != "" {
		makeFixture(s.prepare(t), prompt)
	}
	fixtures, _ := filepath.Glob("testdata/format-*.tar.gz")
	if len(fixtures) == 0 {
		t.Fatal("there is no fixture")
	}
	for _, fixture := range fixtures {
		r := s.prepare(t)
		r.more = fixtureSurface
		r.reconfigure()
		testenv.Run(t, "tar", "-xzf", fixture, "-C", r.dir)
		text, err := os.ReadFile(filepath.Join(r.dir, "series.csv"))
		must(t, err)
		then, now := parseTable(t, string(text)), r.series(37.15, 14.3)
		if len(then) != 2 || !maps.EqualFunc(then, now, maps.Equal) {
			t.Fatalf("%s: the archive reads as %v, not %v", fixture, now, then)
		}

		// The late morning can join its day only if the catalog, slots, observations, tallies and state all open.
		d := r.start()
		r.deliver(late)
		end := d.awaitStatus("the late morning", func(s status.Status) bool { return s.Idle && s.Work.Settle.Count > 0 && s.Outbox.Depth == 0 })
		second, now := (firstDay + 1).String(), r.series(37.15, 14.3)
		if _, had := then[second]["fpet"]; had || now[second]["fpet"] == 0 || now[second]["rain"] != then[second]["rain"] || len(end.HeldDays) > 0 || d.logged("damaged") > 0 {
			t.Errorf("%s: the second day went from %v to %v; held %v", fixture, then[second], now[second], end.HeldDays)
		}
		if points := r.query("SELECT et FROM et_daily WHERE kind = 'site'"); len(points) != 2 {
			t.Errorf("%s: the outbox gave %d points", fixture, len(points))
		}
		if !slices.ContainsFunc(end.Alerts.Active, func(a alert.Alert) bool { return a.Name == "lst" }) || d.logged("firing") > 0 {
			t.Errorf("%s: the stale input alert was forgotten or announced again", fixture)
		}
	}
}

func makeFixture(r *trial, files delivery) {
	r.dir = *writeFixture
	r.drop, r.more = filepath.Join(r.dir, "drop"), fixtureSurface
	writeFile(r.t, filepath.Join(r.dir, "regions.geojson"), []byte(coastRegions))
	must(r.t, geotiff.Write(filepath.Join(r.dir, "elevation.tif"), projection.OfDomain(coast()), geotiff.Layer{}, slices.Repeat([]float32{120}, coast().Cells())))
	r.reconfigure()
	for date := firstDay - 1; date <= firstDay+2; date++ {
		must(r.t, simulate.WriteRain(r.drop, coast(), date, func(_, _ float64) float64 { return 2 }))
	}
	r.deliver(files)
	d := r.start()
	d.awaitStatus("two days", func(s status.Status) bool {
		return s.Idle && s.Days == 2 && s.Outbox.Depth == 0 && len(s.Alerts.Active) == 3
	})
	d.stop()
	r.db.Query("DROP DATABASE " + r.database)
	r.refuses(1, "wait in the outbox", "publish")
	writeFile(r.t, filepath.Join(r.dir, "series.csv"), []byte(r.etd("series", "--lat=37.15", "--lon=14.3")))
	manifest, _ := os.ReadFile(filepath.Join(r.dir, "data", "etd.json"))
	_, rest, _ := strings.Cut(string(manifest), `"version": `)
	version, _, _ := strings.Cut(rest, ",")
	testenv.Run(r.t, "tar", "--format=posix", "--owner=0", "--group=0", "--numeric-owner", "-czf", "testdata/format-"+version+".tar.gz", "-C", r.dir, "data", "elevation.tif", "series.csv")
}
