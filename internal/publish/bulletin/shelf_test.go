package bulletin

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"etd/config"
	"etd/internal/base/calendar"
	"etd/internal/publish/language"
)

// recentOffice has only the last two dekads' ends, with classes.
func recentOffice(t *testing.T, settings string) *office {
	o := newOffice(t, 2026)
	o.writeDay(august(20), true, story)
	o.writeDay(august(31), true, story)
	return o.configure(withRegions + "[bulletin]\n" + settings)
}

func well(calendar.Date, int) cellDay { return cellDay{4, 2, -1, 0, 0} }

// Had the archive been compared with, Dry would have worsened and Wet stayed as it was.
var changeFromWhatWasSaid = []string{"Since the bulletin of 20 August 2025, conditions have eased in 1 region: Wet.", "No change 67% 1 class better 0% 2+ classes better 33%"}

func TestACorrectionChangesNeitherAnIssuedBulletinNorTheNextOnesComparison(t *testing.T) {
	o := recentOffice(t, "")
	must(t, o.desk.Issue(t.Context(), o.book, august(20), now, false))
	path := ShelfOf(o.book.Archive).Path(august(20), language.English, PDF)
	issued, err := os.ReadFile(path)
	must(t, err)

	o.writeDay(august(20), true, well)
	err = o.desk.Issue(t.Context(), o.book, august(20), now, false)
	if kept, _ := os.ReadFile(path); !errors.Is(err, ErrIssued) || !bytes.Equal(kept, issued) {
		t.Errorf("issued again: %v", err)
	}
	wantAll(t, textOfHTML(o.write(august(20), language.English, HTML)), "Revised on 1 September 2025", "Little or no drought")
	wantAll(t, textOfHTML(o.write(august(31), language.English, HTML)), changeFromWhatWasSaid...)

	must(t, os.WriteFile(ShelfOf(o.book.Archive).dir.BulletinClasses().Path(august(20)), []byte("damaged"), 0o644))
	wantAll(t, textOfHTML(o.write(august(31), language.English, HTML)), "Since 20 August 2025, conditions have worsened in 2 regions: Dry and Mild.")
	wantAll(t, o.log.String(), "the last bulletin cannot be read")
}

func TestABulletinWithoutClassesIsNotComparedWith(t *testing.T) {
	o := recentOffice(t, "")
	o.writeDay(august(20), false, story)
	must(t, o.desk.Issue(t.Context(), o.book, august(20), now, false))
	o.writeDay(august(20), true, story) // the baseline has come
	wantAll(t, textOfHTML(o.write(august(31), language.English, HTML)), "Since 20 August 2025, conditions have eased", "change is from the archive")
}

// testdata/v1 is the story's 20 August in format 1, without its HTML and PDF. It must never change.
func TestAShelfOfFormat1IsRead(t *testing.T) {
	o := recentOffice(t, "")
	o.writeDay(august(20), true, well)
	must(t, os.CopyFS(filepath.Join(o.dir, "data", "bulletins"), os.DirFS("testdata/v1")))
	wantAll(t, textOfHTML(o.write(august(31), language.English, HTML)), changeFromWhatWasSaid...)
	shelf := ShelfOf(o.book.Archive)
	record, err := shelf.Record(august(20))
	must(t, err)
	wantAll(t, fmt.Sprint(shelf.Entry(record, "")), "en:Severe drought or worse covers 67% of the area assessed", "fr:bulletins/bulletin_20250820_fr.pdf")

	must(t, os.WriteFile(shelf.dir.BulletinRecords().Path(august(20)), []byte(`{"version": 2}`), 0o644))
	_, err = shelf.Record(august(20))
	wantAll(t, fmt.Sprint(err), "newer etd")
}

func TestWhichBulletinsAreDue(t *testing.T) {
	check := func(why, period string, lastDay, missing calendar.Date, issued []calendar.Date, want ...calendar.Date) {
		t.Helper()
		desk := &Desk{settings: config.Bulletin{Period: period}}
		if got := desk.Due(func(date calendar.Date) bool { return date <= lastDay && date != missing }, lastDay, issued, now); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", why, got, want)
		}
	}
	upTo := func(date calendar.Date) []calendar.Date { return []calendar.Date{date - 100, date} }
	check("the first is the latest", config.Dekad, august(31), 0, nil, august(31))
	check("the last day has not closed", config.Dekad, august(30), 0, upTo(august(20)))
	check("it has", config.Dekad, august(31), 0, upTo(august(20)), august(31))
	check("it was issued", config.Dekad, august(31), 0, upTo(august(31)))
	check("after a downtime", config.Dekad, august(25), 0, upTo(august(0)), august(10), august(20))
	check("after a year's", config.Dekad, august(15), 0, upTo(august(-365)), august(0), august(10))
	check("history", config.Dekad, august(-40), 0, nil)
	check("the last day may yet come", config.Dekad, august(22), august(20), upTo(august(10)))
	check("it never came", config.Dekad, august(23), august(20), upTo(august(10)), august(19))
	check("and was replaced once", config.Dekad, august(23), august(20), upTo(august(19)))
	check("one of a wrong clock", config.Dekad, august(31), 0, []calendar.Date{august(20), august(500)}, august(31))
	check("Sundays", config.Week, august(30), 0, upTo(august(10)), august(17), august(24))
	check("months", config.Month, august(30), 0, nil, august(0))
}

func TestAnAnnouncementOutlastsAnOutageAndIsNotRepeated(t *testing.T) {
	var calls []string
	answer := http.StatusServiceUnavailable
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		calls = append(calls, string(body))
		w.WriteHeader(answer)
	}))
	defer server.Close()
	o := recentOffice(t, "languages = [\"pt\"]\nurl = \"https://example.org/seca\"\nwebhook = \""+server.URL+"/hidden\"\n")
	shelf := ShelfOf(o.book.Archive)
	restart := func(wantCalls int) *Announcer {
		t.Helper()
		a, err := NewAnnouncer(o.cfg, o.desk.log)
		must(t, err)
		a.Deliver(t.Context(), shelf, now)
		if len(calls) != wantCalls {
			t.Fatalf("want %d calls, got %q", wantCalls, calls)
		}
		return a
	}
	must(t, o.desk.Issue(t.Context(), o.book, august(20), now, false))
	restart(0)
	must(t, o.desk.Issue(t.Context(), o.book, august(31), now, true))
	restart(1)
	answer = http.StatusOK
	restart(2)
	restart(2)
	wantAll(t, calls[1], calls[0], `"id":"bulletin-2025-08-31"`, `"pdf":{"pt":"https://example.org/seca/bulletins/bulletin_20250831_pt.pdf"}`, "Seca severa ou pior cobre 33%")
	wantNone(t, o.log.String(), "hidden")

	answer = http.StatusBadRequest
	must(t, os.WriteFile(shelf.dir.Unannounced().Path(august(20)), nil, 0o644))
	a := restart(3)
	for range 20 {
		a.notBefore = time.Time{}
		a.Deliver(t.Context(), shelf, now)
	}
	restart(12) // it was given up after ten refusals

	answer = http.StatusOK
	must(t, os.MkdirAll(filepath.Join(shelf.dir.Unannounced().Path(august(20)), "a mark that cannot be removed"), 0o755))
	must(t, os.WriteFile(shelf.dir.Unannounced().Path(august(31)), nil, 0o644))
	restart(14).Deliver(t.Context(), shelf, now)
	if len(calls) != 14 {
		t.Errorf("it was announced again: %q", calls[14:])
	}
}
