package alert

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"etd/internal/base/secret"
	"etd/internal/base/text"
	"etd/internal/base/variable"
	"etd/internal/publish/influx"
	"etd/internal/publish/place"
	"etd/internal/science/drought"
)

// StaleInput names the rule that watches the age of the input.
const StaleInput = "stale_input"

const (
	defaultStaleHours  = 6
	defaultDays        = 3
	defaultMinCoverage = 0.5
	defaultSeverity    = "warning"
	maxDays            = 60
)

// Settings is the [alerts] table. Its zero value has the default rules and delivers nowhere.
type Settings struct {
	Alertmanager     string   `toml:"alertmanager"`      // base address
	AlertmanagerFile string   `toml:"alertmanager_file"` // holds the address, where that is a secret
	Alertmanagers    []string `toml:"alertmanagers"`     // the instances of a cluster
	Webhook          string   `toml:"webhook"`
	WebhookFile      string   `toml:"webhook_file"`
	CAFile           string   `toml:"ca_file"`
	StaleHours       float64  `toml:"stale_hours"`
	Disable          []string `toml:"disable"` // names of rules
	Rules            []Rule   `toml:"rules"`   // added to the default ones; the same name replaces
}

// Rule is one [[alerts.rules]] table.
type Rule struct {
	Name        string   `toml:"name"`
	Variable    string   `toml:"variable"`
	Threshold   *float64 `toml:"threshold"`
	Above       bool     `toml:"above"` // fire at or above the threshold, instead of at or below it
	Clear       *float64 `toml:"clear"` // recover on the safe side of this; by default the threshold
	Days        int      `toml:"days"`  // days with data, in a row, to fire and to recover
	Share       float64  `toml:"share"` // of a region; 0 judges its mean
	MinCoverage float64  `toml:"min_coverage"`
	Severity    string   `toml:"severity"`
	// Weight names one of the [[weights]], by which the mean, the share and the coverage are then taken.
	// Such a rule watches only the regions that have some of it, and MinAmount at least.
	Weight    string  `toml:"weight"`
	MinAmount float64 `toml:"min_amount"` // hectares or people
}

func defaultRules() []Rule {
	return []Rule{
		{Name: "stress", Variable: "esi_4w", Threshold: new(-1.28), Clear: new(-0.84), Days: 5, Share: 0.3},
		{Name: "flash_drought", Variable: "esi_change_2w", Threshold: new(-2.0), Clear: new(-0.75), Days: 2, Share: 0.3},
	}
}

// rules gives the rules in force, with their defaults filled in.
func (s Settings) rules() []Rule {
	rules := slices.DeleteFunc(defaultRules(), func(d Rule) bool {
		return slices.ContainsFunc(s.Rules, func(r Rule) bool { return r.Name == d.Name })
	})
	rules = slices.DeleteFunc(append(rules, s.Rules...), func(r Rule) bool { return slices.Contains(s.Disable, r.Name) })
	for i := range rules {
		r := &rules[i]
		r.Clear, r.Days = cmp.Or(r.Clear, r.Threshold), cmp.Or(r.Days, defaultDays)
		r.MinCoverage, r.Severity = cmp.Or(r.MinCoverage, defaultMinCoverage), cmp.Or(r.Severity, defaultSeverity)
	}
	return rules
}

// Thresholds lists the shares of area that the rules need from place.Set.Summarise. The settings must be valid.
func (s Settings) Thresholds() (thresholds []place.Threshold) {
	for _, r := range s.rules() {
		for _, t := range []place.Threshold{r.at(*r.Threshold), r.at(*r.Clear)} {
			if !slices.Contains(thresholds, t) {
				thresholds = append(thresholds, t)
			}
		}
	}
	return thresholds
}

// Validate checks the settings against the daily variables. It reads no file.
func (s Settings) Validate(variables []variable.Info) error {
	for key, address := range map[string]string{"alertmanager": s.Alertmanager, "webhook": s.Webhook} {
		if _, _, err := secret.ParseURL(address); address != "" && err != nil {
			return fmt.Errorf("alerts.%s %w", key, err)
		}
	}
	for i, address := range s.Alertmanagers {
		if _, _, err := secret.ParseURL(address); err != nil {
			return fmt.Errorf("alerts.alertmanagers: entry %d %w", i+1, err)
		}
	}
	if !(s.StaleHours >= 0 && s.StaleHours <= 24*366) {
		return fmt.Errorf("alerts.stale_hours is %g; give a positive number of hours, a year at most", s.StaleHours)
	}
	names := []string{StaleInput}
	for i, r := range s.Rules {
		if err := influx.CheckName(r.Name); err != nil {
			return fmt.Errorf("alert rule %d: its name %w", i+1, err)
		}
		if slices.Contains(names, r.Name) {
			return fmt.Errorf("two alert rules are named %q; give each its own name", r.Name)
		}
		names = append(names, r.Name)
		if err := r.validate(variables); err != nil {
			return fmt.Errorf("alert rule %q: %w", r.Name, err)
		}
	}
	for _, r := range defaultRules() {
		names = append(names, r.Name)
	}
	for _, name := range s.Disable {
		if !slices.Contains(names, name) {
			return fmt.Errorf("alerts.disable: there is no rule %q%s", name, text.DidYouMean(name, names))
		}
	}
	return nil
}

