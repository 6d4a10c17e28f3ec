package cell

import (
	"math"
	"testing"
	"time"
)

// The Sahel in August: thin grass on sand, which a storm cools by day from 52 to 34 C.
var (
	drySahel = climate{14, time.August, 0.1, 0.28, 24, 28, 0.7, 410}
	wetSahel = climate{14, time.August, 0.1, 0.18, 22, 12, 0.7, 410}
)

func (h *history) spell(from, days int, c climate, rainMM float64) (last values) {
	h.ground.RainMM = rainMM
	for day := from; day < from+days; day++ {
		last = h.day(day, c.input())
	}
	return last
}

// Bare Sahelian soil evaporates 3 to 5 mm on the day after a storm, and under 0.5 mm two weeks on (Wallace and Holwill 1997).
func TestBareSoilEvaporatesAfterAStormAndDriesDown(t *testing.T) {
	for name, rain := range map[string]struct{ storm, none float64 }{"with rain data": {25, 0}, "by temperature alone": {nan, nan}} {
		h := newHistory(t, Settings{})
		before := h.spell(0, 20, drySahel, rain.none)
		wet := h.spell(20, 1, wetSahel, rain.storm)
		after := h.spell(21, 14, drySahel, rain.none)
		t.Logf("%s: %.2f, %.2f, %.2f", name, before["et"], wet["et"], after["et"])
		if !(before["et"] < 0.5 && wet["et"] > 3 && wet["et"] < 6.5 && after["et"] < 0.7) || wet.has(dryBareGround) || !after.has(dryBareGround) {
			t.Errorf("%s: et is %.2f, %.2f after the storm, and %.2f two weeks on", name, before["et"], wet["et"], after["et"])
		}
	}
}

func TestWateredLandStaysWetThroughARainlessSummer(t *testing.T) {
	for name, c := range map[string]climate{
		"oasis":       {26, time.July, 3, 0.2, 24, 12, 0.72, 400},
		"thin marsh":  {14, time.March, 0.8, 0.12, 21, 9, 0.7, 390},
		"young paddy": {14, time.March, 0.3, 0.1, 21, 8, 0.7, 390},
	} {
		v := newHistory(t, Settings{}).spell(0, 150, c, 0)
		t.Logf("%s: %.2f of et0", name, v["et"]/v["et0"])
		if !(v["et"] > 0.7*v["et0"]) {
			t.Errorf("%s: et is %.2f of an et0 of %.2f", name, v["et"], v["et0"])
		}
	}
}

func TestMissingRainIsNotZeroRain(t *testing.T) {
	storm := drySahel
	storm.lai, storm.clearness = 0.5, 0.25
	after := func(rainMM float64) values {
		h := newHistory(t, Settings{})
		h.ground.RainMM = rainMM
		h.day(0, storm.input().overcast())
		return h.day(1, storm.input().overcast())
	}
	unknown, none := after(nan), after(0)
	if !(unknown["et"] > none["et"]+0.3) || none["rain"] != 0 || !(none["root_water"] >= 0) {
		t.Errorf("under a black sky et is %.2f with no rain, and %.2f with none known", none["et"], unknown["et"])
	}
	for _, name := range []string{"rain", "et_balance", "root_water"} {
		near(t, name+" without rain data", unknown[name], nan, 0)
	}
}

// The worst case: one cell starts with nothing, and the other full, and no rain comes to make them equal.
func TestAColdStartIsForgottenWithinFourMonths(t *testing.T) {
	for _, lai := range []float64{0.3, 0.5, 1, 2} {
		steppe := climate{14, time.October, lai, 0.22, 20, 26, 0.7, 380}
		full, cold := newHistory(t, Settings{}), newHistory(t, Settings{})
		full.spell(0, 10, steppe, 40)
		days := 0
		for ; days < 400 && math.Abs(full.spell(10+days, 1, steppe, 0)["et"]-cold.spell(10+days, 1, steppe, 0)["et"]) > 0.2; days++ {
		}
		t.Logf("LAI %g: %d days", lai, days)
		if days == 0 || days > 120 {
			t.Errorf("with an LAI of %g, et takes %d days to agree within 0.2 mm", lai, days)
		}
	}
}
