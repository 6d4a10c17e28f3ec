package geotiff

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"etd/internal/geo/projection"
	"etd/internal/testenv"
)

const inspectScript = `
import json, sys
from osgeo import gdal, osr
from osgeo_utils.samples.validate_cloud_optimized_geotiff import validate
ds = gdal.Open(sys.argv[1]); band = ds.GetRasterBand(1)
band.ReadAsArray().astype("<f4").tofile(sys.argv[1] + ".f32")
degrees = ds.GetSpatialRef().CloneGeogCS(); degrees.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
lon, lat, _ = osr.CoordinateTransformation(ds.GetSpatialRef(), degrees).TransformPoint(*gdal.ApplyGeoTransform(ds.GetGeoTransform(), 20, 10))
warnings, errors, _ = validate(ds, full_check=True)
print(json.dumps(dict(Lat=lat, Lon=lon, Problems=warnings + errors, Overview=float(band.GetOverview(1).ReadAsArray()[70, 140]),
    Labels=[ds.GetMetadataItem("LAYOUT", "IMAGE_STRUCTURE"), band.GetDescription(), band.GetUnitType(), ds.GetMetadataItem("model"), str(band.GetNoDataValue())])))`

// ramp is 1000*row + column, with a hole.
func ramp(g projection.Grid) []float32 {
	values := make([]float32, g.Rows*g.Cols)
	for i := range values {
		values[i] = float32(i/g.Cols*1000 + i%g.Cols)
	}
	values[7] = float32(math.NaN())
	return values
}

// writeBackwards writes the tiles last first, all at once.
func writeBackwards(t *testing.T, path string, g projection.Grid, layer Layer, bigTIFF bool) {
	w, values := must(Create(path, g, layer)), ramp(g)
	var writers sync.WaitGroup
	for _, tile := range slices.Backward(Tiles(g)) {
		writers.Go(func() {
			var part []float32
			for r := range tile.Rows {
				part = append(part, values[(tile.Row+r)*g.Cols+tile.Col:][:tile.Cols]...)
			}
			if err := w.WriteTile(tile, part); err != nil {
				t.Error(err)
			}
		})
	}
	writers.Wait()
	if err := w.commit(bigTIFF); err != nil {
		t.Fatal(err)
	}
}

func TestGDALReadsWhatIsWrittenAsCloudOptimised(t *testing.T) {
	utm, _ := projection.FromEPSG(32719)
	sinusoidal := projection.Projection{Method: projection.Sinusoidal, Ellipsoid: projection.Ellipsoid{SemiMajorM: 6371007.181}, CentralLonDeg: 10}
	for i, g := range []projection.Grid{
		{X: -6, Y: 40, StepX: 0.05, StepY: -0.05},
		{X: -6, Y: 10, StepX: 0.05, StepY: 0.05},
		{Projection: utm, X: 5e5, Y: 63e5, StepX: 30, StepY: -30},
		{Projection: projection.UTM(36, false, projection.GRS80), X: 4e5, Y: 3e5, StepX: 30, StepY: -30},
		{Projection: sinusoidal, X: 1e6, Y: 4e6, StepX: 463.3, StepY: -463.3},
	} {
		g.Rows, g.Cols = 301, 603
		path := filepath.Join(t.TempDir(), "out.tif")
		layer := Layer{Description: "ET <daily> & \"more\"", Units: "°C", Classes: i == 1, Metadata: map[string]string{"model": "tseb"}}
		writeBackwards(t, path, g, layer, i == 2)
		var got struct {
			Lat, Lon, Overview float64
			Problems, Labels   []string
		}
		if err := json.Unmarshal([]byte(testenv.Python(t, "-c", inspectScript, path)), &got); err != nil {
			t.Fatal(err)
		}
		overview := 281.5*1000 + 561.5 // the mean of rows 280-283 and columns 560-563
		if layer.Classes {
			overview = 280*1000 + 560
		}
		if lat, lon := g.LatLon(10, 20); !(math.Hypot(lat-got.Lat, lon-got.Lon) < 1e-8) || len(got.Problems) > 0 || got.Overview != overview ||
			!slices.Equal(got.Labels, []string{"COG", layer.Description, "°C", "tseb", "nan"}) {
			t.Errorf("%v: GDAL says %+v", g, got)
		}
		if !slices.EqualFunc(readFloats(path+".f32"), ramp(g), sameValue) {
			t.Errorf("%v: GDAL reads other values", g)
		}
		f := must(Open(path))
		if !f.Grid.Same(g) || f.Bands[0].Description != layer.Description || !slices.EqualFunc(must(f.Read(0, g.Whole())), ramp(g), sameValue) {
			t.Errorf("%v comes back as %v, %+v", g, f.Grid, f.Bands)
		}
		f.Close()
	}
}

func TestOrderOfTilesDoesNotChangeTheFile(t *testing.T) {
	g, dir := projection.Grid{StepX: 0.01, StepY: -0.01, Rows: 600, Cols: 1100}, t.TempDir()
	writeBackwards(t, dir+"/a.tif", g, Layer{}, false)
	if err := Write(dir+"/b.tif", g, Layer{}, ramp(g)); err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(must(os.ReadFile(dir+"/a.tif")), must(os.ReadFile(dir+"/b.tif"))) {
		t.Error("the files differ")
	}
}

func TestUnfinishedRasterLeavesNothingBehind(t *testing.T) {
	g, dir := projection.Grid{StepX: 0.01, StepY: -0.01, Rows: 10, Cols: 300}, t.TempDir()
	w := must(Create(dir+"/a.tif", g, Layer{}))
	if err := w.WriteTile(Tiles(g)[0], make([]float32, 2560)); err != nil {
		t.Fatal(err)
	}
	if err, left := w.Commit(), must(os.ReadDir(dir)); err == nil || len(left) > 0 {
		t.Error(err, left)
	}
}
