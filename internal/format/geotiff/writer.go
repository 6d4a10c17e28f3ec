package geotiff

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/klauspost/compress/zlib"

	"etd/internal/base/durable"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
)

// TileSide is the side of the tiles that a Writer takes.
const TileSide = 256

// Layer describes the one band of a written file.
type Layer struct {
	Description, Units string
	// Classes makes overviews pick a value and not average, as class numbers and flags need.
	Classes  bool
	Metadata map[string]string
}

// Writer makes a cloud-optimised GeoTIFF of float32 values, with NaN for missing ones. Tiles may
// come in any order, from several goroutines, and the file is the same. They wait on disk, compressed.
type Writer struct {
	path  string
	grid  projection.Grid
	layer Layer

	mu        sync.Mutex
	spool     *durable.File
	spoolSize int64
	levels    []*level // full resolution, then each overview at half the one before
}

type level struct {
	rows, cols int
	tiles      []extent           // in the spool
	partial    map[int]*gathering // overview tiles that wait for some of their four sources
}

type extent struct{ offset, length int64 }

type gathering struct {
	values  []float32
	arrived int
}

func (l *level) across() int { return ceilDiv(l.cols, TileSide) }
func (l *level) down() int   { return ceilDiv(l.rows, TileSide) }

// Tiles lists the windows that WriteTile takes. Writing them roughly in this order keeps memory low.
func Tiles(g projection.Grid) (tiles []grid.Window) {
	for row := 0; row < g.Rows; row += TileSide {
		for col := 0; col < g.Cols; col += TileSide {
			tiles = append(tiles, tileAt(g, row, col))
		}
	}
	return tiles
}

func tileAt(g projection.Grid, row, col int) grid.Window {
	return grid.Window{Row: row, Col: col, Rows: min(TileSide, g.Rows-row), Cols: min(TileSide, g.Cols-col)}
}

// Write makes a file from a whole raster, given row by row.
func Write(path string, g projection.Grid, layer Layer, values []float32) error {
	if len(values) != g.Rows*g.Cols {
		return fmt.Errorf("%s: %d values for %d x %d pixels", path, len(values), g.Cols, g.Rows)
	}
	w, err := Create(path, g, layer)
	if err != nil {
		return err
	}
	defer w.Discard()
	var part []float32
	for _, tile := range Tiles(g) {
		part = part[:0]
		for r := range tile.Rows {
			part = append(part, values[(tile.Row+r)*g.Cols+tile.Col:][:tile.Cols]...)
		}
		if err := w.WriteTile(tile, part); err != nil {
			return err
		}
	}
	return w.Commit()
}

// Create starts a file that will appear at path on Commit. Defer Discard after it.
func Create(path string, g projection.Grid, layer Layer) (*Writer, error) {
	if min(g.Rows, g.Cols) < 1 || max(g.Rows, g.Cols) > maxSide {
		return nil, fmt.Errorf("%s: cannot write a raster of %d x %d pixels", path, g.Cols, g.Rows)
	}
	spool, err := durable.Create(path)
	if err != nil {
		return nil, err
	}
	w := &Writer{path: path, grid: g, layer: layer, spool: spool}
	for rows, cols := g.Rows, g.Cols; ; rows, cols = ceilDiv(rows, 2), ceilDiv(cols, 2) {
		l := &level{rows: rows, cols: cols, partial: map[int]*gathering{}}
		l.tiles = make([]extent, l.across()*l.down())
		w.levels = append(w.levels, l)
		if len(l.tiles) == 1 {
			return w, nil
		}
	}
}

// Discard removes what waits on disk. A committed file stays.
func (w *Writer) Discard() { w.spool.Discard() }

// WriteTile takes the values of one of Tiles, row by row, and does not keep them.
func (w *Writer) WriteTile(tile grid.Window, values []float32) error {
	if min(tile.Row, tile.Col, tile.Rows-1, tile.Cols-1) < 0 || tile.Row%TileSide != 0 || tile.Col%TileSide != 0 ||
		tile != tileAt(w.grid, tile.Row, tile.Col) || len(values) != tile.Cells() {
		return fmt.Errorf("%s: %d values at %+v are not one of its tiles", w.path, len(values), tile)
	}
	padded := emptyTile()
	for r := range tile.Rows {
		copy(padded[r*TileSide:], values[r*tile.Cols:][:tile.Cols])
	}
	for depth, row, col := 0, tile.Row/TileSide, tile.Col/TileSide; padded != nil; depth, row, col = depth+1, row/2, col/2 {
		if err := w.store(w.levels[depth], row, col, padded); err != nil {
			return fmt.Errorf("%s: %w", w.path, err)
		}
		padded = w.gather(depth, row, col, padded)
	}
	return nil
}

