package daily

import (
	"path/filepath"
	"testing"

	"etd/config"
	"etd/internal/format/geotiff"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	"etd/store"
)

func TestKeptLandCoverFollowsItsLegendAndItsTiles(t *testing.T) {
	domain, tiles := grid.Domain{Rows: 1, Cols: 1}, t.TempDir()
	folder, err := store.Open(t.TempDir(), domain, false)
	if err != nil {
		t.Fatal(err)
	}
	defer folder.Close()
	for _, c := range []struct {
		newTile string
		value   float32
		classes string
		want    uint8
	}{
		{"a.tif", 5, "", 5},
		{"", 0, "esri", 12},
		{"b.tif", 2, "esri", 5}, // in a tie the lower class wins
	} {
		if c.newTile != "" {
			if err := geotiff.Write(filepath.Join(tiles, c.newTile), projection.OfDomain(domain), geotiff.Layer{}, []float32{c.value}); err != nil {
				t.Fatal(err)
			}
		}
		surface, err := loadSurface(t.Context(), folder, config.Surface{LandCover: config.Property{Raster: tiles, Classes: c.classes}})
		if err != nil {
			t.Fatal(err)
		}
		tile, err := surface.tile(0, 1)
		if got := tile.landCover(0); err != nil || got != c.want {
			t.Errorf("%+v: class %d, %v", c, got, err)
		}
		surface.Close()
	}
}
