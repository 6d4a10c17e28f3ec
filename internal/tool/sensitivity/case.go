package sensitivity

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"etd/internal/base/text"
)

// Case is a model under one period's mean conditions.
type Case struct {
	period  string
	days    int // that the means come from
	design  Design
	factors []factor
	// et gives mm/day, or NaN, for a value of each factor.
	et func(values []float64) float64
	// parameter makes a factor of one of the model's parameters, or says why it cannot.
	parameter func(name string, r Range) (factor, error)
}

// Prepare sets the design and replaces default ranges. A name that is not yet a factor must be one of the
// model's parameters.
func (c *Case) Prepare(ranges map[string]Range, d Design) error {
	var names []string
	for _, f := range c.factors {
		names = append(names, f.name)
	}
	for _, typed := range slices.Sorted(maps.Keys(ranges)) {
		name, r := strings.ToLower(typed), ranges[typed]
		i := slices.Index(names, name)
		if i < 0 {
			f, err := c.parameter(name, r)
			if err != nil {
				return fmt.Errorf("--range %s%s: %w; the inputs are %s", typed, text.DidYouMean(name, names), err, strings.Join(names, ", "))
			}
			c.factors, names = append(c.factors, f), append(names, name)
			continue
		}
		f := &c.factors[i]
		if r.fixed && (r.low < f.least || r.high > f.most) {
			return fmt.Errorf("--range %s must lie within %g and %g", typed, f.least, f.most)
		}
		f.Range = r
	}
	c.design = d
	return d.check(len(c.factors))
}

// Result is the analysis of one Case.
type Result struct {
	Period  string
	Days    int
	ET      float64 // mm/day with every factor in the middle of its range
	Factors []FactorEffect
}

// FactorEffect is one row of a Result. The effects are NaN where the model has no answer or ET does not vary.
type FactorEffect struct {
	Name      string
	Low, High float64
	Effect
}

// Known reports whether the analysis gave effects.
func (r *Result) Known() bool {
	return !slices.ContainsFunc(r.Factors, func(f FactorEffect) bool { return math.IsNaN(f.Total) })
}

// Analyse runs the test, after Prepare.
func (c *Case) Analyse(ctx context.Context) (*Result, error) {
	result := &Result{Period: c.period, Days: c.days}
	for _, f := range c.factors {
		low, high := f.limits()
		result.Factors = append(result.Factors, FactorEffect{Name: f.name, Low: low, High: high})
	}
	values := make([]float64, len(c.factors))
	et := func(unit []float64) float64 {
		if ctx.Err() != nil {
			return math.NaN()
		}
		for i, f := range result.Factors {
			values[i] = f.Low + unit[i]*(f.High-f.Low)
		}
		return c.et(values)
	}
	result.ET = et(slices.Repeat([]float64{0.5}, len(values)))
	effects := efast(et, len(values), c.design)
	for i := range effects {
		result.Factors[i].Effect = effects[i]
	}
	if !result.Known() { // the rest would be shares of a variance with holes in it
		for i := range effects {
			result.Factors[i].Effect = Effect{math.NaN(), math.NaN()}
		}
	}
	return result, ctx.Err()
}
