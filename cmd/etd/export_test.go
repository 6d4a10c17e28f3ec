package main

import (
	"bytes"
	"fmt"
	"image/color"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"etd/internal/base/calendar"
	"etd/internal/base/variable"
	"etd/internal/geo/grid"
	"etd/internal/testenv"
	"etd/store"
)

// exportArchive holds 1 to 25 February 2024 but for the 15th, on 301 by 301 cells from 45 N, 10 W. ET is
// 0.1 mm times the day of the month, plus 0.01 mm for each row and 0.02 for each column. The first cell
// lacks it on the 5th, and the second is sea. The data folder stays locked, as by a daemon.
func exportArchive(t *testing.T) (settings string) {
	dir, nan := t.TempDir(), math.NaN()
	domain, _ := grid.NewDomain(-10, 30, 5, 45)
	folder, err := store.Open(filepath.Join(dir, "data"), domain, false)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = folder.Close() })
	variables := []variable.Info{
		{Name: "et", Units: "mm day-1", LongName: "evapotranspiration", Decimals: 2}, {Name: "esi_4w", Units: "1", LongName: "stress", Decimals: 2},
		{Name: "quality", Units: "1", LongName: "flags", Flags: []variable.Flag{{Mask: 1, Name: "snow", Meaning: "snow"}}},
	}
	for day := 1; day <= 25; day++ {
		if day == 15 {
			continue
		}
		w, err := folder.CreateDay(calendar.New(2024, 2, day), variables, [][2]string{{"simulated", "SIMULATED for a test"}})
		for tile := 0; tile < domain.Tiles() && err == nil; tile++ {
			var cells []float64
			for i, window := 0, domain.Tile(tile); i < window.Cells(); i++ {
				switch row, col := window.Row+i/window.Cols, window.Col+i%window.Cols; {
				case row == 0 && col == 0 && day == 5:
					cells = append(cells, nan, -2.05, 0)
				case row == 0 && col == 1:
					cells = append(cells, nan, nan, nan)
				default:
					cells = append(cells, 0.1*float64(day)+0.01*float64(row)+0.02*float64(col), -2.05, 0)
				}
			}
			err = w.Put(tile, cells)
		}
		if err != nil || w.Commit() != nil {
			t.Fatal("cannot write the archive: ", err)
		}
	}
	square := func(name string, lat, lon float64) string {
		return fmt.Sprintf(`{"type": "Feature", "properties": {"name": %q}, "geometry": {"type": "Polygon", "coordinates": [[[%[2]g,%[3]g],[%[4]g,%[3]g],[%[4]g,%[5]g],[%[2]g,%[5]g],[%[2]g,%[3]g]]]}}`,
			name, lon-0.02, lat-0.02, lon+0.02, lat+0.02)
	}
	settings = filepath.Join(dir, "etd.toml")
	for path, content := range map[string]string{
		settings:                        "drop = [\"drop\"]\ndata = \"data\"\n[regions]\nfile = \"r.geojson\"\nname_property = \"name\"\n",
		filepath.Join(dir, "r.geojson"): `{"type": "FeatureCollection", "features": [` + square(`=1+1, "Río"`, 45, -10) + "," + square("South", 40, -10) + "]}",
	} {
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return settings
}

// sameAsDaily has GDAL read both files.
const sameAsDaily = `
import sys, numpy as np
from osgeo import gdal
gdal.UseExceptions()
tif, nc = gdal.Open(sys.argv[1]), gdal.Open('NETCDF:"%s":et' % sys.argv[2])
band, stored = nc.GetRasterBand(1), nc.ReadAsArray()
np.testing.assert_allclose(tif.ReadAsArray(), np.where(stored == band.GetNoDataValue(), np.nan, stored * band.GetScale()), atol=1e-5)
np.testing.assert_allclose(tif.GetGeoTransform(), nc.GetGeoTransform(), atol=1e-6)
band = tif.GetRasterBand(1)
print(tif.GetMetadataItem("LAYOUT", "IMAGE_STRUCTURE"), tif.GetSpatialRef().GetAuthorityCode(None), band.GetOverviewCount(),
      band.GetNoDataValue(), band.GetUnitType(), tif.GetMetadataItem("simulated"))
`

