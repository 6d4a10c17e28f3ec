// Package decoded defines the form in which inputs are kept once they are decoded: which quantities
// there are, how they are coded, and which days they bear on.
package decoded

import (
	"math"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
)

// Quantity names what a layer holds. The names are stored, so they never change.
type Quantity string

// The quantities.
const (
	LST       Quantity = "lst"
	AllSkyLST Quantity = "lst_all_sky"
	Shortwave Quantity = "shortwave"
	Longwave  Quantity = "longwave"

	Albedo     Quantity = "albedo"
	Emissivity Quantity = "emissivity"
	LAI        Quantity = "lai"
	FVC        Quantity = "fvc"
	FAPAR      Quantity = "fapar"
	ModisNDVI  Quantity = "modis_ndvi"
	ModisLAI   Quantity = "modis_lai"
	ModisFPAR  Quantity = "modis_fpar"

	DMET   Quantity = "dmet"
	METREF Quantity = "metref"

	Air       Quantity = "air_temperature"
	DewPoint  Quantity = "dew_point"
	WindU     Quantity = "wind_u"
	WindV     Quantity = "wind_v"
	Pressure  Quantity = "pressure"
	Orography Quantity = "orography"
	AirAloft  Quantity = "air_aloft" // on a pressure level
)

// Codes that are not values.
const (
	Missing int16 = math.MinInt16     // sea, space, or nothing known
	Cloud   int16 = math.MinInt16 + 1 // land that could not be seen
)

// Pace says how a quantity is sampled in time.
type Pace int

// The paces.
const (
	Imaged   Pace = iota // with every scan
	Modelled             // weather, every one to six hours
	Dated                // one value for a date, which may stand in for later dates
)

// Traits are the fixed properties of a quantity.
type Traits struct {
	Pace     Pace
	Units    string
	PerUnit  float64 // codes in one unit
	Min, Max float64 // anything beyond is not physical
	// ValidDays is how long after its date a Dated value is still used.
	ValidDays int
}

var traits = map[Quantity]Traits{
	LST:       {Imaged, "degC", 100, -79, 90, 0}, // -80 is the fill value of the native files
	AllSkyLST: {Imaged, "degC", 100, -79, 90, 0},
	Shortwave: {Imaged, "W/m2", 10, 0, 1500, 0},
	Longwave:  {Imaged, "W/m2", 10, 40, 750, 0},

	Albedo:     {Dated, "1", 10000, 0.001, 1, 21}, // two ten-day products
	Emissivity: {Dated, "1", 10000, 0.6, 1, 21},
	LAI:        {Dated, "m2/m2", 1000, 0, 10, 21},
	FVC:        {Dated, "1", 10000, 0, 1, 21},
	FAPAR:      {Dated, "1", 10000, 0, 1, 21},
	ModisNDVI:  {Dated, "1", 10000, -0.2, 1, LongestValidDays},
	ModisLAI:   {Dated, "m2/m2", 1000, 0, 10, LongestValidDays},
	ModisFPAR:  {Dated, "1", 10000, 0, 1, LongestValidDays},
	DMET:       {Dated, "mm/day", 1000, 0, 25, 0},
	METREF:     {Dated, "mm/day", 1000, 0, 25, 0},

	Air:       {Modelled, "degC", 100, -95, 65, 0},
	DewPoint:  {Modelled, "degC", 100, -110, 45, 0},
	WindU:     {Modelled, "m/s", 100, -110, 110, 0},
	WindV:     {Modelled, "m/s", 100, -110, 110, 0},
	Pressure:  {Modelled, "hPa", 20, 300, 1100, 0},
	Orography: {Modelled, "m", 2, -500, 9000, 0},
	AirAloft:  {Modelled, "degC", 100, -95, 65, 0},
}

// LongestValidDays spans three 16-day MODIS composites: the current one, and two to judge it by.
const LongestValidDays = 48

// Traits looks up the quantity's properties.
func (q Quantity) Traits() Traits { return traits[q] }

// Timeless is the time of a layer that holds for every day.
const Timeless int64 = 0

// WeatherGap is the longest step of weather data that is bridged.
const WeatherGap = 6 * time.Hour

// Margin is how far beyond its own 24 hours a day draws on samples, so that it can interpolate
// up to midnight.
func (p Pace) Margin() time.Duration {
	if p == Modelled {
		return WeatherGap + time.Hour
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

// Stamp is a quantity at a time.
type Stamp struct {
	Quantity Quantity `json:"q"`
	Time     int64    `json:"t"` // Unix seconds: the slot, the valid time, or 00:00 UTC of a date
}

// Date is the UTC date of the stamp.
func (s Stamp) Date() calendar.Date { return calendar.Of(time.Unix(s.Time, 0)) }

// Days is the range of days that draw on the stamp, somewhere in the domain.
func (s Stamp) Days(domain grid.Domain) (first, last calendar.Date) {
	t := s.Quantity.Traits()
	switch {
	case s.Time == Timeless:
		return 0, math.MaxInt32
	case t.Pace == Dated:
		return s.Date(), s.Date() + calendar.Date(t.ValidDays)
	}
	begin, end := Span(domain, 0)
	margin := int64(t.Pace.Margin().Seconds())
	const day = 86400
	return calendar.Date((s.Time - margin - end + day - 1) / day), calendar.Date((s.Time + margin - begin) / day)
}

// BearsOn reports whether the date draws on the stamp.
func (s Stamp) BearsOn(domain grid.Domain, date calendar.Date) bool {
	first, last := s.Days(domain)
	return first <= date && date <= last
}
