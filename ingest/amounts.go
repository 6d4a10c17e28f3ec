package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"etd/internal/base/buffer"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	"etd/internal/input/product"
)

// AmountRaster describes a GeoTIFF or NetCDF raster of cropland, people or the like, or a folder of them.
type AmountRaster struct {
	Path string
	// Pixels is "people", "people_per_km2", "hectares", "fraction", "percent" or "mask"; or "" for land cover.
	Pixels string
	// Classes are the IGBP classes of land cover that count, and Legend is as in ReadSurfaceAs.
	Classes []uint8
	Legend  string
	// NoDataIsZero takes a pixel that is missing or negative for an empty one. Otherwise it is unknown.
	NoDataIsZero bool
}

// Amounts reads a raster as hectares or people, in bounded memory and keeping their total. It serves one goroutine.
type Amounts struct {
	raster  AmountRaster
	domain  grid.Domain
	pixels  *product.Pixels
	legend  *product.Legend // nil for each file's own
	kind    SurfaceKind
	in      input
	files   []surfaceFile
	highest float32 // of the values read

	chunk         []float32
	one, all      []part // of one file, and of them all
	amount, known []float32
}

// OpenAmounts looks at the rasters. Close the result.
func OpenAmounts(ctx context.Context, raster AmountRaster, domain grid.Domain) (*Amounts, error) {
	a := &Amounts{raster: raster, domain: domain, pixels: product.PixelsOf(raster.Pixels), kind: amounts}
	if raster.Pixels == "" {
		a.pixels, a.kind = product.Mask, LandCover
	}
	if err := a.open(ctx); err != nil {
		a.Close()
		return nil, err
	}
	return a, nil
}

func (a *Amounts) open(ctx context.Context) (err error) {
	if a.pixels == nil {
		return fmt.Errorf("%q is no kind of pixel; give one of %q", a.raster.Pixels, product.PixelsNames())
	}
	a.legend, err = product.LegendOf(a.raster.Legend)
	if err != nil {
		return err
	}
	a.files, err = a.in.surfaceFiles(a.raster.Path, a.kind, a.domain)
	if err != nil || a.kind != LandCover {
		return err
	}
	_, a.legend, err = reduceSurface(ctx, a.raster.Path, a.files, LandCover, a.legend, a.domain)
	if errors.As(err, new(strangeClass)) || errors.Is(err, errMayBeEsri) {
		return fmt.Errorf("%w (for a weight's own file the setting is called legend)", err)
	}
	return err
}

// Close releases the rasters.
func (a *Amounts) Close() { a.in.close() }

// Read cuts each cell of a window into 10 by 10 parts, and gives, row by row, the hectares or people in each
// part and the share of it where they are known. Where files overlap it takes their mean. The slices are reused.
func (a *Amounts) Read(ctx context.Context, w grid.Window) (amount, known []float32, err error) {
	parts := w.Cells() * grid.PartsPerSide * grid.PartsPerSide
	a.one, a.all = buffer.Sized(a.one, parts), buffer.Sized(a.all, parts)
	clear(a.all)
	for _, f := range a.files {
		if f.cells.Intersect(w).Cells() == 0 {
			continue
		}
		clear(a.one)
		if err := f.use(a.kind, func(raster *surfaceRaster) error { return a.spread(ctx, raster, cmp.Or(a.legend, f.legend), w) }); err != nil {
			return nil, nil, naming(f.path, err)
		}
		for i, p := range a.one {
			a.all[i].amount += p.amount
			a.all[i].valued += min(1, p.valued)
			a.all[i].mapped += p.mapped
		}
	}
	a.amount, a.known = buffer.Sized(a.amount, parts), buffer.Sized(a.known, parts)
	for i, p := range a.all {
		a.amount[i], a.known[i] = p.amount/max(1, p.valued), min(1, p.valued)
		if a.raster.NoDataIsZero {
			a.known[i] = min(1, p.mapped)
		}
	}
	return a.amount, a.known, nil
}

