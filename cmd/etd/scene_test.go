package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"etd/internal/base/calendar"
	"etd/internal/base/variable"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	"etd/store"
)

const mendozaThermal = "LC82320832016040LGN00_band10.tif"

func TestSceneEveryModelFindsMoreETOverIrrigatedFieldsThanBareLand(t *testing.T) {
	landsat := mendoza(t)
	for _, model := range []string{"tseb", "tseb_parallel", "sebs", "ssebi", "vit", "pm_smi", "simreset"} {
		out := runScene(t, "et -m "+model+" "+mendozaWeather, landsat)
		layer := func(name string) sceneRaster { return readRaster(t, out, name+"_"+model+".tif") }
		ndvi, et, stress := readRaster(t, out, "ndvi.tif"), layer("et"), layer("stress")
		irrigated := et.meanWhere(func(row, col int) bool { return ndvi.at(row, col) > 0.7 })
		bare := et.meanWhere(func(row, col int) bool { return ndvi.at(row, col) > 0 && ndvi.at(row, col) < 0.2 })
		t.Logf("%s: %.2f mm irrigated, %.2f bare", model, irrigated, bare)
		if !(irrigated > 1.1*bare && irrigated > 2 && irrigated < 7) {
			t.Errorf("%s: %.2f mm irrigated, %.2f bare", model, irrigated, bare)
		}
		rn, g, h, le := layer("rn"), layer("g"), layer("h"), layer("le")
		for i, s := range stress.values {
			if gap := rn.values[i] - g.values[i] - h.values[i] - le.values[i]; gap > 0.13 || gap < -0.13 || s < 0 || s > 1 || et.values[i] < 0 {
				t.Fatalf("%s: pixel %d has stress %v and ET %v, and its balance is off by %v", model, i, s, et.values[i], gap)
			}
		}
		if _, err := os.Stat(filepath.Join(out, "edges_"+model+".png")); (err == nil) == (strings.HasPrefix(model, "tseb") || model == "sebs") {
			t.Errorf("%s: its scatter plot: %v", model, err)
		}
		wantInPlaceOf(t, out, filepath.Join(landsat, mendozaThermal))
	}
}

func TestSceneSharpenedLSTBeatsBilinearAndKeepsItsMeans(t *testing.T) {
	const extent = " -te 510495 -3654825 516015 -3650985" // the scene's whole 240 m pixels
	scene := runScene(t, "et "+mendozaWeather, mendoza(t))
	lst := filepath.Join(scene, "lst.tif")
	coarse := gdalWarp(t, lst, "-r average -tr 240 240"+extent)
	out := runScene(t, "sharpen", "--lst", coarse, "--ndvi", filepath.Join(scene, "ndvi.tif"))
	sharpened, bilinear := filepath.Join(out, "lst_sharpened.tif"), gdalWarp(t, coarse, "-r bilinear -tr 30 30")
	for _, metres := range []int{30, 120} { // the second is near the sensor's own resolution
		averaged := func(path string) sceneRaster {
			return readRaster(t, gdalWarp(t, path, fmt.Sprintf("-r average -tr %d %[1]d%s", metres, extent)))
		}
		ours, _ := averaged(sharpened).distance(averaged(lst))
		theirs, _ := averaged(bilinear).distance(averaged(lst))
		t.Logf("RMSE at %d m: %.2f K sharpened, %.2f K bilinear", metres, ours, theirs)
		if !(ours < theirs) {
			t.Error("sharpening gains nothing")
		}
	}
	_, worst := readRaster(t, gdalWarp(t, sharpened, "-r average -tr 240 240"+extent)).distance(readRaster(t, coarse))
	if t.Logf("re-aggregates within %.4f K", worst); worst > 0.1 {
		t.Error("the means are not kept")
	}
	wantInPlaceOf(t, out, lst)

	// The result can take the place of Landsat's own LST.
	again := runScene(t, "et "+mendozaWeather, mendoza(t), "--lst", filepath.Join(runScene(t, "sharpen", mendoza(t)), "lst_sharpened.tif"))
	if rmse, _ := readRaster(t, again, "et_tseb.tif").distance(readRaster(t, scene, "et_tseb.tif")); !(rmse > 0 && rmse < 0.5) {
		t.Errorf("with sharpened LST, ET differs by %v mm", rmse)
	}
}

