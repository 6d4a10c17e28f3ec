package netcdf

import (
	"bufio"
	"errors"
	"io"
	"slices"

	"etd/internal/format/array"
)

const classicMagic = "CDF"

// Tags of the lists in a classic header.
const (
	tagDimensions = 0x0a
	tagVariables  = 0x0b
	tagAttributes = 0x0c
)

const classicChar = 2

// classicTypes is indexed by nc_type. Those after Float64 exist only in CDF-5.
var classicTypes = [...]Type{1: Int8, classicChar: Other, Int16, Int32, Float32, Float64, Uint8, Uint16, Uint32, Int64, Uint64}

// classicContainer is a file in the format CDF-1 (classic), CDF-2 (64-bit offset) or CDF-5 (64-bit data).
type classicContainer struct {
	globals   Attributes
	variables []*Variable
}

func (c *classicContainer) format() string                  { return "NetCDF classic" }
func (c *classicContainer) attributes() (Attributes, error) { return c.globals, nil }

func (c *classicContainer) names() []string {
	names := make([]string, len(c.variables))
	for i, v := range c.variables {
		names[i] = v.Name
	}
	return names
}

func (c *classicContainer) variable(name string) (*Variable, error) {
	if i := slices.IndexFunc(c.variables, func(v *Variable) bool { return v.Name == name }); i >= 0 {
		return c.variables[i], nil
	}
	return nil, nil
}

// A classicParser reads a header's big-endian fields. After the first error it yields zeros.
type classicParser struct {
	in         *bufio.Reader
	size, at   int64
	spent      int
	countSize  int
	offsetSize int
	err        error
}

type classicDimension struct {
	name   string
	length int // 0 for the record dimension
}

func openClassic(r io.ReaderAt, size int64) (container, error) {
	p := &classicParser{in: bufio.NewReader(io.NewSectionReader(r, 0, size)), size: size}
	switch version := p.uint(4) & 0xff; {
	case p.err != nil:
		return nil, p.err
	case version == 1:
		p.countSize, p.offsetSize = 4, 4
	case version == 2:
		p.countSize, p.offsetSize = 4, 8
	case version == 5:
		p.countSize, p.offsetSize = 8, 8
	default:
		return nil, ErrNotNetCDF
	}
	records := p.uint(p.countSize)
	var dimensions []classicDimension
	p.list(tagDimensions, func() { dimensions = append(dimensions, classicDimension{p.name(), p.count()}) })
	c := &classicContainer{globals: p.attributes()}
	var fixed, perRecord []*Variable
	p.list(tagVariables, func() {
		v, isRecord := p.variable(r, dimensions)
		c.variables = append(c.variables, v)
		if isRecord {
			perRecord = append(perRecord, v)
		} else {
			fixed = append(fixed, v)
		}
	})
	if p.err != nil {
		return nil, p.err
	}
	return c, p.place(fixed, perRecord, records)
}

func (p *classicParser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

// bytes reads n bytes and the padding to a multiple of four.
func (p *classicParser) bytes(n int) []byte {
	const leastCharge = 32 // for the memory that a small field takes once parsed
	padded := (n + 3) &^ 3
	p.spent += max(padded, leastCharge)
	if p.spent > array.MaxMetadata {
		p.fail(array.Unsupported("a header of more than %d MiB", array.MaxMetadata>>20))
	}
	p.at += int64(padded)
	if p.at > p.size {
		p.fail(array.CutInHeader(p.size))
	}
	if p.err != nil {
		return nil
	}
	b := make([]byte, padded)
	if _, err := io.ReadFull(p.in, b); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		p.fail(array.CutInHeader(p.at - int64(padded)))
	} else if err != nil {
		p.fail(err)
	}
	return b[:n]
}

func (p *classicParser) uint(size int) (v uint64) {
	for _, b := range p.bytes(size) {
		v = v<<8 | uint64(b)
	}
	return v
}

func (p *classicParser) count() int {
	n := p.uint(p.countSize)
	if n > array.MaxElements {
		p.fail(array.Damaged("the header holds the impossible count %d", n))
		return 0
	}
	return int(n)
}

func (p *classicParser) name() string {
	name := string(p.bytes(p.count()))
	if name == "" {
		p.fail(array.Damaged("the header holds an empty name"))
	}
	return name
}