func (r Rule) validate(variables []variable.Info) error {
	var known []string
	for _, v := range variables {
		if v.Flags == nil {
			known = append(known, v.Name)
		}
	}
	clearAt := cmp.Or(r.Clear, r.Threshold)
	switch {
	case !slices.Contains(known, r.Variable):
		return fmt.Errorf("variable %q is not one to alert on%s", r.Variable,
			cmp.Or(text.DidYouMean(r.Variable, known), "; choose from "+strings.Join(known, ", ")))
	case r.Threshold == nil:
		return errors.New("threshold is missing")
	case !(math.Abs(*r.Threshold) < 1e6 && math.Abs(*clearAt) < 1e6):
		return errors.New("threshold and clear must be numbers in the variable's range")
	case !r.beyond(*r.Threshold, *clearAt):
		return fmt.Errorf("it fires at or %s %g, so clear (%g) must not be %[1]s that; above = %[4]t turns the rule round",
			r.side(), *r.Threshold, *clearAt, !r.Above)
	case r.Days < 0 || r.Days > maxDays:
		return fmt.Errorf("days is %d; give 1 to %d", r.Days, maxDays)
	case !(r.Share >= 0 && r.Share <= 1 && r.MinCoverage >= 0 && r.MinCoverage <= 1):
		return errors.New("share and min_coverage are fractions from 0 to 1, such as 0.3 for 30%")
	case !(r.MinAmount >= 0) || r.MinAmount > 0 && r.Weight == "":
		return errors.New("min_amount is a positive number of hectares or people, and needs a weight")
	}
	return nil
}

func (r Rule) watches(p place.Place) bool {
	total := p.Totals[r.Weight]
	return r.Weight == "" || total > 0 && total >= r.MinAmount
}

func (r Rule) at(value float64) place.Threshold {
	return place.Threshold{Variable: r.Variable, Value: value, Above: r.Above}
}

func (r Rule) side() string {
	if r.Above {
		return "above"
	}
	return "below"
}

func (r Rule) beyond(value, limit float64) bool {
	return value == limit || (value > limit) == r.Above
}

type verdict int

const (
	unseen verdict = iota
	breached
	between
	recovered
)

// resting reports whether the rule is on an index, which says nothing of a place that is out of season.
func (r Rule) resting(s place.Summary) bool { return drought.IsIndex(r.Variable) && s.OutOfSeason() }

// judge gives a rule's verdict on one place and day.
func (r Rule) judge(s place.Summary) verdict {
	if r.resting(s) {
		return recovered
	}
	value, seen := s.Values[r.Variable]
	bad, notYetGood := r.beyond(value, *r.Threshold), r.beyond(value, *r.Clear)
	if s.Kind == place.KindRegion {
		seen = seen && s.Values[place.CoverageKey(r.Variable)] >= r.MinCoverage
		if r.Share > 0 {
			share, hasShare := s.Values[r.at(*r.Threshold).Key()]
			clearShare, hasClearShare := s.Values[r.at(*r.Clear).Key()]
			bad, notYetGood, seen = share >= r.Share, clearShare >= r.Share, seen && hasShare && hasClearShare
		}
	}
	switch {
	case !seen || math.IsNaN(value):
		return unseen
	case bad:
		return breached
	case notYetGood:
		return between
	}
	return recovered
}

// describe puts a day's figures beside one of the rule's two limits.
func (r Rule) describe(s place.Summary, limit float64) string {
	if r.resting(s) {
		return "the " + cmp.Or(r.Weight, "place") + " is out of season, so " + r.Variable + " is no longer watched; this is not a recovery"
	}
	value := s.Values[r.Variable]
	if s.Kind == place.KindRegion && r.Share > 0 {
		return fmt.Sprintf("%s is at or %s %g in %.0f%% of the %s (mean %g, coverage %.0f%%)", r.Variable, r.side(), limit,
			100*s.Values[r.at(limit).Key()], cmp.Or(r.Weight, "area"), value, 100*s.Values[place.CoverageKey(r.Variable)])
	}
	if r.Weight != "" {
		return fmt.Sprintf("%s, weighted by %s, is %g (limit %g)", r.Variable, r.Weight, value, limit)
	}
	return fmt.Sprintf("%s is %g (limit %g)", r.Variable, value, limit)
}
