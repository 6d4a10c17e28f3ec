package sensitivity

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

var standard = Design{Samples: 1025, Curves: 4, Seed: 1}

func ishigami(unit []float64) float64 {
	x := func(i int) float64 { return math.Pi * (2*unit[i] - 1) }
	return math.Sin(x(0))*(1+0.1*math.Pow(x(2), 4)) + 7*math.Pow(math.Sin(x(1)), 2)
}

func worstError(got, want []Effect) (worst float64) {
	for i := range want {
		worst = max(worst, math.Abs(got[i].Main-want[i].Main), math.Abs(got[i].Total-want[i].Total))
	}
	return worst
}

func TestIshigamiIndicesAreRecoveredWithAnySeed(t *testing.T) {
	pi4 := math.Pow(math.Pi, 4)
	v1, v2, v13 := (1+0.1*pi4/5)*(1+0.1*pi4/5)/2, 49.0/8, 8*0.01*pi4*pi4/225
	v := v1 + v2 + v13
	want := []Effect{{v1 / v, (v1 + v13) / v}, {v2 / v, v2 / v}, {0, v13 / v}}
	worst := 0.0
	for seed := range uint64(100) {
		d := standard
		d.Seed = seed
		worst = max(worst, worstError(efast(ishigami, 3, d), want))
	}
	t.Logf("worst error %.4f", worst)
	if !(worst <= 0.03) {
		t.Errorf("an index is %.3f from its analytic value", worst)
	}
}

// With as many factors as PT-JPL-daily has, the slow frequencies are crowded.
func TestTwelveFactorsShareASumByTheirSquaredWeights(t *testing.T) {
	var want []Effect
	for weight := 1.0; weight <= 12; weight++ {
		want = append(want, Effect{weight * weight / 650, weight * weight / 650})
	}
	sum := func(unit []float64) (y float64) {
		for i, x := range unit {
			y += float64(i+1) * x
		}
		return y
	}
	if worst := worstError(efast(sum, 12, standard), want); !(worst <= 0.01) {
		t.Errorf("an index is %.3f from its analytic value", worst)
	}
}

func TestTheSeedAloneDecidesTheResult(t *testing.T) {
	other := standard
	other.Seed++
	first := efast(ishigami, 3, standard)
	if !slices.Equal(first, efast(ishigami, 3, standard)) || slices.Equal(first, efast(ishigami, 3, other)) {
		t.Error("the same seed must repeat a result, and another must not")
	}
}

func TestAConstantOrFailingModelHasNoEffects(t *testing.T) {
	for name, f := range map[string]func([]float64) float64{
		"constant": func([]float64) float64 { return 0.1 },
		"failing":  func(unit []float64) float64 { return math.Sqrt(unit[0] - 0.05) },
	} {
		if got := efast(f, 2, standard); !math.IsNaN(got[0].Total) || !math.IsNaN(got[1].Main) {
			t.Errorf("%s: %v", name, got)
		}
	}
}

func TestRangesAreReadAgainstTheMean(t *testing.T) {
	for text, want := range map[string][2]float64{"10%": {-22, -18}, "±2": {-22, -18}, "0": {-20, -20}, "-0.06:-0.04": {-0.06, -0.04}} {
		r, err := ParseRange(text)
		if low, high := newFactor("x", -20, r).limits(); err != nil || low != want[0] || high != want[1] {
			t.Errorf("%s: %g to %g, %v", text, low, high, err)
		}
	}
	for _, text := range []string{"", "2:1", "-1", "150%", "1-2", "nan", "0:inf"} {
		if _, err := ParseRange(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

// By hand from García's Table 2: fAPAR 0.486, fIPAR 0.39, LAI 1.2357, soil share 0.5390, fg 1, fM 0.7890,
// fT(30) 0.9200, s/(s + gamma) 0.784.
func TestPTJPLFactorsEnterAsInThePaper(t *testing.T) {
	c := NewPTJPL("", 1, PTJPLMeans{PressureHPa: 1000, MaxNDVI: 0.5})
	got := c.et([]float64{30, 150, 10, 1.1, 0.4, 0.4, 1.3, -0.034, 1.1, -0.05, 0.5, 0.4})
	want := 1.26 * 0.784 * (1.1*0.92*0.789*150*0.461 + 0.4*(150*0.539-10)) * 86400 / 2.45e6
	if math.Abs(got-want) > 0.01*want {
		t.Errorf("ET = %.3f mm, want %.3f", got, want)
	}
}

// The paper does not print Agoufou's means. These are assumed, after its account of the 2007 season.
var sahel = map[string]PTJPLMeans{
	"season":     {AirC: 31, NetWm2: 115, GroundWm2: 3, NDVI: 0.27, SoilMoisture: 0.3},
	"onset":      {AirC: 33, NetWm2: 110, GroundWm2: 5, NDVI: 0.17, SoilMoisture: 0.35},
	"peak":       {AirC: 29, NetWm2: 150, GroundWm2: 2, NDVI: 0.42, SoilMoisture: 0.55},
	"senescence": {AirC: 31, NetWm2: 85, GroundWm2: 2, NDVI: 0.22, SoilMoisture: 0.05},
}

func sahelRanking(t *testing.T, period string) []FactorEffect {
	t.Helper()
	means := sahel[period]
	means.PressureHPa, means.MaxNDVI = 980, 0.45
	c := NewPTJPL(period, 30, means)
	if err := c.Prepare(nil, standard); err != nil {
		t.Fatal(err)
	}
	result, err := c.Analyse(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	slices.SortFunc(result.Factors, func(a, b FactorEffect) int { return cmp.Compare(b.Total, a.Total) })
	var line strings.Builder
	for _, f := range result.Factors {
		fmt.Fprintf(&line, " %s %.0f (%.0f)", f.Name, 100*f.Total, 100*f.Main)
	}
	t.Logf("%s:%s", period, &line)
	return result.Factors
}

// García et al. (2013), section 4.1.
func TestSahelRankingFollowsThePaperThroughTheSeason(t *testing.T) {
	for period, leaders := range map[string][]string{"season": {"fsm"}, "onset": {"fsm"}, "peak": {"ft"}, "senescence": {"k_par", "k_rn"}} {
		for rank, f := range sahelRanking(t, period) {
			if rank < len(leaders) && !slices.Contains(leaders, f.Name) {
				t.Errorf("%s: %s ranks %d, where the paper has %v", period, f.Name, rank+1, leaders)
			}
			if f.Total-f.Main > 0.035 {
				t.Errorf("%s: %s has interactions of %.3f, where the paper has about 0.02", period, f.Name, f.Total-f.Main)
			}
		}
	}
}
