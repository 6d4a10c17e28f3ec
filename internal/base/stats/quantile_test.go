package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestQuantileTakesTheNearestRankOfWhatIsKnown(t *testing.T) {
	nan := math.NaN()
	check := func(want, share float64, values ...float64) {
		t.Helper()
		if got := Quantile(values, share); got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	check(10, 0.1, 40, 10, 30, 20) // rank 0.3
	check(20, 0.2, 40, 10, 30, 20) // rank 0.6
	check(30, 0.5, 40, 10, 30, 20) // rank 1.5
	check(1, 0, nan, 3, nan, 1, 2)
	check(2, 0.5, nan, 3, nan, 1, 2)
	check(3, 1, 3, 1, 2, nan)
	check(nan, 0.5, nan, nan)
	check(nan, 0.5)
}

func TestQuantileAgreesWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for n := 1; n < 200; n++ {
		values := make([]float32, n)
		for i := range values {
			values[i] = float32(rng.IntN(1 + n/2))
		}
		rank := rng.IntN(n)
		want := slices.Sorted(slices.Values(values))[rank]
		if got := Quantile(values, float64(rank)/max(1, float64(n-1))); got != float64(want) {
			t.Fatalf("rank %d of %d: got %v, want %v", rank, n, got, want)
		}
	}
}
