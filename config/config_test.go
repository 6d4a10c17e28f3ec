package config

import (
	"errors"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"

	"etd/internal/geo/grid"
)

const plain = `drop = ["drop"]
[domain]
west = -5.95
south = 39.75
east = -5.55
north = 40.15
[surface]
landcover = "SAV"
elevation = 265
canopy_height = "trees.tif"
[[sites]]
name = "Cáceres"
lat = 40
lon = -5.75
`

func load(t *testing.T, text string) *Config {
	t.Helper()
	cfg, err := parse("/etc/etd/etd.toml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}

func TestCellsOnTheEdgeAreInsideAndPathsStartAtTheFile(t *testing.T) {
	cfg := load(t, plain)
	if want := (grid.Domain{NorthCell: 803, WestCell: -119, Rows: 9, Cols: 9}); cfg.Domain != want {
		t.Errorf("domain %+v, want %+v", cfg.Domain, want)
	}
	if cfg.Drop[0] != "/etc/etd/drop" || cfg.Data != "/etc/etd/data" || cfg.Surface.CanopyHeight.Raster != "/etc/etd/trees.tif" {
		t.Errorf("paths: %+v", cfg)
	}
	const savanna = 9
	if *cfg.Surface.LandCover.Value != savanna || *cfg.Surface.Elevation.Value != 265 || cfg.Listen != "127.0.0.1:8421" {
		t.Errorf("values: %+v", cfg)
	}
	if disk := load(t, `drop = "in"`).Domain; disk.Rows != 3201 || disk.Cols != 3201 {
		t.Errorf("the default domain is %+v", disk)
	}
}

func TestCredentialsFolderIsExpanded(t *testing.T) {
	t.Setenv("CREDENTIALS_DIRECTORY", "/run/credentials/etd.service")
	got := load(t, plain+"[influx]\nurl = \"http://127.0.0.1:8086\"\nbucket = \"b\"\ntoken_file = \"$CREDENTIALS_DIRECTORY/token\"").Influx.TokenFile
	if got != "/run/credentials/etd.service/token" {
		t.Errorf("token_file is %s", got)
	}
}

func TestSampleLoadsWithEveryExampleSwitchedOn(t *testing.T) {
	bare := load(t, Sample)
	all := load(t, regexp.MustCompile(`(?m)^# (\[|[a-z_]+ = )`).ReplaceAllString(Sample, "$1"))
	if all.Sites == nil || all.Influx.URL == "" || !all.Fetch.Auto || all.Alerts.Rules == nil || all.Models.Parameters == nil {
		t.Fatalf("the examples were not read: %+v", all)
	}
	// What the sample shows as the defaults must be the defaults.
	if all.Schedule != bare.Schedule || all.Watch != bare.Watch || all.SlotDays != bare.SlotDays || all.Listen != bare.Listen {
		t.Errorf("the sample shows %+v, but the defaults are %+v", all, bare)
	}
}

func TestFilesAsEditorsSaveThemReadAlike(t *testing.T) {
	wide := "\xff\xfe"
	for _, unit := range utf16.Encode([]rune(plain)) {
		wide += string([]byte{byte(unit), byte(unit >> 8)})
	}
	want := load(t, plain)
	for name, text := range map[string]string{
		"byte-order mark": "\ufeff" + plain,
		"Windows lines":   strings.ReplaceAll(plain, "\n", "\r\n"),
		"UTF-16":          wide,
		"letter case":     strings.NewReplacer("SAV", "sav", "west", "West", "[surface]", "[Surface]").Replace(plain),
	} {
		if got := load(t, text); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
	load(t, "drop = [\"drop\"] # Espa\xf1a, in a legacy code page")
}

func TestErrorsNameTheLineAndTheCause(t *testing.T) {
	edited := func(from, to string) string { return strings.Replace(plain, from, to, 1) }
	for text, want := range map[string]string{
		plain + "[influx]\nbukket = \"b\"":           `etd.toml:16: unknown key "influx.bukket" (did you mean "bucket"?)`,
		plain + "[influx]\ntoken = \"hunter2\"":      `etd.toml:16: unknown key "influx.token" (secrets stay out of this file; use "token_file")`,
		plain + "[influks]":                          `etd.toml:15: unknown key "influks" (did you mean "influx"?)`,
		plain + "data = \"d\"":                       `etd.toml:15: unknown key "sites.data" (it belongs at the top`,
		plain + "[[alerts.rules]]\ntreshold = 1":     `etd.toml:16: unknown key "alerts.rules.treshold" (did you mean "threshold"?)`,
		plain + "[models]\nrun = [\"alexy\"]":        `etd.toml:16: models.run`,
		plain + "[models]\ndetail = true":            `etd.toml:16: unknown key "models.detail" (did you mean "details"?)`,
		plain + "[esi]\nbaseline = \"2010-2011\"":    `etd.toml:16: esi.baseline`,
		plain + "[schedule]\ngrace = \"3 hours\"":    `etd.toml:16: schedule.grace is "3 hours"`,
		plain + "[schedule]\nclose = \"0 0 30 2 *\"": `etd.toml:16: schedule.close is "0 0 30 2 *", a date that never comes`,
		plain + "[schedule]\nclose = \"daily\"":      `etd.toml:16: schedule.close is "daily"`,
		plain + "[retention]\nslot_days = 0":         `etd.toml:16: retention.slot_days is 0`,
		plain + "[influx]\nurl = \"localhost:8086\"": `etd.toml:16: influx.url`,
		edited("-5.95", `"-5.95"`):                   "etd.toml:3: west must be a number",
		edited("-5.95", "-5,95"):                     "etd.toml:3: a decimal comma",
		edited("-5.95", "5"):                         "etd.toml:2: domain: west (5) is greater than east (-5.55)",
		edited("-5.95", "nan"):                       "etd.toml:2: domain: west (NaN)",
		edited(`"SAV"`, "“SAV”"):                     "etd.toml:8: typographic quotes",
		edited("SAV", "savannah"):                    "etd.toml:8: surface.landcover",
		edited("265", "26500"):                       "etd.toml:9: surface.elevation is 26500",
		edited("265", `"265 m"`):                     `etd.toml:9: surface.elevation is "265 m", but must be a plain number of metres`,
		edited("265", `"1,200"`):                     "plain number of metres",
		edited("265", `"ca. 870ft a.s.l."`):          "plain number of metres",
		edited("á", "\xe1"):                          "etd.toml:12: the file is not UTF-8",
		edited("lat = 40\n", ""):                     `etd.toml:11: site 1 ("Cáceres") needs both lat and lon`,
		edited("lat = 40", "lat = 4"):                "outside the domain",
		edited(`["drop"]`, `["C:\data"]`):            "write paths with /",
		edited(`["drop"]`, `["data"]`):               "data must not be a drop folder",
		"listen = \"8421\"\n" + plain:                `etd.toml:1: listen is "8421"`,
		"":                                           "etd.toml: drop must list the folders",
	} {
		_, err := parse("etd.toml", []byte(text))
		if !errors.As(err, new(*Error)) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("got  %v\nwant %s", err, want)
		}
	}
	if _, err := Load("/dev/zero"); !errors.As(err, new(*Error)) || !strings.Contains(err.Error(), "too large for a settings file, at over 4 MB") {
		t.Errorf("an endless file gives %v", err)
	}
	if _, err := Load(filepath.Join(t.TempDir(), "none.toml")); err == nil || !strings.Contains(err.Error(), "etd init") {
		t.Errorf("a missing file gives %v", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(plain))
	f.Add([]byte(strings.ReplaceAll(Sample, "\n# [", "\n[")))
	f.Fuzz(func(t *testing.T, text []byte) {
		cfg, err := parse("etd.toml", text)
		if err == nil && (len(cfg.Drop) == 0 || cfg.Domain.Cells() < 1) || err != nil && !errors.As(err, new(*Error)) {
			t.Fatalf("settings %+v, error %v", cfg, err)
		}
	})
}
