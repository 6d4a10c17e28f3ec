package ingest

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"etd/internal/input/decoded"
)

const (
	scanBatch = 2000
	// A folder in which something was written this recently is listed at every scan, because
	// writing a file in place does not change its folder's time.
	activeFor = time.Hour
)

// scanner walks the drop folders. It remembers the quiet ones, so that years of old files cost a rescan nothing.
type scanner struct {
	skip    fs.FileInfo // the data folder, in case it lies within a drop folder
	enter   func(dir string)
	found   func(sources []decoded.Source) error
	problem func(err error)

	quiet, nextQuiet map[string]quietFolder
	batch            []decoded.Source
}

type quietFolder struct {
	info    fs.FileInfo
	folders []string
}

// Scan reports every file under the drop folders, in batches, leaving out hidden ones and the data folder.
// Folders that cannot be read go to problem.
func Scan(ctx context.Context, drop []string, data string, found func([]decoded.Source) error, problem func(error)) error {
	s := scanner{enter: func(string) {}, found: found, problem: problem}
	s.skip, _ = os.Stat(data)
	return s.scan(ctx, drop)
}

func (s *scanner) scan(ctx context.Context, roots []string) error {
	s.nextQuiet, s.batch = map[string]quietFolder{}, nil
	for _, root := range roots {
		if err := s.walk(ctx, root, nil); err != nil {
			return err
		}
	}
	if err := s.flush(); err != nil {
		return err
	}
	s.quiet = s.nextQuiet
	return nil
}

func (s *scanner) flush() error {
	batch := s.batch
	s.batch = nil
	if len(batch) == 0 {
		return nil
	}
	return s.found(batch)
}

func (s *scanner) walk(ctx context.Context, dir string, ancestors []fs.FileInfo) error {
	info, err := os.Stat(dir)
	if err != nil {
		if ancestors == nil || !errors.Is(err, fs.ErrNotExist) {
			s.problem(err)
		}
		return ctx.Err()
	}
	same := func(other fs.FileInfo) bool { return other != nil && os.SameFile(info, other) }
	if slices.ContainsFunc(ancestors, same) || (ancestors != nil && same(s.skip)) {
		return nil
	}
	folder, quiet := s.quiet[dir]
	quiet = quiet && same(folder.info) && info.ModTime().Equal(folder.info.ModTime())
	if !quiet {
		s.enter(dir) // before listing, so that no file falls between the listing and the watch
		folder, quiet, err = s.list(ctx, dir, info)
		if err != nil {
			return err
		}
	}
	if quiet {
		s.nextQuiet[dir] = folder
	}
	for _, sub := range folder.folders {
		if err := s.walk(ctx, sub, append(ancestors, info)); err != nil {
			return err
		}
	}
	return nil
}

func (s *scanner) list(ctx context.Context, dir string, info fs.FileInfo) (folder quietFolder, quiet bool, err error) {
	f, err := os.Open(dir)
	if err != nil {
		s.problem(err)
		return folder, false, nil
	}
	defer f.Close()
	folder.info = info
	newest := info.ModTime()
	for ctx.Err() == nil {
		names, err := f.Readdirnames(scanBatch)
		for _, name := range slices.DeleteFunc(names, hidden) {
			path := filepath.Join(dir, name)
			switch entry, err := os.Stat(path); {
			case err != nil: // gone already, or a broken link
			case entry.IsDir():
				folder.folders = append(folder.folders, path)
			case entry.Mode().IsRegular():
				s.batch = append(s.batch, sourceOf(path, entry))
				if entry.ModTime().After(newest) {
					newest = entry.ModTime()
				}
			}
		}
		if len(s.batch) >= scanBatch {
			if err := s.flush(); err != nil {
				return folder, false, err
			}
		}
		if err != nil {
			if !errors.Is(err, io.EOF) {
				s.problem(err)
			}
			slices.Sort(folder.folders)
			return folder, errors.Is(err, io.EOF) && time.Since(newest) > activeFor, nil
		}
	}
	return folder, false, ctx.Err()
}

// hidden covers the temporary names of rsync and of etd fetch.
func hidden(name string) bool { return strings.HasPrefix(name, ".") }
