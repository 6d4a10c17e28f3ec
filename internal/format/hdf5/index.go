package hdf5

import (
	"cmp"
	"sort"

	"etd/internal/format/array"
)

// A position counts chunks along each axis.
type position = [array.MaxRank]int

// A storedChunk says where a chunk is in the file.
type storedChunk struct {
	address uint64 // undefined if it was never written
	size    uint64
	skipped uint32 // bit i is set if filter i was not applied
}

var unwritten = storedChunk{address: undefined}

// A chunkIndex finds chunks. It reads only the nodes on the way to one, through the Reader's buffers.
type chunkIndex interface {
	locate(r *Reader, at position) (storedChunk, error)
}

var errIndex = array.Damaged("the chunk index does not fit the data")

// parseIndexedLayout reads the chunked layout of HDF5 1.10, which has a choice of indexes.
func (d *Dataset) parseIndexedLayout(w *walk, c *cursor) (err error) {
	const single, implicit, fixed, extensible, tree = 1, 2, 3, 4, 5
	const edgesUnfiltered, singleIsFiltered = 0x01, 0x02
	flags, axes, fieldSize := c.u8(), c.u8(), c.u8()
	if err := d.parseChunkShape(c, axes, fieldSize); err != nil {
		return err
	}
	d.edgesUnfiltered = flags&edgesUnfiltered != 0
	kind := c.u8()
	only := storedChunk{size: uint64(d.chunkBytes)}
	switch kind {
	case single:
		if flags&singleIsFiltered != 0 {
			only.size, only.skipped = c.length(), uint32(c.u32())
		}
	case implicit:
	case fixed: // these parameters are repeated in the index's own header
		c.skip(1)
	case extensible:
		c.skip(5)
	case tree:
		c.skip(6)
	default:
		return array.Unsupported("HDF5 chunk index of type %d", kind)
	}
	address := c.address()
	if address == undefined {
		return nil
	}
	switch kind {
	case single:
		only.address = address
		d.index = singleChunk(only)
	case implicit:
		index := implicitIndex{address: address}
		index.order, err = d.chunkOrder()
		d.index = &index
	case fixed:
		d.index, err = d.openFixedArray(w, address)
	case extensible:
		d.index, err = d.openExtensibleArray(w, address)
	case tree:
		var t *btree2
		t, err = w.btree2(address)
		d.index = chunkTree2{t}
	}
	return err
}

type singleChunk storedChunk

func (s singleChunk) locate(_ *Reader, at position) (storedChunk, error) {
	if at != (position{}) {
		return unwritten, errIndex
	}
	return storedChunk(s), nil
}

// A chunkOrder holds the step in a chunk's serial number along each axis.
type chunkOrder position

// chunkOrder numbers chunks row-major over the largest shape the dataset may take, an unlimited axis first.
func (d *Dataset) chunkOrder() (order chunkOrder, err error) {
	step, unlimited := 1, -1
	for i := len(d.Shape) - 1; i >= 0; i-- {
		limit := d.space.limit[i]
		if limit == undefined && unlimited < 0 {
			unlimited = i
			continue
		}
		if limit > uint64(array.MaxElements/step) {
			return order, errIndex
		}
		order[i] = step
		step *= max(1, ceilDiv(int(limit), d.chunk[i]))
	}
	if unlimited >= 0 {
		order[unlimited] = step
		if d.Shape[unlimited] > array.MaxElements/step {
			return order, errIndex
		}
	}
	return order, nil
}

func (o *chunkOrder) serial(at position) (n int) {
	for i, step := range o {
		n += step * at[i]
	}
	return n
}

// An implicitIndex stands for unfiltered chunks that lie one after another.
type implicitIndex struct {
	address uint64
	order   chunkOrder
}

func (x *implicitIndex) locate(r *Reader, at position) (storedChunk, error) {
	size, n := uint64(r.d.chunkBytes), uint64(x.order.serial(at))
	if n > r.d.file.size/size || x.address > r.d.file.size {
		return unwritten, errIndex
	}
	return storedChunk{address: x.address + n*size, size: size}, nil
}

// parseEntry reads a chunk's record in an array or version 2 B-tree, which fills all of entry.
func (d *Dataset) parseEntry(entry []byte) (storedChunk, error) {
	c := d.file.cursor(entry)
	chunk := storedChunk{address: c.address(), size: uint64(d.chunkBytes)}
	if d.filters.count > 0 {
		chunk.size, chunk.skipped = c.uint(min(len(c.rest)-4, 8)), uint32(c.u32())
	}
	if c.overrun || len(c.rest) > 0 {
		return unwritten, errIndex
	}
	return chunk, nil
}

// chunkTree2 indexes datasets with several unlimited axes. A record ends with the chunk's position.
type chunkTree2 struct{ *btree2 }

func (t chunkTree2) locate(r *Reader, at position) (storedChunk, error) {
	rank := len(r.d.Shape)
	entrySize := t.recordSize - 8*rank
	if entrySize < 0 {
		return unwritten, errIndex
	}
	for n := t.root; n.address != undefined; {
		s, size := t.shape(n)
		block, err := r.node(n.depth, s, n.address, size)
		if err != nil {
			return unwritten, err
		}
		i, found := sort.Find(n.records, func(i int) int {
			key := t.record(block, i).rest[entrySize:]
			for axis := range rank {
				if order := cmp.Compare(uint64(at[axis]), le.Uint64(key[8*axis:])); order != 0 {
					return order
				}
			}
			return 0
		})
		if found {
			return r.d.parseEntry(t.record(block, i).rest[:entrySize])
		}
		if n.depth == 0 {
			break
		}
		n = t.child(block, n, i)
	}
	return unwritten, nil
}
