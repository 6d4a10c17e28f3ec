package systemtest

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/base/parallel"
	"etd/internal/datadir"
	"etd/internal/format/netcdf"
	"etd/internal/format/tilefile"
	"etd/internal/geo/grid"
	"etd/internal/publish/status"
	"etd/internal/science/drought"
	"etd/internal/testenv"
	"etd/store"
)

var diskDate = calendar.New(2024, time.June, 15)

// simulatedOnce gives a folder that a script fills. That takes minutes, so it is kept in .bench.
func simulatedOnce(b *testing.B, name string, script ...string) string {
	dir := filepath.Join(testenv.Root(), ".bench", name)
	if _, err := os.Stat(dir); err != nil {
		testenv.Python(b, append(script, dir+".part")...)
		must(b, os.Rename(dir+".part", dir))
	}
	return dir
}

func diskDrop(b *testing.B) string {
	return filepath.Join(simulatedOnce(b, "disk", testenv.Shared(b, "tools", "disk_day.py")), "drop")
}

func diskWeather(b *testing.B) string {
	return simulatedOnce(b, "weather", filepath.Join("testdata", "disk_weather.py"))
}

// BenchmarkDisk has all that is measured against one day of the disk.
func BenchmarkDisk(b *testing.B) {
	drop := diskDrop(b)
	inflating := inflateOnly(b, drop) // which also brings the files into the page cache
	libhdf5, err := strconv.ParseFloat(strings.TrimSpace(testenv.Python(b, testenv.Shared(b, "tools", "read_only.py"), drop)), 64)
	must(b, err)
	disk, whole, land := backfillDisk(b, drop, "")
	b.Run("backfill", func(b *testing.B) {
		report(b, map[string]float64{
			"s": whole.seconds, "s-libhdf5": libhdf5, "x-libhdf5": whole.seconds / libhdf5, "s-inflating": inflating, "x-inflating": whole.seconds / inflating,
			"MB-peak": whole.peakMB, "cells-with-et": land,
		})
	})
	b.Run("storage", func(b *testing.B) { reportStorage(b, disk) })
	b.Run("baseline", func(b *testing.B) {
		in := diskWithBaseline(b, drop)
		c := in.measure("backfill", "--from", diskDate.String(), "--to", diskDate.String())
		archive, err := store.OpenArchive(in.data)
		must(b, err)
		if cells := cellsWith(b, in, "esi_26w"); cells < 0.99*land || cellsWith(b, in, "et_balance") < 0.9*land {
			b.Fatalf("%g cells have an ESI, or too few have rain", cells)
		}
		cold, warm := timeSeries(b, in, "--lat=10", "--lon=15")
		settling := status.Load(archive).Work.Settle.Seconds
		report(b, map[string]float64{
			"s": c.seconds, "x-libhdf5": c.seconds / libhdf5, "s-settling": settling, "x-observing": settling / (c.seconds - settling), "MB-peak": c.peakMB,
			"MB-daily": megabytes(archive.DailyPath(diskDate)), "MB-tally": megabytes(datadir.Dir(in.data).Tallies().Path(diskDate)),
			"s-series-cold": cold, "s-series-warm": warm,
		})
	})
	b.Run("bz2", func(b *testing.B) {
		packed := simulatedOnce(b, "eumetcast", filepath.Join("testdata", "disk_eumetcast.py"), testenv.Shared(b, "tools"), drop)
		paths, _ := filepath.Glob(filepath.Join(packed, "*.bz2"))
		start := time.Now()
		must(b, exec.Command(testenv.Tool(b, "bzip2"), append([]string{"-dc"}, paths...)...).Run())
		bzip2 := time.Since(start).Seconds()
		_, c, cells := backfillDisk(b, packed, "")
		report(b, map[string]float64{"s": c.seconds, "s-bzip2": bzip2, "x-bzip2": c.seconds / bzip2, "MB-peak": c.peakMB, "MB-packed": megabytes(packed), "cells-with-et": cells})
	})
	b.Run("country-year", func(b *testing.B) {
		in := countryWithSubsets(b, drop, 365)
		c := in.measure("backfill")
		share := cellsWith(b, in, "et") / land * 365 * whole.seconds
		report(b, map[string]float64{"s": c.seconds, "x-its-share": c.seconds / share, "MB-peak": c.peakMB, "MB-kept": megabytes(in.data) - megabytes(filepath.Join(in.data, "slots"))})
	})
	b.Run("20x20-degrees", func(b *testing.B) {
		_, part, partLand := backfillDisk(b, drop, "[domain]\nwest = 5\nsouth = 0\neast = 25\nnorth = 20\n")
		report(b, map[string]float64{"s": part.seconds, "MB-peak": part.peakMB, "x-land-of-disk": land / partLand, "x-its-share": part.seconds / whole.seconds / (partLand / land)})
	})
	b.Run("regions", func(b *testing.B) {
		few, many := summariseRegions(b, disk, drop, 200), summariseRegions(b, disk, drop, 2000)
		report(b, map[string]float64{"s-200": few, "s-2000": many, "x-time": many / few})
	})
	b.Run("slot-to-point", func(b *testing.B) { slotToPoint(b, drop) })
}

func reportStorage(b *testing.B, in *installation) {
	metrics := map[string]float64{}
	for _, part := range []string{"daily", "observed", "tally", "state", "slots"} {
		metrics["MB-"+part] = megabytes(filepath.Join(in.data, part))
	}
	report(b, metrics)
}

