package place

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"etd/internal/geo/grid"
)

func TestNumbersThatJSONLacksArePassedOver(t *testing.T) {
	set, _ := load(t, square, polygon(`"name":"\"NaN\" Inf","a":NaN,"b":[-Infinity, inf,-1],"c":NA`, box(0, 0, 1, 1)))
	expect(t, set.Places()[0].Name, `"NaN" Inf`)
}

func TestTheFinestLevelNamesARegionInAnyLanguage(t *testing.T) {
	for _, key := range []string{"ADM2_FR", "ADM2_ES", "adm2_name", "admin2Name"} {
		set, _ := load(t, square, polygon(`"ADM0_EN":"Land","`+key+`":"Upper"`, box(0, 0, 1, 1)))
		expect(t, set.Places()[0].Name, "Upper")
	}
}

func TestAFileWithoutUsableRegionsSaysWhy(t *testing.T) {
	d, _ := grid.NewDomain(-6, 39, -5, 40)
	for ring, want := range map[string]string{box(39, -6, 40, -5): "swapped", box(0, 0, 1, 1): "no region lies in the domain", box(-6, 39, -5, 40): "<nil>"} {
		if set, _ := load(t, d, polygon(`"name":"a"`, ring)); !strings.Contains(fmt.Sprint(set.WhyNoRegions()), want) {
			t.Errorf("got %v, want %q", set.WhyNoRegions(), want)
		}
	}
	huge := save(t, "{")
	if err := os.Truncate(huge, 3<<30); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{
		save(t, polygon(`"name":"a"`, box(13, 100, 14, 101))):  "swapped",
		save(t, collection(strings.Repeat("{},", 1<<20)+"{}")): "over 1048576 JSON objects",
		huge: "at over 256 MB",
	} {
		if _, _, err := New(d, nil, RegionSettings{File: path}, 0); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
