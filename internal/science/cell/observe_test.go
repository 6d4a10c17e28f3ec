package cell

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"etd/diurnal"
	"etd/internal/base/calendar"
)

func TestNetRadiationAtEveryStep(t *testing.T) {
	for _, step := range []float64{1.0 / 6, 0.25, 0.5, 1} {
		in := clearDay(1, 20)
		in.ShortwaveWm2 = sampled(0.07, step, func(h float64) float64 { return 1000 * sine(h) })
		in.LSTC = sampled(0.13, step, func(h float64) float64 { return 18 + 20*sine(h-0.5) })
		v := firstDay(t, in)
		near(t, "rn", v["rn"], trueNetWm2(20), 1.5)
		near(t, "g as a share of rn", v["g"]/v["rn"], 0, 0.1)
	}
}

func TestGapsNeverLowerNetRadiation(t *testing.T) {
	for _, c := range []struct {
		name      string
		change    func(*Input)
		tolerance float64
		flag      quality
	}{
		{"shortwave lost around noon", func(in *Input) { hide(in.ShortwaveWm2, 11, 13) }, 1.5, shortwaveFilled},
		{"shortwave lost at dawn", func(in *Input) { hide(in.ShortwaveWm2, 2, 8.5) }, 1.5, shortwaveFilled},
		{"no shortwave files at night", func(in *Input) { hide(in.ShortwaveWm2, -1, 5.9); hide(in.ShortwaveWm2, 18, 25) }, 1, 0},
		{"longwave lost", func(in *Input) { hide(in.LongwaveWm2, 8, 12) }, 1, longwaveFilled},
		{"LST hidden by day", func(in *Input) { hide(in.LSTC, 9, 16) }, 5, lstFilled},
		{"LST hidden by night", func(in *Input) { hide(in.LSTC, -1, 6); hide(in.LSTC, 18, 25) }, 8, lstFilled},
		{"LST hidden all day", func(in *Input) { in.overcast() }, 15, lstFilled},
		{"LST hidden all day, with weather", func(in *Input) { in.overcast().withWeather() }, 10, lstFilled},
		{"all-sky LST", func(in *Input) { in.AllSkyLSTC = clearDay(1, 20).LSTC; in.overcast() }, 1, lstFilled},
		{"no longwave", func(in *Input) { in.withWeather().LongwaveWm2 = diurnal.Series{} }, 20, longwaveEstimated},
		{"no longwave or weather", func(in *Input) { in.LongwaveWm2 = diurnal.Series{} }, 20, longwaveEstimated},
	} {
		in := clearDay(1, 20)
		c.change(in)
		v := firstDay(t, in)
		near(t, c.name+": rn", v["rn"], trueNetWm2(20), c.tolerance)
		if !v.has(c.flag) {
			t.Errorf("%s is not flagged", c.name)
		}
	}
}

