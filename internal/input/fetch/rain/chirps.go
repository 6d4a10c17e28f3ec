package rain

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path"
	"strings"
	"time"

	"golang.org/x/time/rate"

	"etd/internal/base/calendar"
	"etd/internal/base/retry"
	"etd/internal/format/geotiff"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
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
	file := c.remoteFile(ctx, day)
	raster, w, err := c.open(file)
	var mm []float32
	if err == nil {
		mm, err = readWindow(file, raster, w)
	}
	if err != nil {
		return c.server.Explain(file.request, file.blame(err))
	}
	stack := crop.Stack{
		Title: c.title, Credit: chirpsCredit, Times: []time.Time{day.Time()},
		Variables: []crop.Variable{{Name: "precip", Units: "mm/day", Read: func() ([]float32, error) { return mm, nil }}},
	}
	g := raster.Grid
	for row := w.Row; row < w.Row+w.Rows; row++ {
		stack.LatsDeg = append(stack.LatsDeg, g.Y+float64((float64(row)+0.5)*g.StepY))
	}
	for col := w.Col; col < w.Col+w.Cols; col++ {
		stack.LonsDeg = append(stack.LonsDeg, g.X+float64((float64(col)+0.5)*g.StepX))
	}
	return stack.Write(to)
}

func (c *chirps) remoteFile(ctx context.Context, day calendar.Date) *sparseFile {
	return &sparseFile{ctx: ctx, client: c.server.Client, request: c.server.Request(c.pathOf(day))}
}

// open reads a file's description, and finds the pixels around the domain.
func (c *chirps) open(file *sparseFile) (*geotiff.File, grid.Window, error) {
	if err := file.load(0, reachBytes); err != nil {
		return nil, grid.Window{}, err
	}
	raster, err := geotiff.OpenReader(path.Base(file.request.URL.Path), file, file.size)
	if err != nil {
		return nil, grid.Window{}, err
	}
	const stepDeg = 0.05
	g := raster.Grid
	if len(raster.Bands) != 1 || g.Projection.Method != projection.Geographic || !(math.Abs(g.StepX-stepDeg)+math.Abs(g.StepY+stepDeg) < 1e-5) {
		return nil, grid.Window{}, fmt.Errorf("it is not one band at %g degrees, but %d of %s", stepDeg, len(raster.Bands), g)
	}
	w := g.Covering(projection.OfDomain(c.domain), 1)
	if w.Cells() == 0 {
		return nil, w, errors.New("it does not reach the domain")
	}
	return raster, w, nil
}

func readWindow(file *sparseFile, raster *geotiff.File, w grid.Window) ([]float32, error) {
	const gapBytes = 128 << 10 // cheaper than another request
	extents, err := raster.Extents(w, gapBytes)
	if err != nil {
		return nil, err
	}
	for _, e := range extents {
		if err := file.load(e.Offset, e.Length); err != nil {
			return nil, err
		}
	}
	mm, err := raster.Read(0, w)
	for i, v := range mm {
		if v <= -1 { // the sea is -9999, which the files do not declare
			mm[i] = float32(math.NaN())
		}
	}
	return mm, err
}

func (c *chirps) Probe(ctx context.Context, now time.Time) (string, error) {
	file := c.remoteFile(ctx, max(calendar.Of(now.Add(-c.surelyAfter)), c.firstDay))
	raster, _, err := c.open(file)
	if err != nil {
		return "", c.server.Explain(file.request, file.blame(err))
	}
	return fmt.Sprintf("read the header of %s by byte range", raster.Path), nil
}
