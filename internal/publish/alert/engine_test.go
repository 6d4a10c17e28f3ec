package alert

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"go.uber.org/goleak"

	"etd/internal/base/calendar"
	"etd/internal/publish/influx"
	"etd/internal/publish/place"
	"etd/internal/science/drought"
	"etd/internal/testenv"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var (
	firstDay = calendar.New(2017, time.June, 1)
	nan      = math.NaN()
)

const siteName = `Côte "d'Or", <b>`

// centre is an engine with one site, a rule of three days on esi_4w, and a webhook.
type centre struct {
	*Engine
	t        *testing.T
	settings Settings
	places   []place.Place
	options  Options
	esi      []float64 // from firstDay

	lock    sync.Mutex
	status  int // of the webhook
	notices []notice
}

func newCentre(t *testing.T) *centre {
	c := &centre{t: t, status: http.StatusOK, places: []place.Place{{Kind: place.KindSite, Name: siteName}}}
	hook := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		c.lock.Lock()
		defer c.lock.Unlock()
		var n notice
		if _, password, _ := r.BasicAuth(); json.NewDecoder(r.Body).Decode(&n) != nil || password != "s3cret" {
			t.Error("the webhook got no JSON or no password")
		}
		if w.WriteHeader(c.status); c.status == http.StatusOK {
			c.notices = append(c.notices, n)
		}
	}))
	t.Cleanup(hook.Close)
	c.settings = Settings{Webhook: strings.Replace(hook.URL, "//", "//me:s3cret@", 1) + "/s3cret",
		Rules: []Rule{{Name: "stress", Variable: "esi_4w", Threshold: new(-1.0), Clear: new(-0.5)}}}
	c.options = Options{StateFile: filepath.Join(t.TempDir(), "alerts.json"), Log: slog.New(slog.DiscardHandler)}
	c.restart()
	return c
}

func (c *centre) must(err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
}

// restart abandons the engine without a word, as SIGKILL does.
func (c *centre) restart() {
	c.t.Helper()
	var err error
	c.Engine, err = Open(c.settings, c.places, c.options)
	c.must(err)
}

func (c *centre) summaries(day calendar.Date) ([]place.Summary, error) {
	if i := int(day - firstDay); i >= 0 && i < len(c.esi) && !math.IsNaN(c.esi[i]) {
		return []place.Summary{{Kind: place.KindSite, Name: siteName, Values: map[string]float64{"esi_4w": c.esi[i]}}}, nil
	}
	return nil, nil
}

func (c *centre) lastDay() calendar.Date { return firstDay + calendar.Date(len(c.esi)-1) }

func (c *centre) morning() time.Time { return c.lastDay().Time().Add(27 * time.Hour) }

// live adds days, each on the morning after it.
func (c *centre) live(esi ...float64) {
	c.t.Helper()
	for _, v := range esi {
		c.esi = append(c.esi, v)
		c.must(c.Evaluate(c.morning(), c.lastDay(), c.summaries))
	}
}

func (c *centre) answer(status int) {
	c.lock.Lock()
	defer c.lock.Unlock()
	c.status = status
}

// expectNotices delivers, and compares what has come since the last call as "status MM-DD".
func (c *centre) expectNotices(want ...string) {
	c.t.Helper()
	c.must(c.Deliver(c.t.Context()))
	c.lock.Lock()
	defer c.lock.Unlock()
	var got []string
	for _, n := range c.notices {
		got = append(got, n.Status+n.Time.Format(" 01-02"))
	}
	c.notices = nil
	expect(c.t, got, want)
}

func expect(t *testing.T, got, want any) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

func TestOneNoticeEachWayWhereverTheRestartFalls(t *testing.T) {
	esi := []float64{-2, -2, -0.9, -1, nan, -2, -2, -0.7, -0.7, -0.7, -2, -2, -2, 0, 0, -0.5, 0, 0, 0, 0}
	for restartAt := range esi {
		c := newCentre(t)
		for i, v := range esi {
			c.live(v)
			if i == restartAt {
				c.restart()
				c.must(c.Evaluate(c.morning(), c.lastDay(), c.summaries))
			}
			c.must(c.Deliver(t.Context()))
			if i == restartAt+1 {
				c.restart()
			}
		}
		c.expectNotices("firing 06-07", "resolved 06-19")
	}
}

