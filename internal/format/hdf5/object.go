package hdf5

import (
	"etd/internal/format/array"
)

// Header message types.
const (
	msgNil           = 0x00
	msgDataspace     = 0x01
	msgLinkInfo      = 0x02
	msgDatatype      = 0x03
	msgOldFill       = 0x04
	msgFill          = 0x05
	msgLink          = 0x06
	msgExternalFiles = 0x07
	msgLayout        = 0x08
	msgGroupInfo     = 0x0a
	msgFilters       = 0x0b
	msgAttribute     = 0x0c
	msgContinuation  = 0x10
	msgSymbolTable   = 0x11
	msgBTreeK        = 0x13
	msgAttributeInfo = 0x15
	msgLastKnown     = 0x18
)

// Flags of a header message.
const (
	messageShared        = 0x02
	messageFailIfUnknown = 0x80
)

// Flags of a version 2 object header.
const (
	headerTracksOrder    = 0x04
	headerIndexesOrder   = 0x08
	headerHasPhaseChange = 0x10
	headerHasTimes       = 0x20
)

var (
	objectHeader       = structure{"object header", "OHDR", true}
	objectContinuation = structure{"object header continuation", "OCHK", true}
)

type message struct {
	kind  uint16
	order uint16 // of creation, where the header tracks it
	flags uint8
	data  []byte
}

// Object is a group, a dataset or a named datatype. It is safe for concurrent use.
type Object struct {
	file     *File
	messages []message
}

// Object reads the object header at an address.
func (f *File) Object(address uint64) (*Object, error) {
	w := walk{File: f}
	return w.object(address)
}

// IsDataset tells whether the object holds data.
func (o *Object) IsDataset() bool { return o.find(msgLayout) != nil }

func (o *Object) find(kind uint16) *message {
	for i := range o.messages {
		if o.messages[i].kind == kind {
			return &o.messages[i]
		}
	}
	return nil
}

func (w *walk) object(address uint64) (*Object, error) {
	block, version, flags, err := w.firstHeaderBlock(address)
	if err != nil {
		return nil, err
	}
	o := &Object{file: w.File, messages: make([]message, 0, 16)}
	if err := o.parseMessages(block, version, flags); err != nil {
		return nil, err
	}
	for i := 0; i < len(o.messages); i++ {
		if o.messages[i].kind != msgContinuation {
			continue
		}
		c := w.cursor(o.messages[i].data)
		address, size := c.address(), c.length()
		block, err = w.fetch(objectContinuation.name, address, size)
		if err != nil {
			return nil, err
		}
		if version == 2 {
			if err := objectContinuation.verify(block, address); err != nil {
				return nil, err
			}
			block = block[4 : len(block)-4]
		}
		if err := o.parseMessages(block, version, flags); err != nil {
			return nil, err
		}
	}
	if len(o.messages) == 0 {
		return nil, array.Damaged("the object header at byte %d is empty", address)
	}
	return o, nil
}

// firstHeaderBlock returns the messages that follow an object header's prefix.
func (w *walk) firstHeaderBlock(address uint64) (block []byte, version, flags int, err error) {
	const longestPrefix, prefixOfVersion1 = 34, 16
	prefix, err := w.fetch(objectHeader.name, address, min(longestPrefix, w.size-address))
	if err != nil {
		return nil, 0, 0, err
	}
	c := w.cursor(prefix)
	if len(prefix) > 0 && prefix[0] == 1 {
		c.skip(8)
		block, err = w.fetch(objectHeader.name, address+prefixOfVersion1, c.uint(4))
		return block, 1, 0, err
	}
	if string(c.take(4)) != objectHeader.signature || c.u8() != 2 {
		return nil, 0, 0, array.Damaged("no object header at byte %d", address)
	}
	flags = c.u8()
	if flags&headerHasTimes != 0 {
		c.skip(16)
	}
	if flags&headerHasPhaseChange != 0 {
		c.skip(4)
	}
	size := int(min(c.uint(1<<(flags&3)), w.size))
	start := len(prefix) - len(c.rest)
	c, err = w.open(&objectHeader, address, start+size+4)
	if err != nil {
		return nil, 0, 0, err
	}
	c.skip(start - 4)
	return c.take(size), 2, flags, nil
}

func (o *Object) parseMessages(block []byte, version, flags int) error {
	prefix := 8
	if version == 2 {
		prefix = 4 + (flags&headerTracksOrder)/2
	}
	for len(block) >= prefix {
		var m message
		var size int
		if version == 1 {
			m.kind, size, m.flags = le.Uint16(block), int(le.Uint16(block[2:])), block[4]
		} else {
			m.kind, size, m.flags = uint16(block[0]), int(le.Uint16(block[1:])), block[3]
			if prefix == 6 {
				m.order = le.Uint16(block[4:])
			}
		}
		switch {
		case prefix+size > len(block):
			return array.Damaged("a message overruns its object header")
		case version == 1 && m.kind == msgNil && size == 0 && len(block) >= 2*prefix && le.Uint64(block[prefix:]) == 0:
			// Version 1 has no checksum, and zeros would pass for padding: attributes would vanish unnoticed.
			return array.Damaged("an object header is partly zeroed")
		case m.kind > msgLastKnown && m.flags&messageFailIfUnknown != 0:
			return array.Unsupported("HDF5 header message of type %d", m.kind)
		case len(o.messages) >= 2*array.MaxItems:
			return array.Unsupported("more than %d messages in an object header", 2*array.MaxItems)
		}
		m.data, block = block[prefix:prefix+size], block[prefix+size:]
		if m.kind != msgNil {
			o.messages = append(o.messages, m)
		}
	}
	return nil
}

// body is the content of an object's message of some kind, or nil if it has none.
func (w *walk) body(o *Object, kind uint16) ([]byte, error) {
	m := o.find(kind)
	switch {
	case m == nil:
		return nil, nil
	case m.flags&messageShared != 0:
		return w.shared(m.data, kind)
	}
	return m.data, nil
}

var errSharedTable = array.Unsupported("HDF5 shared message tables; rewrite the file with nccopy")

// shared follows a pointer to a message in another object header, as a named datatype is used.
func (w *walk) shared(pointer []byte, kind uint16) ([]byte, error) {
	c := w.cursor(pointer)
	version, place := c.u8(), c.u8()
	if version == 1 {
		c.skip(6 + w.lengthSize)
	} else if version >= 3 && place == 1 {
		return nil, errSharedTable
	}
	o, err := w.object(c.address())
	if err != nil {
		return nil, err
	}
	m := o.find(kind)
	if m == nil || m.flags&messageShared != 0 {
		return nil, array.Damaged("a shared message is missing")
	}
	return m.data, nil
}
