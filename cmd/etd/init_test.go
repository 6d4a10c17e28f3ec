package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"etd/config"
	"etd/internal/testenv"
)

// initialised loads what etd init prints, from another folder, and names its regions.
func initialised(t *testing.T, args ...string) (cfg *config.Config, regions, said string) {
	t.Helper()
	var out, log strings.Builder
	if code := run(t.Context(), append([]string{"init"}, args...), &out, &log); code != 0 {
		t.Fatalf("exit %d: %s", code, &log)
	}
	path := filepath.Join(t.TempDir(), "etd.toml")
	if err := os.WriteFile(path, []byte(out.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	cfg, err := config.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	places, _, err := cfg.Places(cfg.Domain)
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range places.Places() {
		regions += p.Name + ";"
	}
	return cfg, regions, log.String()
}

func checkInitRefuses(t *testing.T, want string, args ...string) {
	t.Helper()
	var out, log strings.Builder
	if code := run(t.Context(), append([]string{"init"}, args...), &out, &log); code != exitUsage || out.Len() > 0 || !strings.Contains(log.String(), want) {
		t.Errorf("%q: exit %d, want %q in: %s%s", args, code, want, &log, &out)
	}
}

func TestInitStartsFromACountry(t *testing.T) {
	// Kenya spans 33.9 to 41.9 E and 4.7 S to 5.0 N.
	cfg, regions, _ := initialised(t, "--country", "quénia")
	if d := cfg.Domain; regions != "Kenya;" || !cfg.Fetch.Auto || d.Lon(0) > 33.9 || d.Lat(0) < 5 || d.Cols < 161 || d.Cols > 165 || d.Rows < 195 || d.Rows > 199 {
		t.Errorf("%v with the regions %s", d, regions)
	}
	if _, _, said := initialised(t, "--country", "Portugal"); !strings.Contains(said, "Far islands") || strings.Contains(said, "partly inside") {
		t.Errorf("Portugal: %s", said)
	}
	if _, _, said := initialised(t, "--country", "Bolivia"); !strings.Contains(said, "see only about") {
		t.Errorf("Bolivia: %s", said)
	}
	checkInitRefuses(t, "Japan is outside the view", "--country", "JP")
	checkInitRefuses(t, `did you mean "Kenya"`, "--country", "Kenia")
	checkInitRefuses(t, "no country", "--country", "")
	checkInitRefuses(t, "together", "--country", "Kenya", "--regions", "a.zip")
	checkInitRefuses(t, "need --regions", "--layer", "a")
}

func TestInitStartsFromAZippedShapefile(t *testing.T) {
	t.Chdir(t.TempDir())
	const districts = `{"type":"Feature","properties":{"NOM":"Thiès"},"geometry":{"type":"Polygon","coordinates":[[[-17,14],[-16,14],[-16,15],[-17,14]]]}}`
	const file = `l'"été".shp.zip`
	testenv.Run(t, "ogr2ogr", "-f", "ESRI Shapefile", "-nln", "sen_0", file, districts)
	testenv.Run(t, "ogr2ogr", "-update", "-nln", "sen_1", "-t_srs", "EPSG:32628", file, districts)
	checkInitRefuses(t, "sen_0, sen_1; choose one with `etd init --layer`", "--regions", file)
	checkInitRefuses(t, "--name-property`, to one of: NOM", "--regions", file, "--layer", "sen_1")
	cfg, regions, _ := initialised(t, "--regions", file, "--layer", "sen_1", "--name-property", "nom")
	if _, _, inside := cfg.Domain.Locate(15, -17); regions != "Thiès;" || !inside || cfg.Domain.Cells() > 23*23 {
		t.Errorf("%v with the regions %s", cfg.Domain, regions)
	}
}
