// Package pipeline decides what runs when: the daemon's loops, the closing of a day, and backfill.
//
// All of it serves one rule: the output is a function of the input files and the settings. The catalog
// says which days are open; closing one carries out the plan that package daily makes for it, and
// settling then rewrites the daily files from that day on. Every step can be repeated.
package pipeline

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"

	"etd/config"
	"etd/ingest"
	"etd/internal/base/calendar"
	"etd/internal/daily"
	"etd/internal/datadir"
	"etd/internal/input/catalog"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
	"etd/internal/publish/alert"
	"etd/internal/publish/influx"
	"etd/internal/publish/status"
	"etd/internal/publish/summary"
	"etd/store"
)

// pipeline is what the daemon and a backfill share.
type pipeline struct {
	cfg           *config.Config
	log           *slog.Logger
	now           func() time.Time
	folder        *store.Folder
	dir           datadir.Dir
	catalog       *catalog.Catalog
	decoder       *ingest.Decoder
	daily         *daily.Runner
	book          atomic.Pointer[summary.Book]
	sender        *sender       // nil without InfluxDB
	alerts        *alert.Engine // nil in a shard
	decodedDir    string
	retentionDays int
	forced        func(calendar.Date) bool // to be made again, even from fewer inputs
	forgotten     []decoded.Piece
	role          role
	live          bool // it is the daemon's, whose newest days must not wait for older ones

	onGone       func() // a file in the catalog was found to be gone
	decoding     singleflight.Group
	curvesMu     sync.Mutex
	pruneMu      sync.Mutex
	lastBeat     atomic.Int64 // of the closing of days, on the monotonic clock
	lastSurvey   atomic.Int64 // likewise, of a file
	changes      atomic.Int64 // counts what could alter the status
	alertsBehind atomic.Bool
	joinedDays   atomic.Int64
	cleanups     []func() error

	mu          sync.Mutex
	newest      map[product.Quantity]arrived
	work        status.Work
	lacking     []daily.Shortage // by the day observed last
	warnings    int
	warnedSince time.Time
}

var started = time.Now()

// monotonic is a time that a step of the clock does not move.
func monotonic() int64 { return int64(time.Since(started)) }

// role is what a process does with the data folder.
type role int

const (
	alone role = iota
	// The others share the folder with their like, and each has a catalog of its own.
	observesShard // and keeps its decoded files to itself too
	settlesArea
)

// open takes the data folder.
func open(ctx context.Context, cfg *config.Config, log *slog.Logger, role role) (_ *pipeline, err error) {
	p := &pipeline{cfg: cfg, role: role, dir: datadir.Dir(cfg.Data), log: cmp.Or(log, slog.Default()), now: time.Now, onGone: func() {},
		forced: func(calendar.Date) bool { return false }, retentionDays: cfg.SlotDays, newest: map[product.Quantity]arrived{}}
	defer func() {
		if err != nil {
			_ = p.close()
		}
	}()
	p.folder, err = store.Open(cfg.Data, cfg.Domain, role != alone)
	if errors.Is(err, store.ErrOtherDomain) {
		return nil, &config.Error{Cause: err}
	} else if err != nil {
		return nil, err
	}
	p.cleanups = append(p.cleanups, p.folder.Close)
	private, catalogPath := datadir.Dir(p.folder.Scratch), p.dir.Catalog()
	if role != alone {
		catalogPath = private.Catalog()
	}
	p.decodedDir = p.dir.Decoded()
	if role == observesShard {
		p.decodedDir, p.retentionDays = private.Decoded(), 0
	}
	p.decoder = ingest.NewDecoder(cfg.Domain, p.folder.Scratch)
	p.cleanups = append(p.cleanups, func() error { p.decoder.Release(); return nil })
	p.forgotten, err = catalog.ReadForgotten(p.dir.Forgotten())
	if err != nil {
		return nil, err
	}
	withSurface, err := p.withSurface(ctx)
	if err != nil {
		return nil, err
	}
	book, err := p.openBook(ctx, cfg) // whose weights may be classes of the land cover that was fetched
	if err != nil {
		return nil, err
	}
	p.book.Store(book)
	p.daily, err = daily.NewRunner(ctx, p.folder, withSurface, p.beat)
	if err != nil {
		return nil, err
	}
	p.cleanups = append(p.cleanups, func() error { p.daily.Close(); return nil })
	p.sender, err = newSender(cfg, p.log, p.folder.Archive, p.book.Load)
	if err != nil {
		return nil, err
	}
	if p.sender != nil {
		p.cleanups = append(p.cleanups, p.sender.close)
	}
	if err := p.openCatalog(catalogPath); err != nil {
		return nil, err
	}
	if role != alone {
		return p, nil
	}
	p.recallNewest(status.Load(p.folder.Archive).Inputs)
	_, err = p.backlog(p.daily.History())
	return p, errors.Join(err, p.openAlerts(), p.withdrawForgotten(), p.reopenUnfinished())
}

func (p *pipeline) close() (err error) {
	for i := range p.cleanups {
		err = errors.Join(err, p.cleanups[len(p.cleanups)-1-i]())
	}
	return err
}

func (p *pipeline) openBook(ctx context.Context, cfg *config.Config) (*summary.Book, error) {
	book, warnings, err := summary.OpenToKeep(ctx, p.folder.Archive, cfg)
	if err != nil {
		return nil, err
	}
	for _, warning := range warnings {
		p.log.Warn(warning)
	}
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
		p.log.Warn("rebuilding the catalog from the decoded files and drop folders", "error", damage)
	}
	if c.Empty() {
		return p.recordDecoded()
	}
	return nil
}

func (p *pipeline) openAlerts() (err error) {
	options := alert.Options{StateFile: p.dir.Alerts(), Log: p.log}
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

// reopenUnfinished finds the days that were observed but have no daily file to show for it: those of
// a shard, those of a lost catalog, and those whose file someone deleted to have it made again.
func (p *pipeline) reopenUnfinished() error {
	archived := map[calendar.Date]bool{}
	for _, date := range p.folder.Dates() {
		archived[date] = true
	}
	var days []calendar.Date
	for _, date := range p.dir.Observed().Dates() {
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

// warnOfMany keeps a folder of foreign files, or an archive of held days, from flooding the log.
func (p *pipeline) warnOfMany(message string, args ...any) {
	const perMinute = 100
	p.mu.Lock()
	defer p.mu.Unlock()
	if time.Since(p.warnedSince) > time.Minute {
		p.warnedSince, p.warnings = time.Now(), 0
	}
	p.warnings++
	switch {
	case p.warnings < perMinute:
		p.log.Warn(message, args...)
	case p.warnings == perMinute:
		p.log.Warn("more files are being rejected, or days held; `etd status` lists them")
	}
}
