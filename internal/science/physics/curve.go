package physics

import "math"

// A curve tabulates a smooth function of a positive number, for the solvers' inner loops. The knots
// follow the bits of a float, 64 to each doubling, so finding one takes a shift; interpolation errs
// by about 3 parts in 100,000.
type curve struct {
	exact func(float64) float64
	knots [curveKnots + 1]float64
}

const (
	curveShift = 52 - 6
	curveFirst = (1023 - 20) << 6 // 2^-20
	curveKnots = 32 << 6          // up to 2^12
)

func newCurve(exact func(float64) float64) *curve {
	c := &curve{exact: exact}
	for i := range c.knots {
		c.knots[i] = exact(math.Float64frombits(uint64(curveFirst+i) << curveShift))
	}
	return c
}

func (c *curve) at(x float64) float64 {
	bits := math.Float64bits(x)
	i := bits>>curveShift - curveFirst
	if i >= curveKnots {
		return c.exact(x)
	}
	along := float64(int64(bits&(1<<curveShift-1))) * (1.0 / (1 << curveShift))
	return c.knots[i] + along*(c.knots[i+1]-c.knots[i])
}
