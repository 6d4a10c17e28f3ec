package scene

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	legends "etd/internal/input/product"
	"etd/internal/science/model"
	"etd/internal/science/physics"
)

// Options describe one thermal scene and its weather.
type Options struct {
	Landsat    string      // a folder or its MTL file; "" if the rasters are given one by one
	Atmosphere *Atmosphere // nil to estimate it
	// Given holds a number or a path for each quantity that is known. These take the place of Landsat's own.
	Given map[Quantity]string
	Time  time.Time // of the overpass; zero to take it from the files
	// Legend is that of a map of land cover; nil to tell it from the file.
	Legend *legends.Legend
	// WindHeightM is that of the wind over short grass.
	WindHeightM float64
	// StationElevationM is where a single air temperature was measured; NaN for the scene's median.
	StationElevationM float64
}

// pixel is all that is known of one place. What is not known is NaN.
type pixel struct {
	value               [quantityCount]float32
	cosZenith, fromNoon float32
	dayHours, topWm2    float32 // the sun's time above the horizon, and its 24-hour mean above the atmosphere
	kind                kind
}

// scene reads the pixels of one overpass.
type scene struct {
	Options
	job     *Job
	name    string
	grid    projection.Grid
	date    calendar.Date // by local solar time
	landsat *landsat
	blank   pixel // holds the constants
	rasters [quantityCount]*raster
	assumed []string
}

func (j *Job) openScene(o Options) (*scene, error) {
	s := &scene{Options: o, job: j}
	copy(s.blank.value[:], allMissing(int(quantityCount)))
	if err := s.openSurface(); err != nil {
		return nil, err
	}
	for q := range quantityCount {
		if text := o.Given[q]; text != "" && s.rasters[q] == nil {
			if err := s.set(q, text); err != nil {
				return nil, err
			}
		}
	}
	if s.landsat != nil && s.landsat.k1 != 0 && o.Given[LST] == "" {
		s.landsat.atmosphere = s.atmosphere()
	}
	return s, nil
}

// atmosphere is the one given, or else the best guess that the weather allows.
func (s *scene) atmosphere() Atmosphere {
	if s.Atmosphere != nil {
		return *s.Atmosphere
	}
	v := func(q Quantity) float64 { return float64(s.blank.value[q]) }
	a, from := typicalAtmosphere, "dry air"
	if vapourHPa := v(Humidity) / 100 * physics.SaturationHPa(v(AirTemperature)); vapourHPa > 0 {
		a, from = atmosphereOver(vapourHPa, physics.PressureHPa(physics.Or(v(Elevation), physics.AssumedElevationM))), "the humidity given"
	}
	s.job.Log.Warn(fmt.Sprintf("the thermal band is Level 1, so LST may be off by a few kelvin: from %s, assumed --atmosphere %.3f,%.2f,%.2f",
		from, a.Transmittance, a.Upwelling, a.Downwelling))
	return a
}

// openSurface opens what sets the grid: the Landsat folder, or else the LST.
func (s *scene) openSurface() (err error) {
	if s.Landsat != "" {
		s.landsat, err = s.job.openLandsat(s.Landsat, s.Given[Mask] != "")
		if err != nil {
			return err
		}
		s.name, s.grid, s.Time = s.Landsat, s.landsat.grid, cmp.Or(s.Time, s.landsat.time)
		return nil
	}
	if s.Given[LST] == "" || s.Given[Albedo] == "" || s.Given[NDVI]+s.Given[LAI] == "" {
		return usagef("give a Landsat folder, or all of --lst, --albedo, and --ndvi or --lai")
	}
	lst, err := s.job.open(s.Given[LST], measures[LST], nil)
	if err != nil {
		return err
	}
	s.name, s.grid, s.rasters[LST] = lst.Name, lst.Grid, &lst.raster
	if s.Time.IsZero() {
		s.Time, err = time.Parse(time.RFC3339, lst.file.Metadata[timeKey])
		if err != nil {
			return usagef("%s does not say when it was taken; give --time, as in 2016-02-09T14:27Z", lst.Name)
		}
	}
	return nil
}

// Items of the metadata that outputs carry, and that is read again when they become inputs.
const (
	timeKey = "overpass_time"
	dateKey = "date"
)

func (s *scene) set(q Quantity, text string) error {
	v, isNumber, err := measures[q].constant(text)
	if err != nil {
		return err
	}
	if isNumber && (q > Albedo || s.landsat == nil) {
		s.blank.value[q] = float32(v)
		return nil
	}
	if isNumber {
		s.rasters[q] = &raster{text, s.grid, func(w grid.Window) ([]float32, error) { return repeated(float32(v), w.Cells()), nil }}
		return nil
	}
	var in input
	if q == LandCover {
		in.raster, err = s.openLandCover(text)
	} else {
		in, err = s.job.open(text, measures[q], &raster{Name: s.name, Grid: s.grid})
	}
	if err != nil {
		return fmt.Errorf("%s: %w", measures[q].flag, err)
	}
	s.rasters[q] = new(in.resampled(s.grid, measures[q].classes))
	return nil
}

func (s *scene) has(q Quantity) bool { return s.rasters[q] != nil || !isMissing(s.blank.value[q]) }

// assume gives a quantity that is not known a typical value, and notes that it did.
func (s *scene) assume(q Quantity, v float64) {
	if !s.has(q) {
		s.blank.value[q] = float32(v)
		s.assumed = append(s.assumed, fmt.Sprintf("%s %g", measures[q].flag, v))
	}
}

// solarTime is the date and hour by the mean sun at a longitude.
func (s *scene) solarTime(lonDeg float64) (date calendar.Date, hour float64) {
	local := s.Time.Add(time.Duration(lonDeg / 15 * float64(time.Hour)))
	date = calendar.Of(local)
	return date, local.Sub(date.Time()).Hours()
}

