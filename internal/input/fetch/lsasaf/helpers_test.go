package lsasaf

import (
	"bytes"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/base/secret"
	"etd/internal/geo/grid"
	"etd/internal/input/fetch/source"
	"etd/internal/input/remote"
	"etd/internal/testenv/lsaserver"
)

var (
	coast = grid.Domain{NorthCell: 762, WestCell: 282, Rows: 6, Cols: 7} // of Sicily, with some sea
	kenya = grid.Domain{NorthCell: 100, WestCell: 680, Rows: 195, Cols: 161}
	july  = calendar.New(2024, time.July, 2)
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func passwordOf(text string) func() (secret.Value, error) {
	return func() (secret.Value, error) { return secret.New(text), nil }
}

// serve gives the options that lead to a local server.
func serve(t *testing.T, handler http.Handler, method string, products ...string) Options {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return Options{
		URL: server.URL + lsaserver.FilesPath, OPeNDAPURL: server.URL + lsaserver.OPeNDAPPath,
		User: lsaserver.User, Password: passwordOf(lsaserver.Password), Method: method, Products: products,
	}
}

func connect(t *testing.T, o Options, domain grid.Domain) ([]source.Source, *remote.Client) {
	t.Helper()
	client, err := remote.New(remote.Options{Connections: 2, FirstWait: time.Microsecond})
	must(t, err)
	t.Cleanup(client.CloseIdle)
	sources, err := New(client, o, domain)
	must(t, err)
	return sources, client
}

// memory is a destination that is only appended to.
type memory struct {
	source.Destination
	content bytes.Buffer
}

func (m *memory) Write(p []byte) (int, error) { return m.content.Write(p) }

func get(t *testing.T, f source.File) ([]byte, error) {
	var to memory
	err := f.Get(t.Context(), &to)
	return to.content.Bytes(), err
}

// getDays fetches each file of some days once, and gives them by their paths.
func getDays(t *testing.T, sources []source.Source, first, last calendar.Date, history bool) map[string][]byte {
	t.Helper()
	files := map[string][]byte{}
	for day := first; day <= last; day++ {
		for _, s := range sources {
			for _, f := range s.Files(day, history) {
				if files[f.Path] != nil {
					continue
				}
				content, err := get(t, f)
				must(t, err)
				files[f.Path] = content
			}
		}
	}
	return files
}

func write(t *testing.T, path string, content []byte) {
	t.Helper()
	must(t, errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, content, 0o644)))
}

func expectError(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, want := range words {
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), lsaserver.Password) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
