package hdf5

import "etd/internal/format/array"

// A readAhead fetches small chunks many at a time, once they prove to follow each other in the file.
// The chunks of sea and space are a few dozen bytes, and a system call costs more than all else that is done with them.
type readAhead struct {
	address uint64
	data    []byte
	lastEnd uint64 // of the chunk read last
}

const aheadBytes = 64 << 10

// read returns a chunk's stored bytes in *buffer.
func (a *readAhead) read(f *File, buffer *[]byte, chunk storedChunk) ([]byte, error) {
	if err := f.checkRange("a chunk", chunk.address, chunk.size); err != nil {
		return nil, err
	}
	follows, end := chunk.address == a.lastEnd, chunk.address+chunk.size
	a.lastEnd = end
	if chunk.address < a.address || end > a.address+uint64(len(a.data)) {
		if !follows || chunk.size > aheadBytes/4 || !array.IsLocal(f.r) {
			return f.read("a chunk", buffer, chunk.address, chunk.size)
		}
		a.address = chunk.address
		if _, err := f.read("a chunk", &a.data, a.address, min(aheadBytes, f.size-a.address)); err != nil {
			a.data = nil
			return nil, err
		}
	}
	*buffer = append((*buffer)[:0], a.data[chunk.address-a.address:][:chunk.size]...)
	return *buffer, nil
}
