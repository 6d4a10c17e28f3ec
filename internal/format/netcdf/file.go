package netcdf

import (
	"fmt"
	"io"

	"etd/internal/base/buffer"
	"etd/internal/format/array"
	"etd/internal/format/hdf5"
)

// The ways in which a file can be unreadable, for errors.Is. Messages leave the file's name to the caller.
var (
	ErrNotNetCDF   = array.ErrForeign
	ErrIncomplete  = array.ErrIncomplete
	ErrDamaged     = array.ErrDamaged
	ErrUnsupported = array.ErrUnsupported
)

// Type is the kind of number that a variable stores.
type Type = array.Type

// Other stands for all that is not a plain number: text, records, references.
const (
	Other   = array.Other
	Int8    = array.Int8
	Uint8   = array.Uint8
	Int16   = array.Int16
	Uint16  = array.Uint16
	Int32   = array.Int32
	Uint32  = array.Uint32
	Int64   = array.Int64
	Uint64  = array.Uint64
	Float32 = array.Float32
	Float64 = array.Float64
)

// maxReadAll is the most values that ReadAll returns: 128 MiB of them, more than a SEVIRI disk.
const maxReadAll = 1 << 24

// File is an open file. It is safe for concurrent use, and holds nothing that needs closing.
type File struct{ container }

// A container is one of the two ways in which NetCDF is stored.
type container interface {
	format() string
	attributes() (Attributes, error)
	names() []string
	variable(name string) (*Variable, error)
}

// Open reads a file's header. r must stay open while the File is in use.
func Open(r io.ReaderAt, size int64) (*File, error) {
	if size <= 0 {
		return nil, fmt.Errorf("%w, the file is empty", ErrIncomplete)
	}
	magic := make([]byte, min(size, int64(len(classicMagic))))
	if err := array.ReadAt(r, magic, 0); err != nil {
		return nil, err
	}
	open := openHDF5
	if string(magic) == classicMagic[:len(magic)] {
		open = openClassic
	}
	c, err := open(r, size)
	if err != nil {
		return nil, err
	}
	return &File{c}, nil
}

// Format is "HDF5", "NetCDF-4" or "NetCDF classic". HDF5 with named dimensions counts as NetCDF-4.
func (f *File) Format() string { return f.format() }

// Attributes are the global attributes.
func (f *File) Attributes() (Attributes, error) { return f.attributes() }

// Names lists the variables of the root group, in order of creation if the file records it, else sorted.
// One that cannot be read is listed too, so that Variable can say why.
func (f *File) Names() []string { return f.names() }

// Variable finds a variable by its name, or by a path such as "group/name". It returns nil, nil if there is none.
func (f *File) Variable(name string) (*Variable, error) {
	v, err := f.variable(name)
	return v, about(name, err)
}

func about(variable string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("variable %s: %w", variable, err)
}

// Variable is an array of values. It is safe for concurrent use. Its fields must not be changed.
type Variable struct {
	Name  string
	Shape []int
	Type  Type

	attributes    Attributes
	attributesErr error
	dimensions    func() ([]string, error)
	// The values are in one of these two.
	dataset *hdf5.Dataset
	flat    *array.Flat
}

// Attributes are the variable's attributes.
func (v *Variable) Attributes() (Attributes, error) {
	return v.attributes, about(v.Name, v.attributesErr)
}

// Dimensions names each axis, with "" where the file does not.
func (v *Variable) Dimensions() ([]string, error) {
	names, err := v.dimensions()
	return names, about(v.Name, err)
}

// ReadAll returns all stored values, unscaled. It is meant for coordinates, and refuses more than 2^24 values.
func (v *Variable) ReadAll() ([]float64, error) {
	n, _ := array.Elements(v.Shape)
	if n > maxReadAll {
		return nil, about(v.Name, array.Unsupported("%d values to read at once; the limit is %d", n, maxReadAll))
	}
	r := v.NewReader()
	defer r.Close()
	values := make([]float64, n)
	uniform, err := read(r, make([]int, len(v.Shape)), v.Shape, values)
	if err != nil {
		return nil, err
	}
	if uniform {
		buffer.Fill(values, values[0])
	}
	return values, nil
}

// Reader reads windows of one variable. It keeps decoded chunks that a window took only a part of,
// so that reading tile by tile in row order inflates each chunk once. It is for one goroutine at a time.
type Reader struct {
	v      *Variable
	chunks *hdf5.Reader
}

// NewReader returns a Reader, which should be closed.
func (v *Variable) NewReader() *Reader { return &Reader{v: v} }

// Read puts the stored values of a window, unscaled and row-major, at the start of dst.
// If uniform is true, every value equals dst[0] and only that is set; it may be false for uniform data.
// What was never written reads as the fill value, or as NaN if the file defines none.
// Integers beyond 2^24 are rounded.
func (r *Reader) Read(start, count []int, dst []float32) (uniform bool, err error) {
	return read(r, start, count, dst)
}

// ReadExact is Read without that rounding, for 32-bit integers.
func (r *Reader) ReadExact(start, count []int, dst []float64) (uniform bool, err error) {
	return read(r, start, count, dst)
}

// ChunkLength is how many entries along a dimension must be inflated together.
func (v *Variable) ChunkLength(dim int) int {
	if v.dataset == nil {
		return 1
	}
	return v.dataset.ChunkLength(dim)
}

// ErrUnwritten is what ReadInt16 gives where Read would give NaN.
var ErrUnwritten = array.ErrUnwritten

// ReadInt16 is Read for a variable of type Int8, Uint8 or Int16.
func (r *Reader) ReadInt16(start, count []int, dst []int16) (uniform bool, err error) {
	return read(r, start, count, dst)
}

func read[T array.Number](r *Reader, start, count []int, dst []T) (uniform bool, err error) {
	v := r.v
	if v.dataset != nil {
		if r.chunks == nil {
			r.chunks = v.dataset.NewReader()
		}
		uniform, err = hdf5.Read(r.chunks, start, count, dst)
		return uniform, about(v.Name, err)
	}
	if v.Type == Other {
		return false, about(v.Name, array.Unsupported("its values are text"))
	}
	n, err := array.CheckWindow(v.Shape, start, count, len(dst))
	if n > 0 {
		err = array.ReadFlat(v.flat, start, count, dst)
	}
	return false, about(v.Name, err)
}

// Close gives the Reader's buffers back for reuse.
func (r *Reader) Close() {
	if r.chunks != nil {
		r.chunks.Close()
		r.chunks = nil
	}
}
