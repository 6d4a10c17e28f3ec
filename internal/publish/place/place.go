package place

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"

	"etd/internal/geo/grid"
	"etd/internal/publish/influx"
)

// The kinds of place.
const (
	KindSite   = "site"
	KindRegion = "region"
	KindCell   = "cell"
)

// Site is one [[sites]] table of the settings.
type Site struct {
	Name string  `toml:"name"`
	Lat  float64 `toml:"lat"`
	Lon  float64 `toml:"lon"`
}

// RegionSettings is the [regions] table of the settings. Without a File or a Country there are no regions.
type RegionSettings struct {
	File         string `toml:"file"`
	NameProperty string `toml:"name_property"`
	Layer        string `toml:"layer"`   // of a zip file with several shapefiles
	Country      string `toml:"country"` // in place of a File
}

// Place is a site, region or lattice cell. Kind and Name together are unique.
type Place struct {
	Kind, Name string
	Lat, Lon   float64          // a region's is the centroid of its part in the domain
	Outline    orb.MultiPolygon // regions only; simplified for display
	// Totals has a region's hectares or people by the name of the weight, where they are known.
	Totals map[string]float64
}

// Set holds the places of one domain. It never changes, so goroutines may share it.
type Set struct {
	domain         grid.Domain
	places         []Place // sites, then regions, then cells
	sites          []siteCell
	areas          []area // of places[len(sites):]
	weights        []Weight
	amountsOverlap bool
	regionSettings RegionSettings
	fingerprint    string
	noRegions      error
}

type siteCell struct{ row, col int }

// Series that InfluxDB 1.8 and 2.x carry with ease, each having some 50 fields, and their default limit.
const (
	comfortableSeries = 20_000
	maxSeries         = 1_000_000
)

// New reads and checks the places. A latticeDeg of 0 means no lattice.
func New(domain grid.Domain, sites []Site, regions RegionSettings, latticeDeg float64) (set *Set, warnings []string, err error) {
	set = &Set{domain: domain}
	if err := set.addSites(sites); err != nil {
		return nil, nil, err
	}
	if regions.File != "" || regions.Country != "" {
		warnings, err = set.addRegions(regions)
		if err != nil {
			return nil, nil, err
		}
	}
	if latticeDeg != 0 {
		if err := set.addLattice(latticeDeg); err != nil {
			return nil, nil, err
		}
	}
	if n := len(set.places); n > comfortableSeries {
		warnings = append(warnings, fmt.Sprintf("the sites, regions and lattice make up to %d series (sea is left out); "+
			"InfluxDB slows above about %d, and 1.8 refuses more than 100000 names: use a coarser lattice or fewer regions", n, comfortableSeries))
	}
	set.fingerprint = set.hash()
	return set, warnings, nil
}

func (s *Set) addSites(sites []Site) error {
	seen := map[string]bool{}
	for i, site := range sites {
		if err := influx.CheckName(site.Name); err != nil {
			return fmt.Errorf("site %d: the name %q %w; give it another", i+1, site.Name, err)
		}
		if seen[site.Name] {
			return fmt.Errorf("two sites are named %q; give each its own name", site.Name)
		}
		seen[site.Name] = true
		row, col, inside := s.domain.Locate(site.Lat, site.Lon)
		if !inside {
			advice := "move it or widen [domain]"
			if _, _, swapped := s.domain.Locate(site.Lon, site.Lat); swapped {
				advice = "lat and lon seem to be swapped"
			}
			return fmt.Errorf("site %q (lat %g, lon %g) is outside the domain (%v); %s", site.Name, site.Lat, site.Lon, s.domain, advice)
		}
		s.places = append(s.places, Place{Kind: KindSite, Name: site.Name, Lat: site.Lat, Lon: site.Lon})
		s.sites = append(s.sites, siteCell{row, col})
	}
	return nil
}

