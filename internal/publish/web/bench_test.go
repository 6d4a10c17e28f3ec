package web

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"etd/config"
	"etd/internal/publish/summary"
	"etd/internal/tool/simulate"
	"etd/pipeline"
)

// wholeDisk has one day of 3201 by 3201 cells. A circle of land holds 3.1 million, more than
// Meteosat sees, and their values are noise, which is the slowest to inflate and to draw.
// Patches of a few degrees, a third in all, have no value.
func wholeDisk(b *testing.B) *standIn {
	d, random := emptyDaemon(b, -80, -80, 80, 80), rand.New(rand.NewPCG(1, 2))
	writeDay(b, d.folder, june1, nil, func(lat, lon float64) cellValues {
		if math.Hypot(lat-20, lon-20) > 50 {
			return sea
		}
		v := cellValues{8 * random.Float64(), nan, nan, float64(random.IntN(1 << 14))}
		if math.Sin(lat)*math.Sin(lon) > 0.17 {
			v[0] = nan
		}
		return v
	})
	return d
}

// landTile is the tile at a zoom that holds 20 N, 20 E, or one beside it.
func landTile(z, dx, dy int) string {
	side := float64(int(1) << z)
	return fmt.Sprintf("/tiles/et/2024-06-01/%d/%d/%d.png", z, int(0.5556*side)+dx, int(0.4433*side)+dy)
}

func cpuSeconds(b *testing.B) float64 {
	var usage syscall.Rusage
	must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}

// BenchmarkColdTile starts a new server for each tile. Only the kernel's cache of the file is warm.
func BenchmarkColdTile(b *testing.B) {
	d := wholeDisk(b)
	for _, z := range []int{0, 1, 2, 3, 4, 6, 9, 14, 22} {
		b.Run(fmt.Sprint("zoom=", z), func(b *testing.B) {
			start := cpuSeconds(b)
			for b.Loop() {
				askOK(b, d.handler(), landTile(z, 0, 0))
			}
			b.ReportMetric(1000*(cpuSeconds(b)-start)/float64(b.N), "cpu-ms/op")
		})
	}
}

// showing is a daemon whose visitors see another archive.
type showing struct {
	*pipeline.Daemon
	book *summary.Book
}

func (s showing) Book() *summary.Book { return s.book }

// BenchmarkIngestUnderLoad times a daemon from its start until it has made daily files of a drop folder,
// while clients ask it without pause for tiles of the whole disk, series and its status.
func BenchmarkIngestUnderLoad(b *testing.B) {
	const days = 20
	disk, path := wholeDisk(b), filepath.Join(b.TempDir(), "etd.toml")
	must(b, os.WriteFile(path, []byte(`drop = ["drop"]
		domain = {west = 12.3, south = 36.55, east = 15.75, north = 38.4}
		schedule = {close = "@every 1s"}
		watch = {settle = "100ms"}`), 0o644))
	must(b, os.Mkdir(filepath.Join(filepath.Dir(path), "drop"), 0o755))
	cfg, err := config.Load(path)
	must(b, err)
	must(b, simulate.Drop{Dir: cfg.Drop[0], Domain: cfg.Domain}.Write(june1.Time().Add(-2*time.Hour), (june1+days).Time()))
	for _, clients := range []int{0, 50} {
		b.Run(fmt.Sprint("clients=", clients), func(b *testing.B) {
			var answered atomic.Int64
			start := cpuSeconds(b)
			for b.Loop() {
				cfg.Data = b.TempDir()
				daemon, err := pipeline.NewDaemon(b.Context(), cfg, quiet, time.Now)
				must(b, err)
				server := httptest.NewServer(newHandler(showing{daemon, disk.book}, Access{}, quiet))
				ctx, stop := context.WithCancel(b.Context())
				var running sync.WaitGroup
				for client := range clients {
					running.Go(func() { answered.Add(browse(ctx, b, server, uint64(client))) })
				}
				running.Go(func() { daemon.Run(ctx) })
				for s := daemon.Status(); (s.Days < days || !s.Idle) && s.Problem == ""; s = daemon.Status() {
					time.Sleep(20 * time.Millisecond)
				}
				stop()
				running.Wait()
				server.Close()
				if must(b, daemon.Close()); daemon.Status().Problem != "" {
					b.Fatal(daemon.Status().Problem)
				}
			}
			b.ReportMetric((cpuSeconds(b)-start)/float64(b.N), "cpu-s/op")
			b.ReportMetric(float64(answered.Load())/b.Elapsed().Seconds(), "answers/s")
		})
	}
}

// browse asks for tiles from so many that few are in the cache.
func browse(ctx context.Context, b *testing.B, server *httptest.Server, seed uint64) (answered int64) {
	random := rand.New(rand.NewPCG(seed, 0))
	for ; ; answered++ {
		z := 2 + random.IntN(9)
		near := func() int { return random.IntN(1<<z/8+1) - 1<<z/16 }
		target := []string{"/api/v1/status", "/api/v1/series?lat=20&lon=20", landTile(z, near(), near())}[min(random.IntN(10), 2)]
		request, _ := http.NewRequestWithContext(ctx, http.MethodGet, server.URL+target, nil)
		response, err := server.Client().Do(request)
		if err != nil {
			if ctx.Err() == nil {
				b.Error(err)
			}
			return answered
		}
		_, _ = io.Copy(io.Discard, response.Body)
		if response.Body.Close(); response.StatusCode != http.StatusOK {
			b.Errorf("%s: %s", target, response.Status)
		}
	}
}
