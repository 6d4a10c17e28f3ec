package ingest

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"etd/internal/base/buffer"
	"etd/internal/base/calendar"
	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/science/physics"
)

// weatherVariables has ECMWF's names, as the Climate Data Store, ecCodes and CDO write them, and wgrib2's.
var weatherVariables = []struct {
	quantity decoded.Quantity
	names    []string
}{
	{decoded.Air, []string{"t2m", "2t", "T2M", "var167", "TMP_2maboveground"}},
	{decoded.DewPoint, []string{"d2m", "2d", "D2M", "var168", "DPT_2maboveground"}},
	{decoded.WindU, []string{"u10", "10u", "U10M", "var165", "UGRD_10maboveground"}},
	{decoded.WindV, []string{"v10", "10v", "V10M", "var166", "VGRD_10maboveground"}},
	{decoded.Pressure, []string{"sp", "SP", "var134", "PRES_surface"}},
	{decoded.Orography, []string{"orog", "z", "Z", "var129"}},
	{decoded.AirAloft, []string{"t", "T", "var130"}},
}

const (
	era5StepDeg    = 0.25 // assumed of a file with a single node
	topLevelHPa    = 500  // the boundary layer ends below this, even over high plateaus
	gravityMPerS2  = 9.80665
	weatherProduct = "weather"
)

// weatherFile reads the weather of one file. Its fields must be read one at a time.
type weatherFile struct {
	levelHPa int           // of a file that names none
	only     calendar.Date // if not 0, the one date that is wanted of what may be years
	ahead    readAhead
}

// fields returns nothing if the file holds no weather.
func (w *weatherFile) fields(file *netcdf.File) (fields []field, err error) {
	for _, v := range weatherVariables {
		c, err := firstCube(file, v.names)
		if err != nil {
			return nil, err
		}
		if c == nil {
			continue
		}
		more, err := w.cubeFields(c, v.quantity)
		if err != nil {
			return nil, err
		}
		fields = append(fields, more...)
	}
	// A file with nothing but one map of orography serves every day.
	if w.only == 0 && len(fields) == 1 && fields[0].Quantity == decoded.Orography {
		fields[0].Time = decoded.Timeless
	}
	return fields, nil
}

func (w *weatherFile) cubeFields(c *cube, q decoded.Quantity) (fields []field, err error) {
	sheets, err := c.sheets()
	if err != nil {
		return nil, err
	}
	for i := range sheets {
		sheets[i].levelHPa = max(sheets[i].levelHPa, w.levelHPa)
		if q != decoded.AirAloft && q != decoded.Orography {
			sheets[i].levelHPa = 0 // a lone level in the file belongs to another variable
		}
	}
	sheets = slices.DeleteFunc(sheets, func(s sheet) bool {
		if q == decoded.AirAloft {
			return s.levelHPa < topLevelHPa
		}
		return s.levelHPa != 0 // geopotential aloft has the name of orography
	})
	if len(sheets) == 0 {
		return nil, nil
	}
	name := c.variable.Name
	geo, err := c.geometry(era5StepDeg)
	if err != nil {
		return nil, fmt.Errorf("%s cannot be placed: %w", name, err)
	}
	if _, ok := geo.(*latLon); !ok {
		return nil, fmt.Errorf("%s is not on a grid of latitudes and longitudes", name)
	}
	scaling, err := weatherScaling(c, q)
	if err != nil {
		return nil, err
	}
	if err := c.instantaneous(len(sheets)); err != nil && q != decoded.Orography {
		return nil, err
	}
	footprint := geo.String()
	issued := weatherIssued(sheets[0].time, sheets[len(sheets)-1].time).Unix()
	sheets = slices.DeleteFunc(sheets, func(s sheet) bool { return w.only != 0 && calendar.Of(s.time) != w.only })
	slices.SortStableFunc(sheets, func(a, b sheet) int { return a.levelHPa - b.levelHPa }) // as they are read ahead
	for _, s := range sheets {
		layer := decoded.Layer{
			Stamp:     decoded.Stamp{Quantity: q, Time: s.time.Unix()},
			Footprint: footprint, LevelHPa: s.levelHPa, LeadSeconds: int64(s.lead.Seconds()),
			Issued: issued,
		}
		switch {
		case plausibleTime(s.time):
		case q == decoded.Orography && len(sheets) == 1 && w.only == 0:
			layer.Time = decoded.Timeless
		case s.time.IsZero():
			return nil, fmt.Errorf("%s has no time", name)
		default:
			return nil, fmt.Errorf("%s is dated %d, outside the satellite era", name, s.time.Year())
		}
		fields = append(fields, field{Layer: layer, product: weatherProduct, variable: name, geometry: geo,
			newReader: func() windowReader {
				return &versionsReader{scaledReader: scaledReader{w.ahead.read(c, s, sheets[len(sheets)-1]), scaling}}
			}})
	}
	return fields, nil
}

// weatherIssued is the earliest that a file can have been made. Of two forecasts that do not name their
// runs, the one that starts later is the newer. A file too long to be a forecast was made after its end,
// so that a month of final ERA5 replaces the preliminary days.
func weatherIssued(first, last time.Time) time.Time {
	const longestForecast = 17 * 24 * time.Hour
	if last.Sub(first) > longestForecast {
		return last
	}
	return first
}

