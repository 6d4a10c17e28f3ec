package geotiff

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"os"

	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
)

// Limits, which the package comment repeats.
const (
	maxSide        = 1 << 24 // pixels; the globe at 10 m is a quarter of this
	maxBands       = 4096
	maxDirectories = 256 // searched for a mask
	maxTags        = 1024
	maxTagBytes    = 4 << 20
	maxBlockBytes  = 128 << 20
	maxZstdWindow  = 32 << 20
	maxWindowCells = 1 << 28
	cacheBytes     = 32 << 20
)

// File is an open raster. Its methods may be called from several goroutines.
type File struct {
	Path  string
	Grid  projection.Grid
	Bands []Band
	// Metadata holds GDAL's items for the whole file.
	Metadata map[string]string

	image    *image
	mask     *image // zero where the image has no value; nil if there is none
	maskBand int
	cache    blockCache
	closer   io.Closer
}

// Band describes one layer of a file.
type Band struct {
	Description, Units string
	// Read returns Scale * stored value + Offset. They are 1 and 0 unless the file says otherwise.
	Scale, Offset float64
	// NoData is the stored value that stands for a missing one, if HasNoData; otherwise it is NaN.
	NoData    float64
	HasNoData bool
	// Integer is true if the stored values are whole numbers.
	Integer bool
	// Metadata holds GDAL's other items for the band.
	Metadata map[string]string
}

// Open reads a file's description. Errors from it and from Read start with the path.
func Open(path string) (*File, error) {
	osFile, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &File{Path: path, closer: osFile}
	info, err := osFile.Stat()
	if err == nil {
		err = f.parse(osFile, info.Size())
	}
	if err == nil {
		err = f.readSidecar()
	}
	if err != nil {
		_ = osFile.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

// Close releases the file.
func (f *File) Close() error { return f.closer.Close() }

func (f *File) parse(r io.ReaderAt, size int64) error {
	c, first, err := openContainer(r, size)
	if err != nil {
		return err
	}
	d, next, err := c.directory(first)
	if err != nil {
		return err
	}
	f.image, err = newImage(d)
	if err != nil {
		return err
	}
	f.Grid, err = readGrid(d, f.image.rows, f.image.cols)
	if err != nil {
		return cmp.Or(d.err, err)
	}
	if extra := d.integers(tagExtraSamples); len(extra) > 0 && (f.image.bands == 2 || f.image.bands == 4) {
		if kind := extra[len(extra)-1]; kind == 1 || kind == 2 { // an alpha band
			f.mask, f.maskBand = f.image, f.image.bands-1
		}
	}
	if err := f.describe(d); err != nil || d.err != nil {
		return cmp.Or(d.err, err)
	}
	return f.findMask(c, next)
}

// findMask looks among the later directories, mostly overviews, for a mask at full resolution.
func (f *File) findMask(c *container, offset int64) error {
	const maskSubfile = 4
	for i := 1; offset != 0 && i < maxDirectories; i++ {
		d, next, err := c.directory(offset)
		if err != nil {
			return err
		}
		if d.single(tagSubfileType, 0) == maskSubfile && d.single(tagWidth, 0) == f.image.cols && d.single(tagLength, 0) == f.image.rows {
			f.maskBand = 0
			f.mask, err = newImage(d)
			return err
		}
		offset = next
	}
	return nil
}

// Read returns a window of a band (counted from 0), row by row, with scale and offset applied.
// Missing values are NaN, and so is any part of the window outside the raster.
func (f *File) Read(band int, w grid.Window) ([]float32, error) {
	if band < 0 || band >= len(f.Bands) {
		return nil, fmt.Errorf("%s: there is no band %d; it has %d", f.Path, band+1, len(f.Bands))
	}
	if w.Rows < 0 || w.Cols < 0 || w.Rows > maxWindowCells/max(w.Cols, 1) {
		return nil, fmt.Errorf("%s: cannot read %d x %d pixels at once (the limit is %d)", f.Path, w.Cols, w.Rows, maxWindowCells)
	}
	nan := float32(math.NaN())
	values := make([]float32, w.Cells())
	for i := range values {
		values[i] = nan
	}
	b, sample := f.Bands[band], f.image.sampler()
	err := f.eachRun(f.image, band, w, values, func(out []float32, row []byte, first, stride int) {
		if row == nil && b.HasNoData {
			return
		}
		for i := range out {
			var stored float64 // GDAL reads an unwritten block as zero if there is no NoData
			if row != nil {
				stored = sample(row, first+i*stride)
			}
			if v := stored*b.Scale + b.Offset; stored != b.NoData && math.Abs(v) <= math.MaxFloat32 {
				out[i] = float32(v)
			}
		}
	})
	if err == nil && f.mask != nil && (f.mask != f.image || band != f.maskBand) {
		sample := f.mask.sampler()
		err = f.eachRun(f.mask, f.maskBand, w, values, func(out []float32, row []byte, first, stride int) {
			for i := range out {
				if row == nil || sample(row, first+i*stride) == 0 {
					out[i] = nan
				}
			}
		})
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Path, err)
	}
	return values, nil
}

// eachRun visits each piece of a row that the window shares with one block. The piece's samples
// are first, first+stride, ... in row, which is nil in an unwritten block.
func (f *File) eachRun(im *image, band int, w grid.Window, values []float32, visit func(out []float32, row []byte, first, stride int)) error {
	top, bottom := max(w.Row, 0), min(w.Row+w.Rows, im.rows)
	left, right := max(w.Col, 0), min(w.Col+w.Cols, im.cols)
	if top >= bottom || left >= right {
		return nil
	}
	rowBytes := im.rowBytes()
	for blockRow := top - top%im.blockRows; blockRow < bottom; blockRow += im.blockRows {
		for blockCol := left - left%im.blockCols; blockCol < right; blockCol += im.blockCols {
			data, err := f.cache.get(blockID{im, band / im.interleaved, blockRow, blockCol}, cacheBytes)
			if err != nil {
				return err
			}
			from, to := max(left, blockCol), min(right, blockCol+im.blockCols)
			for r := max(top, blockRow); r < min(bottom, blockRow+im.blockRows); r++ {
				var row []byte
				if data != nil {
					row = data[(r-blockRow)*rowBytes:][:rowBytes]
				}
				out := values[(r-w.Row)*w.Cols+from-w.Col:][:to-from]
				visit(out, row, (from-blockCol)*im.interleaved+band%im.interleaved, im.interleaved)
			}
		}
	}
	return nil
}
