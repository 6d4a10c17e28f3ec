package bzip2

import (
	"encoding/binary"
	"errors"
	"io"
)

// bitReader reads bits, highest first. Beyond the end of its source it gives zeros, and has a failure.
type bitReader struct {
	source io.Reader
	err    error // of the source
	data   [bufferBytes + reserveBytes]byte
	bytes  int // of data that came from the source
	at     int // bits of data that have been read
}

const (
	bufferBytes = 32 << 10
	// reserveBytes hold a group of the longest codes, and the eight bytes that peek takes.
	reserveBytes = groupSymbols*longestCode/8 + 16
)

// reserve makes sure that reserveBytes can be peeked at.
func (b *bitReader) reserve() {
	if b.at/8+reserveBytes <= b.bytes {
		return
	}
	if b.at > 8*b.bytes { // stay just beyond the end
		b.at = 8*b.bytes + 1
		return
	}
	b.bytes, b.at = copy(b.data[:], b.data[b.at/8:b.bytes]), b.at%8
	if b.err == nil {
		var n int
		n, b.err = io.ReadAtLeast(b.source, b.data[b.bytes:bufferBytes], reserveBytes)
		b.bytes += n
	}
	clear(b.data[b.bytes:][:reserveBytes])
}

// peek gives at least 57 bits from a position on, at the top of a word.
func (b *bitReader) peek(at int) uint64 { return binary.BigEndian.Uint64(b.data[at>>3:]) << (at & 7) }

func (b *bitReader) take(count int) uint64 {
	b.reserve()
	b.at += count
	return b.peek(b.at-count) >> (64 - count)
}

func (b *bitReader) skipToByte() { b.at = (b.at + 7) &^ 7 }

func (b *bitReader) atEnd() bool {
	b.reserve()
	return b.at == 8*b.bytes && b.sourceEnded()
}

func (b *bitReader) sourceEnded() bool {
	return b.err == io.EOF || errors.Is(b.err, io.ErrUnexpectedEOF) //nolint:errorlint // as io.ReadAtLeast returns it
}

// failure is nil unless more was read than the source gave.
func (b *bitReader) failure() error {
	switch {
	case b.at <= 8*b.bytes:
		return nil
	case b.sourceEnded():
		return io.ErrUnexpectedEOF
	}
	return b.err
}
