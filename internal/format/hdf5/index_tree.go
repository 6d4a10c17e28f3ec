package hdf5

import (
	"sort"

	"etd/internal/format/array"
)

var chunkNode = structure{"chunk B-tree node", "TREE\x01", false}

// usualEntries is the capacity of a node unless the file was made with another.
const usualEntries = 64

// chunkTree is the address of a version 1 B-tree, the only chunk index before HDF5 1.10 and still the usual one.
// In a node each child's address follows the key of its first chunk: size, skipped filters, and the
// offset of the chunk's first value along each axis.
type chunkTree uint64

func chunkKeySize(rank int) int { return 8 + 8*(rank+1) }

func (root chunkTree) locate(r *Reader, at position) (storedChunk, error) {
	d := r.d
	rank := len(d.Shape)
	prefix, keySize := 8+2*d.file.offsetSize, chunkKeySize(rank)
	entrySize := keySize + d.file.offsetSize
	var buffer [8 * array.MaxRank]byte
	want := buffer[:8*rank]
	for i := range rank {
		le.PutUint64(want[8*i:], uint64(at[i]*d.chunk[i]))
	}
	address := uint64(root)
	var parent []byte // the entry that led here
	for depth, parentLevel := 0, 0; ; depth++ {
		node, err := r.chunkNode(depth, address, prefix, entrySize)
		if err != nil {
			return unwritten, err
		}
		level, entries := int(node[5]), node[prefix:]
		if level > maxDepth || parent != nil && (level != parentLevel-1 || len(entries) == 0 || compareOffsets(entries[8:], parent[8:], rank) < 0) {
			return unwritten, array.Damaged("the %s at byte %d does not fit its parent", chunkNode.name, address)
		}
		after := sort.Search(len(entries)/entrySize, func(i int) bool {
			return compareOffsets(entries[i*entrySize+8:], want, rank) > 0
		})
		if after == 0 {
			return unwritten, nil
		}
		entry := entries[(after-1)*entrySize:]
		c := d.file.cursor(entry[keySize:])
		address = c.address()
		if level == 0 {
			if compareOffsets(entry[8:], want, rank) != 0 {
				return unwritten, nil
			}
			return storedChunk{address, uint64(le.Uint32(entry)), le.Uint32(entry[4:])}, nil
		}
		parent, parentLevel = entry, level
	}
}

func compareOffsets(a, b []byte, rank int) int {
	for i := 0; i < 8*rank; i += 8 {
		if x, y := le.Uint64(a[i:]), le.Uint64(b[i:]); x < y {
			return -1
		} else if x > y {
			return 1
		}
	}
	return 0
}

// chunkNode returns a node up to the end of its last entry. These nodes have no checksum, so the order
// of the keys is checked instead: else a zeroed node would make its chunks look unwritten.
func (r *Reader) chunkNode(depth int, address uint64, prefix, entrySize int) ([]byte, error) {
	f, slot := r.d.file, &r.nodes[depth]
	if slot.kind == &chunkNode && slot.address == address {
		return slot.data, nil
	}
	slot.kind = nil
	guess := max(uint64(prefix), min(uint64(prefix+usualEntries*entrySize), f.size-address))
	node, err := f.read(chunkNode.name, &slot.data, address, guess)
	if err != nil {
		return nil, err
	}
	if err := chunkNode.verify(node, address); err != nil {
		return nil, err
	}
	size := prefix + int(le.Uint16(node[6:]))*entrySize
	if size > len(node) {
		node, err = f.read(chunkNode.name, &slot.data, address, uint64(size))
		if err != nil {
			return nil, err
		}
	}
	// A node ends with an address: its last child's, or if it has none its sibling's. Neither can be 0.
	if last := f.cursor(node[size-f.offsetSize:]); last.address() == 0 {
		return nil, array.Damaged("the %s at byte %d is partly zeroed", chunkNode.name, address)
	}
	for key, rank := prefix+8, len(r.d.Shape); key+entrySize < size; key += entrySize {
		if compareOffsets(node[key:], node[key+entrySize:], rank) >= 0 {
			return nil, array.Damaged("the %s at byte %d is out of order", chunkNode.name, address)
		}
	}
	slot.kind, slot.address, slot.data = &chunkNode, address, node[:size]
	return slot.data, nil
}
