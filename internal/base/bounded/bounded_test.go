package bounded

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAFileMayReachItsLimitButNotPassIt(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, make([]byte, 2048), 0o600); err != nil {
		t.Fatal(err)
	}
	if content, err := ReadFile(path, "a note", 2048); len(content) != 2048 || err != nil {
		t.Errorf("got %d bytes and %v", len(content), err)
	}
	for _, path := range []string{path, "/dev/zero"} {
		if _, err := ReadFile(path, "a note", 1024); fmt.Sprint(err) != path+" is too large for a note, at over 1 kB" {
			t.Errorf("got %v", err)
		}
	}
}

func TestAZipFileWithAnEndlessListIsRefused(t *testing.T) {
	for members, want := range map[int]error{100: nil, 5000: ErrTooLarge} {
		var packed bytes.Buffer
		w := zip.NewWriter(&packed)
		for i := range members {
			_, _ = w.CreateRaw(&zip.FileHeader{Name: fmt.Sprint(strings.Repeat("a", 1000), i)})
		}
		_ = w.Close()
		if _, err := Zip(bytes.NewReader(packed.Bytes()), int64(packed.Len())); !errors.Is(err, want) {
			t.Errorf("%d members: got %v, want %v", members, err, want)
		}
	}
}
