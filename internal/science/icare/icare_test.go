package icare

import (
	"math"
	"math/rand/v2"
	"testing"

	"etd/internal/science/model"
	"etd/internal/science/physics"
)

const grassland = 10

// climate makes hourly weather: a sine of temperature under a sun that is dimmed at random.
type climate struct {
	latDeg, meanC, humidity, windMS float64
	rainMM                          func(hour int) float64
}

func (c climate) at(hour int, random *rand.Rand) *Forcing {
	sun := physics.NewSun(1+hour/24%365, c.latDeg)
	clock := float64(hour%24) + 0.5
	cos := sun.CosZenith(clock)
	airK := c.meanC + 7*math.Cos((clock-15)*math.Pi/12) + physics.ZeroCelsiusK
	vapour := min(c.humidity*physics.SaturationHPa(c.meanC), physics.SaturationHPa(airK-physics.ZeroCelsiusK))
	cloud := random.Float64() * c.humidity
	f := &Forcing{
		Seconds: 3600, ShortwaveWm2: max(0, 1050*cos*(1-cloud)), LongwaveWm2: physics.SkyLongwaveWm2(airK, vapour, cloud), CosSunZenith: cos,
		Air: physics.NewAir(airK, vapour, 980), WindMS: 2 * c.windMS * random.Float64(), HeightM: 3,
	}
	if c.rainMM != nil {
		f.WaterMM = c.rainMM(hour)
	}
	return f
}

func every(hours int, mm float64) func(int) float64 {
	return func(hour int) float64 {
		if hour%hours == 5 {
			return mm
		}
		return 0
	}
}

func texture(sand, clay, depthM float64) Parameters {
	p := DefaultParameters()
	p.SandPercent, p.ClayPercent, p.RootDepthM = sand, clay, depthM
	return p
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.6g, want %.6g within %g", what, got, want, tolerance)
	}
}

// The water that leaves as vapour is taken from the latent heat flux, not from the model's own sums.
func TestAYearNeitherLosesWaterOrEnergyNorRunsAway(t *testing.T) {
	paper := texture(30, 44, 1)
	paper.SoilA, paper.SoilB = 12, 19
	for name, c := range map[string]struct {
		Parameters
		climate
		lai, heightM, moisture float64
	}{
		"temperate grass":             {DefaultParameters(), climate{45, 12, 0.7, 3, every(100, 8)}, 2, 0.4, 0.25},
		"cloudbursts on dry sand":     {texture(98, 1, 0.1), climate{15, 30, 0.3, 3, every(700, 250)}, 0.3, 0.3, 0},
		"cloudbursts on wet clay":     {texture(5, 80, 0.5), climate{0, 26, 0.9, 1, every(30, 150)}, 6, 25, 0.48},
		"bone-dry bare soil, no wind": {texture(90, 5, 0.1), climate{22, 38, 0.03, 0, nil}, 0, 0.1, 0.001},
		"forest dying of thirst":      {texture(40, 20, 0.3), climate{30, 30, 0.15, 12, nil}, 7, 20, 0.3},
		"polar cold":                  {DefaultParameters(), climate{80, -35, 0.9, 1, every(200, 2)}, 0.1, 0.1, 0.2},
		"the paper's constants":       {paper, climate{27, 22, 0.4, 2, every(500, 120)}, 1, 0.8, 0.3},
	} {
		t.Run(name, func(t *testing.T) {
			column, err := New(c.Parameters, c.moisture, c.meanC+physics.ZeroCelsiusK)
			if err != nil {
				t.Fatal(err)
			}
			surface := model.NewSurface(grassland, c.lai, c.heightM, 0.2)
			random := rand.New(rand.NewPCG(1, 2))
			var inMM, outMM, movedMM, groundWm2, worstWm2 float64
			const hours = 365 * 24
			for hour := range hours {
				f := c.at(hour, random)
				out := column.Advance(&surface, f)
				etMM := out.LE * f.Seconds / f.Air.LatentJKg
				inMM, outMM, movedMM = inMM+f.WaterMM, outMM+etMM+out.RunoffMM+out.DrainageMM, movedMM+math.Abs(etMM)
				groundWm2 += out.G / hours
				worstWm2 = max(worstWm2, math.Abs(out.Rn-out.G-out.H-out.LE))
				if excessK := out.RadiometricK - f.Air.TempK; !(excessK > -30 && excessK < 45) ||
					!(min(column.SurfaceWater, column.RootWater) >= 0 && max(column.SurfaceWater, column.RootWater) <= column.soil.saturated+1e-12) {
					t.Fatalf("hour %d: surface %.1f K above the air, state %+v", hour, excessK, column.State)
				}
			}
			storedMM := (column.RootWater - c.moisture) * 1000 * c.RootDepthM
			near(t, "water unaccounted for, mm", inMM-outMM-storedMM, 0, 0.001*max(inMM, movedMM))
			near(t, "worst energy imbalance, W/m2", worstWm2, 0, 1)
			near(t, "a year's mean G, W/m2", groundWm2, 0, 1)
			t.Logf("water %.1e mm of %.0f; energy %.3f W/m2; mean G %.2f", inMM-outMM-storedMM, max(inMM, movedMM), worstWm2, groundWm2)
		})
	}
}

