package ingest

import (
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fsnotify/fsnotify"

	"etd/internal/base/parallel"
	"etd/internal/input/decoded"
)

const (
	watchTick      = 100 * time.Millisecond
	fullScanPeriod = time.Hour
)

// Watcher reports files under the drop folders once they have stopped changing. File system events make
// it prompt; periodic scans make it complete where events are lost or, as on NFS, never come.
type Watcher struct {
	Drop           []string
	Data           string // not watched, should it lie within a drop folder
	Settle, Rescan time.Duration
	NoEvents       bool
	Log            *slog.Logger
	// Unknown keeps the sources that have not been reported yet.
	Unknown func([]decoded.Source) []decoded.Source
	// Found takes sources. Those that were there before the first scan ended are a backlog. It is
	// called from several goroutines; if it fails, a later scan offers the sources again.
	Found func(sources []decoded.Source, backlog bool) error

	events   *fsnotify.Watcher
	scanned  atomic.Bool // once through
	wantScan atomic.Bool
	wantFull atomic.Bool
	offering atomic.Int32

	mu       sync.Mutex
	changing map[string]time.Time // files, by their last sign of change
	newDirs  []string
	watched  map[string]bool
	problems map[string]bool
	lastSign time.Time // of life, from the scans
}

// Scanned reports whether the drop folders have been gone through once.
func (w *Watcher) Scanned() bool { return w.scanned.Load() }

// Silence is how long the scans have shown no progress, as when a file server hangs.
func (w *Watcher) Silence() time.Duration {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.lastSign.IsZero() {
		return 0
	}
	return time.Since(w.lastSign)
}

func (w *Watcher) signOfLife() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.lastSign = time.Now()
}

// Settling reports whether any file has been seen and not yet reported.
func (w *Watcher) Settling() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return len(w.changing)+len(w.newDirs) > 0 || w.offering.Load() > 0
}

// Refresh has the next scan list every folder.
func (w *Watcher) Refresh() { w.wantFull.Store(true) }

// Run watches until ctx ends.
func (w *Watcher) Run(ctx context.Context) {
	w.mu.Lock()
	w.changing, w.watched, w.problems = map[string]time.Time{}, map[string]bool{}, map[string]bool{}
	w.mu.Unlock()
	var group sync.WaitGroup
	if !w.NoEvents {
		var err error
		w.events, err = fsnotify.NewBufferedWatcher(4096)
		if err != nil {
			w.Log.Warn("no file system events; relying on rescans", "error", err)
		} else {
			defer w.events.Close()
			group.Go(func() { w.listen(ctx) })
		}
	}
	group.Go(func() { parallel.Every(ctx, watchTick, func() { w.reportSettled(ctx) }) })
	group.Go(func() { parallel.Every(ctx, watchTick, func() { w.scanNewFolders(ctx) }) })
	w.rescan(ctx)
	group.Wait()
}

func (w *Watcher) listen(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case err := <-w.events.Errors:
			w.Log.Warn("file system events were lost; rescanning", "error", err)
			w.wantFull.Store(true)
			w.wantScan.Store(true)
		case event := <-w.events.Events:
			switch {
			case hidden(filepath.Base(event.Name)):
			case event.Has(fsnotify.Rename | fsnotify.Remove):
				w.unwatch(event.Name)
			default:
				w.note(event)
			}
		}
	}
}

