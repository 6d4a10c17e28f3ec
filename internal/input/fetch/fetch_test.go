package fetch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/goleak"

	"etd/internal/testenv"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var (
	noon = time.Date(2024, 9, 1, 12, 0, 0, 0, time.UTC)
	data = "CDF\x01" + strings.Repeat("x", 5000)
)

const (
	lstDir  = "MSG/MLST/NETCDF/2024/09/01/"
	lstName = "NETCDF4_LSASAF_MSG_LST_MSG-Disk_20240901"
)

// mirrorOf gives a fetcher of LST from a local server that demands the login. Folders reach the
// handler only if it lists them.
func mirrorOf(t *testing.T, lists bool, handler http.HandlerFunc) *Fetcher {
	t.Helper()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if user, password, _ := r.BasicAuth(); user != "me" || password != "s3cret" {
			http.Error(w, "<html>Log in</html>", http.StatusUnauthorized)
		} else if !lists && strings.HasSuffix(r.URL.Path, "/") {
			w.WriteHeader(http.StatusForbidden)
		} else {
			handler(w, r)
		}
	}))
	t.Cleanup(server.Close)
	t.Setenv(PasswordVariable, "s3cret")
	f, err := New(Settings{URL: server.URL + "/PRODUCTS/", User: "me", Products: []string{"lst"}, Folder: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	f.firstWait = time.Millisecond
	return f
}

func send(w io.Writer, content string) { _, _ = io.WriteString(w, content) }

func (f *Fetcher) slots(t *testing.T, n int) (Report, error) {
	return f.Run(t.Context(), noon, noon.Add(time.Duration(n)*15*time.Minute), nil)
}

func (f *Fetcher) files(t *testing.T) (names []string) {
	t.Helper()
	if err := fs.WalkDir(os.DirFS(f.settings.Folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, strings.TrimPrefix(name, lstDir))
		}
		return err
	}); err != nil {
		t.Fatal(err)
	}
	return names
}

func expect(t *testing.T, got, want any) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if got := fmt.Sprint(err); !strings.Contains(got, want) || strings.Contains(got, "s3cret") {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAbsentSlotIsFetchedByALaterRunAndNoOtherTwice(t *testing.T) {
	var published atomic.Bool
	var sent atomic.Int32
	f := mirrorOf(t, false, func(w http.ResponseWriter, r *http.Request) {
		if !strings.HasPrefix(r.URL.Path, "/PRODUCTS/"+lstDir+lstName) || strings.HasSuffix(r.URL.Path, "1215.nc") && !published.Load() {
			http.NotFound(w, r)
			return
		}
		sent.Add(1)
		send(w, data)
	})
	var last Report
	report, err := f.Run(t.Context(), noon.Add(time.Minute), noon.Add(45*time.Minute), func(r Report) { last = r })
	expect(t, []any{report, err, last.Done()}, []any{Report{Total: 3, Fetched: 2, Absent: 1, Bytes: 10008}, nil, 3})
	published.Store(true)
	report, err = f.slots(t, 3)
	expect(t, []any{report, err, sent.Load()}, []any{Report{Total: 3, Fetched: 1, Present: 2, Bytes: 5004}, nil, int32(3)})
	expect(t, f.files(t), []string{lstName + "1200.nc", lstName + "1215.nc", lstName + "1230.nc"})
}

func TestListingNamesTheFilesButNotWhereTheyGo(t *testing.T) {
	const euro, africa = "HDF5_LSASAF_MSG_LST_Euro_202409011200.bz2", "HDF5_LSASAF_MSG_LST_NAfr_202409011200"
	f := mirrorOf(t, true, func(w http.ResponseWriter, r *http.Request) {
		switch strings.TrimPrefix(r.URL.Path, "/PRODUCTS/"+lstDir) {
		case "":
			send(w, `<a href="../">up</a> <a href="`+euro+`"><img></a> <a href="`+euro+`">x</a> <A HREF='../../`+africa+`'>y</A> <a href="`+lstName+`1300.nc">`)
		case euro, africa:
			send(w, data)
		case lstName + "1215.nc":
			http.NotFound(w, r)
		default:
			t.Errorf("asked for %s", r.URL)
		}
	})
	report, err := f.slots(t, 2)
	expect(t, []any{report, err, f.files(t)}, []any{Report{Total: 3, Fetched: 2, Absent: 1, Bytes: 10008}, nil, []string{euro, africa}})
}

func TestNothingButWholeDataIsSaved(t *testing.T) {
	for want, handler := range map[string]http.HandlerFunc{
		"text/html":          func(w http.ResponseWriter, _ *http.Request) { send(w, "\n<!DOCTYPE html><title>Sign in</title>") },
		"<nil>":              func(http.ResponseWriter, *http.Request) {},
		"unexpected EOF":     func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Content-Length", "9000"); send(w, data) },
		"503":                func(w http.ResponseWriter, _ *http.Request) { http.Error(w, data, http.StatusServiceUnavailable) },
		"too many redirects": func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, r.URL.Path, http.StatusFound) },
	} {
		f := mirrorOf(t, true, handler)
		_, err := f.slots(t, 1)
		expectError(t, err, want)
		expect(t, f.files(t), []string(nil))
	}
}

