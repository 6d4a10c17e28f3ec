package supply

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/base/durable"
	"etd/internal/input/fetch/source"
	"etd/internal/input/remote"
	"etd/internal/science/drought"
)

func TestMain(m *testing.M) {
	durable.Throwaway.Store(true)
	os.Exit(m.Run())
}

var today = calendar.New(2026, time.March, 10)

// feed has one file for each day, or for each run of days.
type feed struct {
	*office
	name    string
	role    source.Role
	delay   time.Duration
	days    calendar.Date
	standIn bool
	fault   func(calendar.Date) error
}

func (f *feed) Name() string                                   { return f.name }
func (f *feed) Role() source.Role                              { return f.role }
func (*feed) Probe(context.Context, time.Time) (string, error) { return "", nil }

func (f *feed) Files(day calendar.Date, _ bool) []source.File {
	day -= day % max(f.days, 1)
	path := fmt.Sprint(f.name, "/", day)
	return []source.File{{Path: path, Due: day.Time().Add(f.delay), StandIn: f.standIn, Get: func(_ context.Context, to source.Destination) error {
		f.asked = append(f.asked, path)
		if f.fault != nil && f.fault(day) != nil {
			return f.fault(day)
		}
		_, err := to.Write([]byte("data"))
		return err
	}}}
}

// office is a supply with an archive that takes everything in at once.
type office struct {
	t                   *testing.T
	dir, password       string
	now                 time.Time
	lst, era5, forecast *feed
	asked               []string
	problems            map[string]error
	had                 []calendar.Date
	open                bool
	*Supply
}

func (o *office) Days() []calendar.Date           { return o.had }
func (*office) Knows(string) bool                 { return true }
func (o *office) AnyOpen(_, _ calendar.Date) bool { return o.open }

func newOffice(t *testing.T) *office {
	o := &office{t: t, dir: t.TempDir(), now: today.Time().Add(12 * time.Hour), problems: map[string]error{}}
	o.lst = &feed{office: o, name: "LST"}
	o.era5 = &feed{office: o, name: "ERA5", role: source.Weather, delay: 20 * 24 * time.Hour, days: 8}
	o.forecast = &feed{office: o, name: "forecast", role: source.Weather, standIn: true}
	return o
}

func (o *office) start() *office {
	client, _ := remote.New(remote.Options{})
	var err error
	o.Supply, err = Open(Options{
		Downloader: Downloader{Sources: []source.Source{o.lst, o.era5, o.forecast}, Folder: filepath.Join(o.dir, "drop"), Connections: 1},
		Client:     client, Ledger: filepath.Join(o.dir, "ledger"), Archive: o, Years: 3, Depth: Minimal, Log: slog.New(slog.DiscardHandler),
		Login: func() string { return o.password }, Now: func() time.Time { return o.now }, Report: func(name string, err error) { o.problems[name] = err },
	})
	if err != nil {
		o.t.Fatal(err)
	}
	o.t.Cleanup(func() { _ = o.Close() })
	return o.work()
}

// work goes on until there is nothing to do, and forgets what was asked before.
func (o *office) work() *office {
	o.asked = nil
	for worked := true; worked; {
		var err error
		worked, err = o.step(o.t.Context())
		if err != nil {
			o.t.Fatal(err)
		}
	}
	if err := errors.Join(o.book(), o.clear()); err != nil {
		o.t.Fatal(err)
	}
	o.measure()
	return o
}

func (o *office) has(name string, day calendar.Date) bool {
	return durable.Exists(filepath.Join(o.Folder, name, day.String()))
}

func (o *office) askedOf(name string) int {
	return len(slices.DeleteFunc(slices.Clone(o.asked), func(path string) bool { return !strings.HasPrefix(path, name+"/") }))
}

func TestTodaysESIComesFirstThenTheSeasonThenTheRest(t *testing.T) {
	place := map[string]int{}
	for i, w := range plan(today, drought.Baseline{}, 5, Full) {
		if _, twice := place[w.day.String()]; twice && !w.landOnly {
			t.Fatalf("%s is listed twice", w.day)
		} else if !w.landOnly {
			place[w.day.String()] = i + 1
		}
	}
	order := []string{"2026-03-10", "2026-03-08", "2026-02-01", "2025-03-10", "2023-03-10", "2025-03-20", "2023-03-20", "2025-05-30", "2025-12-01", "2022-12-01", "2022-03-10", "2021-03-10"}
	if !slices.IsSortedFunc(order, func(a, b string) int { return place[a] - place[b] }) || place[order[0]] != 1 {
		t.Errorf("not in the order %v", order)
	}
	for day := calendar.New(2020, time.September, 10); day <= today; day++ {
		if place[day.String()] == 0 {
			t.Fatalf("%s is left out", day)
		}
	}
	if got := fmt.Sprint(anchorsOf(today, drought.Baseline{First: 2005, Last: 2007}, 5)); got != "[2026-03-10 2007-03-10 2006-03-10 2005-03-10]" {
		t.Errorf("a fixed baseline is fetched around %s", got)
	}
}

