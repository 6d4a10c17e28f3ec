package table

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// countable are the quantities that loggers keep as running totals.
var countable = []*Quantity{Rain, Irrigation, ShortwaveIn}

// resolveCounter turns a declared running total into amounts, in place, and refuses one that is not declared.
func (t *Table) resolveCounter(q *Quantity, c *column, byRow []float64) error {
	if !slices.Contains(countable, q) || slices.Contains(t.options.Counters, noCounters) {
		return nil
	}
	totals, _ := t.bySlot(byRow)
	if slices.Contains(t.options.Counters, q.Name) {
		amounts := differences(totals)
		for row, slot := range t.slots {
			byRow[row] = amounts[slot]
		}
		return nil
	}
	u, _ := q.unit(t.statedUnit(q, c))
	counts := func(values []float64, leastRises int) bool {
		if q == ShortwaveIn {
			return len(values) >= 2*t.stepsPerDay() && countSteps(values, 1e-3).isOneWay(20, 8)
		}
		const tipMM = 0.09 // below any gauge's tip, and above a model's drizzle
		steps := countSteps(values, tipMM/t.convert(u, 1))
		return steps.isOneWay(leastRises, 4) && steps.holds > max(steps.rises, 6*t.stepsPerDay()/24)
	}
	if counts(totals, 3) {
		return fmt.Errorf("%s only climbs until it restarts, so it is a running total and not the amount in each interval; "+
			"give --counter %s to take its differences, or --counter none if it is amounts after all", c.heading, q.Name)
	}
	// A logger's program may have kept a total for only part of the record.
	span := 30 * t.stepsPerDay()
	for from := 0; from < t.Len; from += span / 2 {
		if to := min(from+span, t.Len); counts(totals[from:to], 12) {
			return fmt.Errorf("%s is a running total for part of the record, around %s to %s; turn that part into amounts or empty it, "+
				"or give --counter none if it is amounts after all", c.heading, t.LocalDate(from), t.LocalDate(to-1))
		}
	}
	return nil
}

// stepCounts sorts the changes between wet intervals. Amounts fall as often as they rise; a total does not.
type stepCounts struct{ rises, falls, holds int }

func countSteps(values []float64, least float64) (s stepCounts) {
	for i := 1; i < len(values); i++ {
		switch before, now := values[i-1], values[i]; {
		case !(before >= least && now > 0):
		case now-before >= least:
			s.rises++
		case before-now >= least:
			s.falls++
		case now >= 4*least && math.Abs(now-before) < 0.01*now:
			s.holds++
		}
	}
	return s
}

func (s stepCounts) isOneWay(leastRises, risesPerFall int) bool {
	return s.rises >= leastRises && s.rises >= risesPerFall*(s.falls+1)-1
}

// differences takes a fall by over a tenth for a restart from zero, and a smaller one for a weighing gauge's
// noise. What fell during a gap cannot be placed, so the interval after it is missing too.
func differences(totals []float64) []float64 {
	amounts := make([]float64, len(totals))
	reached := math.NaN()
	for i, total := range totals {
		switch {
		case total == 0:
			reached = 0
		case math.IsNaN(total + reached):
			amounts[i], reached = math.NaN(), total
		case total < 0.9*reached:
			amounts[i], reached = total, total
		case total > reached:
			amounts[i], reached = total-reached, total
		}
	}
	return amounts
}

const noCounters = "NONE"

func canonicalCounters(names []string) ([]string, error) {
	var counters []string
	for _, name := range names {
		key := strings.ToUpper(name)
		if key != noCounters && !slices.ContainsFunc(countable, func(q *Quantity) bool { return q.Name == key }) {
			return nil, fmt.Errorf("--counter takes P, IRRIGATION, SW_IN or none, not %q", name)
		}
		counters = append(counters, key)
	}
	return counters, nil
}
