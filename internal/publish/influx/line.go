package influx

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// Point is one row of a measurement. Times are kept to the second.
type Point struct {
	Measurement string             `json:"measurement"`
	Tags        map[string]string  `json:"tags,omitempty"`
	Fields      map[string]float64 `json:"fields,omitempty"` // NaN and infinities are left out
	Texts       map[string]string  `json:"texts,omitempty"`  // string fields
	Time        time.Time          `json:"time"`
}

const maxNameBytes = 1000

// InfluxDB's versions disagree on what these mean, and none has a spelling for a last backslash.
var ambiguousBackslash = regexp.MustCompile(`\\([\\,= ]|$)`)

// CheckName says why a tag value or field name would not come back from InfluxDB unchanged.
func CheckName(name string) error {
	switch {
	case name == "":
		return errors.New("is empty")
	case len(name) > maxNameBytes:
		return fmt.Errorf("is longer than %d bytes", maxNameBytes)
	case !utf8.ValidString(name):
		return errors.New("is not UTF-8")
	case strings.ContainsFunc(name, unicode.IsControl):
		return errors.New("holds a line break, tab or other control character, which InfluxDB cannot store")
	case strings.Contains(name, `\`) && ambiguousBackslash.MatchString(name):
		return errors.New("has a backslash at its end or before a backslash, comma, equals sign or space, which InfluxDB cannot store")
	}
	return nil
}

// The client library's encoder is not used: it rewrites some names and sends others that break the line.
var (
	nameEscaper = strings.NewReplacer(`,`, `\,`, `=`, `\=`, ` `, `\ `)
	textEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", " ", "\r", " ")
	plainName   = regexp.MustCompile(`^[A-Za-z]\w*$`)
)

// fieldNames lists, in order, the fields that will be sent.
func (p Point) fieldNames() []string {
	names := slices.Collect(maps.Keys(p.Texts))
	for name, v := range p.Fields {
		if !math.IsNaN(v) && !math.IsInf(v, 0) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

func (p Point) check() error {
	if !plainName.MatchString(p.Measurement) {
		return fmt.Errorf("measurement %q is not a plain word", p.Measurement)
	}
	names := p.fieldNames()
	for key, value := range p.Tags {
		names = append(names, key, value)
	}
	for _, name := range names {
		if err := CheckName(name); err != nil {
			return fmt.Errorf("in %s, the name %.80q %w", p.Measurement, name, err)
		}
	}
	return nil
}

// line gives the point in line protocol, or "" if it has no field.
func (p Point) line() (string, error) {
	fields := p.fieldNames()
	if err := p.check(); err != nil || len(fields) == 0 {
		return "", err
	}
	var line strings.Builder
	line.WriteString(p.Measurement)
	for _, key := range slices.Sorted(maps.Keys(p.Tags)) {
		line.WriteString("," + nameEscaper.Replace(key) + "=" + nameEscaper.Replace(p.Tags[key]))
	}
	separator := " "
	for _, name := range fields {
		line.WriteString(separator + nameEscaper.Replace(name) + "=")
		if text, ok := p.Texts[name]; ok {
			line.WriteString(`"` + textEscaper.Replace(text) + `"`)
		} else {
			line.WriteString(strconv.FormatFloat(p.Fields[name], 'f', -1, 64))
		}
		separator = ","
	}
	line.WriteString(" " + strconv.FormatInt(p.Time.Unix(), 10))
	return line.String(), nil
}
