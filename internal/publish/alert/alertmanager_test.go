package alert

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"etd/internal/testenv"
)

func TestRecoveryClearsEveryInstanceWhenOurClockIsAhead(t *testing.T) {
	first, second := testenv.StartAlertmanager(t), testenv.StartAlertmanager(t)
	c := newCentre(t)
	c.settings.Alertmanager, c.settings.Alertmanagers = first.URL, []string{second.URL}
	c.restart()
	c.live(-2, -2, -2)
	c.must(c.Deliver(t.Context()))
	expect(t, []int{len(first.Firing()), len(second.Firing())}, []int{1, 1})
	c.live(0, 0, 0)
	c.must(c.callAlertmanagers(t.Context(), c.endpoints[toAlertmanager], time.Now().Add(30*time.Second)))
	expect(t, []int{len(first.Firing()), len(second.Firing())}, []int{0, 0})
	c.must(c.Deliver(t.Context()))
}

func TestRecoveryIsRepeatedUntilEveryInstancesClockIsPastIt(t *testing.T) {
	var down atomic.Bool
	var minutes, recoveries atomic.Int64
	instance := func(flaky bool) string {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			var alerts []managedAlert
			_ = json.NewDecoder(r.Body).Decode(&alerts)
			w.Header().Set("Date", time.Now().Add(time.Duration(minutes.Load())*time.Minute).UTC().Format(http.TimeFormat))
			if flaky && down.Load() {
				w.WriteHeader(http.StatusBadGateway)
			} else if flaky && len(alerts) == 1 && alerts[0].EndsAt.Before(time.Now()) {
				recoveries.Add(1)
			}
		}))
		t.Cleanup(server.Close)
		return server.URL
	}
	t.Setenv("ETD_ALERTS_ALERTMANAGER", instance(false)+" "+instance(true))
	c := newCentre(t)
	c.live(-2, -2, -2, 0, 0, 0)
	check := func(theirClockMinutes int64, isDown bool, want int64) {
		t.Helper()
		minutes.Store(theirClockMinutes)
		down.Store(isDown)
		c.restart()
		err := c.Deliver(t.Context())
		expect(t, []any{errors.Is(err, ErrPartOfCluster), recoveries.Load(), c.Status().Queued}, []any{isDown, want, 0})
	}
	check(-60, false, 1)
	check(4, false, 2)
	check(20, true, 2)
	check(21, false, 3)
	check(22, false, 3)
}
