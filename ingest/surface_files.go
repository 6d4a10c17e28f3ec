package ingest

import (
	"errors"
	"fmt"
	"hash/fnv"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
)

// surfacePaths lists the rasters in a folder and below it, or gives a file itself.
func surfacePaths(path string) (paths []string, isFolder bool, err error) {
	info, err := os.Stat(path)
	if err != nil || !info.IsDir() {
		return []string{path}, false, err
	}
	root := path + string(filepath.Separator) // so that a link to a folder is followed
	err = filepath.WalkDir(root, func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || name == root:
			return err
		case strings.HasPrefix(entry.Name(), ".") && entry.IsDir():
			return filepath.SkipDir
		case strings.HasPrefix(entry.Name(), ".") || entry.IsDir():
		case slices.Contains([]string{".tif", ".tiff", ".nc", ".nc4"}, strings.ToLower(filepath.Ext(name))) && !isQualityLayer(entry.Name()):
			paths = append(paths, name)
		}
		return nil
	})
	if err == nil && len(paths) == 0 {
		err = fmt.Errorf("%s: the folder holds no .tif or .nc file; unzip the tiles, or convert them with gdal_translate", path)
	}
	return paths, true, err
}

// isQualityLayer knows the rasters that come beside the tiles of WorldCover, Copernicus DEM, ASTER, SRTM and ALOS.
// Their counts and flags would pass for metres.
func isQualityLayer(name string) bool {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return r == '_' || r == '.' })
	return slices.ContainsFunc(words[1:], func(word string) bool {
		return slices.Contains([]string{"inputquality", "edm", "flm", "hem", "wbm", "num", "swb", "msk", "stk"}, word)
	})
}

// StatSurface is Stat for a raster or a folder of them. A folder's result changes whenever any of its rasters does.
func StatSurface(path string) (decoded.Source, error) {
	paths, isFolder, err := surfacePaths(path)
	if err != nil {
		return decoded.Source{}, err
	}
	if !isFolder {
		return Stat(path)
	}
	all, hash := decoded.Source{Path: path}, fnv.New64a()
	for _, path := range paths {
		source, err := Stat(path)
		if err != nil {
			return decoded.Source{}, err
		}
		all.Bytes += source.Bytes
		fmt.Fprintln(hash, source)
	}
	all.ModifiedNs = int64(hash.Sum64() >> 1)
	return all, nil
}

// surfaceFile is a raster that may reach into the domain.
type surfaceFile struct {
	path      string
	cells     grid.Window // of the domain, beyond which it has nothing
	legend    *product.Legend
	mayBeEsri bool
	// open is nil for a folder's tiles, which are too many to keep so.
	open *surfaceRaster
}

// surfaceFiles looks at each raster. A lone one stays open until in is closed.
func (in *input) surfaceFiles(path string, kind SurfaceKind, domain grid.Domain) (files []surfaceFile, err error) {
	paths, isFolder, err := surfacePaths(path)
	if err != nil {
		return nil, err
	}
	for _, path := range paths {
		raster, err := in.openSurface(path, kind)
		if err != nil {
			return nil, naming(path, err)
		}
		f := surfaceFile{
			path: path, cells: grid.Window{Rows: domain.Rows, Cols: domain.Cols}, open: &raster,
			legend: namedLegend(path, raster.title), mayBeEsri: mayBeEsri(path, raster.geometry),
		}
		if isFolder {
			const marginCells = 2
			if g, ok := raster.geometry.(mapGrid); ok && g.pixelDeg()*float64(max(g.Rows, g.Cols)) < 45 { // wider ones may wrap round the globe
				f.cells = projection.OfDomain(domain).Covering(g.Grid, marginCells)
			}
			in.close()
			in.cleanups, f.open = nil, nil
		}
		if f.cells.Cells() > 0 {
			files = append(files, f)
		}
	}
	return files, nil
}

// sample visits the cells of a tile of the domain that the file has values for.
func (f surfaceFile) sample(kind SurfaceKind, domain grid.Domain, tile int, visit func(row, col int, samples []float32) error) error {
	w := domain.Tile(tile).Intersect(f.cells)
	if w.Cells() == 0 {
		return nil
	}
	return f.use(kind, func(raster *surfaceRaster) error {
		reader := raster.newReader()
		defer reader.close()
		return sampleCells(raster.geometry, reader, domain, w, func(cell int, samples []float32) error {
			return visit(w.Row+cell/w.Cols, w.Col+cell%w.Cols, samples)
		})
	})
}

// use has the raster open while read runs.
func (f surfaceFile) use(kind SurfaceKind, read func(*surfaceRaster) error) (err error) {
	defer survive(&err)
	if f.open != nil {
		return read(f.open)
	}
	in := &input{}
	defer in.close()
	opened, err := in.openSurface(f.path, kind)
	if err != nil {
		return err
	}
	return read(&opened)
}

// naming puts a path before an error that lacks one.
func naming(path string, err error) error {
	if err == nil || errors.As(err, new(*fs.PathError)) {
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}
