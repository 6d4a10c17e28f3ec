package physics

import (
	"math"
	"testing"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.6g, want %.6g within %g", what, got, want, tolerance)
	}
}

// The expected values are from the tables and examples of FAO-56.
func TestAirAndSunAgreeWithFAO56(t *testing.T) {
	air := NewAir(293.15, 14, 1013)
	near(t, "saturation at 20 C", air.SaturationHPa, 23.38, 0.01)
	near(t, "slope at 20 C", air.SlopeHPaK, 1.45, 0.005)
	near(t, "psychrometric constant", air.GammaHPaK, 0.67, 0.005)
	near(t, "latent heat", air.LatentJKg, 2.45e6, 5e3)
	near(t, "density", air.RhoCp/air.Cp, 1.198, 0.002)
	near(t, "pressure at 1800 m", PressureHPa(1800), 818, 0.5)

	sun := NewSun(246, -20) // examples 8 and 9, whose simpler declination is a degree off in September
	near(t, "daily irradiance in MJ", sun.DailyTopWm2()*0.0864, 32.2, 0.7)
	near(t, "day length", sun.SunsetHour()-sun.SunriseHour(), 11.7, 0.1)
}

func TestNoonFollowsTheEquationOfTime(t *testing.T) {
	near(t, "noon on 3 November", NewSun(307, 0).NoonHour, 12-16.4/60, 0.01)
	near(t, "noon on 11 February", NewSun(42, 0).NoonHour, 12+14.2/60, 0.01)
}

func TestThePolesHaveADayAndANight(t *testing.T) {
	for _, lat := range []float64{75, 90} {
		summer, winter := NewSun(172, lat), NewSun(355, lat)
		near(t, "polar day", summer.HalfDayHours, 12, 1e-9)
		near(t, "polar night", winter.HalfDayHours+winter.DailyTopWm2()+winter.InertiaFactor(), 0, 1e-9)
	}
}

func TestInertiaFactorHasItsSquareRoot(t *testing.T) {
	sinLat, cosLat := math.Sincos(40 * RadPerDeg)
	sinDec, cosDec := math.Sincos(20 * RadPerDeg)
	sun := Sun{SinSin: sinLat * sinDec, CosCos: cosLat * cosDec, NoonHour: 12}
	sun.HalfDayHours = math.Acos(-sun.SinSin/sun.CosCos) * 12 / math.Pi
	near(t, "C", sun.InertiaFactor(), 1.563490, 1e-6) // by numerical integration
}

func TestReferenceETAndDryness(t *testing.T) {
	air := NewAir(293.15, 14, 1013)
	near(t, "Makkink", MakkinkMM(250, &air), 0.65*0.683*21.6/2.45, 0.01)
	near(t, "dryness", DrynessIndex(1, 4), 0.75, 0)
	near(t, "dryness above the reference", DrynessIndex(5, 4), 0, 0)
	if !math.IsNaN(DrynessIndex(0, 0)) || !math.IsNaN(DrynessIndex(math.NaN(), 4)) {
		t.Error("dryness without demand or without ET is not missing")
	}
}

func TestRadiation(t *testing.T) {
	near(t, "Rn", NetRadiationWm2(800, 350, 0.2, 0.98, 300), 640+0.98*(350-459.3), 0.01)
	near(t, "clear sky", SkyLongwaveWm2(300, 15, 0), 1.24*0.65184*459.3, 0.02)
	near(t, "overcast", SkyLongwaveWm2(300, 15, 1), 459.3, 0.01)
	near(t, "view at 60 degrees", ViewCover(1, 1, 60), 1-math.Exp(-1), 1e-3)
	near(t, "bare soil's shortwave", SoilShortwaveShare(0, 0.7), 1, 0)
}

func TestTablesStayCloseToTheirFunctions(t *testing.T) {
	for name, c := range map[string]*curve{
		"stable": psiStable, "heat": psiHeatUnstable, "momentum": psiMomentumUnstable, "cube root": cubeRoot, "diffuse": diffuseExtinction,
	} {
		for x := 1e-8; x < 1e5; x *= 1.0137 {
			want := c.exact(x)
			near(t, name, c.at(x), want, 2e-4*max(1, math.Abs(want)))
		}
		if !math.IsNaN(c.at(math.NaN())) {
			t.Errorf("%s of NaN is a number", name)
		}
	}
}

func TestResistanceFallsAsTheAirGrowsUnstable(t *testing.T) {
	p := NewProfile(10, 0.1)
	resistance := func(stability float64) float64 { return p.Resistance(p.FrictionVelocity(3, stability), stability) }
	near(t, "neutral", resistance(0), 4.60517*4.60517/(0.41*0.41*3), 1e-3)
	if !(resistance(-0.1) < resistance(0) && resistance(0) < resistance(0.1)) {
		t.Errorf("unstable, neutral, stable: %g, %g, %g", resistance(-0.1), resistance(0), resistance(0.1))
	}
}
