package table

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// dayNotation is how a column of bare numbers tells the time of day.
type dayNotation int

const (
	decimalHours dayNotation = iota // 13.5
	dayShare                        // 0.5625, as a workbook holds a time
	serialTime                      // 45335.5625
	pointMinutes                    // 13.30
	hhmm                            // 1330
	hhmmss                          // 133000
	dayMinutes                      // 810
)

func clockNumber(cell string) (float64, bool) {
	v, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return v, err == nil
}

// findNotation goes by the whole column, since one cell such as 15 or 0.30 can be read in several ways.
func findNotation(c *column) dayNotation {
	least, most := math.Inf(1), 0.0
	whole, sexagesimal, fitsMinutes, fitsQuarters := true, true, true, true
	for row := range c.cells.count {
		v, ok := clockNumber(c.cells.at(row))
		if !ok {
			continue
		}
		least, most = min(least, v), max(most, v)
		hundredths := 100 * (v - math.Floor(v))
		rounded := math.Round(hundredths)
		whole = whole && hundredths == 0
		sexagesimal = sexagesimal && math.Mod(v, 100) < 60
		fitsMinutes = fitsMinutes && rounded < 60 && math.Abs(hundredths-rounded) < 1e-4
		fitsQuarters = fitsQuarters && int(rounded)%25 == 0
	}
	switch {
	case least > 15000 && most < 70000 && !whole:
		return serialTime
	case whole && most > 2400:
		return hhmmss
	case whole && most > 24 && sexagesimal:
		return hhmm
	case whole && most > 24:
		return dayMinutes
	case most <= 1 && !whole && c.key != "HOUR":
		return dayShare
	case fitsMinutes && !fitsQuarters:
		return pointMinutes
	}
	return decimalHours
}

func (n dayNotation) minutes(v float64) float64 {
	switch n {
	case dayShare:
		return v * 24 * 60
	case serialTime:
		seconds := math.Round(v * 86400)
		return math.Mod(seconds, 86400) / 60
	case pointMinutes:
		return 60*math.Floor(v) + 100*(v-math.Floor(v))
	case hhmm:
		return 60*math.Floor(v/100) + math.Mod(v, 100)
	case hhmmss:
		return hhmm.minutes(math.Floor(v / 100))
	case dayMinutes:
		return v
	}
	return 60 * v
}

// clockPart finds the time of day in a cell, which may start with a date: its own, or a spreadsheet's day zero.
var clockPart = regexp.MustCompile(`(?:^|[T ])(\d\d?:\d\d.*)$`)

// timeOfDay gives a cell as HH:MM, or as it is if that cannot be done.
func (t *Table) timeOfDay(cell string, minutes float64) string {
	v, ok := clockNumber(cell)
	if !ok {
		if m := clockPart.FindStringSubmatch(cell); m != nil {
			return m[1]
		}
		return cell
	}
	minutes += math.Round(t.notation.minutes(v))
	if minutes >= 0 && minutes <= 24*60 {
		return fmt.Sprintf("%02d:%02d", int(minutes)/60, int(minutes)%60)
	}
	return cell
}
