// Package remote is a polite HTTP client for data servers: few connections, a bandwidth, and backing off.
package remote

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"etd/internal/base/retry"
	"etd/internal/base/secret"
)

const (
	attempts     = 4
	maxRedirects = 5
	// stallTimeout ends an answer that has stopped coming. A slow line may take any time over a whole one.
	stallTimeout = 2 * time.Minute
	burstBytes   = 32 << 10
)

// What a request can end in, besides a Failure or an error of the caller's own.
var (
	// ErrAbsent is normal: archives have gaps, and the newest files are not there yet.
	ErrAbsent = errors.New("not on the server")
	// ErrRefused is in the error for 401 and 403, and ErrForbidden for 403 alone.
	ErrRefused   = errors.New("the server refused the login")
	ErrForbidden = fmt.Errorf("%w (403)", ErrRefused)
)

// Failure is the fault of a server or the line, as against one of this machine.
type Failure struct {
	Err     error
	Passing bool          // another try may succeed
	Wait    time.Duration // that the server asks for
}

func (f *Failure) Error() string { return f.Err.Error() }
func (f *Failure) Unwrap() error { return f.Err }

// Options configure a Client.
type Options struct {
	CAFile        string
	Connections   int
	MbitPerSecond float64       // 0 for no limit
	FirstWait     time.Duration // before the first retry; 0 for 2 s
}

// Client is shared by all sources, so that its limits hold for them together.
type Client struct {
	http            *http.Client
	turns           chan struct{}
	bandwidth       *rate.Limiter
	firstWait       time.Duration
	requests, bytes atomic.Int64
}

// New reads the authority's file, if there is one, and contacts nobody.
func New(o Options) (*Client, error) {
	client, err := secret.NewClient(o.CAFile, 0)
	if err != nil {
		return nil, err
	}
	return Using(client, o), nil
}

// Using is New over an HTTP client that follows no redirect. It ignores CAFile.
func Using(client *http.Client, o Options) *Client {
	limit := rate.Inf
	if o.MbitPerSecond > 0 {
		limit = rate.Limit(o.MbitPerSecond * 1e6 / 8)
	}
	return &Client{
		http: client, turns: make(chan struct{}, max(o.Connections, 1)),
		bandwidth: rate.NewLimiter(limit, burstBytes), firstWait: cmp.Or(o.FirstWait, 2*time.Second),
	}
}

// Traffic counts the requests made so far, and the bytes of their answers as they crossed the line.
func (c *Client) Traffic() (requests, bytes int64) { return c.requests.Load(), c.bytes.Load() }

// CloseIdle lets go of the connections between runs.
func (c *Client) CloseIdle() { c.http.CloseIdleConnections() }

// Request is a GET, or a POST if it has a Body.
type Request struct {
	URL    *url.URL
	Header http.Header
	Body   []byte
	// Private headers, such as a login, go only to the scheme, host and port of URL, whatever it redirects to.
	Private http.Header
}

// BasicLogin is the private header of HTTP's Basic scheme.
func BasicLogin(user, password string) http.Header {
	request := http.Request{Header: http.Header{}}
	request.SetBasicAuth(user, password)
	return request.Header
}

// Do makes a request, and gives use an answer of 2xx with its body already inflated. It tries again, use
// included, after any passing Failure; an error in reading the body is one. use must make no request itself.
func (c *Client) Do(ctx context.Context, r Request, use func(*http.Response) error) error {
	backoff := retry.Backoff{First: c.firstWait, Longest: time.Minute}
	for attempt := 1; ; attempt++ {
		err := c.try(ctx, r, use)
		f, failed := errors.AsType[*Failure](err)
		if failed && ctx.Err() != nil {
			return ctx.Err()
		}
		if !failed || !f.Passing || attempt == attempts {
			return err
		}
		if err := retry.Sleep(ctx, max(backoff.Next(), f.Wait)); err != nil {
			return err
		}
	}
}

