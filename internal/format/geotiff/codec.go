package geotiff

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/image/tiff/lzw"
)

// Values of the Compression tag.
const (
	compressionNone       = 1
	compressionLZW        = 5
	compressionDeflate    = 8
	compressionPackBits   = 32773
	compressionOldDeflate = 32946
	compressionZstd       = 50000
)

// maxExpansion is the most that each scheme can make of one byte. It exposes a false size before
// any memory is set aside.
var maxExpansion = map[int]int64{
	compressionNone: 1, compressionPackBits: 64, compressionDeflate: 1032, compressionOldDeflate: 1032,
	compressionLZW: 4096, compressionZstd: 32768,
}

var otherCompressions = map[int]string{
	2: "CCITT", 3: "CCITT", 4: "CCITT", 6: "JPEG", 7: "JPEG", 34712: "JPEG 2000", 34887: "LERC",
	34925: "LZMA", 50001: "WebP", 50002: "JPEG XL", 52546: "JPEG XL",
}

// decompress makes exactly size bytes, so a stream that would yield more cannot exhaust memory.
func (im *image) decompress(offset, length int64, size int) ([]byte, error) {
	if length*maxExpansion[im.compression] < int64(size) {
		return nil, fmt.Errorf("damaged: %d bytes cannot hold its %d", length, size)
	}
	if im.compression == compressionNone {
		return im.bytes(offset, int64(size))
	}
	length = min(length, 2*int64(size)+1024) // no scheme doubles its input
	packed := bufio.NewReaderSize(io.NewSectionReader(im.r, offset, length), int(min(length, 1<<16)))
	data := make([]byte, size)
	var err error
	switch im.compression {
	case compressionPackBits:
		err = unpackBits(packed, data)
	case compressionLZW:
		if head, _ := packed.Peek(2); len(head) == 2 && head[0] == 0 && head[1]&1 == 1 {
			return nil, unsupported("the LZW of TIFF 5")
		}
		_, err = io.ReadFull(lzw.NewReader(packed, lzw.MSB, 8), data)
	case compressionZstd:
		err = unpackZstd(packed, data)
	default:
		err = inflate(packed, data)
	}
	if errors.Is(err, zstd.ErrWindowSizeExceeded) {
		return nil, unsupported(fmt.Sprintf("a zstd window over %d MiB", maxZstdWindow>>20))
	} else if err != nil {
		return nil, fmt.Errorf("damaged: %w; copy the file again", err)
	}
	return data, nil
}

func inflate(packed io.Reader, data []byte) error {
	r, err := zlib.NewReader(packed)
	if err != nil {
		return err
	}
	if _, err := io.ReadFull(r, data); err != nil {
		return err
	}
	// The checksum is tested at the end of the stream, which may follow a last strip's padding.
	_, err = io.Copy(io.Discard, io.LimitReader(r, maxBlockBytes))
	return err
}

// wholeZstd unpacks straight into a block. Unlike a stream it needs no window, which the highest levels
// declare at 128 MiB however small the block.
var wholeZstd = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecodeAllCapLimit(true), zstd.WithDecoderConcurrency(0))
})

func unpackZstd(packed io.Reader, data []byte) error {
	if len(data) > maxZstdWindow/2 {
		return streamZstd(packed, data)
	}
	source, readErr := io.ReadAll(packed)
	decoder, err := wholeZstd()
	if err := cmp.Or(readErr, err); err != nil {
		return err
	}
	if whole, err := decoder.DecodeAll(source, data[:0:len(data)]); err == nil && len(whole) == len(data) {
		copy(data, whole)
		return nil
	}
	return streamZstd(bytes.NewReader(source), data) // a last strip may be padded
}

func streamZstd(packed io.Reader, data []byte) error {
	r, err := zstd.NewReader(packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(maxZstdWindow))
	if err != nil {
		return err
	}
	defer r.Close()
	_, err = io.ReadFull(r, data)
	return err
}

