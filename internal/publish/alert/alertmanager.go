package alert

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"
)

const (
	// lease is how long Alertmanager keeps an alert that is not renewed. A short one would
	// announce a false recovery whenever etd is down.
	lease = 4 * 24 * time.Hour
	// A recovery that ends in Alertmanager's future is merged with the firing alert, and takes on its lease.
	// So it is dated back, and repeated, as Alertmanager's API asks, until that clock is well past its end.
	backdateBy, repeatFor = time.Minute, 5 * time.Minute
)

// ErrPartOfCluster marks a delivery that reached some instances of Alertmanager, and so its receivers.
var ErrPartOfCluster = errors.New("only part of the Alertmanager cluster was reached")

// managedAlert is a postableAlert of Alertmanager's API v2.
type managedAlert struct {
	Labels      map[string]string `json:"labels"`
	Annotations map[string]string `json:"annotations"`
	StartsAt    time.Time         `json:"startsAt"`
	EndsAt      time.Time         `json:"endsAt"`
}

func managed(a Alert, end time.Time) managedAlert {
	return managedAlert{
		Labels:      map[string]string{"alertname": a.Rule, "service": "etd", "kind": a.Kind, "name": a.Name, "severity": a.Severity},
		Annotations: map[string]string{"summary": a.Name + ": " + a.Summary, "since": a.Since.Format(time.DateOnly)},
		StartsAt:    slices.MinFunc([]time.Time{a.NotifiedAt, end}, time.Time.Compare), EndsAt: end,
	}
}

// callAlertmanagers sends every instance all that is firing or has lately recovered, since instances do
// not pass alerts to each other. It takes the real time, by which they tell firing from resolved.
func (e *Engine) callAlertmanagers(ctx context.Context, instances []*endpoint, now time.Time) error {
	e.mu.Lock()
	queue := slices.Clone(e.state.Queues[toAlertmanager])
	recoveries := e.recoveries(queue, now)
	var alerts []managedAlert
	for _, n := range recoveries {
		alerts = append(alerts, managed(n.Alert, n.Time))
	}
	for _, a := range inOrder(e.state.Told) {
		told := *a
		if told.NotifiedAt.After(now) { // by a clock that was ahead
			told.NotifiedAt = now
		}
		alerts = append(alerts, managed(told, now.Add(lease)))
	}
	e.mu.Unlock()
	if len(alerts) == 0 {
		return nil
	}
	clocks, failures := make([]time.Time, len(instances)), make([]error, len(instances))
	var group sync.WaitGroup
	for i, instance := range instances {
		group.Go(func() { clocks[i], failures[i] = instance.post(ctx, alerts) })
	}
	group.Wait()
	err := errors.Join(failures...)
	if !slices.Contains(failures, nil) {
		return err
	}
	slowest := slices.MinFunc(clocks, time.Time.Compare) // zero if an instance was not reached
	recoveries = slices.DeleteFunc(recoveries, func(n notice) bool {
		return slowest.After(n.Time.Add(backdateBy+repeatFor)) || now.Sub(n.Time) > lease
	})
	e.mu.Lock()
	e.state.Repeated = recoveries
	e.mu.Unlock()
	e.dequeue(toAlertmanager, 0, queue...)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrPartOfCluster, err)
	}
	return nil
}

// recoveries lists those to send, each with its end as its Time, without any whose alert is firing again.
func (e *Engine) recoveries(queue []notice, now time.Time) []notice {
	all := slices.Clone(e.state.Repeated)
	for _, n := range queue {
		// Alertmanager may ignore an end that is before the start it knows.
		n.Time = slices.MaxFunc([]time.Time{now.Add(-backdateBy), n.NotifiedAt}, time.Time.Compare).UTC()
		if n.Time.After(now) { // the clock was set back
			n.Time = now.UTC()
		}
		all = append(all, n)
	}
	return slices.DeleteFunc(all, func(n notice) bool {
		told := e.state.Told[n.key()]
		return told != nil && told.Severity == n.Severity
	})
}
