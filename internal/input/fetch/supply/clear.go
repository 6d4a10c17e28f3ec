package supply

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"etd/internal/base/calendar"
	"etd/internal/base/durable"
	"etd/internal/input/fetch/source"
	"etd/internal/science/cell"
)

// A day is observed again whenever it gets a new input, and then needs all the old ones. So a download goes
// only when every day that draws on it has had all that it will ever get, the final weather included.

// clearing is one pass over the downloads.
type clearing struct {
	*Supply
	safeDays map[calendar.Date]bool
}

func (s *Supply) clear() error {
	if s.Keep {
		return nil
	}
	c, synced := clearing{s, map[calendar.Date]bool{}}, false
	for it, st := range s.ledger.states {
		if st != got {
			continue
		}
		i := slices.IndexFunc(s.Sources, func(src source.Source) bool { return src.Name() == it.Source })
		if i < 0 || !c.spent(s.Sources[i], it.Day) {
			continue
		}
		if !synced {
			if err := s.ledger.file.Sync(); err != nil {
				return err
			}
			synced = true
		}
		if err := c.remove(s.Sources[i], it.Day); err != nil {
			return err
		}
		if err := s.ledger.set(it, cleared); err != nil {
			return err
		}
	}
	return nil
}

// spent reports whether no day needs a source's files of a UTC day any more.
func (c clearing) spent(src source.Source, day calendar.Date) bool {
	last := day + 1
	switch src.Role() {
	case source.Rain: // it is kept in the data folder once it has been read
		return !c.Archive.AnyOpen(day-2, day+2)
	case source.Land:
		last = day + cell.CarriedDays
	}
	for ; last >= day-1; last-- {
		if !c.safe(last) {
			return false
		}
	}
	return true
}

func (c clearing) safe(day calendar.Date) bool {
	safe, known := c.safeDays[day]
	if !known {
		safe = c.supplied(day) && !c.Archive.AnyOpen(day, day)
		c.safeDays[day] = safe
	}
	return safe
}

// supplied reports whether the archive knows of all that a day is observed from.
func (c clearing) supplied(day calendar.Date) bool {
	for _, src := range c.Sources {
		first, last := day-1, day+1
		switch src.Role() {
		case source.Rain:
			continue
		case source.Land:
			first, last = day-cell.CarriedDays, day
		}
		for ; last >= first; last-- {
			it := item{last, src.Name()}
			if paths, landed := c.landed[it]; c.ledger.states[it] == "" && (!landed || len(paths) > 0) {
				return false
			}
		}
	}
	return true
}

// remove deletes only what the source lists. A file that serves several days goes with the last of them.
func (c clearing) remove(src source.Source, day calendar.Date) error {
	for _, f := range slices.Concat(src.Files(day, false), src.Files(day, true)) {
		path := c.path(f)
		if !durable.Exists(path) || c.shared(src, f, day, -1) || c.shared(src, f, day, 1) {
			continue
		}
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		for dir := filepath.Dir(path); dir != c.Folder && os.Remove(dir) == nil; {
			dir = filepath.Dir(dir)
		}
	}
	return nil
}

// shared reports whether a day in one direction still holds the same file.
func (c clearing) shared(src source.Source, f source.File, day, direction calendar.Date) bool {
	same := func(other source.File) bool { return other.Path == f.Path }
	const longestDays = 366
	for range longestDays {
		day += direction
		if !slices.ContainsFunc(src.Files(day, true), same) {
			return false
		}
		if st := c.ledger.states[item{day, src.Name()}]; st == "" || st == got {
			return true
		}
	}
	return true
}
