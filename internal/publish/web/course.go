package web

import (
	"context"
	"net/http"
	"net/url"
	"slices"

	"etd/internal/base/calendar"
	"etd/internal/base/variable"
	"etd/internal/publish/course"
	"etd/internal/publish/place"
	"etd/internal/publish/summary"
	"etd/internal/science/drought"
)

const (
	// maxCourseDays keeps a day from being both this year's and an earlier year's.
	maxCourseDays = 366
	// meanDays smooths what varies with each day's weather, over as long as esi_4w does.
	meanDays = 28
	// leastRainDays is nine in ten of them, as for a total: one missing day can hold most of the rain.
	leastRainDays = 26
)

type courseJSON struct {
	Variable variableJSON    `json:"variable"`
	MeanDays int             `json:"mean_days"`
	Days     []courseDayJSON `json:"days"`
}

type courseDayJSON struct {
	Date         calendar.Date `json:"date"`
	Value        number        `json:"value"`
	Lowest       number        `json:"lowest"`
	Median       number        `json:"median"`
	Highest      number        `json:"highest"`
	EarlierYears int           `json:"earlier_years"`
	Rank         *rankJSON     `json:"rank"`
	OutOfSeason  bool          `json:"out_of_season,omitempty"`
}

type rankJSON struct {
	FromLowest  int `json:"from_lowest"`
	FromHighest int `json:"from_highest"`
	Years       int `json:"years"`
}

// course compares a place's days with the same days of earlier years.
func (s *server) course(w http.ResponseWriter, r *http.Request) error {
	query, err := parseQuery(r, "lat", "lon", "site", "region", "weight", "from", "to", "variables")
	if err != nil {
		return err
	}
	book := s.backend.Book()
	of, err := parseSubject(query, book)
	if err != nil {
		return err
	}
	first, last, err := s.parsePeriod(query)
	if err != nil {
		return err
	}
	all := book.Archive.Dates()
	dates := slices.DeleteFunc(course.DatesOfMeans(first, last, meanDays), func(date calendar.Date) bool {
		_, found := slices.BinarySearch(all, date)
		return !found
	})
	columns, err := parseCompared(query, book, dates, all)
	if err != nil {
		return err
	}
	series, resting, err := s.readYears(r.Context(), of, dates, columns)
	if err != nil {
		return err
	}
	courses := []courseJSON{}
	for i, info := range columns {
		courses = append(courses, courseOf(info, series[i], resting, first, last))
	}
	return sendJSON(w, r, struct {
		subject
		Simulated bool         `json:"simulated"`
		MinYears  int          `json:"min_years"`
		Courses   []courseJSON `json:"courses"`
	}{of, s.backend.Status().Simulated, course.MinYears, courses})
}

// parsePeriod gives the first and last day of a course. The default is the year up to the archive's last day.
func (s *server) parsePeriod(query url.Values) (first, last calendar.Date, err error) {
	if query.Get("to") == "" {
		query.Set("to", "latest")
	}
	last, err = s.parseDate("to", query.Get("to"))
	if err != nil {
		return 0, 0, err
	}
	first, err = s.dateOr(query, "from", course.YearsBefore(last, 1)+1)
	switch {
	case err != nil:
		return 0, 0, err
	case first > last:
		return 0, 0, badParameter("from", "%s is after to, %s", first, last)
	case last-first >= maxCourseDays:
		return 0, 0, badParameter("from", "the range has %d days, and a course may have %d", last-first+1, maxCourseDays)
	}
	return first, last, nil
}

// parseCompared allows only the daily variables that have an order, and not a region's shares or amounts.
func parseCompared(query url.Values, book *summary.Book, dates, all []calendar.Date) ([]variable.Info, error) {
	if query.Get("variables") == "" {
		query.Set("variables", "et")
	}
	// Asking as for a cell also gives every kind of place the same decimals, and so the same ties.
	columns, err := parseColumns(query, book, subject{Kind: place.KindCell}, dates, all)
	if i := slices.IndexFunc(columns, func(info variable.Info) bool { return info.Flags != nil }); i >= 0 {
		return nil, badParameter("variables", "%s is a set of flags, which have no order", columns[i].Name)
	}
	return columns, err
}

// readYears gives a series for each column, and the days on which the place was out of season.
func (s *server) readYears(ctx context.Context, of subject, dates []calendar.Date, columns []variable.Info) ([]course.Series, map[calendar.Date]bool, error) {
	withDormant := append(slices.Clone(columns), variable.Info{Name: drought.DormantVariable, Decimals: 4})
	rows, err := s.readRows(ctx, of, dates, withDormant)
	if err != nil {
		return nil, nil, err
	}
	series, resting := make([]course.Series, len(columns)), map[calendar.Date]bool{}
	for j := range columns {
		series[j] = course.Series{}
		for i, date := range dates {
			series[j][date] = rows[i][j]
		}
	}
	for i, date := range dates {
		resting[date] = place.Summary{Values: map[string]float64{drought.DormantVariable: rows[i][len(columns)]}}.OutOfSeason()
	}
	return series, resting, nil
}

func courseOf(info variable.Info, daily course.Series, resting map[calendar.Date]bool, first, last calendar.Date) courseJSON {
	answer, compared := courseJSON{MeanDays: 1}, daily
	if !slices.ContainsFunc(drought.Variables(), func(v variable.Info) bool { return v.Name == info.Name }) {
		answer.MeanDays, compared = meanDays, daily.TrailingMean(meanDays)
		info.Decimals++
	}
	answer.Variable = describe(info)
	isNoise := func(date calendar.Date) bool { return drought.IsIndex(info.Name) && resting[date] }
	// Rounding comes before ranking, so that years which read the same are tied.
	for date, v := range compared {
		compared[date] = info.Round(v)
		lacksRain := info.Name == "rain" && daily.DaysKnown(date-meanDays+1, date) < leastRainDays
		if lacksRain || isNoise(date) {
			delete(compared, date)
		}
	}
	for _, day := range compared.Course(first, last) {
		described := courseDayJSON{
			Date: day.Date, Value: number(day.Value), Lowest: number(day.Lowest), Median: number(info.Round(day.Median)), Highest: number(day.Highest),
			EarlierYears: day.Years, OutOfSeason: isNoise(day.Date),
		}
		if rank := compared.Rank(day.Date); rank.Years > 0 {
			described.Rank = new(rankJSON(rank))
		}
		answer.Days = append(answer.Days, described)
	}
	return answer
}
