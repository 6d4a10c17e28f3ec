package supply

import (
	"errors"
	"fmt"
	"time"

	"etd/internal/base/retry"
	"etd/internal/input/fetch/source"
	"etd/internal/input/remote"
)

// trouble is a source's run of bad days.
type trouble struct {
	failures, blanks int // days in a row that failed, or that had no file
	backoff          retry.Backoff
	until            time.Time // the source is left alone
	refusedLogin     *string
}

func newTrouble() *trouble {
	return &trouble{backoff: retry.Backoff{First: 5 * time.Second, Longest: time.Hour}}
}

// noteTrouble rests a source that fails day after day. One broken folder does not rest it.
func (s *Supply) noteTrouble(o Outcome, now time.Time) {
	const (
		bearableFailures, bearableBlanks = 2, 30
		refusalPause                     = 6 * time.Hour // so that a wrong password does not lock the account
	)
	name := o.Source.Name()
	t := s.troubles[name]
	switch {
	case LoginRefused(o.Err):
		for _, src := range s.Sources {
			if SameLogin(src, o.Source) {
				s.troubles[src.Name()].until, s.troubles[src.Name()].refusedLogin = now.Add(refusalPause), new(s.Login())
			}
		}
		s.Report(name, fmt.Errorf("%s: %w; it is tried again in %.0f hours, or when the password changes", name, o.Err, refusalPause.Hours()))
	case o.Err != nil:
		t.failures++
		if t.failures > bearableFailures {
			t.until = now.Add(t.backoff.Next())
		}
		s.Report(name, fmt.Errorf("%s: %w", name, o.Err))
	case o.Fetched > 0:
		s.troubles[name] = newTrouble()
		s.Report(name, nil)
	case len(o.Paths) == 0 && o.Absent > 0 && o.Again.IsZero():
		t.blanks++
		if t.blanks > bearableBlanks {
			s.Report(name, fmt.Errorf("%s: the server has no file for %d days in a row; run `etd check`", name, t.blanks))
		}
	}
}

// LoginRefused tells a wrong login from a file that a right one may not have.
func LoginRefused(err error) bool {
	return errors.Is(err, remote.ErrRefused) && !errors.Is(err, remote.ErrForbidden)
}

// SameLogin reports whether two sources use one account.
func SameLogin(a, b source.Source) bool { return a == b || isLSASAF(a) && isLSASAF(b) }

func isLSASAF(src source.Source) bool {
	return src.Role() == source.Satellite || src.Role() == source.Land
}

func (s *Supply) resumeAfterNewLogin() {
	for name, t := range s.troubles {
		if t.refusedLogin != nil && *t.refusedLogin != s.Login() {
			s.troubles[name] = newTrouble()
		}
	}
}
