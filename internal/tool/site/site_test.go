package site

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/science/cell"
	"etd/internal/science/icare"
	"etd/internal/science/physics"
	"etd/internal/tool/table"
)

var nan = math.NaN()

// moment is a half hour at the made-up site, which lies at 40 N, 22.5 E and keeps UTC+2: half an hour ahead of its sun.
type moment struct {
	day       int
	hour, sun float64 // solar time, and clear-sky W/m2
}

type columns map[string]func(moment) float64

func fixed(v float64) func(moment) float64 { return func(moment) float64 { return v } }

// flicker keeps a steady value from looking like a stuck sensor. It is 0 at 11:45.
func flicker(v float64) func(moment) float64 {
	return func(m moment) float64 { return v + v*(m.hour-11.75)/500 }
}

func station() columns {
	return columns{
		"SW_IN": func(m moment) float64 { return m.sun }, "LW_IN": flicker(330), "ALBEDO": fixed(0.2), "LAI": fixed(1.5),
		"LST": func(m moment) float64 { return 15 + m.sun/50 }, "TA": func(m moment) float64 { return 16 + m.sun/100 },
		"RH": flicker(50), "WS": flicker(3), "P": fixed(0),
	}
}

// with replaces a column, or removes it if f is nil.
func (c columns) with(name string, f func(moment) float64) columns {
	if c[name] = f; f == nil {
		delete(c, name)
	}
	return c
}

func (c columns) load(days int, change ...func(*Setup)) (*Record, error) {
	setup := Setup{
		LatDeg: 40, LonDeg: 22.5, UTCOffsetHours: 2, ElevationM: 100, LandCover: 10, CanopyHeightM: 0.5, MeasurementHeightM: 3,
		Emissivity: 0.98, LAI: nan, NDVI: nan, Albedo: nan,
	}
	for _, f := range change {
		f(&setup)
	}
	var names []string
	for name := range c {
		names = append(names, name)
	}
	var text strings.Builder
	text.WriteString("TIMESTAMP_START," + strings.Join(names, ","))
	for i := range 48 * days {
		start := time.Date(2024, 6, 1, 0, 30*(i+1), 0, 0, time.UTC)
		m := moment{day: i / 48, hour: float64(i%48)/2 + 0.25}
		sun := physics.NewSun(153+m.day, 40)
		m.sun = max(0, 1000*sun.CosZenith(m.hour))
		text.WriteString(start.Format("\n200601021504"))
		for _, name := range names {
			fmt.Fprintf(&text, ",%.4f", c[name](m))
		}
	}
	t, err := table.Parse("t.csv", []byte(text.String()), table.Options{UTCOffset: time.Duration(setup.UTCOffsetHours) * time.Hour})
	if err != nil {
		return nil, err
	}
	return Load(t, setup)
}

