// Package calendar has the date type that names a day throughout etd.
package calendar

import (
	"fmt"
	"time"
)

// Date counts days from 1970-01-01, so that dates can be compared, added to and subtracted.
type Date int32

const secondsPerDay = 86400

// New returns the given date. Out-of-range parts carry over, as in time.Date.
func New(year int, month time.Month, day int) Date {
	return Of(time.Date(year, month, day, 0, 0, 0, 0, time.UTC))
}

// Of returns the UTC date of t.
func Of(t time.Time) Date {
	return Date(t.Truncate(24*time.Hour).Unix() / secondsPerDay)
}

// Parse reads YYYY-MM-DD.
func Parse(s string) (Date, error) {
	t, err := time.Parse(time.DateOnly, s)
	if err != nil {
		return 0, fmt.Errorf("%q is not a date of the form YYYY-MM-DD", s)
	}
	return Of(t), nil
}

// Time is 00:00 UTC on the date.
func (d Date) Time() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

// Year is the calendar year.
func (d Date) Year() int { return d.Time().Year() }

// YearDay is 1 on 1 January.
func (d Date) YearDay() int { return d.Time().YearDay() }

// String gives YYYY-MM-DD.
func (d Date) String() string { return d.Time().Format(time.DateOnly) }

// Compact gives YYYYMMDD, as in file names.
func (d Date) Compact() string { return d.Time().Format("20060102") }

// MarshalText gives YYYY-MM-DD.
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads YYYY-MM-DD.
func (d *Date) UnmarshalText(text []byte) (err error) {
	*d, err = Parse(string(text))
	return err
}