// sunAt gives a pixel's cosZenith, fromNoon, dayHours and topWm2.
func (s *scene) sunAt(row, col float64) [4]float64 {
	lat, lon := s.grid.LatLon(row, col)
	if math.IsNaN(lat + lon) {
		return [4]float64{lat, lat, lat, lat}
	}
	date, hour := s.solarTime(lon)
	sun := physics.NewSun(date.YearDay(), lat)
	return [4]float64{sun.CosZenith(hour), hour - sun.NoonHour, 2 * sun.HalfDayHours, sun.DailyTopWm2()}
}

// placeInTime finds the scene's date, and refuses a time at which the sun is too low.
func (s *scene) placeInTime() error {
	const minElevationDeg = 10
	row, col := float64(s.grid.Rows)/2, float64(s.grid.Cols)/2
	_, lon := s.grid.LatLon(row, col)
	if math.IsNaN(lon) {
		return fmt.Errorf("%s: its middle lies off the Earth; check its coordinate system, or crop it", s.name)
	}
	s.date, _ = s.solarTime(lon)
	if elevation := math.Asin(s.sunAt(row, col)[0]) / physics.RadPerDeg; elevation < minElevationDeg {
		return fmt.Errorf("%s: at %s the sun's elevation there is %.0f degrees, and %d are needed; is that the time in UTC?",
			s.name, s.Time.UTC().Format(time.RFC3339), elevation, minElevationDeg)
	}
	return nil
}

// pixels reads a window.
func (s *scene) pixels(w grid.Window) ([]pixel, error) {
	pixels := repeated(s.blank, w.Cells())
	if s.landsat != nil {
		if err := s.landsat.fill(w, pixels); err != nil {
			return nil, err
		}
	}
	for q, r := range s.rasters {
		if r == nil {
			continue
		}
		values, err := r.Read(w)
		if err != nil {
			return nil, err
		}
		for i, v := range values {
			pixels[i].value[q] = v
		}
	}
	approximate(w, 0.01, s.sunAt, func(i int, v [4]float64) {
		p := &pixels[i]
		p.cosZenith, p.fromNoon, p.dayHours, p.topWm2 = float32(v[0]), float32(v[1]), float32(v[2]), float32(v[3])
		p.classify(s.rasters[LAI] != nil)
	})
	return pixels, nil
}

// classify finds the cloud and water that no quality band has marked, and completes the vegetation.
func (p *pixel) classify(needsLAI bool) {
	const brightestLand, darkestBareLand, classSnow, classWater = 0.6, 0.12, 15, 17
	v := &p.value
	if isMissing(v[LAI]) && !needsLAI {
		v[LAI] = float32(model.LAIFromCover(model.CoverFromNDVI(float64(v[NDVI]))))
	}
	switch {
	case p.kind != clearLand:
	case v[Mask] > 0 || v[Mask] < 0 || v[Albedo] > brightestLand || v[LandCover] == classSnow:
		p.kind = cloud
	case v[NDVI] < 0 && v[Albedo] < darkestBareLand || v[LandCover] == classWater:
		p.kind = water
	case isMissing(v[LST] + v[LAI] + v[Albedo] + p.cosZenith):
		p.kind = noData
	}
}

// String names the overpass.
func (s *scene) String() string {
	source := "Overpass"
	if s.landsat != nil {
		source = s.landsat.name
	}
	return fmt.Sprintf("%s of %s UTC", source, s.Time.UTC().Format("2006-01-02 15:04"))
}

// tally counts pixels by kind.
type tally [kindCount]int

func (t *tally) add(other *tally) {
	for k, n := range other {
		t[k] += n
	}
}

// String gives the counts of the kinds that occur.
func (t *tally) String() string {
	names := [kindCount]string{
		"clear land", "without data", "cloud, shadow or snow", "water",
		"far colder than the air (cloud, or a wrong --air-temperature)", "without a result",
	}
	var parts []string
	for k, n := range t {
		if n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", n, names[k]))
		}
	}
	return strings.Join(parts, "; ")
}

// sample is a clear pixel and its place.
type sample struct {
	pixel
	row, col int
}

// surveyStride keeps the samples of a scene to some hundred thousand.
func (s *scene) surveyStride() int {
	return int(math.Ceil(math.Sqrt(float64(s.grid.Rows) * float64(s.grid.Cols) / 400_000)))
}

// survey takes the clear pixels on a lattice, and shows every tile to visit, which may be nil. A scene
// without any is refused.
func (s *scene) survey(stride int, visit func(grid.Window, []pixel) (merge func())) (samples []sample, err error) {
	var kinds tally
	err = s.job.eachTile("surveying", s.grid, func(w grid.Window) (func(), error) {
		pixels, err := s.pixels(w)
		if err != nil {
			return nil, err
		}
		var part []sample
		var count tally
		for i := range pixels {
			count[pixels[i].kind]++
			if row, col := w.Row+i/w.Cols, w.Col+i%w.Cols; pixels[i].kind == clearLand && row%stride == stride/2 && col%stride == stride/2 {
				part = append(part, sample{pixels[i], row, col})
			}
		}
		also := func() {}
		if visit != nil {
			also = visit(w, pixels)
		}
		return func() { samples = append(samples, part...); kinds.add(&count); also() }, nil
	})
	if err == nil && len(samples) == 0 {
		err = s.noClearLand(&kinds)
	}
	return samples, err
}

func (s *scene) noClearLand(kinds *tally) error {
	return fmt.Errorf("%s has no clear land to work on: its pixels are %v", s.name, kinds)
}
