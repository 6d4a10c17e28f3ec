// Package web serves the map, its tiles, the read-only JSON API, health and metrics.
//
// openapi.json describes the API, and a test holds the two together. The page, in page/, is plain JavaScript modules
// with no build step and nobody else's code; the content security policy lets it load only what this server has.
// main.js keeps its parts in step with the address and the status. Its English is in the code, and is the key
// to the other languages in page/lang: add a text there under "page", or under "server" if it comes in an answer.
//
// The constants below bound what visitors can cost the pipeline. Past maxConnections the one idle longest is closed,
// and past maxInFlight or answerWithin the answer is 503.
package web

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"runtime"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"etd/internal/base/calendar"
	"etd/internal/input/assemble"
	"etd/internal/publish/status"
	"etd/internal/publish/summary"
)

// Backend is the running daemon.
type Backend interface {
	Book() *summary.Book
	Status() *status.Status
	Health() error
	Ready() bool
	Arrivals(date calendar.Date) []status.Arrivals
	Curve(date calendar.Date, row, col int) (curve assemble.Curve, found bool, err error)
}

const (
	readWithin     = 10 * time.Second
	answerWithin   = time.Minute
	idleFor        = time.Minute
	finishWithin   = time.Second // for requests under way at a shutdown
	maxHeaderBytes = 32 << 10
	maxConnections = 512 // leaves file descriptors for the pipeline
	maxInFlight    = 256

	contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)

type server struct {
	backend      Backend
	log          *slog.Logger
	tiles        tileCache
	outlinesJSON func() ([]byte, error)
	// inFlight counts the requests being answered, and readers those that are reading the archive.
	inFlight, readers *semaphore.Weighted
}

// Serve answers requests until ctx ends.
func Serve(ctx context.Context, listener net.Listener, backend Backend, access Access, log *slog.Logger) error {
	if address, ok := listener.Addr().(*net.TCPAddr); ok {
		access.warnIfExposed(address, log)
	}
	httpServer := &http.Server{
		Handler:     newHandler(backend, access, log),
		ReadTimeout: readWithin, WriteTimeout: answerWithin + 30*time.Second, IdleTimeout: idleFor, MaxHeaderBytes: maxHeaderBytes,
		BaseContext: func(net.Listener) context.Context { return ctx },
		ConnState:   newConnections(maxConnections).track,
		ErrorLog:    slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() { failed <- httpServer.Serve(listener) }()
	defer httpServer.Close()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
		finishing, cancel := context.WithTimeout(context.Background(), finishWithin)
		defer cancel()
		_ = httpServer.Shutdown(finishing) // whoever is left is cut off
		return nil
	}
}

// endpoints are the routes that openapi.json describes, health and metrics aside.
func (s *server) endpoints() map[string]endpoint {
	return map[string]endpoint{
		"/api/v1/status":                       s.status,
		"/api/v1/archive":                      s.archive,
		"/api/v1/days/{date}":                  s.day,
		"/api/v1/days/{date}/places":           s.summaries,
		"/api/v1/places":                       s.places,
		"/api/v1/outlines":                     s.outlines,
		"/api/v1/series":                       s.series,
		"/api/v1/course":                       s.course,
		"/api/v1/curve":                        s.curve,
		"/api/v1/arrivals":                     s.arrivals,
		"/api/v1/bulletins":                    s.bulletins,
		"/bulletins/{file}":                    s.bulletinFile,
		"/tiles/{variable}/{date}/{z}/{x}/{y}": s.tile,
	}
}

func newHandler(backend Backend, access Access, log *slog.Logger) http.Handler {
	s := &server{
		backend: backend, log: log,
		outlinesJSON: sync.OnceValues(func() ([]byte, error) { return outlinesAround(backend.Book().Archive.Domain, access.hideBorders) }),
		inFlight:     semaphore.NewWeighted(maxInFlight), readers: semaphore.NewWeighted(int64(max(1, runtime.GOMAXPROCS(0)/2))),
	}
	guarded := http.NewServeMux()
	for path, answer := range s.endpoints() {
		guarded.Handle("GET "+path, s.handle(answer))
	}
	guarded.Handle("GET /metrics", metricsHandler(backend))
	guarded.Handle("GET /", s.handle(serveAsset))

	root := http.NewServeMux()
	root.Handle(access.prefix+"/", access.guard(http.StripPrefix(access.prefix, guarded)))
	// A probe goes straight to the port, so it needs neither the prefix nor a secret.
	for prefix := range map[string]bool{"": true, access.prefix: true} {
		root.HandleFunc("GET "+prefix+"/healthz", s.healthz)
		root.HandleFunc("GET "+prefix+"/readyz", s.readyz)
	}
	if access.prefix != "" {
		root.Handle("GET /{$}", http.RedirectHandler(access.prefix+"/", http.StatusFound))
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", contentPolicy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Referrer-Policy", "no-referrer")
		w.Header().Set("Cache-Control", "private, no-cache")
		root.ServeHTTP(w, r)
	})
}

func (s *server) healthz(w http.ResponseWriter, _ *http.Request) {
	if err := s.backend.Health(); err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ok")
}

func (s *server) readyz(w http.ResponseWriter, _ *http.Request) {
	if !s.backend.Ready() {
		http.Error(w, "still listing the drop folders", http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ok")
}

// inTurn runs a short piece of reading. Visitors take turns on half the cores, so however many there
// are the pipeline keeps the rest, and a long series, which queues again for each day, holds up no tile.
func (s *server) inTurn(ctx context.Context, read func() error) error {
	if err := s.readers.Acquire(ctx, 1); err != nil {
		return err
	}
	defer s.readers.Release(1)
	return read()
}
