package pipeline

import (
	"cmp"
	"errors"
	"io/fs"
	"maps"
	"os"
	"slices"
	"time"

	"etd/config"
	"etd/internal/base/calendar"
	"etd/internal/base/durable"
	"etd/internal/daily"
	"etd/internal/datadir"
	"etd/internal/input/catalog"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
	"etd/internal/publish/alert"
	"etd/internal/publish/status"
	"etd/store"
)

const (
	gapWindow      = 7 * 24 * time.Hour
	mostGaps       = 50
	mostRejections = 100
	lateAfter      = 2 * time.Hour
)

// Status reads the status of a data folder, whether or not a daemon is running on it.
func Status(cfg *config.Config) (*status.Status, error) {
	archive, err := store.OpenArchive(cfg.Data)
	if errors.Is(err, fs.ErrNotExist) {
		return &status.Status{ESI: status.ESI{Missing: "no day has been closed yet"}, Outbox: status.Outbox{Configured: cfg.Influx.URL != ""}}, nil
	}
	if err != nil {
		return nil, err
	}
	s := status.Load(archive)
	s.ReadArchive(archive)
	s.CheckBaseline(archive, cfg.Baseline.String())
	s.CheckWriter(archive)
	s.Outbox.Configured, s.Outbox.Depth = cfg.Influx.URL != "", len(archive.Outbox().Items())
	if s.Outbox.Depth == 0 {
		s.Outbox.Error = ""
	}
	if alerts, err := alert.ReadStatus(datadir.Dir(cfg.Data).Alerts()); err == nil {
		s.Alerts = alerts
	}
	return s, nil
}

// snapshot works the status out from the catalog and the archive.
func (p *pipeline) snapshot() *status.Status {
	s := &status.Status{}
	s.ReadArchive(p.folder.Archive)
	for _, date := range []*calendar.Date{s.FirstDay, s.LastDay} {
		if date != nil {
			facts, _ := p.daily.Facts(*date, daily.History{})
			s.Outdated = s.Outdated || facts.Outdated || facts.Observation != nil && facts.File != nil && !facts.File.Current
		}
	}
	s.Rejected, s.RejectedFiles = p.rejected()
	held := p.catalog.Held()
	for _, date := range slices.Sorted(maps.Keys(held)) {
		s.HeldDays = append(s.HeldDays, status.HeldDay{Date: date, Reason: held[date]})
	}
	newest := p.newestInputs()
	newestImage := max(newest[product.LST], newest[product.Shortwave], newest[product.Longwave])
	for _, day := range p.catalog.OpenDays() {
		if begin, _ := decoded.Span(p.cfg.Domain, day.Date); begin <= newestImage {
			s.OpenDays++
		}
	}
	from := newestImage - int64(gapWindow.Seconds())
	recent := p.catalog.Pieces(decoded.OfADay, decoded.Stamp{Time: from}.Date()-1, decoded.Stamp{Time: newestImage}.Date())
	week := span{from: from, to: newestImage - int64(lateAfter.Seconds()), begun: p.catalog.HasImage(1, from-1)}
	s.Inputs = p.inputs()
	for i := range s.Inputs {
		in, q := &s.Inputs[i], product.Quantity(s.Inputs[i].Product)
		if slices.Contains(essential, q) {
			// Anything later is not read yet, or is of another region.
			times := slices.DeleteFunc(slotTimes(recent, q), func(t int64) bool { return t > in.Newest.Unix() })
			in.Gaps, in.MissingSlots = gaps(times, week, func(slot int64) bool { return p.needless(q, slot) })
		}
	}
	p.freshen(s)
	return s
}

// freshen updates the parts of a status that are cheap to know.
func (p *pipeline) freshen(s *status.Status) {
	s.Updated, s.Alerts = p.now().UTC().Truncate(time.Second), p.alerts.Status()
	p.mu.Lock()
	s.Work = p.work
	p.mu.Unlock()
	if p.sender != nil {
		s.Outbox = status.Outbox{Configured: true, Depth: len(p.folder.Outbox().Items())}
		p.sender.mu.Lock()
		defer p.sender.mu.Unlock()
		s.Outbox.Error, s.Outbox.DroppedPoints, s.Work.Publish = p.sender.problem, p.sender.dropped, p.sender.timing
	}
}

// rejected lists the latest rejections, and forgets those whose files have been removed or renamed.
func (p *pipeline) rejected() (latest []catalog.Rejection, total int) {
	latest, total = p.catalog.Rejections(mostRejections)
	var gone []catalog.Report
	latest = slices.DeleteFunc(latest, func(r catalog.Rejection) bool {
		if _, err := os.Lstat(r.Path); !errors.Is(err, fs.ErrNotExist) {
			return false
		}
		gone = append(gone, catalog.Report{Source: decoded.Source{Path: r.Path}, Gone: true})
		return true
	})
	_, _ = p.record(gone) // if this fails they are found again next time
	return latest, total - len(gone)
}

