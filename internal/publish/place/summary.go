package place

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"etd/internal/base/variable"
	"etd/internal/geo/grid"
	"etd/internal/science/drought"
)

// Summary is one place's day. Values has only what is present.
type Summary struct {
	Kind   string             `json:"kind"`
	Name   string             `json:"name"`
	Values map[string]float64 `json:"values"`
}

// Threshold asks for the share of each region where a variable is at or below a value, or at or above it.
type Threshold struct {
	Variable string
	Value    float64
	Above    bool
}

// Key names the share in Summary.Values: share_esi_4w_le_m1p28 is for esi_4w <= -1.28.
func (t Threshold) Key() string {
	comparison := "_le_"
	if t.Above {
		comparison = "_ge_"
	}
	return "share_" + t.Variable + comparison + numberAsWord.Replace(strconv.FormatFloat(t.Value+0, 'f', -1, 64))
}

var numberAsWord = strings.NewReplacer("-", "m", ".", "p")

// CoverageKey names, in Summary.Values, the share of a region that has a value of the variable.
// It is there for et, esi_4w and the variables of thresholds.
func CoverageKey(variableName string) string {
	if variableName == "et" {
		return "coverage"
	}
	return "coverage_" + variableName
}

// ClassKeys name the shares of a region in no drought and in D0 to D4. They add up to 1.
var ClassKeys = [...]string{"share_none", "share_d0", "share_d1", "share_d2", "share_d3", "share_d4"}

// minSeen is the share of an area's land in the domain below which its mean is withheld.
const minSeen = 0.3

const shareDecimals = 4

// OutOfSeason reports whether so much of the place is normally dormant now that it has no class and no alert.
func (s Summary) OutOfSeason() bool { return s.Values[drought.DormantVariable] > 1-minSeen }

// Reader gives a window of one of a day's layers, row by row, with NaN for missing. It may reuse the slice.
type Reader func(name string, window grid.Window) ([]float64, error)

// Summarise gives the day's values of every place that has any, in the order of Places. Land is
// where the layer "quality" is present. Only the windows that hold places are read.
func (s *Set) Summarise(variables []variable.Info, shares []Threshold, read Reader) ([]Summary, error) {
	checked := func(name string, w grid.Window) ([]float64, error) {
		layer, err := read(name, w)
		if err == nil && len(layer) != w.Cells() {
			err = fmt.Errorf("%s: got %d values for %d cells", name, len(layer), w.Cells())
		}
		return layer, err
	}
	summaries := make([]Summary, len(s.places))
	for i, p := range s.places {
		summaries[i] = Summary{Kind: p.Kind, Name: p.Name, Values: map[string]float64{}}
	}
	if err := s.summariseSites(summaries[:len(s.sites)], variables, checked); err != nil {
		return nil, err
	}
	if len(s.areas) > 0 {
		if err := s.summariseAreas(summaries[len(s.sites):], variables, shares, checked); err != nil {
			return nil, err
		}
	}
	return slices.DeleteFunc(summaries, func(s Summary) bool { return len(s.Values) == 0 }), nil
}

// summariseSites reads one window for the sites of each tile.
func (s *Set) summariseSites(summaries []Summary, variables []variable.Info, read Reader) error {
	byTile := map[int][]int{}
	for i, site := range s.sites {
		tile, _ := s.domain.InTile(site.row, site.col)
		byTile[tile] = append(byTile[tile], i)
	}
	for _, tile := range slices.Sorted(maps.Keys(byTile)) {
		var w grid.Window
		for _, i := range byTile[tile] {
			w = widen(w, s.sites[i].row, s.sites[i].col, 1)
		}
		for _, info := range variables {
			layer, err := read(info.Name, w)
			if err != nil {
				return err
			}
			for _, i := range byTile[tile] {
				if v := layer[(s.sites[i].row-w.Row)*w.Cols+s.sites[i].col-w.Col]; !math.IsNaN(v) {
					summaries[i].Values[info.Name] = info.Round(v)
				}
			}
		}
	}
	return nil
}

func widen(w grid.Window, row, col, cols int) grid.Window {
	if w.Rows == 0 {
		return grid.Window{Row: row, Col: col, Rows: 1, Cols: cols}
	}
	top, left := min(w.Row, row), min(w.Col, col)
	return grid.Window{Row: top, Col: left, Rows: max(w.Row+w.Rows, row+1) - top, Cols: max(w.Col+w.Cols, col+cols) - left}
}

