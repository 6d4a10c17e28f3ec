package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"etd/config"
	"etd/internal/base/calendar"
	"etd/internal/datadir"
	"etd/internal/publish/influx"
	"etd/internal/publish/status"
	"etd/internal/publish/summary"
	"etd/store"
)

// sender empties the outbox into InfluxDB. A nil sender stands for no InfluxDB.
type sender struct {
	client  *influx.Client
	log     *slog.Logger
	archive *store.Archive
	book    func() *summary.Book
	wake    chan struct{}

	mu      sync.Mutex
	problem string
	dropped int
	timing  status.Timing
}

func newSender(cfg *config.Config, log *slog.Logger, archive *store.Archive, book func() *summary.Book) (*sender, error) {
	if cfg.Influx.URL == "" {
		return nil, nil
	}
	client, err := influx.New(cfg.Influx)
	if err != nil {
		return nil, &config.Error{Cause: err}
	}
	return &sender{client: client, log: log, archive: archive, book: book, wake: make(chan struct{}, 1)}, nil
}

func (s *sender) close() error {
	s.client.Close()
	return nil
}

func (s *sender) queue(items ...store.Item) error {
	if s == nil {
		return nil
	}
	defer nudge(s.wake)
	return s.archive.Outbox().Add(items...)
}

// nudge wakes whoever waits on a channel with room for one.
func nudge(wake chan struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}

// run sends until ctx ends.
func (s *sender) run(ctx context.Context) {
	const poll = 10 * time.Second // for what another process has queued
	for ctx.Err() == nil {
		wait, wake := poll, s.wake
		var refusal *influx.Error
		if err := s.drain(ctx, func() {}); errors.As(err, &refusal) {
			wait, wake = refusal.Wait, nil
		}
		select {
		case <-ctx.Done():
		case <-wake:
		case <-time.After(wait):
		}
	}
}

// drain sends what is in the outbox. It stops when InfluxDB fails, but goes on past a day that cannot be read.
func (s *sender) drain(ctx context.Context, sent func()) (err error) {
	defer func() { s.report(ctx, err) }()
	for again := true; again; {
		again, err = false, nil
		for _, item := range s.archive.Outbox().Items() {
			itemErr := s.archive.Outbox().Send(ctx, item, func() error { return s.send(ctx, item) })
			if errors.As(itemErr, new(*influx.Error)) || ctx.Err() != nil {
				return errors.Join(itemErr, ctx.Err())
			}
			sent()
			err = cmp.Or(err, itemErr)
			again = len(s.wake) > 0
			if again { // something newer has come, and goes first
				<-s.wake
				break
			}
		}
	}
	return err
}

func (s *sender) report(ctx context.Context, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case ctx.Err() != nil:
	case err == nil && s.problem != "":
		s.problem = ""
		s.log.Info("InfluxDB is up to date again")
	case err != nil && err.Error() != s.problem:
		s.problem = err.Error()
		s.log.Warn("the outbox keeps what InfluxDB has not got", "error", err)
	}
}

// sentRecord notes which fields InfluxDB may hold of a day, so that a recomputed day can withdraw them.
type sentRecord struct {
	Version int           `json:"version"`
	Record  influx.Record `json:"record"`
}

func (s *sender) send(ctx context.Context, item store.Item) error {
	start := time.Now()
	points, err := s.book().Points(item.Measurement, item.Date)
	if err != nil {
		return err
	}
	records := datadir.Dir(s.archive.Path()).Sent(item.Measurement)
	var earlier sentRecord
	stored, _ := records.Get(item.Date)
	_ = json.Unmarshal(stored, &earlier) // without a record there is nothing to withdraw
	keep := func(record influx.Record) error {
		text, err := json.Marshal(sentRecord{Version: 1, Record: record})
		if err != nil || string(text) == string(stored) {
			return err
		}
		stored = text
		return records.Put(item.Date, text)
	}
	if err := keep(earlier.Record.With(points)); err != nil {
		return err
	}
	record, result, err := s.client.Replace(ctx, points, earlier.Record)
	if err != nil {
		return err
	}
	if result.Note != "" {
		s.log.Warn("InfluxDB did not take all of a day", "date", item.Date, "dropped", result.Dropped, "stale", result.Stale, "cause", result.Note)
	}
	s.mu.Lock()
	s.dropped += result.Dropped
	s.timing.Add(time.Since(start))
	s.mu.Unlock()
	return keep(record)
}

// finish drains the outbox for a command that is about to exit, riding out a brief failure.
func (s *sender) finish(ctx context.Context, progress Progress) error {
	const tries, longestWait = 3, 10 * time.Second
	total, done := len(s.archive.Outbox().Items()), 0
	for try := 1; ; try++ {
		err := s.drain(ctx, func() { done++; progress.tell("sending to InfluxDB", min(done, total), total) })
		var refusal *influx.Error
		if !errors.As(err, &refusal) || ctx.Err() != nil {
			return err
		}
		if try == tries || refusal.Wait > longestWait {
			return fmt.Errorf("%w; the daily files are safe, and %d items wait in the outbox for `etd run` or `etd publish`", err, len(s.archive.Outbox().Items()))
		}
		select {
		case <-ctx.Done():
		case <-time.After(refusal.Wait):
		}
	}
}

// Publish writes the archive's days from first to last to InfluxDB, and returns how many there were.
// It may run beside the daemon.
func Publish(ctx context.Context, cfg *config.Config, log *slog.Logger, first, last calendar.Date, progress Progress) (days int, err error) {
	archive, err := store.OpenArchive(cfg.Data)
	if err != nil {
		return 0, err
	}
	book, _, err := summary.Open(archive, cfg)
	if err != nil {
		return 0, err
	}
	s, err := newSender(cfg, cmp.Or(log, slog.Default()), archive, func() *summary.Book { return book })
	if err != nil {
		return 0, err
	}
	if s == nil {
		return 0, &config.Error{Cause: fmt.Errorf("%s has no [influx] url to publish to", cfg.Path)}
	}
	defer s.close()
	var items []store.Item
	for _, date := range datadir.Between(archive.Dates(), first, last) {
		items, days = append(items, store.Item{Date: date, Measurement: summary.Daily}), days+1
	}
	for _, date := range datadir.Between(book.CurveDates(), first, last) {
		items = append(items, store.Item{Date: date, Measurement: summary.Diurnal})
	}
	if err := s.queue(items...); err != nil {
		return 0, err
	}
	return days, s.finish(ctx, progress)
}
