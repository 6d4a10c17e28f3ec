// Package supply keeps a domain supplied from its sources: the live days first, history behind them, and
// the downloads cleared once the archive no longer needs them.
package supply

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/base/retry"
	"etd/internal/input/fetch/source"
	"etd/internal/input/remote"
	"etd/internal/science/drought"
)

// Archive is what the supply must know of the days that its downloads feed.
type Archive interface {
	// Days lists those that have been observed.
	Days() []calendar.Date
	// Knows reports whether a file has been catalogued as it now is.
	Knows(path string) bool
	// AnyOpen reports whether a day from first to last has inputs that it has not yet taken in.
	AnyOpen(first, last calendar.Date) bool
}

// Options configure a Supply.
type Options struct {
	Downloader
	Client   *remote.Client // which the sources use
	Ledger   string         // path
	Archive  Archive
	Baseline drought.Baseline
	Years    int // of an automatic baseline
	Depth    Depth
	Keep     bool // the downloads
	// Login tells one password from the next, so that a new one is tried at once.
	Login func() string
	Now   func() time.Time
	// Report is told of each source's latest trouble, or nil once it works.
	Report func(source string, err error)
	Log    *slog.Logger
}

// Supply is safe for concurrent use, with one Run at a time.
type Supply struct {
	Options
	ledger    *ledger
	today     calendar.Date
	wants     []want
	landed    map[item][]string // the paths of what is all here, until the archive knows them
	waiting   map[item]wait
	troubles  map[string]*trouble // by source
	pace      pace
	tidied    time.Time
	announced string // the stage that was logged last

	current  atomic.Int32 // the day of history that is being fetched, or 0
	mu       sync.Mutex
	progress Progress
}

// wait is when an unfinished item is next looked at.
type wait struct {
	until   time.Time
	backoff *retry.Backoff
	// tried is true if all that could be had so far is here.
	tried bool
}

// Open reads the ledger, and contacts nobody. The caller must Close the Supply.
func Open(o Options) (*Supply, error) {
	s := &Supply{Options: o, landed: map[item][]string{}, waiting: map[item]wait{}, troubles: map[string]*trouble{}}
	for _, src := range o.Sources {
		s.troubles[src.Name()] = newTrouble()
	}
	if err := os.MkdirAll(o.Folder, 0o755); err != nil {
		return nil, err
	}
	var err error
	s.ledger, err = openLedger(o.Ledger, s.archived)
	return s, err
}

// archived lists what an archive that was made from other files needs no download for. Rain can still join its days.
func (s *Supply) archived() (items []item) {
	for _, day := range s.Archive.Days() {
		for _, src := range s.Sources {
			if src.Role() != source.Rain && !IsLive(day, calendar.Of(s.Now())) {
				items = append(items, item{day, src.Name()})
			}
		}
	}
	return items
}

// Close lets the ledger go. Run must have returned.
func (s *Supply) Close() error { return s.ledger.file.Close() }

// Busy reports whether a day's history is still coming in, so that to close it now would be wasted.
func (s *Supply) Busy(day calendar.Date) bool {
	current := calendar.Date(s.current.Load())
	return current != 0 && day >= current-1 && day <= current+1
}

// Run works until ctx ends.
func (s *Supply) Run(ctx context.Context) {
	const restFor, pauseAfterFault = time.Second, 30 * time.Second
	s.removeLeftovers()
	for ctx.Err() == nil {
		worked, err := s.step(ctx)
		if ctx.Err() != nil {
			return
		}
		s.Report("downloads", err)
		if err != nil {
			_ = retry.Sleep(ctx, pauseAfterFault)
		} else if !worked {
			s.Client.CloseIdle()
			_ = retry.Sleep(ctx, restFor)
		}
	}
}

// step fetches the most urgent day that can be. Its error is one of this machine, such as a full disk.
func (s *Supply) step(ctx context.Context) (worked bool, err error) {
	if today := calendar.Of(s.Now()); today != s.today {
		s.today, s.wants = today, plan(today, s.Baseline, s.Years, s.Depth)
		s.followUp()
	}
	s.resumeAfterNewLogin()
	w, due := s.next(theRest)
	s.current.Store(0)
	if w.stage != live && !w.landOnly {
		s.current.Store(int32(w.day))
	}
	if len(due) > 0 {
		err = s.fetch(ctx, w, due)
	}
	if time.Since(s.tidied) > time.Second {
		err = errors.Join(err, s.book(), s.clear())
		s.measure()
		s.tidied = time.Now()
	}
	return len(due) > 0, err
}

