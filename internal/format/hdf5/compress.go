package hdf5

import (
	"bytes"
	"encoding/binary"

	"github.com/klauspost/compress/flate"

	"etd/internal/base/vector"
	"etd/internal/format/array"
)

const (
	deflateLevel = 3
	zlibHeader   = "\x78\x01"
)

// Compressor makes the stored form of chunks of integers: shuffled, then deflated.
// Its zero value is ready. It is for one goroutine at a time.
type Compressor struct {
	planes   []byte
	out      bytes.Buffer
	deflater *flate.Writer
}

// Compress returns the stored form of values cut to valueSize bytes each. It is valid until the next call.
func (c *Compressor) Compress(values []int32, valueSize int) []byte {
	c.planes = array.Resize(c.planes, valueSize*len(values))
	c.out.Reset()
	c.out.WriteString(zlibHeader)
	// The deflater cannot fail: the level is valid and the output is in memory.
	if c.deflater == nil {
		c.deflater, _ = flate.NewWriter(&c.out, deflateLevel)
	}
	c.deflater.Reset(&c.out)
	for n := range valueSize {
		plane, shift := c.planes[n*len(values):][:len(values)], 8*n&31
		for i, v := range values {
			plane[i] = byte(v >> shift)
		}
		_, _ = c.deflater.Write(plane)
		if n == 0 && valueSize > 1 {
			// The low bytes are mostly noise. In a block of their own they do not spoil the code for the others.
			_ = c.deflater.Flush()
		}
	}
	_ = c.deflater.Close()
	return binary.BigEndian.AppendUint32(c.out.Bytes(), vector.Adler32(c.planes))
}

// CompressedValue gives one of the count values that Compress made a chunk of.
func CompressedValue(stored []byte, t array.Type, count, index int) (float64, error) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	w.spare = array.Resize(w.spare, count*t.Size())
	if err := w.inflate(w.spare, stored); err != nil {
		return 0, err
	}
	var value [8]byte
	for plane := range t.Size() {
		value[plane] = w.spare[plane*count+index]
	}
	return array.Encoding{Type: t}.Value(value[:]), nil
}
