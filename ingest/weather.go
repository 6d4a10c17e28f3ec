package ingest

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"etd/internal/base/buffer"
	"etd/internal/base/calendar"
	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
	"etd/internal/science/physics"
)

var weatherQuantities = product.Quantities(func(t *product.Traits) bool { return t.Pace == product.Modelled })

const (
	era5StepDeg    = 0.25 // assumed of a file with a single node
	topLevelHPa    = 500  // the boundary layer ends below this, even over high plateaus
	weatherProduct = "weather"
)

// weatherFile reads the weather of one file. Its fields must be read one at a time.
type weatherFile struct {
	levelHPa int  // of a file that names none
	partial  bool // it is one of several that a GRIB file was split into
	ahead    *readAhead
}

// fields returns nothing if the file holds no weather.
func (w *weatherFile) fields(file *netcdf.File) (fields []field, err error) {
	for _, q := range weatherQuantities {
		c, err := firstCube(file, q.Traits().Variables)
		if err != nil {
			return nil, err
		}
		if c == nil {
			continue
		}
		more, err := w.cubeFields(c, q)
		if err != nil {
			return nil, err
		}
		fields = append(fields, more...)
	}
	// A file with nothing but one map of orography serves every day.
	if !w.partial && len(fields) == 1 && fields[0].Quantity == product.Orography {
		fields[0].Time = decoded.Timeless
	}
	return fields, nil
}

// stack is the maps of one variable on a grid of latitudes and longitudes.
type stack struct {
	cube       *cube
	sheets     []sheet
	geometry   geometry
	scaling    scaling
	issued     int64
	ahead      *readAhead
	lastOfDate map[calendar.Date]sheet
}

// stackOf has no sheets if the variable has none at the levels that the quantity is read at.
func (w *weatherFile) stackOf(c *cube, q product.Quantity) (m stack, err error) {
	sheets, err := c.sheets()
	if err != nil {
		return m, err
	}
	for i := range sheets {
		sheets[i].levelHPa = max(sheets[i].levelHPa, w.levelHPa)
		if q != product.AirAloft && q != product.Orography {
			sheets[i].levelHPa = 0 // a lone level in the file belongs to another variable
		}
	}
	sheets = slices.DeleteFunc(sheets, func(s sheet) bool {
		if q == product.AirAloft {
			return s.levelHPa < topLevelHPa
		}
		return s.levelHPa != 0 // geopotential aloft has the name of orography
	})
	if len(sheets) == 0 {
		return m, nil
	}
	geo, err := c.geometry(era5StepDeg)
	if err != nil {
		return m, fmt.Errorf("%s cannot be placed: %w", c.variable.Name, err)
	}
	if _, ok := geo.(*latLon); !ok {
		return m, fmt.Errorf("%s is not on a grid of latitudes and longitudes", c.variable.Name)
	}
	m = stack{cube: c, sheets: sheets, geometry: geo, ahead: w.ahead, lastOfDate: map[calendar.Date]sheet{}}
	m.issued = weatherIssued(sheets[0].time, sheets[len(sheets)-1].time).Unix()
	if global, _ := c.file.Attributes(); global.Text("edition") == "preliminary" {
		m.issued-- // etd's own downloads say so, and the final file of the same days then wins whenever it came
	}
	slices.SortStableFunc(sheets, func(a, b sheet) int { return a.levelHPa - b.levelHPa }) // as they are read ahead
	for _, s := range sheets {
		m.lastOfDate[calendar.Of(s.time)] = s
	}
	if q == product.Orography {
		return m, nil
	}
	return m, m.checkHistory()
}

func (m *stack) reader(s sheet) func() windowReader {
	return func() windowReader {
		return &versionsReader{sheet: m.ahead.read(m.cube, s, m.lastOfDate[calendar.Of(s.time)]), scaling: m.scaling}
	}
}

// shortestStep is 0 for a single time.
func (m stack) shortestStep() (shortest time.Duration) {
	for i := 1; i < len(m.sheets); i++ {
		if step := m.sheets[i].time.Sub(m.sheets[i-1].time).Abs(); step > 0 && (shortest == 0 || step < shortest) {
			shortest = step
		}
	}
	return shortest
}

