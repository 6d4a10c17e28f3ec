package influx

import (
	"context"
	"net/http"
	"regexp"
	"strconv"
)

const (
	maxBatchLines = 5000    // InfluxData's advice
	maxBatchBytes = 900_000 // under the 1 MB that nginx takes by default
	// maxUnexplained is how many points may be refused for no stated fault, with none taken,
	// before the server is held to be refusing everything.
	maxUnexplained = 16
)

// Result tells what a call that succeeded could not do. It is worth a warning when Note is not empty.
type Result struct {
	Dropped int    // points that InfluxDB will not take
	Stale   int    // points with old fields that could not be deleted, and are marked instead
	Note    string // the first cause
}

func (r *Result) drop(points int, cause error) {
	r.Dropped += points
	if r.Note == "" {
		r.Note = cause.Error()
	}
}

// Write sends points in batches. One that InfluxDB refuses is dropped and blocks no other. After
// an error, send them all again: writing a point twice does no harm.
func (c *Client) Write(ctx context.Context, points []Point) (Result, error) {
	result, e := c.write(ctx, points)
	return result, c.finish(e)
}

func (c *Client) write(ctx context.Context, points []Point) (Result, *Error) {
	w := writer{client: c}
	var batch []string
	size := 0
	for _, p := range points {
		line, err := p.line()
		if err != nil {
			w.result.drop(1, err)
		}
		if line == "" {
			continue
		}
		if len(batch) == maxBatchLines || size+len(line) > maxBatchBytes {
			if e := w.send(ctx, batch); e != nil {
				return Result{}, e
			}
			batch, size = nil, 0
		}
		batch, size = append(batch, line), size+len(line)+1
	}
	if e := w.send(ctx, batch); e != nil {
		return Result{}, e
	}
	if e := w.retryRefused(ctx); e != nil {
		return Result{}, e
	}
	return w.result, nil
}

type writer struct {
	client      *Client
	result      Result
	refused     []string // lines that failed on their own
	unexplained int
	anyTaken    bool
}

var (
	faultInData = regexp.MustCompile(`(?i)partial write|pars(e|ing)|conflict|type mismatch|retention|schema|line protocol`)
	// These are InfluxDB 3's words. What follows them is its storage's, and may sound like a fault in the data.
	faultInServer = regexp.MustCompile(`(?i)error from (wal|persister|table buffer)|catalog update|object.store error`)
	// The first wording is that of 1.8 to 2.7.11, the second that of 1.12, 2.7.12 and later.
	retentionRefusal = regexp.MustCompile(`partial write: (?:points beyond retention policy dropped=(\d+)|` +
		`dropped (\d+) points outside retention policy(?: of duration \S+)?(?: and (\d+) points outside write window)?)`)
)

func (e *Error) blamesData() bool {
	return faultInData.MatchString(e.cause.Error()) && !faultInServer.MatchString(e.cause.Error())
}

// refusesContent is false of a 400 that names no fault in the data. That is how InfluxDB 3 reports a
// failure of its storage, and how any version answers a missing org, or HTTP sent to a TLS port.
func (e *Error) refusesContent() bool {
	return e.Status == http.StatusBadRequest && e.blamesData() ||
		e.Status == http.StatusUnprocessableEntity || e.Status == http.StatusRequestEntityTooLarge
}

// outsideRetention is how many of a batch's points were refused for their time. InfluxDB has taken
// the others, or it would have given their fault instead.
func (e *Error) outsideRetention() (points int) {
	match := retentionRefusal.FindStringSubmatch(e.cause.Error())
	if match == nil {
		return 0
	}
	for _, digits := range match[1:] {
		count, _ := strconv.Atoi(digits) // 0 for the groups of the other wording
		points += count
	}
	return points
}

// send halves a refused batch until the lines at fault stand alone.
func (w *writer) send(ctx context.Context, lines []string) *Error {
	if len(lines) == 0 {
		return nil
	}
	e := w.client.post(ctx, lines)
	switch {
	case e == nil:
		w.anyTaken = true
	case !e.refusesContent():
		return e
	case e.outsideRetention() > 0:
		w.result.drop(min(e.outsideRetention(), len(lines)), e)
	case len(lines) > 1:
		if e := w.send(ctx, lines[:len(lines)/2]); e != nil {
			return e
		}
		return w.send(ctx, lines[len(lines)/2:])
	default:
		w.refused = append(w.refused, lines[0])
		if !w.anyTaken && !e.blamesData() {
			w.unexplained++
			if w.unexplained == maxUnexplained {
				return e
			}
		}
	}
	return nil
}

// retryRefused gives each refused line a second try, in case the fault was the server's.
func (w *writer) retryRefused(ctx context.Context) *Error {
	for _, line := range w.refused {
		switch e := w.client.post(ctx, []string{line}); {
		case e == nil:
			w.anyTaken = true
		case e.refusesContent() && (w.anyTaken || e.blamesData()):
			w.result.drop(1, e)
		default:
			return e
		}
	}
	return nil
}
