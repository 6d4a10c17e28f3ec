package pipeline

import (
	"context"
	"errors"
	"math"
	"time"

	"golang.org/x/sync/errgroup"

	"etd/internal/base/calendar"
	"etd/internal/daily"
	"etd/internal/input/catalog"
	"etd/internal/publish/place"
	"etd/internal/publish/summary"
	"etd/store"
)

// settle works off the backlog that closed days have left, calling settled after each daily file.
func (p *pipeline) settle(ctx context.Context, settled func(calendar.Date)) error {
	for {
		err := p.settleBacklog(ctx, settled)
		var broken *daily.BrokenError
		if !errors.As(err, &broken) || !broken.Lost() {
			return err
		}
		p.log.Warn("making a damaged or missing working file again", "error", err)
		if err := p.mend(ctx, broken); err != nil {
			return err
		}
	}
}

func (p *pipeline) settleBacklog(ctx context.Context, settled func(calendar.Date)) error {
	work, noted := p.catalog.Backlog(), time.Now()
	// Progress is noted now and then; after a crash the last few days are simply done again.
	note := func() error {
		if time.Since(noted) < time.Second {
			return nil
		}
		noted = time.Now()
		return p.catalog.SetBacklog(work)
	}
	if work.TallyFrom != catalog.Never {
		err := p.stage.Tally(ctx, work.TallyFrom, func(date calendar.Date) error {
			work.TallyFrom = date + 1
			return note()
		})
		if work.TallyFrom = catalog.Never; err != nil {
			return err
		}
	}
	if work.SettleFrom != catalog.Never {
		err := p.settleDays(ctx, work.SettleFrom, func(date calendar.Date) error {
			work.SettleFrom = date + 1
			settled(date)
			return note()
		})
		if work.SettleFrom = catalog.Never; err != nil {
			return err
		}
	}
	if work == p.catalog.Backlog() {
		return nil
	}
	return p.catalog.SetBacklog(work)
}

// settleDays announces each day while the next is being settled, which on a small domain takes as long.
func (p *pipeline) settleDays(ctx context.Context, from calendar.Date, announced func(calendar.Date) error) error {
	group, ctx := errgroup.WithContext(ctx)
	written := make(chan calendar.Date)
	group.Go(func() error {
		defer close(written)
		return p.stage.Settle(ctx, from, func(date calendar.Date) error {
			select {
			case written <- date:
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		})
	})
	group.Go(func() error {
		start := time.Now()
		for date := range written {
			if err := p.announce(date); err != nil {
				return err
			}
			p.timed(&p.work.Settle, start)
			start = time.Now()
			if err := announced(date); err != nil {
				return err
			}
		}
		return nil
	})
	return group.Wait()
}

// announce passes a new daily file on to the outbox and the alerts.
func (p *pipeline) announce(date calendar.Date) error {
	if err := p.book.Load().Prepare(date); err != nil {
		return err
	}
	if err := p.sender.queue(store.Item{Date: date, Measurement: summary.Daily}); err != nil {
		return err
	}
	p.evaluate(date)
	return nil
}

func (p *pipeline) mend(ctx context.Context, broken *daily.BrokenError) error {
	work := p.catalog.Backlog()
	if broken.Kind != daily.State {
		work.TallyFrom = min(work.TallyFrom, broken.Date)
	}
	if broken.Kind == daily.Observations {
		work.SettleFrom = min(work.SettleFrom, broken.Date)
		if err := p.catalog.Reopen(broken.Date); err != nil {
			return err
		}
	}
	if err := errors.Join(p.catalog.SetBacklog(work), p.stage.Discard(broken)); err != nil || broken.Kind != daily.Observations {
		return err
	}
	return p.closeDay(ctx, catalog.OpenDay{Date: broken.Date}, p.stage.Workers)
}

// lastDay is the archive's last date, or one before any other.
func (p *pipeline) lastDay() calendar.Date {
	if dates := p.folder.Dates(); len(dates) > 0 {
		return dates[len(dates)-1]
	}
	return math.MinInt32 / 2
}

// evaluate brings the alerts up to a day. A daily file that cannot be read counts as missing data.
// A failure, such as a clock that is behind the data, holds up nothing else; the daemon tries again.
func (p *pipeline) evaluate(date calendar.Date) {
	book := p.book.Load()
	err := p.alerts.Evaluate(p.now(), date, func(date calendar.Date) ([]place.Summary, error) {
		summaries, err := book.Named(date)
		if err != nil {
			p.log.Warn("the alerts go without a day", "error", err)
		}
		return summaries, nil
	})
	if !p.alertsBehind.Swap(err != nil) && err != nil {
		p.log.Warn("the alerts are behind the daily files", "error", err)
	}
}
