// Package decoded defines the form in which inputs are kept once they are read: how values are coded,
// how a file's layers are described, and which days they bear on.
package decoded

import (
	"math"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/input/product"
	"etd/internal/science/cell"
)

// Codes that are not values.
const (
	Missing int16 = math.MinInt16     // sea, space, or nothing known
	Cloud   int16 = math.MinInt16 + 1 // land that could not be seen
)

// Timeless is the time of a layer that holds for every day.
const Timeless int64 = 0

// WeatherGap is the longest step of weather data that is bridged.
const WeatherGap = 6 * time.Hour

// LongestRain is the longest period whose rain can be shared among days.
const LongestRain = 24 * time.Hour

// Margin is how far beyond its own 24 hours a day draws on layers, so that it can interpolate up to
// midnight, or share a period's rain.
func Margin(p product.Pace) time.Duration {
	switch p {
	case product.Modelled:
		return WeatherGap + time.Hour
	case product.Accumulated:
		return LongestRain
	}
	return 45 * time.Minute
}

// Midnight is when a date begins in local mean solar time, in Unix seconds.
func Midnight(date calendar.Date, lonDeg float64) int64 {
	const secondsPerDegree = 240
	return date.Time().Unix() - int64(math.Round(lonDeg*secondsPerDegree))
}

// Span is the time from the date's start on the domain's east edge to its end on the west edge.
func Span(domain grid.Domain, date calendar.Date) (begin, end int64) {
	return Midnight(date, domain.Lon(domain.Cols-1)), Midnight(date+1, domain.Lon(0))
}

// Stamp names a layer: a quantity at a time.
type Stamp struct {
	Quantity product.Quantity `json:"q"`
	Time     int64            `json:"t"` // Unix seconds: the slot, the valid time, the end of a period, or 00:00 UTC of a date
}

// Date is the UTC date of the stamp.
func (s Stamp) Date() calendar.Date { return calendar.Of(time.Unix(s.Time, 0)) }

// IsImage reports whether the layer is one of the satellite's scans.
func (s Stamp) IsImage() bool { return s.Quantity.Traits().Pace == product.Imaged }

// Days is the range of days that draw on the stamp while it is fresh, somewhere in the domain.
func (s Stamp) Days(domain grid.Domain) (first, last calendar.Date) {
	t := s.Quantity.Traits()
	switch {
	case s.Time == Timeless:
		return 0, math.MaxInt32
	case t.Pace == product.Dated:
		return s.Date(), s.Date() + calendar.Date(t.FreshDays)
	}
	begin, end := Span(domain, 0)
	margin := int64(Margin(t.Pace).Seconds())
	const day = 86400
	return calendar.Date((s.Time - margin - end + day - 1) / day), calendar.Date((s.Time + margin - begin) / day)
}

// BearsOn reports whether the date is among the stamp's Days.
func (s Stamp) BearsOn(domain grid.Domain, date calendar.Date) bool {
	first, last := s.Days(domain)
	return first <= date && date <= last
}

// CarriesTo reports whether the stamp is no longer fresh on a date, but may stand in across a gap.
func (s Stamp) CarriesTo(date calendar.Date) bool {
	t := s.Quantity.Traits()
	if t.CarriedAs == "" {
		return false
	}
	age := int(date - s.Date())
	return age > t.FreshDays && age <= cell.CarriedDays
}
