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
			if errors.Is(err, ErrPartOfCluster) {
				wake = e.wake[to] // news must not wait for the instance that is down
			} else if refused, ok := errors.AsType[*refusal](err); ok {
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

// Deliver tries each destination once, for a command that is about to exit. What fails stays queued.
func (e *Engine) Deliver(ctx context.Context) (err error) {
	for _, to := range destinations {
		err = errors.Join(err, e.deliver(ctx, to))
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.closeConnections()
	return err
}

func (e *Engine) deliver(ctx context.Context, to string) error {
	e.sending[to].Lock()
	defer e.sending[to].Unlock()
	e.mu.Lock()
	queue, targets := slices.Clone(e.state.Queues[to]), e.endpoints[to]
	e.mu.Unlock()
	switch {
	case to == toWebhook && len(targets) > 0:
		return e.callWebhook(ctx, targets[0], queue)
	case to == toAlertmanager && len(targets) > 0:
		return e.callAlertmanagers(ctx, targets, time.Now())
	case to == toInflux && len(queue) > 0:
		if err := e.options.Annotate(ctx, annotations(queue)); err != nil {
			return err
		}
		e.dequeue(to, 0, queue...)
	}
	return nil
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
	if to == toWebhook {
		e.state.Refusals = 0
	}
	if err := e.save(); err != nil {
		e.options.Log.Warn(err.Error())
	}
}

func (e *Engine) callWebhook(ctx context.Context, target *endpoint, queue []notice) error {
	for _, n := range queue {
		n.Text = chatMarkup.Replace(n.Text)
		dropped := 0
		if _, err := target.post(ctx, n); err != nil {
			refused, ok := errors.AsType[*refusal](err)
			if !ok || !refused.ofContent() || e.countRefusal() < maxRefusals {
				return err
			}
			e.options.Log.Error("giving up a notice that the webhook refuses", "text", n.Text, "cause", err)
			dropped = 1
		}
		e.dequeue(toWebhook, dropped, n)
	}
	return nil
}

func (e *Engine) countRefusal() int {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.state.Refusals++
	_ = e.save() // at worst it is tried a few times more
	return e.state.Refusals
}

// Chat services show "text", and would take <...> in a region's name for a link or a mention.
var chatMarkup = strings.NewReplacer("<", "‹", ">", "›")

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

func (s Settings) endpoints() (map[string][]*endpoint, error) {
	client, err := secret.NewClient(s.CAFile, requestTimeout)
	if err != nil {
		return nil, fmt.Errorf("alerts.ca_file: %w", err)
	}
	endpoints := map[string][]*endpoint{}
	for _, d := range []struct {
		name, file string
		addresses  []string
	}{
		{toAlertmanager, s.AlertmanagerFile, append([]string{s.Alertmanager}, s.Alertmanagers...)}, {toWebhook, s.WebhookFile, []string{s.Webhook}},
	} {
		hidden, err := secret.Load(d.file, "ETD_ALERTS_"+strings.ToUpper(d.name))
		if err != nil {
			return nil, fmt.Errorf("alerts.%s_file: %w", d.name, err)
		}
		switch text := hidden.Reveal(); {
		case text != "" && d.name == toAlertmanager:
			d.addresses = strings.Fields(text)
		case text != "":
			d.addresses = []string{text}
		}
		for _, text := range slices.DeleteFunc(d.addresses, func(text string) bool { return text == "" }) {
			address, login, err := secret.ParseURL(text)
			if err != nil {
				return nil, fmt.Errorf("alerts.%s %w", d.name, err)
			}
			if d.name == toAlertmanager && !strings.HasSuffix(address.Path, "/api/v2/alerts") {
				address = address.JoinPath("/api/v2/alerts")
			}
			endpoints[d.name] = append(endpoints[d.name], &endpoint{name: d.name, address: address, login: login, client: client})
		}
	}
	return endpoints, nil
}

func (e *Engine) closeConnections() {
	for _, targets := range e.endpoints {
		targets[0].client.CloseIdleConnections() // they share it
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

// post returns the time by the server's clock, or by ours if it gives none.
func (t *endpoint) post(ctx context.Context, message any) (answeredAt time.Time, err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("%s at %s: %w", t.name, t.address.Host, secret.WithoutURL(err))
		}
	}()
	body, err := json.Marshal(message)
	if err != nil {
		return time.Time{}, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, t.address.String(), bytes.NewReader(body))
	if err != nil {
		return time.Time{}, err
	}
	request.Header.Set("Content-Type", "application/json")
	if user, password, ok := strings.Cut(t.login.Reveal(), ":"); ok {
		request.SetBasicAuth(user, password)
	}
	response, err := t.client.Do(request)
	if err != nil {
		return time.Time{}, err
	}
	defer response.Body.Close()
	_, _ = io.CopyN(io.Discard, response.Body, 1<<16) // lets the connection be used again
	if response.StatusCode/100 != 2 {
		return time.Time{}, &refusal{status: response.StatusCode, wait: secret.RetryAfter(response.Header)}
	}
	answeredAt, _ = http.ParseTime(response.Header.Get("Date"))
	return cmp.Or(answeredAt, time.Now()), nil
}
