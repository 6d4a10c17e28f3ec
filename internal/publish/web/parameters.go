package web

import (
	"errors"
	"io/fs"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"etd/internal/base/calendar"
	"etd/internal/base/text"
	"etd/internal/geo/grid"
	"etd/store"
)

// parseQuery refuses a parameter that is unknown or repeated, since ignoring one would answer another question.
func parseQuery(r *http.Request, known ...string) (url.Values, error) {
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return nil, badParameter("query", "%v", err)
	}
	for name, values := range query {
		if !slices.Contains(known, name) {
			return nil, badParameter(name, "no such parameter%s; there are %s", text.DidYouMean(name, known), strings.Join(known, ", "))
		}
		if len(values) > 1 {
			return nil, badParameter(name, "given more than once")
		}
	}
	return query, nil
}

// parseCell finds the cell at lat and lon.
func parseCell(query url.Values, domain grid.Domain) (row, col int, err error) {
	var degrees [2]float64
	for i, name := range []string{"lat", "lon"} {
		limit := 90 * float64(i+1)
		if query.Get(name) == "" {
			return 0, 0, badParameter(name, "missing; give it in degrees")
		}
		degrees[i], err = strconv.ParseFloat(strings.TrimSpace(query.Get(name)), 64)
		if err != nil || !(math.Abs(degrees[i]) <= limit) {
			return 0, 0, badParameter(name, "%q is not a number of degrees from %g to %g", query.Get(name), -limit, limit)
		}
	}
	row, col, inside := domain.Locate(degrees[0], degrees[1])
	if inside {
		return row, col, nil
	}
	name := "lat"
	if _, _, latInside := domain.Locate(degrees[0], domain.Lon(0)); latInside {
		name = "lon"
	}
	return 0, 0, badParameter(name, "%s is outside the domain (%s)", query.Get(name), domain)
}

// parseDate reads YYYY-MM-DD, or "latest" for the archive's last day.
func (s *server) parseDate(name, value string) (calendar.Date, error) {
	if value == "latest" {
		if last := s.backend.Status().LastDay; last != nil {
			return *last, nil
		}
		return 0, notFound("no day has been closed yet")
	}
	date, err := calendar.Parse(value)
	if err != nil {
		return 0, badParameter(name, "%v", err)
	}
	return date, nil
}

// dateOr reads a date from the query, if it is there.
func (s *server) dateOr(query url.Values, name string, otherwise calendar.Date) (calendar.Date, error) {
	if query.Get(name) == "" {
		return otherwise, nil
	}
	return s.parseDate(name, query.Get(name))
}

// openDay opens the daily file that the path names.
func (s *server) openDay(r *http.Request) (calendar.Date, *store.Day, error) {
	date, err := s.parseDate("date", r.PathValue("date"))
	if err != nil {
		return 0, nil, err
	}
	day, err := s.backend.Book().Archive.Day(date)
	if errors.Is(err, fs.ErrNotExist) {
		err = notFound("the archive has no day %s; /api/v1/archive lists those it has", date)
	}
	return date, day, err
}
