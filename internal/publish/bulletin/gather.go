package bulletin

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"etd/internal/base/calendar"
	"etd/internal/datadir"
	"etd/internal/publish/course"
	"etd/internal/publish/place"
	"etd/internal/publish/summary"
	"etd/internal/science/drought"
)

const (
	courseDays     = 122
	meanDays       = 28 // as long as the index that gives the class
	recentRainDays = 60
	// mostCourses is how many of the worst regions get a chart.
	mostCourses = 6
)

// ErrNoDay is in the error for a date that the archive does not have.
var ErrNoDay = errors.New("the archive has no daily file")

// gather reads a date's facts from the archive.
func (d *Desk) gather(ctx context.Context, book *summary.Book, date calendar.Date) (*facts, error) {
	day, err := book.Archive.Day(date)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w for %s", ErrNoDay, date)
	}
	if err != nil {
		return nil, err
	}
	defer day.Close()
	f := &facts{first: periodFirst(d.settings.Period, date), date: date, simulated: day.Note(datadir.NoteSimulated) != ""}
	if years := day.Note(datadir.NoteBaselineYears); years != "" {
		f.baseline = strings.Fields(years)
	}
	for _, w := range book.Places.Weights() {
		if w.Name == d.settings.Weight {
			f.weight = w
		}
	}
	land := newLand(book)
	f.hasRegions, f.amountsOverlap = land.cover != nil, book.Places.AmountsOverlap()
	classes, err := land.classes(day)
	if err != nil {
		return nil, err
	}
	f.chart = landMap{land: land, classes: classes}
	f.chart.addOutlines(book.Places.Places(), d.cfg.Web.HideBorders)
	h := newHistory(book, land, date)
	if err := f.readRegions(h); err != nil {
		return nil, err
	}
	f.countWhole()
	if err := f.readHistory(ctx, h, d.settings.SeasonStarts, d.Progress); err != nil {
		return nil, err
	}
	if f.baseline == nil {
		err = f.chart.readPeriod(f.first, date)
	} else {
		err = d.compare(f, book)
	}
	if err != nil {
		return nil, err
	}
	f.rankRegions()
	f.followWorst(h)
	f.inputs, err = readInputs(land, day, date, classes)
	f.credits = d.credits(f)
	return f, err
}

// readRegions takes each region as it is on the day. One that the weight does not cover is counted by area.
func (f *facts) readRegions(h *history) error {
	today, err := h.summaries(f.date)
	if err != nil {
		return err
	}
	places := []place.Place{{Kind: place.KindRegion}}
	if f.hasRegions {
		places = h.book.Places.Places()
	}
	for _, p := range places {
		if p.Kind != place.KindRegion {
			continue
		}
		weight := f.weight.Name
		if len(today[p.Name].By(weight).Values) == 0 {
			weight = ""
		}
		s := today[p.Name].By(weight)
		r := region{
			name: p.Name, centre: orb.Point{p.Lon, p.Lat}, standing: standingOf(today[p.Name], weight), change: math.NaN(),
			seen: s.Values[place.CoverageKey("esi_4w")], esi: valueOf(s, "esi_4w"), thermal: valueOf(s, "esi_thermal_4w"),
		}
		for l, key := range place.AmountKeys {
			r.amounts.classed[l] = s.Values[key]
		}
		r.amounts.dormant, r.amounts.unseen = s.Values[place.AmountDormantKey], s.Values[place.AmountUnseenKey]
		if r.amounts.assessed() == 0 { // the little that was seen may have been withheld
			r.amounts.unseen = s.Values[place.AmountTotalKey] - r.amounts.dormant
		}
		f.regions = append(f.regions, r)
		h.follow(p.Name, weight)
	}
	return nil
}

func valueOf(s place.Summary, key string) float64 {
	if v, found := s.Values[key]; found {
		return v
	}
	return math.NaN()
}

// countWhole adds the regions' hectares or people up. Where that would count some twice, or leave a region
// out, the whole is counted by area.
func (f *facts) countWhole() {
	var sum extent
	for _, r := range f.regions {
		for l, amount := range r.amounts.classed {
			sum.classed[l] += amount
		}
		sum.dormant += r.amounts.dormant
		sum.unseen += r.amounts.unseen
	}
	allCounted := !slices.ContainsFunc(f.regions, func(r region) bool { return r.Weight == "" })
	f.whole, f.wholeIsWeighted = sum, allCounted && sum.total() > 0 && !f.amountsOverlap
	if !f.wholeIsWeighted {
		f.whole = f.chart.land.extentOf(f.chart.classes)
	}
}

// readHistory gives each region its season, and the start of its drought.
func (f *facts) readHistory(ctx context.Context, h *history, starts []course.SeasonStart, progress func(done, total int)) error {
	f.seasonFirst, f.isSeason = course.SeasonFirst(f.date, starts), len(starts) > 0
	if err := h.load(ctx, course.Dates(min(f.seasonFirst, f.date-courseDays-meanDays), f.date), progress); err != nil {
		return err
	}
	// A young archive gives the part of the season that it has.
	if had := datadir.Between(h.dates, f.seasonFirst, f.date); len(had) > 0 && had[0] > f.seasonFirst {
		f.seasonFirst, f.isSeason = had[0], false
	}
	for _, past := range h.regions {
		if last, found := past.rain.LastKnown(f.date-courseDays, f.date); found {
			f.rainLast = max(f.rainLast, last)
		}
	}
	for i := range f.regions {
		r := &f.regions[i]
		past := h.regions[r.name]
		r.et, r.rain = past.et.Total(f.seasonFirst, f.date), past.rain.Total(f.seasonFirst, max(f.rainLast, f.seasonFirst))
		r.recentRain = math.NaN()
		if f.date-f.rainLast < meanDays/2 { // older rain says little of the index's weeks
			r.recentRain = past.rain.Total(f.rainLast-recentRainDays+1, f.rainLast).PercentOfNormal() / 100
		}
		r.demandMet = past.demandMet(f.first, f.date)
		if r.inDrought() {
			var err error
			r.since, r.sinceOrEarlier, err = h.droughtStart(ctx, r.name)
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// followWorst gives the worst regions their courses.
func (f *facts) followWorst(h *history) {
	for i := range f.regions[:min(len(f.regions), mostCourses)] {
		r := &f.regions[i]
		if f.baseline != nil && r.State != assessed {
			return
		}
		means := h.regions[r.name].et.TrailingMean(meanDays)
		for date, v := range means {
			means[date] = math.Round(v*1000) / 1000 // as on the map, so that the two find the same ties
		}
		r.course, r.rank = means.Course(f.date-courseDays+1, f.date), means.Rank(f.date)
	}
}

// classOf is the value of drought.ClassVariable at a level.
func classOf(l level) float64 { return float64(int(l) + drought.NoDrought) }
