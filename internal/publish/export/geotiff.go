package export

import (
	"context"
	"runtime"

	"etd/internal/base/parallel"
	"etd/internal/base/variable"
	"etd/internal/datadir"
	"etd/internal/format/geotiff"
	"etd/internal/geo/projection"
	"etd/internal/science/drought"
)

// writeGeoTIFF works tile by tile, so a month of the whole disk needs little memory.
func (j *Job) writeGeoTIFF(ctx context.Context, path string, from source, info variable.Info) error {
	metadata := from.notes(info)
	metadata["variable"], metadata["first_day"], metadata["last_day"] = info.Name, from.first.String(), from.last.String()
	metadata["source"] = from.note("source")
	if metadata[datadir.NoteSimulated] == "" {
		metadata["copyright"] = from.credit()
	}
	if j.Period != Day {
		metadata["statistic"] = j.rule(from.span)
	}
	g := projection.OfDomain(j.book.Archive.Domain)
	w, err := geotiff.Create(path, g, geotiff.Layer{
		Description: info.LongName, Units: j.describe(info).Units, Classes: info.Name == drought.ClassVariable, Metadata: metadata,
	})
	if err != nil {
		return err
	}
	defer w.Discard()
	tiles := geotiff.Tiles(g)
	err = parallel.Each(ctx, len(tiles), runtime.GOMAXPROCS(0), func(_, i int) error {
		values, err := from.read(ctx, info.Name, tiles[i])
		if err != nil {
			return err
		}
		pixels := make([]float32, len(values))
		for at, v := range values {
			pixels[at] = float32(v)
		}
		return w.WriteTile(tiles[i], pixels)
	})
	if err != nil {
		return err
	}
	return w.Commit()
}
