package main

import (
	"errors"
	"time"

	"etd/config"
	"etd/internal/base/calendar"
	"etd/internal/input/decoded"
	"etd/internal/input/fetch"
	"etd/internal/input/product"
)

func init() {
	register[fetchCmd]("fetch", "Download input into the drop folder.")
}

type fetchCmd struct {
	settingsFlag
	rangeFlags
	Hours int `placeholder:"N" help:"Fetch the last N hours (default: fetch.hours, unless --from is given)."`
}

func (c *fetchCmd) Run(a *app) error {
	if c.From == nil && c.To != nil || c.From != nil && c.Hours != 0 {
		return usagef("give --from, with or without --to, or else --hours")
	}
	cfg, err := c.load()
	if err != nil {
		return err
	}
	if c.Hours != 0 {
		cfg.Fetch.Hours = c.Hours
	}
	if cfg.Fetch.Auto {
		return c.runAuto(a, cfg)
	}
	fetcher, err := fetch.New(cfg.Fetch)
	if err != nil {
		return usagef("%s: %w", cfg.Path, err)
	}
	show, end := a.progress()
	progress := func(r fetch.Report) { show("fetching", r.Done(), r.Total) }
	if c.From == nil {
		report, err := fetcher.Recent(a.ctx, progress)
		end()
		a.log.Info("fetch done", "files", report)
		return err
	}
	// The days are local solar days, so their slots spill over into the UTC dates on either side.
	first, last := c.days()
	begin, _ := decoded.Span(cfg.Domain, first)
	_, finish := decoded.Span(cfg.Domain, min(last, calendar.Of(time.Now())))
	from, until := time.Unix(begin, 0).Add(-decoded.Margin(product.Imaged)), time.Unix(finish, 0).Add(decoded.Margin(product.Imaged))
	report, err := fetcher.Run(a.ctx, from, until, progress)
	end()
	a.log.Info("fetch done", "files", report)
	if err != nil {
		return err
	}
	if report.Fetched+report.Present == 0 {
		return errors.New("the server has no file for these days; check the dates, and url and products under [fetch]")
	}
	if lacking := fetcher.Lacking(from, until); len(lacking) > 0 {
		a.log.Warn("the server has none of some products for these days; check that the satellite has them for those years (the Indian Ocean has no MDALv2), or else the server has a gap", "products", lacking)
	}
	return nil
}

// runAuto fetches the domain's files of some days, with the day on each side that they spill into.
func (c *fetchCmd) runAuto(a *app, cfg *config.Config) error {
	auto, err := fetch.NewAuto(cfg.Fetch, cfg.Domain, a.log)
	if err != nil {
		return usagef("%s: %w", cfg.Path, err)
	}
	today := calendar.Of(time.Now())
	first, last := auto.Since(time.Now()), today
	if c.From != nil {
		first, last = c.days()
		first, last = first-1, min(last, today)+1
	}
	show, end := a.progress()
	report, err := auto.Run(a.ctx, first, last, func(done, total int) { show("fetching days", done, total) })
	end()
	a.log.Info("fetch done", "files", report)
	if err == nil && report.Fetched+report.Present == 0 {
		return errors.New("the servers have no file for these days; check the dates, and run `etd check`")
	}
	return err
}
