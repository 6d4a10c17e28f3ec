package ingest

import (
	"slices"

	"etd/internal/base/buffer"
)

// maxAheadValues holds a day of the whole disk's latitudes in global ERA5: 96 MB.
const maxAheadValues = 24 << 20

// readAhead reads a variable's hours together. Weather is often chunked along time, and read an hour
// at a time each chunk would be inflated again and again.
type readAhead struct {
	cube         *cube
	start, count []int // of values
	values       []float32
}

// read is cube.read for one of a run of sheets that ends with last.
func (a *readAhead) read(c *cube, s, last sheet) *sheetReader {
	r := c.read(s)
	together := c.variable.ChunkLength(0)
	if together == 1 || c.rowDim == 0 || c.colDim == 0 || slices.Contains(c.dims, "expver") {
		return r
	}
	r.slab = func(start, count []int, dst []float32) (uniform bool, err error) {
		if !a.holds(c, start, count) {
			a.cube, a.start, a.count = nil, slices.Clone(start), slices.Clone(count)
			a.count[0] = max(1, min(last.start[0]-start[0]+1, together-start[0]%together, maxAheadValues/len(dst)))
			a.values = buffer.Sized(a.values, a.count[0]*len(dst))
			uniform, err = r.reader.Read(a.start, a.count, a.values)
			if err != nil {
				return false, err
			}
			a.cube = c
			if uniform {
				buffer.Fill(a.values, a.values[0])
			}
		}
		copy(dst, a.values[(start[0]-a.start[0])*len(dst):])
		return false, nil
	}
	return r
}

func (a *readAhead) holds(c *cube, start, count []int) bool {
	return a.cube == c && slices.Equal(start[1:], a.start[1:]) && slices.Equal(count[1:], a.count[1:]) &&
		start[0] >= a.start[0] && start[0] < a.start[0]+a.count[0]
}
