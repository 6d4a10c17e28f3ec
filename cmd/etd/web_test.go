package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	devtools "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"etd/internal/geo/grid"
	"etd/internal/testenv"
	"etd/internal/testenv/browser"
	"etd/internal/tool/simulate"
)

// runUntilTestEnds starts a command, and returns the first part of its output that a pattern captures.
func runUntilTestEnds(t *testing.T, pattern string, args ...string) string {
	ctx, stop := context.WithCancel(t.Context())
	output, sink := io.Pipe()
	var running sync.WaitGroup
	running.Go(func() { run(ctx, args, sink, sink); sink.Close() })
	t.Cleanup(func() { stop(); running.Wait() })
	var said []string
	for lines := bufio.NewScanner(output); lines.Scan(); said = append(said, lines.Text()) {
		if found := regexp.MustCompile(pattern).FindStringSubmatch(lines.Text()); found != nil {
			running.Go(func() { _, _ = io.Copy(io.Discard, output) })
			return found[1]
		}
	}
	t.Fatalf("etd %s ended:\n%s", args[0], strings.Join(said, "\n"))
	return ""
}

// centreColour is that of the raster in the middle of the map. It is read from a copy, or Chromium warns of slowness.
const centreColour = `((map, copy) => (copy.drawImage(map, -(map.width >> 1), -(map.height >> 1)), copy.getImageData(0, 0, 1, 1).data.join()))(
	$(".raster"), new OffscreenCanvas(1, 1).getContext("2d"))`

func TestChromiumDrivesTheDemo(t *testing.T) {
	testenv.Tool(t, "chromium")
	dir, downloads := t.TempDir(), t.TempDir()
	address := runUntilTestEnds(t, `map is at (http://\S+/)`, "demo", "--dir", dir, "--listen", "127.0.0.1:0")
	v := browser.New(t, "en")

	// The first sight: the drought, marked as simulated, with the regions in order.
	v.Do(chromedp.EmulateViewport(1440, 900), chromedp.Navigate(address+"?map=37.3,14.4,8"))
	v.Await(`$("button.rank") && $(".chip") && $(".slots .on_time") && !$("#simulated").hidden && $("#legend").innerText.includes("D4")`)
	v.Await(`/drought.*of.9.regions/.test($("h1").innerText) && ` + centreColour + `.endsWith(",255")`)
	v.Await(`$$("button.rank b").map((b) => Number(b.innerText.replace("−", "-"))).every((esi, i, all) => !i || esi >= all[i - 1])`)

	// Another variable, and by keyboard the day before.
	droughtColour, lastDay := v.Text(centreColour), v.Text(`$("#date").value`)
	v.Do(chromedp.Click(`#shortcuts [data-key="et"]`))
	v.Await(`param("variable") == "et" && $("#legend").innerText.includes("mm/day") && !["0,0,0,0", "` + droughtColour + `"].includes(` + centreColour + `)`)
	v.Do(chromedp.Focus("#slider"), chromedp.KeyEvent(kb.ArrowLeft))
	v.Await(`Date.parse("` + lastDay + `") - Date.parse(param("date")) == 86400e3 && $("#date").value == param("date")`)

	// A click on the middle of the map, its charts, and their days as a file.
	v.Do(chromedp.Click("#map"))
	v.Await(`param("cell") == "37.3,14.4" && $$(".chart svg").length == 4 && $(".charts").innerText.includes("Tmax")`)
	_, err := chromedp.CallBrowser(v.Ctx, devtools.SetDownloadBehavior, devtools.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: downloads})
	if err != nil {
		t.Fatal(err)
	}
	v.Do(chromedp.Click("#download"))
	var saved []byte
	testenv.Eventually(t, "the download", func() bool {
		saved, _ = os.ReadFile(filepath.Join(downloads, "etd_37.30_14.40_simulated.csv"))
		return len(saved) > 0
	})
	var printed bytes.Buffer
	from := v.Text(`new URL($("#download").href).searchParams.get("from")`)
	run(t.Context(), []string{"series", "-c", filepath.Join(dir, "etd.toml"), "--lat=37.3", "--lon=14.4", "--from", from}, &printed, &printed)
	if string(saved) != printed.String() || !bytes.Contains(saved, []byte(lastDay)) {
		t.Errorf("the download\n%.400s\nis not what etd series prints:\n%.400s", saved, &printed)
	}

	// The address alone brings the view back.
	const summary = `[$("#variable").value, $("#date").value, $("#detail h2")?.innerText, $(".readout")?.innerText]`
	before := v.Text(summary)
	v.Do(chromedp.Reload())
	v.Await(fmt.Sprintf("String(%s) == %q", summary, before))

	// The map by keyboard, and a region from the ranking.
	v.Do(chromedp.Focus("#map"), chromedp.KeyEvent("+"), chromedp.KeyEvent(kb.ArrowRight))
	v.Await(`param("map") == "37.300,14.620,9.00"`) // 80 pixels are 0.22 degrees there
	v.Do(chromedp.Focus("button.rank"), chromedp.KeyEvent(kb.Enter))
	v.Await(`param("region") == $("button.rank .name").title && $(".charts")?.innerText.includes("Share in drought") && document.activeElement.matches(".rank")`)

	// That region against its earlier years, in French and on a phone, and the bulletin in French.
	v.Do(chromedp.EmulateViewport(375, 740), chromedp.Navigate(address+"?lang=fr&region=Ragusa&panel=years"))
	v.Await(`$(".standing")?.innerText == "La valeur la plus basse sur 6 ans" && $$(".chart svg").length == 4 && $("#amounts").innerText.includes("hectares")`)
	v.Await(`$(".chip").title.includes("de la surface") && $("#bulletins button") && document.documentElement.scrollWidth <= innerWidth`)
	v.Do(chromedp.Click("#bulletins button"))
	v.Await(`$$("#bulletins li").length == 2`)
	v.Await(`$("#bulletins a").innerText == "31 août 2025" && $$("#bulletins a")[1].href.endsWith("_fr.pdf") && $("#credit").innerText.includes("simulées")`)
	headline := v.Text(`$("#bulletins p").textContent`)
	v.Do(chromedp.Click("#bulletins a"))
	v.Await(fmt.Sprintf(`document.documentElement?.lang == "fr" && !$("#map") && document.body?.textContent.includes(%q)`, headline))

	// The first year, on a phone: no baseline, and no images left.
	v.Do(chromedp.EmulateViewport(360, 740), chromedp.Navigate(address+"?date=1999-01-01&variable=esi_4w&cell=37.3,14.4"))
	v.Await(`$("#legend").innerText.includes("No baseline yet") && $("#detail").innerText.includes("no longer kept") && $("#notices").innerText.includes("nearest day")`)
	v.Await(`document.documentElement.scrollWidth <= innerWidth`)
}

