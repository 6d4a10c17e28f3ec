package place

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"etd/internal/geo/grid"
)

// run is a stretch of one row's cells that have the same weight.
type run struct {
	row, col, cols int32
	weight         float32
}

// area is a shape on the working grid. A weight is the covered share of a cell times the cosine of its latitude.
type area struct {
	runs     []run
	outside  float64 // the weight that lies beyond the domain
	weighted []weightedArea
}

func (a area) inside() (weight float64) {
	for _, r := range a.runs {
		weight += float64(r.weight) * float64(r.cols)
	}
	return weight
}

func (a area) centre(d grid.Domain) (latDeg, lonDeg float64) {
	total := a.inside()
	for _, r := range a.runs {
		share := float64(r.weight) * float64(r.cols) / total
		latDeg += share * d.Lat(int(r.row))
		lonDeg += share * (d.Lon(int(r.col)) + d.Lon(int(r.col+r.cols-1))) / 2
	}
	return round(latDeg, 4), round(lonDeg, 4)
}

// rasterise finds the exact share of each cell that a shape covers. The work grows with the
// length of its outline and not with its area.
func rasterise(d grid.Domain, shape orb.MultiPolygon) area {
	var a area
	sweepShape(d, 1, shape, func(row, from, to int32, cover float64) {
		weight := cover * math.Cos(d.Lat(int(row))*math.Pi/180)
		first, end := max(from, 0), min(to, int32(d.Cols))
		if row < 0 || int(row) >= d.Rows || first >= end {
			first, end = 0, 0
		} else {
			a.runs = append(a.runs, run{row, first, end - first, float32(weight)})
		}
		a.outside += weight * float64(to-from-(end-first))
	})
	return a
}

// sweepShape calls covered for each stretch that a shape covers, on a grid that cuts each cell into perSide by perSide parts.
func sweepShape(d grid.Domain, perSide float64, shape orb.MultiPolygon, covered func(row, from, to int32, cover float64)) {
	var union steps
	for _, polygon := range shape {
		var s steps
		for i, ring := range polygon {
			s.addRing(d, perSide, ring, i > 0)
		}
		s.sweep(func(row, from, to int32, cover float64) {
			union = append(union, step{row, from, cover}, step{row, to, -cover})
		})
	}
	union.sweep(covered)
}

// step is a change in cover that holds from its column to the end of its row.
type step struct {
	row, col int32
	change   float64
}

type steps []step

// addRing adds a ring that may wind either way and need not repeat its first point.
func (s *steps) addRing(d grid.Domain, perSide float64, ring orb.Ring, hole bool) {
	if len(ring) < 3 {
		return
	}
	sign := 1.0
	if (ring.Orientation() == orb.CW) != hole {
		sign = -1
	}
	inCells := func(p orb.Point) (x, y float64) {
		return perSide * (p.Lon()*grid.CellsPerDegree - float64(d.WestCell) + 0.5), perSide * (float64(d.NorthCell) - p.Lat()*grid.CellsPerDegree + 0.5)
	}
	x0, y0 := inCells(ring[len(ring)-1])
	for _, p := range ring {
		x1, y1 := inCells(p)
		if y0 < y1 {
			s.addEdge(x0, y0, x1, y1, sign)
		} else if y0 > y1 {
			s.addEdge(x1, y1, x0, y0, -sign)
		}
		x0, y0 = x1, y1
	}
}

// addEdge cuts an edge with y0 < y1 into its pieces in single cells.
func (s *steps) addEdge(x0, y0, x1, y1, sign float64) {
	xAt := func(y float64) float64 { return x0 + (x1-x0)*((y-y0)/(y1-y0)) }
	for row := math.Floor(y0); row < y1; row++ {
		top, bottom := max(row, y0), min(row+1, y1)
		left, right := min(xAt(top), xAt(bottom)), max(xAt(top), xAt(bottom))
		height := sign * (bottom - top)
		if left == right {
			s.addPiece(row, math.Floor(left), left, height)
			continue
		}
		for col := math.Floor(left); col < right; col++ {
			from, to := max(col, left), min(col+1, right)
			s.addPiece(row, col, (from+to)/2, height*(to-from)/(right-left))
		}
	}
}

// addPiece covers the part of a cell east of a piece of edge, and the piece's height in all cells further east.
func (s *steps) addPiece(row, col, middleX, height float64) {
	r, c, own := int32(row), int32(col), height*(col+1-middleX)
	if n := len(*s); n >= 2 && (*s)[n-2].row == r && (*s)[n-2].col == c {
		(*s)[n-2].change += own
		(*s)[n-1].change += height - own
		return
	}
	*s = append(*s, step{r, c, own}, step{r, c + 1, height - own})
}

// sweep calls covered for each stretch of cells with some cover. Overlaps count once.
func (s steps) sweep(covered func(row, from, to int32, cover float64)) {
	const roundingNoise = 1e-9
	slices.SortFunc(s, func(a, b step) int { return cmp.Or(cmp.Compare(a.row, b.row), cmp.Compare(a.col, b.col)) })
	sum := 0.0
	for i := 0; i+1 < len(s); i++ {
		sum += s[i].change
		if s[i+1].row != s[i].row {
			sum = 0
		} else if s[i+1].col != s[i].col && math.Abs(sum) > roundingNoise {
			covered(s[i].row, s[i].col, s[i+1].col, min(1, math.Abs(sum)))
		}
	}
}
