// Package course compares a place's year with its earlier years: day by day, by rank, and in total.
// The map and the bulletin both use it, so that they agree. What cannot be known is NaN.
package course

import (
	"math"
	"slices"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/science/drought"
)

const (
	// MinYears is the fewest earlier years that give a range, a rank or a normal, as for the drought indices.
	MinYears = drought.MinYears
	// MaxYears is the furthest that a comparison looks back.
	MaxYears = 30
	// minShareForTotal is the share of a period's days that a total needs. It is high because one
	// missing day can hold much of a season's rain.
	minShareForTotal = 0.9
)

// Series is one daily variable of one place. A date that is absent or NaN has no value.
type Series map[calendar.Date]float64

// At is a date's value, or NaN.
func (s Series) At(date calendar.Date) float64 {
	if v, found := s[date]; found {
		return v
	}
	return math.NaN()
}

// YearsBefore is the same calendar day so many years earlier. In a common year 29 February becomes the 28th.
func YearsBefore(date calendar.Date, years int) calendar.Date {
	year, month, day := date.Time().Date()
	if month == time.February && day == 29 {
		return calendar.New(year-years, time.March, 1) - 1
	}
	return calendar.New(year-years, month, day)
}

// Dates lists, in order, the days from first to last and the same days of earlier years: all that Course,
// Rank and Total read of that period. The caller need load no others.
func Dates(first, last calendar.Date) (dates []calendar.Date) {
	for years := MaxYears; years >= 0; years-- {
		for date := YearsBefore(first, years); date <= YearsBefore(last, years); date++ {
			dates = append(dates, date)
		}
	}
	slices.Sort(dates)
	return slices.Compact(dates)
}

// earlier gives, in rising order, what each earlier year has to offer.
func earlier(value func(yearsBack int) float64) (values []float64) {
	for years := 1; years <= MaxYears; years++ {
		if v := value(years); !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	slices.Sort(values)
	return values
}

func (s Series) sameDay(date calendar.Date) []float64 {
	return earlier(func(years int) float64 { return s.At(YearsBefore(date, years)) })
}

// Day is a day's value beside those of the same calendar day in earlier years.
type Day struct {
	Date  calendar.Date
	Value float64
	// Lowest, Median and Highest are NaN with fewer than MinYears.
	Lowest, Median, Highest float64
	// Years counts the earlier years that have a value.
	Years int
}

// Day compares one date with earlier years.
func (s Series) Day(date calendar.Date) Day {
	past := s.sameDay(date)
	n := len(past)
	day := Day{Date: date, Value: s.At(date), Lowest: math.NaN(), Median: math.NaN(), Highest: math.NaN(), Years: n}
	if n >= MinYears {
		day.Lowest, day.Median, day.Highest = past[0], (past[(n-1)/2]+past[n/2])/2, past[n-1]
	}
	return day
}

// Course gives every day from first to last. Days still to come have a range and no value.
func (s Series) Course(first, last calendar.Date) (days []Day) {
	for date := first; date <= last; date++ {
		days = append(days, s.Day(date))
	}
	return days
}

// Rank is a value's place among the years. The zero Rank is unknown.
type Rank struct {
	// FromLowest is 1 for the lowest, and FromHighest 1 for the highest. Equal values share the place
	// further from that end, so that a rainless day like any other is no record.
	FromLowest, FromHighest int
	// Years includes this one: "the lowest of 12 years" has 11 earlier ones.
	Years int
}

func rankAmong(value float64, past []float64) Rank {
	if math.IsNaN(value) || len(past) < MinYears {
		return Rank{}
	}
	rank := Rank{FromLowest: 1, FromHighest: 1, Years: len(past) + 1}
	for _, v := range past {
		if v <= value {
			rank.FromLowest++
		}
		if v >= value {
			rank.FromHighest++
		}
	}
	return rank
}

// Rank places a date's value among those of the same calendar day in earlier years.
func (s Series) Rank(date calendar.Date) Rank { return rankAmong(s.At(date), s.sameDay(date)) }

// mean is over the days from first to last that have a value, and NaN if they are under minShare of all.
func (s Series) mean(first, last calendar.Date, minShare float64) float64 {
	var sum, known float64
	for date := first; date <= last; date++ {
		if v := s.At(date); !math.IsNaN(v) {
			sum += v
			known++
		}
	}
	if known == 0 || known < minShare*float64(last-first+1) {
		return math.NaN()
	}
	return sum / known
}

// TrailingMean smooths a noisy variable, such as ET or rain. A date gets the mean of so many days up to it, if
// half of them have a value. It must have one itself: an input may come late, and an older period is not to be
// ranked against this one.
func (s Series) TrailingMean(days int) Series {
	means := make(Series, len(s))
	for date, v := range s {
		if !math.IsNaN(v) {
			means[date] = s.mean(date-calendar.Date(days)+1, date, 0.5)
		}
	}
	return means
}

// DatesOfMeans is Dates for a series that is to be smoothed over so many days.
func DatesOfMeans(first, last calendar.Date, days int) []calendar.Date {
	return Dates(first-calendar.Date(days), last) // one to spare, which may be a 29 February that earlier years lack
}

// Total is a period's sum beside that of the same period in earlier years.
type Total struct {
	Amount float64
	// FilledDays counts the days of Amount that had no value, and were given the mean of the others.
	FilledDays int
	// Normal is the mean of the earlier years, and NaN with fewer than MinYears.
	Normal float64
	// Years counts the earlier years that have a total.
	Years int
	Rank  Rank
}

// Total sums the days from first to last. A year needs nine in ten of them, and the rest count as its mean day.
func (s Series) Total(first, last calendar.Date) Total {
	amount := func(years int) float64 {
		return s.mean(YearsBefore(first, years), YearsBefore(last, years), minShareForTotal) * float64(last-first+1)
	}
	past := earlier(amount)
	total := Total{Amount: amount(0), Normal: math.NaN(), Years: len(past)}
	if !math.IsNaN(total.Amount) {
		total.FilledDays = int(last-first+1) - s.DaysKnown(first, last)
	}
	total.Rank = rankAmong(total.Amount, past)
	if len(past) >= MinYears {
		var sum float64
		for _, v := range past {
			sum += v
		}
		total.Normal = sum / float64(len(past))
	}
	return total
}

// minNormalMM is the least normal of which a percentage means something: 3 mm against 1 is no wet season.
const minNormalMM = 10

// PercentOfNormal is for totals in mm. It is NaN where the normal is unknown or next to nothing.
func (t Total) PercentOfNormal() float64 {
	if t.Normal < minNormalMM {
		return math.NaN()
	}
	return 100 * t.Amount / t.Normal
}

// DaysKnown counts those from first to last that have a value.
func (s Series) DaysKnown(first, last calendar.Date) (days int) {
	for date := first; date <= last; date++ {
		if !math.IsNaN(s.At(date)) {
			days++
		}
	}
	return days
}

// LastKnown is the latest date from first to last that has a value. Rain comes days late, so its total
// should end there, in every year alike.
func (s Series) LastKnown(first, last calendar.Date) (date calendar.Date, found bool) {
	for date = last; date >= first; date-- {
		if !math.IsNaN(s.At(date)) {
			return date, true
		}
	}
	return last, false
}
