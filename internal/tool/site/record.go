package site

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"etd/internal/base/calendar"
	"etd/internal/base/stats"
	"etd/internal/science/physics"
	"etd/internal/tool/table"
)

// Setup is what a table does not say of its site. Whatever is unknown is NaN.
type Setup struct {
	LatDeg, LonDeg     float64
	UTCOffsetHours     float64
	ElevationM         float64
	LandCover          uint8
	CanopyHeightM      float64
	MeasurementHeightM float64 // of wind, temperature and humidity
	Emissivity         float64
	// LAI, NDVI and Albedo are constants that take the place of the table's columns.
	LAI, NDVI, Albedo float64
	// CloudScreen is "on", "off" or "auto": whether to look for cloud before LST goes to the thermal models.
	CloudScreen string
	// EstimateLongwave lets a table without LW_IN through.
	EstimateLongwave bool
}

// Record is a table made ready for the models.
type Record struct {
	Setup
	First calendar.Date // local mean solar days
	Days  int

	table *table.Table
	// startHour is the middle of the first interval, counted from the midnight that starts First.
	startHour, stepHours float64
	suns                 []physics.Sun // by day

	// By interval; nil when the table has none.
	shortwave, longwave                  []float64
	lstC, allSkyLSTC                     []float64
	airC, vapourHPa, windMS, pressureHPa []float64
	rainMM, irrigationMM                 []float64
	lstAbsent                            []bool

	// By day.
	albedo, lai, ndvi, fapar, soilWater []float64
	freshAlbedo, freshVegetation        []bool // nil for a constant

	// How far the clock runs ahead of the sun as a rule, and by day how much further.
	usualLateHours float64
	lateHours      []float64

	screened map[*table.Quantity][]float64
	emptied  map[*table.Quantity]string // why screening left nothing of a column

	err error // the first from column
}

// Load checks a table against its site, and derives what the models need from the columns that it has.
func Load(t *table.Table, setup Setup) (*Record, error) {
	r := &Record{Setup: setup, table: t, screened: map[*table.Quantity][]float64{}, emptied: map[*table.Quantity]string{}}
	steps := []func() error{r.findDays, r.loadRadiation, r.checkClock, r.checkSunshine, r.screenSunshine, r.loadWeather, r.loadLST, r.loadAlbedo, r.loadVegetation, r.dropShiftedSunshine}
	for _, step := range steps {
		err := step()
		if r.err != nil {
			return nil, r.err
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", t.Name, err)
		}
	}
	return r, nil
}

// column gives a quantity as far as its sensor worked, or nil.
func (r *Record) column(q *table.Quantity) []float64 {
	if _, done := r.screened[q]; !done {
		r.screened[q] = r.screenSensor(q, r.rawColumn(q))
	}
	return r.screened[q]
}

// lacks says why there is no value of the first quantity: the fault that emptied any of them, or else its absence.
func (r *Record) lacks(absence string, quantities ...*table.Quantity) string {
	for _, q := range quantities {
		if fault := r.emptied[q]; fault != "" {
			return fault
		}
	}
	return absence
}

// rawColumn keeps a fault in r.err, so that a step can read several columns in a row.
func (r *Record) rawColumn(q *table.Quantity) []float64 {
	values, err := r.table.Values(q)
	if r.err == nil {
		r.err = err
	}
	return values
}

func (r *Record) warn(format string, args ...any) {
	r.table.Warnings = append(r.table.Warnings, fmt.Sprintf(format, args...))
}

// during names the dates of a range of intervals, end excluded.
func (r *Record) during(from, to int) string {
	first, last := r.table.LocalDate(from), r.table.LocalDate(to-1)
	if first == last {
		return "on " + first
	}
	return "from " + first + " to " + last
}

func listSome(items []string) string {
	const mostListed = 4
	if len(items) > mostListed {
		return fmt.Sprintf("%s, and %d more times", strings.Join(items[:mostListed], ", "), len(items)-mostListed)
	}
	return strings.Join(items, ", ")
}

