package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"etd/internal/base/parallel"
	"etd/internal/format/geotiff"
	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
	"etd/internal/input/product"
)

// SurfaceKind is a static property of the land.
type SurfaceKind int

// The kinds of surface raster.
const (
	LandCover    SurfaceKind = iota // IGBP class, 1 to 17
	Elevation                       // m
	CanopyHeight                    // m
	amounts                         // of people or land; see Amounts
)

var surfaceVariables = [][]string{
	LandCover:    {"LC_Type1", "Majority_Land_Cover_Type_1", "landcover", "land_cover", "igbp", "IGBP"},
	Elevation:    {"elevation", "dem", "DEM", "orog", "z", "height"},
	CanopyHeight: {"canopy_height", "height"},
	amounts:      {"weight"},
}

// ReadSurface reduces a GeoTIFF or NetCDF raster, or a folder of them, to the working grid: the commonest class of a
// cell's land, or the mean. It calls each, possibly from several goroutines, with every tile; NaN is unknown.
func ReadSurface(ctx context.Context, path string, kind SurfaceKind, domain grid.Domain, each func(tile int, values []float32) error) error {
	return ReadSurfaceAs(ctx, path, kind, "", domain, each)
}

// ReadSurfaceAs is ReadSurface for land cover whose classes are known: "igbp", "worldcover", "copernicus" or "esri".
// With "" they are those that a file's name or title claims, or else IGBP's.
func ReadSurfaceAs(ctx context.Context, path string, kind SurfaceKind, classes string, domain grid.Domain, each func(tile int, values []float32) error) error {
	legend, err := product.LegendOf(classes)
	if err != nil {
		return err
	}
	in := &input{}
	defer in.close()
	files, err := in.surfaceFiles(path, kind, domain)
	if err != nil {
		return err
	}
	tiles, _, err := reduceSurface(ctx, path, files, kind, legend, domain)
	if err != nil {
		return err
	}
	return parallel.Each(ctx, len(tiles), runtime.GOMAXPROCS(0), func(_, tile int) error { return naming(path, each(tile, tiles[tile])) })
}

// reduceSurface also gives the legend that served, which is nil for each file's own.
func reduceSurface(ctx context.Context, path string, files []surfaceFile, kind SurfaceKind, legend *product.Legend, domain grid.Domain) ([][]float32, *product.Legend, error) {
	r := &surfaceReduction{files: files, kind: kind, domain: domain, legend: legend}
	tiles, err := r.run(ctx)
	if strange, ok := errors.AsType[strangeClass](err); ok && legend == nil && strange.legend != product.IGBP {
		// A map that was reclassified to IGBP's classes often keeps its name and title.
		r = &surfaceReduction{files: files, kind: kind, domain: domain, legend: product.IGBP}
		if asIGBP, igbpErr := r.run(ctx); igbpErr == nil {
			tiles, err = asIGBP, nil
		}
	}
	switch {
	case err != nil:
		return nil, nil, err
	case r.metEsriLookalike.Load() && !r.metClassBeyondEsri.Load():
		return nil, nil, naming(path, errMayBeEsri)
	case !slices.ContainsFunc(tiles, hasValue):
		return nil, nil, naming(path, fmt.Errorf("it has no usable value in the domain (%s)", domain))
	}
	return tiles, r.legend, nil
}

func hasValue(values []float32) bool {
	return slices.ContainsFunc(values, func(v float32) bool { return v == v })
}

// surfaceReduction is one pass over the rasters.
type surfaceReduction struct {
	files  []surfaceFile
	kind   SurfaceKind
	domain grid.Domain
	legend *product.Legend // nil for each file's own

	metEsriLookalike, metClassBeyondEsri atomic.Bool
}

func (r *surfaceReduction) run(ctx context.Context) ([][]float32, error) {
	tiles := make([][]float32, r.domain.Tiles())
	err := parallel.Each(ctx, len(tiles), runtime.GOMAXPROCS(0), func(_, tile int) (err error) {
		tiles[tile], err = r.tile(ctx, tile)
		return err
	})
	return tiles, err
}

