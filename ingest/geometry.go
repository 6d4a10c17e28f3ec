package ingest

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
)

// geometry places a source's pixels on the Earth.
type geometry interface {
	// pixel finds the source pixel nearest to a place, if the source covers it.
	pixel(latDeg, lonDeg float64) (row, col int, ok bool)
	size() (rows, cols int)
	// pixelDeg is about how large a pixel is, in degrees of latitude.
	pixelDeg() float64
	// String describes the geometry fully: two that read the same are the same.
	String() string
}

// axis is the coordinates of a row or column of pixel centres, in any order.
type axis struct {
	values  []float64
	step    float64 // signed if regular
	regular bool
	period  float64 // 360 for longitude
}

// newAxis takes loneStep as the spacing of an axis that has only one value.
func newAxis(values []float64, period, loneStep float64) (axis, error) {
	if len(values) == 0 || slices.ContainsFunc(values, func(v float64) bool { return !(math.Abs(v) < 1e9) }) {
		return axis{}, errors.New("its coordinates are missing")
	}
	a := axis{values: values, step: loneStep, regular: true, period: period}
	if len(values) == 1 {
		return a, nil
	}
	// The ends give the step far better than two neighbours do, because coordinates are often float32.
	a.step = (values[len(values)-1] - values[0]) / float64(len(values)-1)
	smallest := math.Inf(1)
	for i := 1; i < len(values); i++ {
		smallest = min(smallest, math.Abs(values[i]-values[i-1]))
		a.regular = a.regular && math.Abs(values[i]-values[0]-float64(i)*a.step) < 0.05*math.Abs(a.step)
	}
	if smallest == 0 {
		return axis{}, errors.New("its coordinates repeat")
	}
	if !a.regular {
		a.step = smallest
	}
	return a, nil
}

func (a *axis) distance(from, to float64) float64 {
	if d := to - from; a.period == 0 || math.Abs(d) <= a.period/2 {
		return d
	}
	return math.Remainder(to-from, a.period)
}

func (a *axis) nearest(x float64) (index int, ok bool) {
	if a.regular {
		middle := float64(len(a.values)-1) / 2
		at := math.Floor(middle + a.distance(a.values[0]+middle*a.step, x)/a.step + 0.5)
		return int(at), at >= 0 && at < float64(len(a.values))
	}
	best := math.Inf(1)
	for i, v := range a.values {
		if d := math.Abs(a.distance(v, x)); d < best {
			index, best = i, d
		}
	}
	return index, best <= 0.55*a.step
}

func (a *axis) String() string {
	return fmt.Sprintf("%.7g to %.7g", a.values[0], a.values[len(a.values)-1])
}

// latLon is a grid of latitudes and longitudes.
type latLon struct{ lat, lon axis }

func (g *latLon) pixel(latDeg, lonDeg float64) (row, col int, ok bool) {
	row, rowOK := g.lat.nearest(latDeg)
	col, colOK := g.lon.nearest(lonDeg)
	return row, col, rowOK && colOK
}

func (g *latLon) size() (rows, cols int) { return len(g.lat.values), len(g.lon.values) }

func (g *latLon) pixelDeg() float64 { return math.Abs(g.lat.step) }

func (g *latLon) String() string {
	return fmt.Sprintf("%d x %d, latitude %s, longitude %s", len(g.lat.values), len(g.lon.values), &g.lat, &g.lon)
}

// scanGrid is a window of a geostationary image.
type scanGrid struct {
	satellite  grid.Satellite
	rows, cols int
	// The fractional row and column, from 0, are nadir + scan angle * perRad.
	nadirRow, nadirCol     float64
	rowsPerRad, colsPerRad float64
	sweepX                 bool // the scan of GOES; Meteosat sweeps y
}

func (g scanGrid) pixel(latDeg, lonDeg float64) (row, col int, ok bool) {
	const limbDeg = 88
	view := g.satellite.Parallel(latDeg).View(lonDeg)
	east, north := view.EastRad, view.NorthRad
	if g.sweepX {
		east, north = math.Asin(math.Sin(east)*math.Cos(north)), math.Atan(math.Tan(north)/math.Cos(east))
	}
	r, c := math.Round(g.nadirRow+north*g.rowsPerRad), math.Round(g.nadirCol+east*g.colsPerRad)
	return int(r), int(c), view.ZenithDeg < limbDeg && r >= 0 && r < float64(g.rows) && c >= 0 && c < float64(g.cols)
}

func (g scanGrid) size() (rows, cols int) { return g.rows, g.cols }

func (g scanGrid) pixelDeg() float64 {
	const kmPerDegree = 111.2
	return (g.satellite.OrbitKm - g.satellite.EquatorKm) / math.Abs(g.rowsPerRad) / kmPerDegree
}

func (g scanGrid) String() string {
	return fmt.Sprintf("%d x %d, geostationary at %g E, nadir at row %.1f, column %.1f, %.0f and %.0f pixels a radian",
		g.rows, g.cols, g.satellite.LonDeg, g.nadirRow, g.nadirCol, g.rowsPerRad, g.colsPerRad)
}

const metresPerDegree = 111200

// mapGrid is a raster in a map projection.
type mapGrid struct{ projection.Grid }

func (g mapGrid) pixel(latDeg, lonDeg float64) (row, col int, ok bool) {
	return g.Locate(latDeg, lonDeg)
}

func (g mapGrid) size() (rows, cols int) { return g.Rows, g.Cols }

func (g mapGrid) pixelDeg() float64 {
	heightM, _ := g.PixelSizeM()
	return heightM / metresPerDegree
}

func (g mapGrid) String() string {
	return fmt.Sprintf("%d x %d, %v, from %.9g, %.9g in steps of %.7g, %.7g", g.Rows, g.Cols, g.Projection, g.X, g.Y, g.StepX, g.StepY)
}

// latLon gives the grid's axes, if it is one of latitudes and longitudes.
func (g mapGrid) latLon() (*latLon, error) {
	northDeg, westDeg := g.LatLon(0.5, 0.5)
	if math.Abs(northDeg-g.Y-g.StepY/2) > 1e-6 || math.Abs(math.Remainder(westDeg-g.X-g.StepX/2, 360)) > 1e-6 || max(g.Rows, g.Cols) > maxCoordinates {
		return nil, errors.New("it is not on a grid of latitudes and longitudes")
	}
	centres := func(edge, step float64, count int) []float64 {
		values := make([]float64, count)
		for i := range values {
			values[i] = edge + (float64(i)+0.5)*step
		}
		return values
	}
	lat, latErr := newAxis(centres(g.Y, g.StepY, g.Rows), 0, math.Abs(g.StepY))
	lon, lonErr := newAxis(centres(g.X, g.StepX, g.Cols), 360, math.Abs(g.StepX))
	return &latLon{lat, lon}, errors.Join(latErr, lonErr)
}
