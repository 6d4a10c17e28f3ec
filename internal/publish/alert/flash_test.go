package alert

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/publish/place"
	"etd/internal/science/drought"
)

// Each simulated site has a season, weather that persists for a month, and daily noise.
// After 20 baseline years and a normal one, its et over et0 falls by 0.5 in ten days.
func TestDefaultRuleCatchesAFlashDroughtWithin14Days(t *testing.T) {
	const sites = 200
	start, normalYear, onset := calendar.New(2001, time.January, 1), calendar.New(2021, time.March, 1), calendar.New(2022, time.March, 1)
	random := rand.New(rand.NewPCG(1, 1))
	var delays []int
	inNormalYear := map[string]float64{}
	for range sites {
		var running []drought.Tally
		tally, weather := drought.Tally(0), 0.0
		for day := start; day < onset+40; day++ {
			weather = 0.97*weather + 0.02*random.NormFloat64()
			v := 0.6 + 0.15*math.Sin(float64(day)*2*math.Pi/365.25) + weather + 0.06*random.NormFloat64() - 0.05*float64(min(max(day-onset, 0), 10))
			tally = tally.Add(v)
			running = append(running, tally)
		}
		delay := math.MaxInt
		for _, change := range defaultChanges(start, running, normalYear) {
			if day := calendar.Of(change.Time); change.Status == firing && day <= onset {
				inNormalYear[change.Rule] += 1.0 / sites
			} else if change.Status == firing && change.Rule == "flash_drought" {
				delay = min(delay, int(day-onset))
			}
		}
		delays = append(delays, delay)
	}
	slices.Sort(delays)
	inTime, _ := slices.BinarySearch(delays, 15)
	t.Logf("median delay %d days, %d of %d within 14; in a normal year, %.2f flash and %.2f stress alerts",
		delays[sites/2], inTime, sites, inNormalYear["flash_drought"], inNormalYear["stress"])
	if inTime < sites*9/10 || inNormalYear["flash_drought"] > 1.5 {
		t.Error("too late, or too often")
	}
}

func defaultChanges(start calendar.Date, running []drought.Tally, from calendar.Date) []notice {
	variables := drought.Variables()
	unseen := make([]uint32, len(running))
	tallies := [drought.AllSeries][]uint32{drought.Thermal: unseen, drought.Warmth: unseen}
	for _, tally := range running {
		tallies[drought.Stress] = append(tallies[drought.Stress], uint32(tally))
	}
	windowAt := func(day calendar.Date) drought.Window { return drought.WindowAt(&tallies, int(day-start)-1) }
	var comparer drought.Comparer
	r := review{days: map[calendar.Date]map[placeKey]place.Summary{}, firing: map[string]*Alert{}}
	r.summaries = func(day calendar.Date) ([]place.Summary, error) {
		var baseline []drought.Window
		for _, date := range (drought.Baseline{First: 2001, Last: 2020}).Dates(day, start, 0) {
			baseline = append(baseline, windowAt(date))
		}
		row, values := make([]float64, len(variables)), map[string]float64{}
		comparer.Compare(drought.Comparison{Day: day}, new(windowAt(day)), baseline, 0, 1)
		comparer.Indices(0, make([]float32, len(drought.StateColumns())), row)
		for i, v := range variables {
			values[v.Name] = v.Round(row[i])
		}
		return []place.Summary{{Kind: place.KindSite, Values: values}}, nil
	}
	rules := Settings{}.rules()
	for day := from; int(day-start) < len(running); day++ {
		for _, rule := range rules {
			r.step(rule, placeKey{kind: place.KindSite}, day)
		}
	}
	return r.changes
}
