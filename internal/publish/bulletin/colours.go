package bulletin

import (
	"image/color"

	"etd/internal/base/variable"
	"etd/internal/publish/picture"
	"etd/internal/science/drought"
)

func hex(rgb uint32) color.NRGBA {
	return color.NRGBA{uint8(rgb >> 16), uint8(rgb >> 8), uint8(rgb), 255}
}

// bulletin.html repeats the first six.
var (
	ink, faint, pale = hex(0x1d2730), hex(0x55626e), hex(0x98a2ab)
	accent, rule     = hex(0x17456b), hex(0xd3d9df)
	panel, white     = hex(0xf2f5f8), hex(0xffffff)

	worseInk, betterInk = hex(0xb2182b), hex(0x17669e)
	waterColour         = hex(0xd2e4f2)
	outsideColour       = hex(0xe3dfd6)
	rangeColour         = hex(0xcfdce8)

	// classStyle has the colours of the web page's map.
	classStyle    = picture.NewDaily(variable.Info{Name: drought.ClassVariable}, nil, true)
	dormantColour = classStyle.Keys()[picture.GapDormant].Colour
	unseenColour  = classStyle.Keys()[picture.GapCloud].Colour

	// changeColours run from two classes better to two classes worse.
	changeColours = [...]color.NRGBA{picture.Anomaly[9], picture.Anomaly[7], picture.Anomaly[5], picture.Anomaly[3], picture.Anomaly[1]}
)

func levelColour(l level) color.NRGBA { return classStyle.Scale.ClassColour(int(l)) }

func inkOn(fill color.NRGBA) color.NRGBA {
	if luma := 0.3*float64(fill.R) + 0.59*float64(fill.G) + 0.11*float64(fill.B); luma < 130 {
		return white
	}
	return ink
}
