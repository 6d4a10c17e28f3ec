package store

import (
	"math"
	"slices"
	"strings"
	"sync"

	"etd/internal/base/calendar"
	"etd/internal/base/durable"
	"etd/internal/base/variable"
	"etd/internal/datadir"
	"etd/internal/format/netcdf"
)

const (
	// chunkSide divides the tile's side. Small chunks make one cell's series quick to read.
	chunkSide = 25
	valueFill = math.MinInt16
	flagFill  = -1
)

// DayWriter writes one daily file. The same values give the same bytes, whatever the order of the tiles.
type DayWriter struct {
	packer TilePacker
	file   *durable.File

	mu      sync.Mutex
	next    int
	waiting map[int][]netcdf.Block
}

// CreateDay starts a daily file; notes become global attributes, in pairs of name and text. Defer Discard after it.
func (f *Folder) CreateDay(date calendar.Date, variables []variable.Info, notes [][2]string) (*DayWriter, error) {
	layout := layoutOf(f.Domain, variables)
	layout.Time, layout.TimeBounds = float64(date), [2]float64{float64(date), float64(date + 1)}
	layout.Attributes = []netcdf.Attribute{
		{Name: "Conventions", Value: "CF-1.8"},
		{Name: "title", Value: "Daily evapotranspiration and drought indices"},
		{Name: "source", Value: "etd, from products of the EUMETSAT LSA SAF"},
		{Name: "comment", Value: "The day is each cell's local mean solar day, midnight to midnight."},
		{Name: "etd_format_version", Value: int32(formatVersion)},
	}
	simulated := slices.ContainsFunc(notes, func(note [2]string) bool { return note[0] == datadir.NoteSimulated })
	if !simulated {
		layout.Attributes = append(layout.Attributes, netcdf.Attribute{Name: "copyright", Value: Copyright(date)})
	}
	for _, note := range notes {
		layout.Attributes = append(layout.Attributes, netcdf.Attribute{Name: note[0], Value: note[1]})
	}
	file, err := durable.Create(f.DailyPath(date))
	if err != nil {
		return nil, err
	}
	out, err := netcdf.NewWriter(file, layout)
	if err != nil {
		file.Discard()
		return nil, err
	}
	return &DayWriter{packer: TilePacker{f.Domain, variables, out}, file: file, waiting: map[int][]netcdf.Block{}}, nil
}

func layoutOf(domain Domain, variables []variable.Info) netcdf.Layout {
	layout := netcdf.Layout{TimeUnits: "days since 1970-01-01 00:00:00", ChunkSide: chunkSide, Shortcut: true}
	layout.Lat, layout.Lon = domain.Centres()
	for _, info := range variables {
		layout.Layers = append(layout.Layers, layerOf(info))
	}
	return layout
}

func layerOf(info variable.Info) netcdf.Layer {
	layer := netcdf.Layer{Name: info.Name, Type: netcdf.Int16, Fill: valueFill}
	add := func(name string, value any) {
		layer.Attributes = append(layer.Attributes, netcdf.Attribute{Name: name, Value: value})
	}
	add("long_name", info.LongName)
	if info.Units != "" {
		add("units", info.Units)
	}
	if name := standardNames[info.Name]; name != "" {
		add("standard_name", name)
	}
	if method := cellMethods(info); method != "" {
		add("cell_methods", method)
	}
	if info.Decimals != 0 {
		add("scale_factor", math.Pow10(-info.Decimals))
	}
	if info.Flags != nil {
		layer.Type, layer.Fill = netcdf.Int32, flagFill
		var masks []int32
		var names, meanings []string
		for _, flag := range info.Flags {
			masks, names, meanings = append(masks, int32(flag.Mask)), append(names, flag.Name), append(meanings, flag.Meaning)
		}
		add("flag_masks", masks)
		add("flag_meanings", strings.Join(names, " "))
		add("flag_descriptions", strings.Join(meanings, "\n"))
	}
	return layer
}

// Put takes a tile: for each cell, its values in the order of the variables. Every tile must be
// put once, with nil if it has no land. It is safe for concurrent use.
func (w *DayWriter) Put(tile int, cells []float64) error {
	blocks, err := w.packer.blocks(tile, cells)
	if err != nil {
		return err
	}
	return w.add(tile, blocks)
}

// PutPacked is Put for what a TilePacker of the same domain and variables has made.
func (w *DayWriter) PutPacked(tile int, packed []byte) error {
	blocks, err := w.packer.out.ParseBlocks(packed)
	if err != nil {
		return err
	}
	return w.add(tile, blocks)
}

func (w *DayWriter) add(tile int, blocks []netcdf.Block) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.waiting[tile] = blocks
	for ; ; w.next++ {
		blocks, ready := w.waiting[w.next]
		if !ready {
			return nil
		}
		delete(w.waiting, w.next)
		if err := w.packer.out.Append(blocks...); err != nil {
			return err
		}
	}
}

// Commit puts the file in place.
func (w *DayWriter) Commit() error {
	if err := w.packer.out.Close(); err != nil {
		return err
	}
	return w.file.Commit()
}

// Discard gives the file up. After Commit it does nothing.
func (w *DayWriter) Discard() { w.file.Discard() }
