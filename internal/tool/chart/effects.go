package chart

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Effects is a figure of shares of variance: a pair of bars for each factor, and beside them a
// shaded table by period. Shares run from 0 to 1, and NaN is left blank.
type Effects struct {
	Title, BarsTitle, GridTitle string
	Periods                     []string
	Rows                        []EffectRow
}

// EffectRow is one factor.
type EffectRow struct {
	Name        string
	Main, Total float64
	ByPeriod    []float64
}

// Save writes the figure.
func (f *Effects) Save(path string) error {
	const barsWidth, gap, cellWidth, rowHeight, axes = 380, 24, 30, 22, 46
	gridWidth := cellWidth * vg.Length(max(len(f.Periods), 6))
	return save(path, f.Title, barsWidth+gap+gridWidth, axes+rowHeight*vg.Length(len(f.Rows)), func(page draw.Canvas) error {
		bars, left := f.bars(), draw.Crop(page, 0, -gap-gridWidth, 0, 0)
		bars.Draw(left)
		data := bars.DataCanvas(left)
		key(page, vg.Point{X: data.Max.X - 4, Y: data.Min.Y + 12}, []string{"main effect", "total effect"}, []color.Color{orange, blue})
		if len(f.Periods) > 0 {
			data.Min.X, data.Max.X = page.Max.X-gridWidth, page.Max.X
			page.FillText(lettering(10, draw.XCenter, draw.YTop), vg.Point{X: data.Center().X, Y: page.Max.Y}, f.GridTitle)
			f.grid(data)
		}
		return nil
	})
}

func (f *Effects) bars() *plot.Plot {
	p := newPlot(f.BarsTitle)
	var names []plot.Tick
	most := 10.0
	for i, row := range f.Rows {
		names = append(names, plot.Tick{Value: -float64(i), Label: row.Name})
		if 100*row.Total > most {
			most = 100 * row.Total
		}
	}
	grid := newGrid()
	grid.Horizontal.Color = nil
	p.Add(grid, painter(func(c draw.Canvas, x, y func(float64) vg.Length) {
		for i, row := range f.Rows {
			if !math.IsNaN(row.Total) {
				middle := -float64(i)
				box(c, orange, x(0), y(middle), x(100*row.Main), y(middle+0.36))
				box(c, blue, x(0), y(middle-0.36), x(100*row.Total), y(middle))
			}
		}
	}))
	p.X.Min, p.X.Max, p.X.Tick.Marker, p.X.Label.Text = 0, 1.05*most, plot.TickerFunc(roundTicks), "share of the variance of daily ET, %"
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0.5-float64(len(f.Rows)), 0.5, plot.ConstantTicks(names)
	p.Y.Tick.Label.Font = sans(9)
	return p
}

func (f *Effects) grid(c draw.Canvas) {
	const darkest = 0.6
	width, height := c.Size().X/vg.Length(len(f.Periods)), c.Size().Y/vg.Length(len(f.Rows))
	for j, period := range f.Periods {
		x := c.Min.X + width*vg.Length(j)
		c.FillText(lettering(9, draw.XCenter, draw.YTop), vg.Point{X: x + width/2, Y: c.Min.Y - 4}, period)
		for i, row := range f.Rows {
			share, y := row.ByPeriod[j], c.Max.Y-height*vg.Length(i+1)
			if math.IsNaN(share) {
				continue
			}
			shade, style := blue, lettering(9, draw.XCenter, draw.YCenter)
			shade.A = uint8(10 + 245*min(1, max(0, share)/darkest))
			if shade.A > 165 {
				style.Color = color.White
			}
			box(c, shade, x+0.5, y+0.5, x+width-0.5, y+height-0.5)
			c.FillText(style, vg.Point{X: x + width/2, Y: y + height/2 + 1}, fmt.Sprintf("%.0f", 100*share))
		}
	}
}
