package pipeline

import (
	"bytes"
	"compress/gzip"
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
	"etd/internal/format/netcdf"
	"etd/internal/publish/status"
	"etd/internal/testenv"
	"etd/store"
)

const noonish = 10*time.Hour + 15*time.Minute

func TestForgettingAFileEmptiesNoDayWhoseOtherInputsAreGone(t *testing.T) {
	t.Parallel()
	c := newCentre(t, "")
	c.deliver(july, 6)
	c.backfill()
	before := c.dailyFiles()
	c.remove("drop/*", "data/slots/????-??-??")
	if result := c.backfill(c.pathOf("LAI", july.Time())); result.Held != 6 {
		t.Errorf("%d days are held", result.Held)
	}
	c.mustHave(before)
}

func TestNothingIsDeletedThatEtdDidNotMake(t *testing.T) {
	t.Parallel()
	c := newCentre(t, "")
	c.data, c.drop = c.dir, filepath.Join(c.dir, "scratch", "lsasaf")
	c.configure("[retention]\nslot_days = 1\n")
	c.deliver(july, 6)
	own := []string{c.pathOf("LAI", july.Time()), filepath.Join(c.dir, "slots", july.String(), "notes"), filepath.Join(c.drop, ".fetching.etd-tmp")}
	for _, path := range own[1:] {
		must(t, errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte("mine"), 0o644)))
	}
	if result := c.backfill(); result.Written != 6 {
		t.Errorf("%d days were written", result.Written)
	}
	for _, path := range own {
		if !durable.Exists(path) {
			t.Errorf("%s is gone", path)
		}
	}
	if left, _ := os.ReadDir(filepath.Dir(own[1])); len(left) != 1 {
		t.Errorf("the first day's folder was not pruned: it has %d files", len(left))
	}
}

func (c *centre) observeSummers(firstYear, lastYear, days int) {
	for year := firstYear; year <= lastYear; year++ {
		c.observeHistory(calendar.New(year, time.June, 1), days)
	}
}

func TestLostObservationsCostNoLaterDayItsESI(t *testing.T) {
	t.Parallel()
	c := newCentre(t, "")
	c.observeSummers(2021, 2024, 30)
	c.backfill()
	before := c.dailyFiles()
	if !c.read(july - 1).has("esi_4w") {
		t.Fatal("there is no ESI to lose")
	}
	c.remove("data/observed/202[123]", "data/catalog.db")
	if s := c.catchUp(time.Now); len(s.HeldDays) != 30 || !strings.Contains(s.HeldDays[0].Reason, "observations are lost") {
		t.Errorf("held: %v", s.HeldDays)
	}
	c.backfill()
	c.mustHave(before)
}

func TestEveryFileNamesTheEnsembleThatMadeIt(t *testing.T) {
	t.Parallel()
	c := newCentre(t, "")
	c.deliver(july, 9)
	c.backfill()
	before := c.read(july + 8)
	c.configure("[models]\nensemble = [\"ptjpl\"]\n")
	c.deliverOne("LST", july.Time().Add(noonish))
	c.catchUp(time.Now)
	if after := c.read(july + 8); after.values["et"] == before.values["et"] || !strings.Contains(after.method, "ensemble ptjpl;") {
		t.Errorf("et went from %v to %v, by %s", before.values["et"], after.values["et"], after.method)
	}
}

func TestImagesFromTheFutureCloseNoDay(t *testing.T) {
	t.Parallel()
	c := newCentre(t, "")
	now := (july + 2).Time().Add(noonish)
	simulated(t, c.drop, july.Time(), now, nil)
	c.deliverOne("LST", now.AddDate(0, 0, 2))
	c.deliverOne("LST", now.AddDate(47, 0, 0))
	c.deliverOne("LST", now.AddDate(47, 0, 1))
	if s := c.catchUp(func() time.Time { return now }); s.Days != 2 || *s.LastDay != july+1 {
		t.Errorf("%d days, up to %v", s.Days, s.LastDay)
	}
}

func TestForgettingLasts(t *testing.T) {
	t.Parallel()
	for name, forget := range map[string]func(c *centre, wrong, stray string){
		"through a lost catalog": func(c *centre, wrong, stray string) {
			c.backfill(wrong, stray)
			c.remove("data/catalog.db")
			c.backfill()
		},
		"after a typo": func(c *centre, wrong, stray string) {
			if _, err := c.try(BackfillOptions{Forget: []string{wrong, stray + "x"}}); err == nil {
				c.t.Error("the typo passed")
			}
			c.backfill(wrong, stray)
			c.backfill(wrong, stray)
		},
	} {
		t.Run(name, func(t *testing.T) {
			c := newCentre(t, "")
			c.deliver(july, 2)
			c.backfill()
			clean := c.dailyFiles()
			wrong, stray := c.deliverOne("LST", july.Time().Add(noonish)), c.deliverOne("LST", (july+4).Time().Add(noonish))
			if c.backfill(); len(c.dailyFiles()) != 5 {
				t.Fatal("the stray image made no day, or did not bridge the two before it")
			}
			must(t, errors.Join(os.Remove(wrong), os.Remove(stray)))
			forget(c, wrong, stray)
			c.mustHave(clean)
		})
	}
}

