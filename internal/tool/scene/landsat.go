package scene

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"etd/internal/format/geotiff"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	"etd/internal/science/model"
	"etd/internal/science/physics"
)

// Atmosphere corrects a Level-1 thermal band. The radiances are in W/m2/sr/µm.
type Atmosphere struct{ Transmittance, Upwelling, Downwelling float64 }

// typicalAtmosphere has the defaults of METRIC (Allen et al. 2007), for dry air.
var typicalAtmosphere = Atmosphere{0.866, 0.91, 1.32}

// atmosphereOver estimates the column's water from that at the ground (Allen et al. 2007), and band 10's
// atmosphere from the column's (Jiménez-Muñoz et al. 2014), whose fit holds from 0.5 to about 4 cm.
func atmosphereOver(vapourHPa, pressureHPa float64) Atmosphere {
	cm := physics.Clamp(0.00014*vapourHPa*pressureHPa+0.21, 0.5, 4)
	psi1 := 0.04019*cm*cm + 0.02916*cm + 1.01523
	psi2 := -0.38333*cm*cm - 1.50294*cm + 0.20324
	psi3 := 0.00918*cm*cm + 1.36072*cm - 0.27514
	return Atmosphere{Transmittance: 1 / psi1, Upwelling: -(psi2 + psi3) / psi1, Downwelling: psi3}
}

// The reflective bands, and their weights in broadband albedo (Liang 2001).
var (
	reflectiveBands = [...]int{2, 4, 5, 6, 7}
	albedoWeights   = [...]float64{0.356, 0.130, 0.373, 0.085, 0.072}
)

const (
	albedoOffset = -0.0018
	red, nir     = 1, 2 // in reflectiveBands
)

// landsat is a folder of Landsat 8 or 9 bands.
type landsat struct {
	name       string
	time       time.Time
	grid       projection.Grid
	reflective [len(reflectiveBands)]band
	thermal    band
	k1, k2     float64 // of a Level-1 thermal band, which holds radiance; 0 if it holds kelvin
	atmosphere Atmosphere
	quality    band
	kindOf     func(flags uint16) kind // nil without a quality band
}

// band is a file of counts, and the line from them to reflectance, radiance or kelvin.
type band struct {
	file       *geotiff.File
	gain, bias float64
	scaledFill float64 // what a count of 0 became in a band that has been scaled
}

// folder finds a scene's files by the ends of their names, in any letter case.
type folder struct {
	*mtl
	job    *Job
	prefix string
	paths  map[string]string // by lower-case name
}

