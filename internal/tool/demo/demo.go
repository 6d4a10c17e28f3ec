// Package demo simulates a drought on Sicily, so that the whole service can be tried without an
// account, a database or a network. None of it is an observation.
package demo

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"text/tabwriter"
	"time"

	"etd/config"
	"etd/internal/base/calendar"
	"etd/internal/publish/bulletin"
	"etd/internal/publish/place"
	"etd/internal/tool/simulate"
	"etd/pipeline"
	"etd/store"
)

// Options connect the demo to servers of the user's own.
type Options struct{ InfluxURL, InfluxOrg, InfluxBucket, Alertmanager string }

// Demo is a folder with the demo's settings.
type Demo struct {
	Config  *config.Config
	archive *store.Archive // once the history is observed
	history []calendar.Date

	mu        sync.Mutex
	settled   int  // days of history
	delivered bool // the last days' files
}

const (
	heading  = "# SIMULATED: written by etd demo, which replaces this file and its folders when it is run here again.\n"
	settings = heading + `drop = ["drop"]
data = "data"

[domain]
west = 12.3
south = 36.55
east = 15.75
north = 38.4

[surface]
landcover = "CRO"
elevation = 400

[[sites]]
name = "Plain of Gela"
lat = 37.15
lon = 14.35

[[sites]]
name = "Nebrodi hills"
lat = 37.95
lon = 14.7

[regions]
file = "districts.geojson"
name_property = "name"

[[weights]]
name = "cropland"
file = "cropland.tif"
pixels = "fraction"

[bulletin]
centre = "Demonstration centre"
area = "Sicily"
languages = ["en", "fr", "pt"]
season_starts = ["06-01"]

[lattice]
degrees = 0.25

[schedule]
close = "@every 1s"
quiet = "1s"

[watch]
settle = "200ms"

[alerts]
disable = ["stale_input"]
`
)

// The story is five ordinary summers and then a dry one.
const (
	dryYear   = simulate.DryYear
	firstYear = dryYear - 5
	seasonLen = 92 // days, from 1 June
	liveDays  = 3  // the last ones, which arrive as files
)

func seasonStart(year int) calendar.Date { return calendar.New(year, time.June, 1) }

var (
	lastDay    = seasonStart(dryYear) + seasonLen - 1
	endOfStory = (lastDay + 1).Time().Add(4 * time.Hour)
)

// Prepare sets a folder up. It replaces an earlier demo there, and nothing else.
func Prepare(dir string, options Options) (*Demo, error) {
	text := settings
	if options.Alertmanager != "" {
		text += fmt.Sprintf("alertmanager = %q\n", options.Alertmanager)
	}
	if options.InfluxURL != "" {
		text += fmt.Sprintf("\n[influx]\nurl = %q\norg = %q\nbucket = %q\n", options.InfluxURL, options.InfluxOrg, options.InfluxBucket)
	}
	path := filepath.Join(dir, "etd.toml")
	if err := clearEarlierDemo(dir, path); err != nil {
		return nil, err
	}
	regions, err := simulate.Districts()
	err = errors.Join(err, os.MkdirAll(filepath.Join(dir, "drop"), 0o755))
	err = cmp.Or(err, os.WriteFile(path, []byte(text), 0o644), os.WriteFile(filepath.Join(dir, "districts.geojson"), regions, 0o644))
	if err != nil {
		return nil, err
	}
	d := &Demo{}
	d.Config, err = config.Load(path)
	if err != nil {
		return nil, err
	}
	if err := writeCropland(dir, d.Config.Domain); err != nil {
		return nil, err
	}
	for year := firstYear; year <= dryYear; year++ {
		for date := seasonStart(year); date < seasonStart(year)+seasonLen && date <= lastDay-liveDays; date++ {
			d.history = append(d.history, date)
		}
	}
	return d, nil
}

func clearEarlierDemo(dir, settingsPath string) error {
	old, _ := os.ReadFile(settingsPath)
	if archive, err := store.OpenArchive(filepath.Join(dir, "data")); err == nil && archive.InUse() {
		return fmt.Errorf("%s is %w; stop that one, or choose another --dir", dir, store.ErrBusy)
	}
	for _, name := range []string{"data", "drop", "districts.geojson", croplandFile, "etd.toml"} {
		path := filepath.Join(dir, name)
		if _, err := os.Lstat(path); err != nil {
			continue
		}
		if !bytes.HasPrefix(old, []byte(heading)) {
			return fmt.Errorf("%s is not the demo's own, and would be overwritten; choose another --dir", path)
		}
		if err := os.RemoveAll(path); err != nil {
			return err
		}
	}
	return nil
}

