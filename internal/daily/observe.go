// Package daily has the three steps from a day's inputs to its daily file, each of which reads and
// writes files tile by tile: observe, tally and settle. It does not decide when they run.
package daily

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"etd/config"
	"etd/internal/base/buffer"
	"etd/internal/base/calendar"
	"etd/internal/base/parallel"
	"etd/internal/base/variable"
	"etd/internal/datadir"
	"etd/internal/format/tilefile"
	"etd/internal/input/assemble"
	"etd/internal/input/decoded"
	"etd/internal/science/cell"
	"etd/internal/science/drought"
	"etd/store"
)

// Runner runs the steps on one data folder.
type Runner struct {
	Folder   *store.Folder
	Engine   *cell.Engine
	Baseline drought.Baseline
	Surface  *Surface
	Workers  int
	Beat     func() // called at every sign of progress
}

// NewRunner prepares the models and the surface that the settings name. The caller must Close it.
func NewRunner(ctx context.Context, folder *store.Folder, cfg *config.Config, beat func()) (r *Runner, err error) {
	r = &Runner{Folder: folder, Baseline: cfg.Baseline, Workers: runtime.GOMAXPROCS(0), Beat: beat}
	if r.Engine, err = cell.New(cfg.Models); err == nil {
		r.Surface, err = loadSurface(ctx, folder, cfg.Surface)
	}
	if err != nil {
		return nil, &config.Error{Cause: err}
	}
	return r, nil
}

// Close releases the surface rasters.
func (r *Runner) Close() { r.Surface.Close() }

func (r *Runner) shelf(name, suffix string) datadir.Shelf {
	return datadir.Shelf{Dir: r.Folder.Path(name), Suffix: suffix}
}

// Observed holds each day's observations. They are kept for ever, so that later days can be settled
// again without the inputs.
func (r *Runner) Observed() datadir.Shelf { return r.shelf("observed", ".obs") }

// Method names everything in the settings and the science that bears on an observation.
func (r *Runner) Method() string { return r.Engine.Method() + "; " + r.Surface.String() }

// Provenance is what a day's observations were made from.
type Provenance struct {
	Pieces      []string         `json:"pieces"` // sorted
	Sources     assemble.Sources `json:"sources"`
	Instruments []string         `json:"instruments"`
	Simulated   bool             `json:"simulated,omitempty"`
}

// Observation is the header of a day's observations.
type Observation struct {
	Provenance
	Method  string   `json:"method"`
	Weather string   `json:"weather"` // "with" or "without", for most cells that have an fpet; "" if none has
	Columns []string `json:"columns"`
}

// Header reads the header of a day's observations.
func (r *Runner) Header(date calendar.Date) (*Observation, error) {
	var header Observation
	file, err := tilefile.Open(r.Observed().Path(date), &header)
	if err != nil {
		return nil, err
	}
	file.Close()
	return &header, nil
}

// Inputs gives the cells of one tile at a time, as assemble.Tile does.
type Inputs interface {
	Load(tile int) (land bool, err error)
	Input(i int, in *cell.Input) (land bool)
	Reference(i int) (dmet, metref int16)
}

// references are LSA SAF's own daily products, published beside etd's where the drop has them.
var references = [...]variable.Info{
	{Name: "lsasaf_dmet", Units: "mm/day", LongName: "LSA SAF's daily evapotranspiration (DMET), for comparison", Decimals: 3},
	{Name: "lsasaf_metref", Units: "mm/day", LongName: "LSA SAF's reference evapotranspiration (METREF), for comparison", Decimals: 3},
}

// observing is one day in the making.
type observing struct {
	*Runner
	columns               int
	records               [][]int16                  // by tile
	references            [len(references)][][]int16 // by tile
	withFPET, withWeather atomic.Int64
}

