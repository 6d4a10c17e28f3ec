// Package canvas lets one drawing become SVG or part of a PDF. Lengths are in millimetres from the top left.
package canvas

import (
	"fmt"
	"image/color"
)

// Canvas is what a figure draws on.
type Canvas interface {
	// Path draws lines. Those that are filled are closed.
	Path(style Style, lines ...[]Point)
	// Text sets one line, with at on its baseline.
	Text(at Point, text string, style TextStyle)
	// Image stretches a PNG file over a box.
	Image(box Box, png []byte)
}

// Point is a position.
type Point struct{ X, Y float64 }

// Box is a rectangle, from its top left corner.
type Box struct{ X, Y, Width, Height float64 }

// Right is the box's right edge.
func (b Box) Right() float64 { return b.X + b.Width }

// Bottom is its lower edge.
func (b Box) Bottom() float64 { return b.Y + b.Height }

// Outline goes once round the box.
func (b Box) Outline() []Point {
	return []Point{{b.X, b.Y}, {b.Right(), b.Y}, {b.Right(), b.Bottom()}, {b.X, b.Bottom()}, {b.X, b.Y}}
}

// Style is how a path is painted. The zero colour paints nothing.
type Style struct {
	Fill, Stroke color.NRGBA
	Width        float64 // of the stroke
	Dashed       bool
}

const dashMM, gapMM = 1.0, 0.8

// Anchor says which part of a text lies at its point.
type Anchor int

// The anchors.
const (
	Left Anchor = iota
	Centre
	Right
)

// TextStyle is how text is set.
type TextStyle struct {
	SizePt float64
	Bold   bool
	Colour color.NRGBA
	Anchor Anchor
}

// SizeMM is the height of the font's em.
func (s TextStyle) SizeMM() float64 { return s.SizePt * 25.4 / 72 }

// Hex is a colour as CSS and SVG spell it.
func Hex(c color.NRGBA) string {
	if c.A == 0 {
		return "none"
	}
	return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)
}
