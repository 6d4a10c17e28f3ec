// Package atlas has the world's countries, coasts and borders, and chooses the domain for a place.
//
// The outlines are made with Natural Earth (naturalearthdata.com), which is in the public domain; see generate.py.
package atlas

import (
	"bytes"
	"compress/gzip"
	_ "embed"
	"encoding/json"
	"math"
	"slices"
	"sync"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/clip"
	"github.com/paulmach/orb/planar"
)

//go:embed atlas.json.gz
var packed []byte

const unitsPerDegree = 500

// topology holds each line once, however many countries it bounds.
type topology struct {
	Arcs      [][]int32 // steps in longitude and latitude, the first from 0, 0
	Countries []entry
}

type entry struct {
	Codes    []string  // ISO 3166's of three and of two letters; none for a territory that is only drawn
	Names    []string  // the first is shown
	Polygons [][][]int // rings of arcs; ^n is arc n backwards
}

var world = sync.OnceValue(func() *topology {
	var t topology
	r, err := gzip.NewReader(bytes.NewReader(packed))
	if err == nil {
		err = json.NewDecoder(r).Decode(&t)
	}
	if err != nil {
		panic("the embedded atlas is damaged: " + err.Error())
	}
	return &t
})

func (t *topology) arc(reference int) orb.LineString {
	steps := t.Arcs[max(reference, ^reference)]
	line := make(orb.LineString, 0, len(steps)/2)
	var x, y int32
	for step := range slices.Chunk(steps, 2) {
		x, y = x+step[0], y+step[1]
		line = append(line, orb.Point{float64(x) / unitsPerDegree, float64(y) / unitsPerDegree})
	}
	if reference < 0 {
		line.Reverse()
	}
	return line
}

func (t *topology) shape(e entry) (shape orb.MultiPolygon) {
	for _, rings := range e.Polygons {
		var polygon orb.Polygon
		for _, references := range rings {
			var ring orb.Ring
			for _, reference := range references {
				ring = append(ring[:max(len(ring)-1, 0)], t.arc(reference)...)
			}
			unwrap(ring)
			polygon = append(polygon, ring)
		}
		shape = append(shape, polygon)
	}
	return shape
}

// unwrap carries a line that crosses the date line on beyond 180 degrees, and not back round the globe.
func unwrap(line []orb.Point) {
	for i := 1; i < len(line); i++ {
		line[i][0] -= 360 * math.Round((line[i][0]-line[i-1][0])/360)
	}
	if shift := 360 * math.Round(orb.MultiPoint(line).Bound().Center().Lon()/360); shift != 0 {
		for i := range line {
			line[i][0] -= shift
		}
	}
}

// Lines gives the coasts and the land borders within a box.
func Lines(box orb.Bound) (coasts, borders orb.MultiLineString) {
	t := world()
	sides := make([]int, len(t.Arcs))
	for _, e := range t.Countries {
		for _, rings := range e.Polygons {
			for _, reference := range slices.Concat(rings...) {
				sides[max(reference, ^reference)]++
			}
		}
	}
	for n, countries := range sides {
		line := t.arc(n)
		unwrap(line)
		switch {
		case countries == 1:
			coasts = append(coasts, clip.LineString(box, line)...)
		case countries > 1:
			borders = append(borders, clip.LineString(box, line)...)
		}
	}
	return coasts, borders
}

// part is a polygon that is quick to rule out.
type part struct {
	polygon orb.Polygon
	bound   orb.Bound
}

func partsOf(shape orb.MultiPolygon) (parts []part) {
	for _, polygon := range shape {
		parts = append(parts, part{polygon, polygon.Bound()})
	}
	return parts
}

func contains(parts []part, p orb.Point) bool {
	return slices.ContainsFunc(parts, func(c part) bool { return c.bound.Contains(p) && planar.PolygonContains(c.polygon, p) })
}

var land = sync.OnceValue(func() (parts []part) {
	for _, e := range world().Countries {
		parts = append(parts, partsOf(world().shape(e))...)
	}
	return parts
})

// IsLand reports whether a place lies in any country. Lakes do.
func IsLand(latDeg, lonDeg float64) bool { return contains(land(), orb.Point{lonDeg, latDeg}) }