func unpackBits(packed *bufio.Reader, data []byte) error {
	for len(data) > 0 {
		code, err := packed.ReadByte()
		n := 0
		switch {
		case err != nil:
		case code < 128:
			n, err = io.ReadFull(packed, data[:min(int(code)+1, len(data))])
		case code > 128:
			var repeated byte
			repeated, err = packed.ReadByte()
			for ; n < min(257-int(code), len(data)); n++ {
				data[n] = repeated
			}
		}
		if err != nil {
			return err
		}
		data = data[n:]
	}
	return nil
}

// restore undoes the predictor and leaves the samples little-endian.
func (im *image) restore(data []byte) {
	size := im.bits / 8
	if im.predictor == 3 {
		planes := make([]byte, im.rowBytes())
		for row := range slices.Chunk(data, im.rowBytes()) {
			accumulate(row, 1, im.interleaved)
			copy(planes, row)
			n := len(row) / size
			for b := range size { // the planes start with the most significant byte
				for i, v := range planes[b*n:][:n] {
					row[i*size+size-1-b] = v
				}
			}
		}
		return
	}
	if size > 1 && im.order == binary.BigEndian {
		for sample := range slices.Chunk(data, size) {
			slices.Reverse(sample)
		}
	}
	if im.predictor == 2 {
		for row := range slices.Chunk(data, im.rowBytes()) {
			accumulate(row, size, size*im.interleaved)
		}
	}
}

// accumulate adds to each integer of size bytes the one that is stride bytes before it.
func accumulate(row []byte, size, stride int) {
	le := binary.LittleEndian
	switch size {
	case 1:
		for i := stride; i < len(row); i++ {
			row[i] += row[i-stride]
		}
	case 2:
		for i := stride; i < len(row); i += 2 {
			le.PutUint16(row[i:], le.Uint16(row[i:])+le.Uint16(row[i-stride:]))
		}
	case 4:
		for i := stride; i < len(row); i += 4 {
			le.PutUint32(row[i:], le.Uint32(row[i:])+le.Uint32(row[i-stride:]))
		}
	case 8:
		for i := stride; i < len(row); i += 8 {
			le.PutUint64(row[i:], le.Uint64(row[i:])+le.Uint64(row[i-stride:]))
		}
	}
}

// sampler returns the function that gives the i-th sample in a row of a restored block.
func (im *image) sampler() func(row []byte, i int) float64 {
	le := binary.LittleEndian
	switch [2]int{im.format, im.bits} {
	case [2]int{formatUnsigned, 8}:
		return func(row []byte, i int) float64 { return float64(row[i]) }
	case [2]int{formatUnsigned, 16}:
		return func(row []byte, i int) float64 { return float64(le.Uint16(row[2*i:])) }
	case [2]int{formatUnsigned, 32}:
		return func(row []byte, i int) float64 { return float64(le.Uint32(row[4*i:])) }
	case [2]int{formatUnsigned, 64}:
		return func(row []byte, i int) float64 { return float64(le.Uint64(row[8*i:])) }
	case [2]int{formatSigned, 8}:
		return func(row []byte, i int) float64 { return float64(int8(row[i])) }
	case [2]int{formatSigned, 16}:
		return func(row []byte, i int) float64 { return float64(int16(le.Uint16(row[2*i:]))) }
	case [2]int{formatSigned, 32}:
		return func(row []byte, i int) float64 { return float64(int32(le.Uint32(row[4*i:]))) }
	case [2]int{formatSigned, 64}:
		return func(row []byte, i int) float64 { return float64(int64(le.Uint64(row[8*i:]))) }
	case [2]int{formatFloat, 32}:
		return func(row []byte, i int) float64 { return float64(math.Float32frombits(le.Uint32(row[4*i:]))) }
	case [2]int{formatFloat, 64}:
		return func(row []byte, i int) float64 { return math.Float64frombits(le.Uint64(row[8*i:])) }
	}
	bits := im.bits // 1, 2 or 4, packed from the top of each byte
	return func(row []byte, i int) float64 { return float64(row[i*bits/8] << (i * bits % 8) >> (8 - bits)) }
}