// Bytes gives a whole answer, and fails on one of more than limit bytes.
func (c *Client) Bytes(ctx context.Context, r Request, limit int64) (body []byte, err error) {
	err = c.Do(ctx, r, func(response *http.Response) (err error) {
		body, err = ReadBody(response, limit)
		return err
	})
	return body, err
}

// ReadBody is Bytes for a caller of Do that wants another try if the content is wrong.
func ReadBody(response *http.Response, limit int64) ([]byte, error) {
	body, err := io.ReadAll(io.LimitReader(response.Body, limit+1))
	if int64(len(body)) > limit {
		return nil, &Failure{Err: fmt.Errorf("the answer is longer than %d bytes", limit)}
	}
	return body, err
}

// ErrNoRanges is in the error of Range when a server offers the whole file instead.
var ErrNoRanges = errors.New("the server does not honour byte ranges")

// Part is some bytes of a file.
type Part struct {
	Data      []byte // fewer than were asked for only at the file's end
	FileBytes int64
	// Version tells one issue of a file from the next, if the server says. Parts of two must not be joined.
	Version string
}

// Range gives length bytes of a file from offset on.
func (c *Client) Range(ctx context.Context, r Request, offset, length int64) (part Part, err error) {
	header := http.Header{}
	addHeaders(header, r.Header)
	header.Set("Range", fmt.Sprintf("bytes=%d-%d", offset, offset+length-1))
	r.Header = header
	err = c.Do(ctx, r, func(response *http.Response) error {
		if response.StatusCode != http.StatusPartialContent {
			if strings.HasPrefix(response.Header.Get("Content-Type"), "text/html") {
				return &Failure{Err: errors.New("the server sent a web page, not data"), Passing: true}
			}
			if response.ContentLength == 0 {
				return ErrAbsent
			}
			return &Failure{Err: ErrNoRanges}
		}
		var first, last int64
		stated := response.Header.Get("Content-Range")
		if _, err := fmt.Sscanf(stated, "bytes %d-%d/%d", &first, &last, &part.FileBytes); err != nil || first != offset || last < first || last+1 != min(offset+length, part.FileBytes) {
			return &Failure{Err: fmt.Errorf("asked for %s, and the server sent %q", r.Header.Get("Range"), stated)}
		}
		part.Data, part.Version = make([]byte, last-first+1), cmp.Or(response.Header.Get("ETag"), response.Header.Get("Last-Modified"))
		if _, err := io.ReadFull(response.Body, part.Data); err != nil {
			return &Failure{Err: fmt.Errorf("the answer was cut short: %w", err), Passing: true}
		}
		return nil
	})
	return part, err
}

