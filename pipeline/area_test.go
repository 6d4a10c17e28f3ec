package pipeline

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/datadir"
	"etd/internal/geo/grid"
	"etd/internal/science/drought"
	"etd/store"
)

// twoTiles is a row across the island, with land in both.
var twoTiles = grid.Domain{NorthCell: 743, WestCell: 191, Rows: 1, Cols: 103}

const (
	summerDays    = 16
	fixedBaseline = "[esi]\nbaseline = \"2021-2023\"\n"
)

// summers has a few weeks of four years observed, the last with rain.
func summers(t *testing.T, settings string) *centre {
	c := newCentre(t, settings)
	c.cfg.Domain = twoTiles
	for year := 2021; year <= 2024; year++ {
		c.observeHistory(calendar.New(year, time.July, 1), summerDays)
	}
	c.rains(july, summerDays, map[calendar.Date]float64{july + 2: 30})
	return c
}

func (c *centre) settleArea(number, count int) (days int) {
	c.t.Helper()
	result, err := c.try(BackfillOptions{Area: number, Areas: count})
	must(c.t, err)
	return result.AreaDays
}

func (c *centre) stopArea(number, count, afterDays int) {
	c.t.Helper()
	ctx, stop := context.WithCancel(c.t.Context())
	defer stop()
	_, err := Backfill(ctx, c.cfg, quiet, BackfillOptions{Area: number, Areas: count, Progress: func(step string, done, _ int) {
		if step == "settling days" && done == afterDays {
			stop()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		c.t.Fatalf("the area went on: %v", err)
	}
}

func (c *centre) mustJoin(days int, want archive) {
	c.t.Helper()
	if joined := c.backfill().AreaDays; joined != days {
		c.t.Errorf("%d days were joined, not %d", joined, days)
	}
	c.mustHave(want)
	if _, err := os.Stat(datadir.Dir(c.data).Areas()); !errors.Is(err, os.ErrNotExist) {
		c.t.Errorf("the areas were left behind: %v", err)
	}
}

func TestAreasGiveTheFilesOfOneBackfillThoughOneIsStopped(t *testing.T) {
	t.Parallel()
	for _, settings := range []string{"", fixedBaseline} {
		whole, parted := summers(t, settings), summers(t, settings)
		whole.backfill()
		archive, err := store.OpenArchive(whole.data)
		must(t, err)
		for _, col := range []int{99, 100} {
			if values, err := archive.Cell(july+summerDays-1, 0, col, []store.Variable{{Name: "esi_4w"}, {Name: "rain"}}); math.IsNaN(values[0] + values[1]) {
				t.Fatalf("column %d has no ESI or no rain to compare: %v, %v", col, values, err)
			}
		}
		parted.stopArea(1, 3, 40)
		// There are only two tiles, so the third area has nothing to do.
		if first, second, third := parted.settleArea(0, 3), parted.settleArea(1, 3), parted.settleArea(2, 3); first != 64 || second != 24 || third != 0 {
			t.Errorf("the areas settled %d, %d and %d days", first, second, third)
		}
		parted.mustJoin(4*summerDays, whole.dailyFiles())

		// The next day builds on the tallies and the state that were joined.
		for _, c := range []*centre{whole, parted} {
			c.observeHistory(july+summerDays, 1)
			c.backfill()
		}
		parted.mustHave(whole.dailyFiles())
	}
}

func TestAreasAreNotUsedWhereTheyAreStaleOrDamaged(t *testing.T) {
	t.Parallel()
	storm := func(c *centre) { c.rains(july+8, 1, map[calendar.Date]float64{july + 8: 50}) }
	whole := summers(t, "")
	storm(whole)
	whole.backfill()

	late := summers(t, "")
	late.settleArea(0, 2)
	late.settleArea(1, 2)
	storm(late)
	late.mustJoin(3*summerDays+1, whole.dailyFiles()) // as far as the last state before the storm, on 1 July 2024

	damaged := summers(t, "")
	storm(damaged)
	damaged.stopArea(0, 2, 1)
	rain, _ := filepath.Glob(filepath.Join(damaged.data, "slots", "*.rain", "*.slot"))
	for _, path := range rain {
		damage(t, path)
	}
	damaged.settleArea(1, 2)
	damaged.settleArea(0, 2)
	path := datadir.Dir(damaged.data).Area(1, 2).Tallies().Path(calendar.New(2022, time.July, 9))
	damage(t, path)
	damaged.mustJoin(summerDays+8, whole.dailyFiles())
}

func damage(t *testing.T, path string) {
	content, err := os.ReadFile(path)
	must(t, err)
	content[9] ^= 1
	must(t, os.WriteFile(path, content, 0o644))
}

func TestAnAreaBegunWithOtherSettingsIsNotJoined(t *testing.T) {
	t.Parallel()
	whole, parted := summers(t, fixedBaseline), summers(t, fixedBaseline)
	whole.backfill()
	parted.settleArea(0, 2)
	parted.settleArea(1, 2)
	parted.cfg.ESISource = drought.FromALEXI
	parted.stopArea(1, 2, 1)
	parted.cfg.ESISource = drought.FromET
	parted.mustJoin(0, whole.dailyFiles())
}
