package main

import (
	"fmt"
	"log/slog"
	"math"
	"strconv"
	"strings"
	"time"

	"etd/internal/input/product"
	"etd/internal/science/cell"
	"etd/internal/tool/scene"
)

// sceneSurface and sceneWeather describe one overpass. Most of their flags take a number or a GeoTIFF.
type sceneSurface struct {
	Landsat      string    `arg:"" optional:"" help:"A Landsat 8 or 9 folder, or its MTL file. Without it, give --lst, --albedo, and --ndvi or --lai."`
	LST          string    `group:"Scene" name:"lst" placeholder:"FILE" help:"Land surface temperature, in kelvin or Celsius. Without Landsat it sets the outputs' grid."`
	NDVI         string    `group:"Scene" name:"ndvi" placeholder:"X|FILE" help:"NDVI."`
	LAI          string    `group:"Scene" name:"lai" placeholder:"X|FILE" help:"Leaf area index (default: from NDVI)."`
	Albedo       string    `group:"Scene" placeholder:"X|FILE" help:"Broadband albedo."`
	Mask         string    `group:"Scene" placeholder:"FILE" help:"Not zero where pixels are cloudy or unwanted."`
	Time         string    `group:"Scene" placeholder:"TIME" help:"Of the overpass, as in 2016-02-09T14:27Z (default: from the MTL file)."`
	Landcover    string    `group:"Scene" placeholder:"CLASS|FILE" help:"IGBP class, such as CRO, or a map of classes (default: low vegetation)."`
	Classes      string    `group:"Scene" name:"landcover-classes" placeholder:"LEGEND" help:"That map's legend: igbp, worldcover, copernicus or esri (default: told from the file)."`
	Elevation    string    `group:"Scene" placeholder:"M|FILE" help:"Height above the sea (default: 400)."`
	CanopyHeight string    `group:"Scene" placeholder:"M|FILE" help:"Height of the vegetation (default: typical of the land cover)."`
	ViewZenith   string    `group:"Scene" placeholder:"DEG|FILE" help:"Of the thermal sensor (default: 0)."`
	Atmosphere   []float64 `group:"Scene" placeholder:"T,UP,DOWN" help:"Transmittance and radiances for a Level-1 thermal band (default: from the humidity, or dry air's)."`
}

type sceneWeather struct {
	AirTemperature    string   `group:"Weather at the overpass" placeholder:"C|FILE" help:"Needed by tseb, sebs and pm_smi."`
	StationElevation  *float64 `group:"Weather at the overpass" placeholder:"M" help:"Where that one temperature was measured (default: the scene's median elevation)."`
	Humidity          string   `group:"Weather at the overpass" placeholder:"PERCENT|FILE" help:"Relative humidity (default: 40)."`
	Wind              string   `group:"Weather at the overpass" placeholder:"M/S|FILE" help:"Over short grass (default: 3)."`
	WindHeight        float64  `group:"Weather at the overpass" default:"10" help:"Of the wind, in metres."`
	Shortwave         string   `group:"Weather at the overpass" placeholder:"W/M2|FILE" help:"Downward (default: a clear sky's)."`
	Longwave          string   `group:"Weather at the overpass" placeholder:"W/M2|FILE" help:"Downward (default: a clear sky's)."`
	DailyShortwave    string   `group:"The day" placeholder:"W/M2|FILE" help:"24-hour mean of downward shortwave. Give this, --daily-net or -c."`
	DailyNet          string   `group:"The day" placeholder:"W/M2|FILE" help:"24-hour mean of net radiation (default: from the shortwave)."`
	DailyGround       string   `group:"The day" placeholder:"W/M2|FILE" help:"24-hour mean of the ground heat flux (default: 0)."`
	MinAirTemperature string   `group:"The day" placeholder:"C|FILE" help:"The night's minimum, for pm_smi (default: 10 below that at the overpass)."`
}

