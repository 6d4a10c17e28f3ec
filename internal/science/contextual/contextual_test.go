package contextual

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"etd/internal/geo/grid"
	"etd/internal/science/physics"
)

var (
	unknown = float32(math.NaN())
	sky     = Sky{ShortwaveWm2: 850, LongwaveWm2: 350, CosSunZenith: 0.85, VapourHPa: 15, PressureHPa: 1000, BlendingWindMS: 4}
	air     = physics.NewAir(298, 15, 1000)
)

// simulate makes a pixel from an energy balance of its own: it evaporates the given fraction of its
// available energy, and the rest leaves through a resistance that falls with cover.
func simulate(rng *rand.Rand, airK, fraction float64) Pixel {
	cover := rng.Float64()
	albedo := 0.25 - 0.08*cover + 0.02*rng.Float64()
	lstK := airK
	for range 20 {
		net := (1-albedo)*sky.ShortwaveWm2 + 0.97*(5.67e-8*0.79*math.Pow(airK, 4)-5.67e-8*math.Pow(lstK, 4))
		lstK = airK + (1-fraction)*net*(0.65+0.3*cover)/(1180*(1.0/100+cover/80))
	}
	return Pixel{LSTK: float32(lstK + 0.2*rng.NormFloat64()), Albedo: float32(albedo), Cover: float32(cover), AirK: float32(airK)}
}

// someFraction is spread evenly, but a tenth of all pixels are fully wet and a tenth fully dry.
func someFraction(rng *rand.Rand) float64 { return physics.Clamp(1.25*rng.Float64()-0.125, 0, 1) }

func scene(n int, fraction func(*rand.Rand) float64) (pixels []Pixel, truth []float64) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range n {
		truth = append(truth, fraction(rng))
		pixels = append(pixels, simulate(rng, 298, truth[len(truth)-1]))
	}
	return pixels, truth
}

var models = []struct {
	name    string
	wetness func(*Limits) float64
	maxRMSE float64
}{
	{"S-SEBI", (*Limits).SSEBI, 0.06},
	{"VIT", func(l *Limits) float64 { _, stress := l.VIT(&air); return 1 - stress }, 0.06},
	{"SMI", func(l *Limits) float64 { return l.SoilMoisture(&sky) }, 0.1},
	{"Sim-ReSET", func(l *Limits) float64 { return l.SimReSET(&sky, 0.5).Fraction() }, 0.2},
}

func TestModelsRecoverASimulatedScene(t *testing.T) {
	pixels, truth := scene(5000, someFraction)
	edges, err := Fit(pixels, DefaultSettings())
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range models {
		squares := 0.0
		for i, p := range pixels {
			l := edges.Limits(p)
			got := m.wetness(&l)
			p.LSTK++
			if hotter := edges.Limits(p); !(got >= 0 && got <= 1 && m.wetness(&hotter) <= got+1e-9) {
				t.Fatalf("%s: %+v gives %v, and %v when 1 K cooler", m.name, p, m.wetness(&hotter), got)
			}
			squares += (got - truth[i]) * (got - truth[i])
		}
		rmse := math.Sqrt(squares / float64(len(pixels)))
		t.Logf("%s: RMSE %.3f", m.name, rmse)
		if !(rmse < m.maxRMSE) {
			t.Errorf("%s: RMSE %.3f", m.name, rmse)
		}
	}
}

func TestSplitTakesTheMedianOfEachExtremeAndIgnoresOutliers(t *testing.T) {
	var pixels []Pixel
	for class := range 10 {
		for i := range 201 { // the hottest and coldest 5% have their medians at i = 195 and 5
			cover := float32(class) / 10
			p := Pixel{LSTK: 300 - 10*cover + float32(i)/10, Albedo: 0.2, Cover: cover, AirK: unknown}
			if i == 200 {
				p.LSTK = 360 // a fire
			}
			pixels = append(pixels, p)
		}
	}
	e, err := Fit(pixels, DefaultSettings())
	if b := e.ByCover; err != nil || math.Abs(b.Hot.InterceptK-319.5)+math.Abs(b.Cold.InterceptK-300.5)+math.Abs(b.Hot.SlopeK+10) > 1e-3 {
		t.Errorf("%+v, %v", b, err)
	}
	if l := e.Limits(pixels[0]); e.ByAlbedo.Refusal == nil || !math.IsNaN(l.SSEBI()) {
		t.Error("S-SEBI ran on a scene with one albedo")
	}
}

