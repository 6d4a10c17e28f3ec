package grib2

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"etd/internal/testenv"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// agreesWithEcCodes compares every value, and returns the message.
func agreesWithEcCodes(t *testing.T, path string) *Message {
	t.Helper()
	m := must(Parse(must(os.ReadFile(path))))
	rules := filepath.Join(t.TempDir(), "rules")
	must(0, os.WriteFile(rules, []byte(`print "[values%.9g]";`), 0o600))
	got, want := must(m.FirstRows(m.Grid.Rows)), strings.Fields(testenv.Run(t, "grib_filter", rules, path))
	if len(got) != len(want) {
		t.Fatalf("%d values, and ecCodes has %d", len(got), len(want))
	}
	for i, text := range want {
		if v := must(strconv.ParseFloat(text, 64)); math.Abs(float64(got[i])-v) > 1e-7*math.Abs(v) {
			t.Fatalf("value %d is %v, and ecCodes has %v", i, got[i], v)
		}
	}
	return m
}

// packed has ecCodes pack stretches of calm, drift and noise, which call for each of CCSDS's codes.
func packed(t testing.TB, packing string, bits, rows int) string {
	const cols = 100
	random, values := rand.New(rand.NewPCG(1, 2)), make([]string, rows*cols)
	for i := range values {
		unit := math.Ldexp(64, -bits)
		v := [...]float64{0, unit * float64(random.IntN(9)/8), 30 + unit*float64(random.IntN(12)), 63 * random.Float64(), 63, 63}[i/700%6]
		if i > 9000 && i < 15000 {
			v = 10
		}
		values[i] = fmt.Sprint(v - 20)
	}
	dir := t.TempDir()
	rules := fmt.Sprintf(`set Ni=%d; set Nj=%d; set numberOfDataPoints=%d; set packingType="%s"; set bitsPerValue=%d; set values={%s}; write;`,
		cols, rows, rows*cols, packing, bits, strings.Join(values, ","))
	must(0, os.WriteFile(filepath.Join(dir, "rules"), []byte(rules), 0o600))
	sample := filepath.Join(strings.TrimSpace(testenv.Run(t, "codes_info", "-s")), "regular_ll_sfc_grib2.tmpl")
	testenv.Run(t, "grib_filter", "-o", filepath.Join(dir, "packed"), filepath.Join(dir, "rules"), sample)
	return filepath.Join(dir, "packed")
}

func TestValuesAreThoseOfEcCodes(t *testing.T) {
	for _, bits := range []int{8, 12, 16, 24} {
		agreesWithEcCodes(t, packed(t, "grid_ccsds", bits, 171))
	}
	agreesWithEcCodes(t, packed(t, "grid_simple", 11, 30))
}

func TestRealMessages(t *testing.T) {
	agreesWithEcCodes(t, testenv.Shared(t, "samples/rain/ifs-20250115-18z-24h-2t.grib2"))
	m := agreesWithEcCodes(t, testenv.Shared(t, "samples/rain/data.grib2"))
	got := fmt.Sprint(m.Bytes, m.Parameter, m.Grid, m.Run.Format(time.DateTime), m.From, m.To)
	if want := "809632 {0 1 193 1} {90 180 0.25 721 1440}2026-07-16 12:00:000s 24h0m0s"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	_, err := Parse(must(os.ReadFile(testenv.Shared(t, "samples/weather/gfs.t00z.pgrb2.2p50.f000"))))
	if err == nil || !strings.Contains(err.Error(), "packing template 5.3") {
		t.Errorf("GFS's packing gave %v", err)
	}
}

func TestAMessageCutAnywhereGivesTheRightRowsOrNone(t *testing.T) {
	whole := must(os.ReadFile(packed(t, "grid_ccsds", 12, 45)))
	want := must(must(Parse(whole)).FirstRows(25))
	enough := 0
	for length := 16; length < len(whole); length += 7 {
		m, err := Parse(whole[:length])
		var got []float32
		if err == nil {
			got, err = m.FirstRows(25)
		}
		if err == nil {
			enough++
		}
		if !errors.Is(err, ErrShort) && fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("%d bytes gave other values, or %v", length, err)
		}
	}
	if enough == 0 {
		t.Error("the first rows needed the whole message")
	}
}

func FuzzParse(f *testing.F) {
	f.Add(must(os.ReadFile(packed(f, "grid_ccsds", 12, 25))))
	f.Add(must(os.ReadFile(packed(f, "grid_simple", 8, 8))))
	f.Fuzz(func(_ *testing.T, b []byte) {
		if m, err := Parse(b); err == nil {
			_, _ = m.FirstRows(min(m.Grid.Rows, 30))
		}
	})
}
