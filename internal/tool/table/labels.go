package table

import (
	"fmt"
	"slices"
	"strings"
)

// takeUnits reads a row between the names and the data. The first such row gives the units, unless a later
// one has a unit that is known. Below a repeated header, the units must be the same.
func (r *sheetReader) takeUnits(number int, fields []string) error {
	for _, c := range r.columns {
		label := fieldAt(fields, c.index)
		var was, now unit
		var wasKnown, isKnown bool
		if c.quantity != nil {
			was, wasKnown = c.quantity.unit(c.unit)
			now, isKnown = c.quantity.unit(label)
		}
		switch {
		case len(r.lines) > 0 && isKnown && now != was:
			return lineErrorf(number, "the unit of %s changes from %s to %s; convert one part, or run the parts separately", c.heading, was.name(), now.name())
		case len(r.lines) == 0 && (c.unit == "" || isKnown && !wasKnown):
			c.unit = label
			if label == "" {
				c.unit = "-"
			}
		}
	}
	return nil
}

// takeUnitsAbove looks above the names, for a row of units or a note such as "# WS: km/h".
func (r *sheetReader) takeUnitsAbove(lines []string) {
	found := map[*column][]string{}
	for _, line := range lines {
		fields, _ := splitLine(nil, strings.TrimLeft(line, "# "), r.separator)
		for _, c := range r.columns {
			if label := fieldAt(fields, c.index); len(fields) == r.width && label != "1" && c.hasUnit(label) {
				found[c] = append(found[c], label)
			}
		}
		r.findNotedUnits(line, found)
	}
	for _, c := range r.columns {
		if len(found[c]) == 0 || c.hasUnit(c.unit) || r.options.Units[c.quantity.Name] != "" {
			continue
		}
		u, _ := c.quantity.unit(found[c][0])
		if slices.ContainsFunc(found[c], func(label string) bool { other, _ := c.quantity.unit(label); return other != u }) {
			r.warnings = append(r.warnings, fmt.Sprintf("the notes give %s several units (%s), and none is used; choose with --unit", c.heading, strings.Join(found[c], ", ")))
			continue
		}
		c.unit = found[c][0]
		if u != c.quantity.units[0] {
			r.warnings = append(r.warnings, fmt.Sprintf("%s is read in %s, as a line above the names says; --unit overrides that", c.heading, c.unit))
		}
	}
}

// findNotedUnits gives each unit in a line of prose to the heading that last came before it.
func (r *sheetReader) findNotedUnits(line string, found map[*column][]string) {
	words := strings.FieldsFunc(line, func(c rune) bool { return strings.ContainsRune(" \t#,;:=()[]\"|", c) })
	words = words[:min(len(words), 200)]
	var subject *column
	for i := 0; i < len(words); i++ {
		if named := slices.IndexFunc(r.columns, func(c *column) bool { return c.heading == words[i] }); named >= 0 {
			subject = r.columns[named]
			continue
		}
		for length := min(3, len(words)-i); length > 0 && subject != nil; length-- {
			label := strings.Join(words[i:i+length], " ")
			if everyday := slices.Contains([]string{"in", "m", "cm", "1"}, plainUnit(label)); !everyday && subject.hasUnit(label) {
				found[subject] = append(found[subject], label)
				i += length - 1
				break
			}
		}
	}
}

func (c *column) hasUnit(label string) bool {
	if c.quantity == nil {
		return false
	}
	_, known := c.quantity.unit(label)
	return known
}

// unitInName finds the unit that ends a name such as WIND_KM_H or RAIN_IN_TOT, and gives what comes before it.
func (q *Quantity) unitInName(key string) (name, spelling string) {
	key = strings.TrimSuffix(strings.TrimSuffix(key, "_AVG"), "_TOT")
	for i, letter := range key {
		if letter != '_' {
			continue
		}
		name, spelling = key[:i], key[i+1:]
		gapFilled := spelling == "F" && !strings.Contains(name, "TEMP")
		if _, known := q.unit(spelling); known && !gapFilled && spelling[0] > '9' && spelling != "M" {
			return name, spelling
		}
	}
	return key, ""
}
