package pipeline

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"sync"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/base/parallel"
	"etd/internal/daily"
	"etd/internal/format/tilefile"
	"etd/internal/input/assemble"
	"etd/internal/input/catalog"
	"etd/internal/input/decoded"
	"etd/internal/science/drought"
)

// overdue reports whether a day's grace has passed, by the clock or by the images themselves.
// A day that has been closed once gets no second grace.
func (p *pipeline) overdue(date calendar.Date) bool {
	_, end := decoded.Span(p.cfg.Domain, date)
	deadline := end + int64(p.cfg.Schedule.Grace.Seconds())
	// A stray file dated far ahead must not end the grace of every day to come.
	return p.now().Unix() >= deadline || p.catalog.HasImage(deadline, deadline+catalog.BridgeDays*86400) || p.stage.Observed().Has(date)
}

// complete reports whether a day's temperatures and radiation are in from end to end.
func (p *pipeline) complete(date calendar.Date) bool {
	begin, end := decoded.Span(p.cfg.Domain, date)
	if !p.catalog.HasImage(end, end+3600) {
		return false
	}
	inputs := p.catalog.Inputs(date)
	for q, longestStep := range map[decoded.Quantity]int64{decoded.LST: 900, decoded.Shortwave: 1800, decoded.Longwave: 1800} {
		reached := begin
		for _, t := range slotTimes(inputs, q) {
			if t-reached <= longestStep {
				reached = max(reached, t)
			}
		}
		if reached < end {
			return false
		}
	}
	return true
}

