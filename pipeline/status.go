package pipeline

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"slices"
	"time"

	"etd/config"
	"etd/internal/base/calendar"
	"etd/internal/input/catalog"
	"etd/internal/input/decoded"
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

// essential is what must keep coming for a day to be whole.
var essential = []decoded.Quantity{decoded.LST, decoded.Shortwave, decoded.Longwave}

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
	s.Running, s.Outbox.Configured, s.Outbox.Depth = archive.InUse(), cfg.Influx.URL != "", len(archive.Outbox().Items())
	if s.Outbox.Depth == 0 {
		s.Outbox.Error = ""
	}
	if alerts, err := alert.ReadStatus(archive.Path(alertsFile)); err == nil {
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
			header, err := p.stage.Header(*date)
			s.Outdated = s.Outdated || (err == nil && header.Method != p.stage.Method())
		}
	}
	s.Rejected, s.RejectedFiles = p.rejected()
	held := p.catalog.Held()
	for _, date := range slices.Sorted(maps.Keys(held)) {
		s.HeldDays = append(s.HeldDays, status.HeldDay{Date: date, Reason: held[date]})
	}
	newest := p.newestInputs()
	newestImage := max(newest[decoded.LST], newest[decoded.Shortwave], newest[decoded.Longwave])
	for _, day := range p.catalog.OpenDays() {
		if begin, _ := decoded.Span(p.cfg.Domain, day.Date); begin <= newestImage {
			s.OpenDays++
		}
	}
	from := newestImage - int64(gapWindow.Seconds())
	recent := p.catalog.Pieces(decoded.Stamp{Time: from}.Date()-1, decoded.Stamp{Time: newestImage}.Date())
	for _, q := range slices.Sorted(maps.Keys(newest)) {
		in := status.Input{Product: string(q), Newest: time.Unix(newest[q], 0).UTC()}
		if slices.Contains(essential, q) {
			in.Gaps, in.MissingSlots = gaps(slotTimes(recent, q), from)
		}
		s.Inputs = append(s.Inputs, in)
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

func (p *pipeline) newestInputs() map[decoded.Quantity]int64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	return maps.Clone(p.newest)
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

// stepOf is the commonest interval between times, which are in order.
func stepOf(times []int64, fallback int64) (step int64) {
	counts := map[int64]int{}
	for i := 1; i < len(times); i++ {
		counts[times[i]-times[i-1]]++
	}
	step = fallback
	for _, candidate := range []int64{600, 900, 1800} {
		if counts[candidate] > counts[step] {
			step = candidate
		}
	}
	return step
}

// gaps finds the slots that are missing between times, from a time on.
func gaps(times []int64, from int64) (gaps []status.Gap, missing int) {
	step := stepOf(times, 900)
	for i := 1; i < len(times); i++ {
		if first, last := times[i-1]+step, times[i]-step; first <= last && last >= from {
			gaps = append(gaps, status.Gap{First: time.Unix(first, 0).UTC(), Last: time.Unix(last, 0).UTC()})
			missing += int((last-first)/step) + 1
		}
	}
	return gaps[max(0, len(gaps)-mostGaps):], missing
}

// Arrivals tells what became of each slot of a UTC date.
func (d *Daemon) Arrivals(date calendar.Date) (all []status.Arrivals) {
	pieces, newest := d.catalog.Pieces(date, date), d.newestInputs()
	rejections, _ := d.catalog.Rejections(10 * mostRejections)
	for _, q := range []decoded.Quantity{decoded.LST, decoded.AllSkyLST, decoded.Shortwave, decoded.Longwave, decoded.Albedo, decoded.LAI, decoded.FVC, decoded.FAPAR} {
		if newest[q] == 0 && !slices.Contains(essential, q) {
			continue
		}
		step, patience := int64(86400), 48*time.Hour
		if q.Traits().Pace == decoded.Imaged {
			step, patience = stepOf(slotTimes(pieces, q), 900), lateAfter
		}
		a := status.Arrivals{Product: string(q), StepMinutes: int(step / 60), Slots: make([]status.Arrival, 86400/step)}
		at := func(s decoded.Stamp) *status.Arrival { return &a.Slots[(s.Time-date.Time().Unix())/step] }
		for i := range a.Slots {
			if a.Slots[i] = status.Missing; d.now().Sub(date.Time().Add(time.Duration(int64(i)*step)*time.Second)) < patience {
				a.Slots[i] = status.Due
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
