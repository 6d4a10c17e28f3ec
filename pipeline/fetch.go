package pipeline

import (
	"context"
	"errors"
	"fmt"
	"time"

	"etd/config"
	"etd/ingest"
	"etd/internal/base/calendar"
	"etd/internal/base/retry"
	"etd/internal/input/catalog"
	"etd/internal/input/decoded"
	"etd/internal/input/fetch"
	"etd/internal/input/fetch/supply"
	"etd/internal/input/fetch/surface"
	"etd/internal/input/remote"
)

// withSurface gives the settings with the fetched land cover and elevation in place of those that they lack.
// No day may be observed without them, as it would then be out of date, so this waits out any outage.
func (p *pipeline) withSurface(ctx context.Context) (*config.Config, error) {
	cfg := *p.cfg
	if !cfg.FetchesSurface() {
		return &cfg, nil
	}
	client, err := cfg.Fetch.Client()
	if err != nil {
		return nil, &config.Error{Cause: err}
	}
	defer client.CloseIdle()
	const wayOut = `or set source = "none" under [fetch.surface] to go without`
	backoff := retry.Backoff{First: 2 * time.Second, Longest: 5 * time.Minute}
	paths, done := surface.Fetched(cfg.Domain, p.dir.FetchedSurface())
	for !done {
		p.log.Info("fetching land cover and elevation, once")
		paths, err = surface.Fetch(ctx, client, cfg.Fetch.Surface, cfg.Domain, p.dir.FetchedSurface())
		failure, failed := errors.AsType[*remote.Failure](err)
		switch {
		case err == nil:
			done = true
		case failed && failure.Passing:
			p.log.Error("land cover and elevation could not be fetched; wait, "+wayOut, "error", err)
			if err := retry.Sleep(ctx, backoff.Next()); err != nil {
				return nil, err
			}
		default:
			return nil, fmt.Errorf("%w; mend that, %s", err, wayOut)
		}
	}
	if !cfg.Surface.LandCover.IsSet() {
		cfg.Surface.LandCover = config.Property{Raster: paths.LandCover}
	}
	if !cfg.Surface.Elevation.IsSet() {
		cfg.Surface.Elevation = config.Property{Raster: paths.Elevation}
	}
	return &cfg, nil
}

func (d *Daemon) openSupply(sources *fetch.Auto) (err error) {
	d.supply, err = sources.Supply(supply.Options{
		Ledger: d.dir.Fetched(), Archive: supplied{d.pipeline}, Baseline: d.cfg.Baseline, Now: d.now, Log: d.log,
		Report: func(source string, err error) { d.closer.report(d.log, "fetching "+source, err) },
	})
	if err == nil {
		d.cleanups = append(d.cleanups, d.supply.Close)
	}
	return err
}

// batchingHistory reports whether the days of the past must wait. Each one has all later days settled again, so
// while they keep coming, a pass is let finish and the machine rest, or the present would never be reached.
func (d *Daemon) batchingHistory() bool {
	return d.supply != nil && d.supply.Progress().Stage != "" && (d.catalog.Backlog() != catalog.NoBacklog || monotonic() < d.closer.restUntil.Load())
}

// supplied is the archive as the supply sees it.
type supplied struct{ *pipeline }

func (s supplied) Days() []calendar.Date { return s.folder.Dates() }

func (s supplied) AnyOpen(first, last calendar.Date) bool { return s.catalog.AnyOpen(first, last) }

func (s supplied) Knows(path string) bool {
	source, err := ingest.Stat(path)
	return err == nil && len(s.catalog.Unknown([]decoded.Source{source})) == 0
}

// mirror is one scheduled run of the fetching of whole files.
func (d *Daemon) mirror(ctx context.Context) {
	report, err := d.fetcher.Recent(ctx, nil)
	if ctx.Err() != nil {
		return
	}
	d.closer.report(d.log, "fetching", err)
	if report.Fetched > 0 {
		d.log.Info("fetched", "files", report)
	}
}
