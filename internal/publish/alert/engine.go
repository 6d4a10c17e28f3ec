package alert

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"iter"
	"log/slog"
	"maps"
	"os"
	"slices"
	"sync"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/publish/influx"
	"etd/internal/publish/place"
)

const (
	// newsDays is the age of the oldest day that may page anyone.
	newsDays = 4
	// catchUpDays is how far back one evaluation starts.
	catchUpDays = 30
	// maxGapDays is how many days without data may interrupt the days that a rule must hold.
	maxGapDays = 10
	maxQueue   = 2000
)

// Options are the parts of an Engine that a reload does not change.
type Options struct {
	StateFile string
	// Annotate writes points of the measurement et_alert, and is called again after an error. It may be nil.
	Annotate func(context.Context, []influx.Point) error
	Log      *slog.Logger // nil for the default one
}

// Engine keeps the alerts and delivers their notices. Goroutines may share it.
type Engine struct {
	options    Options
	evaluating sync.Mutex // held while summaries are read, which mu must not wait for
	wake       map[string]chan struct{}
	sending    map[string]*sync.Mutex

	mu         sync.Mutex
	state      state
	saved      string
	rules      []Rule
	places     []place.Place
	staleAfter time.Duration // 0 when disabled
	endpoints  map[string][]*endpoint
}

// Open starts from the state file, with settings that have passed Validate. A state file that
// cannot be used is set aside with a warning.
func Open(settings Settings, places []place.Place, options Options) (*Engine, error) {
	options.Log = cmp.Or(options.Log, slog.Default())
	e := &Engine{options: options, wake: map[string]chan struct{}{}, sending: map[string]*sync.Mutex{}}
	for _, to := range destinations {
		e.wake[to], e.sending[to] = make(chan struct{}, 1), new(sync.Mutex)
	}
	var err error
	e.state, err = readState(options.StateFile)
	if err != nil {
		options.Log.Warn("starting the alerts afresh; those that still hold will be announced again", "cause", err)
		_ = os.Rename(options.StateFile, options.StateFile+".damaged") // only kept for diagnosis
	}
	if err := e.Reload(settings, places); err != nil {
		return nil, err
	}
	return e, nil
}

// Reload takes new settings and places, or keeps the old ones and returns an error. Alerts whose
// rule or place is gone are resolved as withdrawn.
func (e *Engine) Reload(settings Settings, places []place.Place) error {
	endpoints, err := settings.endpoints()
	if err != nil {
		return err
	}
	e.evaluating.Lock()
	defer e.evaluating.Unlock()
	e.mu.Lock()
	defer e.mu.Unlock()
	e.closeConnections()
	e.endpoints, e.rules, e.staleAfter = endpoints, settings.rules(), 0
	e.places = slices.DeleteFunc(slices.Clone(places), func(p place.Place) bool { return p.Kind == place.KindCell })
	if !slices.Contains(settings.Disable, StaleInput) {
		e.staleAfter = time.Duration(cmp.Or(settings.StaleHours, defaultStaleHours) * float64(time.Hour))
	}
	maps.DeleteFunc(e.state.Queues, func(to string, _ []notice) bool { return !e.deliversTo(to) })
	for key, a := range inOrder(e.state.Firing) {
		if !e.watches(a) {
			a.Summary = "withdrawn, because its rule or place is no longer in the settings"
			e.annotate(resolved, *a, time.Now())
			e.tellResolved(*a, time.Now())
			delete(e.state.Firing, key)
		}
	}
	if err := e.save(); err != nil {
		e.options.Log.Warn(err.Error())
	}
	return nil
}

func (e *Engine) watches(a *Alert) bool {
	if a.Kind == KindInput {
		return e.staleAfter > 0
	}
	rule := slices.IndexFunc(e.rules, func(r Rule) bool { return r.Name == a.Rule })
	at := slices.IndexFunc(e.places, func(p place.Place) bool { return p.Kind == a.Kind && p.Name == a.Name })
	return rule >= 0 && at >= 0 && e.rules[rule].watches(e.places[at])
}

// Status gives the firing alerts and the state of the queues.
func (e *Engine) Status() Status {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.state.status()
}

// Active lists the firing alerts by rule, kind and name.
func (e *Engine) Active() []Alert { return e.Status().Active }

// Summaries gives a day's summaries, made with Settings.Thresholds: none, and no error, for a day that is not there.
type Summaries func(calendar.Date) ([]place.Summary, error)

