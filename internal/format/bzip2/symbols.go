package bzip2

import (
	"errors"

	"etd/internal/base/buffer"
)

const (
	groupSymbols = 50 // that share a code
	longestCode  = 20
	mostCodes    = 6
	mostSymbols  = 258
	// The first two symbols are the digits of a count of repeats. The last ends the block.
	runSymbols = 2
	quickBits  = 10
)

var (
	errCode    = errors.New("a block has an invalid Huffman code")
	errTooLong = errors.New("a block is longer than its stream allows")
)

// code is a canonical Huffman code.
type code struct {
	// quick is looked up by the next bits. It holds symbol<<5 | length, or 0 if the code is longer.
	quick [1 << quickBits]uint16
	// For each length: the code after its last, and what to add to one of its codes to find it in symbols.
	limit, offset [longestCode + 1]int
	symbols       [mostSymbols]uint16
}

func (c *code) build(lengths []uint8) error {
	clear(c.quick[:])
	next, listed := 0, 0
	for length := 1; length <= longestCode; length++ {
		next *= 2
		c.offset[length] = listed - next
		for symbol, own := range lengths {
			if int(own) != length {
				continue
			}
			if next >= 1<<length {
				return errCode
			}
			if spare := quickBits - length; spare >= 0 {
				buffer.Fill(c.quick[next<<spare:(next+1)<<spare], uint16(symbol<<5|length))
			}
			c.symbols[listed] = uint16(symbol)
			next, listed = next+1, listed+1
		}
		c.limit[length] = next
	}
	return nil
}

// long decodes what quick cannot, into the same form.
func (c *code) long(ahead uint64) uint16 {
	for length := quickBits + 1; length <= longestCode; length++ {
		if value := int(ahead >> (64 - length)); value < c.limit[length] {
			return c.symbols[value+c.offset[length]]<<5 | uint16(length)
		}
	}
	return 0
}

// symbolDecoder undoes a block's Huffman codes and its move-to-front.
type symbolDecoder struct {
	recent    [256]byte // the bytes that the block uses, the last seen first
	used      int
	codes     [mostCodes]code
	selectors []uint8 // the code of each group
	out       []byte
	counts    [256]int // of each byte in out
}

// decode returns the block as the Burrows-Wheeler transform left it.
func (d *symbolDecoder) decode(in *bitReader, mostBytes int) ([]byte, error) {
	d.readUsed(in)
	codes := int(in.take(3))
	if d.used == 0 || codes < 2 || codes > mostCodes {
		return nil, errCode
	}
	if err := d.readSelectors(in, codes); err != nil {
		return nil, err
	}
	for i := range codes {
		if err := d.readCode(in, &d.codes[i]); err != nil {
			return nil, err
		}
	}
	d.out = buffer.Sized(d.out, mostBytes)
	n, err := d.readSymbols(in)
	return d.out[:n], err
}

func (d *symbolDecoder) readUsed(in *bitReader) {
	d.used = 0
	sixteens := in.take(16)
	for high := range 16 {
		if sixteens>>(15-high)&1 == 0 {
			continue
		}
		present := in.take(16)
		for low := range 16 {
			if present>>(15-low)&1 != 0 {
				d.recent[d.used] = byte(16*high + low)
				d.used++
			}
		}
	}
}

func moveToFront(list []byte, place int) byte {
	b := list[place]
	copy(list[1:place+1], list)
	list[0] = b
	return b
}

func (d *symbolDecoder) readSelectors(in *bitReader, codes int) error {
	d.selectors = buffer.Sized(d.selectors, int(in.take(15)))
	order := [mostCodes]byte{0, 1, 2, 3, 4, 5}
	for i := range d.selectors {
		place := 0
		for place < codes && in.take(1) == 1 {
			place++
		}
		if place == codes {
			return errCode
		}
		d.selectors[i] = moveToFront(order[:], place)
	}
	return nil
}

// readCode reads each symbol's length as steps from that of the one before.
func (d *symbolDecoder) readCode(in *bitReader, c *code) error {
	var all [mostSymbols]uint8
	lengths, length := all[:d.used+runSymbols], int(in.take(5))
	for i := range lengths {
		for length >= 1 && length <= longestCode && in.take(1) == 1 {
			length += 1 - 2*int(in.take(1))
		}
		if length < 1 || length > longestCode {
			return errCode
		}
		lengths[i] = uint8(length)
	}
	return c.build(lengths)
}

func (d *symbolDecoder) readSymbols(in *bitReader) (n int, err error) {
	clear(d.counts[:])
	out, last := d.out, d.used+runSymbols-1
	repeats, digit := 0, 1
	for _, selector := range d.selectors {
		in.reserve()
		c, at := &d.codes[selector], in.at
		for range groupSymbols {
			ahead := in.peek(at)
			entry := c.quick[ahead>>(64-quickBits)]
			if entry == 0 {
				entry = c.long(ahead)
			}
			at += int(entry & 31)
			symbol := int(entry >> 5)
			if symbol < runSymbols {
				repeats, digit = repeats+digit<<symbol, 2*digit
				if entry == 0 {
					in.at = at
					return 0, errCode
				}
				if n+repeats > len(out) {
					in.at = at
					return 0, errTooLong
				}
				continue
			}
			if repeats > 0 {
				buffer.Fill(out[n:n+repeats], d.recent[0])
				d.counts[d.recent[0]] += repeats
				n, repeats, digit = n+repeats, 0, 1
			}
			if symbol == last {
				in.at = at
				return n, nil
			}
			if n == len(out) {
				in.at = at
				return 0, errTooLong
			}
			b := moveToFront(d.recent[:], symbol-1)
			out[n] = b
			d.counts[b]++
			n++
		}
		in.at = at
	}
	return 0, errors.New("a block has no end")
}
