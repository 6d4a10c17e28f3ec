package main

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"etd/internal/input/product"
	"etd/internal/testenv"
	"etd/store"
)

func TestSumOfLSASAFsOwnETIsExportedWithItsCopyright(t *testing.T) {
	dir := t.TempDir()
	domain, _ := store.NewDomain(14, 37, 14, 37)
	folder, err := store.Open(filepath.Join(dir, "data"), domain, false)
	if err != nil {
		t.Fatal(err)
	}
	defer folder.Close()
	variables := []store.Variable{*product.DMET.Traits().Beside, {Name: "quality"}} // a region's land is where quality is
	for day := 1; day <= 10; day++ {
		w, err := folder.CreateDay(store.NewDate(2023, 6, day), variables, nil)
		if err != nil || errors.Join(w.Put(0, []float64{2.5, 0}), w.Commit()) != nil {
			t.Fatal("cannot write the archive: ", err)
		}
	}
	settings := filepath.Join(dir, "etd.toml")
	const region = `{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"name": "Gela"},
		"geometry": {"type": "Polygon", "coordinates": [[[13.98,36.98],[14.02,36.98],[14.02,37.02],[13.98,37.02],[13.98,36.98]]]}}]}`
	err = errors.Join(os.WriteFile(filepath.Join(dir, "r.geojson"), []byte(region), 0o644),
		os.WriteFile(settings, []byte("drop = [\"drop\"]\ndata = \"data\"\n[regions]\nfile = \"r.geojson\"\nname_property = \"name\"\n"), 0o644))
	if err != nil {
		t.Fatal(err)
	}
	export := func(flags ...string) string {
		t.Helper()
		var stdout, stderr bytes.Buffer
		args := append([]string{"export", "-c", settings, "-v", "lsasaf_dmet", "--period", "dekad", "--statistic", "sum"}, flags...)
		if run(t.Context(), args, &stdout, &stderr) != 0 {
			t.Fatal(&stderr)
		}
		return strings.TrimSpace(stdout.String())
	}
	const row = "2023-06-01,2023-06-10,Gela,25,10"
	if got := export("--format", "csv"); !strings.HasSuffix(got, row) {
		t.Errorf("got %s", got)
	}
	report := testenv.Run(t, "gdalinfo", "-mm", export("-o", dir))
	for _, want := range []string{"Min/Max=25.000,25.000", "Unit Type: mm\n", "copyright 2023 EUMETSAT"} {
		if !strings.Contains(report, want) {
			t.Errorf("no %q in %s", want, report)
		}
	}
}
