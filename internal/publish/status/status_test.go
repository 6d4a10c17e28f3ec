package status

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/input/catalog"
)

func TestPrintingGivesAgesAndKeepsNamesFromSteeringTheTerminal(t *testing.T) {
	now := time.Date(2024, time.July, 2, 12, 0, 0, 0, time.UTC)
	s := Status{
		Inputs:  []Input{{Product: "lst", Newest: now.Add(-25 * time.Minute)}, {Product: "lai", Newest: now.AddDate(0, 0, -9)}},
		LastDay: new(calendar.New(2024, time.June, 26)), FirstDay: new(calendar.New(2024, time.June, 1)),
		Rejected: []catalog.Rejection{{Path: "\x1b[2Jnotes.txt", Reason: "empty"}},
	}
	var out strings.Builder
	if err := s.Print(&out, now); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"not running", "STALE: it ended 6 days ago", "2024-07-02 11:35 (25 minutes ago)", "(9 days ago)", "?[2Jnotes.txt: empty"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("%q is not in:\n%s", want, &out)
		}
	}
}

func TestOnlyMissingValuesAreNull(t *testing.T) {
	text, err := json.Marshal(Status{Inputs: []Input{{}}})
	if err != nil || strings.Count(string(text), "null") != 2 || !strings.Contains(string(text), `"first_day":null,"last_day":null`) {
		t.Errorf("%s, %v", text, err)
	}
}