// addLattice adds the squares, with edges on multiples of sideDeg, that span the domain's cell centres.
func (s *Set) addLattice(sideDeg float64) error {
	if !(sideDeg >= grid.StepDeg && sideDeg <= 30) {
		return fmt.Errorf("a lattice of %g degrees is not within %g to 30; 0 turns it off", sideDeg, grid.StepDeg)
	}
	span := func(lowDeg, highDeg float64) (first, end float64) {
		first = math.Floor(lowDeg/sideDeg + 1e-9)
		return first, max(first+1, math.Ceil(highDeg/sideDeg-1e-9))
	}
	south, north := span(s.domain.Lat(s.domain.Rows-1), s.domain.Lat(0))
	west, east := span(s.domain.Lon(0), s.domain.Lon(s.domain.Cols-1))
	if n := (north - south) * (east - west); n > maxSeries {
		return fmt.Errorf("a lattice of %g degrees has %.0f cells here, more series than InfluxDB takes; make it coarser", sideDeg, n)
	}
	for y := north - 1; y >= south; y-- {
		for x := west; x < east; x++ {
			square := orb.Bound{Min: orb.Point{x * sideDeg, y * sideDeg}, Max: orb.Point{(x + 1) * sideDeg, (y + 1) * sideDeg}}
			a := rasterise(s.domain, orb.MultiPolygon{square.ToPolygon()})
			a.outside = 0
			lat, lon := round((y+0.5)*sideDeg, 4), round((x+0.5)*sideDeg, 4)
			name := degrees(lat, "N", "S") + "_" + degrees(lon, "E", "W")
			s.places = append(s.places, Place{Kind: KindCell, Name: name, Lat: lat, Lon: lon})
			s.areas = append(s.areas, a)
		}
	}
	return nil
}

func degrees(deg float64, positive, negative string) string {
	if deg < 0 {
		return fmt.Sprintf("%g%s", -deg, negative)
	}
	return fmt.Sprintf("%g%s", deg, positive)
}

func round(v float64, decimals int) float64 {
	scale := math.Pow10(decimals)
	return math.Round(v*scale)/scale + 0
}

// Places lists the sites, regions and lattice cells, in that order. Do not change it.
func (s *Set) Places() []Place { return s.places }

// Fingerprint changes when a summary could: with any name, position, outline or weight, or the domain.
func (s *Set) Fingerprint() string { return s.fingerprint }

func (s *Set) hash() string {
	h := sha256.New()
	fmt.Fprintln(h, s.domain, s.sites)
	for _, p := range s.places {
		fmt.Fprintf(h, "%s %q\n", p.Kind, p.Name)
	}
	for i, a := range s.areas {
		if s.places[len(s.sites)+i].Kind == KindRegion { // a cell's name fixes its area
			fmt.Fprintf(h, "%.6g\n", a.outside)
			for _, r := range a.runs {
				fmt.Fprintf(h, "%d %d %d %.5f\n", r.row, r.col, r.cols, r.weight)
			}
			for _, w := range a.weighted {
				fmt.Fprintln(h, w.weight, len(w.Cells))
				_ = errors.Join(binary.Write(h, binary.BigEndian, w.Cells), binary.Write(h, binary.BigEndian, w.Amounts)) // a hash cannot fail
			}
		}
	}
	return hex.EncodeToString(h.Sum(nil)[:8])
}

// GeoJSON gives the sites as points and the regions as outlines, with the properties kind, name, lat and lon.
func (s *Set) GeoJSON() ([]byte, error) {
	collection := geojson.NewFeatureCollection()
	for _, p := range s.places {
		if p.Kind == KindCell {
			break
		}
		feature := geojson.NewFeature(orb.Point{p.Lon, p.Lat})
		if len(p.Outline) > 0 {
			feature.Geometry = p.Outline
		}
		feature.Properties = geojson.Properties{"kind": p.Kind, "name": p.Name, "lat": p.Lat, "lon": p.Lon}
		collection.Append(feature)
	}
	return collection.MarshalJSON()
}

// some lists the first few items of many.
func some(items []string) string {
	const shown = 8
	if len(items) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:shown], ", "), len(items)-shown)
	}
	return strings.Join(items, ", ")
}
