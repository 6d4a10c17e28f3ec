package rain

import (
	"context"
	"fmt"
	"path"
	"strings"
	"time"

	"golang.org/x/time/rate"

	"etd/internal/base/calendar"
	"etd/internal/base/retry"
	"etd/internal/geo/grid"
	"etd/internal/input/fetch/crop"
	"etd/internal/input/fetch/provider"
	"etd/internal/input/fetch/source"
)

const chirpsCredit = "CHIRPS version 3, Climate Hazards Center, UC Santa Barbara (doi:10.15780/G2JQ0P), CC BY 4.0; cropped"

// edition is one of CHIRPS's daily series.
type edition struct {
	name, title string
	path        string // a format of the year and the dotted date
	firstDay    calendar.Date
	standIn     bool
	due         func(calendar.Date) time.Time
	surelyAfter time.Duration
}

var (
	// final is the series whose pentads are split into days by IMERG, as the preliminary one's are.
	final = &edition{
		name: "CHIRPS", title: "CHIRPS Version 3.0", path: "final/sat/cogs/%d/chirps-v3.0.sat.%s.cog",
		firstDay: calendar.New(1998, time.January, 1), due: thirdWeekOfNextMonth, surelyAfter: 180 * fullDay,
	}
	preliminary = &edition{
		name: "CHIRPS preliminary", title: "CHIRPS Version 3.0 preliminary", path: "prelim/sat/%d/chirps-v3.0.prelim.%s.tif",
		firstDay: calendar.New(2025, time.January, 1), standIn: true, due: twoDaysAfterPentad, surelyAfter: 20 * fullDay,
	}
)

func thirdWeekOfNextMonth(day calendar.Date) time.Time {
	return calendar.New(day.Year(), day.Time().Month()+1, 21).Time()
}

// twoDaysAfterPentad is the 7th, 12th and so on, when the working day in California has begun. A month's sixth pentad runs to its end.
func twoDaysAfterPentad(day calendar.Date) time.Time {
	year, month, dayOfMonth := day.Time().Date()
	last := calendar.New(year, month, (dayOfMonth+4)/5*5)
	if dayOfMonth > 25 {
		last = calendar.New(year, month+1, 0)
	}
	return (last + 2).Time().Add(18 * time.Hour)
}

func (e *edition) pathOf(day calendar.Date) string {
	return fmt.Sprintf(e.path, day.Year(), day.Time().Format("2006.01.02"))
}

// chirps takes from each day's GeoTIFF the tiles or strips that hold the domain.
type chirps struct {
	*edition
	domain grid.Domain
	server provider.Server
	pace   *rate.Limiter // shared by the editions
}

func (c *chirps) Name() string    { return c.name }
func (*chirps) Role() source.Role { return source.Rain }

func (c *chirps) Files(day calendar.Date, _ bool) []source.File {
	if day < c.firstDay {
		return nil
	}
	name := path.Base(c.pathOf(day))
	return []source.File{{
		Path: fmt.Sprintf("CHIRPS/%s/%d/%s.nc", crop.Folder(c.domain), day.Year(), strings.TrimSuffix(name, path.Ext(name))),
		Due:  c.due(day), StandIn: c.standIn,
		Get: func(ctx context.Context, to source.Destination) error { return c.get(ctx, day, to) },
	}}
}

func (c *chirps) get(ctx context.Context, day calendar.Date, to source.Destination) error {
	if err := retry.Sleep(ctx, c.pace.Reserve().Delay()); err != nil {
		return err
	}
	request := c.server.Request(c.pathOf(day))
	r, err := openRaster(ctx, c.server.Client, request, c.domain)
	if err != nil {
		return c.server.Explain(request, err)
	}
	mm, err := r.read()
	if err != nil {
		return c.server.Explain(request, r.blame(err))
	}
	stack := crop.Stack{
		Title: c.title, Credit: chirpsCredit, Times: []time.Time{day.Time()},
		Variables: []crop.Variable{{Name: "precip", Units: "mm/day", Read: func() ([]float32, error) { return mm, nil }}},
	}
	stack.LatsDeg, stack.LonsDeg = r.axes()
	return stack.Write(to)
}

func (c *chirps) Probe(ctx context.Context, now time.Time) (string, error) {
	request := c.server.Request(c.pathOf(max(calendar.Of(now.Add(-c.surelyAfter)), c.firstDay)))
	r, err := openRaster(ctx, c.server.Client, request, c.domain)
	if err != nil {
		return "", c.server.Explain(request, err)
	}
	return fmt.Sprintf("read the header of %s by byte range", r.tiff.Path), nil
}
