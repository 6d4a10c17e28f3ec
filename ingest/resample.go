package ingest

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"etd/internal/base/buffer"
	"etd/internal/geo/grid"
)

// maxWindowPixels bounds what is read from a source at once. A tile of a real product needs under 100,000.
const maxWindowPixels = 16 << 20

// gather says which source pixels lie at a list of places.
type gather struct {
	window grid.Window // no cells if the source covers none of them
	index  []int32     // into the window, -1 for a place not covered; nil if the places are the window's own pixels
}

func newGather(geo geometry, lats, lons []float64) (gather, error) {
	rows, cols := make([]int32, len(lats)*len(lons)), make([]int32, len(lats)*len(lons))
	top, left, bottom, right := math.MaxInt, math.MaxInt, -1, -1
	for i := range rows {
		row, col, ok := geo.pixel(lats[i/len(lons)], lons[i%len(lons)])
		rows[i], cols[i] = int32(row), int32(col)
		if !ok {
			rows[i] = -1
			continue
		}
		top, left, bottom, right = min(top, row), min(left, col), max(bottom, row), max(right, col)
	}
	if bottom < 0 {
		return gather{}, nil
	}
	g := gather{window: grid.Window{Row: top, Col: left, Rows: bottom - top + 1, Cols: right - left + 1}, index: rows}
	if g.window.Cells() > maxWindowPixels {
		return gather{}, fmt.Errorf("its pixels are too fine: over %d under one tile; coarsen it first", maxWindowPixels)
	}
	identity := g.window.Cells() == len(rows)
	for i, row := range rows {
		if row >= 0 {
			g.index[i] = (row-int32(top))*int32(g.window.Cols) + cols[i] - int32(left)
		}
		identity = identity && g.index[i] == int32(i)
	}
	if identity {
		g.index = nil
	}
	return g, nil
}

// read fills dst with the values at the places. The scratch space is kept for the next call.
func (g gather) read(r windowReader, dst []float32, scratch *[]float32) (uniform bool, err error) {
	switch {
	case g.window.Cells() == 0:
		dst[0] = nan32
		return true, nil
	case g.index == nil:
		return r.read(g.window, dst)
	}
	source := buffer.Sized(*scratch, g.window.Cells())
	*scratch = source
	uniform, err = r.read(g.window, source)
	if err != nil || (uniform && source[0] != source[0]) {
		dst[0] = nan32
		return true, err
	}
	for i, at := range g.index {
		switch {
		case at < 0:
			dst[i] = nan32
		case uniform:
			dst[i] = source[0]
		default:
			dst[i] = source[at]
		}
	}
	return false, nil
}

// samplePoints spreads perCell points evenly over each of count cells.
func samplePoints(centre func(int) float64, first, count, perCell int) []float64 {
	points := make([]float64, 0, count*perCell)
	for cell := range count {
		for i := range perCell {
			points = append(points, centre(first+cell)+grid.StepDeg*((float64(i)+0.5)/float64(perCell)-0.5))
		}
	}
	return points
}

// gatherCache keeps each tile's nearest pixels for the few geometries that arrive again and again.
type gatherCache struct {
	domain grid.Domain
	mu     sync.Mutex
	recent []cachedGathers
}

type cachedGathers struct {
	geometry string
	tiles    []func() (gather, error)
}

func (c *gatherCache) tiles(geo geometry) []func() (gather, error) {
	const kept = 12 // four regional windows, two disks in two formats, and some to spare
	name := geo.String()
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := slices.IndexFunc(c.recent, func(g cachedGathers) bool { return g.geometry == name }); i >= 0 {
		return c.recent[i].tiles
	}
	tiles := make([]func() (gather, error), c.domain.Tiles())
	for tile := range tiles {
		tiles[tile] = sync.OnceValues(func() (gather, error) {
			w := c.domain.Tile(tile)
			return newGather(geo, samplePoints(c.domain.Lat, w.Row, w.Rows, 1), samplePoints(c.domain.Lon, w.Col, w.Cols, 1))
		})
	}
	c.recent = slices.Insert(c.recent[:min(len(c.recent), kept-1)], 0, cachedGathers{name, tiles})
	return tiles
}

// aggregate reduces a raster of any resolution to a tile. combine gets each cell's samples.
func aggregate(geo geometry, r windowReader, domain grid.Domain, tile int, dst []float32, combine func(samples []float32) float32) error {
	buffer.Fill(dst, nan32)
	return sampleCells(geo, r, domain, domain.Tile(tile), func(cell int, samples []float32) error {
		dst[cell] = combine(samples)
		return nil
	})
}

// sampleCells samples each cell of a window on a square of points about one pixel apart, and visits
// it with those of its samples that have a value, if any have.
func sampleCells(geo geometry, r windowReader, domain grid.Domain, w grid.Window, visit func(cell int, samples []float32) error) error {
	// Two at least, because a raster of the grid's own step may have its corners where cells have their centres.
	const fewestPerSide, mostPerSide = 2, 50
	pixelsPerSide := grid.StepDeg / geo.pixelDeg()
	perSide := int(min(mostPerSide, max(fewestPerSide, math.Ceil(pixelsPerSide-0.01))))
	if !mayCover(geo, domain, w) {
		return nil
	}
	cellsPerRead := int(min(grid.TileSide, max(1, maxWindowPixels/4/(pixelsPerSide*pixelsPerSide))))
	var strip, scratch, samples []float32
	for at, cells := 0, 0; at < w.Cells(); at += cells {
		row, first := at/w.Cols, at%w.Cols
		cells = min(cellsPerRead, w.Cols-first)
		lons := samplePoints(domain.Lon, w.Col+first, cells, perSide)
		strip = buffer.Sized(strip, perSide*len(lons))
		g, err := newGather(geo, samplePoints(domain.Lat, w.Row+row, 1, perSide), lons)
		if err != nil {
			return err
		}
		uniform, err := g.read(r, strip, &scratch)
		if err != nil {
			return err
		}
		if uniform {
			buffer.Fill(strip, strip[0])
		}
		for col := range cells {
			samples = samples[:0]
			for line := range perSide {
				for _, v := range strip[line*len(lons)+col*perSide:][:perSide] {
					if v == v {
						samples = append(samples, v)
					}
				}
			}
			if len(samples) == 0 {
				continue
			}
			if err := visit(at+col, samples); err != nil {
				return err
			}
		}
	}
	return nil
}

// mayCover is a quick look, at half a cell's spacing, that spares the dense sampling of most tiles.
func mayCover(geo geometry, domain grid.Domain, w grid.Window) bool {
	lons := samplePoints(domain.Lon, w.Col, w.Cols, 2)
	for _, lat := range samplePoints(domain.Lat, w.Row, w.Rows, 2) {
		for _, lon := range lons {
			if _, _, ok := geo.pixel(lat, lon); ok {
				return true
			}
		}
	}
	return false
}

// mean is a running one of the samples in a range, which leaves out fill codes that a file does not declare.
type mean struct{ sum, count float64 }

func (m *mean) add(samples []float32, low, high float64) {
	for _, sample := range samples {
		if v := float64(sample); v >= low-1e-6 && v <= high+1e-6 {
			m.sum, m.count = m.sum+v, m.count+1
		}
	}
}

func (m *mean) value() float32 { return float32(m.sum / m.count) }

func meanWithin(low, high float64) func([]float32) float32 {
	return func(samples []float32) float32 {
		var m mean
		m.add(samples, low, high)
		return m.value()
	}
}
