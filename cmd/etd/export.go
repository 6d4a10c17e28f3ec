package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"etd/internal/base/durable"
	"etd/internal/publish/export"
	"etd/internal/publish/summary"
)

func init() {
	register[exportCmd]("export", "Write the archive out as GeoTIFF, PNG maps or regional CSV.")
}

type exportCmd struct {
	settingsFlag
	Format   export.Format `enum:"geotiff,png,csv" default:"geotiff" help:"geotiff (cloud-optimised), png (a map with its legend) or csv (means of the regions)."`
	Variable []string      `short:"v" aliases:"variables" placeholder:"NAME" help:"Variables, separated by commas, or all (default: et; for CSV, all)."`
	rangeFlags
	Period    export.Period    `enum:"day,8day,dekad,month" default:"day" help:"day, 8day, dekad or month. Without --from and --to, rasters are of the latest period and CSV of all."`
	Statistic export.Statistic `enum:"mean,sum" default:"mean" help:"mean or sum of a period's days."`
	MinShare  *float64         `placeholder:"SHARE" help:"Share of a period's days that must have a value (default: 1 for a sum, 0.5 for a mean). A sum counts missing days as the mean of the others."`
	Out       string           `short:"o" placeholder:"PATH" help:"Folder for rasters (default: the current one), or file for CSV (default: standard output)."`
}

func (c *exportCmd) request() (export.Request, error) {
	r := export.Request{Format: c.Format, Combination: export.Combination{Period: c.Period, Statistic: c.Statistic}}
	r.First, r.Last = c.days()
	if c.MinShare != nil {
		r.MinShare = *c.MinShare
	}
	switch extension := strings.ToLower(filepath.Ext(c.Out)); {
	case c.MinShare != nil && !(r.MinShare > 0 && r.MinShare <= 1):
		return r, usagef("--min-share must be above 0 and at most 1, not %g", r.MinShare)
	case c.Period == export.Day && (c.Statistic == export.Sum || c.MinShare != nil):
		return r, usagef("--statistic and --min-share need --period=8day, dekad or month")
	case c.Format != export.CSV && (extension == ".tif" || extension == ".tiff" || extension == ".png" || extension == ".csv" || c.Out == "-"):
		return r, usagef("--out must be a folder for --format=%s, which writes a file for each variable and period", c.Format)
	}
	for _, name := range c.Variable {
		name = strings.TrimSpace(name)
		if name == "all" {
			r.Variables = nil
			return r, nil
		}
		r.Variables = append(r.Variables, name)
	}
	if r.Variables == nil && c.Format != export.CSV {
		r.Variables = []string{"et"}
	}
	return r, nil
}

func (c *exportCmd) Run(a *app) error {
	err := c.export(a)
	if errors.As(err, new(export.RequestError)) {
		return usageError{err}
	}
	return err
}

func (c *exportCmd) export(a *app) error {
	request, err := c.request()
	if err != nil {
		return err
	}
	cfg, archive, err := c.openArchive()
	if err != nil {
		return err
	}
	book, _, err := summary.Open(archive, cfg) // its warnings are the daemon's to give
	if err != nil {
		return err
	}
	if c.From == nil && c.To == nil && c.Format != export.CSV {
		request.First, request.Last = request.Latest(archive.Dates())
	}
	job, err := export.Plan(book, request)
	if err != nil {
		return err
	}
	for _, warning := range job.Warnings {
		a.log.Warn(warning)
	}
	if c.Format == export.CSV {
		return c.writeTable(a, job)
	}
	return job.WriteRasters(a.ctx, cmp.Or(c.Out, "."), func(path string) { fmt.Fprintln(a.stdout, path) })
}

func (c *exportCmd) writeTable(a *app, job *export.Job) error {
	if c.Out == "" || c.Out == "-" {
		return job.WriteTable(a.ctx, a.stdout)
	}
	if info, err := os.Stat(c.Out); err == nil && !info.Mode().IsRegular() {
		return usagef("--out must be a plain file for --format=csv, and %s is not; leave it out for standard output", c.Out)
	}
	file, err := durable.Create(c.Out)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := job.WriteTable(a.ctx, file); err != nil {
		return err
	}
	return file.Commit()
}
