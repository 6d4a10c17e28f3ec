package daily

import (
	"context"
	"math"
	"slices"
	"strings"
	"sync"

	"etd/internal/base/buffer"
	"etd/internal/base/calendar"
	"etd/internal/base/parallel"
	"etd/internal/format/tilefile"
	"etd/internal/input/product"
	"etd/internal/science/cell"
)

// Tiles gives the cells of one tile at a time, as assemble.Tile does.
type Tiles interface {
	Load(tile int) (land bool, err error)
	Input(i int, in *cell.Input) (land bool, err error)
	Code(q product.Quantity, i int) int16
}

// besides are the inputs that are published beside etd's own values, where the drop has them.
var besides = product.Quantities(func(t *product.Traits) bool { return t.Beside != nil })

// observing is one day in the making.
type observing struct {
	*Runner
	columns  int
	besides  []product.Quantity
	records  [][]int16   // by tile
	codes    [][][]int16 // by tile, for each of besides
	censuses []census    // by tile
}

// census counts land cells by what they had and lacked.
type census struct {
	land, fpet, fpetWithWeather                int
	noShortwave, noVegetation, noMorningImages int
	vegetationGap, albedoGap                   int
}

// Observe runs every cell through its day, stores the result and returns its header.
func (r *Runner) Observe(ctx context.Context, date calendar.Date, from Provenance, newTiles func() Tiles) (*Observation, error) {
	tiles := r.Folder.Domain.Tiles()
	header := &Observation{
		Pieces: Identities(from.Fresh), Sources: from.Sources, Instruments: from.Instruments, Origins: from.Origins, Simulated: from.Simulated,
		Method: strings.Join(r.observingMethod(), methodSeparator), Columns: r.Engine.ObservationColumns(),
	}
	o := &observing{
		Runner: r, columns: len(header.Columns),
		records: make([][]int16, tiles), codes: make([][][]int16, tiles), censuses: make([]census, tiles),
	}
	for _, q := range besides {
		if len(from.Sources[q]) > 0 {
			o.besides, header.Columns = append(o.besides, q), append(header.Columns, q.Traits().Beside.Name)
		}
	}
	out, err := tilefile.Create(r.dir.Observed().Path(date))
	if err != nil {
		return nil, err
	}
	defer out.Discard()
	inputs, observers := make([]Tiles, r.Workers), make([]*cell.Observer, r.Workers)
	err = parallel.Each(ctx, tiles, r.Workers, func(worker, tile int) error {
		if inputs[worker] == nil {
			inputs[worker], observers[worker] = newTiles(), r.Engine.NewObserver()
		}
		r.Beat()
		if err := o.observeTile(tile, inputs[worker], observers[worker]); err != nil {
			return err
		}
		if r.Engine.ComparesCells() { // then the tile waits in memory for its neighbours
			return nil
		}
		return o.writeTile(out, tile)
	})
	if err != nil {
		return nil, err
	}
	r.Engine.Contextual(r.Folder.Domain, o.records, r.Workers)
	o.describe(header)
	header.Carried = Identities(header.gapFillers(from.Carried))
	if err := parallel.Each(ctx, tiles, r.Workers, func(_, tile int) error { return o.writeTile(out, tile) }); err != nil {
		return nil, err
	}
	return header, out.Commit(header, true)
}

func (o *observing) observeTile(tile int, inputs Tiles, observer *cell.Observer) error {
	if land, err := inputs.Load(tile); !land || err != nil {
		return err
	}
	cells := o.Folder.Domain.Tile(tile).Cells()
	surface, err := o.Surface.tile(tile, cells)
	if err != nil {
		return err
	}
	records := slices.Repeat([]int16{cell.Missing}, cells*o.columns)
	var in cell.Input
	var counts census
	for i := range cells {
		surface.set(i, &in)
		land, err := inputs.Input(i, &in)
		if err != nil {
			return err
		}
		if land {
			counts.add(&in, observer.Observe(&in, records[i*o.columns:][:o.columns]))
		}
	}
	if counts.land == 0 {
		return nil
	}
	o.records[tile], o.censuses[tile] = records, counts
	for _, q := range o.besides {
		codes := make([]int16, cells)
		for i := range codes {
			codes[i] = inputs.Code(q, i)
		}
		o.codes[tile] = append(o.codes[tile], codes)
	}
	return nil
}

func (c *census) add(in *cell.Input, found cell.Findings) {
	count := func(n *int, condition bool) {
		if condition {
			*n++
		}
	}
	c.land++
	count(&c.fpet, found.FPET)
	count(&c.fpetWithWeather, found.FPET && found.Weather)
	count(&c.noShortwave, found.NoShortwave)
	count(&c.noVegetation, found.NoVegetation)
	count(&c.noMorningImages, found.NoMorningImages)
	count(&c.vegetationGap, found.NoVegetation || in.VegetationCarried)
	count(&c.albedoGap, math.IsNaN(in.Albedo) || in.AlbedoCarried)
}

// describe puts into a header what the cells had and lacked.
func (o *observing) describe(header *Observation) {
	total := func(of func(*census) int) (sum int) {
		for i := range o.censuses {
			sum += of(&o.censuses[i])
		}
		return sum
	}
	land := total(func(c *census) int { return c.land })
	lacks := func(shortage Shortage, of func(*census) int) {
		if 2*total(of) > land {
			header.Lacking = append(header.Lacking, shortage)
		}
	}
	if land == 0 {
		header.Lacking = []Shortage{NoLand}
	}
	lacks(NoShortwave, func(c *census) int { return c.noShortwave })
	lacks(NoVegetation, func(c *census) int { return c.noVegetation })
	lacks(NoTemperature, func(c *census) int { return c.noMorningImages })
	if total(func(c *census) int { return c.vegetationGap }) > 0 {
		header.Gaps = append(header.Gaps, product.Vegetation)
	}
	if total(func(c *census) int { return c.albedoGap }) > 0 {
		header.Gaps = append(header.Gaps, product.Brightness)
	}
	if fpet := total(func(c *census) int { return c.fpet }); fpet > 0 {
		header.Weather = "without"
		if 2*total(func(c *census) int { return c.fpetWithWeather }) > fpet {
			header.Weather = "with"
		}
	}
}

var columnPool = sync.Pool{New: func() any { return new([]int16) }}

// writeTile lets the tile's records go. It does nothing if there are none.
func (o *observing) writeTile(out *tilefile.Writer, tile int) error {
	records := o.records[tile]
	o.records[tile] = nil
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
	for n, codes := range o.codes[tile] {
		if err := out.PutInt16(tile, o.columns+n, codes); err != nil {
			return err
		}
	}
	return nil
}
