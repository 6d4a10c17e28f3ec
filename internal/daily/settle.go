package daily

import (
	"context"
	"math"
	"slices"
	"strconv"

	"etd/internal/base/buffer"
	"etd/internal/base/calendar"
	"etd/internal/base/parallel"
	"etd/internal/base/variable"
	"etd/internal/datadir"
	"etd/internal/format/tilefile"
	"etd/internal/input/decoded"
	"etd/internal/science/cell"
	"etd/internal/science/drought"
	"etd/store"
)

// What the cells remember is stored after every day, and then thinned out. A late file replays the
// observations from the last state before it, a month's worth at most.
const (
	recentStates    = 3
	stateSpacingDay = 32
)

func (r *Runner) states() datadir.Shelf { return r.shelf("state", ".state") }

type stateHeader struct {
	Columns []string `json:"columns"`
}

// More notes of a daily file.
const (
	NoteInputLayers = "etd_input_layers" // how many maps the day was made from
	NoteSimulated   = "simulated"
)

// Settle writes the daily files from a day on, calling done after each. The tallies must be up to date.
func (r *Runner) Settle(ctx context.Context, from calendar.Date, done func(calendar.Date) error) error {
	observed, states := r.Observed().Dates(), r.states().Dates()
	for len(states) > 0 && states[len(states)-1] >= from {
		if err := r.states().Remove(states[len(states)-1]); err != nil {
			return err
		}
		states = states[:len(states)-1]
	}
	if len(observed) == 0 || observed[len(observed)-1] < from {
		return nil
	}
	start := calendar.Date(math.MinInt32)
	if len(states) > 0 {
		start = states[len(states)-1] + 1
	}
	workers := make([]settler, r.Workers)
	for _, date := range datadir.Between(observed, start, math.MaxInt32) {
		if err := r.settleDay(ctx, date, observed, states, date >= from, workers); err != nil {
			return err
		}
		states = append(states, date)
		if old := len(states) - 1 - recentStates; old > 0 && states[old]/stateSpacingDay == states[old-1]/stateSpacingDay {
			if err := r.states().Remove(states[old]); err != nil {
				return err
			}
			states = slices.Delete(states, old, old+1)
		}
		if date >= from {
			if err := done(date); err != nil {
				return err
			}
		}
	}
	return nil
}

// settling is one day in the making.
type settling struct {
	*Runner
	date       calendar.Date
	day        *observed
	comparison *comparison
	variables  []variable.Info
	references []int // columns of day

	stateDate   calendar.Date
	stateIn     *tilefile.Reader
	stateStored []int
	stateOut    *tilefile.Writer
	daily       *store.DayWriter // nil in a replay
}

func (r *Runner) settleDay(ctx context.Context, date calendar.Date, observed, states []calendar.Date, write bool, workers []settler) (err error) {
	s := &settling{Runner: r, date: date, variables: slices.Concat(r.Engine.Variables(), drought.Variables())}
	if s.day, err = r.openObserved(date); err != nil {
		return err
	}
	defer s.day.file.Close()
	// Observations made for other models would give a poorer day than the one that stands.
	if slices.Contains(s.day.stored, -1) && r.Folder.Has(date) {
		write = false
	}
	for _, info := range references {
		if column := slices.Index(s.day.Columns, info.Name); column >= 0 {
			s.variables, s.references = append(s.variables, info), append(s.references, column)
		}
	}
	if s.comparison, err = r.openComparison(date, observed); err != nil {
		return err
	}
	defer s.comparison.close()

	var before stateHeader
	if len(states) > 0 {
		s.stateDate = states[len(states)-1]
		if s.stateIn, err = tilefile.Open(r.states().Path(s.stateDate), &before); err != nil {
			return &BrokenError{s.stateDate, State, err}
		}
		defer s.stateIn.Close()
	}
	after := stateHeader{slices.Concat(r.Engine.StateColumns(), drought.StateColumns())}
	s.stateStored = matchColumns(after.Columns, before.Columns)
	if s.stateOut, err = tilefile.Create(r.states().Path(date)); err != nil {
		return err
	}
	defer s.stateOut.Discard()
	if write {
		if s.daily, err = r.Folder.CreateDay(date, s.variables, s.notes()); err != nil {
			return err
		}
		defer s.daily.Discard()
	}
	err = parallel.Each(ctx, r.Folder.Domain.Tiles(), r.Workers, func(worker, tile int) error {
		r.Beat()
		return workers[worker].settleTile(s, tile)
	})
	if err == nil && write {
		err = s.daily.Commit()
	}
	if err != nil {
		return err
	}
	return s.stateOut.Commit(after, true)
}

