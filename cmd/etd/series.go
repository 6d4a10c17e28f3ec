package main

import (
	"errors"

	"etd/config"
	"etd/internal/base/variable"
	"etd/internal/datadir"
	"etd/internal/publish/export"
	"etd/internal/publish/place"
	"etd/internal/publish/summary"
	"etd/store"
)

func init() {
	register[seriesCmd]("series", "Print the daily values of one cell, site or region as CSV.")
}

type seriesCmd struct {
	settingsFlag
	Lat    *float64 `placeholder:"DEG" help:"Latitude of a cell; north is positive."`
	Lon    *float64 `placeholder:"DEG" help:"Longitude of a cell; east is positive."`
	Site   string   `placeholder:"NAME" help:"One of the [[sites]], in place of --lat and --lon."`
	Region string   `placeholder:"NAME" help:"One of the regions: its means, its shares in each class, and the same by each weight."`
	rangeFlags
}

// Validate is called by the parser.
func (c *seriesCmd) Validate() error {
	subjects := 0
	for _, given := range []bool{c.Lat != nil || c.Lon != nil, c.Site != "", c.Region != ""} {
		if given {
			subjects++
		}
	}
	if subjects != 1 || (c.Lat == nil) != (c.Lon == nil) {
		return errors.New("give one of --site, --region, or --lat with --lon")
	}
	return c.rangeFlags.Validate()
}

func (c *seriesCmd) Run(a *app) error {
	cfg, archive, err := c.openArchive()
	if err != nil {
		return err
	}
	var series *store.Series
	switch {
	case c.Region != "":
		series, err = c.ofRegion(a, cfg, archive)
	case c.Site != "":
		series, err = c.ofSite(a, cfg, archive)
	default:
		series, err = c.ofCell(a, archive, *c.Lat, *c.Lon)
	}
	if err != nil {
		return err
	}
	if len(series.Dates) == 0 {
		a.log.Warn("the archive has no day in that range; see `etd status`")
	}
	return variable.WriteCSV(a.stdout, series.Variables, series.Dates, series.Values)
}

func (c *seriesCmd) ofCell(a *app, archive *store.Archive, latDeg, lonDeg float64) (*store.Series, error) {
	row, col, inside := archive.Domain.Locate(latDeg, lonDeg)
	if !inside {
		return nil, usagef("latitude %g, longitude %g is outside the domain (%s)", latDeg, lonDeg, archive.Domain)
	}
	first, last := c.days()
	return archive.Series(a.ctx, row, col, first, last)
}

func (c *seriesCmd) ofSite(a *app, cfg *config.Config, archive *store.Archive) (*store.Series, error) {
	sites, _, err := place.New(archive.Domain, cfg.Sites, place.RegionSettings{}, 0)
	if err != nil {
		return nil, usageError{err}
	}
	site, err := sites.Find(place.KindSite, c.Site)
	if err != nil {
		return nil, usageError{err}
	}
	return c.ofCell(a, archive, site.Lat, site.Lon)
}

// ofRegion has the columns of the range's last day.
func (c *seriesCmd) ofRegion(a *app, cfg *config.Config, archive *store.Archive) (*store.Series, error) {
	book, _, err := summary.Open(archive, cfg) // its warnings are the daemon's to give
	if err != nil {
		return nil, err
	}
	region, err := book.Places.Find(place.KindRegion, c.Region)
	if err != nil {
		return nil, usageError{err}
	}
	first, last := c.days()
	series := &store.Series{Dates: datadir.Between(archive.Dates(), first, last)}
	if len(series.Dates) == 0 {
		return series, nil
	}
	variables, err := archive.Variables(series.Dates[len(series.Dates)-1])
	if err != nil {
		return nil, err
	}
	series.Variables = export.RegionColumns(variables, book.Places.Weights()...)
	days, err := book.RegionSeries(a.ctx, region.Name, series.Dates)
	for _, values := range days {
		series.Values = append(series.Values, export.Row(series.Variables, values))
	}
	return series, err
}
