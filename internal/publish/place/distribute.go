package place

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"etd/internal/geo/grid"
)

// RegionAmounts is where in one region a weight lies.
type RegionAmounts struct {
	Known   float64   `json:"known"`   // the share of the region's area for which the raster tells
	Cells   []int32   `json:"cells"`   // indices in the domain
	Amounts []float32 `json:"amounts"` // the hectares or people in the region's part of each of those cells
}

// minKnown leaves room for a raster whose coasts and borders are not quite the regions'. Below it a region gets no
// weighted value, since the rest of it might hold most of the weight.
const minKnown = 0.95

// total is 0 for what rounds to no hectare or person.
func (r RegionAmounts) total() (total float64, known bool) {
	for _, amount := range r.Amounts {
		total += float64(amount)
	}
	if total < 0.5 {
		total = 0
	}
	return total, r.Known >= minKnown
}

// AmountReader gives, for each of the grid.PartsPerSide squared parts of the cells of a window, row by row, the
// hectares or people in it and the share of it where they are known. It may reuse the slices.
type AmountReader func(window grid.Window) (amount, known []float32, err error)

// Distribute finds how much of a weight each region has in each cell, one tile at a time. It follows borders
// through the cells, so that a town on a coast or a border counts for the region it is in.
func (s *Set) Distribute(read AmountReader) ([]RegionAmounts, error) {
	regions, err := s.rereadRegions()
	if err != nil {
		return nil, err
	}
	all := make([]RegionAmounts, len(regions))
	for tile := range s.domain.Tiles() {
		var w grid.Window
		var present []int
		for i, r := range regions {
			if own := r.area.within(s.domain.Tile(tile)); own.Cells() > 0 {
				w, present = widen(widen(w, own.Row, own.Col, own.Cols), own.Row+own.Rows-1, own.Col, own.Cols), append(present, i)
			}
		}
		if len(present) == 0 {
			continue
		}
		amount, known, err := read(w)
		if err != nil {
			return nil, err
		}
		for _, i := range present {
			all[i].gather(s.domain, regions[i], w, amount, known)
		}
	}
	return all, nil
}

// rereadRegions gives the whole shapes, which are too large to keep.
func (s *Set) rereadRegions() ([]*region, error) {
	regions, _, err := readRegions(s.domain, s.regionSettings)
	if err == nil && !slices.EqualFunc(regions, s.regions(), func(r *region, p Place) bool { return r.name == p.Name }) {
		err = errors.New("the regions changed while they were being read; try again")
	}
	return regions, err
}

// regions is the stretch of places that have the first areas.
func (s *Set) regions() []Place {
	rest := s.places[len(s.sites):]
	if firstCell := slices.IndexFunc(rest, func(p Place) bool { return p.Kind == KindCell }); firstCell >= 0 {
		return rest[:firstCell]
	}
	return rest
}

// within is the least window that holds the area's cells in another.
func (a area) within(outer grid.Window) (w grid.Window) {
	for _, r := range a.runs {
		if shared := outer.Intersect(grid.Window{Row: int(r.row), Col: int(r.col), Rows: 1, Cols: int(r.cols)}); shared.Cells() > 0 {
			w = widen(w, shared.Row, shared.Col, shared.Cols)
		}
	}
	return w
}

// gather adds the parts of a window that lie in the region.
func (r *RegionAmounts) gather(d grid.Domain, of *region, w grid.Window, amount, known []float32) {
	const side = grid.PartsPerSide
	byCell, wholeArea := make([]float64, w.Cells()), side*side*(of.area.inside()+of.area.outside)
	parts := grid.Window{Row: w.Row * side, Col: w.Col * side, Rows: w.Rows * side, Cols: w.Cols * side}
	sweepShape(d, side, of.shape, func(row, from, to int32, cover float64) {
		stretch := parts.Intersect(grid.Window{Row: int(row), Col: int(from), Rows: 1, Cols: int(to - from)})
		y, knownParts := int(row)-parts.Row, 0.0
		for x := stretch.Col - parts.Col; x < stretch.Col-parts.Col+stretch.Cols; x++ {
			byCell[y/side*w.Cols+x/side] += cover * float64(amount[y*parts.Cols+x])
			knownParts += float64(known[y*parts.Cols+x])
		}
		r.Known += knownParts * cover * math.Cos(d.Lat(int(row)/side)*math.Pi/180) / wholeArea
	})
	const decimals = 3 // less is what rounding errors spill from the next cell
	for i, sum := range byCell {
		if kept := round(sum, decimals); kept > 0 {
			r.Cells, r.Amounts = append(r.Cells, int32((w.Row+i/w.Cols)*d.Cols+w.Col+i%w.Cols)), append(r.Amounts, float32(kept))
		}
	}
}

// With gives a set that is also summarised by a weight. amounts are from Distribute, or nil while they are unknown.
func (s *Set) With(weight Weight, amounts []RegionAmounts) (set *Set, warnings []string) {
	set = new(*s)
	set.places, set.areas, set.weights = slices.Clone(s.places), slices.Clone(s.areas), append(slices.Clip(s.weights), weight)
	var unknown, empty []string
	regions := set.regions()
	for i, own := range amounts {
		p, a := &regions[i], &set.areas[i]
		total, known := own.total()
		if !known {
			unknown = append(unknown, fmt.Sprintf("%q (%.0f%%)", p.Name, math.Floor(100*own.Known+1e-3)))
			continue
		}
		if total == 0 {
			empty = append(empty, strconv.Quote(p.Name))
		}
		totals := map[string]float64{weight.Name: math.Round(total)}
		maps.Copy(totals, p.Totals)
		p.Totals, a.weighted = totals, append(slices.Clip(a.weighted), weightedArea{weight.Name, own})
	}
	if len(unknown) > 0 {
		warnings = append(warnings, fmt.Sprintf("weight %q is known for under %.0f%% of these regions, which get no values or alerts by it: %s; "+
			"widen the raster or the domain, or set nodata_is_zero = true if pixels without a value hold none", weight.Name, 100*minKnown, some(unknown)))
	}
	if len(empty) > 0 {
		warnings = append(warnings, fmt.Sprintf("weight %q: these regions have none, and so get no alerts by it: %s", weight.Name, some(empty)))
	}
	set.amountsOverlap, set.fingerprint = set.regionsOverlap(), set.hash()
	return set, warnings
}

// weightedArea is a region's share of a weight that is known there.
type weightedArea struct {
	weight string
	RegionAmounts
}

// land keeps the cells that the satellite takes for sea: those who live there are unseen, and not absent.
func (a weightedArea) land(d grid.Domain, w grid.Window) (l land) {
	l.weight, _ = a.total()
	for i, cell := range a.Cells {
		at := (cell/int32(d.Cols)-int32(w.Row))*int32(w.Cols) + cell%int32(d.Cols) - int32(w.Col)
		l.stretches = append(l.stretches, stretch{at, at + 1, a.Amounts[i]})
	}
	return l
}
