package place

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"etd/internal/base/bounded"
	"etd/internal/base/text"
	"etd/internal/format/shapefile"
	"etd/internal/geo/atlas"
)

// Validate checks what it can without reading a file.
func (s RegionSettings) Validate() error {
	switch {
	case s.Country != "" && s.File != "":
		return errors.New("regions.country and regions.file are both set; keep one")
	case s.Layer != "" && s.File == "":
		return errors.New("regions.layer needs regions.file")
	case s.Country != "":
		if _, err := atlas.Find(s.Country); err != nil {
			return fmt.Errorf("regions.country: %w", err)
		}
	}
	return nil
}

// Shape gives the polygons of all the regions in a file, wherever they lie.
func Shape(settings RegionSettings) (shape orb.MultiPolygon, err error) {
	var rr regionReader
	features, err := rr.load(settings)
	for _, f := range features {
		shape = append(shape, f.shape...)
	}
	return shape, err
}

// load reads a country or a file. Its errors say which.
func (rr *regionReader) load(settings RegionSettings) (features []feature, err error) {
	if settings.Country != "" {
		return rr.country(settings.Country)
	}
	raw, err := bounded.ReadFile(settings.File, "a file of regions", shapefile.MaxFileBytes)
	if errors.Is(err, bounded.ErrTooLarge) {
		return nil, fmt.Errorf("regions: %w; simplify it, or keep one country", err)
	}
	if err != nil {
		return nil, fmt.Errorf("regions: %w", err)
	}
	features, err = rr.parse(raw, settings)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", settings.File, err)
	}
	return features, nil
}

func (rr *regionReader) parse(raw []byte, settings RegionSettings) (features []feature, err error) {
	switch extension := strings.ToLower(filepath.Ext(settings.File)); {
	case shapefile.Is(raw):
		features, err = rr.shapefile(raw, settings)
	case slices.Contains([]string{".dbf", ".prj", ".cpg"}, extension):
		err = errors.New("this is one part of a shapefile; name the .shp file")
	default:
		features, err = rr.geoJSON(raw)
	}
	if err == nil && !slices.ContainsFunc(features, func(f feature) bool { return len(f.shape) > 0 }) {
		err = errors.New("it holds no polygons; regions are areas, and points belong under [[sites]]")
	}
	return features, err
}

// country leaves out far islands that the domain does not reach, or they would count as never covered.
func (rr *regionReader) country(name string) ([]feature, error) {
	country, err := atlas.Find(name)
	if err != nil {
		return nil, fmt.Errorf("regions.country: %w", err)
	}
	shape, far := atlas.WithoutFarIslands(country.Shape)
	box := rr.box()
	far = slices.DeleteFunc(far, func(island orb.Polygon) bool { return !island.Bound().Intersects(box) })
	if len(far) > 0 && !shape.Bound().Intersects(box) {
		shape = nil
	}
	return []feature{{number: 1, properties: map[string]string{"name": country.Name}, shape: append(shape, far...)}}, nil
}

func (rr *regionReader) geoJSON(raw []byte) ([]feature, error) {
	const maxObjects = 1 << 20 // a feature has three
	if bytes.Count(raw, []byte("{")) > maxObjects {
		return nil, fmt.Errorf("it has over %d JSON objects; keep one country, or a coarser level", maxObjects)
	}
	var data []byte
	data, rr.guessedAtLine = text.Decode(raw)
	features, err := parseFeatures(data)
	if _, syntax := errors.AsType[*json.SyntaxError](err); syntax && rr.guessedAtLine > 0 {
		return nil, fmt.Errorf("line %d is not UTF-8; save the file as UTF-8", rr.guessedAtLine)
	}
	return features, err
}

func (rr *regionReader) shapefile(raw []byte, settings RegionSettings) (features []feature, err error) {
	layer, err := shapefile.Read(settings.File, raw, settings.Layer)
	if errors.Is(err, shapefile.ErrLayer) {
		return nil, fmt.Errorf("%w with `etd init --layer`, or layer under [regions]. In GADM's and OCHA's files level 0 is the country, 1 its provinces and 2 their districts", err)
	}
	if err != nil {
		return nil, err
	}
	rr.fromShapefile = true
	if layer.ForeignDatum != "" {
		rr.warnings = append(rr.warnings, fmt.Sprintf("its datum %.80s is taken for WGS 84, which may move borders by some hundreds of metres", layer.ForeignDatum))
	}
	for _, f := range layer.Features {
		for _, polygon := range f.Shape {
			for i, ring := range polygon {
				polygon[i] = continuousRing(ring)
			}
		}
		features = append(features, feature{number: f.Number, properties: f.Properties, shape: f.Shape})
	}
	return features, nil
}
