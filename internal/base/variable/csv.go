package variable

import (
	"encoding/csv"
	"io"

	"etd/internal/base/calendar"
)

// WriteCSV writes a daily series: the date, then the variables. values is [day][variable].
func WriteCSV(out io.Writer, variables []Info, dates []calendar.Date, values [][]float64) error {
	w := csv.NewWriter(out)
	row := []string{"date"}
	for _, info := range variables {
		row = append(row, info.Name)
	}
	_ = w.Write(row) // the writer keeps its first error
	for day, date := range dates {
		row[0] = date.String()
		for i, info := range variables {
			row[1+i] = info.Format(values[day][i])
		}
		_ = w.Write(row)
	}
	w.Flush()
	return w.Error()
}
