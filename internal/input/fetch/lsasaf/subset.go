package lsasaf

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
	"etd/internal/input/remote"
)

// The attributes that a subset keeps. None differs between the files of one era, as date_created and history do.
var (
	globalTexts = []string{
		"name", "region_name", "platform", "sensor", "algorithm_version", "base_algorithm_version",
		"PRODUCT", "PRODUCT_ALGORITHM_VERSION", "SATELLITE", "institution", "license", "simulated",
	}
	layerTexts   = []string{"long_name", "units", "UNITS", "cell_methods"}
	layerNumbers = []string{"scale_factor", "add_offset", "missing_value", "MISSING_VALUE", "SCALING_FACTOR", "OFFSET"}
)

// attributes are those of a file or a variable, however they came.
type attributes interface {
	Text(name string) string
	Number(name string) (float64, bool)
}

// header is all that a subset takes from a file's attributes.
type header struct {
	globals []netcdf.Attribute
	layers  []layerHeader
}

type layerHeader struct {
	name       string
	attributes []netcdf.Attribute
	fill       float64
	hasFill    bool
	unsigned   bool
	role       layerRole
}

type layerRole int

const (
	valuesLayer layerRole = iota
	flagsLayer
	errorsLayer
)

// errUnusable is in the error for a file that came, but is not what it should be.
var errUnusable = errors.New("unusable")

func unusable(format string, args ...any) error {
	return &remote.Failure{Err: fmt.Errorf("%w: %s", errUnusable, fmt.Sprintf(format, args...))}
}

// readHeader picks the layers that ingest would. of gives a variable's attributes, or nil if there is no such variable.
func (f *feed) readHeader(slot time.Time, globals attributes, of func(variable string) attributes) (h header, err error) {
	h.globals = texts(globals, globalTexts)
	for role, names := range [][]string{valuesLayer: f.product.Variables, flagsLayer: f.product.Flags, errorsLayer: f.product.Errors} {
		i := slices.IndexFunc(names, func(name string) bool { return of(name) != nil })
		if i < 0 && layerRole(role) == valuesLayer {
			return h, unusable("it has no variable %s, so it is not the product that fetch.products names", strings.Join(names, " or "))
		}
		if i >= 0 {
			layer := readLayerHeader(names[i], of(names[i]))
			layer.role = layerRole(role)
			h.layers = append(h.layers, layer)
		}
	}
	if f.product.StepMinutes == 0 || of("time") == nil { // a daily product is dated by its name
		return h, nil
	}
	// Each file counts time from its own slot.
	times, err := netcdf.DecodeTimes(of("time").Text("units"), "", []float64{0})
	if err == nil && times[0].Year() >= 2004 && !f.product.SlotOf(times[0]).Equal(slot) {
		return h, unusable("it holds the slot of %s, not that of its name", times[0].Format(time.RFC3339))
	}
	return h, nil
}

func readLayerHeader(name string, a attributes) layerHeader {
	h := layerHeader{name: name, attributes: texts(a, layerTexts), unsigned: strings.EqualFold(a.Text("_Unsigned"), "true")}
	h.fill, h.hasFill = a.Number("_FillValue")
	for _, name := range layerNumbers {
		if x, found := a.Number(name); found {
			h.attributes = append(h.attributes, netcdf.Attribute{Name: name, Value: x})
		}
	}
	return h
}

func texts(a attributes, names []string) (found []netcdf.Attribute) {
	for _, name := range names {
		if text := a.Text(name); text != "" {
			found = append(found, netcdf.Attribute{Name: name, Value: text})
		}
	}
	return found
}

// wanted leaves out the standard errors where they weigh nothing.
func (h header) wanted(o order) []layerHeader {
	return slices.DeleteFunc(slices.Clone(h.layers), func(l layerHeader) bool { return l.role == errorsLayer && !o.errors })
}

