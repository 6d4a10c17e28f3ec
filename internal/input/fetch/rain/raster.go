package rain

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path"

	"etd/internal/format/geotiff"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	"etd/internal/input/fetch/provider"
	"etd/internal/input/remote"
)

const (
	// directoryBytes holds a TIFF's directory together with its table of strips or tiles.
	directoryBytes = 32 << 10
	// mostBytes is more than a whole day of CHIRPS has uncompressed.
	mostBytes = 96 << 20
)

// raster is a day of CHIRPS on the server.
type raster struct {
	file   *remote.File
	tiff   *geotiff.File
	window grid.Window // the pixels around the domain
}

func openRaster(ctx context.Context, client *remote.Client, request remote.Request, domain grid.Domain) (*raster, error) {
	file, err := client.Open(ctx, request, remote.Reading{FirstBytes: directoryBytes, LeastBytes: directoryBytes, MostBytes: mostBytes})
	if err != nil {
		return nil, err
	}
	r := &raster{file: file}
	r.tiff, err = geotiff.OpenReader(path.Base(request.URL.Path), file, file.Size())
	if err != nil {
		return nil, r.blame(err)
	}
	const stepDeg = 0.05
	g, bands := r.tiff.Grid, len(r.tiff.Bands)
	if bands != 1 || g.Projection.Method != projection.Geographic || !(math.Abs(g.StepX-stepDeg)+math.Abs(g.StepY+stepDeg) < 1e-5) {
		return nil, r.blame(fmt.Errorf("it is not one band at %g degrees, but %d of %s", stepDeg, bands, g))
	}
	r.window = g.Covering(projection.OfDomain(domain), 1)
	if r.window.Cells() == 0 {
		return nil, r.blame(errors.New("it does not reach the domain"))
	}
	return r, nil
}

// blame prefers a request's own failure, which the reader of the format would take for damage.
func (r *raster) blame(err error) error { return cmp.Or(r.file.Err(), provider.Unusable(err)) }

// read fetches each run of tiles or strips by one request.
func (r *raster) read() (mm []float32, err error) {
	const gapBytes = 128 << 10 // cheaper than another request
	extents, err := r.tiff.Extents(r.window, gapBytes)
	if err != nil {
		return nil, err
	}
	for _, e := range extents {
		if _, err := r.file.ReadAt(make([]byte, min(e.Length, mostBytes)), e.Offset); err != nil {
			return nil, err
		}
	}
	mm, err = r.tiff.Read(0, r.window)
	for i, v := range mm {
		if v <= -1 { // the sea is -9999, which the files do not declare
			mm[i] = float32(math.NaN())
		}
	}
	return mm, err
}

func (r *raster) axes() (latsDeg, lonsDeg []float64) {
	g, w := r.tiff.Grid, r.window
	for row := w.Row; row < w.Row+w.Rows; row++ {
		latsDeg = append(latsDeg, g.Y+float64((float64(row)+0.5)*g.StepY))
	}
	for col := w.Col; col < w.Col+w.Cols; col++ {
		lonsDeg = append(lonsDeg, g.X+float64((float64(col)+0.5)*g.StepX))
	}
	return latsDeg, lonsDeg
}
