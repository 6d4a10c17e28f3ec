package hdf5

import "math/bits"

var (
	fixedHeader      = structure{"fixed array header", "FAHD\x00", true}
	fixedBlock       = structure{"fixed array data block", "FADB\x00", true}
	extensibleHeader = structure{"extensible array header", "EAHD\x00", true}
	extensibleIndex  = structure{"extensible array index block", "EAIB\x00", true}
	extensibleSuper  = structure{"extensible array secondary block", "EASB\x00", true}
	extensibleBlock  = structure{"extensible array data block", "EADB\x00", true}
	arrayPage        = structure{"chunk index page", "", true}
)

// chunkArray is what the two kinds of array index share: entries in the order of chunks' serial numbers,
// in data blocks that are cut into pages when large.
type chunkArray struct {
	order     chunkOrder
	entrySize int
	pageSize  int // in entries
	prefix    int // bytes of signature, version, client and header address that start each block
	address   uint64
}

func (d *Dataset) newChunkArray(entrySize, pageBits int, address uint64) (chunkArray, error) {
	order, err := d.chunkOrder()
	if entrySize == 0 || pageBits > 32 {
		return chunkArray{}, errIndex
	}
	return chunkArray{order, entrySize, 1 << pageBits, 6 + d.file.offsetSize, address}, err
}

func (a *chunkArray) entry(r *Reader, entries []byte, i int) (storedChunk, error) {
	return r.d.parseEntry(entries[i*a.entrySize:][:a.entrySize])
}

// pagedEntry reads entry i of a data block with count entries, whose pages start at an address.
func (a *chunkArray) pagedEntry(r *Reader, pages uint64, i, count int) (storedChunk, error) {
	page := i / a.pageSize
	size := min(a.pageSize, count-page*a.pageSize)*a.entrySize + 4
	entries, err := r.node(3, &arrayPage, pages+uint64(page*(a.pageSize*a.entrySize+4)), size)
	if err != nil {
		return unwritten, err
	}
	return a.entry(r, entries, i%a.pageSize)
}

func bitIsSet(bitmap []byte, i int) bool { return bitmap[i/8]&(0x80>>(i%8)) != 0 }

// A fixedArray indexes a dataset whose axes are all limited.
type fixedArray struct {
	chunkArray
	count int
}

func (d *Dataset) openFixedArray(w *walk, address uint64) (chunkIndex, error) {
	c, err := w.open(&fixedHeader, address, 12+w.lengthSize+w.offsetSize)
	if err != nil {
		return nil, err
	}
	c.skip(1)
	entrySize, pageBits, count := c.u8(), c.u8(), c.length()
	if count > 1<<48 {
		return nil, errIndex
	}
	a, err := d.newChunkArray(entrySize, pageBits, c.address())
	return &fixedArray{a, int(count)}, err
}

func (a *fixedArray) locate(r *Reader, at position) (storedChunk, error) {
	i := a.order.serial(at)
	if i >= a.count {
		return unwritten, errIndex
	}
	if a.address == undefined {
		return unwritten, nil
	}
	paged, size := a.count > a.pageSize, a.prefix+a.count*a.entrySize+4
	if paged {
		size = a.prefix + ceilDiv(ceilDiv(a.count, a.pageSize), 8) + 4
	}
	block, err := r.node(0, &fixedBlock, a.address, size)
	switch {
	case err != nil:
		return unwritten, err
	case !paged:
		return a.entry(r, block[a.prefix:], i)
	case !bitIsSet(block[a.prefix:], i/a.pageSize):
		return unwritten, nil
	}
	return a.pagedEntry(r, a.address+uint64(size), i, a.count)
}

// An extensibleArray indexes a dataset with one unlimited axis. Its first entries are in the index block.
// The rest come in tiers, each twice the size of the one before: in turn the data blocks double in size and
// in number. The index block points to the data blocks of the first tiers, and to a secondary block for each other.
type extensibleArray struct {
	chunkArray
	inline      int // entries in the index block
	leastBlock  int // entries in the smallest data block
	directTiers int
	tiers       int
	offsetBytes int // of a field that follows the prefix of data and secondary blocks
}

func (d *Dataset) openExtensibleArray(w *walk, address uint64) (chunkIndex, error) {
	c, err := w.open(&extensibleHeader, address, 16+6*w.lengthSize+w.offsetSize)
	if err != nil {
		return nil, err
	}
	c.skip(1)
	entrySize, countBits, inline, leastBlock, leastPointers, pageBits := c.u8(), c.u8(), c.u8(), c.uint(1), c.uint(1), c.u8()
	c.skip(6 * w.lengthSize)
	a := &extensibleArray{inline: inline, leastBlock: int(leastBlock), directTiers: 2 * log2(leastPointers),
		tiers: 1 + countBits - log2(leastBlock), offsetBytes: ceilDiv(countBits, 8)}
	if bits.OnesCount64(leastBlock) != 1 || bits.OnesCount64(leastPointers) != 1 || countBits > 64 || a.tiers < a.directTiers {
		return nil, errIndex
	}
	a.chunkArray, err = d.newChunkArray(entrySize, pageBits, c.address())
	return a, err
}

// blocksBefore is the number of data blocks in the tiers below one.
func blocksBefore(tier int) int { return (2+tier%2)<<(tier/2) - 2 }

func (a *extensibleArray) locate(r *Reader, at position) (storedChunk, error) {
	if a.address == undefined {
		return unwritten, nil
	}
	f := r.d.file
	pointer := func(list []byte, i int) uint64 {
		c := f.cursor(list[i*f.offsetSize:])
		return c.address()
	}
	direct := blocksBefore(a.directTiers)
	pointersAt := a.prefix + a.inline*a.entrySize
	index, err := r.node(0, &extensibleIndex, a.address, pointersAt+(direct+a.tiers-a.directTiers)*f.offsetSize+4)
	if err != nil {
		return unwritten, err
	}
	i := a.order.serial(at)
	if i < a.inline {
		return a.entry(r, index[a.prefix:], i)
	}
	i -= a.inline
	tier := log2(uint64(i/a.leastBlock + 1))
	i -= (1<<tier - 1) * a.leastBlock
	blocks, count := 1<<(tier/2), a.leastBlock<<((tier+1)/2)
	block, i := i/count, i%count
	prefix, pages := a.prefix+a.offsetBytes, 0
	if count > a.pageSize {
		pages = count / a.pageSize
	}
	if tier >= a.tiers || tier < a.directTiers && pages > 0 {
		return unwritten, errIndex
	}

	address := undefined
	if tier < a.directTiers {
		address = pointer(index[pointersAt:], blocksBefore(tier)+block)
	} else if superAt := pointer(index[pointersAt:], direct+tier-a.directTiers); superAt != undefined {
		bitmapSize := blocks * ceilDiv(pages, 8)
		super, err := r.node(1, &extensibleSuper, superAt, prefix+bitmapSize+blocks*f.offsetSize+4)
		if err != nil || pages > 0 && !bitIsSet(super[prefix:], block*pages+i/a.pageSize) {
			return unwritten, err
		}
		address = pointer(super[prefix+bitmapSize:], block)
	}
	if address == undefined {
		return unwritten, nil
	}
	if pages > 0 {
		return a.pagedEntry(r, address+uint64(prefix+4), i, count)
	}
	data, err := r.node(2, &extensibleBlock, address, prefix+count*a.entrySize+4)
	if err != nil {
		return unwritten, err
	}
	return a.entry(r, data[prefix:], i)
}
