package site

import (
	"fmt"
	"math"
	"slices"

	"etd/internal/tool/table"
)

// sensor says what a working instrument does not do.
type sensor struct {
	// stuckHours is how long it may give the very same value.
	stuckHours float64
	// resting tells the values at which nature itself stays, for up to restingHours.
	resting      func(v float64) bool
	restingHours float64
	// jump is a change that does not happen from one interval to the next. 0 is no test.
	jump float64
	// followsSun is set where a day of sunshine must change the value by more than noise.
	followsSun bool
	noise      float64
}

func atMost(limit float64) func(float64) bool { return func(v float64) bool { return v <= limit } }

var (
	pyranometer = sensor{stuckHours: 4, resting: atMost(darkWm2), restingHours: 24}
	fluxSensor  = sensor{stuckHours: 18}

	sensors = map[*table.Quantity]sensor{
		table.ShortwaveIn:        pyranometer,
		table.ShortwaveOut:       pyranometer,
		table.LongwaveIn:         {stuckHours: 12, jump: 150},
		table.LongwaveOut:        {stuckHours: 12, jump: 150, followsSun: true, noise: 1},
		table.SurfaceTemperature: {stuckHours: 12, jump: 25, followsSun: true, noise: 0.3},
		table.AirTemperature:     {stuckHours: 12, jump: 15, followsSun: true, noise: 0.3},
		table.Humidity:           {stuckHours: 18, jump: 60, resting: func(v float64) bool { return v >= 97 }, restingHours: 120},
		table.VapourDeficit:      {stuckHours: 18, resting: atMost(0.3), restingHours: 120},
		table.Wind:               {stuckHours: 12, jump: 20, resting: atMost(0.5), restingHours: 24},
		table.Pressure:           {stuckHours: 96, jump: 3},
		table.Rain:               {stuckHours: 12, resting: atMost(0.25), restingHours: 24},
		table.SoilWater:          {stuckHours: 30 * 24},
		table.NetRadiation:       fluxSensor,
		table.GroundHeat:         fluxSensor,
		table.SensibleHeat:       fluxSensor,
		table.LatentHeat:         fluxSensor,
	}
)

// plateau is a run of one value, which gaps do not interrupt.
type plateau struct {
	from, to      int // end excluded
	count         int
	value         float64
	before, after float64 // the values in the adjoining intervals
}

// plateaus cuts a column wherever it moves by more than the tolerance.
func plateaus(values []float64, tolerance float64) (all []plateau) {
	for i, v := range values {
		if math.IsNaN(v) {
			continue
		}
		if len(all) == 0 || math.Abs(v-all[len(all)-1].value) > tolerance {
			all = append(all, plateau{from: i, value: v, before: at(values, i-1)})
		}
		p := &all[len(all)-1]
		p.to, p.count, p.after = i+1, p.count+1, at(values, i+1)
	}
	return all
}

// screenSensor gives a column without the stretches in which its instrument was stuck or dead, or nil if none is left.
func (r *Record) screenSensor(q *table.Quantity, values []float64) []float64 {
	s, screened := sensors[q]
	if !screened || values == nil {
		return values
	}
	runs := plateaus(values, 0)
	if len(runs) == 1 && r.isChosenConstant(q, runs[0]) {
		return values
	}
	// Daily values that were copied to each interval are coarse, but not stuck.
	const leastCopiedDays, longestCopyHours = 3, 5 * 24
	copiedDays := 0
	for _, p := range runs {
		if p.count == p.to-p.from && r.hours(p) == 24 && p.value != 0 {
			copiedDays++
		}
	}
	if copiedDays >= leastCopiedDays && !s.followsSun && q != table.ShortwaveIn {
		s.stuckHours = max(s.stuckHours, longestCopyHours)
		s.restingHours = max(s.restingHours, longestCopyHours)
	}
	// A number that has often shown itself to be a code is one wherever it occurs.
	const leastCodes = 3
	codes, seen := map[float64]int{}, map[float64]int{}
	for _, p := range runs {
		seen[p.value]++
		if isFill(q, s, p) {
			codes[p.value]++
		}
	}
	faults := slices.DeleteFunc(runs, func(p plateau) bool {
		return !r.isStuck(q, s, p) && !isFill(q, s, p) && codes[p.value] < max(leastCodes, seen[p.value]/10)
	})
	if s.followsSun {
		faults = append(faults, r.flickering(s, values, faults)...)
	}
	if len(faults) == 0 {
		return values
	}
	return r.dropPlateaus(q, values, faults)
}

