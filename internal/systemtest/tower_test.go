package systemtest

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"etd/config"
	"etd/internal/publish/status"
	"etd/internal/testenv"
)

// table is CSV by date and then column. A missing value is absent.
type table map[string]map[string]float64

func parseTable(t testing.TB, text string) table {
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	must(t, err)
	days := table{}
	for _, row := range rows[1:] {
		days[row[0]] = map[string]float64{}
		for i, field := range row[1:] {
			if field != "" {
				days[row[0]][rows[0][i+1]], err = strconv.ParseFloat(field, 64)
				must(t, err)
			}
		}
	}
	return days
}

func (in *installation) series(lat, lon float64) table {
	return parseTable(in.t, in.etd("series", fmt.Sprint("--lat=", lat), fmt.Sprint("--lon=", lon)))
}

// against compares a column with the measured one, on the days that keep allows.
func (got table) against(measured table, column string, keep func(day map[string]float64) bool) (cover, rmse, mae float64) {
	var days, pairs float64
	for date, truth := range measured {
		if _, known := truth[column]; !known || !keep(truth) {
			continue
		}
		days++
		if v, known := got[date][column]; known {
			miss := math.Abs(v - truth[column])
			pairs, rmse, mae = pairs+1, rmse+miss*miss, mae+miss
		}
	}
	return pairs / days, math.Sqrt(rmse / pairs), mae / pairs
}

func everyDay(map[string]float64) bool { return true }

const towerLat, towerLon = 39.95, -5.75

// towerDrop has the reference tool turn the real ES-LMa record into LSA SAF files.
func towerDrop(t *testing.T, last string, flags ...string) (in *installation, measured table) {
	return dropOf(t, append([]string{"ES-LMa", "2017-04-01", last}, flags...)...)
}

func dropOf(t *testing.T, args ...string) (in *installation, measured table) {
	in = &installation{t: t, dir: t.TempDir(), listen: testenv.FreeAddress(t)}
	in.drop, in.data = filepath.Join(in.dir, "drop"), filepath.Join(in.dir, "data")
	testenv.Python(t, slices.Concat([]string{testenv.Shared(t, "tools", "tower_drop.py")}, args, []string{in.dir})...)
	text, err := os.ReadFile(filepath.Join(in.dir, "measured.csv"))
	must(t, err)
	return in, parseTable(t, string(text))
}

func TestTowerSpringThroughTheDaemon(t *testing.T) {
	t.Parallel()
	in, measured := towerDrop(t, "2017-06-30")
	db := testenv.StartInflux(t)
	settings, _ := os.ReadFile(in.settingsPath())
	in.configure(fmt.Sprintf("%s\n[influx]\nurl = %q\nbucket = %q\n", settings, db.URL, db.Bucket))
	staged := filepath.Join(in.dir, "staged")
	must(t, os.Rename(in.drop, staged))
	must(t, os.Mkdir(in.drop, 0o755))
	d := in.start()
	for _, name := range []string{"era5.nc", "2017"} {
		must(t, os.Rename(filepath.Join(staged, name), filepath.Join(in.drop, name)))
	}
	d.awaitStatus("91 days", func(s status.Status) bool { return s.Idle && s.Days == 91 && s.Outbox.Depth == 0 })
	got := in.series(towerLat, towerLon)

	cover, etRMSE, _ := got.against(measured, "et", everyDay)
	_, rnRMSE, _ := got.against(measured, "rn", everyDay)
	clearCover, _, maxError := got.against(measured, "lst_max", func(day map[string]float64) bool { return day["clear_share"] >= 0.9 })
	t.Logf("et on %.0f%% of days, RMSE %.2f mm; rn RMSE %.1f W/m2; lst_max mean absolute error %.2f K", 100*cover, etRMSE, rnRMSE, maxError)
	if !(cover >= 0.97 && etRMSE <= 1.2 && rnRMSE <= 12 && maxError <= 0.5 && clearCover == 1) {
		t.Error("a target was missed")
	}

	points := db.Query("SELECT * FROM et_daily WHERE kind = 'site' AND \"name\" = 'ES-LMa' GROUP BY *")
	for _, point := range points {
		day := got[point["time"].(string)[:10]]
		for name, v := range day {
			if point[name] != v {
				t.Errorf("%s %s: InfluxDB has %v, the file %v", point["time"], name, point[name], v)
			}
		}
		if len(point) != len(day)+3 { // time, kind and name
			t.Errorf("%s: InfluxDB has %d fields, the file %d", point["time"], len(point)-3, len(day))
		}
	}
	if len(points) != len(got) {
		t.Errorf("InfluxDB has %d days, the archive %d", len(points), len(got))
	}

	for date, values := range in.series(towerLat, towerLon-0.2) {
		if len(values) != 0 {
			t.Fatalf("the sea has values on %s: %v", date, values)
		}
	}
	overcast := in.series(towerLat+0.2, towerLon)
	rnCover, cloudRMSE, _ := overcast.against(measured, "rn", everyDay)
	t.Logf("always under cloud: rn RMSE %.1f W/m2", cloudRMSE)
	for date, values := range overcast {
		if _, has := values["fpet"]; has || rnCover < 0.97 {
			t.Fatalf("the always cloudy row has rn on %.0f%% of days, and on %s %v", 100*rnCover, date, values)
		}
	}
	checkOtherReaders(t, filepath.Join(in.data, "daily", "2017", "etd_20170515.nc"), got["2017-05-15"])

	t.Run("hourly files agree", func(t *testing.T) { hourlyFilesAgree(t, in, got) })
	t.Run("native HDF5 agrees", func(t *testing.T) {
		native, _ := towerDrop(t, "2017-04-07", "--format", "hdf5")
		native.etd("backfill")
		week, worst := native.series(towerLat, towerLon), 0.0
		for date, values := range week {
			worst = max(worst, math.Abs(values["et"]-got[date]["et"]))
		}
		if t.Logf("et differs by %.2f mm at most", worst); len(week) != 7 || worst > 0.0201 {
			t.Errorf("%d days, or too far apart", len(week))
		}
	})
}

