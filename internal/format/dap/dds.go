package dap

import (
	"bytes"
	"strconv"
	"strings"
)

const (
	maxRank      = 16
	maxVariables = 1 << 14
)

// Variable is a scalar or an array.
type Variable struct {
	Name string
	// Parent is the grid or structure that holds it, if any. A grid holds its array and then its coordinates.
	Parent     string
	Type       Type
	Shape      []int
	Dimensions []string // "" where an axis has no name
	data       []byte
}

// Dataset is the variables of an answer, in its order.
type Dataset []Variable

// Find gives the first variable of a name, wherever it is held, or nil.
func (d Dataset) Find(name string) *Variable {
	for i := range d {
		if d[i].Name == name {
			return &d[i]
		}
	}
	return nil
}

// ParseDDS reads a dataset's structure. Its variables have no values.
func ParseDDS(answer []byte) (Dataset, error) {
	d, _, err := parseStructure(answer)
	return d, err
}

// parseStructure also tells how many bytes it has read.
func parseStructure(answer []byte) (Dataset, int, error) {
	s, err := open(answer, "Dataset")
	if err != nil {
		return nil, 0, err
	}
	d := s.members(nil, 0)
	if s.err != nil {
		return nil, 0, s.err
	}
	_, rest, found := bytes.Cut(s.rest, []byte(";")) // the dataset's name is a path, and may hold anything else
	if !found {
		return nil, 0, ErrIncomplete
	}
	return d, min(len(answer), maxTextBytes) - len(rest), nil
}

// members appends the declarations up to a closing brace.
func (s *scanner) members(d Dataset, depth int) Dataset {
	for s.err == nil && !s.take("}") {
		word := s.next()
		t, simple := typeOf(word)
		switch word = strings.ToLower(word); {
		case depth > maxDepth || len(d) >= maxVariables:
			s.fail("it has too many variables or levels")
		case simple:
			d = append(d, s.variable(t))
		case word == "array:" || word == "maps:":
		case word == "grid" || word == "structure":
			first := len(d)
			s.expect("{")
			d = s.members(d, depth+1)
			parent := unescaped(s.next())
			s.expect(";")
			for i := first; i < len(d); i++ {
				d[i].Parent = parent
			}
		default:
			s.fail("%.20q is not a type that can be read", word)
		}
	}
	return d
}

func (s *scanner) variable(t Type) Variable {
	v := Variable{Name: unescaped(s.next()), Type: t}
	for s.err == nil && s.take("[") {
		name, size := "", s.next()
		if s.take("=") {
			name, size = unescaped(size), s.next()
		}
		s.expect("]")
		n, err := strconv.ParseUint(size, 10, 31)
		if err != nil || len(v.Shape) == maxRank {
			s.fail("%.40s has an impossible shape", v.Name)
		}
		v.Shape, v.Dimensions = append(v.Shape, int(n)), append(v.Dimensions, name)
	}
	s.expect(";")
	return v
}
