package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/base/durable"
	"etd/internal/base/parallel"
	"etd/internal/datadir"
	"etd/internal/input/catalog"
	"etd/internal/input/decoded"
)

// surveyCommitPeriod is the most work that a stop can cost a survey. One GRIB file can take a second to list.
const surveyCommitPeriod = 2 * time.Second

// survey catalogues sources, and returns the pieces that they hold and the days that those open.
func (p *pipeline) survey(ctx context.Context, sources []decoded.Source) (pieces []decoded.Piece, days []calendar.Date, err error) {
	var mu sync.Mutex
	var reports []catalog.Report
	committed := time.Now()
	commit := func() error {
		for _, report := range reports {
			pieces = append(pieces, report.Add...)
		}
		opened, err := p.record(reports)
		days, reports, committed = append(days, opened...), nil, time.Now()
		return err
	}
	err = parallel.Each(ctx, len(sources), p.daily.Workers, func(_, i int) error {
		report, err := p.surveyOne(ctx, sources[i])
		if err != nil {
			return err
		}
		p.lastSurvey.Store(monotonic())
		mu.Lock()
		defer mu.Unlock()
		reports = append(reports, report)
		if time.Since(committed) < surveyCommitPeriod {
			return nil
		}
		return commit()
	})
	if err := cmp.Or(err, commit()); err != nil {
		return nil, nil, err
	}
	// One copy of a timeless layer stands for all, so it must not be lost when the next forecast overwrites it.
	if slices.ContainsFunc(pieces, func(piece decoded.Piece) bool { return piece.Digest != "" }) {
		_, err = p.decode(ctx, p.catalog.Pieces(decoded.OfADay, 0, 0), 1, true)
	}
	return slices.DeleteFunc(pieces, func(piece decoded.Piece) bool { return piece.Digest != "" }), days, err
}

func (p *pipeline) surveyOne(ctx context.Context, source decoded.Source) (catalog.Report, error) {
	if slices.ContainsFunc(p.forgotten, func(piece decoded.Piece) bool { return piece.Source == source }) {
		return catalog.Report{Source: source, Reason: "it was forgotten with `etd backfill --forget`; touch it to have it read again"}, nil
	}
	return p.decoder.Survey(ctx, source)
}

func (p *pipeline) record(reports []catalog.Report) (days []calendar.Date, err error) {
	rejections, days, err := p.catalog.Record(reports)
	if err != nil || len(reports) == 0 {
		return nil, err
	}
	p.changes.Add(1)
	if slices.ContainsFunc(reports, func(r catalog.Report) bool { return r.Gone && len(r.Remove) > 0 }) {
		p.onGone()
	}
	for _, r := range rejections {
		p.warnOfMany("file rejected; it will be tried again if it changes", "file", r.Path, "reason", r.Reason)
	}
	return days, nil
}

// recordDecoded tells a new catalog of the decoded files that are there, since their sources may not be.
func (p *pipeline) recordDecoded() error {
	paths, _ := fs.Glob(os.DirFS(p.decodedDir), "*/*"+datadir.DecodedSuffix)
	var reports []catalog.Report
	for _, path := range paths {
		if file, err := decoded.Open(filepath.Join(p.decodedDir, path)); err == nil {
			// Gone, so that the file is surveyed afresh if it is still there.
			reports = append(reports, catalog.Report{Source: file.Piece.Source, Add: []decoded.Piece{file.Piece}, Gone: true})
			file.Close()
		}
	}
	slices.SortFunc(reports, func(a, b catalog.Report) int { return cmp.Compare(a.Source.ModifiedNs, b.Source.ModifiedNs) })
	_, err := p.record(reports)
	return err
}

// forget withdraws files for good. It changes nothing unless every path can be forgotten.
func (p *pipeline) forget(paths []string) error {
	for _, path := range paths {
		if durable.Exists(path) {
			return fmt.Errorf("%s is still there; remove it first, or it would be read again", path)
		}
		pieces := p.catalog.PiecesOf(path)
		if len(pieces) == 0 && !slices.ContainsFunc(p.forgotten, func(piece decoded.Piece) bool { return piece.Path == path }) {
			return fmt.Errorf("nothing that was read from %s is remembered; check the path, or use --force for its days", path)
		}
		p.forgotten = append(p.forgotten, pieces...)
	}
	if err := catalog.WriteForgotten(p.dir.Forgotten(), p.forgotten); err != nil {
		return err
	}
	return p.withdrawForgotten()
}

// withdrawForgotten is repeated at every start, in case a crash came between the list and its effects.
func (p *pipeline) withdrawForgotten() error {
	if len(p.forgotten) == 0 {
		return nil
	}
	for _, piece := range p.forgotten {
		if err := os.Remove(p.decodedPath(piece)); err != nil && !os.IsNotExist(err) {
			return err
		}
	}
	return p.catalog.Withdraw(p.forgotten)
}

// forgottenNear lists the forgotten pieces that bore on a day's observations, or could have brought it into the archive.
func (p *pipeline) forgottenNear(date calendar.Date) []decoded.Piece {
	bore := func(s decoded.Stamp) bool {
		apart := max(date-s.Date(), s.Date()-date)
		return s.BearsOn(p.cfg.Domain, date) && s.Kind() != decoded.OfRain || s.CarriesTo(date) || s.IsImage() && apart <= catalog.BridgeDays+1
	}
	return slices.DeleteFunc(slices.Clone(p.forgotten), func(piece decoded.Piece) bool { return !slices.ContainsFunc(piece.Stamps, bore) })
}