// needless reports whether a slot can change no value. Such slots are not fetched, and are never missed.
func (p *pipeline) needless(q product.Quantity, slot int64) bool {
	return q == product.Shortwave && decoded.Dark(p.cfg.Domain, slot)
}

// freshAt is the time up to which a quantity lacks nothing since its newest slot.
func (p *pipeline) freshAt(q product.Quantity, newest int64) time.Time {
	for newest+longestStep <= p.now().Unix() && p.needless(q, newest+longestStep) {
		newest += longestStep
	}
	return time.Unix(newest, 0).UTC()
}

// span is a time in which slots are expected, in Unix seconds.
type span struct {
	from, to int64
	begun    bool // images came before it, so they are expected from its very start
}

// gaps finds the slots of a span that are missing among times. Each date has its own step, since
// hourly history may lead up to the live days.
func gaps(times []int64, expected span, needless func(slot int64) bool) (gaps []status.Gap, missing int) {
	const day = 86400
	byDate := map[int64][]int64{}
	for _, t := range times {
		byDate[t/day] = append(byDate[t/day], t)
	}
	steps := map[int64]int64{}
	for date, times := range byDate {
		steps[date] = stepOf(times)
		if len(times) < 4 {
			delete(steps, date)
		}
	}
	usual := stepOf(times)
	// An outage that runs over an end of the span has no slot on that side, so it is given one.
	if expected.begun && (len(times) == 0 || times[0] > expected.from) {
		times = slices.Insert(slices.Clone(times), 0, (expected.from-1)/longestStep*longestStep)
	}
	if end := expected.to / longestStep * longestStep; len(times) > 0 && times[len(times)-1] < end {
		times = append(slices.Clone(times), end)
	}
	for i := 1; i < len(times); i++ {
		step := cmp.Or(max(steps[times[i-1]/day], steps[times[i]/day]), usual)
		var gap status.Gap
		for slot := times[i-1] + step; slot <= times[i]-step; slot += step {
			if slot >= expected.from && !needless(slot) {
				gap.Last, missing = time.Unix(slot, 0).UTC(), missing+1
				gap.First = cmp.Or(gap.First, gap.Last)
			}
		}
		if !gap.First.IsZero() {
			gaps = append(gaps, gap)
		}
	}
	return gaps[max(0, len(gaps)-mostGaps):], missing
}

// Arrivals tells what became of each slot of a UTC date.
func (d *Daemon) Arrivals(date calendar.Date) (all []status.Arrivals) {
	pieces := slices.Concat(d.catalog.Pieces(decoded.OfADay, date, date), d.catalog.Pieces(decoded.OfWeeks, date, date))
	newest := d.newestInputs()
	rejections, _ := d.catalog.Rejections(10 * mostRejections)
	for _, q := range product.Quantities(func(t *product.Traits) bool {
		return t.Pace == product.Imaged || t.CarriedAs != "" && t.Composite == nil
	}) {
		if newest[q] == 0 && !slices.Contains(essential, q) {
			continue
		}
		step, patience := int64(86400), 48*time.Hour
		if q.Traits().Pace == product.Imaged {
			step, patience = stepOf(slotTimes(pieces, q)), lateAfter
		}
		a := status.Arrivals{Product: string(q), StepMinutes: int(step / 60), Slots: make([]status.Arrival, 86400/step)}
		at := func(s decoded.Stamp) *status.Arrival { return &a.Slots[(s.Time-date.Time().Unix())/step] }
		for i := range a.Slots {
			switch slot := date.Time().Unix() + int64(i)*step; {
			case d.now().Sub(time.Unix(slot, 0)) < patience:
				a.Slots[i] = status.Due
			case d.needless(q, slot):
				a.Slots[i] = status.OnTime // there was nothing to wait for
			default:
				a.Slots[i] = status.Missing
			}
		}
		for _, r := range rejections {
			if r.Slot != nil && r.Slot.Quantity == q && r.Slot.Date() == date {
				*at(*r.Slot) = status.Rejected
			}
		}
		for _, piece := range pieces {
			for _, s := range piece.Stamps {
				switch {
				case s.Quantity != q:
				case s.Time > newest[q] && durable.Exists(d.decodedPath(piece)): // read, and of another region
				case time.Unix(0, piece.ModifiedNs).Sub(time.Unix(s.Time, 0)) <= patience:
					*at(s) = status.OnTime
				case *at(s) != status.OnTime:
					*at(s) = status.Late
				}
			}
		}
		all = append(all, a)
	}
	return all
}
