package cell

import (
	"math"
	"slices"
	"testing"

	"etd/diurnal"
)

func TestCloudyDaysAreCarriedForAMonthAndNoLonger(t *testing.T) {
	h := newHistory(t, everything)
	first := h.day(0, clearDay(1, 20).withWeather())
	near(t, "days since clear", first["days_since_clear"], 0, 0)

	next := h.day(1, clearDay(1, 20).withWeather().overcast())
	near(t, "TSEB under the same sun", next["et_tseb"], first["et_tseb"], 0.01)
	near(t, "its stress", next["stress_tseb"], first["stress_tseb"], 0.001)
	near(t, "fpet", next["fpet"], nan, 0)
	if !next.has(gapFilled) || first.has(gapFilled) || !(next["et_alexi"] < first["et_alexi"] && next["et_alexi"] > first["et_alexi"]/2) {
		t.Errorf("ALEXI goes from %.2f to %.2f, quality %b", first["et_alexi"], next["et_alexi"], quality(next["quality"]))
	}

	late := h.day(31, clearDay(1, 20).withWeather().overcast())
	near(t, "days since clear", late["days_since_clear"], 31, 0)
	for _, name := range []string{"et_alexi", "et_tseb", "et_pm_smi"} {
		near(t, name+" after a month", late[name], nan, 0)
	}
	if !late.has(membersMissing|moistureAssumed) || math.IsNaN(late["et"]) {
		t.Errorf("after a month: et %g, quality %b", late["et"], quality(late["quality"]))
	}
}

func TestADayWithoutRadiationIsNotFilledFromMemory(t *testing.T) {
	h := newHistory(t, everything)
	h.day(0, clearDay(1, 20).withWeather())
	dark := clearDay(1, 20).withWeather()
	hide(dark.ShortwaveWm2, 0, 24)
	for name, v := range h.day(1, dark) {
		if len(name) >= 2 && name[:2] == "et" {
			near(t, name, v, nan, 0)
		}
	}
	near(t, "the day after", h.day(2, clearDay(1, 20).withWeather().overcast())["et_tseb"], firstDay(t, clearDay(1, 20).withWeather())["et_tseb"], 0.01)
}

func TestACellNeverObservedIsMissingAndKeepsNoState(t *testing.T) {
	h := newHistory(t, everything)
	for name, v := range h.settle(0, slices.Repeat([]int16{Missing}, len(h.record))) {
		near(t, name, v, nan, 0)
	}
	for _, v := range h.state {
		near(t, "state", float64(v), nan, 0)
	}
}

// Scaling ATI to a cell's own range alone would make a desert's best days wet and a swamp's worst dry.
func TestYearsOfSamenessDoNotWetADesertOrDryASwamp(t *testing.T) {
	for _, c := range []struct{ swingK, albedo, low, high float64 }{{33, 0.36, 0, 0.1}, {8, 0.15, 0.7, 1}} {
		h := newHistory(t, everything)
		for day := range 1100 {
			in := clearDay(0, c.swingK*(1+0.1*math.Sin(float64(day)/20)))
			in.Albedo = c.albedo
			v := h.day(day, in)
			if wetness := 1 - v["stress_ptjpl"]; !(wetness >= c.low && wetness <= c.high) {
				t.Fatalf("day %d with a swing of %g K: the soil is %.2f wet", day, c.swingK, wetness)
			}
			if v.has(shortHistory) != (day < 364) {
				t.Fatalf("day %d: short_history is %t", day, v.has(shortHistory))
			}
		}
	}
}

func TestSoilWaterIsScaledToTheSitesOwnRange(t *testing.T) {
	h := newHistory(t, everything)
	var wetness [2]float64
	for day := range 1500 { // a clay, whose driest is wetter than the first guess at wet
		in, season := clearDay(0, 20), day/100%2
		in.SoilWater = 0.28 + 0.17*float64(season)
		wetness[season] = 1 - h.day(day, in)["stress_ptjpl_swc"]
	}
	near(t, "dry season", wetness[0], 0, 0.1)
	near(t, "wet season", wetness[1], 1, 0.1)
}

func TestOneWildMemberCannotRunAwayWithTheEnsemble(t *testing.T) {
	combine := func(members ...estimate) estimate {
		var e ensemble
		for _, m := range members {
			e.add(m, true)
		}
		return e.combine(4)
	}
	got := combine(estimate{et: 1, transpiration: 1}, estimate{et: 2, transpiration: nan}, noEstimate, estimate{et: 3})
	near(t, "et", got.et, 2, 1e-9)
	near(t, "transpiration", got.transpiration, 0.5, 1e-9)
	near(t, "et with a wild member", combine(estimate{et: 2}, estimate{et: 2}, estimate{et: 2}, estimate{et: 100}).et, 2.5, 1e-9)
	near(t, "et of one", combine(estimate{et: 3}).et, 3, 0)
}

func TestFindingsSayWhatACellHadAndLacked(t *testing.T) {
	h := newHistory(t, Settings{Ensemble: []string{"ptjpl"}, Run: []string{"ptjpl"}})
	dark, unseen := clearDay(1, 20), clearDay(1, 20)
	hide(dark.ShortwaveWm2, 0, 24)
	unseen.LSTC = diurnal.Series{}
	for name, c := range map[string]struct {
		in   *Input
		want Findings
	}{
		"clear":         {clearDay(1, 20), Findings{FPET: true}},
		"with weather":  {clearDay(1, 20).withWeather(), Findings{FPET: true, Weather: true}},
		"overcast":      {clearDay(1, 20).overcast(), Findings{}},
		"no shortwave":  {dark, Findings{NoShortwave: true}},
		"no vegetation": {clearDay(nan, 20), Findings{NoVegetation: true}},
		"no images":     {unseen, Findings{NoMorningImages: true}},
	} {
		if got := h.observer.Observe(c.in, h.record); got != c.want || math.IsNaN(h.settle(0, h.record)["fpet"]) == got.FPET {
			t.Errorf("%s: %+v", name, got)
		}
	}
}
