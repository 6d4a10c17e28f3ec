package contextual

import (
	"context"
	"fmt"

	"etd/internal/base/parallel"
	"etd/internal/geo/grid"
)

// Field holds edges fitted at the nodes of a lattice over the working grid. The nodes lie on multiples
// of the spacing from 0 N, 0 E, so a cell well inside a domain does not depend on the domain's extent.
type Field struct {
	spacing            int
	firstRow, firstCol int // of the first node, in the domain's cells; zero or less
	rows, cols         int
	nodes              []*Edges // nil where refused
}

// FitField fits the edges of every window in a domain. tile gives the pixels of one of the domain's
// tiles, row by row, or nil if it has no land; a zero Pixel stands for sea or cloud. It is called once for
// each tile, by up to workers goroutines, and only a few rows of tiles are held at a time.
func FitField(d grid.Domain, s Settings, workers int, tile func(tile int) ([]Pixel, error)) (*Field, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	n := s.SpacingCells
	f := &Field{spacing: n, firstRow: -modulo(-d.NorthCell, n), firstCol: -modulo(d.WestCell, n)}
	f.rows, f.cols = (d.Rows-1-f.firstRow)/n+2, (d.Cols-1-f.firstCol)/n+2
	f.nodes = make([]*Edges, f.rows*f.cols)
	band := tileBand{domain: d, tiles: make([][]Pixel, d.Tiles())}
	fitters := make([]fitter, max(workers, 1))
	for nodeRow := range f.rows {
		row := f.firstRow + nodeRow*n
		if err := band.advance(row-s.RadiusCells, row+s.RadiusCells, len(fitters), tile); err != nil {
			return nil, err
		}
		_ = parallel.Each(context.Background(), f.cols, len(fitters), func(worker, nodeCol int) error {
			fitter := &fitters[worker]
			band.gather(fitter, row, f.firstCol+nodeCol*n, &s)
			if e := fitter.fit(s); e.ByCover.Refusal == nil {
				e.ByCover.Classes, e.ByAlbedo.Classes = nil, nil
				f.nodes[nodeRow*f.cols+nodeCol] = e
			}
			return nil
		})
	}
	return f, nil
}

// Limits gives a cell of the domain the edges of its four nearest windows, weighted by nearness. They
// change gradually from cell to cell, also beside a refused window.
func (f *Field) Limits(row, col int, p Pixel) Limits {
	row, col = row-f.firstRow, col-f.firstCol
	down, across := float64(row%f.spacing)/float64(f.spacing), float64(col%f.spacing)/float64(f.spacing)
	i := row/f.spacing*f.cols + col/f.spacing
	return blend(p, []weighted{
		{f.nodes[i], (1 - down) * (1 - across)}, {f.nodes[i+1], (1 - down) * across},
		{f.nodes[i+f.cols], down * (1 - across)}, {f.nodes[i+f.cols+1], down * across},
	})
}

// tileBand holds the rows of tiles that the windows now being fitted reach.
type tileBand struct {
	domain grid.Domain
	tiles  [][]Pixel
	loaded int
}

func (b *tileBand) advance(topRow, bottomRow, workers int, load func(int) ([]Pixel, error)) error {
	across := b.domain.TilesAcross()
	clear(b.tiles[:min(max(topRow, 0)/grid.TileSide*across, len(b.tiles))])
	first := b.loaded
	b.loaded = min((bottomRow/grid.TileSide+1)*across, len(b.tiles))
	return parallel.Each(context.Background(), b.loaded-first, workers, func(_, i int) error {
		pixels, err := load(first + i)
		if cells := b.domain.Tile(first + i).Cells(); err == nil && len(pixels) != 0 && len(pixels) != cells {
			return fmt.Errorf("tile %d has %d pixels for %d cells", first+i, len(pixels), cells)
		}
		b.tiles[first+i] = pixels
		return err
	})
}

func (b *tileBand) gather(f *fitter, centreRow, centreCol int, s *Settings) {
	f.reset()
	d, radius := b.domain, s.RadiusCells
	end := min(centreCol+radius+1, d.Cols)
	for row := max(centreRow-radius, 0); row < min(centreRow+radius+1, d.Rows); row++ {
		for col := max(centreCol-radius, 0); col < end; {
			tile, index := d.InTile(row, col)
			run := min(end-col, grid.TileSide-col%grid.TileSide)
			if pixels := b.tiles[tile]; len(pixels) > 0 {
				for _, p := range pixels[index:][:run] {
					f.add(p, s)
				}
			}
			col += run
		}
	}
}

func modulo(a, n int) int { return (a%n + n) % n }
