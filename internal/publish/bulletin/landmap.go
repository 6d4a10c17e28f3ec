package bulletin

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/clip"
	"github.com/paulmach/orb/simplify"

	"etd/internal/geo/atlas"
	"etd/internal/geo/grid"
	"etd/internal/publish/canvas"
	"etd/internal/publish/language"
	"etd/internal/publish/place"
)

// landMap is what the maps are drawn from. Its slices have a value for each cell of the domain.
type landMap struct {
	land            *land
	classes, before []byte
	// meanET and demandMet are there only for want of a baseline.
	meanET, demandMet []float32

	window   grid.Window // that is shown
	outlines orb.MultiLineString
}

const (
	// mapPixels is about the longer side of a map's picture: 200 dots an inch in print.
	mapPixels   = 700
	kmPerDegree = 111.2
)

// addOutlines frames the regions. Without any it frames the domain, and draws its coasts and borders.
func (m *landMap) addOutlines(places []place.Place, hideBorders bool) {
	d := m.land.domain
	top, left, bottom, right := d.Rows, d.Cols, 0, 0
	m.land.each(func(cell int, _ float64) {
		row, col := cell/d.Cols, cell%d.Cols
		top, left, bottom, right = min(top, row), min(left, col), max(bottom, row+1), max(right, col+1)
	})
	if bottom == 0 { // the regions are specks
		top, left, bottom, right = 0, 0, d.Rows, d.Cols
	}
	margin := 1 + max(bottom-top, right-left)/30
	top, left, bottom, right = max(0, top-margin), max(0, left-margin), min(d.Rows, bottom+margin), min(d.Cols, right+margin)
	m.window = grid.Window{Row: top, Col: left, Rows: bottom - top, Cols: right - left}

	var lines orb.MultiLineString
	for _, p := range places {
		for _, ring := range slices.Concat(p.Outline...) {
			lines = append(lines, clip.LineString(m.bound(), orb.LineString(ring.Clone()))...)
		}
	}
	if m.land.cover == nil {
		coasts, borders := atlas.Lines(m.bound())
		lines = coasts
		if !hideBorders {
			lines = append(lines, borders...)
		}
	}
	pixelDeg := float64(max(m.window.Rows, m.window.Cols)) * grid.StepDeg / mapPixels
	for _, line := range lines {
		if size := line.Bound(); max(size.Right()-size.Left(), size.Top()-size.Bottom()) > 2*pixelDeg {
			m.outlines = append(m.outlines, simplify.DouglasPeucker(pixelDeg).LineString(line))
		}
	}
}

func (m *landMap) bound() orb.Bound {
	d, w := m.land.domain, m.window
	return orb.Bound{Min: orb.Point{d.Lon(w.Col), d.Lat(w.Row + w.Rows - 1)}, Max: orb.Point{d.Lon(w.Col + w.Cols - 1), d.Lat(w.Row)}}.Pad(grid.StepDeg / 2)
}

// picture has whole pixels to a cell where it can, since a PDF reader would blur a small picture.
func (m *landMap) picture(keys []key, keyOf func(cell int) int) []byte {
	palette := color.Palette{waterColour, outsideColour}
	for _, k := range keys {
		palette = append(palette, k.Colour)
	}
	w := m.window
	scale := mapPixels / float64(max(w.Rows, w.Cols))
	if scale > 1 {
		scale = math.Ceil(scale)
	}
	width, height := max(1, int(scale*float64(w.Cols))), max(1, int(scale*float64(w.Rows)))
	pixels := image.NewPaletted(image.Rect(0, 0, width, height), palette)
	for y := range height {
		row := w.Row + (2*y+1)*w.Rows/(2*height)
		for x := range width {
			switch cell := row*m.land.domain.Cols + w.Col + (2*x+1)*w.Cols/(2*width); {
			case m.classes[cell] == cellWater:
			case !m.land.holds(cell):
				pixels.SetColorIndex(x, y, 1)
			default:
				pixels.SetColorIndex(x, y, uint8(2+keyOf(cell)))
			}
		}
	}
	var file bytes.Buffer
	_ = png.Encode(&file, pixels) // a buffer cannot fail
	return file.Bytes()
}

// mark is a region's number on the map.
type mark struct {
	at    orb.Point
	label string
}