func TestSceneDisALEXIReturnsTheCoarseET(t *testing.T) {
	coarse := projection.Grid{
		Projection: readRaster(t, mendoza(t), mendozaThermal).Projection,
		X:          510495, Y: -3650985, StepX: 1380, StepY: -1350, Rows: 3, Cols: 4,
	}
	path := writeRaster(t, filepath.Join(t.TempDir(), "coarse.tif"), coarse, func(row, col int) float64 {
		return [3][4]float64{{3.4, 3.0, 2.4, 2.9}, {3.6, 2.6, 2.8, 3.5}, {3.2, 3.3, 3.9, 3.1}}[row][col]
	})
	out := runScene(t, "disaggregate "+mendozaWeather, mendoza(t), "--coarse", path)
	et, air, want, worst := readRaster(t, out, "et_disalexi.tif"), readRaster(t, out, "air_temperature_disalexi.tif"), readRaster(t, path), 0.0
	for cell, mm := range want.values {
		got := et.meanWhere(func(row, col int) bool { return row/45*4+col/46 == cell })
		worst = max(worst, math.Abs(got/float64(mm)-1))
	}
	if t.Logf("the worst cell is off by %.2f%%", 100*worst); !(worst < 0.02) {
		t.Error("the coarse ET is not returned")
	}
	for row := range air.Rows {
		for col := 1; col < air.Cols; col++ {
			if step := math.Abs(air.at(row, col) - air.at(row, col-1)); step > 0.4 {
				t.Fatalf("the air temperature jumps by %.1f K at row %d, column %d", step, row, col)
			}
		}
	}
	wantInPlaceOf(t, out, filepath.Join(mendoza(t), mendozaThermal))

	withoutWeather := runScene(t, "disaggregate --coarse 3.3 --daily-shortwave 236", mendoza(t))
	if got := readRaster(t, withoutWeather, "et_disalexi.tif").mean(); math.Abs(got/3.3-1) > 0.02 {
		t.Errorf("one value for the scene comes back as %v", got)
	}
}

func TestSceneDisALEXIReturnsAnETTooLowForAnyAirTemperature(t *testing.T) {
	fine := projection.Grid{Projection: projection.UTM(30, false, projection.WGS84), X: 3e5, Y: 44e5, StepX: 30, StepY: -30, Rows: 10, Cols: 40}
	coarse := fine
	coarse.StepX, coarse.StepY, coarse.Rows, coarse.Cols = 300, -300, 1, 4
	wantMM, dir := []float64{0, 0.2, 1, 4}, t.TempDir()
	// Every other row is a field 5 K colder than the air.
	lst := writeRaster(t, filepath.Join(dir, "lst.tif"), fine, func(row, _ int) float64 { return 25 + 15*float64(row%2) })
	target := writeRaster(t, filepath.Join(dir, "et.tif"), coarse, func(_, col int) float64 { return wantMM[col] })
	out := runScene(t, "disaggregate --ndvi 0.5 --albedo 0.2 --time 2023-06-15T11:00Z --air-temperature 30 --wind 1 --daily-shortwave 340",
		"--lst", lst, "--coarse", target)
	read := func(name string) sceneRaster { return readRaster(t, out, name+"_disalexi.tif") }
	et := read("et")
	for cell, want := range wantMM {
		if got := et.meanWhere(func(_, col int) bool { return col/10 == cell }); !(math.Abs(got-want) < 0.02*max(want, 1)) {
			t.Errorf("cell %d averages %v, want %v", cell, got, want)
		}
	}
	if !(et.at(0, 15) > et.at(1, 15)) {
		t.Errorf("the cold field gives %v and the hot one %v", et.at(0, 15), et.at(1, 15))
	}
	if rest := read("rn").mean() - read("g").mean() - read("h").mean() - read("le").mean(); !(math.Abs(rest) < 0.2) {
		t.Errorf("%v W/m2 are unaccounted for", rest)
	}
	if rest := et.mean() - read("transpiration").mean() - read("evaporation").mean(); !(math.Abs(rest) < 0.01) {
		t.Errorf("the parts lack %v mm", rest)
	}
	table, err := os.ReadFile(filepath.Join(out, "cells_disalexi.csv"))
	t.Logf("%s", table)
	if err != nil || !bytes.Contains(table, []byte(",scaled,0.000")) {
		t.Errorf("the dry cell is not listed as scaled: %v", err)
	}
}

