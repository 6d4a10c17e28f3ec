package model

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestTheBalanceLosesNoWater(t *testing.T) {
	random, b := rand.New(rand.NewPCG(1, 15)), DefaultBalance()
	stored := func(s Stores) float64 { return s.Surface*b.SurfaceMM + s.Root*b.RootMM }
	var s Stores
	for day := range 20000 {
		d := b.DemandOf(BalanceDay{
			ET0MM: 9 * random.Float64(), NetWm2: 280*random.Float64() - 30, AirC: 50*random.Float64() - 15, Equilibrium: 0.7,
			LAI: 6 * math.Pow(random.Float64(), float64(1+day/500%6)), Forest: day%7 == 0,
		})
		rainMM, evidence := 0.0, NoEvidence
		if random.IntN(1+day/1000) == 0 {
			rainMM = 15 * random.ExpFloat64()
		}
		if random.IntN(2) == 0 {
			evidence = Evidence{random.Float64(), random.Float64()}
		}
		before := stored(s)
		f := b.Step(&s, &d, rainMM, evidence)
		if lost := before + rainMM + f.FoundMM - f.DrainedMM - f.TotalMM() - stored(s); math.Abs(lost) > 1e-9 {
			t.Fatalf("day %d loses %g mm", day, lost)
		}
		if min(s.Surface, s.Root, f.SoilMM, f.CanopyMM, f.DrainedMM) < -1e-9 || max(s.Surface, s.Root) > 1+1e-9 {
			t.Fatalf("day %d: %+v, %+v", day, s, f)
		}
	}
}

// By hand: 30 mm on dry, bare ground fills the surface's 10 mm and leaves 20 for the roots. With a demand of
// 4 mm, the surface then gives 4, 2.4 and 1.44 mm, as it holds 100%, 60% and 36%.
func TestBareGroundDriesInProportionToWhatIsLeft(t *testing.T) {
	b, s, d := DefaultBalance(), Stores{}, Demand{Parts: Parts{SoilMM: 4}}
	for day, c := range []struct{ rainMM, wantMM float64 }{{30, 4}, {0, 2.4}, {0, 1.44}} {
		if f := b.Step(&s, &d, c.rainMM, NoEvidence); math.Abs(f.TotalMM()-c.wantMM) > 1e-9 || math.Abs(s.Root-0.1) > 1e-9 {
			t.Errorf("day %d: %+v, %+v", day, f, s)
		}
	}
}
