package web

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"etd/internal/base/calendar"
	"etd/internal/base/text"
	"etd/internal/base/variable"
	"etd/internal/datadir"
	"etd/internal/publish/export"
	"etd/internal/publish/place"
	"etd/internal/publish/summary"
)

// maxSeriesDays bounds one request to ten years of daily files.
const maxSeriesDays = 3660

// subject is what a series is of: a cell, a site or a region.
type subject struct {
	Kind     string  `json:"kind"`
	Name     string  `json:"name,omitempty"`
	Lat      float64 `json:"lat"`
	Lon      float64 `json:"lon"`
	Weight   string  `json:"weight,omitempty"` // by which a region is counted, in place of its area
	row, col int     // not of a region
}

func parseSubject(query url.Values, book *summary.Book) (subject, error) {
	domain := book.Archive.Domain
	kinds := slices.DeleteFunc([]string{place.KindRegion, place.KindSite}, func(kind string) bool { return !query.Has(kind) })
	weight, err := parseWeight(query, book)
	if err != nil {
		return subject{}, err
	}
	if len(kinds) == 0 {
		row, col, err := parseCell(query, domain)
		return subject{Kind: place.KindCell, Lat: domain.Lat(row), Lon: domain.Lon(col), row: row, col: col}, err
	}
	kind, name := kinds[0], query.Get(kinds[0])
	if len(kinds) > 1 || query.Has("lat") || query.Has("lon") {
		return subject{}, badParameter(kind, "give only one of region, site, and lat with lon")
	}
	var known []string
	for _, p := range book.Places.Places() {
		if p.Kind == kind && p.Name == name {
			row, col, _ := domain.Locate(p.Lat, p.Lon)
			return subject{kind, name, p.Lat, p.Lon, weight, row, col}, nil
		} else if p.Kind == kind {
			known = append(known, p.Name)
		}
	}
	return subject{}, badParameter(kind, "none is named %q%s; /api/v1/places lists them", name, text.DidYouMean(name, known))
}

func parseWeight(query url.Values, book *summary.Book) (string, error) {
	name := query.Get("weight")
	var known []string
	for _, weight := range book.Places.Weights() {
		known = append(known, weight.Name)
	}
	switch {
	case name == "":
	case !query.Has(place.KindRegion):
		return "", badParameter("weight", "only a region has one")
	case !slices.Contains(known, name):
		return "", badParameter("weight", "none is named %q%s; they are set under [[weights]]", name, text.DidYouMean(name, known))
	}
	return name, nil
}

// parseDates gives the archive's days in the range. Without a start, those are the latest that one request may have.
func (s *server) parseDates(query url.Values, all []calendar.Date) ([]calendar.Date, error) {
	first, err := s.dateOr(query, "from", math.MinInt32)
	if err != nil {
		return nil, err
	}
	last, err := s.dateOr(query, "to", math.MaxInt32)
	if err != nil {
		return nil, err
	}
	if first > last {
		return nil, badParameter("from", "%s is after to, %s", first, last)
	}
	dates := datadir.Between(all, first, last)
	if len(dates) > maxSeriesDays && query.Get("from") != "" {
		return nil, badParameter("from", "the range holds %d days, and one request may have %d; ask in parts", len(dates), maxSeriesDays)
	}
	return dates[max(0, len(dates)-maxSeriesDays):], nil
}

// parseColumns chooses among the variables of the range's last day, or of the archive's if the range is empty.
func parseColumns(query url.Values, book *summary.Book, of subject, dates, all []calendar.Date) ([]variable.Info, error) {
	if len(all) == 0 {
		return nil, nil
	} else if len(dates) == 0 {
		dates = all
	}
	columns, err := book.Archive.Variables(dates[len(dates)-1])
	if err != nil {
		return nil, err
	}
	switch {
	case of.Weight != "":
		columns = export.RegionColumns(columns)
	case of.Kind == place.KindRegion:
		columns = export.RegionColumns(columns, book.Places.Weights()...)
	}
	names := strings.FieldsFunc(query.Get("variables"), func(r rune) bool { return r == ',' || r == ' ' })
	columns, err = export.Choose(columns, names...)
	if err != nil {
		return nil, badParameter("variables", "%v", err)
	}
	return columns, nil
}

func wantsCSV(query url.Values, r *http.Request) (bool, error) {
	switch format := strings.ToLower(query.Get("format")); format {
	case "":
		return strings.HasPrefix(r.Header.Get("Accept"), "text/csv"), nil
	case "csv", "json":
		return format == "csv", nil
	}
	return false, badParameter("format", "%q is neither json nor csv", query.Get("format"))
}

func (s *server) series(w http.ResponseWriter, r *http.Request) error {
	query, err := parseQuery(r, "lat", "lon", "site", "region", "weight", "from", "to", "variables", "format")
	if err != nil {
		return err
	}
	book := s.backend.Book()
	of, err := parseSubject(query, book)
	if err != nil {
		return err
	}
	asCSV, err := wantsCSV(query, r)
	if err != nil {
		return err
	}
	all := book.Archive.Dates()
	dates, err := s.parseDates(query, all)
	if err != nil {
		return err
	}
	columns, err := parseColumns(query, book, of, dates, all)
	if err != nil {
		return err
	}
	rows, err := s.readRows(r.Context(), of, dates, columns)
	if err != nil {
		return err
	}
	if !asCSV {
		return sendJSON(w, r, seriesJSON(of, s.backend.Status().Simulated, columns, dates, rows))
	}
	var body bytes.Buffer
	if err := variable.WriteCSV(&body, columns, dates, rows); err != nil {
		return err
	}
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": of.fileName(s.backend.Status().Simulated)}))
	sendText(w, r, "text/csv; charset=utf-8", body.Bytes())
	return nil
}

func (s *server) readRows(ctx context.Context, of subject, dates []calendar.Date, columns []variable.Info) ([][]float64, error) {
	book, rows := s.backend.Book(), make([][]float64, len(dates))
	for i, date := range dates {
		if err := s.inTurn(ctx, func() (err error) { rows[i], err = of.read(book, date, columns); return err }); err != nil {
			return nil, err
		}
	}
	return rows, nil
}

func (of subject) read(book *summary.Book, date calendar.Date, columns []variable.Info) ([]float64, error) {
	if of.Kind == place.KindRegion {
		values, err := book.Place(date, of.Kind, of.Name)
		return export.Row(columns, place.Summary{Values: values}.By(of.Weight).Values), err
	}
	return book.Archive.Cell(date, of.row, of.col, columns)
}

func (of subject) fileName(simulated bool) string {
	name := strings.Join(strings.FieldsFunc(of.Name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }), "-")
	if name == "" {
		name = fmt.Sprintf("%.2f_%.2f", of.Lat, of.Lon)
	}
	if of.Weight != "" {
		name = place.WeightedKey(name, of.Weight)
	}
	if simulated {
		name += "_simulated"
	}
	return fmt.Sprintf("etd_%.80s.csv", name)
}

func seriesJSON(of subject, simulated bool, columns []variable.Info, dates []calendar.Date, rows [][]float64) any {
	described, days := []variableJSON{}, []map[string]any{}
	for _, info := range columns {
		described = append(described, describe(info))
	}
	for i, date := range dates {
		day := map[string]any{"date": date}
		for j, info := range columns {
			day[info.Name] = number(rows[i][j])
		}
		days = append(days, day)
	}
	return struct {
		subject
		Simulated bool             `json:"simulated"`
		Variables []variableJSON   `json:"variables"`
		Days      []map[string]any `json:"days"`
	}{of, simulated, described, days}
}
