package place

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/paulmach/orb"
)

const convertAdvice = "convert it with: ogr2ogr -f GeoJSON -t_srs EPSG:4326 regions.geojson FILE"

const swappedAdvice = "latitude and longitude seem to be swapped; GeoJSON has longitude first"

// object is any GeoJSON object. The orb library's reader is not used because it turns long
// numeric names into floats and takes a short or null position for 0.
type object struct {
	Type        string
	ID          any
	Properties  any
	Features    []object
	Geometry    *object
	Geometries  []object
	Coordinates json.RawMessage
	CRS         struct{ Properties struct{ Name string } }
	// SpatialReference marks Esri's JSON, which has features too.
	SpatialReference any
}

type feature struct {
	number     int               // from 1, in the file's order
	properties map[string]string // those that are text or numbers, and not empty
	shape      orb.MultiPolygon
}

// parseFeatures reads a feature collection, a feature, a geometry, or a sequence of these.
func parseFeatures(data []byte) ([]feature, error) {
	data = bytes.ReplaceAll(data, []byte{0x1e}, []byte{' '}) // RFC 8142's record separator
	if start := bytes.TrimSpace(data); len(start) == 0 {
		return nil, errors.New("the file is empty")
	} else if start[0] != '{' {
		return nil, fmt.Errorf("neither a shapefile nor GeoJSON, which starts with {; if it is a GeoPackage or KML, %s", convertAdvice)
	}
	data = withoutNonNumbers(data)
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	var features []feature
	for {
		var top object
		if err := decoder.Decode(&top); errors.Is(err, io.EOF) {
			return features, nil
		} else if err != nil {
			return nil, explainJSON(err, data)
		}
		members, err := top.members()
		if err != nil {
			return nil, err
		}
		for _, member := range members {
			f := feature{number: len(features) + 1, properties: member.texts()}
			f.shape, err = member.polygons()
			if err != nil {
				return nil, fmt.Errorf("feature %d: %w", f.number, err)
			}
			features = append(features, f)
		}
	}
}

// nonNumbers are what Python, R and GDAL write for a number that JSON cannot hold.
var nonNumbers = []string{"NaN", "nan", "NA", "-Infinity", "Infinity", "-Inf", "Inf", "-inf", "inf"}

// withoutNonNumbers turns those that stand outside strings into null.
func withoutNonNumbers(data []byte) []byte {
	var mended []byte
	copied, quoted := 0, false
	for i := 0; i < len(data); i++ {
		switch c := data[i]; {
		case quoted && c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case !quoted && (c == '-' || c >= 'A'):
			for _, word := range nonNumbers {
				if c == word[0] && bytes.HasPrefix(data[i:], []byte(word)) {
					mended = append(append(mended, data[copied:i]...), "null"...)
					copied = i + len(word)
					i = copied - 1
					break
				}
			}
		}
	}
	if mended == nil {
		return data
	}
	return append(mended, data[copied:]...)
}

func explainJSON(err error, data []byte) error {
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line := 1 + bytes.Count(data[:min(int(syntax.Offset), len(data))], []byte("\n"))
		return fmt.Errorf("line %d is not valid JSON: %w", line, err)
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("not GeoJSON: %q cannot be a JSON %s", strings.ToLower(mismatch.Field), mismatch.Value)
	}
	return errors.New("the file ends in the middle; copy or export it again")
}

// EPSG's blocks of projected systems, and the unofficial code of web Mercator.
var projectedCRS = regexp.MustCompile(`(?i)EPSG\D+([23]\d{3,4}|900913)$`)

func (o object) members() ([]object, error) {
	switch crs := o.CRS.Properties.Name; {
	case projectedCRS.MatchString(crs):
		return nil, fmt.Errorf("its coordinates are projected (%s), not longitude and latitude; %s", crs, convertAdvice)
	case o.Type == "Topology":
		return nil, fmt.Errorf("this is TopoJSON, not GeoJSON; %s", convertAdvice)
	case o.Type == "" && o.SpatialReference != nil:
		return nil, fmt.Errorf("this is Esri JSON, not GeoJSON; %s", convertAdvice)
	case o.Features != nil:
		return o.Features, nil
	case o.Type == "":
		return nil, errors.New(`not GeoJSON: it has neither "type" nor "features"`)
	}
	return []object{o}, nil
}

