package projection

import (
	"fmt"
	"math"

	"etd/internal/geo/grid"
)

// Grid places a raster's pixels on the Earth. Positions in it are fractional rows and columns
// counted from the outer corner of the first pixel, whose centre is therefore at 0.5, 0.5.
type Grid struct {
	Projection Projection
	// X and Y are the map coordinates of that corner.
	X, Y float64
	// StepX and StepY lead to the next column and row. StepY is negative when north is up.
	StepX, StepY float64
	Rows, Cols   int
}

// OfDomain describes a domain of the working grid as a raster.
func OfDomain(d grid.Domain) Grid {
	return Grid{
		X: d.Lon(0) - grid.StepDeg/2, Y: d.Lat(0) + grid.StepDeg/2,
		StepX: grid.StepDeg, StepY: -grid.StepDeg, Rows: d.Rows, Cols: d.Cols,
	}
}

// LatLon is the place at a position. It is NaN off the Earth.
func (g Grid) LatLon(row, col float64) (latDeg, lonDeg float64) {
	return g.Projection.Inverse(g.X+col*g.StepX, g.Y+row*g.StepY)
}

// Position is where a place lies, which may be outside the raster or NaN. Rasters that run from
// 0 to 360 degrees, or across the antimeridian, need no special care.
func (g Grid) Position(latDeg, lonDeg float64) (row, col float64) {
	return g.positionOf(g.Projection.Forward(latDeg, lonDeg))
}

func (g Grid) positionOf(x, y float64) (row, col float64) {
	if g.Projection.Method == Geographic {
		if middle := g.X + g.StepX*float64(g.Cols)/2; math.Abs(x-middle) > 180 {
			x = middle + wrapDeg(x-middle)
		}
	}
	return (y - g.Y) / g.StepY, (x - g.X) / g.StepX
}

// Locate finds the pixel that holds a place, and reports whether there is one.
func (g Grid) Locate(latDeg, lonDeg float64) (row, col int, inside bool) {
	r, c := g.Position(latDeg, lonDeg)
	if !(r >= 0 && r < float64(g.Rows) && c >= 0 && c < float64(g.Cols)) {
		return 0, 0, false
	}
	return int(r), int(c), true
}

// To returns the function that takes a position in g to the same place's position in other.
func (g Grid) To(other Grid) func(row, col float64) (float64, float64) {
	if g.Projection.Same(other.Projection) {
		return func(row, col float64) (float64, float64) {
			return other.positionOf(g.X+col*g.StepX, g.Y+row*g.StepY)
		}
	}
	return func(row, col float64) (float64, float64) { return other.Position(g.LatLon(row, col)) }
}

// Same reports whether two rasters have the same pixels, to a thousandth of one.
func (g Grid) Same(other Grid) bool {
	if g.Rows != other.Rows || g.Cols != other.Cols || !g.Projection.Same(other.Projection) {
		return false
	}
	to := g.To(other)
	row0, col0 := to(0, 0)
	row1, col1 := to(float64(g.Rows), float64(g.Cols))
	return max(math.Abs(row0), math.Abs(col0), math.Abs(row1-float64(g.Rows)), math.Abs(col1-float64(g.Cols))) < 1e-3
}

// Whole is the window of all pixels.
func (g Grid) Whole() grid.Window { return grid.Window{Rows: g.Rows, Cols: g.Cols} }

// Crop is the raster that a window makes up.
func (g Grid) Crop(w grid.Window) Grid {
	g.X, g.Y = g.X+float64(w.Col)*g.StepX, g.Y+float64(w.Row)*g.StepY
	g.Rows, g.Cols = w.Rows, w.Cols
	return g
}

// Covering is the window of g that holds all that other covers, with a margin in pixels. It has no
// cells if they do not overlap.
func (g Grid) Covering(other Grid, margin int) grid.Window {
	const probes = 16 // inside as well as on the rim, since the rim may be off the Earth
	to := other.To(g)
	top, left, bottom, right := math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)
	for i := range probes + 1 {
		for j := range probes + 1 {
			if r, c := to(float64(other.Rows*i)/probes, float64(other.Cols*j)/probes); !math.IsNaN(r + c) {
				top, left, bottom, right = min(top, r), min(left, c), max(bottom, r), max(right, c)
			}
		}
	}
	const slack = 1e-6 // an edge that two rasters share is not an overlap
	top, left, bottom, right = math.Floor(top+slack), math.Floor(left+slack), math.Ceil(bottom-slack), math.Ceil(right-slack)
	rows, cols, m := float64(g.Rows), float64(g.Cols), float64(margin)
	if top >= rows || left >= cols || bottom <= 0 || right <= 0 {
		return grid.Window{}
	}
	top, left, bottom, right = max(top-m, 0), max(left-m, 0), min(bottom+m, rows), min(right+m, cols)
	return grid.Window{Row: int(top), Col: int(left), Rows: int(bottom - top), Cols: int(right - left)}
}

// PixelSizeM is the height and width of a pixel at the middle of the raster.
func (g Grid) PixelSizeM() (heightM, widthM float64) {
	heightM, widthM = math.Abs(g.StepY), math.Abs(g.StepX)
	if g.Projection.Method != Geographic {
		return heightM, widthM
	}
	lat := (g.Y + g.StepY*float64(g.Rows)/2) * radPerDeg
	return heightM * radPerDeg * WGS84.rectifyingRadiusM(), widthM * radPerDeg * WGS84.parallelRadiusM(lat)
}

// PixelAreaKM2 is the ground that a pixel would cover if all of it were like one position.
func (g Grid) PixelAreaKM2(row, col float64) float64 {
	const m2PerKM2 = 1e6
	onMap, p := math.Abs(g.StepX*g.StepY)/m2PerKM2, g.Projection
	switch p.Method {
	case Geographic:
		lat := (g.Y + row*g.StepY) * radPerDeg
		return onMap * radPerDeg * radPerDeg * WGS84.meridianRadiusM(lat) * math.Abs(WGS84.parallelRadiusM(lat))
	case TransverseMercator: // the scale on a sphere, which is good to 1e-4 within 1,000 km of the central meridian
		scale := p.Scale * math.Cosh((g.X+col*g.StepX-p.FalseEastingM)/(p.Scale*p.Ellipsoid.rectifyingRadiusM()))
		return onMap / (scale * scale)
	}
	return onMap // the sinusoidal keeps areas
}

// String gives the size, system and middle of the raster.
func (g Grid) String() string {
	lat, lon := g.LatLon(float64(g.Rows)/2, float64(g.Cols)/2)
	return fmt.Sprintf("%d x %d pixels, %s, centred on latitude %.3f, longitude %.3f", g.Cols, g.Rows, g.Projection, lat, lon)
}
