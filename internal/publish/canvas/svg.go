package canvas

import (
	"encoding/base64"
	"fmt"
	"html"
	"math"
	"strings"
)

// SVG gives a drawing as an element for an HTML page. The label is for those who cannot see it.
func SVG(widthMM, heightMM float64, label string, draw func(Canvas, Box)) string {
	s := &svg{}
	fmt.Fprintf(s, `<svg viewBox="0 0 %d %d" role="img" aria-label="%s" stroke-linejoin="round" stroke-linecap="round">`,
		units(widthMM), units(heightMM), html.EscapeString(label))
	draw(s, Box{Width: widthMM, Height: heightMM})
	return s.String() + "</svg>"
}

type svg struct{ strings.Builder }

// units are twentieths of a millimetre. Whole numbers, each a step from the last, keep outlines short.
func units(mm float64) int { return int(math.Round(mm * 20)) }

func (s *svg) Path(style Style, lines ...[]Point) {
	fmt.Fprintf(s, `<path fill="%s" stroke="%s" stroke-width="%d"`, Hex(style.Fill), Hex(style.Stroke), units(style.Width))
	if style.Dashed {
		fmt.Fprintf(s, ` stroke-dasharray="%d %d"`, units(dashMM), units(gapMM))
	}
	s.WriteString(` d="`)
	for _, line := range lines {
		for i, p := range line {
			if i == 0 {
				fmt.Fprintf(s, "M%d %d", units(p.X), units(p.Y))
			} else {
				fmt.Fprintf(s, "l%d %d", units(p.X)-units(line[i-1].X), units(p.Y)-units(line[i-1].Y))
			}
		}
	}
	s.WriteString(`"/>`)
}

func (s *svg) Text(at Point, text string, style TextStyle) {
	weight := "normal"
	if style.Bold {
		weight = "bold"
	}
	fmt.Fprintf(s, `<text x="%d" y="%d" font-size="%d" font-weight="%s" fill="%s" text-anchor="%s">%s</text>`, units(at.X), units(at.Y),
		units(style.SizeMM()), weight, Hex(style.Colour), [...]string{"start", "middle", "end"}[style.Anchor], html.EscapeString(text))
}

func (s *svg) Image(box Box, png []byte) {
	fmt.Fprintf(s, `<image x="%d" y="%d" width="%d" height="%d" preserveAspectRatio="none" href="%s"/>`,
		units(box.X), units(box.Y), units(box.Width), units(box.Height), DataURL(png))
}

// DataURL is an address that holds a PNG file.
func DataURL(png []byte) string {
	return "data:image/png;base64," + base64.StdEncoding.EncodeToString(png)
}
