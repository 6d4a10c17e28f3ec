package model

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"etd/internal/science/physics"
)

// A morning is all that any thermal model takes.
type morning struct {
	surface     Surface
	early, late Instant
}

var thermalModels = map[string]func(*morning) Fluxes{
	"tseb":          func(c *morning) Fluxes { m := DefaultTSEB(); return m.Series(&c.surface, &c.late) },
	"tseb_parallel": func(c *morning) Fluxes { m := DefaultTSEB(); return m.Parallel(&c.surface, &c.late) },
	"sebs":          func(c *morning) Fluxes { m := DefaultSEBS(); return m.Fluxes(&c.surface, &c.late) },
	"dtd":           func(c *morning) Fluxes { m := DefaultDTD(); return m.Fluxes(&c.surface, &c.early, &c.late) },
	"alexi": func(c *morning) Fluxes {
		m := DefaultALEXI()
		return m.Fluxes(&c.surface, &c.early, &c.late, math.NaN())
	},
}

func airAt(tempC, humidity float64) physics.Air {
	return physics.NewAir(tempC+physics.ZeroCelsiusK, humidity*physics.SaturationHPa(tempC), 980)
}

const grass, broadleaf = 10, 4

// newMorning is a clear summer morning on which the air warms by 7 K and the surface ends excessK above it.
func newMorning(landCover uint8, lai, heightM, airC, excessK float64) morning {
	late := Instant{
		LSTK: airC + excessK + physics.ZeroCelsiusK, ViewZenithDeg: 30, ShortwaveWm2: 850, CosSunZenith: 0.85, HoursFromNoon: -1.5,
		Air: airAt(airC, 0.4), WindMS: 3, WindHeightM: heightM + 5, AirHeightM: heightM + 5,
	}
	late.LongwaveWm2 = physics.SkyLongwaveWm2(late.Air.TempK, late.Air.VapourHPa, 0)
	early := late
	early.Air = airAt(airC-7, 0.6)
	early.LSTK, early.ShortwaveWm2, early.CosSunZenith, early.HoursFromNoon = early.Air.TempK, 220, 0.28, -5.5
	return morning{NewSurface(landCover, lai, heightM, 0.18), early, late}
}

func randomMorning(r *rand.Rand) morning {
	between := func(low, high float64) float64 { return low + (high-low)*r.Float64() }
	c := newMorning(uint8(r.IntN(17)), max(0, between(-0.3, 7)), math.Exp(between(-2.3, 3.5)), between(-15, 42), between(-2, 22))
	c.late.WindMS, c.late.ViewZenithDeg = max(0, between(-0.5, 12)), between(0, 75)
	c.late.ShortwaveWm2, c.surface.Albedo = between(400, 1050), between(0.08, 0.4)
	c.early.WindMS, c.early.ViewZenithDeg = c.late.WindMS, c.late.ViewZenithDeg
	return c
}

// checkBounded accepts a refusal that leaves no numbers behind, or a closed balance within its bounds.
func checkBounded(t *testing.T, name string, f Fluxes) {
	t.Helper()
	available := f.Rn - f.G
	switch {
	case f.Status != OK:
		if !math.IsNaN(f.LE) || !math.IsNaN(f.H) || !math.IsNaN(f.Stress()) {
			t.Errorf("%s refuses but leaves values: %+v", name, f)
		}
	case !(math.Abs(available-f.H-f.LE) < 1e-6):
		t.Errorf("%s does not close: %+v", name, f)
	case !(f.LE >= 0 && f.LE <= 1.5*available+1e-6 && f.Rn < 1100), !(f.Stress() >= 0 && f.Stress() <= 1):
		t.Errorf("%s is out of bounds: %+v", name, f)
	case f.LECanopy < 0 || f.LESoil < 0 || math.Abs(f.LECanopy+f.LESoil-f.LE) > 1e-6:
		t.Errorf("%s has parts that do not add up: %+v", name, f)
	}
}

func TestThermalModelsCloseTheBalanceAndSeldomFail(t *testing.T) {
	const cases = 5000
	for name, run := range thermalModels {
		r, unsolved := rand.New(rand.NewPCG(1, 1)), 0
		for range cases {
			c := randomMorning(r)
			f := run(&c)
			checkBounded(t, name, f)
			if f.Status == NoSolution {
				unsolved++
			}
		}
		if unsolved > cases/50 {
			t.Errorf("%s finds no solution in %d of %d cases", name, unsolved, cases)
		}
	}
}

