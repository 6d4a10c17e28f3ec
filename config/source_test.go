package config

import (
	"fmt"
	"strings"
	"testing"
)

func TestFaultInARepeatedTableNamesItsOwnLine(t *testing.T) {
	const weight = "[regions]\ncountry = \"Spain\"\n[[weights]]\nname = \"people\"\nfile = \"p.tif\"\npixels = \"people\"\n"
	const rule = "[[alerts.rules]]\nvariable = \"esi_4w\"\nthreshold = -1\n"
	for _, c := range []struct {
		added string // after the 14 lines of plain
		line  int
	}{
		{"[[sites]]\nlat = 40\nname = \"Trujillo\"\n", 15},
		{weight + "[[weights]]\nname = \"Rangeland\"\n", 21},
		{weight + rule + "name = \"a\"\nweight = \"people\"\n" + rule + "weight = \"cattle\"\nname = \"b\"\n", 29},
	} {
		_, err := parse("etd.toml", []byte(plain+c.added))
		if want := fmt.Sprintf("etd.toml:%d:", c.line); !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
