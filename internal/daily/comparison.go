package daily

import (
	"cmp"
	"fmt"
	"io/fs"
	"math"
	"strconv"

	"etd/internal/base/buffer"
	"etd/internal/base/calendar"
	"etd/internal/datadir"
	"etd/internal/format/tilefile"
	"etd/internal/science/drought"
)

// comparison is the tallies that one day's drought indices need.
type comparison struct {
	drought.Comparison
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

func (p *passing) openComparison(date calendar.Date, today tallyHeader) (_ *comparison, err error) {
	c := &comparison{Comparison: drought.Comparison{Day: date, Source: p.Source}, today: &tallyFile{tallyHeader: today, date: date}}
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
		c.windows, c.InSample = append(c.windows, w), c.InSample || i > 0 && end == date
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

// comparisonTile is one worker's view of a comparison.
type comparisonTile struct {
	*comparison
	today    [drought.AllSeries][]uint32
	totals   []drought.Window
	comparer drought.Comparer

	buffers [][]uint32
}

type tallyColumn struct {
	file   *tallyFile
	series int
}

func (t *comparisonTile) load(tile, cells int) error {
	var failed error
	loaded := map[tallyColumn][]uint32{}
	read := func(file *tallyFile, series int) []uint32 {
		column, n := tallyColumn{file, series}, len(loaded)
		if loaded[column] == nil {
			if n == len(t.buffers) {
				t.buffers = append(t.buffers, nil)
			}
			t.buffers[n] = buffer.Sized(t.buffers[n], cells)
			loaded[column] = t.buffers[n]
			if file == t.comparison.today { // it starts as yesterday's, and each cell is added before it is used
				file = t.yesterday
			}
			failed = cmp.Or(failed, file.read(tile, series, t.buffers[n]))
		}
		return loaded[column]
	}
	for series := range t.today {
		t.today[series] = read(t.comparison.today, series)
	}
	stress := drought.Stress
	if t.rainlessYear() != 0 {
		stress = drought.Rainless
	}
	t.totals = buffer.Sized(t.totals, len(t.windows))
	for i, w := range t.windows {
		for lag, file := range w.at {
			t.totals[i].Stress[lag] = read(file, stress)
		}
		for end, file := range [...]*tallyFile{w.at[drought.Today], w.at[drought.Weeks4]} {
			t.totals[i].Thermal[end], t.totals[i].Warmth[end] = read(file, drought.Thermal), read(file, drought.Warmth)
		}
	}
	return failed
}

// add tallies a cell's day.
func (t *comparisonTile) add(cell int, day *drought.Day) {
	for series, sample := range day.Samples(t.Source) {
		t.today[series][cell] = uint32(drought.Tally(t.today[series][cell]).Add(sample))
	}
}

// compare sets a run of cells, whose days have been added, against the baseline.
func (t *comparisonTile) compare(first, cells int) *drought.Comparer {
	if len(t.totals) == 0 {
		t.comparer.Compare(t.Comparison, nil, nil, first, cells)
	} else {
		t.comparer.Compare(t.Comparison, &t.totals[0], t.totals[1:], first, cells)
	}
	return &t.comparer
}

// writeToday does nothing without a file to write to.
func (t *comparisonTile) writeToday(out *tilefile.Writer, tile int) error {
	for series := 0; out != nil && series < len(t.today); series++ {
		if err := out.PutUint32(tile, series, t.today[series]); err != nil {
			return err
		}
	}
	return nil
}
