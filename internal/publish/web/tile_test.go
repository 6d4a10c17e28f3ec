package web

import (
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"etd/internal/testenv"
)

// The ends and the middle of ColorBrewer's YlGnBu, on which ET runs from 0 to 8 mm.
const colourOf0, colourOf4, colourOf8 = "255 255 217 255", "65 182 196 255", "8 29 88 255"

func TestGDALFindsEachCellsColourAtItsPlace(t *testing.T) {
	server := httptest.NewServer(filledDaemon(t).handler())
	defer server.Close()
	const edge = 20037508.342789
	source := fmt.Sprintf(`<GDAL_WMS><Service name="TMS"><ServerUrl>%s/tiles/et/2024-06-03/${z}/${x}/${y}.png</ServerUrl></Service>
		<DataWindow><UpperLeftX>-%[2]f</UpperLeftX><UpperLeftY>%[2]f</UpperLeftY><LowerRightX>%[2]f</LowerRightX><LowerRightY>-%[2]f</LowerRightY>
		<TileLevel>10</TileLevel><TileCountX>1</TileCountX><TileCountY>1</TileCountY><YOrigin>top</YOrigin></DataWindow>
		<Projection>EPSG:3857</Projection><BlockSizeX>256</BlockSizeX><BlockSizeY>256</BlockSizeY><BandsCount>4</BandsCount></GDAL_WMS>`, server.URL, edge)
	t.Setenv("no_proxy", "127.0.0.1")
	for _, c := range [][3]string{
		{"-5.023", "40.023", colourOf0}, {"-4.977", "39.977", colourOf0}, // just inside the site's cell
		{"-5.027", "40", colourOf8}, {"-5", "40.027", colourOf4}, {"-5", "39.973", colourOf4}, // just outside it
		{"-5.2", "40", "0 0 0 0"}, {"-9.027", "40", "0 0 0 0"}, // sea, and beyond the domain
	} {
		got := testenv.Run(t, "gdallocationinfo", "-valonly", "-wgs84", source, c[0], c[1])
		if got = strings.Join(strings.Fields(got), " "); got != c[2] {
			t.Errorf("lon %s, lat %s: got %s, want %s", c[0], c[1], got, c[2])
		}
	}
}

// tileAt fetches the tile that holds a place, and gives the place's pixel in it.
func tileAt(t testing.TB, h http.Handler, layer string, z int, lat, lon float64) (tile image.Image, x, y int) {
	side := float64(int(256) << z)
	x, y = int((lon+180)/360*side), int((1-math.Log(math.Tan(math.Pi/4+lat*math.Pi/360))/math.Pi)/2*side)
	tile, err := png.Decode(strings.NewReader(askOK(t, h, fmt.Sprintf("/tiles/%s/%d/%d/%d.png", layer, z, x/256, y/256))))
	must(t, err)
	return tile, x % 256, y % 256
}

func colourAt(t testing.TB, h http.Handler, layer string, z int, lat, lon float64) string {
	tile, x, y := tileAt(t, h, layer, z, lat, lon)
	c := color.NRGBAModel.Convert(tile.At(x, y)).(color.NRGBA)
	return fmt.Sprint(c.R, c.G, c.B, c.A)
}

func TestNoZoomShiftsTheMap(t *testing.T) {
	d := emptyDaemon(t, -9, 36, -2, 43)
	writeDay(t, d.folder, june1, nil, func(lat, lon float64) cellValues {
		if (lat > 39.5) == (lon > -5.5) {
			return cellValues{8, 1, 0, 0}
		}
		return cellValues{}
	})
	h := d.handler()
	for z := 0; z <= maxZoom; z++ {
		// The quarters meet at 39.525 N, 5.475 W. Look a little over half a pixel from there.
		off := 0.51 * 360 / float64(int(256)<<z)
		got := []string{}
		for _, sign := range [][2]float64{{1, 1}, {1, -1}, {-1, -1}, {-1, 1}} {
			got = append(got, colourAt(t, h, "et/2024-06-01", z, 39.525+sign[0]*off, -5.475+sign[1]*off))
		}
		if !slices.Equal(got, []string{colourOf8, colourOf0, colourOf8, colourOf0}) {
			t.Errorf("zoom %d: got %q", z, got)
		}
	}
}

func TestNoGapLooksLikeAnotherOrLikeALowValue(t *testing.T) {
	h, owner := filledDaemon(t).handler(), map[color.Color]string{}
	for _, c := range []struct {
		what, layer string
		lon         float64
	}{
		{"sea", "fpet/2024-06-03", -5.2}, {"no input", "fpet/2024-06-03", -5.15}, {"cloud", "fpet/2024-06-03", -5.1}, {"zero", "fpet/2024-06-03", -5},
		{"sea", "esi_4w/2024-06-01", -5.2}, {"no baseline", "esi_4w/2024-06-01", -5.1}, {"cloud", "esi_4w/2024-06-03", -5.1}, {"normal", "esi_4w/2024-06-03", -4},
	} {
		tile, x, y := tileAt(t, h, c.layer, 12, 40, c.lon)
		for i := range 64 {
			colour := color.NRGBAModel.Convert(tile.At(x&^7+i%8, y&^7+i/8))
			if other, taken := owner[colour]; taken && other != c.what {
				t.Fatalf("%s in %s has a colour of %s", c.what, c.layer, other)
			}
			owner[colour] = c.what
		}
	}
	if len(owner) != 9 { // two for each of three textures, one each for sea and the two values
		t.Errorf("the same gap looks different on two maps: %v", owner)
	}
}

func TestESIOnAClassLimitHasTheLegendsColourOfTheDrierClass(t *testing.T) {
	h := filledDaemon(t).handler()
	legend := askJSON[struct{ Variables []variableJSON }](t, h, "/api/v1/days/latest").Variables[2].Legend
	for lon, class := range map[float64]string{-5: "D1", -5.05: "D0", -4: "Normal"} { // -0.84, -0.83 and 0
		var r, g, b int
		_, err := fmt.Sscanf(legend.Colours[slices.Index(legend.Labels, class)], "#%02x%02x%02x", &r, &g, &b)
		must(t, err)
		if got, want := colourAt(t, h, "esi_4w/latest", 9, 40, lon), fmt.Sprint(r, g, b, 255); got != want {
			t.Errorf("lon %g: got %s, want %s of %s", lon, got, want, class)
		}
	}
}

func TestCorrectedDayIsNotServedFromACache(t *testing.T) {
	d := filledDaemon(t)
	h, target := d.handler(), "/tiles/et/2024-06-03/9/248/193.png"
	tag := ask(h, target).Header().Get("ETag")
	if w := ask(h, target, "If-None-Match", tag); w.Code != http.StatusNotModified {
		t.Errorf("an unchanged tile gives %d", w.Code)
	}
	writeDay(t, d.folder, june1+2, nil, func(float64, float64) cellValues { return cellValues{8, 1, 0, 0} })
	askOK(t, h, target, "If-None-Match", tag)
	if got := colourAt(t, h, "et/2024-06-03", 9, 40, -5); got != colourOf8 {
		t.Errorf("got %s", got)
	}
}

func TestTileCacheIsBounded(t *testing.T) {
	var c tileCache
	tile := make([]byte, 1<<20)
	for i := range 200 {
		c.put(fmt.Sprint(i), tile)
	}
	if kept := len(c.young) + len(c.old); kept > 34 || c.get("199") == nil || c.get("190") == nil {
		t.Errorf("%d tiles of 1 MiB are kept", kept)
	}
}