func (j *Job) openFolder(path string) (*folder, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	dir, found := path, []string(nil)
	if !info.IsDir() {
		if !strings.EqualFold(filepath.Ext(path), ".txt") {
			return nil, usagef("%s is not a Landsat folder or its MTL.txt; unpack an archive first, and give other rasters with --lst, --ndvi and --albedo", path)
		}
		dir, found = filepath.Dir(path), []string{path}
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	f := &folder{job: j, paths: map[string]string{}}
	for _, entry := range entries {
		name := strings.ToLower(entry.Name())
		f.paths[name] = filepath.Join(dir, entry.Name())
		if info.IsDir() && strings.HasSuffix(name, "mtl.txt") && !strings.HasPrefix(name, ".") {
			found = append(found, f.paths[name])
		}
	}
	if len(found) != 1 {
		return nil, fmt.Errorf("%s has %d files named *_MTL.txt; give a folder with one, or the file itself", path, len(found))
	}
	f.prefix = strings.TrimSuffix(strings.ToLower(filepath.Base(found[0])), "mtl.txt")
	f.mtl, err = readMTL(found[0])
	return f, err
}

// find is the path of the first of some endings that the scene has, or "".
func (f *folder) find(endings ...string) string {
	for _, ending := range endings {
		for _, prefix := range []string{f.prefix, f.values["LANDSAT_PRODUCT_ID"] + "_", f.values["LANDSAT_SCENE_ID"] + "_"} {
			name := strings.ToLower(prefix + ending)
			if path := cmp.Or(f.paths[name+".tif"], f.paths[name+".tiff"]); path != "" {
				return path
			}
		}
	}
	return ""
}

func (f *folder) band(gain, bias float64, endings ...string) band {
	path := f.find(endings...)
	if path == "" {
		f.fail("the scene's file *_%s.TIF is not beside it", endings[0])
	}
	if f.err != nil {
		return band{}
	}
	b := band{gain: gain, bias: bias}
	b.file, f.err = f.job.openFile(path)
	return b
}

// openLandsat reads Level 2 of Collection 2, Level 1 of any collection, and the older surface reflectance
// beside a Level-1 thermal band.
func (j *Job) openLandsat(path string, hasMask bool) (*landsat, error) {
	f, err := j.openFolder(path)
	if err != nil {
		return nil, err
	}
	spacecraft := strings.ToUpper(f.text("SPACECRAFT_ID"))
	if spacecraft != "LANDSAT_8" && spacecraft != "LANDSAT_9" {
		f.fail("this is %.40s, and only Landsat 8 and 9 are read; give its LST, NDVI and albedo as rasters", spacecraft)
	}
	if f.err != nil {
		return nil, f.err
	}
	l := &landsat{name: "Landsat " + spacecraft[len(spacecraft)-1:], time: f.acquired(), atmosphere: typicalAtmosphere}
	l.openReflective(f)
	l.openThermal(f)
	l.openQuality(f, hasMask)
	if f.err != nil {
		return nil, f.err
	}
	l.grid = l.thermal.file.Grid
	for _, b := range append(l.reflective[:], l.quality) {
		if b.file != nil && !b.file.Grid.Same(l.grid) {
			return nil, fmt.Errorf("%s (%v) is not on the grid of %s (%v); crop all bands alike", b.file.Path, b.file.Grid, l.thermal.file.Path, l.grid)
		}
	}
	if err := checkPixels(l.thermal.file.Path, l.grid.Whole(), maxScenePixels); err != nil {
		return nil, err
	}
	return l, l.adoptScaled(f.isLevel2() || f.isOlderReflectance())
}

func (f *folder) isOlderReflectance() bool { return f.find("sr_band2", "sr_band4") != "" }

func (f *folder) isLevel2() bool {
	return strings.HasPrefix(strings.ToUpper(f.values["PROCESSING_LEVEL"]), "L2")
}

func (l *landsat) openReflective(f *folder) {
	older := f.isOlderReflectance()
	for i, n := range reflectiveBands {
		gain, bias := fmt.Sprint("REFLECTANCE_MULT_BAND_", n), fmt.Sprint("REFLECTANCE_ADD_BAND_", n)
		switch {
		case f.isLevel2():
			const group = "LEVEL2_SURFACE_REFLECTANCE_PARAMETERS."
			l.reflective[i] = f.band(f.number(1e-5, 1e-4, group+gain), f.number(-1, 0, group+bias), fmt.Sprint("SR_B", n))
		case older:
			l.reflective[i] = f.band(1e-4, 0, fmt.Sprint("sr_band", n))
		default:
			sine := math.Sin(f.number(1, 90, "SUN_ELEVATION") * physics.RadPerDeg)
			l.reflective[i] = f.band(f.number(1e-5, 1e-4, gain)/sine, f.number(-1, 0, bias)/sine, fmt.Sprint("B", n), fmt.Sprint("band", n))
		}
	}
	if !f.isLevel2() && !older && f.err == nil {
		f.job.Log.Warn("reflectance is that at the top of the atmosphere, so NDVI runs low and albedo high; Level 2 is better")
	}
}

func (l *landsat) openThermal(f *folder) {
	if f.isLevel2() {
		l.thermal = f.band(f.number(1e-3, 1e-2, "TEMPERATURE_MULT_BAND_ST_B10"), f.number(100, 200, "TEMPERATURE_ADD_BAND_ST_B10"), "ST_B10")
		return
	}
	l.k1, l.k2 = f.number(700, 900, "K1_CONSTANT_BAND_10"), f.number(1250, 1400, "K2_CONSTANT_BAND_10")
	l.thermal = f.band(f.number(2e-4, 5e-4, "RADIANCE_MULT_BAND_10"), f.number(0, 1, "RADIANCE_ADD_BAND_10"), "B10", "band10")
}

// bits says which bits of a quality band mark what. Each of high is two bits of confidence.
type bits struct {
	cloud, water uint16
	high         []uint16
}

func (b bits) kindOf(flags uint16) kind {
	obscured := flags&b.cloud != 0
	for _, both := range b.high {
		obscured = obscured || flags&both == both
	}
	switch {
	case flags&1 != 0:
		return noData
	case obscured:
		return cloud
	case flags&b.water != 0:
		return water
	}
	return clearLand
}

func (l *landsat) openQuality(f *folder, hasMask bool) {
	collection, ending := strings.TrimLeft(f.values["COLLECTION_NUMBER"], "0"), ""
	switch {
	case f.find("QA_PIXEL") != "" || collection == "2" && !hasMask:
		ending, l.kindOf = "QA_PIXEL", bits{cloud: 0b111110, water: 1 << 7}.kindOf // dilated cloud, cirrus, cloud, shadow, snow
	case f.find("pixel_qa") != "":
		ending, l.kindOf = "pixel_qa", bits{cloud: 0b111000, water: 1 << 2, high: []uint16{3 << 8}}.kindOf // shadow, snow, cloud; cirrus
	case f.find("BQA") != "" && collection == "1":
		ending, l.kindOf = "BQA", bits{cloud: 1 << 4, high: []uint16{3 << 7, 3 << 9, 3 << 11}}.kindOf // cloud; shadow, snow, cirrus
	case f.find("BQA") != "":
		ending, l.kindOf = "BQA", bits{cloud: 1 << 15, high: []uint16{3 << 10, 3 << 12}}.kindOf // likely cloud; snow, cirrus
	default:
		if !hasMask && f.err == nil {
			f.job.Log.Warn("the folder has no cloud mask, so thin cloud and shadow will pass for wet land; see --mask")
		}
		return
	}
	l.quality = f.band(1, 0, ending)
}

// counts reads a band as stored, whether or not the file declares a scale.
func (b band) counts(w grid.Window) ([]float32, error) {
	values, err := b.file.Read(0, w)
	if declared := b.file.Bands[0]; declared.Scale != 1 || declared.Offset != 0 {
		for i, v := range values {
			count := (float64(v) - declared.Offset) / declared.Scale
			if declared.Integer || math.Abs(count) > 1000 { // smaller floats are not counts
				count = math.Round(count)
			}
			values[i] = float32(count)
		}
	}
	return values, err
}

func (b band) isFill(count float32) bool {
	return count == 0 || count == -9999 || isAt(float64(count), b.scaledFill)
}

func (b band) value(count float32) float64 {
	if b.isFill(count) {
		return math.NaN()
	}
	return b.gain*float64(count) + b.bias
}

// fill sets LST, NDVI, albedo and kind in a window's pixels.
func (l *landsat) fill(w grid.Window, pixels []pixel) (err error) {
	var counts [len(reflectiveBands)][]float32
	for k, b := range l.reflective {
		counts[k], err = b.counts(w)
		if err != nil {
			return err
		}
	}
	thermal, err := l.thermal.counts(w)
	if err != nil {
		return err
	}
	for i := range pixels {
		var reflectance [len(reflectiveBands)]float64
		albedo := albedoOffset
		for k, b := range l.reflective {
			reflectance[k] = physics.Clamp(b.value(counts[k][i]), 1e-3, 1) // dark water can come out below zero
			albedo += albedoWeights[k] * reflectance[k]
		}
		ndvi := (reflectance[nir] - reflectance[red]) / (reflectance[nir] + reflectance[red])
		p := &pixels[i]
		p.value[NDVI], p.value[Albedo] = float32(ndvi), float32(physics.Clamp(albedo, 0, 1))
		if lst := l.surfaceK(l.thermal.value(thermal[i]), ndvi) - physics.ZeroCelsiusK; measures[LST].holds(lst) {
			p.value[LST] = float32(lst)
		}
	}
	if l.kindOf == nil {
		return nil
	}
	flags, err := l.quality.counts(w)
	for i, v := range flags {
		pixels[i].kind = noData
		if !isMissing(v) {
			pixels[i].kind = l.kindOf(uint16(int32(v)))
		}
	}
	return err
}

// surfaceK takes the atmosphere and the reflected sky out of a Level-1 radiance, and inverts Planck's law.
func (l *landsat) surfaceK(thermal, ndvi float64) float64 {
	if l.k1 == 0 {
		return thermal
	}
	const soil, leaves = 0.97, 0.99 // emissivities in band 10
	emissivity, a := soil+(leaves-soil)*model.CoverFromNDVI(ndvi), l.atmosphere
	radiance := ((thermal-a.Upwelling)/a.Transmittance - (1-emissivity)*a.Downwelling) / emissivity
	return l.k2 / math.Log(l.k1/radiance+1)
}
