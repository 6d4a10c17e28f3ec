package sensitivity

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"etd/internal/base/variable"
	"etd/internal/tool/chart"
)

// WriteCSV writes a row for each period and factor.
func WriteCSV(w io.Writer, results []*Result) error {
	var out strings.Builder
	out.WriteString("period,days,et,factor,low,high,main,total\n")
	depth, fine := variable.Info{Decimals: 2}.Format, variable.Info{Decimals: 3}.Format
	for _, r := range results {
		for _, f := range r.Factors {
			fmt.Fprintf(&out, "%s,%d,%s,%s,%.4g,%.4g,%s,%s\n", r.Period, r.Days, depth(r.ET), f.Name, f.Low, f.High, fine(f.Main), fine(f.Total))
		}
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// Plot draws the first result as bars, largest first, and the total effects of the others beside them.
func Plot(path, title string, results []*Result) error {
	figure := chart.Effects{Title: title, BarsTitle: results[0].Period + " means", GridTitle: "monthly means: total effect, %"}
	for _, r := range results[1:] {
		figure.Periods = append(figure.Periods, r.Period)
	}
	factors := slices.SortedStableFunc(slices.Values(results[0].Factors), func(a, b FactorEffect) int { return cmp.Compare(b.Total, a.Total) })
	for _, f := range factors {
		row := chart.EffectRow{Name: f.Name, Main: f.Main, Total: f.Total}
		for _, r := range results[1:] {
			total := math.NaN()
			if i := slices.IndexFunc(r.Factors, func(other FactorEffect) bool { return other.Name == f.Name }); i >= 0 {
				total = r.Factors[i].Total
			}
			row.ByPeriod = append(row.ByPeriod, total)
		}
		figure.Rows = append(figure.Rows, row)
	}
	return figure.Save(path)
}
