package daily

import (
	"cmp"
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
	"etd/internal/input/assemble"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
	"etd/internal/science/cell"
	"etd/internal/science/drought"
	"etd/store"
)

// settling is one day in the making.
type settling struct {
	*passing
	date       calendar.Date
	day        *observed
	rain       *assemble.Rain
	comparison *comparison
	variables  []variable.Info
	besides    []product.Quantity // those that the day has

	stateDate   calendar.Date
	stateIn     *tilefile.Reader
	stateStored []int
	stateOut    *tilefile.Writer
	tallyOut    *tilefile.Writer // nil if the day's tally is sound
	daily       *store.DayWriter // nil if its daily file stays
}

func (p *passing) settleDay(ctx context.Context, date calendar.Date, states []calendar.Date) (plan Plan, err error) {
	s := &settling{passing: p, date: date, variables: slices.Concat(p.Engine.Variables(), drought.Variables())}
	s.day, err = p.openObserved(date)
	if err != nil {
		return plan, err
	}
	defer s.day.file.Close()
	for _, q := range besides {
		if slices.Contains(s.day.Columns, q.Traits().Beside.Name) {
			s.variables, s.besides = append(s.variables, *q.Traits().Beside), append(s.besides, q)
		}
	}
	files, err := p.Rain(date)
	if err != nil {
		return plan, err
	}
	defer files.Close()
	s.rain = assemble.NewRain(p.Folder.Domain, date, files)
	s.comparison, err = p.openComparison(date, p.tallyHeaderOf(&s.day.Observation, s.rain.Origin()))
	if err != nil {
		return plan, err
	}
	defer s.comparison.close()

	var before stateHeader
	if len(states) > 0 {
		s.stateDate = states[len(states)-1]
		s.stateIn, err = tilefile.Open(p.dir.States().Path(s.stateDate), &before)
		if err != nil {
			return plan, &BrokenError{s.stateDate, State, err}
		}
		defer s.stateIn.Close()
	}
	after := stateHeader{p.Method(), slices.Concat(p.Engine.StateColumns(), drought.StateColumns())}
	s.stateStored = matchColumns(after.Columns, before.Columns)
	plan = s.plan()
	return plan, s.write(ctx, plan, after)
}

func (s *settling) plan() Plan {
	if s.TallyOnly || s.date < s.WriteFrom {
		return Plan{Action: Keep}
	}
	facts := s.facts(s.date, &s.day.Observation, s.Pass.History)
	facts.Force = s.Forced(s.date)
	if facts.File != nil {
		// A provisional file that lacks part of its baseline is better than none, but not than the one that stands.
		facts.File.Current = s.comparison.partial
	}
	return Decide(facts)
}

func (s *settling) write(ctx context.Context, plan Plan, state stateHeader) (err error) {
	s.stateOut, err = tilefile.Create(s.dir.States().Path(s.date))
	if err != nil {
		return err
	}
	defer s.stateOut.Discard()
	if s.date >= s.TallyFrom {
		s.tallyOut, err = tilefile.Create(s.dir.Tallies().Path(s.date))
		if err != nil {
			return err
		}
		defer s.tallyOut.Discard()
	}
	if plan.Action == Settle {
		s.daily, err = s.Folder.CreateDay(s.date, s.variables, s.notes())
		if err != nil {
			return err
		}
		defer s.daily.Discard()
	}
	err = parallel.Each(ctx, s.Folder.Domain.Tiles(), s.Workers, func(worker, tile int) error {
		s.Beat()
		return s.workers[worker].settleTile(s, tile)
	})
	if err == nil && s.tallyOut != nil {
		err = s.tallyOut.Commit(s.comparison.today.tallyHeader, true)
	}
	if err == nil && s.daily != nil {
		err = s.daily.Commit()
	}
	if err != nil {
		return err
	}
	return s.stateOut.Commit(state, true)
}

