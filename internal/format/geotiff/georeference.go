package geotiff

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"etd/internal/geo/projection"
)

// GeoTIFF keys.
const (
	keyModelType         = 1024
	keyRasterType        = 1025
	keyCitation          = 1026
	keyGeographicType    = 2048
	keyGeographicName    = 2049
	keyDatum             = 2050
	keyPrimeMeridian     = 2051
	keyAngularUnits      = 2054
	keyEllipsoid         = 2056
	keySemiMajor         = 2057
	keySemiMinor         = 2058
	keyInverseFlattening = 2059
	keyPrimeMeridianLon  = 2061
	keyToWGS84           = 2062
	keyProjectedType     = 3072
	keyProjectedName     = 3073
	keyProjection        = 3074
	keyMethod            = 3075
	keyLinearUnits       = 3076
	keyOriginLon         = 3080
	keyOriginLat         = 3081
	keyFalseEasting      = 3082
	keyFalseNorthing     = 3083
	keyCentreLon         = 3088
	keyScale             = 3092
)

// Values of those keys.
const (
	modelProjected   = 1
	modelGeographic  = 2
	pixelIsArea      = 1
	pixelIsPoint     = 2
	methodMercator   = 1 // transverse
	methodSinusoidal = 24
	unitMetre        = 9001
	unitDegree       = 9102
	unitOtherDegree  = 9122
	greenwich        = 8901
	userDefined      = 32767
)

// geoKeys holds a file's keys. An absent number reads as 0.
type geoKeys struct {
	number  map[int]float64
	text    map[int]string
	shifted bool // the datum comes with a shift to WGS 84
}

func (k geoKeys) code(key int) int { return int(k.number[key]) }

// named reports whether a key holds an EPSG code.
func (k geoKeys) named(key int) bool { return k.code(key) != 0 && k.code(key) != userDefined }

func readGrid(d *directory, rows, cols int) (projection.Grid, error) {
	g := projection.Grid{Rows: rows, Cols: cols}
	scale, tie, matrix := d.doubles(tagPixelScale), d.doubles(tagTiepoints), d.doubles(tagTransformation)
	switch {
	case len(scale) >= 2 && len(tie) >= 6:
		// A negative y scale means south up by the standard, but GDAL takes it for a mistake.
		g.StepX, g.StepY = scale[0], -scale[1]
		if scale[1] < 0 {
			return g, errors.New("its pixel height is negative, which programs read in opposite ways; rewrite it with gdal_translate")
		}
		g.X, g.Y = tie[3]-tie[0]*g.StepX, tie[4]-tie[1]*g.StepY
	case len(matrix) == 16 && matrix[1] == 0 && matrix[4] == 0:
		g.StepX, g.X, g.StepY, g.Y = matrix[0], matrix[3], matrix[5], matrix[7]
	case len(matrix) == 16:
		return g, needsWarp("a rotated raster")
	case len(tie) >= 6:
		return g, needsWarp("a raster placed by ground control points")
	default:
		return g, errors.New("it has no georeferencing; if a world file holds that, move it inside with gdal_translate -a_srs")
	}
	if sum := g.X + g.Y + g.StepX + g.StepY; g.StepX == 0 || g.StepY == 0 || math.IsNaN(sum) || math.IsInf(sum, 0) {
		return g, fmt.Errorf("damaged: its origin is %g, %g and its pixel size %g, %g", g.X, g.Y, g.StepX, g.StepY)
	}
	keys, err := readKeys(d)
	if err != nil {
		return g, err
	}
	if keys.code(keyRasterType) == pixelIsPoint {
		g.X, g.Y = g.X-g.StepX/2, g.Y-g.StepY/2
	}
	g.Projection, err = keys.projection()
	return g, err
}

func readKeys(d *directory) (geoKeys, error) {
	k := geoKeys{number: map[int]float64{}, text: map[int]string{}}
	table, doubles, text := d.integers(tagGeoKeys), d.doubles(tagGeoDoubles), d.text(tagGeoText)
	for i := 4; i+4 <= len(table) && i/4 <= min(table[3], maxTags); i += 4 {
		key, location, count, at := table[i], table[i+1], table[i+2], table[i+3]
		switch {
		case location == 0:
			k.number[key] = float64(at)
		case min(at, count) < 0, location == tagGeoDoubles && (count < 1 || count > len(doubles)-at):
			return k, fmt.Errorf("damaged: GeoTIFF key %d has no value", key)
		case location == tagGeoDoubles:
			k.number[key] = doubles[at]
			if key == keyToWGS84 && count >= 3 {
				k.shifted = math.Abs(doubles[at])+math.Abs(doubles[at+1])+math.Abs(doubles[at+2]) > 5
			}
		case location == tagGeoText && at < len(text):
			k.text[key] = strings.TrimRight(text[at:][:min(count, len(text)-at)], "|")
		}
	}
	return k, nil
}

