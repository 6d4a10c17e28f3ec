package systemtest

import (
	"errors"
	"flag"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/publish/status"
	"etd/internal/tool/simulate"
)

var (
	longRunDays = flag.Int("days", 16, "days of the long run")
	oldFiles    = flag.Int("old-files", 3000, "old files in the drop folder")
)

func coastInstallation(t testing.TB, more string) *installation {
	in := install(t)
	writeFile(t, filepath.Join(in.dir, "regions.geojson"), []byte(coastRegions))
	in.configure(coastSettings + "[watch]\nsettle = \"100ms\"\n" + more)
	return in
}

func (d *daemon) metric(name string) float64 {
	_, text := d.get("/metrics")
	_, rest, found := strings.Cut(string(text), "\n"+name+" ")
	value, _, _ := strings.Cut(rest, "\n")
	v, err := strconv.ParseFloat(value, 64)
	if !found || err != nil {
		d.t.Fatalf("/metrics has no %s", name)
	}
	return v
}

// The operator here clears the drop folder as the days go by.
func TestLongRunStaysFlat(t *testing.T) {
	t.Parallel()
	in := coastInstallation(t, "[retention]\nslot_days = 2\n")
	d := in.start()
	drop := simulate.Drop{Dir: in.drop, Domain: coast()}
	type usage struct{ heapMB, goroutines, descriptors, slots float64 }
	var readings []usage
	const quarters = 4
	done := 0
	for quarter := 1; quarter <= quarters; quarter++ {
		for done < *longRunDays*quarter/quarters {
			days := min(4, *longRunDays*quarter/quarters-done)
			from := (firstDay + calendar.Date(done)).Time().Add(-30 * time.Minute)
			if done == 0 {
				from = from.Add(-2 * time.Hour)
			}
			done += days
			must(t, drop.Write(from, (firstDay+calendar.Date(done)).Time().Add(-30*time.Minute)))
			d.awaitDays(done)
			years, _ := filepath.Glob(filepath.Join(in.drop, "*"))
			for _, year := range years {
				must(t, os.RemoveAll(year))
			}
		}
		images, _ := filepath.Glob(filepath.Join(in.data, "slots", "*-??", "*.slot"))
		now := usage{d.metric("go_memstats_next_gc_bytes") / 1e6, d.metric("go_goroutines"), d.metric("process_open_fds"), float64(len(images))}
		readings = append(readings, now)
		t.Logf("day %d: %+v, resident %.0f MB, %d slot files in all", done, now, d.metric("process_resident_memory_bytes")/1e6, slotCount(in.data))
	}
	// Retention keeps the last two days and the one before, and as many again for having been written last.
	const slotsPerDay, mostSlotDays = 96 + 96 + 48, 2 * (2 + 1)
	if early, last := readings[1], readings[quarters-1]; last.goroutines > early.goroutines+5 || last.descriptors > early.descriptors+5 || last.slots > slotsPerDay*mostSlotDays {
		t.Errorf("use grew from %+v to %+v", early, last)
	}
	if s := d.status(); len(s.HeldDays) > 0 || s.RejectedFiles > 0 {
		t.Errorf("held %v, rejected %v", s.HeldDays, s.Rejected)
	}
}

func TestOldFilesAreNotReadAgainForNewOnes(t *testing.T) {
	t.Parallel()
	in := coastInstallation(t, "")
	long := time.Date(2005, time.January, 1, 0, 0, 0, 0, time.UTC)
	for i := range *oldFiles {
		slot := long.Add(time.Duration(i) * 15 * time.Minute)
		path := filepath.Join(in.drop, slot.Format("2006/01/02"), "NETCDF4_LSASAF_MSG_LST_MSG-Disk_"+slot.Format("200601021504")+".nc")
		writeFile(t, path, []byte("x"))
	}
	begin := time.Now()
	d := in.start()
	t.Logf("%d old files were listed in %.1f s", *oldFiles, time.Since(begin).Seconds())

	// Each of them must still be opened to be found worthless. A new day goes ahead of that backlog.
	begin = time.Now()
	in.deliver(simulateDays(t, firstDay, 1, nil))
	d.await("the new day", func() error {
		if len(tree(filepath.Join(in.data, "daily"))) == 0 {
			return errors.New("no daily file")
		}
		return nil
	})
	t.Logf("a new day took %.1f s, with %d old files looked at", time.Since(begin).Seconds(), d.status().RejectedFiles)
	d.awaitStatus("the backlog", func(s status.Status) bool { return s.Idle && s.RejectedFiles == *oldFiles })
	d.stop()

	begin = time.Now()
	d = in.start()
	t.Logf("a restart took %.1f s", time.Since(begin).Seconds())
	next, _ := simulateDays(t, firstDay+1, 1, nil).split("Disk_" + (firstDay + 1).Compact())
	begin = time.Now()
	in.deliver(next)
	s := d.awaitDays(2)
	t.Logf("the next day took %.1f s", time.Since(begin).Seconds())
	if s.Work.Decode.Count != len(next) {
		t.Errorf("%d files were decoded for %d new ones", s.Work.Decode.Count, len(next))
	}
}
