package shapefile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"etd/internal/base/text"
	"etd/internal/geo/projection"
)

const convertAdvice = "convert it with: ogr2ogr -t_srs EPSG:4326 regions.geojson FILE.shp"

// system is what a .prj file says. The zero value, for want of one, is longitude and latitude.
type system struct {
	projection   projection.Projection
	stated       bool
	foreignDatum string
}

// wktNode matches a keyword of well-known text, its name, and up to two numbers.
var wktNode = regexp.MustCompile(`(\w+)\s*[\[(]\s*"([^"]*)"(?:\s*,\s*([-+.\deE]+))?(?:\s*,\s*([-+.\deE]+))?`)

// description is the parts of well-known text that place a point.
type description struct {
	kind, name, method, datum string
	ellipsoid                 projection.Ellipsoid
	primeMeridian             float64
	units                     []float64 // in radians, and then in metres
	parameters                map[string]float64
}

func describe(wkt string) description {
	d := description{parameters: map[string]float64{}}
	for _, node := range wktNode.FindAllStringSubmatch(wkt, 200) {
		keyword, name := strings.ToUpper(node[1]), node[2]
		first, _ := strconv.ParseFloat(node[3], 64)
		second, _ := strconv.ParseFloat(node[4], 64)
		switch keyword {
		case "PROJCS", "PROJCRS", "GEOGCS", "GEOGCRS":
			if d.kind == "" {
				d.kind, d.name = keyword[:4], name
			}
		case "DATUM":
			if d.datum == "" {
				d.datum = name
			}
		case "SPHEROID":
			d.ellipsoid.SemiMajorM = first
			if second != 0 {
				d.ellipsoid.Flattening = 1 / second
			}
		case "PRIMEM":
			d.primeMeridian = first
		case "UNIT", "ANGLEUNIT":
			d.units = append(d.units, first)
		case "PROJECTION":
			d.method = strings.ToLower(name)
		case "PARAMETER":
			d.parameters[strings.ToLower(name)] = first
		}
	}
	return d
}

func parseSystem(prj []byte) (system, error) {
	decoded, _ := text.Decode(prj)
	if strings.TrimSpace(string(decoded)) == "" {
		return system{}, nil
	}
	d, s := describe(string(decoded)), system{stated: true}
	if a := d.ellipsoid.SemiMajorM; a != 0 && a != projection.WGS84.SemiMajorM {
		s.foreignDatum = d.datum
	}
	inDegrees := len(d.units) > 0 && math.Abs(d.units[0]*180/math.Pi-1) < 1e-6 && d.primeMeridian == 0
	scale := d.parameters["scale_factor"]
	switch {
	case d.kind == "" || len(d.units) == 0:
		return s, errors.New("its .prj file is not well-known text; export it again in EPSG:4326")
	case d.kind == "GEOG" && inDegrees:
		return s, nil
	case d.kind == "GEOG":
		return s, fmt.Errorf("its coordinates (%.80s) are not degrees from Greenwich; %s", d.name, convertAdvice)
	// A negative scale stands for South Africa's axes, which point west and south.
	case d.method != "transverse_mercator" && d.method != "gauss_kruger", !inDegrees, len(d.units) < 2 || d.units[1] != 1,
		math.Abs(scale-1) > 0.01, math.Abs(d.ellipsoid.SemiMajorM-projection.WGS84.SemiMajorM) > 1e4:
		return s, fmt.Errorf("its coordinates are projected (%.80s), and etd converts only UTM and other transverse Mercator metres; %s", d.name, convertAdvice)
	}
	s.projection = projection.Projection{
		Method: projection.TransverseMercator, Ellipsoid: d.ellipsoid, Scale: scale,
		CentralLonDeg: d.parameters["central_meridian"], OriginLatDeg: d.parameters["latitude_of_origin"],
		FalseEastingM: d.parameters["false_easting"], FalseNorthingM: d.parameters["false_northing"],
	}
	return s, nil
}

func (s system) degrees(x, y float64) (orb.Point, error) {
	const slack = 0.001
	looksLikeDegrees := x >= -180-slack && x <= 360+slack && math.Abs(y) <= 90+slack
	if s.projection.Method == projection.Geographic {
		switch {
		case looksLikeDegrees:
			return orb.Point{x, y}, nil
		case s.stated:
			return orb.Point{}, fmt.Errorf("%.10g, %.10g is not longitude and latitude, though the .prj file says so; export it again", x, y)
		}
		return orb.Point{}, fmt.Errorf("%.10g, %.10g is not longitude and latitude, and no .prj file says what it is; copy that too", x, y)
	}
	lat, lon := s.projection.Inverse(x, y)
	if math.IsNaN(lat+lon) || (looksLikeDegrees && s.projection.FalseEastingM != 0) {
		return orb.Point{}, fmt.Errorf("%.10g, %.10g is not in the projection that the .prj file names; export it again", x, y)
	}
	return orb.Point{lon, lat}, nil
}
