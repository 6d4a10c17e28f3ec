package surface

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"etd/internal/format/geotiff"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	"etd/internal/input/remote"
)

const (
	// leastPixelsPerCell, along its side, takes the coarsest overview of both products: 1/64 and 1/4.
	leastPixelsPerCell = 9
	mostPixels         = 6 << 20
)

// reading expects to get a tile's directories and that overview, which come first in the file, in one request.
var reading = remote.Reading{FirstBytes: 384 << 10, LeastBytes: 256 << 10, MostBytes: 32 << 20}

var errSea = errors.New("a tile of the sea")

// read gives what is kept of a tile, or errSea. Other errors name the address and its setting.
func (l layer) read(ctx context.Context, client *remote.Client, t tile) (projection.Grid, []float32, error) {
	address := strings.TrimRight(strings.TrimSpace(l.baseURL), "/") + "/" + l.remotePath(t)
	g, values, err := l.readOverview(ctx, client, address, t)
	if err != nil && !errors.Is(err, errSea) {
		err = fmt.Errorf("%s: %w; %s sets the address", l.name, err, l.setting)
	}
	return g, values, err
}

func (l layer) readOverview(ctx context.Context, client *remote.Client, address string, t tile) (g projection.Grid, values []float32, err error) {
	parsed, err := url.Parse(address)
	if err != nil {
		return g, nil, err
	}
	file, err := client.Open(ctx, remote.Request{URL: parsed}, reading)
	switch {
	case errors.Is(err, remote.ErrAbsent) && t.surelyHasLand():
		return g, nil, fmt.Errorf("%s is not on the server, though it has land", address)
	case errors.Is(err, remote.ErrAbsent):
		return g, nil, errSea
	case errors.Is(err, remote.ErrForbidden):
		return g, nil, fmt.Errorf("%s: access is forbidden (403), though it needs no login; a proxy may be in the way", address)
	case err != nil:
		return g, nil, fmt.Errorf("%s: %w", address, err)
	}
	g, values, err = decodeOverview(address, file, t)
	if failure := file.Err(); failure != nil {
		return g, nil, fmt.Errorf("%s: %w", address, failure)
	}
	if err != nil {
		return g, nil, err
	}
	g, values, err = l.reduce(t, g, values)
	if err != nil {
		return g, nil, fmt.Errorf("%s: %w", address, err)
	}
	return g, values, nil
}

func decodeOverview(address string, file *remote.File, t tile) (g projection.Grid, values []float32, err error) {
	raster, err := geotiff.OpenOverview(address, file, file.Size(), leastPixelsPerCell*grid.CellsPerDegree*t.sideDeg)
	if err != nil {
		return g, nil, err
	}
	g = raster.Grid
	if !t.holds(g) {
		return g, nil, fmt.Errorf("%s is not where its name says: %v", address, g)
	}
	if g.Whole().Cells() > mostPixels {
		return g, nil, fmt.Errorf("%s has no overviews, and is too large without", address)
	}
	values, err = raster.Read(0, g.Whole())
	return g, values, err
}
