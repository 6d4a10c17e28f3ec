package netcdf

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sync"

	"etd/internal/base/buffer"
	"etd/internal/format/hdf5"
)

// Block is a compressed window of one layer. The zero value is empty.
type Block struct {
	layer  int
	chunks []blockChunk
	data   []byte
}

type blockChunk struct{ serial, size int }

type encoder struct {
	hdf5.Compressor
	chunk []int32
	data  []byte
}

var encoders = sync.Pool{New: func() any { return new(encoder) }}

// Encode compresses a window of a layer, given row by row. The window must start on a chunk's corner and end on
// one or at the grid's edge. Chunks that hold only the fill value are left out. It is safe for concurrent use.
func (w *Writer) Encode(layer int, row, col, rows, cols int, values []int32) (Block, error) {
	aligned := func(start, n, side, limit int) bool {
		return start >= 0 && n >= 0 && n <= limit-start && start%side == 0 && (n%side == 0 || start+n == limit)
	}
	if layer < 0 || layer >= len(w.layers) || len(values) < rows*cols ||
		!aligned(row, rows, w.chunkRows, w.rows) || !aligned(col, cols, w.chunkCols, w.cols) {
		return Block{}, fmt.Errorf("%d values of layer %d are no window of %d x %d cells on whole chunks at row %d, column %d",
			len(values), layer, rows, cols, row, col)
	}
	l, block := &w.layers[layer], Block{layer: layer}
	e := encoders.Get().(*encoder)
	defer encoders.Put(e)
	e.chunk, e.data = slices.Grow(e.chunk[:0], w.chunkRows*w.chunkCols)[:w.chunkRows*w.chunkCols], e.data[:0]
	across := (w.cols + w.chunkCols - 1) / w.chunkCols
	for top := 0; top < rows; top += w.chunkRows {
		for left := 0; left < cols; left += w.chunkCols {
			height, width := min(w.chunkRows, rows-top), min(w.chunkCols, cols-left)
			if height*width < len(e.chunk) {
				buffer.Fill(e.chunk, l.Fill)
			}
			for y := range height {
				copy(e.chunk[y*w.chunkCols:], values[(top+y)*cols+left:][:width])
			}
			if !slices.ContainsFunc(e.chunk, func(v int32) bool { return v != l.Fill }) {
				continue
			}
			least, most := l.Fill, l.Fill
			for _, v := range e.chunk {
				least, most = min(least, v), max(most, v)
			}
			if err := checkRange(l.Type, least, most); err != nil {
				return Block{}, about(l.Name, err)
			}
			stored := e.Compress(e.chunk, l.Type.Size())
			e.data = append(e.data, stored...)
			block.chunks = append(block.chunks, blockChunk{(row+top)/w.chunkRows*across + (col+left)/w.chunkCols, len(stored)})
		}
	}
	block.data = slices.Clone(e.data)
	return block, nil
}

// AppendBlocks appends blocks in a form that ParseBlocks reads. Each is its layer and its number of chunks, each
// chunk's number and size, all as uvarints, and then the chunks.
func AppendBlocks(dst []byte, blocks []Block) []byte {
	for _, b := range blocks {
		dst = binary.AppendUvarint(binary.AppendUvarint(dst, uint64(b.layer)), uint64(len(b.chunks)))
		for _, chunk := range b.chunks {
			dst = binary.AppendUvarint(binary.AppendUvarint(dst, uint64(chunk.serial)), uint64(chunk.size))
		}
		dst = append(dst, b.data...)
	}
	return dst
}

var errBlocks = errors.New("not blocks of this file's layers")

// ParseBlocks reads blocks that were encoded for a file of the same layers and grid. They keep src.
func (w *Writer) ParseBlocks(src []byte) (blocks []Block, err error) {
	number := func(limit int) int {
		v, n := binary.Uvarint(src)
		if n <= 0 || v >= uint64(limit) {
			err = errBlocks
			return 0
		}
		src = src[n:]
		return int(v)
	}
	for len(src) > 0 {
		b, total := Block{layer: number(len(w.layers))}, 0
		for range number(len(src)) {
			chunk := blockChunk{serial: number(w.positions()), size: number(len(src))}
			b.chunks, total = append(b.chunks, chunk), total+chunk.size
		}
		if err != nil || total > len(src) {
			return nil, errBlocks
		}
		b.data, src = src[:total], src[total:]
		blocks = append(blocks, b)
	}
	return blocks, nil
}
