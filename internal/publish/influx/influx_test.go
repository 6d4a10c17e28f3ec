package influx

import (
	"bytes"
	"context"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"log"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"etd/internal/testenv"
)

var day = time.Date(2017, 6, 1, 0, 0, 0, 0, time.UTC)

type fields = map[string]float64

func point(name string, at time.Time, values fields) Point {
	return Point{Measurement: "et_daily", Tags: map[string]string{"kind": "site", "name": name}, Fields: values, Time: at}
}

func numbered(n int) (points []Point) {
	for i := range n {
		points = append(points, point(fmt.Sprint("p", i), day, fields{"et": float64(i)}))
	}
	return points
}

func connect(t *testing.T, s Settings) *Client {
	t.Helper()
	if s.Bucket == "" {
		s.Bucket = "etd/autogen"
	}
	c, err := New(s)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

// fault may answer in InfluxDB's place, and then returns true.
type fault func(w http.ResponseWriter, r *http.Request, body string) bool

func inFront(db *testenv.Influx, f fault) http.Handler {
	target, _ := url.Parse(db.URL)
	proxy := httputil.NewSingleHostReverseProxy(target)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		if f == nil || !f(w, r, string(body)) {
			proxy.ServeHTTP(w, r)
		}
	})
}

func through(t *testing.T, db *testenv.Influx, f fault) *Client {
	t.Helper()
	server := httptest.NewServer(inFront(db, f))
	t.Cleanup(server.Close)
	return connect(t, Settings{URL: server.URL, Org: "centre"})
}

func answer(w http.ResponseWriter, status int, when bool) bool {
	if when {
		w.WriteHeader(status)
	}
	return when
}

