package systemtest

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"etd/config"
	"etd/internal/publish/status"
	"etd/internal/testenv"
	"etd/pipeline"
	"etd/store"
)

var kills = flag.Int("kills", 8, "times that the daemon is killed")

// killed strikes while files arrive, days close and points go out, with a reader at work all the while.
func killed(r *trial) {
	const perRound = 8
	random := rand.New(rand.NewPCG(3, 4))
	atWork := 0
	for round := 0; round*perRound < *kills; round++ {
		r := r.prepare(r.t)
		batches := slices.Collect(slices.Chunk(r.files.names(), len(r.files)/(perRound/2)+1))
		for kill := range perRound {
			for _, name := range batches[min(kill/2, len(batches)-1)] {
				if kill%2 == 0 {
					writeFile(r.t, filepath.Join(r.drop, name), r.files[name])
				}
			}
			// Kills are aimed by the work done, not by the clock, so that they land mid-step on any machine:
			// in turn while files are decoded, and while days are observed, written or sent.
			pattern, more := filepath.Join(r.data, "slots", "*", "*.slot"), 1+random.IntN(500)
			if kill%2 == 1 {
				pattern, more = filepath.Join(r.data, []string{"observed/*/*.obs", "daily/*/*.nc", "sent/*/et_daily*"}[random.IntN(3)]), 1
			}
			target, d := count(pattern)+more, r.launch()
			for count(pattern) < target && !d.status().Idle {
				r.readArchive()
			}
			time.Sleep(time.Duration(random.IntN(20_000)) * time.Microsecond)
			if !d.status().Idle {
				atWork++
			}
			d.kill()
			r.readArchive()
		}
		r.endsClean(r.start())
		if left, _ := filepath.Glob(filepath.Join(r.data, "*", "*", ".*")); len(left) > 0 {
			r.t.Fatalf("temporary files were left: %v", left)
		}
	}
	r.t.Logf("%d kills, %d of them while the daemon was at work", *kills, atWork)
}

func (r *trial) readArchive() {
	if archive, err := store.OpenArchive(r.data); err == nil {
		if _, err := archive.Series(r.t.Context(), 1, 4, 0, firstDay+scenarioDays); err != nil {
			r.t.Fatalf("a reader met half a file: %v", err)
		}
	}
}

func count(pattern string) int {
	paths, _ := filepath.Glob(pattern)
	return len(paths)
}

func slotCount(data string) int { return count(filepath.Join(data, "slots", "*", "*.slot")) }

// proxy puts a fault in front of the real InfluxDB. The fault reports whether it answered.
func (r *trial) proxy(fault func(w http.ResponseWriter, body []byte) bool) {
	target, _ := url.Parse(r.db.URL)
	forward := httputil.NewSingleHostReverseProxy(target)
	forward.ErrorLog = slog.NewLogLogger(slog.DiscardHandler, slog.LevelError)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		body, _ := io.ReadAll(request.Body)
		if request.Body = io.NopCloser(bytes.NewReader(body)); !fault(w, body) {
			forward.ServeHTTP(w, request)
		}
	}))
	r.t.Cleanup(server.Close)
	r.influxURL = server.URL
	r.reconfigure()
}

func influxRefuses(r *trial) {
	const down, slow, token = 1, 2, "user:secret-of-the-test"
	var answer atomic.Int32
	r.more = `token_file = "token"`
	writeFile(r.t, filepath.Join(r.dir, "token"), []byte(token+"\n"))
	r.proxy(func(w http.ResponseWriter, body []byte) bool {
		switch code := int(answer.Load()); {
		case code == down:
			panic(http.ErrAbortHandler)
		case code == slow && len(body) > 3000:
			w.WriteHeader(http.StatusRequestEntityTooLarge)
		case code == slow:
			time.Sleep(50 * time.Millisecond)
			return false
		default:
			http.Error(w, "not for "+token, code)
		}
		return true
	})
	answer.Store(down)
	r.deliver(r.files)
	d := r.start()
	// Processing goes on, and the outbox holds no more than two items a day.
	d.awaitStatus("a full outbox", func(s status.Status) bool {
		return s.Idle && s.Days == scenarioDays && s.Outbox.Error != "" && s.Outbox.Depth >= 2*scenarioDays && s.Outbox.Depth <= 2*(scenarioDays+2)
	})
	must(r.t, sameFiles(r.clean.daily, tree(filepath.Join(r.data, "daily"))))
	for _, code := range []int{401, 404, 422, 429, 500, 503} {
		d.kill() // the outbox must outlive the process, and a new one tries at once
		answer.Store(int32(code))
		d = r.start()
		d.awaitStatus(fmt.Sprint("the answer ", code), func(s status.Status) bool { return strings.Contains(s.Outbox.Error, fmt.Sprint(code)) })
		_, metrics := d.get("/metrics")
		if shown := r.etd("status", "--json") + d.status().Outbox.Error + string(metrics); strings.Contains(shown, "secret-of") || d.logged("secret-of") > 0 {
			r.t.Fatalf("the token shows after a %d", code)
		}
	}
	answer.Store(slow)
	r.endsClean(d)
}

