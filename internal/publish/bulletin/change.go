package bulletin

import (
	"errors"
	"io/fs"
	"math"
	"slices"

	"etd/internal/base/calendar"
	"etd/internal/base/variable"
	"etd/internal/geo/grid"
	"etd/internal/publish/place"
	"etd/internal/publish/summary"
)

// oldestComparedDays is the age beyond which the last bulletin is of another season, and shows no trend.
const oldestComparedDays = 92

// compare measures change from what the last bulletin said. For want of a recent one that gave classes, it takes the archive.
func (d *Desk) compare(f *facts, book *summary.Book) error {
	before, err := ShelfOf(book.Archive).saidBefore(f.date)
	if err != nil {
		d.log.Warn("the last bulletin cannot be read, so change is measured from the archive", "error", err)
	}
	isClass := func(code byte) bool { return level(code) < levels }
	f.beforeWasIssued = before != nil && f.date-before.Date <= oldestComparedDays && slices.ContainsFunc(before.Classes, isClass)
	if !f.beforeWasIssued {
		before, err = f.chart.land.wouldHaveSaid(f.first - 1)
		if before == nil {
			return err
		}
	}
	f.before, f.chart.before = before.Date, before.Classes
	changes, err := f.chart.meanChanges(book.Places)
	for i, r := range f.regions {
		if r.State == assessed {
			f.regions[i].change = valueOf(changes[r.name].By(r.Weight), changeVariable.Name)
		}
	}
	return err
}

// wouldHaveSaid gives a day's classes as the archive has them, or nil.
func (l *land) wouldHaveSaid(date calendar.Date) (*said, error) {
	day, err := l.archive.Day(date)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	defer day.Close()
	classes, err := l.classes(day)
	if err != nil {
		return nil, err
	}
	return &said{Date: date, Classes: classes}, nil
}

// change is by how many classes a cell has worsened. It is NaN unless both days gave it one.
func (m *landMap) change(cell int) float64 {
	if m.before == nil || level(m.classes[cell]) >= levels || level(m.before[cell]) >= levels {
		return math.NaN()
	}
	return float64(m.classes[cell]) - float64(m.before[cell])
}

var changeVariable = variable.Info{Name: "class_change", Decimals: 3}

// meanChanges averages the map of change over each region, or over the domain under the name "". To compare the
// two days' shares would not do: a region would ease when its driest part went out of sight or out of season.
func (m *landMap) meanChanges(places *place.Set) (map[string]place.Summary, error) {
	if m.land.cover == nil {
		whole := place.Summary{Values: map[string]float64{changeVariable.Name: m.land.mean(m.classes, m.change)}}
		return map[string]place.Summary{"": whole}, nil
	}
	all, err := places.Summarise([]variable.Info{changeVariable}, nil, func(name string, w grid.Window) ([]float64, error) {
		layer := make([]float64, w.Cells())
		for i := range layer {
			cell := (w.Row+i/w.Cols)*m.land.domain.Cols + w.Col + i%w.Cols
			if name == changeVariable.Name || m.classes[cell] == cellWater { // the other layer only tells land from water
				layer[i] = m.change(cell)
			}
		}
		return layer, nil
	})
	return regionsByName(all), err
}
