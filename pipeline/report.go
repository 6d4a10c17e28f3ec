package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"time"

	"etd/internal/base/parallel"
	"etd/internal/publish/influx"
	"etd/internal/publish/status"
)

// reportLoop keeps the status fresh, in memory and in the data folder, and watches the age of the input.
func (d *Daemon) reportLoop(ctx context.Context) {
	const period, fullPeriod = 250 * time.Millisecond, time.Minute
	var seen int64
	var worked, nextWork, savedAt time.Time
	var saved status.Status
	parallel.Every(ctx, period, func() {
		// Idleness is judged first, so that an idle status is never short of the last piece of work.
		idle := d.closer.doneAt.Load() == d.closer.arrivals.Load()+1 && !d.closer.busy.Load() &&
			!d.temperatures.busy() && !d.others.busy() && !d.watcher.Settling()
		s := *d.Status()
		if changes := d.changes.Load(); (changes != seen && (idle || time.Now().After(nextWork))) || time.Since(worked) > fullPeriod {
			seen, worked = changes, time.Now()
			fresh := d.snapshot()
			nextWork = time.Now().Add(20 * time.Since(worked)) // a twentieth of one core at most
			if fresh.ESI.Warning != "" && s.ESI.Warning == "" {
				d.log.Warn(fresh.ESI.Warning)
			}
			s = *fresh
			d.watchInputs()
		}
		d.freshen(&s)
		s.Running, s.Idle, s.Problem, s.Stopped = true, idle, d.closer.problem(), d.closer.stopped()
		if d.supply != nil {
			s.Fetch = new(d.supply.Progress())
		}
		d.latest.Store(&s)
		d.reported.Store(monotonic())
		saved.Updated = s.Updated
		if time.Since(savedAt) > fullPeriod || !reflect.DeepEqual(s, saved) {
			err := s.Save(d.folder.Archive)
			saved, savedAt = s, time.Now()
			if err != nil {
				savedAt = time.Time{}
				err = fmt.Errorf("the status cannot be saved: %w", cmp.Or(errors.Unwrap(err), err)) // without the temporary name, which changes
			}
			d.closer.report(d.log, "saving the status", err)
		}
	})
}

func (d *Daemon) watchInputs() {
	if !d.watcher.Scanned() || d.temperatures.busy() || d.others.busy() {
		return // what came while the daemon was down is not known yet
	}
	watches := d.watches()
	for name, w := range watches {
		w.Patient = d.supply != nil // its first downloads come in no order that can be relied on
		watches[name] = w
	}
	d.closer.report(d.log, "watching the age of the input", d.alerts.Inputs(d.now(), watches))
}

// stopped reports whether anything fails besides downloads.
func (c *closer) stopped() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	for activity := range c.problems {
		if !strings.HasPrefix(activity, "fetching") {
			return true
		}
	}
	return false
}

// healthLoop writes the main metrics to InfluxDB, for those who have Grafana but no Prometheus.
// They describe the moment, so those that cannot be sent are let go.
func (d *Daemon) healthLoop(ctx context.Context) {
	var sent time.Time
	var wasIdle bool
	parallel.Every(ctx, time.Second, func() {
		s := d.Status()
		finished := s.Idle && !wasIdle
		wasIdle = s.Idle
		if !finished && time.Since(sent) < time.Minute {
			return
		}
		sent = time.Now()
		_, _ = d.sender.client.Write(ctx, healthPoints(s, d.now()))
	})
}

func healthPoints(s *status.Status, now time.Time) []influx.Point {
	fields := map[string]float64{
		"outbox_depth": float64(s.Outbox.Depth), "rejected_files": float64(s.RejectedFiles),
		"open_days": float64(s.OpenDays), "held_days": float64(len(s.HeldDays)), "alerts_firing": float64(len(s.Alerts.Active)),
		"decode_seconds": s.Work.Decode.LastSeconds, "observe_seconds": s.Work.Observe.LastSeconds,
		"settle_seconds": s.Work.Settle.LastSeconds, "publish_seconds": s.Work.Publish.LastSeconds,
		"failing": 0,
	}
	if s.Problem != "" {
		fields["failing"] = 1
	}
	if s.LastDay != nil {
		fields["last_day_age_days"] = now.Sub((*s.LastDay + 1).Time()).Hours() / 24
	}
	points := []influx.Point{{Measurement: "etd_health", Fields: fields, Time: now}}
	for _, in := range s.Inputs {
		points = append(points, influx.Point{
			Measurement: "etd_input", Tags: map[string]string{"product": in.Product}, Time: now,
			Fields: map[string]float64{"age_seconds": in.Age(now).Seconds(), "missing_slots": float64(in.MissingSlots)},
		})
	}
	return points
}
