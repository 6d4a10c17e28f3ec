// Package grid has the working grid, its tiles, and the view from a geostationary satellite.
package grid

import (
	"fmt"
	"math"
)

const (
	// CellsPerDegree sets the working grid: LSA SAF's own, with cell centres on multiples of 0.05 degrees.
	CellsPerDegree = 20
	// StepDeg is the side of a cell.
	StepDeg = 1.0 / CellsPerDegree
	// TileSide is the side, in cells, of the squares that are stored and computed together.
	TileSide = 100
	// PartsPerSide cuts a cell into parts of some 550 m, where it matters on which side of a border a thing lies.
	PartsPerSide = 10
)

// Domain is a rectangle of working-grid cells. Rows run from north to south and columns from
// west to east; a cell's index in a whole-domain array is row*Cols + col.
type Domain struct {
	// NorthCell and WestCell locate the centre of the first cell, in steps from 0 N, 0 E.
	NorthCell int `json:"north_cell"`
	WestCell  int `json:"west_cell"`
	Rows      int `json:"rows"`
	Cols      int `json:"cols"`
}

// NewDomain returns the cells whose centres lie inside the box or on its edge.
func NewDomain(westDeg, southDeg, eastDeg, northDeg float64) (Domain, error) {
	const slack = 1e-6 // 40.15*20 is not exactly 803
	first := func(deg float64) int { return int(math.Ceil(deg*CellsPerDegree - slack)) }
	last := func(deg float64) int { return int(math.Floor(deg*CellsPerDegree + slack)) }
	switch {
	case !(southDeg >= -90 && northDeg <= 90):
		return Domain{}, fmt.Errorf("south (%g) and north (%g) must be within -90 to 90 degrees", southDeg, northDeg)
	case !(westDeg >= -180 && eastDeg <= 180):
		return Domain{}, fmt.Errorf("west (%g) and east (%g) must be within -180 to 180 degrees", westDeg, eastDeg)
	case southDeg > northDeg:
		return Domain{}, fmt.Errorf("south (%g) is greater than north (%g)", southDeg, northDeg)
	case westDeg > eastDeg:
		return Domain{}, fmt.Errorf("west (%g) is greater than east (%g)", westDeg, eastDeg)
	}
	d := Domain{NorthCell: last(northDeg), WestCell: first(westDeg)}
	d.Rows, d.Cols = d.NorthCell-first(southDeg)+1, last(eastDeg)-d.WestCell+1
	if d.Rows < 1 || d.Cols < 1 {
		return Domain{}, fmt.Errorf("the box holds no cell centre; they lie on multiples of %g degrees", StepDeg)
	}
	return d, nil
}

// Cells is the number of cells, sea included.
func (d Domain) Cells() int { return d.Rows * d.Cols }

// Lat is the latitude of a row's centres, in degrees.
func (d Domain) Lat(row int) float64 { return float64(d.NorthCell-row) / CellsPerDegree }

// Lon is the longitude of a column's centres, in degrees.
func (d Domain) Lon(col int) float64 { return float64(d.WestCell+col) / CellsPerDegree }

// Centres lists the latitudes of the rows and the longitudes of the columns.
func (d Domain) Centres() (lats, lons []float64) {
	for row := range d.Rows {
		lats = append(lats, d.Lat(row))
	}
	for col := range d.Cols {
		lons = append(lons, d.Lon(col))
	}
	return lats, lons
}

// Locate finds the cell that holds a place, and reports whether it is in the domain.
func (d Domain) Locate(latDeg, lonDeg float64) (row, col int, inside bool) {
	r := float64(d.NorthCell) - math.Round(latDeg*CellsPerDegree)
	c := math.Round(lonDeg*CellsPerDegree) - float64(d.WestCell)
	if !(r >= 0 && r < float64(d.Rows) && c >= 0 && c < float64(d.Cols)) {
		return 0, 0, false
	}
	return int(r), int(c), true
}

// String gives the outermost cell centres.
func (d Domain) String() string {
	return fmt.Sprintf("west %g, south %g, east %g, north %g", d.Lon(0), d.Lat(d.Rows-1), d.Lon(d.Cols-1), d.Lat(0))
}

// Window is a rectangle of rows and columns.
type Window struct{ Row, Col, Rows, Cols int }

// Cells is the window's area.
func (w Window) Cells() int { return w.Rows * w.Cols }

// Intersect gives the cells that two windows share: the zero Window if there are none.
func (w Window) Intersect(other Window) Window {
	top, left := max(w.Row, other.Row), max(w.Col, other.Col)
	bottom, right := min(w.Row+w.Rows, other.Row+other.Rows), min(w.Col+w.Cols, other.Col+other.Cols)
	if top >= bottom || left >= right {
		return Window{}
	}
	return Window{Row: top, Col: left, Rows: bottom - top, Cols: right - left}
}

// TilesAcross is the number of tiles in one row of tiles.
func (d Domain) TilesAcross() int { return (d.Cols + TileSide - 1) / TileSide }

// Tiles is the number of tiles. They are numbered row by row from the north-west.
func (d Domain) Tiles() int { return d.TilesAcross() * ((d.Rows + TileSide - 1) / TileSide) }

// Tile is the window of a tile. Those on the south and east edges may be smaller than the rest.
func (d Domain) Tile(tile int) Window {
	row, col := tile/d.TilesAcross()*TileSide, tile%d.TilesAcross()*TileSide
	return Window{Row: row, Col: col, Rows: min(TileSide, d.Rows-row), Cols: min(TileSide, d.Cols-col)}
}

// InTile gives the tile of a cell, and the cell's index within that tile.
func (d Domain) InTile(row, col int) (tile, index int) {
	tile = row/TileSide*d.TilesAcross() + col/TileSide
	return tile, row%TileSide*d.Tile(tile).Cols + col%TileSide
}
