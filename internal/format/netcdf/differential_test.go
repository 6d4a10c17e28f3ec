package netcdf

import (
	"bytes"
	"compress/bzip2"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"etd/internal/base/buffer"
	"etd/internal/format/array"
	"etd/internal/testenv"
)

// A reference is what libhdf5 or libnetcdf reads from a file, as reference.py records it.
type reference struct {
	Format     string
	Attributes referenceAttributes
	Variables  []struct {
		Name, Type string
		Shape      []int
		Dimensions []string
		Attributes referenceAttributes
		Offset     int
	}
}

type referenceAttributes map[string]struct {
	Text    *string
	Numbers []string
}

// generated runs generate.py and returns the files that it wrote.
func generated(t *testing.T, set string) []string {
	dir := t.TempDir()
	testenv.Python(t, "../testdata/generate.py", set, dir)
	paths, err := filepath.Glob(filepath.Join(dir, "*.*"))
	if len(paths) == 0 {
		t.Fatalf("no files were generated: %v", err)
	}
	return paths
}

func TestGeneratedFilesReadAsTheLibrariesReadThem(t *testing.T) {
	compareWithLibraries(t, generated(t, "readable"))
}

func TestRealFilesReadAsTheLibrariesReadThem(t *testing.T) {
	var paths []string
	for _, pattern := range []string{"lsasaf/NETCDF4*", "lsasaf/*.h5", "lsasaf/*.bz2", "weather/*.nc"} {
		found, err := filepath.Glob(testenv.Shared(t, "samples", pattern))
		if len(found) == 0 {
			t.Fatalf("no sample matches %s: %v", pattern, err)
		}
		paths = append(paths, found...)
	}
	for i, path := range paths {
		if name, packed := strings.CutSuffix(filepath.Base(path), ".bz2"); packed {
			data, err := io.ReadAll(bzip2.NewReader(bytes.NewReader(readFile(t, path))))
			must(t, err)
			paths[i] = filepath.Join(t.TempDir(), name)
			must(t, os.WriteFile(paths[i], data, 0o600))
		}
	}
	compareWithLibraries(t, paths)
}

func TestFilesResavedByUsersToolsReadAsTheLibrariesReadThem(t *testing.T) {
	source, dir := saveSample(t, 23, 31, 5), t.TempDir()
	var paths []string
	resave := func(tool string, args ...string) {
		paths = append(paths, filepath.Join(dir, tool+strconv.Itoa(len(paths))+".nc"))
		testenv.Run(t, tool, append(args, paths[len(paths)-1])...)
	}
	resave("nccopy", "-k", "cdf5", source)
	resave("ncks", "-7", "-L", "2", "-v", "et", "-d", "lat,3,9", source)
	resave("ncpdq", "-U", "-a", "lon,-lat", source)
	resave("cdo", "-s", "-f", "nc4", "-z", "zip", "-b", "F32", "invertlat", source)
	resave("gdal_translate", "-of", "netCDF", "NETCDF:"+source+":age")
	resave("gdal_translate", "-of", "netCDF", "-co", "FORMAT=NC4", "-co", "COMPRESS=DEFLATE", "NETCDF:"+source+":et")
	compareWithLibraries(t, paths)
}

func compareWithLibraries(t *testing.T, paths []string) {
	dir := t.TempDir()
	testenv.Python(t, append([]string{"../testdata/reference.py", dir}, paths...)...)
	for _, path := range paths {
		name := filepath.Base(path)
		t.Run(name, func(t *testing.T) {
			var want reference
			must(t, json.Unmarshal(readFile(t, filepath.Join(dir, name+".json")), &want))
			compareFile(t, openPath(t, path), want, readFile(t, filepath.Join(dir, name+".values")))
		})
	}
}

func compareFile(t *testing.T, f *File, want reference, values []byte) {
	if f.Format() != want.Format {
		t.Errorf("format %s, want %s", f.Format(), want.Format)
	}
	globals, err := f.Attributes()
	must(t, err)
	compareAttributes(t, "/", globals, want.Attributes)
	var names []string
	for _, w := range want.Variables {
		if !strings.Contains(w.Name, "/") {
			names = append(names, w.Name)
		}
		v := variableOf(t, f, w.Name)
		dimensions, err := v.Dimensions()
		must(t, err)
		if v.Type.String() != w.Type || !slices.Equal(v.Shape, w.Shape) || !slices.Equal(dimensions, w.Dimensions) {
			t.Fatalf("%s is %s %v %q, want %s %v %q", w.Name, v.Type, v.Shape, dimensions, w.Type, w.Shape, w.Dimensions)
		}
		attributes, err := v.Attributes()
		must(t, err)
		compareAttributes(t, w.Name, attributes, w.Attributes)

		got, err := v.ReadAll()
		if v.Type == Other {
			if !errors.Is(err, ErrUnsupported) {
				t.Errorf("%s holds no numbers, but reading it gave %v", w.Name, err)
			}
			continue
		}
		must(t, err)
		for i := range got {
			if expected := (array.Encoding{Type: Float64}).Value(values[w.Offset+8*i:]); !same(got[i], expected) {
				t.Fatalf("%s[%d] = %v, want %v", w.Name, i, got[i], expected)
			}
		}
		compareWindows(t, v, got)
	}
	if got := f.Names(); !slices.Equal(got, names) {
		t.Errorf("variables %.300q, want %.300q", strings.Join(got, " "), strings.Join(names, " "))
	}
}

func compareAttributes(t *testing.T, owner string, got Attributes, want referenceAttributes) {
	if a, b := slices.Sorted(slices.Values(got.Names())), slices.Sorted(maps.Keys(want)); !slices.Equal(a, b) {
		t.Errorf("%s has the attributes %q, want %q", owner, a, b)
	}
	for name, w := range want {
		if w.Text != nil {
			if text := string([]rune(got.Text(name))); text != *w.Text {
				t.Errorf("%s:%s = %q, want %q", owner, name, text, *w.Text)
			}
			continue
		}
		equal := func(x float64, text string) bool {
			y, err := strconv.ParseFloat(text, 64)
			return err == nil && same(x, y)
		}
		if numbers := got.Numbers(name); !slices.EqualFunc(numbers, w.Numbers, equal) {
			t.Errorf("%s:%s = %v, want %v", owner, name, numbers, w.Numbers)
		}
	}
}

// compareWindows reads random windows through one Reader, so that its caches are in play.
func compareWindows(t *testing.T, v *Variable, all []float64) {
	random, r := rand.New(rand.NewPCG(5, uint64(len(all)))), v.NewReader()
	defer r.Close()
	for n := 0; n < min(40, len(all)); n++ {
		var start, count, end []int
		size := 1
		for i, length := range v.Shape {
			start = append(start, random.IntN(length))
			count = append(count, 1+random.IntN(min(length-start[i], 1<<(2*random.IntN(5)))))
			end, size = append(end, start[i]+count[i]), size*count[i]
		}
		got := slices.Repeat([]float32{math.Pi}, size)
		uniform, err := r.Read(start, count, got)
		must(t, err)
		if uniform {
			buffer.Fill(got, got[0])
		}
		index := slices.Clone(start)
		for _, value := range got {
			at := 0
			for i, length := range v.Shape {
				at = at*length + index[i]
			}
			if !same(float64(value), float64(float32(all[at]))) {
				t.Fatalf("%s%v = %v in the window %v+%v, want %v", v.Name, index, value, start, count, all[at])
			}
			array.Next(index, start, end)
		}
	}
}

func same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
