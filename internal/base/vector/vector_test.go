package vector

import (
	"bytes"
	standard "hash/adler32"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

// inBoth runs a function with the fastest loops and with the portable ones, and gives its result if they agree.
func inBoth[T any](t *testing.T, run func() T) T {
	t.Helper()
	own := fastest
	defer func() { fastest = own }()
	quick := run()
	fastest = portable
	if plain := run(); !reflect.DeepEqual(quick, plain) {
		t.Fatalf("the fastest loops give\n%v\nand the portable ones\n%v", quick, plain)
	}
	return quick
}

func bitsOf(values ...float64) (all []uint64) {
	for _, v := range values {
		all = append(all, math.Float64bits(v))
	}
	return all
}

// codes lie within a range of some width, with marks among them in some arrays.
func codes(random *rand.Rand, n int) []int16 {
	values, base, span, marked := make([]int16, n), random.Uint32(), uint32(1)<<random.IntN(17), random.IntN(3)
	for i := range values {
		values[i] = int16(base + random.Uint32N(span))
		if random.IntN(3) < marked {
			values[i] = math.MinInt16 + int16(random.IntN(4))
		}
	}
	return values
}

func TestPackedFormByHand(t *testing.T) {
	// 100 is 32868 from the lowest int16. Less the two marks, the base is 0x8062 and the distances 2, 5, 1 and 0.
	values := append([]int16{100, 103, math.MinInt16 + 1, math.MinInt16}, slices.Repeat([]int16{100}, 12)...)
	want := append([]byte{0x62, 0x80, 2, 3, 2, 0, 5, 0, 1, 0, 0, 0}, bytes.Repeat([]byte{2, 0}, 12)...)
	if got := inBoth(t, func() []byte { return AppendPacked(nil, values) }); !bytes.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPackedValuesComeBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		values := codes(random, random.IntN(700))
		packed := append(inBoth(t, func() []byte { return AppendPacked(nil, values) }), "rest"...)
		got := inBoth(t, func() []int16 {
			got := make([]int16, len(values))
			if rest, ok := Unpack(got, packed); !ok || string(rest) != "rest" {
				t.Fatalf("%q is left", rest)
			}
			return got
		})
		if !slices.Equal(got, values) {
			t.Fatalf("%v came back as %v", values, got)
		}
	}
}

func FuzzUnpack(f *testing.F) {
	f.Add(AppendPacked(nil, codes(rand.New(rand.NewPCG(2, 2)), 300)), uint16(300))
	f.Fuzz(func(t *testing.T, packed []byte, count uint16) {
		inBoth(t, func() []int16 {
			values := make([]int16, count)
			Unpack(values, packed)
			return values
		})
	})
}

func TestJoinUndoesSplit(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for n := range 40 {
		words, parts := make([]uint32, n), make([]int16, 3*n)
		for i := range words {
			words[i] = random.Uint32()
		}
		Split(words, parts, parts[n:], parts[2*n:])
		got := inBoth(t, func() []uint32 {
			got := make([]uint32, n)
			Join(got, parts, parts[n:], parts[2*n:])
			return got
		})
		if !slices.Equal(got, words) {
			t.Fatalf("%x came back as %x", words, got)
		}
	}
}

