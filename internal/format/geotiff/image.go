package geotiff

import (
	"cmp"
	"errors"
	"fmt"
)

// Values of the SampleFormat tag.
const (
	formatUnsigned = 1
	formatSigned   = 2
	formatFloat    = 3
)

// image is the layout of one directory's pixels. A block is a strip or a tile.
type image struct {
	*container
	rows, cols, bands      int
	blockRows, blockCols   int
	interleaved            int // bands in one block
	bits, format           int
	compression, predictor int
	tiled                  bool
	offsets, lengths       field
	// stripRows is the height of the file's strips. It exceeds blockRows where an uncompressed
	// strip is taken a few rows at a time.
	stripRows int
}

func newImage(d *directory) (*image, error) {
	im := &image{
		container: d.container,
		rows:      d.single(tagLength, 0), cols: d.single(tagWidth, 0), bands: d.single(tagSamples, 1),
		bits: d.single(tagBitsPerSample, 1), format: d.single(tagSampleFormat, formatUnsigned),
		compression: d.single(tagCompression, compressionNone), predictor: d.single(tagPredictor, 1),
	}
	im.interleaved = im.bands
	if d.single(tagPlanar, 1) == 2 {
		im.interleaved = 1
	}
	if im.compression == compressionNone || im.compression == compressionPackBits {
		im.predictor = 1 // libtiff ignores the tag for these
	}
	_, im.tiled = d.fields[tagTileWidth]
	if im.tiled {
		im.blockRows, im.blockCols = d.single(tagTileLength, 0), d.single(tagTileWidth, 0)
		im.offsets, im.lengths = d.fields[tagTileOffsets], d.fields[tagTileBytes]
	} else {
		im.blockRows, im.blockCols = min(d.single(tagRowsPerStrip, im.rows), im.rows), im.cols
		im.offsets, im.lengths = d.fields[tagStripOffsets], d.fields[tagStripBytes]
	}
	im.stripRows = im.blockRows
	if err := im.checkFeatures(d); err != nil || d.err != nil {
		return nil, cmp.Or(d.err, err)
	}
	return im, im.planBlocks()
}

func (im *image) checkFeatures(d *directory) error {
	wholeBytes := im.bits == 8 || im.bits == 16 || im.bits == 32 || im.bits == 64
	switch {
	case maxExpansion[im.compression] == 0:
		return unsupported(cmp.Or(otherCompressions[im.compression], fmt.Sprint("type ", im.compression)) + " compression")
	case im.format == 5 || im.format == 6:
		return unsupported("complex samples")
	case im.format < formatUnsigned || im.format > formatFloat:
		return unsupported(fmt.Sprint("sample format ", im.format))
	case im.format == formatFloat && im.bits != 32 && im.bits != 64:
		return unsupported(fmt.Sprintf("%d-bit floating-point samples", im.bits))
	case !wholeBytes && (im.format != formatUnsigned || im.bits != 1 && im.bits != 2 && im.bits != 4):
		return unsupported(fmt.Sprintf("%d-bit samples", im.bits))
	case im.predictor < 1 || im.predictor > 3, im.predictor == 2 && !wholeBytes, im.predictor == 3 && im.format != formatFloat:
		return unsupported(fmt.Sprintf("predictor %d on these samples", im.predictor))
	case d.single(tagPhotometric, 1) > 4:
		return unsupported("CMYK, YCbCr or Lab colour")
	case d.single(tagFillOrder, 1) != 1:
		return unsupported("reversed bit order")
	case d.single(tagOrientation, 1) != 1:
		return unsupported("a turned or mirrored orientation")
	}
	return nil
}

// planBlocks checks the sizes against the limits and the file, and divides long uncompressed strips.
func (im *image) planBlocks() error {
	if min(im.rows, im.cols, im.bands, im.blockRows, im.blockCols) < 1 {
		return errors.New("damaged: the image or its blocks have no size")
	}
	if max(im.rows, im.cols, im.blockRows, im.blockCols) > maxSide || im.bands > maxBands {
		return fmt.Errorf("too large: %d x %d pixels in %d bands (the limits are %d a side and %d bands)",
			max(im.cols, im.blockCols), max(im.rows, im.blockRows), im.bands, maxSide, maxBands)
	}
	blocks := int64(ceilDiv(im.rows, im.blockRows)) * int64(im.across()) * int64(im.bands/im.interleaved)
	for _, table := range []field{im.offsets, im.lengths} {
		if !table.isInteger() || table.count < blocks {
			return fmt.Errorf("damaged: %d of %d blocks are listed", table.count, blocks)
		}
		if err := im.holds(table.offset, blocks*typeBytes[table.kind]); err != nil {
			return err
		}
	}
	if !im.tiled && im.compression == compressionNone {
		const pieceBytes = 1 << 18
		for im.blockRows = min(im.stripRows, max(1, pieceBytes/im.rowBytes())); im.stripRows%im.blockRows != 0; {
			im.blockRows--
		}
	}
	if im.rowBytes() > maxBlockBytes/im.blockRows {
		return unsupported(fmt.Sprintf("a strip or tile of %d x %d pixels, which is over %d MiB", im.blockCols, im.blockRows, maxBlockBytes>>20))
	}
	return nil
}

func (im *image) across() int   { return ceilDiv(im.cols, im.blockCols) }
func (im *image) rowBytes() int { return ceilDiv(im.blockCols*im.interleaved*im.bits, 8) }

// blockID names a block by its plane of bands and its first row and column.
type blockID struct {
	image           *image
	plane, row, col int
}

// decodedBytes is the size of a block. Tiles are padded at the edge of the image, and strips are not.
func (id blockID) decodedBytes() int {
	im := id.image
	if im.tiled {
		return im.blockRows * im.rowBytes()
	}
	return min(im.blockRows, im.rows-id.row) * im.rowBytes()
}

// extent has no length if the block was never written.
func (id blockID) extent() (Extent, error) {
	im := id.image
	index := int64((id.plane*ceilDiv(im.rows, im.stripRows)+id.row/im.stripRows)*im.across() + id.col/im.blockCols)
	offset, offsetErr := im.element(im.offsets, index)
	length, lengthErr := im.element(im.lengths, index)
	if err := cmp.Or(offsetErr, lengthErr, im.holds(offset, length)); err != nil || length == 0 {
		return Extent{}, err
	}
	skip := int64(id.row % im.stripRows * im.rowBytes())
	if length <= skip {
		return Extent{}, fmt.Errorf("damaged: a strip of %d bytes cannot hold row %d", length, id.row)
	}
	if im.compression == compressionNone {
		return Extent{offset + skip, min(length-skip, int64(id.decodedBytes()))}, nil
	}
	return Extent{offset + skip, length - skip}, nil
}

// decode returns a block's samples in little-endian order, or nil if it was never written.
func (id blockID) decode() ([]byte, error) {
	im := id.image
	at, err := id.extent()
	if err != nil || at.Length == 0 {
		return nil, err
	}
	data, err := im.decompress(at.Offset, at.Length, id.decodedBytes())
	if err != nil {
		return nil, fmt.Errorf("the block at row %d, column %d: %w", id.row, id.col, err)
	}
	im.restore(data)
	return data, nil
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
