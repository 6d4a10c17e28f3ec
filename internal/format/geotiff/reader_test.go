package geotiff

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"flag"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	"etd/internal/testenv"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func sameValue(a, b float32) bool { return a == b || math.IsNaN(float64(a)) && math.IsNaN(float64(b)) }

func readFloats(path string) []float32 {
	raw := must(os.ReadFile(path))
	values := make([]float32, len(raw)/4)
	must(binary.Decode(raw, binary.LittleEndian, values))
	return values
}

func generate(t testing.TB) string {
	dir := t.TempDir()
	testenv.Python(t, "testdata/generate.py", dir)
	return dir
}

func TestAgainstGDAL(t *testing.T) {
	dir := generate(t)
	paths := must(filepath.Glob(filepath.Join(dir, "*.tif")))
	if len(paths) < 300 {
		t.Fatalf("only %d files were made", len(paths))
	}
	t.Run("values and places agree", func(t *testing.T) {
		for _, path := range paths {
			compareWithGDAL(t, path)
		}
	})
	t.Run("descriptions are kept", func(t *testing.T) {
		f := must(Open(filepath.Join(dir, "scaled.tif")))
		defer f.Close()
		if b := f.Bands[0]; b.Units != "°C" || b.Description != "a < b & c" || b.Metadata["valid"] != "0..9" || f.Metadata["source"] != `"MOD11"` {
			t.Errorf("%+v, %v", b, f.Metadata)
		}
	})
	t.Run("what is not supported is named", func(t *testing.T) {
		for _, path := range must(filepath.Glob(filepath.Join(dir, "refused", "*.tif"))) {
			_, err := Open(path)
			word := strings.TrimSuffix(filepath.Base(path), ".tif")
			if err == nil || !strings.Contains(strings.TrimPrefix(err.Error(), path), word) {
				t.Errorf("%s: got %v", word, err)
			}
		}
	})
	t.Run("a cut file is never read as whole", func(t *testing.T) {
		whole := must(os.ReadFile(filepath.Join(dir, "cog.tif")))
		for size := 0; size < len(whole)-trailerBytes; size += 1 + size/3 {
			if readAll(whole[:size]) == nil {
				t.Errorf("the first %d of %d bytes gave no error", size, len(whole))
			}
		}
	})
}

func compareWithGDAL(t *testing.T, path string) {
	f, err := Open(path)
	if err != nil {
		t.Error(err)
		return
	}
	defer f.Close()
	name := strings.TrimSuffix(path, ".tif")
	var want struct {
		Lat, Lon   float64
		Rows, Cols int
	}
	if err := json.Unmarshal(must(os.ReadFile(name+".json")), &want); err != nil {
		t.Fatal(err)
	}
	if lat, lon := f.Grid.LatLon(10.5, 20.5); !(math.Hypot(lat-want.Lat, lon-want.Lon) < 1e-8) || f.Grid.Rows != want.Rows || f.Grid.Cols != want.Cols {
		t.Errorf("%s: %v has a pixel at %v, %v; GDAL says %+v", path, f.Grid, lat, lon, want)
	}
	values := readFloats(name + ".f32")
	var readers sync.WaitGroup
	for band := range f.Bands {
		for _, w := range []grid.Window{f.Grid.Whole(), {Row: 14, Col: 30, Rows: 5, Cols: 4}, {Row: -2, Col: 40, Rows: 50, Cols: 30}, {Row: 900, Rows: 1, Cols: 1}} {
			readers.Go(func() {
				got, err := f.Read(band, w)
				if err != nil {
					t.Error(err)
				}
				for i, v := range got {
					expected := float32(math.NaN())
					if r, c := w.Row+i/w.Cols, w.Col+i%w.Cols; r >= 0 && r < want.Rows && c < want.Cols {
						expected = values[(band*want.Rows+r)*want.Cols+c]
					}
					if !sameValue(v, expected) {
						t.Errorf("%s: band %d, window %v, value %d is %v; GDAL says %v", path, band, w, i, v, expected)
						return
					}
				}
			})
		}
	}
	readers.Wait()
}

// readAll reads a file in memory, or its first pixels if it claims to be large.
func readAll(content []byte) error {
	f := new(File)
	if err := f.parse(bytes.NewReader(content), int64(len(content))); err != nil {
		return err
	}
	f.Grid.Position(f.Grid.LatLon(0, 0))
	_, err := f.Read(len(f.Bands)-1, grid.Window{Rows: min(f.Grid.Rows, 512), Cols: min(f.Grid.Cols, 512)})
	return err
}

