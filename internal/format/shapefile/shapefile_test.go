package shapefile

import (
	"archive/zip"
	"bytes"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/paulmach/orb/planar"

	"etd/internal/testenv"
)

// Thiès is 2 x 2 degrees less a hole of 1 x 1, with an island of 0.5 x 0.5 in the hole and a triangle beside: 3.75 in all.
const districts = `{"type":"FeatureCollection","features":[
{"type":"Feature","properties":{"name":"Thiès","code":12.0},"geometry":{"type":"MultiPolygon","coordinates":[
 [[[36,0],[38,0],[38,2],[36,2],[36,0]],[[36.5,0.5],[37.5,0.5],[37.5,1.5],[36.5,1.5],[36.5,0.5]]],
 [[[36.75,0.75],[37.25,0.75],[37.25,1.25],[36.75,1.25],[36.75,0.75]]],[[[38,2],[39,2],[39,3],[38,2]]]]}},
{"type":"Feature","properties":{"name":"Nowhere","code":null},"geometry":null}]}`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// written is the files that ogr2ogr makes, by extension.
func written(t testing.TB, geoJSON string, options ...string) map[string][]byte {
	dir := t.TempDir()
	testenv.Run(t, "ogr2ogr", append(options, filepath.Join(dir, "a.shp"), geoJSON)...)
	files := map[string][]byte{}
	for _, entry := range must(os.ReadDir(dir)) {
		files[filepath.Ext(entry.Name())] = must(os.ReadFile(filepath.Join(dir, entry.Name())))
	}
	return files
}

func partsOf(files map[string][]byte) parts {
	return parts{files[".shp"], files[".shx"], files[".dbf"], files[".prj"], files[".cpg"]}
}

func checkDistricts(t *testing.T, layer *Layer, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	first, second := layer.Features[0], layer.Features[1]
	if first.Properties["name"] != "Thiès" || first.Properties["code"] != "12" || len(second.Properties) != 1 || len(second.Shape) != 0 {
		t.Errorf("features: %v", layer.Features)
	}
	corner := first.Shape.Bound().Min
	if area := planar.Area(first.Shape); len(first.Shape) != 3 || math.Abs(area-3.75) > 1e-3 || math.Hypot(corner[0]-36, corner[1]) > 0.004 {
		t.Errorf("an area of %g in %v", area, first.Shape)
	}
}

func checkRefusal(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestWhatOGRWritesIsRead(t *testing.T) {
	for _, options := range []string{
		"", "-lco ENCODING=UTF-8 -dim XYZM", "-lco ENCODING=CP1256 -t_srs EPSG:32737", "-lco ENCODING=LDID/2", "-lco ENCODING=ISO-8859-15 -t_srs EPSG:21037",
	} {
		t.Run(options, func(t *testing.T) {
			layer, err := partsOf(written(t, districts, strings.Fields(options)...)).parse()
			checkDistricts(t, layer, err)
			if strings.Contains(layer.ForeignDatum, "Arc_1960") != strings.Contains(options, "21037") {
				t.Errorf("foreign datum %q", layer.ForeignDatum)
			}
		})
	}
	// Web Mercator, South Africa's Lo29, and grads from Paris.
	for code, want := range map[string]string{"3857": "ogr2ogr -t_srs", "2053": "ogr2ogr -t_srs", "4807": "not degrees from Greenwich"} {
		_, err := partsOf(written(t, districts, "-a_srs", "EPSG:"+code)).parse()
		checkRefusal(t, err, want)
	}
}

func TestMissingAndDamagedPartsAreNamed(t *testing.T) {
	whole := partsOf(written(t, districts, "-t_srs", "EPSG:32737"))
	for want, spoil := range map[string]func(*parts){
		"no .prj file":        func(p *parts) { p.prj = nil },
		"not well-known text": func(p *parts) { p.prj = []byte("Projection UTM") },
		".shp is cut short":   func(p *parts) { p.shp = p.shp[:300] },
		".dbf is cut short":   func(p *parts) { p.dbf = p.dbf[:len(p.dbf)-20] },
		"not one shapefile":   func(p *parts) { p.shx = p.shx[:108] },
		"unknown code page":   func(p *parts) { p.cpg = []byte("Klingon") },
	} {
		p := whole
		spoil(&p)
		_, err := p.parse()
		checkRefusal(t, err, want)
	}
	whole.shx = nil
	layer, err := whole.parse()
	checkDistricts(t, layer, err)
	whole.dbf[29] = 0
	if name := must(whole.parse()).Features[0].Properties["name"]; name != "Thi\ufffds" {
		t.Errorf("with no code page the name is %q", name)
	}
	whole.dbf[little.Uint16(whole.dbf[8:])] = '*'
	if features := must(whole.parse()).Features; len(features) != 1 || features[0].Number != 2 {
		t.Errorf("with the first deleted: %v", features)
	}
}

func zipped(layers map[string]map[string][]byte) []byte {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for name, files := range layers {
		for extension, content := range files {
			must(must(w.Create(name + extension)).Write(content))
		}
	}
	must(0, w.Close())
	return b.Bytes()
}

func TestLayersAreFoundInFoldersAndZipFiles(t *testing.T) {
	areas, towns := written(t, districts), written(t, `{"type":"Point","coordinates":[36,0]}`)
	dir := t.TempDir()
	for extension, content := range areas {
		must(0, os.WriteFile(filepath.Join(dir, "Kenya"+strings.ToUpper(extension)), content, 0o600))
	}
	layer, err := Read(filepath.Join(dir, "Kenya.SHP"), areas[".shp"], "")
	checkDistricts(t, layer, err)
	_, err = Read(filepath.Join(dir, "alone.shp"), areas[".shp"], "")
	checkRefusal(t, err, "alone.dbf")

	layers := map[string]map[string][]byte{"ken/ken_adm1": areas, "ken/towns": towns, "__MACOSX/ken/._ken_adm1": {".shp": {0}}}
	layer, err = Read("a.zip", zipped(layers), "")
	checkDistricts(t, layer, err)
	layers["ken/ken_adm0"] = areas
	layer, err = Read("a.zip", zipped(layers), "KEN_adm1.shp")
	checkDistricts(t, layer, err)
	_, err = Read("a.zip", zipped(layers), "")
	checkRefusal(t, err, "the layers ken_adm0, ken_adm1; choose one")
	_, err = Read("a.zip", zipped(layers), "ken_adm9")
	checkRefusal(t, err, "no layer")
	_, err = Read("a.zip", zipped(layers)[:500], "")
	checkRefusal(t, err, "download it again")
}

func FuzzParts(f *testing.F) {
	p := partsOf(written(f, districts, "-t_srs", "EPSG:32737", "-lco", "ENCODING=CP1252"))
	f.Add(p.shp, p.shx, p.dbf, p.prj, p.cpg)
	f.Add(p.shp, []byte{}, p.dbf, p.prj, []byte{})
	f.Fuzz(func(t *testing.T, shp, shx, dbf, prj, cpg []byte) {
		layer, err := parts{shp, shx, dbf, prj, cpg}.parse()
		if err != nil {
			return
		}
		for _, feature := range layer.Features {
			if b := feature.Shape.Bound(); !(b.Bottom() > -91 && b.Top() < 91 && b.Left() > -181 && b.Right() < 361) {
				t.Errorf("a shape within %v", b)
			}
		}
	})
}
