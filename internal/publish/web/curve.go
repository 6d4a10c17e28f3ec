package web

import (
	"math"
	"net/http"

	"etd/diurnal"
	"etd/internal/base/calendar"
	"etd/internal/input/assemble"
	"etd/internal/input/decoded"
)

// curveJSON is a cell's land surface temperature through a day, in local mean solar time.
type curveJSON struct {
	Date      calendar.Date `json:"date"`
	Lat       float64       `json:"lat"`
	Lon       float64       `json:"lon"`
	Available bool          `json:"available"`
	Samples   []curveSample `json:"samples"`
	Minimum   curvePoint    `json:"minimum"`
	Maximum   curvePoint    `json:"maximum"`
	Morning   [2]curvePoint `json:"morning"`
	RiseK     number        `json:"rise"`
}

type curvePoint struct {
	Hour number `json:"hour"`
	LSTC number `json:"lst"`
}

type curveSample struct {
	curvePoint
	State string `json:"state"`
}

func point(hour, lstC float64) curvePoint { return curvePoint{hundredths(hour), hundredths(lstC)} }

func (s *server) curve(w http.ResponseWriter, r *http.Request) error {
	query, err := parseQuery(r, "lat", "lon", "date")
	if err != nil {
		return err
	}
	domain := s.backend.Book().Archive.Domain
	row, col, err := parseCell(query, domain)
	if err != nil {
		return err
	}
	answer := curveJSON{Lat: domain.Lat(row), Lon: domain.Lon(col), Samples: []curveSample{}}
	answer.Date, err = s.parseDate("date", query.Get("date"))
	if err != nil {
		return err
	}
	var curve assemble.Curve
	err = s.inTurn(r.Context(), func() (err error) {
		curve, answer.Available, err = s.backend.Curve(answer.Date, row, col)
		return err
	})
	if err != nil {
		return err
	}
	if !answer.Available {
		curve = assemble.Curve{StepSeconds: 900}
	}
	answer.follow(curve)
	return sendJSON(w, r, answer)
}

func (c *curveJSON) follow(curve assemble.Curve) {
	day, series := diurnal.NewDay(c.Date.YearDay(), c.Lat), curve.Series()
	screened := diurnal.Screen(day, series, nil)
	for i, code := range curve.Codes {
		sample := curveSample{point(series.Hour(i), series.Values[i]), "clear"}
		switch {
		case series.Hour(i) < 0 || series.Hour(i) >= 24:
			continue
		case code == decoded.Missing:
			sample.State = "no_file"
		case code == decoded.Cloud:
			sample.State = "cloud"
		case math.IsNaN(screened.Values[i]):
			sample.State = "screened"
		}
		c.Samples = append(c.Samples, sample)
	}
	course := diurnal.Follow(day, screened)
	c.Minimum, c.Maximum = point(course.MinHour, course.MinC), point(course.MaxHour, course.MaxC)
	c.Morning, c.RiseK = [2]curvePoint{point(course.Hour1, course.LST1C), point(course.Hour2, course.LST2C)}, hundredths(course.RiseK)
}