func TestScenesWithoutBothExtremesAreRefused(t *testing.T) {
	check := func(want string, n int, low, high float64, change func(*Pixel)) {
		t.Helper()
		pixels, _ := scene(n, func(rng *rand.Rand) float64 { return low + (high-low)*rng.Float64() })
		for i := range pixels {
			change(&pixels[i])
		}
		e, err := Fit(pixels, DefaultSettings())
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
		for _, m := range models {
			if l := e.Limits(pixels[0]); !math.IsNaN(m.wetness(&l)) {
				t.Errorf("%s: %s still gives %v", want, m.name, m.wetness(&l))
			}
		}
	}
	check("too few", 100, 0, 1, func(*Pixel) {})
	check("too few", 2000, 0, 1, func(p *Pixel) { p.LSTK = unknown })
	check("edges are", 2000, 0.95, 1, func(*Pixel) {})
	check("cover spans", 2000, 0, 1, func(p *Pixel) { p.Cover /= 10 })
	check("classes", 2000, 0, 1, func(p *Pixel) { p.Cover = 0 })
	check("no wet pixels", 2000, 0, 0.3, func(p *Pixel) { p.AirK -= 2 })
	check("no dry pixels", 2000, 0.7, 1, func(p *Pixel) { p.AirK += 8 })
}

func TestDrySurfaceClosesItsBalanceInAGale(t *testing.T) {
	// Neutral, by hand: u* = 0.41*40/ln(50/0.005) = 1.781, ra = ln(2*55/0.005)/(0.41 u*) = 13.70 s/m and
	// rho cp = 1176. At 302.3 K, 0.685 (0.75*850 + 0.95 (350 - 473.5)) = 356.3, so T - Ta = 4.15.
	gale := sky
	gale.BlendingWindMS = 40
	if got := DrySoil.TemperatureK(&gale, 298, 0.25); math.Abs(got-302.15) > 0.05 {
		t.Errorf("got %v", got)
	}
	calm := sky
	calm.BlendingWindMS = 0
	if soil, canopy := DrySoil.TemperatureK(&calm, 298, 0.25), DryCanopy.TemperatureK(&calm, 298, 0.2); !(soil < 345 && soil > canopy && canopy > 305) {
		t.Errorf("without wind: soil %v, canopy %v", soil, canopy)
	}
}

