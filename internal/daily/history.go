package daily

import (
	"slices"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/datadir"
	"etd/internal/science/drought"
)

// History is the archive's days, in order.
type History struct {
	Observed []calendar.Date
	// Lost have a daily file but no observations, so no other day can draw on them.
	Lost []calendar.Date
}

// History lists the days as they are now.
func (r *Runner) History() History {
	h := History{Observed: r.dir.Observed().Dates()}
	h.Lost = slices.DeleteFunc(r.dir.Daily().Dates(), func(date calendar.Date) bool {
		_, observed := slices.BinarySearch(h.Observed, date)
		return observed
	})
	return h
}

// Horizon is the last day that a fixed baseline compares earlier days with, or 0 if there is none.
// A year that is still running is left out, or each new day would rewrite the whole archive.
func (h History) Horizon(b drought.Baseline) calendar.Date {
	if len(h.Observed) == 0 {
		return 0
	}
	year := min(b.Last, (h.Observed[len(h.Observed)-1]+1).Year()-1)
	if year <= h.Observed[0].Year() || year < b.First {
		return 0
	}
	return calendar.New(year, time.December, 31)
}

// lostFor gives Facts.LostDay.
func (h History) lostFor(date calendar.Date, b drought.Baseline) calendar.Date {
	const lookBackDays, bearable = 84, 6
	if len(h.Lost) == 0 {
		return 0
	}
	for _, end := range append(b.Dates(date, h.Lost[0], h.Lost[len(h.Lost)-1]+lookBackDays), date) {
		lost, left := datadir.Between(h.Lost, end-lookBackDays+1, end), datadir.Between(h.Observed, end-lookBackDays+1, end)
		if len(lost) > min(bearable, len(left)) {
			return lost[len(lost)-1]
		}
	}
	return 0
}
