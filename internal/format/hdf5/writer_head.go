package hdf5

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"etd/internal/format/array"
)

const (
	leastHeapSize = 4096

	// A datatype's first byte holds its version and its class.
	typeVersion1, typeVersion3 = 0x10, 0x30

	objectReferenceType = "\x17\x00\x00\x00\x08\x00\x00\x00"
	referenceListType   = "\x19\x00\x00\x00\x10\x00\x00\x00" + objectReferenceType // a variable-length sequence
)

// head lays out all that precedes the chunks, with the addresses known so far, and records where each part is.
// So the first call finds the addresses and the second is right.
func (w *Writer) head() ([]byte, error) {
	b := append([]byte(signature), 2, 8, 8, 0)
	b = appendChecksum(appendUint64s(b, 0, w.extension, w.end, w.root), 0)
	place := func(address *uint64, part []byte) {
		*address = uint64(len(b))
		b = append(b, part...)
	}

	var extension header
	const groupNodeK, groupLeafK = 16, 4 // the defaults
	extension.add(msgBTreeK, []byte{0, byte(w.halfNode), 0, groupNodeK, 0, groupLeafK, 0})
	place(&w.extension, extension.bytes())

	root := w.rootHeader()
	if root.err != nil {
		return nil, root.err
	}
	place(&w.root, root.bytes())
	for i, d := range w.datasets {
		h := w.datasetHeader(i)
		if h.err != nil {
			return nil, fmt.Errorf("%s: %w", d.Name, h.err)
		}
		place(&w.headers[i], h.bytes())
	}
	place(&w.heap, w.scaleHeap())
	for i, d := range w.datasets {
		if d.Chunk != nil {
			continue
		}
		values, err := binary.Append(nil, le, d.Values)
		if err != nil || uint64(len(values)) != d.byteSize() {
			return nil, fmt.Errorf("%s: the values do not match its type and shape", d.Name)
		}
		place(&w.data[i], values)
	}
	return b, nil
}

func (d *NewDataset) byteSize() uint64 {
	n, _ := array.Elements(d.Shape)
	return uint64(n * d.Type.Size())
}

func appendChecksum(b []byte, from int) []byte { return le.AppendUint32(b, lookup3(b[from:])) }

// A header collects the messages of a version 2 object header, and remembers the first error.
type header struct {
	messages   []byte
	attributes []string
	err        error
}

func (h *header) add(kind byte, data []byte) {
	order := 0
	if kind == msgAttribute {
		order = len(h.attributes)
	}
	b := le.AppendUint16(append(h.messages, kind), uint16(len(data)))
	h.messages = append(le.AppendUint16(append(b, 0), uint16(order)), data...)
}

// bytes finishes the header. Attributes stay in it however many they are, and keep their order.
func (h *header) bytes() []byte {
	const tracked, indexed, sizeIn4Bytes, mostCompact, leastDense = 0x01, 0x02, 0x02, 8, 6
	count := uint16(len(h.attributes))
	if count > 0 {
		h.add(msgAttributeInfo, appendUint64s(le.AppendUint16([]byte{0, tracked | indexed}, count), undefined, undefined, undefined))
	}
	b := append([]byte(objectHeader.signature), 2, sizeIn4Bytes|headerTracksOrder|headerIndexesOrder|headerHasPhaseChange)
	b = le.AppendUint16(le.AppendUint16(b, max(count, mostCompact)), leastDense)
	b = le.AppendUint32(b, uint32(len(h.messages)))
	return appendChecksum(append(b, h.messages...), 0)
}

func (h *header) fail(format string, args ...any) {
	if h.err == nil {
		h.err = fmt.Errorf(format, args...)
	}
}

func (h *header) addAttribute(name string, datatype, dataspace, data []byte) {
	const version, utf8 = 3, 1
	b := le.AppendUint16([]byte{version, 0}, uint16(len(name)+1))
	b = le.AppendUint16(le.AppendUint16(b, uint16(len(datatype))), uint16(len(dataspace)))
	b = slices.Concat(b, []byte{utf8}, []byte(name), []byte{0}, datatype, dataspace, data)
	switch {
	case len(b) > math.MaxUint16:
		h.fail("attribute %s is larger than 64 KiB", name)
	case !validName(name) || slices.Contains(h.attributes, name):
		h.fail("the attribute name %q is not valid, or is used twice", name)
	}
	h.add(msgAttribute, b)
	h.attributes = append(h.attributes, name)
}

