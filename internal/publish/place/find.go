package place

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"etd/internal/base/text"
)

// Find gives the site or region that a person has typed the name of. Case and accents matter only where they
// tell two places apart. The error offers the names that come near.
func (s *Set) Find(kind, name string) (Place, error) {
	var alike []Place
	var all, folded []string
	typed := fold(name)
	for _, p := range s.places {
		if p.Kind != kind {
			continue
		}
		if p.Name == name {
			return p, nil
		}
		all, folded = append(all, strconv.Quote(p.Name)), append(folded, fold(p.Name))
		if fold(p.Name) == typed {
			alike = append(alike, p)
		}
	}
	switch {
	case len(alike) == 1:
		return alike[0], nil
	case kind == KindRegion && s.noRegions != nil:
		return Place{}, s.noRegions
	case len(all) == 0:
		return Place{}, fmt.Errorf("the settings have no %ss", kind)
	}
	var near []string
	nearest := text.Nearest(typed, folded)
	for i, other := range folded {
		if other == nearest || strings.Contains(other, typed) || strings.Contains(typed, other) {
			near = append(near, all[i])
		}
	}
	if len(near) > 0 {
		return Place{}, fmt.Errorf("no %s is named %q; did you mean %s?", kind, name, some(near))
	}
	return Place{}, fmt.Errorf("no %s is named %q; there are %s", kind, name, some(all))
}

// fold drops case, accents and the space round a name.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(strings.TrimSpace(name)))
}

// OnlyRegion gives the set of one region, whose summaries are those that it has in s.
func (s *Set) OnlyRegion(name string) *Set {
	only := &Set{domain: s.domain, weights: s.weights}
	if i := slices.IndexFunc(s.regions(), func(p Place) bool { return p.Name == name }); i >= 0 {
		only.places, only.areas = s.regions()[i:i+1], s.areas[i:i+1]
	}
	only.fingerprint = only.hash()
	return only
}