// Evaluate brings the alerts up to day. Call it when a day is new or has been recomputed, and after
// Open and Reload. It never goes back: for an old day it judges the newest one again.
func (e *Engine) Evaluate(now time.Time, day calendar.Date, summaries Summaries) error {
	e.evaluating.Lock()
	defer e.evaluating.Unlock()
	tomorrow := calendar.Of(now) + 1
	if day > tomorrow {
		return fmt.Errorf("alerts were not evaluated for %v, which is still to come by this machine's clock", day)
	}
	e.mu.Lock()
	last := e.state.LastDay
	r := review{summaries: summaries, days: map[calendar.Date]map[placeKey]place.Summary{}, firing: map[string]*Alert{}}
	for key, a := range e.state.Firing {
		if a.Kind != KindInput {
			r.firing[key] = new(*a)
		}
	}
	e.mu.Unlock()
	if last > tomorrow { // the clock was wrong then
		last = day
	}
	day = max(day, last)
	for d := max(last, day-catchUpDays); d <= day && r.err == nil; d++ {
		for _, rule := range e.rules {
			for _, p := range e.places {
				if rule.watches(p) {
					r.step(rule, placeKey{p.Kind, p.Name}, d)
				}
			}
		}
	}
	if r.err != nil {
		return r.err
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.adopt(r, now)
	e.state.LastDay = day
	return e.save()
}

// adopt records every change of a review, and tells people only where it has ended.
func (e *Engine) adopt(r review, now time.Time) {
	maps.DeleteFunc(e.state.Firing, func(_ string, a *Alert) bool { return a.Kind != KindInput })
	maps.Copy(e.state.Firing, r.firing)
	for _, change := range r.changes {
		e.annotate(change.Status, change.Alert, change.Time)
		if change.Status == resolved && r.firing[change.key()] == nil {
			e.tellResolved(change.Alert, change.Time)
		}
	}
	for key, a := range inOrder(r.firing) {
		if told := e.state.Told[key]; told != nil {
			told.AsOf, told.Value, told.Summary = a.AsOf, a.Value, a.Summary
		} else if calendar.Of(now)-calendar.Of(a.AsOf) <= newsDays {
			e.tellFiring(*a, now)
		}
	}
}

func (e *Engine) annotate(status string, a Alert, at time.Time) {
	e.enqueue(toInflux, newNotice(status, a, at))
}

func (e *Engine) tellFiring(a Alert, now time.Time) {
	a.NotifiedAt = now.UTC()
	e.state.Told[a.key()] = &a
	n := newNotice(firing, a, a.Since)
	e.options.Log.Warn("alert", "text", n.Text)
	e.enqueue(toWebhook, n)
	e.signal(toAlertmanager) // which is sent all of Told
}

// tellResolved tells of a recovery those who were told of the alert, with the labels they know it by.
func (e *Engine) tellResolved(a Alert, at time.Time) {
	told := e.state.Told[a.key()]
	if told == nil {
		return
	}
	delete(e.state.Told, a.key())
	a.Severity, a.Since, a.NotifiedAt = told.Severity, told.Since, told.NotifiedAt
	n := newNotice(resolved, a, at)
	e.options.Log.Info("alert", "text", n.Text)
	e.enqueue(toWebhook, n)
	e.enqueue(toAlertmanager, n)
}

func newNotice(status string, a Alert, at time.Time) notice {
	text := fmt.Sprintf("%s %s for %s %s: %s", a.Rule, status, a.Kind, a.Name, a.Summary)
	return notice{ID: rand.Text(), Status: status, Text: text, Alert: a, Time: at.UTC()}
}

func (e *Engine) deliversTo(to string) bool {
	return len(e.endpoints[to]) > 0 || to == toInflux && e.options.Annotate != nil
}

func (e *Engine) enqueue(to string, n notice) {
	if !e.deliversTo(to) {
		return
	}
	queue := append(e.state.Queues[to], n)
	if len(queue) > maxQueue {
		queue = queue[1:]
		e.state.Dropped++
	}
	e.state.Queues[to] = queue
	e.signal(to)
}

func (e *Engine) signal(to string) {
	select {
	case e.wake[to] <- struct{}{}:
	default:
	}
}

func inOrder[V any](m map[string]V) iter.Seq2[string, V] {
	return func(yield func(string, V) bool) {
		for _, key := range slices.Sorted(maps.Keys(m)) {
			if !yield(key, m[key]) {
				return
			}
		}
	}
}
