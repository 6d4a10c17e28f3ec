package ingest

import (
	"archive/zip"
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"etd/internal/testenv"
)

func TestGRIBAndZipFilesPastTheirLimitsAreRefused(t *testing.T) {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	_, _ = must(w.CreateRaw(&zip.FileHeader{Name: "a.nc", CompressedSize64: 4, UncompressedSize64: 3 << 30})).Write([]byte("CDF\x01"))
	_ = w.Close()
	for words, content := range map[string][]byte{
		"unpacks to more than 512 MB": packed.Bytes(),
		"claims over 128 MB":          []byte("GRIB\x00\x00\x00\x02\x00\x00\x00\x01\x00\x00\x00\x00"),
		"more than 1048576 messages":  bytes.Repeat([]byte("GRIB\x00\x00\x10\x01....7777"), 1<<20+1),
	} {
		path := filepath.Join(t.TempDir(), "file")
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		refuse(t, iberia, path, words)
	}
}

func TestADiskWithAWindowsOffsetsIsRefused(t *testing.T) {
	const script = `
import h5py, numpy as np, sys
with h5py.File(sys.argv[1], "w") as h5:
    h5.attrs.update(NC=3712, NL=3712, COFF=308, LOFF=1808, CFAC=13642337, LFAC=13642337, PROJECTION_NAME=np.bytes_("Geos<000.0>"))
    h5.create_dataset("ET", (3712, 3712), "i2", chunks=True, fillvalue=3000).attrs["SCALING_FACTOR"] = 1000.0`
	path := filepath.Join(t.TempDir(), "HDF5_LSASAF_MSG_DMET_MSG-Disk_201511200000")
	testenv.Python(t, "-c", script, path)
	refuse(t, iberia, path, "beyond the disk")
}
