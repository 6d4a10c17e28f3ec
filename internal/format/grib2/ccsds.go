package grib2

import (
	"errors"
	"math/bits"
)

// ccsds is the adaptive Rice coding of CCSDS 121.0-B, Lossless Data Compression.
type ccsds struct {
	bits                         int
	flags                        byte
	blockSamples, intervalBlocks int // an interval starts afresh from a reference sample
}

var errDamagedData = errors.New("the GRIB message's values are damaged")

func (c *ccsds) check() error {
	const byteLayout, predicted = 2 | 4, 8 // the layout is that of libaec's output, not of the stream
	knownBlock := c.blockSamples == 8 || c.blockSamples == 16 || c.blockSamples == 32 || c.blockSamples == 64
	if c.flags&^byteLayout != predicted || !knownBlock || c.intervalBlocks < 1 || c.intervalBlocks > 4096 {
		return unsupported("CCSDS options %d, blocks of %d and intervals of %d", c.flags, c.blockSamples, c.intervalBlocks)
	}
	return nil
}

func (c *ccsds) decode(in *bitReader, codes []uint32) error {
	interval := make([]uint32, c.blockSamples*c.intervalBlocks)
	for len(codes) > 0 {
		wanted := min(len(codes), len(interval))
		clear(interval)
		for block := 0; block*c.blockSamples < wanted; {
			blocks := c.readBlock(in, interval[block*c.blockSamples:][:c.blockSamples], block)
			if in.short {
				return ErrShort
			}
			block += blocks
			if block > c.intervalBlocks {
				return errDamagedData
			}
		}
		if err := c.undoPrediction(interval[:wanted]); err != nil {
			return err
		}
		codes = codes[copy(codes, interval):]
	}
	return nil
}

// readBlock fills a block of zeros, and says how many blocks its code stood for.
func (c *ccsds) readBlock(in *bitReader, samples []uint32, block int) (blocks int) {
	optionBits := max(3, bits.Len(uint(c.bits-1)))
	option := int(in.read(optionBits))
	if option == 1<<optionBits-1 { // not compressed
		for i := range samples {
			samples[i] = in.read(c.bits)
		}
		return 1
	}
	paired := option == 0 && in.read(1) == 1
	if block == 0 {
		samples[0], samples = in.read(c.bits), samples[1:]
	}
	switch {
	case paired:
		readPairs(in, samples)
	case option == 0:
		return c.zeroBlocks(int(in.unary()), block)
	default:
		lowBits := option - 1
		for i := range samples {
			samples[i] = in.unary() << lowBits
		}
		for i := range samples {
			samples[i] |= in.read(lowBits)
		}
	}
	return 1
}

// readPairs reads the second extension. A reference sample takes the place of the first pair's first half.
func readPairs(in *bitReader, samples []uint32) {
	for i := 1 - len(samples)%2; i < len(samples); i += 2 {
		second, sum := in.unary(), uint32(0)
		for second > sum {
			sum++
			second -= sum
		}
		if i > 0 {
			samples[i-1] = sum - second
		}
		samples[i] = second
	}
}

func (c *ccsds) zeroBlocks(code, block int) int {
	const restOfSegment, segmentBlocks = 4, 64
	switch {
	case code < restOfSegment:
		return code + 1
	case code == restOfSegment:
		return min(c.intervalBlocks-block, segmentBlocks-block%segmentBlocks)
	}
	return code
}

// undoPrediction turns each mapped difference from the sample before into a sample.
func (c *ccsds) undoPrediction(samples []uint32) error {
	most := uint32(uint64(1)<<c.bits - 1)
	for i := 1; i < len(samples); i++ {
		before, mapped := samples[i-1], samples[i]
		switch room := min(before, most-before); {
		case mapped > most:
			return errDamagedData
		case mapped <= 2*room && mapped%2 == 0:
			samples[i] = before + mapped/2
		case mapped <= 2*room:
			samples[i] = before - mapped/2 - 1
		case room != before:
			samples[i] = most - mapped
		}
	}
	return nil
}

// bitReader reads from the highest bit down. Past the end it gives zeros, and sets short.
type bitReader struct {
	data  []byte
	held  uint64 // in its highest bits
	count int
	short bool
}

func (r *bitReader) refill() {
	for ; r.count <= 56 && len(r.data) > 0; r.count += 8 {
		r.held |= uint64(r.data[0]) << (56 - r.count)
		r.data = r.data[1:]
	}
}

func (r *bitReader) read(n int) uint32 {
	if r.count < n {
		r.refill()
	}
	if r.count < n {
		r.short = true
		return 0
	}
	value := uint32(r.held >> (64 - n))
	r.held, r.count = r.held<<n, r.count-n
	return value
}

// unary counts the zeros before the next one.
func (r *bitReader) unary() (zeros uint32) {
	for r.held == 0 {
		zeros, r.count = zeros+uint32(r.count), 0
		r.refill()
		if r.count == 0 {
			r.short = true
			return 0
		}
	}
	n := bits.LeadingZeros64(r.held)
	r.held, r.count = r.held<<(n+1), r.count-n-1
	return zeros + uint32(n)
}
