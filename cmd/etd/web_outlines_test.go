package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"etd/internal/testenv"
	"etd/internal/testenv/browser"
)

// inkAtCentre reports whether anything is drawn over the middle of the map.
const inkAtCentre = `((map, copy) => (copy.drawImage(map, 15 - (map.width >> 1), 15 - (map.height >> 1)), copy.getImageData(0, 0, 30, 30).data.some(Boolean)))(
	$(".over"), new OffscreenCanvas(30, 30).getContext("2d"))`

func TestMapHasCoastsAndCanHideBorders(t *testing.T) {
	testenv.Tool(t, "chromium")
	v := browser.New(t, "en")
	for _, hidden := range []bool{false, true} {
		dir := t.TempDir()
		settings := fmt.Sprintf(`drop = ["drop"]
			listen = "127.0.0.1:0"
			domain = {west = 37, south = -4.5, east = 40, north = -2.5}
			web = {hide_borders = %t}`, hidden)
		if err := errors.Join(os.Mkdir(filepath.Join(dir, "drop"), 0o755), os.WriteFile(filepath.Join(dir, "etd.toml"), []byte(settings), 0o644)); err != nil {
			t.Fatal(err)
		}
		address := runUntilTestEnds(t, `listen=(\S+)`, "run", "-c", filepath.Join(dir, "etd.toml"))
		// From the shore at Mombasa, 80 pixels a key and 0.44 degrees at this zoom, to Kenya's border with Tanzania.
		v.Do(chromedp.Navigate("http://" + address + "/?map=-4.05,39.68,8"))
		v.Await(inkAtCentre)
		v.Do(chromedp.Focus("#map"), chromedp.KeyEvent(kb.ArrowLeft+kb.ArrowLeft+kb.ArrowLeft))
		v.Await(`param("map").includes(",38.36")`)
		v.Await(fmt.Sprintf("%s == %t", inkAtCentre, !hidden))
	}
}
