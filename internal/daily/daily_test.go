package daily

import (
	"bytes"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"etd/config"
	"etd/diurnal"
	"etd/internal/base/calendar"
	"etd/internal/base/durable"
	"etd/internal/base/variable"
	"etd/internal/datadir"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
	"etd/internal/science/cell"
	"etd/internal/science/drought"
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

func newRunner(t *testing.T, domain grid.Domain, cfg config.Config) *Runner {
	folder, err := store.Open(t.TempDir(), domain, false)
	must(t, err)
	t.Cleanup(func() { must(t, folder.Close()) })
	r, err := NewRunner(t.Context(), folder, &cfg, func() {})
	must(t, err)
	return r
}

// inland is one cell in the middle of the simulated drought.
var inland = grid.Domain{NorthCell: 743, WestCell: 291, Rows: 1, Cols: 1}

const summerDays = 70

func summer(year int) calendar.Date { return calendar.New(year, time.June, 20) }

func observeSummers(t *testing.T, r *Runner, wrap func(Tiles) Tiles, years ...int) {
	island := simulate.NewIsland(r.Folder.Domain)
	for _, year := range years {
		for date := summer(year); date < summer(year)+summerDays; date++ {
			_, err := r.Observe(t.Context(), date, Provenance{}, func() Tiles { return wrap(island.Day(date)) })
			must(t, err)
		}
	}
}

func asIs(in Tiles) Tiles { return in }

func settleFrom(t *testing.T, r *Runner, from calendar.Date) {
	pass := Pass{
		History: r.History(), TallyFrom: from, WriteFrom: from, Forced: func(calendar.Date) bool { return false },
		Passed: func(calendar.Date, Plan) (bool, error) { return true, nil },
		Rain:   func(calendar.Date) (decoded.Files, error) { return nil, nil },
	}
	for _, pass.TallyOnly = range []bool{true, false} {
		_, err := r.Settle(t.Context(), pass)
		must(t, err)
	}
}

func note(t *testing.T, r *Runner, date calendar.Date, name string) string {
	day, err := r.Folder.Day(date)
	must(t, err)
	defer day.Close()
	return day.Note(name)
}

// `etd site` works the indices out from a plain series; the archive does it from stored tallies.
func TestArchiveGivesTheIndicesOfAPlainSeries(t *testing.T) {
	for _, baseline := range []drought.Baseline{{}, {First: 2021, Last: 2024}} {
		r := newRunner(t, inland, config.Config{Baseline: baseline})
		observeSummers(t, r, asIs, 2021, 2022, 2023, 2024, 2025)
		settleFrom(t, r, 0)
		series, err := r.Folder.Series(t.Context(), 0, 0, 0, math.MaxInt32)
		must(t, err)
		column := func(name string) int {
			return slices.IndexFunc(series.Variables, func(v variable.Info) bool { return v.Name == name })
		}
		first, last := series.Dates[0], len(series.Dates)-1
		days := slices.Repeat([]drought.Day{drought.NoDay}, int(series.Dates[last]-first)+1)
		for i, date := range series.Dates {
			v := series.Values[i]
			days[date-first] = drought.Day{ETMM: v[column("et")], ET0MM: v[column("et0")], ClearMM: math.NaN()}
			if v[column("days_since_clear")] == 0 {
				days[date-first].ClearMM = v[column("et_alexi")]
			}
		}
		want := drought.Series(first, days, baseline, drought.FromET)
		for i, date := range series.Dates {
			for j, info := range drought.Variables() {
				if got := series.Values[i][column(info.Name)]; differs(info.Name, got, want[date-first][j]) {
					t.Fatalf("baseline %s, %s: %s is %v, want %v", baseline, date, info.Name, got, want[date-first][j])
				}
			}
		}
		if esi := series.Values[last][column("esi_4w")]; !(esi < -1) {
			t.Errorf("baseline %s: the drought has an ESI of %v", baseline, esi)
		}
		wantYears := "2021 2022 2023 2024"
		if years := note(t, r, series.Dates[last], datadir.NoteBaselineYears); years != wantYears || note(t, r, series.Dates[last], datadir.NoteESIWarning) != "" {
			t.Errorf("baseline %s: the years are recorded as %q, or there is a warning", baseline, years)
		}
		if why := note(t, r, summer(2023)+40, datadir.NoteESIMissing); strings.Contains(why, "has it in 2") != (baseline.First == 0) {
			t.Errorf("baseline %s: the third summer says %q", baseline, why)
		}
	}
}

// differs allows for the series having been rounded as it was published, which may tip a class or restart the RCI.
func differs(name string, got, want float64) bool {
	return math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 0.05 && name != drought.ClassVariable && name != "rci"
}

type windy struct{ Tiles }

func (w windy) Input(i int, in *cell.Input) (bool, error) {
	land, err := w.Tiles.Input(i, in)
	in.Weather.WindMS = diurnal.Series{StartHour: -1, StepHours: 1, Values: slices.Repeat([]float64{6}, 27)}
	return land, err
}

func TestChangesSinceTheBaselineAreWarnedOf(t *testing.T) {
	r := newRunner(t, inland, config.Config{})
	observeSummers(t, r, asIs, 2020, 2021, 2022)
	observeSummers(t, r, func(in Tiles) Tiles { return windy{in} }, 2023)
	settleFrom(t, r, 0)
	end := summer(2023) + summerDays - 1
	if warning := note(t, r, end, datadir.NoteESIWarning); !strings.Contains(warning, "without weather") || strings.Contains(warning, "%") {
		t.Errorf("after weather arrived: %q", warning)
	}
	r, err := NewRunner(t.Context(), r.Folder, &config.Config{Surface: config.Surface{Elevation: config.Property{Value: new(900.0)}}}, func() {})
	must(t, err)
	observeSummers(t, r, asIs, 2023)
	settleFrom(t, r, 0)
	if warning := note(t, r, end, datadir.NoteESIWarning); !strings.Contains(warning, "other settings") || strings.Contains(warning, "weather") || strings.Contains(warning, "%") {
		t.Errorf("after the settings changed: %q", warning)
	}
}

func TestAnotherProductVersionIsWarnedOf(t *testing.T) {
	r := newRunner(t, inland, config.Config{})
	for year, version := range map[int]string{2020: "LST 7.14", 2021: "LST 7.14", 2022: "LST 7.14", 2023: "LST 8.0"} {
		for date := summer(year); date < summer(year)+30; date++ {
			from := Provenance{Origins: map[product.Quantity]string{product.LST: version}}
			_, err := r.Observe(t.Context(), date, from, func() Tiles { return simulate.NewIsland(inland).Day(date) })
			must(t, err)
		}
	}
	settleFrom(t, r, 0)
	if warning := note(t, r, summer(2023)+29, datadir.NoteESIWarning); !strings.Contains(warning, "LST 7.14") || !strings.Contains(warning, "LST 8.0") {
		t.Errorf("the warning is %q", warning)
	}
}

func TestReplayFromAThinnedStateGivesTheSameFiles(t *testing.T) {
	r := newRunner(t, inland, config.Config{})
	observeSummers(t, r, asIs, 2024)
	settleFrom(t, r, 0)
	if states := len(r.dir.States().Dates()); states > recentStates+summerDays/stateSpacingDays+2 {
		t.Errorf("%d states are kept for %d days", states, summerDays)
	}
	path := r.Folder.DailyPath(summer(2024) + summerDays - 1)
	want, _ := os.ReadFile(path)
	for _, day := range []calendar.Date{summerDays - 1, summerDays - 9, 1} {
		must(t, os.Remove(path))
		settleFrom(t, r, summer(2024)+day)
		if got, _ := os.ReadFile(path); !bytes.Equal(got, want) {
			t.Errorf("settling again from day %d changed the last day", day)
		}
	}
}

func TestOtherModelsNeverSpoilADayThatCannotBeObservedAgain(t *testing.T) {
	r := newRunner(t, inland, config.Config{})
	observeSummers(t, r, asIs, 2024)
	settleFrom(t, r, 0)
	date := summer(2024) + 30
	read := func(name string) float64 {
		day, err := r.Folder.Day(date)
		must(t, err)
		defer day.Close()
		values, err := day.ReadExact(name, grid.Window{Rows: 1, Cols: 1})
		must(t, err)
		return values[0]
	}
	et, alexi := read("et"), read("et_alexi")
	r, err := NewRunner(t.Context(), r.Folder, &config.Config{Models: cell.Settings{Ensemble: []string{"sebs", "dtd"}}}, func() {})
	must(t, err)
	if settleFrom(t, r, 0); read("et") != et {
		t.Errorf("et went from %v to %v", et, read("et"))
	}
	// With no file to keep, the columns that the observations do have are found by name.
	must(t, os.Remove(r.Folder.DailyPath(date)))
	if settleFrom(t, r, date); read("et_alexi") != alexi || !math.IsNaN(read("et_sebs")) {
		t.Errorf("et_alexi went from %v to %v, and a model that never ran has %v", alexi, read("et_alexi"), read("et_sebs"))
	}
}
