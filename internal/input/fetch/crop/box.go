// Package crop finds the part of a provider's grid that a domain needs, and writes it as NetCDF.
package crop

import (
	"fmt"
	"math"

	"etd/internal/geo/grid"
)

// NodesPerDegree is that of ERA5 and of ECMWF's open data.
const NodesPerDegree = 4

// Box is a rectangle of nodes, counted from 0 N, 0 E. Rows run from north to south.
type Box struct{ North, West, Rows, Cols int }

// Around reaches to the first node beyond each side of a domain, which is what bilinear interpolation needs.
func Around(d grid.Domain) Box {
	after := func(deg float64) int { return int(math.Floor(deg*NodesPerDegree)) + 1 }
	before := func(deg float64) int { return -after(-deg) }
	const pole = 90 * NodesPerDegree
	north, south, west := min(after(d.Lat(0)), pole), max(before(d.Lat(d.Rows-1)), -pole), before(d.Lon(0))
	return Box{North: north, West: west, Rows: north - south + 1, Cols: after(d.Lon(d.Cols-1)) - west + 1}
}

// Nodes is their number.
func (b Box) Nodes() int { return b.Rows * b.Cols }

// Lat is a row's latitude in degrees.
func (b Box) Lat(row int) float64 { return float64(b.North-row) / NodesPerDegree }

// Lon is a column's longitude in degrees.
func (b Box) Lon(col int) float64 { return float64(b.West+col) / NodesPerDegree }

// Axes lists the latitudes and longitudes.
func (b Box) Axes() (latsDeg, lonsDeg []float64) {
	for row := range b.Rows {
		latsDeg = append(latsDeg, b.Lat(row))
	}
	for col := range b.Cols {
		lonsDeg = append(lonsDeg, b.Lon(col))
	}
	return latsDeg, lonsDeg
}

// Folder names a domain, so that what was cropped for one is never taken for another's.
func Folder(d grid.Domain) string {
	return fmt.Sprintf("w%g_s%g_e%g_n%g", d.Lon(0), d.Lat(d.Rows-1), d.Lon(d.Cols-1), d.Lat(0))
}
