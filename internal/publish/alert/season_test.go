package alert

import (
	"strings"
	"testing"

	"etd/internal/base/calendar"
	"etd/internal/publish/place"
)

func TestIndexIsNotWatchedWhereOverSeventyPercentIsDormant(t *testing.T) {
	for kind, dormant := range map[string][2]float64{place.KindSite: {0, 1}, place.KindRegion: {0.69, 0.71}} {
		c := newCentre(t)
		c.places[0].Kind = kind
		c.settings.Rules = append(c.settings.Rules, Rule{Name: "low_et", Variable: "et", Threshold: new(1.0)})
		c.restart()
		// Three days each: out of season, in season, out of season. All are as dry.
		summaries := func(day calendar.Date) ([]place.Summary, error) {
			if day < firstDay {
				return nil, nil
			}
			return []place.Summary{{Kind: kind, Name: siteName, Values: map[string]float64{
				"esi_4w": -2, "coverage_esi_4w": 1, "et": 0.5, "coverage": 1, "dormant": dormant[1-(day-firstDay)/3%2]}}}, nil
		}
		for day := firstDay; day < firstDay+9; day++ {
			c.must(c.Evaluate((day + 1).Time(), day, summaries))
		}
		c.must(c.Deliver(t.Context()))
		var got []string
		for _, n := range c.notices {
			got = append(got, n.Rule+" "+n.Status+n.Time.Format(" 01-02"))
		}
		expect(t, got, []string{"low_et firing 06-03", "stress firing 06-06", "stress resolved 06-09"})
		if len(got) == 3 && !strings.Contains(c.notices[2].Text, "out of season") {
			t.Errorf("%s: %s", kind, c.notices[2].Text)
		}
	}
}
