package web

import (
	"compress/gzip"
	"encoding/json"
	"io"
	"math"
	"net/http"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"etd/internal/base/calendar"
	"etd/internal/input/assemble"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
)

func TestSeriesGivesNullOrNothingForMissingAndEveryBitOfQuality(t *testing.T) {
	h := filledDaemon(t).handler()
	got := askJSON[struct {
		Lat, Lon float64
		Days     []map[string]any
	}](t, h, "/api/v1/series?lat=40.01&lon=-4.99")
	want := []map[string]any{
		{"date": "2024-06-01", "et": 0.0, "fpet": 0.0, "esi_4w": nil, "quality": 268435457.0},
		{"date": "2024-06-03", "et": 0.0, "fpet": 0.0, "esi_4w": -0.84, "quality": 268435457.0},
	}
	if diff := cmp.Diff(want, got.Days); diff != "" || got.Lat != 40 || got.Lon != -5 {
		t.Errorf("at %g, %g: %s", got.Lat, got.Lon, diff)
	}
	for query, want := range map[string]string{
		"site=Tower": "date,et,fpet,esi_4w,quality\n2024-06-01,0,0,,268435457\n2024-06-03,0,0,-0.84,268435457\n",
		"lat=40&lon=-5.1&from=2024-06-02&variables=fpet,et":                     "date,fpet,et\n2024-06-03,,4\n",
		"lat=40&lon=-5&to=2020-01-01&variables=et":                              "date,et\n",
		"variables=et,coverage&to=latest&region=" + url.QueryEscape(regionName): "date,et,coverage\n2024-06-01,4,1\n2024-06-03,4,1\n",
	} {
		if got := askOK(t, h, "/api/v1/series?format=csv&"+query); got != want {
			t.Errorf("%s: got %q, want %q", query, got, want)
		}
	}
	w := ask(h, "/api/v1/series?region="+url.QueryEscape(regionName), "Accept", "text/csv")
	if got := w.Header().Get("Content-Disposition"); got != "attachment; filename*=utf-8''etd_R%C3%ADo-b-Seco-b-m%C3%A1s.csv" {
		t.Errorf("got %s", got)
	}
}

func TestBadParameterIsNamed(t *testing.T) {
	h := filledDaemon(t).handler()
	for target, name := range map[string]string{
		"/api/v1/series":                                      "lat",
		"/api/v1/series?lat=40":                               "lon",
		"/api/v1/series?lat=NaN&lon=-5":                       "lat",
		"/api/v1/series?lat=40,5&lon=-5":                      "lat",
		"/api/v1/series?lat=60&lon=-5":                        "lat",
		"/api/v1/series?lat=40&lon=5":                         "lon",
		"/api/v1/series?lat=40&lat=41&lon=-5":                 "lat",
		"/api/v1/series?lat=40&lng=-5":                        "lng",
		"/api/v1/series?lat=%zz":                              "query",
		"/api/v1/series?site=tower":                           "site",
		"/api/v1/series?site=Tower&lat=40":                    "site",
		"/api/v1/series?region=Tower":                         "region",
		"/api/v1/series?site=Tower&from=2024-02-30":           "from",
		"/api/v1/series?site=Tower&to=today":                  "to",
		"/api/v1/series?site=Tower&from=2025-01-01&to=latest": "from",
		"/api/v1/series?site=Tower&variables=et,lat":          "variables",
		"/api/v1/series?site=Tower&format=xml":                "format",
		"/api/v1/series?site=Tower&weight=cropland":           "weight",
		"/api/v1/course?region=x&weight=maize":                "weight",
		"/api/v1/course?site=Tower&variables=quality":         "variables",
		"/api/v1/course?site=Tower&from=2023-06-03":           "from",
		"/api/v1/course?site=Tower&from=2024-06-04":           "from",
		"/api/v1/curve?lat=40&lon=-5":                         "date",
		"/api/v1/arrivals?date=1":                             "date",
		"/api/v1/days/20240601":                               "date",
		"/tiles/time/latest/0/0/0.png":                        "variable",
		"/tiles/et/June/0/0/0.png":                            "date",
		"/tiles/et/latest/64/0/0.png":                         "z",
		"/tiles/et/latest/-1/0/0.png":                         "z",
		"/tiles/et/latest/1/2/0.png":                          "x",
		"/tiles/et/latest/1/0/99999999999999999999.png":       "y",
		"/tiles/et/latest/1/0/0.jpg":                          "y",
	} {
		w := ask(h, target)
		var got refusal
		if err := json.Unmarshal(w.Body.Bytes(), &got); err != nil || w.Code != http.StatusBadRequest || got.Parameter != name || !strings.HasPrefix(got.Message, name+": ") {
			t.Errorf("%s: %d %s", target, w.Code, w.Body)
		}
	}
}

