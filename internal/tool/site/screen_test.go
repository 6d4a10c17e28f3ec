package site

import (
	"math"
	"slices"
	"strings"
	"testing"

	"etd/internal/science/physics"
	"etd/internal/tool/table"
)

// during gives a column another course from one day and hour to another, counted in hours from the start.
func (c columns) during(name string, fromHour, toHour float64, f func(moment) float64) columns {
	sound := c[name]
	return c.with(name, func(m moment) float64 {
		if hour := 24*float64(m.day) + m.hour; hour >= fromHour && hour < toHour {
			return f(m)
		}
		return sound(m)
	})
}

func wantWarning(t *testing.T, r *Record, words string) {
	t.Helper()
	if all := strings.Join(r.table.Warnings, "\n"); !strings.Contains(all, words) {
		t.Errorf("no warning says %q: %s", words, all)
	}
}

func TestAFaultySensorLosesItsFaultyValuesOnly(t *testing.T) {
	for _, c := range []struct {
		q        *table.Quantity
		from, to float64
		reading  func(moment) float64
		words    string
	}{
		{table.AirTemperature, 24, 72, fixed(-39.6), "TA reads -39.6 from 2024-06-02 to 2024-06-04"},
		{table.AirTemperature, 30, 45, fixed(19), "TA reads 19 on 2024-06-02"},
		{table.AirTemperature, 24, 72, func(m moment) float64 { return -39.6 + math.Mod(m.hour, 1)/5 }, "TA reads -39.55"},
		{table.AirTemperature, 36, 37, fixed(0), "TA reads 0"},
		{table.SurfaceTemperature, 24, 48, fixed(21), "LST reads 21"},
		{table.LongwaveIn, 24, 48, fixed(300), "LW_IN reads 300"},
		{table.LongwaveIn, 30, 31, fixed(99.9), "LW_IN reads 99.9"},
		{table.Humidity, 24, 72, fixed(100), "RH reads 100"},
		{table.Humidity, 30, 31, fixed(0), "RH reads 0"},
		{table.Wind, 24, 72, fixed(0), "WS reads 0"},
		{table.Rain, 24, 72, fixed(0.2), "P reads 0.2"},
		{table.Rain, 30, 30.5, fixed(99.9), "P reads 99.9"},
		{table.ShortwaveIn, 32, 40, fixed(412), "SW_IN reads 412"},
		{table.ShortwaveIn, 24, 72, fixed(12), "SW_IN reads 12"},
	} {
		r := station().during(c.q.Name, c.from, c.to, c.reading).mustLoad(t, 5)
		wantWarning(t, r, c.words)
		for i, v := range r.column(c.q) {
			if hour := float64(i) / 2; isKnown(v) == (hour >= c.from && hour < c.to) {
				t.Errorf("%s: %g at hour %g", c.words, v, hour)
				break
			}
		}
	}
}

func TestSteadyWeatherAndDailyValuesAreNotFaults(t *testing.T) {
	for name, c := range map[string]columns{
		"drizzle":       station().with("P", fixed(0.004)),
		"daily rain":    station().with("P", func(m moment) float64 { return []float64{0.5, 0.9, 0, 0.3, 0.6}[m.day] }),
		"daily wind":    station().with("WS", func(m moment) float64 { return 2 + float64(m.day)/3 }),
		"whole numbers": station().with("NETRAD", func(m moment) float64 { return math.Round(m.sun) - 99 + math.Floor(m.hour/2) }),
		"calm night":    station().during("WS", 18, 32, fixed(0)),
		"fog":           station().during("RH", 24, 72, fixed(100)).during("SW_IN", 24, 72, func(m moment) float64 { return m.sun / 5 }),
	} {
		r := c.mustLoad(t, 5)
		r.column(table.NetRadiation)
		if warnings := r.table.Warnings; len(warnings) > 0 {
			t.Errorf("%s: %q", name, warnings)
		}
	}
}

