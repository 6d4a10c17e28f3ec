// Package chart draws the figures of `etd site` and `etd sensitivity`, as PNG, SVG or PDF.
package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"etd/internal/base/durable"
)

// Colours that stay apart in greyscale and for colour-blind readers.
var (
	blue   = color.NRGBA{0, 114, 178, 255}
	orange = color.NRGBA{230, 159, 0, 255}
	ink    = color.NRGBA{40, 40, 40, 255}
	faint  = color.NRGBA{228, 228, 228, 255}
)

const (
	margin    = 12
	titleBand = 28
)

// CheckPath reports a file name whose format cannot be written, so that a command can refuse it before its work.
func CheckPath(path string) error {
	_, err := newCanvas(path, 1, 1)
	return err
}

func newCanvas(path string, width, height vg.Length) (vg.CanvasWriterTo, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".png":
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(120))}, nil
	case ".svg":
		return vgsvg.New(width, height), nil
	case ".pdf":
		return vgpdf.New(width, height), nil
	}
	return nil, fmt.Errorf("%s: a plot's name must end in .png, .svg or .pdf", path)
}

// save gives paint the page below the title, whose size is in points.
func save(path, title string, width, height vg.Length, paint func(draw.Canvas) error) error {
	canvas, err := newCanvas(path, width+2*margin, height+titleBand+2*margin)
	if err != nil {
		return err
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	page = draw.Crop(page, margin, -margin, margin, -margin)
	page.FillText(lettering(13, draw.XLeft, draw.YTop), vg.Point{X: page.Min.X, Y: page.Max.Y}, title)
	if err := paint(draw.Crop(page, 0, 0, 0, -titleBand)); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	var out bytes.Buffer
	if _, err := canvas.WriteTo(&out); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return durable.WriteFile(path, out.Bytes())
}

func lettering(size vg.Length, x text.XAlignment, y text.YAlignment) text.Style {
	return text.Style{Color: ink, Font: sans(size), XAlign: x, YAlign: y, Handler: plot.DefaultTextHandler}
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func newPlot(title string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = title, sans(10), 4
	p.Legend.TextStyle.Font = sans(9)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(9), sans(8)
		axis.Padding, axis.Tick.Length = 0, 4
	}
	return p
}

func newGrid() *plotter.Grid {
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = faint, faint
	return grid
}

// painter is a plot element that draws itself, given functions from data to page coordinates.
type painter func(c draw.Canvas, x, y func(float64) vg.Length)

func (paint painter) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	paint(c, x, y)
}

func box(c draw.Canvas, fill color.Color, x0, y0, x1, y1 vg.Length) {
	c.FillPolygon(fill, []vg.Point{{X: x0, Y: y0}, {X: x1, Y: y0}, {X: x1, Y: y1}, {X: x0, Y: y1}})
}

// key writes a legend's entries in a row that ends at the given corner.
func key(c draw.Canvas, corner vg.Point, names []string, colours []color.Color) {
	style := lettering(9, draw.XRight, draw.YCenter)
	for i := len(names) - 1; i >= 0; i-- {
		c.FillText(style, corner, names[i])
		corner.X -= style.Width(names[i]) + 4
		box(c, colours[i], corner.X-8, corner.Y-5, corner.X, corner.Y+3)
		corner.X -= 20
	}
}

// roundTicks marks an axis at about five multiples of 1, 2 or 5.
func roundTicks(low, high float64) []plot.Tick {
	step := 0.1
	for i := 0; (high-low)/step > 6; i++ {
		step *= []float64{2, 2.5, 2}[i%3]
	}
	var ticks []plot.Tick
	for n := math.Ceil(low / step); n*step <= high; n++ {
		ticks = append(ticks, plot.Tick{Value: n * step, Label: fmt.Sprintf("%.3g", n*step+0)})
	}
	return ticks
}