func sceneOptions(s *sceneSurface, w *sceneWeather, log *slog.Logger) (o scene.Options, err error) {
	o = scene.Options{Landsat: s.Landsat, WindHeightM: w.WindHeight, StationElevationM: math.NaN(), Given: map[scene.Quantity]string{
		scene.LST: s.LST, scene.NDVI: s.NDVI, scene.LAI: s.LAI, scene.Albedo: s.Albedo, scene.Mask: s.Mask,
		scene.LandCover: s.Landcover, scene.Elevation: s.Elevation, scene.CanopyHeight: s.CanopyHeight, scene.ViewZenith: s.ViewZenith,
		scene.AirTemperature: w.AirTemperature, scene.MinAirTemperature: w.MinAirTemperature, scene.Humidity: w.Humidity, scene.Wind: w.Wind,
		scene.Shortwave: w.Shortwave, scene.Longwave: w.Longwave,
		scene.DailyShortwave: w.DailyShortwave, scene.DailyNet: w.DailyNet, scene.DailyGround: w.DailyGround,
	}}
	isMap := strings.ContainsAny(s.Landcover, `./\`)
	if s.Landcover != "" && !isMap {
		class, err := cell.LandCover(s.Landcover)
		if err != nil {
			return o, usagef("--landcover: %w", err)
		}
		o.Given[scene.LandCover] = strconv.Itoa(int(class))
	}
	o.Legend, err = product.LegendOf(s.Classes)
	if err != nil {
		return o, usagef("--landcover-classes: %w", err)
	}
	if o.Legend != nil && o.Legend != product.IGBP && !isMap {
		return o, usagef("--landcover-classes goes with a map in --landcover; a single class is IGBP's")
	}
	if w.StationElevation != nil {
		o.StationElevationM = *w.StationElevation
		if !(o.StationElevationM >= -450 && o.StationElevationM <= 9000) || s.Elevation == "" {
			return o, usagef("--station-elevation must be within -450 to 9000 m, and goes with --elevation")
		}
	}
	if !(w.WindHeight >= 0.5 && w.WindHeight <= 200) {
		return o, usagef("--wind-height %g is outside 0.5 to 200 m", w.WindHeight)
	}
	o.Time, err = overpassTime(s.Time, log)
	if err != nil {
		return o, err
	}
	o.Atmosphere, err = sceneAtmosphere(s.Atmosphere)
	return o, err
}

// overpassTime reads ISO 8601, and takes a time without a zone for UTC.
func overpassTime(typed string, log *slog.Logger) (time.Time, error) {
	if typed == "" {
		return time.Time{}, nil
	}
	for _, clock := range []string{"15:04", "15:04:05"} {
		for _, zone := range []string{"", "Z07:00", "Z0700", "Z07"} {
			if t, err := time.Parse("2006-01-02T"+clock+zone, strings.Replace(strings.ToUpper(typed), " ", "T", 1)); err == nil {
				if zone == "" {
					log.Warn(fmt.Sprintf("--time %s names no zone, and is taken for UTC; if it is local time, add its offset, such as +02:00, and if not, Z", typed))
				}
				return t, nil
			}
		}
	}
	return time.Time{}, usagef("--time %q is not a date and time such as 2016-02-09T14:27Z", typed)
}

func sceneAtmosphere(v []float64) (*scene.Atmosphere, error) {
	if v == nil {
		return nil, nil
	}
	if len(v) != 3 || !(v[0] >= 0.2 && v[0] <= 1 && v[1] >= 0 && v[1] <= 10 && v[2] >= 0 && v[2] <= 10) {
		return nil, usagef("--atmosphere takes a transmittance (0.2 to 1), and the upwelling and downwelling radiances (0 to 10 W/m2/sr/um)")
	}
	return &scene.Atmosphere{Transmittance: v[0], Upwelling: v[1], Downwelling: v[2]}, nil
}

func checkETVariable(name string) error {
	if name != "et" && !strings.HasPrefix(name, "et_") || name == "et_spread" {
		return usagef("--variable %s is not an estimate of ET; give et, or a model's such as et_alexi", name)
	}
	return nil
}
