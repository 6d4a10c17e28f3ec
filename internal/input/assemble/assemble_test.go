package assemble

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/format/tilefile"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
	"etd/internal/science/cell"
)

var date = calendar.New(2024, time.June, 25)

// world is a domain of one cell on the equator, and the slot files made for it.
type world struct {
	t      *testing.T
	domain grid.Domain
	files  []*decoded.File
}

func newWorld(t *testing.T, lonDeg int) *world {
	return &world{t: t, domain: grid.Domain{WestCell: lonDeg * grid.CellsPerDegree, Rows: 1, Cols: 1}}
}

func (w *world) check(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatal(err)
	}
}

// add makes a file in which every layer holds the same code.
func (w *world) add(code int16, layers ...decoded.Layer) {
	path := filepath.Join(w.t.TempDir(), "slot")
	out, err := tilefile.Create(path)
	w.check(err)
	for column := range layers {
		w.check(out.PutInt16(0, column, []int16{code}))
	}
	w.check(out.Commit(decoded.Header{Piece: decoded.Piece{Source: decoded.Source{Path: path}}, Layers: layers}, false))
	file, err := decoded.Open(path)
	w.check(err)
	w.t.Cleanup(file.Close)
	w.files = append(w.files, file)
}

// scans are temperatures from one hour UTC until before another.
func scans(stream decoded.Stream, fromHour, toHour int) (layers []decoded.Layer) {
	for minute := fromHour * 60; minute < toHour*60; minute += stream.StepMinutes {
		layers = append(layers, decoded.Layer{Stamp: decoded.Stamp{Quantity: product.LST, Time: date.Time().Unix() + int64(minute)*60}, Stream: stream})
	}
	return layers
}

// input is the cell's input, from the files in a random order.
func (w *world) input(seed uint64) (*Tile, cell.Input) {
	files := slices.Clone(w.files)
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(files), func(i, j int) { files[i], files[j] = files[j], files[i] })
	tile, in := NewDay(w.domain, date, files).NewTile(), cell.Input{ElevationM: math.NaN()}
	land, err := tile.Load(0)
	w.check(err)
	if land {
		land, err = tile.Input(0, &in)
	}
	w.check(err)
	if !land {
		w.t.Fatal("the cell is not land")
	}
	return tile, in
}

// temperatures lists the distinct values in the cell's day, which must not depend on the order of the files.
func (w *world) temperatures() (distinct []float64) {
	for seed := range uint64(8) {
		_, in := w.input(seed)
		values := slices.Compact(slices.DeleteFunc(in.LSTC.Values, math.IsNaN))
		if seed > 0 && !slices.Equal(values, distinct) {
			w.t.Fatalf("one order gives %v and another %v", distinct, values)
		}
		distinct = values
	}
	return distinct
}

var (
	prime = decoded.Stream{StepMinutes: 15}
	iodc  = decoded.Stream{SatelliteLonDeg: 45.5, StepMinutes: 15}
	mtg   = decoded.Stream{StepMinutes: 10}
)

func TestADayNeverMixesSatellites(t *testing.T) {
	for _, c := range []struct {
		why    string
		lonDeg int
		other  decoded.Stream
		until  int
		want   float64
	}{
		{"IODC is nearer", 30, iodc, 24, 20},
		{"0 degrees is nearer", 20, iodc, 24, 10},
		{"IODC is nearer and lacks little", 30, iodc, 19, 20},
		{"IODC is nearer but lacks half the day", 30, iodc, 10, 10},
		{"MTG scans more often", 20, mtg, 24, 20},
	} {
		w := newWorld(t, c.lonDeg)
		w.add(1000, scans(prime, -3, 24)...)
		w.add(2000, scans(c.other, -3, c.until)...)
		if got := w.temperatures(); !slices.Equal(got, []float64{c.want}) {
			t.Errorf("%s: %v, want %g alone", c.why, got, c.want)
		}
	}
}

func TestAnotherFormatFillsGapsButNotCloud(t *testing.T) {
	for code, want := range map[int16][]float64{1000: {10}, decoded.Missing: {20}, decoded.Cloud: nil} {
		w, native := newWorld(t, 0), scans(prime, 12, 13)
		for i := range native {
			native[i].Native, native[i].Footprint = true, "disk"
		}
		w.add(2000, native...)
		w.add(code, scans(prime, 12, 13)...)
		if got := w.temperatures(); !slices.Equal(got, want) {
			t.Errorf("under code %d: %v, want %v", code, got, want)
		}
	}
}

func TestASeriesSpansTheSolarDayAtEveryLongitude(t *testing.T) {
	for _, lonDeg := range []int{-75, -1, 0, 37, 80} {
		for _, stream := range []decoded.Stream{prime, mtg, {StepMinutes: 30}} {
			w := newWorld(t, lonDeg)
			w.add(1000, scans(stream, -12, 36)...)
			tile, in := w.input(0)
			s := in.LSTC
			if last := s.Hour(len(s.Values) - 1); s.StartHour > 0 || s.StartHour <= -s.StepHours || last < 24 || slices.ContainsFunc(s.Values, math.IsNaN) {
				t.Errorf("at %d E, every %d minutes: hours %g to %g, %v", lonDeg, stream.StepMinutes, s.StartHour, last, s.Values)
			}
			if curve, _ := tile.Curve(0); curve.StartHour != s.StartHour || !slices.Equal(curve.Series().Values, s.Values) {
				t.Errorf("at %d E the curve differs from the series", lonDeg)
			}
		}
	}
}

func TestVegetationIsTheNewestAndThenTheNearest(t *testing.T) {
	lai := func(q product.Quantity, daysAgo calendar.Date, satelliteLonDeg float64) decoded.Layer {
		return decoded.Layer{Stamp: decoded.Stamp{Quantity: q, Time: (date - daysAgo).Time().Unix()}, Stream: decoded.Stream{SatelliteLonDeg: satelliteLonDeg}}
	}
	w := newWorld(t, 40)
	w.add(9000, lai(product.LAI, -1, 45.5), lai(product.LAI, 3, 45.5), lai(product.ModisLAI, 0, 0))
	w.add(decoded.Missing, lai(product.LAI, 0, 45.5))
	w.add(1000, lai(product.LAI, 1, 0))
	w.add(2000, lai(product.LAI, 1, 45.5))
	for seed := range uint64(8) {
		if _, in := w.input(seed); in.LAI != 2 {
			t.Errorf("LAI is %g, want yesterday's from IODC", in.LAI)
		}
	}
}
