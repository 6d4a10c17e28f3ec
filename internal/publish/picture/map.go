package picture

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"etd/internal/geo/projection"
)

// Kinds of missing value. They are greys darker than any palette's, so a gap is not read as a value.
var (
	NoData = Key{"No data", color.NRGBA{0xb4, 0xb4, 0xb4, 255}}
	Cloud  = Key{"Cloud", color.NRGBA{0x78, 0x78, 0x78, 255}}
	Sea    = Key{"Water", color.NRGBA{0xd9, 0xdc, 0xe0, 255}}
	Failed = Key{"No result", color.NRGBA{0x38, 0x38, 0x38, 255}}
)

// Map is a raster and all that is needed to read it.
type Map struct {
	Title, Subtitle string
	Units           string // the legend's caption
	Scale           Scale
	Grid            projection.Grid
	Values          []float32 // row by row; NaN where missing
	// Kinds, if not nil, says for each missing value which of Missing it is. Otherwise all are NoData.
	// The legend lists the kinds that can be seen.
	Kinds   []uint8
	Missing []Key
	// Outlines are drawn over the raster. Their points are longitude, latitude.
	Outlines []orb.LineString
}

// mapSide is the longer side of a map's frame, in pixels.
const mapSide = 960

// WritePNG draws the map with north up. A raster of any size fills the same frame.
func (m *Map) WritePNG(w io.Writer) error {
	g := m.Grid
	if g.Rows < 1 || g.Cols < 1 || len(m.Values) != g.Rows*g.Cols || m.Kinds != nil && len(m.Kinds) != len(m.Values) {
		return fmt.Errorf("cannot draw %d values on %d x %d pixels", len(m.Values), g.Cols, g.Rows)
	}
	heightM, widthM := g.PixelSizeM()
	aspect := min(max(widthM*float64(g.Cols)/(heightM*float64(g.Rows)), 0.05), 20)
	if math.IsNaN(aspect) {
		return fmt.Errorf("cannot draw pixels of %g x %g", g.StepX, g.StepY)
	}
	c := newCanvas(m.Title, m.Subtitle, int(mapSide*min(aspect, 1)), int(mapSide*min(1/aspect, 1)))
	seen := m.drawRaster(c)
	m.drawOutlines(c)
	c.axes(mapAxis(g, g.X, g.StepX*float64(g.Cols), "W", "E"), mapAxis(g, g.Y, g.StepY*float64(g.Rows), "S", "N"))
	c.colourBar(m.Scale, m.Units)
	c.keys(seen)
	return c.writePNG(w)
}

func mapAxis(g projection.Grid, start, length float64, negative, positive string) axis {
	low, high := min(start, start+length), max(start, start+length)
	if g.Projection.Method != projection.Geographic {
		return axis{low / 1000, high / 1000, func(v float64, decimals int) string { return plainNumber(v, decimals) + " km" }}
	}
	return axis{low, high, func(v float64, decimals int) string {
		label := plainNumber(math.Abs(v), decimals) + "°"
		if v < 0 {
			return label + negative
		} else if v > 0 {
			return label + positive
		}
		return label
	}}
}

// drawRaster gives each pixel of the frame the value at its centre, which suits classes as well as
// quantities. It returns the kinds of missing that it drew.
func (m *Map) drawRaster(c *canvas) (seen []Key) {
	index := func(i, pixels, cells int, reversed bool) int {
		if reversed {
			i = pixels - 1 - i
		}
		return (2*i + 1) * cells / (2 * pixels)
	}
	keys := append(slices.Clone(m.Missing), NoData)
	drawn := make([]bool, len(keys))
	for y := range c.frame.Dy() {
		row := index(y, c.frame.Dy(), m.Grid.Rows, m.Grid.StepY > 0)
		for x := range c.frame.Dx() {
			i := row*m.Grid.Cols + index(x, c.frame.Dx(), m.Grid.Cols, m.Grid.StepX < 0)
			colour := m.Scale.Colour(float64(m.Values[i]))
			if colour.A == 0 {
				kind := len(m.Missing)
				if m.Kinds != nil {
					kind = min(kind, int(m.Kinds[i]))
				}
				colour, drawn[kind] = keys[kind].Colour, true
			}
			c.SetRGBA(c.frame.Min.X+x, c.frame.Min.Y+y, color.RGBA(colour))
		}
	}
	for kind, key := range keys {
		if drawn[kind] && !slices.Contains(seen, key) {
			seen = append(seen, key)
		}
	}
	return seen
}

func (m *Map) drawOutlines(c *canvas) {
	place := func(p orb.Point) (x, y float64) {
		row, col := m.Grid.Position(p.Lat(), p.Lon())
		x, y = col/float64(m.Grid.Cols), row/float64(m.Grid.Rows)
		if m.Grid.StepX < 0 {
			x = 1 - x
		}
		if m.Grid.StepY > 0 {
			y = 1 - y
		}
		return x * float64(c.frame.Dx()), y * float64(c.frame.Dy())
	}
	halo, line := c.newStroke(3), c.newStroke(1.1) // the halo keeps a line visible on dark colours
	for _, outline := range m.Outlines {
		for i := 1; i < len(outline); i++ {
			x0, y0 := place(outline[i-1])
			x1, y1 := place(outline[i])
			wrapped := m.Grid.Projection.Method == projection.Geographic &&
				math.Abs((x1-x0)/float64(c.frame.Dx())*m.Grid.StepX*float64(m.Grid.Cols)) > 180
			if !wrapped {
				halo.line(x0, y0, x1, y1)
				line.line(x0, y0, x1, y1)
			}
		}
	}
	c.paint(halo, color.NRGBA{255, 255, 255, 110})
	c.paint(line, ink)
}
