package pipeline

import (
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/tool/simulate"
)

// rains delivers rain for a span of days and their neighbours: none, but for the storms.
func (c *centre) rains(first calendar.Date, days int, storms map[calendar.Date]float64) {
	for date := first - 1; date <= first+calendar.Date(days); date++ {
		must(c.t, simulate.WriteRain(c.drop, c.cfg.Domain, date, func(_, _ float64) float64 { return storms[date] }))
	}
}

func TestLateRainCorrectsItsDaysThoughTheSatellitesFilesAreGone(t *testing.T) {
	t.Parallel()
	storms := map[calendar.Date]float64{july + 2: 40}
	prompt, late := newCentre(t, ""), newCentre(t, "")
	prompt.deliver(july, 6)
	prompt.rains(july, 6, storms)
	prompt.backfill()

	late.deliver(july, 6)
	late.backfill()
	before := late.read(july + 3)
	if before.has("rain") || before.has("root_water") || !before.has("et") {
		t.Fatalf("without rain: %v", before.values)
	}
	late.remove("drop/2024", "data/slots/*/*.slot")
	late.rains(july, 6, map[calendar.Date]float64{july + 1: 10}) // a first edition, which is then revised
	late.backfill()
	late.rains(july, 6, storms)
	revised, _ := filepath.Glob(filepath.Join(late.drop, "rain", "*"))
	for _, path := range revised {
		must(t, os.Chtimes(path, time.Time{}, (july+30).Time()))
	}
	late.backfill()
	for date := july; date < july+6; date++ {
		for name, want := range prompt.read(date).values {
			if got := late.read(date).values[name]; got != want && !math.IsNaN(want) {
				t.Fatalf("%s: %s is %v, and %v when the rain came in time", date, name, got, want)
			}
		}
	}
	if after := late.read(july + 3); !(after.values["et"] > before.values["et"]+0.3) {
		t.Errorf("the day after 40 mm has an et of %v, and had %v", after.values["et"], before.values["et"])
	}
}

// Rain makes et wetter or drier than the guess that stands in for it, which must not pass for an anomaly.
func TestAYearWithRainDataIsComparedAsIfItHadNone(t *testing.T) {
	t.Parallel()
	c := newCentre(t, "")
	for year := 2021; year <= 2024; year++ {
		c.observeHistory(calendar.New(year, time.July, 1), 15)
	}
	c.backfill()
	before := c.read(july + 14)
	c.rains(july, 15, map[calendar.Date]float64{july + 1: 60, july + 8: 60})
	c.backfill()
	after := c.read(july + 14)
	if !before.has("esi_4w") || after.values["esi_4w"] != before.values["esi_4w"] || !(after.values["et"] > before.values["et"]) {
		t.Errorf("from %v to %v", before.values, after.values)
	}
}
