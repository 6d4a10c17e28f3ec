package pipeline

import (
	"cmp"
	"context"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/base/retry"
	"etd/internal/input/catalog"
)

// closer is the state of the daemon's loop that closes days.
type closer struct {
	wake     chan struct{}
	allRead  atomic.Bool // every input of the days that are not over has been queued for reading
	busy     atomic.Bool
	arrivals atomic.Int64 // batches of new files
	doneAt   atomic.Int64 // arrivals + 1, when a round last found nothing to do or to wait for

	// settlingSince is when the backlog was last empty, and restUntil when more fetched history may be closed.
	settlingSince time.Time
	restUntil     atomic.Int64 // on the monotonic clock

	mu       sync.Mutex
	touched  map[calendar.Date]touch
	problems map[string]string // by activity
}

// touch is the latest change to an open day's inputs.
type touch struct {
	at   time.Time
	live bool // since the first scan, as against found there
}

func (c *closer) touch(days []calendar.Date, live bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.arrivals.Add(1)
	for _, day := range days {
		c.touched[day] = touch{time.Now(), live || c.touched[day].live}
	}
}

// report keeps an activity's latest error for the status, and logs its coming and going.
func (c *closer) report(log *slog.Logger, activity string, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	_, known := c.problems[activity]
	switch {
	case err == nil && known:
		delete(c.problems, activity)
		log.Info(activity + " works again")
	case err != nil:
		if c.problems == nil {
			c.problems = map[string]string{}
		}
		c.problems[activity] = err.Error()
		if !known {
			log.Error(activity+" failed, and will be tried again", "error", err)
		}
	}
}

func (c *closer) problem() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	problems := slices.Compact(slices.Sorted(maps.Values(c.problems)))
	return strings.Join(problems[:min(len(problems), 3)], "; ")
}

func (d *Daemon) closeLoop(ctx context.Context) {
	backoff := retry.Backoff{First: time.Second, Longest: 30 * time.Second}
	for {
		select {
		case <-ctx.Done():
			return
		case <-d.closer.wake:
		}
		// Before the first scan is through, a day could look poorer than it is.
		if !d.watcher.Scanned() {
			continue
		}
		d.beat()
		d.closer.busy.Store(true)
		err := d.closeRound(ctx)
		d.closer.busy.Store(false)
		if ctx.Err() != nil {
			return
		}
		d.closer.report(d.log, "closing days", err)
		if err == nil {
			backoff.Reset()
		} else {
			_ = retry.Sleep(ctx, backoff.Next()) // the loop sees the end of ctx
		}
	}
}

// closeRound closes the most urgent days for a while, and then settles for a while. Either gives way to
// a more urgent day, so that no backlog keeps yesterday waiting.
func (d *Daemon) closeRound(ctx context.Context) error {
	const closingFor, settlingFor = time.Minute, 20 * time.Second
	if !d.closer.allRead.Swap(true) {
		d.readWaiting()
	}
	if d.alertsBehind.Load() {
		d.evaluateLastDay()
	}
	arrivals := d.closer.arrivals.Load()
	days, urgency, waiting := d.dueDays()
	if len(days) == 0 && d.catalog.Backlog() == catalog.NoBacklog {
		if !waiting {
			d.closer.doneAt.Store(arrivals + 1)
		}
		return nil
	}
	defer nudge(d.closer.wake) // there may be more
	closeErr := d.closeDays(ctx, days, d.lastDay(), d.until(time.Now().Add(closingFor), urgency), func(date calendar.Date, err error) {
		d.closer.report(d.log, closingOf(date), err)
	})
	var first, last calendar.Date
	count := 0
	d.closer.settlingSince = cmp.Or(d.closer.settlingSince, time.Now())
	err := d.settle(ctx, d.until(time.Now().Add(settlingFor), backlogged), func(date calendar.Date) {
		first, last, count = min(cmp.Or(first, date), date), max(last, date), count+1
	})
	if d.catalog.Backlog() == catalog.NoBacklog {
		d.closer.restUntil.Store(monotonic() + int64(time.Since(d.closer.settlingSince)))
		d.closer.settlingSince = time.Time{}
	}
	if count > 0 {
		d.log.Info("daily files written", "days", count, "from", first, "to", last)
	}
	if err == nil {
		err = d.prune(d.lastDay())
	}
	return cmp.Or(closeErr, err)
}

// until returns a function that is true until a time has come, or a day more urgent than those in hand is due.
func (d *Daemon) until(end time.Time, urgency rank) func() bool {
	var mu sync.Mutex
	looked := time.Now()
	return func() bool {
		mu.Lock()
		defer mu.Unlock()
		if urgency > present && time.Since(looked) > time.Second && time.Now().Before(end) {
			if due, most, _ := d.dueDays(); len(due) > 0 && most < urgency {
				end = looked
			}
			looked = time.Now()
		}
		return time.Now().Before(end)
	}
}

func closingOf(date calendar.Date) string { return "closing " + date.String() }

// rank orders the days that are due, the most urgent first.
type rank int

const (
	present     rank = iota
	justArrived      // of the past, but with files that have just come
	backlogged
	failing
	ranks
)

// dueDays lists the open days that can be closed, of the first rank that has any. Waiting reports whether
// any is only being given time for more files.
func (d *Daemon) dueDays() (due []catalog.OpenDay, urgency rank, waiting bool) {
	open := d.catalog.OpenDays()
	d.closer.mu.Lock()
	touched := map[calendar.Date]touch{}
	for _, day := range open {
		if t, ok := d.closer.touched[day.Date]; ok {
			touched[day.Date] = t
		}
	}
	failed := maps.Clone(d.closer.problems)
	// A day touched since it was listed must keep its entry.
	maps.DeleteFunc(d.closer.touched, func(date calendar.Date, t touch) bool {
		_, open := touched[date]
		return !open && time.Since(t.at) > time.Minute
	})
	d.closer.mu.Unlock()
	var byUrgency [ranks][]catalog.OpenDay
	batching := d.batchingHistory()
	for _, day := range open {
		t := touched[day.Date]
		quiet, timing := time.Since(t.at), d.timing(day.Date)
		switch {
		case quiet < min(d.cfg.Schedule.Quiet, d.cfg.Watch.Settle+time.Second) && t.live,
			d.supply != nil && d.supply.Busy(day.Date), batching && !d.isCurrent(day.Date):
			waiting = true
			continue
		case timing.Overdue() && (quiet >= d.cfg.Schedule.Quiet || !t.live), timing.Whole():
		default:
			waiting = waiting || timing.Overdue()
			continue
		}
		switch {
		case failed[closingOf(day.Date)] != "":
			byUrgency[failing] = append(byUrgency[failing], day)
		case d.isCurrent(day.Date):
			byUrgency[present] = append(byUrgency[present], day)
		case t.live:
			byUrgency[justArrived] = append(byUrgency[justArrived], day)
		default:
			byUrgency[backlogged] = append(byUrgency[backlogged], day)
		}
	}
	for urgency, days := range byUrgency {
		if len(days) > 0 {
			return days, rank(urgency), waiting
		}
	}
	return nil, present, waiting
}
