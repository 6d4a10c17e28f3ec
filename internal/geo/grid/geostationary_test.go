package grid

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"etd/internal/testenv"
)

func TestViewAgreesWithPROJ(t *testing.T) {
	// The zenith angle comes from the satellite's place in PROJ's local east, north and up.
	const script = `
import math
from osgeo import osr
earth = " +a=6378169 +b=6356583.8"
def move(pipeline, *point):
    options = osr.CoordinateTransformationOptions()
    options.SetOperation(pipeline)
    return osr.CoordinateTransformation(None, None, options).TransformPoint(*point)
for lon0 in 0, 45.5:
    for lat in -60, -25, 0, 12.3, 40, 65:
        for lon in lon0 - 50, lon0 - 6, lon0, lon0 + 33:
            x, y, _ = move(f"+proj=pipeline +step +proj=unitconvert +xy_in=deg +xy_out=rad +step +proj=geos +h=35785831 +lon_0={lon0}" + earth, lon, lat)
            e, n, u = move(f"+proj=topocentric +lat_0={lat} +lon_0={lon - lon0}" + earth, 42164000, 0, 0)
            print(lon0, lat, lon, x / 35785831, y / 35785831, math.degrees(math.atan2(math.hypot(e, n), u)))`
	for line := range strings.Lines(testenv.Python(t, "-c", script)) {
		var satelliteDeg, latDeg, lonDeg float64
		var want View
		if _, err := fmt.Sscan(line, &satelliteDeg, &latDeg, &lonDeg, &want.EastRad, &want.NorthRad, &want.ZenithDeg); err != nil {
			t.Fatal(err)
		}
		got := Meteosat(satelliteDeg).Parallel(latDeg).View(lonDeg)
		if !(math.Hypot(got.EastRad-want.EastRad, got.NorthRad-want.NorthRad) < 1e-9 && math.Abs(got.ZenithDeg-want.ZenithDeg) < 1e-5) {
			t.Errorf("%g N, %g E from %g E: %+v, want %+v", latDeg, lonDeg, satelliteDeg, got, want)
		}
	}
}

func TestTheFarSideIsBeyondTheLimb(t *testing.T) {
	for _, lonDeg := range []float64{82, 120, 180, -100} {
		if zenithDeg := Meteosat(0).Parallel(0).View(lonDeg).ZenithDeg; !(zenithDeg > 90) {
			t.Errorf("the zenith angle at %g E is %g", lonDeg, zenithDeg)
		}
	}
}
