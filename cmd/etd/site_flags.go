package main

import (
	"fmt"
	"math"
	"strings"
	"time"

	"etd/internal/science/cell"
	"etd/internal/tool/site"
	"etd/internal/tool/table"
)

// siteFlags describe a table and its site, for `etd site` and `etd sensitivity`.
type siteFlags struct {
	Table string `arg:"" help:"Half-hourly or hourly record: CSV or .xlsx, plain, gzipped or zipped."`

	Lat               float64  `group:"Site" required:"" placeholder:"DEG" help:"Latitude; north is positive."`
	Lon               float64  `group:"Site" required:"" placeholder:"DEG" help:"Longitude; east is positive."`
	UTCOffset         float64  `group:"Site" required:"" name:"utc-offset" placeholder:"HOURS" help:"How far the table's clock is ahead of UTC, without daylight saving."`
	Elevation         *float64 `group:"Site" placeholder:"M" help:"Height above the sea."`
	Landcover         string   `group:"Site" placeholder:"CLASS" help:"IGBP class, such as GRA, SAV or CRO."`
	CanopyHeight      *float64 `group:"Site" placeholder:"M" help:"Height of the vegetation (default: typical of the land cover)."`
	MeasurementHeight *float64 `group:"Site" placeholder:"M" help:"Height of the wind and air sensors above the ground."`
	LAI               *float64 `group:"Site" name:"lai" placeholder:"M2/M2" help:"Constant leaf area index, in place of the table's vegetation."`
	NDVI              *float64 `group:"Site" name:"ndvi" placeholder:"X" help:"Constant NDVI, in place of the table's vegetation."`
	Albedo            *float64 `group:"Site" placeholder:"X" help:"Constant albedo, in place of the table's."`
	Emissivity        float64  `group:"Site" default:"0.98" help:"Broadband emissivity of the surface."`

	Column           map[string]string `group:"Table" placeholder:"NAME=HEADING" help:"The column that holds a quantity or a time, as in TA=AirTemp or TIMESTAMP=When."`
	Unit             map[string]string `group:"Table" mapsep:"," placeholder:"NAME=UNIT" help:"The unit of a quantity, as in PA=hPa."`
	Counter          []string          `group:"Table" placeholder:"NAME" help:"A quantity that is a running total, as in P; or none."`
	Stamp            string            `group:"Table" enum:",start,middle,end" default:"" placeholder:"POINT" help:"Whether a lone time column gives the start, middle or end of its interval."`
	DateOrder        string            `group:"Table" enum:",dmy,mdy,ymd" default:"" placeholder:"ORDER" help:"dmy, mdy or ymd, where the dates do not show it."`
	Decimal          string            `group:"Table" enum:",point,comma" default:"" placeholder:"MARK" help:"point or comma, where the numbers do not show it."`
	CloudScreen      string            `group:"Table" enum:"auto,on,off" default:"auto" help:"Keep LST under cloud from the thermal models: on, off, or auto (unless it is screened already)."`
	EstimateLongwave bool              `group:"Table" help:"Accept a table without LW_IN, and estimate it from the air and the sunshine."`

	Set map[string]string `group:"Models" placeholder:"MODEL.NAME=VALUE" help:"A model's parameter, as in tseb.alpha=1.1."`
}

// withRecord loads the table for work, and logs what was assumed or dropped, whether or not all goes well.
func (f *siteFlags) withRecord(a *app, work func(*site.Record) error) error {
	setup, err := f.setup()
	if err != nil {
		return usageError{err}
	}
	options := table.Options{
		UTCOffset: time.Duration(math.Round(f.UTCOffset*60)) * time.Minute,
		Stamp:     f.Stamp, DateOrder: f.DateOrder, Decimal: f.Decimal, Columns: f.Column, Units: f.Unit, Counters: f.Counter,
	}
	if err := options.Check(); err != nil {
		return usageError{err}
	}
	t, err := table.Read(f.Table, options)
	if err != nil {
		return err
	}
	defer func() {
		for _, warning := range t.Warnings {
			a.log.Warn(warning)
		}
	}()
	record, err := site.Load(t, setup)
	if err != nil {
		return err
	}
	return work(record)
}

func (f *siteFlags) setup() (setup site.Setup, err error) {
	for _, limit := range []struct {
		flag      string
		value     *float64
		low, high float64
	}{
		{"lat", &f.Lat, -90, 90}, {"lon", &f.Lon, -180, 180}, {"utc-offset", &f.UTCOffset, -12, 14},
		{"elevation", f.Elevation, -450, 7000}, {"canopy-height", f.CanopyHeight, 0, 120}, {"measurement-height", f.MeasurementHeight, 0.2, 400},
		{"lai", f.LAI, 0, 12}, {"ndvi", f.NDVI, -1, 1}, {"albedo", f.Albedo, 0.02, 0.95}, {"emissivity", &f.Emissivity, 0.8, 1},
	} {
		if v := limit.value; v != nil && !(*v >= limit.low && *v <= limit.high) {
			return setup, fmt.Errorf("--%s must be %g to %g, not %g", limit.flag, limit.low, limit.high, *v)
		}
	}
	setup = site.Setup{
		LatDeg: f.Lat, LonDeg: f.Lon, UTCOffsetHours: f.UTCOffset, ElevationM: orNaN(f.Elevation),
		CanopyHeightM: orNaN(f.CanopyHeight), MeasurementHeightM: orNaN(f.MeasurementHeight), Emissivity: f.Emissivity,
		LAI: orNaN(f.LAI), NDVI: orNaN(f.NDVI), Albedo: orNaN(f.Albedo), CloudScreen: f.CloudScreen, EstimateLongwave: f.EstimateLongwave,
	}
	if f.Landcover != "" {
		setup.LandCover, err = cell.LandCover(f.Landcover)
		if err != nil {
			return setup, fmt.Errorf("--landcover: %w", err)
		}
	}
	return setup, nil
}

// parameters gives --set as the settings file would.
func (f *siteFlags) parameters() (map[string]map[string]any, error) {
	parameters := map[string]map[string]any{}
	for key, text := range f.Set {
		model, name, found := strings.Cut(strings.ToLower(key), ".")
		if !found {
			return nil, fmt.Errorf("--set %s=%s names no model; write it as in tseb.alpha=1.1", key, text)
		}
		if parameters[model] == nil {
			parameters[model] = map[string]any{}
		}
		parameters[model][name] = text
	}
	return parameters, nil
}

func orNaN(flag *float64) float64 {
	if flag == nil {
		return math.NaN()
	}
	return *flag
}
