package language

import (
	"math"
	"strings"
	"testing"

	"etd/internal/base/calendar"
)

func TestEachLanguageHasItsOwnSpelling(t *testing.T) {
	days := Phrase{"{1} {1|day|days}: {2}", "{1} {1|jour|jours} d'eau : {2}", "{1} {1|dia|dias}: {2}"}
	august := func(day int) calendar.Date { return calendar.New(2025, 8, day) }
	check := func(want Phrase, say func(Language) string) {
		t.Helper()
		for l := range Language(len(want)) {
			if got := strings.ReplaceAll(say(l), noBreak, "_"); got != want[l] {
				t.Errorf("%s: got %q, want %q", l, got, want[l])
			}
		}
	}
	check(Phrase{"−1,234,567.9", "−1_234_567,9", "−1_234_567,9"}, func(l Language) string { return l.Number(-1234567.89, 1) })
	check(Phrase{"0.0 –", "0,0 –", "0,0 –"}, func(l Language) string { return l.Number(-0.01, 1) + " " + l.Percent(math.NaN()) })
	check(Phrase{"0% <1% >99% 100%", "0_% <1_% >99_% 100_%", "0% <1% >99% 100%"}, func(l Language) string {
		return l.Percent(0) + " " + l.Percent(0.004) + " " + l.Percent(0.9999) + " " + l.Percent(1)
	})
	check(Phrase{"0 days: {1} : l'a", "0 jour d’eau_: {1} : l'a", "0 dias: {1} : l'a"}, func(l Language) string { return l.Say(days, 0, "{1} : l'a") })
	check(Phrase{"1 day: 1_August 2025", "1 jour d’eau_: 1er_août 2025", "1 dia: 1_de agosto de 2025"}, func(l Language) string { return l.Say(days, 1, august(1)) })
	check(Phrase{"from 1 to 10_August 2025", "du 1er au 10_août 2025", "de 1 a 10_de agosto de 2025"}, func(l Language) string { return l.Span(august(1), august(10)) })
	check(Phrase{"from 31_July to 6_August 2025", "du 31_juillet au 6_août 2025", "de 31_de julho a 6_de agosto de 2025"},
		func(l Language) string { return l.Span(august(0), august(6)) })
	check(Phrase{"2nd, 11th and 23rd", "2e, 11e et 23e", "2.º, 11.º e 23.º"}, func(l Language) string {
		return l.List([]string{l.Ordinal(2), l.Ordinal(11), l.Ordinal(23)})
	})
}
