package bulletin

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync"

	"etd/internal/base/calendar"
	"etd/internal/base/parallel"
	"etd/internal/publish/course"
	"etd/internal/publish/place"
	"etd/internal/publish/summary"
)

const (
	// breakDays without drought end one. Less would let a wet weekend restart the count.
	breakDays = 7
	// longestDroughtDays is how far back a start is looked for, so that a day and month can name it.
	longestDroughtDays = 360
	// mostCellsWithHistory bounds a domain without regions whose past is read. It has no summaries, so its
	// grids are read for every day.
	mostCellsWithHistory = 250_000
	longestPeriodDays    = 31
)

// history is the regions' days up to a bulletin's date, as far as they have been loaded.
type history struct {
	book  *summary.Book
	land  *land
	date  calendar.Date
	dates []calendar.Date // those that can be loaded

	mu      sync.Mutex
	loaded  map[calendar.Date]bool
	regions map[string]*past
}

// past is one region's days. Only ET and rain are kept of earlier years.
type past struct {
	weight        string
	et, et0, rain course.Series
	standings     map[calendar.Date]standing
}

func newHistory(book *summary.Book, land *land, date calendar.Date) *history {
	h := &history{book: book, land: land, date: date, dates: book.Archive.Dates(), loaded: map[calendar.Date]bool{}, regions: map[string]*past{}}
	if land.cover == nil && book.Archive.Domain.Cells() > mostCellsWithHistory {
		h.dates = slices.DeleteFunc(h.dates, func(d calendar.Date) bool { return d < date-longestPeriodDays || d > date })
	}
	return h
}

func (h *history) follow(name, weight string) {
	h.regions[name] = &past{weight, course.Series{}, course.Series{}, course.Series{}, map[calendar.Date]standing{}}
}

func (h *history) isThisYear(date calendar.Date) bool { return date > course.YearsBefore(h.date, 1) }

// summaries gives a day's regions by name. Without regions it gives the whole domain under the name "".
func (h *history) summaries(date calendar.Date) (map[string]place.Summary, error) {
	if h.land.cover == nil {
		whole, err := h.land.summary(date, h.isThisYear(date))
		return map[string]place.Summary{"": whole}, err
	}
	all, err := h.book.Named(date)
	return regionsByName(all), err
}

func regionsByName(all []place.Summary) map[string]place.Summary {
	byName := map[string]place.Summary{}
	for _, s := range all {
		if s.Kind == place.KindRegion {
			byName[s.Name] = s
		}
	}
	return byName
}

// load reads those of the dates that it can and has not. progress may be nil.
func (h *history) load(ctx context.Context, dates []calendar.Date, progress func(done, total int)) error {
	dates = slices.DeleteFunc(dates, func(date calendar.Date) bool {
		_, found := slices.BinarySearch(h.dates, date)
		return !found || h.loaded[date]
	})
	if len(dates) == 0 {
		return nil
	}
	done := 0
	// Half the cores, as the daemon has the day's images to see to.
	return parallel.Each(ctx, len(dates), max(1, runtime.GOMAXPROCS(0)/2), func(_, i int) error {
		date := dates[i]
		summaries, err := h.summaries(date)
		h.mu.Lock()
		defer h.mu.Unlock()
		for name, p := range h.regions {
			s := summaries[name].By(p.weight)
			p.et[date], p.rain[date] = valueOf(s, "et"), valueOf(s, "rain")
			if h.isThisYear(date) {
				p.et0[date], p.standings[date] = valueOf(s, "et0"), standingOf(summaries[name], p.weight)
			}
		}
		h.loaded[date] = true
		done++
		if progress != nil {
			progress(done, len(dates))
		}
		return err
	})
}

// droughtStart goes back to the last break in a region's drought.
func (h *history) droughtStart(ctx context.Context, name string) (start calendar.Date, orEarlier bool, err error) {
	standings := h.regions[name].standings
	start = h.date
	for date := h.date - 1; start-date <= breakDays; date-- {
		if h.date-date > longestDroughtDays {
			return start, true, nil
		}
		if err := h.load(ctx, []calendar.Date{date}, nil); err != nil {
			return 0, false, err
		}
		if standings[date].inDrought() {
			start = date
		}
	}
	// A break that was not seen whole may have been none.
	for date := start - breakDays; date < start; date++ {
		orEarlier = orEarlier || standings[date].State != assessed
	}
	return start, orEarlier, nil
}

// demandMet is ET over reference ET, on the days that have both.
func (p *past) demandMet(first, last calendar.Date) float64 {
	var et, et0 float64
	for date := first; date <= last; date++ {
		if !math.IsNaN(p.et.At(date) + p.et0.At(date)) {
			et, et0 = et+p.et[date], et0+p.et0[date]
		}
	}
	if et0 <= 0 {
		return math.NaN()
	}
	return et / et0
}
