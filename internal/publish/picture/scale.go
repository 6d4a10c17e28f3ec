// Package picture has the colour scales of etd, and draws maps and scatter plots as PNG.
package picture

import (
	"image/color"
	"math"
	"slices"
	"sort"
	"strings"

	"gonum.org/v1/plot/palette/brewer"
)

// Palette is a run of colours from low values to high.
type Palette []color.NRGBA

// The palettes are Cynthia Brewer's, from those that she lists as safe for colour-blind readers.
// Throughout, brown or red is dry and blue or green is wet.
var (
	Water    = brewerPalette("YlGnBu", 9) // sequential
	Dryness  = brewerPalette("YlOrBr", 9) // sequential
	Heat     = brewerPalette("YlOrRd", 9) // sequential
	Greenery = brewerPalette("YlGn", 9)   // sequential
	Neutral  = brewerPalette("BuPu", 9)   // sequential, for what is neither wet nor dry
	Anomaly  = brewerPalette("BrBG", 11)  // diverging
)

func brewerPalette(name string, size int) (p Palette) {
	source, err := brewer.GetPalette(brewer.TypeAny, name, size)
	if err != nil {
		panic(err) // the names above are constants
	}
	for _, c := range source.Colors() {
		p = append(p, color.NRGBAModel.Convert(c).(color.NRGBA))
	}
	return p
}

// at is the colour a share of the way along.
func (p Palette) at(share float64) color.NRGBA {
	position := min(max(share, 0), 1) * float64(len(p)-1)
	i := min(int(position), len(p)-2)
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + (position-float64(i))*(float64(b)-float64(a)) + 0.5) }
	return color.NRGBA{mix(p[i].R, p[i+1].R), mix(p[i].G, p[i+1].G), mix(p[i].B, p[i+1].B), 255}
}

// Scale turns values into colours. Values beyond its ends take the colours of the ends.
type Scale struct {
	Palette   Palette
	Low, High float64
	// Breaks, in rising order, make the scale classed, with one class more than there are breaks. A value
	// on a break belongs to the class below. Labels name the classes, and may be nil.
	Breaks []float64
	Labels []string
}

// Continuous spreads a palette of two or more colours from low to high.
func Continuous(p Palette, low, high float64) Scale { return Scale{Palette: p, Low: low, High: high} }

// Classed spreads a palette over the classes that one or more breaks divide. Give it as many colours as
// classes to choose each one's.
func Classed(p Palette, breaks []float64, labels ...string) Scale {
	return Scale{Palette: p, Low: breaks[0], High: breaks[len(breaks)-1], Breaks: breaks, Labels: labels}
}

// Colour is the colour of a value. That of NaN is transparent.
func (s Scale) Colour(v float64) color.NRGBA {
	switch {
	case math.IsNaN(v):
		return color.NRGBA{}
	case len(s.Breaks) > 0:
		return s.ClassColour(sort.SearchFloat64s(s.Breaks, v))
	case !(s.High > s.Low):
		return s.Palette.at(0.5)
	}
	return s.Palette.at((v - s.Low) / (s.High - s.Low))
}

// ClassColour is the colour of a class, counted from 0.
func (s Scale) ClassColour(class int) color.NRGBA {
	return s.Palette.at(float64(class) / float64(len(s.Breaks)))
}

// fixedScales keep maps of different days comparable. A name ending in _ is a prefix.
var fixedScales = []struct {
	names string
	scale Scale
}{
	{"et_spread", Continuous(Neutral, 0, 2)},
	{"et et0 et_ transpiration evaporation", Continuous(Water, 0, 8)},
	{"dryness_index stress stress_", Continuous(Dryness, 0, 1)},
	{"fpet ef smi root_water", Continuous(Water, 0, 1)},
	{"rain", Continuous(Water, 0, 40)},
	{"esi_ rci rci_", Continuous(Anomaly, -3, 3)},
	{"lst_min", Continuous(Heat, -10, 30)},
	{"lst_max", Continuous(Heat, 0, 60)},
	{"lst_rise", Continuous(Heat, 0, 30)},
	{"ati", Continuous(Water, 0, 0.15)},
	{"rn", Continuous(Heat, 0, 250)},
	{"sw", Continuous(Heat, 0, 400)},
	{"g", Continuous(Neutral, -20, 20)},
	{"days_since_clear", Classed(Neutral, []float64{0, 1, 3, 7, 14}, "0", "1", "2-3", "4-7", "8-14", "over 14")},
}

// ScaleFor is the fixed scale of a published variable, if it has one.
func ScaleFor(variable string) (s Scale, found bool) {
	for _, fixed := range fixedScales {
		for name := range strings.FieldsSeq(fixed.names) {
			if name == variable || strings.HasSuffix(name, "_") && strings.HasPrefix(variable, name) {
				return fixed.scale, true
			}
		}
	}
	return Scale{}, false
}

// Fitted spreads a palette over round numbers that hold all but the outermost 1% of values at each end.
func Fitted(p Palette, values []float32) Scale {
	low, high := innerRange(values, 0.01)
	step := tickStep(low, high, 10)
	low = math.Floor(low/step) * step
	return Continuous(p, low, max(math.Ceil(high/step)*step, low+step))
}

func innerRange(values []float32, tail float64) (low, high float64) {
	sorted := slices.DeleteFunc(slices.Clone(values), func(v float32) bool { return !(math.Abs(float64(v)) <= math.MaxFloat32) })
	if len(sorted) == 0 {
		return 0, 1
	}
	slices.Sort(sorted)
	skip := int(tail * float64(len(sorted)))
	return float64(sorted[skip]), float64(sorted[len(sorted)-1-skip])
}