func (m *landMap) figure(keys []key, keyOf func(cell int) int, marks []mark, l language.Language) figure {
	bound, picture := m.bound(), m.picture(keys, keyOf)
	widthKm := (bound.Right() - bound.Left()) * kmPerDegree * math.Cos(bound.Center().Lat()*math.Pi/180)
	aspect := widthKm / ((bound.Top() - bound.Bottom()) * kmPerDegree)
	return figure{aspect: min(max(aspect, 0.9), 2), draw: func(c canvas.Canvas, frame canvas.Box) {
		box := canvas.Box{Width: min(frame.Width, frame.Height*aspect), Height: min(frame.Height, frame.Width/aspect)}
		box.X, box.Y = frame.X+(frame.Width-box.Width)/2, frame.Y+(frame.Height-box.Height)/2
		project := func(p orb.Point) canvas.Point {
			return canvas.Point{
				X: box.X + box.Width*(p.Lon()-bound.Left())/(bound.Right()-bound.Left()),
				Y: box.Y + box.Height*(bound.Top()-p.Lat())/(bound.Top()-bound.Bottom()),
			}
		}
		c.Image(box, picture)
		lines := make([][]canvas.Point, len(m.outlines))
		for i, outline := range m.outlines {
			for _, p := range outline {
				lines[i] = append(lines[i], project(p))
			}
		}
		pen := canvas.Style{Stroke: ink, Width: 0.2}
		if len(lines) > 60 {
			pen = canvas.Style{Stroke: faint, Width: 0.1}
		}
		c.Path(pen, lines...)
		c.Path(canvas.Style{Stroke: rule, Width: 0.2}, box.Outline())
		drawMarks(c, marks, project)
		// Over more latitude than this no one scale is true.
		if bound.Top()-bound.Bottom() < 30 && box.Width > 30 {
			drawScaleBar(c, box, widthKm, l)
		}
	}}
}

// drawMarks leaves out one that would cover a worse region's.
func drawMarks(c canvas.Canvas, marks []mark, project func(orb.Point) canvas.Point) {
	const radiusMM, corners = 1.8, 24
	var taken []canvas.Point
	for _, m := range marks {
		at := project(m.at)
		if slices.ContainsFunc(taken, func(p canvas.Point) bool { return math.Hypot(p.X-at.X, p.Y-at.Y) < 1.8*radiusMM }) {
			continue
		}
		taken = append(taken, at)
		var circle []canvas.Point
		for i := range corners + 1 {
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / corners)
			circle = append(circle, canvas.Point{X: at.X + radiusMM*cos, Y: at.Y + radiusMM*sin})
		}
		c.Path(canvas.Style{Fill: white, Stroke: ink, Width: 0.15}, circle)
		c.Text(canvas.Point{X: at.X, Y: at.Y + 0.9}, m.label, canvas.TextStyle{SizePt: 7, Bold: true, Colour: ink, Anchor: canvas.Centre})
	}
}

func drawScaleBar(c canvas.Canvas, box canvas.Box, widthKm float64, l language.Language) {
	km := max(1, roundStep(widthKm/9))
	x, y, length := box.X+3, box.Bottom()-2.5, box.Width*km/widthKm
	c.Path(canvas.Style{Fill: white}, canvas.Box{X: x - 1.2, Y: y - 4, Width: max(length, 9) + 2.4, Height: 5.2}.Outline())
	c.Path(canvas.Style{Stroke: ink, Width: 0.2}, []canvas.Point{{X: x, Y: y - 0.8}, {X: x, Y: y}, {X: x + length, Y: y}, {X: x + length, Y: y - 0.8}})
	c.Text(canvas.Point{X: x + max(length, 9)/2, Y: y - 1.3}, l.Number(km, 0)+" km", canvas.TextStyle{SizePt: 6.5, Colour: ink, Anchor: canvas.Centre})
}

// roundStep is the least of 1, 2 and 5 times a power of ten that is at least v.
func roundStep(v float64) float64 {
	unit := math.Pow10(int(math.Floor(math.Log10(v))))
	for _, factor := range []float64{1, 2, 5} {
		if factor*unit >= v {
			return factor * unit
		}
	}
	return 10 * unit
}
