package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"strconv"
	"strings"

	"github.com/klauspost/compress/gzip"
)

// An endpoint writes its answer, or returns an error without having written.
type endpoint func(w http.ResponseWriter, r *http.Request) error

// refusal is an error that the client is told of.
type refusal struct {
	code      int
	Message   string `json:"error"`
	Parameter string `json:"parameter,omitempty"`
}

func (e *refusal) Error() string { return e.Message }

func (e *refusal) write(w http.ResponseWriter) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Del("ETag")
	if e.code == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "5")
	}
	w.WriteHeader(e.code)
	_ = json.NewEncoder(w).Encode(e) // the client may have left
}

func badParameter(name, format string, args ...any) error {
	return &refusal{http.StatusBadRequest, name + ": " + fmt.Sprintf(format, args...), name}
}

func notFound(format string, args ...any) error {
	return &refusal{code: http.StatusNotFound, Message: fmt.Sprintf(format, args...)}
}

// handle puts an endpoint under the limits on requests, and turns its error into an answer.
func (s *server) handle(answer endpoint) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		refused := &refusal{code: http.StatusServiceUnavailable, Message: "the server is busy; try again, or ask for less"}
		if !s.inFlight.TryAcquire(1) {
			refused.write(w)
			return
		}
		defer s.inFlight.Release(1)
		ctx, cancel := context.WithTimeout(r.Context(), answerWithin)
		defer cancel()
		err := answer(w, r.WithContext(ctx))
		if err == nil {
			return
		}
		if !errors.As(err, &refused) && ctx.Err() == nil {
			s.log.Warn("cannot answer a request", "path", r.URL.Path, "error", err)
			refused = &refusal{code: http.StatusInternalServerError, Message: "the archive could not be read; the daemon's log has the cause"}
		}
		refused.write(w)
	})
}

func sendJSON(w http.ResponseWriter, r *http.Request, v any) error {
	body, err := json.Marshal(v)
	if err == nil {
		sendText(w, r, "application/json", append(body, '\n'))
	}
	return err
}

// sendText compresses what is more than a packet. Errors here mean that the client has left.
func sendText(w http.ResponseWriter, r *http.Request, contentType string, body []byte) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Vary", "Accept-Encoding")
	if accepted := r.Header.Get("Accept-Encoding"); len(body) < 1<<10 || !strings.Contains(accepted, "gzip") || strings.Contains(accepted, "q=0") {
		_, _ = w.Write(body)
		return
	}
	w.Header().Set("Content-Encoding", "gzip")
	packer, _ := gzip.NewWriterLevel(w, gzip.StatelessCompression)
	_, _ = packer.Write(body)
	_ = packer.Close()
}

// unchanged tags the answer with its version, and answers 304 if the client has that one.
func unchanged(w http.ResponseWriter, r *http.Request, version string) bool {
	tag := strconv.Quote(version)
	w.Header().Set("ETag", "W/"+tag)
	if !strings.Contains(r.Header.Get("If-None-Match"), tag) {
		return false
	}
	w.WriteHeader(http.StatusNotModified)
	return true
}

// number is a value that is null in JSON when it is missing.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, float64(n), 'f', -1, 64), nil
}

func hundredths(v float64) number { return number(math.Round(v*100)/100 + 0) }
