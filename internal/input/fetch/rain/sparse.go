package rain

import (
	"context"
	"errors"
	"fmt"
	"io"

	"etd/internal/input/fetch/provider"
	"etd/internal/input/remote"
)

const (
	// reachBytes holds a TIFF's directory together with its table of strips or tiles.
	reachBytes = 32 << 10
	// A whole day of CHIRPS has 69 MB uncompressed.
	mostBytes, mostParts = 96 << 20, 64
)

// sparseFile is the parts of a remote file that were loaded, each by one request of just its size.
type sparseFile struct {
	ctx     context.Context
	client  *remote.Client
	request remote.Request

	size, loadedBytes int64
	version           string
	parts             []part
	failure           error // of the last request
}

type part struct {
	offset int64
	data   []byte
}

func (f *sparseFile) held(offset, length int64) []byte {
	for _, p := range f.parts {
		if offset >= p.offset && offset+length <= p.offset+int64(len(p.data)) {
			return p.data[offset-p.offset:][:length]
		}
	}
	return nil
}

func (f *sparseFile) load(offset, length int64) error {
	if f.held(offset, length) != nil {
		return nil
	}
	if length > mostBytes-f.loadedBytes || len(f.parts) == mostParts {
		return fmt.Errorf("the domain would take more than %d MB of it, or %d requests", mostBytes>>20, mostParts)
	}
	got, err := f.client.Range(f.ctx, f.request, offset, length)
	if err == nil && len(f.parts) > 0 && (got.Version != f.version || got.FileBytes != f.size) {
		err = &remote.Failure{Err: errors.New("the file changed while it was read"), Passing: true}
	}
	if err != nil {
		f.failure = err
		return err
	}
	f.size, f.version, f.loadedBytes = got.FileBytes, got.Version, f.loadedBytes+length
	f.parts = append(f.parts, part{offset, got.Data})
	return nil
}

// ReadAt loads what it lacks, with the bytes on either side.
func (f *sparseFile) ReadAt(p []byte, offset int64) (int, error) {
	length := int64(len(p))
	if offset < 0 || offset > f.size-length {
		return 0, io.ErrUnexpectedEOF
	}
	if f.held(offset, length) == nil {
		from := max(0, offset-reachBytes)
		if err := f.load(from, offset-from+length+reachBytes); err != nil {
			return 0, err
		}
	}
	return copy(p, f.held(offset, length)), nil
}

// blame prefers a request's own failure, which the reader of the format would take for damage.
func (f *sparseFile) blame(err error) error {
	if f.failure != nil {
		return f.failure
	}
	return provider.Unusable(err)
}
