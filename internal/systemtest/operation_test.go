package systemtest

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"

	"etd/internal/publish/status"
)

func refusals(r *trial) {
	r.deliver(r.files)
	d := r.start()
	r.refuses(1, "in use by another etd", "run")
	r.refuses(1, "in use by another etd", "backfill")
	r.refuses(1, "in use by another etd", "backfill", "--shard", "0/2")
	r.endsAs(d, r.clean)

	// Readers work beside the daemon.
	var s status.Status
	must(r.t, json.Unmarshal([]byte(r.etd("status", "--json")), &s))
	if !s.Running || s.Days != scenarioDays || !strings.Contains(s.ESI.Missing, "3 earlier years") {
		r.t.Fatalf("status: %+v", s)
	}
	if lines := strings.Count(r.etd("series", "--lat", "37.15", "--lon", "14.3", "--from", (firstDay+2).String()), "\n"); lines != 1+scenarioDays-2 {
		r.t.Fatalf("the series has %d lines", lines)
	}
	r.refuses(2, "outside the domain", "series", "--lat=50", "--lon=14.3")
	r.etd("check")
	if code, _ := d.get("/healthz"); code != http.StatusOK {
		r.t.Fatalf("/healthz answers %d", code)
	}
	d.stop()

	settings, _ := os.ReadFile(r.settingsPath())
	writeFile(r.t, r.settingsPath(), []byte(strings.Replace(string(settings), "east = 14.35", "east = 14.5", 1)))
	for _, command := range []string{"run", "backfill", "check"} {
		r.refuses(2, "set `data` to a new folder", command)
	}
	must(r.t, r.clean.equals(r.outcome()))
}

func restartAndReload(r *trial) {
	r.deliver(r.files)
	r.endsClean(r.start())
	d := r.start()
	if work := d.awaitDays(scenarioDays).Work; work.Decode.Count+work.Observe.Count+work.Settle.Count != 0 {
		r.t.Fatalf("a restart did work again: %+v", work)
	}
	reload := func(settings, logs string) {
		r.more = settings
		r.reconfigure()
		d.signal(syscall.SIGHUP)
		d.await(logs, func() error {
			if d.logged(logs) == 0 {
				return errors.New("not logged")
			}
			return nil
		})
	}
	reload("[[sites]]\nname = \"nowhere\"\nlat = 0\nlon = 0\n", "the old settings stay")
	r.endsAs(d, r.clean)
	reload("[[sites]]\nname = \"new\"\nlat = 37.2\nlon = 14.2\n", "settings reloaded")
	d.await("the new site", func() error {
		if len(r.query(`SELECT et FROM et_daily WHERE "name" = 'new'`)) == 0 {
			return errors.New("no point")
		}
		return nil
	})
	d.stop()
}

func shards(r *trial) {
	r.deliver(r.files)
	var running []*exec.Cmd
	for shard := range 3 {
		cmd := exec.Command(binary, "backfill", "-c", r.settingsPath(), "--shard", fmt.Sprintf("%d/3", shard))
		must(r.t, cmd.Start())
		running = append(running, cmd)
	}
	must(r.t, errors.Join(running[0].Wait(), running[1].Process.Kill(), running[2].Wait()))
	_ = running[1].Wait()
	r.etd("backfill", "--shard", "1/3")
	if files := tree(filepath.Join(r.data, "daily")); len(files) != 0 {
		r.t.Fatalf("shards wrote %d daily files", len(files))
	}
	if _, log, code := r.try("backfill"); code != 0 || !strings.Contains(log, fmt.Sprint("days_observed=0 days_written=", scenarioDays)) {
		r.t.Fatalf("the settle pass did not build on the shards:\n%s", log)
	}
	must(r.t, r.clean.equals(r.outcome()))
}

func publishAgain(r *trial) {
	r.deliver(r.files)
	r.etd("backfill")
	r.db.Query("DROP DATABASE " + r.database)
	r.refuses(1, "wait in the outbox", "publish")
	r.db.Query("CREATE DATABASE " + r.database)
	r.etd("publish")
	must(r.t, r.clean.equals(r.outcome()))
}