// flickering finds a dead thermometer whose last digit still moves. Melting snow does stay at 0 degC, or 315 W/m2.
func (r *Record) flickering(s sensor, values []float64, found []plateau) []plateau {
	return slices.DeleteFunc(plateaus(values, s.noise), func(p plateau) bool {
		if melting := math.Abs(p.value) < 1 || math.Abs(p.value-315) < 5; melting || r.hours(p) < 24 || r.sunnyHours(p) < 4 {
			return true
		}
		return slices.ContainsFunc(found, func(f plateau) bool { return f.from < p.to && p.from < f.to && f.count >= p.count })
	})
}

func (r *Record) dropPlateaus(q *table.Quantity, values []float64, faults []plateau) []float64 {
	values = slices.Clone(values)
	var spans []string
	for _, p := range faults {
		blank(values, p.from, p.to)
		spans = append(spans, fmt.Sprintf("%.5g %s", p.value, r.during(p.from, p.to)))
	}
	fault := fmt.Sprintf("%s reads %s, as from a stuck or faulty sensor, or a code for no value", r.table.Heading(q), listSome(spans))
	if !anyKnown(values) {
		r.emptied[q] = fault
		values = nil
	}
	r.warn("%s; those values are left out", fault)
	return values
}

// isChosenConstant allows a typical value that stands in for a sensor, such as a wind of 2 m/s.
func (r *Record) isChosenConstant(q *table.Quantity, p plateau) bool {
	switch q {
	case table.AirTemperature, table.SurfaceTemperature, table.LongwaveOut:
		return r.shortwave != nil && quantile(r.shortwave, 1) <= darkWm2 // no sun, so no daily course
	case table.ShortwaveIn, table.ShortwaveOut, table.Rain:
		return false
	}
	if s := sensors[q]; p.value == 0 || isFill(q, s, p) || q == table.Humidity && s.resting(p.value) {
		return false
	}
	if q != table.Pressure && r.hours(p) >= sensors[q].stuckHours {
		r.warn("%s is %g throughout, and is used as a constant; if the sensor was stuck, remove the column", r.table.Heading(q), p.value)
	}
	return true
}

func (r *Record) isStuck(q *table.Quantity, s sensor, p plateau) bool {
	const drizzleMM = 0.09
	switch {
	case q == table.Rain && p.value < drizzleMM: // none, or a model's steady drizzle
		return false
	case q == table.GroundHeat && p.value == 0: // stands in where there are no plates
		return false
	case (q == table.ShortwaveIn || q == table.ShortwaveOut) && p.value <= deadWm2: // for the sun to judge
		return false
	}
	if s.resting == nil || !s.resting(p.value) {
		return r.hours(p) >= s.stuckHours
	}
	if saturated := q == table.Humidity || q == table.VapourDeficit; saturated && r.hours(p) >= 24 && r.sunnyHours(p) >= 6 {
		return true // fog does not outlast a sunny day
	}
	return r.hours(p) >= s.restingHours
}

// isFill knows a value that is possible in itself, by its nines or zeros, or by how the column gets there and back.
func isFill(q *table.Quantity, s sensor, p plateau) bool {
	nines := slices.Contains([]float64{-99, -99.9, -99.99, 99, 99.9, 99.99, 999, 999.9}, p.value)
	leaps := func(by float64) bool {
		in, out := p.value-p.before, p.value-p.after
		return by > 0 && math.Abs(in) > by && math.Abs(out) > by && in*out > 0
	}
	switch q {
	case table.Rain, table.SoilWater:
		return nines || q == table.SoilWater && p.value == 0 && (p.count > 48 || leaps(5))
	case table.Humidity:
		return p.value == 0 || leaps(s.jump)
	case table.AirTemperature, table.SurfaceTemperature:
		return leaps(s.jump) || p.value == 0 && leaps(s.jump/3)
	case table.Pressure, table.VapourDeficit, table.Wind:
		return leaps(s.jump)
	}
	leastCount := 3
	if math.Abs(p.value) == 99 { // a flux in whole numbers does linger there
		leastCount = 12
	}
	return leaps(s.jump) || nines && (p.count >= leastCount || p.value >= 999 && leaps(500))
}

func (r *Record) hours(p plateau) float64 { return math.Round(float64(p.count)*r.stepHours*60) / 60 }

func (r *Record) sunnyHours(p plateau) (hours float64) {
	const sunnyWm2 = 500
	for i := p.from; i < p.to; i++ {
		if at(r.shortwave, i) > sunnyWm2 {
			hours += r.stepHours
		}
	}
	return hours
}
