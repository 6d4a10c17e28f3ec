package geotiff

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
)

// TIFF tags.
const (
	tagSubfileType    = 254
	tagWidth          = 256
	tagLength         = 257
	tagBitsPerSample  = 258
	tagCompression    = 259
	tagPhotometric    = 262
	tagFillOrder      = 266
	tagStripOffsets   = 273
	tagOrientation    = 274
	tagSamples        = 277
	tagRowsPerStrip   = 278
	tagStripBytes     = 279
	tagPlanar         = 284
	tagPredictor      = 317
	tagTileWidth      = 322
	tagTileLength     = 323
	tagTileOffsets    = 324
	tagTileBytes      = 325
	tagExtraSamples   = 338
	tagSampleFormat   = 339
	tagPixelScale     = 33550
	tagTiepoints      = 33922
	tagTransformation = 34264
	tagGeoKeys        = 34735
	tagGeoDoubles     = 34736
	tagGeoText        = 34737
	tagGDALMetadata   = 42112
	tagGDALNoData     = 42113
)

// TIFF field types.
const (
	typeByte   = 1
	typeText   = 2
	typeShort  = 3
	typeLong   = 4
	typeDouble = 12
	typeLong8  = 16
)

var typeBytes = map[uint16]int64{typeByte: 1, typeText: 1, typeShort: 2, typeLong: 4, typeDouble: 8, typeLong8: 8}

// container is a TIFF or BigTIFF file as a chain of directories.
type container struct {
	r     io.ReaderAt
	size  int64
	order binary.ByteOrder
	word  int64 // bytes in an offset: 4, or 8 in BigTIFF
}

// field says where a tag's values are. They are read on demand, since a large raster has
// millions of block offsets.
type field struct {
	kind          uint16
	count, offset int64
}

// directory is one image's tags. Its getters keep the first error in err.
type directory struct {
	*container
	fields map[uint16]field
	err    error
}

func openContainer(r io.ReaderAt, size int64) (c *container, first int64, err error) {
	c = &container{r: r, size: size, word: 4}
	head, err := c.bytes(0, min(size, 16))
	if err != nil {
		return nil, 0, err
	}
	switch string(head[:min(len(head), 4)]) {
	case "II*\x00", "II+\x00":
		c.order = binary.LittleEndian
	case "MM\x00*", "MM\x00+":
		c.order = binary.BigEndian
	default:
		return nil, 0, errors.New("not a TIFF file; convert it with gdal_translate -of GTiff")
	}
	if c.order.Uint16(head[2:]) == 43 {
		c.word = 8
	}
	head, err = c.bytes(c.word, c.word)
	if err != nil {
		return nil, 0, err
	}
	return c, c.integer(head), nil
}

func (c *container) holds(offset, n int64) error {
	if offset < 0 || n < 0 || offset > c.size || n > c.size-offset {
		return fmt.Errorf("incomplete or damaged: it has %d bytes but refers to %d more at %d; copy it again", c.size, n, offset)
	}
	return nil
}

func (c *container) bytes(offset, n int64) ([]byte, error) {
	if err := c.holds(offset, n); err != nil || n == 0 {
		return nil, err
	}
	b := make([]byte, n)
	_, err := c.r.ReadAt(b, offset)
	return b, err
}

// integer decodes all of b. A value above the range of int64 comes out negative.
func (c *container) integer(b []byte) int64 {
	switch len(b) {
	case 1:
		return int64(b[0])
	case 2:
		return int64(c.order.Uint16(b))
	case 4:
		return int64(c.order.Uint32(b))
	}
	return int64(c.order.Uint64(b))
}

// directoryShape gives the bytes in a directory's entry count and in each entry.
func directoryShape(word int64) (countBytes, entryBytes int64) {
	if word == 8 {
		return 8, 20
	}
	return 2, 12
}

func (c *container) directory(offset int64) (d *directory, next int64, err error) {
	countBytes, entryBytes := directoryShape(c.word)
	b, err := c.bytes(offset, countBytes)
	if err != nil {
		return nil, 0, err
	}
	n := c.integer(b)
	if n < 1 || n > maxTags {
		return nil, 0, fmt.Errorf("damaged: an image has %d tags (the limit is %d)", n, maxTags)
	}
	b, err = c.bytes(offset+countBytes, n*entryBytes+c.word)
	if err != nil {
		return nil, 0, err
	}
	d = &directory{container: c, fields: map[uint16]field{}}
	for i := range n {
		e := b[i*entryBytes:][:entryBytes]
		f := field{kind: c.order.Uint16(e[2:]), count: c.integer(e[4:][:c.word]), offset: c.integer(e[4+c.word:])}
		if f.count < 0 || f.count > 1<<40 {
			return nil, 0, fmt.Errorf("damaged: tag %d has %d values", c.order.Uint16(e), f.count)
		}
		if f.count*typeBytes[f.kind] <= c.word {
			f.offset = offset + countBytes + i*entryBytes + 4 + c.word
		}
		d.fields[c.order.Uint16(e)] = f
	}
	return d, c.integer(b[n*entryBytes:]), nil
}

// element reads one value of an integer field.
func (c *container) element(f field, i int64) (int64, error) {
	b, err := c.bytes(f.offset+i*typeBytes[f.kind], typeBytes[f.kind])
	if err != nil {
		return 0, err
	}
	return c.integer(b), nil
}

func (f field) isInteger() bool {
	return f.kind == typeByte || f.kind == typeShort || f.kind == typeLong || f.kind == typeLong8
}

// raw is a tag's bytes, or nil if it is absent.
func (d *directory) raw(tag uint16, rightType bool) (b []byte) {
	f, present := d.fields[tag]
	switch n := f.count * typeBytes[f.kind]; {
	case !present || d.err != nil:
	case !rightType:
		d.err = fmt.Errorf("damaged: tag %d has values of type %d", tag, f.kind)
	case n > maxTagBytes:
		d.err = fmt.Errorf("tag %d takes %d bytes (the limit is %d)", tag, n, maxTagBytes)
	default:
		b, d.err = d.bytes(f.offset, n)
	}
	return b
}

func (d *directory) integers(tag uint16) (values []int) {
	f := d.fields[tag]
	b, size := d.raw(tag, f.isInteger()), typeBytes[f.kind]
	for ; len(b) > 0; b = b[size:] {
		values = append(values, int(d.integer(b[:size])))
	}
	return values
}

// single is the value of a tag that has one, or the same one for each band.
func (d *directory) single(tag uint16, fallback int) int {
	values := d.integers(tag)
	if len(values) == 0 {
		return fallback
	}
	for _, v := range values {
		if v != values[0] {
			d.err = unsupported(fmt.Sprintf("bands that differ in tag %d", tag))
			break
		}
	}
	return values[0]
}

func (d *directory) doubles(tag uint16) (values []float64) {
	for b := d.raw(tag, d.fields[tag].kind == typeDouble); len(b) > 0; b = b[8:] {
		values = append(values, math.Float64frombits(d.order.Uint64(b)))
	}
	return values
}

func (d *directory) text(tag uint16) string {
	return strings.TrimRight(string(d.raw(tag, d.fields[tag].kind == typeText)), "\x00")
}

func unsupported(feature string) error {
	return fmt.Errorf("not supported: %s; rewrite the file with gdal_translate -co TILED=YES -co COMPRESS=DEFLATE", feature)
}
