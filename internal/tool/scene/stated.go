package scene

import (
	"math"
	"strconv"
	"strings"

	"etd/internal/format/geotiff"
)

// line turns what a file reads as into a measure's units.
type line struct{ gain, bias float64 }

func (l line) at(v float64) float64 { return l.gain*v + l.bias }

var (
	fahrenheit = line{5.0 / 9, -32 * 5.0 / 9}
	feet       = line{0.3048, 0}
	knots      = line{1852.0 / 3600, 0}
	kmPerHour  = line{1 / 3.6, 0}
	mjPerDay   = line{1e6 / 86400, 0}
)

// otherUnits holds, under a measure's units, those that would give a plausible but wrong value.
// Kelvin is told by the values.
var otherUnits = map[string]map[string]line{
	celsius: {"f": fahrenheit, "degf": fahrenheit, "degreef": fahrenheit, "degreesf": fahrenheit, "fahrenheit": fahrenheit, "degreesfahrenheit": fahrenheit},
	"m":     {"ft": feet, "foot": feet, "feet": feet, "ussurveyfoot": feet, "usft": feet, "cm": {0.01, 0}, "dm": {0.1, 0}, "km": {1000, 0}},
	"m/s": {
		"kt": knots, "kts": knots, "kn": knots, "knot": knots, "knots": knots,
		"km/h": kmPerHour, "kmh1": kmPerHour, "kph": kmPerHour, "mph": {0.44704, 0},
	},
	"W/m²":    {"mj/m2/day": mjPerDay, "mj/m2/d": mjPerDay, "mjm2d1": mjPerDay, "mjm2day1": mjPerDay},
	"degrees": {"rad": {180 / math.Pi, 0}, "radians": {180 / math.Pi, 0}},
	"mm/day":  {"in": {25.4, 0}, "in/day": {25.4, 0}, "inches": {25.4, 0}, "cm/day": {10, 0}, "m": {1000, 0}, "m/day": {1000, 0}},
}

var unitSigns = strings.NewReplacer(" ", "", "_", "", "-", "", "°", "", "*", "", "^", "", "²", "2")

// stated finds the first of some items that converters copy from NetCDF and HDF as plain text, on the band or the file.
func stated(f *geotiff.File, names ...string) string {
	for _, items := range []map[string]string{f.Bands[0].Metadata, f.Metadata} {
		for _, name := range names {
			for _, key := range []string{name, strings.ToUpper(name)} {
				if value := strings.TrimSpace(items[key]); value != "" {
					return value
				}
			}
		}
	}
	return ""
}

func statedNumber(f *geotiff.File, fallback float64, names ...string) float64 {
	if v, err := strconv.ParseFloat(stated(f, names...), 64); err == nil {
		return v
	}
	return fallback
}

// statedScale is a scale that is given only as text. Floats may have had it applied, so it counts for integers alone.
func statedScale(f *geotiff.File) line {
	if b := f.Bands[0]; !b.Integer || b.Scale != 1 || b.Offset != 0 {
		return line{1, 0}
	}
	gain := statedNumber(f, 1/statedNumber(f, 1, "scaling_factor"), "scale_factor")
	if scale := statedNumber(f, 1, "scale"); gain == 1 && scale < 1 { // a larger one is a pixel's size, to Earth Engine
		gain = scale
	}
	if gain >= 100 { // MODIS's vegetation indices state the divisor
		gain = 1 / gain
	}
	if !(gain > 0) {
		return line{1, 0}
	}
	return line{gain, statedNumber(f, 0, "add_offset")}
}

// statedLine applies the scale and then the units that a file states.
func (m measure) statedLine(f *geotiff.File) line {
	if m.classes {
		return line{1, 0}
	}
	scale, units := statedScale(f), f.Bands[0].Units
	if units == "" {
		units = stated(f, "units", "unit")
	}
	held, _, _ := strings.Cut(m.units, " ")
	if other, found := otherUnits[held][unitSigns.Replace(strings.ToLower(units))]; found {
		return line{other.gain * scale.gain, other.at(scale.bias)}
	}
	return scale
}