func TestWhatCannotBeKnownIsMissingWithItsReason(t *testing.T) {
	for _, c := range []struct {
		name           string
		change         func(*Input)
		reason         quality
		missing, there string
	}{
		{"long gap in shortwave", func(in *Input) { hide(in.ShortwaveWm2, 9, 14) }, noShortwave, "rn g et et0 et_alexi et_ptjpl fpet", "lst_max ati"},
		{"half a day", func(in *Input) { in.ShortwaveWm2.Values = in.ShortwaveWm2.Values[:50] }, noShortwave, "rn et", "lst_min"},
		{"shortwave alone", func(in *Input) { in.overcast().LongwaveWm2 = diurnal.Series{} }, noTemperature, "rn et et0", ""},
		{"no vegetation", func(in *Input) { in.LAI = nan }, noVegetation, "g et et_alexi et_ptjpl fpet", "rn et0"},
		{"lake", func(in *Input) { in.LandCover = classWater }, openWater, "g et et_ptjpl fpet", "rn"},
		{"cloud all day", func(in *Input) { in.overcast() }, morningHidden | minimumHidden | maximumHidden | moistureAssumed, "fpet ati lst_min lst_max et_alexi days_since_clear", "rn et"},
		{"all-sky LST is no clear sky", func(in *Input) { in.AllSkyLSTC = clearDay(1, 20).LSTC; in.overcast() }, morningHidden, "fpet lst_max", "rn"},
		{"mostly cloudy morning", func(in *Input) { hide(in.LSTC, 8, 11) }, morningHidden, "fpet", "lst_rise"},
		{"no weather", func(*Input) {}, airEstimated | windAssumed | membersMissing, "et_tseb et_dtd et_sebs et_pm_mu2011 et_ptjpl_fisher et_pm_smi", "et fpet et0 et_spread"},
		{"no humidity", func(in *Input) { in.withWeather().Weather.VapourHPa = diurnal.Series{} }, humidityAssumed, "et_pm_mu2011", "et_tseb"},
		{"no albedo", func(in *Input) { in.Albedo = nan }, albedoAssumed, "", "rn et"},
		{"nothing of the place", func(in *Input) { in.LandCover, in.ElevationM = 0, nan }, landCoverAssumed | pressureAssumed, "", "et"},
		{"wind within the canopy", func(in *Input) { in.withWeather().CanopyHeightM, in.Weather.WindHeightM = 20, 10 }, windBelowCanopy, "", "et_tseb"},
		{"calm", func(in *Input) { clear(in.withWeather().Weather.WindMS.Values) }, 0, "", "et fpet"},
		{"bare soil", func(in *Input) { in.withWeather().LAI = 0 }, 0, "", "et fpet et_tseb et_sebs"},
		{"dense canopy seen steeply", func(in *Input) { in.withWeather().LAI, in.ViewZenithDeg = 7, 75 }, 0, "", "et fpet et_tseb"},
		{"a sheet of missed cloud", func(in *Input) {
			in.withWeather().LSTC = sampled(0, 0.25, func(h float64) float64 { return 9 + 9*sine(h-1.5) })
		}, coldSurface, "fpet et_alexi et_tseb et_dtd et_sebs", "et"},
		{"snow", func(in *Input) {
			in.Albedo, in.LSTC = 0.7, sampled(0, 0.25, func(h float64) float64 { return -15 + 12*sine(h) })
			in.LongwaveWm2 = sampled(0, 0.5, func(float64) float64 { return 210 })
		}, snow, "fpet ati", "et rn lst_max"},
		{"polar night", func(in *Input) {
			in.LatDeg, in.Date, in.ShortwaveWm2 = 75, calendar.New(2021, 12, 21), diurnal.Series{}
		}, lowSun, "fpet lst_max dryness_index", "et rn et0"},
	} {
		in := clearDay(1, 20)
		c.change(in)
		v := firstDay(t, in)
		if !v.has(c.reason) {
			t.Errorf("%s: quality %b lacks %b", c.name, quality(v["quality"]), c.reason)
		}
		for name := range strings.FieldsSeq(c.missing) {
			near(t, c.name+": "+name, v[name], nan, 0)
		}
		for name := range strings.FieldsSeq(c.there) {
			if math.IsNaN(v[name]) {
				t.Errorf("%s: %s is missing", c.name, name)
			}
		}
	}
}

func TestAnyOneMeasureOfVegetationServes(t *testing.T) {
	want := firstDay(t, clearDay(1.386, 18))["et"] // this LAI covers half the ground
	for name, set := range map[string]func(*Input){
		"FVC": func(in *Input) { in.FVC = 0.5 }, "FAPAR": func(in *Input) { in.FAPAR = 0.5 }, "NDVI": func(in *Input) { in.NDVI = 0.55 },
	} {
		in := clearDay(nan, 18)
		set(in)
		near(t, "et from "+name, firstDay(t, in)["et"], want, 0.03)
	}
}

func TestEveryPixelModelRunsAndAHotterSurfaceIsDrier(t *testing.T) {
	cool, hot := firstDay(t, clearDay(1, 14).withWeather()), firstDay(t, clearDay(1, 32).withWeather())
	for name := range strings.FieldsSeq("alexi tseb tseb_parallel dtd sebs ptjpl pm_smi") {
		if !(hot["et_"+name] < cool["et_"+name]-0.5 && hot["stress_"+name] > cool["stress_"+name]) {
			t.Errorf("%s: %.2f mm when cool and %.2f when hot", name, cool["et_"+name], hot["et_"+name])
		}
	}
	for name := range strings.FieldsSeq("ptjpl_fisher ptjpl_swc pm_mu2007 pm_mu2011 pm_yuan") {
		near(t, name+" over et0", cool["et_"+name]/cool["et0"], 0.6, 0.45)
	}
	if !(hot["fpet"] < cool["fpet"]-0.3 && hot["dryness_index"] > cool["dryness_index"]) {
		t.Errorf("fpet is %.2f when cool and %.2f when hot", cool["fpet"], hot["fpet"])
	}
}

