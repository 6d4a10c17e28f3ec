// Package projection converts between latitude and longitude, map coordinates and the pixels of a
// raster. It knows geographic, transverse Mercator (UTM) and sinusoidal coordinates, and shifts no datum.
package projection

import (
	"fmt"
	"math"
)

const radPerDeg = math.Pi / 180

// Method is the kind of a projection.
type Method int

// The methods. In Geographic coordinates x is longitude and y latitude, in degrees; the others use metres.
const (
	Geographic Method = iota
	TransverseMercator
	Sinusoidal
)

// Ellipsoid is the figure of the Earth. A sphere has no flattening.
type Ellipsoid struct{ SemiMajorM, Flattening float64 }

// The ellipsoids of the datums that agree with WGS 84 to about a metre.
var (
	WGS84 = Ellipsoid{6378137, 1 / 298.257223563}
	GRS80 = Ellipsoid{6378137, 1 / 298.257222101}
)

// Projection is a coordinate system. The zero value is latitude and longitude on WGS 84.
type Projection struct {
	Method Method
	// EPSG is the system's code, or 0 if it has none.
	EPSG      int
	Ellipsoid Ellipsoid

	CentralLonDeg, FalseEastingM, FalseNorthingM float64
	// OriginLatDeg and Scale belong to TransverseMercator.
	OriginLatDeg, Scale float64
}

// Forward gives the map coordinates of a place. They are NaN where the projection does not reach.
func (p Projection) Forward(latDeg, lonDeg float64) (x, y float64) {
	if !(math.Abs(latDeg) <= 90) {
		return math.NaN(), math.NaN()
	}
	if p.Method == Geographic {
		return lonDeg, latDeg
	}
	lat, lon := latDeg*radPerDeg, wrapDeg(lonDeg-p.CentralLonDeg)*radPerDeg
	if p.Method == Sinusoidal {
		x, y = lon*p.Ellipsoid.parallelRadiusM(lat), p.Ellipsoid.meridianArcM(lat)
	} else {
		x, y = p.Ellipsoid.toMercator(lat, lon)
		x, y = p.Scale*x, p.Scale*(y-p.Ellipsoid.meridianArcM(p.OriginLatDeg*radPerDeg))
	}
	return x + p.FalseEastingM, y + p.FalseNorthingM
}

// Inverse gives the place at map coordinates, with longitude in -180 to 180. It is NaN off the Earth.
func (p Projection) Inverse(x, y float64) (latDeg, lonDeg float64) {
	var lat, lon float64
	x, y = x-p.FalseEastingM, y-p.FalseNorthingM
	switch p.Method {
	case Geographic:
		if !(math.Abs(y) <= 90) {
			return math.NaN(), math.NaN()
		}
		return y, wrapDeg(x)
	case Sinusoidal:
		lat = p.Ellipsoid.latAtArc(y)
		lon = x / p.Ellipsoid.parallelRadiusM(lat)
	case TransverseMercator:
		lat, lon = p.Ellipsoid.fromMercator(x/p.Scale, y/p.Scale+p.Ellipsoid.meridianArcM(p.OriginLatDeg*radPerDeg))
	}
	if !(math.Abs(lon) <= math.Pi+1e-9 && math.Abs(lat) <= math.Pi/2) {
		return math.NaN(), math.NaN()
	}
	return lat / radPerDeg, wrapDeg(lon/radPerDeg + p.CentralLonDeg)
}

// Same reports whether two systems give a place the same coordinates, whatever they are called.
func (p Projection) Same(q Projection) bool {
	if p.Method == Geographic || q.Method == Geographic {
		return p.Method == q.Method
	}
	near := math.Abs(p.Ellipsoid.SemiMajorM-q.Ellipsoid.SemiMajorM) < 1e-3 &&
		math.Abs(p.Ellipsoid.Flattening-q.Ellipsoid.Flattening) < 1e-10
	p.EPSG, p.Ellipsoid = q.EPSG, q.Ellipsoid
	return near && p == q
}

// String names the system for people.
func (p Projection) String() string {
	name := [...]string{"geographic", "transverse Mercator", "sinusoidal"}[p.Method]
	if p.EPSG == 0 {
		return name
	}
	if p.Method == TransverseMercator {
		name = fmt.Sprintf("UTM zone %.0f", (p.CentralLonDeg+183)/6)
	}
	return fmt.Sprintf("%s (EPSG:%d)", name, p.EPSG)
}

func wrapDeg(lonDeg float64) float64 {
	if math.Abs(lonDeg) <= 180 {
		return lonDeg
	}
	return math.Remainder(lonDeg, 360)
}
