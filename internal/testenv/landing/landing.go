// Package landing takes a source's files the way that the daemon does: onto the disk, and through ingest.
package landing

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"etd/ingest"
	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/input/fetch/source"
	"etd/internal/input/remote"
)

// Must panics on an error.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Serve starts a server on the loopback, and gives a client that retries at once.
func Serve(t *testing.T, handler http.Handler) (client *remote.Client, baseURL string) {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return Must(remote.New(remote.Options{FirstWait: time.Microsecond})), server.URL
}

// Get writes a file under its own name.
func Get(t *testing.T, f source.File) (path string, err error) {
	to := Must(os.Create(filepath.Join(t.TempDir(), filepath.Base(f.Path))))
	return to.Name(), errors.Join(f.Get(t.Context(), to), to.Close())
}

// Days fetches once each file of the days from first to last.
func Days(t *testing.T, s source.Source, first, last calendar.Date) (paths []string) {
	t.Helper()
	var seen []string
	for day := first; day <= last; day++ {
		for _, f := range s.Files(day, false) {
			if slices.Contains(seen, f.Path) {
				continue
			}
			path, err := Get(t, f)
			if err != nil {
				t.Fatal(err)
			}
			seen, paths = append(seen, f.Path), append(paths, path)
		}
	}
	return paths
}

// Decode reads files that ingest must accept.
func Decode(t *testing.T, domain grid.Domain, paths ...string) (files decoded.Files) {
	t.Helper()
	dir := t.TempDir()
	decoder := ingest.NewDecoder(domain, dir)
	defer decoder.Release()
	for _, path := range paths {
		report := Must(decoder.Survey(t.Context(), Must(ingest.Stat(path))))
		if report.Reason != "" {
			t.Fatalf("%s: %s", path, report.Reason)
		}
		for _, piece := range report.Add {
			out := filepath.Join(dir, strconv.Itoa(len(files)))
			if correction := Must(decoder.Decode(t.Context(), piece, out, 1, false)); correction != nil {
				t.Fatalf("%s: %+v", path, correction)
			}
			file := Must(decoded.Open(out))
			t.Cleanup(file.Close)
			files = append(files, file)
		}
	}
	return files
}

// Faults spoil a good answer, each in its own way.
var Faults = map[string]func(w http.ResponseWriter, good *httptest.ResponseRecorder){
	"a web page": func(w http.ResponseWriter, _ *httptest.ResponseRecorder) {
		w.Header().Del("Content-Length")
		w.Header().Set("Content-Type", "text/html")
		_, _ = w.Write([]byte("<html>Down for maintenance</html>"))
	},
	"a short answer": func(w http.ResponseWriter, good *httptest.ResponseRecorder) {
		w.Header().Del("Content-Length")
		w.WriteHeader(good.Code)
		_, _ = w.Write(good.Body.Bytes()[:good.Body.Len()-9])
	},
	"an empty answer": func(w http.ResponseWriter, good *httptest.ResponseRecorder) {
		w.Header().Del("Content-Length")
		w.WriteHeader(good.Code)
	},
	"an outage": func(w http.ResponseWriter, _ *httptest.ResponseRecorder) {
		w.Header().Del("Content-Length")
		w.WriteHeader(http.StatusServiceUnavailable)
	},
}

// Spoil applies one of the Faults to the requests that are picked.
func Spoil(next http.Handler, fault string, picked func(*http.Request) bool) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !picked(r) {
			next.ServeHTTP(w, r)
			return
		}
		good := httptest.NewRecorder()
		next.ServeHTTP(good, r)
		for name, values := range good.Header() {
			w.Header()[name] = values
		}
		Faults[fault](w, good)
	})
}

// Says demands an error with all the words.
func Says(t *testing.T, err error, words ...string) {
	t.Helper()
	if err == nil || slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(err.Error(), word) }) {
		t.Errorf("got %v, want an error with %q", err, words)
	}
}

// Blamed demands an error that the scheduler will put down to the server.
func Blamed(t *testing.T, err error) {
	t.Helper()
	if _, failed := errors.AsType[*remote.Failure](err); !failed {
		t.Errorf("got %v, want a failure of the server", err)
	}
}
