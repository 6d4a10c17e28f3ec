package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// sheet is the cells of the columns that matter, as text.
type sheet struct {
	header
	fromLogger bool  // Campbell's TOA5
	lines      []int // of each row
	warnings   []string
}

// The names must come within this much of the start.
const maxPreambleLines, maxPreambleBytes = 500, 512 << 10

// sheetReader builds a sheet from lines as they come, and keeps only the cells that matter.
type sheetReader struct {
	sheet
	options Options
	ragged  bool // a workbook leaves out the empty cells that end a row

	lineCount     int
	preamble      []string // until the header is found
	preambleBytes int
	furniture     map[string]bool // the lines above the data, which joined files repeat

	fields      []string // reused
	unclosed    string   // a row that ends within quotes so far
	unclosedAt  int
	shortRow    error // a fault, unless the file ends there
	shortAt     int
	belowHeader bool // no data since the last row of names
	rowNames    bool
	headers     int
	keptBytes   int
	cellCount   int
	skipped     int
}

// noHeaderError is what a workbook's other sheets give.
type noHeaderError struct{ start string }

func (e noHeaderError) Error() string {
	if e.start == "" {
		return "the file is empty"
	}
	return fmt.Sprintf("found no row of column names with both a time (TIMESTAMP_START, TIMESTAMP, or DATE and TIME) and a quantity such as SW_IN; "+
		"name others as in --column TIMESTAMP=NAME; the file starts with %.80q", e.start)
}

func (r *sheetReader) addLine(line string) error {
	r.lineCount++
	if r.lineCount > maxLines {
		return limitError{fmt.Sprintf("the table has more than %d lines", maxLines)}
	}
	if r.columns != nil {
		return r.addBodyLine(r.lineCount, line)
	}
	r.preamble = append(r.preamble, line)
	r.preambleBytes += len(line)
	if len(r.preamble) < maxPreambleLines && r.preambleBytes < maxPreambleBytes {
		return nil
	}
	return r.start()
}

// start finds the header among the lines held so far, and reads those below it.
func (r *sheetReader) start() error {
	h, found := findHeader(r.preamble, r.options)
	if !found {
		first, _, _ := strings.Cut(strings.TrimSpace(strings.Join(r.preamble, "\n")), "\n")
		return noHeaderError{first}
	}
	r.header, r.belowHeader, r.furniture = h, true, map[string]bool{}
	r.fromLogger = strings.HasPrefix(strings.TrimPrefix(r.preamble[0], `"`), "TOA5")
	if h.clockFromValues {
		r.warnings = append(r.warnings, fmt.Sprintf("the times are taken from %s; --column TIMESTAMP=NAME chooses another", h.clock.date.heading))
	}
	for _, line := range r.preamble[:h.last+1] {
		r.furniture[line] = true
	}
	delete(r.furniture, r.preamble[h.first])
	for i := h.last + 1; i < len(r.preamble); i++ {
		if err := r.addBodyLine(i+1, r.preamble[i]); err != nil {
			return err
		}
	}
	r.takeUnitsAbove(r.preamble[:h.first])
	return nil
}

func (r *sheetReader) finish() (*sheet, error) {
	if r.columns == nil {
		if err := r.start(); err != nil {
			return nil, err
		}
	}
	if r.unclosed != "" {
		if strings.Count(r.unclosed, "\n") > 0 {
			return nil, unclosedQuote(r.unclosedAt)
		}
		if err := r.closeRow(); err != nil {
			return nil, err
		}
	}
	if r.shortRow != nil {
		r.skip(r.shortAt, "it is cut short")
	}
	if len(r.lines) == 0 {
		return nil, lineErrorf(r.first+1, "there are column names but no rows of data")
	}
	return &r.sheet, nil
}

func unclosedQuote(line int) error {
	return lineErrorf(line, "a quote opens here and is not closed; remove it, or close it")
}

// addBodyLine joins the lines of a row whose quoted note holds line breaks.
func (r *sheetReader) addBodyLine(number int, line string) error {
	const mostLines, mostBytes = 50, 16 << 10
	if r.unclosed != "" && r.isWholeRow(line) && r.isWholeRow(r.unclosed) { // a stray quote in the last column
		if err := r.closeRow(); err != nil {
			return err
		}
	}
	if r.unclosed != "" {
		if number-r.unclosedAt > mostLines || len(r.unclosed) > mostBytes {
			return unclosedQuote(r.unclosedAt)
		}
		number, line, r.unclosed = r.unclosedAt, r.unclosed+"\n"+line, ""
	}
	if len(r.lines) > 0 && r.furniture[line] {
		return nil
	}
	var open bool
	r.fields, open = splitLine(r.fields[:0], line, r.separator)
	r.cellCount += len(r.fields)
	if r.cellCount > maxCells {
		return limitError{fmt.Sprintf("the table has more than %d cells", maxCells)}
	}
	if open && !isComment(r.fields[0]) {
		r.unclosed, r.unclosedAt = line, number
		return nil
	}
	return r.addRow(number, r.fields)
}

func (r *sheetReader) isWholeRow(line string) bool {
	fields, _ := splitLine(nil, line, r.separator)
	return len(fields) >= r.width && r.isTimed(fields)
}

func (r *sheetReader) closeRow() error {
	fields, _ := splitLine(nil, r.unclosed, r.separator)
	r.unclosed = ""
	return r.addRow(r.unclosedAt, fields)
}

// isTimed tells a time from a heading or a unit, which may hold a digit too.
func (r *sheetReader) isTimed(fields []string) bool {
	stamp := fieldAt(fields, r.clock.lead().index)
	if stamp != "" && stamp[0] >= '0' && stamp[0] <= '9' {
		return true
	}
	return strings.ContainsFunc(stamp, unicode.IsDigit) && r.hasNumbers(fields)
}

