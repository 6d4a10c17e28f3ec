package dap

import (
	"bytes"
	"fmt"
	"net/url"
	"strconv"
	"strings"
)

const (
	maxTextBytes = 4 << 20
	maxDepth     = 8
	punctuation  = "{}[];,="
	blanks       = " \t\r\n"
)

// scanner splits an answer's text into words, quoted strings and punctuation. After an error it gives only "".
type scanner struct {
	rest []byte
	err  error
}

// open reads as far as the opening brace of an answer of some kind.
func open(text []byte, kind string) (*scanner, error) {
	s := &scanner{rest: text[:min(len(text), maxTextBytes)]}
	switch first := s.next(); {
	case strings.EqualFold(first, "Error") && s.take("{"):
		return nil, s.serverError()
	case !strings.EqualFold(first, kind):
		return nil, fmt.Errorf("%w: it starts with %.20q", ErrNotDAP, first)
	}
	s.expect("{")
	return s, s.err
}

func (s *scanner) serverError() error {
	e := &ServerError{}
	for s.err == nil && !s.take("}") {
		name := s.next()
		s.expect("=")
		switch value := s.next(); name {
		case "code":
			e.Code, _ = strconv.Atoi(value) // it is an error whatever its code
		case "message":
			e.Message = value
		}
		s.expect(";")
	}
	return e
}

func (s *scanner) fail(format string, args ...any) {
	if s.err == nil {
		s.err = fmt.Errorf("%w: %s", ErrNotDAP, fmt.Sprintf(format, args...))
	}
}

func (s *scanner) next() string {
	if s.err != nil {
		return ""
	}
	s.rest = bytes.TrimLeft(s.rest, blanks)
	if len(s.rest) == 0 {
		s.err = ErrIncomplete
		return ""
	}
	if s.rest[0] == '"' {
		return s.text()
	}
	end := bytes.IndexAny(s.rest, blanks+punctuation)
	if end < 0 {
		end = len(s.rest)
	}
	token := s.rest[:max(end, 1)]
	s.rest = s.rest[len(token):]
	return string(token)
}

func (s *scanner) text() string {
	var text []byte
	for i := 1; i < len(s.rest); i++ {
		switch c := s.rest[i]; {
		case c == '"':
			s.rest = s.rest[i+1:]
			return string(text)
		case c == '\\' && i+1 < len(s.rest) && (s.rest[i+1] == '"' || s.rest[i+1] == '\\'):
			i++
		}
		text = append(text, s.rest[i])
	}
	s.err = ErrIncomplete
	return ""
}

// take moves past a mark of punctuation if it comes next.
func (s *scanner) take(mark string) (found bool) {
	s.rest, found = bytes.CutPrefix(bytes.TrimLeft(s.rest, blanks), []byte(mark))
	return found
}

func (s *scanner) expect(token string) {
	if got := s.next(); !strings.EqualFold(got, token) {
		s.fail("%.20q where %q belongs", got, token)
	}
}

// unescaped undoes the %XX with which a name holds odd characters.
func unescaped(name string) string {
	if plain, err := url.PathUnescape(name); err == nil {
		return plain
	}
	return name
}