func (c columns) mustLoad(t *testing.T, days int, change ...func(*Setup)) *Record {
	t.Helper()
	r, err := c.load(days, change...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func defaultICARE() ICARE { return ICARE{Parameters: icare.DefaultParameters(), InitialMoisture: nan} }

func runAll(t *testing.T, r *Record, reference ICARE) *Daily {
	t.Helper()
	engine, err := cell.New(cell.Settings{Run: []string{"all"}})
	if err != nil {
		t.Fatal(err)
	}
	d, err := r.Run(t.Context(), engine)
	if err == nil {
		err = r.AddICARE(t.Context(), d, reference)
	}
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) && (isKnown(got) || isKnown(want)) {
		t.Errorf("%s = %.5g, want %.5g", what, got, want)
	}
}

func TestDaysAreCutAtSolarMidnightAndReachAStepBeyond(t *testing.T) {
	r := station().with("WS", func(m moment) float64 { return float64(m.day) + m.hour/100 }).mustLoad(t, 3)
	if r.First != calendar.New(2024, 6, 1) || r.Days != 3 {
		t.Fatalf("%d days from %s", r.Days, r.First)
	}
	wind := r.input(1).Weather.WindMS
	near(t, "first hour", wind.StartHour, -0.25, 1e-9)
	near(t, "last hour", wind.Hour(len(wind.Values)-1), 24.25, 1e-9)
	near(t, "the sample before midnight", wind.Values[0], 0.2375, 1e-9)
	near(t, "the sample after midnight", wind.Values[49], 2.0025, 1e-9)
	near(t, "before the table", r.input(0).Weather.WindMS.Values[0], nan, 0)
}

func TestTowerColumnsGiveTheModelsInputs(t *testing.T) {
	// 0.98 sigma 300^4 + 0.02 * 330 = 456.71 W/m2, and air at 20 C holds 23.38 hPa.
	r := station().with("LST", nil).with("LW_OUT", flicker(456.71)).with("ALBEDO", nil).with("SW_OUT", func(m moment) float64 { return 0.17 * m.sun }).
		with("TA", flicker(20)).with("RH", nil).with("VPD_F", fixed(10)).with("PA", fixed(98)).with("SWC", fixed(23)).mustLoad(t, 1)
	in := r.input(0)
	near(t, "LST", in.LSTC.Values[24], 26.85, 0.01)
	near(t, "albedo", in.Albedo, 0.17, 1e-4)
	near(t, "vapour", in.Weather.VapourHPa.Values[24], 13.38, 0.01)
	near(t, "pressure", in.Weather.PressureHPa.Values[24], 980, 1e-9)
	near(t, "soil water", in.SoilWater, 0.23, 1e-9)
}

func TestWhatIsMissingOrImplausibleIsNamed(t *testing.T) {
	for words, c := range map[string]columns{
		"SW_IN (incoming":          station().with("SW_IN", nil),
		"--estimate-longwave":      station().with("LW_IN", fixed(-9999)),
		"--albedo":                 station().with("ALBEDO", nil),
		"--lai":                    station().with("LAI", nil),
		"add P so that ICARE":      station().with("LST", nil).with("P", nil),
		"--unit VPD=kPa":           station().with("RH", nil).with("VPD", fixed(1.2)),
		"exceeds the saturation":   station().with("RH", nil).with("VPD", fixed(90)),
		"--unit LST=K":             station().with("LST", fixed(300)),
		"--unit TA=degF":           station().with("TA", func(m moment) float64 { return 50 + m.sun/500 }),
		"check that column's unit": station().with("ALBEDO", fixed(0.002)),
		"above the atmosphere":     station().with("SW_IN", func(m moment) float64 { return 1.55 * m.sun }),
	} {
		if _, err := c.load(3); err == nil || !strings.Contains(err.Error(), words) || !strings.HasPrefix(err.Error(), "t.csv:") {
			t.Errorf("want an error with %q, got %v", words, err)
		}
	}
}

func TestAWrongClockIsCaughtButAfternoonCloudIsNot(t *testing.T) {
	offset := func(hours float64) func(*Setup) { return func(s *Setup) { s.UTCOffsetHours = hours } }
	for _, wrong := range []float64{-10, -2, 0, 5} {
		if _, err := station().load(4, offset(wrong)); err == nil || !strings.Contains(err.Error(), "--utc-offset=2 would fit") {
			t.Errorf("offset %g: %v", wrong, err)
		}
	}
	if warnings := station().mustLoad(t, 4, offset(1)).table.Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "--utc-offset=2") {
		t.Errorf("an hour's error gave the warnings %q", warnings)
	}
	stormy := station().with("SW_IN", func(m moment) float64 {
		if m.hour > 12 {
			return m.sun / 5
		}
		return m.sun
	})
	if warnings := stormy.mustLoad(t, 4).table.Warnings; len(warnings) > 0 {
		t.Errorf("afternoon cloud gave the warnings %q", warnings)
	}
}

func TestLSTUnderCloudServesRadiationButNotFPET(t *testing.T) {
	overcast := station().with("SW_IN", func(m moment) float64 { return m.sun * []float64{1, 0.5, 1}[m.day] })
	r := overcast.mustLoad(t, 3)
	if in := r.input(1); isKnown(in.LSTC.Values[24]) || !isKnown(in.AllSkyLSTC.Values[24]) || !isKnown(in.LSTC.Values[4]) {
		t.Errorf("noon LST %g, all-sky %g, night %g", in.LSTC.Values[24], in.AllSkyLSTC.Values[24], in.LSTC.Values[4])
	}
	d := runAll(t, r, defaultICARE())
	if fpet := d.column("fpet"); !isKnown(at(fpet, 0)) || isKnown(fpet[1]) || !isKnown(d.column("et")[1]) {
		t.Errorf("fpet %v, et %v", fpet, d.column("et"))
	}
	if in := overcast.mustLoad(t, 3, func(s *Setup) { s.CloudScreen = "off" }).input(1); !isKnown(in.LSTC.Values[24]) {
		t.Error("--cloud-screen=off still screens")
	}
}

func TestASatellitesLSTIsNotScreenedTwice(t *testing.T) {
	hazeThenCloud := station().with("SW_IN", func(m moment) float64 { return m.sun * []float64{1, 0.65, 0.3, 0.3}[m.day] }).
		with("LST", func(m moment) float64 { return []float64{20, 20, nan, nan}[m.day] + m.sun/50 })
	if in := hazeThenCloud.mustLoad(t, 4).input(1); !isKnown(in.LSTC.Values[24]) {
		t.Error("the hazy day's LST was dropped")
	}
}

