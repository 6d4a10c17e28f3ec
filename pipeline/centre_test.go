package pipeline

import (
	"bytes"
	"context"
	"io/fs"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"etd/config"
	"etd/internal/base/calendar"
	"etd/internal/base/durable"
	"etd/internal/daily"
	"etd/internal/geo/grid"
	"etd/internal/testenv"
	"etd/internal/tool/simulate"
	"etd/store"
)

func TestMain(m *testing.M) {
	durable.Throwaway.Store(true)
	os.Exit(m.Run())
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

var (
	july   = calendar.New(2024, time.July, 1)
	inland = grid.Domain{NorthCell: 743, WestCell: 291, Rows: 1, Cols: 2}
	quiet  = slog.New(slog.DiscardHandler)
)

const centreSettings = `listen = ""
[domain]
west = 14.55
south = 37.15
east = 14.6
north = 37.15
[schedule]
close = "@every 1s"
quiet = "100ms"
[watch]
settle = "100ms"
`

// centre is an installation of two cells, run in this process.
type centre struct {
	t               *testing.T
	dir, drop, data string
	cfg             *config.Config
}

func newCentre(t *testing.T, more string) *centre {
	dir := t.TempDir()
	c := &centre{t: t, dir: dir, drop: filepath.Join(dir, "drop"), data: filepath.Join(dir, "data")}
	c.configure(more)
	return c
}

func (c *centre) configure(more string) {
	c.t.Helper()
	must(c.t, os.MkdirAll(c.drop, 0o755))
	path := filepath.Join(c.dir, "etd.toml")
	must(c.t, os.WriteFile(path, []byte(`drop = ["`+c.drop+`"]`+"\n"+`data = "`+c.data+`"`+"\n"+centreSettings+more), 0o644))
	var err error
	c.cfg, err = config.Load(path)
	must(c.t, err)
}

// simulated writes the hourly files of a span of time that keep allows, or all of them.
func simulated(t *testing.T, dir string, from, until time.Time, keep func(token string, slot time.Time) bool) {
	edit := func(token string, slot time.Time, _, _ []int32) bool {
		return slot.Minute() == 0 && (keep == nil || keep(token, slot))
	}
	must(t, simulate.Drop{Dir: dir, Domain: inland, Edit: edit}.Write(from, until))
}

func (c *centre) deliver(first calendar.Date, days int) {
	simulated(c.t, c.drop, first.Time(), (first + calendar.Date(days)).Time(), nil)
}

// deliverOne writes a single file, and returns its path.
func (c *centre) deliverOne(token string, slot time.Time) string {
	only := func(other string, at time.Time, _, _ []int32) bool { return other == token && at.Equal(slot) }
	must(c.t, simulate.Drop{Dir: c.drop, Domain: inland, Edit: only}.Write(slot, slot.Add(time.Minute)))
	return c.pathOf(token, slot)
}

func (c *centre) pathOf(token string, slot time.Time) string {
	return filepath.Join(c.drop, slot.Format("2006/01/02"), "NETCDF4_LSASAF_MSG_"+token+"_MSG-Disk_"+slot.Format("200601021504")+".nc")
}

// observeHistory gives the archive days that never had files.
func (c *centre) observeHistory(first calendar.Date, days int) {
	folder, err := store.Open(c.data, c.cfg.Domain, false)
	must(c.t, err)
	defer folder.Close()
	runner, err := daily.NewRunner(c.t.Context(), folder, c.cfg, func() {})
	must(c.t, err)
	for date := first; date < first+calendar.Date(days); date++ {
		_, err := runner.Observe(c.t.Context(), date, daily.Provenance{Simulated: true}, func() daily.Tiles { return simulate.NewIsland(c.cfg.Domain).Day(date) })
		must(c.t, err)
	}
}

func (c *centre) try(options BackfillOptions) (BackfillResult, error) {
	return Backfill(c.t.Context(), c.cfg, quiet, options)
}

func (c *centre) backfill(forget ...string) BackfillResult {
	c.t.Helper()
	result, err := c.try(BackfillOptions{Forget: forget})
	must(c.t, err)
	return result
}

// start runs the daemon until the test ends or stop is called.
func (c *centre) start(clock func() time.Time) (d *Daemon, stop func()) {
	d, err := NewDaemon(c.t.Context(), c.cfg, quiet, clock)
	must(c.t, err)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { d.Run(ctx) })
	stop = sync.OnceFunc(func() { cancel(); running.Wait(); must(c.t, d.Close()) })
	c.t.Cleanup(stop)
	return d, stop
}

// catchUp runs the daemon until it has nothing left to do.
func (c *centre) catchUp(clock func() time.Time) *Report {
	d, stop := c.start(clock)
	defer stop()
	testenv.Eventually(c.t, "the daemon to be idle", func() bool { return d.Status().Idle })
	return d.Status()
}

// remove deletes what matches some patterns, which start at the centre's folder.
func (c *centre) remove(patterns ...string) {
	for _, pattern := range patterns {
		paths, _ := filepath.Glob(filepath.Join(c.dir, pattern))
		for _, path := range paths {
			must(c.t, os.RemoveAll(path))
		}
	}
}

type archive map[string][]byte

func (c *centre) dailyFiles() archive {
	files := archive{}
	_ = filepath.WalkDir(filepath.Join(c.data, "daily"), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && strings.HasSuffix(path, ".nc") && !entry.IsDir() {
			files[entry.Name()], _ = os.ReadFile(path)
		}
		return nil
	})
	return files
}

func (c *centre) mustHave(want archive) {
	c.t.Helper()
	got := c.dailyFiles()
	for name, content := range want {
		if !bytes.Equal(got[name], content) {
			c.t.Fatalf("%s is not as it should be", name)
		}
	}
	if len(got) != len(want) {
		c.t.Fatalf("%d daily files, not %d", len(got), len(want))
	}
}

// dayFile is the first cell's values, of which the missing ones are NaN, and what the file says of itself.
type dayFile struct {
	values         map[string]float64
	method, layers string
}

func (d dayFile) has(name string) bool {
	v, there := d.values[name]
	return there && !math.IsNaN(v)
}

func (c *centre) read(date calendar.Date) (d dayFile) {
	c.t.Helper()
	a, err := store.OpenArchive(c.data)
	must(c.t, err)
	day, err := a.Day(date)
	if err != nil {
		return d
	}
	defer day.Close()
	series, err := a.Series(c.t.Context(), 0, 0, date, date)
	must(c.t, err)
	d = dayFile{map[string]float64{}, day.Note("etd_method"), day.Note("etd_input_layers")}
	for i, v := range series.Variables {
		d.values[v.Name] = series.Values[0][i]
	}
	return d
}