func TestMissingDataNeverResolves(t *testing.T) {
	c := newCentre(t)
	c.live(-2, -2, -2)
	c.esi = []float64{nan, nan, nan}
	for range 60 {
		c.live(nan)
	}
	broken := errors.New("unreadable")
	if err := c.Evaluate(c.morning(), c.lastDay(), func(calendar.Date) ([]place.Summary, error) { return nil, broken }); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
	c.expectNotices("firing 06-03")
	status, err := ReadStatus(c.options.StateFile)
	c.must(err)
	third := (firstDay + 2).Time()
	expect(t, status, Status{Active: []Alert{{Rule: "stress", Kind: "site", Name: siteName, Severity: "warning", Since: third, AsOf: third,
		Value: -2, Summary: "on 2017-06-03, esi_4w is -2 (limit -1)", NotifiedAt: third.Add(27 * time.Hour)}}})
}

func TestLateCorrectionCounts(t *testing.T) {
	c := newCentre(t)
	c.live(-2, 0, -2)
	c.expectNotices()
	c.esi[1] = -2
	c.must(c.Evaluate(c.morning(), firstDay+1, c.summaries))
	c.expectNotices("firing 06-03")
}

func TestBackfillAnnotatesThePastAndPagesOnlyThePresent(t *testing.T) {
	db := testenv.StartInflux(t)
	client, err := influx.New(influx.Settings{URL: db.URL, Bucket: db.Bucket})
	c := newCentre(t)
	c.must(err)
	defer client.Close()
	c.options.Annotate = func(ctx context.Context, points []influx.Point) error {
		_, err := client.Write(ctx, points)
		return err
	}
	c.restart()
	c.esi = []float64{-2, -2, -2, 0, 0, 0, -2, -2, -2, -2, -2, -2, -2, -2, -2}
	for day := firstDay; day <= c.lastDay(); day++ {
		c.must(c.Evaluate(c.morning().AddDate(1, 0, 0), day, c.summaries))
	}
	c.expectNotices()
	var got []string
	for _, row := range db.Query(`SELECT * FROM et_alert`) {
		got = append(got, fmt.Sprint(row["time"], " ", row["status"], " ", row["name"] == siteName))
	}
	expect(t, got, []string{"2017-06-03T00:00:00Z firing true", "2017-06-06T00:00:00Z resolved true", "2017-06-09T00:00:00Z firing true"})

	c.live(-2)
	for day := firstDay; day <= c.lastDay(); day++ { // the same backfill again, beside the live alert
		c.must(c.Evaluate(c.morning(), day, c.summaries))
	}
	c.expectNotices("firing 06-09")
}

func TestDayAfterTheClockDoesNotStopTheAlerts(t *testing.T) {
	c := newCentre(t)
	if c.Evaluate(firstDay.Time(), firstDay+900, c.summaries) == nil {
		t.Error("a day in the future was taken")
	}
	c.must(c.Evaluate((firstDay + 900).Time(), firstDay+900, c.summaries))
	c.live(-2, -2, -2)
	c.expectNotices("firing 06-03")
}

func TestRegionIsJudgedByShareAndCoverage(t *testing.T) {
	stress := Settings{}.rules()[0]
	check := func(rule Rule, mean, coverage, severe, moderate float64, want verdict) {
		t.Helper()
		expect(t, rule.judge(place.Summary{Kind: place.KindRegion, Values: map[string]float64{"esi_4w": mean, "coverage_esi_4w": coverage,
			"share_esi_4w_le_m1p28": severe, "share_esi_4w_le_m0p84": moderate}}), want)
	}
	check(stress, 0.5, 0.5, 0.3, 0.4, breached)
	check(stress, -1.5, 1, 0.29, 0.3, between)
	check(stress, 0, 1, 0.2, 0.29, recovered)
	check(stress, 0, 0.49, 0, 0, unseen)
	stress.Share = 0
	check(stress, -1.3, 1, 0, 0, breached)
	stress.Above, stress.Clear = true, new(-2.0)
	check(stress, -1.3, 1, 0, 0, between)
	check(stress, -1, 1, 0, 0, breached)
}

