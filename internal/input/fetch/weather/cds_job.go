package weather

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"time"

	"etd/internal/base/retry"
	"etd/internal/input/fetch/provider"
	"etd/internal/input/remote"
)

const (
	cdsDataset     = "reanalysis-era5-single-levels"
	licencePage    = "https://cds.climate.copernicus.eu/datasets/" + cdsDataset + "?tab=download#manage-licences"
	maxAnswerBytes = 1 << 20
	firstPoll      = 5 * time.Second
	longestPoll    = time.Minute
	// queuePatience is how long one try waits for a job, so that a long queue does not hold back the forecasts.
	queuePatience = 5 * time.Minute
)

// cdsAnswer has the parts that etd reads of a job, of its results, and of a refusal.
type cdsAnswer struct {
	JobID  string `json:"jobID"`
	Status any    `json:"status"` // a word for a job, and a number in a refusal
	Title  string `json:"title"`
	Detail any    `json:"detail"`
	Trace  string `json:"traceback"`
	Asset  struct {
		Value struct {
			Href  string `json:"href"`
			Bytes int64  `json:"file:size"`
		} `json:"value"`
	} `json:"asset"`
}

var jobID = regexp.MustCompile(`^[\w-]{1,100}$`)

func parseAnswer(body []byte) (a cdsAnswer, err error) {
	if err := json.Unmarshal(body, &a); err != nil {
		return cdsAnswer{}, fmt.Errorf("not an answer of the Climate Data Store: %w", err)
	}
	if a.JobID != "" && !jobID.MatchString(a.JobID) {
		return cdsAnswer{}, errors.New("the job's name is not fit for an address")
	}
	return a, nil
}

// reason is what a refusal says, on one line.
func (a cdsAnswer) reason() string {
	detail, _ := a.Detail.(string)
	return strings.Join(strings.Fields(a.Title+" "+detail+" "+a.Trace), " ")
}

func (c *cds) ask(ctx context.Context, path string, body []byte) (a cdsAnswer, err error) {
	r := c.server.Request(path)
	r.Body, r.Private = body, http.Header{"Private-Token": {c.token.Reveal()}}
	if body != nil {
		r.Header = http.Header{"Content-Type": {"application/json"}}
	}
	err = c.server.Parse(ctx, r, maxAnswerBytes, func(body []byte) (err error) {
		a, err = parseAnswer(body)
		return err
	})
	refusal, turnedDown := errors.AsType[*remote.Answer](err)
	if !turnedDown {
		return a, err
	}
	said, _ := parseAnswer(refusal.Body)
	reason := c.token.Scrub(said.reason())
	switch refused := errors.Is(err, remote.ErrRefused); {
	case refused && strings.Contains(strings.ToLower(reason), "licen"):
		return a, licenceError{refusal}
	case refusal.Status == http.StatusUnauthorized || refused && reason == "":
		return a, fmt.Errorf("%w; fetch.weather.token_file or %s must hold the personal access token of your profile", err, TokenVariable)
	case reason != "":
		return a, fmt.Errorf("%w; it says: %.300s", err, reason)
	}
	return a, err
}

type licenceError struct{ refusal error }

func (e licenceError) Unwrap() error { return e.refusal }
func (licenceError) Error() string {
	return "the Climate Data Store knows the token, but its owner has not accepted ERA5's licence; log in and accept it at " + licencePage
}

func (c *cds) submit(ctx context.Context, times []time.Time) (job string, err error) {
	body, err := json.Marshal(map[string]any{"inputs": c.order(times)})
	if err != nil {
		return "", err
	}
	a, err := c.ask(ctx, "processes/"+cdsDataset+"/execution", body)
	if err == nil && a.JobID == "" {
		err = provider.Unusable(errors.New("the Climate Data Store named no job (fetch.weather.cds_url sets the address)"))
	}
	return a.JobID, err
}

// download is a finished job's file.
type download struct {
	address *url.URL
	bytes   int64
}

// result orders a block, unless it is in the queue already, and waits for it.
func (c *cds) result(ctx context.Context, b block) (download, error) {
	known, _ := c.queued.Load(b)
	job, _ := known.(string)
	if job == "" {
		var err error
		job, err = c.submit(ctx, b.hours())
		if err != nil {
			return download{}, err
		}
		c.queued.Store(b, job)
	}
	status, err := c.await(ctx, job)
	if err == nil || errors.Is(err, remote.ErrAbsent) || errors.Is(err, remote.ErrRefused) {
		c.queued.Delete(b)
	}
	if err != nil {
		return download{}, err
	}
	a, err := c.ask(ctx, "jobs/"+job+"/results", nil)
	if status != "successful" {
		why := cmp.Or(err, errors.New("it gives no reason"))
		return download{}, &remote.Failure{Err: fmt.Errorf("the Climate Data Store ended job %s as %.20q: %w", job, status, why)}
	}
	if err != nil {
		return download{}, err
	}
	address, err := c.server.Root.Parse(a.Asset.Value.Href)
	if err != nil || a.Asset.Value.Href == "" || a.Asset.Value.Bytes < 1 {
		return download{}, provider.Unusable(fmt.Errorf("the Climate Data Store named no file for job %s", job))
	}
	return download{address, a.Asset.Value.Bytes}, nil
}

// await gives the status that a job ends in.
func (c *cds) await(ctx context.Context, job string) (string, error) {
	backoff := retry.Backoff{First: c.firstPoll, Longest: longestPoll}
	for begun := time.Now(); time.Since(begun) < queuePatience; {
		a, err := c.ask(ctx, "jobs/"+job, nil)
		if status, _ := a.Status.(string); err != nil || status != "accepted" && status != "running" {
			return status, err
		}
		if err := retry.Sleep(ctx, backoff.Next()); err != nil {
			return "", err
		}
	}
	return "", &remote.Failure{Err: fmt.Errorf("job %s is still in the Climate Data Store's queue", job), Passing: true}
}
