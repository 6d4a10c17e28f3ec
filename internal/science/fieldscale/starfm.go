package fieldscale

import "math"

// STARFM predicts fine daily ET from fine and coarse images of the same days and a coarse image of the
// day wanted (Gao et al. 2006).
type STARFM struct {
	Radius  int // of the window of neighbours, in fine pixels
	Classes int // the more there are, the more alike a neighbour must be
	// UncertaintyMM is that of either image. Differences are weighed in units of it.
	UncertaintyMM float64
}

// DefaultSTARFM has a window of 31 pixels and four classes.
func DefaultSTARFM() STARFM { return STARFM{Radius: 15, Classes: 4, UncertaintyMM: 0.2} }

// Pair is a fine image and the coarse one of its day, on the same pixels.
type Pair struct {
	Fine, Coarse []float32
	// SpreadMM is the standard deviation of the whole fine image, not only of this piece.
	SpreadMM float64
}

// candidates holds what each pixel of a pair would contribute to each day: its weight apart from distance,
// that times its prediction, and its coarse change. A pixel's days lie side by side.
type candidates struct {
	Pair
	mismatch []float32 // S, between fine and coarse; NaN where either is missing
	days     []candidate
}

type candidate struct{ weight, weighted, change float32 }

// Predict gives a piece of rows x cols pixels for each of the coarse days. Every input has a border of
// Radius pixels on all sides. A pixel is missing if its coarse value is, or if no pair saw it.
func (m STARFM) Predict(rows, cols int, pairs []Pair, coarseDays [][]float32) [][]float32 {
	stride, days := cols+2*m.Radius, len(coarseDays)
	sets := make([]candidates, len(pairs))
	for k, pair := range pairs {
		sets[k] = m.prepare(pair, coarseDays)
	}
	out := make([][]float32, days)
	for day := range out {
		out[day] = make([]float32, rows*cols)
	}
	window := m.window(stride)
	sums := make([]candidate, days)
	for i := range rows * cols {
		centre := (i/cols+m.Radius)*stride + i%cols + m.Radius
		maxMismatch := m.limits(sets, centre, sums)
		for k := range sets {
			sets[k].gather(centre, window, float32(2*sets[k].SpreadMM)/float32(m.Classes), maxMismatch, sums)
		}
		for day, sum := range sums {
			out[day][i] = max(0, sum.weighted/sum.weight)
			for k := range sets {
				if own := sets[k].days[centre*days+day]; own.change == 0 && own.weight > 0 {
					out[day][i] = sets[k].Fine[centre] // nothing has changed, as on the pair's own day
				}
			}
		}
	}
	return out
}

func (m STARFM) prepare(pair Pair, coarseDays [][]float32) candidates {
	c := candidates{pair, make([]float32, len(pair.Fine)), make([]candidate, len(pair.Fine)*len(coarseDays))}
	unit := float32(m.UncertaintyMM)
	for i, fine := range pair.Fine {
		c.mismatch[i] = abs(fine - pair.Coarse[i])
		for day, coarse := range coarseDays {
			change := coarse[i] - pair.Coarse[i]
			if weight := 1 / ((c.mismatch[i]/unit + 1) * (abs(change)/unit + 1)); weight > 0 {
				c.days[i*len(coarseDays)+day] = candidate{weight, weight * (fine + change), abs(change)}
			}
		}
	}
	return c
}

type neighbour struct {
	offset   int
	nearness float32
}

// window lists the neighbours with their weights for distance, which halve at the window's edge.
func (m STARFM) window(stride int) (neighbours []neighbour) {
	for r := -m.Radius; r <= m.Radius; r++ {
		for c := -m.Radius; c <= m.Radius; c++ {
			distance := math.Hypot(float64(r), float64(c)) / float64(max(m.Radius, 1))
			neighbours = append(neighbours, neighbour{r*stride + c, float32(1 / (1 + distance))})
		}
	}
	return neighbours
}

// limits clears the sums. A neighbour is of use only if it is no worse than the centre, in its mismatch and,
// where there are two pairs, in its change. The limit on that is left in each day's sum.
func (m STARFM) limits(sets []candidates, centre int, sums []candidate) (maxMismatch float32) {
	slack := float32(math.Sqrt2 * m.UncertaintyMM)
	for day := range sums {
		sums[day] = candidate{change: -1}
	}
	for k := range sets {
		if s := sets[k].mismatch[centre] + slack; s > maxMismatch {
			maxMismatch = s
		}
		for day, own := range sets[k].days[centre*len(sums):][:len(sums)] {
			if own.weight > 0 && len(sets) == 1 {
				sums[day].change = math.MaxFloat32
			} else if own.weight > 0 {
				sums[day].change = max(sums[day].change, own.change+slack)
			}
		}
	}
	return maxMismatch
}

func (c *candidates) gather(centre int, window []neighbour, alike, maxMismatch float32, sums []candidate) {
	own := c.Fine[centre]
	if isMissing(own) {
		return
	}
	for _, n := range window {
		i := centre + n.offset
		if !(abs(c.Fine[i]-own) <= alike && c.mismatch[i] <= maxMismatch) {
			continue
		}
		for day, other := range c.days[i*len(sums):][:len(sums)] {
			if sum := &sums[day]; other.change <= sum.change {
				sum.weight += n.nearness * other.weight
				sum.weighted += n.nearness * other.weighted
			}
		}
	}
}

func abs(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ (1 << 31)) }
