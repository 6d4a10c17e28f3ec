package ingest

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
)

// cube is a NetCDF or HDF5 variable seen as a stack of maps, whatever the order of its dimensions.
type cube struct {
	file           *netcdf.File
	variable       *netcdf.Variable
	group          string // that holds it and its coordinates
	attributes     netcdf.Attributes
	dims           []string
	rowDim, colDim int
}

// sheet is one map of a cube.
type sheet struct {
	start    []int
	time     time.Time // zero if the file gives none
	lead     time.Duration
	levelHPa int
}

const (
	maxSheets      = 1 << 20 // a century of hours
	maxCoordinates = 1 << 21 // once round the Earth at 20 m
)

var (
	rowNames   = []string{"lat", "latitude", "y", "ydim", "rlat", "nl", "line"}
	colNames   = []string{"lon", "longitude", "x", "xdim", "rlon", "nc", "column"}
	timeNames  = []string{"valid_time", "time", "Time", "t"}
	levelNames = []string{"level", "pressure_level", "isobaricInhPa", "plev", "isobaric", "lev"}
)

// openCube returns nil if the file has no such variable, or it is not a grid of numbers.
func openCube(file *netcdf.File, name string) (*cube, error) {
	v, err := file.Variable(name)
	if v == nil || err != nil || len(v.Shape) < 2 || v.Type == netcdf.Other {
		return nil, err
	}
	c := &cube{file: file, variable: v, group: path.Dir(name), rowDim: len(v.Shape) - 2, colDim: len(v.Shape) - 1}
	c.attributes, err = v.Attributes()
	if err != nil {
		return nil, err
	}
	c.dims, err = v.Dimensions()
	if err != nil {
		return nil, err
	}
	if row, col := c.dimension(rowNames), c.dimension(colNames); row >= 0 && col >= 0 {
		c.rowDim, c.colDim = row, col
	}
	return c, nil
}

// firstCube opens the first of the named variables that the file has.
func firstCube(file *netcdf.File, names []string) (*cube, error) {
	for _, name := range names {
		if c, err := openCube(file, name); c != nil || err != nil {
			return c, err
		}
	}
	return nil, nil
}

func (c *cube) dimension(names []string) int {
	return slices.IndexFunc(c.dims, func(dim string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, dim) })
	})
}

func (c *cube) size() (rows, cols int) { return c.variable.Shape[c.rowDim], c.variable.Shape[c.colDim] }

// coordinate is a small variable that labels a cube.
type coordinate struct {
	values     []float64
	attributes netcdf.Attributes
	strides    []int // by dimension of the cube
}

func (k *coordinate) index(start []int) (i int) {
	for dim, stride := range k.strides {
		i += start[dim] * stride
	}
	return i
}

// coordinate reads the first of the named variables that fits the cube. One whose dimension has no
// name, as in plain HDF5, is taken to run along the dimension given.
func (c *cube) coordinate(along int, names ...string) (*coordinate, error) {
next:
	for _, name := range names {
		if name == "" {
			continue
		}
		v, err := c.file.Variable(path.Join(c.group, name))
		if err != nil {
			return nil, err
		}
		if v == nil || v.Type == netcdf.Other || exceeds(v.Shape, maxCoordinates) {
			continue
		}
		dims, err := v.Dimensions()
		if err != nil {
			return nil, err
		}
		k := &coordinate{strides: make([]int, len(c.dims))}
		for i, stride := len(v.Shape)-1, 1; i >= 0; i, stride = i-1, stride*v.Shape[i] {
			dim := slices.Index(c.dims, cmp.Or(dims[i], name))
			if dim < 0 && len(v.Shape) == 1 && along >= 0 && c.dims[along] == "" {
				dim = along
			}
			if dim >= 0 && c.variable.Shape[dim] == v.Shape[i] {
				k.strides[dim] = stride
			} else if v.Shape[i] != 1 {
				continue next
			}
		}
		k.attributes, err = v.Attributes()
		if err != nil {
			return nil, err
		}
		k.values, err = v.ReadAll()
		return k, err
	}
	return nil, nil
}

// exceeds reports whether an array of the shape has more than limit values.
func exceeds(shape []int, limit int) bool {
	count := 1.0
	for _, length := range shape {
		count *= float64(length)
	}
	return count > float64(limit)
}

var timeUnits = regexp.MustCompile(`(?i) (since|as) `) // "day as %Y%m%d.%f" is CDO's

// times reads a time coordinate. It returns nils if there is none.
func (c *cube) times(names ...string) (*coordinate, []time.Time, error) {
	k, err := c.coordinate(0, names...)
	if k == nil || err != nil || !timeUnits.MatchString(k.attributes.Text("units")) {
		return nil, nil, err
	}
	calendar := k.attributes.Text("calendar")
	if strings.EqualFold(calendar, "julian") {
		calendar = "" // NASA's subsetting service says so of ordinary dates
	}
	times, err := netcdf.DecodeTimes(k.attributes.Text("units"), calendar, k.values)
	return k, times, err
}

