// Package dap reads the answers of an OPeNDAP server in protocol version 2 (NASA ESE-RFC-004): the structure
// (.dds), the attributes (.das) and binary data (.dods). It knows numbers, strings, grids and plain structures.
//
// Nothing in an answer is trusted, and nothing is allocated that the answer's own length does not justify.
package dap

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
)

// The ways in which an answer can be unreadable, for errors.Is.
var (
	ErrNotDAP     = errors.New("not an OPeNDAP answer")
	ErrIncomplete = errors.New("the OPeNDAP answer was cut short")
)

// ServerError is an error object, which some servers send with status 200.
type ServerError struct {
	Code    int
	Message string
}

func (e *ServerError) Error() string {
	return fmt.Sprintf("the OPeNDAP server reports error %d: %.200q", e.Code, e.Message)
}

// Type is a kind of value, as the protocol spells it.
type Type string

// The types. A Byte is unsigned, though servers also send NetCDF's signed bytes as one.
const (
	Byte    Type = "Byte"
	Int16   Type = "Int16"
	UInt16  Type = "UInt16"
	Int32   Type = "Int32"
	UInt32  Type = "UInt32"
	Float32 Type = "Float32"
	Float64 Type = "Float64"
	String  Type = "String"
	URL     Type = "Url"
)

func typeOf(word string) (Type, bool) {
	for _, t := range []Type{Byte, Int16, UInt16, Int32, UInt32, Float32, Float64, String, URL} {
		if strings.EqualFold(word, string(t)) {
			return t, true
		}
	}
	return "", false
}

func (t Type) isText() bool { return t == String || t == URL }

// Span is Count indices of one axis, from Start on.
type Span struct{ Start, Count int }

// Selection is a variable, or with one Span for each axis, a window of it.
type Selection struct {
	Name  string
	Spans []Span
}

// Constraint is the query that asks for some selections, ready for a URL's RawQuery. Brackets are escaped,
// since Tomcat refuses them bare.
func Constraint(selections ...Selection) string {
	parts := make([]string, len(selections))
	for i, s := range selections {
		parts[i] = url.PathEscape(s.Name)
		for _, span := range s.Spans {
			parts[i] += fmt.Sprintf("%%5B%d:1:%d%%5D", span.Start, span.Start+span.Count-1)
		}
	}
	return strings.Join(parts, ",")
}
