package systemtest

import (
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"testing"
	"time"

	"etd/internal/geo/grid"
	"etd/internal/testenv"
	"etd/internal/tool/simulate"
)

// The island is cut by the edges of four tiles in one domain, and lies within one tile in the other.
func TestValuesDependOnNeitherTilesNorThreads(t *testing.T) {
	files, err := grid.NewDomain(13.5, 37.2, 14.5, 37.9)
	must(t, err)
	drop := t.TempDir()
	must(t, simulate.Drop{Dir: drop, Domain: files}.Write(firstDay.Time().Add(-2*time.Hour), (firstDay+2).Time()))
	run := func(threads, west, north string) *installation {
		t.Setenv("GOMAXPROCS", threads)
		in := install(t)
		in.configure(fmt.Sprintf("drop = [%q]\n[domain]\nwest = %s\nsouth = 37.2\neast = 14.5\nnorth = %s\n", drop, west, north))
		in.etd("backfill")
		return in
	}
	small, one, many := run("2", "13.5", "37.9"), run("1", "9", "42.5"), run("7", "9", "42.5")
	must(t, sameFiles(tree(filepath.Join(one.data, "daily")), tree(filepath.Join(many.data, "daily"))))
	for _, at := range [][2]float64{{37.55, 13.95}, {37.55, 14}, {37.5, 13.95}, {37.5, 14}} {
		want, got := small.series(at[0], at[1]), many.series(at[0], at[1])
		if _, hasET := want[firstDay.String()]["et"]; !hasET || !maps.EqualFunc(want, got, maps.Equal) {
			t.Errorf("at %v the small domain has %v, the large one %v", at, want, got)
		}
	}
}

// Every third column of the island is given up to 12 K more by day, as if its fields were dry.
func TestContextualModelsFindDryFieldsInTheDaemonsGrid(t *testing.T) {
	t.Parallel()
	in := install(t)
	in.configure("drop = [\"drop\"]\n[domain]\nwest = 13.5\nsouth = 37.2\neast = 15\nnorth = 38\n[models]\nrun = [\"ssebi\", \"vit\", \"simreset\"]\n")
	domain, err := grid.NewDomain(13.5, 37.2, 15, 38)
	must(t, err)
	drop := simulate.Drop{Dir: in.drop, Domain: domain, Edit: func(token string, slot time.Time, values, _ []int32) bool {
		sun := max(0, math.Sin(math.Pi*(float64(slot.Hour())+float64(slot.Minute())/60-5)/13))
		for i := range values {
			if token == "LST" && values[i] > 0 && i%domain.Cols%3 == 0 {
				values[i] += int32(1200 * sun)
			}
		}
		return true
	}}
	must(t, drop.Write(firstDay.Time().Add(-2*time.Hour), (firstDay+1).Time()))
	in.etd("backfill")
	dry, wet := in.series(37.6, 14.25)[firstDay.String()], in.series(37.6, 14.3)[firstDay.String()]
	for _, name := range []string{"et_ssebi", "et_vit", "et_simreset"} {
		if _, known := dry[name]; !known || wet[name] < dry[name]+0.5 {
			t.Errorf("%s is %v on the dry field and %v beside it", name, dry[name], wet[name])
		}
	}
}

func TestLSASAFsOwnETIsPublishedBesideOursOnItsDay(t *testing.T) {
	t.Parallel()
	in := coastInstallation(t, "")
	in.deliver(simulateDays(t, firstDay, 2, nil))
	testenv.Python(t, "-c", `import sys, numpy as np, xarray as xr
lat, lon = np.linspace(37.2, 37, 5), np.linspace(14.1, 14.35, 6)
for token, name, value in ("DMET", "ET", 2.345), ("METREF", "METREF", 6.5):
    xr.Dataset({name: (("lat", "lon"), np.full((5, 6), value, "f4"))}, {"lat": lat, "lon": lon}).to_netcdf(
        f"{sys.argv[1]}/NETCDF4_LSASAF_MSG_{token}_MSG-Disk_202407010000.nc")`, in.drop)
	in.etd("backfill")
	days := in.series(37.15, 14.3)
	first, second := days[firstDay.String()], days[(firstDay+1).String()]
	if _, carried := second["lsasaf_dmet"]; first["lsasaf_dmet"] != 2.345 || first["lsasaf_metref"] != 6.5 || first["et"] == 0 || carried {
		t.Errorf("the first day has %v, the second %v", first, second)
	}
	if sea := in.series(37, 14.1)[firstDay.String()]; len(sea) != 0 {
		t.Errorf("the sea has %v", sea)
	}
}
