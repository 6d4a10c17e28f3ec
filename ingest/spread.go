package ingest

import (
	"fmt"
	"iter"
	"math"

	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
)

// part is what has fallen on one part of a cell.
type part struct {
	amount         float32
	valued, mapped float32 // the shares of it under pixels that have a value, and under any pixel
}

// spreader shares out a raster's pixels among the parts of cells, by their overlap. Sampling, as for the
// other rasters, would miss or repeat a town that is one pixel.
//
// A pixel is cut into slices no larger than a part, and each is taken for a box along the meridians. That is exact
// for a grid in degrees. In a projection it moves a little of a slice to the next part, and loses nothing.
type spreader struct {
	source, cells projection.Grid
	perKM2        float64 // 0 for counts
	parts         []part
	rows, cols    int // of parts

	slicesDown, slicesAcross int // of a pixel
	slicesInLine             int // so many lie on a straight line, to some metres
}

const (
	partDeg          = grid.StepDeg / grid.PartsPerSide
	coarsestPixelDeg = 1.01
)

func newSpreader(source projection.Grid, perKM2 float64, cells projection.Grid, parts []part) (*spreader, error) {
	heightDeg, widthDeg := math.Abs(source.StepY), math.Abs(source.StepX)
	if source.Projection.Method != projection.Geographic {
		heightDeg, widthDeg = heightDeg/metresPerDegree, widthDeg/metresPerDegree
	}
	if size := max(heightDeg, widthDeg); size > coarsestPixelDeg {
		return nil, fmt.Errorf("its pixels of %.3g degrees are too coarse to tell where in a region anything lies; 1 degree is the most", size)
	}
	s := &spreader{
		source: source, cells: cells, perKM2: perKM2, parts: parts, rows: cells.Rows * grid.PartsPerSide, cols: cells.Cols * grid.PartsPerSide,
		slicesDown: int(math.Ceil(heightDeg / partDeg)), slicesAcross: int(math.Ceil(widthDeg / partDeg)),
	}
	const straightDeg, mostInLine = 0.1, 1 << 12
	s.slicesInLine = int(min(mostInLine, straightDeg/widthDeg*float64(s.slicesAcross)))
	return s, nil
}

// windows gives the pixels that reach into the cells. A raster from 0 to 360 degrees may have them at both ends.
func (s *spreader) windows() (windows []grid.Window) {
	g := s.source
	if g.Projection.Method != projection.Geographic {
		return []grid.Window{g.Covering(s.cells.Crop(grid.Window{Row: -1, Col: -1, Rows: s.cells.Rows + 2, Cols: s.cells.Cols + 2}), 1)}
	}
	span := func(fromDeg, lengthDeg, stepDeg float64, pixels int) (first, count int) {
		a, b := fromDeg/stepDeg, (fromDeg+lengthDeg)/stepDeg
		low, high := min(max(math.Floor(min(a, b)), 0), float64(pixels)), max(min(math.Ceil(max(a, b)), float64(pixels)), 0)
		return int(low), int(high - low)
	}
	onceRound := int(min(float64(g.Cols), math.Round(360/math.Abs(g.StepX)))) // some repeat their first column
	for _, turnDeg := range []float64{-360, 0, 360} {
		var w grid.Window
		w.Row, w.Rows = span(s.cells.Y-g.Y, float64(s.cells.Rows)*s.cells.StepY, g.StepY, g.Rows)
		w.Col, w.Cols = span(s.cells.X+turnDeg-g.X, float64(s.cells.Cols)*s.cells.StepX, g.StepX, onceRound)
		windows = append(windows, w)
	}
	return windows
}

// chunks cuts the windows to a size that bounds memory, on the edges of the usual blocks of a file.
func (s *spreader) chunks() iter.Seq[grid.Window] {
	const rows, cols = 512, 2048
	return func(yield func(grid.Window) bool) {
		for _, w := range s.windows() {
			for row := w.Row - w.Row%rows; row < w.Row+w.Rows; row += rows {
				for col := w.Col - w.Col%cols; col < w.Col+w.Cols; col += cols {
					if chunk := w.Intersect(grid.Window{Row: row, Col: col, Rows: rows, Cols: cols}); chunk.Cells() > 0 && !yield(chunk) {
						return
					}
				}
			}
		}
	}
}

// add spreads a chunk's values.
func (s *spreader) add(chunk grid.Window, values []float32) {
	for down := range chunk.Rows * s.slicesDown {
		line := values[down/s.slicesDown*chunk.Cols:][:chunk.Cols]
		row := float64(chunk.Row) + (float64(down)+0.5)/float64(s.slicesDown)
		for first, end := 0, chunk.Cols*s.slicesAcross; first < end; first += s.slicesInLine {
			s.addLine(line, row, float64(chunk.Col), first, min(s.slicesInLine, end-first))
		}
	}
}

// addLine spreads count slices from a line of pixels, which starts at col and has its slices' centres on row.
func (s *spreader) addLine(line []float32, row, col float64, first, count int) {
	sliceRows, sliceCols := 1/float64(s.slicesDown), 1/float64(s.slicesAcross)
	west, east := col+float64(first)*sliceCols, col+float64(first+count)*sliceCols
	y, x := s.position(row, west)
	endY, endX := s.position(row, east)
	belowY, _ := s.position(row+sliceRows/2, west)
	stepY, stepX := (endY-y)/float64(count), (endX-x)/float64(count)
	halfHeight, halfWidth := math.Abs(belowY-y), math.Abs(stepX)/2
	const widestParts = 100 // beyond which the line has crossed the date line
	if !(halfHeight > 0 && halfWidth > 0 && halfWidth < widestParts && math.Abs(stepY) < widestParts) {
		return
	}
	perValue := sliceRows * sliceCols / (4 * halfHeight * halfWidth) // what a whole part under a slice gets
	if s.perKM2 != 0 {
		perValue *= s.perKM2 * s.source.PixelAreaKM2(row, (west+east)/2)
	}
	pixel, slice := first/s.slicesAcross, first%s.slicesAcross
	for i := range count {
		centreY, centreX := y+(float64(i)+0.5)*stepY, x+(float64(i)+0.5)*stepX
		s.addBox(centreY-halfHeight, centreY+halfHeight, centreX-halfWidth, centreX+halfWidth, float64(line[pixel])*perValue)
		slice++
		if slice == s.slicesAcross {
			pixel, slice = pixel+1, 0
		}
	}
}

// position counts parts from the north-west corner of the cells.
func (s *spreader) position(row, col float64) (y, x float64) {
	y, x = s.cells.Position(s.source.LatLon(row, col))
	return y * grid.PartsPerSide, x * grid.PartsPerSide
}

func (s *spreader) addBox(top, bottom, left, right, perPart float64) {
	for row := max(0, int(top)); row < s.rows && float64(row) < bottom; row++ {
		height := overlap(top, bottom, row)
		for col := max(0, int(left)); col < s.cols && float64(col) < right; col++ {
			p, share := &s.parts[row*s.cols+col], height*overlap(left, right, col)
			p.mapped += float32(share)
			if perPart == perPart {
				p.valued += float32(share)
				p.amount += float32(share * perPart)
			}
		}
	}
}

// overlap is the length that a span shares with the one from i to i+1, which it must reach.
// It is the inner loop, in which min and max would spend most of the time on NaN.
func overlap(from, to float64, i int) float64 {
	low, high := float64(i), float64(i+1)
	if from > low {
		low = from
	}
	if to < high {
		high = to
	}
	return high - low
}
