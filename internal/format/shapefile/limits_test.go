package shapefile

import (
	"archive/zip"
	"bytes"
	"fmt"
	"strings"
	"testing"
)

func TestAMemberIsRefusedByTheSizeThatItDeclares(t *testing.T) {
	for size, want := range map[uint64]string{3 << 30: "over 256 MB", 200 << 20: "over 200 times its size"} {
		var packed bytes.Buffer
		w := zip.NewWriter(&packed)
		_, _ = w.CreateRaw(&zip.FileHeader{Name: "a.shp", Method: zip.Deflate, UncompressedSize64: size})
		_ = w.Close()
		if _, err := Read("a.zip", packed.Bytes(), ""); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
