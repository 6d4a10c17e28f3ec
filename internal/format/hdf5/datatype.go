package hdf5

import "etd/internal/format/array"

// Datatype classes.
const (
	classInteger = iota
	classFloat
	classTime
	classString
	classBitField
	classOpaque
	classCompound
	classReference
	classEnum
	classVariableLength
	classArray
)

// The properties of IEEE 754 numbers: bit offset, precision, place and size of exponent and mantissa, bias.
const (
	ieeeSingle = "\x00\x00\x20\x00\x17\x08\x00\x17\x7f\x00\x00\x00"
	ieeeDouble = "\x00\x00\x40\x00\x34\x0b\x00\x34\xff\x03\x00\x00"
)

type datatype struct {
	class    int
	size     int
	encoding array.Encoding // of Type Other unless it is a plain number
	text     bool
}

func parseDatatype(b []byte) (datatype, error) {
	if len(b) >= 16 && b[0]&0x0f == classEnum { // read as the integer type that follows
		b = b[8:]
	}
	if len(b) < 8 || b[0]>>4 == 0 || le.Uint32(b[4:]) == 0 {
		return datatype{}, array.Damaged("a datatype is missing or empty")
	}
	t := datatype{class: int(b[0] & 0x0f), size: int(le.Uint32(b[4:]))}
	flags, signBit, properties := b[1], int(b[2]), b[8:]
	t.encoding.BigEndian = flags&1 != 0
	switch t.class {
	case classInteger, classBitField:
		if len(properties) >= 4 && le.Uint16(properties) == 0 && int(le.Uint16(properties[2:])) == 8*t.size {
			t.encoding.Type = integerType(t.size, t.class == classInteger && flags&0x08 != 0)
		}
	case classFloat:
		const orderAndNormalisation, impliedLeadingBit = 0x70, 0x20
		if len(properties) < 12 || flags&orderAndNormalisation != impliedLeadingBit || signBit != 8*t.size-1 {
			break
		}
		if t.size == 4 && string(properties[:12]) == ieeeSingle {
			t.encoding.Type = array.Float32
		} else if t.size == 8 && string(properties[:12]) == ieeeDouble {
			t.encoding.Type = array.Float64
		}
	case classString:
		t.text = true
	case classVariableLength:
		t.text = flags&0x0f == 1
	}
	return t, nil
}

func integerType(size int, signed bool) array.Type {
	for t := array.Int8; t <= array.Uint64; t++ {
		if t.Size() == size && t.IsSigned() == signed {
			return t
		}
	}
	return array.Other
}

// describe names a type that is not a plain number.
func (t datatype) describe() string {
	switch {
	case t.text:
		return "text"
	case t.class > classArray:
		return "an unknown class"
	}
	return [...]string{"integers of unusual precision", "floats other than IEEE 32 or 64 bit", "times", "text", "bit fields of unusual precision",
		"opaque bytes", "compound records", "references", "enumerations", "variable-length sequences", "arrays"}[t.class]
}

type dataspace struct {
	rank     int
	shape    [array.MaxRank]int
	limit    [array.MaxRank]uint64 // how far each axis may grow; undefined if without end
	elements int
}

// parseDataspace fills s. A null dataspace becomes one axis of length 0.
func (f *File) parseDataspace(b []byte, s *dataspace) error {
	const null = 2
	c := f.cursor(b)
	version, rank, flags, kind := c.u8(), c.u8(), c.u8(), c.u8()
	switch {
	case version != 1 && version != 2:
		return array.Damaged("a dataspace is missing or has version %d", version)
	case rank > array.MaxRank:
		return array.Unsupported("%d dimensions; the limit is %d", rank, array.MaxRank)
	case version == 1:
		c.skip(4)
	case kind == null:
		s.rank = 1
		return nil
	}
	s.rank = rank
	for i := range rank {
		s.limit[i] = c.length()
		s.shape[i] = int(s.limit[i])
	}
	for i := 0; i < rank && flags&1 != 0; i++ {
		s.limit[i] = c.optional(f.lengthSize)
		if s.limit[i] < uint64(s.shape[i]) {
			return array.Damaged("a dimension is longer than its maximum")
		}
	}
	var ok bool
	s.elements, ok = array.Elements(s.shape[:rank])
	if !ok {
		return array.Unsupported("more than %d values in one variable", array.MaxElements)
	}
	return c.check("a dataspace")
}
