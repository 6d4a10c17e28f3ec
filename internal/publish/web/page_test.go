package web

import (
	"fmt"
	"maps"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"etd/config"
	"etd/internal/input/fetch/supply"
	"etd/internal/publish/alert"
	"etd/internal/publish/place"
	"etd/internal/publish/summary"
	"etd/internal/testenv/browser"
)

// weigh gives the region of yearsDaemon these amounts in its cells.
//
//	          D2       D2    D0  no class
//	cropland  1000     234  3000  766
//	people    120000     0   400    0
func weigh(d *standIn) {
	var cells []int32
	for _, centre := range [][2]float64{{41.05, -6}, {41.05, -5.95}, {41, -6}, {41, -5.95}} {
		row, col, _ := d.folder.Domain.Locate(centre[0], centre[1])
		cells = append(cells, int32(row*d.folder.Domain.Cols+col))
	}
	add := func(weight place.Weight, amounts ...float32) {
		d.book.Places, _ = d.book.Places.With(weight, []place.RegionAmounts{{Known: 1, Cells: cells, Amounts: amounts}})
	}
	add(place.Weight{Name: place.Cropland, Unit: place.Hectares}, 1000, 3000, 234, 766)
	add(place.Weight{Name: "people", Unit: place.People}, 120000, 400, 0, 0)
}

// withTown is the same daemon with a second region inside the first.
func withTown(t *testing.T, d standIn) *standIn {
	const region = `{"type": "Feature", "properties": {"name": %q}, "geometry": {"type": "Polygon", "coordinates":
		[[[-6.025, 40.975], [%[2]f, 40.975], [%[2]f, 41.075], [-6.025, 41.075], [-6.025, 40.975]]]}}`
	path := filepath.Join(t.TempDir(), "regions.geojson")
	features := fmt.Sprintf(region, "Province", -5.925) + "," + fmt.Sprintf(region, "Town", -6.02)
	must(t, os.WriteFile(path, []byte(`{"type": "FeatureCollection", "features": [`+features+"]}"), 0o644))
	var err error
	d.book, _, err = summary.Open(d.folder.Archive, &config.Config{Regions: place.RegionSettings{File: path, NameProperty: "name"}})
	must(t, err)
	weigh(&d)
	return &d
}

// troubled is the same daemon while it fetches, with alerts firing and an input that has stopped.
func troubled(d standIn) *standIn {
	expected := time.Date(2024, 7, 1, 14, 5, 0, 0, time.UTC)
	d.status.Fetch = &supply.Progress{Stage: "the weeks that today's ESI needs", DaysDone: 40, Days: 1900, ESIDaysLeft: 90, ESIExpected: &expected}
	d.status.ESI.Missing = "not yet"
	d.status.Alerts.Active = []alert.Alert{
		{Rule: "flash_drought", Kind: place.KindRegion, Name: regionName, Severity: "warning", Since: june1.Time(), AsOf: june30.Time(),
			Summary: "on 2024-06-30, esi_change_2w is at or below -1.5 in 45% of the area (mean -1.25, coverage 90%)"},
		{Rule: alert.StaleInput, Kind: alert.KindInput, Name: "shortwave from MTG", Severity: "warning", Since: june30.Time(), AsOf: june30.Time(),
			Summary: "the newest input is from 2024-06-30 09:15 UTC"},
	}
	return &d
}

func serve(t *testing.T, d *standIn) string {
	server := httptest.NewServer(d.handler())
	t.Cleanup(server.Close)
	return server.URL + "/"
}

// says waits until an element's text has each part, with any kind of space.
func says(v browser.Tab, selector string, parts ...string) {
	v.Helper()
	for _, part := range parts {
		v.Await(fmt.Sprintf(`$(%q)?.innerText.replace(/\s+/g, " ").includes(%q)`, selector, part))
	}
}

const fitsTheScreen = `document.documentElement.scrollWidth <= innerWidth`

