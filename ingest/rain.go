package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/format/geotiff"
	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
)

// Where sources overlap, the one first in this list is used. Satellite rain, which gauges correct, goes
// before a model's, and a reanalysis before a forecast.
var rainRanks = []string{
	product.CHIRPS, product.CHIRPSPreliminary, "CHIRPS 2", "CHIRPS 2 preliminary", "TAMSAT",
	"IMERG final", "IMERG late", "IMERG early", otherRain, era5Land, era5, ecmwfForecast, gfsForecast, otherForecast,
}

const (
	otherRain = "daily rain"
	fullDay   = 24 * time.Hour
)

// rainSource says how a file's numbers are to be read.
type rainSource struct {
	origin string
	perMM  float64 // mm in one of the file's units
	// period gives the span of time that a sheet's amount fell in.
	period func(sheet) (from, to time.Time)
}

func (s rainSource) field(sh sheet, variable string, geo geometry, footprint string, newReader func() windowReader) (field, error) {
	from, to := s.period(sh)
	if !plausibleTime(to) {
		return field{}, fmt.Errorf("%s has no plausible time", variable)
	}
	layer := decoded.Layer{
		Stamp: decoded.Stamp{Quantity: product.Rain, Time: to.Unix()}, PeriodSeconds: int64(to.Sub(from).Seconds()),
		Origin: s.origin, Rank: slices.Index(rainRanks, s.origin), Footprint: footprint, LeadSeconds: int64(sh.lead.Seconds()),
	}
	return field{
		Layer: layer, product: s.origin, variable: variable, geometry: geo,
		newReader: func() windowReader { return rainReader{newReader(), float32(s.perMM)} },
	}, nil
}

// rainReader gives mm. Products mark a missing amount with a negative one, and do not always declare it.
type rainReader struct {
	windowReader
	perMM float32
}

func (r rainReader) read(w grid.Window, dst []float32) (uniform bool, err error) {
	const packingErrorMM = 0.05
	uniform, err = r.windowReader.read(w, dst)
	if uniform {
		dst = dst[:1]
	}
	for i, v := range dst {
		dst[i] = max(0, v*r.perMM)
		if v*r.perMM < -packingErrorMM {
			dst[i] = nan32
		}
	}
	return uniform, err
}

// startingAt is the period of a product whose time marks the start, less an offset.
func startingAt(offset, length time.Duration) func(sheet) (from, to time.Time) {
	return func(s sheet) (from, to time.Time) {
		from = s.time.Truncate(length).Add(offset)
		return from, from.Add(length)
	}
}

// rainFile is a NetCDF or HDF5 file that may hold rain.
type rainFile struct {
	*weatherFile
	base   string
	global netcdf.Attributes
	// stated is set for a message of GRIB, which says what its period is.
	stated *rainSource
}

// fields returns nothing if the file holds no rain.
func (f rainFile) fields(file *netcdf.File) ([]field, error) {
	c, err := firstCube(file, product.Rain.Traits().Variables)
	if c == nil {
		return nil, err
	}
	m, err := f.stackOf(c, product.Rain)
	if len(m.sheets) == 0 || err != nil {
		return nil, err
	}
	m.scaling, _, err = scalingOf(c)
	if err != nil {
		return nil, err
	}
	source, err := f.source(m)
	if err != nil {
		return nil, fmt.Errorf("%s %w", c.variable.Name, err)
	}
	fields, footprint := make([]field, len(m.sheets)), m.geometry.String()
	for i, s := range m.sheets {
		fields[i], err = source.field(s, c.variable.Name, m.geometry, footprint, m.reader(s))
		if err != nil {
			return nil, err
		}
		fields[i].Issued = m.issued
	}
	return fields, nil
}

var (
	imergRun      = regexp.MustCompile(`3B-(?:HHR|DAY)(-[EL])?\b`)
	imergMonthly  = regexp.MustCompile(`3B-MO\b|3IMERGM\b`)
	chirpsVersion = regexp.MustCompile(`(?i)(?:chirps[-_ ]?v|version )(\d)`)
)

func (f rainFile) source(m stack) (rainSource, error) {
	units := plainUnits(cmp.Or(m.cube.attributes.Text("units"), m.cube.attributes.Text("Units")))
	about := strings.Join([]string{f.base, f.global.Text("title"), f.global.Text("FileHeader"), f.global.Text("version")}, " ")
	name, step := strings.ToLower(m.cube.variable.Name), m.shortestStep()
	_, namedForDay := calendar.InName(f.base)
	isDaily := step == fullDay && units == "mm" || step == 0 && namedForDay && units == "mm" ||
		(step == 0 || step == fullDay) && slices.Contains([]string{"mm/day", "mm/d", "mmday-1", "mmd-1"}, units)
	switch {
	case name == "tp" || name == "var228":
		perMM := map[string]float64{"": 1000, "m": 1000, "mm": 1, "kgm-2": 1, "kg/m2": 1}[units]
		if perMM == 0 {
			return rainSource{}, fmt.Errorf("is in %q, which is no depth of water", units)
		}
		if f.stated != nil {
			return rainSource{f.stated.origin, perMM, f.stated.period}, nil
		}
		return modelledRain(m, perMM)
	case imergMonthly.MatchString(about), step > fullDay:
	case strings.Contains(about, "IMERG") || strings.HasSuffix(name, "precipitationcal"):
		origin := "IMERG final"
		if run := imergRun.FindStringSubmatch(about); run != nil && run[1] != "" {
			origin = map[string]string{"-E": "IMERG early", "-L": "IMERG late"}[run[1]]
		}
		const halfHour = 30 * time.Minute
		if isDaily {
			return rainSource{origin, 1, startingAt(0, fullDay)}, nil
		}
		if (units == "mm/hr" || units == "mm/h") && (step == 0 || step == halfHour) {
			return rainSource{origin, halfHour.Hours(), startingAt(0, halfHour)}, nil
		}
	case isDaily && strings.HasPrefix(name, "rfe"):
		return rainSource{"TAMSAT", 1, startingAt(6*time.Hour, fullDay)}, nil
	case isDaily && strings.Contains(strings.ToUpper(about), "CHIRPS"):
		return rainSource{chirpsOrigin(about), 1, startingAt(0, fullDay)}, nil
	case isDaily:
		return rainSource{otherRain, 1, startingAt(0, fullDay)}, nil
	}
	return rainSource{}, fmt.Errorf("is rain in %q, but not that of single days or of IMERG's half hours; etd cannot use pentads, dekads or months", units)
}

func chirpsOrigin(about string) string {
	origin := "CHIRPS 2"
	if version := chirpsVersion.FindStringSubmatch(about); version != nil && version[1] >= "3" {
		origin = product.CHIRPS
	}
	if strings.Contains(strings.ToLower(about), "prelim") {
		origin += " preliminary"
	}
	return origin
}

// chirpsFields reads one of CHIRPS's daily GeoTIFFs, which say nothing of themselves but by their names.
func chirpsFields(raster *geotiff.File, base string) ([]field, error) {
	date, named := calendar.InName(base)
	if !named || len(raster.Bands) != 1 {
		return nil, errors.New("CHIRPS is read a day to a file, with the date in its name; etd cannot use pentads, dekads or months")
	}
	geo, err := mapGrid{raster.Grid}.latLon()
	if err != nil {
		return nil, err
	}
	source := rainSource{chirpsOrigin(base), 1, startingAt(0, fullDay)}
	f, err := source.field(sheet{time: date.Time()}, "precip", geo, geo.String(), func() windowReader { return rasterReader{raster: raster, scale: 1} })
	return []field{f}, err
}
