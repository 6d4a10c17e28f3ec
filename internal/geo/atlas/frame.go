package atlas

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"github.com/paulmach/orb/simplify"

	"etd/internal/geo/grid"
)

const (
	nearDeg = 3
	// smallSquareDeg is a box so cheap to fetch that nothing need be left out of it.
	smallSquareDeg = 30
	mostLeftOut    = 0.05 // of the area
	// usableZenithDeg is where a pixel has grown to four times its area, and retrievals give out.
	usableZenithDeg = 75
)

var satellites = []grid.Satellite{grid.Meteosat(0), grid.Meteosat(45.5)}

// ErrUnseen is the error of Frame for a place on the far side of the Earth.
var ErrUnseen = errors.New("is outside the view of the Meteosat satellites, which see Africa, Europe, western and southern Asia, and eastern South America")

// WithoutFarIslands divides a shape into its main parts, and the small ones that lie far from those.
func WithoutFarIslands(shape orb.MultiPolygon) (main, far orb.MultiPolygon) {
	type sized struct {
		part
		area float64
	}
	var rest []sized
	var total float64
	for _, p := range partsOf(shape) {
		area := math.Abs(planar.Area(p.polygon)) * math.Cos(p.bound.Center().Lat()*math.Pi/180)
		rest, total = append(rest, sized{p, area}), total+area
	}
	slices.SortStableFunc(rest, func(a, b sized) int { return cmp.Compare(b.area, a.area) })
	var box orb.Bound
	for left, grown := total, true; grown; {
		grown = false
		var waiting []sized
		for _, p := range rest {
			if main == nil {
				box = p.bound
			}
			wider := box.Union(p.bound)
			small := (wider.Right()-wider.Left())*(wider.Top()-wider.Bottom()) <= smallSquareDeg
			if small || box.Pad(nearDeg).Intersects(p.bound) {
				main, box, left, grown = append(main, p.polygon), wider, left-p.area, true
			} else {
				waiting = append(waiting, p)
			}
		}
		rest = waiting
		if !grown && len(rest) > 0 && left > mostLeftOut*total {
			box, grown = box.Union(rest[0].bound), true
		}
	}
	for _, p := range rest {
		far = append(far, p.polygon)
	}
	return main, far
}

func isSeen(p orb.Point) bool {
	return slices.ContainsFunc(satellites, func(s grid.Satellite) bool { return s.Parallel(p.Lat()).View(p.Lon()).ZenithDeg < usableZenithDeg })
}

// Frame gives the domain around what the satellites see of a shape, and about what share of it that is.
func Frame(shape orb.MultiPolygon) (domain grid.Domain, seenShare float64, err error) {
	var seen orb.MultiPoint
	whole := true
	for _, polygon := range shape {
		for _, p := range polygon[0] {
			if isSeen(p) {
				seen = append(seen, p)
			} else {
				whole = false
			}
		}
	}
	seenShare = 1
	if !whole {
		var inner orb.MultiPoint
		inner, seenShare = seenWithin(shape)
		seen = append(seen, inner...)
	}
	if len(seen) == 0 {
		return grid.Domain{}, 0, ErrUnseen
	}
	box := seen.Bound().Pad(grid.StepDeg) // so that the cells on its edge are whole
	domain, err = grid.NewDomain(box.Left(), box.Bottom(), box.Right(), box.Top())
	return domain, seenShare, err
}

// seenWithin samples the inside of a shape, which the edge of the view may cross between its corners.
func seenWithin(shape orb.MultiPolygon) (seen orb.MultiPoint, share float64) {
	const side = 80
	box := shape.Bound()
	parts := partsOf(simplify.DouglasPeucker((box.Top() - box.Bottom()) / side / 4).MultiPolygon(shape.Clone()))
	var all, inView float64
	for row := range side {
		lat := box.Bottom() + (box.Top()-box.Bottom())*(float64(row)+0.5)/side
		weight := math.Cos(lat * math.Pi / 180)
		for col := range side {
			p := orb.Point{box.Left() + (box.Right()-box.Left())*(float64(col)+0.5)/side, lat}
			if !contains(parts, p) {
				continue
			}
			all += weight
			if isSeen(p) {
				seen, inView = append(seen, p), inView+weight
			}
		}
	}
	return seen, inView / max(all, 1e-9)
}
