package netcdf

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"etd/internal/format/hdf5"
)

// Attribute is an attribute to write. Its value is a string, a number of a sized type, or a slice of such numbers.
type Attribute struct {
	Name  string
	Value any
}

// Layer is a variable on (time, lat, lon). The writer adds _FillValue and grid_mapping to its attributes.
type Layer struct {
	Name       string
	Type       Type // Int16, Int32 or Uint8
	Fill       int32
	Attributes []Attribute
}

// TimeBoundsName is the variable that holds Layout.TimeBounds.
const TimeBoundsName = "time_bnds"

// Layout describes a file with one time step on a latitude-longitude grid.
type Layout struct {
	Attributes []Attribute
	Time       float64
	TimeUnits  string
	TimeBounds [2]float64 // the start and end of the step, written as TimeBoundsName unless they are equal
	Lat, Lon   []float64
	ChunkSide  int
	Layers     []Layer
	// Shortcut asks for what ReadCell needs. All layers of a window must then be appended together.
	Shortcut bool
}

// Writer writes a compressed NetCDF-4 file. Compressing is apart from writing, so that it can use every core
// while the file's bytes stay the same from run to run.
type Writer struct {
	out                  io.WriterAt
	file                 *hdf5.Writer
	layers               []Layer
	rows, cols           int
	chunkRows, chunkCols int
	shortcut             *shortcut // nil if none is wanted
}

// positions counts the chunks of a layer.
func (w *Writer) positions() int {
	return (w.rows + w.chunkRows - 1) / w.chunkRows * ((w.cols + w.chunkCols - 1) / w.chunkCols)
}

// The datasets that precede the layers.
const (
	timeDataset = iota
	latDataset
	lonDataset
	crsDataset
	firstLayer
)

const maxChunkSide = 4096

// NewWriter starts a file. It adds the three coordinates with their CF attributes, and a WGS 84 grid mapping.
// Time is unlimited, so that NCO can join files. The file cannot be read until Close has succeeded.
func NewWriter(out io.WriterAt, layout Layout) (*Writer, error) {
	rows, cols := len(layout.Lat), len(layout.Lon)
	if rows == 0 || cols == 0 || layout.ChunkSide < 1 || layout.ChunkSide > maxChunkSide {
		return nil, fmt.Errorf("cannot write a grid of %d x %d cells in chunks of side %d", rows, cols, layout.ChunkSide)
	}
	w := &Writer{out: out, layers: slices.Clone(layout.Layers), rows: rows, cols: cols,
		chunkRows: min(layout.ChunkSide, rows), chunkCols: min(layout.ChunkSide, cols)}
	if layout.Shortcut {
		w.shortcut = &shortcut{places: map[int]*place{}}
	}
	datasets := coordinates(layout)
	for _, layer := range layout.Layers {
		d, err := w.layerDataset(layer)
		if err != nil {
			return nil, about(layer.Name, err)
		}
		datasets = append(datasets, d)
	}
	bounded := layout.TimeBounds[0] != layout.TimeBounds[1]
	if bounded {
		datasets = withTimeBounds(datasets)
	}
	var err error
	w.file, err = hdf5.NewWriter(out, toHDF5(layout.Attributes), datasets)
	if err != nil {
		return nil, err
	}
	if bounded {
		if err := w.file.AddChunk(len(datasets)-1, 0, doubles(layout.TimeBounds[:]...)); err != nil {
			return nil, err
		}
	}
	return w, w.file.AddChunk(timeDataset, 0, doubles(layout.Time))
}

func doubles(values ...float64) (stored []byte) {
	for _, v := range values {
		stored = binary.LittleEndian.AppendUint64(stored, math.Float64bits(v))
	}
	return stored
}

// withTimeBounds adds the dimension of the two ends and then, as the last dataset, the bounds.
func withTimeBounds(datasets []hdf5.NewDataset) []hdf5.NewDataset {
	time := &datasets[timeDataset]
	time.Attributes = append(time.Attributes, hdf5.NewAttribute{Name: "bounds", Value: TimeBoundsName})
	ends := hdf5.NewDataset{
		Name: "bnds", Type: Float32, Shape: []int{2}, Values: []float32{0, 0},
		IsScale: true, ScaleName: fmt.Sprintf("%s.%10d", bareDimension, 2),
		Attributes: []hdf5.NewAttribute{{Name: "_Netcdf4Dimid", Value: int32(lonDataset + 1)}},
	}
	bounds := hdf5.NewDataset{
		Name: TimeBoundsName, Type: Float64, Shape: []int{1, 2}, Chunk: []int{1, 2}, Unlimited: true,
		Scales: []int{timeDataset, len(datasets)},
	}
	return append(datasets, ends, bounds)
}

