package bulletin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"slices"
	"time"

	"etd/config"
	"etd/internal/base/calendar"
	"etd/internal/base/retry"
	"etd/internal/base/secret"
	"etd/internal/publish/alert"
)

// Announcer tells a webhook of each bulletin once. What is still to be told is marked on the shelf, so a
// restart neither loses nor repeats it. It is for one goroutine.
type Announcer struct {
	webhook *alert.Webhook // nil for none
	mapURL  string
	log     *slog.Logger
	backoff retry.Backoff
	// notBefore is the end of the wait after a failure, by the machine's clock.
	notBefore time.Time
	// stuck are done with, but their marks could not be removed, as when another user made them.
	stuck []calendar.Date
}

// announcement is the body of a call.
type announcement struct {
	ID   string `json:"id"` // the same each time that it is sent
	Kind string `json:"kind"`
	Text string `json:"text"`
	Entry
}

// NewAnnouncer reads the webhook's address, if the settings have one.
func NewAnnouncer(cfg *config.Config, log *slog.Logger) (*Announcer, error) {
	a := &Announcer{mapURL: cfg.Bulletin.URL, log: log, backoff: retry.Backoff{First: time.Second, Longest: time.Minute}}
	hidden, err := secret.Load(cfg.Bulletin.WebhookFile, "ETD_BULLETIN_WEBHOOK")
	if err != nil {
		return nil, &config.Error{Cause: fmt.Errorf("bulletin.webhook_file: %w", err)}
	}
	if address := cmp.Or(hidden.Reveal(), cfg.Bulletin.Webhook); address != "" {
		a.webhook, err = alert.NewWebhook(address, cfg.Alerts.CAFile)
		if err != nil {
			return nil, &config.Error{Cause: fmt.Errorf("bulletin.webhook %w", err)}
		}
	}
	return a, nil
}

// Deliver sends what waits, oldest first. Call it often: after a failure it does nothing until a retry is due.
func (a *Announcer) Deliver(ctx context.Context, shelf Shelf, now time.Time) {
	if time.Now().Before(a.notBefore) {
		return
	}
	waiting := shelf.dir.Unannounced()
	for _, date := range waiting.Dates() {
		if slices.Contains(a.stuck, date) {
			continue
		}
		record, err := shelf.Record(date)
		switch {
		case errors.Is(err, fs.ErrNotExist): // it is being issued
			continue
		case a.webhook == nil:
		case err != nil:
			a.log.Error("a bulletin cannot be announced", "error", err)
		case calendar.Of(now)-date > newsDays:
			a.log.Warn("a bulletin is too old to be announced", "date", date)
		case !a.send(ctx, shelf, record):
			return
		}
		if err := waiting.Remove(date); err != nil {
			a.log.Error("a bulletin cannot be marked as announced, and may be announced again after a restart or a reload", "error", err)
			a.stuck = append(a.stuck, date)
		}
	}
}

// send reports whether the announcement is done with.
func (a *Announcer) send(ctx context.Context, shelf Shelf, record Record) (done bool) {
	entry, first := shelf.Entry(record, a.mapURL), record.Languages[0]
	text := first.Say(announcementText, record.Date, record.Headline[first])
	if record.Simulated {
		text = first.Say(labelled, simulatedWord, text)
	}
	if a.mapURL != "" {
		text += " " + entry.HTML[first]
	}
	err := a.webhook.Post(ctx, announcement{"bulletin-" + record.Date.String(), "bulletin", alert.ChatSafe(text), entry})
	if err == nil {
		a.backoff.Reset()
		return true
	}
	wait := a.backoff.Next()
	asked, giveUp := alert.AfterFailure(err, a.backoff.Failures())
	switch {
	case giveUp:
		a.log.Error("giving up an announcement that the webhook refuses", "date", record.Date, "cause", err)
		a.backoff.Reset()
		return true
	case a.backoff.Failures()%60 == 1 && ctx.Err() == nil:
		a.log.Warn("cannot announce a bulletin; will keep trying", "date", record.Date, "cause", err)
	}
	a.notBefore = time.Now().Add(max(wait, asked))
	return false
}
