package assemble

import (
	"cmp"
	"math"
	"slices"

	"etd/internal/base/buffer"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
)

// latest is the newest value of a dated quantity in each cell of the tile in hand.
type latest struct {
	layers  []layer // newest first
	perUnit float64
	screen  bool // for cloud dips
	codes   []int16
	from    []*decoded.Layer // where each code came from
}

func newLatest(d *Day, q decoded.Quantity) latest {
	layers := slices.Clone(d.layers[q])
	slices.SortStableFunc(layers, func(a, b layer) int { return cmp.Compare(b.Time, a.Time) })
	return latest{layers: layers, perUnit: q.Traits().PerUnit, screen: q.Traits().ValidDays == decoded.LongestValidDays}
}

// dipShare is the fall from one MODIS composite to the next that is put down to cloud.
const dipShare = 0.75

// load takes, for each cell, the newest value, and among those of one date the smallest view angle.
//
// Cloud only ever lowers a MODIS composite. Sun et al. (2013, section 3.3) remove such dips with a
// spline through later composites too, which a live service lacks; here a sharp fall is not believed
// until the next composite confirms it.
func (v *latest) load(domain grid.Domain, tile int, scratch []int16) error {
	if len(v.layers) == 0 {
		return nil
	}
	w := domain.Tile(tile)
	v.codes, v.from = buffer.Sized(v.codes, len(scratch)), buffer.Sized(v.from, len(scratch))
	buffer.Fill(v.codes, decoded.Missing)
	clear(v.from)
	open := len(scratch)
	for n, l := range v.layers {
		if open == 0 && l.Time != v.layers[n-1].Time {
			break
		}
		found, err := l.file.Int16(tile, l.column, scratch)
		if err != nil {
			return err
		}
		for i := 0; found && i < len(scratch); i++ {
			switch code, holder := scratch[i], v.from[i]; {
			case code <= decoded.Cloud:
			case v.codes[i] == decoded.Missing:
				if v.codes[i], v.from[i] = code, l.Layer; !v.screen {
					open--
				}
			case holder == nil: // already screened
			case holder.Time == l.Time:
				lonDeg := domain.Lon(w.Col + i%w.Cols)
				if math.Abs(lonDeg-l.Stream.SatelliteLonDeg) < math.Abs(lonDeg-holder.Stream.SatelliteLonDeg) {
					v.codes[i], v.from[i] = code, l.Layer
				}
			case v.screen:
				if code > 0 && float64(v.codes[i]) < dipShare*float64(code) {
					v.codes[i] = code
				}
				v.from[i] = nil
				open--
			}
		}
	}
	return nil
}

func (v *latest) code(cell int) int16 {
	if len(v.layers) == 0 {
		return decoded.Missing
	}
	return v.codes[cell]
}

func (v *latest) value(cell int) float64 {
	if code := v.code(cell); code != decoded.Missing {
		return float64(code) / v.perUnit
	}
	return math.NaN()
}
