package export

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"etd/internal/base/variable"
	"etd/internal/datadir"
	"etd/internal/geo/grid"
	"etd/internal/science/drought"
	"etd/store"
)

// WriteRasters writes a file for each period and variable into dir, and calls wrote with each path.
func (j *Job) WriteRasters(ctx context.Context, dir string, wrote func(path string)) error {
	for _, s := range j.spans {
		if err := j.writeSpan(ctx, s, dir, wrote); err != nil {
			return err
		}
	}
	return nil
}

// source is the open days of one period. Holding them open keeps a day that the daemon rewrites meanwhile in one edition.
type source struct {
	span
	Combination
	files []*store.Day
}

// open gives a source that the caller must close.
func (j *Job) open(s span) (source, error) {
	from := source{span: s, Combination: j.Combination}
	for _, date := range s.dates {
		day, err := j.book.Archive.Day(date)
		if err != nil {
			from.close()
			return source{}, err
		}
		from.files = append(from.files, day)
	}
	return from, nil
}

func (s source) close() {
	for _, day := range s.files {
		day.Close()
	}
}

func (j *Job) writeSpan(ctx context.Context, s span, dir string, wrote func(path string)) error {
	from, err := j.open(s)
	if err != nil {
		return err
	}
	defer from.close()
	write, extension := j.writeGeoTIFF, ".tif"
	if j.Format == PNG {
		write, extension = j.writeMap, ".png"
	}
	for _, info := range j.variables {
		name := fmt.Sprintf("%s_%s", info.Name, s.first.Compact())
		if j.Period != Day {
			name = fmt.Sprintf("%s_%s_%s-%s", info.Name, j.Statistic, s.first.Compact(), s.last.Compact())
		}
		path := filepath.Join(dir, name+extension)
		if err := write(ctx, path, from, info); err != nil {
			return err
		}
		wrote(path)
	}
	return nil
}

// read gives a window of the period's values.
func (s source) read(ctx context.Context, name string, w grid.Window) ([]float64, error) {
	totals, counts := make([]float64, w.Cells()), make([]uint8, w.Cells())
	var values []float64
	for _, day := range s.files {
		err := ctx.Err()
		if err == nil {
			values, err = day.ReadExact(name, w)
		}
		if err != nil || s.Period == Day {
			return values, err
		}
		for i, v := range values {
			if !math.IsNaN(v) {
				totals[i] += v
				counts[i]++
			}
		}
	}
	finish := s.finisher(s.span)
	for i := range values {
		values[i] = finish(totals[i], int(counts[i]))
	}
	return values, nil
}

// note is the newest text that any of the days has under a name.
func (s source) note(name string) string {
	for _, day := range slices.Backward(s.files) {
		if text := day.Note(name); text != "" {
			return text
		}
	}
	return ""
}

// credit is EUMETSAT's line, or else says that the days were simulated. Files of the first release lack
// the line, so it is not taken from them.
func (s source) credit() string {
	return cmp.Or(s.note(datadir.NoteSimulated), store.Copyright(s.last))
}

// notes are those of the days' that a reader of this variable must see.
func (s source) notes(info variable.Info) map[string]string {
	names, notes := []string{datadir.NoteSimulated}, map[string]string{}
	if slices.ContainsFunc(drought.Variables(), func(v variable.Info) bool { return v.Name == info.Name }) {
		names = append(names, datadir.NoteBaselineYears, datadir.NoteESIMissing, datadir.NoteESIWarning)
	}
	for _, name := range names {
		if text := s.note(name); text != "" {
			notes[name] = text
		}
	}
	return notes
}
