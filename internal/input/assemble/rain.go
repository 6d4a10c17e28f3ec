package assemble

import (
	"cmp"
	"math"
	"slices"

	"etd/internal/base/buffer"
	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
)

// Rain is the amounts that fell within one day, somewhere in the domain. It is safe for concurrent use.
type Rain struct {
	domain  grid.Domain
	date    calendar.Date
	periods []period // the preferred first
	// edges are the times at which any period begins or ends. Between two, each cell has one steady rate.
	edges []int64
}

// period is a span of time with a known amount: a layer's, less that of the layer before it in a running total.
type period struct {
	from, to    int64
	total, less layer
}

// NewRain sorts out the layers of the files, which stay the caller's to close.
func NewRain(domain grid.Domain, date calendar.Date, files decoded.Files) *Rain {
	var layers []layer
	for _, f := range files {
		for i := range f.Layers {
			layers = append(layers, layer{&f.Layers[i], f, i})
		}
	}
	slices.SortStableFunc(layers, func(a, b layer) int {
		return cmp.Or(cmp.Compare(a.Rank, b.Rank), preferred(a, b), cmp.Compare(a.PeriodSeconds, b.PeriodSeconds), cmp.Compare(a.Time, b.Time))
	})
	r := &Rain{domain: domain, date: date}
	begin, end := decoded.Span(domain, date)
	for _, l := range layers {
		p := periodOf(l, layers)
		if p.to > begin && p.from < end && p.to-p.from <= int64(decoded.LongestRain.Seconds()) {
			r.periods, r.edges = append(r.periods, p), append(r.edges, p.from, p.to)
		}
	}
	slices.Sort(r.edges)
	r.edges = slices.Compact(r.edges)
	return r
}

// periodOf takes from a layer the latest earlier one that counts from the same start.
func periodOf(l layer, all []layer) period {
	start := l.Time - l.PeriodSeconds
	p := period{from: start, to: l.Time, total: l}
	for _, other := range all {
		sameRun := other.Time-other.PeriodSeconds == start && other.Origin == l.Origin && other.Footprint == l.Footprint
		if sameRun && other.Time > p.from && other.Time < l.Time {
			p.from, p.less = other.Time, other
		}
	}
	return p
}

// Origin names the preferred source at the day's middle, or is "" if there is none.
func (r *Rain) Origin() string {
	begin, end := decoded.Span(r.domain, r.date)
	for _, p := range r.periods {
		if noon := (begin + end) / 2; p.from <= noon && noon < p.to {
			return p.total.Origin
		}
	}
	return ""
}

// RainTile is the scratch space of one goroutine. Its zero value is ready for use.
type RainTile struct {
	rates       []float32 // mm/s, as [span between edges][cell]
	unknown     []int     // cells, by span
	total, less []float32
	nodes       []int16
	dayMM       []float32
}

// Load gives each cell's rain in its own solar day, valid until the next call. An amount is shared evenly
// over its period. A cell that lacks any part of its day has NaN: missing rain is not zero rain.
func (t *RainTile) Load(r *Rain, tile int) (mm []float32, err error) {
	w, nan := r.domain.Tile(tile), float32(math.NaN())
	cells, spans := w.Cells(), max(0, len(r.edges)-1)
	t.rates, t.unknown, t.dayMM = buffer.Sized(t.rates, spans*cells), buffer.Sized(t.unknown, spans), buffer.Sized(t.dayMM, cells)
	buffer.Fill(t.rates, nan)
	buffer.Fill(t.unknown, cells)
	begin, end := decoded.Midnight(r.date, r.domain.Lon(w.Col+w.Cols-1)), decoded.Midnight(r.date+1, r.domain.Lon(w.Col))
	for _, p := range r.periods {
		if p.to > begin && p.from < end {
			if err := t.fill(r, p, tile); err != nil {
				return nil, err
			}
		}
	}
	for col := range w.Cols {
		midnight := decoded.Midnight(r.date, r.domain.Lon(w.Col+col))
		start := float32(0)
		if spans == 0 || r.edges[0] > midnight || r.edges[spans] < midnight+86400 {
			start = nan
		}
		for i := col; i < cells; i += w.Cols {
			t.dayMM[i] = start
		}
		for span := range spans {
			seconds := min(r.edges[span+1], midnight+86400) - max(r.edges[span], midnight)
			for i := col; seconds > 0 && i < cells; i += w.Cols {
				t.dayMM[i] += float32(float32(seconds) * t.rates[span*cells+i])
			}
		}
	}
	return t.dayMM, nil
}

// fill gives a period's rate to the cells and spans that have none yet.
func (t *RainTile) fill(r *Rain, p period, tile int) (err error) {
	first, _ := slices.BinarySearch(r.edges, p.from)
	last, _ := slices.BinarySearch(r.edges, p.to)
	if slices.Max(t.unknown[first:last]) == 0 {
		return nil
	}
	t.total, err = t.read(r.domain, tile, p.total, t.total)
	if err == nil && p.less.Layer != nil {
		t.less, err = t.read(r.domain, tile, p.less, t.less)
		for i, earlier := range t.less {
			t.total[i] = max(0, t.total[i]-earlier) // packing can make a running total fall a little
		}
	}
	perSecond := 1 / float32(p.to-p.from)
	for span := first; span < last; span++ {
		rates := t.rates[span*len(t.total):]
		for i, mm := range t.total {
			if rates[i] != rates[i] && mm == mm {
				rates[i] = mm * perSecond
				t.unknown[span]--
			}
		}
	}
	return err
}

func (t *RainTile) read(domain grid.Domain, tile int, l layer, dst []float32) ([]float32, error) {
	dst = buffer.Sized(dst, domain.Tile(tile).Cells())
	buffer.Fill(dst, float32(math.NaN()))
	around := l.Lattice.Around(domain, tile)
	t.nodes = buffer.Sized(t.nodes, around.Cells())
	found, err := l.file.Int16(tile, l.column, t.nodes)
	if found {
		interpolate(l, around, t.nodes, domain, domain.Tile(tile), dst)
	}
	return dst, err
}
