package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

type column struct {
	heading  string // as written
	key      string // in capitals, without the unit
	unit     string
	quantity *Quantity // nil for a time
	index    int
	cells    cells
}

// header is the row of column names.
type header struct {
	separator       byte
	first, last     int // its lines, counted from 0; a quoted name may hold a line break
	width           int
	clock           clockColumns
	columns         []*column // the clock's among them
	clockFromValues bool      // no name told the time column
}

var headingUnit = regexp.MustCompile(`^(.+?)\s*(?:[(\[{](.*)[)\]}]|,?\s*([°º]\s?[CFK]|%))$`)

func splitUnit(heading string) (name, unit string) {
	if m := headingUnit.FindStringSubmatch(heading); m != nil {
		return m[1], m[2] + m[3]
	}
	return heading, ""
}

// keyOf makes "Sw In", "sw-in" and "SW_IN" the same.
func keyOf(name string) string {
	words := strings.FieldsFunc(norm.NFKC.String(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return strings.ToUpper(strings.Join(words, "_"))
}

// findHeader looks for the first line that names both a time and a known quantity. Failing that, it takes a
// comment that does so, and then a line of quantities above a column of times.
func findHeader(lines []string, options Options) (header, bool) {
	var comment, unnamed header
	for first, line := range lines {
		isComment := strings.HasPrefix(line, "#")
		for _, separator := range []byte(",;\t| ") {
			if separator == ' ' && (isComment || strings.ContainsAny(line, ",;:\t|")) {
				continue // prose
			}
			fields, last := joinedFields(lines, first, separator)
			h := asHeader(fields, options)
			h.separator, h.first, h.last = separator, first, last
			switch timed := len(h.clock.all()) > 0; {
			case len(h.columns) == 0:
			case timed && !isComment:
				return h, true
			case timed && (comment.columns == nil || comment.first != first):
				comment = h
			case !timed && len(h.columns) > 1 && unnamed.columns == nil && h.findTimesBelow(fields, lines[last+1:]):
				unnamed = h
			}
		}
	}
	if comment.columns != nil {
		return comment, true
	}
	return unnamed, unnamed.columns != nil
}

// joinedFields reads on while a quoted heading is open, as a spreadsheet's two-line headings are.
func joinedFields(lines []string, first int, separator byte) (fields []string, last int) {
	const mostLines = 100
	joined := lines[first]
	for last = first; last < min(len(lines), first+mostLines) && len(joined) < 16<<10; last++ {
		if last > first {
			joined += " " + lines[last]
		}
		fields, open := splitLine(nil, joined, separator)
		if !open {
			return fields, last
		}
		if !strings.Contains(joined, string(separator)+`"`) && len(fields) > 1 {
			break
		}
	}
	fields, _ = splitLine(nil, lines[first], separator)
	return fields, first
}

// asHeader gives no columns unless the fields name a quantity.
func asHeader(fields []string, options Options) (h header) {
	var all []*column
	for i, field := range fields {
		if field != "" {
			h.width = i + 1
		}
		if !strings.ContainsFunc(field, unicode.IsLetter) && len(options.Columns) == 0 {
			continue
		}
		name, unit := splitUnit(field)
		c := &column{heading: field, key: keyOf(name), unit: unit, index: i}
		all = append(all, c)
		if q := slices.IndexFunc(quantities, func(q *Quantity) bool { _, holds := q.rank(c.key, options); return holds }); q >= 0 {
			c.quantity = quantities[q]
			h.columns = append(h.columns, c)
		}
	}
	if len(h.columns) > 0 {
		h.clock = findClock(all, options)
		h.columns = append(h.columns, h.clock.all()...)
	}
	return h
}

// findTimesBelow takes the only column that holds a date and time, such as the unnamed index that pandas writes.
func (h *header) findTimesBelow(headings, below []string) bool {
	const mostRows = 6 // units may come first, and midnight may be a bare date
	for _, line := range below[:min(mostRows, len(below))] {
		fields, _ := splitLine(nil, line, h.separator)
		var found []int
		for i, field := range fields {
			if looksLikeTime(field) {
				found = append(found, i)
			}
		}
		if len(found) != 1 {
			continue
		}
		c := &column{index: found[0]}
		if c.index == 0 && len(fields) == h.width+1 && fields[h.width] != "" { // R's row names
			h.shift()
		} else {
			c.heading = fieldAt(headings, c.index)
		}
		c.heading = cmp.Or(c.heading, "the unnamed time column")
		h.clock, h.columns, h.clockFromValues = clockColumns{date: c}, append(h.columns, c), true
		return true
	}
	return false
}

var compactStamp = regexp.MustCompile(`^(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d(00)?$`)

func looksLikeTime(cell string) bool {
	m := writtenStamp.FindStringSubmatch(cell)
	return m != nil && m[5] != "" || compactStamp.MatchString(cell)
}

// shift makes room for a first column that has no heading.
func (h *header) shift() {
	h.width++
	for _, c := range h.columns {
		c.index++
	}
}

var headingZone = regexp.MustCompile(`(?i)(?:^|[^a-z]|time|stamp)(?:UTC|GMT)\s*(?:([-+])\s*(\d\d?)(?::?(\d\d))?)?[)\]]?$`)

// zone reads the offset from a heading or unit like "time (UTC)" or "Date Time, GMT+01:00".
func (c clockColumns) zone() (offset time.Duration, stated bool) {
	for _, part := range c.all() {
		for _, label := range []string{part.heading, part.unit} {
			if m := headingZone.FindStringSubmatch(label); m != nil {
				return zoneOffset(m[1], m[2], m[3]), true
			}
		}
	}
	return 0, false
}

func zoneOffset(sign, hours, minutes string) time.Duration {
	offset := time.Duration(60*atoi(hours)+atoi(minutes)) * time.Minute
	if sign == "-" {
		return -offset
	}
	return offset
}
