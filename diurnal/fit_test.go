package diurnal

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// cycle is 15 C by night, and by day a cosine of half period 12 hours that crests at 13:00 and 37 C.
func cycle(hour float64) float64 { return max(15, 20+17*math.Cos((hour-13)*math.Pi/12)) }

// cycleRiseK is cycle(11.5) - cycle(7.5), by hand: 17 (cos 22.5 - cos 82.5 degrees).
const cycleRiseK = 13.487

// quarters samples every 15 minutes, and then takes away all but every nth image.
func quarters(every int, value func(hour float64) float64) (Series, Sampling) {
	s := Series{StartHour: -0.9, StepHours: 0.25}
	var sampling Sampling
	for i := 0; s.Hour(i) < 25; i++ {
		s.Values, sampling.Absent = append(s.Values, value(s.Hour(i))), append(sampling.Absent, i%every != 0)
		if sampling.Absent[i] {
			s.Values[i] = nan
		}
	}
	return s, sampling
}

func fit(day Day, lst Series, sampling Sampling) Course {
	return new(Fitter).Fit(day, Screen(day, lst, nil), sampling)
}

func TestTheFitIsTheSameAtEveryStep(t *testing.T) {
	for _, every := range []int{1, 2, 3, 4} {
		lst, sampling := quarters(every, cycle)
		c := fit(equator, lst, sampling)
		near(t, fmt.Sprint("minimum from every ", every), c.MinC, 15, 0.7)
		near(t, fmt.Sprint("maximum from every ", every), c.MaxC, 37, 0.01)
		near(t, fmt.Sprint("rise from every ", every), c.RiseK, cycleRiseK, 0.05)
		near(t, "sampled maximum", FollowSampled(equator, Screen(equator, lst, nil), sampling).MaxC, 37, 0.1)
	}
}

func TestAnAbsentImageIsNoCloudButAnOutageHidesTheDay(t *testing.T) {
	lst, sampling := quarters(4, cycle)
	near(t, "rise when three images in four are cloud", fit(equator, lst, Sampling{}).RiseK, nan, 0)
	lose := func(fromHour, toHour float64) Course {
		lost := Sampling{Absent: slices.Clone(sampling.Absent)}
		for i := range lost.Absent {
			lost.Absent[i] = lost.Absent[i] || lst.Hour(i) >= fromHour && lst.Hour(i) <= toHour
		}
		return fit(equator, lst.with(fromHour, toHour, cloud), lost)
	}
	near(t, "rise without one hourly file", lose(9, 9.5).RiseK, cycleRiseK, 0.05)
	near(t, "rise after a morning's outage", lose(8, 10.5).RiseK, nan, 0)
	near(t, "maximum after a midday's outage", lose(12, 15).MaxC, nan, 0)
	near(t, "minimum after a night's outage", lose(3, 6.5).MinC, nan, 0)
}

func TestNoiseDoesNotWidenTheFittedRange(t *testing.T) {
	const days, noiseK = 400, 1.5
	random := rand.New(rand.NewPCG(1, 2))
	for _, every := range []int{1, 4} {
		lst, sampling := quarters(every, cycle)
		quiet := fit(equator, lst, sampling)
		var fitted, sampled, ranges, rise, mornings float64
		for range days {
			lst, _ = quarters(every, func(hour float64) float64 { return cycle(hour) + noiseK*random.NormFloat64() })
			c, seen := fit(equator, lst, sampling), FollowSampled(equator, Screen(equator, lst, nil), sampling)
			if !math.IsNaN(c.MaxC - c.MinC) {
				fitted, sampled, ranges = fitted+c.MaxC-c.MinC, sampled+seen.MaxC-seen.MinC, ranges+1
			}
			if !math.IsNaN(c.RiseK) {
				rise, mornings = rise+c.RiseK, mornings+1
			}
		}
		t.Logf("every %d: range %.2f K fitted, %.2f sampled, of 22; %.0f%% of mornings", every, fitted/ranges, sampled/ranges, 100*mornings/days)
		near(t, "fitted range", fitted/ranges, quiet.MaxC-quiet.MinC, 0.4)
		near(t, "fitted rise", rise/mornings, cycleRiseK, 0.3)
		if mornings < 0.85*days || ranges < 0.85*days {
			t.Errorf("noise alone left %.0f mornings and %.0f ranges of %d", mornings, ranges, days)
		}
	}
}

func TestSamplesWithALargeErrorCountForLess(t *testing.T) {
	lst, sampling := quarters(1, cycle)
	lst = lst.with(10.5, 12, func(v float64) float64 { return v - 2 })
	alike := fit(equator, lst, sampling).RiseK
	for i := range lst.Values {
		sampling.ErrorK = append(sampling.ErrorK, 0.8)
		if hour := lst.Hour(i); hour >= 10.5 && hour <= 12 {
			sampling.ErrorK[i] = 4
		}
	}
	near(t, "weighted rise", fit(equator, lst, sampling).RiseK, cycleRiseK, 0.15)
	if alike > cycleRiseK-0.8 {
		t.Errorf("the bad samples did no harm without weights: %.2f", alike)
	}
}

// On 4 and 21 June cloud came and went, on the 26th it held the warming back unmasked, and on the 29th it closed in.
func TestRealBrokenMorningsAreNotClear(t *testing.T) {
	rise := func(day int) float64 { return fit(NewDay(151+day, 41.12), june(t, day), Sampling{}).RiseK }
	for _, day := range []int{4, 21, 26, 29} {
		near(t, fmt.Sprint("rise on ", day), rise(day), nan, 0)
	}
	// As pandas interpolated them, from samples with about 0.7 K of noise.
	for day, want := range map[int]float64{11: 17.46, 12: 16.73, 13: 14.82, 14: 18.99, 15: 16.71, 16: 15.52, 17: 18.09} {
		near(t, fmt.Sprint("rise on ", day), rise(day), want, 1.2)
	}
}
