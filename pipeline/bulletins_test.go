package pipeline

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/publish/bulletin"
	"etd/internal/testenv"
)

func TestAfterADowntimeEveryBulletinIsIssuedAndOnlyTheLastAnnounced(t *testing.T) {
	t.Parallel()
	calls := make(chan string, 10)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		calls <- string(body)
	}))
	defer server.Close()
	c := newCentre(t, "[bulletin]\nauto = true\nperiod = \"week\"\nremarks = \"remarks.txt\"\nwebhook = \""+server.URL+"\"\n")
	clock := func() time.Time { return (july + 22).Time() }
	c.observeHistory(july+6, 1) // 7 July 2024 is a Sunday
	d, stop := c.start(clock)
	testenv.Eventually(t, "the status to miss the remarks", func() bool { return strings.Contains(d.Status().Problem, "remarks.txt") })
	c.configure("[bulletin]\nauto = true\nperiod = \"week\"\nwebhook = \"" + server.URL + "\"\n")
	stop()

	announced := func(date string) {
		t.Helper()
		d, stop = c.start(clock)
		defer stop()
		testenv.Eventually(t, "an announcement", func() bool {
			waiting, _ := filepath.Glob(filepath.Join(c.data, "bulletins", "unannounced", "*", "*"))
			return len(calls) > 0 && len(waiting) == 0
		})
		if call := <-calls; !strings.Contains(call, `"id":"bulletin-`+date) || !strings.Contains(call, "SIMULATED") || len(calls) > 0 {
			t.Errorf("want %s alone, got %s and %d more", date, call, len(calls))
		}
	}
	announced("2024-07-07")
	c.observeHistory(july+13, 1)
	c.observeHistory(july+20, 1)
	announced("2024-07-21")
	shelf := bulletin.ShelfOf(d.Book().Archive)
	_, err := os.Stat(shelf.Path(july+13, c.cfg.Bulletin.Languages[0], bulletin.PDF))
	if got := shelf.Dates(); err != nil || !slices.Equal(got, []calendar.Date{july + 6, july + 13, july + 20}) {
		t.Errorf("issued %v: %v", got, err)
	}
}
