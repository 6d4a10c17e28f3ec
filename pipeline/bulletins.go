package pipeline

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"etd/config"
	"etd/internal/base/parallel"
	"etd/internal/base/retry"
	"etd/internal/publish/bulletin"
)

// bulletinPatience is how long a bulletin that is due waits for the daemon to catch up. Fetching years of
// history can take days, and must not hold it back for so long.
const bulletinPatience = 6 * time.Hour

// bulletins is what the settings say of them. A reload replaces it whole.
type bulletins struct {
	desk      *bulletin.Desk // nil unless they are scheduled
	announcer *bulletin.Announcer
}

func openBulletins(cfg *config.Config, log *slog.Logger) (b *bulletins, err error) {
	b = &bulletins{}
	if cfg.Bulletin.Auto {
		b.desk, err = bulletin.Open(cfg, log)
		if err != nil {
			return nil, err
		}
	}
	b.announcer, err = bulletin.NewAnnouncer(cfg, log)
	return b, err
}

// announceLoop also serves the bulletins that `etd bulletin --issue` leaves.
func (d *Daemon) announceLoop(ctx context.Context) {
	parallel.Every(ctx, time.Second, func() {
		d.bulletins.Load().announcer.Deliver(ctx, bulletin.ShelfOf(d.folder.Archive), d.now())
	})
}

func (d *Daemon) bulletinLoop(ctx context.Context) {
	backoff := retry.Backoff{First: 5 * time.Second, Longest: 10 * time.Minute}
	shelf := bulletin.ShelfOf(d.folder.Archive)
	var dueSince time.Time
	parallel.Every(ctx, time.Second, func() {
		s, desk := d.Status(), d.bulletins.Load().desk
		if desk == nil || s.LastDay == nil {
			d.closer.report(d.log, issuing, nil)
			return
		}
		due := desk.Due(d.folder.Has, *s.LastDay, shelf.Dates(), d.now())
		if len(due) == 0 {
			dueSince = time.Time{}
			d.closer.report(d.log, issuing, nil)
			return
		}
		if dueSince.IsZero() {
			dueSince = d.now()
		}
		// It is never written again, so what is about to change its classes goes first.
		caughtUp := s.Idle && (s.Fetch == nil || s.Fetch.Days > 0 && s.Fetch.ESIDaysLeft == 0)
		if !caughtUp && d.now().Sub(dueSince) < bulletinPatience {
			return
		}
		// Of those missed in a downtime, only the newest is news.
		err := desk.Issue(ctx, d.Book(), due[0], d.now(), len(due) == 1)
		switch {
		case ctx.Err() != nil, errors.Is(err, bulletin.ErrIssued):
		case err != nil:
			d.closer.report(d.log, issuing, err)
			_ = retry.Sleep(ctx, backoff.Next()) // the loop sees the end of ctx
		default:
			backoff.Reset()
			d.log.Info("bulletin issued", "date", due[0])
		}
	})
}

const issuing = "issuing the bulletin"
