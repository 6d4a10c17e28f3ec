package weather

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"slices"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/format/dap"
	"etd/internal/input/fetch/crop"
	"etd/internal/input/fetch/provider"
	"etd/internal/input/fetch/source"
	"etd/internal/input/remote"
)

const (
	// ncarLatency counts from the end of a month.
	ncarLatency = 90 * fullDay
	groundPath  = "e5.oper.invariant/197901/e5.oper.invariant.128_129_z.ll025sc.1979010100_1979010100.nc"
)

var ncarEpoch = time.Date(1900, time.January, 1, 0, 0, 0, 0, time.UTC)

// ncar is NSF NCAR's open copy of final ERA5, dataset d633000, by OPeNDAP. It has a file for each field and month.
type ncar struct {
	area
	server provider.Server
}

func (*ncar) Name() string { return "ERA5" }

func (n *ncar) Files(day calendar.Date, _ bool) []source.File {
	if day < era5FirstDay {
		return nil
	}
	b := n.blockOf(day)
	return []source.File{{
		Path: n.era5Path("ERA5", b), Due: monthOf(day).end().Add(ncarLatency),
		Get: func(ctx context.Context, to source.Destination) error { return n.get(ctx, b.hours(), to) },
	}}
}

func (n *ncar) get(ctx context.Context, times []time.Time, to source.Destination) error {
	return n.stack("ERA5", era5Credit+"; from NSF NCAR's dataset d633000", times, variables(allFields(), func(f field) ([]float32, error) {
		return n.read(ctx, f, times, n.box)
	})).Write(to)
}

// read gives a field at consecutive hours of one month.
func (n *ncar) read(ctx context.Context, f field, times []time.Time, box crop.Box) ([]float32, error) {
	if f == ground {
		values, err := n.readBox(ctx, window{path: groundPath, name: f.ncarName, steps: dap.Span{Count: 1}, box: box})
		return slices.Repeat(values, len(times)), err
	}
	month := monthOf(calendar.Of(times[0]))
	return n.readBox(ctx, window{
		path: fmt.Sprintf("e5.oper.an.sfc/%s/e5.oper.an.sfc.%s.ll025sc.%s00_%s23.nc", times[0].Format("200601"), f.ncarFile, month.first.Compact(), month.last.Compact()),
		name: f.ncarName, steps: dap.Span{Start: int(times[0].Sub(month.first.Time()).Hours()), Count: len(times)}, times: times, box: box,
	})
}

// window is a part of one of the server's variables.
type window struct {
	path, name string
	steps      dap.Span
	times      []time.Time // that the steps must have, if any
	box        crop.Box
}

// The server's grid starts at the north pole and at Greenwich.
const (
	northNode  = 90 * crop.NodesPerDegree
	roundNodes = 360 * crop.NodesPerDegree
)

func serverCol(node int) int { return (node + roundNodes) % roundNodes }

// readBox asks for each side of Greenwich apart.
func (n *ncar) readBox(ctx context.Context, whole window) ([]float32, error) {
	box := whole.box
	values := make([]float32, whole.steps.Count*box.Nodes())
	for col := 0; col < box.Cols; {
		side := whole
		side.box.West, side.box.Cols = box.West+col, min(box.Cols-col, roundNodes-serverCol(box.West+col))
		got, err := n.ask(ctx, side)
		if err != nil {
			return nil, err
		}
		for i, v := range got {
			if !(math.Abs(v) < 1e19) { // the fill value is 9.999e20
				v = math.NaN()
			}
			values[i/side.box.Cols*box.Cols+col+i%side.box.Cols] = float32(v)
		}
		col += side.box.Cols
	}
	return values, nil
}

func (n *ncar) ask(ctx context.Context, w window) (values []float64, err error) {
	rows, cols := dap.Span{Start: northNode - w.box.North, Count: w.box.Rows}, dap.Span{Start: serverCol(w.box.West), Count: w.box.Cols}
	r := n.server.Request(w.path + ".dods")
	r.URL.RawQuery = dap.Constraint(dap.Selection{Name: w.name, Spans: []dap.Span{w.steps, rows, cols}}) // a grid comes with its axes
	const structureBytes = 64 << 10
	err = n.server.Parse(ctx, r, int64(4*w.steps.Count*w.box.Nodes()+structureBytes), func(answer []byte) error {
		dataset, err := dap.ParseDODS(answer)
		if said, ok := errors.AsType[*dap.ServerError](err); ok && said.Code == http.StatusNotFound {
			return remote.ErrAbsent
		}
		if err != nil {
			return err
		}
		values, err = w.valuesIn(dataset)
		return provider.Unusable(err)
	})
	if err != nil {
		return nil, fmt.Errorf("%s at %w", w.name, err)
	}
	return values, nil
}

// valuesIn trusts no index: the axes that came must be those that were meant.
func (w window) valuesIn(dataset dap.Dataset) ([]float64, error) {
	v := dataset.Find(w.name)
	if v == nil || v.Type != dap.Float32 || !slices.Equal(v.Shape, []int{w.steps.Count, w.box.Rows, w.box.Cols}) {
		return nil, errors.New("the answer does not hold the floats that were asked for")
	}
	axis := func(dimension int) []float64 {
		if found := dataset.Find(v.Dimensions[dimension]); found != nil {
			return found.Values()
		}
		return nil
	}
	lats, lons := w.box.Axes()
	if !slices.EqualFunc(axis(1), lats, sameDeg) || !slices.EqualFunc(axis(2), lons, sameDeg) {
		return nil, errors.New("the grid is not of 0.25 degrees from 90 N and 0 E")
	}
	sameTime := func(hours float64, t time.Time) bool { return hours == t.Sub(ncarEpoch).Hours() }
	if w.times != nil && !slices.EqualFunc(axis(0), w.times, sameTime) {
		return nil, errors.New("the times are not the month's hours, counted from 1900")
	}
	return v.Values(), nil
}

// Probe reads one node of each field, as each has a name of its own.
func (n *ncar) Probe(ctx context.Context, now time.Time) (string, error) {
	hour, node := calendar.Of(now.Add(-ncarWait)).Time(), crop.Box{North: n.box.North, West: n.box.West, Rows: 1, Cols: 1}
	for _, f := range allFields() {
		if _, err := n.read(ctx, f, []time.Time{hour}, node); err != nil {
			return "", err
		}
	}
	return fmt.Sprintf("read one value of each of %d fields for %s", len(allFields()), calendar.Of(hour)), nil
}
