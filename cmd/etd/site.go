package main

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"

	"etd/internal/base/calendar"
	"etd/internal/base/durable"
	"etd/internal/science/cell"
	"etd/internal/science/drought"
	"etd/internal/science/icare"
	"etd/internal/tool/chart"
	"etd/internal/tool/site"
)

func init() {
	register[siteCmd]("site", "Run every model on a station or flux-tower table, and print daily CSV.")
}

type siteCmd struct {
	siteFlags

	Baseline  string   `group:"Models" placeholder:"YEAR-YEAR" help:"Years that the drought indices compare with, or \"auto\" for all earlier years. Without it they are empty."`
	ESISource string   `group:"Models" name:"esi-source" default:"et" placeholder:"et|alexi" help:"What the drought indices are made from: et over et0, or ALEXI's fpet."`
	Models    []string `group:"Models" default:"all" placeholder:"NAME" help:"Models to run besides the ensemble's members (default: all)."`
	Ensemble  []string `group:"Models" placeholder:"NAME" help:"Members of the ensemble, in place of the usual ones."`
	Details   bool     `group:"Models" help:"Add each model's water stress, transpiration and soil evaporation."`

	Sand               *float64           `group:"ICARE" placeholder:"PERCENT" help:"Sand in the soil (default: 40)."`
	Clay               *float64           `group:"ICARE" placeholder:"PERCENT" help:"Clay in the soil (default: 20)."`
	RootDepth          *float64           `group:"ICARE" placeholder:"M" help:"Depth of the root zone (default: 2)."`
	InitialMoisture    *float64           `group:"ICARE" placeholder:"M3/M3" help:"Soil moisture on the first day (default: from a trial run of the first year)."`
	Irrigation         map[string]float64 `group:"ICARE" mapsep:"," placeholder:"DATE=MM" help:"Water applied on a day, besides an IRRIGATION column."`
	StomatalResistance *float64           `group:"ICARE" placeholder:"S/M" help:"Least stomatal resistance (default: 100)."`
	SoilResistance     []float64          `group:"ICARE" placeholder:"N" help:"Two numbers, A,B: the soil resists evaporation by exp(A - B * saturation) s/m (default: 8.206,4.255)."`

	Evaluate bool   `group:"Output" help:"Print each model's scores against the table's measured fluxes, in place of the daily CSV."`
	Output   string `group:"Output" short:"o" placeholder:"FILE" help:"Write the daily CSV to a file."`
	Plot     string `group:"Output" placeholder:"FILE" help:"Draw series, and scatter plots if there are measured fluxes, as .png, .svg or .pdf."`
}

func (c *siteCmd) Run(a *app) error {
	engine, err := c.engine()
	if err != nil {
		return usageError{err}
	}
	reference, err := c.icare()
	if err != nil {
		return usageError{err}
	}
	baseline, err := c.checkOutputs()
	if err != nil {
		return usageError{err}
	}
	source, err := drought.ParseSource(c.ESISource)
	if err != nil {
		return usageError{err}
	}
	return c.withRecord(a, func(record *site.Record) error {
		var measured *site.Measured
		if c.Evaluate || c.Plot != "" {
			measured, err = record.Measured()
			if err != nil && c.Evaluate {
				return err
			} else if err != nil {
				a.log.Warn("the plot shows the models alone", "reason", err)
			}
		}
		daily, err := record.Run(a.ctx, engine)
		if err != nil {
			return err
		}
		if err := record.AddICARE(a.ctx, daily, reference); err != nil {
			return err
		}
		record.AddDrought(daily, baseline, source)
		return c.write(a, record, daily, measured)
	})
}

func (c *siteCmd) engine() (*cell.Engine, error) {
	parameters, err := c.parameters()
	if err != nil {
		return nil, err
	}
	run := slices.DeleteFunc(c.Models, func(name string) bool { return strings.EqualFold(name, "icare") }) // it always runs
	return cell.New(cell.Settings{Run: run, Details: c.Details, Ensemble: c.Ensemble, Parameters: parameters})
}

func (c *siteCmd) icare() (site.ICARE, error) {
	settings := site.ICARE{Parameters: icare.DefaultParameters(), InitialMoisture: orNaN(c.InitialMoisture), IrrigationMM: map[calendar.Date]float64{}}
	for parameter, flag := range map[*float64]*float64{
		&settings.SandPercent: c.Sand, &settings.ClayPercent: c.Clay, &settings.RootDepthM: c.RootDepth, &settings.MinStomatalSM: c.StomatalResistance,
	} {
		if flag != nil {
			*parameter = *flag
		}
	}
	if n := len(c.SoilResistance); n == 2 {
		settings.SoilA, settings.SoilB = c.SoilResistance[0], c.SoilResistance[1]
	} else if n > 0 {
		return settings, fmt.Errorf("--soil-resistance takes two numbers, as in 12,19, not %d", n)
	}
	for day, mm := range c.Irrigation {
		date, err := calendar.Parse(day)
		if err != nil {
			return settings, fmt.Errorf("--irrigation: %w", err)
		}
		if !(mm >= 0 && mm <= 1000) {
			return settings, fmt.Errorf("--irrigation must be 0 to 1000 mm a day, not %g", mm)
		}
		settings.IrrigationMM[date] = mm
	}
	return settings, settings.Check(settings.InitialMoisture)
}

// checkOutputs refuses before the work what would fail after it.
func (c *siteCmd) checkOutputs() (*drought.Baseline, error) {
	if c.Plot != "" {
		if err := chart.CheckPath(c.Plot); err != nil {
			return nil, err
		}
	}
	in, _ := os.Stat(c.Table)
	if out, err := os.Stat(c.Output); err == nil && os.SameFile(in, out) {
		return nil, fmt.Errorf("--output would overwrite the table %s; name another file", c.Table)
	}
	if c.Baseline == "" {
		return nil, nil
	}
	baseline, err := drought.ParseBaseline(c.Baseline)
	if err != nil {
		return nil, fmt.Errorf("--baseline: %w", err)
	}
	return &baseline, nil
}

func (c *siteCmd) write(a *app, record *site.Record, daily *site.Daily, measured *site.Measured) error {
	if c.Plot != "" {
		if err := record.Plot(c.Plot, daily, measured); err != nil {
			return err
		}
	}
	if c.Output != "" {
		var csv bytes.Buffer
		if err := daily.WriteCSV(&csv); err != nil {
			return err
		}
		if err := durable.WriteFile(c.Output, csv.Bytes()); err != nil {
			return err
		}
	}
	switch {
	case c.Evaluate:
		return site.WriteScores(a.stdout, site.Evaluate(daily, measured))
	case c.Output == "":
		return daily.WriteCSV(a.stdout)
	}
	return nil
}
