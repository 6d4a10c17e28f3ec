package ingest

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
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
)

var surfaceVariables = [][]string{
	LandCover:    {"LC_Type1", "Majority_Land_Cover_Type_1", "landcover", "land_cover", "igbp", "IGBP"},
	Elevation:    {"elevation", "dem", "DEM", "orog", "z", "height"},
	CanopyHeight: {"canopy_height", "height"},
}

const igbpWater = 17

// ReadSurface reduces a GeoTIFF or NetCDF raster to the working grid: the commonest class of a cell's
// land, or the mean. It calls each, possibly from several goroutines, with every tile; NaN is unknown.
func ReadSurface(ctx context.Context, path string, kind SurfaceKind, domain grid.Domain, each func(tile int, values []float32) error) error {
	in := &input{}
	defer in.close()
	geo, newReader, err := in.openSurface(path, kind)
	var strange, covered atomic.Int64
	combine := []func([]float32) float32{
		LandCover:    func(samples []float32) float32 { return commonestClass(samples, &strange) },
		Elevation:    meanWithin(-450, 8900),
		CanopyHeight: meanWithin(0, 100), // products use 101 and above as codes
	}[kind]
	if err == nil {
		err = parallel.Each(ctx, domain.Tiles(), runtime.GOMAXPROCS(0), func(_, tile int) (err error) {
			defer survive(&err)
			reader := newReader()
			defer reader.close()
			values := make([]float32, domain.Tile(tile).Cells())
			if err := aggregate(geo, reader, domain, tile, values, combine); err != nil {
				return err
			}
			if class := strange.Load(); class != 0 {
				return fmt.Errorf("it has class %d, but IGBP classes are whole numbers up to 17; use MODIS MCD12Q1 type 1, or reclassify it", class)
			}
			if slices.ContainsFunc(values, func(v float32) bool { return v == v }) {
				covered.Add(1)
			}
			return each(tile, values)
		})
	}
	if err == nil && covered.Load() == 0 {
		err = fmt.Errorf("it has no usable value in the domain (%s)", domain)
	}
	if err != nil && !errors.As(err, new(*fs.PathError)) {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return err
}

func (in *input) openSurface(path string, kind SurfaceKind) (_ geometry, _ func() windowReader, err error) {
	defer survive(&err)
	file, size, err := in.openFile(path)
	if err != nil {
		return nil, nil, err
	}
	data, err := netcdf.Open(file, size)
	if errors.Is(err, netcdf.ErrNotNetCDF) {
		raster, err := geotiff.Open(path)
		if err != nil {
			return nil, nil, withoutPath(err, path)
		}
		in.cleanups = append(in.cleanups, func() { _ = raster.Close() })
		return mapGrid{raster.Grid}, func() windowReader { return rasterReader{raster: raster, scale: 1} }, nil
	}
	if err != nil {
		return nil, nil, err
	}
	c, err := surfaceCube(data, kind)
	if err != nil {
		return nil, nil, err
	}
	geo, err := c.geometry(grid.StepDeg)
	if err != nil {
		return nil, nil, err
	}
	sheets, err := c.sheets()
	if err != nil || len(sheets) == 0 {
		return nil, nil, errors.Join(errors.New("it holds no single map"), err)
	}
	scaling, _, err := scalingOf(c)
	if strings.Contains(c.attributes.Text("units"), "2") { // geopotential
		scaling.scale, scaling.offset = scaling.scale/product.GravityMPerS2, scaling.offset/product.GravityMPerS2
	}
	return geo, func() windowReader { return &scaledReader{c.read(sheets[len(sheets)-1]), scaling} }, err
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

// commonestClass lets water win only a cell that has no land: the satellite's own mask decides what is land.
func commonestClass(samples []float32, strange *atomic.Int64) float32 {
	var counts [igbpWater + 1]int
	for _, v := range samples {
		switch class := int(v); {
		case class == 0: // water in older MODIS collections
			counts[igbpWater]++
		case class > 0 && class <= igbpWater && float32(class) == v:
			counts[class]++
		case class > 0 && class < 254:
			strange.Store(int64(class))
		}
	}
	if most := slices.Max(counts[:igbpWater]); most > 0 {
		return float32(slices.Index(counts[:], most))
	}
	if counts[igbpWater] > 0 {
		return igbpWater
	}
	return nan32
}
