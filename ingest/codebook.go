package ingest

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"sync"

	"etd/internal/base/buffer"
	"etd/internal/base/vector"
	"etd/internal/format/netcdf"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
)

// Nearly every product is stored as integers of 16 bits or fewer, and so are its flags. Its pixels then go straight
// to their codes through a table, which is made by sending every such integer the long way, through floats.

const storedValues = 1 << 16

// codebook gives the code of each stored value under each stored flag.
type codebook struct {
	verdicts [storedValues]product.Verdict
	// An entry has the code in its low half, and what that adds to a layer's doubt in its high half.
	entries [product.Verdicts][storedValues]int32
}

func newCodebook(r *productReader) *codebook {
	book, values := new(codebook), make([]float32, storedValues)
	for i := range values {
		values[i] = float32(int16(i))
		if r.flagCube != nil {
			book.verdicts[i] = r.judge(values[i])
		}
	}
	r.scaling.apply(values)
	r.toCelsius(values)
	coding := codingOf(r.product.Quantity.Traits())
	for says := range product.Verdict(product.Verdicts) {
		for i, v := range values {
			code, doubt := coding.code(screened(v, says))
			book.entries[says][i] = int32(doubt)<<16 | int32(uint16(code))
		}
	}
	return book
}

// codebooks keeps those in use. A product's files nearly always share one.
var codebooks struct {
	sync.Mutex
	byKey map[string]*codebook
}

func (r *productReader) codebook() *codebook {
	const kept = 24
	key := fmt.Sprintf("%p %v %v %t %t", r.product, r.scaling, r.flagScaling, r.flagCube != nil, r.maybeKelvin)
	codebooks.Lock()
	defer codebooks.Unlock()
	if codebooks.byKey[key] == nil {
		if codebooks.byKey == nil || len(codebooks.byKey) >= kept {
			codebooks.byKey = map[string]*codebook{}
		}
		codebooks.byKey[key] = newCodebook(r)
	}
	return codebooks.byKey[key]
}

func (b *codebook) entry(value, flag int16) int32 {
	return b.entries[b.verdicts[uint16(flag)]%product.Verdicts][uint16(value)]
}

// translate codes each pixel of a window.
func (b *codebook) translate(codes, values, flags []int16) (doubt int) {
	values, flags = values[:len(codes)], flags[:len(codes)]
	var sum int32
	for i := range codes {
		entry := b.entry(values[i], flags[i])
		codes[i], sum = int16(entry), sum+entry>>16
	}
	return int(sum)
}

// pick codes the pixels that a gather's index names.
func (b *codebook) pick(codes, values, flags []int16, index []int32) (doubt int) {
	for i, at := range index {
		codes[i] = decoded.Missing
		if at >= 0 {
			entry := b.entry(values[at], flags[at])
			codes[i], doubt = int16(entry), doubt+int(entry>>16)
		}
	}
	return doubt
}

// codeReader reads a product's tiles through its codebook.
type codeReader struct {
	book          *codebook
	values, flags integers
}

// newCodeReader shares the chunks of a reader, which stays the caller's to close. It returns nil unless that
// is the reader of a product stored as small integers.
func newCodeReader(reader windowReader) *codeReader {
	r, isProduct := reader.(*productReader)
	if !isProduct || r.stored == nil || !r.cube.holdsSmallIntegers() || r.flagCube != nil && !r.flagCube.holdsSmallIntegers() {
		return nil
	}
	return &codeReader{book: r.codebook(), values: integers{sheet: r.stored}, flags: integers{sheet: r.flags}}
}

func (c *cube) holdsSmallIntegers() bool {
	t := c.variable.Type
	return c.rowDim < c.colDim && (t == netcdf.Int16 || t == netcdf.Int8 || t == netcdf.Uint8)
}

// read fills codes, or returns none if all are missing. Its error may be netcdf.ErrUnwritten, which only floats can express.
func (r *codeReader) read(g gather, codes []int16) (_ []int16, doubt int, err error) {
	if err := cmp.Or(r.values.read(g), r.flags.read(g)); err != nil {
		return nil, 0, err
	}
	const nothing = math.MaxUint16 & int32(decoded.Missing)
	if r.values.uniform && r.flags.uniform && r.book.entry(r.values.window[0], r.flags.window[0]) == nothing {
		return nil, 0, nil
	}
	if g.index == nil {
		return codes, r.book.translate(codes, r.values.whole(), r.flags.whole()), nil
	}
	return codes, r.book.pick(codes, r.values.whole(), r.flags.whole(), g.index), nil
}

// integers is the stored values under the tile in hand.
type integers struct {
	sheet   *sheetReader // nil stands for zeros
	window  []int16
	uniform bool // then only the first need be set
}

func (n *integers) read(g gather) (err error) {
	n.window = buffer.Sized(n.window, g.window.Cells())
	n.window[0], n.uniform = 0, true
	if n.sheet != nil {
		n.sheet.place(g.window)
		n.uniform, err = n.sheet.reader.ReadInt16(n.sheet.start, n.sheet.count, n.window)
	}
	// An uncompressed file does not say where it is all sea.
	n.uniform = n.uniform || bytes.Equal(vector.Bytes(n.window[1:]), vector.Bytes(n.window[:len(n.window)-1]))
	return err
}

func (n *integers) whole() []int16 {
	if n.uniform {
		buffer.Fill(n.window, n.window[0])
	}
	return n.window
}