func (s *Set) summariseAreas(summaries []Summary, variables []variable.Info, shares []Threshold, read Reader) error {
	var w grid.Window
	for _, a := range s.areas {
		for _, r := range a.runs {
			w = widen(w, int(r.row), int(r.col), int(r.cols))
		}
	}
	quality, err := read("quality", w)
	if err != nil {
		return err
	}
	lands := make([]land, len(s.areas))
	for i, a := range s.areas {
		lands[i] = a.land(w, quality)
		if p := s.places[len(s.sites)+i]; p.Kind == KindRegion || lands[i].weight > 0 {
			summaries[i].Values = map[string]float64{"lat": p.Lat, "lon": p.Lon, CoverageKey("et"): 0}
		}
	}
	// Each weight of a region is summarised as one more area, whose values then join the region's.
	summaries, firstTwin := slices.Clip(summaries), len(summaries)
	for _, a := range s.areas {
		for _, weighted := range a.weighted {
			lands = append(lands, weighted.land(s.domain, w))
			summaries = append(summaries, Summary{Kind: KindRegion, Values: map[string]float64{}})
		}
	}
	inSeason := slices.Clone(lands)
	if slices.ContainsFunc(variables, func(v variable.Info) bool { return v.Name == drought.DormantVariable }) {
		dormant, err := read(drought.DormantVariable, w)
		if err != nil {
			return err
		}
		for i, l := range lands {
			inSeason[i] = l.where(func(cell int32) bool { return dormant[cell] != 1 })
		}
	}
	classed := make([][len(AmountKeys)]float64, len(lands))
	for _, info := range variables {
		if info.Flags != nil {
			continue
		}
		layer, err := read(info.Name, w)
		if err != nil {
			return err
		}
		if info.Name == drought.ClassVariable {
			for i := firstTwin; i < len(lands); i++ {
				classed[i] = inSeason[i].byClass(layer)
			}
		}
		own := slices.DeleteFunc(slices.Clone(shares), func(t Threshold) bool { return t.Variable != info.Name })
		counted := lands
		if drought.IsIndex(info.Name) {
			counted = inSeason
		}
		for i, l := range lands {
			if l.weight == 0 {
				continue
			}
			if info.Name == "et" || info.Name == "esi_4w" || summaries[i].Kind == KindRegion && len(own) > 0 {
				_, seen := l.sum(layer)
				summaries[i].Values[CoverageKey(info.Name)] = round(seen/(l.weight+l.outside), shareDecimals)
			}
			counted[i].summarise(summaries[i], info, own, layer, minSeen*l.weight)
		}
	}
	twin := firstTwin
	for i, a := range s.areas {
		for _, weighted := range a.weighted {
			summaries[twin].addAmounts(lands[twin].weight, inSeason[twin].weight, classed[twin])
			for key, v := range summaries[twin].Values {
				summaries[i].Values[WeightedKey(key, weighted.weight)] = v
			}
			twin++
		}
	}
	return nil
}

// land is the part of an area that is land, as stretches of one window's layers.
type land struct {
	stretches       []stretch
	weight, outside float64
}

type stretch struct {
	from, to int32
	weight   float32
}

func (a area) land(w grid.Window, quality []float64) land {
	whole := land{outside: a.outside}
	for _, r := range a.runs {
		start := (r.row-int32(w.Row))*int32(w.Cols) + r.col - int32(w.Col)
		whole.stretches = append(whole.stretches, stretch{start, start + r.cols, r.weight})
	}
	return whole.where(func(cell int32) bool { return !math.IsNaN(quality[cell]) })
}

func (l land) where(keep func(cell int32) bool) land {
	kept := land{outside: l.outside}
	for _, s := range l.stretches {
		for i := s.from; i < s.to; i++ {
			from := i
			for i < s.to && keep(i) {
				i++
			}
			if i > from {
				kept.stretches = append(kept.stretches, stretch{from, i, s.weight})
				kept.weight += float64(s.weight) * float64(i-from)
			}
		}
	}
	return kept
}

func (l land) summarise(out Summary, info variable.Info, shares []Threshold, layer []float64, leastWeight float64) {
	sum, seen := l.sum(layer)
	if seen < leastWeight {
		return
	}
	isRegion := out.Kind == KindRegion
	// The slack takes up rounding error in values that lie on a threshold.
	slack, infinity := math.Pow10(-info.Decimals-2), math.Inf(1)
	if info.Name != drought.ClassVariable {
		out.Values[info.Name] = round(sum/seen, info.Decimals+1)
	} else {
		worse := 1.0 // the share in this class or a worse one
		for i, weight := range l.byClass(layer) {
			class, share := float64(drought.NoDrought+i), weight/seen
			if worse >= 0.5-1e-9 {
				out.Values[info.Name] = class
			}
			worse -= share
			if isRegion {
				out.Values[ClassKeys[i]] = round(share, shareDecimals)
			}
		}
	}
	for _, t := range shares {
		low, high := -infinity, t.Value+slack
		if t.Above {
			low, high = t.Value-slack, infinity
		}
		if isRegion {
			out.Values[t.Key()] = round(l.within(layer, low, high)/seen, shareDecimals)
		}
	}
}

// sum gives the weighted sum of the values that are present, and their weight.
func (l land) sum(layer []float64) (sum, weight float64) {
	for _, s := range l.stretches {
		total, count := 0.0, 0
		for _, v := range layer[s.from:s.to] {
			if !math.IsNaN(v) {
				total += v
				count++
			}
		}
		sum += total * float64(s.weight)
		weight += float64(count) * float64(s.weight)
	}
	return sum, weight
}

// byClass gives the weight in no drought and in D0 to D4.
func (l land) byClass(classes []float64) (weights [len(ClassKeys)]float64) {
	for i := range weights {
		class := float64(drought.NoDrought + i)
		weights[i] = l.within(classes, class-0.5, class+0.5)
	}
	return weights
}

// within gives the weight of the values from low to high.
func (l land) within(layer []float64, low, high float64) (weight float64) {
	for _, s := range l.stretches {
		count := 0
		for _, v := range layer[s.from:s.to] {
			if v >= low && v <= high {
				count++
			}
		}
		weight += float64(count) * float64(s.weight)
	}
	return weight
}
