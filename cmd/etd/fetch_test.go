package main

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"etd/internal/format/netcdf"
)

// MDALv2 goes back to 2004, so a day without it is no reason to mix in the older version.
func TestLackOfAlbedoDoesNotAdviseTheOlderVersion(t *testing.T) {
	served := filepath.Join(t.TempDir(), "any.nc")
	file, err := os.Create(served)
	if err != nil {
		t.Fatal(err)
	}
	w, err := netcdf.NewWriter(file, netcdf.Layout{Lat: []float64{0}, Lon: []float64{0}, ChunkSide: 1})
	if err != nil || errors.Join(w.Close(), file.Close()) != nil {
		t.Fatal("cannot write a file to serve: ", err)
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.Contains(r.URL.Path, "MDALv2") {
			http.NotFound(w, r)
			return
		}
		http.ServeFile(w, r, served)
	}))
	defer server.Close()
	t.Setenv("ETD_FETCH_PASSWORD", "right")
	settings := filepath.Join(t.TempDir(), "etd.toml")
	text := fmt.Sprintf("drop = [\"drop\"]\ndata = \"data\"\n[fetch]\nurl = %q\nuser = \"me\"\nproducts = [\"MDALv2\", \"MDLAI\"]\n", server.URL)
	if err := os.WriteFile(settings, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	var output bytes.Buffer
	code := run(t.Context(), []string{"fetch", "-c", settings, "--from=2010-06-01", "--to=2010-06-01"}, &output, &output)
	if got := output.String(); code != 0 || !strings.Contains(got, "the server has a gap") || strings.Contains(got, "MDAL ") {
		t.Errorf("exit %d: %s", code, got)
	}
}
