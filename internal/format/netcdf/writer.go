package netcdf

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"

	"etd/internal/base/buffer"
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
}

// Writer writes a compressed NetCDF-4 file. Compressing is apart from writing, so that it can use every core
// while the file's bytes stay the same from run to run.
type Writer struct {
	file                 *hdf5.Writer
	layers               []Layer
	rows, cols           int
	chunkRows, chunkCols int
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
	w := &Writer{layers: slices.Clone(layout.Layers), rows: rows, cols: cols,
		chunkRows: min(layout.ChunkSide, rows), chunkCols: min(layout.ChunkSide, cols)}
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

// Block is a compressed window of one layer. The zero value is empty.
type Block struct {
	layer  int
	chunks []blockChunk
	data   []byte
}

type blockChunk struct{ serial, size int }

type encoder struct {
	hdf5.Compressor
	chunk []int32
	data  []byte
}

var encoders = sync.Pool{New: func() any { return new(encoder) }}

// Encode compresses a window of a layer, given row by row. The window must start on a chunk's corner and end on
// one or at the grid's edge. Chunks that hold only the fill value are left out. It is safe for concurrent use.
func (w *Writer) Encode(layer int, row, col, rows, cols int, values []int32) (Block, error) {
	aligned := func(start, n, side, limit int) bool {
		return start >= 0 && n >= 0 && n <= limit-start && start%side == 0 && (n%side == 0 || start+n == limit)
	}
	if layer < 0 || layer >= len(w.layers) || len(values) < rows*cols ||
		!aligned(row, rows, w.chunkRows, w.rows) || !aligned(col, cols, w.chunkCols, w.cols) {
		return Block{}, fmt.Errorf("%d values of layer %d are no window of %d x %d cells on whole chunks at row %d, column %d",
			len(values), layer, rows, cols, row, col)
	}
	l, block := &w.layers[layer], Block{layer: layer}
	e := encoders.Get().(*encoder)
	defer encoders.Put(e)
	e.chunk, e.data = slices.Grow(e.chunk[:0], w.chunkRows*w.chunkCols)[:w.chunkRows*w.chunkCols], e.data[:0]
	across := (w.cols + w.chunkCols - 1) / w.chunkCols
	for top := 0; top < rows; top += w.chunkRows {
		for left := 0; left < cols; left += w.chunkCols {
			height, width := min(w.chunkRows, rows-top), min(w.chunkCols, cols-left)
			if height*width < len(e.chunk) {
				buffer.Fill(e.chunk, l.Fill)
			}
			for y := range height {
				copy(e.chunk[y*w.chunkCols:], values[(top+y)*cols+left:][:width])
			}
			least, most := l.Fill, l.Fill
			for _, v := range e.chunk {
				least, most = min(least, v), max(most, v)
			}
			if least == most {
				continue
			}
			if err := checkRange(l.Type, least, most); err != nil {
				return Block{}, about(l.Name, err)
			}
			stored := e.Compress(e.chunk, l.Type.Size())
			e.data = append(e.data, stored...)
			block.chunks = append(block.chunks, blockChunk{(row+top)/w.chunkRows*across + (col+left)/w.chunkCols, len(stored)})
		}
	}
	block.data = slices.Clone(e.data)
	return block, nil
}

var errClosed = errors.New("the NetCDF file is already closed")

// Append writes a block. Calls must not overlap. The same order of blocks gives the same bytes.
func (w *Writer) Append(b Block) error {
	if w.file == nil {
		return errClosed
	}
	for _, chunk := range b.chunks {
		if err := w.file.AddChunk(firstLayer+b.layer, chunk.serial, b.data[:chunk.size]); err != nil {
			return err
		}
		b.data = b.data[chunk.size:]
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
	return file.Close()
}
