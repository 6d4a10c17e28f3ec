package assemble

import (
	"math"

	"etd/diurnal"
	"etd/internal/base/buffer"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
	"etd/internal/science/cell"
)

// Tile holds one tile of a day at a time. Each goroutine needs its own.
type Tile struct {
	day     *Day
	tile    int
	window  grid.Window
	scratch []int16

	lst, lstError, allSky, shortwave, longwave images
	fresh, carried                             surface
	carriedLoaded                              bool // it is read only once a cell needs it
	weather                                    weather
}

// NewTile returns an empty tile.
func (d *Day) NewTile() *Tile {
	return &Tile{
		day: d, weather: newWeather(d), fresh: newSurface(d, false), carried: newSurface(d, true),
		lst: newImages(d, product.LST), lstError: newImages(d, product.LSTError), allSky: newImages(d, product.AllSkyLST),
		shortwave: newImages(d, product.Shortwave), longwave: newImages(d, product.Longwave),
	}
}

// Load reads a tile, unless no input shows land in it.
func (t *Tile) Load(tile int) (land bool, err error) {
	fresh := &t.fresh
	if !t.lst.covers(tile) && !anyHas(fresh.lai.layers, tile) && !anyHas(fresh.fvc.layers, tile) && !anyHas(fresh.fapar.layers, tile) {
		return false, nil
	}
	if err := t.loadImages(tile, &t.lst, &t.lstError, &t.allSky, &t.shortwave, &t.longwave); err != nil {
		return false, err
	}
	if err := fresh.load(t.day.domain, tile, t.scratch); err != nil {
		return false, err
	}
	t.carriedLoaded = false
	return true, t.weather.load(t.day.domain, tile, t.midnight(t.window.Cols-1), t.midnight(0))
}

// LoadLST reads no more of a tile than Curve needs.
func (t *Tile) LoadLST(tile int) error { return t.loadImages(tile, &t.lst) }

func (t *Tile) loadImages(tile int, quantities ...*images) error {
	t.tile, t.window = tile, t.day.domain.Tile(tile)
	t.scratch = buffer.Sized(t.scratch, t.window.Cells())
	margin := int64(decoded.Margin(product.Imaged).Seconds())
	for _, im := range quantities {
		if err := im.load(tile, t.midnight(t.window.Cols-1)-margin, t.midnight(0)+86400+margin, t.scratch); err != nil {
			return err
		}
	}
	return nil
}

func (t *Tile) midnight(col int) int64 {
	return decoded.Midnight(t.day.date, t.day.domain.Lon(t.window.Col+col))
}

// viewer works out a cell's view once for all the quantities that one satellite gives.
type viewer struct {
	latDeg, lonDeg, satelliteLonDeg float64
	view                            grid.View
}

func (t *Tile) viewer(i int) viewer {
	domain := t.day.domain
	return viewer{latDeg: domain.Lat(t.window.Row + i/t.window.Cols), lonDeg: domain.Lon(t.window.Col + i%t.window.Cols), satelliteLonDeg: math.NaN()}
}

func (v *viewer) from(satelliteLonDeg float64) grid.View {
	if satelliteLonDeg != v.satelliteLonDeg {
		v.satelliteLonDeg, v.view = satelliteLonDeg, grid.Meteosat(satelliteLonDeg).Parallel(v.latDeg).View(v.lonDeg)
	}
	return v.view
}

func (t *Tile) series(im *images, i int, midnight int64, v *viewer) (series diurnal.Series) {
	if s := im.choose(i, len(t.scratch), v.lonDeg); s != nil {
		series = im.series(s, i, len(t.scratch), s.span(midnight, v.from(s.SatelliteLonDeg)))
	}
	return series
}

// temperatures fills in a cell's LST, and reports whether any image shows land.
func (t *Tile) temperatures(i int, midnight int64, v *viewer, in *cell.Input) (land bool) {
	in.LSTC, in.LSTSampling = diurnal.Series{}, diurnal.Sampling{}
	cells := len(t.scratch)
	s := t.lst.choose(i, cells, v.lonDeg)
	if s == nil {
		return false
	}
	rows := s.span(midnight, v.from(s.SatelliteLonDeg))
	in.LSTC, in.LSTSampling.Absent = t.lst.series(s, i, cells, rows), s.absent[rows.row:][:rows.count]
	land = s.showsLand(i, cells, rows)
	if twin := t.lstError.twin(s); twin != nil && land {
		in.LSTSampling.ErrorK = t.lstError.series(twin, i, cells, rows).Values
	}
	return land
}

// Input fills in what the layers know of cell i, and reports whether it is land. The caller sets the
// surface fields of in beforehand. The series stay valid until the next call.
func (t *Tile) Input(i int, in *cell.Input) (land bool, err error) {
	v, midnight, fresh := t.viewer(i), t.midnight(i%t.window.Cols), &t.fresh
	if !t.temperatures(i, midnight, &v, in) && max(fresh.lai.code(i), fresh.fvc.code(i), fresh.fapar.code(i)) == decoded.Missing {
		return false, nil
	}
	if math.IsNaN(v.satelliteLonDeg) {
		v.from(0)
	}
	in.Date, in.LatDeg, in.ViewZenithDeg = t.day.date, v.latDeg, v.view.ZenithDeg
	in.AllSkyLSTC = t.series(&t.allSky, i, midnight, &v)
	in.ShortwaveWm2 = t.series(&t.shortwave, i, midnight, &v)
	in.LongwaveWm2 = t.series(&t.longwave, i, midnight, &v)
	in.Weather = t.weather.at(i, midnight, in.ElevationM)
	return true, t.surface(i, in)
}

// surface fills in a cell's dated values: the fresh ones, or failing those the last from before the gap.
func (t *Tile) surface(i int, in *cell.Input) error {
	in.Albedo, in.Emissivity, in.SoilWater = t.fresh.albedo.value(i), t.fresh.emissivity.value(i), math.NaN()
	in.VegetationCarried, in.AlbedoCarried = false, false
	hasVegetation, hasAlbedo := t.fresh.vegetation(i, in), !math.IsNaN(in.Albedo)
	if !t.carriedLoaded && (!hasVegetation || !hasAlbedo) {
		if err := t.carried.load(t.day.domain, t.tile, t.scratch); err != nil {
			return err
		}
		t.carriedLoaded = true
	}
	if !hasVegetation {
		in.VegetationCarried = t.carried.vegetation(i, in)
	}
	if !hasAlbedo {
		in.Albedo = t.carried.albedo.value(i)
		in.AlbedoCarried = !math.IsNaN(in.Albedo)
	}
	return nil
}

// Code gives the fresh value of a dated quantity in cell i, as it is stored.
func (t *Tile) Code(q product.Quantity, i int) int16 { return t.fresh.all[q].code(i) }
