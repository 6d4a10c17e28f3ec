// Package bounded opens files that a user names, and refuses one that is too large before memory is spent on it.
package bounded

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
)

// ErrTooLarge is in the error for a file that is past its limit.
var ErrTooLarge = errors.New("too large")

// ReadFile reads a whole file. what names its kind in the error, as in "a settings file".
func ReadFile(path, what string, limitBytes int64) ([]byte, error) {
	const maxPipeBytes = 32 << 20 // a pipe's length shows only as it is read
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		limitBytes = min(limitBytes, maxPipeBytes)
	}
	tooLarge := fmt.Errorf("%s is %w for %s, at over %s", path, ErrTooLarge, what, Size(limitBytes))
	if info.Mode().IsRegular() && info.Size() > limitBytes {
		return nil, tooLarge
	}
	content := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	if _, err := content.ReadFrom(io.LimitReader(f, limitBytes+1)); err != nil {
		return nil, err
	}
	if int64(content.Len()) > limitBytes {
		return nil, tooLarge
	}
	return content.Bytes(), nil
}

// Size words a limit.
func Size(limitBytes int64) string {
	if limitBytes < 1<<20 {
		return fmt.Sprintf("%d kB", limitBytes>>10)
	}
	return fmt.Sprintf("%d MB", limitBytes>>20)
}

// maxListBytes holds the names of some 30,000 members.
const maxListBytes = 4 << 20

// Zip is zip.NewReader, which alone would hold a list of millions of members in memory.
func Zip(r io.ReaderAt, size int64) (*zip.Reader, error) {
	list := &listReader{source: r, leftBytes: maxListBytes}
	archive, err := zip.NewReader(list, size)
	list.done = true
	return archive, err
}

type listReader struct {
	source    io.ReaderAt
	leftBytes int
	done      bool
}

func (r *listReader) ReadAt(p []byte, offset int64) (int, error) {
	if !r.done {
		r.leftBytes -= len(p)
		if r.leftBytes < 0 {
			return 0, fmt.Errorf("the zip file's list of members is %w, at over %s; unpack it", ErrTooLarge, Size(maxListBytes))
		}
	}
	return r.source.ReadAt(p, offset)
}
