// Package language words numbers, dates, lists and sentences in English, French and Portuguese.
// The Portuguese is that of Europe and Africa.
package language

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"etd/internal/base/calendar"
)

// Language is one of English, French and Portuguese.
type Language int

// The languages, in the order of a Phrase.
const (
	English Language = iota
	French
	Portuguese
)

// Phrase is one text in each language. {1} stands for the first argument of Say, and {1|day|days} for
// the form that goes with it. French is written with plain spaces before : ; and %.
type Phrase [3]string

var codes = Phrase{"en", "fr", "pt"}

// String is the ISO 639 code.
func (l Language) String() string { return codes[l] }

// MarshalText gives the code.
func (l Language) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// UnmarshalText reads a code.
func (l *Language) UnmarshalText(text []byte) error {
	i := slices.Index(codes[:], strings.ToLower(strings.TrimSpace(string(text))))
	if i < 0 {
		return fmt.Errorf(`the language %q is not one of "en", "fr" and "pt"`, text)
	}
	*l = Language(i)
	return nil
}

const (
	noBreak = "\u00a0"
	// Missing stands for a number that is not known.
	Missing = "–"
)

var (
	placeholder   = regexp.MustCompile(`\{(\d)(?:\|([^|}]*)\|([^|}]*))?\}`)
	frenchSpacing = strings.NewReplacer(" :", noBreak+":", " ;", noBreak+";", " %", noBreak+"%", "« ", "«"+noBreak, " »", noBreak+"»", "'", "’")
)

// Say fills a phrase in. An argument is an int, a calendar.Date, a Phrase, or a string, which is taken as it is.
func (l Language) Say(p Phrase, args ...any) string {
	text := p[l]
	if l == French {
		text = frenchSpacing.Replace(text)
	}
	return placeholder.ReplaceAllStringFunc(text, func(found string) string {
		parts := placeholder.FindStringSubmatch(found)
		switch arg := args[parts[1][0]-'1'].(type) {
		case int:
			if !strings.Contains(found, "|") {
				return l.Number(float64(arg), 0)
			}
			if arg == 1 || arg == 0 && l == French {
				return parts[2]
			}
			return parts[3]
		case calendar.Date:
			return l.Date(arg)
		case Phrase:
			return l.Say(arg)
		default:
			return fmt.Sprint(arg)
		}
	})
}

// Number has so many decimals, and its thousands set apart.
func (l Language) Number(v float64, decimals int) string {
	if math.IsNaN(v) {
		return Missing
	}
	scale := math.Pow10(decimals)
	rounded := math.Round(v*scale) / scale
	whole, fraction, _ := strings.Cut(strconv.FormatFloat(math.Abs(rounded), 'f', decimals, 64), ".")
	for i := len(whole) - 3; i > 0; i -= 3 {
		whole = whole[:i] + Phrase{",", noBreak, noBreak}[l] + whole[i:]
	}
	if rounded < 0 {
		whole = "−" + whole
	}
	if fraction == "" {
		return whole
	}
	return whole + Phrase{".", ",", ","}[l] + fraction
}

// Points is a share of 0 to 1 in whole percent, without the sign. Only nothing is 0, and only everything 100.
func (l Language) Points(share float64) string {
	const slack = 1e-9 // of floating point
	switch {
	case share > 0 && share < 0.005:
		return "<1"
	case share >= 0.995 && share < 1-slack:
		return ">99"
	}
	return l.Number(100*share, 0)
}

// Percent is Points with the sign.
func (l Language) Percent(share float64) string {
	if math.IsNaN(share) {
		return Missing
	}
	return l.Say(Phrase{"{1}%", "{1} %", "{1}%"}, l.Points(share))
}

// List joins items as in "a, b and c".
func (l Language) List(items []string) string {
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + Phrase{" and ", " et ", " e "}[l] + items[last]
}

// Ordinal is a rank from 2 upwards. The Portuguese is masculine.
func (l Language) Ordinal(n int) string {
	english := "th"
	if unit := n % 10; unit >= 1 && unit <= 3 && n%100/10 != 1 {
		english = [...]string{1: "st", "nd", "rd"}[unit]
	}
	return strconv.Itoa(n) + Phrase{english, "e", ".º"}[l]
}

var (
	months = Phrase{
		"January February March April May June July August September October November December",
		"janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
		"janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
	}
	shortMonths = Phrase{
		"Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
		"janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
		"jan. fev. mar. abr. mai. jun. jul. ago. set. out. nov. dez.",
	}
)

func (l Language) day(date calendar.Date) string {
	if l == French && date.Time().Day() == 1 {
		return "1er"
	}
	return strconv.Itoa(date.Time().Day())
}

func (l Language) of() string { return Phrase{" ", " ", " de "}[l] }

func (l Language) dayAndMonth(date calendar.Date) string {
	return l.day(date) + strings.Replace(l.of(), " ", noBreak, 1) + strings.Fields(months[l])[date.Time().Month()-1]
}

// Date is as in "1 June 2025".
func (l Language) Date(date calendar.Date) string {
	return l.dayAndMonth(date) + l.of() + strconv.Itoa(date.Year())
}

// ShortMonth is as in "Jun".
func (l Language) ShortMonth(date calendar.Date) string {
	return strings.Fields(shortMonths[l])[date.Time().Month()-1]
}

// ShortDate is as in "1 Jun".
func (l Language) ShortDate(date calendar.Date) string {
	return l.day(date) + noBreak + l.ShortMonth(date)
}

// Span is as in "from 21 to 31 August 2025".
func (l Language) Span(first, last calendar.Date) string {
	from := l.day(first)
	switch {
	case first == last:
		return l.Say(Phrase{"on {1}", "le {1}", "em {1}"}, last)
	case first.Year() != last.Year():
		from = l.Date(first)
	case first.Time().Month() != last.Time().Month():
		from = l.dayAndMonth(first)
	}
	return l.Say(Phrase{"from {1} to {2}", "du {1} au {2}", "de {1} a {2}"}, from, last)
}
