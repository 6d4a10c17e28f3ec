package surface

import (
	"errors"
	"fmt"
	"math"

	"etd/internal/format/geotiff"
	"etd/internal/geo/atlas"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	"etd/internal/input/product"
)

// layer is a product that comes as square tiles, named for their south-west corners. The sea has none.
type layer struct {
	name, folder     string
	setting, baseURL string
	sideDeg          int
	// southDeg and northDeg bound the land that it maps.
	southDeg, northDeg int
	remotePath         func(t tile) string
	// reduce checks a tile's overview, and makes of it what is kept.
	reduce func(t tile, g projection.Grid, values []float32) (projection.Grid, []float32, error)
	kept   geotiff.Layer
}

var worldCover = layer{
	name: "land cover", folder: "landcover", setting: "fetch.surface.landcover_url", sideDeg: 3, southDeg: -60, northDeg: 81,
	remotePath: func(t tile) string { return "ESA_WorldCover_10m_2021_v200_" + t.lat() + t.lon() + "_Map.tif" },
	reduce:     checkClasses,
	kept: geotiff.Layer{Description: "landcover", Classes: true, Metadata: map[string]string{
		"title":     "ESA WorldCover 2021, coarsened", // by which the legend is known
		"license":   "CC-BY 4.0",
		"copyright": "ESA WorldCover project 2021 / Contains modified Copernicus Sentinel data (2021) processed by ESA WorldCover consortium",
	}},
}

var copernicusDEM = layer{
	name: "elevation", folder: "elevation", setting: "fetch.surface.elevation_url", sideDeg: 1, southDeg: -84, northDeg: 83,
	remotePath: func(t tile) string {
		name := "Copernicus_DSM_COG_30_" + t.lat() + "_00_" + t.lon() + "_00_DEM" // 30 is tenths of a second of arc
		return name + "/" + name + ".tif"
	},
	reduce: quarterCellMeans,
	kept: geotiff.Layer{Description: "elevation", Units: "m", Metadata: map[string]string{
		"copyright": "produced using Copernicus WorldDEM-90 © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH 2014-2018 " +
			"provided under COPERNICUS by the European Union and ESA; all rights reserved",
	}},
}

type tile struct{ southDeg, westDeg, sideDeg int }

func (t tile) lat() string {
	if t.southDeg < 0 {
		return fmt.Sprintf("S%02d", -t.southDeg)
	}
	return fmt.Sprintf("N%02d", t.southDeg)
}

func (t tile) lon() string {
	if t.westDeg < 0 {
		return fmt.Sprintf("W%03d", -t.westDeg)
	}
	return fmt.Sprintf("E%03d", t.westDeg)
}

func (t tile) fileName() string { return t.lat() + t.lon() + ".tif" }

// surelyHasLand looks well inside the tile, where the atlas cannot be wrong about a coast.
func (t tile) surelyHasLand() bool {
	shares, onLand := []float64{0.25, 0.5, 0.75}, 0
	for _, up := range shares {
		for _, across := range shares {
			if atlas.IsLand(float64(t.southDeg)+up*float64(t.sideDeg), float64(t.westDeg)+across*float64(t.sideDeg)) {
				onLand++
			}
		}
	}
	return onLand > 1
}

// holds reports whether a raster is the tile. Copernicus DEM's edges lie half a pixel off the degree.
func (t tile) holds(g projection.Grid) bool {
	near := func(deg float64, want int) bool { return math.Abs(deg-float64(want)) < grid.StepDeg/5 }
	return g.Projection.Method == projection.Geographic && near(g.X, t.westDeg) && near(g.Y, t.southDeg+t.sideDeg) &&
		near(g.StepX*float64(g.Cols), t.sideDeg) && near(g.StepY*float64(g.Rows), -t.sideDeg)
}

// tiles lists those that any cell of a domain reaches into.
func (l layer) tiles(d grid.Domain) (tiles []tile) {
	corner := func(deg float64) int { return l.sideDeg * int(math.Floor(deg/float64(l.sideDeg))) }
	const half = grid.StepDeg / 2
	for south := max(corner(d.Lat(d.Rows-1)-half), l.southDeg); south <= corner(d.Lat(0)+half) && south < l.northDeg; south += l.sideDeg {
		for west := max(corner(d.Lon(0)-half), -180); west <= corner(d.Lon(d.Cols-1)+half) && west < 180; west += l.sideDeg {
			tiles = append(tiles, tile{south, west, l.sideDeg})
		}
	}
	return tiles
}

// checkClasses would notice another product, or overviews that were averaged.
func checkClasses(_ tile, g projection.Grid, values []float32) (projection.Grid, []float32, error) {
	known := &product.WorldCover.IGBP
	for _, v := range values {
		if class := int(v); v == v && (float32(class) != v || class < 0 || class >= len(known) || known[class] == 0) {
			return g, nil, fmt.Errorf("it has the value %g, which is not a class of WorldCover", v)
		}
	}
	return g, values, nil
}

// quarterCellMeans averages heights over squares of half a cell's side, since tiles end in the middle of cells.
func quarterCellMeans(t tile, g projection.Grid, values []float32) (projection.Grid, []float32, error) {
	const lowestM, highestM = -450, 8900
	side := 2 * grid.CellsPerDegree * t.sideDeg
	out := projection.Grid{X: float64(t.westDeg), Y: float64(t.southDeg + t.sideDeg), StepX: grid.StepDeg / 2, StepY: -grid.StepDeg / 2, Rows: side, Cols: side}
	sums, counts, to := make([]float64, side*side), make([]float64, side*side), g.To(out)
	found := false
	for i, v := range values {
		row, col := to(float64(i/g.Cols)+0.5, float64(i%g.Cols)+0.5)
		if v >= lowestM && v <= highestM && min(row, col) >= 0 && max(row, col) < float64(side) {
			at := int(row)*side + int(col)
			sums[at], counts[at], found = sums[at]+float64(v), counts[at]+1, true
		}
	}
	if !found {
		return out, nil, errors.New("it holds no heights in metres")
	}
	means := make([]float32, len(sums))
	for i := range means {
		means[i] = float32(math.Round(sums[i] / counts[i]))
	}
	return out, means, nil
}