// Now is the simulation's clock. It keeps a day ahead of the daily files, so that the alerts fire and
// clear as they would have at the time.
func (d *Demo) Now() time.Time {
	d.mu.Lock()
	defer d.mu.Unlock()
	for d.settled < len(d.history) && d.archive.Has(d.history[d.settled]) {
		d.settled++
	}
	if d.delivered {
		return endOfStory
	}
	return (d.history[max(0, d.settled-1)] + 1).Time().Add(12 * time.Hour)
}

// Play has a running daemon settle the history, and then feeds it the last days as files.
func (d *Demo) Play(ctx context.Context, daemon *pipeline.Daemon, progress pipeline.Progress) error {
	reach := func(step string, days, before int) error {
		for done := -1; ; {
			s := daemon.Status()
			if s.Problem != "" || (s.Outbox.Error != "" && s.Idle) {
				return errors.New(cmp.Or(s.Problem, s.Outbox.Error))
			}
			if now := min(days, s.Work.Settle.Count-before); now != done {
				done = now
				progress(step, done, days)
			}
			if s.Days >= before+days && s.Idle && s.Outbox.Depth == 0 {
				return nil
			}
			select {
			case <-ctx.Done():
				return ctx.Err()
			case <-time.After(50 * time.Millisecond):
			}
		}
	}
	if err := reach("writing daily files", len(d.history), 0); err != nil {
		return err
	}
	drop := simulate.Drop{Dir: d.Config.Drop[0], Domain: d.Config.Domain}
	midnight := (lastDay + 1).Time()
	if err := drop.Write((lastDay - liveDays + 1).Time().Add(-2*time.Hour), midnight); err != nil {
		return err
	}
	d.mu.Lock()
	d.delivered = true
	d.mu.Unlock()
	if err := drop.Write(midnight, endOfStory.Add(-20*time.Minute)); err != nil { // the clock must be there to see them come
		return err
	}
	if err := reach("watching the last days arrive", liveDays, len(d.history)); err != nil {
		return err
	}
	// An Alertmanager that is down must not hold the demo up for long.
	for end := time.Now().Add(5 * time.Second); daemon.Status().Alerts.Queued > 0 && time.Now().Before(end) && ctx.Err() == nil; {
		time.Sleep(50 * time.Millisecond)
	}
	return nil
}

// Report prints the last day.
func (d *Demo) Report(out io.Writer, daemon *pipeline.Daemon) error {
	summaries, err := daemon.Book().Day(lastDay)
	if err != nil {
		return err
	}
	summaries = slices.DeleteFunc(summaries, func(s place.Summary) bool { return s.Kind != place.KindRegion })
	slices.SortFunc(summaries, func(a, b place.Summary) int { return cmp.Compare(a.Values["esi_4w"], b.Values["esi_4w"]) })
	w := tabwriter.NewWriter(out, 0, 0, 3, ' ', 0)
	fmt.Fprintf(w, "SIMULATED drought on Sicily, %s, against the summers of %d to %d. None of it was observed.\n\n", lastDay, firstYear, dryYear-1)
	fmt.Fprintln(w, "District\tET, mm\tET0, mm\tDryness\tESI, 4 weeks\tIn D2 or worse\tAlerts")
	for _, s := range summaries {
		var rules []string
		for _, a := range daemon.Status().Alerts.Active {
			if a.Kind == s.Kind && a.Name == s.Name {
				rules = append(rules, a.Rule+" since "+a.Since.Format("2 January"))
			}
		}
		v := s.Values
		fmt.Fprintf(w, "%s\t%.1f\t%.1f\t%.2f\t%+.1f\t%.0f%%\t%s\n", s.Name, v["et"], v["et0"], v["dryness_index"], v["esi_4w"],
			100*(v["share_d2"]+v["share_d3"]+v["share_d4"]), strings.Join(rules, ", "))
	}
	fmt.Fprintf(w, "\nBulletin:\t%s\n\t%s\n", d.bulletinPath(bulletin.PDF), d.bulletinPath(bulletin.HTML))
	fmt.Fprintf(w, "Input files:\t%s\nDaily files:\t%s\nTry:\tetd series -c %s --lat=37.15 --lon=14.35 --from=%s\n",
		d.Config.Drop[0], filepath.Join(d.Config.Data, "daily"), d.Config.Path, lastDay-6)
	return w.Flush()
}
