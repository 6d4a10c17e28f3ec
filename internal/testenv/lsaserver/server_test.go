package lsaserver

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"etd/internal/geo/grid"
	"etd/internal/testenv"
)

const (
	lst       = "/MSG/MLST/NETCDF/2024/07/01/NETCDF4_LSASAF_MSG_LST_MSG-Disk_202407011200.nc"
	shortwave = "/MSG/MDSSFTD/NETCDF/2024/07/01/NETCDF4_LSASAF_MSG_MDSSFTD_MSG-Disk_202407011200.nc"
)

func start(t *testing.T) (s *Server, address string) {
	s = New(grid.Domain{NorthCell: 761, WestCell: 284, Rows: 4, Cols: 4}) // on the north coast; 63 cells need padding
	s.Gzip = true
	server := httptest.NewServer(s)
	t.Cleanup(server.Close)
	return s, strings.Replace(server.URL, "//", "//"+User+":"+Password+"@", 1)
}

func get(t *testing.T, address string) (status int, body []byte) {
	t.Helper()
	response, err := http.Get(address)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, _ = io.ReadAll(response.Body)
	return response.StatusCode, body
}

func TestLibnetcdfReadsTheSameOverOPeNDAPAsFromTheFile(t *testing.T) {
	_, address := start(t)
	values := func(source, variable string) string {
		_, data, _ := strings.Cut(testenv.Run(t, "ncdump", "-v", variable, source), "data:")
		// libnetcdf takes the protocol's bytes to be signed, and leaves _Unsigned to its caller.
		return strings.NewReplacer("-123", "133", "-32,", "224,").Replace(strings.Join(strings.Fields(data), " "))
	}
	for path, variables := range map[string][]string{lst: {"LST", "standard_error", "lat", "lon"}, shortwave: {"DSSF_TOT", "quality_flag"}} {
		_, whole := get(t, address+FilesPath+path)
		local := filepath.Join(t.TempDir(), "whole.nc")
		if err := os.WriteFile(local, whole, 0o600); err != nil {
			t.Fatal(err)
		}
		for _, v := range variables {
			if got, want := values(address+OPeNDAPPath+path, v), values(local, v); got != want || !strings.ContainsAny(want, "123456789") {
				t.Errorf("over OPeNDAP %s\nbut in the file %s", got, want)
			}
		}
	}
	if got := values(address+OPeNDAPPath+lst+"?lat[2:1:3]", "lat"); got != "lat = 38.05, 38 ; }" {
		t.Errorf("a window gave %s", got)
	}
}

func TestFileAppearsWhenItIsPublished(t *testing.T) {
	s, address := start(t)
	for minute, want := range map[int]int{19: http.StatusNotFound, 20: http.StatusOK} {
		s.SetNow(time.Date(2024, 7, 1, 12, minute, 0, 0, time.UTC))
		for _, path := range []string{FilesPath + lst, OPeNDAPPath + lst + ".das"} {
			if got, _ := get(t, address+path); got != want {
				t.Errorf("%s at 12:%d: %d", path, minute, got)
			}
		}
	}
}
