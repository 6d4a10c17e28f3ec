package pipeline

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/base/parallel"
	"etd/internal/format/tilefile"
	"etd/internal/input/catalog"
	"etd/internal/input/decoded"
)

// Slot files are a cache of decoded inputs: any of them is made again from its source when it is
// needed. They are the only copy once an operator has cleared the drop folder, so they are kept a while.

const lastingSuffix = ".dated"

func (p *pipeline) slotPath(piece decoded.Piece) string {
	dir := piece.Date.String()
	if piece.Lasting() {
		dir += lastingSuffix
	}
	return filepath.Join(p.slotDir, dir, piece.ID()+".slot")
}

// survey catalogues sources, and returns the pieces that they hold and the days that those open.
func (p *pipeline) survey(ctx context.Context, sources []decoded.Source) (pieces []decoded.Piece, days []calendar.Date, err error) {
	reports := make([]catalog.Report, len(sources))
	err = parallel.Each(ctx, len(sources), p.stage.Workers, func(_, i int) (err error) {
		reports[i], err = p.decoder.Survey(ctx, sources[i])
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	for _, report := range reports {
		pieces = append(pieces, report.Add...)
	}
	days, err = p.record(reports)
	return pieces, days, err
}

func (p *pipeline) record(reports []catalog.Report) (days []calendar.Date, err error) {
	rejections, days, err := p.catalog.Record(reports)
	if err != nil || len(reports) == 0 {
		return nil, err
	}
	p.changes.Add(1)
	if slices.ContainsFunc(reports, func(r catalog.Report) bool { return r.Gone && len(r.Remove) > 0 }) {
		p.onForgotten()
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, r := range rejections {
		if allowed, last := p.rejections.allow(); last {
			p.log.Warn("more files are being rejected; `etd status` lists the latest")
		} else if allowed {
			p.log.Warn("file rejected; it will be tried again if it changes", "file", r.Path, "reason", r.Reason)
		}
	}
	return days, nil
}

// recordSlots tells a new catalog of the slots that are there, since their sources may not be.
func (p *pipeline) recordSlots() error {
	paths, _ := filepath.Glob(filepath.Join(p.slotDir, "*", "*.slot"))
	var reports []catalog.Report
	for _, path := range paths {
		if file, err := decoded.Open(path); err == nil {
			// Gone, so that the file is surveyed afresh if it is still there.
			reports = append(reports, catalog.Report{Source: file.Piece.Source, Add: []decoded.Piece{file.Piece}, Gone: true})
			file.Close()
		}
	}
	slices.SortFunc(reports, func(a, b catalog.Report) int { return cmp.Compare(a.Source.ModifiedNs, b.Source.ModifiedNs) })
	_, err := p.record(reports)
	return err
}

// decode makes the slot files that pieces lack. It reports whether that corrected the catalog.
func (p *pipeline) decode(ctx context.Context, pieces []decoded.Piece, workers int, durably bool) (corrected bool, err error) {
	pieces = slices.DeleteFunc(slices.Clone(pieces), func(piece decoded.Piece) bool { return exists(p.slotPath(piece)) })
	if len(pieces) == 0 {
		return false, nil
	}
	var mu sync.Mutex
	var corrections []catalog.Report
	err = parallel.Each(ctx, len(pieces), workers, func(_, i int) error {
		correction, err := p.decodePiece(ctx, pieces[i], max(1, workers/len(pieces)), durably)
		if correction != nil {
			mu.Lock()
			defer mu.Unlock()
			corrections = append(corrections, *correction)
		}
		return err
	})
	_, recordErr := p.record(corrections)
	return len(corrections) > 0, cmp.Or(err, recordErr)
}

func (p *pipeline) decodePiece(ctx context.Context, piece decoded.Piece, workers int, durably bool) (*catalog.Report, error) {
	path := p.slotPath(piece)
	result, err, _ := p.decoding.Do(path, func() (any, error) {
		if exists(path) {
			return nil, nil
		}
		defer p.timed(&p.work.Decode, time.Now())
		defer p.beat()
		correction, err := p.decoder.Decode(ctx, piece, path, workers, durably)
		if err == nil && correction == nil {
			p.noteNewest(piece.Stamps...)
		}
		return correction, err
	})
	correction, _ := result.(*catalog.Report)
	return correction, err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func (p *pipeline) noteNewest(stamps ...decoded.Stamp) {
	// An image from the future would hide a feed that has stopped.
	horizon := p.now().Add(24 * time.Hour).Unix()
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, s := range stamps {
		if s.Time > p.newest[s.Quantity] && (s.Time < horizon || s.Quantity.Traits().Pace == decoded.Modelled) {
			p.newest[s.Quantity] = s.Time
		}
	}
}

type slotFiles []*decoded.File

func (files slotFiles) close() {
	for _, f := range files {
		f.Close()
	}
}

// openSlots opens the pieces' slot files. With all, it is an error if one is not there.
func (p *pipeline) openSlots(pieces []decoded.Piece, all bool) (files slotFiles, err error) {
	for _, piece := range pieces {
		file, err := decoded.Open(p.slotPath(piece))
		switch {
		case err == nil:
			files = append(files, file)
		case all || !errors.Is(err, fs.ErrNotExist):
			files.close()
			return nil, err
		}
	}
	return files, nil
}

// discardDamagedSlot removes the slot file that an error complains of, and reports whether it did.
func (p *pipeline) discardDamagedSlot(err error) bool {
	var damaged *tilefile.DamagedError
	if !errors.As(err, &damaged) || !strings.HasPrefix(damaged.Path, p.slotDir) {
		return false
	}
	p.log.Warn("decoding a damaged slot again", "error", err)
	err = os.Remove(damaged.Path)
	return err == nil || errors.Is(err, fs.ErrNotExist)
}

// prune removes the slots that are past their retention and that no open day needs. Age is measured
// from the archive's last day, not by the clock, so neither an outage nor a wrong clock loses any.
// As many days again may stay for having been written last, which serves an import of earlier years.
func (p *pipeline) prune(lastDay calendar.Date) error {
	p.pruneMu.Lock()
	defer p.pruneMu.Unlock()
	entries, _ := os.ReadDir(p.slotDir)
	var dirs []fs.FileInfo
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil {
			dirs = append(dirs, info)
		}
	}
	slices.SortFunc(dirs, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	newer := map[bool]int{}
	for _, dir := range dirs {
		name, lasting := strings.CutSuffix(dir.Name(), lastingSuffix)
		date, err := calendar.Parse(name)
		usedFor := calendar.Date(1)
		if lasting {
			usedFor = decoded.LongestValidDays
		}
		kept := usedFor + calendar.Date(p.slotDays)
		if newer[lasting]++; err != nil || date == 0 || date+kept > lastDay || newer[lasting] <= int(kept) || p.catalog.AnyOpen(date-1, date+usedFor) {
			continue
		}
		if err := os.RemoveAll(filepath.Join(p.slotDir, dir.Name())); err != nil {
			return err
		}
	}
	return nil
}

// undecoded lists the inputs of a day that have no slot file.
func (p *pipeline) undecoded(date calendar.Date) []decoded.Piece {
	return slices.DeleteFunc(p.catalog.Inputs(date), func(piece decoded.Piece) bool { return exists(p.slotPath(piece)) })
}
