package table

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"etd/internal/base/text"
)

// sheet is the cells of the columns that matter, as text.
type sheet struct {
	separator  rune
	fromLogger bool // Campbell's TOA5
	clock      clockColumns
	columns    []*column // the clock's among them
	lines      []int     // of each row
	warnings   []string
}

type column struct {
	heading string // as written
	key     string // in capitals, without the unit
	unit    string
	index   int
	cells   []string
}

// header is the row of column names.
type header struct {
	separator rune
	line      int
	end       int // offset of the next line
	width     int
	clock     clockColumns
	columns   []*column
}

var bracketedUnit = regexp.MustCompile(`^(.+?)\s*[(\[](.*)[)\]]$`)

func splitUnit(heading string) (name, unit string) {
	if m := bracketedUnit.FindStringSubmatch(heading); m != nil {
		return m[1], m[2]
	}
	return heading, ""
}

// keyOf makes "Sw In", "sw-in" and "SW_IN" the same.
func keyOf(name string) string {
	words := strings.FieldsFunc(norm.NFKC.String(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return strings.ToUpper(strings.Join(words, "_"))
}

// splitLine cuts a line into trimmed fields. The separator ' ' stands for any run of spaces.
func splitLine(line string, separator rune) []string {
	var fields []string
	switch {
	case strings.Contains(line, `"`):
		r := csv.NewReader(strings.NewReader(line))
		r.Comma, r.LazyQuotes, r.TrimLeadingSpace = separator, true, separator != '\t'
		quoted, err := r.Read()
		if err != nil && !errors.Is(err, io.EOF) {
			return []string{line}
		}
		fields = quoted
	case separator == ' ':
		fields = strings.Fields(line)
	default:
		fields = strings.Split(line, string(separator))
	}
	for i, field := range fields {
		fields[i] = strings.TrimSpace(field)
	}
	return fields
}

// findHeader looks for the first line that names both a time and a known quantity. A comment that
// does so counts only if no other line does.
func findHeader(content []byte, options Options) (comment header, found bool) {
	const maxPreamble = 500
	number, end := 0, 0
	for line := range bytes.Lines(content) {
		number++
		end += len(line)
		if number > maxPreamble {
			break
		}
		for _, separator := range ",;\t| " {
			if separator == ' ' && (line[0] == '#' || bytes.ContainsAny(line, ",;:\t|")) {
				continue // prose
			}
			if h, ok := asHeader(splitLine(strings.TrimRight(string(line), "\n"), separator), options); ok {
				h.separator, h.line, h.end = separator, number, end
				if line[0] != '#' {
					return h, true
				}
				comment, found = h, true
				break
			}
		}
	}
	return comment, found
}

func asHeader(fields []string, options Options) (h header, ok bool) {
	var all []*column
	for i, field := range fields {
		name, unit := splitUnit(field)
		c := &column{heading: field, key: keyOf(name), unit: unit, index: i}
		all = append(all, c)
		if field != "" {
			h.width = i + 1
		}
		if slices.ContainsFunc(quantities, func(q *Quantity) bool { _, holds := q.rank(c.key, options); return holds }) {
			h.columns = append(h.columns, c)
		}
	}
	h.clock = findClock(all)
	if len(h.columns) == 0 || len(h.clock.all()) == 0 {
		return h, false
	}
	h.columns = append(h.columns, h.clock.all()...)
	return h, true
}

func readSheet(raw []byte, options Options) (*sheet, error) {
	content, _ := text.Decode(raw) // only ASCII matters here, and the degree sign
	if len(bytes.TrimSpace(content)) == 0 {
		return nil, errors.New("the file is empty")
	}
	h, found := findHeader(content, options)
	if !found {
		first, _, _ := bytes.Cut(bytes.TrimSpace(content), []byte("\n"))
		return nil, fmt.Errorf("found no row of column names with both a time (TIMESTAMP_START, TIMESTAMP, or DATE and TIME) "+
			"and a quantity such as SW_IN; the file starts with %.80q", first)
	}
	s := &sheet{separator: h.separator, clock: h.clock, columns: h.columns, fromLogger: bytes.Contains(content[:min(6, len(content))], []byte("TOA5"))}
	if err := s.readRows(h, string(content[h.end:])); err != nil {
		return nil, err
	}
	if len(s.lines) == 0 {
		return nil, lineErrorf(h.line, "there are column names but no rows of data")
	}
	return s, nil
}

func (s *sheet) readRows(h header, body string) error {
	clock := s.clock.all()[0]
	number, lastLine := h.line, h.line+strings.Count(strings.TrimSpace(body), "\n")+1
	for line := range strings.Lines(body) {
		number++
		fields := splitLine(strings.TrimRight(line, "\n"), s.separator)
		filled := len(fields)
		for filled > 0 && fields[filled-1] == "" {
			filled--
		}
		stamp := fieldAt(fields, clock.index)
		timed := strings.ContainsFunc(stamp, unicode.IsDigit)
		switch {
		case filled == 0, isComment(fields[0]):
		case !timed && len(s.lines) == 0 && !s.hasNumbers(fields):
			s.takeUnits(fields)
		case stamp == clock.heading: // files joined end to end
			if slices.ContainsFunc(s.columns, func(c *column) bool { return fieldAt(fields, c.index) != c.heading }) {
				return lineErrorf(number, "a second row of column names differs from the first; give all rows the same columns")
			}
		case !timed:
			s.skip(number, "it has no time")
		case len(fields) < h.width && number >= lastLine:
			s.skip(number, "it is cut short")
		case len(fields) < h.width || filled > h.width:
			return lineErrorf(number, "the row has %d fields where line %d names %d columns; look for a lost or stray %q",
				len(fields), h.line, h.width, s.separator)
		default:
			s.lines = append(s.lines, number)
			for _, c := range s.columns {
				c.cells = append(c.cells, fields[c.index])
			}
		}
	}
	return nil
}

// isComment also knows a Markdown fence. A spreadsheet's #N/A in the first column is a value.
func isComment(first string) bool {
	spreadsheetError := first == "#N/A" || strings.HasSuffix(first, "!") || strings.HasSuffix(first, "?")
	return strings.HasPrefix(first, "#") && !spreadsheetError || strings.HasPrefix(first, "```")
}

func fieldAt(fields []string, i int) string {
	if i < len(fields) {
		return fields[i]
	}
	return ""
}

func (s *sheet) hasNumbers(fields []string) bool {
	return slices.ContainsFunc(s.columns, func(c *column) bool {
		field := fieldAt(fields, c.index)
		return len(field) > 1 && strings.Trim(field, "-.,0123456789") == "" && strings.ContainsFunc(field, unicode.IsDigit)
	})
}

// takeUnits reads a row between the names and the data. The first such row gives the units.
func (s *sheet) takeUnits(fields []string) {
	for _, c := range s.columns {
		if c.unit == "" {
			c.unit = cmp.Or(fieldAt(fields, c.index), "-")
		}
	}
}

func (s *sheet) skip(line int, reason string) {
	const mostListed = 5
	switch n := len(s.warnings); {
	case n < mostListed:
		s.warnings = append(s.warnings, fmt.Sprintf("line %d is left out: %s", line, reason))
	case n == mostListed:
		s.warnings = append(s.warnings, "more lines are left out")
	}
}
