package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// numberStyle is a file's decimal mark. The other of the two marks may group thousands.
type numberStyle byte

const (
	decimalPoint numberStyle = '.'
	decimalComma numberStyle = ','
)

func (s numberStyle) String() string {
	if s == decimalComma {
		return "comma"
	}
	return "point"
}

var (
	typesetMarks    = strings.NewReplacer("−", "-", "–", "-", "—", "-", "’", "'")
	groupedByCommas = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?$`)
	groupedByPoints = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?$`)
)

// parse reads a number; an empty cell, or a word that stands for none, is NaN.
func (s numberStyle) parse(cell string) (v float64, ok bool) {
	if v, ok := s.parseBare(cell); ok {
		return v, true
	}
	cell = typesetMarks.Replace(norm.NFKC.String(cell))
	if isMissingWord(cell) {
		return math.NaN(), true
	}
	if inner, found := strings.CutSuffix(cell, "-"); found {
		cell = "-" + inner
	} else if strings.HasPrefix(cell, "(") && strings.HasSuffix(cell, ")") {
		cell = "-" + cell[1:len(cell)-1]
	}
	grouped, marks := groupedByCommas, ", '"
	if s == decimalComma {
		grouped, marks = groupedByPoints, ". '"
	}
	if grouped.MatchString(cell) {
		cell = strings.Map(func(r rune) rune {
			if strings.ContainsRune(marks, r) {
				return -1
			}
			return r
		}, cell)
	}
	return s.parseBare(cell)
}

func (s numberStyle) parseBare(cell string) (float64, bool) {
	if cell == "" {
		return math.NaN(), true
	}
	if strings.ContainsAny(cell, "xX_") { // Go's own spellings
		return 0, false
	}
	if s == decimalComma {
		if strings.Contains(cell, ".") {
			return 0, false
		}
		cell = strings.Replace(cell, ",", ".", 1)
	}
	v, err := strconv.ParseFloat(cell, 64)
	if math.IsInf(v, 0) {
		v = math.NaN()
	}
	return v, err == nil
}

func isMissingWord(cell string) bool {
	switch strings.ToLower(cell) {
	case "na", "<na>", "nat", "n/a", "n.a.", "nd", "n/d", "null", "none", "missing", "-nan", ".", "?", "∞", "-∞":
		return true
	}
	spreadsheetError := strings.HasPrefix(cell, "#") && strings.Trim(cell, "#") != ""
	return spreadsheetError || strings.Trim(cell, "-") == ""
}

// detectNumberStyle lets the cells that can be read in only one way decide. It does not guess
// when every cell with a mark is like 1.234, except that commas between fields imply a decimal point.
func detectNumberStyle(s *sheet, chosen string) (numberStyle, error) {
	switch chosen {
	case "comma":
		return decimalComma, nil
	case "point":
		return decimalPoint, nil
	}
	const enough = 200
	points, commas := 0, 0
	var doubt error
	for row := 0; row < len(s.lines) && points+commas < enough; row++ {
		for _, c := range s.columns {
			cell := c.cells.at(row)
			if !strings.ContainsAny(cell, ".,") || c == s.clock.time || c == s.clock.hour {
				continue
			}
			a, asPoint := decimalPoint.parse(cell)
			b, asComma := decimalComma.parse(cell)
			switch {
			case asPoint && !asComma:
				points++
			case asComma && !asPoint:
				commas++
			case asPoint && a != b && !math.IsNaN(a) && doubt == nil && (s.separator != ',' || strings.Contains(cell, ",")):
				doubt = lineErrorf(s.lines[row], "%s is %q, which may be %g or %g; give --decimal=point or --decimal=comma", c.heading, cell, a, b)
			}
		}
	}
	switch {
	case commas > points:
		return decimalComma, nil
	case points > 0:
		return decimalPoint, nil
	}
	return decimalPoint, doubt
}
