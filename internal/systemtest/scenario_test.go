package systemtest

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/testenv"
	"etd/internal/tool/simulate"
)

// Every fault is played on the same few days of a stretch of coast, and must end as a clean backfill did.

const scenarioDays = 9

var firstDay = calendar.New(2024, time.July, 1)

const coastSettings = `drop = ["drop"]
data = "data"

[domain]
west = 14.1
south = 37.0
east = 14.35
north = 37.2

[[sites]]
name = "Gela, \"piana\" = ü"
lat = 37.15
lon = 14.3

[regions]
file = "regions.geojson"
name_property = "name"

[schedule]
close = "@every 1s"
quiet = "1s"
`

const coastRegions = `{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"name": "East"},
"geometry": {"type": "Polygon", "coordinates": [[[14.2, 37], [14.37, 37], [14.37, 37.22], [14.2, 37.22], [14.2, 37]]]}}]}`

func coast() grid.Domain {
	domain, _ := grid.NewDomain(14.1, 37, 14.35, 37.2)
	return domain
}

// delivery is input files by their relative paths.
type delivery map[string][]byte

type edit = func(token string, slot time.Time, values, flags []int32) bool

func simulateDays(t testing.TB, first calendar.Date, days int, edit edit) delivery {
	dir := t.TempDir()
	drop := simulate.Drop{Dir: dir, Domain: coast(), Edit: edit}
	must(t, drop.Write(first.Time().Add(-2*time.Hour), (first+calendar.Date(days)).Time()))
	return tree(dir)
}

// names are in order of time.
func (files delivery) names() []string {
	return slices.SortedFunc(maps.Keys(files), func(a, b string) int { return strings.Compare(a[len(a)-15:]+a, b[len(b)-15:]+b) })
}

// split parts the files whose names hold any of the words from the rest.
func (files delivery) split(words ...string) (with, without delivery) {
	with, without = delivery{}, delivery{}
	for name, content := range files {
		if slices.ContainsFunc(words, func(word string) bool { return strings.Contains(name, word) }) {
			with[name] = content
		} else {
			without[name] = content
		}
	}
	return with, without
}

// morning picks a day's temperatures from 06:00 to 09:45 UTC, on which most of its results hang.
func morning(day int) (words []string) {
	for hour := 6; hour < 10; hour++ {
		words = append(words, fmt.Sprintf("_LST_MSG-Disk_%s%02d", (firstDay+calendar.Date(day)).Compact(), hour))
	}
	return words
}

// cloudy is the edit that makes the scenario's third day overcast, so that it lacks several fields.
func cloudy(token string, slot time.Time, values, flags []int32) bool {
	for i := range values {
		if token == "LST" && calendar.Of(slot) == firstDay+2 && slot.Hour() < 16 && flags[i] != 0 {
			values[i], flags[i] = math.MinInt16, 110
		}
	}
	return true
}

// outcome is all that a run publishes.
type outcome struct {
	daily  map[string][]byte
	points []map[string]any
}

type scenario struct {
	db        *testenv.Influx
	databases atomic.Int32
	files     delivery
	clean     outcome
}

func newScenario(t *testing.T) *scenario {
	s := &scenario{db: testenv.StartInflux(t), files: simulateDays(t, firstDay, scenarioDays, cloudy)}
	r := s.prepare(t)
	r.deliver(s.files)
	r.etd("backfill")
	s.clean = r.outcome()
	// One site and one region a day, and a point for most of the site's slots.
	if len(s.clean.daily) != scenarioDays || len(s.clean.points) < scenarioDays*(2+80) {
		t.Fatalf("the clean run made %d days and %d points", len(s.clean.daily), len(s.clean.points))
	}
	return s
}

// trial is an installation with a database of its own.
type trial struct {
	*installation
	*scenario
	database, influxURL   string
	schedule, watch, more string // settings
}

func (s *scenario) prepare(t testing.TB) *trial {
	r := &trial{installation: install(t), scenario: s, database: fmt.Sprint("run", s.databases.Add(1)), influxURL: s.db.URL, watch: `settle = "100ms"`}
	s.db.Query("CREATE DATABASE " + r.database + " WITH SHARD DURATION 520w NAME autogen")
	writeFile(t, filepath.Join(r.dir, "regions.geojson"), []byte(coastRegions))
	r.reconfigure()
	return r
}

