package scene

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"slices"

	"etd/internal/base/parallel"
	"etd/internal/format/geotiff"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	"etd/internal/science/cell"
	"etd/store"
)

// Job is one command's run. Close it afterwards.
type Job struct {
	Ctx     context.Context
	Workers int
	Folder  string // for the outputs
	Log     *slog.Logger
	// Progress starts a stage of some steps, and returns what any goroutine calls after each one.
	Progress func(stage string, steps int) (step func())
	Archive  *store.Archive // may be nil
	Models   cell.Settings  // of which only the parameters count
	// Written lists the rasters that are finished.
	Written []Summary

	inputs []os.FileInfo
	files  []*geotiff.File
}

// UsageError is a fault in the options, and not in the files.
type UsageError struct{ error }

func usagef(format string, args ...any) error { return UsageError{fmt.Errorf(format, args...)} }

func (j *Job) openFile(path string) (*geotiff.File, error) {
	f, err := geotiff.Open(path)
	if err != nil {
		return nil, err
	}
	if info, err := os.Stat(path); err == nil {
		j.inputs = append(j.inputs, info)
	}
	j.files = append(j.files, f)
	return f, nil
}

// Close releases the inputs.
func (j *Job) Close() { j.closeFrom(0) }

// closeFrom releases the inputs that were opened after the first n.
func (j *Job) closeFrom(n int) {
	for _, f := range j.files[n:] {
		_ = f.Close()
	}
	j.files = slices.Delete(j.files, n, len(j.files))
}

// eachTile works on all tiles of a grid at once. Each may return a function that adds its findings to the
// whole. Those run one at a time in the tiles' order, so that the number of workers changes no result.
func (j *Job) eachTile(stage string, g projection.Grid, work func(w grid.Window) (merge func(), err error)) error {
	tiles := geotiff.Tiles(g)
	step := j.Progress(stage, len(tiles))
	for batch := range slices.Chunk(tiles, max(64, 8*j.Workers)) {
		merges := make([]func(), len(batch))
		if err := j.each(len(batch), func(i int) (err error) {
			merges[i], err = work(batch[i])
			step()
			return err
		}); err != nil {
			return err
		}
		for _, merge := range merges {
			if merge != nil {
				merge()
			}
		}
	}
	return nil
}

func (j *Job) each(n int, do func(i int) error) error {
	return parallel.Each(j.Ctx, n, j.Workers, func(_, i int) error { return do(i) })
}
