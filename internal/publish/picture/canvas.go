package picture

import (
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gomedium"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

// The page, in pixels.
const (
	marginLeft  = 92
	marginRight = 36
	lineHeight  = 22
	tickLength  = 5
)

var (
	ink   = color.NRGBA{0x22, 0x22, 0x22, 255}
	faint = color.NRGBA{0x5a, 0x5a, 0x5a, 255}

	regularFont = sync.OnceValue(func() *opentype.Font { return parseFont(goregular.TTF) })
	titleFont   = sync.OnceValue(func() *opentype.Font { return parseFont(gomedium.TTF) })
)

func parseFont(ttf []byte) *opentype.Font {
	f, err := opentype.Parse(ttf)
	if err != nil {
		panic(err) // the fonts are compiled in
	}
	return f
}

// canvas is a white page with a heading, a framed plot, and what follows beneath it.
type canvas struct {
	*image.RGBA
	plain  font.Face
	frame  image.Rectangle
	cursor int // top of the free space
}

// newCanvas draws the heading and leaves room for a plot. The page is cut to length when written.
func newCanvas(title, subtitle string, plotWidth, plotHeight int) *canvas {
	const minWidth, roomBeneath = 640, 400
	face := func(f *opentype.Font, size float64) font.Face {
		face, _ := opentype.NewFace(f, &opentype.FaceOptions{Size: size, DPI: 72}) // it has no failing path
		return face
	}
	c := &canvas{plain: face(regularFont(), 14)}
	heading, width := face(titleFont(), 20), max(plotWidth, minWidth)
	titles, subtitles := wrap(heading, title, width), wrap(c.plain, subtitle, width)
	top := 22 + 26*len(titles) + lineHeight*len(subtitles)
	c.RGBA = image.NewRGBA(image.Rect(0, 0, marginLeft+width+marginRight, top+plotHeight+roomBeneath))
	c.fill(c.Bounds(), color.White)
	for i, line := range titles {
		c.write(heading, ink, line, marginLeft, 34+26*i, 0)
	}
	for i, line := range subtitles {
		c.write(c.plain, faint, line, marginLeft, 30+26*len(titles)+lineHeight*i, 0)
	}
	c.frame = image.Rect(0, 0, plotWidth, plotHeight).Add(image.Pt(marginLeft+(width-plotWidth)/2, top))
	c.cursor = c.frame.Max.Y + 36
	return c
}

// writePNG compresses lightly, since harder compression is slow on a noisy map.
func (c *canvas) writePNG(w io.Writer) error {
	return (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(w, c.SubImage(image.Rect(0, 0, c.Rect.Dx(), c.cursor+8)))
}

// wrap breaks text into at most three lines.
func wrap(face font.Face, s string, width int) (lines []string) {
	for word := range strings.FieldsSeq(s) {
		if last := len(lines) - 1; last >= 0 && (last == 2 || font.MeasureString(face, lines[last]+" "+word).Ceil() <= width) {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

func (c *canvas) fill(r image.Rectangle, colour color.Color) {
	draw.Draw(c.RGBA, r, image.NewUniform(colour), image.Point{}, draw.Src)
}

func (c *canvas) outline(r image.Rectangle) {
	o := r.Inset(-1)
	c.fill(image.Rect(o.Min.X, o.Min.Y, o.Max.X, r.Min.Y), faint)
	c.fill(image.Rect(o.Min.X, r.Max.Y, o.Max.X, o.Max.Y), faint)
	c.fill(image.Rect(o.Min.X, o.Min.Y, r.Min.X, o.Max.Y), faint)
	c.fill(image.Rect(r.Max.X, o.Min.Y, o.Max.X, o.Max.Y), faint)
}

// write sets text on a baseline. anchor is the share of its width that lies left of x.
func (c *canvas) write(face font.Face, colour color.Color, s string, x, baseline int, anchor float64) {
	x -= int(anchor * float64(font.MeasureString(face, s).Ceil()))
	(&font.Drawer{Dst: c.RGBA, Src: image.NewUniform(colour), Face: face, Dot: fixed.P(x, baseline)}).DrawString(s)
}

// stroke gathers lines within the frame, so that where they overlap they are not drawn twice.
type stroke struct {
	cover *image.Alpha
	width float64
}

func (c *canvas) newStroke(width float64) stroke { return stroke{image.NewAlpha(c.frame), width} }

func (c *canvas) paint(s stroke, colour color.Color) {
	draw.DrawMask(c.RGBA, c.frame, image.NewUniform(colour), image.Point{}, s.cover, c.frame.Min, draw.Over)
}

// line adds a smooth line with round ends. Coordinates count from the frame's top left.
func (s stroke) line(x0, y0, x1, y1 float64) {
	if math.Abs(x1-x0) < math.Abs(y1-y0) {
		s.sweep(y0, x0, y1, x1, s.cover.Rect.Dy(), func(y, x int) (int, int) { return x, y })
	} else {
		s.sweep(x0, y0, x1, y1, s.cover.Rect.Dx(), func(x, y int) (int, int) { return x, y })
	}
}

// sweep walks along the line's longer axis u, and shades the pixels across it by their distance.
func (s stroke) sweep(u0, v0, u1, v1 float64, extent int, toXY func(u, v int) (x, y int)) {
	du, dv, reach := u1-u0, v1-v0, s.width+1
	if !(math.Abs(u0)+math.Abs(v0)+math.Abs(du)+math.Abs(dv) < 1e9) {
		return
	}
	for u := int(max(min(u0, u1)-reach, 0)); u <= min(int(max(u0, u1)+reach), extent); u++ {
		centre := v0
		if du != 0 {
			centre += dv * min(max((float64(u)-u0)/du, 0), 1)
		}
		for v := int(centre - reach); v <= int(centre+reach); v++ {
			pu, pv := float64(u)+0.5-u0, float64(v)+0.5-v0
			along := min(max((pu*du+pv*dv)/(du*du+dv*dv+1e-12), 0), 1)
			shade := min(max(s.width/2+0.5-math.Hypot(pu-along*du, pv-along*dv), 0), 1)
			x, y := toXY(u, v)
			x, y = x+s.cover.Rect.Min.X, y+s.cover.Rect.Min.Y
			s.cover.SetAlpha(x, y, color.Alpha{max(s.cover.AlphaAt(x, y).A, uint8(255*shade))})
		}
	}
}

// tickStep is a round step that cuts a range into at most about count parts.
func tickStep(low, high float64, count int) float64 {
	rough := (high - low) / float64(max(count, 1))
	if !(rough > 0) || math.IsInf(rough, 0) {
		return 1
	}
	unit := math.Pow10(int(math.Floor(math.Log10(rough))))
	for _, factor := range []float64{1, 2, 5} {
		if factor*unit >= rough*0.999 {
			return factor * unit
		}
	}
	return 10 * unit
}

// eachTick gives the round values in a range, with their share of the way along it.
func eachTick(low, high float64, count int, visit func(share, value float64, decimals int)) {
	step := tickStep(low, high, count)
	first, decimals := math.Ceil(low/step-1e-6), max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	for i := range count + 2 {
		if value := (first + float64(i)) * step; value <= high+1e-6*step && high > low {
			visit((value-low)/(high-low), value+0, decimals)
		}
	}
}

// axis is the range along one side of the frame, and how its values are spelt.
type axis struct {
	low, high float64
	spell     func(value float64, decimals int) string
}

func plainNumber(value float64, decimals int) string {
	return strconv.FormatFloat(value, 'f', decimals, 64)
}

func (c *canvas) axes(across, up axis) {
	c.outline(c.frame)
	c.ticksBeneath(c.frame, across, c.frame.Dx()/90)
	eachTick(up.low, up.high, max(c.frame.Dy()/70, 2), func(share, value float64, decimals int) {
		y := c.frame.Max.Y - int(share*float64(c.frame.Dy())+0.5)
		c.fill(image.Rect(c.frame.Min.X-tickLength, y, c.frame.Min.X, y+1), faint)
		c.write(c.plain, faint, up.spell(value, decimals), c.frame.Min.X-tickLength-3, y+5, 1)
	})
}

func (c *canvas) ticksBeneath(r image.Rectangle, a axis, count int) {
	eachTick(a.low, a.high, max(count, 1), func(share, value float64, decimals int) {
		c.tickBeneath(r, share, a.spell(value, decimals))
	})
}

func (c *canvas) tickBeneath(r image.Rectangle, share float64, label string) {
	x := r.Min.X + int(share*float64(r.Dx())+0.5)
	c.fill(image.Rect(x, r.Max.Y, x+1, r.Max.Y+tickLength), faint)
	c.write(c.plain, faint, label, x, r.Max.Y+tickLength+15, 0.5)
}

// colourBar draws a scale's legend under its caption.
func (c *canvas) colourBar(s Scale, caption string) {
	if caption != "" {
		c.write(c.plain, ink, caption, marginLeft, c.cursor+12, 0)
		c.cursor += lineHeight
	}
	bar := image.Rect(marginLeft, c.cursor, marginLeft+640, c.cursor+16)
	classes := len(s.Breaks) + 1
	for x := range bar.Dx() {
		colour := s.Palette.at(float64(x) / float64(bar.Dx()-1))
		if classes > 1 {
			colour = s.ClassColour(x * classes / bar.Dx())
		}
		c.fill(image.Rect(bar.Min.X+x, bar.Min.Y, bar.Min.X+x+1, bar.Max.Y), colour)
	}
	c.outline(bar)
	switch {
	case len(s.Labels) > 0:
		for i, label := range s.Labels {
			c.write(c.plain, faint, label, bar.Min.X+(2*i+1)*bar.Dx()/(2*classes), bar.Max.Y+19, 0.5)
		}
	case classes > 1:
		for i, value := range s.Breaks {
			c.tickBeneath(bar, float64(i+1)/float64(classes), plainNumber(value, -1))
		}
	default:
		c.ticksBeneath(bar, axis{s.Low, s.High, plainNumber}, 10)
	}
	c.cursor = bar.Max.Y + 32
}

// Key is a colour and what it stands for.
type Key struct {
	Label  string
	Colour color.NRGBA
}

func (c *canvas) keys(keys []Key) {
	x := marginLeft
	for _, key := range keys {
		width := 24 + font.MeasureString(c.plain, key.Label).Ceil()
		if x > marginLeft && x+width > c.Rect.Dx()-marginRight {
			x, c.cursor = marginLeft, c.cursor+lineHeight
		}
		swatch := image.Rect(x, c.cursor+1, x+16, c.cursor+15)
		c.fill(swatch, key.Colour)
		c.outline(swatch)
		c.write(c.plain, ink, key.Label, x+24, c.cursor+13, 0)
		x += width + 24
	}
	if len(keys) > 0 {
		c.cursor += lineHeight
	}
}
