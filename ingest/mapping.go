package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
)

var errNoCoordinates = errors.New("it has no latitudes and longitudes, and no projection")

// geometry reads CF coordinates: latitude and longitude, or a geostationary or sinusoidal grid mapping.
func (c *cube) geometry(loneStepDeg float64) (geometry, error) {
	if rows, cols := c.size(); max(rows, cols) > maxCoordinates {
		return nil, fmt.Errorf("it is too large, at %d x %d; crop or coarsen it", rows, cols)
	}
	y, err := c.coordinate(c.rowDim, c.dims[c.rowDim], "lat", "latitude")
	if err != nil {
		return nil, err
	}
	x, err := c.coordinate(c.colDim, c.dims[c.colDim], "lon", "longitude")
	if err != nil {
		return nil, err
	}
	if rows, cols := c.size(); y == nil || x == nil || len(y.values) != rows || len(x.values) != cols {
		return nil, errNoCoordinates
	}
	rowAxis, err := newAxis(unpacked(y), 0, loneStepDeg)
	if err != nil {
		return nil, err
	}
	colAxis, err := newAxis(unpacked(x), 360, loneStepDeg)
	if err != nil {
		return nil, err
	}
	mapping, err := c.gridMapping()
	if err != nil {
		return nil, err
	}
	units := strings.ToLower(y.attributes.Text("units"))
	// A file that was regridded may still carry the mapping that it had before.
	latitudes := strings.HasPrefix(strings.ToLower(c.dims[c.rowDim]), "lat") || units == "degrees_north"
	switch kind := mapping.Text("grid_mapping_name"); {
	case latitudes || kind == "" || kind == "latitude_longitude":
		named := latitudes || kind != "" || c.dims[c.rowDim] == ""
		if (!named && !strings.HasPrefix(units, "degree")) || slices.Max(rowAxis.values) > 90.01 || slices.Min(rowAxis.values) < -90.01 {
			return nil, errNoCoordinates
		}
		return &latLon{rowAxis, colAxis}, nil
	case !rowAxis.regular || !colAxis.regular || len(y.values) < 2 || len(x.values) < 2:
		return nil, errors.New("its projected coordinates are not evenly spaced")
	case kind == "geostationary":
		return cfScanGrid(mapping, rowAxis, colAxis, units)
	case kind == "sinusoidal":
		radiusM := number(mapping, 6371007.181, "earth_radius", "radius_of_sphere", "semi_major_axis")
		lonDeg := number(mapping, 0, "longitude_of_central_meridian", "longitude_of_projection_origin")
		return mapGrid{projection.Grid{
			Projection: projection.Projection{Method: projection.Sinusoidal, Ellipsoid: projection.Ellipsoid{SemiMajorM: radiusM}, CentralLonDeg: lonDeg},
			Rows:       len(y.values), Cols: len(x.values),
			X: colAxis.values[0] - colAxis.step/2, Y: rowAxis.values[0] - rowAxis.step/2, StepX: colAxis.step, StepY: rowAxis.step,
		}}, nil
	default:
		return nil, fmt.Errorf("its projection, %s, is not supported; reproject it to latitude and longitude", kind)
	}
}

func (c *cube) gridMapping() (mapping netcdf.Attributes, err error) {
	v, err := c.file.Variable(cmp.Or(c.attributes.Text("grid_mapping"), "geostationary"))
	if v == nil {
		return mapping, err
	}
	return v.Attributes()
}

func cfScanGrid(mapping netcdf.Attributes, rows, cols axis, units string) (geometry, error) {
	lonDeg, ok := mapping.Number("longitude_of_projection_origin")
	if !ok {
		return nil, errors.New("its geostationary projection has no longitude_of_projection_origin")
	}
	s := grid.Meteosat(lonDeg)
	heightM := number(mapping, (s.OrbitKm-s.EquatorKm)*1000, "perspective_point_height")
	s.EquatorKm = number(mapping, s.EquatorKm*1000, "semi_major_axis") / 1000
	if inverse := number(mapping, 0, "inverse_flattening"); inverse > 0 {
		s.PoleKm = s.EquatorKm * (1 - 1/inverse)
	}
	s.PoleKm = number(mapping, s.PoleKm*1000, "semi_minor_axis") / 1000
	s.OrbitKm = s.EquatorKm + heightM/1000
	var perRad float64
	switch {
	case strings.HasPrefix(units, "rad"), units == "" && math.Abs(rows.step) < 0.01:
		perRad = 1
	case units == "m", strings.HasPrefix(units, "met"), units == "" && math.Abs(rows.step) > 400:
		perRad = heightM
	default:
		return nil, fmt.Errorf("its scan coordinates are in %q, neither radians nor metres", units)
	}
	return scanGrid{
		satellite: s, rows: len(rows.values), cols: len(cols.values),
		nadirRow: -rows.values[0] / rows.step, nadirCol: -cols.values[0] / cols.step,
		rowsPerRad: perRad / rows.step, colsPerRad: perRad / cols.step,
		sweepX: mapping.Text("sweep_angle_axis") == "x",
	}, nil
}

func unpacked(k *coordinate) []float64 {
	scale, offset := number(k.attributes, 1, "scale_factor"), number(k.attributes, 0, "add_offset")
	for i, v := range k.values {
		k.values[i] = v*scale + offset
	}
	return k.values
}
