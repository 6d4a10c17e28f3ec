package shapefile

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
)

const (
	headerBytes       = 100
	recordHeaderBytes = 8
	maxFeatures       = 1 << 20
)

var (
	little = binary.LittleEndian

	errCutShort = errors.New("the .shp is cut short or damaged; copy it again")
)

// isPolygon knows the plain type, and those with heights and with measures, which follow the points.
func isPolygon(shapeType uint32) bool { return shapeType == 5 || shapeType == 15 || shapeType == 25 }

// lengthBytes reads a length or an offset, which the format counts in 16-bit words.
func lengthBytes(b []byte) int64 { return 2 * int64(binary.BigEndian.Uint32(b)) }

// shapeRecords goes by the index if there is one: editing can leave records out of order, with dead ones between.
func shapeRecords(shp, shx []byte) (records [][]byte, err error) {
	if len(shp) < headerBytes || !bytes.HasPrefix(shp, []byte(shapeMagic)) {
		return nil, errCutShort
	}
	size, taken := int64(len(shp)), int64(0)
	take := func(at int64) (next int64, err error) {
		if at < headerBytes || at+recordHeaderBytes > size {
			return 0, errCutShort
		}
		next = at + recordHeaderBytes + lengthBytes(shp[at+4:])
		taken += next - at
		if next > size || taken > size {
			return 0, errCutShort
		}
		if len(records) == maxFeatures {
			return 0, fmt.Errorf("it has over %d features", maxFeatures)
		}
		records = append(records, shp[at+recordHeaderBytes:next])
		return next, nil
	}
	if len(shx) >= headerBytes {
		for entries := shx[headerBytes:]; len(entries) >= 8 && err == nil; entries = entries[8:] {
			_, err = take(lengthBytes(entries))
		}
		return records, err
	}
	for at := int64(headerBytes); at < lengthBytes(shp[24:]) && err == nil; {
		at, err = take(at)
	}
	return records, err
}

// parseRings gives a record's rings, closed and in degrees.
func parseRings(record []byte, s system) (rings []orb.Ring, err error) {
	const countsAt, startsAt = 36, 44
	if len(record) < 4 || !isPolygon(little.Uint32(record)) {
		return nil, nil
	}
	if len(record) < startsAt {
		return nil, errCutShort
	}
	count, points := int64(little.Uint32(record[countsAt:])), int64(little.Uint32(record[countsAt+4:]))
	pointsAt := startsAt + 4*count
	if pointsAt+16*points > int64(len(record)) {
		return nil, errCutShort
	}
	for i := range count {
		first, end := int64(little.Uint32(record[startsAt+4*i:])), points
		if i+1 < count {
			end = int64(little.Uint32(record[startsAt+4*i+4:]))
		}
		if first > end || end > points {
			return nil, errCutShort
		}
		if end-first < 3 {
			continue
		}
		ring := make(orb.Ring, 0, end-first+1)
		for xy := range slices.Chunk(record[pointsAt+16*first:pointsAt+16*end], 16) {
			p, err := s.degrees(math.Float64frombits(little.Uint64(xy)), math.Float64frombits(little.Uint64(xy[8:])))
			if err != nil {
				return nil, err
			}
			ring = append(ring, p)
		}
		if ring[0] != ring[len(ring)-1] {
			ring = append(ring, ring[0])
		}
		rings = append(rings, ring)
	}
	return rings, nil
}

// nester puts holes in their polygons, and bounds the work of that over a file.
type nester struct{ steps int64 }

type placedRing struct {
	orb.Ring
	area    float64 // signed by the winding
	bound   orb.Bound
	polygon int // -1 for a hole
}

// nest takes a ring inside an outer one for a hole, however it winds, since programs break that rule.
// Among a multitude of islands only those wound against the largest are tried.
func (n *nester) nest(rings []orb.Ring) (shape orb.MultiPolygon, err error) {
	const few, mostSteps = 100, 2e9
	placed := make([]placedRing, len(rings))
	for i, ring := range rings {
		placed[i] = placedRing{Ring: ring, area: math.Abs(planar.Area(ring)) * float64(ring.Orientation()), bound: ring.Bound(), polygon: -1}
	}
	slices.SortStableFunc(placed, func(a, b placedRing) int { return cmp.Compare(math.Abs(b.area), math.Abs(a.area)) })
	for i, r := range placed {
		around := -1
		if len(placed) <= few || r.area*placed[0].area < 0 {
			around = n.polygonAround(r, placed[:i])
		}
		if n.steps > mostSteps {
			return nil, errors.New("it has too many holes; simplify it")
		}
		if around >= 0 {
			shape[around] = append(shape[around], r.Ring)
			continue
		}
		placed[i].polygon = len(shape)
		shape = append(shape, orb.Polygon{r.Ring})
	}
	return shape, nil
}

// polygonAround finds the smallest ring that holds r. It gives -1 if there is none, or if that is a hole.
func (n *nester) polygonAround(r placedRing, larger []placedRing) int {
	const probes = 8 // one would not do, since rings may touch
	n.steps += int64(len(larger))
	for _, outer := range slices.Backward(larger) {
		inside := outer.bound.Contains(r.bound.Min) && outer.bound.Contains(r.bound.Max)
		for i := 0; inside && i < probes; i++ {
			n.steps += int64(len(outer.Ring))
			inside = planar.RingContains(outer.Ring, r.Ring[i*len(r.Ring)/probes])
		}
		if inside {
			return outer.polygon
		}
	}
	return -1
}