func TestDaysThatANewModelCannotServeAreHeldAndNotCounted(t *testing.T) {
	t.Parallel()
	c := newCentre(t, "")
	c.deliver(july, 3)
	c.backfill()
	before := c.dailyFiles()
	c.remove("drop/*", "data/slots/*", "data/catalog.db")
	c.configure("[models]\nensemble = [\"alexi\", \"dtd\"]\n")
	if result := c.backfill(); result.Written != 0 || result.Held != 3 {
		t.Errorf("with a new member: %+v", result)
	}
	c.mustHave(before)

	// A model that is only published takes nothing from a day, and so does not freeze it.
	c.configure("[models]\nrun = [\"alexi\", \"dtd\"]\n")
	result, day := c.backfill(), c.read(july)
	if _, listed := day.values["et_dtd"]; result.Written != 3 || result.Held != 3 || !listed || !day.has("et") || !strings.Contains(day.method, "but observed with") {
		t.Errorf("with a new model: %+v, %+v", result, day)
	}
}

func TestYesterdayDoesNotWaitForTheArchive(t *testing.T) {
	t.Parallel()
	c := newCentre(t, "")
	c.observeSummers(2020, 2023, 60)
	c.observeHistory(july-20, 20)
	c.backfill()
	// While this stands, no pass from 2019 can get through.
	obstacle := filepath.Join(c.data, "daily", "2021", "etd_20210701.nc")
	must(t, errors.Join(os.Remove(obstacle), os.MkdirAll(filepath.Join(obstacle, "in the way"), 0o755)))
	c.deliver(calendar.New(2019, time.July, 1), 1)
	d, stop := c.start(time.Now)
	testenv.Eventually(t, "the obstacle to be met", func() bool { return d.Status().Problem != "" })
	c.deliver(july, 1)
	testenv.Eventually(t, "yesterday", func() bool { return c.read(july).has("et") })
	// 2020 has been settled again and 2021 is half done, which leaves three whole years to compare with.
	if day := c.read(july); day.values["esi_years"] < 3 || !day.has("esi_4w") {
		t.Errorf("yesterday has %v", day.values)
	}
	stop()
	must(t, os.RemoveAll(obstacle))
	c.catchUp(time.Now)
	got := c.dailyFiles()
	c.remove("data/daily", "data/state", "data/tally")
	c.backfill()
	c.mustHave(got)
}

func TestABaselineThatIncludesThisYearDoesNotRewriteTheArchiveDaily(t *testing.T) {
	t.Parallel()
	c := newCentre(t, "[esi]\nbaseline = \"2021-2024\"\n")
	c.observeSummers(2021, 2024, 30)
	c.backfill()
	c.deliver(july, 1)
	if result := c.backfill(); result.Written != 1 {
		t.Errorf("one new day had %d written", result.Written)
	}
	c.observeHistory(calendar.New(2025, time.January, 2), 1)
	if c.backfill(); c.read(calendar.New(2021, time.June, 30)).values["esi_years"] != 4 {
		t.Error("once 2024 was over, 2021 was not compared with it")
	}
}

func (c *centre) deliverOrography(run time.Time, metres int32) {
	file, err := os.Create(filepath.Join(c.drop, run.Format("orography-2006010215.nc")))
	must(c.t, err)
	defer file.Close()
	w, err := netcdf.NewWriter(file, netcdf.Layout{
		TimeUnits: "hours since " + run.Format(time.RFC3339), ChunkSide: 2, Lat: []float64{37.25, 37}, Lon: []float64{14.5, 14.75},
		Layers: []netcdf.Layer{{Name: "orog", Type: netcdf.Int16, Fill: -9999, Attributes: []netcdf.Attribute{{Name: "units", Value: "m"}}}},
	})
	must(c.t, err)
	block, err := w.Encode(0, 0, 0, 2, 2, []int32{metres, metres, metres, metres})
	must(c.t, errors.Join(err, w.Append(block), w.Close()))
}

func TestTheSameInputsAreNotObservedAgain(t *testing.T) {
	t.Parallel()
	c := newCentre(t, "")
	c.deliver(july, 3)
	c.deliverOrography(july.Time(), 300)
	c.backfill()
	c.deliverOrography((july + 3).Time(), 300)
	if result := c.backfill(); result.Observed+result.Written > 0 {
		t.Errorf("after another run's orography: %+v", result)
	}
	must(t, os.Rename(c.drop, c.drop+"-moved"))
	c.drop += "-moved"
	c.configure("")
	if result := c.backfill(); result.Observed+result.Written > 0 {
		t.Errorf("after the drop folder moved: %+v", result)
	}
}

