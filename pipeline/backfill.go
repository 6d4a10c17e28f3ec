package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"

	"etd/config"
	"etd/ingest"
	"etd/internal/base/calendar"
	"etd/internal/datadir"
	"etd/internal/input/catalog"
	"etd/internal/input/decoded"
	"etd/internal/publish/alert"
	"etd/internal/publish/status"
)

// Progress is told how far a step has come; total is 0 while it is unknown. Calls do not overlap. It may be nil.
type Progress func(step string, done, total int)

func (p Progress) tell(step string, done, total int) {
	if p != nil {
		p(step, done, total)
	}
}

// BackfillOptions choose what a backfill does. The zero value does all that is to be done.
type BackfillOptions struct {
	// First and Last are the range of days. A zero Last stands for no limit.
	First, Last Date
	// Shards, if not 0, has this process only observe, and only its part of the days. Shard counts from 0.
	Shard, Shards int
	// Areas, if not 0, has this process only settle, and only its part of the domain, through every observed day.
	// Area counts from 0. A later backfill joins the parts.
	Area, Areas int
	// Force makes days again even if they are up to date, or have fewer inputs than before.
	Force bool
	// Forget names files that were removed because they were wrong. Their days are made again without them.
	Forget   []string
	Progress Progress
}

func (o BackfillOptions) role() role {
	switch {
	case o.Shards > 0:
		return observesShard
	case o.Areas > 0:
		return settlesArea
	}
	return alone
}

// BackfillResult counts what a backfill did.
type BackfillResult struct {
	Files    int // in the drop folders
	Rejected int
	Observed int // days
	Written  int // daily files
	AreaDays int // days settled for one area, or joined from all
	Waiting  int // days that have begun but are not over
	Held     int // days kept as they were
	Archived int // days of the range that the archive now has
	// Lacking is the inputs that some of those days went without.
	Lacking []Shortage
}

// Backfill processes what the drop folders hold. It does only what has not been done, so it can be
// stopped and started again.
func Backfill(ctx context.Context, cfg *config.Config, log *slog.Logger, options BackfillOptions) (result BackfillResult, err error) {
	for _, dir := range cfg.Drop {
		if _, err := os.ReadDir(dir); errors.Is(err, os.ErrNotExist) {
			return result, fmt.Errorf("the drop folder %s does not exist", dir)
		}
	}
	p, err := open(ctx, cfg, log, options.role())
	if err != nil {
		return result, err
	}
	defer func() { err = errors.Join(err, p.close()) }()
	options.Last = cmp.Or(options.Last, catalog.Never)
	b := &backfill{pipeline: p, BackfillOptions: options}
	if p.role == alone {
		_ = p.snapshot().Save(p.folder.Archive) // in place of a killed daemon's; a failure shows at the end
	}
	err = b.run(ctx)
	_, b.result.Rejected = p.catalog.Rejections(0)
	b.result.Observed, b.result.Written, b.result.Held = p.work.Observe.Count, p.work.Settle.Count, len(p.catalog.Held())
	b.result.AreaDays += int(p.joinedDays.Load())
	archived := datadir.Between(p.folder.Dates(), b.First, b.Last)
	b.result.Archived = len(archived)
	if p.role == alone && ctx.Err() == nil {
		b.result.Lacking = status.Shortages(p.folder.Archive, archived)
		err = errors.Join(err, b.tell(ctx))
	}
	if p.role == alone {
		s := p.snapshot()
		s.Idle = true
		err = errors.Join(err, s.Save(p.folder.Archive))
	}
	return b.result, err
}

type backfill struct {
	*pipeline
	BackfillOptions
	result BackfillResult
}

