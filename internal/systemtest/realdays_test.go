package systemtest

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/publish/status"
	"etd/internal/testenv"
	"etd/store"
)

// sample installs a copy of some real geostationary temperatures. Their shortwave and LAI are simulated.
func sample(t *testing.T, more string, elem ...string) *installation {
	in, dir := install(t), testenv.Shared(t, elem...)
	must(t, os.CopyFS(in.drop, os.DirFS(filepath.Join(dir, "drop"))))
	settings, err := os.ReadFile(filepath.Join(dir, "etd.toml"))
	must(t, err)
	in.configure(strings.Replace(string(settings), `listen=""`, "", 1) + more)
	return in
}

func (in *installation) field(date calendar.Date, name string) (values []float64, known int) {
	archive, err := store.OpenArchive(in.data)
	must(in.t, err)
	day, err := archive.Day(date)
	must(in.t, err)
	defer day.Close()
	values, err = day.ReadExact(name, grid.Window{Rows: archive.Domain.Rows, Cols: archive.Domain.Cols})
	must(in.t, err)
	for _, v := range values {
		if !math.IsNaN(v) {
			known++
		}
	}
	return values, known
}

func TestRealHourlyDaysReachInfluxDB(t *testing.T) {
	t.Parallel()
	db := testenv.StartInflux(t)
	site := func(name string, lat, lon float64) string {
		return fmt.Sprintf("\n[[sites]]\nname = %q\nlat = %g\nlon = %g\n[influx]\nurl = %q\nbucket = %q\n", name, lat, lon, db.URL, db.Bucket)
	}
	for _, command := range []string{"backfill", "run"} {
		rome := sample(t, site("rome "+command, 41.9, 12.5), "samples", "days", "rome")
		pampas := sample(t, site("pampas "+command, -36.5, -64), "samples", "days", "pampas")
		for in, days := range map[*installation]int{rome: 1, pampas: 8} {
			if command == "backfill" {
				in.etd(command)
				continue
			}
			in.start().awaitStatus("the days", func(s status.Status) bool { return s.Idle && s.Days == days && s.Outbox.Depth == 0 })
		}
		december14 := calendar.New(2022, time.December, 14)
		for _, name := range []string{"fpet", "ati"} {
			_, inRome := rome.field(calendar.New(2024, time.June, 17), name)
			first, on14 := pampas.field(december14, name)
			second, on15 := pampas.field(december14+1, name)
			t.Logf("%s: %d cells in rome; %d and %d in the pampas, where the days correlate by %.2f", name, inRome, on14, on15, correlation(first, second))
			if inRome < 70 || 4*min(on14, on15) < 3*len(first) {
				t.Errorf("%s: too few cells have %s", command, name)
			}
		}
		for name, want := range map[string]int{"rome ": 1, "pampas ": 2} {
			if points := db.Query(fmt.Sprintf(`SELECT et FROM et_daily WHERE "name" = '%s' AND fpet >= 0 AND ati > 0`, name+command)); len(points) < want {
				t.Errorf("%s: InfluxDB has %d days with fpet and ATI", name+command, len(points))
			}
		}
	}
}

func correlation(a, b []float64) float64 {
	var x, y []float64
	for i := range a {
		if !math.IsNaN(a[i] + b[i]) {
			x, y = append(x, a[i]), append(y, b[i])
		}
	}
	return stat.Correlation(x, y, nil)
}

func TestARealMonthKeepsItsClearMorningsWhenThinned(t *testing.T) {
	t.Parallel()
	var dense table
	for _, step := range []struct {
		minutes   int
		leastKept float64
	}{{15, 1}, {30, 0.8}, {60, 0.6}} {
		in := sample(t, "", "samples", "days", fmt.Sprintf("campania_%dmin", step.minutes))
		in.etd("backfill")
		days := in.series(41.1, 14.1)
		if dense == nil {
			dense = days
		}
		kept, _, _ := days.against(dense, "fpet", everyDay)
		t.Logf("every %d minutes: %.0f%% of the mornings", step.minutes, 100*kept)
		if !(kept >= step.leastKept) {
			t.Errorf("that is too few")
		}
		for day := 1; day <= 30; day++ {
			fpet, clear := days[fmt.Sprintf("2009-06-%02d", day)]["fpet"]
			broken, dry := day == 4 || day == 21 || day == 26 || day == 29, day >= 11 && day <= 17
			if clear && (broken || dry && fpet > 0.65) || !clear && dry && step.minutes == 15 {
				t.Errorf("every %d minutes, %d June has fpet %v (%t)", step.minutes, day, fpet, clear)
			}
		}
	}
}

func TestAStackNamedForAnEarlierDayServesARange(t *testing.T) {
	t.Parallel()
	whole, part := sample(t, "", "cases", "backfill-from-stack"), sample(t, "", "cases", "backfill-from-stack")
	whole.etd("backfill")
	part.etd("backfill", "--from", "2009-06-10")
	want, got := whole.series(41.1, 14.1), part.series(41.1, 14.1)
	for date, values := range got {
		if _, hasET := values["et"]; !hasET || values["rn"] != want[date]["rn"] || values["fpet"] != want[date]["fpet"] {
			t.Errorf("%s has %v, not %v", date, values, want[date])
		}
	}
	if len(got) != 21 {
		t.Errorf("%d days, not 21", len(got))
	}
}
