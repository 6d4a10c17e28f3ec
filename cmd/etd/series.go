package main

import "etd/internal/base/variable"

func init() { register[seriesCmd]("series", "Print one cell's daily values as CSV.") }

type seriesCmd struct {
	settingsFlag
	Lat float64 `required:"" placeholder:"DEG" help:"Latitude; north is positive."`
	Lon float64 `required:"" placeholder:"DEG" help:"Longitude; east is positive."`
	rangeFlags
}

func (c *seriesCmd) Run(a *app) error {
	_, archive, err := c.openArchive()
	if err != nil {
		return err
	}
	row, col, inside := archive.Domain.Locate(c.Lat, c.Lon)
	if !inside {
		return usagef("latitude %g, longitude %g is outside the domain (%s)", c.Lat, c.Lon, archive.Domain)
	}
	first, last := c.days()
	series, err := archive.Series(a.ctx, row, col, first, last)
	if err != nil {
		return err
	}
	if len(series.Dates) == 0 {
		a.log.Warn("the archive has no day in that range; see `etd status`")
	}
	return variable.WriteCSV(a.stdout, series.Variables, series.Dates, series.Values)
}