func checkOtherReaders(t *testing.T, path string, want map[string]float64) {
	header := testenv.Run(t, "ncdump", "-h", path)
	for _, line := range []string{"short et(time, lat, lon)", `et:units = "mm day-1"`, `lst_max:units = "degC"`, "quality:flag_masks", `lat:units = "degrees_north"`} {
		if !strings.Contains(header, line) {
			t.Errorf("ncdump does not show %s", line)
		}
	}
	got := testenv.Python(t, "-c", `import sys, xarray
cell = xarray.open_dataset(sys.argv[1]).sel(lat=39.95, lon=-5.75, time="2017-05-15T00:00")
print("%.2f %.1f %d" % (cell.et, cell.rn, cell.quality), end="")`, path)
	if expected := fmt.Sprintf("%.2f %.1f %.0f", want["et"], want["rn"], want["quality"]); got != expected {
		t.Errorf("xarray reads %s, not %s", got, expected)
	}
	info := strings.Join(strings.Fields(testenv.Run(t, "gdalinfo", "NETCDF:"+path+":et")), " ")
	for _, line := range []string{"Upper Left ( -5.9750000, 40.1750000)", "Lower Right ( -5.5250000, 39.7250000)", "Unit Type: mm day-1", "Scale:0.01"} {
		if !strings.Contains(info, line) {
			t.Errorf("gdalinfo does not show %s in:\n%s", line, info)
		}
	}
}

// At US-Dia the grass is dead by the end of September, and 16 mm fell on 5 and 6 October 2011. The tower gave
// nothing before, and then 3.0 mm, 1.7 mm on the 7th and 0.9 mm on the 8th.
func TestTheFirstRainAfterADrySummerWetsAndDriesAgain(t *testing.T) {
	t.Parallel()
	in, _ := dropOf(t, "US-Dia", "2011-10-01", "2011-10-10", "--rain", "--towers", testenv.Shared(t, "towers", "more"))
	in.etd("backfill")
	cfg, err := config.Load(in.settingsPath())
	must(t, err)
	got := in.series(cfg.Sites[0].Lat, cfg.Sites[0].Lon)
	for date, want := range map[string][2]float64{"01": {0, 0.3}, "02": {0, 0.3}, "07": {1.2, 2.2}, "08": {0.5, 1.3}, "10": {0, 0.5}} {
		if et, known := got["2011-10-"+date]["et"]; !known || et < want[0] || et > want[1] {
			t.Errorf("%s October has %v mm, not %v", date, et, want)
		}
	}
}

func TestTowerWithoutWeatherFlagsWhatItAssumes(t *testing.T) {
	t.Parallel()
	in, measured := towerDrop(t, "2017-04-07", "--no-weather")
	in.etd("backfill")
	got := in.series(towerLat, towerLon)
	if cover, rmse, _ := got.against(measured, "et", everyDay); cover < 1 || rmse > 1.2 {
		t.Errorf("et on %.0f%% of days, with RMSE %.2f mm", 100*cover, rmse)
	}
	const airEstimated, windAssumed = 1 << 16, 1 << 18
	for date, values := range got {
		if q := int(values["quality"]); q&airEstimated == 0 || q&windAssumed == 0 {
			t.Errorf("%s: quality %b does not own up to the missing weather", date, q)
		}
	}
}

// Otherwise a baseline of hourly files would fake an anomaly in live days.
func hourlyFilesAgree(t *testing.T, in *installation, want table) {
	hourly := install(t)
	settings, _ := os.ReadFile(in.settingsPath())
	_, rest, _ := strings.Cut(string(settings), "\n")
	rest, _, _ = strings.Cut(rest, "[influx]")
	hourly.configure(rest)
	for name, content := range tree(in.drop) {
		if !strings.Contains(name, "LSASAF") || strings.HasSuffix(name, "00.nc") {
			writeFile(t, filepath.Join(hourly.drop, name), content)
		}
	}
	hourly.etd("backfill")
	got := hourly.series(towerLat, towerLon)
	meanFPET := func(days table) (sum, count float64) {
		for _, day := range days {
			if v, clear := day["fpet"]; clear {
				sum, count = sum+v, count+1
			}
		}
		return sum / count, count
	}
	cover, rms, _ := got.against(want, "et", everyDay)
	sparse, sparseDays := meanFPET(got)
	dense, denseDays := meanFPET(want)
	t.Logf("et differs by %.3f mm rms; mean fpet is %.3f on %.0f days, against %.3f on %.0f", rms, sparse, sparseDays, dense, denseDays)
	if cover < 1 || rms > 0.25 || math.Abs(sparse-dense) > 0.02 {
		t.Error("they are too far apart")
	}
}
