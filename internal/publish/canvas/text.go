package canvas

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/bidi"
	"golang.org/x/text/unicode/norm"
)

const (
	beginIsolate    = '\u2068'
	endIsolate      = '\u2069'
	rightToLeftMark = "\u200f"
)

// Plain makes a user's text one line, without the characters that could steer the text around it.
func Plain(text string) string {
	text = strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Bidi_Control, r), r == '\ufeff', r == '\u00ad':
			return -1
		case unicode.IsControl(r), unicode.In(r, unicode.Zl, unicode.Zp):
			return ' '
		}
		return r
	}, norm.NFC.String(text))
	return strings.Join(words(text), " ")
}

// words parts text at plain spaces only, since strings.Fields would part it at those that must not break.
func words(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == ' ' })
}

// Isolated is Plain for a name inside a sentence. One in Arabic would otherwise swap places with the
// names and numbers beside it.
func Isolated(name string) string {
	name = Plain(name)
	if !strings.ContainsFunc(name, isRightToLeft) {
		return name
	}
	return string(beginIsolate) + name + string(endIsolate)
}

func isRightToLeft(r rune) bool {
	properties, _ := bidi.LookupRune(r)
	return properties.Class() == bidi.R || properties.Class() == bidi.AL
}

// RightToLeft reports whether a text runs that way as a whole, which its first letter decides.
func RightToLeft(text string) bool {
	for _, r := range text {
		if isRightToLeft(r) || unicode.IsLetter(r) || r == beginIsolate {
			return isRightToLeft(r)
		}
	}
	return false
}

// Wrap breaks text into lines no wider than widthMM. If there would be more than mostLines, the last ends in an ellipsis.
func (t *Typesetter) Wrap(text string, style TextStyle, widthMM float64, mostLines int) (lines []string) {
	direction := ""
	if RightToLeft(text) {
		direction = rightToLeftMark // for a line that happens to begin with a word in Latin letters
	}
	fits := func(line string) bool { return t.Width(direction+line, style) <= widthMM }
	for rest := words(text); len(rest) > 0; {
		count := 1
		for count < len(rest) && fits(strings.Join(rest[:count+1], " ")) {
			count++
		}
		line := strings.Join(rest[:count], " ")
		switch {
		case len(lines) == mostLines-1 && (count < len(rest) || !fits(line)):
			line = fittingStart(strings.Join(rest, " "), func(start string) bool { return fits(start + "…") })
			line, rest = strings.TrimRight(line, " ")+"…", nil
		case !fits(line): // one long word
			line = fittingStart(line, fits)
			if hyphen := strings.LastIndexAny(line, "-/"); hyphen > 0 {
				line = line[:hyphen+1]
			}
			rest = slices.Concat(words(rest[0][len(line):]), rest[1:])
		default:
			rest = rest[count:]
		}
		lines = append(lines, direction+line)
	}
	return lines
}

// fittingStart has at least one letter, and parts none from its accents.
func fittingStart(text string, fits func(string) bool) (start string) {
	for i, r := range text + " " {
		if i == 0 || unicode.IsMark(r) {
			continue
		}
		if start != "" && !fits(text[:i]) {
			break
		}
		start = text[:i]
	}
	return start
}
