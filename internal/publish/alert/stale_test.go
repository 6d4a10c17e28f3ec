package alert

import (
	"strings"
	"testing"
	"time"
)

func watching(newest map[string]time.Time) map[string]Watch {
	watches := map[string]Watch{}
	for name, at := range newest {
		watches[name] = Watch{Newest: at}
	}
	return watches
}

func TestOptionalInputIsJudgedByTheImagesAndAtLastGivenUp(t *testing.T) {
	c := newCentre(t)
	at := func(clockDays, imageDays int) {
		start := firstDay.Time()
		c.must(c.Inputs(start.AddDate(0, 0, clockDays), map[string]Watch{
			"weather": {Newest: start, Extra: 240 * time.Hour, Behind: start.AddDate(0, 0, imageDays)},
			"of old":  {Newest: start.AddDate(-3, 0, 0), Behind: start.AddDate(0, 0, imageDays)},
		}))
	}
	at(15, 10)
	c.expectNotices()
	at(15, 11)
	at(40, 40)
	c.expectNotices("firing 06-16")
	at(41, 41)
	at(42, 42)
	c.must(c.Deliver(t.Context()))
	if len(c.notices) != 1 || !strings.Contains(c.notices[0].Text, "not a recovery") {
		t.Errorf("%+v", c.notices)
	}
}

func TestHistoryThatIsFetchedFirstRaisesNoAlert(t *testing.T) {
	c := newCentre(t)
	history := map[string]Watch{"lst": {Newest: firstDay.Time().AddDate(-1, 0, 0), Patient: true}}
	c.must(c.Inputs(firstDay.Time(), history))
	c.must(c.Inputs(firstDay.Time().Add(6*time.Hour), history))
	c.expectNotices()
	c.must(c.Inputs(firstDay.Time().Add(7*time.Hour), history))
	c.expectNotices("firing 06-01")
}
