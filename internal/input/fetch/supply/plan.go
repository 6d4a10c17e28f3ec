package supply

import (
	"etd/internal/base/calendar"
	"etd/internal/science/cell"
	"etd/internal/science/drought"
)

// Depth is how much of the past is fetched.
type Depth string

// The depths.
const (
	Full    Depth = "full"    // the baseline years, whole
	Minimal Depth = "minimal" // only the weeks that today's esi_4w needs
	None    Depth = "none"
)

// A stage is a part of the work. Each is done before the next.
type stage int

const (
	live stage = iota
	firstESI
	comingSeason
	theRest
)

func (s stage) String() string {
	return [...]string{"the last days", "the weeks that today's ESI needs", "the coming season of the baseline years", "the rest of the baseline"}[s]
}

// want is a UTC day to be fetched.
type want struct {
	day   calendar.Date
	stage stage
	// landOnly is set on a day that later ones take albedo and vegetation from.
	landOnly bool
}

const (
	liveDays = 3
	// firstDays are esi_4w's 28, and some for the water balance to start in.
	firstDays  = 45
	seasonDays = 90
	halfYear   = 183
	stepDays   = 15
)

// IsLive reports whether a day is fetched at every slot.
func IsLive(day, today calendar.Date) bool { return day > today-liveDays }

// plan lists the days in the order in which they are fetched. The present and the three years that ESI needs
// grow in step, because a year whose water balance had longer to fill would look wetter than the others.
func plan(today calendar.Date, baseline drought.Baseline, years int, depth Depth) []want {
	p := planner{today: today, whole: map[calendar.Date]bool{}, land: map[calendar.Date]bool{}}
	for day := today; IsLive(day, today); day-- {
		p.wants, p.whole[day], p.land[day] = append(p.wants, want{day: day}), true, true
	}
	p.addLand(live, today-liveDays, cell.FreshDays+1)
	if depth == None {
		p.addLand(theRest, today-liveDays, cell.CarriedDays)
		return p.wants
	}
	anchors := anchorsOf(today, baseline, years)
	needed := anchors[:min(len(anchors), 1+drought.MinYears)]
	p.add(firstESI, needed, 1-firstDays, 1)
	if depth == Minimal {
		return p.wants
	}
	for from := 2; from <= seasonDays; from += stepDays {
		p.add(comingSeason, needed, from, from+stepDays-1)
	}
	for to := -firstDays; to >= -halfYear; to -= stepDays {
		p.add(theRest, needed, max(to-stepDays+1, -halfYear), to)
	}
	for i := range anchors {
		p.add(theRest, anchors[i:i+1], -halfYear, halfYear)
	}
	return p.wants
}

// anchorsOf gives today, and its date in each baseline year, the newest first.
func anchorsOf(today calendar.Date, baseline drought.Baseline, years int) []calendar.Date {
	first, last := today.Year()-years, today.Year()-1
	if baseline != (drought.Baseline{}) {
		first, last = baseline.First, min(baseline.Last, last)
	}
	anchors := []calendar.Date{today}
	for year := last; year >= first; year-- {
		anchors = append(anchors, calendar.Of(today.Time().AddDate(year-today.Year(), 0, 0)))
	}
	return anchors
}

type planner struct {
	today       calendar.Date
	wants       []want
	whole, land map[calendar.Date]bool // what is listed already
}

// add lists the days from one offset to another around each anchor.
func (p *planner) add(s stage, anchors []calendar.Date, from, to int) {
	for _, anchor := range anchors {
		for day := anchor + calendar.Date(from); day <= min(anchor+calendar.Date(to), p.today); day++ {
			if !p.whole[day] {
				p.addLand(s, day-1, cell.CarriedDays+1)
				p.wants, p.whole[day], p.land[day] = append(p.wants, want{day: day, stage: s}), true, true
			}
		}
	}
}

// addLand comes before the days that draw on it: if it came later, they would have to be observed again.
func (p *planner) addLand(s stage, last calendar.Date, days int) {
	for day := last; day > last-calendar.Date(days); day-- {
		if !p.land[day] {
			p.wants, p.land[day] = append(p.wants, want{day: day, stage: s, landOnly: true}), true
		}
	}
}
