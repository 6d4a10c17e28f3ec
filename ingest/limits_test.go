package ingest

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"etd/internal/input/decoded"
	"etd/internal/testenv"
)

// bombs makes small files that claim gigabytes, and gives each with the words that it must be refused in.
func bombs(t testing.TB) map[string]string {
	const script = `
import bz2, gzip, netCDF4, os, sys
os.chdir(sys.argv[1])
for name, pack in ("bzip2", bz2.compress), ("gzip", gzip.compress):
    open(name, "wb").write(pack(b"\x89HDF\r\n\x1a\n") + pack(bytes(4 << 20)) * 1000)
open("nested", "wb").write(gzip.compress(open("gzip", "rb").read()))
for name, shape in ("maps", (1 << 24, 2, 2)), ("pixels", (1, 1 << 24, 1 << 24)):
    with netCDF4.Dataset(name, "w") as nc:
        for axis, length in zip(("time", "lat", "lon"), shape):
            nc.createDimension(axis, length)
            nc.createVariable(axis, "f8", axis, chunksizes=(1,))
        nc.createVariable("t2m", "f4", ("time", "lat", "lon"), chunksizes=(1, 2, 2))`
	dir := t.TempDir()
	testenv.Python(t, "-c", script, dir)
	paths := map[string]string{}
	for name, words := range map[string]string{"bzip2": "unpacks to", "gzip": "unpacks to", "nested": "compressed twice", "maps": "split the file", "pixels": "too large"} {
		paths[filepath.Join(dir, name)] = words
	}
	return paths
}

func TestBombsAreRefused(t *testing.T) {
	for path, words := range bombs(t) {
		refuse(t, iberia, path, words)
	}
}

func BenchmarkRefuseBomb(b *testing.B) {
	decoder := NewDecoder(iberia, b.TempDir())
	for path := range bombs(b) {
		b.Run(filepath.Base(path), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				must(decoder.Survey(b.Context(), must(Stat(path))))
			}
		})
	}
}

func BenchmarkDecodeRealDisk(b *testing.B) {
	decoder, out := NewDecoder(box(-80, -80, 80, 80), b.TempDir()), filepath.Join(b.TempDir(), "slot")
	source := must(Stat(testenv.Shared(b, "samples", "lsasaf", "NETCDF4_LSASAF_MSG_MLST-ASv2_MSG-Disk_202409011500.nc")))
	piece := must(decoder.Survey(b.Context(), source)).Add[0]
	for b.Loop() {
		must(decoder.Decode(b.Context(), piece, out, 1, false))
	}
}

func TestAFileThatChangesOrGoesIsNotRejected(t *testing.T) {
	dir := t.TempDir()
	path, decoder := filepath.Join(dir, "HDF5_LSASAF_MSG_LST_Euro_202406251200"), NewDecoder(iberia, dir)
	must(0, os.WriteFile(path, []byte("\x89HDF"), 0o600))
	must(0, os.WriteFile(strings.TrimSuffix(path, "00")+"15", nil, 0o600)) // in a run of files it is taken at its word
	piece := must(decoder.Survey(t.Context(), must(Stat(path)))).Add[0]
	for _, change := range []func() error{func() error { return os.Truncate(path, 9) }, func() error { return os.Remove(path) }} {
		must(0, change())
		if r := must(decoder.Decode(t.Context(), piece, filepath.Join(dir, "slot"), 1, false)); r == nil || !r.Gone || r.Reason != "" {
			t.Errorf("the report is %+v", r)
		}
	}
}

func FuzzName(f *testing.F) {
	for _, seed := range []string{
		"S-LSA_-HDF5_LSASAF_MSG_LST_NAfr_201307251200.bz2", "NETCDF4_LSASAF_MSG-IODC_ALBEDO-D10v2_IODC-Disk_202406250000.nc",
		"W_PT-LSASAF-LISBON,SATELLITE,LSA-007_MTG_MTLST_MTG-FD_C_LPMG_20250625121000", "MOD13Q1.061__250m_16_days_NDVI_doy2024366_aid0001.tif",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, base string) {
		name := parseName(base)
		if name.asIssued && (unfinished.MatchString(base) || !strings.Contains(base, name.time.Format("200601021504"))) {
			t.Errorf("%q is taken at its word, as %v", base, name.time)
		}
		if s := name.stamp(); s != nil && (s.Time == decoded.Timeless || s.Time > name.time.Unix() || s.Time <= name.time.Unix()-86400) {
			t.Errorf("%q has the stamp %v", base, s)
		}
		if date := dateOfName(base); !date.IsZero() && !strings.Contains(base, fmt.Sprint(date.Year())) {
			t.Errorf("%q is dated %v", base, date)
		}
	})
}

// FuzzFile demands that any content is read or refused, with no panic, not even one that the decoder survives.
func FuzzFile(f *testing.F) {
	const script = `
import gzip, h5py, numpy as np, os, sys, xarray as xr, zipfile
os.chdir(sys.argv[1])
at = {"time": ("time", [0, 3600], {"units": "seconds since 2024-06-25"}), "lat": [40, 39.95], "lon": [-6, -5.95, -5.9]}
for name, value in ("LST", 30), ("t2m", 290), ("NDVI", 0.5):
    layers = {name: (list(at), np.full((2, 2, 3), value, "f4")), "quality_flag": (list(at), np.full((2, 2, 3), 101, "i2"))}
    xr.Dataset(layers, at).to_netcdf(name, format="NETCDF3_CLASSIC")
xr.Dataset({"tp": (list(at), np.full((2, 2, 3), 0.001, "f4"), {"units": "m"})}, at).to_netcdf("tp", format="NETCDF3_CLASSIC")
with zipfile.ZipFile("zipped", "w", zipfile.ZIP_DEFLATED) as archive:
    archive.write("t2m"), archive.write("tp")
open("packed", "wb").write(gzip.compress(open("LST", "rb").read()))
with h5py.File("native", "w") as h5:
    h5.attrs.update(COFF=165, LOFF=1301, CFAC=13642337, LFAC=13642337, PROJECTION_NAME=np.bytes_("GEOS(0)"), SENSING_START_TIME=np.bytes_("202406251200"))
    h5.create_dataset("LST", data=np.full((4, 5), 3000, "i2")).attrs["SCALING_FACTOR"] = 100.0
from osgeo import gdal
gdal.Translate("raster", "NETCDF:NDVI:NDVI", format="GTiff", outputSRS="EPSG:4326", bandList=[1])`
	seeds := f.TempDir()
	testenv.Python(f, "-c", script, seeds)
	for _, entry := range must(os.ReadDir(seeds)) {
		f.Add(must(os.ReadFile(filepath.Join(seeds, entry.Name()))))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		if bytes.HasPrefix(content, []byte("GRIB")) {
			t.Skip("ecCodes reads these")
		}
		path := filepath.Join(t.TempDir(), "ndvi_2024-06-25")
		must(0, os.WriteFile(path, content, 0o600))
		d := offer(t, box(-6, 39.9, -5.9, 40), path)
		if reasons := fmt.Sprint(d.reasons); strings.Contains(reasons, "the reader failed") || len(d.files)+len(d.reasons) == 0 {
			t.Fatalf("%d slots, and the reasons %s", len(d.files), reasons)
		}
		d.onLand(june25).on(june25).at(40, -6)
	})
}