func (s *settling) notes() [][2]string {
	notes := [][2]string{{"etd_method", s.day.Method}, {NoteInputLayers, strconv.Itoa(s.day.Sources.Count())}}
	if s.day.Simulated {
		notes = append(notes, [2]string{NoteSimulated, "SIMULATED by etd demo. These are not observations."})
	}
	return append(notes, s.comparison.notes(s.Baseline)...)
}

// settler is one worker's buffers.
type settler struct {
	records, codes []int16
	bits           []uint32
	state          []float32
	values         []float64
	comparison     comparisonTile
}

func (w *settler) settleTile(s *settling, tile int) (err error) {
	cells := s.Folder.Domain.Tile(tile).Cells()
	if w.records, err = s.day.records(tile, cells, w.records); err != nil {
		return &BrokenError{s.date, Observations, err}
	}
	var values []float64
	if len(w.records) > 0 || slices.ContainsFunc(s.stateStored, func(column int) bool { return s.stateIn.Has(tile, column) }) {
		if err := w.readState(s, tile, cells); err != nil {
			return &BrokenError{s.stateDate, State, err}
		}
		if len(w.records) > 0 {
			if values, err = w.settleCells(s, tile, cells); err != nil {
				return err
			}
		}
		if err := w.writeState(s, tile); err != nil {
			return err
		}
	}
	if s.daily == nil {
		return nil
	}
	return s.daily.Put(tile, values)
}

func (w *settler) settleCells(s *settling, tile, cells int) ([]float64, error) {
	w.comparison.comparison = s.comparison
	if err := w.comparison.load(tile, cells); err != nil {
		return nil, err
	}
	recordWidth, stateWidth, width := len(s.day.stored), len(s.stateStored), len(s.variables)
	ownState, ownValues := len(s.Engine.StateColumns()), len(s.Engine.Variables())
	w.values = buffer.Sized(w.values, cells*width)
	isLand := func(i int) bool { return slices.Max(w.records[i*recordWidth:][:recordWidth]) != cell.Missing }
	for i := range cells {
		state, values := w.state[i*stateWidth:][:stateWidth], w.values[i*width:][:width]
		if !isLand(i) {
			buffer.Fill(values, math.NaN())
			continue
		}
		s.Engine.Settle(s.date, w.records[i*recordWidth:][:recordWidth], state[:ownState], values[:ownValues])
		w.comparison.indices(i, state[ownState:], values[ownValues:width-len(s.references)])
	}
	w.codes = buffer.Sized(w.codes, cells)
	for n, column := range s.references {
		if _, err := s.day.file.Int16(tile, column, w.codes); err != nil {
			return nil, &BrokenError{s.date, Observations, err}
		}
		for i, code := range w.codes {
			value := &w.values[(i+1)*width-len(s.references)+n]
			if *value = math.NaN(); code > decoded.Cloud && isLand(i) {
				*value = float64(code) / decoded.DMET.Traits().PerUnit
			}
		}
	}
	return w.values, nil
}

func (w *settler) readState(s *settling, tile, cells int) error {
	width := len(s.stateStored)
	w.state, w.bits = buffer.Sized(w.state, cells*width), buffer.Sized(w.bits, cells)
	buffer.Fill(w.state, float32(math.NaN()))
	for column, stored := range s.stateStored {
		found, err := s.stateIn.Uint32(tile, stored, w.bits)
		if err != nil {
			return err
		}
		for i := 0; found && i < cells; i++ {
			w.state[i*width+column] = math.Float32frombits(w.bits[i])
		}
	}
	return nil
}

func (w *settler) writeState(s *settling, tile int) error {
	width := len(s.stateStored)
	for column := range width {
		known := false
		for i := range w.bits {
			v := w.state[i*width+column]
			w.bits[i], known = math.Float32bits(v), known || v == v
		}
		if !known {
			continue
		}
		if err := s.stateOut.PutUint32(tile, column, w.bits); err != nil {
			return err
		}
	}
	return nil
}
