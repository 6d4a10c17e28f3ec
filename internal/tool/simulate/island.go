package simulate

import (
	"math"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"
)

// coast is a rough outline of Sicily, as longitude and latitude.
var coast = orb.Ring{
	{15.65, 38.27}, {15.52, 38.30}, {15.30, 38.21}, {15.23, 38.26}, {15.10, 38.13}, {14.92, 38.19}, {14.75, 38.16},
	{14.63, 38.07}, {14.35, 38.02}, {14.02, 38.04}, {13.70, 37.98}, {13.54, 38.11}, {13.38, 38.11}, {13.32, 38.22},
	{13.10, 38.19}, {13.00, 38.05}, {12.88, 38.03}, {12.73, 38.18}, {12.66, 38.11}, {12.50, 38.02}, {12.43, 37.80},
	{12.58, 37.65}, {12.66, 37.56}, {12.90, 37.57}, {13.08, 37.50}, {13.27, 37.39}, {13.53, 37.28}, {13.94, 37.10},
	{14.25, 37.06}, {14.43, 36.89}, {14.49, 36.79}, {14.85, 36.72}, {15.08, 36.65}, {15.14, 36.68}, {15.15, 36.90},
	{15.33, 37.00}, {15.30, 37.08}, {15.20, 37.16}, {15.25, 37.24}, {15.10, 37.31}, {15.09, 37.49}, {15.17, 37.60},
	{15.21, 37.73}, {15.29, 37.85}, {15.47, 38.04}, {15.56, 38.19}, {15.65, 38.27},
}

// districts are made up: each is the land nearest to a point, and is named after a town there.
var districts = []struct {
	name   string
	centre orb.Point
}{
	{"Trapani", orb.Point{12.70, 37.85}}, {"Palermo", orb.Point{13.50, 37.90}}, {"Agrigento", orb.Point{13.45, 37.45}},
	{"Caltanissetta", orb.Point{14.10, 37.30}}, {"Enna", orb.Point{14.35, 37.72}}, {"Messina", orb.Point{15.05, 38.05}},
	{"Catania", orb.Point{14.90, 37.50}}, {"Ragusa", orb.Point{14.65, 36.92}}, {"Siracusa", orb.Point{15.05, 37.02}},
}

// distance is in degrees of latitude.
func distance(a, b orb.Point) float64 {
	const lonScale = 0.79 // the cosine of the island's latitude
	return math.Hypot((a[0]-b[0])*lonScale, a[1]-b[1])
}

// Districts gives nine made-up districts as GeoJSON.
func Districts() ([]byte, error) {
	collection := geojson.NewFeatureCollection()
	for _, d := range districts {
		ring := coast
		for _, other := range districts {
			if other != d {
				ring = nearer(ring, d.centre, other.centre)
			}
		}
		feature := geojson.NewFeature(orb.Polygon{ring})
		feature.Properties["name"] = d.name
		collection.Append(feature)
	}
	return collection.MarshalJSON()
}

// nearer cuts a ring down to its part that is nearer to own than to other.
func nearer(ring orb.Ring, own, other orb.Point) (kept orb.Ring) {
	side := func(p orb.Point) float64 { return math.Pow(distance(p, other), 2) - math.Pow(distance(p, own), 2) }
	for i, to := range ring[1:] {
		from := ring[i]
		a, b := side(from), side(to)
		if a >= 0 {
			kept = append(kept, from)
		}
		if a*b < 0 {
			t := a / (a - b)
			kept = append(kept, orb.Point{from[0] + t*(to[0]-from[0]), from[1] + t*(to[1]-from[1])})
		}
	}
	return append(kept, kept[0])
}
