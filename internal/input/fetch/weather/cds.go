package weather

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/base/secret"
	"etd/internal/format/netcdf"
	"etd/internal/input/fetch/crop"
	"etd/internal/input/fetch/provider"
	"etd/internal/input/fetch/source"
	"etd/internal/input/remote"
)

// cdsLatency counts from the end of a day.
const cdsLatency = 6 * fullDay

// cds is ERA5 from the Climate Data Store. Its last months are preliminary, but are seldom corrected.
type cds struct {
	area
	server     provider.Server
	token      secret.Value
	recentOnly bool // it stands in for NCAR's final data, which have no queue
	firstPoll  time.Duration
	queued     sync.Map // job by block, so that a later try keeps its place in the queue
}

func (*cds) Name() string { return "ERA5 (CDS)" }

func (c *cds) Files(day calendar.Date, _ bool) []source.File {
	if day < era5FirstDay {
		return nil
	}
	b := c.blockOf(day)
	file := source.File{
		Path: c.era5Path("ERA5-CDS", b), Due: b.end().Add(cdsLatency),
		Get: func(ctx context.Context, to source.Destination) error { return c.get(ctx, b, to) },
	}
	if c.recentOnly {
		file.StandIn, file.Until = true, b.end().Add(ncarWait)
	}
	return []source.File{file}
}

func allFields() []field { return append(slices.Clone(airFields), ground) }

// order is the form of a request, for hours of one month.
func (c *cds) order(times []time.Time) map[string]any {
	parts := func(layout string) (all []string) {
		for _, t := range times {
			all = append(all, t.Format(layout))
		}
		slices.Sort(all)
		return slices.Compact(all)
	}
	var names []string
	for _, f := range allFields() {
		names = append(names, f.cds)
	}
	b := c.box
	return map[string]any{
		"product_type": []string{"reanalysis"}, "variable": names, "data_format": "netcdf", "download_format": "unarchived",
		"year": parts("2006"), "month": parts("01"), "day": parts("02"), "time": parts("15:04"),
		"area": []float64{b.Lat(0), b.Lon(0), b.Lat(b.Rows - 1), b.Lon(b.Cols - 1)},
	}
}

func (c *cds) get(ctx context.Context, b block, to source.Destination) error {
	times := b.hours()
	result, err := c.result(ctx, b)
	if err != nil {
		return err
	}
	// Uncompressed values, and room for the rest.
	if most := int64(len(allFields())*len(times)*c.box.Nodes()*5 + 1<<20); result.bytes > most {
		return provider.Unusable(fmt.Errorf("the Climate Data Store made %d bytes of a request for at most %d", result.bytes, most))
	}
	var file *netcdf.File
	err = c.server.Parse(ctx, remote.Request{URL: result.address}, result.bytes, func(body []byte) (err error) {
		if int64(len(body)) != result.bytes {
			return fmt.Errorf("%d of %d bytes came", len(body), result.bytes)
		}
		file, err = netcdf.Open(bytes.NewReader(body), result.bytes)
		return err
	})
	if err != nil {
		return err
	}
	if err := checkAxes(file, c.box, times); err != nil {
		return provider.Unusable(fmt.Errorf("the Climate Data Store's file: %w", err))
	}
	stack := c.stack("ERA5", era5Credit, times, variables(allFields(), func(f field) ([]float32, error) {
		values, err := crop.Read(file, f.name, []int{0, 0, 0}, []int{len(times), c.box.Rows, c.box.Cols})
		if err != nil {
			return nil, provider.Unusable(fmt.Errorf("the Climate Data Store's file: %w", err))
		}
		return values, nil
	}))
	stack.Preliminary = c.recentOnly
	return stack.Write(to)
}

// checkAxes makes sure that a file holds just what was ordered.
func checkAxes(file *netcdf.File, box crop.Box, times []time.Time) error {
	lats, latErr := crop.Axis(file, "latitude")
	lons, lonErr := crop.Axis(file, "longitude")
	got, timeErr := crop.Times(file, "valid_time")
	if err := errors.Join(latErr, lonErr, timeErr); err != nil {
		return err
	}
	wantLats, wantLons := box.Axes()
	if !slices.EqualFunc(lats, wantLats, sameDeg) || !slices.EqualFunc(lons, wantLons, sameDeg) {
		return errors.New("its grid is not the one that was asked for")
	}
	if !slices.EqualFunc(got, times, time.Time.Equal) {
		return fmt.Errorf("its %d times are not the %d that were asked for", len(got), len(times))
	}
	return nil
}

func sameDeg(a, b float64) bool { return math.Abs(math.Remainder(a-b, 360)) < 1e-3 }

// Probe orders one hour, since only an order tests the licence. It does not wait in the queue.
func (c *cds) Probe(ctx context.Context, now time.Time) (string, error) {
	hour := calendar.Of(now.Add(-2 * cdsLatency)).Time()
	if _, err := c.submit(ctx, []time.Time{hour}); err != nil {
		return "", err
	}
	return "the token and the licence are good: an order for one hour was accepted", nil
}