// Observe runs every cell through its day and stores the result.
func (r *Runner) Observe(ctx context.Context, date calendar.Date, from Provenance, newInputs func() Inputs) error {
	domain := r.Folder.Domain
	header := Observation{Provenance: from, Method: r.Method(), Columns: slices.Clone(r.Engine.ObservationColumns())}
	o := &observing{Runner: r, columns: len(header.Columns), records: make([][]int16, domain.Tiles())}
	for i, q := range []decoded.Quantity{decoded.DMET, decoded.METREF} {
		if len(from.Sources[q]) > 0 {
			o.references[i] = make([][]int16, domain.Tiles())
			header.Columns = append(header.Columns, references[i].Name)
		}
	}
	inputs := make([]Inputs, r.Workers)
	err := parallel.Each(ctx, domain.Tiles(), r.Workers, func(worker, tile int) error {
		if inputs[worker] == nil {
			inputs[worker] = newInputs()
		}
		r.Beat()
		return o.observeTile(tile, inputs[worker])
	})
	if err != nil {
		return err
	}
	r.Engine.Contextual(domain, o.records, r.Workers)
	if cells := o.withFPET.Load(); cells > 0 {
		if header.Weather = "without"; 2*o.withWeather.Load() > cells {
			header.Weather = "with"
		}
	}
	out, err := tilefile.Create(r.Observed().Path(date))
	if err != nil {
		return err
	}
	defer out.Discard()
	if err := parallel.Each(ctx, domain.Tiles(), r.Workers, func(_, tile int) error { return o.writeTile(out, tile) }); err != nil {
		return err
	}
	return out.Commit(header, true)
}

func (o *observing) observeTile(tile int, inputs Inputs) error {
	if land, err := inputs.Load(tile); !land || err != nil {
		return err
	}
	cells := o.Folder.Domain.Tile(tile).Cells()
	surface, err := o.Surface.tile(tile, cells)
	if err != nil {
		return err
	}
	records := slices.Repeat([]int16{cell.Missing}, cells*o.columns)
	observer := o.Engine.NewObserver()
	var in cell.Input
	var withFPET, withWeather int64
	for i := range cells {
		if surface.set(i, &in); !inputs.Input(i, &in) {
			continue
		}
		record := records[i*o.columns:][:o.columns]
		observer.Observe(&in, record)
		o.records[tile] = records
		if fpet := o.Engine.FPET(record); fpet == fpet {
			if withFPET++; o.Engine.FPETWeather(record) {
				withWeather++
			}
		}
	}
	o.withFPET.Add(withFPET)
	o.withWeather.Add(withWeather)
	for which, tiles := range o.references {
		if tiles != nil {
			tiles[tile] = make([]int16, cells)
			for i := range cells {
				dmet, metref := inputs.Reference(i)
				tiles[tile][i] = [...]int16{dmet, metref}[which]
			}
		}
	}
	return nil
}

var columnPool = sync.Pool{New: func() any { return new([]int16) }}

func (o *observing) writeTile(out *tilefile.Writer, tile int) error {
	records := o.records[tile]
	if records == nil {
		return nil
	}
	scratch := columnPool.Get().(*[]int16)
	defer columnPool.Put(scratch)
	*scratch = buffer.Sized(*scratch, len(records)/o.columns)
	for column := range o.columns {
		highest := cell.Missing
		for i := range *scratch {
			(*scratch)[i] = records[i*o.columns+column]
			highest = max(highest, (*scratch)[i])
		}
		if highest == cell.Missing {
			continue
		}
		if err := out.PutInt16(tile, column, *scratch); err != nil {
			return err
		}
	}
	column := o.columns
	for _, tiles := range o.references {
		if tiles != nil {
			if err := out.PutInt16(tile, column, tiles[tile]); err != nil {
				return err
			}
			column++
		}
	}
	return nil
}

// observed is an open file of observations, whose columns are matched by name to the engine's.
type observed struct {
	Observation
	file   *tilefile.Reader
	stored []int // for each of the engine's columns, the file's, or -1
}

func (r *Runner) openObserved(date calendar.Date) (*observed, error) {
	var o observed
	var err error
	if o.file, err = tilefile.Open(r.Observed().Path(date), &o.Observation); err != nil {
		return nil, &BrokenError{date, Observations, err}
	}
	o.stored = matchColumns(r.Engine.ObservationColumns(), o.Columns)
	return &o, nil
}

func matchColumns(wanted, stored []string) []int {
	at := make([]int, len(wanted))
	for i, name := range wanted {
		at[i] = slices.Index(stored, name)
	}
	return at
}

// records reads a tile's records back to back, reusing scratch. It returns none for a tile without land.
func (o *observed) records(tile, cells int, scratch []int16) ([]int16, error) {
	if !slices.ContainsFunc(o.stored, func(column int) bool { return o.file.Has(tile, column) }) {
		return scratch[:0], nil
	}
	width := len(o.stored)
	scratch = buffer.Sized(scratch, cells*(width+1))
	records, values := scratch[:cells*width], scratch[cells*width:]
	for column, stored := range o.stored {
		if found, err := o.file.Int16(tile, stored, values); err != nil {
			return nil, err
		} else if !found {
			buffer.Fill(values, cell.Missing)
		}
		for i, v := range values {
			records[i*width+column] = v
		}
	}
	return records, nil
}
