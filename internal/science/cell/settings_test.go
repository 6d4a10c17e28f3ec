package cell

import (
	"slices"
	"strings"
	"testing"
)

func withParameter(model, key string, value any) Settings {
	return Settings{Run: []string{"all"}, Parameters: map[string]map[string]any{model: {key: value}}}
}

func TestBadSettingsAreNamed(t *testing.T) {
	for want, s := range map[string]Settings{
		`models.run: unknown model "alexy" (did you mean "alexi"?)`:   {Run: []string{"alexy"}},
		`models.ensemble: unknown model "all"`:                        {Ensemble: []string{"all"}},
		`models: unknown model "tsbe"`:                                withParameter("tsbe", "alpha", 1.1),
		`models.tseb: unknown key "alfa" (did you mean "alpha"?)`:     withParameter("tseb", "alfa", 1.1),
		`models.tseb.alpha: must be a number from 0.5 to 2.5, not 12`: withParameter("tseb", "alpha", int64(12)),
		`must be a number from 0.5 to 2.5, not NaN`:                   withParameter("tseb", "alpha", nan),
		`must be a number from 0.5 to 2.5, not true`:                  withParameter("tseb", "alpha", true),
		`(did you mean "santanello"?)`:                                withParameter("sebs", "ground", "santanelo"),
		`models.ptjpl: dry (0.2) must be less than wet`:               withParameter("ptjpl", "dry", 0.2),
		`models.vit: the windows' radius`:                             withParameter("vit", "window_radius", 5),
	} {
		if _, err := New(s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// Window settings act on the grid only, and pool sizes on the days after a clear one.
func TestEveryParameterChangesItsModelAndTheMethod(t *testing.T) {
	run := func(s Settings, name string) (method string, et [4]float64) {
		h := newHistory(t, s)
		in := clearDay(1, 13).withWeather()
		in.NDVI, in.SoilWater, in.ViewZenithDeg = 0.3, 0.15, 70
		in.Weather.VapourHPa = sampled(0, 3, func(float64) float64 { return 21 })
		et[0] = h.day(0, in)["et_"+name]
		in.LAI = 3
		et[1] = h.day(1, in)["et_"+name]
		in.LAI, in.LSTC = 1, clearDay(1, 20).LSTC
		h.day(2, in)
		et[2], et[3] = h.day(3, in.overcast())["et_"+name], h.day(4, in)["et_"+name]
		return h.Method(), et
	}
	onGrid := defaultWindowing()
	for _, entry := range catalogue() {
		usualMethod, usual := run(Settings{Run: []string{"all"}}, entry.name)
		for _, p := range entry.parameters() {
			sameKey := func(w parameter) bool { return w.key == p.key }
			if _, compares := entry.method.(comparer); compares && slices.ContainsFunc(onGrid.parameters(), sameKey) {
				continue
			}
			var value any
			if p.word != nil {
				value = p.words[(slices.Index(p.words, *p.word)+1)%len(p.words)]
			} else if value = max(p.low, *p.number/2); p.key == "wet" || p.key == "beta" || p.key == "cuticle_conductance" {
				value = *p.number * 4
			}
			settings := withParameter(entry.name, strings.ToUpper(p.key), value)
			if entry.name == "sebs" && p.key == "ground_ratio" {
				settings.Parameters["sebs"]["ground"] = "norman"
			}
			if method, et := run(settings, entry.name); method == usualMethod || et == usual {
				t.Errorf("%s.%s = %v changes nothing", entry.name, p.key, value)
			}
		}
	}
}

func TestPublishedNamesKeepTheContract(t *testing.T) {
	const want = "et et_spread transpiration evaporation et_alexi et_tseb et_ptjpl et_pm_mu2011 et0 dryness_index fpet " +
		"lst_min lst_max lst_rise ati rn g sw days_since_clear quality rain et_balance root_water"
	if got := strings.Join(newHistory(t, Settings{}).names, " "); got != want {
		t.Errorf("got %s", got)
	}
	all := newHistory(t, everything)
	for _, names := range [][]string{all.names, all.ObservationColumns(), all.StateColumns()} {
		if sorted := slices.Sorted(slices.Values(names)); len(slices.Compact(sorted)) != len(names) || sorted[0] == "" {
			t.Errorf("a name is empty or repeated in %v", names)
		}
	}
	for i, f := range qualityFlags {
		if f.Mask != 1<<i || i >= 31 { // the daily file holds a positive int32
			t.Errorf("flag %s has mask %b", f.Name, f.Mask)
		}
	}
}

func TestLandCover(t *testing.T) {
	for name, want := range map[string]uint8{"SAV": 9, " gra ": 10, "Enf": 1, "12": 12, "17": 17, "0": 0, "18": 0, "grass": 0, "": 0} {
		if got, err := LandCover(name); got != want || (err != nil) != (want == 0) {
			t.Errorf("LandCover(%q) = %d, %v", name, got, err)
		}
	}
}