func TestRemovingEmptyFilesHarmsNothing(t *testing.T) {
	t.Parallel()
	c := newCentre(t, fmt.Sprintf("[[sites]]\nname = \"a\"\nlat = 37.15\nlon = 14.6\n[influx]\nurl = \"http://%s\"\nbucket = \"etd/autogen\"\n", testenv.FreeAddress(t)))
	c.deliver(july, 2)
	d, _ := c.start(time.Now)
	testenv.Eventually(t, "two days", func() bool { s := d.Status(); return s.Idle && s.Days == 2 })
	testenv.Run(t, "find", c.data, "-empty", "-delete")

	if s, err := Status(c.cfg); err != nil || s.Outbox.Depth < 4 {
		t.Errorf("the outbox has %d items; %v", s.Outbox.Depth, err)
	}
	if _, err := c.try(BackfillOptions{}); !errors.Is(err, store.ErrBusy) {
		t.Fatalf("a second writer got: %v", err)
	}
	aside := &centre{t: t, drop: t.TempDir()}
	plain, err := os.ReadFile(aside.deliverOne("LST", july.Time().Add(noonish)))
	must(t, err)
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err = w.Write(plain)
	must(t, errors.Join(err, w.Close(), os.WriteFile(filepath.Join(c.drop, "late.nc.gz"), packed.Bytes(), 0o644)))
	testenv.Eventually(t, "the packed file", func() bool { s := d.Status(); return s.Work.Observe.Count == 3 || s.Problem != "" })
	if problem := d.Status().Problem; problem != "" {
		t.Error(problem)
	}
}

func TestASlowFirstScanKeepsItsWorkAsItGoes(t *testing.T) {
	const files = 200
	tools := t.TempDir()
	must(t, os.WriteFile(filepath.Join(tools, "grib_get"), []byte("#!/bin/sh\nsleep 0.25\n"), 0o755))
	t.Setenv("PATH", tools+":"+os.Getenv("PATH"))
	c := newCentre(t, "")
	for i := range files {
		path := filepath.Join(c.drop, fmt.Sprint(i, ".grib"))
		must(t, errors.Join(os.WriteFile(path, []byte("GRIB"), 0o644), os.Chtimes(path, july.Time(), july.Time())))
	}
	d, _ := c.start(time.Now)
	testenv.Eventually(t, "the first files to be recorded", func() bool { return d.Status().RejectedFiles > 0 })
	if n := d.Status().RejectedFiles; n == files {
		t.Errorf("nothing was kept before all %d were listed", n)
	}
}

func TestVegetationIsCarriedAcrossAWinter(t *testing.T) {
	t.Parallel()
	c := newCentre(t, "")
	images := func(token string, _ time.Time) bool { return token == "LST" || token == "MDSSFTD" || token == "DSLF" }
	simulated(t, c.drop, july.Time(), (july + 1).Time(), images)
	result := c.backfill()
	if len(result.Lacking) != 1 || !strings.Contains(result.Lacking[0].Advice, "MDLAI") || c.read(july).has("et") {
		t.Fatalf("with no vegetation: %+v", result)
	}
	c.deliverOne("LAI", (july - 183).Time())
	if c.backfill(); c.read(july).has("et") {
		t.Error("LAI from over six months before was used")
	}
	c.deliverOne("LAI", (july - 120).Time())
	c.deliverOne("ALBEDO", (july - 50).Time())
	const albedoAssumed, surfaceCarried = 1 << 21, 1 << 30
	s, day := c.catchUp(time.Now), c.read(july)
	if q := int(day.values["quality"]); !day.has("et") || !day.has("fpet") || q&surfaceCarried == 0 || q&albedoAssumed != 0 || len(s.Lacking) > 0 {
		t.Errorf("with old vegetation and albedo: %v, lacking %v", day.values, s.Lacking)
	}
}

func TestTheLogAndTheStatusNameTheInputThatIsLacking(t *testing.T) {
	t.Parallel()
	for advice, keep := range map[string]func(token string, slot time.Time) bool{
		"no ET or fpet, for want of shortwave": func(token string, _ time.Time) bool { return token != "MDSSFTD" },
		"no fpet, for want of land surface":    func(token string, slot time.Time) bool { return token != "LST" || slot.Hour()%3 == 0 },
	} {
		c := newCentre(t, "")
		simulated(t, c.drop, july.Time(), (july + 2).Time(), keep)
		var log, printed bytes.Buffer
		_, err := Backfill(t.Context(), c.cfg, slog.New(slog.NewTextHandler(&log, nil)), BackfillOptions{})
		must(t, err)
		s, err := Status(c.cfg)
		must(t, errors.Join(err, s.Print(&printed, time.Now())))
		if strings.Count(log.String(), advice) != 1 || !strings.Contains(printed.String(), "2 of the last 2 days have "+advice) || len(s.Lacking) != 1 {
			t.Errorf("%q is not said once in:\n%s\n%s", advice, &log, &printed)
		}
		if missing := s.Inputs[slices.IndexFunc(s.Inputs, func(in status.Input) bool { return in.Product == "longwave" })].MissingSlots; missing > 0 {
			t.Errorf("hourly files count as %d missing slots", missing)
		}
	}
}
