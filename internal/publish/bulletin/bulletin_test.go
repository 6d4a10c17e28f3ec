package bulletin

import (
	"bytes"
	"fmt"
	"image"
	"image/jpeg"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"etd/internal/base/calendar"
	"etd/internal/format/geotiff"
	"etd/internal/geo/projection"
	"etd/internal/publish/alert"
	"etd/internal/publish/language"
	"etd/internal/testenv"
	"etd/internal/testenv/browser"
)

func TestTheStoryIsToldByRule(t *testing.T) {
	o := newOffice(t, 2022)
	english := func() string { return textOfHTML(o.write(august(31), language.English, HTML)) }

	t.Run("by area, alike in HTML and PDF", func(t *testing.T) {
		o.configure(withRegions + "[bulletin]\nseason_starts = [\"08-01\"]\n")
		pdf, pages := readPDF(t, o.write(august(31), language.English, PDF))
		for _, text := range []string{english(), pdf} {
			// Twelve cells are assessed: two in D4, two in D2 and four in D0.
			wantAll(t, text, "From 21 to 31 August 2025", "Severe drought or worse covers 33% of the area assessed",
				"One region is in drought: Dry (D4). Drought there began on 5 August 2025.",
				"is the lowest of 4 years. Its rain from 1 to 31 August 2025 was 50% of normal.",
				"Since 20 August 2025, conditions have eased in 1 region: Wet.", "Too little was seen to assess 1 region: Cloudy.",
				"1 Dry D4 steady 5 Aug 0 0 0 50 0 50 31 50% 62 50% 2 Mild D0 steady", "3 Wet Not dry ▼ better 100 0 0 0 0 0 62 100% 140 113% "+
					"Cloudy Unknown: 0% seen 62 100% – – Desert Out of season",
				"3.5 mm a day: the 2nd lowest of 4 years", "4.5 mm a day: the 2nd highest of 4 years",
				"by area: 60% assessed, 20% out of season, 20% seen too little", "The baseline has 3 years, from 2022 to 2024. That is short",
				"rain was normal or above, in 1 region: Mild.", "is provisional", "copyright 2025 EUMETSAT", "CHIRPS version 3")
			wantNone(t, text, "SIMULATED", "ERA5", "NaN")
		}
		if pages != 2 {
			t.Errorf("%d pages", pages)
		}
		wantAll(t, english(), "D4 Exceptional 17% D3 Extreme 0% D2 Severe 17%", "No change 67% 1 class better 0% 2+ classes better 33%")
		wantAll(t, textOfHTML(o.write(august(31), language.French, HTML)), "couvre 33 % de la surface évaluée", "3,5 mm/jour : la 2e plus basse sur 4 ans")
		wantAll(t, textOfHTML(o.write(august(31), language.Portuguese, HTML)), "A seca começou aí em 5 de agosto de 2025.", "melhorou em 1 região: Wet.")
	})

	t.Run("a drought as old as the archive has no known start", func(t *testing.T) {
		wantAll(t, textOfHTML(o.write(august(4), language.English, HTML)), "Wet (D2). Drought there began on 3 July 2025 or earlier.", "3 Jul*")
	})

	t.Run("late and stale inputs are named", func(t *testing.T) {
		o.writeDay(august(31), true, func(date calendar.Date, col int) cellDay { c := story(date, col); c.rain = nan; return c })
		must(t, ShelfOf(o.book.Archive).dir.Daily().Remove(august(15)))
		engine, err := alert.Open(alert.Settings{}, nil, alert.Options{StateFile: ShelfOf(o.book.Archive).dir.Alerts(), Log: o.desk.log})
		must(t, err)
		must(t, engine.Inputs(now, map[string]alert.Watch{"vegetation": {Newest: august(1).Time()}}))
		wantAll(t, english(), "1 of the last 28 days is missing from the archive. Stale input: vegetation, last of 1 August 2025. Rain data end on 30 August 2025.",
			"Some totals lack up to one day in ten")
	})

	t.Run("by people, the crowded region goes first", func(t *testing.T) {
		row := []float32{30000, 30000, 10, 10, 100, 100, 0, 0, 0, 0}
		must(t, geotiff.Write(filepath.Join(o.dir, "people.tif"), projection.OfDomain(domain), geotiff.Layer{}, append(row, row...)))
		o.configure(withRegions + "[[weights]]\nname = \"people\"\nfile = \"people.tif\"\npixels = \"people\"\n")
		wantAll(t, textOfHTML(o.write(august(20), language.English, HTML)), "Severe drought or worse covers land where 120,000 people live",
			"2 regions are in drought: Wet and Dry.", "Ranked by people in drought", "People, in thousands", "0 0 0 120 0 0", "0 0 0 <1 0 <1", "Mild Nothing to count")
	})

	t.Run("without regions, the domain is one", func(t *testing.T) {
		o.configure("")
		wantAll(t, textOfHTML(o.write(august(20), language.English, HTML)), "Severe drought or worse covers 67% of the area assessed",
			"Most of the area is in drought. Drought there began on 5 August 2025.", "No regions are defined", "Natural Earth")
	})

	o = newOffice(t, 2026).configure(withRegions) // these need no history
	for name, c := range map[string]struct {
		cell cellDay
		want string
	}{
		"what was not seen is not called well": {cellDay{nan, nan, nan, 0, nan}, "Too little was seen to say whether there is drought"},
		"nor is what is out of season":         {cellDay{0, 0, nan, 1, nan}, "Out of season: drought is not assessed"},
		"what is well is":                      {cellDay{4, 2, -1, 0, 0}, "Little or no drought in the area assessed"},
	} {
		t.Run(name, func(t *testing.T) {
			o.writeDay(august(31), true, everywhere(c.cell))
			text, _ := readPDF(t, o.write(august(31), language.English, PDF))
			wantAll(t, text, c.want)
			wantNone(t, text, "NaN", "1970")
		})
	}
}

