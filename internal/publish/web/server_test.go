package web

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/semaphore"

	"etd/config"
	"etd/internal/base/secret"
	"etd/internal/publish/status"
)

func basic(login string) string { return "Basic " + base64.StdEncoding.EncodeToString([]byte(login)) }

func TestOnlyTheRightSecretOpensAnythingButTheProbes(t *testing.T) {
	d := filledDaemon(t)
	token, login := Access{token: secret.New("tok")}, Access{user: "ana", password: secret.New("señal")}
	for _, c := range []struct {
		access  Access
		offered string
		allowed bool
	}{
		{token, "Bearer tok", true}, {token, "bearer tok", true}, {token, basic("anyone:tok"), true},
		{token, "", false}, {token, "Bearer to", false}, {token, "tok", false}, {token, basic(":"), false},
		{login, basic("ana:señal"), true}, {login, basic("eva:señal"), false}, {login, basic("ana:"), false},
		{login, "Bearer ", false}, {login, "Bearer señal", false},
	} {
		h := newHandler(d, c.access, quiet)
		for _, target := range []string{"/", "/js/main.js", "/metrics", "/api/v1/status", "/tiles/et/latest/0/0/0.png"} {
			w := ask(h, target, "Authorization", c.offered)
			if refused := w.Code == http.StatusUnauthorized && w.Header().Get("WWW-Authenticate") != ""; refused == c.allowed {
				t.Errorf("%s with %q: %d", target, c.offered, w.Code)
			}
		}
		askOK(t, h, "/healthz")
		askOK(t, h, "/readyz")
	}
}

func TestHalfSetLoginIsRefusedRatherThanLeftOpen(t *testing.T) {
	file := filepath.Join(t.TempDir(), "secret")
	must(t, os.WriteFile(file, []byte("\ufeffhush\r\n"), 0o600))
	t.Setenv("ETD_WEB_TOKEN", "")
	t.Setenv("ETD_WEB_PASSWORD", "")
	for settings, want := range map[config.Web]string{
		{User: "ana"}: "needs a password", {TokenFile: file + "x"}: "web.token_file", {User: "a:b", PasswordFile: file}: "colon",
	} {
		if _, err := LoadAccess(settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v", settings, err)
		}
	}
	t.Setenv("ETD_WEB_PASSWORD", "whisper")
	if _, err := LoadAccess(config.Web{}); err == nil {
		t.Error("a password without a user is accepted")
	}
	access, err := LoadAccess(config.Web{User: "ana", TokenFile: file})
	must(t, err)
	h := newHandler(filledDaemon(t), access, quiet)
	askOK(t, h, "/", "Authorization", "Bearer hush")
	askOK(t, h, "/", "Authorization", basic("ana:whisper"))
	if printed := fmt.Sprintf("%+v %#v", access, access); strings.Contains(printed, "hush") || strings.Contains(printed, "whisper") {
		t.Error(printed)
	}
}

func TestOpenServerBeyondLoopbackWarns(t *testing.T) {
	warns := func(access Access, ip net.IP) bool {
		var log bytes.Buffer
		access.warnIfExposed(&net.TCPAddr{IP: ip, Port: 8421}, slog.New(slog.NewTextHandler(&log, nil)))
		return log.Len() > 0
	}
	if !warns(Access{}, net.IPv4zero) || warns(Access{}, net.IPv6loopback) || warns(Access{token: secret.New("tok")}, net.IPv4zero) {
		t.Error("only an open server beyond loopback should warn")
	}
}

func TestPrefixMovesThePageWithAllThatItLinks(t *testing.T) {
	h := newHandler(filledDaemon(t), Access{prefix: "/a/drought"}, quiet)
	links := regexp.MustCompile(`(?:href|src)="([^"]+)"`).FindAllStringSubmatch(askOK(t, h, "/a/drought/"), -1)
	if len(links) < 5 {
		t.Fatalf("the page links %v", links)
	}
	for _, link := range links {
		askOK(t, h, "/a/drought/"+strings.TrimPrefix(link[1], "./"))
	}
	for _, target := range []string{"/healthz", "/a/drought/readyz", "/a/drought/metrics", "/a/drought/tiles/et/latest/0/0/0.png"} {
		askOK(t, h, target)
	}
	for target, want := range map[string]string{"/": "/a/drought/", "/a/drought?date=2024-06-01": "/a/drought/?date=2024-06-01"} {
		if got := ask(h, target).Header().Get("Location"); got != want {
			t.Errorf("%s leads to %q", target, got)
		}
	}
	if w := ask(h, "/api/v1/status"); w.Code != http.StatusNotFound || !strings.Contains(w.Header().Get("Content-Security-Policy"), "default-src 'none'") {
		t.Errorf("outside the prefix: %d %v", w.Code, w.Header())
	}
}

