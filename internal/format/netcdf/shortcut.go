package netcdf

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
	"math"
	"slices"

	"etd/internal/format/array"
	"etd/internal/format/hdf5"
)

// To read one cell of every layer through HDF5's own indexes takes a hundred reads, all over the file. A shortcut
// takes four. It lies after the end of the HDF5 file, where libhdf5 ignores it, and cuts it off if it changes
// anything. All is little-endian:
//
//	records | table | layers | rows, columns, chunk rows, chunk columns, bytes of layers (uint32 each) | CRC-32 | magic
//
// The table has, for each position of a chunk, how far before the table its record starts (uint32). A record is the
// position (uint32), the address of its chunks, which follow each other (uint64), the size of each layer's, or 0
// (uint32), and a CRC-32. Positions without any chunk share one. A layer is the length of its name (uint8), the name,
// its Type (uint8), its fill (int32) and its scale (float64). The last CRC-32 covers the layers and the five numbers.
const (
	shortcutMagic = "ETDCELL1"
	shortcutFoot  = 6*4 + len(shortcutMagic)
	noPosition    = math.MaxUint32
)

var le = binary.LittleEndian

// place is where the chunks of one position lie.
type place struct {
	address, end uint64
	sizes        []uint32 // by layer
}

// shortcut is one in the making.
type shortcut struct {
	places map[int]*place // by position
	// scattered is true once the chunks of some position do not follow each other in the order of the layers.
	scattered bool
}

func (s *shortcut) add(position, layer, layers int, address uint64, size int) {
	p := s.places[position]
	if p == nil {
		p = &place{address: address, end: address, sizes: make([]uint32, layers)}
		s.places[position] = p
	}
	s.scattered = s.scattered || address != p.end || slices.Max(p.sizes[layer:]) > 0
	p.sizes[layer], p.end = uint32(size), address+uint64(size)
}

func appendRecord(b []byte, position uint32, p *place) []byte {
	start := len(b)
	b = le.AppendUint64(le.AppendUint32(b, position), p.address)
	for _, size := range p.sizes {
		b = le.AppendUint32(b, size)
	}
	return le.AppendUint32(b, crc32.ChecksumIEEE(b[start:]))
}

func (w *Writer) shortcutBytes() []byte {
	b, starts := appendRecord(nil, noPosition, &place{sizes: make([]uint32, len(w.layers))}), make([]int, w.positions())
	for position := range starts {
		if p := w.shortcut.places[position]; p != nil {
			starts[position], b = len(b), appendRecord(b, uint32(position), p)
		}
	}
	table := len(b)
	for _, start := range starts {
		b = le.AppendUint32(b, uint32(table-start))
	}
	layers := len(b)
	for _, l := range w.layers {
		b = append(append(append(b, byte(len(l.Name))), l.Name...), byte(l.Type))
		b = le.AppendUint64(le.AppendUint32(b, uint32(l.Fill)), math.Float64bits(l.scale()))
	}
	for _, number := range []int{w.rows, w.cols, w.chunkRows, w.chunkCols, len(b) - layers} {
		b = le.AppendUint32(b, uint32(number))
	}
	return append(le.AppendUint32(b, crc32.ChecksumIEEE(b[layers:])), shortcutMagic...)
}

func (l *Layer) scale() float64 {
	for _, a := range l.Attributes {
		if factor, ok := a.Value.(float64); ok && a.Name == "scale_factor" {
			return factor
		}
	}
	return 1
}

// shortcutReader reads parts of a file, most of which may lie in its tail.
type shortcutReader struct {
	file io.ReaderAt
	size int64
	tail []byte
}

// read returns nil if it cannot.
func (r *shortcutReader) read(offset, n int64) []byte {
	if offset < 0 || n < 0 || n > min(r.size-offset, array.MaxMetadata) {
		return nil
	}
	if inTail := offset - (r.size - int64(len(r.tail))); inTail >= 0 {
		return r.tail[inTail:][:n]
	}
	b := make([]byte, n)
	if array.ReadAt(r.file, b, offset) != nil {
		return nil
	}
	return b
}

