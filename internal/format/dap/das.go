package dap

import (
	"strconv"
	"strings"
)

// Attribute is text, or numbers.
type Attribute struct {
	Name    string
	Type    Type
	Text    string    // the first, if there are several
	Numbers []float64 // a Float32 is rounded as one; a Byte is as it was written, which may be negative
}

// Attributes are those of each variable, by its name. Nested containers are named "outer.inner".
type Attributes map[string][]Attribute

// Global is the container in which servers put a NetCDF file's own attributes.
const Global = "NC_GLOBAL"

// Find gives an attribute of a variable, or the zero Attribute.
func (a Attributes) Find(variable, name string) Attribute {
	for _, attribute := range a[variable] {
		if attribute.Name == name {
			return attribute
		}
	}
	return Attribute{}
}

// ParseDAS reads a dataset's attributes.
func ParseDAS(answer []byte) (Attributes, error) {
	s, err := open(answer, "Attributes")
	if err != nil {
		return nil, err
	}
	all := Attributes{}
	s.container(all, "", 0)
	if s.err != nil {
		return nil, s.err
	}
	return all, nil
}

func (s *scanner) container(all Attributes, name string, depth int) {
	const maxNameBytes = 1024
	if depth > maxDepth || len(name) > maxNameBytes {
		s.fail("its attributes are nested too deeply")
	}
	for s.err == nil && !s.take("}") {
		word := s.next()
		if s.take("{") {
			inner := strings.TrimPrefix(name+"."+unescaped(word), ".")
			if all[inner] == nil {
				all[inner] = []Attribute{} // a variable without attributes is still there
			}
			s.container(all, inner, depth+1)
			continue
		}
		all[name] = append(all[name], s.attribute(word))
	}
}

// attribute keeps one of an unknown type as text, so that it does not spoil the others.
func (s *scanner) attribute(typeName string) Attribute {
	t, known := typeOf(typeName)
	if !known {
		t = String
	}
	a := Attribute{Name: unescaped(s.next()), Type: t}
	for n := 0; s.err == nil && !s.take(";"); n++ {
		value := s.next()
		s.take(",")
		switch {
		case !t.isText():
			a.Numbers = append(a.Numbers, s.number(value, t))
		case n == 0:
			a.Text = value
		}
	}
	return a
}

func (s *scanner) number(text string, t Type) float64 {
	bits := 64
	if t == Float32 {
		bits = 32
	}
	x, err := strconv.ParseFloat(text, bits)
	if err != nil {
		s.fail("%.20q is not a number", text)
	}
	return x
}
