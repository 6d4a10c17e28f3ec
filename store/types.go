package store

import (
	"time"

	"etd/internal/base/calendar"
	"etd/internal/base/variable"
	"etd/internal/geo/grid"
)

// These name the types in this package's signatures, for programs outside the module.
type (
	// Date counts days from 1970-01-01, so dates can be compared, added to and subtracted.
	Date = calendar.Date
	// Domain is a rectangle of cells on the 0.05 degree grid.
	Domain = grid.Domain
	// Window is a rectangle of a domain's rows and columns.
	Window = grid.Window
	// Variable describes one daily variable.
	Variable = variable.Info
	// Flag is one bit of a variable that is a bit field.
	Flag = variable.Flag
)

// NewDate returns the given date.
func NewDate(year int, month time.Month, day int) Date { return calendar.New(year, month, day) }

// NewDomain returns the cells whose centres lie inside the box or on its edge.
func NewDomain(westDeg, southDeg, eastDeg, northDeg float64) (Domain, error) {
	return grid.NewDomain(westDeg, southDeg, eastDeg, northDeg)
}