// influxRefusesOnePoint has the real server refuse a point: one of its fields is already there as text.
func influxRefusesOnePoint(r *trial) {
	response, err := http.Post(r.db.URL+"/write?precision=s&db="+r.database, "text/plain", strings.NewReader(`et_daily,kind=other,name=other lst_rise="text" 1719792000`))
	must(r.t, err)
	_ = response.Body.Close()
	r.deliver(r.files)
	d := r.start()
	d.awaitStatus("an empty outbox", func(s status.Status) bool {
		return s.Idle && s.Days == scenarioDays && s.Outbox.Depth == 0 && s.Outbox.DroppedPoints > 0
	})
	want := slices.DeleteFunc(slices.Clone(r.clean.points), func(p map[string]any) bool { return p["et"] != nil && p["lst_rise"] != nil })
	got := slices.DeleteFunc(r.outcome().points, func(p map[string]any) bool { return p["kind"] == "other" })
	must(r.t, outcome{points: want}.equals(outcome{points: got}))
}

func diskFull(r *trial) {
	unshare := testenv.Tool(r.t, "unshare")
	if exec.Command(unshare, "-Urm", "true").Run() != nil {
		testenv.Absent(r.t, "a private mount namespace, for a small file system")
	}
	r.watch += "\nrescan = \"1s\""
	r.reconfigure()
	must(r.t, os.Mkdir(r.data, 0o755))
	d := r.start(unshare, "-Urm", "sh", "-c", `mount -t tmpfs -o size=64m tmpfs "$0" && exec "$@"`, r.data)
	r.data = fmt.Sprintf("/proc/%d/root%s", d.cmd.Process.Pid, r.data)
	later, first := r.files.split("20240705", "20240706", "20240707", "20240708", "20240709")
	r.deliver(first)
	d.awaitDays(4)
	filler := filepath.Join(r.data, "filler")
	if os.WriteFile(filler, make([]byte, 64<<20), 0o644) == nil {
		r.t.Fatal("the disk did not fill")
	}
	r.deliver(later)
	d.awaitStatus("the problem", func(s status.Status) bool { return strings.Contains(s.Problem, "no space left") })
	if s := d.status(); s.RejectedFiles != 0 {
		r.t.Fatalf("good files were blamed for a full disk: %+v", s.Rejected)
	}
	must(r.t, os.Remove(filler))
	r.endsAs(d, r.clean)
	d.awaitStatus("the problem to pass", func(s status.Status) bool { return s.Problem == "" })
}

// spoil damages files in turn in three ways, and fails if there are none.
func (r *trial) spoil(patterns ...string) {
	for _, pattern := range patterns {
		paths, _ := filepath.Glob(filepath.Join(r.data, pattern))
		if len(paths) == 0 {
			r.t.Fatalf("no file matches %s", pattern)
		}
		for i, path := range paths {
			content, err := os.ReadFile(path)
			must(r.t, err)
			switch i % 3 {
			case 0:
				copy(content, bytes.Repeat([]byte{0x5a}, min(len(content)/2, 40000)))
			case 1:
				content = content[:len(content)/2]
			default:
				content[len(content)/50] ^= 0x10
			}
			writeFile(r.t, path, content)
		}
	}
}

func damagedWorkingFiles(r *trial) {
	late, prompt := r.files.split(morning(7)...)
	r.deliver(prompt)
	r.etd("backfill")
	r.spoil("slots/2024-07-08/*", "state/*/*", "tally/*/*", "places/*/*", "diurnal/*/*", "catalog.db", "status.json", "alerts.json", "etd.json", "daily/*/etd_20240702.nc")
	r.deliver(late)
	r.endsClean(r.start())
}

func damagedObservations(r *trial) {
	late, prompt := r.files.split(morning(1)...)
	r.deliver(prompt)
	r.etd("backfill")
	r.spoil("observed/*/2024070[456].obs")
	r.deliver(late)
	r.endsClean(r.start())
}

// clockSteps runs in this process, since the clock of another cannot be set.
func clockSteps(r *trial) {
	cfg, err := config.Load(r.settingsPath())
	must(r.t, err)
	var now atomic.Int64
	noon := (firstDay + 4).Time().Add(12 * time.Hour)
	now.Store(noon.Unix())
	d, err := pipeline.NewDaemon(r.t.Context(), cfg, slog.New(slog.DiscardHandler), func() time.Time { return time.Unix(now.Load(), 0) })
	must(r.t, err)
	ctx, stop := context.WithCancel(r.t.Context())
	var running sync.WaitGroup
	running.Go(func() { d.Run(ctx) })
	defer func() { stop(); running.Wait(); must(r.t, d.Close()) }()
	awaitDays := func(days int) {
		testenv.Eventually(r.t, fmt.Sprint(days, " days"), func() bool { s := d.Status(); return s.Idle && s.Days == days && s.Outbox.Depth == 0 })
	}

	evening, first := r.files.split("2024070520", "2024070521", "2024070522", "2024070523", "20240706", "20240707", "20240708", "20240709")
	r.deliver(first)
	awaitDays(4) // the fifth is waiting for its evening
	now.Store(noon.AddDate(10, 0, 0).Unix())
	awaitDays(5)
	if slotCount(r.data) < len(first) {
		r.t.Fatal("a step of the clock pruned slots")
	}
	now.Store(noon.AddDate(-10, 0, 0).Unix())
	r.deliver(evening)
	awaitDays(scenarioDays)
	must(r.t, r.clean.equals(r.outcome()))
	must(r.t, d.Health())
}
