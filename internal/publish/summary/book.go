// Package summary keeps the small daily records of places: what each site and region looked like, and
// each site's temperature curve. InfluxDB, the alerts, the web page and exports are all fed from them.
package summary

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"

	"etd/config"
	"etd/internal/base/calendar"
	"etd/internal/datadir"
	"etd/internal/publish/place"
	"etd/store"
)

// Book gives the summaries of one set of places. They are made from the daily files, and cached.
// It is safe for concurrent use.
type Book struct {
	Archive *store.Archive
	Places  *place.Set
	// Keep has the book store what it works out. Only the process that holds the data folder should.
	Keep bool

	sites      []site
	thresholds []place.Threshold
	key        string
	cache      datadir.ByDate
}

// Open reads the places that the settings name, and their weights.
func Open(archive *store.Archive, cfg *config.Config) (book *Book, warnings []string, err error) {
	return open(context.Background(), archive, cfg, false)
}

// OpenToKeep is Open with Keep set from the start, so that the weights are stored too.
func OpenToKeep(ctx context.Context, archive *store.Archive, cfg *config.Config) (book *Book, warnings []string, err error) {
	return open(ctx, archive, cfg, true)
}

func open(ctx context.Context, archive *store.Archive, cfg *config.Config, keep bool) (*Book, []string, error) {
	places, warnings, err := weigher{cfg: cfg, domain: archive.Domain, dir: datadir.Dir(archive.Path()), keep: keep}.places(ctx)
	if err != nil {
		return nil, nil, err
	}
	thresholds := cfg.Alerts.Thresholds()
	return &Book{
		Archive: archive, Places: places, Keep: keep, thresholds: thresholds, sites: locateSites(archive.Domain, places),
		key:   fmt.Sprintf("v1 %.8x", sha256.Sum256(fmt.Append(nil, places.Fingerprint(), thresholds))),
		cache: datadir.Dir(archive.Path()).Summaries(),
	}, warnings, nil
}

// Day gives the summaries of every place that has any value. A day that is not in the archive has none.
func (b *Book) Day(date calendar.Date) ([]place.Summary, error) {
	return b.matching(date, func([]byte) bool { return true })
}

// Prepare summarises a day ahead of its readers.
func (b *Book) Prepare(date calendar.Date) error {
	_, err := b.lines(date)
	return err
}

// Named is Day without the lattice, which may be most of it.
func (b *Book) Named(date calendar.Date) ([]place.Summary, error) {
	return b.matching(date, func(line []byte) bool { return !bytes.HasPrefix(line, []byte(`{"kind":"`+place.KindCell+`"`)) })
}

// Place gives one place's values on a day, or nil.
func (b *Book) Place(date calendar.Date, kind, name string) (map[string]float64, error) {
	empty, _ := json.Marshal(place.Summary{Kind: kind, Name: name})
	prefix := bytes.TrimSuffix(empty, []byte("null}"))
	found, err := b.matching(date, func(line []byte) bool { return bytes.HasPrefix(line, prefix) })
	if len(found) == 0 {
		return nil, err
	}
	return found[0].Values, nil
}

// matching parses only the lines that are wanted, which makes one place's long series quick.
func (b *Book) matching(date calendar.Date, wanted func(line []byte) bool) (summaries []place.Summary, err error) {
	lines, err := b.lines(date)
	for line := range bytes.Lines(lines) {
		if wanted(line) {
			var s place.Summary
			if err := json.Unmarshal(line, &s); err != nil {
				return nil, fmt.Errorf("%s: %w", b.cache.Path(date), err)
			}
			summaries = append(summaries, s)
		}
	}
	return summaries, err
}

// heading is the first line of a cached day. It names what the summaries were made from.
func (b *Book) heading(day *store.Day) []byte { return fmt.Appendf(nil, "%q\n", b.key+" "+day.Edition) }

// HasSummaries reports whether a day has been summarised over these places, or need not be.
func (b *Book) HasSummaries(date calendar.Date) bool {
	day, err := b.Archive.Day(date)
	if err != nil {
		return true
	}
	defer day.Close()
	cached, _ := b.cache.Get(date)
	return len(b.Places.Places()) == 0 || bytes.HasPrefix(cached, b.heading(day))
}

// lines gives a day's summaries as JSON, one to a line.
func (b *Book) lines(date calendar.Date) ([]byte, error) {
	if len(b.Places.Places()) == 0 {
		return nil, nil
	}
	day, err := b.Archive.Day(date)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	defer day.Close()
	heading := b.heading(day)
	if cached, _ := b.cache.Get(date); bytes.HasPrefix(cached, heading) {
		return cached[len(heading):], nil
	}
	variables, err := day.Variables()
	if err != nil {
		return nil, err
	}
	summaries, err := b.Places.Summarise(variables, b.thresholds, day.ReadExact)
	if err != nil {
		return nil, err
	}
	content := bytes.NewBuffer(heading)
	for _, s := range summaries {
		if err := json.NewEncoder(content).Encode(s); err != nil {
			return nil, err
		}
	}
	if b.Keep {
		_ = b.cache.Put(date, content.Bytes()) // without the cache the next reader is only slower
	}
	return content.Bytes()[len(heading):], nil
}
