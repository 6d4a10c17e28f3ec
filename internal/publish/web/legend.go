package web

import (
	"fmt"
	"image/color"

	"etd/internal/publish/picture"
)

// legend tells the page how the tiles of a variable are coloured.
type legend struct {
	Caption string `json:"caption"`
	// Colours are those of the classes if there are breaks, and otherwise evenly spaced from Low to High.
	Colours []string  `json:"colours"`
	Low     float64   `json:"low"`
	High    float64   `json:"high"`
	Breaks  []float64 `json:"breaks,omitempty"`
	Labels  []string  `json:"labels,omitempty"`
	Gaps    []gapKey  `json:"gaps"`
}

type gapKey struct {
	Kind  string `json:"kind"`
	Label string `json:"label"`
}

var gapKinds = [...]string{
	picture.GapSea: "sea", picture.GapCloud: "cloud", picture.GapNoBaseline: "no_baseline", picture.GapOther: "no_data", picture.GapDormant: "dormant",
}

func legendOf(style picture.Daily) *legend {
	scale := style.Scale
	l := &legend{Caption: style.Caption, Low: scale.Low, High: scale.High, Breaks: scale.Breaks, Labels: scale.Labels}
	colours := scale.Palette
	if len(scale.Breaks) > 0 {
		colours = nil
		for class := range len(scale.Breaks) + 1 {
			colours = append(colours, scale.ClassColour(class))
		}
	}
	for _, c := range colours {
		l.Colours = append(l.Colours, fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B))
	}
	for _, gap := range style.Gaps() {
		l.Gaps = append(l.Gaps, gapKey{gapKinds[gap], style.Keys()[gap].Label})
	}
	return l
}

// gapPixel draws a gap. No value has a texture, so none can be taken for a gap, with or without
// colour vision. Marks are two pixels wide, to outlast scaling. The swatches in map.css repeat these.
func gapPixel(gap picture.Gap, x, y int) color.NRGBA {
	ground, mark, marked := color.NRGBA{}, color.NRGBA{}, false
	switch gap {
	case picture.GapCloud:
		ground, mark, marked = color.NRGBA{0x8d, 0x93, 0x9b, 255}, color.NRGBA{0xc5, 0xc9, 0xce, 255}, x%4 < 2 && y%4 < 2 && (x/4+y/4)%2 == 0
	case picture.GapNoBaseline:
		ground, mark, marked = color.NRGBA{0xe6, 0xe0, 0xf0, 255}, color.NRGBA{0xa8, 0x99, 0xc7, 255}, (x+y)%8 < 2
	case picture.GapOther:
		ground, mark, marked = color.NRGBA{0xbd, 0xbd, 0xbd, 255}, color.NRGBA{0x6e, 0x6e, 0x6e, 255}, y%8 < 2
	case picture.GapDormant:
		ground, mark, marked = color.NRGBA{0xc3, 0xd2, 0xc9, 255}, color.NRGBA{0x8f, 0xa8, 0x9a, 255}, x%8 < 2
	}
	if marked {
		return mark
	}
	return ground
}
