// Package fieldscale brings coarse rasters down to the scale of fields: thermal sharpening, DisALEXI
// and STARFM (Anderson et al. 2011, sections 2.1.2 to 2.3). It works on pieces of the fine raster, and
// knows a fine pixel only by its values and its position in the coarse one.
package fieldscale

import (
	"math"
	"slices"
)

// Position is a place in a coarse raster, in which the first cell's centre is at 0.5, 0.5.
type Position struct{ Row, Col float64 }

// Coarse is a raster held whole, row by row, with NaN for missing values.
type Coarse struct {
	Rows, Cols int
	Values     []float32
}

// HasValues reports whether any cell has a value.
func (c *Coarse) HasValues() bool {
	return slices.ContainsFunc(c.Values, func(v float32) bool { return !isMissing(v) })
}

// Cell is the index of the cell that holds a position, and reports whether there is one with a value.
func (c *Coarse) Cell(p Position) (cell int, known bool) {
	if !(p.Row >= 0 && p.Col >= 0 && p.Row < float64(c.Rows) && p.Col < float64(c.Cols)) {
		return 0, false
	}
	cell = int(p.Row)*c.Cols + int(p.Col)
	return cell, !isMissing(c.Values[cell])
}

// At interpolates between the centres of the cells that have values, so it shows no blocks. It is NaN
// within a cell that has none.
func (c *Coarse) At(p Position) float64 {
	cell, known := c.Cell(p)
	if !known {
		return math.NaN()
	}
	value := 0.0
	for _, n := range c.nearest(p, cell) {
		value += n.weight * float64(c.Values[n.cell])
	}
	return value
}

// A node is one of the four cells that a position is interpolated from.
type node struct {
	cell, slot int // slot counts through the 3 x 3 cells around the position's own
	weight     float64
}

const ownSlot = 4

func (c *Coarse) nearest(p Position, cell int) (nodes [4]node) {
	row, col := int(p.Row), int(p.Col)
	down, across := p.Row-float64(row)-0.5, p.Col-float64(col)-0.5
	rowStep, colStep := int(math.Copysign(1, down)), int(math.Copysign(1, across))
	down, across = math.Abs(down), math.Abs(across)
	weights, total := [4]float64{(1 - down) * (1 - across), (1 - down) * across, down * (1 - across), down * across}, 0.0
	for i := range nodes {
		dr, dc := i/2*rowStep, i%2*colStep
		nodes[i] = node{cell: cell, slot: ownSlot}
		if r, k := row+dr, col+dc; r >= 0 && r < c.Rows && k >= 0 && k < c.Cols && !isMissing(c.Values[r*c.Cols+k]) {
			nodes[i] = node{r*c.Cols + k, ownSlot + 3*dr + dc, weights[i]}
			total += weights[i]
		}
	}
	for i := range nodes {
		nodes[i].weight /= total
	}
	return nodes
}

// A stencil says how a sum over one cell's fine pixels depends on the values of the 3 x 3 cells around it.
type stencil [9]float32

// add counts a pixel whose term changes by gain for each unit of the interpolated value.
func (s *stencil) add(c *Coarse, p Position, cell int, gain float64) {
	for _, n := range c.nearest(p, cell) {
		s[n.slot] += float32(gain * n.weight)
	}
}

func (s *stencil) apply(values []float32, cell, cols int) (sum float32) {
	for slot, weight := range s {
		if weight != 0 {
			sum += weight * values[cell+(slot/3-1)*cols+slot%3-1]
		}
	}
	return sum
}

func isMissing(v float32) bool { return math.IsNaN(float64(v)) }

var missing = float32(math.NaN())
