// Package durable writes files so that a reader, or a restart after a crash, sees the old
// content or the new and never a part.
package durable

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
)

const tempSuffix = ".etd-tmp"

// Throwaway, once set, stops this process from waiting for the disk. It is for data that nobody would
// miss after a power cut, such as the demo's; a crash of the process alone still loses nothing.
var Throwaway atomic.Bool

func flush(f *os.File) error {
	if Throwaway.Load() {
		return nil
	}
	return f.Sync()
}

// File is a file being written under a temporary name.
type File struct {
	*os.File
	path string
}

// Create starts a file that will appear at path on Commit, and makes its folder if need be.
// Defer Discard after it.
func Create(path string) (*File, error) {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, err
	}
	f, err := os.CreateTemp(dir, "."+filepath.Base(path)+".*"+tempSuffix)
	if err != nil {
		return nil, err
	}
	return &File{File: f, path: path}, nil
}

// Commit puts the file in place and waits until it would survive a power cut.
func (f *File) Commit() error {
	if err := flush(f.File); err != nil {
		return err
	}
	if err := f.CommitUnsynced(); err != nil {
		return err
	}
	return SyncDir(filepath.Dir(f.path))
}

// CommitUnsynced puts the file in place without waiting for the disk. It suits files that carry
// a checksum and can be made again.
func (f *File) CommitUnsynced() error {
	if err := errors.Join(f.Chmod(0o644), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), f.path)
}

// Discard removes the temporary file. After a commit it does nothing.
func (f *File) Discard() {
	_ = f.Close()
	_ = os.Remove(f.Name())
}

// WriteFile replaces the file at path with data.
func WriteFile(path string, data []byte) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	defer f.Discard()
	if _, err := f.Write(data); err != nil {
		return err
	}
	return f.Commit()
}

// SyncDir makes the creation, renaming and removal of a folder's files durable.
func SyncDir(dir string) error {
	d, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(flush(d), d.Close())
}

// IsTemp reports whether name is that of a file that was never committed.
func IsTemp(name string) bool { return strings.HasSuffix(name, tempSuffix) }

// Exists reports whether there is a file at path. One that this package wrote is then whole.
func Exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