func TestAHotterSurfaceEvaporatesLess(t *testing.T) {
	for name, run := range thermalModels {
		r := rand.New(rand.NewPCG(2, 2))
		for range 5000 {
			c := randomMorning(r)
			cool := run(&c)
			c.late.LSTK += 2
			hot := run(&c)
			allowed := 1.0
			// Under a dense canopy TSEB lays all the warming on the little soil that it sees, which then
			// radiates to the leaves what would have gone into G.
			hidden := c.surface.LAI > 3 || physics.ViewCover(c.surface.LAI, c.surface.Clumping, c.late.ViewZenithDeg) > 0.9
			if strings.HasPrefix(name, "tseb") && hidden {
				allowed += 0.1 * max(0, cool.Rn)
			}
			if hot.LE > cool.LE+allowed {
				t.Errorf("%s: LE rises from %.1f to %.1f for %+v", name, cool.LE, hot.LE, c)
			}
		}
	}
}

func TestThermalModelsTellWetFromDry(t *testing.T) {
	for name, run := range thermalModels {
		wet, dry := newMorning(grass, 3, 0.5, 25, 0), newMorning(grass, 0.3, 0.3, 30, 25)
		if stress := run(&wet).Stress(); !(stress < 0.25) {
			t.Errorf("%s: a meadow at the air's temperature has stress %.2f", name, stress)
		}
		if stress := run(&dry).Stress(); !(stress > 0.85) {
			t.Errorf("%s: sparse grass 25 K above the air has stress %.2f", name, stress)
		}
	}
}

func TestHardInputsGiveABoundedValueOrAReason(t *testing.T) {
	usual := newMorning(grass, 2, 0.5, 25, 5)
	for _, c := range []struct {
		name   string
		start  morning
		change func(*morning)
		want   Status
	}{
		{"LAI 0", newMorning(grass, 0, 0.1, 30, 12), func(*morning) {}, OK},
		{"LAI 7 at 75 degrees", newMorning(broadleaf, 7, 25, 25, 2), func(c *morning) { c.early.ViewZenithDeg, c.late.ViewZenithDeg = 75, 75 }, OK},
		{"-15 C", newMorning(grass, 0.5, 0.3, -15, 5), func(*morning) {}, OK},
		{"no wind", usual, func(c *morning) { c.early.WindMS, c.late.WindMS = 0, 0 }, OK},
		{"wind below the canopy top", newMorning(broadleaf, 4, 25, 25, 2), func(c *morning) {
			c.early.WindHeightM, c.late.WindHeightM, c.early.AirHeightM, c.late.AirHeightM = 10, 10, 2, 2
		}, OK},
		{"LST 10 K below the air", usual, func(c *morning) { c.early.LSTK, c.late.LSTK = c.early.Air.TempK-10, c.late.Air.TempK-10 }, ColdSurface},
		{"no sun", usual, func(c *morning) { c.late.ShortwaveWm2 = 0 }, NoSun},
		{"no LST", usual, func(c *morning) { c.late.LSTK = math.NaN() }, BadInput},
		{"LST in Celsius", usual, func(c *morning) { c.late.LSTK = 30 }, BadInput},
		{"no LAI", usual, func(c *morning) { c.surface = NewSurface(grass, math.NaN(), math.NaN(), 0.2) }, BadInput},
	} {
		for name, run := range thermalModels {
			m := c.start
			c.change(&m)
			f := run(&m)
			checkBounded(t, name+", "+c.name, f)
			if f.Status != c.want {
				t.Errorf("%s, %s: status %d, want %d", name, c.name, f.Status, c.want)
			}
			if m.surface.LAI == 0 && f.LECanopy > 1 {
				t.Errorf("%s: bare soil transpires %g", name, f.LECanopy)
			}
		}
	}
}

