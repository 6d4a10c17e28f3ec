package influx

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"
)

// StaleField is the string field that lists, between spaces, a point's outdated fields on a
// server that would not delete them.
const StaleField = "stale"

// Replace writes a day's points, of any measurements and times, in place of those in the earlier
// record. InfluxDB merges fields on overwrite, so points that lost a field or vanished are deleted
// first. Within a series, the times of different records must not interleave. The record returned
// is the one to keep, after an error too.
func (c *Client) Replace(ctx context.Context, points []Point, earlier Record) (Record, Result, error) {
	held := contents{}
	held.addPoints(points)
	stale := earlier.contents().without(held)
	refusal, e := c.deleteOrGiveUp(ctx, stale)
	if e != nil {
		return earlier, Result{}, c.finish(e)
	}
	var marks []Point
	if refusal != nil {
		marks = staleMarks(stale)
		held = earlier.With(points).contents()
		held.addPoints(marks)
	}
	result, e := c.write(ctx, slices.Concat(marks, points))
	if e != nil {
		return earlier.With(points).With(marks), Result{}, c.finish(e)
	}
	for _, mark := range marks {
		if mark.Texts[StaleField] != "" {
			result.Stale++
		}
	}
	if result.Stale > 0 && result.Note == "" {
		result.Note = fmt.Sprintf("outdated fields are listed in the field %q, since deleting failed: %v", StaleField, refusal.cause)
	}
	return held.record(), result, c.finish(nil)
}

func staleMarks(stale contents) (marks []Point) {
	for _, s := range slices.Sorted(maps.Keys(stale)) {
		measurement, tags := s.split()
		for unix, fields := range stale[s] {
			fields = slices.DeleteFunc(slices.Clone(fields), func(f string) bool { return f == StaleField })
			marks = append(marks, Point{Measurement: measurement, Tags: tags, Time: time.Unix(unix, 0),
				Texts: map[string]string{StaleField: strings.Join(fields, " ")}})
		}
	}
	return marks
}

var unsupported = regexp.MustCompile(`(?i)not implemented|not supported|unsupported`)

func (e *Error) refusesDeleting() bool {
	passing := e.Status == 0 || e.Status == http.StatusRequestTimeout || e.Status == http.StatusTooManyRequests || e.Status >= 500
	return !passing || e.Status != 0 && unsupported.MatchString(e.cause.Error())
}

// deleteOrGiveUp tries InfluxDB 2's way and then 1.8's. It gives up, with the refusal, only on a
// server that refuses both time after time while it takes writes.
func (c *Client) deleteOrGiveUp(ctx context.Context, stale contents) (refusal, failure *Error) {
	const rounds = 3
	for range rounds {
		for _, remove := range []func(context.Context, contents) *Error{c.deleteByPredicate, c.deleteByQuery} {
			refusal = remove(ctx, stale)
			if refusal == nil || !refusal.refusesDeleting() {
				return nil, refusal
			}
		}
		if e := c.probe(ctx); e != nil {
			return nil, e
		}
	}
	return refusal, nil
}

func span(times map[int64][]string) (first, last int64) {
	sorted := slices.Sorted(maps.Keys(times))
	return sorted[0], sorted[len(sorted)-1]
}

var quoteEscaper = map[string]*strings.Replacer{
	`"`: strings.NewReplacer(`\`, `\\`, `"`, `\"`),
	`'`: strings.NewReplacer(`\`, `\\`, `'`, `\'`),
}

func quote(mark, s string) string { return mark + quoteEscaper[mark].Replace(s) + mark }

func tagConditions(tags map[string]string, valueQuote string) (conditions []string) {
	for _, key := range slices.Sorted(maps.Keys(tags)) {
		conditions = append(conditions, quote(`"`, key)+"="+quote(valueQuote, tags[key]))
	}
	return conditions
}

// deleteByPredicate takes a request for each series, because predicates have no OR.
func (c *Client) deleteByPredicate(ctx context.Context, stale contents) *Error {
	for _, s := range slices.Sorted(maps.Keys(stale)) {
		measurement, tags := s.split()
		predicate := strings.Join(append([]string{"_measurement=" + quote(`"`, measurement)}, tagConditions(tags, `"`)...), " AND ")
		first, last := span(stale[s])
		// Times are whole seconds, so the extra millisecond holds whether or not the stop is inclusive.
		start, stop := time.Unix(first, 0).UTC(), time.Unix(last, 0).UTC().Add(time.Millisecond)
		if err := c.library.DeleteAPI().DeleteWithName(ctx, c.settings.Org, c.settings.Bucket, start, stop, predicate); err != nil {
			return c.failure(err)
		}
	}
	return nil
}

// deleteByQuery takes one InfluxQL statement for many series with the same times.
func (c *Client) deleteByQuery(ctx context.Context, stale contents) *Error {
	const seriesPerStatement = 200
	alternatives := map[string][]string{}
	for s, times := range stale {
		measurement, tags := s.split()
		first, last := span(times)
		statement := fmt.Sprintf("DELETE FROM %s WHERE time >= %ds AND time <= %ds", quote(`"`, measurement), first, last)
		alternatives[statement] = append(alternatives[statement], strings.Join(tagConditions(tags, `'`), " AND "))
	}
	for statement, all := range alternatives {
		for some := range slices.Chunk(all, seriesPerStatement) {
			condition := ""
			if !slices.Contains(some, "") {
				condition = " AND ((" + strings.Join(some, ") OR (") + "))"
			}
			if e := c.query(ctx, statement+condition); e != nil {
				return e
			}
		}
	}
	return nil
}

func (c *Client) query(ctx context.Context, statement string) *Error {
	database, _, _ := strings.Cut(c.settings.Bucket, "/")
	address := c.settings.URL + "/query?" + url.Values{"db": {database}}.Encode()
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, strings.NewReader(url.Values{"q": {statement}}.Encode()))
	if err != nil {
		return c.failure(err)
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := c.do(request)
	if err != nil {
		return c.failure(err)
	}
	return c.failure(response.Body.Close())
}
