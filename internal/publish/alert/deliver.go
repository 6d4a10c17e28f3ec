package alert

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"etd/internal/base/retry"
	"etd/internal/base/secret"
	"etd/internal/publish/influx"
)

// Measurement holds the annotations in InfluxDB.
const Measurement = "et_alert"

const (
	requestTimeout = 15 * time.Second
	renewEvery     = time.Minute // Alertmanager forgets its alerts when it restarts
	// lease is how long Alertmanager keeps an alert that is not renewed. A short one would
	// announce a false recovery whenever etd is down.
	lease = 4 * 24 * time.Hour
	// maxRefusals is how often a webhook may refuse a notice's content before it is given up.
	maxRefusals = 10
)

var destinations = []string{toAlertmanager, toWebhook, toInflux}

// Run delivers until ctx ends. Each destination has its own retries, so one that is down delays no other.
func (e *Engine) Run(ctx context.Context) {
	var group sync.WaitGroup
	for _, to := range destinations {
		group.Go(func() { e.keepDelivering(ctx, to) })
	}
	group.Wait()
	e.mu.Lock()
	defer e.mu.Unlock()
	e.closeConnections()
}

func (e *Engine) keepDelivering(ctx context.Context, to string) {
	backoff := retry.Backoff{First: time.Second, Longest: renewEvery}
	for ctx.Err() == nil {
		wait, wake := renewEvery, e.wake[to]
		if err := e.deliver(ctx, to); err == nil {
			backoff.Reset()
		} else if ctx.Err() == nil {
			wait, wake = backoff.Next(), nil
			if refused, ok := errors.AsType[*refusal](err); ok {
				wait = max(wait, refused.wait)
			}
			if backoff.Failures()%60 == 1 {
				e.options.Log.Warn("cannot deliver alerts; will keep trying", "to", to, "cause", err)
			}
		}
		select {
		case <-ctx.Done():
		case <-wake:
		case <-time.After(wait):
		}
	}
}

func (e *Engine) deliver(ctx context.Context, to string) error {
	e.sending[to].Lock()
	defer e.sending[to].Unlock()
	e.mu.Lock()
	queue, target := slices.Clone(e.state.Queues[to]), e.endpoints[to]
	var told []Alert
	for _, a := range inOrder(e.state.Told) {
		told = append(told, *a)
	}
	e.mu.Unlock()
	var err error
	switch {
	case to == toWebhook && target != nil:
		return e.callWebhook(ctx, target, queue)
	case to == toAlertmanager && target != nil && len(queue)+len(told) > 0:
		err = target.post(ctx, managedAlerts(queue, told, time.Now()))
	case to == toInflux && len(queue) > 0:
		err = e.options.Annotate(ctx, annotations(queue))
	default:
		return nil
	}
	if err == nil {
		e.dequeue(to, 0, queue...)
	}
	return err
}

