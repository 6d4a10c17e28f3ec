package hdf5

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"sync"

	"etd/internal/base/buffer"
	"etd/internal/format/array"
)

// Reader reads windows of one dataset. It is for one goroutine at a time.
type Reader struct {
	d     *Dataset
	nodes [maxDepth + 1]indexNode // the last node read at each depth of the chunk index
	cache chunkCache
	ahead readAhead
	flat  *array.Flat // nil until it is first read
}

type indexNode struct {
	kind    *structure // nil if data is not valid
	address uint64
	data    []byte
}

var readers = sync.Pool{New: func() any { return new(Reader) }}

// NewReader returns a Reader, which should be closed.
func (d *Dataset) NewReader() *Reader {
	r := readers.Get().(*Reader)
	r.d = d
	return r
}

// Close gives the Reader and its buffers back for reuse. It must not be used again.
func (r *Reader) Close() {
	r.d, r.flat = nil, nil
	for i := range r.nodes {
		r.nodes[i].kind = nil
	}
	r.cache.reset()
	r.ahead = readAhead{data: r.ahead.data[:0]}
	readers.Put(r)
}

// node returns a verified block of the chunk index, through the buffer for its depth.
func (r *Reader) node(depth int, s *structure, address uint64, size int) ([]byte, error) {
	slot := &r.nodes[depth]
	if slot.kind == s && slot.address == address && len(slot.data) == size {
		return slot.data, nil
	}
	if size > array.MaxMetadata {
		return nil, array.Unsupported("a %s of more than %d MiB", s.name, array.MaxMetadata>>20)
	}
	slot.kind = nil
	block, err := r.d.file.read(s.name, &slot.data, address, uint64(size))
	if err == nil {
		err = s.verify(block, address)
	}
	if err == nil {
		slot.kind, slot.address = s, address
	}
	return block, err
}

// Read decodes a window into dst in row-major order. If uniform is true, every value equals dst[0]
// and only that is set.
func Read[T array.Number](r *Reader, start, count []int, dst []T) (uniform bool, err error) {
	d := r.d
	if d.refusal != nil {
		return false, d.refusal
	}
	n, err := array.CheckWindow(d.Shape, start, count, len(dst))
	switch {
	case err != nil || n == 0:
		return false, err
	case d.flat != nil:
		if r.flat == nil {
			r.flat = array.Buffered(d.flat)
		}
		return false, array.ReadFlat(r.flat, start, count, dst)
	case d.index == nil:
		dst[0] = T(d.fill)
		return true, checkFill[T](d.fill)
	}
	return readChunks(r, start, count, dst[:n])
}

func checkFill[T array.Number](fill float64) error {
	if math.IsNaN(fill) && !math.IsNaN(float64(T(fill))) {
		return array.ErrUnwritten
	}
	return nil
}

func readChunks[T array.Number](r *Reader, start, count []int, dst []T) (uniform bool, err error) {
	d, rank := r.d, len(start)
	var low, high position
	for i := range rank {
		low[i], high[i] = start[i]/d.chunk[i], ceilDiv(start[i]+count[i], d.chunk[i])
	}
	r.cache.allow(d, &low, &high)
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	w.consumed = 0

	uniform = true
	var common float64 // the value of all chunks so far, while uniform
	for at := low; ; {
		part := d.overlap(&at, start, count)
		chunk, err := r.chunk(w, at, !part.whole)
		if err := cmp.Or(err, checkFill[T](chunk.constant)); err != nil {
			return false, err
		}
		if at == low {
			common = chunk.constant
		}
		if uniform && (chunk.data != nil || math.Float64bits(chunk.constant) != math.Float64bits(common)) {
			uniform = false
			if at != low {
				buffer.Fill(dst, T(common))
			}
		}
		if !uniform {
			copyPart(dst, chunk, &part, d.encoding)
		}
		if !array.Next(at[:rank], low[:], high[:]) {
			break
		}
	}
	if uniform {
		dst[0] = T(common)
	}
	return uniform, nil
}

// A part is the box that a chunk and a window have in common. Offsets and steps count values.
type part struct {
	rank                  int
	size                  position
	inChunk, inWindow     int
	chunkStep, windowStep position
	whole                 bool // the window takes all that the chunk holds of the dataset
}

