package main

import (
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"etd/internal/base/parallel"
	"etd/internal/tool/chart"
	"etd/internal/tool/sensitivity"
	"etd/internal/tool/site"
)

func init() {
	register[sensitivityCmd]("sensitivity", "Find which inputs a model's ET depends on at a site (EFAST), and print CSV.")
}

type sensitivityCmd struct {
	siteFlags

	Model   string            `group:"Analysis" default:"ptjpl" help:"A single-pixel model, such as ptjpl, alexi, tseb, sebs or pm_mu2011."`
	Range   map[string]string `group:"Analysis" mapsep:"," placeholder:"FACTOR=RANGE" help:"How far an input or parameter varies: rn=20%, lst=1.5 or alpha=1.1:1.4."`
	Months  []time.Month      `group:"Analysis" placeholder:"N" help:"Use only these months, as in 6,7,8,9 for a growing season."`
	Samples int               `group:"Analysis" default:"1025" help:"Samples along each search curve."`
	Curves  int               `group:"Analysis" default:"4" help:"Search curves for each factor."`
	Seed    uint64            `group:"Analysis" default:"1" help:"The same seed gives the same result."`
	Plot    string            `group:"Analysis" placeholder:"FILE" help:"Draw the effects as .png, .svg or .pdf."`
}

func (c *sensitivityCmd) Run(a *app) error {
	c.Model = strings.TrimPrefix(strings.ToLower(strings.TrimSpace(c.Model)), "et_")
	parameters, err := c.check()
	if err != nil {
		return usageError{err}
	}
	ranges := map[string]sensitivity.Range{}
	for name, text := range c.Range {
		ranges[name], err = sensitivity.ParseRange(text)
		if err != nil {
			return usagef("--range %s: %w", name, err)
		}
	}
	return c.withRecord(a, func(record *site.Record) error {
		cases, err := record.Cases(a.ctx, c.Model, parameters, c.Months)
		if err != nil {
			return err
		}
		results, err := c.analyse(a, cases, ranges)
		if err != nil {
			return err
		}
		if c.Plot != "" {
			if err := sensitivity.Plot(c.Plot, fmt.Sprintf("Sensitivity of et_%s, %s", c.Model, filepath.Base(c.Table)), results); err != nil {
				return err
			}
		}
		return sensitivity.WriteCSV(a.stdout, results)
	})
}

// check gives the model's parameters.
func (c *sensitivityCmd) check() (map[string]any, error) {
	switch {
	case slices.Contains([]string{"ssebi", "vit", "simreset", "icare"}, c.Model):
		return nil, fmt.Errorf("--model %s: its ET depends on neighbouring cells or on past rain, so it has no value on a mean day; choose a single-pixel model", c.Model)
	case c.Curves < 1 || c.Curves > 1000 || c.Samples > 1_000_000:
		return nil, fmt.Errorf("--curves must be 1 to 1000 and --samples at most a million, not %d and %d", c.Curves, c.Samples)
	case slices.ContainsFunc(c.Months, func(m time.Month) bool { return m < time.January || m > time.December }):
		return nil, fmt.Errorf("--months must be 1 to 12, not %d", c.Months)
	}
	if c.Plot != "" {
		if err := chart.CheckPath(c.Plot); err != nil {
			return nil, err
		}
	}
	parameters, err := c.parameters()
	if err != nil {
		return nil, err
	}
	for model, values := range parameters {
		if model != c.Model {
			return nil, fmt.Errorf("--set names %s, but --model is %s", model, c.Model)
		}
		for _, name := range []string{"alpha", "optimum_temperature", "vegetation"} {
			if _, set := values[name]; set && strings.HasPrefix(model, "ptjpl") {
				return nil, fmt.Errorf("--set %s.%s does not apply here: vegetation comes from NDVI, and a number is held with --range, as in alpha=1.1:1.1", model, name)
			}
		}
	}
	_, err = sensitivity.NewModel(c.Model, parameters[c.Model])
	return parameters[c.Model], err
}

func (c *sensitivityCmd) analyse(a *app, cases []*sensitivity.Case, ranges map[string]sensitivity.Range) ([]*sensitivity.Result, error) {
	design := sensitivity.Design{Samples: c.Samples, Curves: c.Curves, Seed: c.Seed}
	for _, period := range cases {
		if err := period.Prepare(ranges, design); err != nil {
			return nil, usageError{err}
		}
	}
	results := make([]*sensitivity.Result, len(cases))
	err := parallel.Each(a.ctx, len(cases), runtime.GOMAXPROCS(0), func(_, i int) (err error) {
		results[i], err = cases[i].Analyse(a.ctx)
		return err
	})
	if err != nil {
		return nil, err
	}
	for _, result := range results {
		if !result.Known() {
			a.log.Warn("no effects: ET does not vary, or the model has no answer for some of the ranges; narrow them with --range", "period", result.Period)
		}
	}
	return results, nil
}
