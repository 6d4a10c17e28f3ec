// Package bzip2 unpacks bzip2 streams, as compress/bzip2 does, but in a fraction of the time. EUMETCast sends
// everything so, and unpacking is then most of etd's work.
//
// A block is undone in four steps: Huffman codes, move-to-front, the Burrows-Wheeler transform, and runs.
package bzip2

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math/bits"

	"etd/internal/base/buffer"
)

const (
	streamMagic = 'B'<<16 | 'Z'<<8 | 'h'
	blockMagic  = 0x314159265359
	endMagic    = 0x177245385090
	levelBytes  = 100_000
)

type reader struct {
	in  bitReader
	err error

	mostBytes int // of a block; 0 between streams
	streams   int
	streamCRC uint32
	wantCRC   uint32
	crc       checksum

	symbols symbolDecoder
	walk    walker
	// What is left of the block: some bytes as they are, then repeats of the last of those, then more to look through.
	literal  []byte
	repeated byte
	repeats  int
	rest     []byte
}

// NewReader unpacks one stream, or several in a row. One that ends early gives io.ErrUnexpectedEOF.
func NewReader(packed io.Reader) io.Reader { return &reader{in: bitReader{source: packed}} }

func (r *reader) Read(p []byte) (n int, err error) {
	for n == 0 && len(p) > 0 && r.err == nil {
		n = r.expand(p)
		r.crc.add(p[:n])
		if n == 0 {
			r.err = r.nextBlock()
		}
	}
	return n, r.err
}

// expand undoes the runs, each of which is four equal bytes and a count of more.
func (r *reader) expand(p []byte) (n int) {
	for n < len(p) {
		switch {
		case len(r.literal) > 0:
			copied := copy(p[n:], r.literal)
			n, r.literal = n+copied, r.literal[copied:]
		case r.repeats > 0:
			run := p[n:min(len(p), n+r.repeats)]
			buffer.Fill(run, r.repeated)
			n, r.repeats = n+len(run), r.repeats-len(run)
		case len(r.rest) > 0:
			end := endOfFour(r.rest)
			r.literal, r.rest = r.rest[:end], r.rest[end:]
			if len(r.rest) > 0 {
				r.repeated, r.repeats, r.rest = r.literal[end-1], int(r.rest[0]), r.rest[1:]
			}
		default:
			return n
		}
	}
	return n
}

// endOfFour finds where the first four equal bytes end, or else the data.
func endOfFour(data []byte) int {
	const ones, tops = 0x0101010101, 0x8080808080
	at := 0
	for ; at+8 <= len(data); at += 5 {
		eight := binary.LittleEndian.Uint64(data[at:])
		changes := eight ^ eight>>8
		changes |= changes>>8 | changes>>16 // each of its first five bytes is zero where four start
		if (changes-ones)&^changes&tops != 0 {
			break
		}
	}
	for ; at+4 <= len(data); at++ {
		if b := data[at]; b == data[at+1] && b == data[at+2] && b == data[at+3] {
			return at + 4
		}
	}
	return len(data)
}

// nextBlock checks the block that has been read, and prepares the next, which may be an empty one.
func (r *reader) nextBlock() error {
	if r.crc.sum() != r.wantCRC {
		return errors.New("a block fails its checksum")
	}
	r.crc.reversed, r.wantCRC = 0, 0
	err := r.readBlock()
	if failure := r.in.failure(); failure != nil {
		return failure // whatever was made of the zeros beyond the end
	}
	return err
}

func (r *reader) readBlock() error {
	if r.mostBytes == 0 {
		return r.startStream()
	}
	magic, crc := r.in.take(48), uint32(r.in.take(32))
	switch {
	case magic == endMagic && crc != r.streamCRC:
		return errors.New("the stream fails its checksum")
	case magic == endMagic:
		r.mostBytes = 0
		r.in.skipToByte()
		return nil
	case magic != blockMagic:
		return errors.New("no block where one should start")
	case r.in.take(1) != 0:
		return errors.New("a randomised block, which bzip2 has not written since 1999")
	}
	r.wantCRC, r.streamCRC = crc, bits.RotateLeft32(r.streamCRC, 1)^crc
	origin := int(r.in.take(24))
	sorted, err := r.symbols.decode(&r.in, r.mostBytes)
	if err != nil {
		return err
	}
	if origin >= len(sorted) {
		return errors.New("a block starts outside itself")
	}
	r.rest = r.walk.unsort(sorted, &r.symbols.counts, origin)
	return nil
}

func (r *reader) startStream() error {
	if r.streams > 0 && r.in.atEnd() {
		return io.EOF
	}
	magic, level := r.in.take(24), int(r.in.take(8))-'0'
	if magic != streamMagic || level < 1 || level > 9 {
		return errors.New("no bzip2 header where a stream should start")
	}
	r.mostBytes, r.streamCRC, r.streams = level*levelBytes, 0, r.streams+1
	return nil
}

// checksum is bzip2's CRC. That is IEEE's with every bit in the other order, and processors have help for IEEE's.
type checksum struct {
	reversed uint32
	scratch  [4096]byte
}

func (c *checksum) add(data []byte) {
	for len(data) > 0 {
		n := copy(c.scratch[:], data)
		for at := 0; at < n; at += 8 {
			eight := (*[8]byte)(c.scratch[at:])
			x := binary.LittleEndian.Uint64(eight[:])
			x = x>>1&0x5555555555555555 | x&0x5555555555555555<<1
			x = x>>2&0x3333333333333333 | x&0x3333333333333333<<2
			binary.LittleEndian.PutUint64(eight[:], x>>4&0x0f0f0f0f0f0f0f0f|x&0x0f0f0f0f0f0f0f0f<<4)
		}
		c.reversed, data = crc32.Update(c.reversed, crc32.IEEETable, c.scratch[:n]), data[n:]
	}
}

func (c *checksum) sum() uint32 { return bits.Reverse32(c.reversed) }
