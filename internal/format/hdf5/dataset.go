package hdf5

import (
	"bytes"
	"math"
	"sync/atomic"

	"etd/internal/format/array"
)

// Layout classes.
const (
	layoutCompact = iota
	layoutContiguous
	layoutChunked
	layoutVirtual
)

// Dataset is an array of values. It is safe for concurrent use.
type Dataset struct {
	Shape []int
	Type  array.Type

	file     *File
	space    dataspace
	encoding array.Encoding
	fill     float64 // what was never written reads as; NaN if the file defines nothing
	// refusal is why the values cannot be read. It leaves shape and attributes available.
	refusal error

	flat *array.Flat // for compact and contiguous data

	index           chunkIndex // nil if nothing is chunked and written
	chunk           [array.MaxRank]int
	chunkBytes      int
	filters         pipeline
	edgesUnfiltered bool
	constants       atomic.Pointer[[]constantChunk]
}

// Dataset describes the data of an object for which IsDataset is true.
func (o *Object) Dataset() (*Dataset, error) {
	w := walk{File: o.file}
	d := &Dataset{file: o.file, fill: math.NaN()}
	body, err := w.body(o, msgDataspace)
	if err != nil {
		return nil, err
	}
	if err := w.parseDataspace(body, &d.space); err != nil {
		return nil, err
	}
	body, err = w.body(o, msgDatatype)
	if err != nil {
		return nil, err
	}
	t, err := parseDatatype(body)
	if err != nil {
		return nil, err
	}
	d.Shape, d.Type, d.encoding = d.space.shape[:d.space.rank:d.space.rank], t.encoding.Type, t.encoding
	switch {
	case d.Type == array.Other:
		d.refusal = array.Unsupported("its values are %s", t.describe())
	case o.find(msgExternalFiles) != nil:
		d.refusal = array.Unsupported("external storage: the values are in another file")
	default:
		d.refusal = d.parseStorage(&w, o)
	}
	return d, nil
}

func (d *Dataset) parseStorage(w *walk, o *Object) error {
	if err := d.parseFill(w, o); err != nil {
		return err
	}
	filters, err := w.body(o, msgFilters)
	if err != nil {
		return err
	}
	if filters != nil {
		if err := d.filters.parse(w.cursor(filters), d.Type.Size()); err != nil {
			return err
		}
	}
	c := w.cursor(o.find(msgLayout).data)
	switch version := c.u8(); version {
	case 1, 2:
		err = d.parseOldLayout(&c)
	case 3, 4:
		err = d.parseLayout(w, &c, version)
	default:
		return array.Unsupported("HDF5 data layout version %d", version)
	}
	if c.overrun {
		return c.check("the data layout")
	}
	return err
}

func (d *Dataset) parseFill(w *walk, o *Object) error {
	kind := uint16(msgFill)
	if o.find(kind) == nil {
		kind = msgOldFill
	}
	body, err := w.body(o, kind)
	if err != nil {
		return err
	}
	c, defined := w.cursor(body), true
	if kind == msgFill {
		if version := c.u8(); version < 3 {
			c.skip(2)
			defined = c.u8() != 0
		} else {
			defined = c.u8()&0x20 != 0
		}
	}
	// A size of 0 stands for libhdf5's default of zeros, which would pass for data.
	if size := c.u32(); defined && size == d.Type.Size() && len(c.rest) >= size {
		d.fill = d.encoding.Value(c.rest)
	}
	return nil
}

// parseOldLayout reads the layout message of HDF5 before 1.6.3.
func (d *Dataset) parseOldLayout(c *cursor) error {
	axes, class := c.u8(), c.u8()
	c.skip(5)
	switch class {
	case layoutCompact:
		c.skip(4 * axes)
		return d.setCompact(c.take(c.u32()))
	case layoutContiguous:
		return d.setContiguous(c.address(), undefined)
	case layoutChunked:
		return d.parseTreeLayout(c, axes)
	}
	return array.Damaged("the data layout has class %d", class)
}

func (d *Dataset) parseLayout(w *walk, c *cursor, version int) error {
	switch class := c.u8(); {
	case class == layoutCompact:
		return d.setCompact(c.take(c.u16()))
	case class == layoutContiguous:
		return d.setContiguous(c.address(), c.length())
	case class == layoutChunked && version == 3:
		return d.parseTreeLayout(c, c.u8())
	case class == layoutChunked:
		return d.parseIndexedLayout(w, c)
	case class == layoutVirtual:
		return array.Unsupported("a virtual dataset: the values are in other datasets")
	default:
		return array.Damaged("the data layout has class %d", class)
	}
}

func (d *Dataset) byteSize() uint64 { return uint64(d.space.elements * d.Type.Size()) }

var errStorageSize = array.Damaged("the stored size does not match the dimensions")

func (d *Dataset) setCompact(data []byte) error {
	if uint64(len(data)) != d.byteSize() {
		return errStorageSize
	}
	d.flat = &array.Flat{File: bytes.NewReader(data), Shape: d.Shape, Encoding: d.encoding}
	return nil
}

func (d *Dataset) setContiguous(address, size uint64) error {
	switch {
	case address == undefined:
		return nil
	case address == 0:
		return array.Damaged("the data have no address")
	case size != undefined && size != d.byteSize():
		return errStorageSize
	}
	d.flat = &array.Flat{File: d.file.r, Offset: d.file.base + int64(address), Shape: d.Shape, Encoding: d.encoding}
	return d.file.checkRange("the data", address, d.byteSize())
}

func (d *Dataset) parseTreeLayout(c *cursor, axes int) error {
	if root := c.address(); root != undefined {
		d.index = chunkTree(root)
	}
	return d.parseChunkShape(c, axes, 4)
}

// parseChunkShape reads the sides of a chunk. The format counts the bytes of one value as a last axis.
func (d *Dataset) parseChunkShape(c *cursor, axes, fieldSize int) error {
	if axes != len(d.Shape)+1 || axes < 2 || fieldSize > 8 {
		return array.Damaged("the chunks and the data differ in their number of dimensions")
	}
	d.chunkBytes = d.Type.Size()
	for i := range d.Shape {
		side := c.uint(fieldSize)
		if side == 0 {
			return array.Damaged("the chunks have a side of length 0")
		}
		if side > uint64(maxChunkBytes/d.chunkBytes) {
			return array.Unsupported("chunks of more than %d MiB; rechunk with nccopy -c", maxChunkBytes>>20)
		}
		d.chunk[i] = int(side)
		d.chunkBytes *= int(side)
	}
	if c.uint(fieldSize) != uint64(d.Type.Size()) {
		return array.Damaged("the chunks and the data differ in the size of a value")
	}
	return nil
}

// ChunkLength is how many entries along an axis are stored together: 1 unless the data are in chunks.
func (d *Dataset) ChunkLength(axis int) int { return max(1, d.chunk[axis]) }