// slotTimes lists a quantity's times in order.
func slotTimes(pieces []decoded.Piece, q decoded.Quantity) (times []int64) {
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

// belongs reports whether a day is to have a daily file: it must have images within its middle twelve
// hours, or near them on both sides. So a short outage leaves days of missing values, while the few hours
// that spill over from the first and last day of a delivery leave nothing.
func (p *pipeline) belongs(date calendar.Date) bool {
	begin, end := decoded.Span(p.cfg.Domain, date)
	noon := (begin + end) / 2
	const near, far = 6 * 3600, catalog.BridgeDays * 86400
	return p.catalog.HasImage(noon-near, noon+near) || (p.catalog.HasImage(noon-far, noon) && p.catalog.HasImage(noon, noon+far))
}

// closeDays closes days in order, for as long as more allows, and prunes the slots behind them. It tells
// closed of each. A day that fails keeps no other waiting, but several mean trouble that all would meet.
func (p *pipeline) closeDays(ctx context.Context, days []catalog.OpenDay, lastDay calendar.Date, more func() bool, closed func(calendar.Date, error)) error {
	const mostFailures = 5
	var mu sync.Mutex
	var failures []error
	// A small domain has too few tiles to keep the cores busy, so its days go side by side.
	atOnce := min(p.stage.Workers, 1+2*p.stage.Workers/p.cfg.Domain.Tiles())
	stopped := parallel.Each(ctx, len(days), atOnce, func(_, i int) error {
		if !more() {
			return nil
		}
		err := p.closeDay(ctx, days[i], (p.stage.Workers+atOnce-1)/atOnce)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		mu.Lock()
		defer mu.Unlock()
		if err != nil {
			err = fmt.Errorf("closing %s: %w", days[i].Date, err)
			failures = append(failures, err)
		}
		if closed(days[i].Date, err); len(failures) >= mostFailures {
			return failures[0]
		}
		return p.prune(lastDay)
	})
	return cmp.Or(errors.Join(failures...), stopped)
}

// closeDay brings a day's observations up to date, and records what must be settled for it.
func (p *pipeline) closeDay(ctx context.Context, day catalog.OpenDay, workers int) error {
	defer p.changes.Add(1)
	p.beat()
	var closure catalog.Closure
	var err error
	for {
		if closure.Held, err = p.observe(ctx, day.Date, workers); !p.discardDamagedSlot(err) {
			break
		}
	}
	if err != nil {
		return err
	}
	if closure.Held != "" {
		p.log.Warn("day kept as it was", "date", day.Date, "reason", closure.Held)
	}
	work := catalog.NoBacklog
	if header, err := p.stage.Header(day.Date); err == nil {
		closure.Key = fmt.Sprintf("%.10x", sha256.Sum256(fmt.Append(nil, header.Pieces, header.Method, p.stage.Engine.Method(), p.cfg.Baseline)))
		if closure.Key != p.catalog.ClosureKey(day.Date) || !p.hasDailyFile(day.Date) || p.forced(day.Date) {
			work = p.backlogAfter(day.Date)
		} else if err := p.followPlaces(ctx, day.Date, workers); err != nil {
			return err
		}
		for q, times := range header.Sources {
			for t := range times {
				p.noteNewest(decoded.Stamp{Quantity: q, Time: t})
			}
		}
	}
	return p.catalog.CloseDay(day, closure, work)
}

func (p *pipeline) hasDailyFile(date calendar.Date) bool {
	day, err := p.folder.Day(date)
	if err == nil {
		day.Close()
	}
	return err == nil
}

// backlogAfter is the work that a change to a day's observations makes.
func (p *pipeline) backlogAfter(date calendar.Date) catalog.Backlog {
	work := catalog.Backlog{TallyFrom: date, SettleFrom: date}
	// A fixed baseline is the one thing that lets a day bear on earlier ones.
	if b := p.cfg.Baseline; b != (drought.Baseline{}) && date.Year() <= b.Last && date.Year() >= b.First-1 {
		work.SettleFrom = 0
	}
	return work
}

// observe makes a day's observations if it has an input that they lack, or the method has changed.
// It never replaces them with poorer ones; held then says why.
func (p *pipeline) observe(ctx context.Context, date calendar.Date, workers int) (held string, err error) {
	old, err := p.stage.Header(date)
	if err != nil && !errors.Is(err, fs.ErrNotExist) && !tilefile.IsDamaged(err) {
		return "", err
	}
	if old != nil && old.Simulated && len(old.Pieces) == 0 {
		return "", nil // the demo's history never had input files
	}
	inputs, needed, err := p.gather(ctx, date, old, workers)
	if !needed || err != nil {
		return "", err
	}
	files, err := p.openSlots(inputs, true)
	if err != nil {
		return "", err
	}
	defer files.close()
	day := assemble.NewDay(p.cfg.Domain, date, files)
	from := daily.Provenance{Pieces: pieceIDs(inputs), Sources: day.Sources(), Instruments: day.Instruments(), Simulated: day.Simulated()}
	if lacking := p.lacking(date, old, from.Sources); lacking > 0 && !p.forced(date) {
		return fmt.Sprintf("%d of the maps that it was made from are gone; put their files back, or accept a poorer day with `etd backfill --force --from %s --to %[2]s`", lacking, date), nil
	}
	if err := p.updateCurves(date, true); err != nil {
		return "", err
	}
	if (old == nil && !p.belongs(date)) || day.Empty() {
		return "", nil
	}
	defer p.timed(&p.work.Observe, time.Now())
	return "", p.stage.Observe(ctx, date, from, func() daily.Inputs { return day.NewTile() })
}

// gather decodes a day's inputs, unless its observations turn out to be up to date.
func (p *pipeline) gather(ctx context.Context, date calendar.Date, old *daily.Observation, workers int) (inputs []decoded.Piece, needed bool, err error) {
	for corrected := true; corrected; {
		inputs = p.catalog.Inputs(date)
		if old != nil && old.Method == p.stage.Method() && !p.forced(date) {
			// The new pieces go first: if they prove worthless, the others need not be read again.
			news := slices.DeleteFunc(slices.Clone(inputs), func(piece decoded.Piece) bool {
				_, known := slices.BinarySearch(old.Pieces, pieceID(piece))
				return known
			})
			if len(news) == 0 {
				return nil, false, nil
			}
			if corrected, err = p.decode(ctx, news, workers, false); err != nil {
				return nil, false, err
			} else if corrected {
				continue
			}
		}
		if corrected, err = p.decode(ctx, inputs, workers, false); err != nil {
			return nil, false, err
		}
	}
	return inputs, true, nil
}

func pieceID(piece decoded.Piece) string { return piece.ID() + strconv.Itoa(int(piece.Date)) }

func pieceIDs(pieces []decoded.Piece) (ids []string) {
	for _, piece := range pieces {
		ids = append(ids, pieceID(piece))
	}
	slices.Sort(ids)
	return ids
}

// lacking counts the maps that a day was made from and can no longer have. If its observations are
// lost, its daily file still knows how many there were.
func (p *pipeline) lacking(date calendar.Date, old *daily.Observation, sources assemble.Sources) int {
	if old != nil {
		return sources.Lacks(old.Sources)
	}
	day, err := p.folder.Day(date)
	if err != nil {
		return 0
	}
	defer day.Close()
	layers, _ := strconv.Atoi(day.Note(daily.NoteInputLayers))
	return layers - sources.Count()
}
