package export

import (
	"context"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"

	"etd/internal/base/text"
	"etd/internal/base/variable"
	"etd/internal/publish/place"
)

// WriteTable writes a row for each period and region. Daily rows end with coverage and the shares of
// the drought classes; those of longer periods follow each value with the number of days behind it.
// The columns by each weight come after all those by area.
func (j *Job) WriteTable(ctx context.Context, out io.Writer) error {
	regions := slices.DeleteFunc(slices.Clone(j.book.Places.Places()), func(p place.Place) bool { return p.Kind != place.KindRegion })
	if err := j.book.Places.WhyNoRegions(); err != nil {
		return RequestError{err}
	}
	if len(regions) == 0 {
		return RequestError{errors.New("the settings have no regions; name a GeoJSON file under [regions], or use `etd series` for one cell")}
	}
	columns := j.columns()
	w := csv.NewWriter(out)
	_ = w.Write(j.header(columns)) // the writer keeps its first error
	for _, s := range j.spans {
		days, err := j.regionDays(ctx, s, columns)
		if err != nil {
			return err
		}
		for _, region := range regions {
			_ = w.Write(j.row(s, region.Name, columns, days[region.Name]))
		}
		w.Flush()
		if err := w.Error(); err != nil {
			return err
		}
	}
	return nil
}

func (j *Job) columns() []variable.Info {
	if j.Period == Day {
		return RegionColumns(j.variables, j.book.Places.Weights()...)
	}
	columns := meanColumns(j.variables)
	for _, weight := range j.book.Places.Weights() {
		columns = append(columns, weighted(meanColumns(j.variables), weight)...)
	}
	return columns
}

func (j *Job) header(columns []variable.Info) []string {
	if j.Period == Day {
		header := []string{"date", "region"}
		for _, column := range columns {
			header = append(header, column.Name)
		}
		return header
	}
	header := []string{"first_day", "last_day", "region"}
	for _, column := range columns {
		header = append(header, column.Name+"_"+string(j.Statistic), column.Name+"_days")
	}
	return header
}

// regionDays gives each region's rows through a period.
func (j *Job) regionDays(ctx context.Context, s span, columns []variable.Info) (map[string][][]float64, error) {
	days := map[string][][]float64{}
	for _, date := range s.dates {
		summaries, err := j.book.Day(date)
		if err := errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		for _, summary := range summaries {
			if summary.Kind == place.KindRegion {
				days[summary.Name] = append(days[summary.Name], Row(columns, summary.Values))
			}
		}
	}
	return days, nil
}

func (j *Job) row(s span, name string, columns []variable.Info, days [][]float64) []string {
	row := []string{s.first.String()}
	if j.Period != Day {
		row = append(row, s.last.String())
	}
	row = append(row, text.SpreadsheetSafe(name))
	finish := j.finisher(s)
	for i, column := range columns {
		total, count := 0.0, 0
		for _, day := range days {
			if !math.IsNaN(day[i]) {
				total, count = total+day[i], count+1
			}
		}
		row = append(row, column.Format(finish(total, count)))
		if j.Period != Day {
			row = append(row, strconv.Itoa(count))
		}
	}
	return row
}
