package pipeline

import (
	"context"
	"errors"
	"math"
	"time"

	"golang.org/x/sync/errgroup"

	"etd/internal/base/calendar"
	"etd/internal/daily"
	"etd/internal/datadir"
	"etd/internal/input/catalog"
	"etd/internal/input/decoded"
	"etd/internal/publish/place"
	"etd/internal/publish/summary"
	"etd/store"
)

// settle works at the backlog that closed days have left, until it is done or more says to stop. It calls
// written after each daily file.
func (p *pipeline) settle(ctx context.Context, more func() bool, written func(calendar.Date)) error {
	for {
		history := p.daily.History()
		work, err := p.backlog(history)
		if err != nil {
			return err
		}
		if work == catalog.NoBacklog {
			return p.daily.DiscardAreas()
		}
		err = p.runPass(ctx, history, work, more, written)
		var broken *daily.BrokenError
		if errors.As(err, &broken) && broken.Lost() {
			p.log.Warn("making a damaged or missing working file again", "error", err)
			err = p.mend(ctx, broken)
		} else if p.discardDamaged(err) {
			err = nil
		}
		if err != nil || !more() {
			return err
		}
	}
}

// backlog is the catalog's, and what follows from the settings and from a fixed baseline, which is the one
// thing that lets a day bear on earlier ones.
func (p *pipeline) backlog(history daily.History) (catalog.Backlog, error) {
	horizon := history.Horizon(p.cfg.Baseline)
	err := p.catalog.Rebase(catalog.Basis{Method: p.daily.Method(), Horizon: int32(horizon)})
	work := p.catalog.Backlog()
	if horizon != 0 && work.TallyFrom <= horizon {
		work.SettleFrom = 0
	}
	return work, err
}

// nextPass chooses what to do first, and says what is left once it has passed a date.
func nextPass(history daily.History, horizon calendar.Date, work catalog.Backlog) (pass daily.Pass, left func(passed calendar.Date) catalog.Backlog) {
	// The newest days wait for those that their own indices look back on, but for none before.
	const lookBackDays = 182
	if n := len(history.Observed); n > 0 {
		work.UrgentFrom = max(work.UrgentFrom, history.Observed[n-1]-newestDays)
	}
	pass = daily.Pass{History: history, TallyFrom: work.TallyFrom, WriteFrom: work.SettleFrom}
	waiting := datadir.Between(history.Observed, min(work.TallyFrom, work.SettleFrom), work.UrgentFrom-lookBackDays-1)
	switch {
	case work.UrgentFrom != catalog.Never && len(waiting) > 0:
		pass.TallyFrom, pass.WriteFrom, pass.Provisional = work.UrgentFrom, work.UrgentFrom, true
		return pass, func(passed calendar.Date) catalog.Backlog {
			return catalog.Backlog{TallyFrom: min(work.TallyFrom, work.UrgentFrom), SettleFrom: work.SettleFrom, UrgentFrom: after(passed, work.UrgentFrom)}
		}
	case horizon != 0 && work.TallyFrom <= horizon:
		pass.TallyOnly = true
		return pass, func(passed calendar.Date) catalog.Backlog {
			return catalog.Backlog{TallyFrom: after(passed, work.TallyFrom), SettleFrom: work.SettleFrom, UrgentFrom: work.UrgentFrom}
		}
	}
	return pass, func(passed calendar.Date) catalog.Backlog {
		return catalog.Backlog{TallyFrom: after(passed, work.TallyFrom), SettleFrom: after(passed, work.SettleFrom), UrgentFrom: after(passed, work.UrgentFrom)}
	}
}

// after is the first day still to do, of those from a day on, once a date has been passed.
func after(passed, from calendar.Date) calendar.Date {
	if passed == catalog.Never {
		return passed
	}
	return max(from, passed+1)
}

// passedDay is a day that a pass is through with.
type passedDay struct {
	date calendar.Date
	plan daily.Plan
}

// runPass announces each day while the next is being settled, which on a small domain takes as long.
func (p *pipeline) runPass(ctx context.Context, history daily.History, work catalog.Backlog, more func() bool, written func(calendar.Date)) error {
	pass, left := nextPass(history, history.Horizon(p.cfg.Baseline), work)
	group, ctx := errgroup.WithContext(ctx)
	passed := make(chan passedDay)
	pass.Forced = p.forced
	pass = p.withRain(ctx, pass)
	pass.Passed = func(date calendar.Date, plan daily.Plan) (bool, error) {
		select {
		case passed <- passedDay{date, plan}:
			return pass.Provisional || more(), nil
		case <-ctx.Done():
			return false, ctx.Err()
		}
	}
	group.Go(func() error {
		defer close(passed)
		finished, err := p.daily.Settle(ctx, pass)
		if finished {
			_, err = pass.Passed(catalog.Never, daily.Plan{})
		}
		return err
	})
	group.Go(func() error { return p.follow(passed, left, written) })
	return group.Wait()
}

func (p *pipeline) withRain(ctx context.Context, pass daily.Pass) daily.Pass {
	pass.RainPieces = p.catalog.Rain
	pass.Rain = func(date calendar.Date) (decoded.Files, error) {
		pieces, err := p.decodeRain(ctx, date)
		if err != nil {
			return nil, err
		}
		return p.openDecoded(pieces, true)
	}
	return pass
}

// follow announces the days that a pass writes. Progress is noted now and then; after a crash the last
// few days are simply done again.
func (p *pipeline) follow(passed <-chan passedDay, left func(calendar.Date) catalog.Backlog, written func(calendar.Date)) error {
	held := map[calendar.Date]string{}
	var last calendar.Date
	start, noted := time.Now(), time.Now()
	for day := range passed {
		switch day.plan.Action {
		case daily.Hold:
			held[day.date] = day.plan.Reason
		case daily.Settle:
			if err := p.announce(day.date); err != nil {
				return err
			}
			held[day.date] = ""
			if day.plan.Joined {
				p.joinedDays.Add(1)
			}
			p.timed(&p.work.Settle, start)
			written(day.date)
		}
		last, start = day.date, time.Now()
		if time.Since(noted) > time.Second {
			if err := p.catalog.NoteProgress(left(last), held); err != nil {
				return err
			}
			held, noted = map[calendar.Date]string{}, time.Now()
		}
	}
	if last == 0 {
		return nil
	}
	defer p.changes.Add(1)
	return p.catalog.NoteProgress(left(last), held)
}

func (p *pipeline) mend(ctx context.Context, broken *daily.BrokenError) error {
	work := catalog.NoBacklog
	if broken.Kind != daily.State {
		work.TallyFrom = broken.Date
	}
	if broken.Kind == daily.Observations {
		work.SettleFrom = broken.Date
		if err := p.catalog.Reopen(broken.Date); err != nil {
			return err
		}
	}
	if err := errors.Join(p.catalog.AddBacklog(work), p.daily.Discard(broken)); err != nil || broken.Kind != daily.Observations {
		return err
	}
	return p.closeDay(ctx, catalog.OpenDay{Date: broken.Date}, p.daily.History(), p.daily.Workers)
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
	wasBehind := p.alertsBehind.Swap(err != nil)
	if err != nil && !wasBehind {
		p.log.Warn("the alerts are behind the daily files", "error", err)
	}
}
