package hdf5

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"

	"etd/internal/format/array"
)

// NewAttribute is an attribute to write. Its value is a string, a number of a sized type, or a slice of such numbers.
type NewAttribute struct {
	Name  string
	Value any
}

// NewDataset describes a little-endian dataset in the root group.
type NewDataset struct {
	Name       string
	Type       array.Type
	Shape      []int
	Unlimited  bool   // the first axis may grow, which needs chunks
	Chunk      []int  // nil for contiguous data
	Compressed bool   // chunks are as a Compressor makes them
	Fill       any    // a number of the dataset's type, or nil
	Values     any    // all values, if contiguous: a number or a slice
	IsScale    bool   // it is a dimension scale
	ScaleName  string // of a dimension scale, if not the dataset's own
	Scales     []int  // for each axis, the index of the dataset that is its dimension scale; or nil
	Attributes []NewAttribute
}

// Writer writes a file in the format of HDF5 1.8, which every NetCDF-4 library can read.
//
// All object headers come first, so that one read fetches them. Chunks follow in the order in which they are
// added, and their indexes come last. The headers are written by Close: until then the file is not HDF5 at all.
type Writer struct {
	out        io.WriterAt
	tail       *bufio.Writer
	end        uint64
	attributes []NewAttribute
	datasets   []NewDataset
	chunks     [][]writtenChunk
	halfNode   int // a chunk B-tree node holds twice this many entries

	// Addresses. None of them changes the size of what refers to it.
	extension, root, heap uint64
	headers, data         []uint64
}

type writtenChunk struct {
	serial  int // row-major
	address uint64
	size    uint32
}

// NewWriter starts a file with these root attributes and datasets.
func NewWriter(out io.WriterAt, attributes []NewAttribute, datasets []NewDataset) (*Writer, error) {
	n := len(datasets)
	w := &Writer{out: out, attributes: attributes, datasets: datasets, halfNode: 1,
		chunks: make([][]writtenChunk, n), headers: make([]uint64, n), data: make([]uint64, n)}
	for _, d := range datasets {
		// Nodes take their full size in the file however empty they are, so a small grid gets small ones.
		w.halfNode = max(w.halfNode, min(ceilDiv(d.chunkCount(), 2), usualEntries/2))
	}
	head, err := w.head()
	if err != nil {
		return nil, err
	}
	w.end = uint64(len(head))
	w.tail = bufio.NewWriterSize(io.NewOffsetWriter(out, int64(w.end)), 256<<10)
	return w, nil
}

func (d *NewDataset) chunkCount() int {
	n := 1
	for i, side := range d.Chunk {
		n *= ceilDiv(d.Shape[i], side)
	}
	return n
}

// AddChunk appends the stored form of a dataset's chunk. Chunks are numbered row-major from 0.
func (w *Writer) AddChunk(dataset, serial int, stored []byte) error {
	w.chunks[dataset] = append(w.chunks[dataset], writtenChunk{serial, w.end, uint32(len(stored))})
	return w.append(stored)
}

// End is the address of the next chunk, and after Close the size of the file.
func (w *Writer) End() uint64 { return w.end }

func (w *Writer) append(b []byte) error {
	w.end += uint64(len(b))
	_, err := w.tail.Write(b)
	return err
}

// Close writes the chunk indexes and the headers. It does not close the underlying file.
func (w *Writer) Close() error {
	for i := range w.datasets {
		if w.datasets[i].Chunk == nil {
			continue
		}
		address, err := w.writeIndex(&w.datasets[i], w.chunks[i])
		if err != nil {
			return err
		}
		w.data[i] = address
	}
	if err := w.tail.Flush(); err != nil {
		return err
	}
	head, err := w.head()
	if err != nil {
		return err
	}
	_, err = w.out.WriteAt(head, 0)
	return err
}

// writeIndex writes a version 1 B-tree from the leaves up, and returns the address of its root.
func (w *Writer) writeIndex(d *NewDataset, entries []writtenChunk) (uint64, error) {
	if len(entries) == 0 {
		return undefined, nil
	}
	slices.SortFunc(entries, func(a, b writtenChunk) int { return cmp.Compare(a.serial, b.serial) })
	for i := 1; i < len(entries); i++ {
		if entries[i].serial == entries[i-1].serial {
			return 0, fmt.Errorf("chunk %d of %s was written twice", entries[i].serial, d.Name)
		}
	}
	endKey := d.appendKey(nil, writtenChunk{serial: entries[len(entries)-1].serial}, 1)
	capacity := 2 * w.halfNode
	node := make([]byte, 24+capacity*(len(endKey)+8)+len(endKey))
	for level := 0; ; level++ {
		var parents []writtenChunk
		for rest := entries; len(rest) > 0; {
			children := rest[:min(capacity, len(rest))]
			rest = rest[len(children):]
			left, right, lastKey := undefined, undefined, endKey
			if len(parents) > 0 {
				left = w.end - uint64(len(node))
			}
			if len(rest) > 0 {
				right, lastKey = w.end+uint64(len(node)), d.appendKey(nil, rest[0], 0)
			}
			b := append(append(node[:0], chunkNode.signature...), byte(level))
			b = appendUint64s(le.AppendUint16(b, uint16(len(children))), left, right)
			for _, child := range children {
				b = le.AppendUint64(d.appendKey(b, child, 0), child.address)
			}
			clear(node[len(append(b, lastKey...)):])
			parents = append(parents, writtenChunk{children[0].serial, w.end, children[0].size})
			if err := w.append(node); err != nil {
				return 0, err
			}
		}
		if len(parents) == 1 {
			return parents[0].address, nil
		}
		entries = parents
	}
}

// appendKey appends the B-tree key of a chunk, moved on by some chunks along every axis.
func (d *NewDataset) appendKey(b []byte, c writtenChunk, moved int) []byte {
	b = le.AppendUint64(b, uint64(c.size)) // no filter is skipped
	step := d.chunkCount()
	for i, side := range d.Chunk {
		across := ceilDiv(d.Shape[i], side)
		step /= across
		b = le.AppendUint64(b, uint64((c.serial/step%across+moved)*side))
	}
	return le.AppendUint64(b, uint64(moved*d.Type.Size()))
}

func appendUint64s(b []byte, values ...uint64) []byte {
	for _, v := range values {
		b = le.AppendUint64(b, v)
	}
	return b
}
