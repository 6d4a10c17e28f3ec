package pipeline

import (
	"slices"

	"etd/internal/base/calendar"
	"etd/internal/daily"
	"etd/internal/input/catalog"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
)

// essential is what must keep coming for a day to be whole.
var essential = product.Quantities(func(t *product.Traits) bool { return t.Essential })

func (p *pipeline) timing(date calendar.Date) daily.Timing {
	_, end := decoded.Span(p.cfg.Domain, date)
	now, observed := p.now().Unix(), p.dir.Observed()
	t := daily.Timing{
		Observed: observed.Has(date), Ended: now >= end, GraceOver: now >= end+int64(p.cfg.Schedule.Grace.Seconds()),
		Complete: func() bool { return p.complete(date) },
	}
	for before := date - catalog.BridgeDays; before < date && !t.Ended; before++ {
		t.Follows = t.Follows || observed.Has(before)
	}
	return t
}

// begun reports whether a day has any image yet.
func (p *pipeline) begun(date calendar.Date) bool {
	return p.catalog.HasImage(decoded.Span(p.cfg.Domain, date))
}

// complete reports whether a day's temperatures and radiation are in from end to end, each at its own step.
func (p *pipeline) complete(date calendar.Date) bool {
	begin, end := decoded.Span(p.cfg.Domain, date)
	if !p.catalog.HasImage(end, end+longestStep) {
		return false
	}
	pieces := p.catalog.Pieces(decoded.OfADay, date-1, date+1)
	for _, q := range essential {
		times := slotTimes(pieces, q)
		step, reached := stepOf(times), begin
		if q == product.Shortwave {
			times = decoded.WithDark(p.cfg.Domain, times, begin, end+step, step)
		}
		for _, t := range times {
			if t-reached <= step {
				reached = max(reached, t)
			}
		}
		if reached < end {
			return false
		}
	}
	return true
}

// belongs reports whether a day is to have a daily file: it must have images within its middle twelve
// hours, or near them on both sides. So a short outage leaves days of missing values, while the few hours
// that spill over from the first and last day of a delivery leave nothing.
func (p *pipeline) belongs(date calendar.Date) bool {
	begin, end := decoded.Span(p.cfg.Domain, date)
	noon := (begin + end) / 2
	const near, far = 6 * 3600, catalog.BridgeDays * 86400
	return p.catalog.HasImage(noon-near, noon+near) || (p.catalog.HasImage(noon-far, noon) && p.catalog.HasImage(noon, noon+far))
}

// slotTimes lists a quantity's times in order.
func slotTimes(pieces []decoded.Piece, q product.Quantity) (times []int64) {
	for _, piece := range pieces {
		for _, s := range piece.Stamps {
			if s.Quantity == q {
				times = append(times, s.Time)
			}
		}
	}
	slices.Sort(times)
	return slices.Compact(times)
}

// The steps that a stream of images may have, in seconds.
const usualStep, longestStep = 900, 3600

// stepOf is the commonest interval between times, which are in order.
func stepOf(times []int64) (step int64) {
	counts := map[int64]int{}
	for i := 1; i < len(times); i++ {
		counts[times[i]-times[i-1]]++
	}
	step = usualStep
	for _, candidate := range []int64{600, 1800, longestStep} {
		if counts[candidate] > counts[step] {
			step = candidate
		}
	}
	return step
}
