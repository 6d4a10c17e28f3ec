package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"time"
)

// Options settle what a file leaves open. The zero value suits a FLUXNET file in UTC.
type Options struct {
	// UTCOffset is how far the table's clock runs ahead of UTC. A time that names its own zone ignores it.
	UTCOffset time.Duration
	// Stamp is the point of its interval that a lone time column gives: "start", "middle" or "end".
	// Empty means the middle, or the end in a Campbell logger's file.
	Stamp string
	// DateOrder is "dmy", "mdy" or "ymd". Empty means that the dates must show it.
	DateOrder string
	// Decimal is "point" or "comma". Empty means that the numbers must show it.
	Decimal string
	// Columns and Units give a quantity's column and unit, by the quantity's name.
	// Columns also takes the names of time columns, such as TIMESTAMP.
	Columns, Units map[string]string
	// Counters names the quantities that are running totals; "none" says that none is, whatever it looks like.
	Counters []string
}

// Table is a record on a regular time axis.
type Table struct {
	Name  string        // the file, for messages
	First time.Time     // the middle of the first interval, in UTC
	Step  time.Duration // an hour or less
	Len   int           // intervals, those without a row included
	// Warnings lists what was dropped or assumed. Values adds to it.
	Warnings []string

	sheet    *sheet
	slots    []int // the interval of each of the sheet's rows
	numbers  numberStyle
	notation dayNotation
	date1904 bool // a workbook whose serial dates count from 1904
	options  Options
	read     map[string]readColumn
}

type readColumn struct {
	heading string
	values  []float64
}

// Read opens a table: delimited text or .xlsx, plain, gzipped or in a zip file.
func Read(path string, options Options) (*Table, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	var whole *io.SectionReader
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
		whole = io.NewSectionReader(f, 0, info.Size())
	}
	return newTable(path, f, whole, options)
}

// Parse is Read for a file that is already in memory.
func Parse(name string, raw []byte, options Options) (*Table, error) {
	content := bytes.NewReader(raw)
	return newTable(name, content, io.NewSectionReader(content, 0, content.Size()), options)
}

func newTable(name string, source io.Reader, whole *io.SectionReader, options Options) (*Table, error) {
	t := &Table{Name: name, read: map[string]readColumn{}}
	if err := t.parse(source, whole, options); err != nil {
		return nil, t.located(err)
	}
	return t, nil
}

func (t *Table) parse(source io.Reader, whole *io.SectionReader, options Options) (err error) {
	t.options, err = options.canonical()
	if err != nil {
		return err
	}
	t.sheet, err = t.unpack(source, whole, 0)
	if err != nil {
		return err
	}
	t.Warnings = t.sheet.warnings
	if offset, stated := t.sheet.clock.zone(); stated && offset != t.options.UTCOffset {
		t.warn("the times are read as UTC%+g, as their heading says, and not by --utc-offset", offset.Hours())
		t.options.UTCOffset = offset
	}
	if c := cmp.Or(t.sheet.clock.time, t.sheet.clock.hour); c != nil {
		t.notation = findNotation(c)
	}
	t.numbers, err = detectNumberStyle(t.sheet, t.options.Decimal)
	if err != nil {
		return err
	}
	return t.placeRows()
}

// Time is the middle of interval i, in UTC.
func (t *Table) Time(i int) time.Time { return t.First.Add(time.Duration(i) * t.Step) }

// LocalDate is the date of interval i by the table's clock, for messages.
func (t *Table) LocalDate(i int) string {
	return t.Time(i).Add(t.options.UTCOffset).Format(time.DateOnly)
}

func (t *Table) stepsPerDay() int { return int(24 * time.Hour / t.Step) }

// Values gives a quantity for every interval, NaN where it is missing. It gives nil when the table
// has no value of it at all. The slice is shared between callers.
func (t *Table) Values(q *Quantity) ([]float64, error) {
	if done, ok := t.read[q.Name]; ok {
		return done.values, nil
	}
	c, byRow, err := t.bestColumn(q)
	if err != nil {
		return nil, t.located(err)
	}
	var result readColumn
	if c != nil {
		if err := t.resolveCounter(q, c, byRow); err != nil {
			return nil, t.located(err)
		}
		if err := t.standardise(q, c, byRow); err != nil {
			return nil, t.located(err)
		}
		result = readColumn{c.heading, t.spread(c, byRow)}
	}
	t.read[q.Name] = result
	return result.values, nil
}

// Heading names the column that Values took a quantity from.
func (t *Table) Heading(q *Quantity) string { return t.read[q.Name].heading }

// UnitStated reports whether the table or the options gave the unit of a quantity that Values has read.
func (t *Table) UnitStated(q *Quantity) bool {
	for _, c := range t.sheet.columns {
		if c.heading == t.Heading(q) {
			_, known := q.unit(t.statedUnit(q, c))
			return known
		}
	}
	return false
}

