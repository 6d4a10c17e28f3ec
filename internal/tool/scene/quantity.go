package scene

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"etd/internal/base/stats"
	"etd/internal/format/geotiff"
	"etd/internal/geo/grid"
	"etd/internal/science/physics"
)

// Quantity is an input that is given as a number or as the path of a GeoTIFF.
type Quantity int

// The quantities. Temperatures may be given in Celsius or kelvin, and are held in Celsius.
const (
	LST Quantity = iota
	NDVI
	LAI
	Albedo
	Mask
	LandCover
	Elevation
	CanopyHeight
	ViewZenith
	AirTemperature
	MinAirTemperature
	Humidity
	Wind
	Shortwave
	Longwave
	DailyShortwave
	DailyNet
	DailyGround
	quantityCount
)

// measure says what values of a quantity are possible. Others count as missing.
type measure struct {
	flag, units string
	low, high   float64
	classes     bool
}

const celsius = "°C"

var measures = [quantityCount]measure{
	LST:               {"--lst", celsius, -60, 90, false},
	NDVI:              {"--ndvi", "", -1, 1, false},
	LAI:               {"--lai", "m²/m²", 0, 12, false},
	Albedo:            {"--albedo", "", 0, 1, false},
	Mask:              {"--mask", "", math.Inf(-1), math.Inf(1), true},
	LandCover:         {"--landcover", "(IGBP class)", 1, 17, true},
	Elevation:         {"--elevation", "m", -450, 9000, false},
	CanopyHeight:      {"--canopy-height", "m", 0, 100, false},
	ViewZenith:        {"--view-zenith", "degrees", 0, 80, false},
	AirTemperature:    {"--air-temperature", celsius, -40, 58, false},
	MinAirTemperature: {"--min-air-temperature", celsius, -60, 45, false},
	Humidity:          {"--humidity", "%", 1.01, 100, false}, // so that a fraction is refused
	Wind:              {"--wind", "m/s", 0, 40, false},
	Shortwave:         {"--shortwave", "W/m²", 50, 1400, false},
	Longwave:          {"--longwave", "W/m²", 100, 600, false},
	DailyShortwave:    {"--daily-shortwave", "W/m² (a 24-hour mean; 1 MJ/m²/day is 11.57)", 40, 500, false},
	DailyNet:          {"--daily-net", "W/m² (a 24-hour mean)", -100, 350, false},
	DailyGround:       {"--daily-ground", "W/m² (a 24-hour mean)", -60, 100, false},
}

var dailyET = measure{"", "mm/day", -1, 20, false}

func (m measure) holds(v float64) bool { return v >= m.low && v <= m.high }

// offset brings a value to the units in which it is held.
func (m measure) offset(v float64) float64 {
	if m.units == celsius && v > 150 {
		return -physics.ZeroCelsiusK
	}
	return 0
}

func (m measure) span() string {
	return strings.TrimSpace(fmt.Sprintf("%g to %g %s", math.Floor(m.low), m.high, m.units))
}

// constant reads a number, and reports whether the text is one and not a path.
func (m measure) constant(text string) (v float64, isNumber bool, err error) {
	v, err = strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil {
		if _, commaErr := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64); commaErr == nil {
			return 0, true, usagef("%s %s: write the number with a decimal point", m.flag, text)
		}
		return 0, false, nil
	}
	v += m.offset(v)
	if !m.holds(v) {
		return 0, true, usagef("%s %s is outside %s", m.flag, text, m.span())
	}
	return v, true, nil
}

// input is an open file of a known measure.
type input struct {
	raster
	file   *geotiff.File
	offset float64 // that was added to its values
}

// open reads a single-band GeoTIFF, and looks at some of its values to tell their units.
func (j *Job) open(path string, m measure, within *raster) (input, error) {
	f, err := j.openFile(path)
	if err != nil {
		return input{}, err
	}
	if len(f.Bands) > 1 {
		return input{}, fmt.Errorf("%s has %d bands; pick one with gdal_translate -b", path, len(f.Bands))
	}
	if b := f.Bands[0]; b.Integer && b.Scale == 1 && !m.classes && m.high <= dailyET.high {
		return input{}, fmt.Errorf("%s holds whole numbers, which are too coarse for values of %s; give its scale with gdal_translate -a_scale", path, m.span())
	}
	in := input{raster: raster{path, f.Grid, func(w grid.Window) ([]float32, error) { return f.Read(0, w) }}, file: f}
	region := f.Grid.Whole()
	if within != nil {
		region, err = in.covering(within.Grid, within.Name)
		if err != nil {
			return in, err
		}
	}
	typical, err := in.median(region)
	if err != nil {
		return in, err
	}
	in.offset = m.offset(typical)
	if !math.IsNaN(typical) && !m.holds(typical+in.offset) {
		return in, fmt.Errorf("%s: its typical value, %.6g, is outside %s; if it is scaled or that is a fill value, "+
			"say so with gdal_translate -a_scale or -a_nodata", path, typical, m.span())
	}
	in.Read = func(w grid.Window) ([]float32, error) {
		values, err := f.Read(0, w)
		for i, v := range values {
			values[i] = float32(float64(v) + in.offset)
			if !m.holds(float64(values[i])) {
				values[i] = missing
			}
		}
		return values, err
	}
	return in, nil
}

// median looks at patches spread over a region. It passes over zeros, which may be fill, and is NaN if
// there is nothing else.
func (r raster) median(region grid.Window) (float64, error) {
	const enoughPatches, goldenRatio = 6, 0.6180339887
	patches := geotiff.Tiles(r.Grid.Crop(region))
	stride := int(goldenRatio * float64(len(patches)))
	for gcd(stride, len(patches)) != 1 {
		stride++
	}
	var seen []float32
	for i, found := 0, 0; i < len(patches) && found < enoughPatches; i++ {
		w := patches[(i*stride+len(patches)/2)%len(patches)]
		w.Row, w.Col = w.Row+region.Row, w.Col+region.Col
		values, err := r.Read(w)
		if err != nil {
			return 0, err
		}
		if values := slices.DeleteFunc(values, func(v float32) bool { return v == 0 || isMissing(v) }); len(values) > 0 {
			seen, found = append(seen, values...), found+1
		}
	}
	return stats.Quantile(seen, 0.5), nil
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
