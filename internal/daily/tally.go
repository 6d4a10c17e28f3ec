package daily

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"etd/internal/base/buffer"
	"etd/internal/base/calendar"
	"etd/internal/base/parallel"
	"etd/internal/datadir"
	"etd/internal/format/tilefile"
	"etd/internal/science/drought"
)

// tallies holds each cell's running total of fpet at the end of each observed day. Totals are whole
// numbers made afresh from the observations, so no late or repeated file can spoil them.
func (r *Runner) tallies() datadir.Shelf { return r.shelf("tally", ".tally") }

// tallyHeader says how the day's fpet was made, so that a change against the baseline can be noticed.
type tallyHeader struct {
	Method      string `json:"method"`
	Instruments string `json:"instruments"`
	Weather     string `json:"weather"`
}

type tallyFile struct {
	tallyHeader
	date calendar.Date
	file *tilefile.Reader
}

func (r *Runner) openTally(date calendar.Date) (*tallyFile, error) {
	t := &tallyFile{date: date}
	var err error
	if t.file, err = tilefile.Open(r.tallies().Path(date), &t.tallyHeader); err != nil {
		return nil, &BrokenError{date, Tallies, err}
	}
	return t, nil
}

// read gives zeros where nothing was ever tallied.
func (t *tallyFile) read(tile int, dst []uint32) (found bool, err error) {
	if found, err = t.file.Uint32(tile, 0, dst); err != nil {
		return false, &BrokenError{t.date, Tallies, err}
	}
	if !found {
		clear(dst)
	}
	return found, nil
}

// Tally brings the tallies up to date from a day on, calling done after each day.
func (r *Runner) Tally(ctx context.Context, from calendar.Date, done func(calendar.Date) error) error {
	dates := r.Observed().Dates()
	first, _ := slices.BinarySearch(dates, from)
	for i := first; i < len(dates); i++ {
		before := &tallyFile{}
		var err error
		if i > 0 {
			if before, err = r.openTally(dates[i-1]); err != nil {
				return err
			}
		}
		err = r.tallyDay(ctx, dates[i], before)
		if before.file.Close(); err != nil {
			return err
		}
		if err := done(dates[i]); err != nil {
			return err
		}
	}
	return nil
}

func (r *Runner) tallyDay(ctx context.Context, date calendar.Date, before *tallyFile) error {
	day, err := r.openObserved(date)
	if err != nil {
		return err
	}
	defer day.file.Close()
	out, err := tilefile.Create(r.tallies().Path(date))
	if err != nil {
		return err
	}
	defer out.Discard()
	domain, width := r.Folder.Domain, len(day.stored)
	records, totals := make([][]int16, r.Workers), make([][]uint32, r.Workers)
	err = parallel.Each(ctx, domain.Tiles(), r.Workers, func(w, tile int) (err error) {
		r.Beat()
		cells := domain.Tile(tile).Cells()
		if records[w], err = day.records(tile, cells, records[w]); err != nil {
			return &BrokenError{date, Observations, err}
		}
		totals[w] = buffer.Sized(totals[w], cells)
		if found, err := before.read(tile, totals[w]); err != nil || (!found && len(records[w]) == 0) {
			return err
		}
		for i := range len(records[w]) / width {
			totals[w][i] = uint32(drought.Tally(totals[w][i]).Add(r.Engine.FPET(records[w][i*width:][:width])))
		}
		return out.PutUint32(tile, 0, totals[w])
	})
	if err != nil {
		return err
	}
	return out.Commit(tallyHeader{day.Method, strings.Join(day.Instruments, ", "), day.Weather}, true)
}

// comparison is the tallies that one day's drought indices need.
type comparison struct {
	date     calendar.Date
	baseline []calendar.Date
	files    []*tallyFile
	// at indexes files: for the day itself and then each baseline date, at each lag.
	at [][len(drought.Lags)]int
	// years are those of the baseline that have any day in the four weeks compared.
	years []string
}

const comparedDays = 28

