package systemtest

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"etd/internal/publish/status"
)

func shuffledAndDuplicated(r *trial) {
	d := r.start()
	names := r.files.names()
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(names), func(i, j int) { names[i], names[j] = names[j], names[i] })
	for i, name := range names {
		writeFile(r.t, filepath.Join(r.drop, name), r.files[name])
		if i%7 == 0 {
			writeFile(r.t, filepath.Join(r.drop, "again", "S-LSA_-"+filepath.Base(name)), r.files[name])
		}
		if i == len(names)/2 {
			d.awaitDays(scenarioDays) // closed on half their files
			r.differsYet()
		}
	}
	r.endsClean(d)
	for name, content := range r.files {
		if now, _ := os.ReadFile(filepath.Join(r.drop, name)); !bytes.Equal(now, content) {
			r.t.Fatalf("the input %s was changed", name)
		}
	}
}

// reissued starts from a clear third day. The reissue clouds it over, which takes fields away.
func reissued(r *trial) {
	first := simulateDays(r.t, firstDay, scenarioDays, nil)
	r.deliver(first)
	d := r.start()
	clearMornings := func() int { return len(r.query("SELECT fpet FROM et_daily")) }
	d.awaitStatus("the first issue", func(s status.Status) bool { return s.Idle && s.Days == scenarioDays && s.Outbox.Depth == 0 })
	before := clearMornings()
	for i, name := range r.files.names() {
		if !bytes.Equal(first[name], r.files[name]) {
			writeFile(r.t, filepath.Join(r.drop, []string{"", "corrected"}[i%2], name), r.files[name])
		}
	}
	r.endsClean(d)
	if after := clearMornings(); after >= before {
		r.t.Fatalf("InfluxDB had %d values of fpet, and still has %d", before, after)
	}
}

func aWeekLate(r *trial) {
	late, prompt := r.files.split(morning(1)...)
	d := r.start()
	r.deliver(prompt)
	d.awaitDays(scenarioDays)
	// The overcast day after it is carried from that morning.
	third := fmt.Sprintf("2024/etd_%s.nc", (firstDay + 2).Compact())
	if bytes.Equal(tree(filepath.Join(r.data, "daily"))[third], r.clean.daily[third]) {
		r.t.Fatal("the late files have no bearing on the day after")
	}
	must(r.t, os.RemoveAll(filepath.Join(r.drop, "2024"))) // the slots are enough
	r.deliver(late)
	r.endsClean(d)
}

func writtenSlowly(r *trial) {
	slow, rest := r.files.split(morning(3)...)
	d := r.start()
	r.deliver(rest)
	for i, name := range slow.names() {
		part := slices.Clone(slow[name])
		switch i % 3 {
		case 0:
			part = part[:len(part)/2]
		case 1: // set aside, and half written
			clear(part[len(part)/2:])
		default:
			clear(part)
		}
		writeFile(r.t, filepath.Join(r.drop, name), part)
	}
	s := d.awaitStatus("the rejections", func(s status.Status) bool { return s.Idle && s.RejectedFiles == len(slow) && s.Days == scenarioDays })
	r.differsYet()
	d.await("the status on disk", func() error {
		if out := r.etd("status"); !strings.Contains(out, s.Rejected[0].Path+": "+s.Rejected[0].Reason) {
			return errors.New(out)
		}
		return nil
	})
	for name, content := range slow {
		file, err := os.OpenFile(filepath.Join(r.drop, name), os.O_WRONLY, 0)
		must(r.t, err)
		_, err = file.Write(content)
		must(r.t, errors.Join(err, file.Close()))
	}
	d.awaitStatus("the rejections to go", func(s status.Status) bool { return s.RejectedFiles == 0 })
	r.endsClean(d)
}

