package bulletin

import (
	"slices"
	"time"

	"etd/config"
	"etd/internal/base/calendar"
	"etd/internal/datadir"
)

const (
	// newsDays is the age of the oldest bulletin that is issued unasked, or announced. History that is brought in
	// later gets none, and a month's downtime loses none.
	newsDays = 35
	// lateDays is how far the archive goes on without a period's last day before an earlier day takes its place.
	lateDays = 3
)

// endsPeriod is true of a Sunday, of the 10th, 20th and last of a month, or of its last.
func endsPeriod(period string, date calendar.Date) bool {
	next := (date + 1).Time()
	switch period {
	case config.Week:
		return next.Weekday() == time.Monday
	case config.Month:
		return next.Day() == 1
	}
	return next.Day() == 1 || next.Day() == 11 || next.Day() == 21
}

// periodFirst is the first day of the period that a date ends. For any other date it is as long before as a period lasts.
func periodFirst(period string, date calendar.Date) calendar.Date {
	if !endsPeriod(period, date) {
		return date + 1 - map[string]calendar.Date{config.Week: 7, config.Dekad: 10, config.Month: 30}[period]
	}
	first := date
	for !endsPeriod(period, first-1) {
		first--
	}
	return first
}

// Due lists the bulletins to issue, oldest first, given which days the archive has, its last day, and the dates
// on the shelf. After the first bulletin every period gets one; before it, only the latest does.
func (d *Desk) Due(archived func(calendar.Date) bool, lastDay calendar.Date, issued []calendar.Date, now time.Time) (due []calendar.Date) {
	today := calendar.Of(now)
	issued = datadir.Between(issued, 0, today) // a later one is of a clock that was wrong
	from := today - newsDays
	if len(issued) > 0 {
		from = max(from, slices.Max(issued)+1)
	}
	for end := from; end <= min(today, lastDay); end++ {
		if !endsPeriod(d.settings.Period, end) {
			continue
		}
		earliest := end
		if lastDay >= end+lateDays {
			earliest = max(from, periodFirst(d.settings.Period, end))
		}
		for date := end; date >= earliest; date-- {
			if archived(date) {
				due = append(due, date)
				break
			}
		}
	}
	if len(issued) == 0 {
		return due[max(0, len(due)-1):]
	}
	return due
}