// bestColumn chooses among a quantity's columns: the proper name before an alias, then the top of
// the tower or of the soil, then the fullest, then the gap-filled one.
func (t *Table) bestColumn(q *Quantity) (best *column, bestValues []float64, err error) {
	var bestRank, bestCount int
	seen := map[string]bool{}
	for _, c := range t.sheet.columns {
		rank, ok := q.rank(c.key, t.options)
		if !ok {
			continue
		}
		if seen[c.key] {
			return nil, nil, fmt.Errorf("two columns are named %s; rename or remove one", c.heading)
		}
		seen[c.key] = true
		values, count, err := t.parseColumn(q, c)
		if err != nil {
			return nil, nil, err
		}
		fuller := count > bestCount || count == bestCount && best != nil && fillOrder(c.key) < fillOrder(best.key)
		if count > 0 && (best == nil || rank < bestRank || rank == bestRank && fuller) {
			best, bestValues, bestRank, bestCount = c, values, rank, count
		}
	}
	if wanted := t.options.Columns[q.Name]; wanted != "" && len(seen) == 0 {
		return nil, nil, fmt.Errorf("there is no column %q to take %s from", wanted, q.Name)
	}
	if best != nil && len(seen) > 1 {
		t.warn("%s is taken from %s, one of %d such columns; --column %s=NAME chooses another", q.Name, best.heading, len(seen), q.Name)
	}
	return best, bestValues, nil
}

func (t *Table) parseColumn(q *Quantity, c *column) (values []float64, count int, err error) {
	values = make([]float64, c.cells.count)
	u, _ := q.unit(t.statedUnit(q, c))
	codes := 0
	for row := range values {
		cell := c.cells.at(row)
		v, ok := t.numbers.parse(cell)
		if !ok {
			return nil, 0, lineErrorf(t.sheet.lines[row], "%s is %q, which is not a number with a decimal %s; correct it or leave it empty",
				c.heading, cell, t.numbers)
		}
		if q.isMissingCode(v) {
			v = math.NaN()
		}
		if isRareMissingCode(v) && !q.allows(t.convert(u, v)) {
			if codes == 0 {
				t.warn("%s: %s, first on line %d, is taken to mean no value", c.heading, cell, t.sheet.lines[row])
			}
			v, codes = math.NaN(), codes+1
		}
		values[row] = v
		if !math.IsNaN(v) {
			count++
		}
	}
	return values, count, nil
}

// bySlot moves values from rows to intervals. Where repeated rows disagree, neither is believed.
func (t *Table) bySlot(byRow []float64) (values []float64, disputed []int) {
	values = make([]float64, t.Len)
	for i := range values {
		values[i] = math.NaN()
	}
	for row, v := range byRow {
		switch slot := t.slots[row]; {
		case math.IsNaN(values[slot]):
			values[slot] = v
		case !math.IsNaN(v) && v != values[slot]:
			disputed = append(disputed, row)
		}
	}
	for _, row := range disputed {
		values[t.slots[row]] = math.NaN()
	}
	return values, disputed
}

// spread is bySlot with a warning.
func (t *Table) spread(c *column, byRow []float64) []float64 {
	values, disputed := t.bySlot(byRow)
	if len(disputed) > 0 {
		t.warn("%s: %d repeated times have different values, first on line %d, and are left out; a clock that was set back, as when daylight saving ends, does that",
			c.heading, len(disputed), t.sheet.lines[disputed[0]])
	}
	return values
}

func (t *Table) warn(format string, args ...any) {
	t.Warnings = append(t.Warnings, fmt.Sprintf(format, args...))
}

// lineError is a fault on one line of the file.
type lineError struct {
	line    int
	message string
}

func (e lineError) Error() string { return fmt.Sprintf("%d: %s", e.line, e.message) }

func lineErrorf(line int, format string, args ...any) error {
	return lineError{line, fmt.Sprintf(format, args...)}
}

func (t *Table) located(err error) error {
	if errors.As(err, new(lineError)) {
		return fmt.Errorf("%s:%w", t.Name, err)
	}
	return fmt.Errorf("%s: %w", t.Name, err)
}

// Check reports an unknown quantity or unit among the options.
func (o Options) Check() error {
	_, err := o.canonical()
	return err
}

// canonical keys Columns and Units by the quantities' proper names.
func (o Options) canonical() (Options, error) {
	columns, units := map[string]string{}, map[string]string{}
	for name, heading := range o.Columns {
		if slices.Contains(clockNames, keyOf(name)) {
			columns[keyOf(name)] = heading
			continue
		}
		q, err := quantityNamed(name)
		if err != nil {
			return o, fmt.Errorf("--column: %w", err)
		}
		columns[q.Name] = heading
	}
	for name, unit := range o.Units {
		q, err := quantityNamed(name)
		if err != nil {
			return o, fmt.Errorf("--unit: %w", err)
		}
		if _, ok := q.unit(unit); !ok {
			return o, fmt.Errorf("--unit: %s cannot be in %q; use one of %s", q.Name, unit, strings.Join(q.unitNames(), ", "))
		}
		units[q.Name] = unit
	}
	counters, err := canonicalCounters(o.Counters)
	o.Columns, o.Units, o.Counters = columns, units, counters
	return o, err
}
