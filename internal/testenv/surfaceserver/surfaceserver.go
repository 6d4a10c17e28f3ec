// Package surfaceserver stands in for the servers of ESA WorldCover and Copernicus DEM.
package surfaceserver

import (
	"fmt"
	"math"
	"net/http"
	"path/filepath"
	"slices"
	"testing"

	"etd/internal/format/geotiff"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	"etd/internal/input/fetch/surface"
)

// What every tile holds.
const (
	WorldCoverClass = 40 // cropland, which is 12 to IGBP
	ElevationM      = 500
)

// New serves, with byte ranges, the tiles that a small domain reaches into, below /worldcover/ and /dem/.
func New(t testing.TB, domain grid.Domain) http.Handler {
	t.Helper()
	dir := t.TempDir()
	write := func(sideDeg int, value float32, path func(lat, lon string) string) {
		const pixels = 120
		side := float64(sideDeg)
		corner := func(deg float64) float64 { return math.Floor(deg/side) * side }
		for south := corner(domain.Lat(domain.Rows-1) - grid.StepDeg); south <= domain.Lat(0)+grid.StepDeg; south += side {
			for west := corner(domain.Lon(0) - grid.StepDeg); west <= domain.Lon(domain.Cols-1)+grid.StepDeg; west += side {
				g := projection.Grid{X: west, Y: south + side, StepX: side / pixels, StepY: -side / pixels, Rows: pixels, Cols: pixels}
				name := filepath.Join(dir, path(label(south, "N", "S", 2), label(west, "E", "W", 3)))
				if err := geotiff.Write(name, g, geotiff.Layer{Classes: true}, slices.Repeat([]float32{value}, pixels*pixels)); err != nil {
					t.Fatal(err)
				}
			}
		}
	}
	write(3, WorldCoverClass, func(lat, lon string) string {
		return fmt.Sprintf("worldcover/ESA_WorldCover_10m_2021_v200_%s%s_Map.tif", lat, lon)
	})
	write(1, ElevationM, func(lat, lon string) string {
		return fmt.Sprintf("dem/Copernicus_DSM_COG_30_%[1]s_00_%[2]s_00_DEM/Copernicus_DSM_COG_30_%[1]s_00_%[2]s_00_DEM.tif", lat, lon)
	})
	return http.FileServer(http.Dir(dir))
}

func label(deg float64, positive, negative string, digits int) string {
	if deg < 0 {
		positive = negative
	}
	return fmt.Sprintf("%s%0*.0f", positive, digits, math.Abs(deg))
}

// Settings point at the handler of New, served at an address.
func Settings(address string) surface.Settings {
	return surface.Settings{LandCoverURL: address + "/worldcover", ElevationURL: address + "/dem"}
}
