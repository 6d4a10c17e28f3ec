package lsasaf

import (
	"bytes"
	"errors"
	"io"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"etd/internal/input/remote"
	"etd/internal/testenv/lsaserver"
)

var methods = []string{"opendap", "ranges", "whole"}

// The scale and version change in mid-morning, so a header that is wrongly shared shows as a difference.
func TestEveryWayWritesTheSameBytes(t *testing.T) {
	server := lsaserver.New(coast)
	server.Gzip, server.Upgrade = true, july.Time().Add(10*time.Hour)
	var want map[string][]byte
	for _, method := range methods {
		sources, _ := connect(t, serve(t, server, method, "MLST", "MDSSFTD", "MDALv2"), coast)
		got := getDays(t, sources, july-1, july, true)
		if want == nil {
			want = got
		}
		if len(got) < 80 || !maps.EqualFunc(got, want, bytes.Equal) {
			t.Errorf("the %d files by %s differ", len(got), method)
		}
	}
}

func TestChangeOfGridIsNoticed(t *testing.T) {
	wider := coast
	wider.WestCell, wider.Cols = coast.WestCell-2, coast.Cols+4
	servers := []http.Handler{lsaserver.New(coast), lsaserver.New(wider)}
	var turn atomic.Int32
	sources, _ := connect(t, serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		servers[turn.Load()].ServeHTTP(w, r)
	}), "opendap", "MDSLF"), coast)
	noon := sources[0].Files(july, true)[12]
	want, _ := get(t, noon)
	turn.Store(1)
	if got, err := get(t, noon); err != nil || !bytes.Equal(got, want) {
		t.Errorf("other cells came, or %v", err)
	}
}

func TestRefusedWaysAreLeftAndWholeFilesCostedOnce(t *testing.T) {
	for _, noRanges := range []bool{false, true} {
		server, log := lsaserver.New(coast), new(bytes.Buffer)
		server.NoOPeNDAP, server.NoRanges = true, noRanges
		o := serve(t, server, "auto", "MLST", "MDSLF")
		o.Log = slog.New(slog.NewTextHandler(log, nil))
		sources, client := connect(t, o, coast)
		files := getDays(t, sources, july, july, true)
		if requests, _ := client.Traffic(); len(files) != 48 || requests > 48+6 || strings.Count(log.String(), " GB") != map[bool]int{true: 1}[noRanges] {
			t.Errorf("%d files in %d requests\n%s", len(files), requests, log)
		}
	}
}

func TestOPeNDAPThatIsDownOrEmptyIsLeftInTime(t *testing.T) {
	server := lsaserver.New(coast)
	for status, wantLost := range map[int]int{http.StatusBadGateway: 2, http.StatusNotFound: 0} {
		var asked atomic.Int32
		sources, _ := connect(t, serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if strings.HasPrefix(r.URL.Path, lsaserver.OPeNDAPPath) {
				asked.Add(1)
				w.WriteHeader(status)
				return
			}
			server.ServeHTTP(w, r)
		}), "auto", "MDSLF"), coast)
		lost := 0
		for _, f := range sources[0].Files(july, false) {
			if _, err := get(t, f); err != nil {
				lost++
			}
		}
		if lost != wantLost || asked.Load() > 12 {
			t.Errorf("%d: %d files lost, %d requests to OPeNDAP", status, lost, asked.Load())
		}
	}
}

func TestNothingButDataBecomesAFile(t *testing.T) {
	server := lsaserver.New(coast)
	for name, spoil := range map[string]func(good string) string{
		"web page":     func(string) string { return "<!DOCTYPE html><title>Maintenance</title>" },
		"empty":        func(string) string { return "" },
		"short":        func(good string) string { return good[:len(good)-8] },
		"error object": func(string) string { return "Error {\n code = 500;\n message = \"disk\";\n};" },
	} {
		for _, method := range append(methods, "auto") {
			sources, _ := connect(t, serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				good, plain := httptest.NewRecorder(), r.Clone(r.Context())
				plain.Header.Del("Range")
				server.ServeHTTP(good, plain)
				if strings.HasSuffix(r.URL.Path, ".das") || r.URL.RawQuery == "lat,lon" {
					_, _ = io.Copy(w, good.Body)
					return
				}
				http.ServeContent(w, r, "", time.Time{}, strings.NewReader(spoil(good.Body.String())))
			}), method, "MLST"), coast)
			content, err := get(t, sources[0].Files(july, true)[12])
			if _, failed := errors.AsType[*remote.Failure](err); len(content) > 0 || !failed && !errors.Is(err, remote.ErrAbsent) {
				t.Errorf("%s by %s: %d bytes, %v", name, method, len(content), err)
			}
		}
	}
}

func TestAnotherSlotsFileIsRefused(t *testing.T) {
	server := lsaserver.New(coast)
	for _, method := range methods {
		sources, _ := connect(t, serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			r.URL.Path = strings.Replace(r.URL.Path, "0000.nc", "1200.nc", 1)
			server.ServeHTTP(w, r)
		}), method, "MLST"), coast)
		_, err := get(t, sources[0].Files(july, false)[0])
		expectError(t, err, "holds the slot of 2024-07-02T12:00")
	}
}

func TestWrongProductIsNotFetchedWhole(t *testing.T) {
	server := lsaserver.New(coast)
	sources, client := connect(t, serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.URL.Path = strings.ReplaceAll(r.URL.Path, "FVC", "LAI")
		server.ServeHTTP(w, r)
	}), "auto", "MDFVC"), coast)
	_, err := get(t, sources[0].Files(july, true)[0])
	expectError(t, err, "no variable FVC", "fetch.products")
	if requests, _ := client.Traffic(); requests != 2 {
		t.Errorf("%d requests", requests)
	}
}

func TestProbeNamesWhatFailed(t *testing.T) {
	server := lsaserver.New(coast)
	server.SetNow(july.Time())
	probe := func(change func(*Options)) (string, error) {
		o := serve(t, server, "auto", "MDALv2")
		change(&o)
		sources, _ := connect(t, o, coast)
		return sources[0].Probe(t.Context(), july.Time())
	}
	if said, err := probe(func(*Options) {}); err != nil || said != "NETCDF4_LSASAF_MSG_ALBEDOv2_MSG-Disk_202406260000.nc by opendap" {
		t.Error(said, err)
	}
	if said, err := probe(func(o *Options) { o.OPeNDAPURL += "X" }); err != nil || !strings.Contains(said, "by ranges") || !strings.Contains(said, "fetch.opendap_url") {
		t.Error(said, err)
	}
	_, err := probe(func(o *Options) { o.Satellite = "MSG-IODC" })
	expectError(t, err, "/PRODUCTS/MSG-IODC/MDALv2/", "fetch.url", "fetch.products", "fetch.satellite")
	for _, password := range []string{"wrong", ""} {
		_, err = probe(func(o *Options) { o.Password = passwordOf(password) })
		expectError(t, err, "fetch.user", "fetch.password_file")
		if !errors.Is(err, remote.ErrRefused) {
			t.Errorf("%v is no refusal", err)
		}
	}
}