func (b *backfill) run(ctx context.Context) error {
	if len(b.Forget) > 0 {
		if err := b.forget(b.Forget); err != nil {
			return err
		}
	}
	err := ingest.Scan(ctx, b.cfg.Drop, b.cfg.Data, func(sources []decoded.Source) error {
		b.result.Files += len(sources)
		b.Progress.tell("listing files", b.result.Files, 0)
		_, _, err := b.survey(ctx, b.catalog.Unknown(sources))
		return err
	}, func(err error) { b.log.Warn("a folder cannot be read", "error", err) })
	if err != nil {
		return err
	}
	if b.pipeline.role == settlesArea {
		return b.settleArea(ctx)
	}
	var days []calendar.Date
	if b.Shards > 0 {
		days = b.ownPart()
	} else {
		// Every day is looked at, because the settings may have changed, or a shard may have been at work.
		days = slices.Concat(b.catalog.DaysWithInput(b.First, b.Last), datadir.Between(slices.Sorted(slices.Values(slices.Concat(b.dir.Observed().Dates(), b.folder.Dates()))), b.First, b.Last))
	}
	if err := b.catalog.Reopen(days...); err != nil {
		return err
	}
	b.forced = func(date calendar.Date) bool { return b.Force && b.First <= date && date <= b.Last }
	err = b.observeAll(ctx)
	if b.Shards > 0 || ctx.Err() != nil {
		return err
	}
	// The days that could be observed are published even if another could not.
	return errors.Join(err, b.settleAll(ctx))
}

// tell does for the alerts what the daemon would. Only an installation whose images reach into the
// last week is held to the clock, so that an import of earlier years pages nobody.
func (b *backfill) tell(ctx context.Context) (err error) {
	if b.Last >= calendar.Of(b.now())-1 && b.newestImage().After(b.now().Add(-gapWindow)) {
		err = b.alerts.Inputs(b.now(), b.watches())
	}
	switch failure := b.alerts.Deliver(ctx); {
	case failure == nil:
	case errors.Is(failure, alert.ErrPartOfCluster) && b.alerts.Status().Queued == 0:
		b.log.Warn(failure.Error())
	default:
		err = errors.Join(err, fmt.Errorf("alerts were not delivered, and wait for the next `etd backfill` or `etd run`: %w", failure))
	}
	return err
}

func (b *backfill) settleAll(ctx context.Context) error {
	total, done := len(datadir.Between(b.dir.Observed().Dates(), b.catalog.Backlog().SettleFrom, catalog.Never)), 0
	if total > 0 {
		b.Progress.tell("settling days", 0, total)
	}
	written := func(calendar.Date) {
		done++
		b.Progress.tell("settling days", done, max(done, total))
	}
	if err := b.settle(ctx, func() bool { return true }, written); err != nil || b.sender == nil {
		return err
	}
	return b.sender.finish(ctx, b.Progress)
}

// ownPart narrows the range to this shard's run of days. Neighbouring days share files, so a run
// costs less than the same number scattered.
func (b *backfill) ownPart() []calendar.Date {
	days := slices.DeleteFunc(b.catalog.DaysWithInput(b.First, b.Last), func(date calendar.Date) bool { return !b.begun(date) })
	days = days[len(days)*b.Shard/b.Shards : len(days)*(b.Shard+1)/b.Shards]
	b.First, b.Last = 1, 0
	if len(days) > 0 {
		b.First, b.Last = days[0], days[len(days)-1]
	}
	return days
}

func (b *backfill) observeAll(ctx context.Context) error {
	// Decoding can show that a file holds other times than its name says, which opens days again.
	for {
		var due []catalog.OpenDay
		b.result.Waiting = 0
		for _, day := range b.catalog.OpenDays() {
			timing := b.timing(day.Date)
			switch {
			case day.Date < b.First || day.Date > b.Last:
				if b.Shards > 0 { // another shard's, and no reason to keep decoded files
					if err := b.catalog.CloseDay(day, catalog.Closure{}, catalog.NoBacklog); err != nil {
						return err
					}
				}
			case timing.Overdue() || timing.Whole():
				due = append(due, day)
			case b.begun(day.Date):
				b.result.Waiting++
				// Read now, as the daemon would have, in case the files are cleared before the day is over.
				if _, err := b.decode(ctx, b.freshInputs(day.Date), b.daily.Workers, true); err != nil {
					return err
				}
				if err := b.updateCurves(day.Date, false); err != nil {
					return err
				}
			}
		}
		if len(due) == 0 {
			return nil
		}
		lastDay := b.lastDay()
		for _, day := range slices.Backward(due) {
			if day.Date <= lastDay || b.belongs(day.Date) {
				lastDay = max(lastDay, day.Date)
				break
			}
		}
		if b.Shards > 0 {
			lastDay = catalog.Never // keep nothing that no day needs
		}
		done := 0
		b.Progress.tell("observing days", 0, len(due))
		err := b.closeDays(ctx, due, lastDay, func() bool { return true }, func(calendar.Date, error) {
			done++
			b.Progress.tell("observing days", done, len(due))
		})
		if err != nil {
			return err
		}
	}
}