// findDays takes the days whose noon the table reaches.
func (r *Record) findDays() error {
	solar := func(i int) time.Time { return r.table.Time(i).Add(time.Duration(r.LonDeg / 15 * float64(time.Hour))) }
	r.First = calendar.Of(solar(0).Add(12 * time.Hour))
	r.Days = int(calendar.Of(solar(r.table.Len-1).Add(-12*time.Hour))-r.First) + 1
	if r.Days < 1 {
		return fmt.Errorf("the rows cover only %g hours, and no noon; give at least one whole day", float64(r.table.Len)*r.table.Step.Hours())
	}
	r.startHour, r.stepHours = solar(0).Sub(r.First.Time()).Hours(), r.table.Step.Hours()
	for day := range r.Days {
		r.suns = append(r.suns, physics.NewSun(r.date(day).YearDay(), r.LatDeg))
	}
	return nil
}

func (r *Record) date(day int) calendar.Date { return r.First + calendar.Date(day) }

// hour is the time of interval i, counted from the midnight that starts the given day.
func (r *Record) hour(day, i int) float64 {
	return r.startHour + float64(i)*r.stepHours - 24*float64(day)
}

// intervals gives the range, end excluded, whose middles fall within a day. It may reach outside the table.
func (r *Record) intervals(day int) (from, to int) {
	after := func(day int) int { return int(math.Ceil(-r.hour(day, 0)/r.stepHours - 1e-9)) }
	return after(day), after(day + 1)
}

// dayOf gives the day of interval i, or the nearest day for the hours before the first and after the last.
func (r *Record) dayOf(i int) int { return min(max(int(r.hour(0, i)/24), 0), r.Days-1) }

func (r *Record) cosZenith(i int) float64 {
	day := r.dayOf(i)
	return r.suns[day].CosZenith(r.hour(day, i))
}

// derive builds a column from a function of the interval; it is nil if all is NaN.
func (r *Record) derive(f func(i int) float64) []float64 {
	values := make([]float64, r.table.Len)
	for i := range values {
		values[i] = f(i)
	}
	if !anyKnown(values) {
		return nil
	}
	return values
}

// daily builds a value for each day.
func (r *Record) daily(f func(day int) float64) []float64 {
	values := make([]float64, r.Days)
	for day := range values {
		values[day] = f(day)
	}
	return values
}

// ofDay copies a day's part of a column.
func (r *Record) ofDay(values []float64, day int) []float64 {
	from, to := r.intervals(day)
	return window(values, from, to)
}

// dayTotal adds up an amount over a day. An interval that midnight cuts is shared, and one that is missing
// leaves the total missing.
func (r *Record) dayTotal(amounts []float64, day int) (total float64) {
	from, to := r.intervals(day)
	for i := from - 1; i <= to; i++ {
		middle := r.hour(day, i)
		if hours := min(middle+r.stepHours/2, 24) - max(middle-r.stepHours/2, 0); hours > 1e-6 {
			total += at(amounts, i) * hours / r.stepHours
		}
	}
	return total
}

// dayMeans gives the mean of whatever values each day has.
func (r *Record) dayMeans(values []float64) []float64 {
	return r.daily(func(day int) float64 { return mean(r.ofDay(values, day)) })
}

// window copies a range of values, with NaN where it reaches outside them.
func window(values []float64, from, to int) []float64 {
	part := make([]float64, to-from)
	for i := range part {
		part[i] = at(values, from+i)
	}
	return part
}

func blank(values []float64, from, to int) {
	for i := from; i < to; i++ {
		values[i] = math.NaN()
	}
}

// at is NaN outside the values, and so everywhere in a column that the table lacks.
func at(values []float64, i int) float64 {
	if i < 0 || i >= len(values) {
		return math.NaN()
	}
	return values[i]
}

// firstKnown is the first of the values that is not NaN.
func firstKnown(values ...float64) float64 {
	return at(values, slices.IndexFunc(values, isKnown))
}

func isKnown(v float64) bool { return !math.IsNaN(v) }

func anyKnown(values []float64) bool { return slices.ContainsFunc(values, isKnown) }

func known(values []float64) []float64 { return slices.DeleteFunc(slices.Clone(values), math.IsNaN) }

// mean leaves out NaN, and is NaN when nothing remains.
func mean(values []float64) float64 {
	values = known(values)
	return floats.Sum(values) / float64(len(values))
}

// quantile leaves the values in their order.
func quantile(values []float64, share float64) float64 {
	return stats.Quantile(slices.Clone(values), share)
}
