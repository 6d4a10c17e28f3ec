package scene

import (
	"errors"
	"math"
	"strings"

	"etd/internal/base/stats"
	"etd/internal/science/cell"
	"etd/internal/science/contextual"
	"etd/internal/science/model"
	"etd/internal/science/physics"
)

// airHeightM is that of the air temperature above the canopy, as for the daemon's gridded weather.
const airHeightM = 2

// completeWeather takes from the archive the daily radiation that was not given, and assumes what else is not known.
func (s *scene) completeWeather() error {
	if err := s.placeInTime(); err != nil {
		return err
	}
	if s.job.Archive != nil && !s.has(DailyShortwave) && !s.has(DailyNet) {
		if err := s.radiationFromArchive(); err != nil {
			return err
		}
	}
	if !s.has(DailyShortwave) && !s.has(DailyNet) {
		return usagef("daily ET needs the day's radiation: give --daily-shortwave or --daily-net, or -c to take it from the archive")
	}
	const dullShare = 0.08 // of the irradiance above the atmosphere; a sunny day nets about 0.35
	if net := float64(s.blank.value[DailyNet]); net > 0 && net < dullShare*s.sunAt(float64(s.grid.Rows)/2, float64(s.grid.Cols)/2)[3] {
		s.job.Log.Warn("--daily-net is very low for a day with a clear overpass; it is in W/m², and 1 MJ/m²/day is 11.57")
	}
	s.assume(Humidity, 40)
	s.assume(Wind, 3)
	s.assume(Elevation, physics.AssumedElevationM)
	if !s.has(Shortwave) {
		s.assumed = append(s.assumed, "the shortwave of a clear sky")
	}
	if len(s.assumed) > 0 {
		s.job.Log.Warn("assumed " + strings.Join(s.assumed, ", "))
	}
	return nil
}

// radiationFromArchive needs the day's net radiation, and takes its G and shortwave if they are there.
func (s *scene) radiationFromArchive() error {
	for i, q := range []Quantity{DailyNet, DailyGround, DailyShortwave} {
		r, err := s.job.fromArchive(s.date, [...]string{"rn", "g", "sw"}[i], s.grid, s.name)
		switch {
		case q != DailyNet && errors.As(err, new(absentDay)):
			s.job.Log.Warn(err.Error() + "; going on without it")
		case err != nil:
			return err
		case !s.has(q):
			s.rasters[q] = new(r.resampled(s.grid, false))
		}
	}
	return nil
}

// findStation puts a single air temperature at the scene's median elevation, unless its own is known.
func (s *scene) findStation(samples []sample) {
	if math.IsNaN(s.StationElevationM) {
		s.StationElevationM = percentileOf(samples, 0.5, func(p *pixel) float32 { return p.value[Elevation] })
	}
}

func percentileOf(samples []sample, share float64, of func(*pixel) float32) float64 {
	values := make([]float32, len(samples))
	for i := range samples {
		values[i] = of(&samples[i].pixel)
	}
	return stats.Quantile(values, share)
}

// airK is the air temperature over a pixel, or NaN if none was given.
func (s *scene) airK(p *pixel) float64 {
	airK := float64(p.value[AirTemperature]) + physics.ZeroCelsiusK
	if s.rasters[AirTemperature] == nil {
		airK -= physics.StandardLapseKPerM * (float64(p.value[Elevation]) - s.StationElevationM)
	}
	return airK
}

// A site is a pixel as the models take it. It keeps the air from one pixel to the next, where that is the same.
type site struct {
	*pixel
	models      *cell.Tuned
	surface     model.Surface
	at          model.Instant
	moisture    float64 // PM-SMI's index
	shiftedAirK float64 // DisALEXI's air

	airFrom  [3]float64
	skyWm2   float64
	windGain float64
	sunWm2   float64 // above the atmosphere, facing the sun
}

func (r *retrieval) newSite() *site {
	return &site{models: &r.models, windGain: physics.BlendingWindMS(1, r.WindHeightM), sunWm2: physics.NewSun(r.date.YearDay(), 0).NormalWm2}
}

// visit moves to a pixel, and says whether the thermal models can run there.
func (t *site) visit(p *pixel, airK float64) kind {
	v := func(q Quantity) float64 { return float64(p.value[q]) }
	t.pixel = p
	if from := [3]float64{airK, v(Humidity), v(Elevation)}; from != t.airFrom {
		vapourHPa := v(Humidity) / 100 * physics.SaturationHPa(airK-physics.ZeroCelsiusK)
		t.airFrom, t.at.Air = from, physics.NewAir(airK, vapourHPa, physics.PressureHPa(v(Elevation)))
		t.skyWm2 = physics.SkyLongwaveWm2(airK, vapourHPa, 0)
	}
	t.surface = model.NewSurface(uint8(physics.Or(v(LandCover), 0)), v(LAI), v(CanopyHeight), v(Albedo))
	t.surface.NDVI = v(NDVI)
	at := &t.at
	at.LSTK, at.ViewZenithDeg = v(LST)+physics.ZeroCelsiusK, physics.Or(v(ViewZenith), 0)
	at.CosSunZenith, at.HoursFromNoon = float64(p.cosZenith), float64(p.fromNoon)
	clearSky := (physics.ClearSky + 2e-5*v(Elevation)) * t.sunWm2 * at.CosSunZenith // FAO-56, Eq. 37
	at.ShortwaveWm2, at.LongwaveWm2 = physics.Or(v(Shortwave), clearSky), physics.Or(v(Longwave), t.skyWm2)
	at.WindMS, at.WindHeightM, at.AirHeightM = t.windGain*v(Wind), physics.BlendingHeightM, t.surface.HeightM+airHeightM
	return kindOfStatus(model.Screen(&t.surface, at))
}

func kindOfStatus(status model.Status) kind {
	switch status {
	case model.OK:
		return clearLand
	case model.BadInput:
		return noData
	case model.ColdSurface:
		return tooCold
	}
	return noResult
}

// cover is the share of the ground under vegetation.
func (p *pixel) cover() float64 { return model.CoverFromLAI(float64(p.value[LAI])) }

// dailyNetWm2 is the day's net radiation as given, or else from its shortwave and the pixel's own albedo.
func (p *pixel) dailyNetWm2() float64 {
	shortwave := float64(p.value[DailyShortwave])
	return physics.Or(float64(p.value[DailyNet]), (1-float64(p.value[Albedo]))*shortwave-physics.DailyLongwaveLossWm2(min(1, shortwave/float64(p.topWm2))))
}

func (t *site) sky() contextual.Sky {
	return contextual.Sky{
		ShortwaveWm2: t.at.ShortwaveWm2, LongwaveWm2: t.at.LongwaveWm2, CosSunZenith: t.at.CosSunZenith,
		VapourHPa: t.at.Air.VapourHPa, PressureHPa: t.at.Air.PressureHPa, BlendingWindMS: t.at.WindMS,
	}
}
