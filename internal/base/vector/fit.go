package vector

import "math"

// Sincos is math.Sincos of each angle.
func Sincos(sin, cos, angles []float64) {
	whole := len(angles) &^ 3
	if !fastest.sincos(sin[:whole], cos[:whole], angles[:whole]) {
		whole = 0
	}
	sincos(sin[whole:], cos[whole:], angles[whole:])
}

// sincos is always done. Another version may refuse angles that are huge or NaN.
func sincos(sin, cos, angles []float64) (done bool) {
	for i, angle := range angles {
		sin[i], cos[i] = math.Sincos(angle)
	}
	return true
}

// Point is a value at a place on a plane.
type Point struct{ Weight, X, Y, Value float64 }

// Plane is Level + PerX*x + PerY*y.
type Plane struct{ Level, PerX, PerY float64 }

// Sums are the weighted sums that least squares needs, of 1, x, y, the value, and their products.
type Sums struct {
	N, X, Y, V    float64
	_, XX, XY, XV float64
	_, _, YY, YV  float64
}

// Add goes through the points in order. Each counts for its weight over 1 + (perOff * its distance from a plane)^2.
func (s *Sums) Add(points []Point, from *Plane, perOff float64) {
	whole := len(points) &^ 3
	fastest.weighedSum(s, points[:whole], from, perOff)
	weighedSum(s, points[whole:], from, perOff)
}

func weighedSum(s *Sums, points []Point, from *Plane, perOff float64) {
	for i := range points {
		p := &points[i]
		off := (p.Value - from.Level - float64(from.PerX*p.X) - float64(from.PerY*p.Y)) * perOff
		w := p.Weight / (1 + float64(off*off))
		wx, wy := float64(w*p.X), float64(w*p.Y)
		s.N, s.X, s.Y, s.V = s.N+w, s.X+wx, s.Y+wy, s.V+float64(w*p.Value)
		s.XX, s.XY, s.XV = s.XX+float64(wx*p.X), s.XY+float64(wx*p.Y), s.XV+float64(wx*p.Value)
		s.YY, s.YV = s.YY+float64(wy*p.Y), s.YV+float64(wy*p.Value)
	}
}