func renamedIntoPlace(r *trial) {
	r.watch += "\nrescan = \"200ms\""
	r.reconfigure()
	waiting, rest := r.files.split(morning(3)...)
	d := r.start()
	r.deliver(rest)
	temporary := map[string]string{}
	for i, name := range waiting.names() {
		temporary[name] = []string{name + ".part", filepath.Join(filepath.Dir(name), "tmp_"+filepath.Base(name))}[i%2]
		writeFile(r.t, filepath.Join(r.drop, temporary[name]), waiting[name])
	}
	writeFile(r.t, filepath.Join(r.drop, "notes.txt"), []byte("not data"))
	d.awaitStatus("the rejections", func(s status.Status) bool {
		return s.Idle && s.RejectedFiles == len(waiting)+1 && s.Days == scenarioDays
	})
	r.differsYet()
	for name, from := range temporary {
		must(r.t, os.Rename(filepath.Join(r.drop, from), filepath.Join(r.drop, name)))
	}
	d.awaitStatus("one rejection", func(s status.Status) bool { return s.RejectedFiles == 1 })
	r.endsClean(d)
	if n := d.logged("notes.txt"); n != 1 {
		r.t.Fatalf("a foreign file was logged %d times over many rescans", n)
	}
}

// deletedBeforeRead has the files catalogued, by a backfill of other days, and then takes them away.
func deletedBeforeRead(r *trial) {
	lost, kept := r.files.split(morning(5)...)
	without := r.prepare(r.t)
	without.deliver(kept)
	without.etd("backfill")

	r.deliver(r.files)
	r.etd("backfill", "--to", firstDay.String())
	for name := range lost {
		must(r.t, os.Remove(filepath.Join(r.drop, name)))
	}
	d := r.start()
	r.endsAs(d, without.outcome())
	from := (firstDay + 5).Time().Add(6 * time.Hour)
	want := status.Gap{First: from, Last: from.Add(15 * 15 * time.Minute)}
	if inputs := d.status().Inputs; !slices.ContainsFunc(inputs, func(in status.Input) bool {
		return in.Product == "lst" && in.MissingSlots == 16 && slices.Equal(in.Gaps, []status.Gap{want})
	}) {
		r.t.Fatalf("the gap is not reported: %+v", inputs)
	}
	r.deliver(lost)
	r.endsClean(d)
}

func foldersMovedIn(r *trial) {
	r.watch += "\nrescan = \"1h\""
	r.reconfigure()
	later, moved := r.files.split(morning(4)...)
	staging := &installation{t: r.t, drop: filepath.Join(r.dir, "staging")}
	staging.deliver(moved)
	d := r.start()
	must(r.t, os.Rename(filepath.Join(staging.drop, "2024"), filepath.Join(r.drop, "incoming")))
	d.awaitDays(scenarioDays)
	// The watches must follow a folder that is renamed.
	must(r.t, os.Rename(filepath.Join(r.drop, "incoming"), filepath.Join(r.drop, "2024")))
	// A file that is then seen to be foreign shows that the folder has been listed under its new name.
	writeFile(r.t, filepath.Join(r.drop, "2024", "07", "05", "notes.txt"), []byte("not data"))
	d.awaitStatus("the renamed folder", func(s status.Status) bool { return s.Idle && s.RejectedFiles == 1 })
	r.deliver(later)
	r.endsClean(d)
}

func dropVanishes(r *trial) {
	r.watch += "\nrescan = \"1h\""
	r.reconfigure()
	second, first := r.files.split("20240706", "20240707", "20240708", "20240709")
	last, second := second.split(morning(7)...)
	r.deliver(first)
	d := r.start()
	d.awaitDays(5)
	away := &installation{t: r.t, drop: r.drop + ".away"}
	must(r.t, os.Rename(r.drop, away.drop))
	away.deliver(second)
	d.await("the warning", func() error {
		if d.logged("trouble with a drop folder") == 0 {
			return errors.New("none logged")
		}
		return nil
	})
	must(r.t, os.Rename(away.drop, r.drop))
	d.awaitDays(scenarioDays)
	r.deliver(last)
	r.endsClean(d)
}