func TestSceneReadsCollection2WithItsScalesAndCloudMask(t *testing.T) {
	landsat := simulatedScene(t, "300")
	out := runScene(t, "et -m S-SEBI --workers 1 "+simulatedWeather, landsat)
	// Liang's weights give 0.356*0.075 + 0.13*0.02 + 0.53*0.35 - 0.0018.
	for name, want := range map[string]float64{"lst": 302.811 - 273.15, "ndvi": 0.33 / 0.37, "albedo": 0.213} {
		if got := readRaster(t, out, name+".tif").at(0, 6); !(math.Abs(got-want) < 2e-3) {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
	et := readRaster(t, out, "et_ssebi.tif")
	for col, what := range []string{"fill", "cloud", "shadow", "water", "cirrus", "snow", "clear land"} {
		if math.IsNaN(et.at(0, col)) == (what == "clear land") {
			t.Errorf("%s has an ET of %v", what, et.at(0, col))
		}
	}
	wantInPlaceOf(t, out, filepath.Join(landsat, "LC09_L2SP_202032_20230615_20230617_02_T1_ST_B10.TIF"))

	one, _ := os.ReadFile(filepath.Join(out, "et_ssebi.tif"))
	many, _ := os.ReadFile(filepath.Join(runScene(t, "et -m ssebi --workers 4 "+simulatedWeather, landsat), "et_ssebi.tif"))
	if !bytes.Equal(one, many) {
		t.Error("the result depends on the number of workers")
	}
}

func TestSceneRastersInOtherProjectionsGiveLandsatsResult(t *testing.T) {
	landsat := runScene(t, "et "+simulatedWeather, simulatedScene(t, "100"))
	want := readRaster(t, landsat, "et_tseb.tif")
	inKelvin := readRaster(t, landsat, "lst.tif")
	lst := writeRaster(t, filepath.Join(t.TempDir(), "lst.tif"), inKelvin.Grid, func(row, col int) float64 { return inKelvin.at(row, col) + 273.15 })
	ndvi, albedo := filepath.Join(landsat, "ndvi.tif"), filepath.Join(landsat, "albedo.tif")
	flags := "et --time 2023-06-15T13:01:30+02:00 " + simulatedWeather

	out := runScene(t, flags, "--lst", lst, "--ndvi", gdalWarp(t, ndvi, "-t_srs EPSG:4326 -ts 600 600"), "--albedo", albedo)
	if rmse, _ := readRaster(t, out, "et_tseb.tif").distance(want); !(rmse < 0.05) {
		t.Errorf("with NDVI in finer geographic pixels, ET differs by %v mm", rmse)
	}
	definition := filepath.Join(t.TempDir(), "modis.prj")
	if err := os.WriteFile(definition, []byte("+proj=sinu +R=6371007.181"), 0o644); err != nil {
		t.Fatal(err)
	}
	for _, system := range []string{"EPSG:4326", definition} {
		moved := gdalWarp(t, lst, "-t_srs "+system)
		out := runScene(t, flags, "--lst", moved, "--ndvi", ndvi, "--albedo", albedo)
		if got := readRaster(t, out, "et_tseb.tif").mean(); !(math.Abs(got/want.mean()-1) < 0.02) {
			t.Errorf("%s: the mean ET is %v, want %v", system, got, want.mean())
		}
		wantInPlaceOf(t, out, moved)
	}
}

// archiveWith makes a daemon's settings and archive under the simulated scene, for some days from 15 June
// 2023. ALEXI's ET rises by 0.3 mm with each cell to the east, and by 0.5 mm with each day.
func archiveWith(t *testing.T, days int) (settings string, domain grid.Domain) {
	dir := t.TempDir()
	domain, _ = grid.NewDomain(-5.9, 39.7, -5.5, 40.1)
	folder, err := store.Open(filepath.Join(dir, "data"), domain, false)
	if err != nil {
		t.Fatal(err)
	}
	defer folder.Close()
	variables := []variable.Info{{Name: "et", Decimals: 2}, {Name: "et_alexi", Decimals: 2}, {Name: "rn", Decimals: 1}, {Name: "g", Decimals: 1}, {Name: "sw", Decimals: 1}}
	for day := range days {
		var cells []float64
		for i := range domain.Cells() {
			cells = append(cells, 3+0.3*float64(i%domain.Cols)+0.5*float64(day), 4.5, 180, 10, 340)
		}
		w, err := folder.CreateDay(calendar.New(2023, 6, 15+day), variables, nil)
		if err != nil || w.Put(0, cells) != nil || w.Commit() != nil {
			t.Fatal("cannot write the archive: ", err)
		}
	}
	settings = filepath.Join(dir, "etd.toml")
	if err := os.WriteFile(settings, []byte("drop = [\"drop\"]\ndata = \"data\"\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	return settings, domain
}

func TestSceneTakesRadiationAndETFromTheArchive(t *testing.T) {
	settings, domain := archiveWith(t, 3)
	landsat := simulatedScene(t, "280")
	out := runScene(t, "et -m ssebi", landsat, "-c", settings)
	const availableMM = (180 - 10) * 86400 / 2.45e6
	if got, want := readRaster(t, out, "et_ssebi.tif").mean(), (1-readRaster(t, out, "stress_ssebi.tif").mean())*availableMM; math.Abs(got-want) > 0.005 {
		t.Errorf("ET is %v, and EF (Rn - G) is %v", got, want)
	}

	fine := filepath.Join(runScene(t, "disaggregate --air-temperature 26", landsat, "-c", settings), "et_disalexi.tif")
	et := readRaster(t, fine)
	for _, lon := range []float64{-5.8, -5.75} {
		cellRow, cellCol, _ := domain.Locate(39.95, lon)
		got := et.meanWhere(func(row, col int) bool {
			r, c, _ := domain.Locate(et.LatLon(float64(row)+0.5, float64(col)+0.5))
			return r == cellRow && c == cellCol
		})
		if want := 3 + 0.3*float64(cellCol); !(math.Abs(got/want-1) < 0.02) {
			t.Errorf("the cell at %v averages %v, want %v", lon, got, want)
		}
	}

	series := runScene(t, "fuse --window 5 --to 2023-06-17", "--fine", fine, "-c", settings)
	if got, want := readRaster(t, series, "et_total.tif").mean(), 3*et.mean()+0.5+1; math.Abs(got-want) > 0.1 {
		t.Errorf("three days add up to %v, want %v", got, want)
	}
	series = runScene(t, "fuse --window 5 --to 2023-06-17 --variable et_alexi", "--fine", fine, "-c", settings)
	if got, want := readRaster(t, series, "et_total.tif").mean(), 3*et.mean(); !(math.Abs(got-want) < 0.1) {
		t.Errorf("three days of a steady et_alexi add up to %v, want %v", got, want)
	}
	out = runScene(t, "disaggregate --air-temperature 26 --variable et_alexi", landsat, "-c", settings)
	if got := readRaster(t, out, "et_disalexi.tif").mean(); !(math.Abs(got/4.5-1) < 0.02) {
		t.Errorf("an et_alexi of 4.5 comes back as %v", got)
	}
	if _, stderr, code := tryScene(t, "et -m ssebi --time 2023-07-01T11:00Z", landsat, "-c", settings); code != 1 || !strings.Contains(stderr, "no file of 2023-07-01") {
		t.Errorf("exit %d: %s", code, stderr)
	}
}

func TestSceneTakesTheModelsParametersFromTheSettings(t *testing.T) {
	settings, _ := archiveWith(t, 1)
	tables := "drop = [\"drop\"]\ndata = \"data\"\n[models.tseb]\nground_ratio = 0\n[models.vit]\nmin_contrast = 30\n"
	if err := os.WriteFile(settings, []byte(tables), 0o644); err != nil {
		t.Fatal(err)
	}
	landsat := simulatedScene(t, "100")
	for model, wantNone := range map[string]bool{"tseb": true, "tseb_parallel": false} {
		out := runScene(t, "et --air-temperature 26 -m "+model, landsat, "-c", settings)
		if g := readRaster(t, out, "g_"+model+".tif").mean(); (g == 0) != wantNone {
			t.Errorf("%s: G is %v", model, g)
		}
	}
	if _, stderr, code := tryScene(t, "et -m vit", landsat, "-c", settings); code != 1 || !strings.Contains(stderr, "of 30 needed") {
		t.Errorf("exit %d: %s", code, stderr)
	}
}

func TestSceneFusionFollowsAChangingLandscapeAcrossTilesAndGaps(t *testing.T) {
	fine := projection.Grid{Projection: projection.UTM(30, false, projection.WGS84), X: 3e5, Y: 44e5, StepX: 30, StepY: -30, Rows: 40, Cols: 300}
	coarse := fine
	coarse.StepX, coarse.StepY, coarse.Rows, coarse.Cols = 600, -600, 2, 15
	truth := func(day int) func(row, col int) float64 {
		return func(row, col int) float64 {
			field := float64((row/9*7 + col/13*5) % 11)
			return 1 + 0.3*field + math.Abs(math.Sin(float64(day)))*(1+float64(col)/300) + 0.01*field*float64(day)
		}
	}
	fineDir, coarseDir := t.TempDir(), t.TempDir()
	finePath := func(day int) string { return filepath.Join(fineDir, fmt.Sprintf("fine-2020-05-%02d.tif", day+1)) }
	const days, gap = 7, 4
	var total float64
	for day := range days {
		r := readRaster(t, writeRaster(t, finePath(day), fine, truth(day)))
		if total += r.mean(); day != gap {
			writeRaster(t, filepath.Join(coarseDir, fmt.Sprintf("MOD.A2020%d.tif", 122+day)), coarse, func(row, col int) float64 {
				return r.meanWhere(func(r, c int) bool { return r/20 == row && c/20 == col })
			})
		}
	}
	out := runScene(t, "fuse", "--fine", finePath(0), "--fine", "2020-05-07="+finePath(6), "--coarse", coarseDir)
	for _, day := range []int{1, 2, 5} {
		want := readRaster(t, finePath(day))
		fused, worst := readRaster(t, out, fmt.Sprintf("et_2020050%d.tif", day+1)).distance(want)
		nearest, _ := readRaster(t, finePath(day/4*6)).distance(want)
		blurred, _ := readRaster(t, gdalWarp(t, filepath.Join(coarseDir, fmt.Sprintf("MOD.A2020%d.tif", 122+day)), "-r bilinear -tr 30 30")).distance(want)
		if !(fused < nearest/2 && fused < blurred/2 && worst < 0.6) {
			t.Errorf("day %d: RMSE %.2f fused (%.2f at worst), %.2f nearest fine, %.2f coarse", day, fused, worst, nearest, blurred)
		}
	}
	if got, counted := readRaster(t, out, "et_total.tif").mean(), readRaster(t, out, "days.tif").mean(); math.Abs(got/total-1) > 0.03 || counted != days-1 {
		t.Errorf("a total of %v from %v days, want %v", got, counted, total)
	}
	wantInPlaceOf(t, out, finePath(0))
	longer := runScene(t, "fuse --window 3 --from 2020-05-06 --to 2020-05-20", "--fine", finePath(0), "--coarse", coarseDir)
	if got := readRaster(t, longer, "et_total.tif").mean(); !math.IsNaN(got) {
		t.Errorf("two days of fifteen give a total of %v", got)
	}
}

func TestSceneNamesWhatIsWrongAndWritesNothing(t *testing.T) {
	landsat, dir := simulatedScene(t, "60"), t.TempDir()
	here := readRaster(t, landsat, "LC09_L2SP_202032_20230615_20230617_02_T1_ST_B10.TIF").Grid
	flat := func(name string, g projection.Grid, v float64) string {
		return writeRaster(t, filepath.Join(dir, name), g, func(int, int) float64 { return v })
	}
	lst, far := flat("lst.tif", here, 305), flat("far.tif", projection.Grid{X: 30, Y: 10, StepX: 0.01, StepY: -0.01, Rows: 9, Cols: 9}, 0.5)
	check := func(wantCode int, want, flags string, paths ...string) {
		t.Helper()
		folder, stderr, code := tryScene(t, flags, paths...)
		if left, _ := os.ReadDir(folder); code != wantCode || !strings.Contains(stderr, want) || len(left) > 0 {
			t.Errorf("%s: want exit %d and %q; got exit %d, %d files and %s", flags, wantCode, want, code, len(left), stderr)
		}
	}
	et, rasters := "et "+simulatedWeather, " --time 2023-06-15T11:00 --albedo 0.2"
	allCloud := simulatedScene(t, "60", "--all-cloud")
	check(1, "3600 cloud", et, allCloud)
	check(1, "3600 cloud", et+" -m vit", allCloud)
	check(1, "3600 cloud", "disaggregate --coarse 3 "+simulatedWeather, allCloud)
	check(1, "all cloud", "sharpen", allCloud)
	check(1, "does not overlap", et+rasters, "--lst", lst, "--ndvi", far)
	check(1, "does not overlap", "sharpen", "--lst", lst, "--ndvi", far)
	check(1, "does not overlap", "disaggregate "+simulatedWeather, landsat, "--coarse", far)
	check(1, "does not overlap", "fuse", "--fine", "2023-06-15="+flat("et.tif", here, 3), "--coarse", "2023-06-15="+far)
	check(1, "unknown projection", et+rasters+" --ndvi 0.5", "--lst", gdalWarp(t, lst, "-t_srs EPSG:3035"))
	check(1, "-a_scale", et+rasters, "--lst", lst, "--ndvi", flat("scaled.tif", here, 5000))
	check(1, "whole numbers", et+rasters, "--lst", lst, "--lai", gdalWarp(t, flat("tenths.tif", here, 8), "-ot Byte -dstnodata 255"))
	check(1, "too little contrast", et+rasters+" -m ssebi --ndvi 0.5", "--lst", lst)
	check(1, "far colder than the air", et+rasters+" --ndvi 0.5", "--lst", flat("cold.tif", here, 270))
	check(1, "time in UTC", et+" --time 2023-06-15T23:00Z", landsat)
	check(1, "no air temperature within", "disaggregate --coarse 18 "+simulatedWeather, landsat)
	check(1, "sharpening needs 2", "sharpen", landsat, "--lst", lst)
	check(1, "0 files named *_MTL.txt", et, dir)
	check(2, "give --time", et+" --ndvi 0.5 --albedo 0.2", "--lst", lst)
	check(2, "needs --air-temperature", "et --daily-net 150", landsat)
	check(2, "--daily-shortwave or --daily-net", "et -m vit", landsat)
	check(2, "1 MJ/m²/day is", "et -m vit --daily-shortwave 28", landsat)
	check(2, "--humidity 0.4 is outside", et+" --humidity 0.4", landsat)
	check(2, `did you mean "sebs"`, et+" -m sebbs", landsat)
	check(2, "which day", "fuse", "--fine", lst, "--coarse", far)
	check(2, "would be overwritten", "et -m sebs --ndvi 0.5 --daily-net 150 --air-temperature 26"+rasters, "--lst", flat("rn_sebs.tif", here, 305), "-o", dir)
	if err := os.Remove(filepath.Join(landsat, "LC09_L2SP_202032_20230615_20230617_02_T1_QA_PIXEL.TIF")); err != nil {
		t.Fatal(err)
	}
	check(1, "QA_PIXEL.TIF is not beside it", et, landsat)
}
