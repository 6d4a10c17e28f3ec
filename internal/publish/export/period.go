package export

import (
	"fmt"
	"math"

	"etd/internal/base/calendar"
	"etd/internal/base/variable"
	"etd/internal/science/drought"
)

// Period is the length of time that one exported value stands for.
type Period string

// The periods. Eight-day periods start again each 1 January, as MODIS's do, so a year's last is
// shorter. A month's dekads start on the 1st, 11th and 21st.
const (
	Day       Period = "day"
	EightDays Period = "8day"
	Dekad     Period = "dekad"
	Month     Period = "month"
)

// span is one period on the calendar, and those of its days that the archive has.
type span struct {
	first, last calendar.Date
	dates       []calendar.Date
}

func (s span) days() int { return int(s.last-s.first) + 1 }

func (s span) String() string {
	if s.first == s.last {
		return s.first.String()
	}
	return fmt.Sprintf("%s to %s", s.first, s.last)
}

// around gives the period that holds a date.
func (p Period) around(date calendar.Date) span {
	year, month, day := date.Time().Date()
	endOfMonth := calendar.New(year, month+1, 0)
	switch p {
	case EightDays:
		first := date - calendar.Date((date.YearDay()-1)%8)
		return span{first: first, last: min(first+7, calendar.New(year, 12, 31))}
	case Dekad:
		if day > 20 {
			return span{first: calendar.New(year, month, 21), last: endOfMonth}
		}
		first := date - calendar.Date((day-1)%10)
		return span{first: first, last: first + 9}
	case Month:
		return span{first: calendar.New(year, month, 1), last: endOfMonth}
	}
	return span{first: date, last: date}
}

// split gives the whole periods that reach into a range and hold any of the dates, which are in order.
func (p Period) split(dates []calendar.Date, first, last calendar.Date) (spans []span) {
	for _, date := range dates {
		s := p.around(date)
		if s.last < first || s.first > last {
			continue
		}
		if len(spans) == 0 || spans[len(spans)-1].first != s.first {
			spans = append(spans, s)
		}
		spans[len(spans)-1].dates = append(spans[len(spans)-1].dates, date)
	}
	return spans
}

// Statistic is how a period's days become one value.
type Statistic string

// The statistics.
const (
	Mean Statistic = "mean"
	Sum  Statistic = "sum"
)

// Combination turns days into periods.
type Combination struct {
	Period    Period
	Statistic Statistic
	// MinShare is the share of a period's days that must have a value. At 0 it is the default: all
	// of them for a sum, and half for a mean.
	MinShare float64
}

// needed is the fewest days that give a period a value.
func (c Combination) needed(s span) int {
	share := c.MinShare
	if share == 0 {
		share = map[Statistic]float64{Sum: 1, Mean: 0.5}[c.Statistic]
	}
	return max(1, int(math.Ceil(share*float64(s.days())-1e-9)))
}

// finisher gives a period's value from the total and number of its days that had one. A sum counts each
// missing day as the mean of the others, never as zero, which would look like drought.
func (c Combination) finisher(s span) func(total float64, days int) float64 {
	needed := c.needed(s)
	return func(total float64, days int) float64 {
		switch {
		case days < needed:
			return math.NaN()
		case c.Statistic == Sum:
			return total * (float64(s.days()) / float64(days))
		}
		return total / float64(days)
	}
}

// rule says in words what finisher does.
func (c Combination) rule(s span) string {
	switch needed := c.needed(s); {
	case needed == s.days():
		return fmt.Sprintf("%s of %d days; missing unless every day has a value", c.Statistic, s.days())
	case c.Statistic == Sum:
		return fmt.Sprintf("sum of %d days, with missing days counted as the mean of the others; missing with fewer than %d", s.days(), needed)
	default:
		return fmt.Sprintf("mean of those of the %d days that have a value; missing with fewer than %d", s.days(), needed)
	}
}

// check refuses a statistic that means nothing for a variable.
func (c Combination) check(info variable.Info) error {
	switch {
	case c.Period == Day:
		return nil
	case info.Flags != nil || info.Name == drought.ClassVariable:
		return fmt.Errorf("%s holds codes, which have no %s; export it by the day", info.Name, c.Statistic)
	case c.Statistic == Sum && !info.IsMMPerDay():
		return fmt.Errorf("%s is not in mm/day, so its sum means nothing; use --statistic=mean", info.Name)
	}
	return nil
}

// describe gives the variable that the combination makes of a daily one.
func (c Combination) describe(info variable.Info) variable.Info {
	if c.Statistic == Sum {
		info.Units = "mm"
	}
	return info
}