func eventsOverflow(r *trial) {
	text, err := os.ReadFile("/proc/sys/fs/inotify/max_queued_events")
	limit, _ := strconv.Atoi(strings.TrimSpace(string(text)))
	if err != nil || limit > 1<<21 {
		r.t.Skip("inotify's queue is absent, or too long to fill")
	}
	r.watch += "\nrescan = \"1h\""
	r.reconfigure()
	d := r.start()
	d.signal(syscall.SIGSTOP)
	var noise [2]*os.File // the kernel merges equal events that follow each other
	for i := range noise {
		noise[i], err = os.Create(filepath.Join(r.drop, fmt.Sprint(".noise", i)))
		must(r.t, err)
		defer noise[i].Close()
	}
	for i := range limit + 10000 {
		_, err := noise[i%2].WriteAt([]byte{0}, 0)
		must(r.t, err)
	}
	r.deliver(r.files)
	d.signal(syscall.SIGCONT)
	r.endsClean(d)
	if d.logged("events were lost") == 0 {
		r.t.Fatal("the queue did not overflow")
	}
}

func noEvents(r *trial) {
	r.watch += "\nevents = false\nrescan = \"300ms\""
	r.reconfigure()
	d := r.start()
	cut, _ := r.files.split(morning(3)...)
	first := maps.Clone(r.files)
	for name, content := range cut {
		first[name] = content[:100]
	}
	r.deliver(first)
	d.awaitStatus("the rejections", func(s status.Status) bool { return s.Idle && s.RejectedFiles == len(cut) })
	r.deliver(cut) // in place, which leaves the folder's time as it was
	r.endsClean(d)
}

func lateAfterPruning(r *trial) {
	r.more = "[retention]\nslot_days = 1\n"
	r.reconfigure()
	late, prompt := r.files.split(morning(1)...)
	r.deliver(prompt)
	d := r.start()
	d.awaitStatus("the days", func(s status.Status) bool { return s.Idle && s.Days == scenarioDays && s.Outbox.Depth == 0 })
	if _, err := os.Stat(filepath.Join(r.data, "slots", (firstDay + 1).String())); err == nil {
		r.t.Fatal("the slots were not pruned")
	}
	before := r.outcome()
	must(r.t, os.Rename(filepath.Join(r.drop, "2024"), filepath.Join(r.dir, "2024")))
	r.deliver(late)
	s := d.awaitStatus("the day to be held", func(s status.Status) bool { return s.Idle && len(s.HeldDays) > 0 })
	if len(s.HeldDays) != 1 || s.HeldDays[0].Date != firstDay+1 {
		r.t.Fatalf("held: %+v", s.HeldDays)
	}
	r.endsAs(d, before)

	r.deliver(prompt)
	d.awaitStatus("the day to be let go", func(s status.Status) bool { return len(s.HeldDays) == 0 })
	r.endsClean(d)
}

// runningValues follows a day that is not over.
func runningValues(r *trial) {
	r.schedule = endlessGrace
	r.reconfigure()
	d := r.start()
	points := 0
	for _, upTo := range []struct {
		clock string
		rise  bool
	}{{"0400", false}, {"0415", false}, {"1100", true}} {
		for _, name := range r.files.names() {
			if name[len(name)-15:len(name)-3] <= firstDay.Compact()+upTo.clock {
				if _, err := os.Stat(filepath.Join(r.drop, name)); err != nil {
					writeFile(r.t, filepath.Join(r.drop, name), r.files[name])
				}
			}
		}
		slot := fmt.Sprintf("%sT%s:%s:00Z", firstDay, upTo.clock[:2], upTo.clock[2:])
		var rows []map[string]any
		d.await("the point of "+slot, func() error {
			rows = r.query("SELECT * FROM et_diurnal GROUP BY *")
			if len(rows) <= points || rows[len(rows)-1]["time"] != slot || !d.status().Idle {
				return fmt.Errorf("%d points", len(rows))
			}
			return nil
		})
		points, rows = len(rows), r.query("SELECT * FROM et_diurnal GROUP BY *")
		last := rows[len(rows)-1]
		final := r.clean.points[slices.IndexFunc(r.clean.points, func(p map[string]any) bool { return p["time"] == slot })]
		if _, hasRise := last["lst_rise"]; !maps.Equal(last, final) || hasRise != upTo.rise || last["lst_min"] == nil {
			r.t.Fatalf("at %s the running values are %v; with the whole day known they are %v", slot, last, final)
		}
	}
	if days := d.status().Days; days != 0 {
		r.t.Fatalf("%d daily files from one morning", days)
	}
}
