package scene

import (
	"fmt"
	"math"
	"slices"

	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	"etd/internal/science/fieldscale"
)

// raster is a layer that can be read by window, from several goroutines.
type raster struct {
	Name string // for messages
	Grid projection.Grid
	// Read gives a window that lies inside Grid, with NaN for missing values.
	Read func(grid.Window) ([]float32, error)
}

var missing = float32(math.NaN())

func isMissing(v float32) bool { return math.IsNaN(float64(v)) }

func repeated[T any](v T, n int) []T { return slices.Repeat([]T{v}, n) }

func allMissing(n int) []float32 { return repeated(missing, n) }

// covering is the part of r that a grid lies on, with a margin for interpolation.
func (r raster) covering(g projection.Grid, name string) (grid.Window, error) {
	w := r.Grid.Covering(g, 2)
	if w.Cells() == 0 && g.Covering(r.Grid, 0).Cells() > 0 {
		w = r.Grid.Whole() // a small raster that slipped between the probes
	}
	if w.Cells() == 0 {
		return w, fmt.Errorf("%s (%v) does not overlap %s (%v)", r.Name, r.Grid, name, g)
	}
	return w, nil
}

// load reads all of r that lies under a fine grid.
func (r raster) load(fine projection.Grid, fineName string) (*fieldscale.Coarse, projection.Grid, error) {
	const maxCells = 10_000_000
	w, err := r.covering(fine, fineName)
	if err != nil {
		return nil, r.Grid, err
	}
	if w.Cells() > maxCells {
		return nil, r.Grid, fmt.Errorf("%s has %d pixels over %s, and a coarse raster may have %d; crop or coarsen it", r.Name, w.Cells(), fineName, maxCells)
	}
	values, err := r.Read(w)
	return &fieldscale.Coarse{Rows: w.Rows, Cols: w.Cols, Values: values}, r.Grid.Crop(w), err
}

// inMemory serves windows of values that are already loaded.
func inMemory(name string, g projection.Grid, values []float32) raster {
	return raster{name, g, func(w grid.Window) ([]float32, error) {
		part := make([]float32, 0, w.Cells())
		for row := range w.Rows {
			part = append(part, values[(w.Row+row)*g.Cols+w.Col:][:w.Cols]...)
		}
		return part, nil
	}}
}

// pixelsPer is the height and width of a pixel of coarse, in pixels of fine, at the middle of fine.
func pixelsPer(coarse, fine projection.Grid) (rows, cols float64) {
	to, row, col := fine.To(coarse), float64(fine.Rows)/2, float64(fine.Cols)/2
	r0, c0 := to(row, col)
	r1, c1 := to(row+1, col)
	r2, c2 := to(row, col+1)
	rows = 1 / math.Abs(r1-r0)
	return rows, 1 / math.Abs((r1-r0)*(c2-c0)-(c1-c0)*(r2-r0)) / rows // their product is the area, even under shear
}

// resampled puts r on another grid: by its nearest pixel if it holds classes, by the mean of its pixels if
// they are smaller, and otherwise by interpolation.
func (r raster) resampled(g projection.Grid, classes bool) raster {
	if r.Grid.Same(g) {
		return r
	}
	s := resampler{source: r, target: g, classes: classes}
	if rows, cols := pixelsPer(r.Grid, g); !classes && rows*cols < 0.5 {
		s.halfRows, s.halfCols = max(0.5/rows, 0.5), max(0.5/cols, 0.5)
	}
	return raster{r.Name, g, s.read}
}

type resampler struct {
	source             raster
	target             projection.Grid
	classes            bool
	halfRows, halfCols float64 // of the box that is averaged; 0 to interpolate
}

func (s resampler) read(w grid.Window) ([]float32, error) {
	const maxSourceCells = 4 << 20
	at := positions(s.target, s.source.Grid, w)
	box := s.bounds(at)
	if box.Cells() > maxSourceCells && w.Cells() > 1 {
		return s.readHalves(w)
	}
	out := allMissing(len(at))
	if box.Cells() == 0 {
		return out, nil
	}
	values, err := s.source.Read(box)
	if err != nil {
		return nil, err
	}
	part := fieldscale.Coarse{Rows: box.Rows, Cols: box.Cols, Values: values}
	for i, p := range at {
		p.Row, p.Col = p.Row-float64(box.Row), p.Col-float64(box.Col)
		if s.halfRows > 0 {
			out[i] = s.mean(&part, p)
		} else if !s.classes {
			out[i] = float32(part.At(p))
		} else if cell, known := part.Cell(p); known {
			out[i] = values[cell]
		}
	}
	return out, nil
}