func TestDailyValuesByHand(t *testing.T) {
	check := func(got, want float64) {
		t.Helper()
		if !(math.Abs(got-want) < 0.005) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	check(DailyETMM(0.5, 150, 10), 2.469)          // 70 W/m2 is 6.048 MJ
	check(DailyETMM(0.5, -20, 0), 0)               // a winter's day
	check(SimReSETDailyMM(0.8, 200, 0.5), 4.232)   // G is a quarter of Rn
	check(airAboveK(&sky, 320, 0.1, 0.25), 308.92) // 320 + 1.82 - 8.155 - 4.743
}

// landscape has air that warms by 8 K from north to south, a ridge 2.5 km high, and a desert in the east.
func landscape(d grid.Domain, row, col int) (Pixel, float64) {
	lat, lon := d.Lat(row), d.Lon(col)
	rng := rand.New(rand.NewPCG(uint64(d.NorthCell-row), uint64(d.WestCell+col)))
	elevation, fraction := 2500*math.Exp(-(lon-3)*(lon-3)*4), someFraction(rng)
	if lon > 8 {
		fraction = 0
	}
	p := simulate(rng, 303-0.8*lat-0.0065*elevation, fraction)
	p.ElevationM = float32(elevation)
	return p, fraction
}

func fitLandscape(t testing.TB, d grid.Domain, s Settings, workers int) *Field {
	f, err := FitField(d, s, workers, func(tile int) (pixels []Pixel, err error) {
		w := d.Tile(tile)
		for i := range w.Cells() {
			p, _ := landscape(d, w.Row+i/w.Cols, w.Col+i%w.Cols)
			pixels = append(pixels, p)
		}
		return pixels, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestWindowsRecoverALandscapeWithoutSeams(t *testing.T) {
	d, _ := grid.NewDomain(-0.35, 0.15, 12, 10.3)
	field, oneWorker := fitLandscape(t, d, DefaultSettings(), 5), fitLandscape(t, d, DefaultSettings(), 1)
	var squares, count float64
	probe := Pixel{LSTK: 308, Albedo: 0.22, Cover: 0.5}
	for row := range d.Rows - 1 {
		for col := range d.Cols - 1 {
			p, truth := landscape(d, row, col)
			l, again := field.Limits(row, col, p), oneWorker.Limits(row, col, p)
			got := l.SSEBI()
			if math.Float64bits(got) != math.Float64bits(again.SSEBI()) {
				t.Fatalf("row %d, column %d depends on the number of workers", row, col)
			}
			switch lon := d.Lon(col); {
			case lon > 10.5 && !math.IsNaN(got):
				t.Fatalf("the desert at %v E has an evaporative fraction of %v", lon, got)
			case lon < 7:
				squares, count = squares+(got-truth)*(got-truth), count+1
				here, east, south := field.Limits(row, col, probe), field.Limits(row, col+1, probe), field.Limits(row+1, col, probe)
				if step := max(math.Abs(here.SSEBI()-east.SSEBI()), math.Abs(here.SSEBI()-south.SSEBI())); !(step < 0.01) {
					t.Fatalf("a seam of %v at row %d, column %d", step, row, col)
				}
			}
		}
	}
	rmse := math.Sqrt(squares / count)
	t.Logf("RMSE %.3f", rmse)
	if !(rmse < 0.08) {
		t.Errorf("RMSE %.3f", rmse)
	}
}

func TestHighGroundIsNotTakenForWet(t *testing.T) {
	d, _ := grid.NewDomain(1, 1, 5, 3)
	ridgeBias := func(s Settings) (bias float64) {
		field := fitLandscape(t, d, s, 1)
		for row := range d.Rows {
			p, truth := landscape(d, row, 40)
			l := field.Limits(row, 40, p)
			bias += (l.SSEBI() - truth) / float64(d.Rows)
		}
		return bias
	}
	level := DefaultSettings()
	level.LapseKPerM = 0
	if with, without := ridgeBias(DefaultSettings()), ridgeBias(level); !(math.Abs(with) < 0.05 && without > 0.2) {
		t.Errorf("bias on the ridge: %v with the lapse rate, %v without", with, without)
	}
}

func TestInnerCellsDoNotDependOnTheDomain(t *testing.T) {
	var results []float64
	for _, marginDeg := range []float64{2.3, 2.95} {
		d, _ := grid.NewDomain(-marginDeg, 5-marginDeg, marginDeg, 5+marginDeg)
		row, col, _ := d.Locate(5.1, -0.1)
		p, _ := landscape(d, row, col)
		l := fitLandscape(t, d, DefaultSettings(), 2).Limits(row, col, p)
		results = append(results, l.albedoHotK)
	}
	if results[0] != results[1] {
		t.Errorf("got %v", results)
	}
}

func TestATileThatCannotBeReadStopsTheFit(t *testing.T) {
	broken := errors.New("broken")
	if _, err := FitField(grid.Domain{Rows: 300, Cols: 300}, DefaultSettings(), 2, func(int) ([]Pixel, error) { return nil, broken }); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}

// BenchmarkDisk fits a whole disk on which 2 million cells are clear land.
func BenchmarkDisk(b *testing.B) {
	d, _ := grid.NewDomain(-80, -80, 80, 80)
	land, _ := scene(grid.TileSide*grid.TileSide, someFraction)
	b.ReportAllocs()
	for b.Loop() {
		if _, err := FitField(d, DefaultSettings(), 1, func(tile int) ([]Pixel, error) {
			if w := d.Tile(tile); w.Row >= 600 && w.Row < 2600 && w.Col >= 1000 && w.Col < 2000 {
				return land, nil
			}
			return nil, nil
		}); err != nil {
			b.Fatal(err)
		}
	}
}