func TestPageWaitsHelpfullyAndShowsNamesAsText(t *testing.T) {
	testenv.Tool(t, "chromium")
	const name = `<img src=x> & "Río"`
	dir := t.TempDir()
	settings := fmt.Sprintf(`drop = ["drop"]
		listen = "127.0.0.1:0"
		domain = {west = 14.3, south = 37.2, east = 14.5, north = 37.4}
		sites = [{name = %q, lat = 37.3, lon = 14.4}]
		schedule = {close = "@every 1s", quiet = "1s"}
		web = {prefix = "/drought"}`, name)
	if err := errors.Join(os.Mkdir(filepath.Join(dir, "drop"), 0o755), os.WriteFile(filepath.Join(dir, "etd.toml"), []byte(settings), 0o644)); err != nil {
		t.Fatal(err)
	}
	address := runUntilTestEnds(t, `listen=(\S+)`, "run", "-c", filepath.Join(dir, "etd.toml"))
	v := browser.New(t, "en")
	v.Do(chromedp.Navigate("http://" + address + "/drought"))
	v.Await(`$("#welcome").innerText.includes("No input has arrived") && $("#simulated").hidden && $(".slots")`)

	domain, _ := grid.NewDomain(14.3, 37.2, 14.5, 37.4)
	start := time.Date(2024, 6, 30, 22, 0, 0, 0, time.UTC)
	if err := (simulate.Drop{Dir: filepath.Join(dir, "drop"), Domain: domain}).Write(start, start.Add(26*time.Hour)); err != nil {
		t.Fatal(err)
	}
	v.Await(`$("#welcome").hidden && $("#variable").value == "dryness_index" && $("button.rank")`)
	v.Do(chromedp.Click("button.rank"))
	v.Await(fmt.Sprintf(`$("#detail h2")?.innerText == %[1]q && param("site") == %[1]q && !$("main img")`, name))
}