func TestHDF5FileThatIsShortOnTheServerWaits(t *testing.T) {
	dir := t.TempDir()
	testenv.Python(t, "-c", `
import h5py, sys
for version in "earliest", "v108", "latest":
    with h5py.File(sys.argv[1] + "/" + version, "w", libver=(version, "latest")) as f: f["x"] = range(999)`, dir)
	for _, version := range []string{"earliest", "v108", "latest"} {
		whole, err := os.ReadFile(filepath.Join(dir, version))
		if err != nil {
			t.Fatal(err)
		}
		f := mirrorOf(t, false, func(w http.ResponseWriter, r *http.Request) {
			send(w, string(whole[:map[string]int{"1200.nc": 20, "1215.nc": len(whole) - 1, "1230.nc": len(whole)}[strings.TrimPrefix(path.Base(r.URL.Path), lstName)]]))
		})
		report, err := f.slots(t, 3)
		expect(t, []any{report.Absent, err, f.files(t)}, []any{2, nil, []string{lstName + "1230.nc"}})
	}
}

func TestBusyServerIsTriedAgainOverFewConnections(t *testing.T) {
	var requests, open atomic.Int32
	f := mirrorOf(t, false, func(w http.ResponseWriter, _ *http.Request) {
		if open.Add(1) > defaultConnections {
			t.Error("too many connections")
		}
		time.Sleep(time.Millisecond)
		open.Add(-1)
		if status := map[int32]int{1: 429, 2: 500, 9: 502}[requests.Add(1)]; status != 0 {
			w.WriteHeader(status)
		}
		send(w, data)
	})
	report, err := f.slots(t, 20)
	expect(t, []any{report.Fetched, err}, []any{20, nil})
}

func TestDeadServerEndsTheRunEarly(t *testing.T) {
	f := mirrorOf(t, false, func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusBadGateway) })
	report, err := f.slots(t, 5000)
	expectError(t, err, "failures in a row")
	if report.Failed > maxFailuresInRow+defaultConnections {
		t.Error(report)
	}
}

func TestWrongPasswordStopsAtOnceAndIsNotRepeated(t *testing.T) {
	var requests atomic.Int32
	f := mirrorOf(t, true, func(w http.ResponseWriter, r *http.Request) {
		if requests.Add(1) == 1 {
			w.WriteHeader(http.StatusUnauthorized)
		}
	})
	for _, want := range []string{"(401); check fetch.user", "unless the password changes"} {
		_, err := f.slots(t, 500)
		expectError(t, err, want)
		expect(t, []any{errors.Is(err, ErrRefused), requests.Load()}, []any{true, int32(1)})
	}
	t.Setenv(PasswordVariable, "another s3cret")
	_, err := f.slots(t, 1)
	expectError(t, err, "(401)")
}

func TestLoginDoesNotFollowARedirectToAnotherServer(t *testing.T) {
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "" {
			t.Error("the login was passed on")
		}
		send(w, data)
	}))
	defer other.Close()
	f := mirrorOf(t, false, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/moved" {
			http.Redirect(w, r, other.URL, http.StatusTemporaryRedirect)
		} else {
			http.Redirect(w, r, "/moved", http.StatusFound)
		}
	})
	report, err := f.slots(t, 1)
	expect(t, []any{report.Fetched, err}, []any{1, nil})
}

