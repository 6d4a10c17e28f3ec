package ingest

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
)

// nodeRun is the nodes of an axis that lie around the domain.
type nodeRun struct {
	first, step float64
	source      []int // index in the file of each node; -1 in a gap
}

// nodesAround orders the nodes between two coordinates, and two more on each side, from low to high.
func nodesAround(a *axis, low, high float64) (nodeRun, error) {
	step, middle := math.Abs(a.step), (low+high)/2
	position := map[int]float64{}
	first, last := math.Inf(1), math.Inf(-1)
	for i, v := range a.values {
		if x := middle + a.distance(middle, v); math.Abs(x-middle) <= (high-low)/2+2*step {
			position[i], first, last = x, min(first, x), max(last, x)
		}
	}
	if len(position) == 0 {
		return nodeRun{}, nil
	}
	steps := math.Round((last - first) / step)
	if steps > 4*float64(len(a.values)) {
		return nodeRun{}, errUneven
	}
	if steps > 0 {
		step = (last - first) / steps
	}
	run := nodeRun{first: first, step: step, source: slices.Repeat([]int{-1}, int(steps)+1)}
	for i, x := range position {
		at := (x - first) / step
		if math.Abs(at-math.Round(at)) > 0.1 {
			return nodeRun{}, errUneven
		}
		node := &run.source[int(math.Round(at))]
		*node = max(*node, i) // a global grid may have both 0 and 360
	}
	return run, nil
}

var errUneven = errors.New("its coordinates are not evenly spaced")

func (r nodeRun) extent() (first, count int) {
	first = math.MaxInt
	for _, i := range r.source {
		if i >= 0 {
			first = min(first, i)
		}
	}
	return first, slices.Max(r.source) - first + 1
}

// readLattice reads the nodes of a weather field that lie around the domain. It returns nil if none do.
func readLattice(f field, reader windowReader, domain grid.Domain) (*decoded.Lattice, []float32, error) {
	geo := f.geometry.(*latLon)
	lat, err := nodesAround(&geo.lat, domain.Lat(domain.Rows-1), domain.Lat(0))
	if err != nil {
		return nil, nil, err
	}
	lon, err := nodesAround(&geo.lon, domain.Lon(0), domain.Lon(domain.Cols-1))
	if err != nil || lat.source == nil || lon.source == nil {
		return nil, nil, err
	}
	lattice := &decoded.Lattice{
		NorthDeg: lat.first + lat.step*float64(len(lat.source)-1), WestDeg: lon.first,
		LatStepDeg: lat.step, LonStepDeg: lon.step, Rows: len(lat.source), Cols: len(lon.source),
	}
	var w grid.Window
	w.Row, w.Rows = lat.extent()
	w.Col, w.Cols = lon.extent()
	if max(w.Cells(), lattice.Rows*lattice.Cols) > maxWindowPixels {
		return nil, nil, fmt.Errorf("%s has more than %d nodes around the domain", f.variable, maxWindowPixels)
	}
	stored := make([]float32, w.Cells())
	if err := readWhole(reader, w, stored); err != nil {
		return nil, nil, err
	}
	nodes := make([]float32, 0, lattice.Rows*lattice.Cols)
	for _, row := range slices.Backward(lat.source) {
		for _, col := range lon.source {
			if row < 0 || col < 0 {
				nodes = append(nodes, nan32)
			} else {
				nodes = append(nodes, stored[(row-w.Row)*w.Cols+col-w.Col])
			}
		}
	}
	return lattice, nodes, nil
}
