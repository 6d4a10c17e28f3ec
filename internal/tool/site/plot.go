package site

import (
	"fmt"
	"path/filepath"
	"strings"

	"etd/internal/tool/chart"
)

// Plot draws each model's ET through time and, unless m is nil, against the measurements.
func (r *Record) Plot(path string, d *Daily, m *Measured) error {
	figure := chart.Comparison{Title: "Daily ET, " + filepath.Base(r.table.Name), Unit: "mm/day", First: d.First}
	if m != nil {
		figure.Reference, figure.ReferenceName = m.Raw, "measured"
		if m.Closed != nil {
			figure.Reference, figure.ReferenceName = m.Closed, "measured, closed"
		}
	}
	for _, name := range d.models() {
		estimate := chart.Estimate{Name: name, Values: d.column(name)}
		if m != nil {
			s := score(name, "", estimate.Values, figure.Reference)
			estimate.Note = strings.ReplaceAll(fmt.Sprintf("r² %.2f\nRMSE %.2f\nbias %+.2f\n%d days", s.R2, s.RMSE, s.Bias, s.Days), "NaN", "none")
		}
		figure.Estimates = append(figure.Estimates, estimate)
	}
	if len(figure.Estimates) == 0 {
		return fmt.Errorf("%s: no model gave a value, so there is nothing to plot", r.table.Name)
	}
	return figure.Save(path)
}
