package cell

import (
	"math"

	"etd/diurnal"
	"etd/internal/base/calendar"
	"etd/internal/science/model"
	"etd/internal/science/physics"
)

// An Observer holds the scratch space of one goroutine.
type Observer struct {
	engine *Engine
	day    day

	skyDate  calendar.Date
	screener diurnal.Screener
	fitter   diurnal.Fitter
	seen     observation
}

// day is what the models need to know of one cell on one day.
type day struct {
	resampler
	scratch            halfHours
	sky                sky
	latDeg, elevationM float64
	quality            quality

	surface            model.Surface
	greenLAI           float64
	cover, fapar, ndvi float64
	biome              *model.Biome
	lst                diurnal.Series // screened
	course             diurnal.Course // fitted
	clearMorning       bool
	early, late        model.Instant // ALEXI's two, on a clear morning
	clearNoon          bool
	noon               model.Instant
	midday             [3]model.Instant
	middays            int // how many of them were clear

	shortwave, longwave, emitted, net halfHours
	shortwaveWm2, netWm2              float64 // 24-hour means
	gainWm2                           float64 // the positive part of net radiation, likewise
	clearness                         float64

	hasAir, hasHumidity               bool
	airC, vapourHPa, windMS           halfHours
	windGain, windHeightM, airHeightM float64
	pressureHPa, lapseKPerM           float64
	meanAir                           physics.Air
	light, dark                       model.Period // with humidity only
	et0MM                             float64
}

// NewObserver returns an Observer for one goroutine.
func (e *Engine) NewObserver() *Observer {
	return &Observer{engine: e, day: day{latDeg: math.NaN()}, seen: e.newObservation()}
}

// Findings is what Observe tells of a cell besides its record.
type Findings struct {
	FPET    bool
	Weather bool // there was wind or a lapse rate for it
	// These are the inputs whose want leaves the cell without ET, or without fpet.
	NoShortwave, NoVegetation, NoMorningImages bool
}

// Observe fills a record, in the order of ObservationColumns, from that day's input alone.
func (o *Observer) Observe(in *Input, record []int16) Findings {
	d, seen := &o.day, o.seen
	if in.Date != o.skyDate || in.LatDeg != d.latDeg {
		o.skyDate, d.latDeg = in.Date, in.LatDeg
		d.sky.set(in.Date.YearDay(), in.LatDeg)
	}
	copy(seen, o.engine.blank)
	d.quality = 0

	d.readSurface(in, seen)
	o.followLST(in, seen)
	d.readWeather(in)
	d.refuseColdATI(seen)
	if d.integrateRadiation(in) {
		d.summarise(in, seen)
		if d.quality&(noVegetation|openWater) == 0 {
			d.chooseInstants(in)
			for i := range o.engine.models {
				m := &o.engine.models[i]
				m.observe(d, seen).store(seen, m.columns)
			}
		}
	}
	seen.setQuality(d.quality)
	o.engine.layout.pack(seen, record)
	const assumed = windAssumed | lapseAssumed
	return Findings{
		FPET: !math.IsNaN(seen[colFPET]), Weather: d.quality&assumed != assumed,
		NoShortwave: d.quality&noShortwave != 0, NoVegetation: d.quality&noVegetation != 0,
		NoMorningImages: d.quality&morningHidden != 0 && !in.LSTSampling.WatchesMorning(d.sky.day, in.LSTC),
	}
}

// IGBP classes that are treated apart.
const (
	classSnow  = 15
	classWater = 17
)

// readSurface derives what is missing of the vegetation from what is there.
func (d *day) readSurface(in *Input, seen observation) {
	lai, cover := within(in.LAI, 0, 15), within(in.FVC, 0, 1)
	fapar, ndvi := within(in.FAPAR, 0, 1), within(in.NDVI, -1, 1)
	if math.IsNaN(lai) {
		lai, fapar = model.GreenLAI(lai, cover, fapar, ndvi), physics.Or(fapar, model.FAPARFromNDVI(ndvi))
	}
	intercepted := model.CoverFromLAI(lai)
	d.greenLAI, d.cover, d.fapar, d.ndvi = lai, physics.Or(cover, intercepted), physics.Or(fapar, intercepted), ndvi
	seen[colLAI], seen[colFAPAR] = lai, d.fapar
	seen[colNDVI], seen[colSoilWater] = physics.Or(ndvi, model.NDVIFromCover(d.cover)), within(in.SoilWater, 0, 1)

	const brightestGround = 0.5 // what was brighter was snow, and may be long gone
	albedo := within(in.Albedo, 0.01, 1)
	if math.IsNaN(albedo) || in.AlbedoCarried && albedo > brightestGround {
		const soil, leaves = 0.28, 0.15
		albedo = soil + (leaves-soil)*physics.Or(d.cover, 0.5)
		d.quality |= albedoAssumed
	}
	d.surface = model.NewSurface(in.LandCover, lai, within(in.CanopyHeightM, 0, 120), albedo)
	d.surface.NDVI, d.surface.Emissivity = ndvi, physics.Or(within(in.Emissivity, 0.7, 1), d.surface.Emissivity)
	d.biome = model.BiomeOf(in.LandCover)

	d.quality.setIf(math.IsNaN(lai), noVegetation)
	d.quality.setIf(in.VegetationCarried || in.AlbedoCarried && d.quality&albedoAssumed == 0, surfaceCarried)
	d.quality.setIf(in.LandCover == 0, landCoverAssumed)
	d.quality.setIf(in.LandCover == classWater, openWater)
	d.quality.setIf(in.LandCover == classSnow, snow)
}

// summarise gives the daily means that several models share.
func (d *day) summarise(in *Input, seen observation) {
	d.meanAir = d.newAir(d.airC.mean(), d.vapourHPa.mean())
	d.et0MM = physics.MakkinkMM(d.shortwaveWm2, &d.meanAir)
	if d.hasHumidity {
		d.periods()
	}
	seen[colRn], seen[colShortwave], seen[colET0] = d.netWm2, d.shortwaveWm2, d.et0MM
	seen[colAir], seen[colEquilibrium] = d.meanAir.TempK-physics.ZeroCelsiusK, d.meanAir.Equilibrium()
	if in.LandCover != classWater {
		seen[colG] = d.groundWm2()
	}
}

// middayHours, counted from noon, are when the single-instant models look, if it is clear. Three looks
// average out noise, and find a break in the cloud more often than one.
var middayHours = [...]float64{-1.5, 0, 1.5}

func (d *day) chooseInstants(in *Input) {
	d.middays, d.clearNoon, d.clearMorning = 0, false, false
	if d.quality&snow != 0 {
		return
	}
	d.chooseMorning(in)
	for _, fromNoon := range middayHours {
		hour := d.sky.NoonHour + fromNoon
		lstC := d.lst.At(hour, 1)
		if math.IsNaN(lstC) || !d.hasAir && fromNoon != 0 {
			continue
		}
		at := d.instant(in, hour, lstC)
		if fromNoon == 0 {
			d.noon, d.clearNoon = at, true
		}
		if d.hasAir {
			d.midday[d.middays] = at
			d.middays++
		}
	}
}
