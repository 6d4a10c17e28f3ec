package ingest

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"etd/internal/input/assemble"
	"etd/internal/input/product"
	"etd/internal/testenv"
)

func TestEachProductsWayOfAccumulatingGivesTheDaysRain(t *testing.T) {
	t.Parallel()
	dir := generate(t, "rain.py", "grib_filter", "codes_info")
	const dayMM = 6*1 + 6*3
	for _, c := range []struct {
		folders, origin string
		mm              float64
	}{
		{"ERA5", "ERA5", dayMM}, {"ERA5 zipped", "ERA5", dayMM}, {"ERA5 in GRIB", "ERA5", dayMM},
		{"ERA5-Land", "ERA5-Land", dayMM}, {"ERA5-Land at midnight", "ERA5-Land", dayMM},
		{"ECMWF", ecmwfForecast, dayMM}, {"GFS", gfsForecast, dayMM},
		{"IMERG", "IMERG late", dayMM}, {"CHIRPS", "CHIRPS 3", dayMM},
		{"TAMSAT", "TAMSAT", 24*0.25 + 30*0.75}, // its days start at 06:00
		{"ERA5 lacking an hour", "ERA5", missing}, {"CHIRPS unfilled", "CHIRPS 3", missing},
		{"CHIRPS unfilled+GFS", "CHIRPS 3", dayMM}, {"ERA5 lacking an hour+ECMWF", "ERA5", dayMM}, {"ERA5+TAMSAT", "TAMSAT", 28.5},
	} {
		var paths []string
		for folder := range strings.SplitSeq(c.folders, "+") {
			paths = append(paths, filepath.Join(dir, folder))
		}
		d := accept(t, box(0, 10, 0, 10), paths...)
		rain := assemble.NewRain(d.domain, june25, d.files)
		near(t, c.folders, float64(must(new(assemble.RainTile).Load(rain, 0))[0]), c.mm, 0.06)
		if rain.Origin() != c.origin {
			t.Errorf("%s is taken for %q", c.folders, rain.Origin())
		}
	}
	for folder, cause := range map[string]string{"ERA5 thinned": "all 24 hours", "CHIRPS pentads": "pentads"} {
		if d := offer(t, box(0, 10, 0, 10), filepath.Join(dir, folder)); !strings.Contains(fmt.Sprint(d.reasons), cause) {
			t.Errorf("%s: %v", folder, d.reasons)
		}
	}
}

func TestRealRainFilesGiveWhatTheirOwnToolsDo(t *testing.T) {
	t.Parallel()
	testenv.Tool(t, "grib_get")
	table := must(os.ReadFile(testenv.Shared(t, "samples", "rain", "expected.csv")))
	number := func(s string) float64 {
		if s == "" {
			return missing
		}
		return must(strconv.ParseFloat(s, 64))
	}
	for _, row := range must(csv.NewReader(strings.NewReader(string(table))).ReadAll())[1:] {
		in := must(openInput(t.Context(), must(Stat(testenv.Shared(t, "samples", "rain", row[0]))), t.TempDir(), nil))
		// fallen is the amount up to each time, from the start of the period that ends then.
		fallen, since := map[int64]float64{}, map[int64]int64{}
		from, to := must(time.Parse(time.RFC3339, row[3])).Unix(), must(time.Parse(time.RFC3339, row[4])).Unix()
		for _, piece := range in.pieces {
			for _, f := range must(in.fieldsOf(t.Context(), piece)) {
				if f.Quantity != product.Rain || f.Time != from && f.Time != to {
					continue
				}
				report, reader := Inspection{Value: new(missing)}, f.newReader()
				must(0, report.sample(f, reader, number(row[1]), number(row[2])))
				reader.close()
				fallen[f.Time], since[f.Time] = *report.Value, f.Time-f.PeriodSeconds
			}
		}
		in.close()
		got := fallen[to]
		if since[to] != from {
			if got -= fallen[from]; since[to] != since[from] || since[to] == 0 {
				t.Errorf("%v: no such period", row)
			}
		}
		near(t, fmt.Sprint(row), got, number(row[5]), 3e-4)
	}
}
