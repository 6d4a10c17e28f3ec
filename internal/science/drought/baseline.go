package drought

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"etd/internal/base/calendar"
)

const (
	// MinYears is the fewest baseline years that give an index.
	MinYears     = 3
	maxAutoYears = 30
	maxYears     = 60
)

// Baseline is the range of years that a day is compared with. The zero value stands for the
// archive's years before that day's, the latest 30 at most.
type Baseline struct{ First, Last int }

var yearRange = regexp.MustCompile(`^(\d{4})\s*(?:-|–|—|:|/|\.\.)\s*(\d{4})$`)

// ParseBaseline reads a range such as 2009-2012. An empty text or "auto" gives the zero Baseline.
func ParseBaseline(s string) (Baseline, error) {
	s = strings.TrimSpace(s)
	if s == "" || strings.EqualFold(s, "auto") {
		return Baseline{}, nil
	}
	match := yearRange.FindStringSubmatch(s)
	if match == nil {
		return Baseline{}, fmt.Errorf("baseline %q is not a range of years such as 2009-2012", s)
	}
	var b Baseline
	b.First, _ = strconv.Atoi(match[1]) // four digits always parse
	b.Last, _ = strconv.Atoi(match[2])
	switch years := b.Last - b.First + 1; {
	case years < 1:
		return Baseline{}, fmt.Errorf("baseline %q ends before it starts", s)
	case years < MinYears || years > maxYears:
		return Baseline{}, fmt.Errorf("baseline %q must span %d to %d years, not %d", s, MinYears, maxYears, years)
	}
	return b, nil
}

// String gives FIRST-LAST, or "auto".
func (b Baseline) String() string {
	if b == (Baseline{}) {
		return "auto"
	}
	return fmt.Sprintf("%04d-%04d", b.First, b.Last)
}

// MarshalText gives the text of String.
func (b Baseline) MarshalText() ([]byte, error) { return []byte(b.String()), nil }

// UnmarshalText reads what ParseBaseline reads.
func (b *Baseline) UnmarshalText(text []byte) (err error) {
	*b, err = ParseBaseline(string(text))
	return err
}

// Dates gives day's calendar date in each baseline year, oldest first, from firstArchived on.
// 29 February stands as the 28th in common years. With a fixed baseline the dates may include day
// itself, which is then in sample, and later ones up to horizon.
func (b Baseline) Dates(day, firstArchived, horizon calendar.Date) []calendar.Date {
	year, month, dayOfMonth := day.Time().Date()
	if b == (Baseline{}) {
		b = Baseline{First: year - maxAutoYears, Last: year - 1}
	}
	var dates []calendar.Date
	for y := max(b.First, firstArchived.Year()); y <= b.Last; y++ {
		date := calendar.New(y, month, dayOfMonth)
		if month == time.February && date.Time().Month() != month {
			date--
		}
		if date >= firstArchived && date <= max(day, horizon) {
			dates = append(dates, date)
		}
	}
	return dates
}