func TestLongSeriesIsRefusedOrIsTheLatest(t *testing.T) {
	var twentyYears []calendar.Date
	for date := calendar.New(2004, 1, 1); date < calendar.New(2024, 1, 1); date++ {
		twentyYears = append(twentyYears, date)
	}
	s := &server{}
	if _, err := s.parseDates(url.Values{"from": {"2004-01-01"}}, twentyYears); err == nil || !strings.Contains(err.Error(), "7305 days") {
		t.Errorf("got %v", err)
	}
	dates, err := s.parseDates(url.Values{}, twentyYears)
	if err != nil || len(dates) != 3660 || dates[3659].String() != "2023-12-31" {
		t.Errorf("got %d days, %v", len(dates), err)
	}
}

func TestEmptyArchiveGivesEmptyListsAndNoFailure(t *testing.T) {
	h := emptyDaemon(t, -9, 36, -2, 43).handler()
	for target, want := range map[string]string{
		"/api/v1/archive":           `{"bounds":{"east":-1.975,"north":43.025,"south":35.975,"west":-9.025},"cell_degrees":0.05,"dates":[]}`,
		"/api/v1/series?site=Tower": `"variables":[],"days":[]`,
		"/api/v1/status":            `"last_day":null`,
	} {
		if got := askOK(t, h, target); !strings.Contains(got, want) {
			t.Errorf("%s: got %s", target, got)
		}
	}
	for _, target := range []string{"/api/v1/days/latest", "/api/v1/course?site=Tower", "/api/v1/days/2024-06-01/places", "/tiles/et/2024-06-01/0/0/0.png", "/js", "/api/v2/status"} {
		if w := ask(h, target); w.Code != http.StatusNotFound {
			t.Errorf("%s: %d", target, w.Code)
		}
	}
}

func TestDamagedDayIsAnErrorAndNotAnEmptyMap(t *testing.T) {
	d := filledDaemon(t)
	must(t, os.Truncate(d.folder.DailyPath(june1), 500))
	for _, target := range []string{"/tiles/et/2024-06-01/0/0/0.png", "/api/v1/series?site=Tower", "/api/v1/course?site=Tower", "/api/v1/days/2024-06-01"} {
		if w := ask(d.handler(), target); w.Code != http.StatusInternalServerError {
			t.Errorf("%s: %d", target, w.Code)
		}
	}
}

func TestCurveTellsCloudFromAMissingFileAndFromPruning(t *testing.T) {
	type curve struct {
		Available        bool
		Samples          []struct{ State string }
		Minimum, Maximum struct{ Hour, LST *float64 }
	}
	d := filledDaemon(t)
	const target = "/api/v1/curve?lat=40&lon=-5&date=2024-06-03"
	if got := askJSON[curve](t, d.handler(), target); got.Available || len(got.Samples) > 0 || got.Maximum.LST != nil {
		t.Errorf("a pruned day gives %+v", got)
	}
	d.curve = &assemble.Curve{StepSeconds: 900}
	for i := range 96 { // 15 degrees at 02:00, and 35 at 14:00
		d.curve.Codes = append(d.curve.Codes, int16(math.Round(product.LST.Traits().PerUnit*(25-10*math.Cos((float64(i)/4-2)*math.Pi/12)))))
	}
	d.curve.Codes[70], d.curve.Codes[80], d.curve.Codes[90] = 0, decoded.Cloud, decoded.Missing
	got := askJSON[curve](t, d.handler(), target)
	for i, want := range map[int]string{60: "clear", 70: "screened", 80: "cloud", 90: "no_file"} {
		if got.Samples[i].State != want {
			t.Errorf("sample %d is %s, want %s", i, got.Samples[i].State, want)
		}
	}
	if diff := cmp.Diff([]float64{2, 15, 14, 35}, []float64{*got.Minimum.Hour, *got.Minimum.LST, *got.Maximum.Hour, *got.Maximum.LST}); diff != "" {
		t.Error(diff)
	}
}

func TestLargeAnswerSurvivesCompression(t *testing.T) {
	h := filledDaemon(t).handler()
	r, err := gzip.NewReader(ask(h, "/api/v1/openapi.json", "Accept-Encoding", "gzip, br").Body)
	must(t, err)
	got, err := io.ReadAll(r)
	if must(t, err); string(got) != askOK(t, h, "/api/v1/openapi.json") {
		t.Error("the two differ")
	}
}

func FuzzRequest(f *testing.F) {
	h := filledDaemon(f).handler()
	for _, seed := range []string{"api/v1/series?lat=40&lon=-5&from=2024-06-01&variables=et", "tiles/et/latest/22/1/1.png", "api/v1/course?site=Tower&to=0000-01-01",
		"api/v1/curve?lat=40&lon=-5&date=0000-01-01"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, target string) {
		if _, err := url.ParseRequestURI("/" + target); err != nil || strings.Contains(target, " ") {
			t.Skip()
		}
		if w := ask(h, "/"+target); w.Code >= 500 {
			t.Errorf("%d %s", w.Code, w.Body)
		}
	})
}