func TestStaleInputResolvesOnlyOnNewInput(t *testing.T) {
	c := newCentre(t)
	noon := firstDay.Time().Add(12 * time.Hour)
	at := func(hours time.Duration, newest map[string]time.Time) {
		c.restart()
		c.must(c.Inputs(noon.Add(hours*time.Hour), watching(newest)))
	}
	at(0, map[string]time.Time{"LST": noon, "DSSF": {}})
	at(6, map[string]time.Time{"LST": noon, "DSSF": {}})
	c.expectNotices()
	at(7, map[string]time.Time{"LST": noon, "DSSF": {}})
	at(1, map[string]time.Time{"LST": noon, "DSSF": {}})
	at(9, nil)
	c.live(0)
	c.expectNotices("firing 06-01", "firing 06-01")
	at(24, map[string]time.Time{"LST": noon.Add(23 * time.Hour), "DSSF": noon})
	c.expectNotices("resolved 06-02")
}

func TestReloadKeepsAlertsAndWithdrawsOrphans(t *testing.T) {
	c := newCentre(t)
	c.live(-2, -2, -2)
	if c.Reload(Settings{WebhookFile: "absent"}, nil) == nil {
		t.Error("bad settings were taken")
	}
	c.settings.Rules[0].Threshold = new(-1.5)
	c.must(c.Reload(c.settings, c.places))
	c.live(-2)
	c.expectNotices("firing 06-03")
	c.must(c.Reload(c.settings, nil))
	c.must(c.Deliver(t.Context()))
	if len(c.notices) != 1 || !strings.Contains(c.notices[0].Text, "‹b›: withdrawn") || c.notices[0].Name != siteName || len(c.Active()) > 0 {
		t.Errorf("%+v", c.notices)
	}
}

func TestDamagedStateDoesNotBlockStartUp(t *testing.T) {
	for _, damage := range []func([]byte) []byte{
		func([]byte) []byte { return nil },
		func(b []byte) []byte { return b[:len(b)/2] },
		func(b []byte) []byte { return bytes.Replace(b, []byte("2017"), []byte("2917"), 1) },
		func(b []byte) []byte { return bytes.Replace(b, []byte(`"version":1`), []byte(`"version":2`), 1) },
	} {
		c := newCentre(t)
		c.live(-2, -2, -2)
		data, err := os.ReadFile(c.options.StateFile)
		c.must(errors.Join(err, os.WriteFile(c.options.StateFile, damage(data), 0o600)))
		c.restart()
		c.live(-0.7)
		c.expectNotices("firing 06-03")
		_, err = os.Stat(c.options.StateFile + ".damaged")
		c.must(err)
	}
}

func TestUnwritableStateStillPages(t *testing.T) {
	c := newCentre(t)
	dir := filepath.Dir(c.options.StateFile)
	c.must(errors.Join(os.RemoveAll(dir), os.WriteFile(dir, nil, 0o600)))
	c.esi = []float64{-2, -2, -2}
	if c.Evaluate(c.morning(), c.lastDay(), c.summaries) == nil {
		t.Error("the failure to save was not reported")
	}
	c.expectNotices("firing 06-03")
	c.must(os.Remove(dir))
	c.live(-2)
	c.restart()
	c.live(-2)
	c.expectNotices()
}

