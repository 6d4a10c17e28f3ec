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
	"syscall"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/base/durable"
	"etd/internal/datadir"
	"etd/internal/geo/grid"
)

// formatVersion covers everything in the folder. A release that changes any stored form raises it,
// and migrates older folders in Open.
const formatVersion = 1

const manifestName = "etd.json"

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
	if f.Archive, err = adopt(dir, domain); err != nil {
		return nil, err
	}
	scratch := filepath.Join(dir, "scratch")
	if !shard {
		if err := errors.Join(os.RemoveAll(scratch), clearLeftovers(dir)); err != nil {
			return nil, err
		}
	}
	if err := os.MkdirAll(scratch, 0o755); err != nil {
		return nil, err
	}
	if f.Scratch, err = os.MkdirTemp(scratch, ""); err != nil {
		return nil, err
	}
	return f, nil
}

// adopt checks the folder against the domain, and writes the manifest if it has none that can be read.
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
	if _, err := readManifest(dir); err == nil {
		return archive, nil
	}
	text, _ := json.MarshalIndent(manifest{formatVersion, domain}, "", "  ")
	return archive, durable.WriteFile(filepath.Join(dir, manifestName), append(text, '\n'))
}

func readManifest(dir string) (m manifest, err error) {
	text, err := os.ReadFile(filepath.Join(dir, manifestName))
	if err != nil {
		return m, err
	}
	if json.Unmarshal(text, &m) != nil || m.Version < 1 || m.Domain.Cells() < 1 {
		return m, fmt.Errorf("%s is damaged: %w", manifestName, fs.ErrNotExist)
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

// takeLock waits a moment, for a process that is dying or one that only looked.
func takeLock(dir string, shared bool) (*os.File, error) {
	lock, err := os.OpenFile(filepath.Join(dir, "lock"), os.O_RDWR|os.O_CREATE, 0o644)
	if err != nil {
		return nil, err
	}
	how := syscall.LOCK_EX
	if shared {
		how = syscall.LOCK_SH
	}
	for deadline := time.Now().Add(time.Second); ; time.Sleep(20 * time.Millisecond) {
		err = syscall.Flock(int(lock.Fd()), how|syscall.LOCK_NB)
		if !errors.Is(err, syscall.EWOULDBLOCK) || time.Now().After(deadline) {
			break
		}
	}
	switch {
	case err == nil, shared && errors.Is(err, syscall.ENOSYS): // some cluster file systems have no locks
		return lock, nil
	case errors.Is(err, syscall.EWOULDBLOCK):
		err = fmt.Errorf("%s is locked: %w; stop that one first, or give this one its own `data` folder", dir, ErrBusy)
	default:
		err = fmt.Errorf("locking %s: %w", dir, err)
	}
	_ = lock.Close()
	return nil, err
}

// InUse reports whether a daemon or a backfill has the data folder now.
func (a *Archive) InUse() bool {
	lock, err := os.Open(a.Path("lock"))
	if err != nil {
		return false
	}
	defer lock.Close()
	return errors.Is(syscall.Flock(int(lock.Fd()), syscall.LOCK_SH|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}

// clearLeftovers removes what a crash left half written.
func clearLeftovers(dir string) error {
	return filepath.WalkDir(dir, func(path string, entry fs.DirEntry, _ error) error {
		if entry != nil && durable.IsTemp(entry.Name()) {
			return os.Remove(path)
		}
		return nil
	})
}

// Close removes the temporary files and lets the folder go.
func (f *Folder) Close() error { return errors.Join(os.RemoveAll(f.Scratch), f.lock.Close()) }

// Archive is a data folder opened for reading, which needs no lock: every file appears whole or not at all.
type Archive struct {
	Domain grid.Domain
	dir    string
	daily  datadir.Shelf
}

func newArchive(dir string, domain grid.Domain) *Archive {
	return &Archive{Domain: domain, dir: dir, daily: datadir.Shelf{Dir: filepath.Join(dir, "daily"), Prefix: "etd_", Suffix: ".nc"}}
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
			if day.Close(); err == nil {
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
	return filepath.Join(append([]string{a.dir}, elem...)...)
}

// Dates lists the days that have a daily file, in order.
func (a *Archive) Dates() []calendar.Date { return a.daily.Dates() }

// Has reports whether a day has a daily file.
func (a *Archive) Has(date calendar.Date) bool { return a.daily.Has(date) }

// DailyPath is where a day's file is, or will be.
func (a *Archive) DailyPath(date calendar.Date) string { return a.daily.Path(date) }