func (w *Watcher) note(event fsnotify.Event) {
	isDir := false
	if event.Has(fsnotify.Create) {
		info, err := os.Stat(event.Name)
		isDir = err == nil && info.IsDir()
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if isDir {
		w.newDirs = append(w.newDirs, event.Name)
	} else {
		w.changing[event.Name] = time.Now()
	}
}

// unwatch drops the watches under a folder that moved, which would go on reporting its old paths.
func (w *Watcher) unwatch(path string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.watched[path] {
		return
	}
	for dir := range w.watched {
		if dir == path || strings.HasPrefix(dir, path+string(filepath.Separator)) {
			_ = w.events.Remove(dir)
			delete(w.watched, dir)
		}
	}
}

func (w *Watcher) watch(dir string) {
	if w.events == nil {
		return
	}
	if err := w.events.Add(dir); err != nil && !errors.Is(err, fs.ErrNotExist) {
		w.problem(errors.New("a folder cannot be watched, so rescans must find its files; raise fs.inotify.max_user_watches"))
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.watched[dir] = true
}

// problem logs a lasting trouble once an hour, not at every scan.
func (w *Watcher) problem(err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.problems[err.Error()] {
		w.problems[err.Error()] = true
		w.Log.Warn("trouble with a drop folder", "error", err)
	}
}

func (w *Watcher) reportSettled(ctx context.Context) {
	var paths []string
	w.mu.Lock()
	maps.DeleteFunc(w.changing, func(path string, changed time.Time) bool {
		if time.Since(changed) < w.Settle {
			return false
		}
		paths = append(paths, path)
		return true
	})
	w.mu.Unlock()
	for batch := range slices.Chunk(paths, scanBatch) {
		var sources []decoded.Source
		for _, path := range batch {
			if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
				sources = append(sources, sourceOf(path, info))
			}
		}
		w.failed(ctx, w.offer(sources, false))
	}
}

// offer reports the sources that are new, except those written a moment ago, which must settle first.
func (w *Watcher) offer(sources []decoded.Source, backlog bool) error {
	w.offering.Add(1)
	defer w.offering.Add(-1)
	defer w.signOfLife()
	sources = w.Unknown(sources)
	w.mu.Lock()
	sources = slices.DeleteFunc(sources, func(s decoded.Source) bool {
		modified := time.Unix(0, s.ModifiedNs)
		_, changing := w.changing[s.Path]
		if age := time.Since(modified); !changing && age >= 0 && age < w.Settle {
			w.changing[s.Path], changing = modified, true
		}
		return changing
	})
	w.mu.Unlock()
	if len(sources) == 0 {
		return nil
	}
	return w.Found(sources, backlog)
}

func (w *Watcher) failed(ctx context.Context, err error) {
	if err != nil && ctx.Err() == nil {
		w.Refresh()
	}
}

func (w *Watcher) scanner(backlog bool) *scanner {
	s := &scanner{enter: w.watch, problem: w.problem, found: func(sources []decoded.Source) error { return w.offer(sources, backlog) }}
	s.skip, _ = os.Stat(w.Data)
	return s
}

func (w *Watcher) scanNewFolders(ctx context.Context) {
	w.mu.Lock()
	dirs := w.newDirs
	w.newDirs = nil
	w.mu.Unlock()
	if len(dirs) == 0 {
		return
	}
	s := w.scanner(false)
	dirs = slices.DeleteFunc(dirs, func(dir string) bool {
		info, err := os.Stat(dir)
		return err != nil || (s.skip != nil && os.SameFile(info, s.skip))
	})
	w.failed(ctx, s.scan(ctx, dirs))
}

func (w *Watcher) rescan(ctx context.Context) {
	s := w.scanner(true)
	roots := make([]fs.FileInfo, len(w.Drop))
	var lastScan, lastFull time.Time
	parallel.Every(ctx, min(w.Rescan, time.Second), func() {
		w.signOfLife()
		// A drop folder that was unmounted or replaced has lost its watches, and sends no event on its return.
		for i, root := range w.Drop {
			info, _ := os.Stat(root)
			if (info == nil) != (roots[i] == nil) || (info != nil && !os.SameFile(info, roots[i])) {
				w.wantFull.Store(true)
				w.wantScan.Store(true)
			}
			roots[i] = info
		}
		if !w.wantScan.Swap(false) && time.Since(lastScan) < w.Rescan {
			return
		}
		if time.Since(lastFull) > fullScanPeriod {
			w.mu.Lock()
			clear(w.problems)
			w.mu.Unlock()
			w.wantFull.Store(true)
		}
		if w.wantFull.Swap(false) {
			s.quiet, lastFull = nil, time.Now()
		}
		err := s.scan(ctx, w.Drop)
		w.failed(ctx, err)
		lastScan = time.Now()
		if err == nil && !w.scanned.Swap(true) {
			s.found = w.scanner(false).found
		}
	})
}
