// Package assemble joins a day's decoded files into each cell's input. Where sources overlap, the choice
// among them depends only on what they are, never on when they came.
package assemble

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
)

// layer is one column of one decoded file.
type layer struct {
	*decoded.Layer
	file   *decoded.File
	column int
}

// latticeStep tells one weather model from another. It is in thousandths of a degree.
func (l layer) latticeStep() float64 { return math.Round(l.Lattice.LatStepDeg * 1000) }

// forecastRank puts a reanalysis before a forecast's step 0, and before a forecast that does not name its run.
func (l layer) forecastRank() int {
	if strings.HasSuffix(l.Origin, "forecast") {
		return 1
	}
	return 0
}

// preferred orders layers of one quantity and time, best first.
func preferred(a, b layer) int {
	coarseness := func(l layer) float64 {
		switch {
		case l.Lattice != nil:
			return l.latticeStep()
		case l.Native:
			return 1
		}
		return 0
	}
	return cmp.Or(
		cmp.Compare(a.file.Piece.Digest, b.file.Piece.Digest), // one of many copies stands for a timeless layer, so its dates say nothing
		cmp.Compare(a.LeadSeconds, b.LeadSeconds),             // an analysis before a forecast, a new run before an old
		cmp.Compare(a.forecastRank(), b.forecastRank()),
		cmp.Compare(coarseness(a), coarseness(b)),
		cmp.Compare(b.Issued, a.Issued),
		cmp.Compare(b.file.Piece.ModifiedNs, a.file.Piece.ModifiedNs),
		cmp.Compare(filepath.Base(b.file.Piece.Path), filepath.Base(a.file.Piece.Path)),
	)
}

// Day is the layers that one day draws on. It is safe for concurrent use.
type Day struct {
	domain grid.Domain
	date   calendar.Date
	layers map[product.Quantity][]layer // by time, then preference
}

// NewDay sorts out the layers of the files, which stay the caller's to close.
func NewDay(domain grid.Domain, date calendar.Date, files []*decoded.File) *Day {
	d := &Day{domain: domain, date: date, layers: map[product.Quantity][]layer{}}
	for _, f := range files {
		for i := range f.Layers {
			if l := &f.Layers[i]; l.BearsOn(domain, date) || l.CarriesTo(date) {
				d.layers[l.Quantity] = append(d.layers[l.Quantity], layer{l, f, i})
			}
		}
	}
	for q, layers := range d.layers {
		slices.SortStableFunc(layers, func(a, b layer) int { return cmp.Or(cmp.Compare(a.Time, b.Time), preferred(a, b)) })
		// A reissue replaces its slot outright; it is not patched from the version that it corrects.
		type identity struct {
			time      int64
			stream    decoded.Stream
			footprint string
			levelHPa  int
		}
		seen := map[identity]bool{}
		d.layers[q] = slices.DeleteFunc(layers, func(l layer) bool {
			id := identity{l.Time, l.Stream, l.Footprint, l.LevelHPa}
			replaced := seen[id]
			seen[id] = true
			return replaced
		})
	}
	return d
}

// Sources counts the distinct sources of each quantity at each time, leaving out what is carried. A day made from fewer is poorer.
type Sources map[product.Quantity]map[int64]int

// Sources tells what the day is made from.
func (d *Day) Sources() Sources {
	sources := Sources{}
	for q, layers := range d.layers {
		for _, l := range layers {
			if !q.Traits().Companion && !l.CarriesTo(d.date) {
				sources.add(l.Stamp)
			}
		}
	}
	return sources
}

// Count is the number of layers.
func (s Sources) Count() int { return Sources(nil).Lacks(s) }

// Lacks counts the layers of earlier that s no longer has.
func (s Sources) Lacks(earlier Sources) (count int) {
	for q, times := range earlier {
		for t, n := range times {
			count += max(0, n-s[q][t])
		}
	}
	return count
}

// With returns the sources, and one more for each stamp of some pieces.
func (s Sources) With(pieces []decoded.Piece) Sources {
	all := Sources{}
	for q, times := range s {
		all[q] = maps.Clone(times)
	}
	for _, p := range pieces {
		for _, stamp := range p.Stamps {
			all.add(stamp)
		}
	}
	return all
}

func (s Sources) add(stamp decoded.Stamp) {
	if s[stamp.Quantity] == nil {
		s[stamp.Quantity] = map[int64]int{}
	}
	s[stamp.Quantity][stamp.Time]++
}

// OnlyWeather reports whether nothing but weather reaches the domain.
func (s Sources) OnlyWeather() bool {
	for q := range s {
		if q.Traits().Pace != product.Modelled {
			return false
		}
	}
	return true
}

// Simulated reports whether any of the day's temperatures were made up by the demo.
func (d *Day) Simulated() bool {
	return slices.ContainsFunc(d.layers[product.LST], func(l layer) bool { return l.Simulated })
}

// Instruments names the streams that gave the day's temperatures and shortwave.
func (d *Day) Instruments() []string {
	names := map[string]bool{}
	for _, q := range []product.Quantity{product.LST, product.Shortwave} {
		for _, l := range d.layers[q] {
			names[fmt.Sprintf("%d-minute %s from %g E", l.Stream.StepMinutes, q, l.Stream.SatelliteLonDeg)] = true
		}
	}
	return slices.Sorted(maps.Keys(names))
}

// Origins names, for each quantity that is traced, the source of most of the day's layers, or of the newest.
func (d *Day) Origins() map[product.Quantity]string {
	origins := map[product.Quantity]string{}
	for q, layers := range d.layers {
		counts, best := map[string]int{}, ""
		for i, l := range layers {
			if i > 0 && l.Time == layers[i-1].Time {
				continue // only the preferred one is used
			}
			counts[l.Origin]++
			if counts[l.Origin] >= counts[best] || q.Traits().Pace == product.Dated {
				best = l.Origin
			}
		}
		if q.Traits().Traced && best != "" {
			origins[q] = best
		}
	}
	return origins
}

// overlay fills what dst lacks from a layer's tile.
func overlay(l layer, tile int, dst, scratch []int16) error {
	found, err := l.file.Int16(tile, l.column, scratch)
	if found {
		for i, code := range dst {
			if code == decoded.Missing {
				dst[i] = scratch[i]
			}
		}
	}
	return err
}

// floorDiv takes a b above zero.
func floorDiv(a, b int64) int64 {
	if a < 0 {
		a -= b - 1
	}
	return a / b
}