// readHalves splits a window across its rows or, when it has only one, along it.
func (s resampler) readHalves(w grid.Window) ([]float32, error) {
	first, second := w, w
	if w.Rows > 1 {
		first.Rows = w.Rows / 2
		second.Row, second.Rows = w.Row+first.Rows, w.Rows-first.Rows
	} else {
		first.Cols = w.Cols / 2
		second.Col, second.Cols = w.Col+first.Cols, w.Cols-first.Cols
	}
	a, err := s.read(first)
	if err != nil {
		return nil, err
	}
	b, err := s.read(second)
	return append(a, b...), err
}

func (s resampler) bounds(at []fieldscale.Position) grid.Window {
	top, left, bottom, right := math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)
	for _, p := range at {
		if !math.IsNaN(p.Row + p.Col) {
			top, left, bottom, right = min(top, p.Row), min(left, p.Col), max(bottom, p.Row), max(right, p.Col)
		}
	}
	top, bottom = max(math.Floor(top-s.halfRows-1), 0), min(math.Ceil(bottom+s.halfRows+1), float64(s.source.Grid.Rows))
	left, right = max(math.Floor(left-s.halfCols-1), 0), min(math.Ceil(right+s.halfCols+1), float64(s.source.Grid.Cols))
	if !(top < bottom && left < right) {
		return grid.Window{}
	}
	return grid.Window{Row: int(top), Col: int(left), Rows: int(bottom - top), Cols: int(right - left)}
}

// mean averages the pixels whose centres lie in the box around p.
func (s resampler) mean(part *fieldscale.Coarse, p fieldscale.Position) float32 {
	if math.IsNaN(p.Row + p.Col) {
		return missing
	}
	edge := func(at float64, size int) int { return int(min(max(math.Round(at), 0), float64(size))) }
	left, right := edge(p.Col-s.halfCols, part.Cols), edge(p.Col+s.halfCols, part.Cols)
	var sum, n float64
	for row := edge(p.Row-s.halfRows, part.Rows); row < edge(p.Row+s.halfRows, part.Rows); row++ {
		for _, v := range part.Values[row*part.Cols+left : row*part.Cols+right] {
			if !isMissing(v) {
				sum, n = sum+float64(v), n+1
			}
		}
	}
	return float32(sum / n)
}

// positions locates the centres of a window's pixels in another grid.
func positions(from, to projection.Grid, w grid.Window) []fieldscale.Position {
	at, convert := make([]fieldscale.Position, w.Cells()), from.To(to)
	approximate(w, 0.01, func(row, col float64) (v [4]float64) {
		v[0], v[1] = convert(row, col)
		return v
	}, func(i int, v [4]float64) { at[i] = fieldscale.Position{Row: v[0], Col: v[1]} })
	return at
}

// approximate evaluates a costly function at the centre of each pixel of a window. It interpolates across
// small squares, unless that misses by more than tolerance at a square's middle, as at the Earth's rim.
func approximate(w grid.Window, tolerance float64, exact func(row, col float64) [4]float64, use func(i int, v [4]float64)) {
	const side = 16
	between := func(a, b [4]float64, share float64) [4]float64 {
		return [4]float64{a[0] + share*(b[0]-a[0]), a[1] + share*(b[1]-a[1]), a[2] + share*(b[2]-a[2]), a[3] + share*(b[3]-a[3])}
	}
	for top := w.Row &^ (side - 1); top < w.Row+w.Rows; top += side {
		for left := w.Col &^ (side - 1); left < w.Col+w.Cols; left += side {
			r, c := float64(top), float64(left)
			nw, ne, sw, se := exact(r, c), exact(r, c+side), exact(r+side, c), exact(r+side, c+side)
			guess, smooth := between(between(nw, sw, 0.5), between(ne, se, 0.5), 0.5), true
			for k, v := range exact(r+side/2, c+side/2) {
				smooth = smooth && math.Abs(v-guess[k]) <= tolerance
			}
			for row := max(top, w.Row); row < min(top+side, w.Row+w.Rows); row++ {
				down := (float64(row-top) + 0.5) / side
				west, east := between(nw, sw, down), between(ne, se, down)
				for col := max(left, w.Col); col < min(left+side, w.Col+w.Cols); col++ {
					i := (row-w.Row)*w.Cols + col - w.Col
					if smooth {
						use(i, between(west, east, (float64(col-left)+0.5)/side))
					} else {
						use(i, exact(float64(row)+0.5, float64(col)+0.5))
					}
				}
			}
		}
	}
}
