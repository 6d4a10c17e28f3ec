package weather

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/input/fetch/ecmwf"
	"etd/internal/input/fetch/provider"
	"etd/internal/input/fetch/source"
	"etd/internal/input/remote"
)

// forecastStep is the finest that there is. Six hours would flatten the day's curve, and so bias it against ERA5's.
const forecastStep = 3 * time.Hour

// forecast is the first hours of each run of ECMWF's IFS, the model that ERA5 was made with.
type forecast struct {
	area
	server provider.Server
}

func (*forecast) Name() string { return "ECMWF" }

func (f *forecast) Files(day calendar.Date, _ bool) (files []source.File) {
	for _, run := range ecmwf.Runs(day) {
		files = append(files, source.File{
			Path: fmt.Sprintf("ECMWF/%s/%d/ifs_%sz.nc", f.folder, run.Year(), run.Format("20060102_15")),
			Due:  run.Add(ecmwf.Latency), StandIn: true, Until: run.Add(ncarWait),
			Get: func(ctx context.Context, to source.Destination) error { return f.get(ctx, run, to) },
		})
	}
	return files
}

func gribNames() (names []string) {
	for _, f := range airFields {
		names = append(names, f.grib)
	}
	return names
}

// get leaves out the run's start, which has no lead and so would rank with ERA5.
func (f *forecast) get(ctx context.Context, run time.Time, to source.Destination) error {
	var steps []*ecmwf.Step
	var times []time.Time
	for lead := forecastStep; lead <= ecmwf.Interval; lead += forecastStep {
		step, err := ecmwf.Open(ctx, f.server, run, lead, gribNames()...)
		if err != nil {
			return err
		}
		steps, times = append(steps, step), append(times, run.Add(lead))
	}
	start, err := ecmwf.Open(ctx, f.server, run, 0)
	if err != nil && !errors.Is(err, remote.ErrAbsent) {
		return err
	}
	fields := airFields
	if start.Has(ground.grib) { // older runs lack it, and their pressure then tells the height
		fields = append(slices.Clone(fields), ground)
	}
	stack := f.stack("ECMWF IFS forecast", ecmwf.Credit, times, variables(fields, func(of field) (values []float32, err error) {
		if of == ground {
			values, err = start.Read(ctx, of.grib, f.box)
			return slices.Repeat(values, len(times)), err
		}
		for _, step := range steps {
			more, err := step.Read(ctx, of.grib, f.box)
			if err != nil {
				return nil, err
			}
			values = append(values, more...)
		}
		return values, nil
	}))
	stack.Run = run
	return stack.Write(to)
}

func (f *forecast) Probe(ctx context.Context, now time.Time) (string, error) {
	return ecmwf.Probe(ctx, f.server, now, f.box, gribNames()...)
}