// With no cap on the view, the soil of a dense canopy has no temperature that fits.
func TestAnUnsolvableNetworkIsRefused(t *testing.T) {
	c := newMorning(broadleaf, 7, 25, 25, -5)
	c.late.ViewZenithDeg = 75
	m := likePyTSEB()
	if f := m.Series(&c.surface, &c.late); f.Status != NoSolution || !math.IsNaN(f.LE) {
		t.Errorf("got %+v", f)
	}
}

func TestDTDAndALEXIShrugOffAConstantErrorInLST(t *testing.T) {
	for name, most := range map[string]float64{"dtd": 20, "alexi": 20} {
		c := newMorning(grass, 1, 0.5, 25, 8)
		before := thermalModels[name](&c)
		c.early.LSTK, c.late.LSTK = c.early.LSTK+3, c.late.LSTK+3
		if moved := math.Abs(thermalModels[name](&c).H - before.H); !(moved < most) {
			t.Errorf("%s: a 3 K bias moves H by %.0f W/m2", name, moved)
		}
	}
}

// On bare soil both networks are one resistance, so they must agree with each other.
func TestSeriesAndParallelMeetOnBareSoil(t *testing.T) {
	c := newMorning(grass, 0, 0.1, 25, 10)
	series, parallel := thermalModels["tseb"](&c), thermalModels["tseb_parallel"](&c)
	if !(math.Abs(series.H-parallel.H) < 0.1*series.H) {
		t.Errorf("H is %.0f in series and %.0f in parallel", series.H, parallel.H)
	}
}

// Worked apart from this code, from Chirouze Eq. 4-6 and 10-14: kB-1 is 1.48, u* 0.397 m/s and L -15.1 m, so ra is
// 19.67 s/m. A dry soil leaves the leaves 4.36 K over the air, and of their 388.8 W/m2 they give off
// 1144.6 * 4.36 / 19.67 as heat. With no kB-1, ra is 10.5 s/m and nothing is left to transpire.
func TestParallelTSEBKeepsAWarmVineyardTranspiring(t *testing.T) {
	vines := Surface{LAI: 2.7, Green: 1, Clumping: 1, CrownCover: 1, HeightM: 2, LeafM: 0.1, RoughnessM: 0.25, DisplacementM: 1.3, Albedo: 0.18}
	at := Instant{
		LSTK: 312.15, ShortwaveWm2: 850, LongwaveWm2: 390, CosSunZenith: 0.85,
		Air: physics.NewAir(306.15, 15, 1000), WindMS: 2, WindHeightM: 4, AirHeightM: 4,
	}
	m := DefaultTSEB()
	f := m.Parallel(&vines, &at)
	near(t, "transpiration", f.LECanopy, 134.9, 2)
	near(t, "H", f.H, 253.9+96.9, 2)
}

func TestFormsOfGroundHeat(t *testing.T) {
	// LAI 1 hides 0.39347 of the ground and passes 0.54881 of net radiation.
	s := Surface{LAI: 1, Green: 1, Albedo: 0.2, NDVI: 0.5}
	at := Instant{LSTK: 303.15, HoursFromNoon: 0}
	for form, want := range map[GroundForm]float64{
		GroundNorman:       96.04,  // 500 * 0.35 * 0.54881
		GroundSantanello:   74.76,  // that * cos(2 pi 0.108)
		GroundSu:           105.37, // 500 * (0.05 + 0.265 * 0.60653)
		GroundSun:          140.98, // 500 * (0.1 * 0.39347 + 0.4 * 0.60653)
		GroundBastiaanssen: 74.35,  // 500 * 30 * 0.00528 * 0.93875
	} {
		near(t, string(form), Ground{form, 0.35}.Flux(&s, &at, 500), want, 0.02)
	}
}

func TestSEBSExcessResistanceOfBareSoilIsBrutsaerts(t *testing.T) {
	// At 0 C and sea level, u* = 0.3 m/s gives Re = 0.009 * 0.3 / 1.327e-5 = 203.47.
	m, air := DefaultSEBS(), physics.NewAir(273.15, 3, 1013.25)
	s := NewSurface(grass, 0, 0.1, 0.2)
	near(t, "kB-1", m.excessResistance(&s, &air).at(0.3), 2.46*3.77680-2.00148, 1e-3)
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.5g, want %.5g within %g", what, got, want, tolerance)
	}
}
