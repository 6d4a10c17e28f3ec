package pipeline

import (
	"context"

	"etd/internal/base/calendar"
	"etd/internal/daily"
	"etd/internal/datadir"
	"etd/internal/input/catalog"
)

// settleArea is the whole work of a backfill that has one area.
func (b *backfill) settleArea(ctx context.Context) error {
	for {
		if err := b.tryArea(ctx); !b.discardDamaged(err) {
			return err
		}
	}
}

func (b *backfill) tryArea(ctx context.Context) error {
	history := b.daily.History()
	// Decoding may reject a file, and what the days are made from must be known before the first is begun.
	for done, date := range history.Observed {
		b.Progress.tell("reading rain", done, len(history.Observed))
		if _, err := b.decodeRain(ctx, date); err != nil {
			return err
		}
	}
	pass := b.withRain(ctx, daily.Pass{History: history})
	pass.Passed = func(date calendar.Date, _ daily.Plan) (bool, error) {
		b.result.AreaDays++
		left := datadir.Between(history.Observed, date+1, catalog.Never)
		b.Progress.tell("settling days", len(history.Observed)-len(left), len(history.Observed))
		return true, nil
	}
	return b.daily.SettleArea(ctx, daily.Area{Number: b.Area, Count: b.Areas}, pass)
}
