package web

import (
	"math"
	"net/http"
	"slices"

	"etd/internal/base/calendar"
	"etd/internal/base/variable"
	"etd/internal/datadir"
	"etd/internal/geo/grid"
	"etd/internal/publish/export"
	"etd/internal/publish/place"
	"etd/internal/publish/status"
)

func (s *server) status(w http.ResponseWriter, r *http.Request) error {
	return sendJSON(w, r, s.backend.Status())
}

func (s *server) archive(w http.ResponseWriter, r *http.Request) error {
	archive := s.backend.Book().Archive
	d, edge := archive.Domain, func(deg float64) number { return number(math.Round(deg*1000) / 1000) }
	return sendJSON(w, r, map[string]any{
		"bounds": map[string]number{
			"west": edge(d.Lon(0) - grid.StepDeg/2), "east": edge(d.Lon(d.Cols-1) + grid.StepDeg/2),
			"north": edge(d.Lat(0) + grid.StepDeg/2), "south": edge(d.Lat(d.Rows-1) - grid.StepDeg/2),
		},
		"cell_degrees": grid.StepDeg,
		"dates":        append([]calendar.Date{}, archive.Dates()...),
	})
}

// variableJSON describes a variable, or a column of a series.
type variableJSON struct {
	Name     string     `json:"name"`
	LongName string     `json:"long_name"`
	Units    string     `json:"units"`
	Decimals int        `json:"decimals"`
	Flags    []flagJSON `json:"flags,omitempty"`
	Legend   *legend    `json:"legend,omitempty"`
}

type flagJSON struct {
	Mask    uint32 `json:"mask"`
	Name    string `json:"name"`
	Meaning string `json:"meaning"`
}

func describe(info variable.Info) variableJSON {
	v := variableJSON{Name: info.Name, LongName: info.LongName, Units: info.Units, Decimals: info.Decimals}
	for _, flag := range info.Flags {
		v.Flags = append(v.Flags, flagJSON(flag))
	}
	return v
}

func (s *server) day(w http.ResponseWriter, r *http.Request) error {
	date, day, err := s.openDay(r)
	if err != nil {
		return err
	}
	defer day.Close()
	variables, err := day.Variables()
	if err != nil {
		return err
	}
	var described []variableJSON
	for _, info := range variables {
		v := describe(info)
		v.Legend = legendOf(export.Style(day, variables, info))
		described = append(described, v)
	}
	simulated := day.Note(datadir.NoteSimulated) != ""
	var credits []string
	if err := s.inTurn(r.Context(), func() error { credits = creditsOf(s.backend.Book().Archive, date, simulated); return nil }); err != nil {
		return err
	}
	return sendJSON(w, r, map[string]any{
		"date": date, "edition": day.Edition, "simulated": simulated, "variables": described, "credits": credits,
		"esi": status.ESI{BaselineYears: day.Note(datadir.NoteBaselineYears), Missing: day.Note(datadir.NoteESIMissing), Warning: day.Note(datadir.NoteESIWarning)},
	})
}

// summaries gives a day's sites and regions. The lattice, which can be huge, is for InfluxDB.
func (s *server) summaries(w http.ResponseWriter, r *http.Request) error {
	date, day, err := s.openDay(r)
	if err != nil {
		return err
	}
	day.Close()
	var all []place.Summary
	if err := s.inTurn(r.Context(), func() (err error) { all, err = s.backend.Book().Day(date); return err }); err != nil {
		return err
	}
	all = slices.DeleteFunc(all, func(p place.Summary) bool { return p.Kind == place.KindCell })
	places := s.backend.Book().Places
	return sendJSON(w, r, map[string]any{
		"date": date, "places": append([]place.Summary{}, all...),
		"weights": append([]place.Weight{}, places.Weights()...), "amounts_overlap": places.AmountsOverlap(),
	})
}

func (s *server) places(w http.ResponseWriter, r *http.Request) error {
	var body []byte
	if err := s.inTurn(r.Context(), func() (err error) { body, err = s.backend.Book().Places.GeoJSON(); return err }); err != nil {
		return err
	}
	sendText(w, r, "application/geo+json", body)
	return nil
}

func (s *server) arrivals(w http.ResponseWriter, r *http.Request) error {
	query, err := parseQuery(r, "date")
	if err != nil {
		return err
	}
	date, err := s.dateOr(query, "date", calendar.Of(s.backend.Status().Updated))
	if err != nil {
		return err
	}
	var products []status.Arrivals
	if err := s.inTurn(r.Context(), func() error { products = s.backend.Arrivals(date); return nil }); err != nil {
		return err
	}
	return sendJSON(w, r, map[string]any{"date": date, "products": append([]status.Arrivals{}, products...)})
}
