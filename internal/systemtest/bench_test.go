package systemtest

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"

	"etd/config"
	"etd/internal/base/calendar"
	"etd/internal/daily"
	"etd/internal/input/decoded"
	"etd/internal/publish/status"
	"etd/internal/publish/summary"
	"etd/internal/testenv"
	"etd/internal/tool/simulate"
	"etd/store"
)

// These make the table of docs/performance.md; `make bench` runs each once.

type cost struct{ seconds, peakMB float64 }

// measure samples the peak from /proc, because the one that wait reports starts at the parent's.
func (in *installation) measure(command string, args ...string) (c cost) {
	cmd := exec.Command(binary, append([]string{command, "-c", in.settingsPath()}, args...)...)
	start, ended := time.Now(), make(chan error)
	must(in.t, cmd.Start())
	go func() { ended <- cmd.Wait() }()
	for {
		select {
		case err := <-ended:
			must(in.t, err)
			c.seconds = time.Since(start).Seconds()
			return c
		case <-time.After(20 * time.Millisecond):
			text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", cmd.Process.Pid))
			_, rest, _ := strings.Cut(string(text), "VmHWM:")
			var kilobytes float64
			_, _ = fmt.Sscan(rest, &kilobytes)
			c.peakMB = max(c.peakMB, kilobytes*1024/1e6)
		}
	}
}

func megabytes(dirs ...string) (total float64) {
	for _, dir := range dirs {
		_ = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				info, _ := entry.Info()
				total += float64(info.Size()) / 1e6
			}
			return nil
		})
	}
	return total
}

func report(b *testing.B, metrics map[string]float64) {
	b.ReportMetric(0, "ns/op")
	for unit, value := range metrics {
		b.ReportMetric(value, unit)
	}
}

// summariseRegions times the reading of round regions of 100 corners each, and one day's summaries.
func summariseRegions(b *testing.B, disk *installation, drop string, count int) (seconds float64) {
	regions := geojson.NewFeatureCollection()
	for i := range count {
		var ring orb.Ring
		for corner := range 101 {
			sin, cos := math.Sincos(float64(corner%100) * math.Pi / 50)
			ring = append(ring, orb.Point{float64(i%50)*0.8 - 5 + 0.4*cos, float64(i/50)*0.6 + 3 + 0.3*sin})
		}
		regions.Append(geojson.NewFeature(orb.Polygon{ring})).Features[i].Properties["name"] = fmt.Sprint("region ", i)
	}
	text, err := regions.MarshalJSON()
	must(b, err)
	writeFile(b, filepath.Join(disk.dir, "regions.geojson"), text)
	disk.configure(fmt.Sprintf("drop = [%q]\n[regions]\nfile = \"regions.geojson\"\nname_property = \"name\"\n", drop))
	cfg, err := config.Load(disk.settingsPath())
	must(b, err)
	archive, err := store.OpenArchive(cfg.Data)
	must(b, err)
	start := time.Now()
	book, _, err := summary.Open(archive, cfg)
	must(b, err)
	if summaries, err := book.Day(diskDate); err != nil || len(summaries) < count/2 {
		b.Fatalf("%d summaries: %v", len(summaries), err)
	}
	return time.Since(start).Seconds()
}

