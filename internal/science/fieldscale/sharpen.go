package fieldscale

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Sharpener spreads coarse LST over the pixels of a fine vegetation index (Kustas et al. 2003). Survey and
// Add every piece of the index, Fit, then Apply to every piece. Survey and Apply may run concurrently.
//
// A negative index is water, which is cold without being green. It is left out of the fit and is not sharpened.
type Sharpener struct {
	lst   *Coarse
	cells []cellSurvey
	fit   Fit
	// The residual, what the fit leaves of each cell's LST, is restored as a smooth surface with the same
	// mean in each cell. remainder makes up what that surface misses in cells that are cut by an edge or a cloud.
	residual  Coarse
	remainder []float32
}

type cellSurvey struct {
	pixels, land, sum, squares float32
	stencil                    stencil
}

func (c *cellSurvey) mean() float64 { return float64(c.sum / max(c.land, 1)) }

// Survey is what one piece of the fine raster holds of each coarse cell.
type Survey map[int]*cellSurvey

// Fit is the line of LST against the index.
type Fit struct {
	Intercept, Slope, R2 float64
	// Index and LST are the homogeneous cells that it was fitted to.
	Index, LST []float64
}

// NewSharpener starts on a raster of LST, in kelvin or Celsius.
func NewSharpener(lst *Coarse) *Sharpener {
	return &Sharpener{lst: lst, cells: make([]cellSurvey, len(lst.Values))}
}

// Survey sums up a piece of the index.
func (s *Sharpener) Survey(positions []Position, index []float32) Survey {
	survey := Survey{}
	for i, v := range index {
		cell, known := s.lst.Cell(positions[i])
		if !known || isMissing(v) {
			continue
		}
		c := survey[cell]
		if c == nil {
			c = new(cellSurvey)
			survey[cell] = c
		}
		c.pixels++
		c.stencil.add(s.lst, positions[i], cell, 1)
		if v >= 0 {
			c.land, c.sum, c.squares = c.land+1, c.sum+v, c.squares+v*v
		}
	}
	return survey
}

// Add takes in a survey.
func (s *Sharpener) Add(survey Survey) {
	for cell, part := range survey {
		c := &s.cells[cell]
		c.pixels, c.land, c.sum, c.squares = c.pixels+part.pixels, c.land+part.land, c.sum+part.sum, c.squares+part.squares
		for slot, weight := range part.stencil {
			c.stencil[slot] += weight
		}
	}
}

// Fit relates LST to the index. pixelsPerCell is the number of fine pixels in a whole coarse cell.
func (s *Sharpener) Fit(pixelsPerCell float64) (Fit, error) {
	const minCells, minIndexRange = 8, 0.05
	f := &s.fit
	for _, cell := range s.homogeneous(pixelsPerCell) {
		f.Index, f.LST = append(f.Index, s.cells[cell].mean()), append(f.LST, float64(s.lst.Values[cell]))
	}
	if len(f.Index) < minCells {
		return *f, fmt.Errorf("too few coarse pixels are clear land and homogeneous: %d, of %d needed", len(f.Index), minCells)
	}
	if spread := slices.Max(f.Index) - slices.Min(f.Index); spread < minIndexRange {
		return *f, fmt.Errorf("the vegetation index spans only %.3f between coarse pixels, of %g needed", spread, minIndexRange)
	}
	f.Intercept, f.Slope = stat.LinearRegression(f.Index, f.LST, nil, false)
	f.R2 = stat.RSquared(f.Index, f.LST, nil, f.Intercept, f.Slope)
	s.smoothResidual()
	return *f, nil
}

// homogeneous picks, in each class of the index, the quarter of whole cells in which it varies least.
func (s *Sharpener) homogeneous(pixelsPerCell float64) (chosen []int) {
	const classCount, minLandShare = 5, 0.75
	var whole []int
	low, high := math.Inf(1), math.Inf(-1)
	for cell := range s.cells {
		if c := &s.cells[cell]; c.land == c.pixels && float64(c.land) >= max(1, minLandShare*pixelsPerCell) {
			whole, low, high = append(whole, cell), min(low, c.mean()), max(high, c.mean())
		}
	}
	var classes [classCount][]int
	for _, cell := range whole {
		class := min(int((s.cells[cell].mean()-low)/(high-low+1e-9)*classCount), classCount-1)
		classes[class] = append(classes[class], cell)
	}
	variance := func(cell int) float64 {
		c := &s.cells[cell]
		return float64(c.squares/c.land) - c.mean()*c.mean()
	}
	for _, class := range classes {
		slices.SortFunc(class, func(a, b int) int { return cmp.Or(cmp.Compare(variance(a), variance(b)), a-b) })
		chosen = append(chosen, class[:(len(class)+3)/4]...)
	}
	return chosen
}

func (s *Sharpener) smoothResidual() {
	// A cell whose pixels lean on its neighbours more than this would need a wild value to hold its mean.
	const sweeps, minOwnShare = 25, 0.5
	want := make([]float32, len(s.cells))
	for cell, lst := range s.lst.Values {
		want[cell] = lst - float32(s.fit.Intercept+s.fit.Slope*s.cells[cell].mean())
	}
	s.residual = Coarse{s.lst.Rows, s.lst.Cols, slices.Clone(want)}
	s.fillUnsurveyed()
	s.remainder = make([]float32, len(want))
	for sweep := range sweeps + 1 {
		for cell := range s.cells {
			c := &s.cells[cell]
			if c.pixels == 0 {
				continue
			}
			s.remainder[cell] = want[cell] - c.stencil.apply(s.residual.Values, cell, s.lst.Cols)/c.pixels
			if own := c.stencil[ownSlot] / c.pixels; sweep < sweeps && own >= minOwnShare {
				s.residual.Values[cell] += s.remainder[cell] / own
			}
		}
	}
}

// fillUnsurveyed gives a cell that has LST but no index the mean residual of its neighbours, who lean on it.
func (s *Sharpener) fillUnsurveyed() {
	for cell := range s.cells {
		if s.cells[cell].pixels == 0 && !isMissing(s.lst.Values[cell]) {
			if mean := s.residual.meanAround(cell, func(other int) bool { return s.cells[other].pixels > 0 }); !isMissing(mean) {
				s.residual.Values[cell] = mean
			}
		}
	}
}

// meanAround is the mean of the cells among the 3 x 3 that count, or NaN if none does.
func (c *Coarse) meanAround(cell int, counts func(other int) bool) float32 {
	var sum, n float32
	row, col := cell/c.Cols, cell%c.Cols
	for r := max(row-1, 0); r <= min(row+1, c.Rows-1); r++ {
		for k := max(col-1, 0); k <= min(col+1, c.Cols-1); k++ {
			if counts(r*c.Cols + k) {
				sum, n = sum+c.Values[r*c.Cols+k], n+1
			}
		}
	}
	return sum / n
}

// Apply gives the LST of a piece of the index.
func (s *Sharpener) Apply(positions []Position, index []float32) []float32 {
	lst := make([]float32, len(index))
	for i, v := range index {
		cell, known := s.lst.Cell(positions[i])
		if !known || isMissing(v) {
			lst[i] = missing
			continue
		}
		x := float64(v)
		if v < 0 {
			x = s.cells[cell].mean()
		}
		lst[i] = float32(s.fit.Intercept+s.fit.Slope*x+s.residual.At(positions[i])) + s.remainder[cell]
	}
	return lst
}
