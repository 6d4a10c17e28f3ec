package hdf5

import (
	"bytes"
	"math/bits"
	"slices"

	"etd/internal/format/array"
)

var (
	globalHeap        = structure{"global heap", "GCOL\x01", false}
	heapHeader        = structure{"fractal heap header", "FRHP\x00", true}
	heapIndirectBlock = structure{"fractal heap indirect block", "FHIB\x00", true}
	heapDirectBlock   = structure{"fractal heap direct block", "FHDB\x00", false}

	errHeapObject = array.Damaged("an object is missing from its heap")
)

// variableLength returns the bytes of the variable-length value whose descriptor is next in c.
func (w *walk) variableLength(c *cursor, elementSize int) ([]byte, error) {
	size, address, index := c.u32()*elementSize, c.address(), c.u32()
	if size == 0 || c.overrun {
		return nil, c.check("a variable-length value")
	}
	objects, seen := w.collections[address]
	if !seen {
		var err error
		objects, err = w.collection(address)
		if err != nil {
			return nil, err
		}
		if w.collections == nil {
			w.collections = map[uint64]map[int][]byte{}
		}
		w.collections[address] = objects
	}
	if size > len(objects[index]) {
		return nil, errHeapObject
	}
	return objects[index][:size], nil
}

// collection reads the objects in one block of the global heap.
func (w *walk) collection(address uint64) (map[int][]byte, error) {
	prefix := padTo8(8 + w.lengthSize) // of the collection, and of each object
	c, err := w.open(&globalHeap, address, prefix)
	if err != nil {
		return nil, err
	}
	c.skip(3)
	block, err := w.fetch(globalHeap.name, address, c.length())
	if err != nil {
		return nil, err
	}
	objects := map[int][]byte{}
	c = w.cursor(block)
	for c.skip(prefix); len(c.rest) >= prefix; {
		header := w.cursor(c.take(prefix))
		index := header.u16()
		if index == 0 { // the free space at the end
			break
		}
		header.skip(6)
		size := int(header.length())
		objects[index] = c.take(size)
		c.skip(-size & 7)
		if err := w.spend(0); err != nil {
			return nil, err
		}
	}
	return objects, nil
}

// dense visits the name index of links or attributes that have moved out of the object header into a fractal
// heap. info is the link or attribute info message, whose optional first field has orderSize bytes.
func (w *walk) dense(info []byte, orderSize int, visit func(*fractalHeap, cursor) error) error {
	c := w.cursor(info)
	c.skip(1)
	if c.u8()&1 != 0 {
		c.skip(orderSize)
	}
	heapAddress, treeAddress := c.address(), c.address()
	if c.overrun || heapAddress == undefined {
		return c.check("a link or attribute info message")
	}
	heap, err := w.fractalHeap(heapAddress)
	if err != nil {
		return err
	}
	return w.records(treeAddress, func(record cursor) error { return visit(heap, record) })
}

// A fractalHeap is a table of blocks, width to a row, whose size doubles with each row after the second.
type fractalHeap struct {
	*walk
	checksummed            bool
	width, startSize       uint64
	directRows             int // further rows hold indirect blocks
	offsetBytes, sizeBytes int // of the fields in an object's ID
	rootAddress            uint64
	rootRows               int // 0 if the root is a direct block
	hugeTree               uint64
	blocks                 map[uint64][]byte // those verified, by address
}

