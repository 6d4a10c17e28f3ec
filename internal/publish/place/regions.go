package place

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/simplify"

	"etd/internal/base/text"
	"etd/internal/geo/grid"
	"etd/internal/publish/influx"
)

// source names the regions in a message.
func (s RegionSettings) source() string {
	if s.Country != "" {
		return "regions.country"
	}
	return s.File
}

func readRegions(domain grid.Domain, settings RegionSettings) ([]*region, *regionReader, error) {
	reader := &regionReader{domain: domain}
	features, err := reader.load(settings)
	if err != nil {
		return nil, nil, err
	}
	if settings.Country != "" {
		settings.NameProperty = ""
	}
	regions, err := reader.regions(features, settings.NameProperty)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", settings.source(), err)
	}
	return regions, reader, nil
}

func (s *Set) addRegions(settings RegionSettings) ([]string, error) {
	regions, reader, err := readRegions(s.domain, settings)
	if err != nil {
		return nil, err
	}
	s.regionSettings = settings
	source := settings.source()
	switch {
	case reader.swapped:
		s.noRegions = fmt.Errorf("%s: no region lies in the domain: %s", source, swappedAdvice)
	case len(regions) == 0:
		s.noRegions = fmt.Errorf("%s: no region lies in the domain (%v)", source, s.domain)
	}
	for _, r := range regions {
		lat, lon := r.area.centre(s.domain)
		s.places = append(s.places, Place{Kind: KindRegion, Name: r.name, Lat: lat, Lon: lon, Outline: outline(r.shape)})
		s.areas = append(s.areas, r.area)
	}
	for i, warning := range reader.warnings {
		reader.warnings[i] = source + ": " + warning
	}
	return reader.warnings, nil
}

// WhyNoRegions is nil unless the settings name regions and none could be used.
func (s *Set) WhyNoRegions() error { return s.noRegions }

type region struct {
	feature
	name string
	area area
}

type regionReader struct {
	domain   grid.Domain
	warnings []string
	// guessedAtLine is where GeoJSON first strays from UTF-8.
	guessedAtLine int
	fromShapefile bool
	swapped       bool
}

// box is the domain's outer edge.
func (rr *regionReader) box() orb.Bound {
	d := rr.domain
	return orb.Bound{Min: orb.Point{d.Lon(0), d.Lat(d.Rows - 1)}, Max: orb.Point{d.Lon(d.Cols - 1), d.Lat(0)}}.Pad(grid.StepDeg / 2)
}

func (rr *regionReader) warnOf(what string, items []string) {
	if len(items) > 0 {
		rr.warnings = append(rr.warnings, what+": "+some(items))
	}
}

// regions gives those that reach into the domain, in order of name.
func (rr *regionReader) regions(features []feature, nameProperty string) ([]*region, error) {
	nameProperty, err := findNameProperty(features, nameProperty)
	if err != nil {
		return nil, err
	}
	regions, err := rr.locate(rr.joinParts(features, nameProperty))
	if err != nil {
		return nil, err
	}
	rr.nameApart(regions)
	for _, r := range regions {
		if err := influx.CheckName(r.name); err != nil {
			return nil, fmt.Errorf("feature %d: the name %.80q %w; rename it", r.number, r.name, err)
		}
		if rr.fromShapefile && strings.ContainsRune(r.name, unicode.ReplacementChar) {
			return nil, fmt.Errorf("feature %d: the name %q is in an unknown code page; name that in a .cpg file beside the .shp, "+
				"such as 1252 for French and Portuguese or 1256 for Arabic", r.number, r.name)
		}
		if rr.guessedAtLine > 0 && strings.ContainsFunc(r.name, func(c rune) bool { return c > unicode.MaxASCII }) {
			return nil, fmt.Errorf("line %d is not UTF-8, so the name %q may be misread; save the file as UTF-8", rr.guessedAtLine, r.name)
		}
	}
	slices.SortFunc(regions, func(a, b *region) int { return cmp.Compare(a.name, b.name) })
	return regions, nil
}

// usualNames are the name properties of plain exports, Natural Earth, GADM, geoBoundaries and
// OCHA's boundaries, the finest level first.
var usualNames = func() []string {
	names := []string{"name", "NAME_5", "NAME_4", "NAME_3", "NAME_2", "NAME_1", "NAME_0", "COUNTRY", "shapeName"}
	for level := 4; level >= 0; level-- {
		for _, form := range []string{"ADM#_EN", "ADM#_FR", "ADM#_PT", "ADM#_ES", "adm#_name", "admin#Name", "admin#Name_en", "admin#Name_fr", "ADM#_AR"} {
			names = append(names, strings.Replace(form, "#", strconv.Itoa(level), 1))
		}
	}
	return append(names, "ADMIN", "name_en")
}()

func findNameProperty(features []feature, wanted string) (string, error) {
	present := map[string]string{}
	for _, f := range features {
		maps.Copy(present, f.properties)
	}
	keys := slices.Sorted(maps.Keys(present))
	candidates := usualNames
	if wanted != "" {
		candidates = []string{wanted}
	}
	for _, candidate := range candidates {
		if _, ok := present[candidate]; ok {
			return candidate, nil
		}
		if i := slices.IndexFunc(keys, func(key string) bool { return strings.EqualFold(strings.TrimSpace(key), candidate) }); i >= 0 {
			return keys[i], nil
		}
	}
	if len(keys) == 0 {
		if wanted == "" {
			return "", nil
		}
		return "", fmt.Errorf("its features have no properties; add %q, or leave name_property out to number them", wanted)
	}
	return "", fmt.Errorf("no feature has the property %q%s; set name_property, or `etd init --name-property`, to one of: %.400s",
		candidates[0], text.DidYouMean(candidates[0], keys), strings.Join(keys, ", "))
}

