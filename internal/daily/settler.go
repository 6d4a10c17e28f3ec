package daily

import (
	"cmp"
	"math"
	"slices"

	"etd/internal/base/buffer"
	"etd/internal/input/assemble"
	"etd/internal/input/decoded"
	"etd/internal/science/cell"
)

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