func (w *walk) fractalHeap(address uint64) (*fractalHeap, error) {
	// The size of a list of filters comes early in the header, and moves its checksum.
	if start, _ := w.fetch(heapHeader.name, address, 9); bytes.HasPrefix(start, []byte(heapHeader.signature)) && le.Uint16(start[7:]) != 0 {
		return nil, array.Unsupported("a group whose list of members is compressed")
	}
	c, err := w.open(&heapHeader, address, 26+12*w.lengthSize+3*w.offsetSize)
	if err != nil {
		return nil, err
	}
	h := &fractalHeap{walk: w, blocks: map[uint64][]byte{}}
	c.skip(4)
	h.checksummed = c.u8()&0x02 != 0
	largestObject, _ := c.uint(4), c.length()
	h.hugeTree = c.address()
	c.skip(9*w.lengthSize + w.offsetSize)
	h.width, h.startSize = c.uint(2), c.length()
	largestBlock, spaceBits, _ := c.length(), c.u16(), c.u16()
	h.rootAddress, h.rootRows = c.address(), c.u16()
	if bits.OnesCount64(h.width) != 1 || bits.OnesCount64(h.startSize) != 1 || bits.OnesCount64(largestBlock) != 1 ||
		largestBlock < h.startSize || spaceBits > 64 || log2(h.width)+log2(h.startSize)+h.rootRows > 62 {
		return nil, array.Damaged("a fractal heap has an impossible shape")
	}
	h.directRows = log2(largestBlock) - log2(h.startSize) + 2
	h.offsetBytes = ceilDiv(spaceBits, 8)
	h.sizeBytes = min(ceilDiv(log2(largestBlock), 8), bytesFor(largestObject))
	return h, nil
}

func log2(n uint64) int { return bits.Len64(n|1) - 1 }

// bytesFor is the size of a field that can hold n.
func bytesFor(n uint64) int { return log2(n)/8 + 1 }

// object returns the content for a heap ID. The IDs of links and attributes are too short for the other
// kinds, which hold an object itself or its address and size.
func (h *fractalHeap) object(id []byte) ([]byte, error) {
	const managed, huge = 0, 1
	c := h.cursor(id)
	switch c.u8() >> 4 {
	case managed:
		return h.managed(c.uint(h.offsetBytes), c.uint(h.sizeBytes))
	case huge:
		return h.huge(c.uint(min(len(c.rest), 8)))
	}
	return nil, errHeapObject
}

func (h *fractalHeap) huge(id uint64) ([]byte, error) {
	address, size := undefined, uint64(0)
	err := h.records(h.hugeTree, func(record cursor) error {
		a, s, key := record.address(), record.length(), record.length()
		if key == id {
			address, size = a, s
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return h.fetch("a huge heap object", address, size)
}

func (h *fractalHeap) managed(offset, size uint64) ([]byte, error) {
	prefix := 5 + h.offsetSize + h.offsetBytes
	address, blockSize := h.rootAddress, h.startSize
	for rows := h.rootRows; rows > 0; { // rows falls with each step
		block, err := h.block(&heapIndirectBlock, address, prefix+rows*int(h.width)*h.offsetSize+4)
		if err != nil {
			return nil, err
		}
		row := bits.Len64(offset / (h.width * h.startSize))
		if row >= rows {
			return nil, errHeapObject
		}
		blockSize = h.startSize << max(row-1, 0)
		column := int(offset / blockSize % h.width)
		c := h.cursor(block)
		c.skip(prefix + (row*int(h.width)+column)*h.offsetSize)
		address, offset, rows = c.address(), offset%blockSize, 0
		if row >= h.directRows {
			rows = row - log2(h.width)
		}
	}
	block, err := h.block(&heapDirectBlock, address, int(blockSize))
	if err != nil {
		return nil, err
	}
	if offset > uint64(len(block)) || size > uint64(len(block))-offset {
		return nil, errHeapObject
	}
	return block[offset : offset+size], h.spend(size)
}

func (h *fractalHeap) block(s *structure, address uint64, size int) ([]byte, error) {
	if block, seen := h.blocks[address]; seen {
		return block, nil
	}
	block, err := h.fetch(s.name, address, uint64(size))
	if err != nil {
		return nil, err
	}
	if err := s.verify(block, address); err != nil {
		return nil, err
	}
	if s == &heapDirectBlock && h.checksummed {
		// This checksum sits in the prefix, and covers the whole block with its own field as zeros.
		blank := slices.Clone(block)
		c := h.cursor(blank)
		c.skip(5 + h.offsetSize + h.offsetBytes)
		field := c.take(4)
		stored := h.cursor(field)
		want := stored.uint(4)
		clear(field)
		if !matches(blank, uint32(want)) {
			return nil, array.Damaged("the %s at byte %d fails its checksum", s.name, address)
		}
	}
	h.blocks[address] = block
	return block, nil
}
