package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync/atomic"

	"etd/internal/base/buffer"
	"etd/internal/base/parallel"
	"etd/internal/format/netcdf"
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

	covers atomic.Bool
	doubt  atomic.Int64 // how many more of its values are implausible than good
}

// hugeLatticeNodes are fewer than those of CHIRPS over the disk, which take some 200 MB to read.
const hugeLatticeNodes = 4 << 20

func (w *layerWriter) write(ctx context.Context, workers int) (err error) {
	if w.traits.Pace == product.Modelled || w.traits.Pace == product.Accumulated {
		err = w.writeLattice()
		if l := w.field.Lattice; l != nil && l.Rows*l.Cols > hugeLatticeNodes {
			runtime.GC() // or the next one is read beside what is left of this
		}
	} else {
		err = w.writeTiles(ctx, workers)
	}
	return cmp.Or(err, w.plausible())
}

func (w *layerWriter) plausible() error {
	if w.doubt.Load() <= 0 || w.traits.Companion {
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
	all := w.encode(nodes, make([]int16, len(nodes)))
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
			reader := w.field.newReader()
			readers[worker] = &tileDecoder{windowReader: reader, integers: newCodeReader(reader)}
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
	integers       *codeReader // nil if the field must go through floats
	values, source []float32
	codes          []int16
}

func (w *layerWriter) writeTile(r *tileDecoder, gathers []func() (gather, error), tile int) error {
	cells := w.domain.Tile(tile).Cells()
	r.values, r.codes = buffer.Sized(r.values, cells), buffer.Sized(r.codes, cells)
	codes, err := w.readTile(r, gathers, tile)
	if err != nil {
		return err
	}
	if w.traits.Units == "degC" && hasZeroRun(codes) {
		return fmt.Errorf("incomplete: part of %s is exactly zero, as in space set aside but not yet written", w.field.variable)
	}
	return w.put(tile, codes)
}

// readTile may give no codes for a tile in which all are missing.
func (w *layerWriter) readTile(r *tileDecoder, gathers []func() (gather, error), tile int) (codes []int16, err error) {
	if w.field.averaged {
		w.covers.Store(true)
		err := aggregate(w.field.geometry, r, w.domain, tile, r.values, vegetationMean(w.traits))
		return w.encode(r.values, r.codes), err
	}
	g, err := gathers[tile]()
	if err != nil || g.window.Cells() == 0 {
		return nil, err
	}
	w.covers.Store(true)
	if r.integers != nil {
		codes, doubt, err := r.integers.read(g, r.codes)
		if !errors.Is(err, netcdf.ErrUnwritten) {
			w.doubt.Add(int64(doubt))
			return codes, err
		}
	}
	uniform, err := g.read(r, r.values, &r.source)
	if err != nil || (uniform && r.values[0] != r.values[0]) {
		return nil, err
	}
	if uniform {
		buffer.Fill(r.values, r.values[0])
	}
	return w.encode(r.values, r.codes), nil
}

func (w *layerWriter) put(tile int, codes []int16) error {
	if !slices.ContainsFunc(codes, func(code int16) bool { return code != decoded.Missing }) {
		return nil
	}
	put := w.out.PutInt16
	if w.field.Kind() == decoded.OfADay { // by far the most, and soon deleted
		put = w.out.PackInt16
	}
	if err := put(tile, w.column, codes); err != nil {
		return localError{err}
	}
	return nil
}

// encode turns values into codes, and counts those that cannot be real.
func (w *layerWriter) encode(values []float32, codes []int16) []int16 {
	coding, total := codingOf(w.traits), 0
	for i, v := range values[:len(codes)] {
		code, doubt := coding.code(v)
		codes[i], total = code, total+doubt
	}
	w.doubt.Add(int64(total))
	return codes
}

type coding struct {
	low, high float32
	perUnit   float64
}

func codingOf(t *product.Traits) coding { return coding{float32(t.Min), float32(t.Max), t.PerUnit} }

// code gives a doubt of -1 for a good value, and 1 for one that cannot be real.
func (c *coding) code(v float32) (code int16, doubt int) {
	switch {
	case v >= c.low && v <= c.high:
		return int16(math.Floor(float64(v)*c.perUnit + 0.5)), -1
	case v == unseenLand:
		return decoded.Cloud, 0
	case isUndeclaredFill(v, c.low):
		return decoded.Missing, 0
	}
	return decoded.Missing, 1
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