func (r *trial) reconfigure() {
	r.configure(fmt.Sprintf("%s%s\n[watch]\n%s\n[influx]\nurl = %q\nbucket = \"%s/autogen\"\n%s", coastSettings, r.schedule, r.watch, r.influxURL, r.database, r.more))
}

func (in *installation) deliver(files delivery) {
	for _, name := range files.names() {
		writeFile(in.t, filepath.Join(in.drop, name), files[name])
	}
}

func (r *trial) query(statement string) []map[string]any {
	return r.db.Query(strings.ReplaceAll(statement, "FROM ", "FROM "+r.database+".autogen."))
}

func (r *trial) outcome() outcome {
	return outcome{
		tree(filepath.Join(r.data, "daily")),
		slices.Concat(r.query("SELECT * FROM et_daily GROUP BY *"), r.query("SELECT * FROM et_diurnal GROUP BY *")),
	}
}

func sameFiles(want, got map[string][]byte) error {
	for _, name := range slices.Sorted(maps.Keys(want)) {
		if !bytes.Equal(want[name], got[name]) {
			return fmt.Errorf("%s differs from the clean run's (%d bytes, not %d)", name, len(got[name]), len(want[name]))
		}
	}
	if len(got) != len(want) {
		return fmt.Errorf("%d daily files, not %d", len(got), len(want))
	}
	return nil
}

func (want outcome) equals(got outcome) error {
	if err := sameFiles(want.daily, got.daily); err != nil {
		return err
	}
	if diff := cmp.Diff(want.points, got.points); diff != "" {
		return fmt.Errorf("InfluxDB differs from the clean run's:\n%.2000s", diff)
	}
	return nil
}

// endsAs waits until the daemon has nothing left to do and its outcome is the one given.
func (r *trial) endsAs(d *daemon, want outcome) {
	r.t.Helper()
	d.await("the outcome of a clean run", func() error {
		if s := d.status(); !s.Idle || s.Outbox.Depth > 0 {
			return errors.New("the daemon is not idle: " + s.Problem + s.Outbox.Error)
		}
		return want.equals(r.outcome())
	})
}

func (r *trial) endsClean(d *daemon) {
	r.t.Helper()
	r.endsAs(d, r.clean)
	d.stop()
	must(r.t, r.clean.equals(r.outcome()))
}

// differsYet guards against a fault that changes nothing, and so proves nothing.
func (r *trial) differsYet() {
	r.t.Helper()
	if sameFiles(r.clean.daily, tree(filepath.Join(r.data, "daily"))) == nil {
		r.t.Fatal("the fault made no difference to the daily files")
	}
}

func TestFaults(t *testing.T) {
	t.Parallel()
	s := newScenario(t)
	for name, play := range map[string]func(*trial){
		"shuffled and duplicated":       shuffledAndDuplicated,
		"reissued":                      reissued,
		"a week late":                   aWeekLate,
		"written slowly":                writtenSlowly,
		"renamed into place":            renamedIntoPlace,
		"deleted before being read":     deletedBeforeRead,
		"folders moved in":              foldersMovedIn,
		"drop folder vanishes":          dropVanishes,
		"events overflow":               eventsOverflow,
		"no events":                     noEvents,
		"late after pruning":            lateAfterPruning,
		"cleared after a backfill":      clearedAfterBackfill,
		"bad download over a good one":  badOverGood,
		"one day fails":                 oneDayFails,
		"wrong file forgotten":          wrongFileForgotten,
		"site moved":                    siteMoved,
		"fetched":                       fetched,
		"outage":                        outage,
		"killed":                        killed,
		"InfluxDB refuses":              influxRefuses,
		"InfluxDB refuses one point":    influxRefusesOnePoint,
		"disk full":                     diskFull,
		"damaged working files":         damagedWorkingFiles,
		"damaged observations":          damagedObservations,
		"clock steps":                   clockSteps,
		"second daemon, changed domain": refusals,
		"restart and reload":            restartAndReload,
		"shards":                        shards,
		"publish":                       publishAgain,
		"running values":                runningValues,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			play(s.prepare(t))
		})
	}
}
