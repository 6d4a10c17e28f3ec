package picture

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"testing"

	"github.com/paulmach/orb"

	"etd/internal/geo/projection"
)

var nan = float32(math.NaN())

func TestColoursAreBrewersAndHeldAtTheEnds(t *testing.T) {
	et, _ := ScaleFor("et_alexi")
	esi, _ := ScaleFor("esi_4w")
	classes := Classed(Palette{{R: 1, A: 255}, {R: 2, A: 255}, {R: 3, A: 255}}, []float64{-1, 1})
	check := func(s Scale, v float64, want color.NRGBA) {
		t.Helper()
		if got := s.Colour(v); got != want {
			t.Errorf("%v is %v, want %v", v, got, want)
		}
	}
	check(et, -5, color.NRGBA{0xff, 0xff, 0xd9, 255})
	check(et, math.Inf(1), color.NRGBA{0x08, 0x1d, 0x58, 255})
	check(et, math.NaN(), color.NRGBA{})
	check(esi, 0, color.NRGBA{0xf5, 0xf5, 0xf5, 255})
	check(esi, -3, color.NRGBA{0x54, 0x30, 0x05, 255})
	check(classes, -1, color.NRGBA{R: 1, A: 255})
	check(classes, -0.99, color.NRGBA{R: 2, A: 255})
	check(classes, 7, color.NRGBA{R: 3, A: 255})
	if spread, _ := ScaleFor("et_spread"); spread.High == et.High {
		t.Error("et_spread is taken for a model")
	}
}

// Order then survives any loss of colour vision, and printing in grey.
func TestSequentialPalettesDarkenSteadily(t *testing.T) {
	for i, p := range []Palette{Water, Dryness, Heat, Greenery, Neutral} {
		for step := range 20 {
			grey := func(step int) uint8 { return color.GrayModel.Convert(p.at(float64(step) / 20)).(color.Gray).Y }
			if grey(step+1) >= grey(step) {
				t.Errorf("palette %d does not darken at step %d", i, step)
			}
		}
	}
}

func TestFittedScaleIgnoresOutliersAndSurvivesFlatData(t *testing.T) {
	values := []float32{nan, 9000}
	for i := range 200 {
		values = append(values, 21.3+float32(i)/12)
	}
	if s := Fitted(Heat, values); s.Low != 20 || s.High != 38 {
		t.Errorf("got %v to %v", s.Low, s.High)
	}
	for _, flat := range [][]float32{{3, 3}, {nan}} {
		if s := Fitted(Heat, flat); !(s.High > s.Low) {
			t.Errorf("%v gives %v to %v", flat, s.Low, s.High)
		}
	}
}

// extents gives the box around each colour in a picture.
func extents(t *testing.T, write func(io.Writer) error) map[color.NRGBA]image.Rectangle {
	var file bytes.Buffer
	if err := write(&file); err != nil {
		t.Fatal(err)
	}
	img, err := png.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	boxes := map[color.NRGBA]image.Rectangle{}
	for y := range img.Bounds().Dy() {
		for x := range img.Bounds().Dx() {
			c := color.NRGBAModel.Convert(img.At(x, y)).(color.NRGBA)
			boxes[c] = boxes[c].Union(image.Rect(x, y, x+1, y+1))
		}
	}
	return boxes
}

func TestNorthIsUpAndOnlyKindsThatOccurAreShown(t *testing.T) {
	red, green, blue := Key{"a", color.NRGBA{255, 0, 0, 255}}, Key{"b", color.NRGBA{0, 255, 0, 255}}, Key{"c", color.NRGBA{0, 0, 255, 255}}
	m := Map{
		Scale: Continuous(Water, 0, 1), Grid: projection.Grid{X: 10, Y: -1, StepX: 1, StepY: 1, Rows: 2, Cols: 2},
		Values: []float32{0, nan, nan, 0}, Kinds: []uint8{2, 0, 1, 2}, Missing: []Key{red, green, blue},
		Outlines: []orb.LineString{{{-170, 0.5}, {-169, 0.5}, {math.NaN(), 0}}, {{11.5, -1e3}, {11.5, 0}}},
	}
	boxes := extents(t, m.WritePNG)
	if southEast, northWest := boxes[red.Colour], boxes[green.Colour]; southEast.Min.Y-northWest.Min.Y < mapSide/2-1 || southEast.Max.X <= northWest.Max.X {
		t.Errorf("the south-east is at %v and the north-west at %v", southEast, northWest)
	}
	if !boxes[blue.Colour].Empty() {
		t.Error("a kind of missing that does not occur is in the legend")
	}
}

func TestOutlinesLieWhereTheirCoordinatesSay(t *testing.T) {
	c := newCanvas("", "", 100, 100)
	m := Map{Grid: projection.Grid{X: 10, Y: 1, StepX: 1, StepY: -1, Rows: 2, Cols: 2}, Outlines: []orb.LineString{{{11.51, 0}, {11.51, 5}}}}
	m.drawOutlines(c)
	dark := func(x, y int) bool { return c.RGBAAt(c.frame.Min.X+x, c.frame.Min.Y+y).R < 100 }
	if !dark(75, 0) || !dark(75, 49) || dark(75, 53) || dark(72, 20) || dark(75, -3) {
		t.Error("the line does not run from the middle of the east half to the top of the frame")
	}
}

func TestScatterMakesRoomForAnEdgeAboveItsPoints(t *testing.T) {
	s := Scatter{X: []float32{0, 1, nan}, Y: []float32{20, 21, 5}, Edges: []Edge{{Key: Key{"dry", Dry}, Points: [][2]float64{{0, 60}, {1, 40}}}}}
	if box := extents(t, s.WritePNG)[Dry]; box.Dx() < 690 || box.Min.Y > 70 {
		t.Errorf("the edge covers %v", box)
	}
}
