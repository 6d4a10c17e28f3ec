package supply

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"etd/internal/base/calendar"
	"etd/internal/base/durable"
	"etd/internal/input/fetch/source"
	"etd/internal/input/remote"
)

// Downloader puts the sources' files into a folder of etd's own.
type Downloader struct {
	Sources     []source.Source
	Folder      string
	Connections int
}

// Request is a UTC day to download.
type Request struct {
	Day     calendar.Date
	History bool
	Now     time.Time
	// The rest are optional. More is asked before each file, and Outranked before a role's stand-ins.
	Only      []source.Source
	More      func() bool
	Outranked func(source.Role) bool
}

// Outcome is what became of one source's files.
type Outcome struct {
	Source                  source.Source
	Paths                   []string // of those that are here
	Fetched, Absent, Failed int
	Bytes                   int64 // of those fetched, on the disk
	Err                     error // the last failure
	Interrupted             bool
	// Again is when a file that is not there yet is worth asking for, or zero.
	Again time.Time

	finalsLacking, finalsHere int
}

// Day fetches the files that the folder lacks, the final ones first and of those the newest. A server's
// faults are in the outcomes; the error is this machine's.
func (d *Downloader) Day(ctx context.Context, r Request) ([]Outcome, error) {
	if r.Only == nil {
		r.Only = d.Sources
	}
	run := dayRun{Downloader: d, Request: r, outcomes: make([]Outcome, len(r.Only))}
	var finals, standIns []job
	for i, src := range r.Only {
		run.outcomes[i].Source = src
		for _, f := range src.Files(r.Day, r.History) {
			if f.StandIn {
				standIns = append(standIns, job{f, &run.outcomes[i]})
			} else {
				finals = append(finals, job{f, &run.outcomes[i]})
			}
		}
	}
	err := run.all(ctx, finals)
	if err == nil {
		err = run.all(ctx, slices.DeleteFunc(standIns, run.needless))
	}
	return run.outcomes, err
}

type job struct {
	source.File
	outcome *Outcome
}

type dayRun struct {
	*Downloader
	Request
	mu       sync.Mutex
	outcomes []Outcome
}

func (r *dayRun) needless(standIn job) bool {
	role := standIn.outcome.Source.Role()
	final := func(o Outcome) bool { return o.Source.Role() == role && o.finalsHere > 0 && o.finalsLacking == 0 }
	outranked := slices.ContainsFunc(r.outcomes, final) || r.Outranked != nil && r.Outranked(role)
	dropped := !standIn.Until.IsZero() && r.Now.After(standIn.Until)
	return (outranked || dropped) && !durable.Exists(r.path(standIn.File))
}

func (r *dayRun) all(ctx context.Context, jobs []job) error {
	const mostFailures = 2
	slices.SortStableFunc(jobs, func(a, b job) int { return b.Due.Compare(a.Due) })
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(r.Connections)
	for _, j := range jobs {
		r.mu.Lock()
		o, ask := j.outcome, false
		if !j.StandIn {
			o.finalsLacking++
		}
		switch {
		case durable.Exists(r.path(j.File)):
			r.arrived(j)
		case r.Now.Before(j.Due):
			o.askAgain(j.Due)
		case o.Failed >= mostFailures, r.refused(o.Source):
			o.Interrupted = true
		case r.More != nil && !r.More():
			o.Interrupted = true
		default:
			ask = true
		}
		r.mu.Unlock()
		if ask {
			group.Go(func() error { return r.one(ctx, j) })
		}
	}
	return group.Wait()
}

func (r *dayRun) refused(src source.Source) bool {
	return slices.ContainsFunc(r.outcomes, func(o Outcome) bool {
		return LoginRefused(o.Err) && SameLogin(o.Source, src)
	})
}

func (r *dayRun) arrived(j job) {
	j.outcome.Paths = append(j.outcome.Paths, r.path(j.File))
	if !j.StandIn {
		j.outcome.finalsLacking, j.outcome.finalsHere = j.outcome.finalsLacking-1, j.outcome.finalsHere+1
	}
}

func (o *Outcome) askAgain(at time.Time) {
	if o.Again.IsZero() || at.Before(o.Again) {
		o.Again = at
	}
}

// patience is how long past its time a file may still turn up. Final weather and rain can be months late.
func patience(j job) time.Duration {
	if j.StandIn || isLSASAF(j.outcome.Source) {
		return 4 * 24 * time.Hour
	}
	return 120 * 24 * time.Hour
}

func (r *dayRun) one(ctx context.Context, j job) error {
	size, err := save(ctx, j.File, r.path(j.File))
	_, onDisk := errors.AsType[*fs.PathError](err)
	_, inRenaming := errors.AsType[*os.LinkError](err)
	if onDisk || inRenaming || err != nil && ctx.Err() != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	switch o := j.outcome; {
	case err == nil:
		o.Fetched, o.Bytes = o.Fetched+1, o.Bytes+size
		r.arrived(j)
	case errors.Is(err, remote.ErrAbsent):
		o.Absent++
		if late := r.Now.Sub(j.Due); late < patience(j) {
			o.askAgain(r.Now.Add(min(max(late/4, 5*time.Minute), 24*time.Hour)))
		}
	default:
		o.Failed, o.Err = o.Failed+1, err
	}
	return nil
}

// save puts a file in place only when all of it has come.
func save(ctx context.Context, f source.File, path string) (size int64, err error) {
	file, err := durable.Create(path)
	if err != nil {
		return 0, err
	}
	defer file.Discard()
	if err := f.Get(ctx, file); err != nil {
		return 0, err
	}
	info, err := file.Stat()
	if err != nil {
		return 0, err
	}
	return info.Size(), file.Commit()
}

func (d *Downloader) path(f source.File) string {
	return filepath.Join(d.Folder, filepath.FromSlash(f.Path))
}

func (d *Downloader) withRole(role source.Role) []source.Source {
	return slices.DeleteFunc(slices.Clone(d.Sources), func(src source.Source) bool { return src.Role() != role })
}

// removeLeftovers clears what a killed run left half written. Another process may be writing newer ones.
func (d *Downloader) removeLeftovers() {
	_ = filepath.WalkDir(d.Folder, func(path string, entry fs.DirEntry, _ error) error {
		if entry == nil || !durable.IsTemp(entry.Name()) {
			return nil
		}
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > time.Hour {
			_ = os.Remove(path)
		}
		return nil
	})
}

func hasFinal(files []source.File) bool {
	return slices.ContainsFunc(files, func(f source.File) bool { return !f.StandIn })
}
