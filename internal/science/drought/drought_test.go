package drought

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"etd/internal/base/calendar"
	"etd/internal/base/vector"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > tolerance {
		t.Errorf("%s = %.4f, want %.4f within %g", what, got, want, tolerance)
	}
}

var start = calendar.New(2001, time.January, 1)

// record is the ratio of whole years from start.
func record(years int, fpet func(year int, day calendar.Date) float64) []float64 {
	var values []float64
	for day := start; day.Year() < 2001+years; day++ {
		values = append(values, fpet(day.Year()-2001, day))
	}
	return values
}

func levels(byYear ...float64) []float64 {
	return record(len(byYear), func(year int, _ calendar.Date) float64 { return byYear[year] })
}

// series takes each ratio for a day's et over an et0 of 4 mm.
func series(ratios []float64, b Baseline) [][]float64 { return seriesFrom(FromET, ratios, b) }

func seriesFrom(source Source, ratios []float64, b Baseline) [][]float64 {
	days := make([]Day, len(ratios))
	for i, v := range ratios {
		days[i] = Day{ETMM: 4 * v, ET0MM: 4, RainlessMM: 4 * v, ClearMM: 4 * v, FPET: v}
	}
	return Series(start, days, b, source)
}

func july(year int) int { return int(calendar.New(year, time.July, 1) - start) }

func TestCompositeIsExactWhereTheTallyWraps(t *testing.T) {
	before := Tally(math.MaxUint32 - 300)
	after := before
	for _, v := range []float64{0.2, nan, 0.4, math.Inf(1), -0.1, 1.0} {
		after = after.Add(v)
	}
	var means [2]float64
	vector.Means(means[:], []uint32{uint32(after), uint32(before)}, []uint32{uint32(before), uint32(after)}, 3, 14)
	near(t, "mean", means[0], 0.4, 1e-12)
	near(t, "mean of swapped tallies", means[1], nan, 0)
}

func TestInSampleIsThePlainZScore(t *testing.T) {
	row := series(levels(0.4, 0.5, 0.6, 0.9), Baseline{2001, 2004})[july(2001)]
	for _, i := range []int{esi2w, esi4w, esi8w, esi12w} {
		near(t, Variables()[i].Name, row[i], -0.2/math.Sqrt(0.14/3), 1e-9)
	}
	near(t, "class", row[class], 1, 0)
	near(t, "years", row[yearsUsed], 4, 0)
	near(t, "change", row[change2w], 0, 1e-9)
}

func TestShortBaselineIsNotTakenAtItsWord(t *testing.T) {
	// z = -3, t = -3/sqrt(4/3); with 2 degrees of freedom p = 1/2 + t/(2 sqrt(2 + t^2)) = 0.06085.
	rows := series(levels(0.5, 0.6, 0.7, 0.3), Baseline{})
	near(t, "esi_4w", rows[july(2004)][esi4w], -1.5477, 0.001)
	near(t, "esi_4w after two years", rows[july(2003)][esi4w], nan, 0)
	// Printed tables: t = 2.093 leaves 2.5% with 19 degrees of freedom.
	near(t, "score", normalScore(2.093*math.Sqrt(1.05), 20), 1.960, 0.001)
	near(t, "score off the table", normalScore(-1e6, 60), -maxScore, 0)
}

func TestDesertNoiseIsNoDrought(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	desert := record(25, func(year int, _ calendar.Date) float64 {
		return 0.03 + 0.01*math.Sin(float64(year)) + 0.01*random.NormFloat64()
	})
	for i, row := range series(desert, Baseline{})[july(2004):] {
		if row[esi4w] <= ClassLimits[0] || row[rapidChange] != 0 || row[dormant] != 1 || !math.IsNaN(row[class]) {
			t.Fatalf("day %d: %v", i, row)
		}
	}
}