// tile pools the samples of all files, since their edges run through the middle of cells.
func (r *surfaceReduction) tile(ctx context.Context, tile int) ([]float32, error) {
	w := r.domain.Tile(tile)
	classes, means := make([]classCounts, w.Cells()), make([]mean, w.Cells())
	for _, f := range r.files {
		legend := cmp.Or(r.legend, f.legend)
		inDoubt := r.legend == nil && legend == product.IGBP && f.mayBeEsri
		err := f.sample(r.kind, r.domain, tile, func(row, col int, samples []float32) error {
			switch cell := (row-w.Row)*w.Cols + col - w.Col; r.kind {
			case Elevation:
				means[cell].add(samples, -450, 8900)
			case CanopyHeight:
				means[cell].add(samples, 0, 100) // products use 101 and above as codes
			case LandCover:
				if inDoubt {
					r.metEsriLookalike.Store(true)
				}
				if inDoubt && hasClassAbove(samples, highestEsriClass) {
					r.metClassBeyondEsri.Store(true)
				}
				return cmp.Or(countClasses(&classes[cell], samples, legend), ctx.Err())
			}
			return ctx.Err()
		})
		if err != nil {
			return nil, naming(f.path, err)
		}
	}
	values := make([]float32, w.Cells())
	for cell := range values {
		values[cell] = means[cell].value()
		if r.kind == LandCover {
			values[cell] = classes[cell].commonest()
		}
	}
	return values, nil
}

// surfaceRaster is an open raster.
type surfaceRaster struct {
	geometry  geometry
	newReader func() windowReader
	title     string
	maps      int // bands or times, of which one is read
}

func (in *input) openSurface(path string, kind SurfaceKind) (_ surfaceRaster, err error) {
	defer survive(&err)
	file, size, err := in.openFile(path)
	if err != nil {
		return surfaceRaster{}, err
	}
	data, err := netcdf.Open(file, size)
	if errors.Is(err, netcdf.ErrNotNetCDF) {
		raster, err := geotiff.Open(path)
		if err != nil {
			return surfaceRaster{}, withoutPath(err, path)
		}
		in.cleanups = append(in.cleanups, func() { _ = raster.Close() })
		return surfaceRaster{mapGrid{raster.Grid}, func() windowReader { return rasterReader{raster: raster, scale: 1} }, raster.Metadata["title"], len(raster.Bands)}, nil
	}
	if err != nil {
		return surfaceRaster{}, err
	}
	c, err := surfaceCube(data, kind)
	if err != nil {
		return surfaceRaster{}, err
	}
	geo, err := c.geometry(grid.StepDeg)
	if err != nil {
		return surfaceRaster{}, err
	}
	sheets, err := c.sheets()
	if err != nil || len(sheets) == 0 {
		return surfaceRaster{}, errors.Join(errors.New("it holds no single map"), err)
	}
	scaling, _, err := scalingOf(c)
	if kind != amounts && strings.Contains(c.attributes.Text("units"), "2") { // geopotential
		scaling.scale, scaling.offset = scaling.scale/product.GravityMPerS2, scaling.offset/product.GravityMPerS2
	}
	return surfaceRaster{geometry: geo, maps: len(sheets), newReader: func() windowReader { return &scaledReader{c.read(sheets[len(sheets)-1]), scaling} }}, err
}

// surfaceCube picks a variable by its name, or else the file's only grid.
func surfaceCube(file *netcdf.File, kind SurfaceKind) (*cube, error) {
	if c, err := firstCube(file, surfaceVariables[kind]); c != nil || err != nil {
		return c, err
	}
	var grids []string
	var only *cube
	for _, name := range file.Names() {
		c, err := openCube(file, name)
		if err != nil {
			return nil, err
		}
		if c != nil && !strings.Contains(name, "bnds") && !strings.Contains(name, "bounds") {
			grids, only = append(grids, name), c
		}
	}
	if len(grids) != 1 {
		return nil, fmt.Errorf("it has the grids %q; keep one, or call it %s", grids, surfaceVariables[kind][0])
	}
	return only, nil
}
