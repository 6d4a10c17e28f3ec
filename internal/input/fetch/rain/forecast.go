package rain

import (
	"context"
	"fmt"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/input/fetch/crop"
	"etd/internal/input/fetch/ecmwf"
	"etd/internal/input/fetch/provider"
	"etd/internal/input/fetch/source"
)

// forecastWait is by when preliminary CHIRPS surely has a day.
const forecastWait = 30 * fullDay

// forecast is the rain of each run's first Interval. That is finer than CHIRPS's days.
type forecast struct {
	domain grid.Domain
	server provider.Server
}

func (*forecast) Name() string      { return "ECMWF rain" }
func (*forecast) Role() source.Role { return source.Rain }

func (f *forecast) Files(day calendar.Date, _ bool) (files []source.File) {
	for _, run := range ecmwf.Runs(day) {
		files = append(files, source.File{
			Path: fmt.Sprintf("ECMWF-rain/%s/%d/ifs_tp_%sz.nc", crop.Folder(f.domain), run.Year(), run.Format("20060102_15")),
			Due:  run.Add(ecmwf.Latency), StandIn: true, Until: run.Add(forecastWait),
			Get: func(ctx context.Context, to source.Destination) error { return f.get(ctx, run, to) },
		})
	}
	return files
}

func (f *forecast) get(ctx context.Context, run time.Time, to source.Destination) error {
	step, err := ecmwf.Open(ctx, f.server, run, ecmwf.Interval, "tp")
	if err != nil {
		return err
	}
	box := crop.Around(f.domain)
	stack := crop.Stack{
		Title: "ECMWF IFS forecast", Credit: ecmwf.Credit, Run: run, Times: []time.Time{run.Add(ecmwf.Interval)},
		Variables: []crop.Variable{{Name: "tp", Units: "m", Read: func() ([]float32, error) { return step.Read(ctx, "tp", box) }}},
	}
	stack.LatsDeg, stack.LonsDeg = box.Axes()
	return stack.Write(to)
}

func (f *forecast) Probe(ctx context.Context, now time.Time) (string, error) {
	return ecmwf.Probe(ctx, f.server, now, crop.Around(f.domain), "tp")
}