func TestInterruptedRunLeavesNoPart(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	f := mirrorOf(t, false, func(w http.ResponseWriter, r *http.Request) {
		send(w, data)
		w.(http.Flusher).Flush()
		<-r.Context().Done()
	})
	old := filepath.Join(f.settings.Folder, lstDir, ".killed.etd-tmp")
	if err := errors.Join(os.MkdirAll(filepath.Dir(old), 0o755), os.WriteFile(old, nil, 0o600), os.Chtimes(old, noon, noon)); err != nil {
		t.Fatal(err)
	}
	ended := make(chan error)
	go func() { _, err := f.Run(ctx, noon, noon.Add(time.Minute), nil); ended <- err }()
	testenv.Eventually(t, "the download to start", func() bool { return strings.Contains(fmt.Sprint(f.files(t)), "[."+lstName) })
	cancel()
	expect(t, []any{errors.Is(<-ended, context.Canceled), f.files(t)}, []any{true, []string(nil)})
}

func TestRecentAsksForTheLastHoursOnly(t *testing.T) {
	f := mirrorOf(t, false, http.NotFound)
	f.settings.Hours = 2
	report, err := f.Recent(t.Context(), nil)
	expect(t, []any{report, err}, []any{Report{Total: 9, Absent: 9}, nil})
}

func TestPathsAreTheServers(t *testing.T) {
	check := func(s Settings, span time.Duration, want ...string) {
		t.Helper()
		s = s.withDefaults()
		chosen, _ := s.products()
		var got []string
		for _, b := range batches(s, chosen, noon.In(time.FixedZone("", 3600)), noon.Add(span)) {
			for _, name := range b.names {
				got = append(got, b.dir+"/"+name)
			}
		}
		expect(t, got, want)
	}
	check(Settings{Products: []string{"DSLF", "MDSLF", "METREF"}, Satellite: "msg-iodc", Format: "hdf5"}, time.Hour,
		"MSG-IODC/METREF/HDF5/2024/09/01/HDF5_LSASAF_MSG-IODC_METREF_IODC-Disk_202409010000",
		"MSG-IODC/MDSLF/HDF5/2024/09/01/HDF5_LSASAF_MSG-IODC_DSLF_IODC-Disk_202409011200",
		"MSG-IODC/MDSLF/HDF5/2024/09/01/HDF5_LSASAF_MSG-IODC_DSLF_IODC-Disk_202409011230")
	check(Settings{Products: []string{"MTLST"}}, time.Minute, "MTG/MTLST/NATIVE/2024/09/01/LSA-007_MTG_MTLST_MTG-FD_202409011200.nc")
	check(Settings{Products: []string{"MTFVC"}}, 14*daily,
		"MSG/MTFVC/NETCDF/2024/08/25/NETCDF4_LSASAF_MSG_FVC-D10_MSG-Disk_202408250000.nc",
		"MSG/MTFVC/NETCDF/2024/09/05/NETCDF4_LSASAF_MSG_FVC-D10_MSG-Disk_202409050000.nc",
		"MSG/MTFVC/NETCDF/2024/09/15/NETCDF4_LSASAF_MSG_FVC-D10_MSG-Disk_202409150000.nc")
}

func TestUnusableSettingsAreRefused(t *testing.T) {
	t.Setenv(PasswordVariable, "")
	for want, s := range map[string]Settings{
		"fetch.folder is missing": {},
		"fetch.user is missing":   {Folder: "drop"},
		"has no password":         {Folder: "drop", User: "me"},
		"no login":                {URL: "http://me:s3cret@127.0.0.1"},
		"colon":                   {User: "me:s3cret"},
		`did you mean "MDSSFTD"`:  {Products: []string{"MDSSFT"}},
		`"MTLST"`:                 {Satellite: "MTG"},
		"fetch.format":            {Format: "grib"},
		"fetch.connections":       {Connections: 50},
		"fetch.hours":             {Hours: -1},
		"five cron fields":        {Schedule: "TZ=UTC"},
		"never comes":             {Schedule: "0 0 30 2 *"},
	} {
		_, err := New(s)
		expectError(t, err, want)
	}
	schedule, err := Settings{Schedule: "25 * * * *"}.Cron()
	expect(t, []any{schedule.Next(noon), err}, []any{noon.Add(25 * time.Minute), nil})
}

func FuzzListing(f *testing.F) {
	f.Add(`<a href="/x/` + lstName + `1200.nc">`)
	f.Fuzz(func(t *testing.T, page string) {
		names := batch{slots: []time.Time{noon}, names: []string{"expected"}}.listed([]byte(page))
		for _, name := range names {
			if !filepath.IsLocal(name) || filepath.Base(name) != name {
				t.Errorf("%q leaves the folder", name)
			}
		}
	})
}