func TestWebhookOutageLosesNothingAndShowsNoSecret(t *testing.T) {
	c := newCentre(t)
	c.live(-2, -2, -2, 0, 0, 0)
	c.answer(http.StatusServiceUnavailable)
	for range 2 * maxRefusals {
		if err := c.Deliver(t.Context()); err == nil || strings.Contains(err.Error(), "s3cret") {
			t.Fatalf("got %v", err)
		}
	}
	c.must(c.Reload(Settings{Webhook: "http://" + testenv.FreeAddress(t) + "/s3cret"}, c.places))
	if err := c.Deliver(t.Context()); err == nil || strings.Contains(err.Error(), "s3cret") {
		t.Errorf("got %v", err)
	}
	c.restart()
	c.answer(http.StatusOK)
	c.expectNotices("firing 06-03", "resolved 06-06")
}

func TestRefusedNoticeBlocksNoOtherAndTheQueueIsBounded(t *testing.T) {
	c := newCentre(t)
	c.live(-2, -2, -2, 0, 0, 0)
	c.answer(http.StatusBadRequest)
	for range maxRefusals {
		_ = c.Deliver(t.Context())
	}
	c.answer(http.StatusOK)
	c.expectNotices("resolved 06-06")
	inputs := map[string]time.Time{}
	for i := range maxQueue + 5 {
		inputs[fmt.Sprint(i)] = firstDay.Time()
	}
	c.must(c.Inputs(c.morning(), watching(inputs)))
	expect(t, []int{c.Status().Queued, c.Status().Dropped}, []int{maxQueue, 6})
}

func TestAlertmanagerReceivesRenewsAndClears(t *testing.T) {
	am := testenv.StartAlertmanager(t)
	c := newCentre(t)
	c.settings.Alertmanager = am.URL
	c.answer(http.StatusServiceUnavailable)
	c.restart()
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { c.Run(ctx) })
	defer running.Wait()
	defer cancel()

	c.live(-2, -2, -2)
	testenv.Eventually(t, "the notice", func() bool { return len(am.Notified()) > 0 })
	expect(t, am.Notified()[0].Labels, map[string]string{"alertname": "stress", "service": "etd", "kind": "site", "name": siteName, "severity": "warning"})
	c.live(-3)
	c.must(c.deliver(ctx, toAlertmanager))
	expect(t, am.Firing()[0].Annotations["summary"], siteName+": on 2017-06-04, esi_4w is -3 (limit -1)")
	c.live(0, 0, 0)
	testenv.Eventually(t, "the recovery", func() bool { return len(am.Notified()) > 1 })
	expect(t, []bool{am.Notified()[0].Resolved, am.Notified()[1].Resolved, len(am.Firing()) == 0}, []bool{false, true, true})

	am.Stop()
	c.live(-2, -2, -2)
	am.Start()
	testenv.Eventually(t, "the retry", func() bool { return len(am.Firing()) == 1 })
	am.Stop()
	am.Start()
	c.must(c.deliver(ctx, toAlertmanager))
	expect(t, len(am.Firing()), 1)
}

func TestUnusableRulesAreRefused(t *testing.T) {
	rule := func(change func(*Rule)) Settings {
		r := Rule{Name: "dry", Variable: "esi_8w", Threshold: new(-1.0)}
		change(&r)
		return Settings{Rules: []Rule{r}}
	}
	for want, s := range map[string]Settings{
		"<nil>":                        rule(func(*Rule) {}),
		"name is empty":                rule(func(r *Rule) { r.Name = "" }),
		"two alert rules":              rule(func(r *Rule) { r.Name = StaleInput }),
		`did you mean "esi_8w"`:        rule(func(r *Rule) { r.Variable = "ESI8w" }),
		"threshold is missing":         rule(func(r *Rule) { r.Threshold = nil }),
		"must be numbers":              rule(func(r *Rule) { r.Clear = &nan }),
		"clear (-2) must not be below": rule(func(r *Rule) { r.Clear = new(-2.0) }),
		"0.3 for 30%":                  rule(func(r *Rule) { r.Share = 30 }),
		"days is 61":                   rule(func(r *Rule) { r.Days = 61 }),
		`did you mean "flash_drought"`: {Disable: []string{"flash-drought"}},
		"alerts.webhook must be":       {Webhook: "host/s3cret"},
		"alerts.stale_hours":           {StaleHours: -1},
	} {
		if got := fmt.Sprint(s.Validate(drought.Variables())); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
