package hdf5

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"etd/internal/format/array"
)

var (
	localHeap  = structure{"local heap", "HEAP", false}
	groupNode  = structure{"group B-tree node", "TREE\x00", false}
	symbolNode = structure{"symbol table node", "SNOD\x01", false}

	errManyLinks = array.Unsupported("more than %d members in a group", array.MaxItems)
)

// Link is a member of a group.
type Link struct {
	Name     string
	Address  uint64 // of the object header, if it is a hard link
	path     string // the target of a soft link
	external bool
	order    uint64
}

// Links lists a group's members in order of creation if the file records it, else by name.
// An object that is not a group has none.
func (o *Object) Links() ([]Link, error) {
	w := walk{File: o.file}
	return w.links(o)
}

// Follow opens what a path leads to from a group with these members. It returns nil if there is nothing.
func (f *File) Follow(members []Link, path string) (*Object, error) {
	w, hops := walk{File: f}, 0
	return w.follow(members, path, &hops)
}

// Member is an object with its attributes.
type Member struct {
	Name       string
	Object     *Object // nil if it or its attributes could not be read
	Attributes []array.Attribute
}

// Datasets opens those members of a group that are datasets. Members that cannot be read are listed too.
// All share one allowance, so that many links to one large object cannot take long.
func (f *File) Datasets(links []Link) []Member {
	w, members := walk{File: f}, make([]Member, 0, len(links))
	for i, link := range links {
		scope, hops := links[i:i+1], 0
		if link.path != "" {
			scope = links
		}
		m := Member{Name: link.Name}
		o, err := w.follow(scope, link.Name, &hops)
		if err == nil {
			if o == nil || !o.IsDataset() {
				continue
			}
			m.Attributes, err = w.attributes(o)
			if err == nil {
				m.Object = o
			}
		}
		members = append(members, m)
	}
	return members
}

func (w *walk) follow(members []Link, path string, hops *int) (o *Object, err error) {
	if strings.HasPrefix(path, "/") {
		o = w.root
	}
	for rest := path; rest != ""; {
		var name string
		name, rest, _ = strings.Cut(rest, "/")
		if name == "" || name == "." {
			continue
		}
		*hops++
		if *hops > maxDepth {
			return nil, array.Unsupported("groups or links nested more than %d deep", maxDepth)
		}
		if o != nil {
			members, err = w.links(o)
			if err != nil {
				return nil, err
			}
		}
		if err := w.spend(uint64(len(members))); err != nil {
			return nil, err
		}
		i := slices.IndexFunc(members, func(l Link) bool { return l.Name == name })
		switch {
		case i < 0:
			return nil, nil
		case members[i].external:
			return nil, array.Unsupported("an external link to another file")
		case members[i].path != "":
			o, err = w.follow(members, members[i].path, hops)
		default:
			o, err = w.object(members[i].Address)
		}
		if o == nil {
			return nil, err
		}
	}
	return o, nil
}

func (w *walk) links(o *Object) ([]Link, error) {
	links := make([]Link, 0, len(o.messages))
	add := func(data []byte) error {
		if len(links) >= array.MaxItems {
			return errManyLinks
		}
		link, err := w.parseLink(data)
		links = append(links, link)
		return err
	}
	for _, m := range o.messages {
		var err error
		switch m.kind {
		case msgLink:
			err = add(m.data)
		case msgSymbolTable:
			links, err = w.symbolTable(links, m.data)
		case msgLinkInfo:
			const hashSize = 4
			err = w.dense(m.data, 8, func(heap *fractalHeap, record cursor) error {
				record.skip(hashSize)
				data, err := heap.object(record.rest)
				if err != nil {
					return err
				}
				return add(data)
			})
		}
		if err != nil {
			return nil, err
		}
	}
	slices.SortFunc(links, func(a, b Link) int {
		return cmp.Or(cmp.Compare(a.order, b.order), strings.Compare(a.Name, b.Name))
	})
	return links, nil
}

func (w *walk) parseLink(data []byte) (Link, error) {
	const hard, soft = 0, 1
	c := w.cursor(data)
	version, flags := c.u8(), c.u8()
	if version != 1 {
		return Link{}, array.Damaged("a link has version %d", version)
	}
	link, kind := Link{Address: undefined}, hard
	if flags&0x08 != 0 {
		kind = c.u8()
	}
	if flags&0x04 != 0 {
		link.order = c.uint(8)
	}
	if flags&0x10 != 0 {
		c.skip(1) // character set
	}
	link.Name = string(c.take(int(c.uint(1 << (flags & 3)))))
	switch kind {
	case hard:
		link.Address = c.address()
	case soft:
		link.path = string(c.take(c.u16()))
	default:
		link.external = true
	}
	return link, c.check("a link")
}

// symbolTable adds the members of an old-style group: a B-tree of entries whose names are in a local heap.
func (w *walk) symbolTable(links []Link, data []byte) ([]Link, error) {
	c := w.cursor(data)
	tree, heap := c.address(), c.address()
	c, err := w.open(&localHeap, heap, 8+2*w.lengthSize+w.offsetSize)
	if err != nil {
		return nil, err
	}
	c.skip(4)
	size, _ := c.length(), c.length()
	names, err := w.fetch(localHeap.name, c.address(), size)
	if err != nil {
		return nil, err
	}
	return w.groupTree(links, names, tree, maxDepth)
}

func (w *walk) groupTree(links []Link, names []byte, address uint64, parentLevel int) ([]Link, error) {
	prefix := 8 + 2*w.offsetSize
	c, err := w.open(&groupNode, address, prefix)
	if err != nil {
		return nil, err
	}
	level, entries := c.u8(), c.u16()
	if c.address() == 0 {
		return nil, array.Damaged("the %s at byte %d is partly zeroed", groupNode.name, address)
	}
	if level >= parentLevel {
		return nil, array.Damaged("a group's B-tree loops or is more than %d deep", maxDepth)
	}
	body, err := w.fetch(groupNode.name, address+uint64(prefix), uint64(entries*(w.lengthSize+w.offsetSize)))
	for c = w.cursor(body); err == nil && entries > 0; entries-- {
		c.length()
		if level > 0 {
			links, err = w.groupTree(links, names, c.address(), level)
		} else {
			links, err = w.symbols(links, names, c.address())
		}
	}
	return links, err
}

func (w *walk) symbols(links []Link, names []byte, address uint64) ([]Link, error) {
	const cachedSoftLink = 2
	c, err := w.open(&symbolNode, address, 8)
	if err != nil {
		return nil, err
	}
	c.skip(1)
	entries := c.u16()
	if entries == 0 {
		return nil, array.Damaged("the %s at byte %d is empty", symbolNode.name, address)
	}
	if len(links)+entries > array.MaxItems {
		return nil, errManyLinks
	}
	body, err := w.fetch(symbolNode.name, address+8, uint64(entries*(w.lengthSize+w.offsetSize+24)))
	for c = w.cursor(body); err == nil && entries > 0; entries-- {
		var link Link
		link.Name, err = w.heapName(names, c.length())
		link.Address = c.address()
		cached, _, target := c.u32(), c.u32(), c.uint(4)
		c.skip(12)
		if err == nil && cached == cachedSoftLink {
			link.path, err = w.heapName(names, target)
		}
		links = append(links, link)
	}
	return links, err
}

func (w *walk) heapName(names []byte, offset uint64) (string, error) {
	name, _, ended := bytes.Cut(names[min(offset, uint64(len(names))):], []byte{0})
	if !ended || len(name) == 0 {
		return "", array.Damaged("a member of a group has no name")
	}
	return string(name), w.spend(uint64(len(name)))
}
