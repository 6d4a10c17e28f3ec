package assemble

import (
	"math"

	"etd/diurnal"
	"etd/internal/base/buffer"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/science/cell"
)

// Tile holds one tile of a day at a time. Each goroutine needs its own.
type Tile struct {
	day     *Day
	window  grid.Window
	scratch []int16

	lst, allSky, shortwave, longwave images

	albedo, emissivity, lai, fvc, fapar latest
	modisNDVI, modisLAI, modisFPAR      latest
	dmet, metref                        latest

	weather weather
}

// NewTile returns an empty tile.
func (d *Day) NewTile() *Tile {
	return &Tile{
		day: d, weather: newWeather(d),
		lst: newImages(d, decoded.LST), allSky: newImages(d, decoded.AllSkyLST),
		shortwave: newImages(d, decoded.Shortwave), longwave: newImages(d, decoded.Longwave),
		albedo: newLatest(d, decoded.Albedo), emissivity: newLatest(d, decoded.Emissivity),
		lai: newLatest(d, decoded.LAI), fvc: newLatest(d, decoded.FVC), fapar: newLatest(d, decoded.FAPAR),
		modisNDVI: newLatest(d, decoded.ModisNDVI), modisLAI: newLatest(d, decoded.ModisLAI), modisFPAR: newLatest(d, decoded.ModisFPAR),
		dmet: newLatest(d, decoded.DMET), metref: newLatest(d, decoded.METREF),
	}
}

// Load reads a tile, unless no input shows land in it.
func (t *Tile) Load(tile int) (land bool, err error) {
	if !t.lst.covers(tile) && !anyHas(t.lai.layers, tile) && !anyHas(t.fvc.layers, tile) && !anyHas(t.fapar.layers, tile) {
		return false, nil
	}
	if err := t.loadImages(tile, &t.lst, &t.allSky, &t.shortwave, &t.longwave); err != nil {
		return false, err
	}
	domain := t.day.domain
	for _, v := range []*latest{&t.albedo, &t.emissivity, &t.lai, &t.fvc, &t.fapar, &t.modisNDVI, &t.modisLAI, &t.modisFPAR, &t.dmet, &t.metref} {
		if err := v.load(domain, tile, t.scratch); err != nil {
			return false, err
		}
	}
	return true, t.weather.load(domain, tile, t.midnight(t.window.Cols-1), t.midnight(0))
}

// LoadLST reads no more of a tile than Curve needs.
func (t *Tile) LoadLST(tile int) error { return t.loadImages(tile, &t.lst) }

func (t *Tile) loadImages(tile int, quantities ...*images) error {
	t.window = t.day.domain.Tile(tile)
	t.scratch = buffer.Sized(t.scratch, t.window.Cells())
	margin := int64(decoded.Imaged.Margin().Seconds())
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

func (t *Tile) series(im *images, i int, midnight int64, v *viewer) (series diurnal.Series, land bool) {
	s := im.choose(i, len(t.scratch), v.lonDeg)
	if s == nil {
		return series, false
	}
	return im.series(s, i, len(t.scratch), midnight, v.from(s.SatelliteLonDeg))
}

// Input fills in what the slots know of cell i, and reports whether it is land. The caller sets the
// surface fields of in beforehand. The series stay valid until the next call.
func (t *Tile) Input(i int, in *cell.Input) (land bool) {
	v, midnight := t.viewer(i), t.midnight(i%t.window.Cols)
	in.LSTC, in.LSTSampling = diurnal.Series{}, diurnal.Sampling{}
	if s := t.lst.choose(i, len(t.scratch), v.lonDeg); s != nil {
		view := v.from(s.SatelliteLonDeg)
		in.LSTC, land = t.lst.series(s, i, len(t.scratch), midnight, view)
		row, count, _ := s.span(midnight, view)
		in.LSTSampling.Absent = s.absent[row:][:count]
	}
	if !land && max(t.lai.code(i), t.fvc.code(i), t.fapar.code(i)) == decoded.Missing {
		return false
	}
	if math.IsNaN(v.satelliteLonDeg) {
		v.from(0)
	}
	in.Date, in.LatDeg, in.ViewZenithDeg = t.day.date, v.latDeg, v.view.ZenithDeg
	in.AllSkyLSTC, _ = t.series(&t.allSky, i, midnight, &v)
	in.ShortwaveWm2, _ = t.series(&t.shortwave, i, midnight, &v)
	in.LongwaveWm2, _ = t.series(&t.longwave, i, midnight, &v)
	in.Albedo, in.Emissivity, in.SoilWater = t.albedo.value(i), t.emissivity.value(i), math.NaN()
	in.LAI, in.FAPAR = either(t.lai.value(i), t.modisLAI.value(i)), either(t.fapar.value(i), t.modisFPAR.value(i))
	in.FVC, in.NDVI = t.fvc.value(i), t.modisNDVI.value(i)
	in.Weather = t.weather.at(i, midnight, in.ElevationM)
	return true
}

func either(first, second float64) float64 {
	if math.IsNaN(first) {
		return second
	}
	return first
}

// Reference gives LSA SAF's own daily ET and reference ET for cell i, as slot codes.
func (t *Tile) Reference(i int) (dmet, metref int16) { return t.dmet.code(i), t.metref.code(i) }

// Curve is a cell's clear-sky temperatures through a day, in a form that can be stored as JSON.
type Curve struct {
	FirstSlot   int64   `json:"first_slot"` // Unix seconds
	StepSeconds int64   `json:"step_s"`
	StartHour   float64 `json:"start_hour"` // local mean solar time at which the first sample was seen
	Codes       []int16 `json:"codes"`      // slot codes; decoded.Missing where no file came
}

// Curve gives the curve of cell i, if any image shows it as land.
func (t *Tile) Curve(i int) (curve Curve, found bool) {
	v, cells := t.viewer(i), len(t.scratch)
	s := t.lst.choose(i, cells, v.lonDeg)
	if s == nil {
		return curve, false
	}
	row, count, startHour := s.span(t.midnight(i%t.window.Cols), v.from(s.SatelliteLonDeg))
	curve = Curve{FirstSlot: (s.first + int64(row)) * s.stepSeconds, StepSeconds: s.stepSeconds, StartHour: startHour}
	for r := row; r < row+count; r++ {
		code := s.codes[r*cells+i]
		found = found || code != decoded.Missing
		if code == decoded.Missing && s.there[r] {
			code = decoded.Cloud
		}
		curve.Codes = append(curve.Codes, code)
	}
	return curve, found
}

// Series gives the curve in degrees Celsius.
func (c Curve) Series() diurnal.Series {
	series := diurnal.Series{StartHour: c.StartHour, StepHours: float64(c.StepSeconds) / 3600, Values: make([]float64, len(c.Codes))}
	unit := 1 / decoded.LST.Traits().PerUnit
	for i, code := range c.Codes {
		if series.Values[i] = float64(code) * unit; code <= decoded.Cloud {
			series.Values[i] = math.NaN()
		}
	}
	return series
}
