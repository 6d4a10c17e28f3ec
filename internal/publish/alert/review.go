package alert

import (
	"fmt"

	"etd/internal/base/calendar"
	"etd/internal/publish/place"
)

type placeKey struct{ kind, name string }

// review steps a copy of the firing alerts through some days. It reads each day once, and only if a rule needs it.
type review struct {
	summaries Summaries
	days      map[calendar.Date]map[placeKey]place.Summary
	err       error
	firing    map[string]*Alert
	changes   []notice
}

func (r *review) summary(p placeKey, day calendar.Date) place.Summary {
	if r.days[day] == nil && r.err == nil {
		summaries, err := r.summaries(day)
		if err != nil {
			r.err = fmt.Errorf("alerts: reading %v: %w", day, err)
		}
		r.days[day] = map[placeKey]place.Summary{}
		for _, s := range summaries {
			if s.Kind != place.KindCell {
				r.days[day][placeKey{s.Kind, s.Name}] = s
			}
		}
	}
	return r.days[day][p]
}

// step moves one alert on to a day. A day without data changes nothing.
func (r *review) step(rule Rule, p placeKey, day calendar.Date) {
	s := r.summary(p, day).By(rule.Weight)
	if rule.judge(s) == unseen {
		return
	}
	report := func(a *Alert, limit float64) {
		a.AsOf, a.Value, a.Summary = day.Time(), s.Values[rule.Variable], fmt.Sprintf("on %v, %s", day, rule.describe(s, limit))
	}
	a := &Alert{Rule: rule.Name, Kind: p.kind, Name: p.name, Severity: rule.Severity, Since: day.Time()}
	switch old := r.firing[a.key()]; {
	case old == nil && r.held(rule, p, day, breached):
		report(a, *rule.Threshold)
		r.firing[a.key()] = a
		r.changes = append(r.changes, notice{Status: firing, Alert: *a, Time: a.AsOf})
	case old != nil && r.held(rule, p, day, recovered):
		report(old, *rule.Clear)
		delete(r.firing, a.key())
		r.changes = append(r.changes, notice{Status: resolved, Alert: *old, Time: old.AsOf})
	case old != nil:
		report(old, *rule.Threshold)
	}
}

// held reports whether the rule's last days with data, up to day, all had the wanted verdict.
func (r *review) held(rule Rule, p placeKey, day calendar.Date, wanted verdict) bool {
	for days, gaps := 0, 0; gaps <= maxGapDays; day-- {
		switch rule.judge(r.summary(p, day).By(rule.Weight)) {
		case unseen:
			gaps++
		case wanted:
			days++
			if days == rule.Days {
				return true
			}
		default:
			return false
		}
	}
	return false
}