// One browser serves all of these, as starting it costs more than any of them.
func TestPageInChromium(t *testing.T) {
	tab := browser.New(t, "sw,pt-MZ,en")
	d := yearsDaemon(t)
	weigh(d)
	// The servers outlast the subtests, since a page goes on loading until the next one replaces it.
	calm, busy, overlapping := serve(t, d), serve(t, troubled(*d)), serve(t, withTown(t, *d))
	empty := serve(t, troubled(*emptyDaemon(t, -6.1, 39.95, -4.95, 41.1)))
	run := func(name string, width int64, test func(v browser.Tab)) {
		t.Run(name, func(t *testing.T) {
			v := browser.Tab{T: t, Ctx: tab.Ctx}
			v.Do(chromedp.EmulateViewport(width, 900))
			test(v)
			v.Await(fitsTheScreen)
		})
	}

	run("language comes from the browser, then the switch, and a link overrules both", 375, func(v browser.Tab) {
		v.Do(chromedp.Navigate(calm + "?site=Tower"))
		says(v, "#detail", "ET em 28 dias: o valor mais baixo em 5 anos", "30 de junho de 2024", "40,00°N 5,00°O")
		v.Await(`document.documentElement.lang == "pt" && !param("lang")`)
		v.Do(chromedp.Click(`#languages [lang="fr"]`))
		says(v, "#detail", "ET sur 28 jours : la valeur la plus basse sur 5 ans")
		v.Await(`document.documentElement.lang == "fr" && param("lang") == "fr" && param("site") == "Tower" && $("#date-text").innerText == "30 juin 2024"`)
		v.Do(chromedp.Navigate(calm + "?lang=EN-gb"))
		says(v, "#pulse", "Data to 30 Jun 2024")
		v.Do(chromedp.Navigate(calm + "?lang=constructor"))
		v.Await(`param("lang") == "fr" && document.title == "Suivi de la sécheresse · etd"`)
	})

	run("a year is drawn against earlier ones, or said to have too few", 375, func(v browser.Tab) {
		v.Do(chromedp.Navigate(calm + "?lang=en&cell=40.5,-5.5&date=2023-06-30"))
		says(v, "#rank", "the 2nd highest of 4 years")
		says(v, ".chart", "ET and rain", "Rain 0.0")
		v.Do(chromedp.Click("#rank button"))
		v.Await(`param("panel") == "years" && $(".standing") && $(".chart path[opacity]").getBBox().height > 0 && ` + fitsTheScreen)
		says(v, ".charts", "2023 4.00 Median 3.00", "The same in all 4 years", "Only 2 earlier years; a rank needs 3")
		v.Do(chromedp.Click("#latest"))
		says(v, ".charts", "The lowest of 5 years 2024 1.50 Median 3.50", "No value this day", "The lowest of 4 years 2024 −1.50 Median +0.50")
		v.Text(`import(new URL("years.js", $("script[type=module]").src)).then(({ rankLine }) => window.tie =
			rankLine({ courses: [{ mean_days: 28, days: [{ value: 0, rank: { from_lowest: 4, from_highest: 5, years: 5 } }] }] }))`)
		v.Await(`window.tie == "ET over 28 days: the joint lowest of 5 years"`)
	})

	run("regions are counted by a weight, with the amount in each class", 375, func(v browser.Tab) {
		choose := func(weight string) {
			v.Text(fmt.Sprintf(`Object.assign($("#weight"), {value: %q}).dispatchEvent(new Event("change"))`, weight))
		}
		v.Do(chromedp.Navigate(calm + "?lang=en"))
		says(v, "h1", "Abnormally dry in 1 of 1 region")
		says(v, "#amounts", "Cropland, hectares", "Severe drought 1,230 25%", "Abnormally dry 3,000 60%", "No drought 0 0%", "Class not known 766 15%")
		choose("people")
		says(v, "#amounts", "Severe drought 120,000 >99%", "Abnormally dry 400 <1%")
		v.Do(chromedp.Click("button.rank"))
		says(v, "#detail", "weighted by population", "D2 or worse >99%")
		v.Await(fmt.Sprintf(`param("weight") == "people" && $("#amounts h2").textContent == %q && `+fitsTheScreen, regionName))
		choose("-")
		says(v, "#detail", "D2 or worse 67%")
		v.Await(`!$("#amounts table") && $("h1").innerText.startsWith("Severe drought")`)
	})

	run("overlapping regions are not added up, and the data is credited", 1440, func(v browser.Tab) {
		v.Do(chromedp.Navigate(overlapping + "?lang=en"))
		says(v, "#amounts", "Regions overlap, so their amounts cannot be added")
		v.Await(`!$("#amounts table")`)
		says(v, "#credit", "Contains modified LSA SAF products, copyright 2024 EUMETSAT", "Natural Earth")
		says(v, "#credits", "Copernicus Climate Change Service", "Climate Hazards Center")
		v.Await(`!/ECMWF|WorldCover/.test($("#credits").innerText)`)
	})

	run("a daemon that is fetching its first day says so, and asks for no files", 375, func(v browser.Tab) {
		v.Do(chromedp.Navigate(empty + "?lang=fr"))
		says(v, "#notices", "Jours déjà reçus : 40 sur 1 900. L’ESI est attendu vers 14:05 UTC le 1er juil. 2024.")
		v.Await(`$("#welcome").innerText.includes("télécharge les fichiers") && !$("#welcome").innerText.includes("[fetch]")`)
	})

	run("what the server says is translated, and no English is left", 1440, func(v browser.Tab) {
		wordsIn := func(code string, notices ...string) []string {
			v.Do(chromedp.Navigate(busy + "?date=2024-06-29&lang=" + code + "&site=Tower"))
			says(v, "#notices", notices...)
			v.Await(`$("#rank button") && $("#detail details") && $(".slots") && $("#amounts table")`)
			text := v.Text(allText)
			v.Do(chromedp.Navigate(busy + "?date=2020-06-30&panel=years&lang=" + code + "&region=" + url.QueryEscape(regionName)))
			v.Await(`$(".standing") && $("#headline code")`)
			return words(text + " " + v.Text(allText))
		}
		english := wordsIn("en", "Fetching the weeks that today's ESI needs. Days here so far: 40 of 1,900. ESI is expected about 14:05 UTC on 1 Jul 2024.")
		for code, notice := range map[string]string{
			"fr": "le 29 juin 2023 a été calculé sans météo, le 29 juin 2024 avec; le 29 juin 2023 a été calculé avec LST toutes les 15 minutes depuis 0 E, rayonnement",
			"pt": "29 jun. 2024 com LST a cada 15 minutos desde 45,5 E",
		} {
			c := catalogues(t)[code]
			own := words(placeholder.ReplaceAllString(fmt.Sprint(slices.Collect(maps.Values(c.Page)), slices.Collect(maps.Values(c.Server))), ""))
			names := words(regionName + " Tower English Français Português jun jul")
			for _, word := range wordsIn(code, notice) {
				if slices.Contains(english, word) && !slices.Contains(own, word) && !slices.Contains(names, word) {
					v.Errorf("%q is on the page in %s", word, code)
				}
			}
		}
	})
}

// allText is what a reader sees or hears, but for the variables' own names and what is marked as being in English.
const allText = `$$("body *:not(noscript)").filter((e) => document.documentElement.lang == "en" || !e.closest("body [lang=en]")).flatMap((e) =>
	[e.title, e.ariaLabel, e.label, ...[...e.childNodes].map((n) => n.data)]).map((text) => text?.replace(/ · \w+$/, "")).join(" ")`

// words leaves out abbreviations in capitals, and names such as esi_4w.
func words(text string) []string {
	isWord := regexp.MustCompile(`^\pL\p{Ll}{2,}$`).MatchString
	var found []string
	for _, token := range regexp.MustCompile(`[\pL\d_]+`).FindAllString(text, -1) {
		if isWord(token) {
			found = append(found, strings.ToLower(token))
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(found)))
}
