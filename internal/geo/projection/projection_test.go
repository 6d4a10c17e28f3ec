package projection

import (
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"etd/internal/geo/grid"
	"etd/internal/testenv"
)

var modis = Projection{Method: Sinusoidal, Ellipsoid: Ellipsoid{SemiMajorM: 6371007.181}}

func TestAgreesWithPROJToAMillimetre(t *testing.T) {
	systems := map[string]Projection{
		"+proj=sinu +R=6371007.181":                modis,
		"+proj=sinu +lon_0=20 +x_0=5 +ellps=WGS84": {Method: Sinusoidal, Ellipsoid: WGS84, CentralLonDeg: 20, FalseEastingM: 5},
		"+proj=tmerc +lat_0=39.5 +lon_0=-8 +k=0.9999 +y_0=7 +ellps=GRS80": {
			Method: TransverseMercator, Ellipsoid: GRS80, OriginLatDeg: 39.5, CentralLonDeg: -8, Scale: 0.9999, FalseNorthingM: 7,
		},
	}
	for _, s := range utmSeries {
		for _, code := range []int{s.firstCode, s.firstCode + s.lastZone - s.firstZone} {
			systems[fmt.Sprint("EPSG:", code)], _ = FromEPSG(code)
		}
	}
	places := map[string][][2]float64{}
	for name, p := range systems {
		for lat := -80.0; lat <= 84; lat += 16.4 {
			for _, east := range []float64{-9, -3, 0, 0.7, 3, 12} {
				places[name] = append(places[name], [2]float64{wrapDeg(p.CentralLonDeg + east), lat})
			}
		}
	}
	question, _ := json.Marshal(places)
	var want map[string][][3]float64
	if err := json.Unmarshal([]byte(testenv.Python(t, "-c", `
import json, sys
from osgeo import osr
out = {}
for name, places in json.loads(sys.argv[1]).items():
    to = osr.SpatialReference(); to.SetFromUserInput(name); source = to.CloneGeogCS()
    for s in to, source: s.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    out[name] = osr.CoordinateTransformation(source, to).TransformPoints(places)
print(json.dumps(out))`, string(question))), &want); err != nil {
		t.Fatal(err)
	}
	for name, p := range systems {
		for i, place := range places[name] {
			w := want[name][i]
			if x, y := p.Forward(place[1], place[0]); !(math.Hypot(x-w[0], y-w[1]) < 1e-3) {
				t.Errorf("%s: %v goes to %f, %f; PROJ says %v", name, place, x, y, w)
			}
			if lat, lon := p.Inverse(w[0], w[1]); !(math.Hypot(lat-place[1], wrapDeg(lon-place[0])) < 1e-8) {
				t.Errorf("%s: %v comes back as %v, %v", name, place, lon, lat)
			}
		}
	}
}

func TestPlacesOutOfReachAreMissingAndNotWrapped(t *testing.T) {
	if lat, _ := modis.Inverse(19e6, 8e6); !math.IsNaN(lat) {
		t.Errorf("the empty corner of the sinusoidal plane has latitude %v", lat)
	}
	if x, _ := UTM(31, false, WGS84).Forward(0, 92); !math.IsNaN(x) {
		t.Errorf("a quarter of the way round the Earth has easting %v", x)
	}
	for _, code := range []int{0, 3857, 21037, 32661, 32600, 4230} {
		if p, known := FromEPSG(code); known {
			t.Errorf("EPSG:%d is taken for %v", code, p)
		}
	}
}

func TestLongitudesFrom0To360AreFound(t *testing.T) {
	g := Grid{X: 0, Y: 90, StepX: 1, StepY: -1, Rows: 180, Cols: 360}
	if row, col, inside := g.Locate(39.9, -5.7); row != 50 || col != 354 || !inside {
		t.Errorf("row %d, column %d, inside %v", row, col, inside)
	}
	if lat, lon := g.LatLon(50.5, 354.5); lat != 39.5 || lon != -5.5 {
		t.Errorf("latitude %v, longitude %v", lat, lon)
	}
}

func TestDomainCellCentresArePixelCentres(t *testing.T) {
	d, _ := grid.NewDomain(-5.95, 39.75, -5.55, 40.05)
	if row, col := OfDomain(d).Position(39.95, -5.6); math.Abs(row-2.5)+math.Abs(col-7.5) > 1e-9 {
		t.Errorf("row %v, column %v", row, col)
	}
}

func TestCoveringIsEmptyForNeighboursAndStrangers(t *testing.T) {
	g := Grid{Projection: UTM(30, false, WGS84), X: 3e5, Y: 44e5, StepX: 30, StepY: -30, Rows: 100, Cols: 200}
	check := func(other Grid, margin int, want grid.Window) {
		t.Helper()
		if got := g.Covering(other, margin); got != want {
			t.Errorf("%v: got %+v, want %+v", other, got, want)
		}
	}
	check(g.Crop(grid.Window{Row: 1, Col: 190, Rows: 5, Cols: 20}), 2, grid.Window{Col: 188, Rows: 8, Cols: 12})
	check(g.Crop(grid.Window{Col: 200, Rows: 5, Cols: 20}), 2, grid.Window{})
	check(Grid{X: 30, Y: 10, StepX: 1, StepY: -1, Rows: 5, Cols: 5}, 0, grid.Window{})
	check(Grid{X: -10, Y: 45, StepX: 1, StepY: -1, Rows: 10, Cols: 10}, 0, g.Whole())
}
