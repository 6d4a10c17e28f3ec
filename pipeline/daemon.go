package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"reflect"
	"sync"
	"sync/atomic"
	"time"

	"github.com/robfig/cron/v3"

	"etd/config"
	"etd/ingest"
	"etd/internal/base/calendar"
	"etd/internal/base/parallel"
	"etd/internal/input/decoded"
	"etd/internal/input/fetch"
	"etd/internal/input/fetch/supply"
	"etd/internal/publish/status"
	"etd/internal/publish/summary"
	"etd/store"
)

// stallAfter is how long a loop may go without progress before the daemon counts as unhealthy.
const stallAfter = 5 * time.Minute

// Daemon watches the drop folders and keeps the archive, InfluxDB and the alerts up to date.
type Daemon struct {
	*pipeline
	watcher *ingest.Watcher
	fetcher *fetch.Fetcher // nil unless fetching is scheduled
	supply  *supply.Supply // nil unless it is automatic
	// Temperatures have a reader of their own, so that nothing slow comes between a slot and its point.
	temperatures, others *reader
	closer               closer
	bulletins            atomic.Pointer[bulletins]
	latest               atomic.Pointer[status.Status]
	reported             atomic.Int64 // when latest was, on the monotonic clock
}

// NewDaemon takes the data folder. The clock is nil or time.Now, except in a simulation. The caller must Close it.
func NewDaemon(ctx context.Context, cfg *config.Config, log *slog.Logger, clock func() time.Time) (*Daemon, error) {
	d := &Daemon{temperatures: newReader(), others: newReader()}
	d.closer.wake, d.closer.touched = make(chan struct{}, 1), map[calendar.Date]touch{}
	var err error
	var sources *fetch.Auto
	switch {
	case cfg.Fetch.Auto:
		sources, err = fetch.NewAuto(cfg.Fetch, cfg.Domain, cmp.Or(log, slog.Default()))
	case cfg.Fetch.Schedule != "":
		d.fetcher, err = fetch.New(cfg.Fetch)
	}
	if err != nil {
		return nil, &config.Error{Cause: err}
	}
	b, err := openBulletins(cfg, cmp.Or(log, slog.Default()))
	if err != nil {
		return nil, err
	}
	d.bulletins.Store(b)
	d.pipeline, err = open(ctx, cfg, log, alone)
	if err != nil {
		return nil, err
	}
	d.live = true
	if clock != nil {
		d.now = clock
	}
	if sources != nil {
		if err := d.openSupply(sources); err != nil {
			return nil, errors.Join(err, d.close())
		}
	}
	d.watcher = &ingest.Watcher{
		Drop: cfg.Drop, Data: cfg.Data, Settle: cfg.Watch.Settle, Rescan: cfg.Watch.Rescan, NoEvents: !cfg.Watch.Events,
		Log: d.log, Unknown: d.catalog.Unknown,
	}
	d.onGone = d.watcher.Refresh
	first := d.snapshot()
	first.Running = true
	if first.Outdated {
		d.log.Warn(status.OutdatedAdvice)
	}
	d.latest.Store(first)
	d.reported.Store(monotonic())
	d.beat()
	return d, nil
}

// Close lets the data folder go. Run must have returned.
func (d *Daemon) Close() error { return d.close() }

