package cell

import (
	"math"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/science/physics"
)

// A climate is a cell as the daemon mostly meets it: with no weather, land cover or elevation.
type climate struct {
	latDeg                 float64
	month                  time.Month
	lai, albedo            float64
	nightC, swingK         float64
	clearness, longwaveWm2 float64
}

var (
	sandSea    = climate{24, time.July, 0, 0.38, 27, 24, 0.72, 400}
	darkMassif = climate{23, time.July, 0, 0.13, 22, 23, 0.77, 340}
	rainForest = climate{0, time.April, 5.5, 0.13, 20, 12, 0.62, 410}
)

func (c climate) input() *Input {
	in := clearDay(c.lai, 0)
	in.Date, in.LatDeg, in.Albedo, in.LandCover, in.ElevationM = calendar.New(2021, c.month, 15), c.latDeg, c.albedo, 0, nan
	sun := physics.NewSun(in.Date.YearDay(), c.latDeg)
	in.LSTC = sampled(0.1, 0.25, func(h float64) float64 {
		return c.nightC + c.swingK*max(0, sun.CosZenith(h-0.6))/sun.CosZenith(sun.NoonHour)
	})
	in.ShortwaveWm2 = sampled(0.1, 0.25, func(h float64) float64 { return c.clearness * sun.NormalWm2 * max(0, sun.CosZenith(h)) })
	in.LongwaveWm2 = sampled(0.1, 0.5, func(float64) float64 { return c.longwaveWm2 })
	return in
}

// The Sahara gets under 0.2 mm of rain a day. Rock warms less than sand does, but not for any water in it.
func TestDesertsAreDryFromTheFirstDay(t *testing.T) {
	for name, c := range map[string]climate{
		"sand": sandSea, "rock": darkMassif,
		"stony plain in winter": {24, time.January, 0.02, 0.2, 14, 24, 0.75, 300},
		"southern summer":       {-24, time.January, 0.02, 0.28, 17, 32, 0.76, 350},
	} {
		for _, in := range []*Input{c.input(), c.input().withWeather()} {
			h := newHistory(t, Settings{})
			clear, cloudy := h.day(0, in), h.day(1, in.overcast())
			if !(clear["et"] < 0.2 && cloudy["et"] < 0.2) || !clear.has(dryBareGround) {
				t.Errorf("%s: et %.2f, then %.2f under cloud", name, clear["et"], cloudy["et"])
			}
		}
	}
}

func TestWetBareSoilEvaporatesFromTheFirstDay(t *testing.T) {
	mudflat := darkMassif
	mudflat.swingK = 12
	for _, c := range []climate{mudflat, wetSahel} {
		if v := firstDay(t, c.input()); !(v["et"] > 3) || v.has(dryBareGround) {
			t.Errorf("%+v: et %.2f, quality %b", c, v["et"], quality(v["quality"]))
		}
	}
}

func TestWeeksOfCloudDoNotParchARainForest(t *testing.T) {
	h := newHistory(t, Settings{})
	h.day(0, rainForest.input())
	dull := rainForest
	dull.clearness, dull.longwaveWm2 = 0.45, 425
	for day := 1; day <= 60; day++ {
		// Makkink's grass has about the ET of a well-watered forest.
		if v := h.day(day, dull.input().overcast()); !(v["et"] > 0.9*v["et0"] && v["et"] < 1.3*v["et0"]) || v["et_alexi"] < 0.8*v["et0"] {
			t.Fatalf("day %d: et %.2f, ALEXI %.2f, et0 %.2f", day, v["et"], v["et_alexi"], v["et0"])
		}
	}
}

func TestSnowIsNeitherADroughtNorLastWeeksGrass(t *testing.T) {
	h := newHistory(t, everything)
	h.day(0, clearDay(1, 12).withWeather())
	in := clearDay(1, 0).withWeather().overcast()
	in.Albedo = 0.8
	v := h.day(1, in)
	near(t, "dryness index", v["dryness_index"], nan, 0)
	near(t, "TSEB", v["et_tseb"], nan, 0)
	if !v.has(snow) || math.IsNaN(v["et"]) {
		t.Errorf("et %g, quality %b", v["et"], quality(v["quality"]))
	}
}

func TestAMissedCloudIsNotWetSoil(t *testing.T) {
	h := newHistory(t, everything)
	dry := h.day(0, clearDay(0.5, 30).withWeather())
	in := clearDay(0.5, 0).withWeather()
	in.LSTC = sampled(0.1, 0.25, func(h float64) float64 { return 12 + 5*sine(h) }) // 10 K below the air at noon
	v := h.day(1, in)
	near(t, "ATI", v["ati"], nan, 0)
	near(t, "PT-JPL's stress", v["stress_ptjpl"], dry["stress_ptjpl"], 0.05)
	if !v.has(coldSurface) {
		t.Errorf("quality %b", quality(v["quality"]))
	}
}
