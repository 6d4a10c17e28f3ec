package daily

import (
	"context"
	"fmt"
	"hash/fnv"
	"math"
	"strings"
	"sync/atomic"

	"etd/config"
	"etd/ingest"
	"etd/internal/base/buffer"
	"etd/internal/datadir"
	"etd/internal/format/tilefile"
	"etd/internal/input/decoded"
	"etd/internal/science/cell"
	"etd/store"
)

// Surface is the static properties of each cell: constants, or rasters reduced to the working grid.
type Surface struct{ layers [3]surfaceLayer }

type surfaceLayer struct {
	name     string
	perUnit  float64
	constant float64 // NaN if unknown
	raster   *tilefile.Reader
	header   surfaceHeader
}

type surfaceHeader struct {
	Source decoded.Source `json:"source"`
	Digest uint64         `json:"digest"` // of the values, so that a copied raster is still the same one
	// Classes is the setting that land cover was read with. Where it is absent the legend was never examined.
	Classes *string `json:"classes,omitempty"`
}

// loadSurface reduces the rasters that the settings name, or takes the result of an earlier run.
func loadSurface(ctx context.Context, folder *store.Folder, settings config.Surface) (*Surface, error) {
	s := &Surface{layers: [...]surfaceLayer{
		ingest.LandCover:    {name: "landcover", perUnit: 1},
		ingest.Elevation:    {name: "elevation", perUnit: 1},
		ingest.CanopyHeight: {name: "canopy_height", perUnit: 100},
	}}
	for kind, setting := range []config.Property{settings.LandCover, settings.Elevation, settings.CanopyHeight} {
		l := &s.layers[kind]
		l.constant = math.NaN()
		if setting.Value != nil {
			l.constant = *setting.Value
		}
		if setting.Raster == "" {
			continue
		}
		if err := l.load(ctx, folder, ingest.SurfaceKind(kind), setting); err != nil {
			s.Close()
			return nil, fmt.Errorf("surface.%s: %w", l.name, err)
		}
	}
	return s, nil
}

func (l *surfaceLayer) load(ctx context.Context, folder *store.Folder, kind ingest.SurfaceKind, setting config.Property) error {
	source, err := ingest.StatSurface(setting.Raster)
	if err != nil {
		return err
	}
	path := datadir.Dir(folder.Path()).Surface(l.name)
	l.raster, err = tilefile.Open(path, &l.header)
	sameClasses := kind != ingest.LandCover || (l.header.Classes != nil && *l.header.Classes == setting.Classes)
	if err == nil && l.header.Source == source && sameClasses && l.whole(folder) {
		return nil
	}
	l.raster.Close()
	out, err := tilefile.Create(path)
	if err != nil {
		return err
	}
	defer out.Discard()
	var digest atomic.Uint64
	err = ingest.ReadSurfaceAs(ctx, setting.Raster, kind, setting.Classes, folder.Domain, func(tile int, values []float32) error {
		codes, hash := make([]int16, len(values)), fnv.New64a()
		hashed := fmt.Append(nil, tile)
		for i, v := range values {
			codes[i] = decoded.Missing
			if v == v {
				codes[i] = int16(math.Round(float64(v) * l.perUnit))
			}
			hashed = append(hashed, byte(codes[i]), byte(codes[i]>>8))
		}
		hash.Write(hashed)
		digest.Add(hash.Sum64())
		return out.PutInt16(tile, 0, codes)
	})
	if err != nil {
		return err
	}
	if err := out.Commit(surfaceHeader{source, digest.Load(), &setting.Classes}, true); err != nil {
		return err
	}
	l.raster, err = tilefile.Open(path, &l.header)
	return err
}

func (l *surfaceLayer) whole(folder *store.Folder) bool {
	var codes []int16
	for tile := range folder.Domain.Tiles() {
		codes = buffer.Sized(codes, folder.Domain.Tile(tile).Cells())
		if found, _ := l.raster.Int16(tile, 0, codes); !found {
			return false
		}
	}
	return true
}

// Close releases the rasters.
func (s *Surface) Close() {
	for _, l := range s.layers {
		l.raster.Close()
	}
}

// String changes whenever a cell's properties do.
func (s *Surface) String() string {
	var parts []string
	for _, l := range s.layers {
		switch {
		case l.raster != nil:
			parts = append(parts, fmt.Sprintf("%s raster %016x", l.name, l.header.Digest))
		case math.IsNaN(l.constant):
			parts = append(parts, l.name+" unknown")
		default:
			parts = append(parts, fmt.Sprintf("%s %g", l.name, l.constant))
		}
	}
	return strings.Join(parts, ", ")
}

type surfaceTile struct {
	*Surface
	codes [3][]int16
}

func (s *Surface) tile(tile, cells int) (t surfaceTile, err error) {
	t.Surface = s
	for kind, l := range s.layers {
		if l.raster != nil && err == nil {
			t.codes[kind] = make([]int16, cells)
			_, err = l.raster.Int16(tile, 0, t.codes[kind])
		}
	}
	return t, err
}

func (t *surfaceTile) value(kind ingest.SurfaceKind, i int) float64 {
	if codes := t.codes[kind]; codes != nil && codes[i] != decoded.Missing {
		return float64(codes[i]) / t.layers[kind].perUnit
	}
	return t.layers[kind].constant
}

func (t *surfaceTile) landCover(i int) uint8 {
	if class := t.value(ingest.LandCover, i); class > 0 {
		return uint8(class)
	}
	return 0
}

func (t *surfaceTile) set(i int, in *cell.Input) {
	in.LandCover, in.ElevationM, in.CanopyHeightM = t.landCover(i), t.value(ingest.Elevation, i), t.value(ingest.CanopyHeight, i)
}