// weatherScaling takes a variable without units to have ECMWF's.
func weatherScaling(c *cube, q decoded.Quantity) (scaling, error) {
	s, _, err := scalingOf(c)
	if err != nil {
		return s, err
	}
	units := c.attributes.Text("units")
	plain := strings.ToLower(strings.NewReplacer(" ", "", "*", "", "^", "", ".", "").Replace(units))
	factor := 0.0
	switch q {
	case decoded.Pressure:
		factor = map[string]float64{"": 0.01, "pa": 0.01, "hpa": 1, "mb": 1, "mbar": 1, "kpa": 10}[plain]
	case decoded.Orography:
		factor = map[string]float64{"": 1 / gravityMPerS2, "m2s-2": 1 / gravityMPerS2, "m2/s2": 1 / gravityMPerS2, "m": 1, "gpm": 1}[plain]
	case decoded.WindU, decoded.WindV:
		factor = map[string]float64{"": 1, "ms-1": 1, "m/s": 1}[plain]
	default:
		if kelvin, known := temperatureUnits(units); kelvin || units == "" {
			factor, s.offset = 1, s.offset-physics.ZeroCelsiusK
		} else if known {
			factor = 1
		}
	}
	if factor == 0 {
		return s, fmt.Errorf("%s is in %q, which cannot be turned into %s", c.variable.Name, units, q.Traits().Units)
	}
	s.scale, s.offset = s.scale*factor, s.offset*factor
	return s, nil
}

// versionsReader merges the `expver` dimension of old ERA5 files: final data first, then preliminary.
type versionsReader struct {
	scaledReader
	other []float32
}

func (r *versionsReader) read(w grid.Window, dst []float32) (uniform bool, err error) {
	dim := slices.Index(r.cube.dims, "expver")
	if dim < 0 {
		return r.scaledReader.read(w, dst)
	}
	buffer.Fill(dst, nan32)
	r.other = buffer.Sized(r.other, len(dst))
	for version := range r.cube.variable.Shape[dim] {
		r.start[dim] = version
		if err := readWhole(&r.scaledReader, w, r.other); err != nil {
			return false, err
		}
		for i, v := range dst {
			if v != v {
				dst[i] = r.other[i]
			}
		}
	}
	return false, nil
}

// nodeRun is the nodes of an axis that lie around the domain.
type nodeRun struct {
	first, step float64
	source      []int // index in the file of each node; -1 in a gap
}

// nodesAround orders the nodes between two coordinates, and two more on each side, from low to high.
func nodesAround(a *axis, low, high float64) (nodeRun, error) {
	step, middle := math.Abs(a.step), (low+high)/2
	position := map[int]float64{}
	first, last := math.Inf(1), math.Inf(-1)
	for i, v := range a.values {
		if x := middle + a.distance(middle, v); math.Abs(x-middle) <= (high-low)/2+2*step {
			position[i], first, last = x, min(first, x), max(last, x)
		}
	}
	if len(position) == 0 {
		return nodeRun{}, nil
	}
	steps := math.Round((last - first) / step)
	if steps > 4*float64(len(a.values)) {
		return nodeRun{}, errUneven
	}
	if steps > 0 {
		step = (last - first) / steps
	}
	run := nodeRun{first: first, step: step, source: slices.Repeat([]int{-1}, int(steps)+1)}
	for i, x := range position {
		at := (x - first) / step
		if math.Abs(at-math.Round(at)) > 0.1 {
			return nodeRun{}, errUneven
		}
		node := &run.source[int(math.Round(at))]
		*node = max(*node, i) // a global grid may have both 0 and 360
	}
	return run, nil
}

var errUneven = errors.New("its coordinates are not evenly spaced")

func (r nodeRun) extent() (first, count int) {
	first = math.MaxInt
	for _, i := range r.source {
		if i >= 0 {
			first = min(first, i)
		}
	}
	return first, slices.Max(r.source) - first + 1
}

// readLattice reads the nodes of a weather field that lie around the domain. It returns nil if none do.
func readLattice(f field, reader windowReader, domain grid.Domain) (*decoded.Lattice, []float32, error) {
	geo := f.geometry.(*latLon)
	lat, err := nodesAround(&geo.lat, domain.Lat(domain.Rows-1), domain.Lat(0))
	if err != nil {
		return nil, nil, err
	}
	lon, err := nodesAround(&geo.lon, domain.Lon(0), domain.Lon(domain.Cols-1))
	if err != nil || lat.source == nil || lon.source == nil {
		return nil, nil, err
	}
	lattice := &decoded.Lattice{
		NorthDeg: lat.first + lat.step*float64(len(lat.source)-1), WestDeg: lon.first,
		LatStepDeg: lat.step, LonStepDeg: lon.step, Rows: len(lat.source), Cols: len(lon.source),
	}
	var w grid.Window
	w.Row, w.Rows = lat.extent()
	w.Col, w.Cols = lon.extent()
	if max(w.Cells(), lattice.Rows*lattice.Cols) > maxWindowPixels {
		return nil, nil, fmt.Errorf("%s has more than %d nodes around the domain", f.variable, maxWindowPixels)
	}
	stored := make([]float32, w.Cells())
	if err := readWhole(reader, w, stored); err != nil {
		return nil, nil, err
	}
	nodes := make([]float32, 0, lattice.Rows*lattice.Cols)
	for _, row := range slices.Backward(lat.source) {
		for _, col := range lon.source {
			if row < 0 || col < 0 {
				nodes = append(nodes, nan32)
			} else {
				nodes = append(nodes, stored[(row-w.Row)*w.Cols+col-w.Col])
			}
		}
	}
	return lattice, nodes, nil
}
