package surface

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"etd/internal/base/durable"
	"etd/internal/base/parallel"
	"etd/internal/format/geotiff"
	"etd/internal/geo/grid"
	"etd/internal/input/remote"
)

const (
	// seaList names the tiles that the server lacks. It is written last, when a folder is whole.
	seaList = "sea.txt"
	workers = 2
)

// Paths are folders of small tiles, as config.Property's Raster takes them. One is "" unless it is whole.
type Paths struct{ LandCover, Elevation string }

// Fetched gives the folders in dir that are whole for a domain, and whether both are. It makes no request.
func Fetched(domain grid.Domain, dir string) (paths Paths, done bool) {
	paths = Paths{LandCover: worldCover.wholeFolder(domain, dir), Elevation: copernicusDEM.wholeFolder(domain, dir)}
	return paths, paths.LandCover != "" && paths.Elevation != ""
}

// Fetch brings what dir still lacks. If one layer fails the other is fetched all the same, and its path is given
// with the error. Only one call may work in dir at a time.
func Fetch(ctx context.Context, client *remote.Client, s Settings, domain grid.Domain, dir string) (Paths, error) {
	if err := s.Validate(); err != nil {
		return Paths{}, err
	}
	var failures []error
	for _, l := range s.layers() {
		if l.wholeFolder(domain, dir) == "" {
			failures = append(failures, l.fetch(ctx, client, domain, filepath.Join(dir, l.folder)))
		}
	}
	paths, _ := Fetched(domain, dir)
	return paths, errors.Join(failures...)
}

func (l layer) wholeFolder(domain grid.Domain, dir string) string {
	folder := filepath.Join(dir, l.folder)
	list, err := os.ReadFile(filepath.Join(folder, seaList))
	if err != nil {
		return ""
	}
	sea := map[string]bool{}
	for name := range strings.FieldsSeq(string(list)) {
		sea[name] = true
	}
	for _, t := range l.tiles(domain) {
		if !sea[t.fileName()] && !durable.Exists(filepath.Join(folder, t.fileName())) {
			return ""
		}
	}
	return folder
}

func (l layer) fetch(ctx context.Context, client *remote.Client, domain grid.Domain, folder string) error {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if durable.IsTemp(entry.Name()) {
			_ = os.Remove(filepath.Join(folder, entry.Name())) // it is hidden, and harms nothing if it stays
		}
	}
	tiles := l.tiles(domain)
	sea := make([]string, len(tiles))
	err := parallel.Each(ctx, len(tiles), workers, func(_, i int) error {
		t := tiles[i]
		path := filepath.Join(folder, t.fileName())
		if durable.Exists(path) {
			return nil
		}
		g, values, err := l.read(ctx, client, t)
		if errors.Is(err, errSea) {
			sea[i] = t.fileName() + "\n"
			return nil
		}
		if err != nil {
			return err
		}
		return geotiff.Write(path, g, l.kept, values)
	})
	if err != nil {
		return err
	}
	if !slices.Contains(sea, "") {
		return l.errNoTiles()
	}
	return durable.WriteFile(filepath.Join(folder, seaList), []byte(strings.Join(sea, "")))
}

// Probe reads one tile of each layer and keeps nothing. It says what it read, or which address failed.
func Probe(ctx context.Context, client *remote.Client, s Settings, domain grid.Domain) (string, error) {
	if err := s.Validate(); err != nil {
		return "", err
	}
	var read []string
	var failures []error
	for _, l := range s.layers() {
		t, err := l.probe(ctx, client, domain)
		if err == nil {
			read = append(read, fmt.Sprintf("%s: tile %s%s from %s", l.name, t.lat(), t.lon(), l.baseURL))
		}
		failures = append(failures, err)
	}
	return strings.Join(read, "; "), errors.Join(failures...)
}

func (l layer) probe(ctx context.Context, client *remote.Client, domain grid.Domain) (tile, error) {
	tiles := l.tiles(domain)
	if i := slices.IndexFunc(tiles, tile.surelyHasLand); i >= 0 {
		tiles = tiles[i:][:1]
	}
	for _, t := range tiles {
		if _, _, err := l.read(ctx, client, t); !errors.Is(err, errSea) {
			return t, err
		}
	}
	return tile{}, l.errNoTiles()
}

func (l layer) errNoTiles() error {
	return fmt.Errorf("%s: %s has no tile of the domain; unless that is all sea, correct the address with %s", l.name, l.baseURL, l.setting)
}