func (k geoKeys) projection() (projection.Projection, error) {
	var p projection.Projection
	var known bool
	name := cmp.Or(k.text[keyProjectedName], k.text[keyCitation], k.text[keyGeographicName])
	code := k.code(keyProjectedType)
	switch model := k.code(keyModelType); {
	case model == 0 && code == 0 && k.code(keyGeographicType) == 0 && name == "":
		return p, errors.New("it has no coordinate system; give it one with gdal_translate -a_srs")
	case model == modelGeographic || model == 0 && code == 0:
		code = k.code(keyGeographicType)
		p, known = k.geographic()
	case k.code(keyLinearUnits) != 0 && k.code(keyLinearUnits) != unitMetre:
	case k.named(keyProjectedType):
		p, known = projection.FromEPSG(code)
		known = known && p.Method != projection.Geographic
	default:
		p, known = k.userProjection()
	}
	if known && p.Method == projection.Sinusoidal && p.Ellipsoid.Flattening != 0 && strings.Contains(strings.ToUpper(name), "MODIS") {
		return p, errors.New("it is labelled MODIS sinusoidal but on an ellipsoid, which would move it by up to 20 km; " +
			"if it is on MODIS's own grid, relabel it with gdal_translate -a_srs '+proj=sinu +R=6371007.181'")
	}
	if known {
		return p, nil
	}
	name = fmt.Sprintf("%.80q", name)
	if code != 0 && code != userDefined {
		name += fmt.Sprintf(" (EPSG:%d)", code)
	} else if method := otherMethods[k.code(keyMethod)]; method != "" {
		name += " (" + method + ")"
	}
	return p, fmt.Errorf("unknown projection or datum %s; etd reads geographic, UTM and sinusoidal coordinates on WGS 84: "+
		"convert it with gdalwarp -t_srs EPSG:4326", name)
}

var otherMethods = map[int]string{
	3: "oblique Mercator", 7: "Mercator", 8: "Lambert conformal conic", 9: "Lambert conformal conic",
	10: "Lambert azimuthal equal-area", 11: "Albers equal-area", 14: "stereographic", 15: "polar stereographic", 17: "equirectangular",
}

// geographic is the system of latitude and longitude, on which any projection rests.
func (k geoKeys) geographic() (p projection.Projection, known bool) {
	if unit := k.code(keyAngularUnits); unit != 0 && unit != unitDegree && unit != unitOtherDegree {
		return p, false
	}
	const datumToSystem = -2000 // EPSG numbers a datum 6xxx and its geographic system 4xxx
	if k.named(keyGeographicType) || k.named(keyDatum) {
		code := k.code(keyDatum) + datumToSystem
		if k.named(keyGeographicType) {
			code = k.code(keyGeographicType)
		}
		p, known = projection.FromEPSG(code)
		return p, known && p.Method == projection.Geographic
	}
	if k.shifted || k.number[keyPrimeMeridianLon] != 0 || k.named(keyPrimeMeridian) && k.code(keyPrimeMeridian) != greenwich {
		return p, false
	}
	p.Ellipsoid = map[int]projection.Ellipsoid{7030: projection.WGS84, 7019: projection.GRS80}[k.code(keyEllipsoid)]
	if a := k.number[keySemiMajor]; a != 0 {
		p.Ellipsoid = projection.Ellipsoid{SemiMajorM: a}
		if inverse := k.number[keyInverseFlattening]; inverse != 0 {
			p.Ellipsoid.Flattening = 1 / inverse
		} else if b := k.number[keySemiMinor]; b != 0 {
			p.Ellipsoid.Flattening = 1 - b/a
		}
	}
	e := p.Ellipsoid
	return p, e.SemiMajorM > 6.3e6 && e.SemiMajorM < 6.4e6 && e.Flattening >= 0 && e.Flattening < 0.004
}

func (k geoKeys) userProjection() (p projection.Projection, known bool) {
	base, known := k.geographic()
	const utmNorth, utmSouth = 16000, 16100
	if code := k.code(keyProjection); code > utmNorth && code <= utmSouth+60 && code%100 >= 1 && code%100 <= 60 {
		return projection.UTM(code%100, code > utmSouth, base.Ellipsoid), known
	}
	p = projection.Projection{
		Ellipsoid: base.Ellipsoid, CentralLonDeg: cmp.Or(k.number[keyOriginLon], k.number[keyCentreLon]),
		FalseEastingM: k.number[keyFalseEasting], FalseNorthingM: k.number[keyFalseNorthing],
	}
	switch k.code(keyMethod) {
	case methodSinusoidal:
		p.Method = projection.Sinusoidal
	case methodMercator:
		p.Method, p.OriginLatDeg, p.Scale = projection.TransverseMercator, k.number[keyOriginLat], cmp.Or(k.number[keyScale], 1)
	default:
		return p, false
	}
	return p, known
}

func needsWarp(what string) error {
	return fmt.Errorf("not supported: %s; put it on a regular grid with gdalwarp", what)
}
