package fetch

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"etd/internal/base/durable"
	"etd/internal/base/secret"
	"etd/internal/input/remote"
)

const (
	fileTimeout = 10 * time.Minute
	// maxFailuresInRow ends a run against a server that is down or sends only web pages.
	maxFailuresInRow = 6
	// refusalPause keeps a schedule from locking the account with a wrong password.
	refusalPause = 6 * time.Hour
)

// ErrRefused is in the error of a run that the server stopped with 401 or 403.
var ErrRefused = errors.New("the server refused the login")

// Report counts a run's files so far.
type Report struct {
	Total   int   // expected in all; it grows if a slot has several files
	Fetched int   // downloaded now
	Present int   // here already
	Absent  int   // not on the server, or empty or incomplete there; a later run asks again
	Failed  int   // could not be downloaded; a later run asks again
	Bytes   int64 // of those fetched
}

// Done is the part of Total that has been dealt with.
func (r Report) Done() int { return r.Fetched + r.Present + r.Absent + r.Failed }

func (r Report) String() string {
	return fmt.Sprintf("%d fetched (%.1f MB), %d here already, %d not on the server, %d failed", r.Fetched, float64(r.Bytes)/1e6, r.Present, r.Absent, r.Failed)
}

// Fetcher mirrors one server. Its runs take turns.
type Fetcher struct {
	settings  Settings
	products  []edition
	base      *url.URL
	client    *http.Client
	firstWait time.Duration

	running      sync.Mutex
	refusedLogin secret.Value
	refusedAt    time.Time
}

// New checks the settings and reads the files that they name. It does not contact the server.
func New(s Settings) (*Fetcher, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	f := &Fetcher{settings: s.withDefaults(), firstWait: 2 * time.Second}
	if s.Folder == "" {
		return nil, errors.New("fetch.folder is missing; name a drop folder")
	}
	if s.User == "" && s.URL == "" {
		return nil, errors.New("fetch.user is missing; register for a free LSA SAF account, and set user and password_file under [fetch]")
	}
	_, err := f.settings.login()
	if err != nil {
		return nil, err
	}
	f.client, err = secret.NewClient(s.CAFile, fileTimeout)
	if err != nil {
		return nil, fmt.Errorf("fetch.ca_file: %w", err)
	}
	f.products, _ = f.settings.products() // Validate has passed both
	f.base, _, _ = secret.ParseURL(f.settings.URL)
	return f, nil
}

// Recent is Run for the settings' last hours.
func (f *Fetcher) Recent(ctx context.Context, progress func(Report)) (Report, error) {
	now := time.Now()
	return f.Run(ctx, now.Add(-time.Duration(f.settings.Hours)*time.Hour), now, progress)
}

// Run fetches the files that the folder lacks, from the slot in force at from up to but not
// including to. Absent slots are no error; failed ones are. progress may be nil, and is called one at a time.
func (f *Fetcher) Run(ctx context.Context, from, to time.Time, progress func(Report)) (Report, error) {
	if from.Year() < 2004 || !from.Before(to) {
		return Report{}, errors.New("the span to fetch must start in 2004 or later, and before it ends")
	}
	if now := time.Now(); to.After(now) {
		to = now
	}
	f.running.Lock()
	defer f.running.Unlock()
	defer f.client.CloseIdleConnections()
	login, err := f.settings.login()
	if err != nil {
		return Report{}, err
	}
	if login.Reveal() == f.refusedLogin.Reveal() && time.Since(f.refusedAt) < refusalPause {
		return Report{}, fmt.Errorf("%w; it is not tried again for %.0f hours, unless the password changes", ErrRefused, refusalPause.Hours())
	}
	r := &run{Fetcher: f, login: login, progress: progress}
	err = r.mirror(ctx, batches(f.settings, f.products, from, to))
	if errors.Is(err, ErrRefused) {
		f.refusedLogin, f.refusedAt = login, time.Now()
	}
	if err == nil && r.report.Failed > 0 {
		err = fmt.Errorf("%d files could not be fetched; run again to retry them. The last: %w", r.report.Failed, r.lastFailure)
	}
	return r.report, err
}

// Lacking names the products of which the folder has no file at all for a span, as when a product did not exist yet.
func (f *Fetcher) Lacking(from, to time.Time) (names []string) {
	for _, p := range f.products {
		found := slices.ContainsFunc(batches(f.settings, []edition{p}, from, to), func(b batch) bool {
			return len(takeStock(filepath.Join(f.settings.Folder, b.dir))) > 0
		})
		if !found {
			names = append(names, p.Folder)
		}
	}
	return names
}

type run struct {
	*Fetcher
	login    secret.Value
	progress func(Report)

	mu            sync.Mutex
	report        Report
	lastFailure   error
	failuresInRow int
}

func (r *run) update(change func(*Report)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change(&r.report)
	if r.progress != nil {
		r.progress(r.report)
	}
}

func (r *run) mirror(ctx context.Context, batches []batch) error {
	for _, b := range batches {
		r.report.Total += len(b.slots)
	}
	for _, b := range batches {
		if err := r.mirrorBatch(ctx, b); err != nil {
			return err
		}
	}
	return nil
}

// mirrorBatch trusts the server's listing, where it has one, over the names in the product table.
func (r *run) mirrorBatch(ctx context.Context, b batch) error {
	here := takeStock(filepath.Join(r.settings.Folder, b.dir))
	isHere := func(name string) bool { return here[name] }
	names := b.names
	if slices.ContainsFunc(names, func(name string) bool { return !isHere(name) }) {
		page, err := r.listing(ctx, b.dir)
		if err != nil {
			return err
		}
		names = b.listed(page)
	}
	wanted := slices.DeleteFunc(slices.Clone(names), isHere)
	r.update(func(report *Report) {
		report.Total += len(names) - len(b.slots)
		report.Present += len(names) - len(wanted)
	})
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(r.settings.Connections)
	for _, name := range wanted {
		group.Go(func() error { return r.mirrorFile(groupCtx, b.dir, name) })
	}
	return group.Wait()
}

// takeStock names the files in a folder, and clears what a killed run has left there.
func takeStock(dir string) map[string]bool {
	here := map[string]bool{}
	entries, _ := os.ReadDir(dir) // a folder that cannot be read will fail the first write
	for _, entry := range entries {
		info, err := entry.Info()
		if err != nil {
			continue
		}
		here[entry.Name()] = info.Size() > 0
		if durable.IsTemp(entry.Name()) && time.Since(info.ModTime()) > 2*fileTimeout {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
	return here
}

// mirrorFile counts one file, and returns an error only if the run must stop.
func (r *run) mirrorFile(ctx context.Context, dir, name string) (stop error) {
	size, err := r.downloadWithRetries(ctx, dir, name)
	if _, failed := errors.AsType[*remote.Failure](err); err != nil && !failed && !errors.Is(err, remote.ErrAbsent) {
		return err
	}
	r.update(func(report *Report) {
		switch {
		case err == nil:
			report.Fetched++
			report.Bytes += size
			r.failuresInRow = 0
		case errors.Is(err, remote.ErrAbsent):
			report.Absent++
			r.failuresInRow = 0
		default:
			report.Failed++
			r.lastFailure = fmt.Errorf("%s: %w", r.base.JoinPath(dir, name), err)
			r.failuresInRow++
			if r.failuresInRow >= maxFailuresInRow {
				stop = fmt.Errorf("stopped after %d failures in a row; run again later. The last: %w", r.failuresInRow, r.lastFailure)
			}
		}
	})
	return stop
}