func emptyTile() []float32 { return slices.Repeat([]float32{float32(math.NaN())}, TileSide*TileSide) }

func (w *Writer) store(l *level, row, col int, values []float32) error {
	e := encoders.Get().(*encoder)
	defer encoders.Put(e)
	packed := e.encode(values)
	w.mu.Lock()
	defer w.mu.Unlock()
	slot := &l.tiles[row*l.across()+col]
	if slot.length != 0 {
		return fmt.Errorf("the tile at row %d, column %d was written twice", row*TileSide, col*TileSide)
	}
	*slot = extent{w.spoolSize, int64(len(packed))}
	w.spoolSize += slot.length
	_, err := w.spool.Write(packed)
	return err
}

// gather shrinks a tile into its quarter of the next overview's tile, and returns that tile once it is whole.
func (w *Writer) gather(depth, row, col int, values []float32) []float32 {
	if depth+1 == len(w.levels) {
		return nil
	}
	const half = TileSide / 2
	source, target := w.levels[depth], w.levels[depth+1]
	index := row/2*target.across() + col/2
	w.mu.Lock()
	g := target.partial[index]
	if g == nil {
		g = &gathering{values: emptyTile()}
		target.partial[index] = g
	}
	w.mu.Unlock()
	for r := range half {
		out := g.values[(row%2*half+r)*TileSide+col%2*half:][:half]
		for c := range out {
			i := 2*r*TileSide + 2*c
			out[c] = shrink([4]float32{values[i], values[i+1], values[i+TileSide], values[i+TileSide+1]}, w.layer.Classes)
		}
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	g.arrived++
	if g.arrived < min(2, source.down()-row/2*2)*min(2, source.across()-col/2*2) {
		return nil
	}
	delete(target.partial, index)
	return g.values
}

func shrink(four [4]float32, pick bool) float32 {
	var sum, n float64
	for _, v := range four {
		if math.IsNaN(float64(v)) {
			continue
		}
		if pick {
			return v
		}
		sum, n = sum+float64(v), n+1
	}
	return float32(sum / n)
}

// encoder compresses tiles with the floating-point predictor and deflate.
type encoder struct {
	packed bytes.Buffer
	zlib   *zlib.Writer
	planes [4 * TileSide * TileSide]byte
}

var encoders = sync.Pool{New: func() any {
	e := new(encoder)
	e.zlib, _ = zlib.NewWriterLevel(&e.packed, zlib.BestSpeed) // fails only for a bad level
	return e
}}

func (e *encoder) encode(values []float32) []byte {
	const quietNaN = 0x7fc00000 // one pattern, whatever arithmetic produced the NaN
	for r := range TileSide {
		row := e.planes[4*TileSide*r:][:4*TileSide]
		for i, v := range values[TileSide*r:][:TileSide] {
			bits := math.Float32bits(v)
			if math.IsNaN(float64(v)) {
				bits = quietNaN
			}
			row[i], row[TileSide+i], row[2*TileSide+i], row[3*TileSide+i] = byte(bits>>24), byte(bits>>16), byte(bits>>8), byte(bits)
		}
		for i := len(row) - 1; i > 0; i-- {
			row[i] -= row[i-1]
		}
	}
	e.packed.Reset()
	e.zlib.Reset(&e.packed)
	_, _ = e.zlib.Write(e.planes[:]) // a bytes.Buffer does not fail
	_ = e.zlib.Close()
	return e.packed.Bytes()
}

// Commit assembles the file and puts it in place. Every tile must have been written.
func (w *Writer) Commit() error {
	const roomForHeader = 1 << 28
	return w.commit(w.spoolSize > math.MaxUint32-roomForHeader)
}

func (w *Writer) commit(bigTIFF bool) error {
	defer w.Discard()
	if i := slices.Index(w.levels[0].tiles, extent{}); i >= 0 {
		return fmt.Errorf("%s: tile %d was never written", w.path, i)
	}
	file, err := durable.Create(w.path)
	if err != nil {
		return err
	}
	defer file.Discard()
	out := bufio.NewWriterSize(file, 1<<20) // keeps its first error for Flush
	_, _ = out.Write(w.header(bigTIFF, int64(len(w.header(bigTIFF, 0)))))
	var packed []byte
	for _, l := range slices.Backward(w.levels) {
		for _, tile := range l.tiles {
			packed = slices.Grow(packed[:0], int(tile.length))[:tile.length]
			if _, err := io.ReadFull(io.NewSectionReader(w.spool, tile.offset, tile.length), packed); err != nil {
				return err
			}
			_, _ = out.Write(appendUint(nil, tile.length, leaderBytes))
			_, _ = out.Write(packed)
			_, _ = out.Write(packed[len(packed)-trailerBytes:])
		}
	}
	if err := out.Flush(); err != nil {
		return err
	}
	return file.Commit()
}