// craft makes a file of one deflated strip, with some tags replaced.
func craft(changes ...entry) []byte {
	entries := append(gridEntries(projection.Grid{StepX: 1, StepY: -1}),
		integerEntry(tagWidth, typeLong, 4), integerEntry(tagLength, typeLong, 4), integerEntry(tagBitsPerSample, typeShort, 8),
		integerEntry(tagCompression, typeShort, compressionDeflate), integerEntry(tagStripOffsets, typeLong, 8), integerEntry(tagStripBytes, typeLong, 2000))
	for _, change := range changes {
		entries = append(slices.DeleteFunc(entries, func(e entry) bool { return e.tag == change.tag }), change)
	}
	data := make([]byte, 2000)
	copy(data, encoders.New().(*encoder).encode(make([]float32, TileSide*TileSide)))
	return appendDirectories(append(appendUint([]byte("II*\x00"), 2008, 4), data...), [][]entry{entries}, 4)
}

func TestFilesPastTheLimitsAreRefusedWithoutAllocating(t *testing.T) {
	if err := readAll(craft()); err != nil {
		t.Fatalf("the unchanged file: %v", err)
	}
	check := func(want string, changes ...entry) {
		t.Helper()
		content := craft(changes...)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := readAll(content)
		runtime.ReadMemStats(&after)
		if err == nil || !strings.Contains(err.Error(), want) || after.TotalAlloc-before.TotalAlloc > 4<<20 {
			t.Errorf("want %q, got %v after %d bytes", want, err, after.TotalAlloc-before.TotalAlloc)
		}
	}
	side := func(tag uint16, n int) entry { return integerEntry(tag, typeLong, n) }
	check("too large", side(tagWidth, math.MaxInt32))
	check("too large", integerEntry(tagSamples, typeShort, 60000))
	check("over 128 MiB", side(tagWidth, 1e6), side(tagLength, 1e6))
	check("cannot hold", side(tagWidth, 1e4), side(tagLength, 1e4))
	check("1 of 1000000 blocks", side(tagLength, 1e6), side(tagRowsPerStrip, 1))
	check("no size", side(tagRowsPerStrip, 0))
	check("the limit", textEntry(tagGDALMetadata, strings.Repeat(" ", maxTagBytes)))
	check("incomplete", side(tagStripBytes, 1e9))
	check("not a number", textEntry(tagGDALNoData, "none"))
}

func TestDirectoriesThatLoopEnd(t *testing.T) {
	content := craft()
	entries := int(binary.LittleEndian.Uint16(content[2008:]))
	binary.LittleEndian.PutUint32(content[2010+12*entries:], 2008)
	if err := readAll(content); err != nil {
		t.Error(err)
	}
}

func TestGlobalRasterAt30MetresIsReadByWindow(t *testing.T) {
	path := filepath.Join(t.TempDir(), "global.tif")
	testenv.Python(t, "-c", `
import sys, numpy
from osgeo import gdal
ds = gdal.GetDriverByName("GTiff").Create(sys.argv[1], 1296000, 648000, 1, gdal.GDT_Byte,
    "TILED=YES BLOCKXSIZE=2048 BLOCKYSIZE=2048 SPARSE_OK=YES BIGTIFF=YES COMPRESS=DEFLATE".split())
ds.SetProjection("EPSG:4326"); ds.SetGeoTransform((-180, 1/3600, 0, 90, 0, -1/3600))
ds.GetRasterBand(1).WriteArray(numpy.array([[12]]), 216*3600, 91*3600); ds = None`, path)
	f := must(Open(path))
	defer f.Close()
	row, col, _ := f.Grid.Locate(-1.0001, 36.0001)
	if got := must(f.Read(0, grid.Window{Row: row, Col: col - 1, Rows: 1, Cols: 2})); !slices.Equal(got, []float32{0, 12}) {
		t.Errorf("got %v", got)
	}
	must(f.Read(0, grid.Window{Rows: 1, Cols: f.Grid.Cols}))
	if f.cache.bytes > cacheBytes {
		t.Errorf("the cache has grown to %d bytes", f.cache.bytes)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(craft())
	f.Add(craft(integerEntry(tagCompression, typeShort, compressionPackBits), textEntry(tagGDALNoData, "0"), Layer{Units: "K"}.entry()))
	if flag.Lookup("test.fuzz").Value.String() != "" {
		for i, path := range must(filepath.Glob(filepath.Join(generate(f), "*.tif"))) {
			if content := must(os.ReadFile(path)); len(content) < 6000 && (i%3 == 0 || filepath.Base(path) > "a") {
				f.Add(content)
			}
		}
	}
	f.Fuzz(func(_ *testing.T, content []byte) { _ = readAll(content) })
}
