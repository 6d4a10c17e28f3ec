// Package store is the data folder: the archive of daily files, the working files that they are
// made from, and the outbox of what InfluxDB has yet to get.
package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"etd/internal/base/calendar"
	"etd/internal/base/durable"
	"etd/internal/datadir"
	"etd/internal/geo/grid"
)

// formatVersion covers everything in the folder. A release that changes any stored form raises it,
// and migrates older folders in Open.
const formatVersion = 3

// notEmpty fills the files that only need to exist, since tools that tidy up remove empty ones.
const notEmpty = "etd needs this file.\n"

type manifest struct {
	Version int         `json:"version"`
	Domain  grid.Domain `json:"domain"`
}

var (
	// ErrBusy says that another process is writing to the data folder.
	ErrBusy = errors.New("in use by another etd")
	// ErrOtherDomain says that the data folder was made for a different domain.
	ErrOtherDomain = errors.New("the domain has changed")
)

// Folder is a data folder that this process may write to.
type Folder struct {
	*Archive
	// Scratch is a folder for this process's temporary files.
	Scratch string
	lock    *os.File
}

// Open opens a data folder for writing, and makes it if need be. Shards, which write only files of
// their own, may share it with each other; anyone else has it alone.
func Open(dir string, domain grid.Domain, shard bool) (f *Folder, err error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, err
	}
	lock, err := takeLock(dir, shard)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			_ = lock.Close()
		}
	}()
	f = &Folder{lock: lock}
	f.Archive, err = adopt(dir, domain)
	if err != nil {
		return nil, err
	}
	if !shard {
		if err := f.dir.ClearLeftovers(); err != nil {
			return nil, err
		}
	}
	f.Scratch, err = os.MkdirTemp(dir, datadir.ScratchPrefix)
	if err != nil {
		return nil, err
	}
	return f, os.WriteFile(filepath.Join(f.Scratch, "in-use"), []byte(notEmpty), 0o644)
}

// adopt checks the folder against the domain, and brings it to today's format.
//
// Format 2 has more in its headers than format 1, whose files it reads as they are. Tallies and states name
// their method, so the old ones are made again from the observations. Format 3 adds packed arrays to the working
// files and a shortcut to the daily ones, and reads those of format 2 as they are.
func adopt(dir string, domain grid.Domain) (*Archive, error) {
	archive, err := OpenArchive(dir)
	if errors.Is(err, fs.ErrNotExist) {
		archive, err = newArchive(dir, domain), nil
	}
	if err != nil {
		return nil, err
	}
	if err := archive.CheckDomain(domain); err != nil {
		return nil, err
	}
	if m, err := readManifest(dir); err == nil && m.Version == formatVersion {
		return archive, nil
	}
	if waiting := archive.Outbox().Items(); len(waiting) > 0 { // format 1 left them empty
		if err := archive.Outbox().Add(waiting...); err != nil {
			return nil, err
		}
	}
	text, _ := json.MarshalIndent(manifest{formatVersion, domain}, "", "  ")
	return archive, durable.WriteFile(archive.dir.Manifest(), append(text, '\n'))
}

func readManifest(dir string) (m manifest, err error) {
	path := datadir.Dir(dir).Manifest()
	text, err := os.ReadFile(path)
	if err != nil {
		return m, err
	}
	if json.Unmarshal(text, &m) != nil || m.Version < 1 || m.Domain.Cells() < 1 {
		return m, fmt.Errorf("%s is damaged: %w", path, fs.ErrNotExist)
	}
	return m, nil
}

// CheckDomain refuses settings whose domain is not the archive's.
func (a *Archive) CheckDomain(domain grid.Domain) error {
	if a.Domain == domain {
		return nil
	}
	return fmt.Errorf("%w: %s holds %s, but the settings say %s. Put the domain back, or set `data` to a new folder and run `etd backfill`",
		ErrOtherDomain, a.dir, a.Domain, domain)
}

// Close removes the temporary files and lets the folder go.
func (f *Folder) Close() error { return errors.Join(os.RemoveAll(f.Scratch), f.lock.Close()) }

// Archive is a data folder opened for reading, which needs no lock: every file appears whole or not at all.
type Archive struct {
	Domain grid.Domain
	dir    datadir.Dir
}

func newArchive(dir string, domain grid.Domain) *Archive {
	return &Archive{Domain: domain, dir: datadir.Dir(dir)}
}

// OpenArchive opens a data folder for reading. The error matches fs.ErrNotExist if nothing was stored yet.
func OpenArchive(dir string) (*Archive, error) {
	m, err := readManifest(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return recoverArchive(dir)
	}
	if err != nil {
		return nil, err
	}
	if m.Version > formatVersion {
		return nil, fmt.Errorf("%s has format version %d, from a newer etd; this one knows up to %d", dir, m.Version, formatVersion)
	}
	return newArchive(dir, m.Domain), nil
}

// recoverArchive takes the domain from a daily file, for a folder that has lost its manifest.
func recoverArchive(dir string) (*Archive, error) {
	a := newArchive(dir, grid.Domain{})
	for _, date := range a.Dates() {
		if day, err := a.Day(date); err == nil {
			a.Domain, err = day.domain()
			day.Close()
			if err == nil {
				return a, nil
			}
		}
	}
	return nil, noArchive(dir)
}

type noArchive string

func (dir noArchive) Error() string {
	return string(dir) + " holds no data yet; run `etd run` or `etd backfill` first"
}

func (noArchive) Is(target error) bool { return target == fs.ErrNotExist }

// Path is that of a file or folder in the data folder.
func (a *Archive) Path(elem ...string) string {
	return filepath.Join(append([]string{string(a.dir)}, elem...)...)
}

// Dates lists the days that have a daily file, in order.
func (a *Archive) Dates() []calendar.Date { return a.dir.Daily().Dates() }

// Has reports whether a day has a daily file.
func (a *Archive) Has(date calendar.Date) bool { return a.dir.Daily().Has(date) }

// DailyPath is where a day's file is, or will be.
func (a *Archive) DailyPath(date calendar.Date) string { return a.dir.Daily().Path(date) }
