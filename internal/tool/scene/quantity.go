package scene

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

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

// Limits of a raster that sets the outputs' grid, and of the part of any other that lies under it.
const (
	maxScenePixels  = 1 << 30 // a Sentinel-2 tile has 121 million
	maxSourcePixels = 1 << 36
)

func checkPixels(path string, region grid.Window, limit int) error {
	if region.Cells() > limit {
		return fmt.Errorf("%s has %d x %d pixels in the scene, and may have %d in all; crop or coarsen it", path, region.Rows, region.Cols, limit)
	}
	return nil
}

// openBand opens a single-band GeoTIFF, and finds the region of it that lies under another raster, which may be nil.
func (j *Job) openBand(path string, within *raster) (in input, region grid.Window, err error) {
	f, err := j.openFile(path)
	if err != nil {
		return in, region, err
	}
	if len(f.Bands) > 1 {
		return in, region, fmt.Errorf("%s has %d bands; pick one with gdal_translate -b", path, len(f.Bands))
	}
	in = input{raster: raster{path, f.Grid, func(w grid.Window) ([]float32, error) { return f.Read(0, w) }}, file: f}
	if within == nil {
		return in, f.Grid.Whole(), checkPixels(path, f.Grid.Whole(), maxScenePixels)
	}
	region, err = in.covering(within.Grid, within.Name)
	return in, region, cmp.Or(err, checkPixels(path, region, maxSourcePixels))
}

// open reads a raster in a measure's units, and looks at some of its values to tell kelvin and fill.
func (j *Job) open(path string, m measure, within *raster) (input, error) {
	in, region, err := j.openBand(path, within)
	if err != nil {
		return in, err
	}
	f := in.file
	if b := f.Bands[0]; b.Integer && b.Scale == 1 && statedScale(f).gain == 1 && !m.classes && m.high <= dailyET.high {
		return input{}, fmt.Errorf("%s holds whole numbers, which are too coarse for values of %s; give its scale with gdal_translate -a_scale", path, m.span())
	}
	toUnits := m.statedLine(f)
	statedFill := float32(statedNumber(f, math.NaN(), "_FillValue", "missing_value")*f.Bands[0].Scale + f.Bands[0].Offset)
	if m.classes {
		statedFill = missing // a mask's 0 is its clear land
	}
	inUnits := func(w grid.Window) ([]float32, error) {
		values, err := f.Read(0, w)
		for i, v := range values {
			values[i] = float32(toUnits.at(float64(v)))
			// A stored 0 that an offset has moved would no longer be known for fill.
			if v == statedFill || v == 0 && toUnits.bias != 0 && m.units == celsius {
				values[i] = missing
			}
		}
		return values, err
	}
	in.Read = inUnits
	sample, err := in.sample(region, enoughPatches)
	if err != nil {
		return in, err
	}
	typical := medianOf(sample)
	offset := m.offset(typical)
	if !math.IsNaN(typical) && !m.holds(typical+offset) {
		return in, fmt.Errorf("%s: its typical value, %.6g, is outside %s; if it is scaled or that is a fill value, "+
			"say so with gdal_translate -a_scale or -a_nodata", path, typical, m.span())
	}
	fills := usualFills[m].among(sample, offset)
	var warn sync.Once
	in.offset = offset
	in.Read = func(w grid.Window) ([]float32, error) {
		values, err := inUnits(w)
		for i, v := range values {
			values[i] = float32(float64(v) + offset)
			if !m.holds(float64(values[i])) {
				values[i] = missing
			}
			for _, fill := range fills {
				if isAt(float64(values[i]), fill) {
					values[i] = missing
					warn.Do(func() {
						j.Log.Warn(fmt.Sprintf("%s: pixels of exactly %s are taken for fill that the file does not declare, and are masked",
							path, strings.TrimSpace(fmt.Sprint(fill, " ", m.units))))
					})
				}
			}
		}
		return values, err
	}
	return in, nil
}

const enoughPatches = 6

// sample gives the values in patches spread over a region. It passes over those of nothing but zeros, which may be fill.
func (r raster) sample(region grid.Window, wanted int) (seen []float32, err error) {
	const goldenRatio = 0.6180339887
	patches := geotiff.Tiles(r.Grid.Crop(region))
	stride := int(goldenRatio * float64(len(patches)))
	for gcd(stride, len(patches)) != 1 {
		stride++
	}
	for i, found := 0, 0; i < len(patches) && found < wanted; i++ {
		w := patches[(i*stride+len(patches)/2)%len(patches)]
		w.Row, w.Col = w.Row+region.Row, w.Col+region.Col
		values, err := r.Read(w)
		if err != nil {
			return nil, err
		}
		if values := slices.DeleteFunc(values, isMissing); slices.ContainsFunc(values, func(v float32) bool { return v != 0 }) {
			seen, found = append(seen, values...), found+1
		}
	}
	return seen, nil
}

// median is that of a sample of a region.
func (r raster) median(region grid.Window) (float64, error) {
	sample, err := r.sample(region, enoughPatches)
	return medianOf(sample), err
}

// medianOf passes over zeros, which may be fill, and is NaN if there is nothing else.
func medianOf(sample []float32) float64 {
	return stats.Quantile(slices.DeleteFunc(slices.Clone(sample), func(v float32) bool { return v == 0 }), 0.5)
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