func write(t *testing.T, c *Client, points []Point) Result {
	t.Helper()
	result, err := c.Write(t.Context(), points)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// replace passes the record through JSON, as its keeper does.
func replace(t *testing.T, c *Client, record *Record, points ...Point) Result {
	t.Helper()
	after, result, err := c.Replace(t.Context(), points, record.With(points))
	data, _ := json.Marshal(after)
	*record = Record{}
	if err := errors.Join(err, json.Unmarshal(data, record)); err != nil {
		t.Fatal(err)
	}
	return result
}

func expect(t *testing.T, got, want any) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

// stored gives each point as "name day-hour field=value...".
func stored(db *testenv.Influx) (points []string) {
	for _, row := range db.Query(`SELECT * FROM et_daily GROUP BY *`) {
		line := fmt.Sprint(row["name"], " ", row["time"].(string)[8:13])
		for _, field := range []string{"et", "esi", StaleField} {
			if v, ok := row[field]; ok {
				line += fmt.Sprintf(" %s=%v", field, v)
			}
		}
		points = append(points, line)
	}
	return points
}

func TestEveryNameThatIsAllowedIsStoredAndDeletedUnchanged(t *testing.T) {
	db := testenv.StartInflux(t)
	c := connect(t, Settings{URL: db.URL})
	names := map[string]bool{}
	for _, name := range []string{"Côte d'Ivoire", `the "Horn"`, "a, b = c", " padded ", `Nord\Est`, `\n`, `\"`, "#1", "ولاية", "🌵", "007", "x' OR 'a'='a"} {
		if err := CheckName(name); err != nil {
			t.Errorf("%q %v", name, err)
		}
		names[name] = true
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range 1500 {
		var name string
		for range 1 + random.IntN(5) {
			name += string([]rune("a\\\"', =#é\n\t;")[random.IntN(12)])
		}
		if CheckName(name) == nil {
			names[name] = true
		}
	}
	var points []Point
	for name := range names {
		p := point(name, day, fields{"et": 1})
		p.Texts = map[string]string{"text": name + `\`}
		points = append(points, p)
	}
	var record Record
	expect(t, replace(t, c, &record, points...), Result{})
	got := map[string]bool{}
	for _, row := range db.Query(`SELECT * FROM et_daily`) {
		got[row["name"].(string)] = row["text"] == row["name"].(string)+`\`
	}
	expect(t, got, names)
	write(t, c, []Point{point("bystander", day, fields{"et": 2})})
	expect(t, replace(t, c, &record), Result{})
	expect(t, stored(db), []string{"bystander 01T00 et=2"})
}

func TestBadPointsBlockNothing(t *testing.T) {
	db := testenv.StartInflux(t)
	c := through(t, db, func(w http.ResponseWriter, _ *http.Request, body string) bool {
		return answer(w, 413, len(body) > 50_000) || answer(w, 422, strings.Contains(body, "name=p0 "))
	})
	points := numbered(6000)
	points[3000].Fields, points[3000].Texts = nil, map[string]string{"et": "of the wrong type"}
	points[4000].Tags["name"] = "two\nlines"
	points[5000].Fields["et"] = math.NaN()
	expect(t, write(t, c, points).Dropped, 3)
	expect(t, db.Query(`SELECT count(et) FROM et_daily`)[0]["count"], 5996.0)
}

func TestPointsBeyondRetentionAreDroppedInOneRequest(t *testing.T) {
	db := testenv.StartInflux(t)
	db.Query(`ALTER RETENTION POLICY autogen ON etd DURATION 60w`)
	var requests atomic.Int32
	result := write(t, through(t, db, func(http.ResponseWriter, *http.Request, string) bool { return requests.Add(1) < 0 }), numbered(100))
	if result.Dropped != 100 || requests.Load() != 1 || !strings.Contains(result.Note, "retention") {
		t.Errorf("%+v in %d requests", result, requests.Load())
	}
}

func TestServerThatRefusesEverythingLosesNothing(t *testing.T) {
	db := testenv.StartInflux(t)
	for _, status := range []int{200, 302, 400, 401, 403, 404, 413, 422, 429, 500, 503} {
		c := through(t, db, func(w http.ResponseWriter, _ *http.Request, _ string) bool {
			if status == 429 {
				w.Header().Set("Retry-After", "90")
			}
			http.Error(w, "<html>Sign in</html>", status)
			return true
		})
		for i, n := range []int{1, 1000} {
			_, err := c.Write(t.Context(), numbered(n))
			want := time.Second << i
			if status == 429 {
				want = 90 * time.Second
			}
			if e, ok := errors.AsType[*Error](err); !ok || e.Status != status || e.Wait != want {
				t.Errorf("%d with %d points: %#v", status, n, err)
			}
		}
	}
}

func TestOutageAndSlownessAreErrorsToRetry(t *testing.T) {
	db := testenv.StartInflux(t)
	c := connect(t, Settings{URL: db.URL})
	write(t, c, numbered(1))
	db.Stop()
	var wait time.Duration
	for range 70 {
		_, err := c.Write(t.Context(), numbered(2))
		e, ok := errors.AsType[*Error](err)
		if !ok {
			t.Fatalf("got %v", err)
		}
		wait = e.Wait
	}
	expect(t, wait, time.Minute)
	db.Start()
	expect(t, stored(db), []string{"p0 01T00 et=0"})
	write(t, c, numbered(2))

	slow := through(t, db, func(_ http.ResponseWriter, r *http.Request, _ string) bool { <-r.Context().Done(); return true })
	slow.http.Timeout = 50 * time.Millisecond
	if _, err := slow.Write(t.Context(), numbered(1)); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func TestRecomputedDayEndsAsACleanOneThroughFaults(t *testing.T) {
	db := testenv.StartInflux(t)
	var requests atomic.Int64
	c := through(t, db, func(w http.ResponseWriter, _ *http.Request, _ string) bool {
		dice := rand.New(rand.NewPCG(1, uint64(requests.Add(1)))).IntN(12)
		return dice < 4 && answer(w, []int{401, 404, 429, 503}[dice], true)
	})
	write(t, connect(t, Settings{URL: db.URL}), []Point{point("a", day.AddDate(0, 0, 1), fields{"et": 9, "esi": 9})})
	hour := func(h time.Duration) time.Time { return day.Add(h * time.Hour) }
	var record Record
	send := func(points ...Point) {
		for err := errors.New(""); err != nil; {
			record, _, err = c.Replace(t.Context(), points, record.With(points))
		}
	}
	for range 10 {
		send(point("a", day, fields{"et": 1, "esi": 1}), point("b", day, fields{"et": 1}), point("c", day, fields{"et": 1}),
			point("d", hour(1), fields{"et": 1}), point("d", hour(2), fields{"et": 1}), point("d", hour(3), fields{"et": 1, "esi": 1}))
		send(point("a", day, fields{"et": 2, "esi": math.NaN()}), point("c", day, fields{"et": 2}),
			point("d", hour(2), fields{"et": 2}), point("d", hour(3), fields{"et": 2}))
		expect(t, stored(db), []string{"a 01T00 et=2", "a 02T00 et=9 esi=9", "c 01T00 et=2", "d 01T02 et=2", "d 01T03 et=2"})
	}
}

func TestFieldsThatCannotBeDeletedAreMarkedUntilTheyCan(t *testing.T) {
	db := testenv.StartInflux(t)
	c := through(t, db, func(w http.ResponseWriter, r *http.Request, _ string) bool {
		return answer(w, 404, r.URL.Path != "/api/v2/write")
	})
	var record Record
	replace(t, c, &record, point("a", day, fields{"et": 1, "esi": 1}), point("b", day, fields{"et": 1, "esi": 1}))
	expect(t, replace(t, c, &record, point("a", day, fields{"et": 2})).Stale, 2)
	expect(t, stored(db), []string{"a 01T00 et=2 esi=1 stale=esi", "b 01T00 et=1 esi=1 stale=esi et"})
	expect(t, replace(t, c, &record, point("a", day, fields{"et": 3, "esi": 3})).Stale, 1)
	expect(t, stored(db), []string{"a 01T00 et=3 esi=3 stale=", "b 01T00 et=1 esi=1 stale=esi et"})
	replace(t, connect(t, Settings{URL: db.URL}), &record, point("a", day, fields{"et": 4}))
	expect(t, stored(db), []string{"a 01T00 et=4"})
}

func TestDeleteHasTheFormThatInfluxDB2Documents(t *testing.T) {
	requests := make(chan string, 1)
	c := through(t, testenv.StartInflux(t), func(w http.ResponseWriter, r *http.Request, body string) bool {
		if r.URL.Path != "/api/v2/write" {
			requests <- r.Method + " " + r.URL.String() + " " + strings.TrimSpace(body)
		}
		return answer(w, 204, true)
	})
	record := Record{}.With([]Point{point(`the "Horn"`, day, fields{"et": 1})})
	replace(t, c, &record)
	expect(t, <-requests, `POST /api/v2/delete?bucket=etd%2Fautogen&org=centre `+
		`{"predicate":"_measurement=\"et_daily\" AND \"kind\"=\"site\" AND \"name\"=\"the \\\"Horn\\\"\"",`+
		`"start":"2017-06-01T00:00:00Z","stop":"2017-06-01T00:00:00.001Z"}`)
}

func TestCheckNamesTheCauseAndNeverTheSecret(t *testing.T) {
	db := testenv.StartInfluxWithLogin(t)
	db.Query(`CREATE USER reader WITH PASSWORD 's3cret'; GRANT READ ON etd TO reader`)
	secure := httptest.NewUnstartedServer(inFront(db, nil))
	secure.Config.ErrorLog = log.New(io.Discard, "", 0)
	secure.StartTLS()
	defer secure.Close()
	echo := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		http.Error(w, r.Header.Get("Authorization"), http.StatusBadGateway)
	}))
	defer echo.Close()
	file := func(content string) string {
		path := filepath.Join(t.TempDir(), "file")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	token, ca := file(db.Token+"\n"), file(string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: secure.Certificate().Raw})))
	check := func(s Settings, want string) {
		t.Helper()
		c := connect(t, s)
		if got := fmt.Sprint(c.Check(t.Context()), c); !strings.Contains(got, want) || strings.Contains(got, "s3cret") {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	check(Settings{URL: db.URL + "/", TokenFile: token}, "<nil>")
	check(Settings{URL: strings.Replace(db.URL, "//", "//"+db.Token+"@", 1)}, "<nil>")
	check(Settings{URL: secure.URL, TokenFile: token, CAFile: ca}, "<nil>")
	check(Settings{URL: secure.URL, TokenFile: token}, "set ca_file")
	check(Settings{URL: strings.Replace(secure.URL, "https", "http", 1), TokenFile: token}, "HTTPS server")
	check(Settings{URL: db.URL, TokenFile: file("admin:s3cret")}, "401")
	check(Settings{URL: db.URL, TokenFile: file("reader:s3cret")}, "permission to write")
	check(Settings{URL: db.URL, TokenFile: token, Bucket: "other"}, "database not found")
	check(Settings{URL: db.URL, TokenFile: token, Bucket: "etd/other"}, "retention policy not found")
	check(Settings{URL: "http://me:s3cret@" + testenv.FreeAddress(t)}, "refused")
	check(Settings{URL: echo.URL, TokenFile: token}, "Token [secret]")
	t.Setenv(TokenVariable, db.Token)
	check(Settings{URL: db.URL}, "<nil>")
	expect(t, len(db.Query("SHOW MEASUREMENTS")), 0)
}

func TestUnusableSettingsAreRefused(t *testing.T) {
	const server = "http://127.0.0.1:1"
	for want, s := range map[string]Settings{
		"influx.url must be an address": {URL: "127.0.0.1:1", Bucket: "b"},
		"base address":                  {URL: server + "?u=me&p=s3cret", Bucket: "b"},
		"influx.bucket":                 {URL: server},
		"influx.token_file":             {URL: server, Bucket: "b", TokenFile: "absent"},
		"no PEM certificate":            {URL: server, Bucket: "b", CAFile: "line.go"},
	} {
		if _, err := New(s); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
