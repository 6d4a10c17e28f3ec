package assemble

import (
	"cmp"
	"math"
	"slices"

	"etd/diurnal"
	"etd/internal/base/buffer"
	"etd/internal/base/vector"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
)

// stream is one satellite's images of one quantity, for the tile in hand.
type stream struct {
	decoded.Stream
	layers      []layer
	stepSeconds int64

	first  int64   // slot number, counted from 1970, of the first row of codes
	rows   int     // slots
	codes  []int16 // [row][cell]
	there  []bool  // by row: whether codes were read
	absent []bool  // by row: no file holds that slot, for any part of the domain
	empty  bool

	// A few neighbouring cells are turned into values together, from valuesOf on.
	values   []float64 // [cell][row]
	valuesOf int
}

// images is all the streams of one quantity.
type images struct {
	perUnit float64
	streams []*stream
	order   []*stream // scratch
}

func newImages(d *Day, q product.Quantity) images {
	im := images{perUnit: q.Traits().PerUnit}
	for _, l := range d.layers[q] {
		i := slices.IndexFunc(im.streams, func(s *stream) bool { return s.Stream == l.Stream })
		if i < 0 {
			i = len(im.streams)
			im.streams = append(im.streams, &stream{Stream: l.Stream, stepSeconds: int64(l.Stream.StepMinutes) * 60})
		}
		s := im.streams[i]
		s.layers = append(s.layers, l)
		// A product may come more often than its manual says.
		for l.Time%s.stepSeconds != 0 {
			s.stepSeconds = gcd(s.stepSeconds, l.Time)
		}
	}
	return im
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

func (im *images) covers(tile int) bool {
	return slices.ContainsFunc(im.streams, func(s *stream) bool { return anyHas(s.layers, tile) })
}

func anyHas(layers []layer, tile int) bool {
	return slices.ContainsFunc(layers, func(l layer) bool { return l.file.Has(tile, l.column) })
}

// load reads the slots between two Unix times.
func (im *images) load(tile int, begin, end int64, scratch []int16) error {
	cells := len(scratch)
	for _, s := range im.streams {
		s.empty = !anyHas(s.layers, tile)
		if s.empty {
			continue
		}
		s.first = floorDiv(begin, s.stepSeconds)
		s.rows = int(floorDiv(end, s.stepSeconds)-s.first) + 1
		s.codes, s.there = buffer.Sized(s.codes, s.paddedRows()*cells+vector.Columns), buffer.Sized(s.there, s.rows)
		s.values, s.valuesOf = buffer.Sized(s.values, s.paddedRows()*vector.Columns), -1
		clear(s.there)
		s.absent = buffer.Sized(s.absent, s.rows)
		buffer.Fill(s.absent, true)
		for _, l := range s.layers {
			row := int(l.Time/s.stepSeconds - s.first)
			if row < 0 || row >= s.rows {
				continue
			}
			s.absent[row] = false
			var err error
			codes := s.codes[row*cells:][:cells]
			if s.there[row] {
				err = overlay(l, tile, codes, scratch)
			} else {
				s.there[row], err = l.file.Int16(tile, l.column, codes)
			}
			if err != nil {
				return err
			}
		}
		for row, there := range s.there {
			if !there {
				buffer.Fill(s.codes[row*cells:][:cells], decoded.Missing)
			}
		}
	}
	return nil
}

// choose picks one satellite for the whole of a cell's day, because a change of view angle between two
// slots would pass for a change of temperature. The smallest view angle wins, unless its record is
// much the poorer. It returns nil if no stream knows the cell.
func (im *images) choose(cell, cells int, lonDeg float64) *stream {
	if len(im.streams) == 1 && !im.streams[0].empty {
		return im.streams[0]
	}
	const enough = 0.8
	known := func(s *stream) (seconds float64) {
		for row := 0; row < s.rows && !s.empty; row++ {
			if s.codes[row*cells+cell] != decoded.Missing {
				seconds += float64(s.stepSeconds)
			}
		}
		return seconds
	}
	im.order = append(im.order[:0], im.streams...)
	slices.SortFunc(im.order, func(a, b *stream) int {
		return cmp.Or(
			cmp.Compare(math.Abs(lonDeg-a.SatelliteLonDeg), math.Abs(lonDeg-b.SatelliteLonDeg)),
			cmp.Compare(a.StepMinutes, b.StepMinutes), cmp.Compare(a.SatelliteLonDeg, b.SatelliteLonDeg))
	})
	var chosen *stream
	var chosenKnown float64
	for _, s := range im.order {
		if k := known(s); enough*k > chosenKnown {
			chosen, chosenKnown = s, k
		}
	}
	return chosen
}

// twin is the stream that has the same satellite and slots as another, or nil.
func (im *images) twin(other *stream) *stream {
	for _, s := range im.streams {
		if !s.empty && s.Stream == other.Stream && s.stepSeconds == other.stepSeconds {
			return s
		}
	}
	return nil
}

// span is the rows from the last sample before a midnight to the first after the next one.
type span struct {
	row, count int
	startHour  float64
}

func (s *stream) span(midnight int64, view grid.View) span {
	// Counted from the first row, these fit in 32 bits, which divide much faster.
	start, step := uint32(midnight-int64(math.Round(view.ScanDelaySeconds(s.StepMinutes)))-s.first*s.stepSeconds), uint32(s.stepSeconds)
	first, last := start/step, (start+86400+step-1)/step
	return span{int(first), int(last-first) + 1, float64(int32(first*step-start)) / 3600}
}

// showsLand reports whether any of a cell's samples does.
func (s *stream) showsLand(cell, cells int, rows span) bool {
	for row := rows.row; row < rows.row+rows.count; row++ {
		if s.codes[row*cells+cell] != decoded.Missing {
			return true
		}
	}
	return false
}

// paddedRows makes up what vector.ReadColumns needs with rows that nobody looks at.
func (s *stream) paddedRows() int { return (s.rows + vector.Columns - 1) &^ (vector.Columns - 1) }

// series gives a cell's samples in the stream's own buffer.
func (im *images) series(s *stream, cell, cells int, rows span) diurnal.Series {
	if first := cell &^ (vector.Columns - 1); first != s.valuesOf {
		s.valuesOf = first
		vector.ReadColumns(s.values, s.codes[first:], s.paddedRows(), cells, 1/im.perUnit)
	}
	values := s.values[(cell-s.valuesOf)*s.paddedRows()+rows.row:][:rows.count]
	return diurnal.Series{StartHour: rows.startHour, StepHours: float64(s.stepSeconds) / 3600, Values: values}
}
