package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"
)

// placeRows finds the regular time axis, and each row's place on it. Rows may be absent, repeated or out of order.
func (t *Table) placeRows() error {
	clock := t.sheet.clock
	lead := clock.lead()
	times, err := t.readTimes(lead)
	if err != nil {
		return err
	}
	sorted := slices.CompactFunc(slices.SortedFunc(slices.Values(times), time.Time.Compare), time.Time.Equal)
	t.Step, err = t.findStep(times, sorted)
	if err != nil {
		return err
	}
	if t.Step > time.Hour {
		return fmt.Errorf("the rows are %g hours apart, but the course of the day is needed; give half-hourly or hourly data, with the time of day", t.Step.Hours())
	}
	if 24*time.Hour%t.Step != 0 {
		return fmt.Errorf("the rows are %g minutes apart, which does not divide a day; resample the table to half hours", t.Step.Minutes())
	}
	first, last, middle := sorted[0], sorted[len(sorted)-1], sorted[len(sorted)/2]
	t.Len = int(last.Sub(first)/t.Step) + 1
	if t.Len > 20*len(sorted)+20000 {
		return fmt.Errorf("only %d rows cover %s to %s; look for a mistyped year", len(sorted), first.Format(time.DateOnly), last.Format(time.DateOnly))
	}
	if t.Len > maxLines {
		return limitError{fmt.Sprintf("the table spans more than %d intervals", maxLines)}
	}
	t.slots = make([]int, len(times))
	for row, at := range times {
		if at.Sub(middle)%t.Step != 0 {
			return lineErrorf(t.sheet.lines[row], "%s is %q, out of step with the other rows, which are %g minutes apart; resample the table to one interval",
				lead.heading, t.stampText(lead, row), t.Step.Minutes())
		}
		t.slots[row] = int(at.Sub(first) / t.Step)
	}
	if repeats := len(times) - len(sorted); repeats > 0 {
		if err := t.checkRepeats(len(sorted)); err != nil {
			return err
		}
		t.warn("%d rows repeat the time of another row", repeats)
	}
	t.First = first.Add(t.toMiddle(lead))
	return nil
}

// checkRepeats refuses a table in which many times have rows that disagree, since little of it would be left.
func (t *Table) checkRepeats(times int) error {
	firstRow, disputed := map[int]int{}, map[int]bool{}
	var example [2]int
	for row, slot := range t.slots {
		first, seen := firstRow[slot]
		if !seen {
			firstRow[slot] = row
			continue
		}
		differs := func(c *column) bool {
			a, _ := t.numbers.parse(c.cells.at(first))
			b, _ := t.numbers.parse(c.cells.at(row))
			return c.quantity != nil && math.Abs(a-b) > 0 && !c.quantity.isMissingCode(a) && !c.quantity.isMissingCode(b)
		}
		if !disputed[slot] && slices.ContainsFunc(t.sheet.columns, differs) {
			if len(disputed) == 0 {
				example = [2]int{t.sheet.lines[first], t.sheet.lines[row]}
			}
			disputed[slot] = true
		}
	}
	if 2*len(disputed) <= times {
		return nil
	}
	share := fmt.Sprintf("%d of %d times occur", len(disputed), times)
	if len(disputed) == times {
		share = "every time occurs"
	}
	return fmt.Errorf("%s twice or more, with different values, as on lines %d and %d; if the table holds several stations or heights, "+
		"keep the rows of one, and if its times lack AM and PM or their minutes, restore them", share, example[0], example[1])
}

// findStep is the length of the rows' intervals where they give one, and otherwise their commonest spacing.
func (t *Table) findStep(times, sorted []time.Time) (time.Duration, error) {
	if clock := t.sheet.clock; clock.start != nil && clock.end != nil {
		ends, err := t.readTimes(clock.end)
		if err != nil {
			return 0, err
		}
		step := ends[0].Sub(times[0])
		for row, end := range ends {
			switch length := end.Sub(times[row]); {
			case length <= 0:
				return 0, lineErrorf(t.sheet.lines[row], "%s is not after %s; correct the row", clock.end.heading, clock.start.heading)
			case length != step:
				return 0, lineErrorf(t.sheet.lines[row], "the interval is %g minutes long, and %g on line %d; resample the table to one interval",
					length.Minutes(), step.Minutes(), t.sheet.lines[0])
			}
		}
		return step, nil
	}
	if len(sorted) < 2 {
		return 0, errors.New("all rows have the same time; give half-hourly or hourly data, with the time of day")
	}
	counts := map[time.Duration]int{}
	var step time.Duration
	for i := 1; i < len(sorted); i++ {
		gap := sorted[i].Sub(sorted[i-1])
		counts[gap]++
		if counts[gap] > counts[step] || counts[gap] == counts[step] && gap < step {
			step = gap
		}
	}
	return step, nil
}

// toMiddle is the time from a row's stamp to the middle of its interval.
func (t *Table) toMiddle(lead *column) time.Duration {
	stamp := t.options.Stamp
	switch {
	case lead == t.sheet.clock.start:
		stamp = "start"
	case lead == t.sheet.clock.end, stamp == "" && t.sheet.fromLogger:
		stamp = "end"
	case stamp == "":
		t.warn("%s is taken as the middle of each interval; give --stamp=start or --stamp=end if it is not", lead.heading)
	}
	return map[string]time.Duration{"start": t.Step / 2, "end": -t.Step / 2}[stamp]
}
