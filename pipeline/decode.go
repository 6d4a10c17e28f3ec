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
	"etd/internal/base/durable"
	"etd/internal/base/parallel"
	"etd/internal/datadir"
	"etd/internal/format/tilefile"
	"etd/internal/input/catalog"
	"etd/internal/input/decoded"
)

// Decoded files are a cache: any of them is made again from its source when it is
// needed. They are the only copy once an operator has cleared the drop folder, so they are kept a while.

func (p *pipeline) decodedPath(piece decoded.Piece) string {
	return filepath.Join(p.decodedDir, decodedFolder{date: piece.Date, kind: piece.Kind()}.name(), piece.ID()+datadir.DecodedSuffix)
}

// distinct keeps one of each set of copies, and of those one that is decoded if any is.
func (p *pipeline) distinct(pieces []decoded.Piece) (kept []decoded.Piece) {
	at := map[string]int{}
	for _, piece := range pieces {
		id := piece.Identity()
		if i, copied := at[id]; !copied {
			at[id], kept = len(kept), append(kept, piece)
		} else if !durable.Exists(p.decodedPath(kept[i])) {
			kept[i] = piece
		}
	}
	return kept
}

// decode makes the decoded files that pieces lack. It reports whether that corrected the catalog.
func (p *pipeline) decode(ctx context.Context, pieces []decoded.Piece, workers int, durably bool) (corrected bool, err error) {
	pieces = p.undecoded(pieces)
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
	path := p.decodedPath(piece)
	result, err, _ := p.decoding.Do(path, func() (any, error) {
		if durable.Exists(path) {
			return nil, nil
		}
		defer p.timed(&p.work.Decode, time.Now())
		defer p.beat()
		correction, err := p.decoder.Decode(ctx, piece, path, workers, durably)
		if err == nil && correction == nil {
			p.noteDecoded(path)
		}
		return correction, err
	})
	correction, _ := result.(*catalog.Report)
	return correction, err
}

// openDecoded opens the pieces' decoded files. With all, it is an error if one is not there.
func (p *pipeline) openDecoded(pieces []decoded.Piece, all bool) (files decoded.Files, err error) {
	for _, piece := range pieces {
		file, err := decoded.Open(p.decodedPath(piece))
		switch {
		case err == nil:
			files = append(files, file)
		case all || !errors.Is(err, fs.ErrNotExist):
			files.Close()
			return nil, err
		}
	}
	return files, nil
}

// discardDamaged removes the decoded file that an error complains of, and reports whether it did.
func (p *pipeline) discardDamaged(err error) bool {
	var damaged *tilefile.DamagedError
	if !errors.As(err, &damaged) || !strings.HasPrefix(damaged.Path, p.decodedDir) {
		return false
	}
	p.log.Warn("decoding a damaged file again", "error", err)
	err = os.Remove(damaged.Path)
	return err == nil || errors.Is(err, fs.ErrNotExist)
}

// freshInputs lists what a day that is not over has so far.
func (p *pipeline) freshInputs(date calendar.Date) []decoded.Piece {
	fresh, _ := p.catalog.Inputs(date)
	return fresh
}

func (p *pipeline) undecoded(pieces []decoded.Piece) []decoded.Piece {
	return slices.DeleteFunc(slices.Clone(pieces), func(piece decoded.Piece) bool { return durable.Exists(p.decodedPath(piece)) })
}

// decodeRain returns the pieces that hold a day's rain, once they are decoded. It takes them one by one, since a
// fine map of a large domain needs hundreds of megabytes.
func (p *pipeline) decodeRain(ctx context.Context, date calendar.Date) ([]decoded.Piece, error) {
	if p.role == observesShard {
		return nil, nil
	}
	for {
		pieces := p.distinct(p.catalog.Rain(date))
		if corrected, err := p.decode(ctx, pieces, 1, true); !corrected || err != nil {
			return pieces, err
		}
	}
}