// Run works until ctx ends. Nothing else stops it: a failure is logged, shown in the status and tried again.
func (d *Daemon) Run(ctx context.Context) {
	d.watcher.Found = func(sources []decoded.Source, backlog bool) error { return d.found(ctx, sources, backlog) }
	schedule := cron.New(cron.WithLocation(time.UTC), cron.WithChain(cron.SkipIfStillRunning(cron.DiscardLogger)))
	closing, _ := cron.ParseStandard(d.cfg.Schedule.Close) // the settings were checked
	schedule.Schedule(closing, cron.FuncJob(func() { nudge(d.closer.wake) }))
	if d.fetcher != nil {
		fetching, _ := d.cfg.Fetch.Cron()
		schedule.Schedule(fetching, cron.FuncJob(func() { d.mirror(ctx) }))
	}
	loops := []func(context.Context){
		d.watcher.Run, d.closeLoop, d.reportLoop, d.alerts.Run, d.bulletinLoop, d.announceLoop,
		func(ctx context.Context) { d.readLoop(ctx, d.temperatures) },
		func(ctx context.Context) { d.readLoop(ctx, d.others) },
		func(ctx context.Context) { runCron(ctx, schedule) },
	}
	if d.sender != nil {
		loops = append(loops, d.sender.run, d.healthLoop)
	}
	if d.supply != nil {
		loops = append(loops, d.supply.Run)
	}
	d.evaluateLastDay()
	var group sync.WaitGroup
	for _, loop := range loops {
		group.Go(func() { loop(ctx) })
	}
	group.Wait()
	_ = d.snapshot().Save(d.folder.Archive)
}

// runCron restarts the scheduler when the clock steps back, or it would sleep until the clock caught up.
func runCron(ctx context.Context, schedule *cron.Cron) {
	schedule.Start()
	defer func() { <-schedule.Stop().Done() }()
	previous := time.Now().Round(0)
	parallel.Every(ctx, time.Second, func() {
		now := time.Now().Round(0)
		if now.Before(previous) {
			schedule.Stop()
			schedule.Start()
		}
		previous = now
	})
}

func (d *Daemon) evaluateLastDay() {
	if last := d.lastDay(); last > 0 {
		d.evaluate(last)
	}
}

// Reload takes up the sites, regions, weights, alerts and bulletin of new settings. After an error the old ones stay.
func (d *Daemon) Reload(cfg *config.Config) error {
	book, err := d.openBook(context.Background(), cfg)
	if err != nil {
		return err
	}
	b, err := openBulletins(cfg, d.log)
	if err != nil {
		return err
	}
	if err := d.alerts.Reload(cfg.Alerts, book.Places.Places()); err != nil {
		return err
	}
	d.book.Store(book)
	d.bulletins.Store(b)
	rest := *cfg
	rest.Bulletin = d.cfg.Bulletin
	rest.Sites, rest.Regions, rest.LatticeDeg, rest.Alerts = d.cfg.Sites, d.cfg.Regions, d.cfg.LatticeDeg, d.cfg.Alerts
	rest.Weights = d.cfg.Weights
	if !reflect.DeepEqual(&rest, d.cfg) {
		d.log.Warn("only sites, regions, weights, the lattice, alerts and the bulletin were reloaded; the other changes need a restart")
	}
	d.evaluateLastDay()
	if last := d.lastDay(); last > 0 {
		if err := d.sender.queue(store.Item{Date: last, Measurement: summary.Daily}); err != nil {
			d.log.Warn("the last day could not be queued for InfluxDB", "error", err)
		}
	}
	return nil
}

// Book gives the archive and its places.
func (d *Daemon) Book() *summary.Book { return d.book.Load() }

// Status is at most about a second old. The caller must not change it.
func (d *Daemon) Status() *status.Status { return d.latest.Load() }

// Ready reports whether the drop folders have been gone through once.
func (d *Daemon) Ready() bool { return d.watcher.Scanned() }

// Health is nil unless a loop that has work has stopped making progress. A full disk or an InfluxDB
// that is down is no such case, since a restart would not help; the status shows those.
func (d *Daemon) Health() error {
	stalled := func(what string, busy bool, beat int64) error {
		if quiet := time.Duration(monotonic() - beat); busy && quiet > stallAfter {
			return fmt.Errorf("%s has made no progress for %s", what, quiet.Round(time.Second))
		}
		return nil
	}
	return cmp.Or(
		stalled("closing days", d.closer.busy.Load(), d.lastBeat.Load()),
		stalled("reading temperatures", d.temperatures.busy(), d.temperatures.beat.Load()),
		stalled("reading files", d.others.busy(), d.others.beat.Load()),
		stalled("watching the drop folders", true, max(d.lastSurvey.Load(), monotonic()-int64(d.watcher.Silence()))),
		stalled("the status report", true, d.reported.Load()),
	)
}