// placeGrid finds where a file's coordinates lie on the working grid.
func placeGrid(lats, lons []float64) (grid.Domain, error) {
	if len(lats) == 0 || len(lons) == 0 {
		return grid.Domain{}, unusable("it has no lat and lon")
	}
	cell := func(deg float64) int { return int(math.Round(deg * grid.CellsPerDegree)) }
	g := grid.Domain{NorthCell: cell(lats[0]), WestCell: cell(lons[0]), Rows: len(lats), Cols: len(lons)}
	wantLats, wantLons := g.Centres()
	if !sameCoordinates(lats, wantLats) || !sameCoordinates(lons, wantLons) {
		return g, unusable("its cells are not those of LSA SAF's grid of %g degrees, from north to south", grid.StepDeg)
	}
	return g, nil
}

func sameCoordinates(a, b []float64) bool {
	const slackDeg = grid.StepDeg / 20 // they are float32, and summed step by step
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) < slackDeg })
}

// overlap gives the part of a domain that a file has, and where in the file it is.
func overlap(file, domain grid.Domain) (part grid.Domain, w grid.Window, err error) {
	part = grid.Domain{NorthCell: min(file.NorthCell, domain.NorthCell), WestCell: max(file.WestCell, domain.WestCell)}
	part.Rows = part.NorthCell - max(file.NorthCell-file.Rows, domain.NorthCell-domain.Rows)
	part.Cols = min(file.WestCell+file.Cols, domain.WestCell+domain.Cols) - part.WestCell
	if part.Rows < 1 || part.Cols < 1 {
		return part, w, unusable("it covers %s, which misses the domain, so fetch.satellite may be wrong", file)
	}
	return part, grid.Window{Row: file.NorthCell - part.NorthCell, Col: part.WestCell - file.WestCell, Rows: part.Rows, Cols: part.Cols}, nil
}

// subset is a file in the making.
type subset struct {
	layout netcdf.Layout
	values [][]int32
}

func newSubset(h header, slot time.Time, part grid.Domain) *subset {
	s := &subset{layout: netcdf.Layout{TimeUnits: "seconds since " + slot.Format(time.RFC3339), ChunkSide: grid.TileSide}}
	s.layout.Lat, s.layout.Lon = part.Centres()
	s.layout.Attributes = slices.Concat(h.globals, []netcdf.Attribute{
		{Name: "Conventions", Value: "CF-1.6"},
		{Name: "comment", Value: fmt.Sprintf("Cut by etd from an LSA SAF product, copyright %d EUMETSAT", slot.Year())},
	})
	return s
}

// add takes a layer's stored values. It keeps the numbers, in a type that does not depend on the way they came:
// OPeNDAP has no signed bytes, and its servers spell the fill value of an unsigned type as negative.
func (s *subset) add(h layerHeader, t netcdf.Type, at func(i int) float64) error {
	wrap, layer := 0.0, netcdf.Layer{Name: h.name, Type: t, Attributes: h.attributes}
	switch isFlags := h.role == flagsLayer; {
	case (t == netcdf.Int16 || t == netcdf.Int32) && !h.unsigned:
	case isFlags && (t == netcdf.Int8 || t == netcdf.Uint8):
		wrap, layer.Type = 1<<8, netcdf.Uint8
	case isFlags && (t == netcdf.Int16 || t == netcdf.Uint16):
		wrap, layer.Type = 1<<16, netcdf.Int32
	default:
		return unusable("%s is not stored as signed 16- or 32-bit integers, so it cannot be cropped", h.name)
	}
	stored := func(x float64) int32 {
		if x < 0 {
			x += wrap
		}
		return int32(x)
	}
	layer.Fill = stored(h.fill)
	if !h.hasFill { // then no value of its own type may be taken for one
		layer.Type, layer.Fill = netcdf.Int32, math.MinInt32
	}
	values := make([]int32, len(s.layout.Lat)*len(s.layout.Lon))
	for i := range values {
		values[i] = layer.Fill
		if x := at(i); !math.IsNaN(x) {
			values[i] = stored(x)
		}
	}
	s.layout.Layers, s.values = append(s.layout.Layers, layer), append(s.values, values)
	return nil
}

func (s *subset) marshal() ([]byte, error) {
	content, err := netcdf.Marshal(s.layout, s.values)
	if err != nil {
		return nil, &remote.Failure{Err: err}
	}
	return content, nil
}
