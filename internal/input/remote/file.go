package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
)

// Reading says how a File trades bytes for requests.
type Reading struct {
	// FirstBytes are fetched at once, and LeastBytes whenever a read needs more; both are at least 1.
	FirstBytes, LeastBytes int64
	// Ahead is how many more reads of the same length are expected to follow on from each.
	Ahead int64
	// MostBytes bounds what is fetched, and so held in memory, in all.
	MostBytes int64
}

// File is an io.ReaderAt over byte ranges. It fetches no byte twice, and is safe for concurrent use.
type File struct {
	fetch   func(offset, length int64) (Part, error)
	reading Reading
	size    int64
	version string

	mu      sync.Mutex
	extents []extent
	held    int64
	err     error
}

type extent struct {
	offset int64
	data   []byte
}

// Open fetches the start of a file. ctx bounds all reads of it.
func (c *Client) Open(ctx context.Context, r Request, reading Reading) (*File, error) {
	fetch := func(offset, length int64) (Part, error) { return c.Range(ctx, r, offset, length) }
	first, err := fetch(0, max(reading.FirstBytes, 1))
	if err != nil {
		return nil, err
	}
	return &File{
		fetch: fetch, reading: reading, size: first.FileBytes, version: first.Version,
		extents: []extent{{0, first.Data}}, held: int64(len(first.Data)),
	}, nil
}

// Size is the length of the whole file.
func (f *File) Size() int64 { return f.size }

// Err is the failure that ended reading, if any. Ask for it first: a format's reader may take one for damage.
func (f *File) Err() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.err
}

// ReadAt fetches what it does not have yet.
func (f *File) ReadAt(p []byte, offset int64) (n int, err error) {
	if offset < 0 {
		return 0, errors.New("a read before the start of the file")
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	for n < len(p) && f.err == nil {
		at := offset + int64(n)
		if at >= f.size {
			return n, io.EOF
		}
		data, gapBytes := f.find(at)
		if data == nil {
			wanted := int64(len(p)-n) + f.reading.Ahead*int64(len(p))
			data, f.err = f.extend(at, min(max(wanted, f.reading.LeastBytes), gapBytes))
		}
		n += copy(p[n:], data)
	}
	return n, f.err
}

// find gives the bytes that are held from an offset on, or else the distance to the next that are.
func (f *File) find(offset int64) (data []byte, gapBytes int64) {
	gapBytes = f.size - offset
	for _, e := range f.extents {
		switch into := offset - e.offset; {
		case into < 0:
			gapBytes = min(gapBytes, -into)
		case into < int64(len(e.data)):
			return e.data[into:], 0
		}
	}
	return nil, gapBytes
}

func (f *File) extend(offset, length int64) ([]byte, error) {
	if f.held+length > f.reading.MostBytes {
		return nil, &Failure{Err: fmt.Errorf("more than %d bytes of the file would be needed", f.reading.MostBytes)}
	}
	part, err := f.fetch(offset, length)
	if err != nil {
		return nil, err
	}
	if part.Version != f.version || part.FileBytes != f.size {
		return nil, &Failure{Err: errors.New("the file changed on the server while it was being read"), Passing: true}
	}
	f.extents, f.held = append(f.extents, extent{offset, part.Data}), f.held+length
	return part.Data, nil
}
