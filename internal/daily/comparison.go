package daily

import (
	"fmt"
	"io/fs"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"etd/internal/base/buffer"
	"etd/internal/base/calendar"
	"etd/internal/datadir"
	"etd/internal/format/tilefile"
	"etd/internal/science/drought"
)

// comparison is the tallies that one day's drought indices need.
type comparison struct {
	date             calendar.Date
	today, yesterday *tallyFile // today's is in the making, and has no file
	// windows end on the day itself, and then on its date in each baseline year.
	windows []window
	// years are those of the baseline that have any day in the four weeks compared.
	years []string
	// partial is true if a provisional pass had to leave a window out.
	partial bool
	opened  map[calendar.Date]*tallyFile
}

// window is the tallies at each of the lags before a date.
type window struct {
	end calendar.Date
	at  [len(drought.Lags)]*tallyFile
}

const comparedDays = 28

func (p *passing) openComparison(date calendar.Date, day *Observation) (_ *comparison, err error) {
	c := &comparison{date: date, today: &tallyFile{tallyHeader: p.tallyHeaderOf(day), date: date}}
	c.opened = map[calendar.Date]*tallyFile{date: c.today, 0: {}}
	defer func() {
		if err != nil {
			c.close()
		}
	}()
	c.yesterday, err = p.tallyAt(c, date-1)
	if err != nil {
		return nil, err
	}
	if c.yesterday == nil {
		c.yesterday = c.opened[0]
	}
	if p.Provisional { // it is only as sound as what it builds on
		c.today.Generation = c.yesterday.Generation
	}
	if p.TallyOnly {
		return c, nil
	}
	observed := p.Pass.History.Observed
	for i, end := range append([]calendar.Date{date}, p.Baseline.Dates(date, observed[0], p.Pass.History.Horizon(p.Baseline))...) {
		w, sound, err := p.openWindow(c, end)
		if err != nil {
			return nil, err
		}
		if !sound {
			c.partial = true
			if i == 0 {
				break
			}
			continue
		}
		c.windows = append(c.windows, w)
		if i > 0 && len(datadir.Between(observed, end-comparedDays+1, end)) > 0 {
			c.years = append(c.years, strconv.Itoa(end.Year()))
		}
	}
	return c, nil
}

func (p *passing) openWindow(c *comparison, end calendar.Date) (w window, sound bool, err error) {
	w.end = end
	for lag, days := range drought.Lags {
		w.at[lag], err = p.tallyAt(c, end-calendar.Date(days))
		if w.at[lag] == nil || p.Provisional && lag > 0 && w.at[lag].Generation > w.at[lag-1].Generation {
			return w, false, err
		}
	}
	return w, true, nil
}

// tallyAt gives the last tally up to a date. To a provisional pass it gives nil for one that is yet to be made.
func (p *passing) tallyAt(c *comparison, date calendar.Date) (*tallyFile, error) {
	var latest calendar.Date
	if upTo := datadir.Between(p.Pass.History.Observed, math.MinInt32, date); len(upTo) > 0 {
		latest = upTo[len(upTo)-1]
	}
	if t := c.opened[latest]; t != nil {
		return t, nil
	}
	t, err := p.openTally(latest)
	if err == nil && t.Settling != c.today.Settling {
		t.file.Close()
		err = &BrokenError{latest, Tallies, fmt.Errorf("the tally of %s is of another method: %w", latest, fs.ErrNotExist)}
	}
	switch {
	case err == nil:
		c.opened[latest] = t
		return t, nil
	case p.Provisional && isLost(err):
		return nil, nil
	}
	return nil, err
}

func (c *comparison) close() {
	for _, t := range c.opened {
		t.file.Close()
	}
}

func (c *comparison) notes(baseline drought.Baseline) [][2]string {
	notes := [][2]string{{datadir.NoteBaseline, baseline.String()}}
	if c.partial && len(c.years) < drought.MinYears {
		return append(notes, [2]string{datadir.NoteESIMissing, "the earlier days are still being settled; ESI will follow"})
	}
	if len(c.years) < drought.MinYears {
		where := "earlier years"
		if baseline != (drought.Baseline{}) {
			where = "years of the baseline " + baseline.String()
		}
		return append(notes, [2]string{datadir.NoteESIMissing, fmt.Sprintf("ESI needs this season in %d %s, and the archive has it in %d; add their files and run `etd backfill`",
			drought.MinYears, where, len(c.years))})
	}
	notes = append(notes, [2]string{datadir.NoteBaselineYears, strings.Join(c.years, " ")})
	if changes := c.changes(); len(changes) > 0 {
		notes = append(notes, [2]string{datadir.NoteESIWarning, "ESI may show an anomaly that is not there: " + strings.Join(changes, "; ")})
	}
	return notes
}

// changes lists the ways in which the baseline was made differently from the present. It samples the
// days at which the compared windows begin, end and are halved.
func (c *comparison) changes() (changes []string) {
	sample := func(w window, aspect func(*tallyFile) string) map[string]calendar.Date {
		seen := map[string]calendar.Date{}
		for _, t := range w.at {
			if w.end-t.date <= comparedDays && aspect(t) != "" {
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
		now := sample(c.windows[0], aspect.of)
	years:
		for _, w := range c.windows[1:] {
			then := sample(w, aspect.of)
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
	buffers [][]uint32
	today   []uint32
	totals  [][len(drought.Lags)][]uint32 // by window
	tallies []drought.Tallies
	// inSample is true if the day is one of its own baseline's.
	inSample bool
}

func (t *comparisonTile) load(tile, cells int) error {
	t.today = buffer.Sized(t.today, cells)
	if err := t.yesterday.read(tile, 0, t.today); err != nil {
		return err
	}
	loaded := map[*tallyFile][]uint32{t.comparison.today: t.today}
	t.buffers = buffer.Sized(t.buffers, len(t.opened)+1)
	t.totals, t.tallies = buffer.Sized(t.totals, len(t.windows)), buffer.Sized(t.tallies, len(t.windows))
	t.inSample = false
	for i, w := range t.windows {
		t.inSample = t.inSample || i > 0 && w.end == t.date
		for lag, file := range w.at {
			if loaded[file] == nil {
				n := len(loaded)
				t.buffers[n] = buffer.Sized(t.buffers[n], cells)
				loaded[file] = t.buffers[n]
				if err := file.read(tile, 0, loaded[file]); err != nil {
					return err
				}
			}
			t.totals[i][lag] = loaded[file]
		}
	}
	return nil
}

// indices tallies a cell's day, and compares it with the baseline.
func (t *comparisonTile) indices(cell int, fpet float64, state []float32, out []float64) {
	t.today[cell] = uint32(drought.Tally(t.today[cell]).Add(fpet))
	if len(t.windows) == 0 {
		buffer.Fill(out, math.NaN())
		return
	}
	for i := range t.totals {
		for lag, totals := range &t.totals[i] {
			t.tallies[i][lag] = drought.Tally(totals[cell])
		}
	}
	drought.Indices(t.date, &t.tallies[0], t.tallies[1:], t.inSample, state, out)
}

// writeToday does nothing without a file to write to.
func (t *comparisonTile) writeToday(out *tilefile.Writer, tile int) error {
	if out == nil {
		return nil
	}
	return out.PutUint32(tile, 0, t.today)
}