func coordinates(layout Layout) []hdf5.NewDataset {
	axis := func(id int32, name, standardName, units, letter string, values []float64) hdf5.NewDataset {
		return hdf5.NewDataset{Name: name, Type: Float64, Shape: []int{len(values)}, Values: values, IsScale: true,
			Attributes: []hdf5.NewAttribute{
				{Name: "standard_name", Value: standardName},
				{Name: "long_name", Value: standardName},
				{Name: "units", Value: units},
				{Name: "axis", Value: letter},
				{Name: "_Netcdf4Dimid", Value: id},
			}}
	}
	time := axis(timeDataset, "time", "time", layout.TimeUnits, "T", []float64{layout.Time})
	time.Unlimited, time.Chunk = true, []int{1}
	time.Attributes = append(time.Attributes, hdf5.NewAttribute{Name: "calendar", Value: "standard"})
	return []hdf5.NewDataset{
		timeDataset: time,
		latDataset:  axis(latDataset, "lat", "latitude", "degrees_north", "Y", layout.Lat),
		lonDataset:  axis(lonDataset, "lon", "longitude", "degrees_east", "X", layout.Lon),
		crsDataset: {Name: "crs", Type: Int32, Values: int32(0), Attributes: []hdf5.NewAttribute{
			{Name: "grid_mapping_name", Value: "latitude_longitude"},
			{Name: "longitude_of_prime_meridian", Value: 0.0},
			{Name: "semi_major_axis", Value: 6378137.0},
			{Name: "inverse_flattening", Value: 298.257223563},
			{Name: "crs_wkt", Value: wgs84},
		}},
	}
}

const wgs84 = `GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],` +
	`UNIT["degree",0.0174532925199433],AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]]`

func (w *Writer) layerDataset(layer Layer) (hdf5.NewDataset, error) {
	var fill any
	switch layer.Type {
	case Uint8:
		fill = uint8(layer.Fill)
	case Int16:
		fill = int16(layer.Fill)
	case Int32:
		fill = layer.Fill
	default:
		return hdf5.NewDataset{}, fmt.Errorf("layers of type %s cannot be written", layer.Type)
	}
	return hdf5.NewDataset{
		Name: layer.Name, Type: layer.Type, Fill: fill, Unlimited: true, Compressed: true,
		Shape:      []int{1, w.rows, w.cols},
		Chunk:      []int{1, w.chunkRows, w.chunkCols},
		Scales:     []int{timeDataset, latDataset, lonDataset},
		Attributes: toHDF5([]Attribute{{"_FillValue", fill}}, layer.Attributes, []Attribute{{"grid_mapping", "crs"}}),
	}, checkRange(layer.Type, layer.Fill, layer.Fill)
}

func toHDF5(lists ...[]Attribute) (all []hdf5.NewAttribute) {
	for _, a := range slices.Concat(lists...) {
		all = append(all, hdf5.NewAttribute(a))
	}
	return all
}

// checkRange keeps a value from wrapping around into another.
func checkRange(t Type, least, most int32) error {
	if t == Uint8 && (least < 0 || most > math.MaxUint8) || t == Int16 && (least < math.MinInt16 || most > math.MaxInt16) {
		return fmt.Errorf("values from %d to %d do not fit in %s", least, most, t)
	}
	return nil
}

var errClosed = errors.New("the NetCDF file is already closed")

// Append writes blocks, with the chunks of one position side by side. Calls must not overlap. The same order of
// blocks gives the same bytes.
func (w *Writer) Append(blocks ...Block) error {
	if w.file == nil {
		return errClosed
	}
	type placed struct {
		serial, layer int
		data          []byte
	}
	var chunks []placed
	for _, b := range blocks {
		for _, chunk := range b.chunks {
			chunks, b.data = append(chunks, placed{chunk.serial, b.layer, b.data[:chunk.size]}), b.data[chunk.size:]
		}
	}
	slices.SortFunc(chunks, func(a, b placed) int { return cmp.Or(a.serial-b.serial, a.layer-b.layer) })
	for _, chunk := range chunks {
		if w.shortcut != nil {
			w.shortcut.add(chunk.serial, chunk.layer, len(w.layers), w.file.End(), len(chunk.data))
		}
		if err := w.file.AddChunk(firstLayer+chunk.layer, chunk.serial, chunk.data); err != nil {
			return err
		}
	}
	return nil
}

// Close completes the file. It does not close or sync the underlying writer.
func (w *Writer) Close() error {
	file := w.file
	if file == nil {
		return errClosed
	}
	w.file = nil
	if w.shortcut == nil || w.shortcut.scattered {
		return file.Close()
	}
	if err := file.Close(); err != nil {
		return err
	}
	_, err := w.out.WriteAt(w.shortcutBytes(), int64(file.End()))
	return err
}
