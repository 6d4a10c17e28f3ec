package table

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"
)

// unit converts to a quantity's own: value*scale + shift.
type unit struct {
	spellings    string // separated by spaces; the first is the one to show
	scale, shift float64
	// seconds is 1 for a rate that must be summed over the interval, and -1 for a sum that must become a rate.
	seconds float64
}

var (
	fluxUnits = []unit{
		{spellings: "W/m2 Wm-2 W+1m-2 W/meter2 watts/m2", scale: 1},
		{spellings: "kW/m2 kWm-2", scale: 1e3},
		{spellings: "MJ/m2 MJm-2", scale: 1e6, seconds: -1},
		{spellings: "kJ/m2 kJm-2", scale: 1e3, seconds: -1},
		{spellings: "J/m2 Jm-2", scale: 1, seconds: -1},
		{spellings: "J/cm2 Jcm-2", scale: 1e4, seconds: -1},
		{spellings: "Wh/m2 Whm-2", scale: 3600, seconds: -1},
		{spellings: "kWh/m2", scale: 3.6e6, seconds: -1},
		{spellings: "langley ly cal/cm2", scale: 41840, seconds: -1},
		{spellings: "MJ/m2/h MJm-2h-1 MJ/m2/hr", scale: 1e6 / 3600},
		{spellings: "MJ/m2/day MJ/m2/d MJm-2d-1", scale: 1e6 / 86400},
	}
	temperatureUnits = []unit{
		{spellings: "degC C oC Celsius degreesC degreesCelsius", scale: 1},
		{spellings: "K Kelvin degK", scale: 1, shift: -273.15},
		{spellings: "degF F oF Fahrenheit degreesF degreesFahrenheit", scale: 5.0 / 9, shift: -160.0 / 9},
	}
	speedUnits = []unit{
		{spellings: "m/s ms-1 m+1s-1 meters/second", scale: 1},
		{spellings: "km/h kmh kmh-1 kph km/hr", scale: 1 / 3.6},
		{spellings: "mph miles/hour mi/h", scale: 0.44704},
		{spellings: "cm/s cms-1", scale: 0.01},
		{spellings: "ft/s", scale: 0.3048},
		{spellings: "km/day km/d", scale: 1 / 86.4},
		{spellings: "knots kt kn", scale: 1852.0 / 3600},
	}
	pressureUnits = []unit{
		{spellings: "kPa", scale: 1}, {spellings: "hPa mbar mb", scale: 0.1}, {spellings: "Pa", scale: 1e-3},
		{spellings: "inHg", scale: 3.38639}, {spellings: "mmHg", scale: 0.133322},
	}
	deficitUnits = []unit{{spellings: "hPa mbar mb", scale: 1}, {spellings: "Pa", scale: 0.01}, {spellings: "kPa", scale: 10}}
	depthUnits   = []unit{
		{spellings: "mm kg/m2 kgm-2", scale: 1},
		{spellings: "mm/h mmh-1 mm/hr", scale: 1.0 / 3600, seconds: 1},
		{spellings: "mm/s mms-1 kg/m2/s kgm-2s-1", scale: 1, seconds: 1},
		{spellings: "in inch inches", scale: 25.4},
		{spellings: "mm/day mm/d mmd-1 mmday-1", scale: 1.0 / 86400, seconds: 1},
		{spellings: "in/h in/hr", scale: 25.4 / 3600, seconds: 1},
		{spellings: "cm", scale: 10},
		{spellings: "m", scale: 1000},
	}
	percentUnits  = []unit{{spellings: "% percent vol% %RH", scale: 1}, {spellings: "fraction m3/m3 m3m-3 cm3/cm3", scale: 100}}
	fractionUnits = []unit{{spellings: "fraction 1", scale: 1}, {spellings: "% percent", scale: 0.01}}
	plainUnits    = []unit{{spellings: "1 m2/m2 m2m-2 nondimensional adimensional", scale: 1}}
)

var unitNoise = strings.NewReplacer(" ", "", "^", "", "*", "", "·", "", ".", "", "_", "", "°", "", "−", "", "-", "", "/", "", "º", "", "(", "", ")", "", "[", "", "]", "")

func plainUnit(spelling string) string {
	return strings.ToLower(unitNoise.Replace(norm.NFKC.String(spelling)))
}

func (u unit) name() string { return strings.Fields(u.spellings)[0] }

// scaledUnit matches the tenths and hundredths in which weather services keep whole numbers.
var scaledUnit = regexp.MustCompile(`^(?:0[.,]|1/)(1|01|10|100)\s*([^\d\s].*)$`)

func (q *Quantity) unit(spelling string) (unit, bool) {
	factor := 1.0
	if m := scaledUnit.FindStringSubmatch(spelling); m != nil {
		spelling, factor = m[2], map[string]float64{"1": 0.1, "10": 0.1, "01": 0.01, "100": 0.01}[m[1]]
	}
	plain := plainUnit(spelling)
	for _, u := range q.units {
		if slices.Contains(plainSpellings()[u.spellings], plain) {
			u.scale *= factor
			return u, true
		}
	}
	return q.units[0], false
}

