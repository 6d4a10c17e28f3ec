package course

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"etd/internal/base/calendar"
)

var nan = math.NaN()

func same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateNaNs(), cmpopts.EquateApprox(0, 1e-9)); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// yearly gives 1 June of 2020 the last value, and the years before it the others.
func yearly(values ...float64) Series {
	s := Series{calendar.New(2021, 6, 1): -99} // a later year must not count
	for i, v := range values {
		s[calendar.New(2021-len(values)+i, 6, 1)] = v
	}
	return s
}

func TestADayIsComparedWithEarlierYearsOnly(t *testing.T) {
	date := calendar.New(2020, 6, 1)
	same(t, "four years", yearly(4, 1, nan, 8, 2, 0).Course(date, date), []Day{{date, 0, 1, 3, 8, 4}})
	same(t, "three years", yearly(4, 1, 8, nan).Day(date), Day{date, nan, 1, 4, 8, 3})
	same(t, "too few", yearly(4, 1, 0).Day(date), Day{date, 0, nan, nan, nan, 2})
	same(t, "lowest", yearly(4, 1, nan, 8, 2, 0).Rank(date), Rank{1, 5, 5})
	same(t, "second highest", yearly(4, 1, 8, 5).Rank(date), Rank{3, 2, 4})
	same(t, "a tie is no record", yearly(0, 0, 0, 0).Rank(date), Rank{4, 4, 4})
	same(t, "too few to rank", yearly(4, 1, 0).Rank(date), Rank{})
	same(t, "no value", yearly(4, 1, 8, nan).Rank(date), Rank{})
}

func TestLeapDayMeetsThe28th(t *testing.T) {
	leap := calendar.New(2020, 2, 29)
	same(t, "common", YearsBefore(leap, 1), calendar.New(2019, 2, 28))
	same(t, "leap", YearsBefore(leap, 4), calendar.New(2016, 2, 29))
	dates := Dates(leap, leap+1)
	same(t, "dates", len(dates), 62)
	same(t, "order", slices.IsSorted(dates), true)
	march := calendar.New(2020, 3, 10)
	same(t, "the first of 28 days in a common year", slices.Contains(DatesOfMeans(march, march, 28), calendar.New(2019, 2, 11)), true)
}

func TestTotalsRunAcrossNewYearAndNeedNineDaysInTen(t *testing.T) {
	s := Series{}
	for year, daily := range map[int]float64{2015: 100, 2016: 2, 2017: 3, 2018: 7, 2019: 1} {
		for day := range 10 {
			s[calendar.New(year, 12, 27+day)] = daily
		}
	}
	delete(s, calendar.New(2015, 12, 30))
	delete(s, calendar.New(2015, 12, 31))
	delete(s, calendar.New(2020, 1, 5))
	first, last := calendar.New(2019, 12, 27), calendar.New(2020, 1, 5)
	total := s.Total(first, last)
	same(t, "total", total, Total{10, 1, 40, 3, Rank{1, 4, 4}})
	same(t, "percent", total.PercentOfNormal(), 25)
	same(t, "percent in a dry season", Total{Amount: 3, Normal: 1}.PercentOfNormal(), nan)
	known, _ := s.LastKnown(first, last)
	same(t, "last known", known, last-1)
}

func TestTrailingMeanNeedsHalfItsDaysAndItsOwn(t *testing.T) {
	same(t, "means", Series{1: 2, 2: 4, 3: nan, 5: 9}.TrailingMean(4), Series{1: nan, 2: 3, 5: 6.5})
}

func TestTheSeasonBeginsAtTheLatestStart(t *testing.T) {
	starts := []SeasonStart{{10, 1}, {3, 1}}
	same(t, "long rains", SeasonFirst(calendar.New(2020, 9, 30), starts), calendar.New(2020, 3, 1))
	same(t, "short rains", SeasonFirst(calendar.New(2020, 1, 9), starts), calendar.New(2019, 10, 1))
	same(t, "none set", SeasonFirst(calendar.New(2021, 3, 31), nil), calendar.New(2021, 1, 1))
	var start SeasonStart
	same(t, "leap day refused", start.UnmarshalText([]byte("02-29")) != nil, true)
}
