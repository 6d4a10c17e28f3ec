package hdf5

import (
	"bytes"
	"fmt"
	"io"

	"etd/internal/format/array"
)

const (
	signature = "\x89HDF\r\n\x1a\n"
	undefined = ^uint64(0) // the address of what was never allocated

	// headSize bytes are fetched when a file is opened. They hold every object header of a file from Writer.
	headSize = 32 << 10

	maxDepth      = 16        // of B-trees, heaps and chains of links
	maxChunkBytes = 192 << 20 // of one decoded chunk
)

// File is an open HDF5 file. It is safe for concurrent use.
type File struct {
	r          io.ReaderAt
	base       int64  // where the superblock is; addresses count from here
	size       uint64 // bytes from base to the end
	head       []byte // the first of them
	offsetSize int
	lengthSize int
	root       *Object
}

// Open reads the superblock and the header of the root group.
func Open(r io.ReaderAt, size int64) (*File, error) {
	f := &File{r: r}
	if err := f.findSuperblock(size); err != nil {
		return nil, err
	}
	root, err := f.parseSuperblock()
	if err != nil {
		return nil, err
	}
	f.root, err = f.Object(root)
	if err != nil {
		return nil, err
	}
	return f, nil
}

// Root is the root group.
func (f *File) Root() *Object { return f.root }

// findSuperblock looks at byte 0 and, past a user block, at 512, 1024, 2048 and so on.
func (f *File) findSuperblock(size int64) error {
	buffer := make([]byte, min(size, headSize))
	for ; f.base < size; f.base = max(512, 2*f.base) {
		f.size = uint64(size - f.base)
		f.head = buffer[:min(f.size, headSize)]
		if err := array.ReadAt(f.r, f.head, f.base); err != nil {
			return err
		}
		if bytes.HasPrefix(f.head, []byte(signature)) {
			return nil
		}
		if f.base == 0 && bytes.HasPrefix([]byte(signature), f.head) {
			return array.CutInHeader(size)
		}
	}
	return array.ErrForeign
}

// parseSuperblock returns the address of the root group.
func (f *File) parseSuperblock() (uint64, error) {
	have := f.base + int64(f.size)
	c := f.cursor(f.head[len(signature):])
	version := c.u8()
	if version > 3 {
		return 0, array.Unsupported("HDF5 superblock version %d", version)
	}
	if version < 2 {
		c.skip(4)
	}
	f.offsetSize, f.lengthSize = c.u8(), c.u8()
	flags := c.u8()
	if version < 2 {
		c.skip(8 + 4*version)
	}
	if c.overrun {
		return 0, array.CutInHeader(have)
	}
	for _, n := range []int{f.offsetSize, f.lengthSize} {
		if n != 4 && n != 8 {
			return 0, array.Unsupported("HDF5 addresses or lengths of %d bytes", n)
		}
	}
	base, _, end := c.address(), c.address(), c.address()
	driver := undefined
	if version < 2 {
		driver = c.address()
		c.length()
	}
	root := c.address()
	c.skip(4)
	switch {
	case c.overrun:
		return 0, array.CutInHeader(have)
	case version >= 2 && !checksumOK(f.head[:len(f.head)-len(c.rest)]):
		return 0, array.Damaged("the superblock fails its checksum")
	case end < base || end == undefined:
		return 0, array.Damaged("the superblock gives no valid end of file")
	case driver != undefined:
		return 0, array.Unsupported("HDF5 split over several files (family or multi driver)")
	case end-base > f.size:
		return 0, array.Incomplete(have, end-base+uint64(f.base))
	case version == 3 && flags&0x05 != 0:
		return 0, fmt.Errorf("%w, its writer has not closed it", array.ErrIncomplete)
	}
	return root, nil
}

func (f *File) checkRange(what string, address, n uint64) error {
	if address > f.size || n > f.size-address {
		return array.Damaged("%s lies outside the file", what)
	}
	return nil
}

// read returns n bytes in *buffer, which grows as needed.
func (f *File) read(what string, buffer *[]byte, address, n uint64) ([]byte, error) {
	if err := f.checkRange(what, address, n); err != nil {
		return nil, err
	}
	*buffer = array.Resize(*buffer, int(n))
	if address+n <= uint64(len(f.head)) {
		copy(*buffer, f.head[address:])
		return *buffer, nil
	}
	return *buffer, array.ReadAt(f.r, *buffer, f.base+int64(address))
}

// A walk reads the metadata for one request. Its allowance ends cycles and bounds time and memory.
type walk struct {
	*File
	spent       uint64
	collections map[uint64]map[int][]byte // global heap objects by address and index
}

// fetch returns n bytes, which the caller may keep but not change.
func (w *walk) fetch(what string, address, n uint64) ([]byte, error) {
	if err := w.checkRange(what, address, n); err != nil {
		return nil, err
	}
	if err := w.spend(n); err != nil {
		return nil, err
	}
	if address+n <= uint64(len(w.head)) {
		return w.head[address : address+n : address+n], nil
	}
	b := make([]byte, n)
	return b, array.ReadAt(w.r, b, w.base+int64(address))
}

func (w *walk) spend(n uint64) error {
	const leastCharge = 128 // so that many tiny reads also run out
	w.spent += max(n, leastCharge)
	if w.spent > array.MaxMetadata {
		return array.Unsupported("more than %d MiB of metadata for one object", array.MaxMetadata>>20)
	}
	return nil
}

// A structure is a kind of metadata block that starts with a signature.
type structure struct {
	name        string
	signature   string
	checksummed bool // it ends with a checksum of all that comes before
}

func (s *structure) verify(b []byte, address uint64) error {
	if len(b) < len(s.signature) || string(b[:len(s.signature)]) != s.signature {
		return array.Damaged("no %s at byte %d", s.name, address)
	}
	if s.checksummed && (len(b) < len(s.signature)+4 || !checksumOK(b)) {
		return array.Damaged("the %s at byte %d fails its checksum", s.name, address)
	}
	return nil
}

// open fetches and verifies a structure, and returns a cursor after its signature.
func (w *walk) open(s *structure, address uint64, n int) (cursor, error) {
	b, err := w.fetch(s.name, address, uint64(n))
	if err == nil {
		err = s.verify(b, address)
	}
	if err != nil {
		return cursor{}, err
	}
	return w.cursor(b[len(s.signature):]), nil
}
