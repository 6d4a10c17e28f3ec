package hdf5

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/klauspost/compress/flate"

	"etd/internal/base/vector"
	"etd/internal/format/array"
)

const (
	filterDeflate  = 1
	filterShuffle  = 2
	filterFletcher = 3

	deflateBestRatio = 1032
)

var otherFilters = map[int]string{
	4: "szip", 5: "n-bit", 6: "scale-offset", 305: "LZO", 307: "bzip2", 32000: "LZF", 32001: "Blosc", 32004: "LZ4",
	32008: "bitshuffle", 32013: "ZFP", 32015: "zstd", 32017: "SZ", 32018: "FCIDECOMP", 32026: "Blosc2",
}

// A pipeline lists the filters that were applied to each chunk, in order.
type pipeline struct {
	ids       [3]int
	count     int
	valueSize int
}

func (p *pipeline) parse(c cursor, valueSize int) error {
	p.valueSize = valueSize
	version, count := c.u8(), c.u8()
	if version == 1 {
		c.skip(6)
	} else if version != 2 {
		return array.Damaged("the list of filters has version %d", version)
	}
	for range count {
		id, nameSize := c.u16(), 0
		if version == 1 || id >= 256 {
			nameSize = c.u16()
		}
		_, values := c.u16(), c.u16()
		c.skip(nameSize)
		parameters := c.file.cursor(c.take(4 * values))
		if version == 1 {
			c.skip(4 * (values % 2))
		}
		switch {
		case c.overrun || id == 0:
			return array.Damaged("the list of filters is cut short")
		case id > filterFletcher:
			name := fmt.Sprintf("HDF5 filter %d", id)
			if known, ok := otherFilters[id]; ok {
				name = fmt.Sprintf("%s compression (%s)", known, name)
			}
			return array.Unsupported("%s; rewrite the file with h5repack -f GZIP=4", name)
		case slices.Contains(p.ids[:], id):
			return array.Unsupported("HDF5 filter %d applied twice", id)
		case id == filterShuffle && parameters.u32() != valueSize:
			return array.Damaged("the shuffle filter and the data differ in the size of a value")
		}
		p.ids[p.count] = id
		p.count++
	}
	return nil
}

// A workspace holds the buffers for decoding a chunk. It is borrowed for one read, so idle Readers cost little.
type workspace struct {
	data, spare []byte
	stored      []byte // a copy of a chunk that may prove constant
	consumed    uint64 // stored bytes read for the current window
	source      bytes.Reader
	inflater    io.Reader
	probe       [1]byte // for what follows the end of a chunk
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// undo turns the stored bytes in w.data into the size bytes of a chunk's values.
func (p *pipeline) undo(w *workspace, skipped uint32, size int) error {
	checksumBytes := 0 // still attached to the data
	for i, id := range p.ids[:p.count] {
		if id == filterFletcher && skipped&(1<<i) == 0 {
			checksumBytes = 4
		}
	}
	for i := p.count - 1; i >= 0; i-- {
		if skipped&(1<<i) != 0 {
			continue
		}
		switch p.ids[i] {
		case filterFletcher:
			n := len(w.data) - 4
			if n < 0 || fletcher32(w.data[:n]) != le.Uint32(w.data[n:]) {
				return errors.New("wrong Fletcher-32 checksum")
			}
			w.data, checksumBytes = w.data[:n], 0
		case filterShuffle:
			w.spare = array.Resize(w.spare, len(w.data))
			unshuffle(w.spare, w.data, p.valueSize)
			w.data, w.spare = w.spare, w.data
		case filterDeflate:
			if size > deflateBestRatio*len(w.data) {
				return errors.New("too few bytes for its size")
			}
			w.spare = array.Resize(w.spare, size+checksumBytes)
			if err := w.inflate(w.spare, w.data); err != nil {
				return err
			}
			w.data, w.spare = w.spare, w.data
		}
	}
	if len(w.data) != size {
		return fmt.Errorf("%d bytes instead of %d", len(w.data), size)
	}
	return nil
}

// inflate decodes a zlib stream (RFC 1950) that must fill dst exactly. It handles the wrapper itself
// for the sake of a faster checksum.
func (w *workspace) inflate(dst, src []byte) error {
	const deflateMethod, presetDictionary = 8, 0x20
	if len(src) < 2 || src[0]&0x0f != deflateMethod || src[1]&presetDictionary != 0 || binary.BigEndian.Uint16(src)%31 != 0 {
		return errors.New("no zlib header")
	}
	w.source.Reset(src[2:])
	if w.inflater == nil {
		w.inflater = flate.NewReader(&w.source)
	} else if err := w.inflater.(flate.Resetter).Reset(&w.source, nil); err != nil {
		return err
	}
	if _, err := io.ReadFull(w.inflater, dst); err != nil {
		return fmt.Errorf("cannot be inflated: %w", err)
	}
	if n, err := w.inflater.Read(w.probe[:]); n > 0 || !errors.Is(err, io.EOF) {
		return errors.New("does not end where it should")
	}
	trailer := src[len(src)-w.source.Len():]
	if len(trailer) < 4 || binary.BigEndian.Uint32(trailer) != vector.Adler32(dst) {
		return errors.New("wrong Adler-32 checksum")
	}
	return nil
}

// unshuffle interleaves planes that hold the first byte of every value, the second byte, and so on.
func unshuffle(dst, src []byte, valueSize int) {
	n := len(src) / valueSize
	copy(dst[n*valueSize:], src[n*valueSize:])
	if valueSize == 2 {
		low, high := src[:n], src[n:2*n]
		for ; len(low) >= 4 && len(high) >= 4; low, high, dst = low[4:], high[4:], dst[8:] {
			le.PutUint64(dst, spread(le.Uint32(low))|spread(le.Uint32(high))<<8)
		}
		for i := range low {
			dst[2*i], dst[2*i+1] = low[i], high[i]
		}
		return
	}
	if valueSize == 4 {
		first, second, third, fourth := src[:n], src[n:][:n], src[2*n:][:n], src[3*n:][:n]
		for i := range first {
			le.PutUint32(dst[4*i:4*i+4], uint32(first[i])|uint32(second[i])<<8|uint32(third[i])<<16|uint32(fourth[i])<<24)
		}
		return
	}
	for plane := range valueSize {
		for i, b := range src[plane*n:][:n] {
			dst[i*valueSize+plane] = b
		}
	}
}

// spread puts a zero byte above each of four bytes.
func spread(four uint32) uint64 {
	x := uint64(four)
	x = (x | x<<16) & 0x0000ffff0000ffff
	return (x | x<<8) & 0x00ff00ff00ff00ff
}