// joinParts makes one region of named features that agree in every property, as the islands of a
// district do once they have been split into single parts.
func (rr *regionReader) joinParts(features []feature, nameProperty string) (regions []*region) {
	var joined, shapeless []string
	byProperties := map[string]*region{}
	for _, f := range features {
		name, key := f.properties[nameProperty], fmt.Sprintf("%q", f.properties)
		switch twin := byProperties[key]; {
		case len(f.shape) == 0:
			shapeless = append(shapeless, fmt.Sprintf("feature %d %q", f.number, name))
		case twin != nil && name != "":
			twin.shape = append(twin.shape, f.shape...)
			joined = append(joined, strconv.Quote(name))
		default:
			byProperties[key] = &region{feature: f, name: name}
			regions = append(regions, byProperties[key])
		}
	}
	slices.Sort(joined)
	rr.warnOf("left out, having no polygon", shapeless)
	rr.warnOf("features with the same name and properties are taken as one region", slices.Compact(joined))
	return regions
}

// maxOutlineCells bounds the work of rasterising: it is 100 million km of border, many times the world's.
const maxOutlineCells = 20e6

// locate keeps the regions that reach into the domain.
func (rr *regionReader) locate(all []*region) (inside []*region, err error) {
	d, box := rr.domain, rr.box()
	swappedBox := orb.Bound{Min: orb.Point{box.Min[1], box.Min[0]}, Max: orb.Point{box.Max[1], box.Max[0]}}
	var outside, partly, nameless []string
	cells, swapped := 0.0, false
	for _, r := range all {
		unnamed := r.name == ""
		if unnamed {
			r.name = fmt.Sprintf("feature %d", r.number)
		}
		bound := r.shape.Bound()
		if bound.Intersects(box) {
			cells += outlineCells(r.shape)
			if cells > maxOutlineCells {
				return nil, errors.New("its borders are over 100 million km long; check that the points of each ring are in order")
			}
			r.area = rasterise(d, r.shape)
		}
		if len(r.area.runs) == 0 {
			outside = append(outside, strconv.Quote(r.name))
			swapped = swapped || bound.Intersects(swappedBox)
			continue
		}
		if share := r.area.inside() / (r.area.inside() + r.area.outside); share < 0.95 {
			partly = append(partly, fmt.Sprintf("%q (%.0f%%)", r.name, 100*share))
		}
		if unnamed {
			nameless = append(nameless, strconv.Quote(r.name))
		}
		inside = append(inside, r)
	}
	rr.warnOf("left out, having no area inside the domain", outside)
	rr.warnOf("only partly inside the domain, which lowers their coverage and can keep alerts from firing", partly)
	rr.warnOf("without a name, and so numbered", nameless)
	if len(inside) == 0 && swapped {
		rr.warnings, rr.swapped = append(rr.warnings, swappedAdvice), true
	}
	return inside, nil
}

func outlineCells(shape orb.MultiPolygon) (cells float64) {
	for _, polygon := range shape {
		for _, ring := range polygon {
			for i, p := range ring[1:] {
				cells += (math.Abs(p[0]-ring[i][0]) + math.Abs(p[1]-ring[i][1])) * grid.CellsPerDegree
			}
		}
	}
	return cells
}

// nameApart adds to a repeated name a property that tells its regions apart, or else a number.
func (rr *regionReader) nameApart(regions []*region) {
	byName := map[string][]*region{}
	for _, r := range regions {
		byName[r.name] = append(byName[r.name], r)
	}
	var renamed []string
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		namesakes := byName[name]
		if len(namesakes) == 1 {
			continue
		}
		key, number := distinguishingProperty(namesakes), 0
		for _, r := range namesakes {
			if key != "" {
				r.name = fmt.Sprintf("%s (%s)", name, r.properties[key])
			}
			for byName[r.name] != nil {
				number++
				r.name = fmt.Sprintf("%s (%d)", name, number)
			}
			byName[r.name] = []*region{r}
			renamed = append(renamed, strconv.Quote(r.name))
		}
	}
	rr.warnOf("repeated names are told apart as", renamed)
}

func distinguishingProperty(namesakes []*region) string {
	keys := slices.Sorted(maps.Keys(namesakes[0].properties))
	var preferred []string
	for _, usual := range usualNames {
		if i := slices.IndexFunc(keys, func(key string) bool { return strings.EqualFold(key, usual) }); i >= 0 {
			preferred = append(preferred, keys[i])
		}
	}
	for _, key := range append(preferred, keys...) {
		values := map[string]bool{}
		for _, r := range namesakes {
			if value := r.properties[key]; len(value) <= 60 && influx.CheckName(value) == nil {
				values[value] = true
			}
		}
		if len(values) == len(namesakes) {
			return key
		}
	}
	return ""
}

// outline thins a shape to a thousandth of its size, and at most a fifth of a cell, for a web page.
func outline(shape orb.MultiPolygon) (thinned orb.MultiPolygon) {
	bound := shape.Bound()
	simplifier := simplify.DouglasPeucker(min(grid.StepDeg/5, max(bound.Right()-bound.Left(), bound.Top()-bound.Bottom())/1000))
	for _, polygon := range shape {
		var rings orb.Polygon
		for i, ring := range polygon {
			if ring := simplifier.Ring(ring); len(ring) >= 4 {
				for j, p := range ring {
					ring[j] = orb.Point{round(p[0], 5), round(p[1], 5)}
				}
				rings = append(rings, ring.Clone()) // frees the points that were dropped
			} else if i == 0 {
				break
			}
		}
		if len(rings) > 0 {
			thinned = append(thinned, rings)
		}
	}
	return thinned
}