func validName(name string) bool {
	return name != "" && name != "." && len(name) <= math.MaxUint8 && !strings.ContainsAny(name, "/\x00")
}

var typeOfKind = map[reflect.Kind]array.Type{
	reflect.Int8: array.Int8, reflect.Int16: array.Int16, reflect.Int32: array.Int32, reflect.Int64: array.Int64,
	reflect.Uint8: array.Uint8, reflect.Uint16: array.Uint16, reflect.Uint32: array.Uint32, reflect.Uint64: array.Uint64,
	reflect.Float32: array.Float32, reflect.Float64: array.Float64,
}

func (h *header) addValues(attributes ...NewAttribute) {
	for _, a := range attributes {
		if text, ok := a.Value.(string); ok {
			if text == "" || a.Name == "CLASS" || a.Name == "NAME" {
				text += "\x00" // a string type cannot be empty, and the dimension scale library expects a terminator
			}
			datatype := le.AppendUint32([]byte{typeVersion1 + classString, 0, 0, 0}, uint32(len(text)))
			h.addAttribute(a.Name, datatype, encodeDataspace(nil, false), []byte(text))
			continue
		}
		value := reflect.ValueOf(a.Value)
		kind, count := value.Kind(), 1
		if kind == reflect.Slice {
			kind, count = value.Type().Elem().Kind(), value.Len()
		}
		t, ok := typeOfKind[kind]
		if !ok || count == 0 {
			h.fail("attribute %s is empty, or has the type %T, which cannot be stored", a.Name, a.Value)
			return
		}
		data, _ := binary.Append(nil, le, a.Value) // cannot fail for these types
		h.addAttribute(a.Name, encodeDatatype(t), encodeDataspace([]int{count}, false), data)
	}
}

func encodeDatatype(t array.Type) []byte {
	size := byte(t.Size())
	switch {
	case t == array.Float32:
		return append([]byte{typeVersion1 + classFloat, 0x20, 31, 0, size, 0, 0, 0}, ieeeSingle...)
	case t == array.Float64:
		return append([]byte{typeVersion1 + classFloat, 0x20, 63, 0, size, 0, 0, 0}, ieeeDouble...)
	case t.IsSigned():
		return []byte{typeVersion1 + classInteger, 0x08, 0, 0, size, 0, 0, 0, 0, 0, 8 * size, 0}
	}
	return []byte{typeVersion1 + classInteger, 0, 0, 0, size, 0, 0, 0, 0, 0, 8 * size, 0}
}

func encodeDataspace(shape []int, unlimited bool) []byte {
	b := []byte{2, byte(len(shape)), 0, byte(min(len(shape), 1))}
	for _, length := range shape {
		b = le.AppendUint64(b, uint64(length))
	}
	if unlimited {
		b[2] = 1 // maximum lengths follow
		b = append(le.AppendUint64(b, undefined), b[12:]...)
	}
	return b
}

func (w *Writer) rootHeader() *header {
	const trackedAndIndexed, hasPhaseChange, mostCompact, leastDense, hasOrderAndCharset, utf8 = 0x03, 0x01, 8, 6, 0x14, 1
	h, n := new(header), len(w.datasets)
	h.add(msgLinkInfo, appendUint64s([]byte{0, trackedAndIndexed}, uint64(n), undefined, undefined, undefined))
	h.add(msgGroupInfo, le.AppendUint16(le.AppendUint16([]byte{0, hasPhaseChange}, uint16(max(n, mostCompact))), leastDense))
	for i, d := range w.datasets {
		if !validName(d.Name) || slices.ContainsFunc(w.datasets[:i], func(e NewDataset) bool { return e.Name == d.Name }) {
			h.fail("the variable name %q is not valid, or is used twice", d.Name)
		}
		b := append(le.AppendUint64([]byte{1, hasOrderAndCharset}, uint64(i)), utf8, byte(len(d.Name)))
		h.add(msgLink, le.AppendUint64(append(b, d.Name...), w.headers[i]))
	}
	h.addValues(w.attributes...)
	return h
}

