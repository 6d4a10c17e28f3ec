package main

import (
	"fmt"
	"math"
	"strings"
	"text/tabwriter"
	"time"

	"etd/ingest"
)

func init() { register[inspectCmd]("inspect", "Show what an input file is, or why it is refused.") }

type inspectCmd struct {
	File string    `arg:"" help:"LSA SAF, weather, rain or MODIS file."`
	At   []float64 `placeholder:"LAT,LON" help:"Also show the value of the nearest source pixel."`
	JSON bool      `help:"Print JSON."`
}

func (c *inspectCmd) Run(a *app) error {
	var at *[2]float64
	if c.At != nil {
		if len(c.At) != 2 || !(math.Abs(c.At[0]) <= 90 && math.Abs(c.At[1]) <= 360) {
			return usagef("--at must be a latitude and a longitude in degrees, as in --at=39.95,-5.75")
		}
		at = (*[2]float64)(c.At)
	}
	report, err := ingest.Inspect(a.ctx, c.File, at)
	if err != nil {
		return err
	}
	if c.JSON {
		return printJSON(a.stdout, report)
	}
	when := "any"
	if report.Time != nil {
		when = report.Time.Format(time.RFC3339)
	}
	if report.Since != nil {
		when += " (the amount since " + report.Since.Format(time.RFC3339) + ")"
	}
	if report.LastTime != nil {
		when += " to " + report.LastTime.Format(time.RFC3339)
	}
	w := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "product\t%s\ntime\t%s\nvariable\t%s\nformat\t%s\ngrid\t%s\nused as\t%s\n",
		report.Product, when, report.Variable, report.Format, report.Grid, strings.Join(report.Quantities, ", "))
	if report.Value != nil {
		fmt.Fprintf(w, "value\t%g %s\n", *report.Value, strings.TrimPrefix(report.Units, "1"))
	} else if at != nil {
		fmt.Fprintf(w, "value\tmissing: %s\n", report.Absent)
	}
	return w.Flush()
}