func TestCloudGivesNoIndexRatherThanAPoorOne(t *testing.T) {
	at := july(2004)
	for _, c := range []struct {
		clearDaysBack []int
		want          []int
	}{
		{[]int{0, 13, 14}, nil},
		{[]int{0, 1, 13}, []int{esi2w}},
		{[]int{0, 1, 14, 27}, []int{esi4w}},
		{[]int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, []int{esi2w, esi4w}},
		{[]int{0, 30, 31, 32, 33, 34, 55}, []int{esi8w}},
		{[]int{0, 30, 60, 61, 62, 63, 64, 65, 66, 83}, []int{esi12w}},
	} {
		fpet := levels(0.5, 0.6, 0.7, nan)
		for _, back := range c.clearDaysBack {
			fpet[at-back] = 0.1
		}
		var got []int
		for i, v := range seriesFrom(FromALEXI, fpet, Baseline{})[at][:rapidChange] {
			if !math.IsNaN(v) {
				got = append(got, i)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("clear %v days back: indices %v, want %v", c.clearDaysBack, got, c.want)
		}
	}
}

func TestWindowReachesAcrossNewYear(t *testing.T) {
	// On 7 January the 2-week means are 0.45, 0.55 and 0.65, and then 0.55 again.
	rows := series(levels(0.4, 0.5, 0.6, 0.7, 0.4), Baseline{2002, 2004})
	near(t, "esi_2w", rows[calendar.New(2005, time.January, 7)-start][esi2w], 0, 1e-6)
}

func TestBaselineDatesKeepTheCalendarDate(t *testing.T) {
	date := func(s string) calendar.Date { d, _ := calendar.Parse(s); return d }
	check := func(b Baseline, day, first string, want ...string) {
		t.Helper()
		var got []string
		for _, d := range b.Dates(date(day), date(first), math.MaxInt32) {
			got = append(got, d.String())
		}
		if !slices.Equal(got, want) {
			t.Errorf("%v on %s: %v, want %v", b, day, got, want)
		}
	}
	check(Baseline{2011, 2013}, "2016-02-29", "2000-01-01", "2011-02-28", "2012-02-29", "2013-02-28")
	check(Baseline{2011, 2013}, "2012-03-01", "2011-03-02", "2012-03-01", "2013-03-01")
	check(Baseline{}, "2013-12-31", "2011-12-31", "2011-12-31", "2012-12-31")
	if n := len(Baseline{}.Dates(date("2050-06-01"), date("2004-01-01"), 0)); n != 30 {
		t.Errorf("%d automatic years, want 30", n)
	}
}

func FuzzParseBaseline(f *testing.F) {
	for _, s := range []string{"2009-2012", " 2009 – 2012 ", "auto", "2012-2009", "0000-0002"} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		b, err := ParseBaseline(s)
		if again, againErr := ParseBaseline(b.String()); err == nil && (again != b || againErr != nil) {
			t.Errorf("%q gives %v, which reads back as %v, %v", s, b, again, againErr)
		}
	})
}

func TestUnusableBaselineIsRefused(t *testing.T) {
	for _, s := range []string{"2009", "2009-2010", "2012-2009", "09-12", "1900-2020"} {
		if b, err := ParseBaseline(s); err == nil {
			t.Errorf("%q read as %v", s, b)
		}
	}
}

func TestRCIAddsThePublishedStepInAWeek(t *testing.T) {
	state, day := []float32{float32(nan), float32(nan)}, start
	run := func(days, step int, change float64) (rci float64) {
		for range days {
			day += calendar.Date(step)
			rci = advanceRCI(day, change, state)
		}
		return rci
	}
	near(t, "a week at -1.75", run(7, 1, -1.75), -1, 1e-5)
	near(t, "a week at -4.75 in one step", run(1, 7, -4.75), -3, 1e-5)
	near(t, "held", run(3, 1, -0.5), -3, 1e-5)
	near(t, "reset", run(1, 1, 0.1), 0, 0)
	near(t, "wetting", run(7, 1, 1), 0.5, 1e-5)
	near(t, "after a long gap", run(1, 15, 0.5), 0, 0)
}