func TestWithoutABaselineItShowsWhatThereIs(t *testing.T) {
	o := newOffice(t, 2025).configure(withRegions)
	text, pages := readPDF(t, o.write(august(31), language.English, PDF))
	// ET over the demand of 5 mm, and the totals of the archive's 60 days.
	wantAll(t, text, "No baseline yet, so drought cannot be assessed", "Desert 2% 0 6 Dry 40% 60 120 Mild 70% 180 210 Wet 90% 120 270 Cloudy – 120 –",
		"rain and ET from 3 July to 31 August 2025")
	wantNone(t, text, "D0", "Not dry", "NaN")
	if pages != 2 {
		t.Errorf("%d pages", pages)
	}
}

func TestThreeHundredRegionsAndTheLongestRemarksFitFourPages(t *testing.T) {
	o := newOffice(t, 2026)
	var many []string
	for i := range 300 {
		many = append(many, fmt.Sprintf("R%03d %s", i, []string{"شمال دارفور", "São Tomé", strings.Repeat("Extrême-Nord ", 12)}[i%3]))
	}
	o.regions(many, 10.0/300)
	o.writeDay(august(30), true, story)
	o.writeDay(august(31), true, story)
	o.file("remarks.txt", strings.Repeat(strings.Repeat("WELLS LOW ", 10)+"\n", maxRemarksParagraphs))
	o.configure(withRegions + "[bulletin]\nremarks = \"remarks.txt\"\ncentre = \"" + strings.Repeat("Centre ", 60) + "\"\n")
	file := o.write(august(31), language.French, PDF)
	text, pages := readPDF(t, file)
	listed := len(regexp.MustCompile(` D[024] – `).FindAllString(text, -1))
	wantAll(t, text, "Faute de place, "+strconv.Itoa(300-listed)+" des 300 régions ne figurent pas ici", "Parmi les régions omises", "état inconnu : 60 ; hors saison : 60", "…", "EUMETSAT")
	if pages != 4 || listed < 5 || len(file) > 300<<10 {
		t.Errorf("%d pages, %d regions, %d bytes", pages, listed, len(file))
	}
	page := o.write(august(31), language.French, HTML)
	wantAll(t, textOfHTML(page), strings.Fields(strings.Join(many, " "))...)

	t.Run("and on a phone only the table slides sideways", func(t *testing.T) {
		testenv.Tool(t, "chromium")
		o.file("page.html", string(page))
		v := browser.New(t, "fr")
		v.Do(chromedp.EmulateViewport(360, 740), chromedp.Navigate("file://"+filepath.Join(o.dir, "page.html")))
		v.Await(`$$("tbody tr").length == 300 && $(".narrow").offsetHeight > 0 && $(".maps svg").clientWidth > 300 && document.documentElement.scrollWidth <= 360`)
	})
}

