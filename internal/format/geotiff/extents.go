package geotiff

import (
	"cmp"
	"io"
	"slices"

	"etd/internal/geo/grid"
)

// OpenReader reads the description of a raster that is not a local file.
func OpenReader(name string, r io.ReaderAt, size int64) (*File, error) {
	f := &File{Path: name, closer: io.NopCloser(nil)}
	if err := f.parse(r, size); err != nil {
		return nil, err
	}
	return f, nil
}

// Extent is a run of a file's bytes.
type Extent struct{ Offset, Length int64 }

// Extents lists in order the bytes that hold a window of the first band, so that they can be fetched ahead
// of Read. Runs that are at most gapBytes apart are joined. The window must lie within the raster.
func (f *File) Extents(w grid.Window, gapBytes int64) (joined []Extent, err error) {
	im := f.image
	var blocks []Extent
	for row := w.Row - w.Row%im.blockRows; row < w.Row+w.Rows; row += im.blockRows {
		for col := w.Col - w.Col%im.blockCols; col < w.Col+w.Cols; col += im.blockCols {
			at, err := blockID{im, 0, row, col}.extent()
			if err != nil {
				return nil, err
			}
			if at.Length > 0 {
				blocks = append(blocks, at)
			}
		}
	}
	slices.SortFunc(blocks, func(a, b Extent) int { return cmp.Compare(a.Offset, b.Offset) })
	for _, at := range blocks {
		if n := len(joined) - 1; n >= 0 && at.Offset <= joined[n].Offset+joined[n].Length+gapBytes {
			joined[n].Length = max(joined[n].Length, at.Offset+at.Length-joined[n].Offset)
		} else {
			joined = append(joined, at)
		}
	}
	return joined, nil
}