// The weather models.
const (
	era5          = product.ERA5
	era5Land      = "ERA5-Land"
	ecmwfForecast = product.ECMWFForecast
	gfsForecast   = "GFS forecast"
	otherForecast = "another model's forecast"
)

// model tells the model from what a NetCDF file keeps of it. The Climate Data Store's files name no run.
func (m stack) model() string {
	global, _ := m.cube.file.Attributes()
	switch {
	case strings.Contains(m.cube.variable.Name, "_"), global.Text("GRIB_centre") == "kwbc": // wgrib2 names the level too
		return gfsForecast
	case isERA5LandGrid(m.geometry):
		return era5Land
	case slices.ContainsFunc(m.sheets, func(s sheet) bool { return s.lead > 0 }):
		return ecmwfForecast
	}
	return era5
}

// unlikeERA5Land tells a forecast on ERA5-Land's grid from ERA5-Land, whose hours are steps 1 to 24 from midnight.
func unlikeERA5Land(s sheet) bool {
	run := s.time.Add(-s.lead)
	return s.lead > fullDay || s.lead > 0 && !run.Equal(run.Truncate(fullDay))
}

func (w *weatherFile) cubeFields(c *cube, q product.Quantity) (fields []field, err error) {
	m, err := w.stackOf(c, q)
	if len(m.sheets) == 0 || err != nil {
		return nil, err
	}
	m.scaling, err = weatherScaling(c, q)
	if err != nil {
		return nil, err
	}
	if err := m.checkInstants(); err != nil && q != product.Orography {
		return nil, err
	}
	if err := m.checkPace(q); err != nil && !w.partial {
		return nil, err
	}
	if err := m.checkWrapping(q); err != nil {
		return nil, err
	}
	name, footprint, origin := c.variable.Name, m.geometry.String(), m.model()
	reanalysis := origin == era5Land && !slices.ContainsFunc(m.sheets, unlikeERA5Land)
	for _, s := range m.sheets {
		if reanalysis {
			s.lead = 0
		}
		layer := decoded.Layer{
			Stamp:     decoded.Stamp{Quantity: q, Time: s.time.Unix()},
			Footprint: footprint, LevelHPa: s.levelHPa, LeadSeconds: int64(s.lead.Seconds()), Issued: m.issued, Origin: origin,
		}
		switch {
		case plausibleTime(s.time):
		case q == product.Orography && len(m.sheets) == 1 && !w.partial:
			layer.Time = decoded.Timeless
		case s.time.IsZero():
			return nil, fmt.Errorf("%s has no time", name)
		default:
			return nil, fmt.Errorf("%s is dated %d, outside the satellite era", name, s.time.Year())
		}
		fields = append(fields, field{Layer: layer, product: weatherProduct, variable: name, geometry: m.geometry, newReader: m.reader(s)})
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
func weatherScaling(c *cube, q product.Quantity) (scaling, error) {
	s, _, err := scalingOf(c)
	if err != nil {
		return s, err
	}
	units := c.attributes.Text("units")
	factor := q.Traits().Factors[plainUnits(units)]
	if q.Traits().Units == "degC" {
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

func plainUnits(units string) string {
	return strings.ToLower(strings.NewReplacer(" ", "", "*", "", "^", "", ".", "").Replace(units))
}

// versionsReader merges the `expver` dimension of old ERA5 files: final data first, then preliminary.
type versionsReader struct {
	sheet   *sheetReader
	scaling scaling
	other   []float32
}

func (r *versionsReader) close() { r.sheet.close() }

func (r *versionsReader) read(w grid.Window, dst []float32) (uniform bool, err error) {
	scaled, dim := scaledReader{r.sheet, r.scaling}, slices.Index(r.sheet.cube.dims, "expver")
	if dim < 0 {
		return scaled.read(w, dst)
	}
	buffer.Fill(dst, nan32)
	r.other = buffer.Sized(r.other, len(dst))
	for version := range r.sheet.cube.variable.Shape[dim] {
		r.sheet.start[dim] = version
		if err := readWhole(&scaled, w, r.other); err != nil {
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