// randomInput is mostly plausible, with gaps, absent parts and faults.
func randomInput(r *rand.Rand) *Input {
	in := clearDay(max(0, 8*r.Float64()-1), 40*r.Float64())
	if r.IntN(2) == 0 {
		in.withWeather()
	}
	in.Date, in.LatDeg = april+calendar.Date(r.IntN(365)), float64(r.IntN(19)*10-90)
	in.LandCover, in.ViewZenithDeg, in.Albedo = uint8(r.IntN(20)), 85*r.Float64(), 0.05+0.5*r.Float64()
	faults := []float64{nan, 0, -9999, 1e30, math.Inf(1), math.Inf(-1)}
	w := &in.Weather
	for _, v := range []*float64{&in.ElevationM, &in.CanopyHeightM, &in.Albedo, &in.Emissivity, &in.LAI, &in.FVC, &in.FAPAR, &in.NDVI, &in.SoilWater, &w.WindHeightM, &w.AirHeightM, &w.LapseKPerM} {
		if r.IntN(10) == 0 {
			*v = faults[r.IntN(len(faults))]
		}
	}
	for _, s := range []*diurnal.Series{&in.LSTC, &in.ShortwaveWm2, &in.LongwaveWm2, &w.AirC, &w.VapourHPa, &w.WindMS} {
		switch from := 24 * r.Float64(); r.IntN(8) {
		case 0:
			hide(*s, from, from+8*r.Float64())
		case 1:
			s.Values = s.Values[:r.IntN(len(s.Values)+1)]
		case 2:
			if len(s.Values) > 0 {
				s.Values[r.IntN(len(s.Values))] = faults[r.IntN(len(faults))]
			}
		}
	}
	return in
}

func TestAnyInputGivesBoundedValuesThatFitTheFiles(t *testing.T) {
	r, h := rand.New(rand.NewPCG(4, 4)), newHistory(t, everything)
	variables := h.Variables()
	for day := range 4000 {
		v := h.day(day, randomInput(r))
		for _, info := range variables {
			x := v[info.Name]
			if info.Flags == nil && math.Abs(x)*math.Pow10(info.Decimals) > math.MaxInt16 || info.Units == "mm day-1" && (x < -1e-9 || x > 20) {
				t.Fatalf("day %d: %s = %g", day, info.Name, x)
			}
		}
		near(t, "the parts", v["transpiration"]+v["evaporation"], v["et"], 1e-9)
		if math.IsNaN(v["et"]) && quality(v["quality"])&(noShortwave|noTemperature|noVegetation|openWater) == 0 {
			t.Fatalf("day %d has no ET and no reason", day)
		}
	}
}

func TestARecordDoesNotDependOnTheCellBefore(t *testing.T) {
	r, h := rand.New(rand.NewPCG(5, 5)), newHistory(t, everything)
	fresh := slices.Clone(h.record)
	for range 2000 {
		in := randomInput(r)
		h.observer.Observe(in, h.record)
		h.NewObserver().Observe(in, fresh)
		if !slices.Equal(h.record, fresh) {
			t.Fatalf("a used observer gives\n%v, a new one\n%v", h.record, fresh)
		}
	}
}

func TestObserveAndSettleDoNotAllocate(t *testing.T) {
	h, in := newHistory(t, everything), clearDay(1, 20).withWeather()
	if n := testing.AllocsPerRun(10, func() {
		h.observer.Observe(in, h.record)
		h.settler.Settle(in.Date, h.record, h.ground, h.state, h.out)
	}); n > 0 {
		t.Errorf("%g allocations for a cell", n)
	}
}

// BenchmarkCellDay is Observe and Settle on cells like the whole disk's, with 45% cloud in spells of hours.
func BenchmarkCellDay(b *testing.B) {
	for _, name := range []string{"default", "weather", "all"} {
		r, settings := rand.New(rand.NewPCG(6, 6)), Settings{}
		if name == "all" {
			settings = everything
		}
		var cells []*Input
		for i := range 1000 {
			wet := r.Float64()
			in := clearDay(6*wet*wet, 34-26*wet)
			in.LatDeg, in.LandCover, in.ElevationM = float64(i/100), 0, nan
			for j := range in.LSTC.Values {
				in.LSTC.Values[j] += 0.4 * r.NormFloat64()
			}
			for from := -8 * r.Float64(); from < 24; from += 8 {
				if r.Float64() < 0.45 {
					hide(in.LSTC, from, from+8)
				}
			}
			if name != "default" {
				in.withWeather()
			}
			cells = append(cells, in)
		}
		b.Run(name, func(b *testing.B) {
			h := newHistory(b, settings)
			for i := 0; b.Loop(); i++ {
				h.observer.Observe(cells[i%len(cells)], h.record)
				h.settler.Settle(april+calendar.Date(i%1000000), h.record, h.ground, h.state, h.out)
			}
		})
	}
}
