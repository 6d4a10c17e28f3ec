package lsasaf

import (
	"bytes"
	"context"
	"fmt"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"etd/internal/format/netcdf"
	"etd/internal/input/remote"
	"etd/internal/testenv/lsaserver"
)

var Backfill func(ctx context.Context, settingsPath string) error

func backfill(t *testing.T, files map[string][]byte) (dataDir string) {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		write(t, filepath.Join(dir, "drop", name), content)
	}
	write(t, filepath.Join(dir, "etd.toml"), fmt.Appendf(nil, "drop = [\"drop\"]\n[domain]\nwest = %g\nsouth = %g\neast = %g\nnorth = %g\n",
		coast.Lon(0), coast.Lat(coast.Rows-1), coast.Lon(coast.Cols-1), coast.Lat(0)))
	must(t, Backfill(t.Context(), filepath.Join(dir, "etd.toml")))
	return filepath.Join(dir, "data")
}

// The whole files have every cell and layer, and the night's shortwave too.
func TestSubsetsGiveTheDaysThatWholeFilesGive(t *testing.T) {
	for _, history := range []bool{true, false} {
		first, last := july-1, july // in UTC, which holds the whole local day
		o := serve(t, lsaserver.New(coast), "auto")
		sources, client := connect(t, o, coast)
		subsets, wholes := getDays(t, sources, first, last, history), map[string][]byte{}
		for _, s := range sources {
			f := s.(*feed)
			for day := first; day <= last; day++ {
				slots := f.slots(day, history)
				if f.Name() == "MDSSFTD" {
					slots = sources[0].(*feed).slots(day, history)
				}
				for _, slot := range slots {
					address, _ := url.Parse(o.URL + "/" + f.path(slot))
					content, err := client.Bytes(t.Context(), remote.Request{URL: address, Private: remote.BasicLogin(lsaserver.User, lsaserver.Password)}, 1<<20)
					must(t, err)
					wholes[path.Base(address.Path)] = content
				}
			}
		}
		got, want := dailyFile(t, backfill(t, subsets)), dailyFile(t, backfill(t, wholes))
		if diff := cmp.Diff(want, got); diff != "" || len(subsets) >= len(wholes) || slices.Max(want.Stored["et"]) <= 0 {
			t.Errorf("history %t: %d subsets against %d whole files\n%s", history, len(subsets), len(wholes), diff)
		}
	}
}

// dailyContent is all of a daily file but its count of input layers.
type dailyContent struct {
	Notes  map[string]string
	Stored map[string][]float64
}

func dailyFile(t *testing.T, dataDir string) dailyContent {
	t.Helper()
	names, _ := filepath.Glob(filepath.Join(dataDir, "daily", "*", "*"+july.Compact()+"*.nc"))
	if len(names) != 1 {
		t.Fatalf("daily files: %v", names)
	}
	content, err := os.ReadFile(names[0])
	must(t, err)
	file, err := netcdf.Open(bytes.NewReader(content), int64(len(content)))
	must(t, err)
	notes, err := file.Attributes()
	must(t, err)
	day := dailyContent{map[string]string{}, map[string][]float64{}}
	for _, name := range notes.Names() {
		day.Notes[name] = notes.Text(name)
	}
	delete(day.Notes, "etd_input_layers")
	for _, name := range file.Names() {
		v, err := file.Variable(name)
		must(t, err)
		day.Stored[name], err = v.ReadAll()
		must(t, err)
	}
	return day
}