// sheets lists the maps. The versions of old ERA5 files, of which each time has one, are left to the reader.
func (c *cube) sheets() ([]sheet, error) {
	shape, count := slices.Clone(c.variable.Shape), 1
	shape[c.rowDim], shape[c.colDim] = 1, 1
	if exceeds(shape, maxSheets) {
		return nil, fmt.Errorf("%s holds more than %d maps; split the file", c.variable.Name, maxSheets)
	}
	valid, validTimes, err := c.times(timeNames...)
	if err != nil {
		return nil, err
	}
	run, runTimes, err := c.times("forecast_reference_time", "reftime", "time")
	if err != nil {
		return nil, err
	}
	level, perHPa, err := c.levels()
	if err != nil {
		return nil, err
	}
	for dim, length := range shape {
		switch labelled := valid != nil && valid.strides[dim] != 0 || level != nil && level.strides[dim] != 0; {
		case c.dims[dim] == "expver":
			shape[dim] = 1
		case length > 1 && !labelled:
			return nil, fmt.Errorf("%s has %d entries along %q, which is neither time nor pressure; select one", c.variable.Name, length, c.dims[dim])
		}
		count *= shape[dim]
	}
	sheets := make([]sheet, count)
	for i := range sheets {
		s := sheet{start: make([]int, len(shape))}
		for dim, rest := len(shape)-1, i; dim >= 0; dim, rest = dim-1, rest/shape[dim] {
			s.start[dim] = rest % shape[dim]
		}
		if valid != nil {
			s.time = validTimes[valid.index(s.start)].Round(time.Minute)
		}
		if valid != nil && run != nil {
			s.lead = max(0, s.time.Sub(runTimes[run.index(s.start)]).Round(time.Minute))
		}
		if level != nil {
			s.levelHPa = int(math.Round(level.values[level.index(s.start)] / perHPa))
		}
		sheets[i] = s
	}
	return sheets, nil
}

// levels reads the pressure coordinate, if there is one.
func (c *cube) levels() (level *coordinate, perHPa float64, err error) {
	names := levelNames // a single level may have no dimension
	if dim := c.dimension(levelNames); dim >= 0 {
		names = c.dims[dim : dim+1]
	}
	level, err = c.coordinate(-1, names...)
	if level == nil {
		return nil, 0, err
	}
	switch strings.ToLower(level.attributes.Text("units")) {
	case "pa":
		return level, 100, nil
	case "hpa", "millibars", "millibar", "mbar", "mb":
		return level, 1, nil
	}
	return nil, 0, err
}

var overTime = regexp.MustCompile(`time: *(mean|max|min|sum|median)[a-z]*`)

// instantaneous refuses a statistic over time, which would pass for the value at one instant.
// NCO calls a plain stack a mean too, so one is refused only if its times have bounds.
func (c *cube) instantaneous(sheets int) error {
	method := overTime.FindString(c.attributes.Text("cell_methods"))
	if method == "" {
		return nil
	}
	times, _, err := c.times(timeNames...)
	if err != nil || (sheets > 1 && times != nil && times.attributes.Text("bounds") == "") {
		return err
	}
	return fmt.Errorf("%s is a statistic (%s); etd needs the values at each time", c.variable.Name, method)
}

// number is the first of the named attributes that is there, or else fallback.
func number(a netcdf.Attributes, fallback float64, names ...string) float64 {
	for _, name := range names {
		if v, ok := a.Number(name); ok {
			return v
		}
	}
	return fallback
}

// sheetReader reads windows of one sheet as they are stored.
type sheetReader struct {
	cube         *cube
	reader       *netcdf.Reader
	slab         func(start, count []int, dst []float32) (uniform bool, err error)
	start, count []int
	transposed   []float32
}

func (c *cube) read(s sheet) *sheetReader {
	reader := c.variable.NewReader()
	return &sheetReader{cube: c, reader: reader, slab: reader.Read, start: slices.Clone(s.start), count: slices.Repeat([]int{1}, len(s.start))}
}

func (r *sheetReader) place(w grid.Window) {
	c := r.cube
	r.start[c.rowDim], r.start[c.colDim], r.count[c.rowDim], r.count[c.colDim] = w.Row, w.Col, w.Rows, w.Cols
}

func (r *sheetReader) read(w grid.Window, dst []float32) (uniform bool, err error) {
	c := r.cube
	r.place(w)
	uniform, err = r.slab(r.start, r.count, dst)
	if uniform || err != nil || c.rowDim < c.colDim {
		return uniform, err
	}
	r.transposed = append(r.transposed[:0], dst...)
	for row := range w.Rows {
		for col := range w.Cols {
			dst[row*w.Cols+col] = r.transposed[col*w.Rows+row]
		}
	}
	return false, nil
}

func (r *sheetReader) close() { r.reader.Close() }