func TestAdler32IsTheStandardLibrarys(t *testing.T) {
	noise := make([]byte, 70000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	for _, data := range [][]byte{noise, bytes.Repeat([]byte{0xff}, len(noise))} {
		for n := 0; n < len(data); n += 1 + n/7 {
			if got, want := inBoth(t, func() uint32 { return Adler32(data[:n]) }), standard.Checksum(data[:n]); got != want {
				t.Fatalf("%d bytes give %x, not %x", n, got, want)
			}
		}
	}
}

func TestColumnsAndHighestByHand(t *testing.T) {
	nan, none := math.NaN(), math.Inf(-1)
	got := inBoth(t, func() []uint64 {
		const sea = math.MinInt16
		dst := make([]float64, 16)
		ReadColumns(dst, []int16{2, 4, 6, 8, 0, sea, sea + 1, sea + 2, -8, 0, 10, 12, 14, 16, 0, 18, 20, 22, 24}, 4, 5, 0.5)
		return bitsOf(dst...)
	})
	if want := bitsOf(1, nan, 5, 9, 2, nan, 6, 10, 3, -16383, 7, 11, 4, -4, 8, 12); !slices.Equal(got, want) {
		t.Errorf("the columns are %x, not %x", got, want)
	}
	got = inBoth(t, func() []uint64 {
		dst := make([]float64, 6)
		Highest(dst, []float64{nan, nan, 3, 90, 1, 2, nan}, 2, 90)
		return bitsOf(dst...)
	})
	if want := bitsOf(none, 3, 3, 1, 2, 2); !slices.Equal(got, want) {
		t.Errorf("the highest are %x, not %x", got, want)
	}
}

func TestSumsByHand(t *testing.T) {
	// The point lies 2 above the plane, so it counts for 4 / (1 + 1).
	var s Sums
	s.Add(slices.Repeat([]Point{{Weight: 4, X: 2, Y: 3, Value: 11}}, 5), &Plane{Level: 1, PerX: 1, PerY: 2}, 0.5)
	if want := (Sums{N: 10, X: 20, Y: 30, V: 110, XX: 40, XY: 60, XV: 220, YY: 90, YV: 330}); s != want {
		t.Errorf("got %+v", s)
	}
}

func TestHalfHoursByHand(t *testing.T) {
	var values [2 * Bins]float64
	var at Places
	for i := range values {
		values[i] = float64(i)
		at.Set(i/2, i/2, 1, 4)
	}
	values[5] = math.NaN()
	var means, lines [Bins]float64
	if spoilt := PairMeans(&means, &values, 1, 94); spoilt != 1<<0|1<<2|1<<47 || means[1] != 2.5 || means[46] != 92.5 {
		t.Errorf("the means are %v, and %b spoilt", means, spoilt)
	}
	if spoilt := Lines(&lines, values[:], &at, 1, 47); spoilt != 1<<0|1<<4|1<<5|1<<47 || lines[1] != 1.25 || lines[46] != 46.25 {
		t.Errorf("the lines are %v, and %b spoilt", lines, spoilt)
	}
}

func TestSincosIsPackageMaths(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	odd := []float64{0, math.Copysign(0, -1), math.Pi / 4, -math.Pi / 2, math.Pi, 5e-324, 1 << 29, 1e300, math.Inf(1), math.NaN()}
	for round := range 2000 {
		angles := make([]float64, random.IntN(30))
		for i := range angles {
			angles[i] = random.NormFloat64() * math.Pow(10, float64(round%10-2))
			if random.IntN(100) == 0 {
				angles[i] = odd[random.IntN(len(odd))]
			}
		}
		inBoth(t, func() []uint64 {
			both := make([]float64, 2*len(angles))
			Sincos(both, both[len(angles):], angles)
			return bitsOf(both...)
		})
	}
}

func TestBothVersionsRoundAlike(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for range 500 {
		const rows = 2 * Bins
		n, stride, width := random.IntN(40), Columns+random.IntN(5), 1+random.IntN(6)
		stored, points, to, from := codes(random, rows*stride), make([]Point, n), make([]uint32, n), make([]uint32, n)
		for i := range n {
			points[i] = Point{random.Float64(), random.NormFloat64(), random.NormFloat64(), 30 * random.NormFloat64()}
			to[i], from[i] = random.Uint32(), random.Uint32()
		}
		var at Places
		for i := range Bins {
			at.Set(i, random.IntN(rows), random.Float64(), 1+random.Float64())
		}
		plane := Plane{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
		inBoth(t, func() []uint64 {
			values, peaks, means, moments := make([]float64, Columns*rows), make([]float64, n), make([]float64, n), make([]float64, 3*n)
			ReadColumns(values, stored, rows, stride, 0.01)
			Highest(peaks, values, width, 90)
			Means(means, to, from, 20, 182)
			AddMoments(moments, moments[n:], moments[2*n:], means)
			AddMoments(moments, moments[n:], moments[2*n:], values[:n])
			var pairs, lines [Bins]float64
			spoilt := []uint64{PairMeans(&pairs, (*[rows]float64)(values), -200, 200), Lines(&lines, values, &at, -200, 200)}
			var s Sums
			s.Add(points, &plane, 0.5)
			sums := []float64{s.N, s.X, s.Y, s.V, s.XX, s.XY, s.XV, s.YY, s.YV}
			return append(spoilt, bitsOf(slices.Concat(values, peaks, means, moments, pairs[:], lines[:], sums)...)...)
		})
	}
}
