package ingest

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"etd/internal/base/buffer"
	"etd/internal/base/parallel"
	"etd/internal/format/tilefile"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
)

// layerWriter stores one field as one column of a decoded file.
type layerWriter struct {
	*Decoder
	field  field
	traits *product.Traits
	out    *tilefile.Writer
	column int

	covers            atomic.Bool
	good, implausible atomic.Int64
}

func (w *layerWriter) write(ctx context.Context, workers int) (err error) {
	if w.traits.Pace == product.Modelled || w.traits.Pace == product.Accumulated {
		err = w.writeLattice()
	} else {
		err = w.writeTiles(ctx, workers)
	}
	return cmp.Or(err, w.plausible())
}

func (w *layerWriter) plausible() error {
	if w.implausible.Load() <= w.good.Load() || w.traits.Companion {
		return nil
	}
	return fmt.Errorf("most values of %s lie outside %g to %g %s, so its scale or units must be wrong",
		w.field.variable, w.traits.Min, w.traits.Max, w.traits.Units)
}

func (w *layerWriter) writeLattice() error {
	reader := w.field.newReader()
	defer reader.close()
	lattice, nodes, err := readLattice(w.field, reader, w.domain)
	if lattice == nil {
		return err
	}
	w.field.Lattice = lattice
	w.covers.Store(true)
	all := make([]int16, len(nodes))
	w.encode(nodes, all)
	var codes []int16
	for tile := range w.domain.Tiles() {
		around := lattice.Around(w.domain, tile)
		codes = codes[:0]
		if around.Cells() == 0 {
			continue
		}
		for row := range around.Rows {
			codes = append(codes, all[(around.Row+row)*lattice.Cols+around.Col:][:around.Cols]...)
		}
		if err := w.put(tile, codes); err != nil {
			return err
		}
	}
	return nil
}

// writeTiles gives each worker whole rows of tiles, so that a chunk under two tiles is inflated once.
func (w *layerWriter) writeTiles(ctx context.Context, workers int) error {
	readers := make([]*tileDecoder, workers)
	defer func() {
		for _, r := range readers {
			if r != nil {
				r.close()
			}
		}
	}()
	var gathers []func() (gather, error)
	if !w.field.averaged {
		gathers = w.gathers.tiles(w.field.geometry)
	}
	across := w.domain.TilesAcross()
	return parallel.Each(ctx, w.domain.Tiles()/across, workers, func(worker, band int) (err error) {
		defer survive(&err)
		if readers[worker] == nil {
			readers[worker] = &tileDecoder{windowReader: w.field.newReader()}
		}
		for tile := band * across; tile < (band+1)*across; tile++ {
			if err := cmp.Or(ctx.Err(), w.writeTile(readers[worker], gathers, tile)); err != nil {
				return err
			}
		}
		return nil
	})
}

type tileDecoder struct {
	windowReader
	values, source []float32
	codes          []int16
}

func (w *layerWriter) writeTile(r *tileDecoder, gathers []func() (gather, error), tile int) (err error) {
	cells := w.domain.Tile(tile).Cells()
	r.values, r.codes = buffer.Sized(r.values, cells), buffer.Sized(r.codes, cells)
	uniform := false
	if w.field.averaged {
		w.covers.Store(true)
		err = aggregate(w.field.geometry, r, w.domain, tile, r.values, vegetationMean(w.traits))
	} else {
		var g gather
		g, err = gathers[tile]()
		if err != nil || g.window.Cells() == 0 {
			return err
		}
		w.covers.Store(true)
		uniform, err = g.read(r, r.values, &r.source)
	}
	if err != nil || (uniform && r.values[0] != r.values[0]) {
		return err
	}
	if uniform {
		buffer.Fill(r.values, r.values[0])
	}
	w.encode(r.values, r.codes)
	if w.traits.Units == "degC" && hasZeroRun(r.codes) {
		return fmt.Errorf("incomplete: part of %s is exactly zero, as in space set aside but not yet written", w.field.variable)
	}
	return w.put(tile, r.codes)
}

func (w *layerWriter) put(tile int, codes []int16) error {
	if !slices.ContainsFunc(codes, func(code int16) bool { return code != decoded.Missing }) {
		return nil
	}
	if err := w.out.PutInt16(tile, w.column, codes); err != nil {
		return localError{err}
	}
	return nil
}

// encode turns values into codes, and counts those that cannot be real.
func (w *layerWriter) encode(values []float32, codes []int16) {
	low, high, perUnit := float32(w.traits.Min), float32(w.traits.Max), w.traits.PerUnit
	var good, implausible int64
	for i, v := range values[:len(codes)] {
		switch {
		case v >= low && v <= high:
			codes[i] = int16(math.Floor(float64(v)*perUnit + 0.5))
			good++
		case v == unseenLand:
			codes[i] = decoded.Cloud
		default:
			codes[i] = decoded.Missing
			if !isUndeclaredFill(v, low) {
				implausible++
			}
		}
	}
	w.good.Add(good)
	w.implausible.Add(implausible)
}

// isUndeclaredFill knows the fill values that a re-saved file may have scaled and no longer declares.
// They all lie at or just below zero or the range, or far beyond any mistake of units.
func isUndeclaredFill(v, low float32) bool {
	return v != v || v < -320 || v > 1e19 || (v < low && v <= 0 && v >= min(low, 0)-1.01)
}

// hasZeroRun finds more equal temperatures in a row than any land has.
func hasZeroRun(codes []int16) bool {
	const longest = 90
	for at := longest - 1; at < len(codes); at += longest {
		if codes[at] != 0 {
			continue
		}
		first, last := at, at
		for first > 0 && codes[first-1] == 0 {
			first--
		}
		for last+1 < len(codes) && codes[last+1] == 0 {
			last++
		}
		if last-first+1 >= longest {
			return true
		}
	}
	return false
}
