package config

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"etd/internal/base/text"
)

// source is the text of a settings file, kept so that an error can name its line.
// No error quotes a line, which might hold a secret.
type source struct {
	path string
	text []byte
}

func decode(path string, raw []byte, doc *document) (*source, error) {
	decoded, guessedAtLine := text.Decode(raw)
	s := &source{path: path, text: decoded}
	if line := s.lineWithGuessedLetters(guessedAtLine); line > 0 {
		return nil, s.atLine(line, errors.New("the file is not UTF-8, so its accented letters cannot be read for sure; save it as UTF-8"))
	}
	err := toml.NewDecoder(bytes.NewReader(decoded)).DisallowUnknownFields().Decode(doc)
	var unknown *toml.StrictMissingError
	var syntax *toml.DecodeError
	switch {
	case err == nil:
		return s, nil
	case errors.As(err, &unknown):
		key := unknown.Errors[0].Key()
		line, _ := unknown.Errors[0].Position()
		return nil, s.unknownKey(strings.Join(key, "."), line, keysUnder(key[:len(key)-1]))
	case errors.As(err, &syntax):
		line, _ := syntax.Position()
		return nil, s.atLine(line, errors.New(explain(syntax, s.lineText(line))))
	}
	return nil, s.atLine(0, errors.New(strings.TrimPrefix(err.Error(), "toml: ")))
}

// lineWithGuessedLetters lets a legacy code page pass if only comments are affected.
func (s *source) lineWithGuessedLetters(from int) int {
	for i, line := range bytes.Split(s.text, []byte("\n")) {
		if comment := bytes.LastIndexByte(line, '#'); comment >= 0 && bytes.Count(line[:comment], []byte(`"`))%2 == 0 {
			line = line[:comment]
		}
		if from > 0 && bytes.ContainsFunc(line, func(r rune) bool { return r > 127 }) {
			return i + 1
		}
	}
	return 0
}

func (s *source) lineText(line int) string {
	if lines := strings.Split(string(s.text), "\n"); line >= 1 && line <= len(lines) {
		return lines[line-1]
	}
	return ""
}

var (
	wrongType    = regexp.MustCompile(`cannot decode TOML (\w+(?: \w+)?) into .* of type \*?(\S+)`)
	decimalComma = regexp.MustCompile(`=\s*-?\d+,\d`)
)

// explain puts the parser's complaint in a user's words.
func explain(err *toml.DecodeError, line string) string {
	message := strings.TrimPrefix(err.Error(), "toml: ")
	key, _, _ := strings.Cut(line, "=")
	switch m := wrongType.FindStringSubmatch(message); {
	case m != nil:
		wanted, known := map[string]string{
			"float64": "a number, without quotes", "int": "a whole number, without quotes", "string": "text in quotes",
			"bool": "true or false", "[]string": `a list such as ["a", "b"]`,
		}[m[2]]
		if !known {
			wanted = "a table; `etd init` shows how to write it"
		}
		return fmt.Sprintf("%s must be %s", strings.TrimSpace(key), wanted)
	case strings.ContainsAny(line, "“”‘’„"):
		return `typographic quotes; use straight ones (")`
	case strings.ContainsAny(line, "\u00a0\u2212\u2013\u200b"):
		return "a no-break space or a typographic dash; type the line again"
	case decimalComma.MatchString(line):
		return "a decimal comma; use a point"
	case strings.Contains(line, `\`):
		return message + "; write paths with / or in single quotes"
	}
	return message
}

// keysUnder lists the settings of a table.
func keysUnder(table []string) (keys []string) {
	t := reflect.TypeFor[document]()
	for _, name := range table {
		fields := reflect.VisibleFields(t)
		i := slices.IndexFunc(fields, func(f reflect.StructField) bool { return strings.EqualFold(f.Tag.Get("toml"), name) })
		if i < 0 {
			return nil
		}
		t = fields[i].Type
		if t.Kind() == reflect.Slice {
			t = t.Elem()
		}
		if t.Kind() != reflect.Struct {
			return nil
		}
	}
	for _, f := range reflect.VisibleFields(t) {
		keys = append(keys, f.Tag.Get("toml"))
	}
	return keys
}

func (s *source) unknownKey(key string, line int, siblings []string) error {
	last := key[strings.LastIndexByte(key, '.')+1:]
	hint := text.DidYouMean(last, siblings)
	switch {
	case slices.Contains(siblings, last+"_file"):
		hint = fmt.Sprintf(" (secrets stay out of this file; use %q)", last+"_file")
	case last != key && slices.Contains(keysUnder(nil), last):
		hint = " (it belongs at the top, before the first [table])"
	}
	return s.atLine(line, fmt.Errorf("unknown key %q%s", key, hint))
}

// line finds a dotted key or table. It is 0 if the file does not have it.
func (s *source) line(key string) int { return s.lineAbout(key, "") }

// lineAbout is line for a key that may be in several [[tables]]. It prefers the table whose name the message quotes.
func (s *source) lineAbout(key, message string) (first int) {
	var parser unstable.Parser
	var table []string
	inTable, isQuoted := 0, false
	for parser.Reset(s.text); parser.NextExpression(); {
		node := parser.Expression()
		path := slices.Clone(table)
		if node.Kind != unstable.KeyValue {
			path = nil
		}
		line := 0
		for parts := node.Key(); parts.Next(); {
			path, line = append(path, string(parts.Node().Data)), parser.Shape(parts.Node().Raw).Start.Line
		}
		if node.Kind != unstable.KeyValue {
			table, inTable, isQuoted = path, 0, false
		} else if strings.EqualFold(path[len(path)-1], "name") {
			isQuoted = strings.Contains(word(message), strconv.Quote(word(string(node.Value().Data))))
		}
		if strings.EqualFold(strings.Join(path, "."), key) {
			first, inTable = cmp.Or(first, line), line
		}
		if inTable > 0 && isQuoted {
			return inTable
		}
	}
	return first
}

func (s *source) atLine(line int, cause error) error {
	if line == 0 {
		return &Error{fmt.Errorf("%s: %w", s.path, cause)}
	}
	return &Error{fmt.Errorf("%s:%d: %w", s.path, line, cause)}
}

var leadingKey = regexp.MustCompile(`^[a-z_]+(\.[a-z_0-9]+)+`)

// errorAt places an error at the key that it starts with, or else at the key given. Nil stays nil.
func (s *source) errorAt(key string, cause error) error {
	if cause == nil {
		return nil
	}
	line := s.lineAbout(leadingKey.FindString(cause.Error()), cause.Error())
	if line == 0 {
		line = s.lineAbout(key, cause.Error())
	}
	return s.atLine(line, cause)
}

func (s *source) errorf(key, format string, args ...any) error {
	return s.errorAt(key, fmt.Errorf(format, args...))
}
