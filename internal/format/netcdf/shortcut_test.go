package netcdf

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"etd/internal/testenv"
)

const shortcutRows, shortcutCols = 9, 26

// saveWithShortcut writes the sample in chunks of 4 x 4, some of which are cut by the edge and some all fill.
func saveWithShortcut(t testing.TB) (path string, content []byte) {
	layout := sampleLayout(shortcutRows, shortcutCols, 4)
	layout.Shortcut, layout.Layers = true, layout.Layers[:4]
	out, err := os.Create(filepath.Join(t.TempDir(), "shortcut.nc"))
	must(t, err)
	defer out.Close()
	w, err := NewWriter(out, layout)
	must(t, err)
	var blocks []Block
	for i, layer := range layout.Layers {
		values := make([]int32, shortcutRows*shortcutCols)
		for j := range values {
			values[j] = sampleValue(layer, j/shortcutCols, j%shortcutCols)
		}
		block, err := w.Encode(i, 0, 0, shortcutRows, shortcutCols, values)
		must(t, err)
		blocks = append(blocks, block)
	}
	blocks, err = w.ParseBlocks(AppendBlocks(nil, blocks))
	must(t, err)
	must(t, w.Append(blocks...))
	must(t, w.Close())
	content, err = os.ReadFile(out.Name())
	must(t, err)
	return out.Name(), content
}

// shortcutAgrees reports whether the shortcut was taken, and fails if it gave a wrong value.
func shortcutAgrees(t *testing.T, content []byte, row, col int) (taken bool) {
	t.Helper()
	names, values, taken := ReadCell(bytes.NewReader(content), int64(len(content)), row, col, nil)
	for i, layer := range sampleLayout(1, 1, 1).Layers[:len(names)] {
		stored := sampleValue(layer, row, col)
		want := float64(stored) * []float64{0.01, 1, 1, 1}[i]
		if names[i] != layer.Name || (values[i] != want || stored == layer.Fill) && !(math.IsNaN(values[i]) && stored == layer.Fill) {
			t.Fatalf("row %d, column %d: %s is %v, but %d was stored in %s", row, col, names[i], values[i], stored, layer.Name)
		}
	}
	return taken && len(names) == 4
}

func TestShortcutGivesEveryCell(t *testing.T) {
	_, content := saveWithShortcut(t)
	for cell := range shortcutRows * shortcutCols {
		if !shortcutAgrees(t, content, cell/shortcutCols, cell%shortcutCols) {
			t.Fatalf("no shortcut to cell %d", cell)
		}
	}
	if names, _, _ := ReadCell(bytes.NewReader(content), int64(len(content)), 0, 0, []string{"age", "absent"}); !slices.Equal(names, []string{"age"}) {
		t.Errorf("asked for age, and got %v", names)
	}
	if shortcutAgrees(t, content, shortcutRows, 0) || shortcutAgrees(t, content[:len(content)-1], 0, 0) {
		t.Error("a shortcut to a cell outside the grid, or through a file that is cut short")
	}
}

func TestDamageGivesNoWrongValueByTheShortcut(t *testing.T) {
	_, content := saveWithShortcut(t)
	for i := range content {
		content[i] ^= 1 << (i % 8)
		shortcutAgrees(t, content, 5, 7)
		content[i] ^= 1 << (i % 8)
	}
}

func TestAFileThatLibhdf5HasChangedHasNoShortcut(t *testing.T) {
	path, _ := saveWithShortcut(t)
	testenv.Python(t, "-c", "import h5py, sys\nwith h5py.File(sys.argv[1], 'r+') as file: file['et'].attrs.modify('scale_factor', 0.02)", path)
	if shortcutAgrees(t, readFile(t, path), 0, 0) {
		t.Error("the shortcut outlived the change")
	}
}

func FuzzReadCell(f *testing.F) {
	_, content := saveWithShortcut(f)
	f.Add(content[len(content)-2000:], 5, 7)
	f.Fuzz(func(t *testing.T, tail []byte, row, col int) {
		file := slices.Concat(content[:len(content)-2000], tail)
		if names, values, _ := ReadCell(bytes.NewReader(file), int64(len(file)), row, col, nil); len(names) != len(values) {
			t.Fatalf("%d names for %d values", len(names), len(values))
		}
		_, _ = (&Writer{layers: make([]Layer, 4), rows: 9, cols: 9, chunkRows: 4, chunkCols: 4}).ParseBlocks(tail)
	})
}