func TestNamesAndRemarksStayText(t *testing.T) {
	const name, remark = `</text><script>x("{1}")</script>`, `<img src="//example.org/a"> ) Tj \ %s & {{.}}`
	o := newOffice(t, 2026)
	o.writeDay(august(30), false, story)
	o.writeDay(august(31), true, story)
	o.regions([]string{"ኦሮሚያ", "B\u202eb", name, "D", "E"}, 2)
	o.file("2025-08-31.en.txt", remark+"\x00\x1b")
	var picture bytes.Buffer
	must(t, jpeg.Encode(&picture, image.NewGray(image.Rect(0, 0, 900, 30)), nil))
	o.file("logo.jpg", picture.String())
	o.configure(withRegions + "[bulletin]\nremarks = \"{date}.{language}.txt\"\nlogo = \"logo.jpg\"\ncentre = '" + name + "'\narea = '" + name + "'\n")

	page := o.write(august(31), language.English, HTML)
	wantNone(t, string(page), "<script", "\u202e", "\x1b", "ZgotmplZ")
	addresses := regexp.MustCompile(`(?:src|href)="(.{0,5})`).FindAllStringSubmatch(string(page), -1)
	for _, address := range addresses {
		if address[1] != "data:" || len(addresses) != 4 { // the icon, the logo and two maps
			t.Errorf("the page refers to %q", addresses)
		}
	}
	pdf, _ := readPDF(t, o.write(august(31), language.English, PDF))
	for _, text := range []string{textOfHTML(page), pdf} {
		wantAll(t, text, "One region is in drought: "+name, remark, "ኦሮሚያ")
	}
	wantAll(t, pdf, "Boxes stand for letters")
	wantAll(t, o.log.String(), "bulletin.fonts", "ኦሮሚያ")
	wantNone(t, textOfHTML(o.write(august(30), language.English, HTML)), "Remarks") // that day has no file
}

func TestUnusableFilesAreNamedWithTheCause(t *testing.T) {
	o := newOffice(t, 2026).configure("")
	for _, c := range []struct{ setting, content, want string }{
		{"logo", "<svg/>", "not a PNG or JPEG"},
		{"fonts", "text", "not a TrueType or OpenType font"},
		{"remarks", "fine\nS\xe3o Tom\xe9", "line 2 is not UTF-8"},
		{"remarks", "PK\x03\x04", "word processor"},
		{"remarks", strings.Repeat("a", 3001), "3001 characters"},
	} {
		o.file("given", c.content)
		cfg, path := *o.cfg, filepath.Join(o.dir, "given")
		switch c.setting {
		case "logo":
			cfg.Bulletin.Logo = path
		case "fonts":
			cfg.Bulletin.Fonts = []string{path}
		default:
			cfg.Bulletin.Remarks = path
		}
		desk, err := Open(&cfg, o.desk.log)
		if err == nil {
			err = desk.CheckRemarks()
		}
		wantAll(t, fmt.Sprint(err), path, c.want)
	}
}

func FuzzRemarks(f *testing.F) {
	f.Add([]byte("\xff\xfeW\x00\r\x00\n\x00"))
	f.Add([]byte("one\r\n\r\n\u202etwo\x00"))
	f.Fuzz(func(t *testing.T, file []byte) {
		paragraphs, _ := parseRemarks(file)
		if text := strings.Join(paragraphs, ""); strings.ContainsAny(text, "\x00\n\r\u202e") || len(paragraphs) > maxRemarksParagraphs {
			t.Errorf("got %q", paragraphs)
		}
	})
}
