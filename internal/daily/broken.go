package daily

import (
	"errors"
	"io/fs"

	"etd/internal/base/calendar"
	"etd/internal/format/tilefile"
)

// Kind is a kind of working file.
type Kind int

// The kinds.
const (
	Observations Kind = iota
	Tallies
	State
	Areas
)

// BrokenError says that a step could not read a working file.
type BrokenError struct {
	Date  calendar.Date
	Kind  Kind
	Cause error
}

func (e *BrokenError) Error() string { return e.Cause.Error() }

func (e *BrokenError) Unwrap() error { return e.Cause }

// Lost reports whether the file is damaged or gone, rather than out of reach for the moment.
func (e *BrokenError) Lost() bool { return isLost(e.Cause) }

func isLost(err error) bool { return tilefile.IsDamaged(err) || errors.Is(err, fs.ErrNotExist) }

// Discard removes a broken file, so that it can be made again.
func (r *Runner) Discard(e *BrokenError) error {
	switch e.Kind {
	case Observations:
		return r.dir.Observed().Remove(e.Date)
	case Areas:
		return r.DiscardAreas()
	case Tallies:
		return r.dir.Tallies().Remove(e.Date)
	}
	return r.dir.States().Remove(e.Date)
}
