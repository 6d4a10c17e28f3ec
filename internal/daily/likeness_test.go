package daily

import (
	"fmt"
	"strings"
	"testing"

	"etd/internal/input/product"
	"etd/internal/science/drought"
)

func TestOnlyAnEarlyEditionOfTheSameSourceIsNoChange(t *testing.T) {
	from := func(air, rain string) (w window) {
		for i := range w.at {
			w.at[i] = &tallyFile{}
			w.at[i].Origins = map[product.Quantity]string{product.Air: air, product.Rain: rain}
		}
		return w
	}
	for _, now := range []struct {
		air, rain    string
		warns, basis bool
	}{
		{"ERA5", "CHIRPS 3 preliminary", false, false},
		{"ECMWF forecast", "CHIRPS 3 preliminary", false, true},
		{"GFS forecast", "CHIRPS 3", true, false},
		{"ERA5", "CHIRPS 2 preliminary", true, false},
		{"ERA5", "ECMWF forecast", true, false},
	} {
		c := comparison{years: make([]string, drought.MinYears)}
		c.windows = append(c.windows, from(now.air, now.rain), from("ERA5", "CHIRPS 3"))
		notes := fmt.Sprint(c.notes(drought.Baseline{}))
		if strings.Contains(notes, "may show an anomaly") != now.warns || strings.Contains(notes, "until ERA5") != now.basis {
			t.Errorf("%+v: %s", now, notes)
		}
	}
}
