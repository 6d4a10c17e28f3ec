package contextual

import (
	"fmt"

	"gonum.org/v1/gonum/stat"

	"etd/internal/base/stats"
	"etd/internal/science/physics"
)

// The SPLIT method (Chirouze et al. 2014, section 2.1.4) cuts the horizontal axis into classes and fits
// lines to the medians of each one's hottest and coldest share.
const (
	classCount     = 10
	extremeShare   = 0.05
	outlierShare   = 0.01 // left out at each end of the axis, so that a few pixels cannot stretch the classes
	minClassPixels = 20
	minClasses     = 4
)

// Line is a temperature that varies with albedo or cover.
type Line struct{ InterceptK, SlopeK float64 }

// At is the temperature at x.
func (l Line) At(x float64) float64 { return l.InterceptK + l.SlopeK*x }

// Class holds one class's extremes, at its mean albedo or cover.
type Class struct{ X, HotK, ColdK float64 }

// Bounds are the two edges of one scatter plot.
type Bounds struct {
	Hot, Cold Line
	// Low and High are the ends of the fitted range. Beyond them the edges are held level.
	Low, High float64
	Classes   []Class
	// Refusal is why the edges must not be used, or nil.
	Refusal error
}

// at gives the edges at x. Where the lines meet or cross, as at a triangle's tip, noise would decide the
// result, so the hot edge is kept minGapK above the cold.
func (b *Bounds) at(x, minGapK float64) (hotK, coldK float64) {
	x = physics.Clamp(x, b.Low, b.High)
	coldK = b.Cold.At(x)
	return max(b.Hot.At(x), coldK+minGapK), coldK
}

type splitter struct {
	scratch []float32
	classes [classCount][]float32
}

func (s *splitter) split(xs, lstK []float32, minContrastK float64) Bounds {
	s.scratch = append(s.scratch[:0], xs...)
	b := Bounds{Low: stats.Quantile(s.scratch, outlierShare), High: stats.Quantile(s.scratch, 1-outlierShare)}
	var sums [classCount]float64
	for c := range s.classes {
		s.classes[c] = s.classes[c][:0]
	}
	perX := classCount / max(b.High-b.Low, 1e-6)
	for i, x := range xs {
		if x := float64(x); x >= b.Low && x <= b.High {
			c := min(int((x-b.Low)*perX), classCount-1)
			s.classes[c], sums[c] = append(s.classes[c], lstK[i]), sums[c]+x
		}
	}
	var centres, hot, cold []float64
	for c, members := range s.classes {
		if len(members) >= minClassPixels {
			class := Class{sums[c] / float64(len(members)), stats.Quantile(members, 1-extremeShare/2), stats.Quantile(members, extremeShare/2)}
			b.Classes = append(b.Classes, class)
			centres, hot, cold = append(centres, class.X), append(hot, class.HotK), append(cold, class.ColdK)
		}
	}
	if len(b.Classes) < minClasses {
		b.Refusal = fmt.Errorf("too little contrast: %d of the scatter plot's %d classes hold enough pixels, of %d needed", len(b.Classes), classCount, minClasses)
		return b
	}
	b.Hot.InterceptK, b.Hot.SlopeK = stat.LinearRegression(centres, hot, nil, false)
	b.Cold.InterceptK, b.Cold.SlopeK = stat.LinearRegression(centres, cold, nil, false)
	if gap := stat.Mean(hot, nil) - stat.Mean(cold, nil); gap < minContrastK {
		b.Refusal = fmt.Errorf("too little contrast: the hot and cold edges are %.1f K apart, of %g needed", gap, minContrastK)
	}
	return b
}