var wholeNumber = regexp.MustCompile(`^(-?\d+)\.0+$`)

func (o object) texts() map[string]string {
	texts := map[string]string{}
	add := func(key string, value any) {
		switch value := value.(type) {
		case json.Number: // GIS programs write 12.0 for a code kept in a real column
			texts[key] = wholeNumber.ReplaceAllString(value.String(), "$1")
		case string:
			if value := strings.TrimSpace(value); value != "" {
				texts[key] = value
			}
		}
	}
	add("id", o.ID)
	properties, _ := o.Properties.(map[string]any)
	for key, value := range properties {
		add(key, value)
	}
	return texts
}

// polygons gathers the object's areas. Points and lines have none.
func (o object) polygons() (shape orb.MultiPolygon, err error) {
	parts := o.Geometries
	if o.Geometry != nil {
		parts = append(parts, *o.Geometry)
	}
	for _, part := range parts {
		more, err := part.polygons()
		if err != nil {
			return nil, err
		}
		shape = append(shape, more...)
	}
	var polygons [][][]position
	switch kind := strings.ToLower(strings.TrimSpace(o.Type)); {
	case o.Coordinates == nil:
	case kind == "polygon":
		polygons = make([][][]position, 1)
		err = json.Unmarshal(o.Coordinates, &polygons[0])
	case kind == "multipolygon":
		err = json.Unmarshal(o.Coordinates, &polygons)
	}
	if _, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return nil, fmt.Errorf("its coordinates are not nested as those of a %s", o.Type)
	} else if err != nil {
		return nil, err
	}
	for _, rings := range polygons {
		if len(rings) == 0 || len(rings[0]) < 3 {
			continue
		}
		var polygon orb.Polygon
		for _, ring := range rings {
			if len(ring) >= 3 {
				polygon = append(polygon, continuousRing(ring))
			}
		}
		shape = append(shape, polygon)
	}
	return shape, nil
}

type position orb.Point

// UnmarshalJSON reads longitude and latitude, and ignores a height.
func (p *position) UnmarshalJSON(data []byte) error {
	rest, isArray := bytes.CutPrefix(bytes.TrimSuffix(data, []byte("]")), []byte("["))
	for i := range p {
		number, after, _ := bytes.Cut(rest, []byte(","))
		degrees, err := strconv.ParseFloat(string(bytes.Trim(number, " \t\n\"")), 64)
		if err != nil || !isArray || math.IsNaN(degrees) {
			return fmt.Errorf("%.40s stands where a position [longitude, latitude] belongs", bytes.Join(bytes.Fields(data), nil))
		}
		p[i], rest = degrees, after
	}
	const slack = 0.001 // Natural Earth has 180.00000000000006
	if math.Abs(p[0]) <= 90 && math.Abs(p[1]) > 90+slack && math.Abs(p[1]) <= 180 {
		return fmt.Errorf("[%.10g, %.10g] has no latitude in second place: %s", p[0], p[1], swappedAdvice)
	}
	if p[0] < -180-slack || p[0] > 360+slack || math.Abs(p[1]) > 90+slack {
		return fmt.Errorf("[%.10g, %.10g] is not longitude and latitude in degrees; the file seems to be projected: %s", p[0], p[1], convertAdvice)
	}
	return nil
}

// continuousRing closes a ring and centres it within -180 to 180 degrees. One that jumps at the
// date line, or at Greenwich in 0-360 longitudes, would otherwise be drawn round the globe.
func continuousRing[P position | orb.Point](positions []P) orb.Ring {
	ring := make(orb.Ring, len(positions), len(positions)+1)
	turns := 0.0
	for i, p := range positions {
		// A jump of a whole turn is an edge of the map, as Antarctica has.
		if jump := p[0] - positions[max(i-1, 0)][0]; math.Abs(jump) > 300 && math.Abs(jump) < 359.999 {
			turns -= math.Copysign(1, jump)
		}
		ring[i] = orb.Point{p[0] + 360*min(max(turns, -1), 1), p[1]}
	}
	shift := 360 * math.Round(ring.Bound().Center().Lon()/360)
	for i := range ring {
		ring[i][0] -= shift
	}
	if ring[0] != ring[len(ring)-1] {
		ring = append(ring, ring[0])
	}
	return ring
}