func (s *settling) notes() [][2]string {
	notes := [][2]string{{datadir.NoteMethod, s.methodOf(&s.day.Observation)}, {datadir.NoteInputLayers, strconv.Itoa(s.day.Sources.Count())}}
	if origins := s.comparison.today.originsNote(); origins != "" {
		notes = append(notes, [2]string{datadir.NoteOrigins, origins})
	}
	if len(s.day.Lacking) > 0 {
		notes = append(notes, [2]string{datadir.NoteLacking, shortagesNote(s.day.Lacking)})
	}
	if s.day.Simulated {
		notes = append(notes, [2]string{datadir.NoteSimulated, "SIMULATED by etd demo. These are not observations."})
	}
	return append(notes, s.comparison.notes(s.Baseline)...)
}

// settler is one worker's buffers.
type settler struct {
	cells          *cell.Settler
	records, codes []int16
	bits           []uint32
	land           []bool
	state          []float32
	values         []float64
	rain           assemble.RainTile
	comparison     comparisonTile
}

func (w *settler) settleTile(s *settling, tile int) (err error) {
	cells := s.Folder.Domain.Tile(tile).Cells()
	w.records, err = s.day.records(tile, cells, w.records)
	if err != nil {
		return &BrokenError{s.date, Observations, err}
	}
	w.comparison.comparison = s.comparison
	var values []float64
	hasState := slices.ContainsFunc(s.stateStored, func(column int) bool { return s.stateIn.Has(tile, column) })
	if len(w.records) > 0 || hasState || s.comparison.yesterday.has(tile) {
		if err := w.readState(s, tile, cells); err != nil {
			return &BrokenError{s.stateDate, State, err}
		}
		if err := w.comparison.load(tile, cells); err != nil {
			return err
		}
		if len(w.records) > 0 {
			values, err = w.settleCells(s, tile, cells)
		}
		if err := cmp.Or(err, w.writeState(s, tile), w.comparison.writeToday(s.tallyOut, tile)); err != nil {
			return err
		}
	}
	if s.daily == nil {
		return nil
	}
	return s.daily.Put(tile, values)
}

func (w *settler) settleCells(s *settling, tile, cells int) ([]float64, error) {
	if w.cells == nil {
		w.cells = s.Engine.NewSettler()
	}
	window := s.Folder.Domain.Tile(tile)
	surface, err := s.Surface.tile(tile, cells)
	if err != nil {
		return nil, err
	}
	rainMM, err := w.rain.Load(s.rain, tile)
	if err != nil {
		return nil, err
	}
	recordWidth, stateWidth, width := len(s.day.stored), len(s.stateStored), len(s.variables)
	ownState, ownValues := len(s.Engine.StateColumns()), len(s.Engine.Variables())
	w.values = buffer.Sized(w.values, cells*width)
	w.land = buffer.Sized(w.land, cells)
	for row := range window.Rows {
		first, ground := row*window.Cols, cell.Ground{LatDeg: s.Folder.Domain.Lat(window.Row + row)}
		for i := first; i < first+window.Cols; i++ {
			record, values := w.records[i*recordWidth:][:recordWidth], w.values[i*width:][:width]
			w.land[i] = slices.ContainsFunc(record, func(code int16) bool { return code != cell.Missing })
			if !w.land[i] {
				buffer.Fill(values, math.NaN())
				continue
			}
			ground.LandCover, ground.RainMM = surface.landCover(i), float64(rainMM[i])
			day := w.cells.Settle(s.date, record, ground, w.state[i*stateWidth:][:ownState], values[:ownValues])
			w.comparison.add(i, &day)
		}
		if !slices.Contains(w.land[first:][:window.Cols], true) {
			continue
		}
		comparer := w.comparison.compare(first, window.Cols)
		for i := first; i < first+window.Cols; i++ {
			if w.land[i] {
				comparer.Indices(i-first, w.state[i*stateWidth+ownState:], w.values[i*width+ownValues:])
			}
		}
	}
	w.codes = buffer.Sized(w.codes, cells)
	for n, q := range s.besides {
		if _, err := s.day.file.Int16(tile, slices.Index(s.day.Columns, q.Traits().Beside.Name), w.codes); err != nil {
			return nil, &BrokenError{s.date, Observations, err}
		}
		perUnit := q.Traits().PerUnit
		for i, code := range w.codes {
			value := math.NaN()
			if code > decoded.Cloud && w.land[i] {
				value = float64(code) / perUnit
			}
			w.values[(i+1)*width-len(s.besides)+n] = value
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