func TestVegetationIsHeldForwardForAWhileAndNeverBack(t *testing.T) {
	r := station().with("LAI", func(m moment) float64 { return at([]float64{nan, nan, 2}, m.day) }).mustLoad(t, 186)
	for day, want := range map[int]float64{1: nan, 2: 2, 23: 2, 24: 2, 184: 2, 185: nan} {
		in := r.input(day)
		near(t, fmt.Sprint("LAI on day ", day), in.LAI, want, 0)
		if in.VegetationCarried != (day == 24 || day == 184) {
			t.Errorf("on day %d, carried is %t", day, in.VegetationCarried)
		}
	}
}

func TestHourlyLSTInAHalfHourlyTableIsNotHalfCloud(t *testing.T) {
	r := station().mustLoad(t, 2)
	lst := slices.Clone(r.lstC)
	for i := range lst {
		if i%2 == 0 || i == 21 {
			lst[i] = nan
		}
	}
	if absent := r.absentLST(lst); !absent[20] || absent[21] || absent[23] {
		t.Errorf("between the slots, under cloud and clear: absent is %t, %t and %t", absent[20], absent[21], absent[23])
	}
}

func TestICAREDoesNotSeeLST(t *testing.T) {
	want := runAll(t, station().mustLoad(t, 5), defaultICARE()).column("et_icare")
	for name, c := range map[string]columns{"empty": station().with("LST", fixed(nan)), "absent": station().with("LST", nil)} {
		d := runAll(t, c.mustLoad(t, 5), defaultICARE())
		if got := d.column("et_icare"); len(got) != 5 || !slices.Equal(got, want) || d.column("et_tseb") != nil {
			t.Errorf("LST %s: et_icare %v, want %v; et_tseb %v", name, got, want, d.column("et_tseb"))
		}
	}
	bare := station().with("LST", nil).with("LW_IN", nil).mustLoad(t, 5, func(s *Setup) { s.EstimateLongwave = true })
	near(t, "et_icare with estimated longwave", at(runAll(t, bare, defaultICARE()).column("et_icare"), 2), want[2], 0.1*want[2])
}

func TestIrrigationByFlagOrColumnReachesTheRoots(t *testing.T) {
	dry := defaultICARE()
	dry.InitialMoisture = 0.15
	watered := dry
	watered.IrrigationMM = map[calendar.Date]float64{calendar.New(2024, 6, 2): 96}
	column := station().with("IRRIGATION", func(m moment) float64 { return []float64{0, 2, 0, 0}[m.day] })
	without := runAll(t, station().mustLoad(t, 4), dry)
	for _, d := range []*Daily{runAll(t, station().mustLoad(t, 4), watered), runAll(t, column.mustLoad(t, 4), dry)} {
		gain := func(name string, day int) float64 { return d.column(name)[day] - without.column(name)[day] }
		usedMM := gain("et_icare", 1) + gain("et_icare", 2) + gain("et_icare", 3)/2
		near(t, "water stored and used, mm", 2000*gain("swc_root_icare", 3)+usedMM, 96, 0.5)
		if !(gain("stress_icare", 3) < -0.1 && gain("lst_max_icare", 3) < -1) {
			t.Errorf("stress changed by %.2f and the surface by %.1f K", gain("stress_icare", 3), gain("lst_max_icare", 3))
		}
	}
}

func TestICAREHoldsBackDaysAfterTheRainGaugeFailed(t *testing.T) {
	r := station().with("P", func(m moment) float64 { return []float64{0, nan, nan, 0, 0, 0}[m.day] }).mustLoad(t, 6)
	for day, v := range runAll(t, r, defaultICARE()).column("et_icare") {
		if isKnown(v) != (day == 0 || day == 5) {
			t.Errorf("day %d: %g", day, v)
		}
	}
}

func TestMeasuredETIsClosedAtItsBowenRatio(t *testing.T) {
	r := station().with("LE", fixed(60)).with("H", fixed(20)).with("NETRAD", fixed(110)).with("G", fixed(10)).
		with("LE_QC", func(m moment) float64 { return float64(m.day / 7) }).mustLoad(t, 8)
	m, err := r.Measured()
	if err != nil {
		t.Fatal(err)
	}
	near(t, "raw", m.Raw[0], 2.116, 0.001)
	near(t, "closed", m.Closed[0], 2.116*100/80, 0.001)
	near(t, "a gap-filled day", m.Raw[7], nan, 0)
}

func TestScoresMatchAHandCalculation(t *testing.T) {
	var out strings.Builder
	// Errors 1, -1, 2; covariance 5, variances 4 and 25/3.
	if err := WriteScores(&out, []Score{score("et", "raw", []float64{2, 2, 7, 9, nan}, []float64{1, 3, 5, nan, 4})}); err != nil {
		t.Fatal(err)
	}
	if want := "model,truth,days,r2,mae,bias,rmse,mapd\net,raw,3,0.75,1.333,0.667,1.414,44.4\n"; out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}
