package bulletin

import (
	"bytes"
	"encoding/json"
	"fmt"
	"html"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"etd/config"
	"etd/internal/base/calendar"
	"etd/internal/base/durable"
	"etd/internal/base/variable"
	"etd/internal/datadir"
	"etd/internal/geo/grid"
	"etd/internal/publish/language"
	"etd/internal/publish/summary"
	"etd/internal/testenv"
	"etd/store"
)

func TestMain(m *testing.M) {
	durable.Throwaway.Store(true)
	os.Exit(m.Run())
}

var (
	nan    = math.NaN()
	domain = grid.Domain{NorthCell: 1, WestCell: 200, Rows: 2, Cols: 10} // on the equator, from 10 E
	now    = time.Date(2025, 9, 1, 6, 0, 0, 0, time.UTC)
	names  = []string{"Wet", "Cloudy", "Dry", "Desert", "Mild"} // each has two columns
)

func august(day int) calendar.Date { return calendar.New(2025, 8, day) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type cellDay struct{ et, rain, class, dormant, thermal float64 }

// story has three earlier years with an ET of 3, 4 and 5 mm a day, and 2 mm of rain. In 2025:
//
//	Wet     ET 4.5, rain 2; D2 until 25 August, and then no class
//	Cloudy  no class
//	Dry     ET 2, rain 1; from 5 August but for the 10th to 12th, half D4 and half D2; hot
//	Desert  out of season
//	Mild    ET 3.5, rain 3; D0, and hot in spite of the rain
func story(date calendar.Date, col int) cellDay {
	if date.Year() < 2025 {
		return cellDay{float64(date.Year() - 2019), 2, nan, nan, nan}
	}
	c := []cellDay{{4.5, 2, -1, 0, 0.5}, {nan, 2, nan, 0, nan}, {2, 1, -1, 0, -2}, {0.1, 0, nan, 1, 0}, {3.5, 3, 0, 0, -1}}[col/2]
	switch name := names[col/2]; {
	case name == "Wet" && date <= august(25):
		c.class = 2
	case name == "Dry" && date >= august(5) && (date < august(10) || date > august(12)):
		c.class = float64(4 - 2*(col%2))
	}
	return c
}

// office is a data folder and its settings.
type office struct {
	t      *testing.T
	dir    string
	folder *store.Folder
	cfg    *config.Config
	book   *summary.Book
	desk   *Desk
	log    bytes.Buffer
}

// newOffice has 3 July to 31 August of each year from firstYear.
func newOffice(t *testing.T, firstYear int) *office {
	o := &office{t: t, dir: t.TempDir()}
	var err error
	o.folder, err = store.Open(filepath.Join(o.dir, "data"), domain, false)
	must(t, err)
	t.Cleanup(func() { _ = o.folder.Close() })
	for year := firstYear; year <= 2025; year++ {
		for date := calendar.New(year, 7, 3); date <= calendar.New(year, 8, 31); date++ {
			o.writeDay(date, year-firstYear >= 3, story)
		}
	}
	o.regions(names, 2)
	return o
}

func (o *office) writeDay(date calendar.Date, hasBaseline bool, at func(calendar.Date, int) cellDay) {
	var variables []variable.Info
	for name := range strings.FieldsSeq("et et0 rain drought_class dormant esi_4w esi_thermal_4w") {
		variables = append(variables, variable.Info{Name: name, Units: "1", LongName: name, Decimals: 2})
	}
	variables = append(variables, variable.Info{Name: "quality", Units: "1", LongName: "flags", Flags: []variable.Flag{{Mask: 8, Name: "open_water", Meaning: "water"}}})
	notes := [][2]string{{datadir.NoteOrigins, "rain: CHIRPS 3 preliminary"}, {datadir.NoteESIMissing, "too few years"}}
	if hasBaseline {
		notes[1] = [2]string{datadir.NoteBaselineYears, "2022 2023 2024"}
	}
	var cells []float64
	for cell := range domain.Cells() {
		c := at(date, cell%domain.Cols)
		if !hasBaseline {
			c.class, c.dormant, c.thermal = nan, nan, nan
		}
		cells = append(cells, c.et, 5, c.rain, c.class, c.dormant, -0.6-0.4*c.class, c.thermal, 0)
	}
	w, err := o.folder.CreateDay(date, variables, notes)
	must(o.t, err)
	must(o.t, w.Put(0, cells))
	must(o.t, w.Commit())
}

func (o *office) file(name, content string) {
	must(o.t, os.WriteFile(filepath.Join(o.dir, name), []byte(content), 0o644))
}

// regions lays strips of so many columns side by side, from the west.
func (o *office) regions(names []string, cols float64) {
	var features []string
	for i, name := range names {
		quoted, _ := json.Marshal(name)
		west := 9.975 + 0.05*cols*float64(i)
		features = append(features, fmt.Sprintf(`{"type":"Feature","properties":{"name":%s},"geometry":{"type":"Polygon","coordinates":`+
			`[[[%[2]f,-0.025],[%[3]f,-0.025],[%[3]f,0.075],[%[2]f,0.075],[%[2]f,-0.025]]]}}`, quoted, west, west+0.05*cols))
	}
	o.file("regions.geojson", `{"type":"FeatureCollection","features":[`+strings.Join(features, ",")+"]}")
}

const withRegions = "[regions]\nfile = \"regions.geojson\"\n"

func (o *office) configure(settings string) *office {
	o.t.Helper()
	o.file("etd.toml", "drop = [\"drop\"]\n[domain]\nwest = 10.0\neast = 10.45\nsouth = 0.0\nnorth = 0.05\n"+settings)
	var err error
	o.cfg, err = config.Load(filepath.Join(o.dir, "etd.toml"))
	must(o.t, err)
	o.book, _, err = summary.Open(o.folder.Archive, o.cfg)
	must(o.t, err)
	o.book.Keep = true
	o.desk, err = Open(o.cfg, slog.New(slog.NewTextHandler(&o.log, nil)))
	must(o.t, err)
	return o
}

func (o *office) write(date calendar.Date, l language.Language, format Format) []byte {
	o.t.Helper()
	file, err := o.desk.Write(o.t.Context(), o.book, Request{date, l, format, now})
	must(o.t, err)
	return file
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

var markup = regexp.MustCompile(`(?s)<style>.*?</style>|<[^>]*>`)

func textOfHTML(page []byte) string {
	return oneLine(html.UnescapeString(markup.ReplaceAllString(string(page), " ")))
}

// readPDF has poppler and qpdf check a file, and gives its text.
func readPDF(t *testing.T, file []byte) (text string, pages int) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "bulletin.pdf")
	must(t, os.WriteFile(path, file, 0o644))
	testenv.Run(t, "qpdf", "--check", path)
	info := oneLine(testenv.Run(t, "pdfinfo", path))
	wantAll(t, info, "(A4)", "JavaScript: no")
	_, count, _ := strings.Cut(info, "Pages: ")
	_, err := fmt.Sscan(count, &pages)
	must(t, err)
	return oneLine(testenv.Run(t, "pdftotext", "-layout", path, "-")), pages
}

func wantAll(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Fatalf("no %q in:\n%s", part, text)
		}
	}
}

func wantNone(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			t.Errorf("%q is in:\n%s", part, text)
		}
	}
}