func TestLightAtNightChangesNoET(t *testing.T) {
	want := runAll(t, station().mustLoad(t, 3), defaultICARE()).column("et")
	for words, reading := range map[string]func(moment) float64{
		"SW_IN reads 999 on 2024-06-02": fixed(999),
		"more than the sun allows":      func(m moment) float64 { return 700 + 10*m.hour },
	} {
		r := station().during("SW_IN", 24, 27, reading).mustLoad(t, 3)
		wantWarning(t, r, words)
		if got := runAll(t, r, defaultICARE()).column("et"); !slices.Equal(got, want) {
			t.Errorf("%s: et is %v, want %v", words, got, want)
		}
	}
}

func TestADeadPyranometerGivesNoETRatherThanNone(t *testing.T) {
	r := station().during("SW_IN", 24, 48, func(m moment) float64 { return math.Mod(m.hour, 1) }).mustLoad(t, 3)
	wantWarning(t, r, "no light under a high sun on 2024-06-02")
	if et := runAll(t, r, defaultICARE()).column("et"); !isKnown(et[0]) || isKnown(et[1]) || !isKnown(et[2]) {
		t.Errorf("et is %v", et)
	}
}

func TestASensorThatNeverWorkedIsNamedAsSuch(t *testing.T) {
	for words, c := range map[string]columns{
		"SW_IN shows no light":  station().with("SW_IN", fixed(0)),
		"SW_IN reads 500":       station().with("SW_IN", fixed(500)),
		"LW_OUT reads 400":      station().with("LST", nil).with("P", nil).with("LW_OUT", fixed(400)),
		"SW_OUT is never betwe": station().with("ALBEDO", nil).with("SW_OUT", fixed(0)),
	} {
		if _, err := c.load(3); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("want an error with %q, got %v", words, err)
		}
	}
}

func TestAClockThatShiftsForAWhileCostsThoseDays(t *testing.T) {
	for _, c := range []struct {
		first, last int
		hours       float64
		words       string
	}{
		{8, 11, 3, "hours later from 2024-06-09 to 2024-06-12"},
		{0, 7, 3, "hours later from 2024-06-01 to 2024-06-08"},
		{5, 5, -4, "hours earlier from 2024-06-06 to 2024-06-06"},
		{3, 9, 1, "from 2024-06-04 to 2024-06-10; those days give no thermal value, and no ET if the shift is 1.5 hours or more; if that is daylight saving"},
	} {
		shifted := station()
		for _, name := range []string{"SW_IN", "LST", "TA"} {
			sound := shifted[name]
			shifted.during(name, 24*float64(c.first), 24*float64(c.last+1), func(m moment) float64 {
				sun := physics.NewSun(153+m.day, 40)
				m.sun = max(0, 1000*sun.CosZenith(m.hour-c.hours))
				return sound(m)
			})
		}
		r := shifted.mustLoad(t, 12)
		wantWarning(t, r, c.words)
		d := runAll(t, r, defaultICARE())
		for day := range 12 {
			if sound := day < c.first || day > c.last; isKnown(d.column("fpet")[day]) != sound || !sound && isKnown(d.column("lst_max")[day]) {
				t.Errorf("%s: on day %d, fpet is %g", c.words, day, d.column("fpet")[day])
			}
		}
	}
}

func TestADarkRecordRunsWithAnAssumedAlbedo(t *testing.T) {
	r := station().with("ALBEDO", nil).with("SW_IN", fixed(0)).with("SW_OUT", fixed(0)).mustLoad(t, 3, func(s *Setup) { s.LatDeg = -75 })
	wantWarning(t, r, "too dark")
	near(t, "et", at(runAll(t, r, defaultICARE()).column("et"), 1), 0, 1)
}

func TestADayWithAGapInPHasUnknownRain(t *testing.T) {
	rain := runAll(t, station().during("P", 5, 6, fixed(2)).during("P", 30, 30.5, fixed(nan)).mustLoad(t, 3), defaultICARE()).column("rain")
	for day, want := range []float64{4, nan, 0} {
		near(t, "rain", at(rain, day), want, 0.01)
	}
}
