package remote

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/iotest"
	"time"
)

var content = []byte(strings.Repeat("0123456789abcdefghijklmnopqrstuvwxyz.", 3000))

func serve(t *testing.T, handler http.HandlerFunc) Request {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	address, _ := url.Parse(server.URL)
	return Request{URL: address}
}

func serveContent(w http.ResponseWriter, r *http.Request) {
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
}

func newClient(t *testing.T, o Options) *Client {
	t.Helper()
	o.FirstWait = time.Millisecond
	c, err := New(o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.CloseIdle)
	return c
}

func TestOnlyPassingFailuresAreTriedAgain(t *testing.T) {
	check := func(status int, wantRequests int64, want error) {
		t.Helper()
		c := newClient(t, Options{})
		_, err := c.Bytes(t.Context(), serve(t, func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(status) }), 10)
		_, failed := errors.AsType[*Failure](err)
		if requests, _ := c.Traffic(); requests != wantRequests || failed != (want == nil) || want != nil && !errors.Is(err, want) {
			t.Errorf("%d: %v after %d requests", status, err, requests)
		}
	}
	check(404, 1, ErrAbsent)
	check(401, 1, ErrRefused)
	check(403, 1, ErrForbidden)
	check(400, 1, nil)
	check(429, 4, nil)
	check(503, 4, nil)
}

func TestShortAnswerIsTriedAgainAndLongOneRefused(t *testing.T) {
	var requests atomic.Int32
	c, r := newClient(t, Options{}), serve(t, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", "4")
		_, _ = io.WriteString(w, "data"[:min(4, 2*requests.Add(1))])
	})
	if got, err := c.Bytes(t.Context(), r, 4); string(got) != "data" || err != nil {
		t.Errorf("%q, %v", got, err)
	}
	if _, err := c.Bytes(t.Context(), r, 3); err == nil {
		t.Error("the limit did not hold")
	}
}

func TestBandwidthAndConnectionsHoldForAllRequestsTogether(t *testing.T) {
	var open atomic.Int32
	c, r := newClient(t, Options{Connections: 2, MbitPerSecond: 16}), serve(t, func(w http.ResponseWriter, r *http.Request) {
		if open.Add(1) > 2 {
			t.Error("too many connections")
		}
		time.Sleep(5 * time.Millisecond)
		open.Add(-1)
		serveContent(w, r)
	})
	start := time.Now()
	var all sync.WaitGroup
	for range 6 {
		all.Go(func() {
			if _, err := c.Bytes(t.Context(), r, 1<<20); err != nil {
				t.Error(err)
			}
		})
	}
	all.Wait()
	if took := time.Since(start); took < 300*time.Millisecond { // 666 kB at 2 MB/s, less the first burst
		t.Errorf("it took only %s", took)
	}
}

func TestPrivateHeadersStayAtHome(t *testing.T) {
	other := serve(t, func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.WriteString(w, r.Header.Get("Authorization")+r.Header.Get("Accept"))
	})
	r := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); password != "s3cret" {
			t.Errorf("no login for %s", r.URL)
		}
		http.Redirect(w, r, map[string]string{"/": "/moved", "/moved": other.URL.String()}[r.URL.Path], http.StatusFound)
	})
	r.Private, r.Header = BasicLogin("me", "s3cret"), http.Header{"Accept": {"public"}}
	if got, err := newClient(t, Options{}).Bytes(t.Context(), r, 100); string(got) != "public" || err != nil {
		t.Errorf("%q, %v", got, err)
	}
}

func TestGzipIsAskedForAndCountedAsSent(t *testing.T) {
	c := newClient(t, Options{})
	got, err := c.Bytes(t.Context(), serve(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Encoding", r.Header.Get("Accept-Encoding"))
		packed := gzip.NewWriter(w)
		_, _ = packed.Write(content)
		_ = packed.Close()
	}), 1<<20)
	if _, sent := c.Traffic(); !bytes.Equal(got, content) || err != nil || sent == 0 || sent > 2000 {
		t.Errorf("%d bytes from %d, %v", len(got), sent, err)
	}
}

func TestRangeTakesOnlyWhatItAskedFor(t *testing.T) {
	c := newClient(t, Options{})
	if part, err := c.Range(t.Context(), serve(t, serveContent), 110997, 10); string(part.Data) != "yz." || part.FileBytes != 111000 || err != nil {
		t.Errorf("%+v, %v", part, err)
	}
	for want, handler := range map[string]http.HandlerFunc{
		"does not honour":   func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(content) },
		"web page":          func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<html>") },
		"not on the server": func(http.ResponseWriter, *http.Request) {},
		"bytes 0-9/111000":  func(w http.ResponseWriter, r *http.Request) { r.Header.Set("Range", "bytes=0-9"); serveContent(w, r) },
	} {
		if _, err := c.Range(t.Context(), serve(t, handler), 5, 10); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestFileFetchesNoByteTwice(t *testing.T) {
	c := newClient(t, Options{})
	f, err := c.Open(t.Context(), serve(t, serveContent), Reading{FirstBytes: 100, LeastBytes: 9000, Ahead: 2, MostBytes: 111000})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := f.ReadAt(make([]byte, 10), 50000); err != nil {
		t.Fatal(err)
	}
	if err := iotest.TestReader(io.NewSectionReader(f, 0, f.Size()), content); err != nil {
		t.Error(err)
	}
	if _, sent := c.Traffic(); sent != 111000 {
		t.Errorf("%d bytes came", sent)
	}
}

func TestFileJoinsNoTwoIssuesAndKeepsToItsLimit(t *testing.T) {
	var requests atomic.Int32
	r := serve(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("ETag", strings.Repeat("v", int(requests.Add(1))))
		serveContent(w, r)
	})
	for length, want := range map[int]string{50: "changed on the server", 500: "more than 100 bytes"} {
		f, err := newClient(t, Options{}).Open(t.Context(), r, Reading{MostBytes: 100})
		if err != nil {
			t.Fatal(err)
		}
		if _, err := f.ReadAt(make([]byte, length), 0); err == nil || !strings.Contains(f.Err().Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
