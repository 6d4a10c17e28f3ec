package alert

import (
	"cmp"
	"math"
	"time"
)

const (
	minuteUTC = "2006-01-02 15:04 UTC"
	// givenUpAfter is how long an optional input may be stale before the installation is taken to do without it.
	givenUpAfter = 30 * 24 * time.Hour
)

// Watch is something that must keep coming.
type Watch struct {
	// Newest is zero if it is expected and has never come.
	Newest time.Time
	// Extra is how much older than the settings' stale_hours it may be.
	Extra time.Duration
	// Behind is set for an optional input, whose age is counted up to this time in place of the clock's.
	// So an outage of everything does not fire an alert for each.
	Behind time.Time
	// Patient holds the alert back for the first stale_hours in which the name is watched.
	Patient bool
	// Noun is what comes; "input" if empty.
	Noun string
}

// Inputs fires StaleInput for each named watch that is too old, and resolves it when something fresh has come.
func (e *Engine) Inputs(now time.Time, watches map[string]Watch) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	for name, w := range inOrder(watches) {
		e.watchInput(now.UTC(), name, w)
	}
	return e.save()
}

// StaleAfter is the settings' stale_hours, or 0 if the rule is disabled.
func (e *Engine) StaleAfter() time.Duration {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.staleAfter
}

func (e *Engine) watchInput(now time.Time, name string, w Watch) {
	since, noun := cmp.Or(e.state.Awaited[name], now), cmp.Or(w.Noun, "input")
	e.state.Awaited[name] = since
	a := Alert{Rule: StaleInput, Kind: KindInput, Name: name, Severity: defaultSeverity, Since: now, AsOf: w.Newest.UTC()}
	a.Summary = "the newest " + noun + " is from " + a.AsOf.Format(minuteUTC)
	if w.Newest.IsZero() {
		w.Newest, a.Summary = since, "no "+noun+" for the domain has come since the start at "+since.Format(minuteUTC)
	}
	a.Value = math.Round(now.Sub(w.Newest).Hours()*10) / 10
	overdue := cmp.Or(w.Behind, now).Sub(w.Newest) - e.staleAfter - w.Extra
	stale, givenUp := e.staleAfter > 0 && overdue > 0, !w.Behind.IsZero() && overdue > givenUpAfter
	heldBack := w.Patient && now.Sub(since) <= e.staleAfter
	old := e.state.Firing[a.key()]
	advanced := old != nil && a.AsOf.After(old.AsOf) // a clock set back brings no new input
	switch {
	case old == nil && stale && !givenUp && !heldBack:
		e.state.Firing[a.key()] = &a
		e.annotate(firing, a, now)
		e.tellFiring(a, now)
	case old != nil && givenUp, advanced && !stale:
		if givenUp {
			a.Summary = "withdrawn, and watched again only if it returns; this is not a recovery: " + a.Summary
		}
		delete(e.state.Firing, a.key())
		a.Since = old.Since
		e.annotate(resolved, a, now)
		e.tellResolved(a, now)
	case advanced: // catching up, but not there yet
		old.AsOf, old.Summary = a.AsOf, a.Summary
	}
}