func backfillDisk(b *testing.B, drop, domain string) (in *installation, c cost, landCells float64) {
	in = install(b)
	in.configure(fmt.Sprintf("drop = [%q]\n%s", drop, domain))
	syscall.Sync()
	c = in.measure("backfill")
	return in, c, cellsWith(b, in, "et")
}

func cellsWith(b *testing.B, in *installation, name string) float64 {
	archive, err := store.OpenArchive(in.data)
	must(b, err)
	day, err := archive.Day(diskDate)
	must(b, err)
	defer day.Close()
	values, err := day.Read(name, grid.Window{Rows: archive.Domain.Rows, Cols: archive.Domain.Cols})
	must(b, err)
	return float64(len(slices.DeleteFunc(values, func(v float32) bool { return v != v })))
}

// diskVariables opens the named grids of a file, or all of them, for as long as the benchmark runs.
func diskVariables(b *testing.B, path string, names ...string) (grids []*netcdf.Variable) {
	file, err := os.Open(path)
	must(b, err)
	b.Cleanup(func() { _ = file.Close() })
	info, err := file.Stat()
	must(b, err)
	data, err := netcdf.Open(file, info.Size())
	must(b, err)
	if names == nil {
		names = data.Names()
	}
	for _, name := range names {
		v, err := data.Variable(name)
		must(b, err)
		if len(v.Shape) == 3 {
			grids = append(grids, v)
		}
	}
	return grids
}

// inflateOnly reads every chunk on all cores, and computes nothing. Sea and space are known without being inflated.
func inflateOnly(b *testing.B, drop string) (seconds float64) {
	paths, _ := filepath.Glob(filepath.Join(drop, "*", "*", "*", "*.nc"))
	var grids []*netcdf.Variable
	for _, path := range paths {
		_, err := os.ReadFile(path)
		must(b, err)
		grids = append(grids, diskVariables(b, path)...)
	}
	start := time.Now()
	must(b, parallel.Each(b.Context(), len(grids), runtime.GOMAXPROCS(0), func(_, i int) error {
		reader, chunk := grids[i].NewReader(), make([]int16, grid.TileSide*grid.TileSide)
		defer reader.Close()
		all := grid.Domain{Rows: grids[i].Shape[1], Cols: grids[i].Shape[2]}
		for tile := range all.Tiles() {
			w := all.Tile(tile)
			if _, err := reader.ReadInt16([]int{0, w.Row, w.Col}, []int{1, w.Rows, w.Cols}, chunk); err != nil {
				return err
			}
		}
		return nil
	}))
	return time.Since(start).Seconds()
}

// diskWithBaseline is an archive that lacks only the disk's day, and has weather and rain for it. Of its 20 earlier
// years it has only the days that this one is compared with, and their tallies are made up.
func diskWithBaseline(b *testing.B, drop string) *installation {
	in := install(b)
	in.configure(fmt.Sprintf("drop = [%q, %q]\n", drop, diskWeather(b)))
	in.measure("backfill", "--from", diskDate.String(), "--to", diskDate.String())
	dir, dates := datadir.Dir(in.data), []calendar.Date{diskDate - 1}
	for year := 2004; year <= 2024; year++ {
		for _, lag := range drought.Lags {
			dates = append(dates, calendar.New(year, time.June, 15)-calendar.Date(lag))
		}
	}
	dates = slices.DeleteFunc(dates, func(date calendar.Date) bool { return date == diskDate })
	archive, err := store.OpenArchive(in.data)
	must(b, err)
	must(b, parallel.Each(b.Context(), len(dates), runtime.GOMAXPROCS(0), func(_, i int) error { return inventTally(dir, archive.Domain, dates[i]) }))
	for _, files := range []datadir.ByDate{dir.Observed(), dir.Daily()} {
		for _, date := range dates {
			must(b, os.MkdirAll(filepath.Dir(files.Path(date)), 0o755))
			must(b, os.Link(files.Path(diskDate), files.Path(date)))
		}
		must(b, files.Remove(diskDate))
	}
	must(b, os.Rename(dir.States().Path(diskDate), dir.States().Path(diskDate-1)))
	must(b, os.RemoveAll(dir.Decoded()))
	syscall.Sync()
	return in
}

// inventTally gives each land cell its own usual value since 2003, and noise. Two mornings in three are clear.
func inventTally(dir datadir.Dir, domain grid.Domain, date calendar.Date) error {
	var header json.RawMessage
	pattern, err := tilefile.Open(dir.Tallies().Path(diskDate), &header)
	if err != nil {
		return err
	}
	defer pattern.Close()
	out, err := tilefile.Create(dir.Tallies().Path(date))
	if err != nil {
		return err
	}
	defer out.Discard()
	days, noise := uint32(date-calendar.New(2003, time.January, 1)), rand.NewPCG(uint64(date), 0)
	for tile := range domain.Tiles() {
		land, tallies := make([]uint32, domain.Tile(tile).Cells()), make([]uint32, domain.Tile(tile).Cells())
		found, err := pattern.Uint32(tile, drought.Warmth, land)
		for series := 0; found && err == nil && series < drought.AllSeries; series++ {
			usual := rand.NewPCG(uint64(tile), uint64(series))
			for i := range tallies {
				own, chance := uint32(usual.Uint64()), uint32(noise.Uint64())
				count, thousandths := days, 400+own%64
				switch series {
				case drought.Thermal:
					count = days*2/3 + own>>8%200 + chance>>16%3
				case drought.Warmth:
					thousandths *= 10
				}
				tallies[i] = min(land[i], 1) * ((count*thousandths+chance%2048)<<8 + count)
			}
			err = out.PutUint32(tile, series, tallies)
		}
		if err != nil {
			return err
		}
	}
	return out.Commit(header, false)
}
