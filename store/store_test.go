package store

import (
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"etd/internal/base/calendar"
	"etd/internal/base/variable"
	"etd/internal/geo/grid"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

var oneCell = grid.Domain{Rows: 1, Cols: 1}

func openFolder(t *testing.T) *Folder {
	f, err := Open(t.TempDir(), oneCell, false)
	must(t, err)
	t.Cleanup(func() { must(t, f.Close()) })
	return f
}

func TestSeriesKeepsEveryFlagAndNeverWrapsAValue(t *testing.T) {
	f := openFolder(t)
	et, extra := variable.Info{Name: "et", Decimals: 2}, variable.Info{Name: "extra", Decimals: 1}
	quality := variable.Info{Name: "quality", Flags: []variable.Flag{{Mask: 1, Name: "one", Meaning: "the first"}}}
	for date, day := range []struct {
		variables []variable.Info
		values    []float64
	}{
		{[]variable.Info{extra, et, quality}, []float64{-0.26, 1.234, 1<<30 + 1}},
		{[]variable.Info{et, quality}, []float64{400, 0}},
		{[]variable.Info{et, quality}, nil},
	} {
		w, err := f.CreateDay(calendar.Date(date), day.variables, nil)
		must(t, err)
		must(t, errors.Join(w.Put(0, day.values), w.Commit()))
	}
	series, err := f.Series(t.Context(), 0, 0, 0, math.MaxInt32)
	must(t, err)
	var csv strings.Builder
	must(t, variable.WriteCSV(&csv, series.Variables, series.Dates, series.Values))
	if want := "date,et,quality,extra\n1970-01-01,1.23,1073741825,-0.3\n1970-01-02,,0,\n1970-01-03,,,\n"; csv.String() != want {
		t.Errorf("got\n%swant\n%s", &csv, want)
	}
}

func TestItemAddedWhileItIsSentIsSentAgain(t *testing.T) {
	outbox, item := openFolder(t).Outbox(), Item{Date: 5, Measurement: "et_daily"}
	left := func(want ...Item) {
		t.Helper()
		if got := outbox.Items(); !slices.Equal(got, want) {
			t.Fatalf("the outbox holds %v, want %v", got, want)
		}
	}
	must(t, outbox.Add(item, item))
	must(t, outbox.Send(t.Context(), item, func() error { return outbox.Add(item) }))
	left(item)
	if outbox.Send(t.Context(), item, func() error { return errors.New("down") }) == nil {
		t.Fatal("the failure was swallowed")
	}
	left(item)
	must(t, outbox.Send(t.Context(), item, func() error { return nil }))
	left()
}

func TestFolderOfANewerReleaseIsLeftAlone(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(dir+"/etd.json", []byte(`{"version": 99, "domain": {"rows": 1, "cols": 1}}`), 0o644))
	if _, err := Open(dir, oneCell, false); err == nil || !strings.Contains(err.Error(), "newer etd") {
		t.Errorf("got %v", err)
	}
}