func (d *Dataset) overlap(at *position, start, count []int) (p part) {
	p.rank, p.whole = len(start), true
	chunkStep, windowStep := 1, 1
	for i := p.rank - 1; i >= 0; i-- {
		first := at[i] * d.chunk[i]
		end := min(first+d.chunk[i], d.Shape[i])
		from, to := max(first, start[i]), min(end, start[i]+count[i])
		p.size[i], p.chunkStep[i], p.windowStep[i] = to-from, chunkStep, windowStep
		p.inChunk += (from - first) * chunkStep
		p.inWindow += (from - start[i]) * windowStep
		p.whole = p.whole && from == first && to == end
		chunkStep, windowStep = chunkStep*d.chunk[i], windowStep*count[i]
	}
	// Rows that follow each other in both chunk and window are one long row.
	for ; p.rank > 1; p.rank-- {
		row, width := p.rank-2, p.size[p.rank-1]
		if p.chunkStep[row] != width || p.windowStep[row] != width {
			break
		}
		p.size[row] *= width
	}
	return p
}

func copyPart[T array.Number](dst []T, chunk decodedChunk, p *part, e array.Encoding) {
	var index, zero position
	outer, width, size := p.rank-1, p.size[p.rank-1], e.Type.Size()
	for {
		from, to := p.inChunk, p.inWindow
		for i, n := range index[:outer] {
			from, to = from+n*p.chunkStep[i], to+n*p.windowStep[i]
		}
		if chunk.data == nil {
			buffer.Fill(dst[to:to+width], T(chunk.constant))
		} else {
			array.Decode(dst[to:to+width], chunk.data[from*size:], e)
		}
		if !array.Next(index[:outer], zero[:], p.size[:]) {
			return
		}
	}
}

// A decodedChunk holds stored values, or if data is nil, one value throughout.
type decodedChunk struct {
	data     []byte
	constant float64
}

// chunk returns the chunk at a position, valid until the next call. With keep it is cached for later windows.
func (r *Reader) chunk(w *workspace, at position, keep bool) (decodedChunk, error) {
	if data := r.cache.get(at); data != nil {
		return decodedChunk{data: data}, nil
	}
	d := r.d
	stored, err := d.index.locate(r, at)
	if err != nil || stored.address == undefined {
		return decodedChunk{constant: d.fill}, err
	}
	for i := 0; d.edgesUnfiltered && i < len(d.Shape); i++ {
		if (at[i]+1)*d.chunk[i] > d.Shape[i] {
			stored.skipped = math.MaxUint32
		}
	}
	chunk, err := r.decode(w, stored)
	if keep && chunk.data != nil {
		w.data = r.cache.put(at, chunk.data)
	}
	return chunk, err
}

// A constantChunk is the stored form of a chunk that holds one value throughout. Sea and space make up most
// of a satellite grid, and their chunks compress to the same few bytes, which need inflating only once.
type constantChunk struct {
	stored []byte
	value  float64
}

const (
	maxConstants    = 16
	maxConstantSize = 4096
	constantRatio   = 16 // a chunk that compressed less than this is not worth testing
)

func (r *Reader) decode(w *workspace, stored storedChunk) (decodedChunk, error) {
	d := r.d
	// Chunks do not overlap, so one window cannot need more than the file holds: that bounds the work.
	// And deflate adds far less than a quarter to data that it cannot compress.
	w.consumed += stored.size
	if stored.address == 0 || w.consumed > d.file.size || stored.size > uint64(d.chunkBytes+d.chunkBytes/4+1024) {
		return decodedChunk{}, errIndex
	}
	raw, err := r.ahead.read(d.file, &w.data, stored)
	if err != nil {
		return decodedChunk{}, err
	}
	var known []constantChunk
	small := stored.skipped == 0 && len(raw) <= min(maxConstantSize, d.chunkBytes/constantRatio)
	if small {
		if list := d.constants.Load(); list != nil {
			known = *list
		}
		for _, c := range known {
			if bytes.Equal(c.stored, raw) {
				return decodedChunk{constant: c.value}, nil
			}
		}
		w.stored = append(w.stored[:0], raw...)
	}
	if err := d.filters.undo(w, stored.skipped, d.chunkBytes); err != nil {
		return decodedChunk{}, array.Damaged("the chunk at byte %d: %v", stored.address, err)
	}
	size := d.Type.Size()
	if !small || len(known) >= maxConstants || !bytes.Equal(w.data[size:], w.data[:len(w.data)-size]) {
		return decodedChunk{data: w.data}, nil
	}
	// If two readers race here, the loser's chunk is merely inflated once more.
	value := d.encoding.Value(w.data)
	longer := append(slices.Clip(known), constantChunk{slices.Clone(w.stored), value})
	d.constants.Store(&longer)
	return decodedChunk{constant: value}, nil
}