// followUp keeps to the days that have dropped out of the plan before their final weather and rain could come.
func (s *Supply) followUp() {
	const longestWaitDays = 365
	planned := map[calendar.Date]bool{}
	for _, w := range s.wants {
		planned[w.day] = planned[w.day] || !w.landOnly
	}
	images := s.withRole(source.Satellite)
	for day := s.today - longestWaitDays; day < s.today; day++ {
		if !planned[day] && slices.ContainsFunc(images, func(src source.Source) bool { return s.served(item{day, src.Name()}) }) {
			s.wants = append(s.wants, want{day: day, stage: theRest})
		}
	}
}

// served reports whether an item's files have come.
func (s *Supply) served(it item) bool {
	st := s.ledger.states[it]
	return st == got || st == cleared || len(s.landed[it]) > 0
}

// next finds the first day, up to a stage, with sources that can be asked now.
func (s *Supply) next(last stage) (want, []source.Source) {
	now := s.Now()
	for _, w := range s.wants {
		if w.stage > last {
			break
		}
		var due []source.Source
		for _, src := range s.sourcesFor(w) {
			if it := (item{w.day, src.Name()}); !s.finished(it) && !now.Before(s.waiting[it].until) && !now.Before(s.troubles[it.Source].until) {
				due = append(due, src)
			}
		}
		if len(due) > 0 {
			return w, due
		}
	}
	return want{}, nil
}

func (s *Supply) sourcesFor(w want) []source.Source {
	if w.landOnly {
		return s.withRole(source.Land)
	}
	return s.Sources
}

func (s *Supply) finished(it item) bool {
	_, landed := s.landed[it]
	return landed || s.ledger.states[it] != ""
}

// fetch gives way to the live days between one file and the next.
func (s *Supply) fetch(ctx context.Context, w want, due []source.Source) error {
	began := time.Now()
	more := func() bool {
		_, urgent := s.next(live)
		return w.stage == live || len(urgent) == 0
	}
	outcomes, err := s.Day(ctx, Request{Day: w.day, History: w.stage != live, Now: s.Now(), Only: due, More: more, Outranked: s.outranked(w.day)})
	if err != nil {
		return err
	}
	for _, o := range outcomes {
		err = errors.Join(err, s.note(w.day, o))
	}
	s.pace.add(w, time.Since(began))
	return err
}

// outranked reports, of a role, whether its final files for a day came on an earlier try.
func (s *Supply) outranked(day calendar.Date) func(source.Role) bool {
	return func(role source.Role) bool {
		for _, src := range s.withRole(role) {
			if s.served(item{day, src.Name()}) && hasFinal(src.Files(day, true)) {
				return true
			}
		}
		return false
	}
}

// note decides when an item is next asked for, if ever.
func (s *Supply) note(day calendar.Date, o Outcome) error {
	it, now := item{day, o.Source.Name()}, s.Now()
	s.noteTrouble(o, now)
	w := s.waiting[it]
	w.tried = false
	switch {
	case o.Err != nil:
		w.backoff = cmp.Or(w.backoff, &retry.Backoff{First: 2 * time.Second, Longest: 6 * time.Hour})
		w.until = now.Add(w.backoff.Next())
	case o.Interrupted:
	case !o.Again.IsZero():
		w.until, w.tried = o.Again, true
	case len(o.Paths) == 0 && o.Absent > 0 && !s.servedNear(it):
		// A wrong address gives nothing but absences too, and those must not be remembered for good.
		w.until, w.tried = now.Add(time.Hour), true
	case len(o.Paths) == 0 && o.Absent > 0:
		delete(s.waiting, it)
		return s.ledger.set(it, absent)
	default:
		delete(s.waiting, it)
		s.landed[it] = o.Paths
		return nil
	}
	s.waiting[it] = w
	return nil
}

// servedNear reports whether a source has given files both before and after a day, within two months.
func (s *Supply) servedNear(it item) bool {
	const reach = 60
	served := func(direction calendar.Date) bool {
		for i := calendar.Date(1); i <= reach; i++ {
			if s.served(item{it.Day + direction*i, it.Source}) {
				return true
			}
		}
		return false
	}
	return served(-1) && served(1)
}

// book enters in the ledger what the archive has come to know. An item with no files stays out of it.
func (s *Supply) book() error {
next:
	for it, paths := range s.landed {
		for _, path := range paths {
			if _, err := os.Stat(path); err != nil {
				delete(s.landed, it) // someone has removed it, so it is fetched again
				continue next
			}
			if !s.Archive.Knows(path) {
				continue next
			}
		}
		if len(paths) > 0 {
			if err := s.ledger.set(it, got); err != nil {
				return err
			}
			delete(s.landed, it)
		}
	}
	return nil
}