var plainSpellings = sync.OnceValue(func() map[string][]string {
	plain := map[string][]string{}
	for _, units := range [][]unit{fluxUnits, temperatureUnits, speedUnits, pressureUnits, deficitUnits, depthUnits, percentUnits, fractionUnits, plainUnits} {
		for _, u := range units {
			plain[u.spellings] = nil
			for spelling := range strings.FieldsSeq(u.spellings) {
				plain[u.spellings] = append(plain[u.spellings], plainUnit(spelling))
			}
		}
	}
	return plain
})

func (q *Quantity) unitNames() []string {
	var names []string
	for _, u := range q.units {
		names = append(names, u.name())
	}
	return names
}

func (t *Table) statedUnit(q *Quantity, c *column) string {
	_, inName := q.unitInName(c.key)
	switch {
	case t.options.Units[q.Name] != "":
		return t.options.Units[q.Name]
	case inName != "" && !c.hasUnit(c.unit):
		return inName
	case plainUnit(c.unit) != "":
		return c.unit
	case q == Albedo && !strings.HasPrefix(c.key, q.Name) && t.options.Columns[q.Name] == "":
		return "%" // AmeriFlux's ALB
	}
	return ""
}

// standardise converts a column in place, refuses it if its unit cannot be right, and drops stray values.
func (t *Table) standardise(q *Quantity, c *column, values []float64) error {
	spelling := t.statedUnit(q, c)
	u, stated := q.unit(spelling)
	if spelling != "" && !stated {
		t.warn("%s: the unit %q is not known, and %s is assumed", c.heading, spelling, u.name())
	}
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(sorted) == 0 {
		return nil
	}
	slices.Sort(sorted)
	if q == SoilWater && !stated && sorted[len(sorted)-1] <= 1 {
		u, _ = q.unit("fraction") // no soil stays below 1% for good
		t.warn("%s never exceeds 1, and is read as m3/m3", c.heading)
	}
	if sound := t.withoutFill(q, u, sorted); len(sound) > 0 {
		sorted = sound
	}
	if !t.plausible(q, u, sorted, stated) {
		return t.unitError(q, c, u, sorted)
	}
	dropped, firstRow := 0, 0
	for row, v := range values {
		values[row] = t.convert(u, v)
		if values[row] < q.low || values[row] > q.high {
			if dropped == 0 {
				firstRow = row
			}
			dropped++
			values[row] = math.NaN()
		}
	}
	if dropped > 0 {
		t.warn("%s: %d values outside %g to %g are left out, first %s on line %d",
			c.heading, dropped, q.low, q.high, c.cells.at(firstRow), t.sheet.lines[firstRow])
	}
	return nil
}

// withoutFill leaves out an impossible value that makes up a tenth of the column or more, as a dead sensor's does.
// It says nothing of the unit of the rest.
func (t *Table) withoutFill(q *Quantity, u unit, sorted []float64) []float64 {
	for _, fill := range []float64{sorted[0], sorted[len(sorted)-1]} {
		rest := slices.DeleteFunc(slices.Clone(sorted), func(v float64) bool { return v == fill })
		varies := len(rest) > 0 && rest[0] != rest[len(rest)-1]
		if !q.allows(t.convert(u, fill)) && varies && 10*len(rest) <= 9*len(sorted) {
			return rest
		}
	}
	return sorted
}

func (t *Table) convert(u unit, v float64) float64 {
	return v*u.scale*math.Pow(t.Step.Seconds(), u.seconds) + u.shift
}

// plausible reports whether sorted values could be the quantity in the given unit. Values that are
// merely unusual are believed when the unit was stated.
func (t *Table) plausible(q *Quantity, u unit, sorted []float64, stated bool) bool {
	at := func(share float64) float64 {
		return t.convert(u, sorted[int(math.Round(share*float64(len(sorted)-1)))])
	}
	strays := 0.1
	if q == Albedo {
		strays = 0.5 // a ratio of two radiometers is noise all night
	}
	if at(strays) < q.low || at(1-strays) > q.high {
		return false
	}
	if stated {
		return true
	}
	wholeDay := float64(len(sorted))*t.Step.Hours() >= 20
	tooSmall := q.leastPeak > 0 && wholeDay && at(1) > 0 && at(1) < q.leastPeak
	return !tooSmall && (q.mostMedian == 0 || at(0.5) <= q.mostMedian)
}

func (t *Table) unitError(q *Quantity, c *column, assumed unit, sorted []float64) error {
	var fitting []string
	for _, u := range q.units {
		if u != assumed && t.plausible(q, u, sorted, false) {
			fitting = append(fitting, u.name())
		}
	}
	advice := fmt.Sprintf("it must lie between %g and %g, so check that it is %s, and not a dead sensor, a code or a scaled integer", q.low, q.high, q.Name)
	if len(fitting) > 0 && !(sorted[0] == 0 && sorted[len(sorted)/2] == 0 && q.low > 0) {
		advice = fmt.Sprintf("if it is in %s, say so, as in --unit %s=%s", strings.Join(fitting[:min(3, len(fitting))], " or "), q.Name, fitting[0])
	}
	return fmt.Errorf("%s runs from %g to %g, which is implausible for the unit %s; %s",
		c.heading, sorted[0], sorted[len(sorted)-1], assumed.name(), advice)
}
