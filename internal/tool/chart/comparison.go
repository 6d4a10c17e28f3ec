package chart

import (
	"image/color"
	"math"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"etd/internal/base/calendar"
)

// Comparison is a figure with a row for each estimate: its daily series and, when there is a
// reference, a scatter plot against that. All rows share their scales. NaN is a gap.
type Comparison struct {
	Title, Unit   string
	First         calendar.Date
	Estimates     []Estimate
	Reference     []float64 // may be nil
	ReferenceName string
}

// Estimate is one row of a Comparison.
type Estimate struct {
	Name   string
	Values []float64
	Note   string // beside the scatter plot
}

// Save writes the figure.
func (f *Comparison) Save(path string) error {
	const width, rowHeight, scatterWidth, noteWidth = 860, 150, 150, 62
	low, high := f.limits()
	return save(path, f.Title, width, rowHeight*vg.Length(len(f.Estimates)), func(page draw.Canvas) error {
		if f.Reference != nil {
			key(page, vg.Point{X: page.Max.X, Y: page.Max.Y + titleBand - 6}, []string{"model", f.ReferenceName}, []color.Color{blue, orange})
		}
		rows := draw.Tiles{Rows: len(f.Estimates), Cols: 1, PadY: 8}
		for i, e := range f.Estimates {
			row := rows.At(page, 0, i)
			if f.Reference != nil {
				f.scatter(e, low, high).Draw(draw.Crop(row, width-scatterWidth-noteWidth, -noteWidth, 0, -8))
				row.FillText(lettering(9, draw.XLeft, draw.YTop), vg.Point{X: row.Max.X - noteWidth + 8, Y: row.Max.Y - 14}, e.Note)
				row = draw.Crop(row, 0, -scatterWidth-noteWidth-16, 0, 0)
			}
			f.series(e, low, high).Draw(row)
		}
		return nil
	})
}

func (f *Comparison) limits() (low, high float64) {
	high = 1
	for _, e := range append([]Estimate{{Values: f.Reference}}, f.Estimates...) {
		for _, v := range e.Values {
			if !math.IsNaN(v) {
				low, high = min(low, v), max(high, v)
			}
		}
	}
	return low, 1.03 * high
}

func (f *Comparison) series(e Estimate, low, high float64) *plot.Plot {
	p := newPlot(e.Name)
	p.Add(newGrid(), painter(func(c draw.Canvas, x, y func(float64) vg.Length) {
		line := draw.LineStyle{Color: blue, Width: 0.7}
		for day, v := range f.Reference {
			dot(c, orange, 1.3, x(float64(day)), y(v))
		}
		for day, v := range e.Values {
			joinsLast := day > 0 && !math.IsNaN(e.Values[day-1])
			switch {
			case math.IsNaN(v):
			case joinsLast:
				c.StrokeLine2(line, x(float64(day-1)), y(e.Values[day-1]), x(float64(day)), y(v))
			default:
				dot(c, blue, 0.7, x(float64(day)), y(v))
			}
		}
	}))
	p.X.Min, p.X.Max, p.X.Tick.Marker = -0.5, float64(len(e.Values))-0.5, plot.ConstantTicks(dateTicks(f.First, len(e.Values)))
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = low, high, plot.TickerFunc(roundTicks)
	p.Y.Label.Text = f.Unit
	return p
}

func (f *Comparison) scatter(e Estimate, low, high float64) *plot.Plot {
	p := newPlot("")
	p.Add(newGrid(), painter(func(c draw.Canvas, x, y func(float64) vg.Length) {
		veiled := blue
		veiled.A = uint8(min(255, 60+6000/len(e.Values)))
		for day, v := range e.Values {
			dot(c, veiled, 1.3, x(f.Reference[day]), y(v))
		}
		c.StrokeLine2(draw.LineStyle{Color: ink, Width: 0.5}, x(low), y(low), x(high), y(high))
	}))
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Min, axis.Max, axis.Tick.Marker = low, high, plot.TickerFunc(roundTicks)
	}
	p.X.Label.Text, p.Y.Label.Text = f.ReferenceName, "model"
	return p
}

func dot(c draw.Canvas, fill color.Color, radius, x, y vg.Length) {
	if !math.IsNaN(float64(x + y)) {
		c.DrawGlyphNoClip(draw.GlyphStyle{Color: fill, Radius: radius, Shape: draw.CircleGlyph{}}, vg.Point{X: x, Y: y})
	}
}

// dateTicks marks days, months or years, whichever gives no more than a dozen labels.
func dateTicks(first calendar.Date, days int) []plot.Tick {
	const most = 12
	var ticks []plot.Tick
	for _, every := range []struct{ days, months int }{{1, 0}, {2, 0}, {7, 0}, {14, 0}, {0, 1}, {0, 2}, {0, 3}, {0, 6}, {0, 12}, {0, 24}, {0, 60}, {0, 240}} {
		ticks = nil
		for day := range days {
			switch date := (first + calendar.Date(day)).Time(); {
			case every.days > 0 && day%every.days == 0:
				ticks = append(ticks, plot.Tick{Value: float64(day), Label: date.Format(time.DateOnly)})
			case every.months > 0 && date.Day() == 1 && (12*date.Year()+int(date.Month())-1)%every.months == 0:
				ticks = append(ticks, plot.Tick{Value: float64(day), Label: date.Format("Jan 2006")})
			}
		}
		if len(ticks) <= most {
			break
		}
	}
	return ticks
}