func TestExport(t *testing.T) {
	settings, out := exportArchive(t), filepath.Join(t.TempDir(), "new folder")
	try := func(flags string, more ...string) (stdout, stderr string, code int) {
		var o, e bytes.Buffer
		code = run(t.Context(), append(append([]string{"export", "-c", settings}, strings.Fields(flags)...), more...), &o, &e)
		return o.String(), e.String(), code
	}
	rasters := func(t *testing.T, flags string, names ...string) (firstPath, warnings string) {
		t.Helper()
		stdout, stderr, code := try(flags, "--out", out)
		if got := strings.Fields(strings.ReplaceAll(stdout, out+"/", "")); code != 0 || fmt.Sprint(got) != fmt.Sprint(names) {
			t.Fatalf("%s: exit %d with %v: %s", flags, code, got, stderr)
		}
		return filepath.Join(out, names[0]), stderr
	}
	wantAt := func(t *testing.T, path, lat, lon string, want float64) {
		t.Helper()
		var got float64
		_, err := fmt.Sscan(testenv.Run(t, "gdallocationinfo", "-valonly", "-wgs84", path, lon, lat), &got)
		if err != nil || math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-4 {
			t.Errorf("%s at %s, %s: got %g, want %g (%v)", filepath.Base(path), lat, lon, got, want, err)
		}
	}

	t.Run("GDAL reads the values and position of the daily file", func(t *testing.T) {
		path, _ := rasters(t, "--from 2024-02-05 --to 2024-02-05", "et_20240205.tif")
		got := testenv.Python(t, "-c", sameAsDaily, path, filepath.Join(filepath.Dir(settings), "data/daily/2024/etd_20240205.nc"))
		if strings.TrimSpace(got) != "COG 4326 1 nan mm day-1 SIMULATED for a test" {
			t.Errorf("got %s", got)
		}
		wantAt(t, path, "30", "5", 0.5+3+6)
	})
	t.Run("a sum with a missing day is never a low total", func(t *testing.T) {
		path, warnings := rasters(t, "--period dekad --statistic sum --from 2024-02-03", "et_sum_20240201-20240210.tif")
		wantAt(t, path, "40", "-10", 5.5+10)
		wantAt(t, path, "45", "-10", math.NaN())
		for _, want := range []string{"2024-02-10 is taken whole", "2024-02-20 is left out: the archive has 9 of its 10", "2024-02-29 is left out: the archive has 5 of its 9"} {
			if !strings.Contains(warnings, want) {
				t.Errorf("no %q in %s", want, warnings)
			}
		}
		path, _ = rasters(t, "--period dekad --statistic sum --min-share 0.9 --to 2024-02-10", "et_sum_20240201-20240210.tif")
		wantAt(t, path, "45", "-10", (5.5-0.5)/9*10)
		wantAt(t, path, "45", "-9.95", math.NaN())
	})
	t.Run("a mean is of the days that are there", func(t *testing.T) {
		path, _ := rasters(t, "--period month -v all", "et_mean_20240201-20240229.tif", "esi_4w_mean_20240201-20240229.tif")
		wantAt(t, path, "45", "-10", (32.5-1.5-0.5)/23)
		rasters(t, "--period 8day", "et_mean_20240218-20240225.tif")
	})
	t.Run("a map puts a value on a class limit in the drier class", func(t *testing.T) {
		path, _ := rasters(t, "--format png -v esi_4w,quality", "esi_4w_20240225.png", "quality_20240225.png")
		content, _ := os.ReadFile(path)
		picture, err := png.Decode(bytes.NewReader(content))
		if err != nil {
			t.Fatal(err)
		}
		d4 := color.NRGBA{0x80, 0x00, 0x26, 255} // the end of ColorBrewer's YlOrRd
		if got := color.NRGBAModel.Convert(picture.At(picture.Bounds().Dx()/2, picture.Bounds().Dy()/2)); got != d4 {
			t.Errorf("got %v", got)
		}
	})
	t.Run("regional CSV keeps names as text and gaps empty", func(t *testing.T) {
		for flags, want := range map[string]string{
			"--period dekad --statistic sum --to 2024-02-10": "first_day,last_day,region,et_sum,et_days\n" +
				`2024-02-01,2024-02-10,"'=1+1, ""Río""",,9` + "\n2024-02-01,2024-02-10,South,15.5,10\n",
			"--from 2024-02-05 --to 2024-02-05": "date,region,et,esi_4w,coverage,coverage_esi_4w,share_none,share_d0,share_d1,share_d2,share_d3,share_d4\n" +
				`2024-02-05,"'=1+1, ""Río""",,-2.05,0,1,,,,,,` + "\n2024-02-05,South,1.5,-2.05,1,1,,,,,,\n",
		} {
			path := filepath.Join(out, "regions.csv")
			stdout, stderr, _ := try("--format csv " + flags)
			try("--format csv "+flags, "-o", path)
			if saved, _ := os.ReadFile(path); stdout != want || string(saved) != want {
				t.Errorf("%s: got\n%s%s\nwant\n%s", flags, stdout, stderr, want)
			}
		}
	})
	t.Run("what makes no sense is refused with the way out", func(t *testing.T) {
		t.Chdir(t.TempDir())
		for flags, want := range map[string]string{
			"-v esi4w": `2 did you mean "esi_4w"`, "-v quality": "2 gdal_translate", "-v quality --format png --period month": "2 by the day",
			"-v esi_4w --period month --statistic sum": "2 --statistic=mean", "--statistic sum": "2 need --period", "--period week": "2 dekad",
			"--period month --min-share 80": "2 at most 1", "-o et.tif": "2 must be a folder", "--format csv -o .": "2 plain file",
			"--from 2024-03-02 --to 2024-03-01": "2 after --to", "--from 2025-01-01": "1 its last 2024-02-25", "--period month --statistic sum": "1 24 of its 29 days",
		} {
			if _, stderr, code := try(flags); fmt.Sprint(code) != want[:1] || !strings.Contains(stderr, want[2:]) {
				t.Errorf("%s: exit %d: %s", flags, code, stderr)
			}
		}
	})
}