func (p *classicParser) list(tag uint64, item func()) {
	found, n := p.uint(4), p.count()
	if found != tag && (found != 0 || n != 0) {
		p.fail(array.Damaged("the header has tag %d where %d belongs", found, tag))
	}
	if n > array.MaxItems {
		p.fail(array.Unsupported("more than %d dimensions, variables or attributes", array.MaxItems))
	}
	for ; n > 0 && p.err == nil; n-- {
		item()
	}
}

func (p *classicParser) encoding() array.Encoding {
	code := p.uint(4)
	if code == 0 || code >= uint64(len(classicTypes)) {
		p.fail(array.Damaged("the header holds the unknown type %d", code))
		code = classicChar
	}
	return array.Encoding{Type: classicTypes[code], BigEndian: true}
}

// classicSize is the size of one value. The only Other type is a character.
func classicSize(t Type) int { return max(t.Size(), 1) }

func (p *classicParser) attributes() (a Attributes) {
	p.list(tagAttributes, func() {
		name, e := p.name(), p.encoding()
		a.list = append(a.list, array.Attribute{Name: name, Encoding: e, IsText: e.Type == Other, Data: p.bytes(p.count() * classicSize(e.Type))})
	})
	return a
}

// variable reads a variable's entry. A record variable gets the shape of one record.
func (p *classicParser) variable(r io.ReaderAt, dimensions []classicDimension) (v *Variable, isRecord bool) {
	v = &Variable{Name: p.name(), Shape: []int{}}
	rank := p.count()
	if rank > array.MaxRank {
		p.fail(about(v.Name, array.Unsupported("%d dimensions; the limit is %d", rank, array.MaxRank)))
	}
	var names []string
	for i := 0; i < rank && p.err == nil; i++ {
		id := p.count()
		if id >= len(dimensions) || dimensions[id].length == 0 && i > 0 {
			p.fail(about(v.Name, array.Damaged("it has an unknown or misplaced dimension")))
			break
		}
		isRecord = isRecord || dimensions[id].length == 0
		names, v.Shape = append(names, dimensions[id].name), append(v.Shape, max(dimensions[id].length, 1))
	}
	v.dimensions = func() ([]string, error) { return slices.Clone(names), nil }
	v.attributes = p.attributes()
	e := p.encoding()
	p.uint(p.countSize) // the size, which overflows for large variables and follows from the shape anyway
	v.Type, v.flat = e.Type, &array.Flat{File: r, Offset: int64(p.uint(p.offsetSize)), Shape: v.Shape, Encoding: e}
	return v, isRecord
}

// place sets the number and size of records, and checks that all data lie within the file.
func (p *classicParser) place(fixed, perRecord []*Variable, records uint64) error {
	const maxBytes = 8 * array.MaxElements
	tooLarge := array.Unsupported("more than %d values in one variable", array.MaxElements)
	var end, endOfFirstRecord int64
	recordSize := 0
	for i, v := range slices.Concat(fixed, perRecord) {
		n, ok := array.Elements(v.Shape)
		if !ok || recordSize > maxBytes {
			return tooLarge
		}
		if v.flat.Offset < p.at || v.flat.Offset > maxBytes {
			return about(v.Name, array.Damaged("its data have an impossible offset"))
		}
		size := n * classicSize(v.Type)
		if i < len(fixed) {
			end = max(end, v.flat.Offset+int64(size))
			continue
		}
		endOfFirstRecord = max(endOfFirstRecord, v.flat.Offset+int64(size))
		recordSize += size
		if len(perRecord) > 1 { // a lone record variable is not padded
			recordSize += -size & 3
		}
	}
	if recordSize > 0 {
		if streaming := ^uint64(0) >> (64 - 8*p.countSize); records == streaming {
			records = uint64(max(0, p.size-endOfFirstRecord+int64(recordSize))) / uint64(recordSize)
		}
		if records > uint64(array.MaxElements/recordSize) {
			return tooLarge
		}
		if records > 0 {
			end = max(end, endOfFirstRecord+int64(records-1)*int64(recordSize))
		}
	}
	if end > p.size {
		return array.Incomplete(p.size, uint64(end))
	}
	for _, v := range perRecord {
		v.Shape[0], v.flat.RecordSize = int(records), recordSize
	}
	return nil
}
