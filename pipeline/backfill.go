package pipeline

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"slices"

	"etd/config"
	"etd/ingest"
	"etd/internal/base/calendar"
	"etd/internal/datadir"
	"etd/internal/input/catalog"
	"etd/internal/input/decoded"
)

// Progress is told how far a step has come; total is 0 while it is unknown. Calls do not overlap.
type Progress func(step string, done, total int)

// BackfillOptions choose what a backfill does.
type BackfillOptions struct {
	First, Last calendar.Date
	// Shards, if not 0, has this process only observe, and only its part of the days. Shard counts from 0.
	Shard, Shards int
	// Force makes days again even if they are up to date, or have fewer inputs than before.
	Force bool
	// Forget names files that were removed because they were wrong. Their days are made again without them.
	Forget   []string
	Progress Progress
}

// BackfillResult counts what a backfill did.
type BackfillResult struct {
	Files    int // in the drop folders
	Rejected int
	Observed int // days
	Written  int // daily files
	Waiting  int // days that have begun but are not over
	Held     int // days kept as they were
	Archived int // days of the range that the archive now has
}

// Backfill processes what the drop folders hold. It does only what has not been done, so it can be
// stopped and started again.
func Backfill(ctx context.Context, cfg *config.Config, log *slog.Logger, options BackfillOptions) (result BackfillResult, err error) {
	for _, dir := range cfg.Drop {
		if _, err := os.ReadDir(dir); errors.Is(err, os.ErrNotExist) {
			return result, fmt.Errorf("the drop folder %s does not exist", dir)
		}
	}
	p, err := open(ctx, cfg, log, options.Shards > 0)
	if err != nil {
		return result, err
	}
	defer func() { err = errors.Join(err, p.close()) }()
	b := &backfill{pipeline: p, BackfillOptions: options}
	err = b.run(ctx)
	_, b.result.Rejected = p.catalog.Rejections(0)
	b.result.Observed, b.result.Written, b.result.Held = p.work.Observe.Count, p.work.Settle.Count, len(p.catalog.Held())
	b.result.Archived = len(datadir.Between(p.folder.Dates(), b.First, b.Last))
	if options.Shards == 0 {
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
	err := ingest.Scan(ctx, b.cfg.Drop, b.cfg.Data, func(sources []decoded.Source) error {
		b.result.Files += len(sources)
		b.Progress("listing files", b.result.Files, 0)
		_, _, err := b.survey(ctx, b.catalog.Unknown(sources))
		return err
	}, func(err error) { b.log.Warn("a folder cannot be read", "error", err) })
	if err != nil {
		return err
	}
	var days []calendar.Date
	if b.Shards > 0 {
		days = b.ownPart()
	} else {
		// Every day is looked at, because the settings may have changed, or a shard may have been at work.
		days = slices.Concat(b.catalog.DaysWithInput(b.First, b.Last), datadir.Between(b.stage.Observed().Dates(), b.First, b.Last))
	}
	if err := errors.Join(b.catalog.Reopen(days...), b.chooseForced()); err != nil {
		return err
	}
	if err = b.observeAll(ctx); b.Shards > 0 || ctx.Err() != nil {
		return err
	}
	// The days that could be observed are published even if another could not.
	return errors.Join(err, b.settleAll(ctx))
}

func (b *backfill) chooseForced() error {
	forgotten := map[calendar.Date]bool{}
	for _, path := range b.Forget {
		if exists(path) {
			return fmt.Errorf("%s is still there; remove it first, or it would be read again", path)
		}
		days, err := b.catalog.Forget(path)
		if err != nil {
			return err
		}
		if len(days) == 0 {
			return fmt.Errorf("nothing that was read from %s is remembered; use --force for its days", path)
		}
		maps.Copy(forgotten, days)
	}
	b.forced = func(date calendar.Date) bool { return b.Force || forgotten[date] }
	return nil
}

func (b *backfill) settleAll(ctx context.Context) error {
	total, done := len(datadir.Between(b.stage.Observed().Dates(), b.catalog.Backlog().SettleFrom, catalog.Never)), 0
	if total > 0 {
		b.Progress("settling days", 0, total)
	}
	if err := b.settle(ctx, func(calendar.Date) { done++; b.Progress("settling days", done, max(done, total)) }); err != nil || b.sender == nil {
		return err
	}
	return b.sender.finish(ctx, b.Progress)
}

// ownPart narrows the range to this shard's run of days. Neighbouring days share files, so a run
// costs less than the same number scattered.
func (b *backfill) ownPart() []calendar.Date {
	days := slices.DeleteFunc(b.catalog.DaysWithInput(b.First, b.Last), func(date calendar.Date) bool { return !b.begun(date) })
	slices.Sort(days)
	days = days[len(days)*b.Shard/b.Shards : len(days)*(b.Shard+1)/b.Shards]
	if b.First, b.Last = 1, 0; len(days) > 0 {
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
			switch {
			case day.Date < b.First || day.Date > b.Last:
				if b.Shards > 0 { // another shard's, and no reason to keep slots
					if err := b.catalog.CloseDay(day, catalog.Closure{}, b.catalog.Backlog()); err != nil {
						return err
					}
				}
			case b.overdue(day.Date) || b.complete(day.Date):
				due = append(due, day)
			case b.begun(day.Date):
				b.result.Waiting++
				// Read now, as the daemon would have, in case the files are cleared before the day is over.
				if _, err := b.decode(ctx, b.catalog.Inputs(day.Date), b.stage.Workers, true); err != nil {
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
			lastDay = catalog.Never // keep no slot that no day needs
		}
		done := 0
		b.Progress("observing days", 0, len(due))
		err := b.closeDays(ctx, due, lastDay, func() bool { return true }, func(calendar.Date, error) {
			done++
			b.Progress("observing days", done, len(due))
		})
		if b.Force = false; err != nil {
			return err
		}
	}
}

// begun reports whether a day has any image yet.
func (p *pipeline) begun(date calendar.Date) bool {
	return p.catalog.HasImage(decoded.Span(p.cfg.Domain, date))
}