func (w *Writer) datasetHeader(i int) *header {
	const allocateLate, allocateByChunk, fillIfSet, fillDefined, optional = 0x02, 0x03, 0x08, 0x20, 1
	h, d := new(header), &w.datasets[i]
	size := byte(d.Type.Size())
	h.add(msgDataspace, encodeDataspace(d.Shape, d.Unlimited))
	h.add(msgDatatype, encodeDatatype(d.Type))

	fill, layout := []byte{3, fillIfSet | allocateLate}, appendUint64s([]byte{3, layoutContiguous}, w.data[i], d.byteSize())
	if d.Chunk != nil {
		fill[1], layout = fillIfSet|allocateByChunk, le.AppendUint64([]byte{3, layoutChunked, byte(len(d.Chunk) + 1)}, w.data[i])
		for _, side := range d.Chunk {
			layout = le.AppendUint32(layout, uint32(side))
		}
		layout = le.AppendUint32(layout, uint32(size))
	}
	if d.Fill != nil {
		fill[1] |= fillDefined
		fill, h.err = binary.Append(append(fill, size, 0, 0, 0), le, d.Fill)
	}
	h.add(msgFill, fill)
	if d.Compressed {
		h.add(msgFilters, []byte{2, 2,
			filterShuffle, 0, optional, 0, 1, 0, size, 0, 0, 0,
			filterDeflate, 0, optional, 0, 1, 0, deflateLevel, 0, 0, 0})
	}
	h.add(msgLayout, layout)
	h.addValues(d.Attributes...)
	if d.IsScale {
		h.addValues(NewAttribute{"CLASS", "DIMENSION_SCALE"}, NewAttribute{"NAME", cmp.Or(d.ScaleName, d.Name)})
		w.addScaleUsers(h, i)
	}
	if len(d.Scales) > 0 {
		var list []byte
		for axis := range d.Scales {
			list = le.AppendUint64(le.AppendUint32(list, 1), w.heap)
			list = le.AppendUint32(list, uint32(w.heapIndex(i, axis)))
		}
		h.addAttribute(dimensionList, []byte(referenceListType), encodeDataspace([]int{len(d.Scales)}, false), list)
	}
	return h
}

// addScaleUsers lists the datasets and axes that a dimension scale is attached to.
func (w *Writer) addScaleUsers(h *header, scale int) {
	const recordSize = 12
	var list []byte
	for i, d := range w.datasets {
		for axis, s := range d.Scales {
			if s == scale {
				list = le.AppendUint32(le.AppendUint64(list, w.headers[i]), uint32(axis))
			}
		}
	}
	if list == nil {
		return
	}
	datatype := slices.Concat([]byte{typeVersion3 + classCompound, 2, 0, 0, recordSize, 0, 0, 0},
		[]byte("dataset\x00\x00"+objectReferenceType), []byte("dimension\x00\x08"), encodeDatatype(array.Int32))
	h.addAttribute("REFERENCE_LIST", datatype, encodeDataspace([]int{len(list) / recordSize}, false), list)
}

// heapIndex numbers the references to dimension scales from 1. They cannot share a heap object,
// since libhdf5 frees it when one of them is edited.
func (w *Writer) heapIndex(dataset, axis int) int {
	for _, d := range w.datasets[:dataset] {
		axis += len(d.Scales)
	}
	return axis + 1
}

// scaleHeap is the global heap that holds the references in every dimension list.
func (w *Writer) scaleHeap() []byte {
	const prefix = 16
	var objects []byte
	for i, d := range w.datasets {
		for axis, scale := range d.Scales {
			objects = appendUint64s(objects, uint64(w.heapIndex(i, axis)), 8, w.headers[scale])
		}
	}
	size := max(leastHeapSize, 2*prefix+len(objects))
	b := le.AppendUint64([]byte(globalHeap.signature+"\x00\x00\x00"), uint64(size))
	b = appendUint64s(append(b, objects...), 0, uint64(size-prefix-len(objects))) // object 0 is the free space
	return append(b, make([]byte, size-len(b))...)
}
