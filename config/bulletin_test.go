package config

import (
	"fmt"
	"strings"
	"testing"
)

func TestBulletinIsOffByDefaultAndItsFaultsAreNamed(t *testing.T) {
	if b := load(t, plain).Bulletin; b.Auto || b.Period != Dekad || fmt.Sprint(b.Languages) != "[en]" {
		t.Errorf("the defaults are %+v", b)
	}
	if b := load(t, plain+"[bulletin]\nperiod = \"Week\"\nlanguages = \"FR\"\nlogo = \"l.png\"").Bulletin; b.Period != Week || fmt.Sprint(b.Languages) != "[fr]" || b.Logo != "/etc/etd/l.png" {
		t.Errorf("got %+v", b)
	}
	for line, want := range map[string]string{
		`period = "decade"`:           `(did you mean "dekad"?)`,
		`languages = ["en", "ar"]`:    `"ar" is not one of`,
		`season_starts = ["25-10"]`:   "MM-DD",
		`season_starts = [10]`:        "texts in quotes",
		`weight = "people"`:           "one of [[weights]]",
		`url = "example.org"`:         "bulletin.url",
		`webhook = "example.org/key"`: "bulletin.webhook",
		`center = "Ours"`:             `(did you mean "centre"?)`,
	} {
		_, err := parse("etd.toml", []byte(plain+"[bulletin]\n"+line))
		if got := fmt.Sprint(err); !strings.Contains(got, want) || !strings.HasPrefix(got, "etd.toml:16:") {
			t.Errorf("%s: %s", line, got)
		}
	}
}
