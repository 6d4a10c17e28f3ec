package daily

import (
	"context"
	"errors"
	"os"
	"slices"

	"etd/internal/base/calendar"
	"etd/internal/datadir"
	"etd/internal/format/tilefile"
	"etd/store"
)

// joining is the days that a pass can take from the areas.
type joining struct {
	areas []datadir.Dir
	days  map[calendar.Date]joinedDay
}

type joinedDay struct{ hasState bool }

// findAreas takes the division of the domain that has the most days to offer.
func (r *Runner) findAreas(pass Pass) (best joining, err error) {
	counts := r.dir.AreaCounts()
	if len(counts) == 0 || pass.Provisional || r.area.Count > 0 {
		return best, nil
	}
	keys, err := r.dayKeys(pass)
	if err != nil {
		return best, err
	}
	for _, count := range counts {
		var areas []datadir.Dir
		for number := range min(count, r.Folder.Domain.Tiles()) {
			areas = append(areas, r.dir.Area(number, count))
		}
		if days := joinable(areas, pass.History.Observed, keys); len(days) > len(best.days) {
			best = joining{areas, days}
		}
	}
	return best, nil
}

// joinable lists the days that every area has. A run of them must end with a state, for the next day to build on.
func joinable(areas []datadir.Dir, observed []calendar.Date, keys map[calendar.Date]string) map[calendar.Date]joinedDay {
	all := func(has func(datadir.Dir) bool) bool {
		return !slices.ContainsFunc(areas, func(area datadir.Dir) bool { return !has(area) })
	}
	days, next := map[calendar.Date]joinedDay{}, calendar.Date(0)
	for _, date := range slices.Backward(observed) {
		_, nextJoins := days[next]
		hasState := all(func(area datadir.Dir) bool { return area.States().Has(date) })
		if (hasState || nextJoins) && all(func(area datadir.Dir) bool { return hasLayers(area, date, keys[date]) }) {
			days[date] = joinedDay{hasState}
		}
		next = date
	}
	return days
}

// join fills a day's files, any of which may be nil, from the areas.
func (j joining) join(ctx context.Context, date calendar.Date, tiles int, tally, state *tilefile.Writer, daily *store.DayWriter) error {
	var opened []*tilefile.Reader
	defer func() {
		for _, file := range opened {
			file.Close()
		}
	}()
	for _, area := range j.areas {
		layers, err := tilefile.Open(area.Layers().Path(date), new(areaHeader))
		opened = append(opened, layers)
		if err := errors.Join(err, ctx.Err(), copyArrays(tally, area.Tallies().Path(date)), copyArrays(state, area.States().Path(date))); err != nil {
			return &BrokenError{date, Areas, err}
		}
	}
	if daily == nil {
		return nil
	}
	for tile := range tiles {
		packed, err := opened[tile%len(opened)].Bytes(tile, 0)
		if err != nil {
			return &BrokenError{date, Areas, err}
		}
		if err := daily.PutPacked(tile, packed); err != nil {
			return err
		}
	}
	return nil
}

func copyArrays(to *tilefile.Writer, path string) error {
	if to == nil {
		return nil
	}
	from, err := tilefile.Open(path, new(struct{}))
	if err != nil {
		return err
	}
	defer from.Close()
	return to.CopyArrays(from)
}

// release removes a day from the areas, so that it takes room only once.
func (j joining) release(date calendar.Date) (err error) {
	for _, area := range j.areas {
		err = errors.Join(err, area.Layers().Remove(date), area.Tallies().Remove(date), area.States().Remove(date))
	}
	return err
}

// DiscardAreas removes whatever areas have left.
func (r *Runner) DiscardAreas() error {
	for _, count := range r.dir.AreaCounts() {
		for number := range min(count, r.Folder.Domain.Tiles()) {
			if err := os.RemoveAll(string(r.dir.Area(number, count))); err != nil {
				return err
			}
		}
	}
	_ = os.Remove(r.dir.Areas()) // unless the user has put something there
	return nil
}