func TestNothingCanBeWritten(t *testing.T) {
	w := httptest.NewRecorder()
	if filledDaemon(t).handler().ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/api/v1/status", nil)); w.Code != http.StatusMethodNotAllowed {
		t.Errorf("got %d", w.Code)
	}
}

func TestHealthAndReadinessFailApart(t *testing.T) {
	d := filledDaemon(t)
	codes := func() string { return fmt.Sprint(ask(d.handler(), "/healthz").Code, ask(d.handler(), "/readyz").Code) }
	if d.unready = true; codes() != "200 503" {
		t.Errorf("starting: %s", codes())
	}
	if d.unready, d.sick = false, errors.New("stalled"); codes() != "503 200" {
		t.Errorf("stalled: %s", codes())
	}
}

func TestMetricsFollowTheStatusAndAreInTheManual(t *testing.T) {
	d := filledDaemon(t)
	s := &d.status
	s.Inputs = []status.Input{{Product: "lst", Newest: s.Updated.Add(-time.Hour), MissingSlots: 3,
		Satellites: []status.Satellite{{Name: "MTG", Newest: s.Updated.Add(-3 * time.Hour)}}}, {Product: "albedo", Newest: s.Updated}}
	s.Problem, s.RejectedFiles, s.Outbox.Depth, s.OpenDays, s.Work.Observe = "disk full", 7, 11, 2, status.Timing{Count: 4, Seconds: 10, LastSeconds: 1.5}
	got := askOK(t, d.handler(), "/metrics")
	for _, line := range []string{
		`etd_input_age_seconds{product="lst"} 3600`, `etd_input_missing_slots{product="lst"} 3`, "etd_last_day_age_seconds 129600",
		`etd_input_satellite_lag_seconds{product="lst",satellite="MTG"} 7200`, "etd_stopped 0",
		"etd_failing 1", "etd_rejected_files 7", "etd_outbox_depth 11", "etd_open_days 2", "etd_held_days 0", "etd_alerts_firing 0",
		`etd_step_duration_seconds_sum{step="observe"} 10`, `etd_step_duration_seconds_count{step="observe"} 4`,
		`etd_step_last_duration_seconds{step="observe"} 1.5`, "# TYPE go_goroutines gauge", "# TYPE process_open_fds gauge",
	} {
		if !strings.Contains(got, "\n"+line+"\n") {
			t.Errorf("no line %s", line)
		}
	}
	manual, err := os.ReadFile("../../../docs/operating/web.md")
	must(t, err)
	for _, name := range regexp.MustCompile(`# TYPE (etd_\w+)`).FindAllStringSubmatch(got, -1) {
		if !bytes.Contains(manual, []byte("`"+name[1])) {
			t.Errorf("%s is not in the manual", name[1])
		}
	}
}

func TestRequestBeyondTheLimitIsToldToRetry(t *testing.T) {
	s := &server{inFlight: semaphore.NewWeighted(1)}
	var second *httptest.ResponseRecorder
	var h http.Handler
	h = s.handle(func(http.ResponseWriter, *http.Request) error { second = ask(h, "/"); return nil })
	if askOK(t, h, "/"); second.Code != http.StatusServiceUnavailable || second.Header().Get("Retry-After") == "" {
		t.Errorf("got %d %v", second.Code, second.Header())
	}
}

func TestStalledClientDoesNotHoldUpAShutdown(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	ctx, stop := context.WithCancel(t.Context())
	d, ended := filledDaemon(t), make(chan error)
	go func() { ended <- Serve(ctx, listener, d, Access{}, quiet) }()
	client, err := net.Dial("tcp", listener.Addr().String())
	must(t, err)
	defer client.Close()
	fmt.Fprint(client, "GET /healthz HTTP/1.1\r\nHost: etd\r\n\r\nGET / HTTP/1.1\r\n")
	_, err = client.Read(make([]byte, 1))
	must(t, err)
	stop()
	must(t, <-ended)
}
