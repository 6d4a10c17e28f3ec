// Package ecmwf takes single fields from ECMWF's open forecasts, by their indexes and byte ranges.
package ecmwf

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/format/grib2"
	"etd/internal/input/fetch/crop"
	"etd/internal/input/fetch/provider"
	"etd/internal/input/remote"
)

const (
	// DefaultURL keeps every run. ECMWF's own portal has the same layout, but only the last few days.
	DefaultURL = "https://ecmwf-forecasts.s3.eu-central-1.amazonaws.com"
	// Credit is what the licence asks for.
	Credit = "ECMWF open data (www.ecmwf.int), CC BY 4.0; cropped"
	// Interval is the time between the runs that are used. Those of 06 and 18 UTC have changed their names.
	Interval = 12 * time.Hour
	// Latency is from a run's start until it is on the server.
	Latency = 8 * time.Hour
)

// firstDay is when the files had their present names and grid, and the dew point.
var firstDay = calendar.New(2024, time.April, 1)

// Runs lists those whose first Intervals make up a day.
func Runs(day calendar.Date) []time.Time {
	if day < firstDay {
		return nil
	}
	return []time.Time{day.Time(), day.Time().Add(Interval)}
}

// SafeRun is a recent one that the server must have by now.
func SafeRun(now time.Time) time.Time { return now.UTC().Add(-Latency - Interval).Truncate(Interval) }

// parameters gives the codes that each field may have, and the factor that leads to ECMWF's usual units.
var parameters = map[string]map[grib2.Parameter]float32{
	"2t":  {{Surface: 103}: 1},
	"2d":  {{Number: 6, Surface: 103}: 1},
	"10u": {{Category: 2, Number: 2, Surface: 103}: 1},
	"10v": {{Category: 2, Number: 3, Surface: 103}: 1},
	"sp":  {{Category: 3, Surface: 1}: 1},
	"z":   {{Category: 3, Number: 4, Surface: 1}: 1},
	"tp":  {{Category: 1, Number: 193, Surface: 1}: 1, {Category: 1, Number: 52, Surface: 1}: 0.001},
}

// Step is one time of one run.
type Step struct {
	server provider.Server
	run    time.Time
	lead   time.Duration
	fields map[string]extent
}

// Open reads a step's index, which must list the fields named.
func Open(ctx context.Context, server provider.Server, run time.Time, lead time.Duration, needed ...string) (*Step, error) {
	s := &Step{server: server, run: run, lead: lead}
	err := server.Parse(ctx, s.request("index"), maxIndexBytes, func(index []byte) (err error) {
		s.fields, err = parseIndex(index)
		if i := slices.IndexFunc(needed, func(name string) bool { return !s.Has(name) }); err == nil && i >= 0 {
			return fmt.Errorf("the index lists no field named %s", needed[i])
		}
		return err
	})
	return s, err
}

func (s *Step) request(extension string) remote.Request {
	return s.server.Request(fmt.Sprintf("%sz/ifs/0p25/oper/%s-%.0fh-oper-fc.%s",
		s.run.Format("20060102/15"), s.run.Format("20060102150405"), s.lead.Hours(), extension))
}

// Has reports whether the index lists a field.
func (s *Step) Has(name string) bool { return s.fields[name].length > 0 }

// Read gives a field that the step Has, at the nodes of a box.
func (s *Step) Read(ctx context.Context, name string, box crop.Box) ([]float32, error) {
	r := s.request("grib2")
	values, err := s.read(ctx, r, name, box)
	if err != nil {
		return nil, s.server.Explain(r, fmt.Errorf("%s: %w", name, err))
	}
	return values, nil
}

// read leaves on the server what lies south of the box, as a message holds the globe from the north down.
func (s *Step) read(ctx context.Context, r remote.Request, name string, box crop.Box) ([]float32, error) {
	const spareShare, spareBytes = 0.1, 4096 // some latitudes pack better than others
	at, share := s.fields[name], (90-box.Lat(box.Rows-1))/180+spareShare
	length := min(at.length, int64(share*float64(at.length))+spareBytes)
	start, err := s.server.Client.Range(ctx, r, at.offset, length)
	if err != nil {
		return nil, err
	}
	values, err := s.decode(start.Data, name, box)
	if !errors.Is(err, grib2.ErrShort) || length == at.length {
		return values, provider.Unusable(err)
	}
	rest, err := s.server.Client.Range(ctx, r, at.offset+length, at.length-length)
	if err != nil {
		return nil, err
	}
	if rest.Version != start.Version {
		return nil, &remote.Failure{Err: errors.New("the file changed while it was read"), Passing: true}
	}
	values, err = s.decode(append(start.Data, rest.Data...), name, box)
	return values, provider.Unusable(err)
}

func (s *Step) decode(message []byte, name string, box crop.Box) ([]float32, error) {
	m, err := grib2.Parse(message)
	if err != nil {
		return nil, err
	}
	factor, from := parameters[name][m.Parameter], s.lead
	if name == "tp" {
		from = 0
	}
	if factor == 0 || m.Bytes != s.fields[name].length || !m.Run.Equal(s.run) || m.From != from || m.To != s.lead {
		return nil, fmt.Errorf("the index led to another message: parameter %v of the run of %s, from %s to %s", m.Parameter, m.Run.Format(time.DateTime), m.From, m.To)
	}
	const round = 360 * crop.NodesPerDegree
	g := m.Grid
	north, west := g.NorthDeg*crop.NodesPerDegree, g.WestDeg*crop.NodesPerDegree
	top, left := int(north)-box.North, ((box.West-int(west))%round+round)%round
	onNodes := g.StepDeg*crop.NodesPerDegree == 1 && north == math.Trunc(north) && west == math.Trunc(west)
	if !onNodes || top < 0 || top+box.Rows > g.Rows || g.Cols < min(left+box.Cols, round) {
		return nil, fmt.Errorf("its grid (%+v) does not cover the domain at 0.25 degrees", g)
	}
	rows, err := m.FirstRows(top + box.Rows)
	if err != nil {
		return nil, err
	}
	values := make([]float32, 0, box.Nodes())
	for row := range slices.Chunk(rows[top*g.Cols:], g.Cols) {
		for col := range box.Cols {
			values = append(values, factor*row[(left+col)%round])
		}
	}
	return values, nil
}

// Probe checks the names in a recent index, and decodes the first of them.
func Probe(ctx context.Context, server provider.Server, now time.Time, box crop.Box, names ...string) (string, error) {
	step, err := Open(ctx, server, SafeRun(now), Interval, names...)
	if err != nil {
		return "", err
	}
	if _, err := step.Read(ctx, names[0], box); err != nil {
		return "", err
	}
	return fmt.Sprintf("read %s from the run of %s UTC", names[0], step.run.Format("2006-01-02 15:04")), nil
}
