package store

import (
	"context"
	"errors"
	"io/fs"
	"math"
	"os"
	"runtime"
	"slices"

	"etd/internal/base/calendar"
	"etd/internal/base/parallel"
	"etd/internal/base/variable"
	"etd/internal/datadir"
	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
)

// Series is one cell's values through time.
type Series struct {
	Variables []variable.Info // of all the days together, those of the latest first
	Dates     []calendar.Date
	Values    [][]float64 // [day][variable], at the stated precision
}

// Series reads one cell from every daily file between two dates.
func (a *Archive) Series(ctx context.Context, row, col int, first, last calendar.Date) (*Series, error) {
	s := &Series{Dates: datadir.Between(a.Dates(), first, last)}
	names, values := make([][]string, len(s.Dates)), make([][]float64, len(s.Dates))
	const filesAtOnce = 32 // most of them wait for the disk
	err := parallel.Each(ctx, len(s.Dates), max(filesAtOnce, runtime.GOMAXPROCS(0)), func(_, i int) (err error) {
		names[i], values[i], err = a.cell(s.Dates[i], row, col, nil)
		return err
	})
	if err != nil {
		return nil, err
	}
	listed := map[string]bool{}
	for i, date := range slices.Backward(s.Dates) {
		if !slices.ContainsFunc(names[i], func(name string) bool { return !listed[name] }) {
			continue
		}
		variables, err := a.Variables(date)
		if err != nil {
			return nil, err
		}
		for _, info := range variables {
			if !listed[info.Name] {
				listed[info.Name], s.Variables = true, append(s.Variables, info)
			}
		}
	}
	for i := range s.Dates {
		s.Values = append(s.Values, arrange(s.Variables, names[i], values[i]))
	}
	return s, nil
}

// Cell reads some variables of one cell on one day. Those that the archive does not have are NaN.
func (a *Archive) Cell(date calendar.Date, row, col int, variables []variable.Info) ([]float64, error) {
	wanted := make([]string, len(variables))
	for i, info := range variables {
		wanted[i] = info.Name
	}
	names, values, err := a.cell(date, row, col, wanted)
	return arrange(variables, names, values), err
}

// cell reads the variables wanted, or with nil all that the day has.
func (a *Archive) cell(date calendar.Date, row, col int, wanted []string) (names []string, values []float64, err error) {
	if names, values, ok := cellByShortcut(a.DailyPath(date), row, col, wanted); ok {
		return names, values, nil
	}
	day, err := a.Day(date)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil, nil // deleted since it was listed, to be made again
	}
	if err != nil {
		return nil, nil, err
	}
	defer day.Close()
	if wanted == nil {
		wanted = day.names()
	}
	values = make([]float64, len(wanted))
	for i, name := range wanted {
		if err := read(day, name, grid.Window{Row: row, Col: col, Rows: 1, Cols: 1}, values[i:i+1], (*netcdf.Reader).ReadExact); err != nil {
			return nil, nil, day.failed(err)
		}
	}
	return wanted, values, nil
}

func cellByShortcut(path string, row, col int, wanted []string) (names []string, values []float64, ok bool) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, false
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, nil, false
	}
	return netcdf.ReadCell(file, info.Size(), row, col, wanted)
}

// arrange puts named values in the order of some variables, at their stated precision.
func arrange(variables []variable.Info, names []string, values []float64) []float64 {
	row := slices.Repeat([]float64{math.NaN()}, len(variables))
	for i, info := range variables {
		if at := slices.Index(names, info.Name); at >= 0 {
			row[i] = info.Round(values[at])
		}
	}
	return row
}
