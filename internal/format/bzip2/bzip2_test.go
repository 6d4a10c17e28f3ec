package bzip2

import (
	"bytes"
	standard "compress/bzip2"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"testing"
	"testing/iotest"

	"etd/internal/testenv"
)

// packed is what the bzip2 program makes of a text, in blocks of 100 kB.
func packed(t testing.TB, text []byte) []byte {
	tool := testenv.Tool(t, "bzip2")
	cmd := exec.Command(tool, "-1")
	cmd.Stdin = bytes.NewReader(text)
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	return out
}

// runs has bytes of every likelihood, in runs of every length around the four that are counted.
func runs(count int) (text []byte) {
	random := rand.New(rand.NewPCG(1, 1))
	for range count {
		length := 1 + random.IntN(6)
		if random.IntN(50) == 0 {
			length = 250 + random.IntN(20)
		}
		text = append(text, bytes.Repeat([]byte{byte(random.ExpFloat64() * 12)}, length)...)
	}
	return text
}

func TestWhatBzip2PackedComesBack(t *testing.T) {
	noise := make([]byte, 250_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	for name, text := range map[string][]byte{
		"nothing": nil, "one byte": {7}, "four equal at the end": []byte("xaaaa"), "noise": noise, "runs": runs(100_000),
		"one leg exactly": noise[:legSpacing], "zeros": make([]byte, 6_000_000), "a sea of -8000": bytes.Repeat([]byte{0xc0, 0xe0}, 150_000),
	} {
		once := packed(t, text)
		got, err := io.ReadAll(NewReader(iotest.HalfReader(bytes.NewReader(slices.Concat(once, once)))))
		if err != nil || !bytes.Equal(got, slices.Concat(text, text)) {
			t.Errorf("%s, twice: %d bytes of %d, and %v", name, len(got), 2*len(text), err)
		}
	}
}

func TestRealFileEqualsTheStandardLibrarys(t *testing.T) {
	content, err := os.ReadFile(testenv.Shared(t, "samples", "lsasaf", "S-LSA_-HDF5_LSASAF_MSG_LST_SAfr_201402251200.bz2"))
	if err != nil {
		t.Fatal(err)
	}
	want, _ := io.ReadAll(standard.NewReader(bytes.NewReader(content)))
	if got, err := io.ReadAll(NewReader(bytes.NewReader(content))); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%d bytes of %d, and %v", len(got), len(want), err)
	}
}

func TestNoDamagePassesForData(t *testing.T) {
	text := runs(300)
	whole := packed(t, text)
	for i := range whole {
		if _, err := io.ReadAll(NewReader(bytes.NewReader(whole[:i]))); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Fatalf("cut after %d bytes of %d: %v", i, len(whole), err)
		}
		flipped := slices.Clone(whole)
		flipped[i] ^= 1 << (i % 8)
		if got, err := io.ReadAll(NewReader(bytes.NewReader(flipped))); err == nil && !bytes.Equal(got, text) {
			t.Fatalf("damage at byte %d gave another text", i)
		}
	}
	failure := errors.New("the disk failed")
	if _, err := io.ReadAll(NewReader(io.MultiReader(bytes.NewReader(whole), iotest.ErrReader(failure)))); !errors.Is(err, failure) {
		t.Errorf("a source that fails gave %v", err)
	}
}

func FuzzReader(f *testing.F) {
	f.Add(packed(f, runs(40)))
	f.Add(packed(f, bytes.Repeat([]byte("ab"), 5000)))
	f.Fuzz(func(t *testing.T, content []byte) {
		const enough = 1 << 20
		got, err := io.ReadAll(io.LimitReader(NewReader(bytes.NewReader(content)), enough))
		want, wantErr := io.ReadAll(io.LimitReader(standard.NewReader(bytes.NewReader(content)), enough))
		if err == nil && wantErr == nil && len(got) < enough && !bytes.Equal(got, want) {
			t.Fatalf("%d bytes that are not the standard library's %d", len(got), len(want))
		}
	})
}
