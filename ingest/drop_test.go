package ingest

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"etd/diurnal"
	"etd/internal/base/calendar"
	"etd/internal/format/tilefile"
	"etd/internal/geo/grid"
	"etd/internal/input/assemble"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
	"etd/internal/science/cell"
	"etd/internal/testenv"
)

var (
	june25  = calendar.New(2024, time.June, 25)
	iberia  = box(-6, 39.5, -5.3, 40)
	missing = math.NaN()
)

func box(westDeg, southDeg, eastDeg, northDeg float64) grid.Domain {
	domain, err := grid.NewDomain(westDeg, southDeg, eastDeg, northDeg)
	if err != nil {
		panic(err)
	}
	return domain
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// generate runs a script in testdata, which calls the tools named, and gives the folder that it filled.
func generate(t *testing.T, script string, tools ...string) string {
	t.Helper()
	for _, tool := range tools {
		testenv.Tool(t, tool)
	}
	dir := t.TempDir()
	testenv.Python(t, filepath.Join("testdata", script), dir)
	return dir
}

// dropped is what became of some input files.
type dropped struct {
	t       *testing.T
	domain  grid.Domain
	files   []*decoded.File
	reasons []string
	retry   bool
}

// offer takes files, or the files in folders, through Survey and Decode, and follows their corrections.
func offer(t *testing.T, domain grid.Domain, paths ...string) *dropped {
	t.Helper()
	d, dir := &dropped{t: t, domain: domain}, t.TempDir()
	decoder := NewDecoder(domain, dir)
	for i := 0; i < len(paths); i++ {
		if entries, err := os.ReadDir(paths[i]); err == nil {
			for _, entry := range entries {
				paths = append(paths, filepath.Join(paths[i], entry.Name()))
			}
			continue
		}
		report := must(decoder.Survey(t.Context(), must(Stat(paths[i]))))
		for pieces := report.Add; len(pieces) > 0; pieces = pieces[1:] {
			path := filepath.Join(dir, "slot"+strconv.Itoa(len(d.files)))
			if correction := must(decoder.Decode(t.Context(), pieces[0], path, 2, false)); correction != nil {
				if len(correction.Add) > 0 && !pieces[0].ByName {
					t.Fatalf("%s is corrected again and again", paths[i])
				}
				report, pieces = *correction, append(pieces, correction.Add...)
				continue
			}
			d.open(path)
		}
		if d.retry = report.Retry; report.Reason != "" {
			d.reasons = append(d.reasons, report.Reason)
		}
	}
	decoder.Release()
	if left := must(filepath.Glob(filepath.Join(dir, "[ug]*"))); len(left) > 0 {
		t.Errorf("temporary files were left: %v", left)
	}
	return d
}

func (d *dropped) open(path string) {
	file := must(decoded.Open(path))
	d.t.Cleanup(file.Close)
	d.files = append(d.files, file)
}

// accept is offer for files that must be read.
func accept(t *testing.T, domain grid.Domain, paths ...string) *dropped {
	t.Helper()
	d := offer(t, domain, paths...)
	if len(d.reasons) > 0 {
		t.Fatalf("refused: %q", d.reasons)
	}
	return d
}

// refuse demands that a file yields nothing, and that the reason has the words.
func refuse(t *testing.T, domain grid.Domain, path, words string) {
	t.Helper()
	if d := offer(t, domain, path); len(d.files) > 0 || len(d.reasons) != 1 || !strings.Contains(d.reasons[0], words) {
		t.Errorf("%s: %d slots and the reasons %q, want none and %q", filepath.Base(path), len(d.files), d.reasons, words)
	}
}

// onLand adds a map of vegetation cover, without which a cell that has no temperatures is taken for sea.
func (d *dropped) onLand(date calendar.Date) *dropped {
	path := filepath.Join(d.t.TempDir(), "land")
	out := must(tilefile.Create(path))
	for tile := range d.domain.Tiles() {
		must(0, out.PutInt16(tile, 0, make([]int16, d.domain.Tile(tile).Cells())))
	}
	must(0, out.Commit(decoded.Header{Layers: []decoded.Layer{{Stamp: decoded.Stamp{Quantity: product.FVC, Time: date.Time().Unix()}}}}, false))
	d.open(path)
	return d
}

// dayOf gives the cells of a date. Its tiles are loaded as they are needed.
type dayOf struct {
	*dropped
	elevationM float64
	tile       *assemble.Tile
	loaded     int
	anyLand    bool
}

func (d *dropped) on(date calendar.Date) *dayOf {
	return &dayOf{dropped: d, elevationM: missing, tile: assemble.NewDay(d.domain, date, d.files).NewTile(), loaded: -1}
}

// reversed is the same files as if they had come in the opposite order.
func (d *dropped) reversed() *dropped {
	other := *d
	other.files = slices.Clone(d.files)
	slices.Reverse(other.files)
	return &other
}

// at gives the input of the cell at a place, which is empty for sea.
func (d *dayOf) at(latDeg, lonDeg float64) cell.Input {
	d.t.Helper()
	row, col, inside := d.domain.Locate(latDeg, lonDeg)
	if !inside {
		d.t.Fatalf("%g, %g is outside the domain", latDeg, lonDeg)
	}
	tile, i := d.domain.InTile(row, col)
	if tile != d.loaded {
		d.loaded, d.anyLand = tile, must(d.tile.Load(tile))
	}
	if in := (cell.Input{ElevationM: d.elevationM}); d.anyLand && must(d.tile.Input(i, &in)) {
		return in
	}
	return cell.Input{}
}

// inSlot is the sample from the scan that started at an hour UTC.
func inSlot(s diurnal.Series, hourUTC, lonDeg float64) float64 {
	for i, v := range s.Values {
		if late := s.Hour(i) - lonDeg/15 - hourUTC; late > 0 && late < min(s.StepHours, 0.25) {
			return v
		}
	}
	return missing
}

func near(t *testing.T, what string, got, want, tolerance float64) bool {
	t.Helper()
	if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > tolerance {
		t.Errorf("%s is %v, want %v", what, got, want)
		return false
	}
	return true
}
