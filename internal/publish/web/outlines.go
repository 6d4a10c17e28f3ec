package web

import (
	"math"
	"net/http"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"
	"github.com/paulmach/orb/simplify"

	"etd/internal/geo/atlas"
	"etd/internal/geo/grid"
)

func (s *server) outlines(w http.ResponseWriter, r *http.Request) error {
	var body []byte
	err := s.inTurn(r.Context(), func() (err error) {
		body, err = s.outlinesJSON()
		return err
	})
	if err != nil {
		return err
	}
	sendText(w, r, "application/geo+json", body)
	return nil
}

// outlinesAround gives the coasts and borders in a domain, and as far again on each side, which a wide screen shows.
func outlinesAround(d grid.Domain, hideBorders bool) ([]byte, error) {
	const leastMarginDeg, pixelsAcross = 3, 4000
	box := orb.Bound{Min: orb.Point{d.Lon(0), d.Lat(d.Rows - 1)}, Max: orb.Point{d.Lon(d.Cols - 1), d.Lat(0)}}
	sideDeg := float64(max(d.Rows, d.Cols)) * grid.StepDeg
	coasts, borders := atlas.Lines(box.Pad(max(sideDeg, leastMarginDeg)))
	collection := geojson.NewFeatureCollection()
	add := func(kind string, lines orb.MultiLineString) {
		thinned := orb.MultiLineString{}
		for _, line := range lines {
			line = simplify.DouglasPeucker(sideDeg / pixelsAcross).LineString(line)
			for i, p := range line {
				line[i] = orb.Point{math.Round(p[0]*1000) / 1000, math.Round(p[1]*1000) / 1000}
			}
			if len(line) > 2 || (len(line) == 2 && line[0] != line[1]) {
				thinned = append(thinned, line)
			}
		}
		feature := geojson.NewFeature(thinned)
		feature.Properties["kind"] = kind
		collection.Append(feature)
	}
	add("coast", coasts)
	if !hideBorders {
		add("border", borders)
	}
	return collection.MarshalJSON()
}