func TestImagesStayUntilTheirDaysHaveTheirFinalWeather(t *testing.T) {
	o := newOffice(t)
	o.open = true
	old, recent := today-30, today-10
	if o.start(); !o.has("LST", old) || o.has("forecast", old) || !o.has("forecast", recent) {
		t.Fatal("a day that is still open lost its images, or has the wrong weather")
	}
	o.open = false
	if o.work(); o.has("LST", old) || !o.has("LST", recent) || !o.has("LST", today-firstDays+1) {
		t.Fatal("only the recent days, and the first one, should have their images")
	}
	if o.start(); len(o.asked) > 0 || o.Progress().Stage != "" {
		t.Fatalf("after a restart it asks for %v, at %+v", o.asked, o.Progress())
	}
	o.now = o.now.AddDate(0, 0, 20)
	if o.work(); o.has("LST", recent) || o.has("forecast", recent) || o.has("ERA5", (recent-16)/8*8) {
		t.Error("a day that has its ERA5 keeps its downloads")
	}
	if asked := slices.Sorted(slices.Values(o.asked)); len(slices.Compact(asked)) != len(o.asked) {
		t.Errorf("something was fetched twice: %v", o.asked)
	}
}

func TestADayThatLeavesThePlanStillGetsItsFinalWeather(t *testing.T) {
	o := newOffice(t).start()
	o.now = o.now.AddDate(0, 0, 100)
	if o.work(); o.has("LST", today-10) || !slices.Contains(o.asked, fmt.Sprint("ERA5/", (today-10)/8*8)) {
		t.Errorf("it asks for %v", o.asked)
	}
}

func TestOneBrokenFolderOrProductBlocksNoOther(t *testing.T) {
	o, broken := newOffice(t), &remote.Failure{Err: errors.New("500")}
	o.forecast.fault = func(calendar.Date) error { return broken }
	o.lst.fault = func(day calendar.Date) error { return map[bool]error{true: broken}[day == today-30] }
	if o.start(); o.askedOf("LST") != firstDays+3*(firstDays+1) || o.askedOf("forecast") > 3 || o.problems["forecast"] == nil {
		t.Fatalf("%d requests for LST and %d for the forecast; %v", o.askedOf("LST"), o.askedOf("forecast"), o.problems)
	}
	if !o.has("LST", today-29) {
		t.Error("the neighbour of a missing day lost its images")
	}
	o.forecast.fault, o.lst.fault, o.now = nil, nil, o.now.Add(time.Minute)
	if o.work(); o.askedOf("LST") != 1 || o.Progress().DaysDone != o.Progress().Days || o.problems["forecast"] != nil {
		t.Errorf("then it asks for %v, and is at %+v", o.asked, o.Progress())
	}
}

func TestARefusedLoginIsNotTriedAgainUntilItChanges(t *testing.T) {
	o := newOffice(t)
	o.lst.fault = func(calendar.Date) error { return map[bool]error{true: remote.ErrRefused}[o.password == ""] }
	first := o.start().askedOf("LST")
	o.now = o.now.Add(time.Hour)
	second := o.work().askedOf("LST")
	o.password = "right"
	if third := o.work().askedOf("LST"); first != 1 || second != 0 || third < 100 {
		t.Errorf("%d, %d and %d requests", first, second, third)
	}
}

func TestAGapIsRememberedButAWrongAddressIsNot(t *testing.T) {
	o := newOffice(t)
	o.lst.fault = func(calendar.Date) error { return remote.ErrAbsent }
	if o.start(); o.problems["LST"] == nil {
		t.Error("nothing but absences, and no word of it")
	}
	o.lst.fault = func(day calendar.Date) error { return map[bool]error{true: remote.ErrAbsent}[day == today-30] }
	if o.start(); o.askedOf("LST") < 180 {
		t.Fatalf("with the right address it makes %d requests", o.askedOf("LST"))
	}
	if second, third := o.start().askedOf("LST"), o.start().askedOf("LST"); second > 1 || third != 0 {
		t.Errorf("the gap is asked for %d and %d times more", second, third)
	}
}

func TestLiveDaysOvertakeHistory(t *testing.T) {
	o := newOffice(t)
	o.lst.delay = 13 * time.Hour
	o.lst.fault = func(day calendar.Date) error {
		if day == today-20 {
			o.now = today.Time().Add(14 * time.Hour)
		}
		return nil
	}
	o.start()
	if during := slices.Index(o.asked, fmt.Sprint("LST/", today-20)); !slices.Contains(o.asked[during:during+3], fmt.Sprint("LST/", today)) {
		t.Errorf("today's image came due, and then it asked for %v", o.asked[during:during+3])
	}
}

func TestAnArchivesOwnDaysAreNotFetched(t *testing.T) {
	o := newOffice(t)
	o.had = []calendar.Date{today - 30}
	if o.start(); slices.Contains(o.asked, fmt.Sprint("LST/", today-30)) || !slices.Contains(o.asked, fmt.Sprint("LST/", today-31)) {
		t.Error("it fetched the day that it had, or not the one before")
	}
}

func TestALedgerOfVersion1OpensAfterACrash(t *testing.T) {
	o := newOffice(t)
	const stored = `{"version":1}
{"day":"2026-02-08","source":"LST","state":"cleared"}
{"day":"2026-02-09","sour`
	if err := os.WriteFile(filepath.Join(o.dir, "ledger"), []byte(stored), 0o600); err != nil {
		t.Fatal(err)
	}
	if o.start(); slices.Contains(o.asked, "LST/2026-02-08") || !slices.Contains(o.asked, "LST/2026-02-09") || len(o.start().asked) > 0 {
		t.Error("a whole line was lost, or half of one believed")
	}
}
