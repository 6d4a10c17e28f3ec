package picture

import (
	"image"
	"image/color"
	"io"
	"math"
	"slices"
)

// Colours for the edges of a scatter plot, from the set of Okabe and Ito.
var (
	Dry = color.NRGBA{0xd5, 0x5e, 0x00, 255}
	Wet = color.NRGBA{0x00, 0x72, 0xb2, 255}
)

// Scatter is a cloud of points, shaded by density, with the lines that bound it.
type Scatter struct {
	Title, Subtitle string
	XLabel, YLabel  string
	X, Y            []float32 // of equal length
	Edges           []Edge
}

// Edge is a line through Points, with the Marks that it was fitted to. Both are x, y.
type Edge struct {
	Key
	Points, Marks [][2]float64
}

// WritePNG draws the plot. Its axes take in the edges and all but the outermost points.
func (s *Scatter) WritePNG(w io.Writer) error {
	const width, height = 760, 520
	across, up := s.axis(s.X, 0), s.axis(s.Y, 1)
	place := func(p [2]float64) (x, y float64) {
		return (p[0] - across.low) / (across.high - across.low) * width, (up.high - p[1]) / (up.high - up.low) * height
	}
	c := newCanvas(s.Title, s.Subtitle, width, height+lineHeight)
	c.write(c.plain, ink, s.YLabel, c.frame.Min.X, c.frame.Min.Y+12, 0)
	c.frame.Min.Y += lineHeight
	s.drawDensity(c, place)
	var keys []Key
	for _, edge := range s.Edges {
		line, marks := c.newStroke(2.2), c.newStroke(8)
		for i := 1; i < len(edge.Points); i++ {
			x0, y0 := place(edge.Points[i-1])
			x1, y1 := place(edge.Points[i])
			line.line(x0, y0, x1, y1)
		}
		for _, mark := range edge.Marks {
			x, y := place(mark)
			marks.line(x, y, x, y)
		}
		c.paint(line, edge.Colour)
		c.paint(marks, edge.Colour)
		keys = append(keys, edge.Key)
	}
	c.axes(across, up)
	c.write(c.plain, ink, s.XLabel, c.frame.Min.X+width/2, c.cursor+6, 0.5)
	c.cursor += lineHeight
	c.keys(append(keys, Key{"Pixels (darker where denser)", color.NRGBA{0x90, 0x90, 0x90, 255}}))
	return c.writePNG(w)
}

func (s *Scatter) axis(values []float32, coordinate int) axis {
	low, high := innerRange(values, 0.001)
	for _, edge := range s.Edges {
		for _, p := range slices.Concat(edge.Points, edge.Marks) {
			if v := p[coordinate]; !math.IsNaN(v) {
				low, high = min(low, v), max(high, v)
			}
		}
	}
	margin := max(0.04*(high-low), 1e-3)
	return axis{low - margin, high + margin, plainNumber}
}

func (s *Scatter) drawDensity(c *canvas, place func([2]float64) (x, y float64)) {
	const few = 2000 // such a cloud has no density to speak of, and needs larger and darker dots
	bin, lightest := 4, 205.0
	if len(s.X) < few {
		bin, lightest = 6, 130
	}
	counts, most := map[image.Point]int{}, 1
	for i := range s.X {
		if x, y := place([2]float64{float64(s.X[i]), float64(s.Y[i])}); x >= 0 && y >= 0 && x < float64(c.frame.Dx()) && y < float64(c.frame.Dy()) {
			at := image.Pt(int(x)/bin*bin, int(y)/bin*bin)
			counts[at]++
			most = max(most, counts[at])
		}
	}
	for at, count := range counts {
		shade := color.Gray{uint8(lightest - (lightest-30)*math.Log(float64(count))/math.Log(float64(most+1)))}
		c.fill(image.Rect(0, 0, bin, bin).Add(c.frame.Min.Add(at)).Intersect(c.frame), shade)
	}
}