// slotToPoint gives a running daemon a day's temperatures up to the evening, and then times single slots.
func slotToPoint(b *testing.B, drop string) {
	db, in := testenv.StartInflux(b), install(b)
	in.configure(fmt.Sprintf(`drop = ["drop"]
sites = [{name = "a", lat = 10, lon = 15}, {name = "b", lat = 48, lon = 10}, {name = "c", lat = -12, lon = -50}]
watch = {settle = "0s"}
schedule = {grace = "200000h"}
influx = {url = %q, bucket = %q}`, db.URL, db.Bucket))
	paths, _ := filepath.Glob(filepath.Join(drop, "2024", "06", "15", "*_LST_*"))
	d := in.start()
	var seconds []float64
	for slot, path := range paths[:80] {
		timed := slot >= 70
		if timed {
			d.awaitStatus("quiet", func(s status.Status) bool { return s.Idle && s.Outbox.Depth == 0 })
		}
		start := time.Now()
		must(b, os.Symlink(path, filepath.Join(in.drop, filepath.Base(path))))
		query := fmt.Sprintf(`SELECT * FROM et_diurnal WHERE "name" = 'a' AND time = %ds`, diskDate.Time().Unix()+int64(slot)*900)
		for timed && len(db.Query(query)) == 0 && time.Since(start) < time.Minute {
			time.Sleep(5 * time.Millisecond)
		}
		if timed {
			seconds = append(seconds, time.Since(start).Seconds())
		}
	}
	slices.Sort(seconds)
	report(b, map[string]float64{"s-median": seconds[len(seconds)/2], "s-worst": slices.Max(seconds)})
}

// BenchmarkTenTimesTheDays runs the 30 days ten times, half before the 300 and half after, as the machine's speed drifts.
func BenchmarkTenTimesTheDays(b *testing.B) {
	prepare := func(days int) *installation {
		in := install(b)
		in.configure("drop = [\"drop\"]\n[domain]\nwest = 12.3\nsouth = 36.55\neast = 15.75\nnorth = 38.4\n")
		cfg, err := config.Load(in.settingsPath())
		must(b, err)
		must(b, simulate.Drop{Dir: in.drop, Domain: cfg.Domain}.Write(firstDay.Time().Add(-2*time.Hour), (firstDay+calendar.Date(days)).Time()))
		return in
	}
	run := func(in *installation) cost {
		must(b, os.RemoveAll(in.data))
		syscall.Sync()
		return in.measure("backfill")
	}
	short, long := prepare(30), prepare(300)
	var few, many cost
	for round := range 10 {
		if round == 5 {
			many = run(long)
		}
		c := run(short)
		few = cost{few.seconds + c.seconds/10, few.peakMB + c.peakMB/10}
	}
	report(b, map[string]float64{"s-30": few.seconds, "s-300": many.seconds, "x-time": many.seconds / few.seconds, "MB-peak-30": few.peakMB, "MB-peak-300": many.peakMB})
}

// BenchmarkTenTimesTheBaseline settles one June against 3 earlier ones, and against 30.
func BenchmarkTenTimesTheBaseline(b *testing.B) {
	run := func(years int) (seconds float64) {
		in := install(b)
		in.configure("drop = [\"drop\"]\n[domain]\nwest = 12.3\nsouth = 36.55\neast = 15.75\nnorth = 38.4\n")
		cfg, err := config.Load(in.settingsPath())
		must(b, err)
		folder, err := store.Open(cfg.Data, cfg.Domain, false)
		must(b, err)
		defer folder.Close()
		runner, err := daily.NewRunner(b.Context(), folder, cfg, func() {})
		must(b, err)
		island := simulate.NewIsland(cfg.Domain)
		var start time.Time
		for year := 2024 - years; year <= 2024; year++ {
			june := calendar.New(year, time.June, 1)
			for date := june; date < june+30; date++ {
				_, err := runner.Observe(b.Context(), date, daily.Provenance{}, func() daily.Tiles { return island.Day(date) })
				must(b, err)
			}
			start = time.Now()
			_, err := runner.Settle(b.Context(), daily.Pass{
				History: runner.History(), TallyFrom: june, WriteFrom: june, Forced: func(calendar.Date) bool { return false },
				Passed: func(calendar.Date, daily.Plan) (bool, error) { return true, nil },
				Rain:   func(calendar.Date) (decoded.Files, error) { return nil, nil },
			})
			must(b, err)
		}
		return time.Since(start).Seconds()
	}
	few, many := run(3), run(30)
	report(b, map[string]float64{"s-3": few, "s-30": many, "x-time": many / few})
}