// Each simulated cell has a season, weather that persists for a month, retrieval noise and 50% cloud.
func TestClassesKeepTheirNominalRatesOutOfSample(t *testing.T) {
	for _, years := range []int{3, 5, 20} {
		random := rand.New(rand.NewPCG(2, uint64(years)))
		var scores [rapidChange][]float64
		var classes []float64
		for range 100 {
			weather := 0.0
			fpet := record(years+5, func(_ int, day calendar.Date) float64 {
				weather = 0.97*weather + 0.03*random.NormFloat64()
				if random.Float64() < 0.5 {
					return nan
				}
				return 0.6 + 0.15*math.Sin(float64(day)*2*math.Pi/365.25) + weather + 0.08*random.NormFloat64()
			})
			for _, row := range seriesFrom(FromALEXI, fpet, Baseline{2001, 2000 + years})[july(2001+years):] {
				for i, v := range row[:rapidChange] {
					if !math.IsNaN(v) {
						scores[i] = append(scores[i], v)
					}
				}
				if !math.IsNaN(row[class]) {
					classes = append(classes, row[class])
				}
			}
		}
		for i, values := range scores {
			mean, sd := stat.MeanStdDev(values, nil)
			t.Logf("%d years, %s: mean %.3f, deviation %.3f", years, Variables()[i].Name, mean, sd)
			near(t, "mean", mean, 0, 0.08)
			near(t, "deviation", sd, 1, 0.08)
		}
		for c, nominal := range []float64{0.30, 0.20, 0.10, 0.05, 0.02} {
			worse := slices.DeleteFunc(slices.Clone(classes), func(v float64) bool { return v < float64(c) })
			rate := float64(len(worse)) / float64(len(classes))
			t.Logf("%d years, D%d or worse: %.3f", years, c, rate)
			near(t, "rate", rate, nominal, 0.005+0.1*nominal)
		}
	}
}

// benchmarkRow compares a hundred cells with 20 years.
func benchmarkRow() func() {
	const cells = 100
	random, running := rand.New(rand.NewPCG(3, 3)), []uint32{0}
	for day := range 21*365 + cells {
		running = append(running, uint32(Tally(running[day]).Add(random.Float64())))
	}
	var windows []Window
	for year := range 21 {
		windows = append(windows, WindowAt(&[AllSeries][]uint32{running, running, running, running}, 365*year+200))
	}
	var comparer Comparer
	state, out := make([]float32, 2), make([]float64, len(Variables()))
	return func() {
		comparer.Compare(Comparison{Day: start}, &windows[20], windows[:20], 0, cells)
		for cell := range cells {
			comparer.Indices(cell, state, out)
		}
	}
}

func TestIndicesAllocatesNothing(t *testing.T) {
	if n := testing.AllocsPerRun(10, benchmarkRow()); n != 0 {
		t.Errorf("%g allocations", n)
	}
}

func BenchmarkIndicesWith20Years(b *testing.B) {
	row := benchmarkRow()
	for b.Loop() {
		row()
	}
}

func TestAWinterThatIsNormallyFrozenOrDarkHasNoClass(t *testing.T) {
	for name, winter := range map[string]Day{"frozen": {ET0MM: 1.5, Frozen: true}, "dark": {ET0MM: 1}} {
		var days []Day
		for date := start; date.Year() <= 2004; date++ {
			day := Day{ET0MM: 4}
			if date.YearDay() < 90 {
				day = winter
			}
			day.ETMM = day.ET0MM * []float64{0.5, 0.6, 0.7, 0.1}[date.Year()-2001]
			days = append(days, day)
		}
		rows := Series(start, days, Baseline{}, FromET)
		march, summer := rows[calendar.New(2004, time.March, 1)-start], rows[july(2004)]
		if march[dormant] != 1 || !math.IsNaN(march[class]) || !(march[esi4w] < -1.28) || summer[dormant] != 0 || !(summer[class] >= 2) {
			t.Errorf("%s: March has %v, and July %v", name, march, summer)
		}
	}
}
