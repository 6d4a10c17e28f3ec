package influx

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strings"
	"time"

	influxdb2 "github.com/influxdata/influxdb-client-go/v2"

	"etd/internal/base/retry"
	"etd/internal/base/secret"
)

// TokenVariable names the environment variable that stands in for, and overrides, the token file.
const TokenVariable = "ETD_INFLUX_TOKEN"

const requestTimeout = time.Minute

// Settings is the [influx] table. Without a URL, InfluxDB is not used.
type Settings struct {
	URL       string `toml:"url"`
	Org       string `toml:"org"`
	Bucket    string `toml:"bucket"`
	TokenFile string `toml:"token_file"`
	CAFile    string `toml:"ca_file"`
}

// Validate checks what it can without reading a file or the network.
func (s Settings) Validate() error {
	if s.URL == "" {
		return nil
	}
	address, _, err := secret.ParseURL(s.URL)
	switch {
	case err != nil:
		return fmt.Errorf("influx.url %w", err)
	case address.RawQuery != "" || address.Fragment != "" || strings.Contains(address.Path, "/api/v2"):
		return errors.New("influx.url must be the server's base address, without /api/v2 or a query; use org, bucket and token_file for the rest")
	case s.Bucket == "":
		return errors.New(`influx.bucket is missing; give the bucket (InfluxDB 2), the database (3), or "database/retention_policy" (1.8)`)
	}
	return nil
}

// Client writes to one bucket. Goroutines may share it.
type Client struct {
	settings Settings // its URL holds no credentials
	login    secret.Value
	http     *http.Client
	library  influxdb2.Client
	backoff  retry.Backoff
}

// New reads the token and CA files. It does not contact the server.
func New(s Settings) (*Client, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	address, login, err := secret.ParseURL(s.URL)
	if err != nil {
		return nil, fmt.Errorf("influx.url %w", err)
	}
	s.URL = strings.TrimRight(address.String(), "/")
	c := &Client{settings: s, login: login, backoff: retry.Backoff{First: time.Second, Longest: time.Minute}}
	if _, err := c.token(); err != nil {
		return nil, err
	}
	c.http, err = secret.NewClient(s.CAFile, requestTimeout)
	if err != nil {
		return nil, fmt.Errorf("influx.ca_file: %w", err)
	}
	options := influxdb2.DefaultOptions().SetPrecision(time.Second).SetApplicationName("etd")
	options.HTTPOptions().SetHTTPDoer(doer(c.do))
	c.library = influxdb2.NewClientWithOptions(s.URL, "", options)
	return c, nil
}

// Close drops idle connections.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// String gives the address, without credentials, and the bucket.
func (c *Client) String() string { return c.settings.URL + " (bucket " + c.settings.Bucket + ")" }

// token is read for each request, so that a new one takes effect without a restart.
func (c *Client) token() (secret.Value, error) {
	token, err := secret.Load(c.settings.TokenFile, TokenVariable)
	if err != nil {
		return token, fmt.Errorf("influx.token_file: %w", err)
	}
	if token.Reveal() == "" {
		return c.login, nil
	}
	return token, nil
}

// Error is a failure that a later try may not meet. Every error of Check, Write and Replace is one.
type Error struct {
	Status int           // of the HTTP answer; 0 if there was none
	Wait   time.Duration // before the next try: doubling from a second to a minute, or longer if the server asks
	server string
	cause  error
}

func (e *Error) Error() string {
	if e.Status == 0 {
		return fmt.Sprintf("InfluxDB at %s: %v", e.server, e.cause)
	}
	advice := map[int]string{
		http.StatusUnauthorized: "; check influx.token_file or " + TokenVariable + " (for InfluxDB 1.8 the token is user:password)",
		http.StatusForbidden:    "; the token needs permission to write to the bucket",
		http.StatusNotFound:     "; check influx.url, org and bucket, and create the bucket or database (InfluxDB 1.8 or later)",
	}[e.Status]
	if e.Status/100 == 3 {
		advice = "; set influx.url to the address that it redirects to"
	}
	return fmt.Sprintf("InfluxDB at %s answered %d: %v%s", e.server, e.Status, e.cause, advice)
}

func (e *Error) Unwrap() error { return e.cause }

// failure finds the *Error that the client library has wrapped.
func (c *Client) failure(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok || err == nil {
		return e
	}
	return &Error{server: c.settings.URL, cause: err}
}

// finish keeps count of failures, and sets the wait by it.
func (c *Client) finish(e *Error) error {
	if e == nil {
		c.backoff.Reset()
		return nil
	}
	e.Wait = max(e.Wait, c.backoff.Next())
	return e
}

type doer func(*http.Request) (*http.Response, error)

func (d doer) Do(request *http.Request) (*http.Response, error) { return d(request) }

// do carries every request, and turns all but InfluxDB's own sign of success into an *Error.
func (c *Client) do(request *http.Request) (*http.Response, error) {
	token, err := c.token()
	if err != nil {
		return nil, err
	}
	if token.Reveal() != "" {
		request.Header.Set("Authorization", "Token "+token.Reveal())
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, secret.WithoutURL(err)
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, 1<<16))
	if err := errors.Join(err, response.Body.Close()); err != nil {
		return nil, err
	}
	response.Body = io.NopCloser(bytes.NewReader(body))
	message := complaint(body)
	if response.StatusCode/100 == 2 && message == "" {
		return response, nil
	}
	message = strings.Join(strings.Fields(token.Scrub(cmp.Or(message, http.StatusText(response.StatusCode)))), " ")
	return nil, &Error{Status: response.StatusCode, Wait: secret.RetryAfter(response.Header), server: c.settings.URL,
		cause: fmt.Errorf("%.400s", message)}
}

// complaint finds the error message in an answer of any version.
func complaint(body []byte) string {
	var answer struct {
		Error, Message string
		Results        []struct{ Error string }
	}
	body = bytes.TrimSpace(body)
	if bytes.HasPrefix(body, []byte("<")) {
		return "a web page, not an answer of InfluxDB's"
	}
	if bytes.HasPrefix(body, []byte("[")) && json.Valid(body) {
		return "" // InfluxDB 3's rows
	}
	err := json.Unmarshal(body, &answer)
	if err != nil {
		return string(body)
	}
	for _, result := range answer.Results {
		answer.Error = cmp.Or(answer.Error, result.Error)
	}
	return cmp.Or(answer.Message, answer.Error)
}

// InfluxDB 2 and 3 may object to an empty write, once they have checked the token.
var emptyWrite = regexp.MustCompile(`(?i)requires points|empty`)

func (c *Client) probe(ctx context.Context) *Error {
	e := c.post(ctx, []string{""})
	if e != nil && e.Status == http.StatusBadRequest && emptyWrite.MatchString(e.cause.Error()) {
		return nil
	}
	return e
}

func (c *Client) post(ctx context.Context, lines []string) *Error {
	return c.failure(c.library.WriteAPIBlocking(c.settings.Org, c.settings.Bucket).WriteRecord(ctx, lines...))
}
