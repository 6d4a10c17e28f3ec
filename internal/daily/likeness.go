package daily

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"etd/internal/base/calendar"
	"etd/internal/datadir"
	"etd/internal/input/product"
	"etd/internal/science/drought"
)

// An anomaly is real only if the day and its baseline were made alike.

func (c *comparison) notes(baseline drought.Baseline) [][2]string {
	notes := [][2]string{{datadir.NoteBaseline, baseline.String()}}
	if c.partial && len(c.years) < drought.MinYears {
		return append(notes, [2]string{datadir.NoteESIMissing, "the earlier days are still being settled; ESI will follow"})
	}
	if len(c.years) < drought.MinYears {
		where := "earlier years"
		if baseline != (drought.Baseline{}) {
			where = "years of the baseline " + baseline.String()
		}
		return append(notes, [2]string{datadir.NoteESIMissing, fmt.Sprintf("ESI needs this season in %d %s, and the archive has it in %d; add their files and run `etd backfill`",
			drought.MinYears, where, len(c.years))})
	}
	notes = append(notes, [2]string{datadir.NoteBaselineYears, strings.Join(c.years, " ")})
	if basis := c.basis(); len(basis) > 0 {
		notes = append(notes, [2]string{datadir.NoteESIBasis, strings.Join(basis, "; ")})
	}
	if changes := c.changes(); len(changes) > 0 {
		notes = append(notes, [2]string{datadir.NoteESIWarning, "ESI may show an anomaly that is not there: " + strings.Join(changes, "; ")})
	}
	return notes
}

// basis lists what a reader should know of the comparison, and cannot mend.
func (c *comparison) basis() (basis []string) {
	if year := c.rainlessYear(); year != 0 {
		basis = append(basis, fmt.Sprintf("every year is compared as if no rain were known, since these weeks of %d have none", year))
	}
	hasAirFrom := func(w window, origin string) bool {
		_, found := w.sample(func(t *tallyFile) string { return t.Origins[product.Air] })[origin]
		return found
	}
	hasERA5 := func(w window) bool { return hasAirFrom(w, product.ERA5) }
	if now := c.windows[0]; hasAirFrom(now, product.ECMWFForecast) && !hasERA5(now) && slices.ContainsFunc(c.windows[1:], hasERA5) {
		basis = append(basis, "these weeks have ECMWF's forecast for their weather until ERA5 comes, which may then move the index")
	}
	return basis
}

// sample gives the values of an aspect on the days at which a window's four weeks begin, end and are
// halved, each with one day that has it.
func (w window) sample(aspect func(*tallyFile) string) map[string]calendar.Date {
	seen := map[string]calendar.Date{}
	for _, t := range w.at {
		if w.end-t.date <= comparedDays && aspect(t) != "" {
			seen[aspect(t)] = t.date
		}
	}
	return seen
}

// rainlessYear is one whose weeks have no rain data although another's have, or 0.
func (c *comparison) rainlessYear() (year int) {
	anyRain := false
	for _, w := range c.windows {
		switch {
		case len(w.sample(func(t *tallyFile) string { return t.Origins[product.Rain] })) > 0:
			anyRain = true
		case len(w.sample(func(t *tallyFile) string { return t.Settling })) > 0:
			year = w.end.Year()
		}
	}
	if !anyRain || c.Source == drought.FromALEXI {
		return 0
	}
	return year
}

// An aspect is one way in which two days can have been made differently.
type aspect struct {
	of   func(*tallyFile) string
	says string // of the baseline's date and value, and the present's
	// provisional is true of what the last days always have from another source, until the final one comes.
	provisional bool
}

func (c *comparison) aspects() []aspect {
	aspects := []aspect{
		{of: func(t *tallyFile) string { return t.Weather }, says: "%[1]s was made %[2]s weather, %[3]s %[4]s"},
		{of: func(t *tallyFile) string { return t.Instruments }, says: "%[1]s was made from %[2]s, %[3]s from %[4]s"},
		{of: func(t *tallyFile) string { return t.Method }, says: "%[1]s was observed with other settings or another release than %[3]s (run `etd backfill`)"},
	}
	for _, q := range product.Quantities(func(t *product.Traits) bool { return t.Traced }) {
		if q == product.Rain && (c.rainlessYear() != 0 || c.Source == drought.FromALEXI) {
			continue
		}
		aspects = append(aspects, aspect{
			of: func(t *tallyFile) string { return q.FinalOrigin(t.Origins[q]) }, says: "%[1]s had " + string(q) + " from %[2]s, %[3]s from %[4]s",
			provisional: q.Traits().Pace == product.Modelled || q.Traits().Pace == product.Accumulated,
		})
	}
	return aspects
}

// changes lists the ways in which the baseline was made differently from the present.
func (c *comparison) changes() (changes []string) {
	for _, a := range c.aspects() {
		now := c.windows[0].sample(a.of)
		for _, w := range c.windows[1:] {
			if change := a.between(w.sample(a.of), now); change != "" {
				changes = append(changes, change)
				break
			}
		}
	}
	return changes
}

func (a aspect) between(then, now map[string]calendar.Date) (change string) {
	for _, was := range slices.Sorted(maps.Keys(then)) {
		if _, still := now[was]; still && a.provisional {
			return ""
		}
		for _, is := range slices.Sorted(maps.Keys(now)) {
			if was != is && change == "" {
				change = fmt.Sprintf(a.says, then[was], was, now[is], is)
			}
		}
	}
	return change
}