func (c *Client) try(ctx context.Context, r Request, use func(*http.Response) error) error {
	select {
	case c.turns <- struct{}{}:
		defer func() { <-c.turns }()
	case <-ctx.Done():
		return ctx.Err()
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stall := time.AfterFunc(stallTimeout, func() { cancel(fmt.Errorf("nothing came for %s", stallTimeout)) })
	defer stall.Stop()
	response, err := c.follow(ctx, r)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	var body io.Reader = &metered{c, ctx, response.Body, stall}
	if response.Header.Get("Content-Encoding") == "gzip" {
		body, err = gzip.NewReader(body)
		if err != nil {
			return &Failure{Err: err, Passing: true}
		}
	}
	response.Body = io.NopCloser(fallible{body})
	return use(response)
}

// follow takes redirects itself, to keep the private headers at home.
func (c *Client) follow(ctx context.Context, r Request) (*http.Response, error) {
	address, method := r.URL, http.MethodGet
	if r.Body != nil {
		method = http.MethodPost
	}
	for range maxRedirects {
		request, err := http.NewRequestWithContext(ctx, method, address.String(), bytes.NewReader(r.Body))
		if err != nil {
			return nil, &Failure{Err: secret.WithoutURL(err)}
		}
		request.Header.Set("User-Agent", "etd")
		if r.Header.Get("Range") == "" {
			request.Header.Set("Accept-Encoding", "gzip") // by hand, so that the bandwidth is that of the line
		}
		home := Origin(address) == Origin(r.URL)
		addHeaders(request.Header, r.Header)
		if home {
			addHeaders(request.Header, r.Private)
		}
		c.requests.Add(1)
		response, err := c.http.Do(request)
		if err != nil {
			return nil, &Failure{Err: secret.WithoutURL(err), Passing: true}
		}
		if response.StatusCode/100 == 2 && response.StatusCode != http.StatusNoContent {
			return response, nil
		}
		said, _ := io.ReadAll(io.LimitReader(response.Body, 1<<16)) // also lets the connection be used again
		_ = response.Body.Close()
		next, err := response.Location()
		if response.StatusCode/100 != 3 || err != nil {
			return nil, explain(response, said, home)
		}
		address = next
	}
	return nil, &Failure{Err: errors.New("too many redirects")}
}

func addHeaders(to, from http.Header) {
	for name, values := range from {
		to[http.CanonicalHeaderKey(name)] = values
	}
}

// Origin is an address's scheme, host and port.
func Origin(u *url.URL) string {
	return u.Scheme + "://" + strings.ToLower(u.Hostname()) + ":" + cmp.Or(u.Port(), map[string]string{"http": "80", "https": "443"}[u.Scheme])
}

// Answer is in the error of every request that a server turned down.
type Answer struct {
	Status int
	Body   []byte // its start; it may quote a secret
	kind   error
}

func (a *Answer) Error() string { return a.kind.Error() }
func (a *Answer) Unwrap() error { return a.kind }

func explain(response *http.Response, said []byte, home bool) error {
	status, server := response.StatusCode, Origin(response.Request.URL)
	if inflated, err := gzip.NewReader(bytes.NewReader(said)); err == nil {
		said, _ = io.ReadAll(io.LimitReader(inflated, 1<<16))
	}
	a := &Answer{Status: status, Body: said}
	switch {
	case status == http.StatusNotFound || status == http.StatusGone || status == http.StatusNoContent || status == http.StatusRequestedRangeNotSatisfiable:
		a.kind = ErrAbsent
	case status == http.StatusUnauthorized && home:
		a.kind = fmt.Errorf("%s: %w (401)", server, ErrRefused)
	case status == http.StatusForbidden && home:
		a.kind = fmt.Errorf("%s: %w", server, ErrForbidden)
	case status == http.StatusUnauthorized:
		a.kind = &Failure{Err: fmt.Errorf("redirected to %s, which wants a login that only the address in the settings is given; set the address to it if you trust it", server)}
	default:
		a.kind = &Failure{
			Err: fmt.Errorf("the server answered %d %s", status, http.StatusText(status)), Wait: secret.RetryAfter(response.Header),
			Passing: status >= 500 || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout,
		}
	}
	return a
}

// metered counts an answer's bytes, and holds them to the bandwidth.
type metered struct {
	client *Client
	ctx    context.Context
	body   io.Reader
	stall  *time.Timer
}

func (m *metered) Read(p []byte) (int, error) {
	n, err := m.body.Read(p[:min(len(p), burstBytes)])
	m.client.bytes.Add(int64(n))
	if waitErr := m.client.bandwidth.WaitN(m.ctx, n); waitErr != nil && err == nil {
		err = waitErr
	}
	m.stall.Reset(stallTimeout)
	return n, err
}

// fallible marks a body's errors as the line's, so that they are told from those of the disk that it is copied to.
type fallible struct{ body io.Reader }

func (f fallible) Read(p []byte) (int, error) {
	n, err := f.body.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = &Failure{Err: err, Passing: true}
	}
	return n, err
}