func (r *Runner) openComparison(date calendar.Date, observed []calendar.Date) (*comparison, error) {
	c := &comparison{date: date, baseline: r.Baseline.Dates(date, observed[0]), files: []*tallyFile{{}}}
	opened := map[calendar.Date]int{}
	for i, end := range append([]calendar.Date{date}, c.baseline...) {
		var at [len(drought.Lags)]int
		for lag, days := range drought.Lags {
			upTo := datadir.Between(observed, math.MinInt32, end-calendar.Date(days))
			if len(upTo) == 0 {
				continue // files[0] is all zeros
			}
			latest := upTo[len(upTo)-1]
			if opened[latest] == 0 {
				file, err := r.openTally(latest)
				if err != nil {
					c.close()
					return nil, err
				}
				opened[latest], c.files = len(c.files), append(c.files, file)
			}
			at[lag] = opened[latest]
		}
		if c.at = append(c.at, at); i > 0 && len(datadir.Between(observed, end-comparedDays+1, end)) > 0 {
			c.years = append(c.years, strconv.Itoa(end.Year()))
		}
	}
	return c, nil
}

func (c *comparison) close() {
	for _, t := range c.files {
		t.file.Close()
	}
}

// The notes that a daily file carries on its drought indices.
const (
	NoteBaselineYears = "esi_baseline_years"
	NoteESIMissing    = "esi_missing"
	NoteESIWarning    = "esi_warning"
)

func (c *comparison) notes(baseline drought.Baseline) [][2]string {
	if len(c.years) < drought.MinYears {
		where := "earlier years"
		if baseline != (drought.Baseline{}) {
			where = "years of the baseline " + baseline.String()
		}
		return [][2]string{{NoteESIMissing, fmt.Sprintf("ESI needs this season in %d %s, and the archive has it in %d; add their files and run `etd backfill`",
			drought.MinYears, where, len(c.years))}}
	}
	notes := [][2]string{{NoteBaselineYears, strings.Join(c.years, " ")}}
	if changes := c.changes(); len(changes) > 0 {
		notes = append(notes, [2]string{NoteESIWarning, "ESI may show an anomaly that is not there: " + strings.Join(changes, "; ")})
	}
	return notes
}

// changes lists the ways in which the baseline was made differently from the present. It samples the
// days at which the compared windows begin, end and are halved.
func (c *comparison) changes() (changes []string) {
	sample := func(i int, end calendar.Date, aspect func(*tallyFile) string) map[string]calendar.Date {
		seen := map[string]calendar.Date{}
		for _, at := range c.at[i] {
			if t := c.files[at]; end-t.date <= comparedDays && aspect(t) != "" {
				seen[aspect(t)] = t.date
			}
		}
		return seen
	}
	for _, aspect := range []struct {
		of   func(*tallyFile) string
		says string
	}{
		{func(t *tallyFile) string { return t.Weather }, "%[1]s was made %[2]s weather, %[3]s %[4]s"},
		{func(t *tallyFile) string { return t.Instruments }, "%[1]s was made from %[2]s, %[3]s from %[4]s"},
		{func(t *tallyFile) string { return t.Method }, "%[1]s was made with other settings or another release than %[3]s (run `etd backfill`)"},
	} {
		now := sample(0, c.date, aspect.of)
	years:
		for i, end := range c.baseline {
			then := sample(i+1, end, aspect.of)
			for _, was := range slices.Sorted(maps.Keys(then)) {
				for _, is := range slices.Sorted(maps.Keys(now)) {
					if was != is {
						changes = append(changes, fmt.Sprintf(aspect.says, then[was], was, now[is], is))
						break years
					}
				}
			}
		}
	}
	return changes
}

// comparisonTile is one worker's view of a comparison.
type comparisonTile struct {
	*comparison
	totals  []uint32 // [file][cell]
	cells   int
	tallies []drought.Tallies
}

func (t *comparisonTile) load(tile, cells int) error {
	t.cells, t.totals, t.tallies = cells, buffer.Sized(t.totals, cells*len(t.files)), buffer.Sized(t.tallies, len(t.at))
	for i, file := range t.files {
		if _, err := file.read(tile, t.totals[i*cells:][:cells]); err != nil {
			return err
		}
	}
	return nil
}

func (t *comparisonTile) indices(cell int, state []float32, out []float64) {
	for i, at := range t.at {
		for lag, file := range at {
			t.tallies[i][lag] = drought.Tally(t.totals[file*t.cells+cell])
		}
	}
	drought.Indices(t.date, &t.tallies[0], t.tallies[1:], slices.Contains(t.baseline, t.date), state, out)
}
