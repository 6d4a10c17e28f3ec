package assemble

import (
	"cmp"
	"math"
	"slices"

	"etd/internal/base/buffer"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
	"etd/internal/science/cell"
	"etd/internal/science/physics"
)

// latest is the newest value of a dated quantity in each cell of the tile in hand.
type latest struct {
	layers  []layer // newest first
	perUnit float64
	screen  bool // for cloud dips
	codes   []int16
	from    []*decoded.Layer // where each code came from
}

// newLatest takes either the layers that are fresh on the day, or those that are carried to it.
func newLatest(d *Day, q product.Quantity, carried bool) *latest {
	layers := slices.DeleteFunc(slices.Clone(d.layers[q]), func(l layer) bool { return l.CarriesTo(d.date) != carried })
	slices.SortStableFunc(layers, func(a, b layer) int { return cmp.Compare(b.Time, a.Time) })
	return &latest{layers: layers, perUnit: q.Traits().PerUnit, screen: q.Traits().Composite != nil}
}

// surface is the latest of every dated quantity.
type surface struct {
	all map[product.Quantity]*latest
	// These are looked up once, since they are read for every cell.
	albedo, emissivity, lai, fvc, fapar, modisNDVI, modisLAI, modisFPAR *latest
}

func newSurface(d *Day, carried bool) surface {
	all := map[product.Quantity]*latest{}
	for _, q := range product.Quantities(func(t *product.Traits) bool { return t.Pace == product.Dated }) {
		all[q] = newLatest(d, q, carried)
	}
	return surface{
		all: all, albedo: all[product.Albedo], emissivity: all[product.Emissivity],
		lai: all[product.LAI], fvc: all[product.FVC], fapar: all[product.FAPAR],
		modisNDVI: all[product.ModisNDVI], modisLAI: all[product.ModisLAI], modisFPAR: all[product.ModisFPAR],
	}
}

func (s *surface) load(domain grid.Domain, tile int, scratch []int16) error {
	for _, v := range s.all {
		if err := v.load(domain, tile, scratch); err != nil {
			return err
		}
	}
	return nil
}

// vegetation fills in a cell's, and reports whether there is any.
func (s *surface) vegetation(i int, in *cell.Input) (found bool) {
	in.LAI, in.FAPAR = physics.Or(s.lai.value(i), s.modisLAI.value(i)), physics.Or(s.fapar.value(i), s.modisFPAR.value(i))
	in.FVC, in.NDVI = s.fvc.value(i), s.modisNDVI.value(i)
	return !math.IsNaN(in.LAI) || !math.IsNaN(in.FAPAR) || !math.IsNaN(in.FVC) || !math.IsNaN(in.NDVI)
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
				v.codes[i], v.from[i] = code, l.Layer
				if !v.screen {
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
