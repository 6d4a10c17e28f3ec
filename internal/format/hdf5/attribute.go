package hdf5

import (
	"bytes"
	"cmp"
	"slices"

	"etd/internal/format/array"
)

// dimensionList is the attribute in which a dataset lists the dimension scales of each of its axes.
const dimensionList = "DIMENSION_LIST"

// Attributes lists an object's attributes, in order of creation if the file records it.
// Those that are neither numbers nor text have only a name.
func (o *Object) Attributes() ([]array.Attribute, error) {
	w := walk{File: o.file}
	return w.attributes(o)
}

func (w *walk) attributes(o *Object) ([]array.Attribute, error) {
	messages, err := w.attributeMessages(o)
	if err != nil {
		return nil, err
	}
	list := make([]array.Attribute, len(messages))
	for i, m := range messages {
		a, err := w.parseAttribute(m)
		if err != nil {
			return nil, err
		}
		list[i] = array.Attribute{Name: string(a.name), Encoding: a.encoding, IsText: a.text}
		switch {
		case len(a.data) == 0:
		case a.encoding.Type != array.Other:
			list[i].Data = a.data
		case a.class == classString:
			list[i].Data = a.data[:a.size]
		case a.text:
			c := w.cursor(a.data)
			list[i].Data, err = w.variableLength(&c, 1)
			if err != nil {
				return nil, err
			}
		}
	}
	return list, nil
}

// Scales returns the address of the first dimension scale of each axis, and 0 where there is none.
func (o *Object) Scales(rank int) ([]uint64, error) {
	w := walk{File: o.file}
	messages, err := w.attributeMessages(o)
	if err != nil {
		return nil, err
	}
	scales := make([]uint64, rank)
	for _, m := range messages {
		a, err := w.parseAttribute(m)
		if err != nil {
			return nil, err
		}
		if string(a.name) != dimensionList || a.class != classVariableLength || a.text {
			continue
		}
		c := w.cursor(a.data)
		for i := 0; i < rank && len(c.rest) > 0; i++ {
			references, err := w.variableLength(&c, w.offsetSize)
			if err != nil {
				return nil, err
			}
			first := w.cursor(references)
			scales[i] = first.address()
		}
	}
	return scales, nil
}

func (w *walk) attributeMessages(o *Object) ([]*message, error) {
	messages := make([]*message, 0, len(o.messages))
	for i := range o.messages {
		if m := &o.messages[i]; m.kind == msgAttribute {
			messages = append(messages, m)
		}
	}
	if info := o.find(msgAttributeInfo); info != nil {
		err := w.dense(info.data, 2, func(heap *fractalHeap, record cursor) (err error) {
			const idSize = 8
			id := record.take(idSize)
			m := &message{flags: uint8(record.u8()), order: uint16(record.u32())}
			if len(messages) >= array.MaxItems {
				return array.Unsupported("more than %d attributes on one object", array.MaxItems)
			}
			if m.flags&messageShared == 0 {
				m.data, err = heap.object(id)
			}
			messages = append(messages, m)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(messages, func(a, b *message) int { return cmp.Compare(a.order, b.order) })
	return messages, nil
}

type attribute struct {
	datatype
	name, data []byte
}

func (w *walk) parseAttribute(m *message) (a attribute, err error) {
	const sharedType, sharedSpace = 0x01, 0x02
	if m.flags&messageShared != 0 {
		return a, errSharedTable
	}
	c := w.cursor(m.data)
	version, flags := c.u8(), c.u8()
	sizes := [3]int{c.u16(), c.u16(), c.u16()}
	switch version {
	case 1:
		flags = 0
	case 2:
	case 3:
		c.skip(1) // character set
	default:
		return a, array.Damaged("an attribute has version %d", version)
	}
	var fields [3][]byte
	for i, size := range sizes {
		fields[i] = c.take(size)
		if version == 1 {
			c.skip(-size & 7)
		}
	}
	a.name, _, _ = bytes.Cut(fields[0], []byte{0})
	typeField, spaceField := fields[1], fields[2]
	if flags&sharedSpace != 0 {
		return a, errSharedTable
	}
	if flags&sharedType != 0 {
		typeField, err = w.shared(typeField, msgDatatype)
		if err != nil {
			return a, err
		}
	}
	a.datatype, err = parseDatatype(typeField)
	if err != nil {
		return a, err
	}
	var space dataspace
	if err := w.parseDataspace(spaceField, &space); err != nil {
		return a, err
	}
	a.data = c.take(min(space.elements, len(c.rest)+1) * a.size)
	return a, c.check("an attribute")
}
