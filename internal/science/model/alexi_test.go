package model

import (
	"math"
	"testing"

	"etd/internal/science/physics"
)

func TestSlabClosureOnCasesWithKnownAnswers(t *testing.T) {
	// Warming by 4 K under 5 K/km lifts the layer to 850 m and takes 2.16 MJ/m2: over four hours, a final 300 W/m2.
	near(t, "H", newSlab(1200, 0.005, 4).heat(4, 0), 300, 1e-9)
	// Behind 40 s/m that H holds the surface 10 K above the air, so its rise is 14 K.
	near(t, "H behind a resistance", newSlab(1200, 0.005, 4).heat(14, 40.0/1200), 300, 1e-9)
	for lapse, want := range map[float64]float64{0.003: 374, 0.005: 350, 0.008: 324} {
		near(t, "H for a rise of 16 K", newSlab(1200, lapse, 4).heat(16, 40.0/1200), want, 1)
	}
}

// A boundary layer is grown step by step under a known H. The LST that goes with it comes from the
// forward series model, so ALEXI's own closure and inversion play no part in the expected value.
func TestALEXIRecoversTheHeatThatGrewABoundaryLayer(t *testing.T) {
	for _, wantH := range []float64{120, 200, 280} {
		c := newMorning(grass, 0, 0.2, 25, 0)
		const lapse, seconds = 0.006, 4 * 3600
		depthM, airK := 50.0, c.early.LSTK
		for s := range seconds {
			warming := wantH * (float64(s) + 0.5) / seconds / (c.late.Air.RhoCp * depthM)
			airK, depthM = airK+warming, depthM+warming/lapse
		}
		c.early, c.late = c.early.aloft(5), c.late.aloft(5)
		c.late.Air = physics.NewAir(airK, c.late.Air.VapourHPa, c.late.Air.PressureHPa)

		m := DefaultALEXI()
		forward := TSEB{m.TwoSource}
		cool, hot := airK, airK+30
		for range 30 {
			c.late.LSTK = (cool + hot) / 2
			if forward.Series(&c.surface, &c.late).H < wantH {
				cool = c.late.LSTK
			} else {
				hot = c.late.LSTK
			}
		}
		near(t, "H", m.Fluxes(&c.surface, &c.early, &c.late, lapse).H, wantH, 0.02*wantH)
	}
}

func TestALEXIRefusesAFallingSurface(t *testing.T) {
	c := newMorning(grass, 1, 0.5, 25, 0)
	c.early.LSTK = c.late.LSTK + 1
	if f := thermalModels["alexi"](&c); f.Status != ColdSurface {
		t.Errorf("got %+v", f)
	}
}

func TestPoolsSupplyAsAndersonsCurve(t *testing.T) {
	for water, want := range map[float64]float64{0.1: 0.179, 0.25: 0.445, 0.5: 0.837, 0.75: 0.986} {
		near(t, "fPET", supply(water), want, 0.001)
		near(t, "water", waterFor(want, 1), water, 0.003)
	}
}

func TestTheSurfacePoolDriesInDaysAndTheRootZoneInMonths(t *testing.T) {
	m, potential := DefaultALEXI(), Parts{3, 2}
	pools := PoolsFrom(Parts{2.4, 1.6}, potential)
	near(t, "first day", pools.ET(potential).TotalMM(), 4, 1e-9)
	for range 7 {
		pools = m.Drain(pools, pools.ET(potential))
	}
	if et := pools.ET(potential); !(et.SoilMM < 0.1 && et.CanopyMM > 2 && et.CanopyMM < 2.4) {
		t.Errorf("after a week: %+v", et)
	}
	if leafless := PoolsFrom(Parts{}, Parts{0, 2}); math.IsNaN(leafless.Root) {
		t.Error("a canopy with no demand spoils the root pool")
	}
}
