package weather

import (
	"fmt"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/input/fetch/crop"
	"etd/internal/input/fetch/source"
)

// field is a quantity under each provider's name for it.
type field struct {
	name, units        string // in the files that land, and in those of the Climate Data Store
	grib               string
	ncarFile, ncarName string
	cds                string
}

var (
	airFields = []field{
		{"t2m", "K", "2t", "128_167_2t", "VAR_2T", "2m_temperature"},
		{"d2m", "K", "2d", "128_168_2d", "VAR_2D", "2m_dewpoint_temperature"},
		{"u10", "m s-1", "10u", "128_165_10u", "VAR_10U", "10m_u_component_of_wind"},
		{"v10", "m s-1", "10v", "128_166_10v", "VAR_10V", "10m_v_component_of_wind"},
		{"sp", "Pa", "sp", "128_134_sp", "SP", "surface_pressure"},
	}
	// ground is written for every time, so that each file can be cleared away alone, and ranks as its air does.
	ground = field{"z", "m2 s-2", "z", "128_129_z", "Z", "geopotential"}
)

// variables puts a reader to each field.
func variables(fields []field, read func(field) ([]float32, error)) (all []crop.Variable) {
	for _, f := range fields {
		all = append(all, crop.Variable{Name: f.name, Units: f.units, Read: func() ([]float32, error) { return read(f) }})
	}
	return all
}

// area is what every source is cropped to.
type area struct {
	box    crop.Box
	folder string
}

func (area) Role() source.Role { return source.Weather }

const (
	fullDay    = 24 * time.Hour
	era5Credit = "ERA5 (Hersbach et al. 2020), CC BY 4.0. Contains modified Copernicus Climate Change Service information"
	// ncarWait is by when NCAR surely has a day. Nothing else is asked for one that is older.
	ncarWait = 180 * fullDay
)

var era5FirstDay = calendar.New(1940, time.January, 1)

// block is the days of one month that go in one file of ERA5.
type block struct{ first, last calendar.Date }

// blockOf trades requests against days that nobody asked for, and keeps a large domain's answers small.
func (a area) blockOf(day calendar.Date) block {
	const mostDays, mostValues = 8, 4 << 20
	days := calendar.Date(min(max(mostValues/(24*a.box.Nodes()), 1), mostDays))
	month := monthOf(day)
	first := day - (day-month.first)%days
	return block{first, min(first+days-1, month.last)}
}

func monthOf(day calendar.Date) block {
	year, month, _ := day.Time().Date()
	return block{calendar.New(year, month, 1), calendar.New(year, month+1, 0)}
}

func (b block) end() time.Time { return (b.last + 1).Time() }

func (b block) hours() (times []time.Time) {
	for t := b.first.Time(); t.Before(b.end()); t = t.Add(time.Hour) {
		times = append(times, t)
	}
	return times
}

func (a area) era5Path(product string, b block) string {
	return fmt.Sprintf("%s/%s/%d/era5_%s_%s.nc", product, a.folder, b.first.Year(), b.first.Compact(), b.last.Compact())
}

func (a area) stack(title, credit string, times []time.Time, variables []crop.Variable) crop.Stack {
	s := crop.Stack{Title: title, Credit: credit, Times: times, Variables: variables}
	s.LatsDeg, s.LonsDeg = a.box.Axes()
	return s
}
