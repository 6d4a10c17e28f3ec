package web

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"etd/internal/publish/status"
)

func metricsHandler(backend Backend) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(statusCollector{backend}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: 8})
}

// statusCollector turns the daemon's status into metrics at each scrape.
type statusCollector struct{ backend Backend }

// Describe sends nothing, as the metrics that exist depend on the status.
func (statusCollector) Describe(chan<- *prometheus.Desc) {}

func (c statusCollector) Collect(out chan<- prometheus.Metric) {
	describe := func(name, help string, labels prometheus.Labels) *prometheus.Desc {
		return prometheus.NewDesc("etd_"+name, help, nil, labels)
	}
	gauge := func(name, help string, value float64, labels prometheus.Labels) {
		out <- prometheus.MustNewConstMetric(describe(name, help, labels), prometheus.GaugeValue, value)
	}
	counter := func(name, help string, value int) {
		out <- prometheus.MustNewConstMetric(describe(name, help, nil), prometheus.CounterValue, float64(value))
	}
	s := c.backend.Status()
	for _, in := range s.Inputs {
		product := prometheus.Labels{"product": in.Product}
		gauge("input_age_seconds", "Age of the product's newest slot. Shortwave does not age in the dark.", in.Age(s.Updated).Seconds(), product)
		gauge("input_missing_slots", "Slots missing in the week up to the newest image.", float64(in.MissingSlots), product)
		for _, satellite := range in.Satellites {
			gauge("input_satellite_lag_seconds", "How far one satellite's newest slot is behind the product's.", in.Newest.Sub(satellite.Newest).Seconds(),
				prometheus.Labels{"product": in.Product, "satellite": satellite.Name})
		}
	}
	if s.LastDay != nil {
		gauge("last_day_age_seconds", "Time since the end, in UTC, of the newest daily file's date.", s.Updated.Sub((*s.LastDay + 1).Time()).Seconds(), nil)
	}
	if s.Fetch != nil {
		gauge("fetch_days_left", "Days, live and of the baseline, that are still to be fetched.", float64(s.Fetch.Days-s.Fetch.DaysDone), nil)
		counter("fetch_bytes_total", "Bytes downloaded.", int(s.Fetch.Bytes))
	}
	gauge("rejected_files", "Input files that stand rejected.", float64(s.RejectedFiles), nil)
	gauge("archive_days", "Daily files in the archive.", float64(s.Days), nil)
	gauge("open_days", "Days begun and not closed since their inputs last changed.", float64(s.OpenDays), nil)
	gauge("held_days", "Days kept as they were although something about them changed.", float64(len(s.HeldDays)), nil)
	gauge("failing", "1 while processing or a download fails.", oneIf(s.Problem != ""), nil)
	gauge("stopped", "1 while an error stops the processing, as against a download.", oneIf(s.Stopped), nil)
	gauge("outbox_depth", "Days waiting for InfluxDB, counted once for each measurement.", float64(s.Outbox.Depth), nil)
	gauge("outbox_failing", "1 while writes to InfluxDB fail.", oneIf(s.Outbox.Error != ""), nil)
	counter("outbox_dropped_points_total", "Points that InfluxDB refused for good.", s.Outbox.DroppedPoints)
	gauge("alerts_firing", "Alerts that are firing.", float64(len(s.Alerts.Active)), nil)
	gauge("alert_notices_queued", "Notices and annotations not yet delivered.", float64(s.Alerts.Queued), nil)
	counter("alert_notices_dropped_total", "Notices and annotations that were given up.", s.Alerts.Dropped)
	for name, t := range map[string]status.Timing{"decode": s.Work.Decode, "observe": s.Work.Observe, "settle": s.Work.Settle, "publish": s.Work.Publish} {
		step := prometheus.Labels{"step": name}
		out <- prometheus.MustNewConstSummary(describe("step_duration_seconds", "Time spent in each step.", step), uint64(t.Count), t.Seconds, nil)
		gauge("step_last_duration_seconds", "Duration of the step's latest run.", t.LastSeconds, step)
	}
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
