package dap

import (
	"errors"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"etd/internal/testenv"
)

const (
	smallDDS = "Dataset {\n Grid {\n ARRAY:\n Int16 MLST-AS[lat = 2];\n MAPS:\n Float32 lat[lat = 2];\n } MLST-AS;\n" +
		" Byte flag[3];\n String crs;\n Float64 a%20b;\n} a/b c.nc;\n"
	smallDODS = smallDDS + "\nData:\n" +
		"\x00\x00\x00\x02\x00\x00\x00\x02\xff\xff\xe0\xc0\x00\x00\x01\x00" +
		"\x00\x00\x00\x02\x00\x00\x00\x02\x3f\x80\x00\x00\xc0\x20\x00\x00" +
		"\x00\x00\x00\x03\x00\x00\x00\x03\x85\xff\x00\x00" +
		"\x00\x00\x00\x01x\x00\x00\x00" + "\x3f\xe0\x00\x00\x00\x00\x00\x00"
	smallDAS = `Attributes { LST { Int16 range -8000, 7000; Float32 scale 0.01; String say "a \"b\"; }"; in { Byte fill -1; } } }`
)

func sample(t *testing.T, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(testenv.Shared(t, "samples", "rain", name))
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestNarrowTypesAndPadding(t *testing.T) {
	d, err := ParseDODS([]byte(smallDODS))
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string][]float64{"MLST-AS": {-8000, 256}, "lat": {1, -2.5}, "flag": {133, 255, 0}, "crs": {}, "a b": {0.5}} {
		if got := d.Find(name).Values(); !slices.Equal(got, want) {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
}

func TestAttributes(t *testing.T) {
	got, err := ParseDAS([]byte(smallDAS))
	want := Attributes{
		"LST":    {{"range", Int16, "", []float64{-8000, 7000}}, {"scale", Float32, "", []float64{float64(float32(0.01))}}, {"say", String, `a "b"; }`, nil}},
		"LST.in": {{"fill", Byte, "", []float64{-1}}},
	}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func TestNoPartOfAnAnswerPasses(t *testing.T) {
	for n := range len(smallDODS) {
		if _, err := ParseDODS([]byte(smallDODS[:n])); err == nil {
			t.Errorf("%d bytes of data passed", n)
		}
	}
	for n := range len(smallDAS) {
		if _, err := ParseDAS([]byte(smallDAS[:n])); err == nil {
			t.Errorf("%d bytes of attributes passed", n)
		}
	}
	if _, err := ParseDODS([]byte(smallDODS[:len(smallDODS)-8] + "Error {\n")); !errors.Is(err, ErrIncomplete) {
		t.Errorf("a complaint in place of values gave %v", err)
	}
}

func TestOtherAnswersAreNamed(t *testing.T) {
	if _, err := ParseDODS([]byte("<html>Maintenance</html>")); !errors.Is(err, ErrNotDAP) {
		t.Errorf("a web page gave %v", err)
	}
	_, err := ParseDAS([]byte("Error {\n code = 403;\n message = \"Request too big\";\n};"))
	if e, ok := errors.AsType[*ServerError](err); !ok || *e != (ServerError{403, "Request too big"}) {
		t.Errorf("an error object gave %v", err)
	}
}

func TestConstraint(t *testing.T) {
	if got := Constraint(Selection{"LST", []Span{{0, 1}, {10, 5}}}, Selection{Name: "time"}); got != "LST%5B0:1:0%5D%5B10:1:14%5D,time" {
		t.Error(got)
	}
}

// The server's own text form of the same request is the reference.
func TestRealTHREDDSAnswers(t *testing.T) {
	d, err := ParseDODS(sample(t, "44097w9999.nc.dods"))
	if err != nil {
		t.Fatal(err)
	}
	_, text, _ := strings.Cut(string(sample(t, "44097w9999.nc.txt")), "-----\n")
	var want, got []float32
	for line := range strings.Lines(text) {
		for word := range strings.SplitSeq(line, ",") {
			if x, err := strconv.ParseFloat(strings.TrimSpace(word), 32); err == nil {
				want = append(want, float32(x))
			}
		}
	}
	for _, v := range d {
		for _, x := range v.Values() {
			got = append(got, float32(x))
		}
	}
	if len(want) < 5*7*64 || !slices.Equal(got, want) {
		t.Errorf("%d values differ from the text's %d", len(got), len(want))
	}
	a, err := ParseDAS(sample(t, "44097w9999.nc.das"))
	if units := a.Find("frequency", "units").Text; err != nil || units != "Hz" {
		t.Errorf("units %q, %v", units, err)
	}
	d, err = ParseDDS(sample(t, "44008.ncml.dds"))
	if err != nil || !slices.Equal(d.Find("gust").Shape, []int{461468, 1, 1}) {
		t.Error(d, err)
	}
}

func FuzzParseDODS(f *testing.F) {
	f.Add([]byte(smallDODS))
	f.Fuzz(func(t *testing.T, answer []byte) {
		d, _ := ParseDODS(answer)
		for _, v := range d {
			if len(v.Values()) > len(answer) {
				t.Error("more values than bytes")
			}
		}
	})
}

func FuzzParseDAS(f *testing.F) {
	f.Add([]byte(smallDAS))
	f.Add([]byte(`Error { code = 1; message = "x"; };`))
	f.Fuzz(func(_ *testing.T, answer []byte) { _, _ = ParseDAS(answer) })
}
