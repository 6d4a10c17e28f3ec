package atlas

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/paulmach/orb"
	"golang.org/x/text/unicode/norm"

	"etd/internal/base/text"
)

// Country is a country or territory of ISO 3166.
type Country struct {
	Code  string // of three letters
	Name  string // in English
	Shape orb.MultiPolygon
}

// Find takes a name in English, French or Portuguese, or an ISO code, in any case and with or without accents.
func Find(name string) (Country, error) {
	typed := fold(name)
	var found []entry
	for _, e := range world().Countries {
		if slices.Contains(e.Codes, strings.ToUpper(strings.TrimSpace(name))) {
			found = []entry{e}
			break
		}
		if slices.ContainsFunc(e.Names, func(n string) bool { return fold(n) == typed }) {
			found = append(found, e)
		}
	}
	switch len(found) {
	case 0:
		return Country{}, fmt.Errorf("no country is called %q%s; give its name in English, French or Portuguese, or its ISO code, such as KEN", name, suggest(typed))
	case 1:
		return Country{Code: found[0].Codes[0], Name: found[0].Names[0], Shape: world().shape(found[0])}, nil
	}
	var choices []string
	for _, e := range found {
		choices = append(choices, fmt.Sprintf("%s for %s", e.Codes[0], e.Names[0]))
	}
	return Country{}, fmt.Errorf("%q is more than one country; give %s", name, strings.Join(choices, " or "))
}

// suggest names the country that is spelt most alike, or else one whose name starts so.
func suggest(typed string) string {
	var known []string
	spelling := map[string]string{}
	for _, e := range world().Countries {
		for _, name := range e.Names {
			if folded := fold(name); spelling[folded] == "" {
				known, spelling[folded] = append(known, folded), name
			}
		}
	}
	nearest := text.Nearest(typed, known)
	if i := slices.IndexFunc(known, func(k string) bool { return strings.HasPrefix(k, typed) }); nearest == "" && i >= 0 && len(typed) > 3 {
		nearest = known[i]
	}
	if nearest == "" {
		return ""
	}
	return fmt.Sprintf(" (did you mean %q?)", spelling[nearest])
}

var smallWords = []string{"the", "and", "et", "e", "la", "le", "les", "l"}

// fold keeps a name's plain letters, without the words that people put in or leave out.
func fold(name string) string {
	bare := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(name))
	words := strings.FieldsFunc(bare, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return strings.Join(slices.DeleteFunc(words, func(w string) bool { return slices.Contains(smallWords, w) }), "")
}
