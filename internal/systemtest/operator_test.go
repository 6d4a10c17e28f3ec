package systemtest

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/publish/status"
)

// endlessGrace makes the scenario's days wait for their slots, as today does.
const endlessGrace = `grace = "1000000h"`

// clearedAfterBackfill is the usual start: a backfill in the middle of a day, and then the daemon.
func clearedAfterBackfill(r *trial) {
	r.schedule = endlessGrace
	r.reconfigure()
	evening, rest := r.files.split("202407092")
	r.deliver(rest)
	if r.etd("backfill"); len(tree(filepath.Join(r.data, "daily"))) != scenarioDays-1 {
		r.t.Fatal("the day that is not over was closed")
	}
	must(r.t, os.RemoveAll(filepath.Join(r.drop, "2024")))
	d := r.start()
	r.deliver(evening)
	r.endsClean(d)
}

func badOverGood(r *trial) {
	late, prompt := r.files.split(morning(4)...)
	r.deliver(prompt)
	d := r.start()
	d.awaitDays(scenarioDays)
	albedo, _ := r.files.split("ALBEDO_MSG-Disk_20240703")
	for name, content := range albedo {
		writeFile(r.t, filepath.Join(r.drop, name), content[:len(content)/2])
	}
	d.awaitStatus("the rejection", func(s status.Status) bool { return s.RejectedFiles == 1 })
	r.deliver(late)
	r.endsClean(d)
}

func oneDayFails(r *trial) {
	obstacle := filepath.Join(r.data, "observed", "2024", (firstDay+1).Compact()+".obs")
	must(r.t, os.MkdirAll(obstacle, 0o755))
	r.deliver(r.files)
	d := r.start()
	d.awaitStatus("the other days", func(s status.Status) bool {
		return s.Work.Observe.Count >= scenarioDays-1 && strings.Contains(s.Problem, "closing "+(firstDay+1).String())
	})
	must(r.t, os.Remove(obstacle))
	r.endsClean(d)
}

func wrongFileForgotten(r *trial) {
	r.deliver(r.files)
	hot := simulateDays(r.t, firstDay+3, 1, func(_ string, _ time.Time, values, flags []int32) bool {
		for i := range values {
			values[i] += 100 * min(1, flags[i])
		}
		return true
	})
	wrong := filepath.Join(r.drop, "NETCDF4_LSASAF_MSG_LST_MSG-Disk_202407041200.nc")
	writeFile(r.t, wrong, hot["2024/07/04/"+filepath.Base(wrong)])
	r.etd("backfill")
	r.differsYet()
	r.refuses(1, "remove it first", "backfill", "--forget", wrong)
	must(r.t, os.Remove(wrong))
	r.etd("backfill", "--forget", wrong)
	must(r.t, r.clean.equals(r.outcome()))
}

func siteMoved(r *trial) {
	r.deliver(r.files)
	settings, _ := os.ReadFile(r.settingsPath())
	writeFile(r.t, r.settingsPath(), []byte(strings.Replace(string(settings), "lat = 37.15", "lat = 37.2", 1)))
	if r.etd("backfill"); r.clean.equals(r.outcome()) == nil {
		r.t.Fatal("the site's place makes no difference")
	}
	r.reconfigure()
	r.etd("backfill")
	must(r.t, r.clean.equals(r.outcome()))
}

// outage stops the feed at noon on the second day, and starts it again on the sixth.
func outage(r *trial) {
	_, rest := r.files.split("2024070212", "2024070213", "2024070214", "2024070215", "2024070216", "2024070217", "2024070218", "2024070219", "202407022",
		"20240703", "20240704", "20240705")
	r.deliver(rest)
	r.etd("backfill")
	days := r.series(37.15, 14.3)
	for day := range calendar.Date(scenarioDays) {
		const noShortwave = 1
		values := days[(firstDay + day).String()]
		_, hasET := values["et"]
		if dark := day >= 1 && day <= 4; hasET == dark || (int(values["quality"])&noShortwave != 0) != dark {
			r.t.Errorf("%s: %v", firstDay+day, values)
		}
	}
}

// fetched takes the files from a local stand-in for the data server, first by hand and then on a schedule.
func fetched(r *trial) {
	served := map[string][]byte{}
	for name, content := range r.files {
		served[path.Base(name)] = content
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		if _, password, _ := request.BasicAuth(); password != "right" {
			w.WriteHeader(http.StatusUnauthorized)
		} else if content, found := served[path.Base(request.URL.Path)]; found {
			_, _ = w.Write(content)
		} else {
			http.NotFound(w, request)
		}
	}))
	defer server.Close()
	password := filepath.Join(r.dir, "password")
	writeFile(r.t, password, []byte("right"))
	r.more = fmt.Sprintf(`[fetch]
url = %q
user = "me"
password_file = "password"
products = ["MLST", "MDSSFTD", "MDSLF", "MDAL", "MDALv2", "MDFVC", "MDLAI", "MDFAPAR"]
hours = 1
schedule = "@every 1s"
`, server.URL)
	r.reconfigure()
	r.refuses(1, "no file for these days", "fetch", "--from=2016-01-01", "--to=2016-01-01")
	r.refuses(0, "products=[MDALv2]", "fetch", "--from", (firstDay - 1).String(), "--to", (firstDay + scenarioDays).String())

	writeFile(r.t, password, []byte("wrong"))
	d := r.start()
	d.awaitStatus("the refusal", func(s status.Status) bool { return strings.Contains(s.Problem, "refused the login") })
	writeFile(r.t, password, []byte("right"))
	d.awaitStatus("fetching to resume", func(s status.Status) bool { return s.Problem == "" })
	r.endsClean(d)
}
