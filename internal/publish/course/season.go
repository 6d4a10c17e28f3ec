package course

import (
	"fmt"
	"time"

	"etd/internal/base/calendar"
)

// DefaultSeasonDays is the length of the period that stands for the season where none is set.
const DefaultSeasonDays = 90

// SeasonStart is the day of the year on which a season begins.
type SeasonStart struct {
	Month time.Month
	Day   int
}

// UnmarshalText reads MM-DD.
func (s *SeasonStart) UnmarshalText(text []byte) error {
	t, err := time.Parse(time.DateOnly, "2001-"+string(text))
	if err != nil {
		return fmt.Errorf("%q is not a day of every year in the form MM-DD, such as \"10-01\" for 1 October", text)
	}
	*s = SeasonStart{t.Month(), t.Day()}
	return nil
}

// MarshalText gives MM-DD.
func (s SeasonStart) MarshalText() ([]byte, error) {
	return fmt.Appendf(nil, "%02d-%02d", s.Month, s.Day), nil
}

// SeasonFirst is the first day of the season that holds date: the latest of the starts, or without any,
// the first of the last DefaultSeasonDays.
func SeasonFirst(date calendar.Date, starts []SeasonStart) calendar.Date {
	if len(starts) == 0 {
		return date - DefaultSeasonDays + 1
	}
	first := YearsBefore(date, 1)
	for _, start := range starts {
		began := calendar.New(date.Year(), start.Month, start.Day)
		if began > date {
			began = YearsBefore(began, 1)
		}
		first = max(first, began)
	}
	return first
}
