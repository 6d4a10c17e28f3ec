package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"strings"
	"testing"
)

// bomb is a gzip file that unpacks to 3 GB of one row.
func bomb(names, row string) []byte {
	const partBytes = 3 << 20
	return []byte(gzipped(names) + strings.Repeat(gzipped(strings.Repeat(row, partBytes/len(row))), 1000))
}

const (
	towerNames = "TIMESTAMP_START,TIMESTAMP_END,TA,RH,WS,PA,P,SW_IN,SW_OUT,LW_IN,LW_OUT,LAI"
	towerRow   = "202402131100,202402131130,15.629,77.805,1.648,98.13,0.0,512.5,93.16,370.673,393.04,1.043"
)

func TestATableTooLargeIsNotCalledDamaged(t *testing.T) {
	var claimed bytes.Buffer
	w := zip.NewWriter(&claimed)
	if _, err := w.CreateRaw(&zip.FileHeader{Name: "t.csv", Method: zip.Deflate, UncompressedSize64: 3 << 30}); err != nil {
		t.Fatal(err)
	}
	w.Close()
	for _, raw := range [][]byte{bomb(towerNames+"\n", towerRow+strings.Repeat("0", 200)+"\n"), claimed.Bytes()} {
		if _, err := Parse("t.csv", raw, Options{}); !errors.As(err, new(limitError)) || strings.Contains(err.Error(), "damaged") {
			t.Error(err)
		}
	}
}

// BenchmarkRefuseThreeGigabytes meets the limit on the columns that are used, and then that on all cells.
func BenchmarkRefuseThreeGigabytes(b *testing.B) {
	for name, raw := range map[string][]byte{
		"narrow": bomb(towerNames+"\n", towerRow+"\n"),
		"wide":   bomb(towerNames+strings.Repeat(",other", 220)+"\n", towerRow+strings.Repeat(",-9999.0", 220)+"\n"),
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Parse("t.csv", raw, Options{}); !errors.As(err, new(limitError)) {
					b.Fatal(err)
				}
			}
		})
	}
}