// checked returns the n bytes at an offset, if their CRC-32 follows them.
func (r *shortcutReader) checked(offset, n int64) []byte {
	if b := r.read(offset, n+4); len(b) >= 4 && crc32.ChecksumIEEE(b[:n]) == le.Uint32(b[n:]) {
		return b[:n]
	}
	return nil
}

type shortcutLayer struct {
	name  string
	kind  Type
	fill  int32
	scale float64
}

func parseShortcutLayers(b []byte) (layers []shortcutLayer) {
	const numberBytes = 1 + 4 + 8
	for text := string(b); len(b) > 0; {
		end := 1 + int(b[0])
		if len(b) < end+numberBytes || Type(b[end]) > Float64 || Type(b[end]) == Other {
			return nil
		}
		layers = append(layers, shortcutLayer{text[1:end], Type(b[end]), int32(le.Uint32(b[end+1:])), math.Float64frombits(le.Uint64(b[end+5:]))})
		b, text = b[end+numberBytes:], text[end+numberBytes:]
	}
	return layers
}

// ReadCell takes a file's shortcut to one cell, in the layers wanted, or with nil in all. The values are scaled, and
// NaN for the fill. It is false if the file has no shortcut, or anything is amiss; Open will then tell what.
func ReadCell(file io.ReaderAt, size int64, row, col int, wanted []string) (names []string, values []float64, ok bool) {
	const tailBytes, numberBytes = 4096, 5 * 4
	r := &shortcutReader{file: file, size: size}
	r.tail = r.read(max(0, size-tailBytes), min(size, tailBytes))
	if len(r.tail) < shortcutFoot || !bytes.HasSuffix(r.tail, []byte(shortcutMagic)) {
		return nil, nil, false
	}
	number := func(i int) int { return int(le.Uint32(r.tail[len(r.tail)-shortcutFoot+4*i:])) }
	rows, cols, chunkRows, chunkCols, layerBytes := number(0), number(1), number(2), number(3), number(4)
	layersAt := size - int64(shortcutFoot+layerBytes)
	described := r.checked(layersAt, int64(layerBytes+numberBytes))
	if described == nil || row < 0 || row >= rows || col < 0 || col >= cols || min(chunkRows, chunkCols) < 1 || max(chunkRows, chunkCols) > maxChunkSide {
		return nil, nil, false
	}
	layers, across, down := parseShortcutLayers(described[:layerBytes]), (cols+chunkCols-1)/chunkCols, (rows+chunkRows-1)/chunkRows
	chunks := r.chunks(layersAt-4*int64(across)*int64(down), row/chunkRows*across+col/chunkCols, len(layers))
	for i, chunk := range chunks {
		l := &layers[i]
		if wanted != nil && !slices.Contains(wanted, l.name) {
			continue
		}
		stored, err := float64(l.fill), error(nil)
		if len(chunk) > 0 {
			stored, err = hdf5.CompressedValue(chunk, l.kind, chunkRows*chunkCols, row%chunkRows*chunkCols+col%chunkCols)
		}
		if err != nil {
			return nil, nil, false
		}
		if stored == float64(l.fill) {
			stored = math.NaN()
		}
		names, values = append(names, l.name), append(values, stored*l.scale)
	}
	return names, values, len(chunks) > 0
}

// chunks gives each layer's at a position, or nil if it cannot.
func (r *shortcutReader) chunks(tableAt int64, position, layers int) (chunks [][]byte) {
	const headBytes = 4 + 8
	entry := r.read(tableAt+4*int64(position), 4)
	if entry == nil {
		return nil
	}
	record := r.checked(tableAt-int64(le.Uint32(entry)), int64(headBytes+4*layers))
	if record == nil || le.Uint32(record) != uint32(position) && le.Uint32(record) != noPosition {
		return nil
	}
	var total int64
	for size := range slices.Chunk(record[headBytes:], 4) {
		total += int64(le.Uint32(size))
	}
	data := r.read(int64(le.Uint64(record[4:])), total)
	if int64(len(data)) != total {
		return nil
	}
	for size := range slices.Chunk(record[headBytes:], 4) {
		chunks, data = append(chunks, data[:le.Uint32(size)]), data[le.Uint32(size):]
	}
	return chunks
}