// Doubt tells of a fault that only all that was read can show. Call it last.
func (a *Amounts) Doubt() error {
	if a.pixels == product.Percent && a.highest > 0 && a.highest <= 1 {
		return naming(a.raster.Path, errors.New(`no value in the regions is above 1, so it seems to hold "fraction" and not "percent"`))
	}
	return nil
}

// spread lays the pixels of one raster on the parts of a window.
func (a *Amounts) spread(ctx context.Context, raster *surfaceRaster, legend *product.Legend, w grid.Window) error {
	if a.kind == amounts && raster.maps != 1 {
		return fmt.Errorf("it holds %d bands or times; keep the one that counts, with gdal_translate -b", raster.maps)
	}
	g, err := evenGrid(raster.geometry)
	if err != nil {
		return err
	}
	s, err := newSpreader(g, a.pixels.PerKM2, projection.OfDomain(a.domain).Crop(w), a.one)
	if err != nil {
		return err
	}
	reader := raster.newReader()
	defer reader.close()
	for chunk := range s.chunks() {
		a.chunk = buffer.Sized(a.chunk, chunk.Cells())
		if err := cmp.Or(ctx.Err(), readWhole(reader, chunk, a.chunk)); err != nil {
			return err
		}
		if a.kind == LandCover {
			err = maskClasses(a.chunk, legend, a.raster.Classes)
		} else {
			err = a.screen(a.chunk, g.PixelAreaKM2(float64(chunk.Row)+float64(chunk.Rows)/2, float64(chunk.Col)+float64(chunk.Cols)/2))
		}
		if err != nil {
			return err
		}
		s.add(chunk, a.chunk)
	}
	return nil
}

// screen takes negative values for fill codes that the file does not declare, and refuses what cannot be real.
func (a *Amounts) screen(values []float32, pixelKM2 float64) error {
	const roundingSlack = 1.001
	limit := a.pixels.Highest
	if a.pixels.PerKM2 == 0 {
		limit *= pixelKM2
	}
	for i, v := range values {
		switch {
		case !(v >= 0):
			values[i] = nan32
		case float64(v) > limit*roundingSlack:
			return fmt.Errorf("it has the value %g, but with pixels = %q none can be above %.4g; correct that setting, "+
				"or if this is a fill code declare it with gdal_translate -a_nodata", v, a.pixels.Name, limit)
		case a.pixels == product.Mask && v != 0 && v != 1:
			return fmt.Errorf(`it has the value %g, but a mask has only 0 and 1; for shares of a pixel set pixels = "fraction"`, v)
		case v > a.highest:
			a.highest = v
		}
	}
	return nil
}

// maskClasses turns land cover into 1 for the IGBP classes given, and 0 for the others.
func maskClasses(values []float32, legend *product.Legend, classes []uint8) error {
	for i, v := range values {
		class, err := igbpClass(v, legend)
		switch {
		case err != nil:
			return err
		case class == product.NoClass:
			values[i] = nan32
		case slices.Contains(classes, class):
			values[i] = 1
		default:
			values[i] = 0
		}
	}
	return nil
}

// evenGrid gives the pixels' edges, without which their areas are unknown.
func evenGrid(geo geometry) (projection.Grid, error) {
	if g, ok := geo.(mapGrid); ok {
		return g.Grid, nil
	}
	g, ok := geo.(*latLon)
	if !ok || !g.lat.regular || !g.lon.regular || min(len(g.lat.values), len(g.lon.values)) < 2 || math.Abs(g.lon.step) > 180 {
		return projection.Grid{}, errors.New("its pixels are not evenly spaced on a map; regrid it with gdalwarp, using -r sum for counts")
	}
	return projection.Grid{
		X: g.lon.values[0] - g.lon.step/2, Y: g.lat.values[0] - g.lat.step/2,
		StepX: g.lon.step, StepY: g.lat.step, Rows: len(g.lat.values), Cols: len(g.lon.values),
	}, nil
}
