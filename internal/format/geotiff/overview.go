package geotiff

import (
	"cmp"
	"fmt"
	"io"
)

// OpenOverview opens the coarsest version of a raster that has at least leastRows rows, or else the
// raster itself. It reads little but the directories, so r may be remote. A mask is not applied to an overview.
func OpenOverview(name string, r io.ReaderAt, size int64, leastRows int) (*File, error) {
	f := &File{Path: name, closer: io.NopCloser(nil)}
	err := f.parse(r, size)
	if err == nil {
		err = f.coarsen(leastRows)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return f, nil
}

func (f *File) coarsen(leastRows int) error {
	const overviewSubfile = 1
	c, offset, err := openContainer(f.image.r, f.image.size)
	if err != nil {
		return err
	}
	for i := 0; offset != 0 && i < maxDirectories; i++ {
		d, next, err := c.directory(offset)
		if err != nil {
			return err
		}
		offset = next
		if rows := d.single(tagLength, 0); d.single(tagSubfileType, 0) == overviewSubfile && rows >= leastRows && rows < f.image.rows {
			im, err := newImage(d)
			if err != nil || im.bands != f.image.bands {
				return cmp.Or(err, unsupported("an overview with other bands"))
			}
			f.Grid.StepX *= float64(f.Grid.Cols) / float64(im.cols)
			f.Grid.StepY *= float64(f.Grid.Rows) / float64(im.rows)
			f.Grid.Rows, f.Grid.Cols = im.rows, im.cols
			f.image, f.mask = im, nil
		}
		if d.err != nil {
			return d.err
		}
	}
	return nil
}