func (e *Engine) dequeue(to string, dropped int, done ...notice) {
	ids := map[string]bool{}
	for _, n := range done {
		ids[n.ID] = true
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.state.Queues[to] = slices.DeleteFunc(e.state.Queues[to], func(n notice) bool { return ids[n.ID] })
	e.state.Dropped += dropped
	if err := e.save(); err != nil {
		e.options.Log.Warn(err.Error())
	}
}

func (e *Engine) callWebhook(ctx context.Context, target *endpoint, queue []notice) error {
	for _, n := range queue {
		n.Text = chatMarkup.Replace(n.Text)
		dropped := 0
		if err := target.post(ctx, n); err != nil {
			if refused, ok := errors.AsType[*refusal](err); ok && refused.ofContent() {
				e.refusals++
			}
			if e.refusals < maxRefusals {
				return err
			}
			e.options.Log.Error("giving up a notice that the webhook refuses", "text", n.Text, "cause", err)
			dropped = 1
		}
		e.refusals = 0
		e.dequeue(toWebhook, dropped, n)
	}
	return nil
}

// Chat services show "text", and would take <...> in a region's name for a link or a mention.
var chatMarkup = strings.NewReplacer("<", "‹", ">", "›")

// managedAlert is a postableAlert of Alertmanager's API v2.
type managedAlert struct {
	Labels      map[string]string `json:"labels"`
	Annotations map[string]string `json:"annotations"`
	StartsAt    time.Time         `json:"startsAt"`
	EndsAt      time.Time         `json:"endsAt"`
}

// managedAlerts takes the real time, by which Alertmanager tells firing from resolved.
func managedAlerts(recoveries []notice, told []Alert, now time.Time) (alerts []managedAlert) {
	add := func(a Alert, end time.Time) {
		start := a.NotifiedAt
		if start.After(now) {
			start = now
		}
		alerts = append(alerts, managedAlert{
			Labels:      map[string]string{"alertname": a.Rule, "service": "etd", "kind": a.Kind, "name": a.Name, "severity": a.Severity},
			Annotations: map[string]string{"summary": a.Name + ": " + a.Summary, "since": a.Since.Format(time.DateOnly)},
			StartsAt:    start, EndsAt: end})
	}
	for _, n := range recoveries {
		if !slices.ContainsFunc(told, func(a Alert) bool { return a.key() == n.key() && a.Severity == n.Severity }) {
			add(n.Alert, now)
		}
	}
	for _, a := range told {
		add(a, now.Add(lease))
	}
	return alerts
}

func annotations(notices []notice) (points []influx.Point) {
	for _, n := range notices {
		points = append(points, influx.Point{Measurement: Measurement, Time: n.Time,
			Tags:   map[string]string{"rule": n.Rule, "kind": n.Kind, "name": n.Name, "status": n.Status},
			Fields: map[string]float64{"value": n.Value},
			Texts:  map[string]string{"text": n.Text, "severity": n.Severity}})
	}
	return points
}

// endpoint is an address that is never shown beyond its host, since a webhook's path is its password.
type endpoint struct {
	name    string
	address *url.URL
	login   secret.Value
	client  *http.Client
}

// CheckFiles reads the files that the settings name, as Open would.
func (s Settings) CheckFiles() error {
	_, err := s.endpoints()
	return err
}

func (s Settings) endpoints() (map[string]*endpoint, error) {
	client, err := secret.NewClient(s.CAFile, requestTimeout)
	if err != nil {
		return nil, fmt.Errorf("alerts.ca_file: %w", err)
	}
	endpoints := map[string]*endpoint{}
	for _, d := range []struct{ name, address, file string }{
		{toAlertmanager, s.Alertmanager, s.AlertmanagerFile}, {toWebhook, s.Webhook, s.WebhookFile},
	} {
		hidden, err := secret.Load(d.file, "ETD_ALERTS_"+strings.ToUpper(d.name))
		if err != nil {
			return nil, fmt.Errorf("alerts.%s_file: %w", d.name, err)
		}
		d.address = cmp.Or(hidden.Reveal(), d.address)
		if d.address == "" {
			continue
		}
		address, login, err := secret.ParseURL(d.address)
		if err != nil {
			return nil, fmt.Errorf("alerts.%s %w", d.name, err)
		}
		if d.name == toAlertmanager && !strings.HasSuffix(address.Path, "/api/v2/alerts") {
			address = address.JoinPath("/api/v2/alerts")
		}
		endpoints[d.name] = &endpoint{name: d.name, address: address, login: login, client: client}
	}
	return endpoints, nil
}

func (e *Engine) closeConnections() {
	for _, target := range e.endpoints {
		target.client.CloseIdleConnections()
	}
}

// refusal is an answer other than success.
type refusal struct {
	status int
	wait   time.Duration
}

func (r *refusal) Error() string {
	return fmt.Sprintf("answered %d %s", r.status, http.StatusText(r.status))
}

func (r *refusal) ofContent() bool {
	return r.status == http.StatusBadRequest || r.status == http.StatusRequestEntityTooLarge || r.status == http.StatusUnprocessableEntity
}

func (t *endpoint) post(ctx context.Context, message any) (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("%s at %s: %w", t.name, t.address.Host, secret.WithoutURL(err))
		}
	}()
	body, err := json.Marshal(message)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, t.address.String(), bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	if user, password, ok := strings.Cut(t.login.Reveal(), ":"); ok {
		request.SetBasicAuth(user, password)
	}
	response, err := t.client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	_, _ = io.CopyN(io.Discard, response.Body, 1<<16) // lets the connection be used again
	if response.StatusCode/100 != 2 {
		return &refusal{status: response.StatusCode, wait: secret.RetryAfter(response.Header)}
	}
	return nil
}
