// Package variable describes the published daily variables. Their names are the same in NetCDF,
// CSV, JSON and InfluxDB, and never change.
package variable

import (
	"math"
	"strconv"
)

// Info describes one daily variable.
type Info struct {
	Name     string
	Units    string // as UDUNITS spells them
	LongName string
	// Decimals is the stated precision. Daily files hold value * 10^Decimals as a 16-bit integer.
	Decimals int
	// Flags is set for a bit field, which is held as a 32-bit integer.
	Flags []Flag
}

// Flag is one bit of a bit field.
type Flag struct {
	Mask    uint32
	Name    string // one word, for CF's flag_meanings
	Meaning string
}

// IsMMPerDay reports whether the variable is a depth of water a day. Daily files spell that unit in two ways.
func (i Info) IsMMPerDay() bool { return i.Units == "mm day-1" || i.Units == "mm/day" }

// Round gives v at the variable's stated precision.
func (i Info) Round(v float64) float64 {
	scale := math.Pow10(i.Decimals)
	return math.Round(v*scale)/scale + 0 // adding 0 turns -0 into 0
}

// Format gives v as it stands in CSV: empty when it is missing (NaN).
func (i Info) Format(v float64) string {
	if math.IsNaN(v) {
		return ""
	}
	return strconv.FormatFloat(i.Round(v), 'f', -1, 64)
}
