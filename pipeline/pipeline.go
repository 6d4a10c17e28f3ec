// Package pipeline decides what runs when: the daemon's loops, the closing of a day, and backfill.
//
// All of it serves one rule: the output is a function of the input files and the settings. The catalog
// says which days are open; closing one brings its observations up to date with its inputs, and
// settling then rewrites the daily files from that day on. Every step can be repeated.
package pipeline

import (
	"context"
	"errors"
	"log/slog"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"

	"etd/config"
	"etd/ingest"
	"etd/internal/base/calendar"
	"etd/internal/daily"
	"etd/internal/input/catalog"
	"etd/internal/input/decoded"
	"etd/internal/publish/alert"
	"etd/internal/publish/influx"
	"etd/internal/publish/status"
	"etd/internal/publish/summary"
	"etd/store"
)

// pipeline is what the daemon and a backfill share.
type pipeline struct {
	cfg      *config.Config
	log      *slog.Logger
	now      func() time.Time
	folder   *store.Folder
	catalog  *catalog.Catalog
	decoder  *ingest.Decoder
	stage    *daily.Runner
	book     atomic.Pointer[summary.Book]
	sender   *sender       // nil without InfluxDB
	alerts   *alert.Engine // nil in a shard
	slotDir  string
	slotDays int
	forced   func(calendar.Date) bool // to be made again, even from fewer inputs

	onForgotten  func() // a file in the catalog was found to be gone
	decoding     singleflight.Group
	curvesMu     sync.Mutex
	pruneMu      sync.Mutex
	lastBeat     atomic.Int64 // of the closing of days, on the monotonic clock
	changes      atomic.Int64 // counts what could alter the status
	alertsBehind atomic.Bool
	cleanups     []func() error

	mu         sync.Mutex
	newest     map[decoded.Quantity]int64
	work       status.Work
	rejections rateLimit
}

var started = time.Now()

// monotonic is a time that a step of the clock does not move.
func monotonic() int64 { return int64(time.Since(started)) }

// open takes the data folder. A shard keeps its catalog and slots to itself.
func open(ctx context.Context, cfg *config.Config, log *slog.Logger, shard bool) (_ *pipeline, err error) {
	p := &pipeline{cfg: cfg, log: log, now: time.Now, onForgotten: func() {},
		forced: func(calendar.Date) bool { return false }, slotDays: cfg.SlotDays, newest: map[decoded.Quantity]int64{}}
	defer func() {
		if err != nil {
			_ = p.close()
		}
	}()
	if p.folder, err = store.Open(cfg.Data, cfg.Domain, shard); errors.Is(err, store.ErrOtherDomain) {
		return nil, &config.Error{Cause: err}
	} else if err != nil {
		return nil, err
	}
	p.cleanups = append(p.cleanups, p.folder.Close)
	private := cfg.Data
	if shard {
		private, p.slotDays = p.folder.Scratch, 0
	}
	p.slotDir, p.decoder = filepath.Join(private, "slots"), ingest.NewDecoder(cfg.Domain, p.folder.Scratch)
	book, err := p.openBook(cfg)
	if err != nil {
		return nil, err
	}
	p.book.Store(book)
	if p.stage, err = daily.NewRunner(ctx, p.folder, cfg, p.beat); err != nil {
		return nil, err
	}
	p.cleanups = append(p.cleanups, func() error { p.stage.Close(); return nil })
	if p.sender, err = newSender(cfg, log, p.folder.Archive, p.book.Load); err != nil {
		return nil, err
	}
	if p.sender != nil {
		p.cleanups = append(p.cleanups, p.sender.close)
	}
	if err := p.openCatalog(filepath.Join(private, "catalog.db")); err != nil || shard {
		return p, err
	}
	for _, in := range status.Load(p.folder.Archive).Inputs {
		p.newest[decoded.Quantity(in.Product)] = in.Newest.Unix()
	}
	return p, errors.Join(p.openAlerts(), p.reopenUnfinished())
}

func (p *pipeline) close() (err error) {
	for i := range p.cleanups {
		err = errors.Join(err, p.cleanups[len(p.cleanups)-1-i]())
	}
	return err
}

func (p *pipeline) openBook(cfg *config.Config) (*summary.Book, error) {
	book, warnings, err := summary.Open(p.folder.Archive, cfg)
	if err != nil {
		return nil, err
	}
	for _, warning := range warnings {
		p.log.Warn(warning)
	}
	book.Keep = true
	return book, nil
}

func (p *pipeline) beat() { p.lastBeat.Store(monotonic()) }

func (p *pipeline) openCatalog(path string) error {
	c, damage, err := catalog.Open(path, p.cfg.Domain)
	if err != nil {
		return err
	}
	p.catalog, p.cleanups = c, append(p.cleanups, c.Close)
	if damage != nil {
		p.log.Warn("rebuilding the catalog from the slots and drop folders", "error", damage)
	}
	if c.Empty() {
		return p.recordSlots()
	}
	return nil
}

func (p *pipeline) openAlerts() (err error) {
	options := alert.Options{StateFile: p.folder.Path(alertsFile), Log: p.log}
	if p.sender != nil {
		options.Annotate = func(ctx context.Context, points []influx.Point) error {
			_, err := p.sender.client.Write(ctx, points)
			return err
		}
	}
	if err := p.cfg.Alerts.CheckFiles(); err != nil {
		return &config.Error{Cause: err}
	}
	p.alerts, err = alert.Open(p.cfg.Alerts, p.book.Load().Places.Places(), options)
	return err
}

const alertsFile = "alerts.json"

// reopenUnfinished finds the days that were observed but have no daily file to show for it: those of
// a shard, those of a lost catalog, and those whose file someone deleted to have it made again.
func (p *pipeline) reopenUnfinished() error {
	archived := map[calendar.Date]bool{}
	for _, date := range p.folder.Dates() {
		archived[date] = true
	}
	var days []calendar.Date
	for _, date := range p.stage.Observed().Dates() {
		if !archived[date] || p.catalog.ClosureKey(date) == "" {
			days = append(days, date)
		}
	}
	return p.catalog.Reopen(days...)
}

// timed counts a step that began at start.
func (p *pipeline) timed(step *status.Timing, start time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	step.Add(time.Since(start))
	p.changes.Add(1)
}

// rateLimit keeps a folder of foreign files from flooding the log.
type rateLimit struct {
	since time.Time
	count int
}

func (r *rateLimit) allow() (allowed, last bool) {
	const perMinute = 100
	if time.Since(r.since) > time.Minute {
		*r = rateLimit{since: time.Now()}
	}
	r.count++
	return r.count <= perMinute, r.count == perMinute
}
