package pipeline

import (
	"etd/internal/base/calendar"
	"etd/internal/input/assemble"
	"etd/internal/publish/status"
	"etd/internal/publish/summary"
)

// These name the types in this package's signatures, for programs outside the module.
type (
	// Date counts days from 1970-01-01. store.NewDate makes one.
	Date = calendar.Date
	// Report is the status, as `etd status --json` gives it.
	Report = status.Status
	// Shortage is an input that some days went without.
	Shortage = status.Shortage
	// Arrivals is what became of one product's slots on one date.
	Arrivals = status.Arrivals
	// Book gives the archive's days as summaries of the sites and regions.
	Book = summary.Book
	// Curve is a cell's temperatures through a day.
	Curve = assemble.Curve
)