func TestLoamHasItsPublishedCoefficients(t *testing.T) {
	// By hand from the appendix of Noilhan and Mahfouf (1996), for 40% sand and 20% clay.
	s := newSoil(texture(40, 20, 1))
	near(t, "saturation", s.saturated, 0.4511, 1e-4)
	near(t, "field capacity", s.capacity, 0.2538, 1e-4)
	near(t, "wilting point", s.wilting, 0.1661, 1e-4)
	near(t, "C2ref", s.restore, 0.793, 1e-3)
	near(t, "C3", s.drain, 0.234, 1e-3)
	// C1 = 1.965 (0.4511/0.3)^4.1205 = 10.55 per metre.
	near(t, "surface moisture after 0.1 mm of evaporation", s.force(0.3, -0.1), 0.3-0.001055, 1e-5)
}

// A half-space of thermal inertia P answers a daily wave of flux with a wave of temperature that is
// G/(P sqrt(omega)) high and three hours late, and CG = 2 sqrt(pi/day)/P.
func TestSoilTemperatureFollowsHeatDiffusion(t *testing.T) {
	const seconds, fluxWm2, omega = 60, 100, 2 * math.Pi / daySeconds
	s := newSoil(DefaultParameters())
	state := State{RootWater: s.saturated, SurfaceK: 290, DeepK: 290}
	var peakK, peakHour float64
	for now := 0.0; now < 5*daySeconds; now += seconds {
		g := s.heatFlux(&state, seconds)
		state.SurfaceK = g.zeroK + fluxWm2*math.Cos(omega*now)/g.slope
		if now > 4*daySeconds && state.SurfaceK > peakK {
			peakK, peakHour = state.SurfaceK, math.Mod(now/3600, 24)
		}
	}
	inertia := 2 * math.Sqrt(math.Pi/daySeconds) / s.thermal
	near(t, "amplitude", peakK-290, fluxWm2/(inertia*math.Sqrt(omega)), 0.02)
	near(t, "lag in hours", peakHour, 3, 0.05)
}

// Shuttleworth and Wallace (1985, Eqs. 11 to 18) solve the same network in closed form, for given available
// energies and a straight saturation curve.
func TestLatentHeatMatchesShuttleworthWallace(t *testing.T) {
	surface := model.NewSurface(grassland, 1.5, 0.5, 0.2)
	air := physics.NewAir(295, 13, 1000)
	n := newNetwork(&surface, &Forcing{ShortwaveWm2: 350, LongwaveWm2: 330, CosSunZenith: 0.8, Air: air, WindMS: 5, HeightM: 3})
	n.ground = groundFlux{slope: 30, zeroK: 295}
	const rsc, rss = 80, 200
	b := n.solve(&guess{canopyK: 295, soilK: 295}, openings{1.0 / rsc, 1.0 / rss, 1})

	raa, rac, ras := 1/n.toAir, 1/n.toLeaves, 1/n.toSoil
	slope, gamma, drying := air.SlopeHPaK, air.GammaHPaK, air.RhoCp*air.DeficitHPa()
	soil := b.netSoil - b.ground
	all := b.netCanopy + soil
	pmc := (slope*all + (drying-slope*rac*soil)/(raa+rac)) / (slope + gamma*(1+rsc/(raa+rac)))
	pms := (slope*all + (drying-slope*ras*(all-soil))/(raa+ras)) / (slope + gamma*(1+rss/(raa+ras)))
	ra, rc, rs := (slope+gamma)*raa, (slope+gamma)*rac+gamma*rsc, (slope+gamma)*ras+gamma*rss
	want := pmc/(1+rc*ra/(rs*(rc+ra))) + pms/(1+rs*ra/(rc*(rs+ra)))
	near(t, "LE", b.latentCanopy+b.latentSoil, want, 0.01*want)
}

func TestDroughtLowersETAndHeatsTheSurface(t *testing.T) {
	surface := model.NewSurface(grassland, 2, 0.4, 0.2)
	lastET, lastK := math.Inf(1), 0.0
	for _, moisture := range []float64{0.35, 0.22, 0.18, 0.1, 0.02} {
		column, _ := New(DefaultParameters(), moisture, 298)
		random := rand.New(rand.NewPCG(1, 2))
		var et, potential, hottestK float64
		for hour := range 24 {
			out := column.Advance(&surface, climate{0, 25, 0.4, 3, nil}.at(hour, random))
			et, potential, hottestK = et+out.TranspirationMM+out.EvaporationMM, potential+out.PotentialMM, max(hottestK, out.RadiometricK)
		}
		if !(et < lastET && et < potential && hottestK > lastK) {
			t.Errorf("moisture %g: ET %.2f of %.2f mm at %.1f K, after %.2f mm at %.1f K", moisture, et, potential, hottestK, lastET, lastK)
		}
		lastET, lastK = et, hottestK
	}
	if lastET > 0.01 {
		t.Errorf("air-dry soil still evaporates %.2f mm", lastET)
	}
}

func TestImpossibleSoilIsRefused(t *testing.T) {
	for _, p := range []Parameters{texture(70, 40, 1), texture(0.4, 0.2, 1), texture(40, 20, 0), texture(math.NaN(), 20, 1)} {
		if _, err := New(p, 0.2, 290); err == nil {
			t.Errorf("%+v was accepted", p)
		}
	}
	if _, err := New(DefaultParameters(), 25, 290); err == nil {
		t.Error("a moisture in percent was accepted")
	}
}
