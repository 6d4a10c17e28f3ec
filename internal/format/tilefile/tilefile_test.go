package tilefile

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

var (
	extremes = []int16{math.MinInt16, math.MaxInt16, math.MinInt16, 0, -1, 1, math.MinInt16 + 1}
	words    = []uint32{0, 1, math.MaxUint32, 1 << 24, 0x01020304}
)

func sample(t testing.TB) (path string) {
	path = filepath.Join(t.TempDir(), "sample")
	w, err := Create(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, err := range []error{w.PutUint32(7, 1, words), w.PutInt16(2, 0, extremes), w.PackInt16(3, 0, extremes), w.PutBytes(4, 0, []byte("bytes")), w.Commit("header", false)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	return path
}

// readSample reports whether the file gives back just what was put in.
func readSample(path string) (same bool, err error) {
	var header string
	r, err := Open(path, &header)
	if err != nil {
		return false, err
	}
	defer r.Close()
	short, long := make([]int16, len(extremes)), make([]uint32, len(words))
	if _, err := r.Int16(2, 0, short); err != nil {
		return false, err
	}
	if _, err := r.Uint32(7, 1, long); err != nil {
		return false, err
	}
	packed := make([]int16, len(extremes))
	if _, err := r.Int16(3, 0, packed); err != nil {
		return false, err
	}
	plain, err := r.Bytes(4, 0)
	if err != nil || string(plain) != "bytes" || !slices.Equal(packed, extremes) {
		return false, err
	}
	return header == "header" && slices.Equal(short, extremes) && slices.Equal(long, words) && !r.Has(2, 1) && !r.Has(7, -1), nil
}

func TestDifferencesThatWrapComeBack(t *testing.T) {
	if same, err := readSample(sample(t)); !same {
		t.Fatalf("the values changed: %v", err)
	}
}

func TestLargeFileIsReadByParts(t *testing.T) {
	path, random := filepath.Join(t.TempDir(), "large"), rand.New(rand.NewPCG(1, 1))
	w, _ := Create(path)
	tiles := make([][]int16, 9)
	for _, tile := range random.Perm(len(tiles)) {
		for range 10000 {
			tiles[tile] = append(tiles[tile], int16(random.Uint32()))
		}
		if err := w.PutInt16(tile, 0, tiles[tile]); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Commit(nil, true); err != nil {
		t.Fatal(err)
	}
	r, err := Open(path, new(any))
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	for tile, want := range tiles {
		got := make([]int16, len(want))
		if _, err := r.Int16(tile, 0, got); err != nil || !slices.Equal(got, want) {
			t.Errorf("tile %d changed: %v", tile, err)
		}
	}
	if _, err := r.Int16(0, 0, make([]int16, 9999)); !IsDamaged(err) {
		t.Errorf("an array of the wrong length gave %v", err)
	}
}

func TestNoDamagePassesForData(t *testing.T) {
	path := sample(t)
	whole, _ := os.ReadFile(path)
	for i := range whole {
		flipped := slices.Clone(whole)
		flipped[i] ^= 1 << (i % 8)
		for _, content := range [][]byte{flipped, whole[:i]} {
			if err := os.WriteFile(path, content, 0o644); err != nil {
				t.Fatal(err)
			}
			if same, err := readSample(path); !same && !IsDamaged(err) {
				t.Fatalf("damage at byte %d gave other values, or the error %v", i, err)
			}
		}
	}
}

func FuzzOpen(f *testing.F) {
	whole, _ := os.ReadFile(sample(f))
	f.Add(whole)
	f.Fuzz(func(t *testing.T, content []byte) {
		path := filepath.Join(t.TempDir(), "fuzzed")
		if err := os.WriteFile(path, content, 0o644); err != nil {
			t.Fatal(err)
		}
		if _, err := readSample(path); err != nil && !IsDamaged(err) {
			t.Fatalf("not reported as damage: %v", err)
		}
	})
}