func (r *sheetReader) addRow(number int, fields []string) error {
	filled := filledCount(fields)
	if filled == 0 || isComment(fields[0]) || fields[0] == "TOA5" {
		return nil
	}
	if r.shortRow != nil {
		return r.shortRow
	}
	if len(r.lines) == 0 && !r.rowNames && r.hasRowName(fields) {
		r.rowNames = true
		r.shift()
	}
	fields = r.joinDateAndTime(fields)
	filled = filledCount(fields)
	switch {
	case !r.isTimed(fields):
		return r.addUntimed(number, fields)
	case filled > r.width:
		return r.widthError(number, len(fields))
	case len(fields) < r.width && !r.ragged:
		r.shortRow, r.shortAt = r.widthError(number, len(fields)), number
		return nil
	}
	r.belowHeader = false
	r.lines = append(r.lines, number)
	r.keptBytes += 16
	for _, c := range r.columns {
		r.keptBytes += c.cells.add(fieldAt(fields, c.index))
	}
	if r.keptBytes > maxKeptBytes {
		return tooLarge("the columns that are used hold", maxKeptBytes)
	}
	return nil
}

func (r *sheetReader) widthError(number, fields int) error {
	return lineErrorf(number, "the row has %d fields where line %d names %d columns; look for a lost or stray %q", fields, r.first+1, r.width, r.separator)
}

// hasRowName knows R's write.table, which numbers the rows and gives that column no heading.
func (r *sheetReader) hasRowName(fields []string) bool {
	const mostDigits = 7
	name := fields[0]
	if len(name) > mostDigits || name == "" || strings.Trim(name, "0123456789") != "" || r.ragged {
		return false
	}
	rest := r.joinDateAndTime(slices.Clone(fields[1:]))
	return filledCount(rest) == r.width && len(fieldAt(rest, r.clock.lead().index)) >= len("2024")
}

// joinDateAndTime mends a time that was written without quotes between spaces.
func (r *sheetReader) joinDateAndTime(fields []string) []string {
	if r.separator != ' ' || r.clock.time != nil || r.clock.hour != nil {
		return fields
	}
	for i := 0; i+1 < len(fields) && len(fields) > r.width; i++ {
		if strings.Contains(fields[i+1], ":") && looksLikeTime(fields[i]+" "+fields[i+1]) {
			fields = slices.Replace(fields, i, i+2, fields[i]+" "+fields[i+1])
		}
	}
	return fields
}

// addUntimed reads units, the names again where files were joined end to end, or a total.
func (r *sheetReader) addUntimed(number int, fields []string) error {
	const mostHeaders = 50_000 // each costs a thousand times a row
	if r.hasNumbers(fields) {
		r.skip(number, "it has no time")
		return nil
	}
	r.headers += 1 + len(fields)/64
	if r.headers > mostHeaders {
		return limitError{fmt.Sprintf("the table has more than %d lines of text among its rows", mostHeaders)}
	}
	if r.rowNames {
		fields = slices.Insert(fields, 0, "")
	}
	named := func(c *column) bool { return c.quantity != nil && slices.Contains(fields, c.heading) }
	switch {
	case slices.ContainsFunc(r.columns, named):
		r.belowHeader = true
		return r.followHeader(number, fields)
	case r.belowHeader:
		return r.takeUnits(number, fields)
	}
	if len(r.lines) > 0 && len(asHeader(fields[:min(len(fields), 64)], r.options).columns) > 1 {
		return lineErrorf(number, "a second row of column names differs from the first; give all rows the same columns")
	}
	r.skip(number, "it has no time")
	return nil
}

// followHeader finds the columns again, which a logger's new program may have moved.
func (r *sheetReader) followHeader(number int, headings []string) error {
	for _, c := range r.columns {
		if fieldAt(headings, c.index) == c.heading || c.quantity == nil && r.clockFromValues && fieldAt(headings, c.index) == "" {
			continue
		}
		c.index = slices.Index(headings, c.heading)
		if c.index < 0 {
			return lineErrorf(number, "a second row of column names differs from the first, and has no %s; give all rows the same columns and units", c.heading)
		}
	}
	r.width = filledCount(headings)
	return nil
}

// isComment also knows a Markdown fence. A spreadsheet's #N/A in the first column is a value.
func isComment(first string) bool {
	spreadsheetError := first == "#N/A" || strings.HasSuffix(first, "!") || strings.HasSuffix(first, "?")
	return strings.HasPrefix(first, "#") && !spreadsheetError || strings.HasPrefix(first, "```")
}

func filledCount(fields []string) int {
	filled := len(fields)
	for filled > 0 && fields[filled-1] == "" {
		filled--
	}
	return filled
}

func fieldAt(fields []string, i int) string {
	if i < len(fields) {
		return fields[i]
	}
	return ""
}

func (r *sheetReader) hasNumbers(fields []string) bool {
	return slices.ContainsFunc(r.columns, func(c *column) bool {
		field := fieldAt(fields, c.index)
		return len(field) > 1 && strings.Trim(field, "-.,0123456789") == "" && strings.ContainsFunc(field, unicode.IsDigit)
	})
}

func (r *sheetReader) skip(line int, reason string) {
	const mostListed = 5
	switch {
	case r.skipped < mostListed:
		r.warnings = append(r.warnings, fmt.Sprintf("line %d is left out: %s", line, reason))
	case r.skipped == mostListed:
		r.warnings = append(r.warnings, "more lines are left out")
	}
	r.skipped++
}

func isHeaderless(err error) bool { return errors.As(err, new(noHeaderError)) }
