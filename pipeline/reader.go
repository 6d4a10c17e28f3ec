package pipeline

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"etd/internal/base/calendar"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
)

// reader is a queue of pieces to decode as they arrive, before their day is closed. That gives the running
// values, shows a bad file at once, and makes it safe to delete a file soon after it came.
type reader struct {
	wake    chan struct{}
	beat    atomic.Int64 // on the monotonic clock
	mu      sync.Mutex
	pieces  []decoded.Piece // oldest first
	working bool
}

// mostQueued bounds the queue. What an archive moved in at once pushes out is decoded when its day closes.
const mostQueued = 1000

func newReader() *reader { return &reader{wake: make(chan struct{}, 1)} }

func (r *reader) add(pieces []decoded.Piece) {
	if len(pieces) == 0 {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.working && len(r.pieces) == 0 {
		r.beat.Store(monotonic())
	}
	r.pieces = append(r.pieces, pieces...)
	slices.SortFunc(r.pieces, func(a, b decoded.Piece) int { return cmp.Compare(a.Stamps[0].Time, b.Stamps[0].Time) })
	r.pieces = slices.Delete(r.pieces, 0, max(0, len(r.pieces)-mostQueued))
	nudge(r.wake)
}

// take gives the newest pieces.
func (r *reader) take(most int) (pieces []decoded.Piece) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.beat.Store(monotonic())
	rest := max(0, len(r.pieces)-most)
	pieces, r.pieces = slices.Clone(r.pieces[rest:]), slices.Delete(r.pieces, rest, len(r.pieces))
	r.working = len(pieces) > 0
	return pieces
}

func (r *reader) busy() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.working || len(r.pieces) > 0
}

// found takes what the watcher reports.
func (d *Daemon) found(ctx context.Context, sources []decoded.Source, backlog bool) error {
	pieces, days, err := d.survey(ctx, sources)
	if ctx.Err() == nil {
		d.closer.report(d.log, "cataloguing files", err)
	}
	if err != nil {
		return err
	}
	d.closer.touch(days, !backlog)
	d.read(slices.DeleteFunc(pieces, func(piece decoded.Piece) bool { return backlog && !d.isCurrent(piece.Date) }))
	return nil
}

func (d *Daemon) read(pieces []decoded.Piece) {
	d.temperatures.add(temperatures(pieces))
	d.others.add(slices.DeleteFunc(pieces, func(piece decoded.Piece) bool { return piece.Has(product.LST) }))
}

// readWaiting queues what a restart, a backfill or a failure has left unread of the days that are not over.
func (d *Daemon) readWaiting() {
	for _, day := range d.catalog.OpenDays() {
		if d.begun(day.Date) && !d.timing(day.Date).Overdue() {
			d.read(d.undecoded(d.freshInputs(day.Date)))
		}
	}
}

// isCurrent reports whether a date is of the present, as against the archive.
func (d *Daemon) isCurrent(date calendar.Date) bool { return date >= calendar.Of(d.now())-7 }

func (d *Daemon) readLoop(ctx context.Context, r *reader) {
	// Few at a time on a large domain, so that a new slot never waits long; many on a small one, so that
	// a day's curves are not written again for every slot.
	batch := max(d.daily.Workers, 100/d.cfg.Domain.Tiles())
	for ctx.Err() == nil {
		pieces := r.take(batch)
		if len(pieces) == 0 {
			d.decoder.Release()
			select {
			case <-ctx.Done():
			case <-r.wake:
			}
			continue
		}
		_, err := d.decode(ctx, pieces, d.daily.Workers, true)
		if err == nil {
			err = d.followCurves(pieces)
		}
		if ctx.Err() == nil && !d.discardDamaged(err) {
			d.closer.report(d.log, "reading files", err)
		}
		if err != nil {
			d.closer.allRead.Store(false)
		}
	}
}

// followCurves brings the sites' running values up to date with new temperatures.
func (d *Daemon) followCurves(pieces []decoded.Piece) error {
	var dates []calendar.Date
	for _, piece := range pieces {
		for _, s := range piece.Stamps {
			for first, last := s.Days(d.cfg.Domain); s.Quantity == product.LST && first <= last; first++ {
				dates = append(dates, first)
			}
		}
	}
	slices.Sort(dates)
	for _, date := range slices.Backward(slices.Compact(dates)) {
		if err := d.updateCurves(date, false); err != nil {
			return err
		}
	}
	return nil
}
