package cell

import (
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"etd/internal/geo/grid"
	"etd/internal/science/contextual"
	"etd/internal/science/model"
	"etd/internal/science/physics"
)

// A comparer is a method that judges a cell's LST at noon against its neighbours'.
type comparer interface {
	windows() contextual.Settings
	// compare fills the model's columns, or makes them missing, and reports whether its window served.
	compare(limits *contextual.Limits, seen observation, first column) bool
}

// ComparesCells reports whether Contextual has anything to do.
func (e *Engine) ComparesCells() bool {
	return slices.ContainsFunc(e.models, func(m running) bool {
		_, compares := m.method.(comparer)
		return compares
	})
}

// Contextual fills in the models that compare a cell with its neighbours, once every cell is observed.
// tiles[t] is nil, or holds the records of domain.Tile(t) back to back. It can be repeated.
func (e *Engine) Contextual(domain grid.Domain, tiles [][]int16, workers int) {
	if !e.ComparesCells() {
		return
	}
	width := len(e.layout)
	pixels := func(tile int) ([]contextual.Pixel, error) {
		pixels := make([]contextual.Pixel, len(tiles[tile])/width)
		seen := e.newObservation()
		for i := range pixels {
			e.layout.unpack(tiles[tile][i*width:], seen)
			pixels[i] = seen.pixel()
		}
		return pixels, nil
	}
	fitted := map[contextual.Settings]*contextual.Field{}
	fields := make([]*contextual.Field, len(e.models))
	for i, m := range e.models {
		if c, ok := m.method.(comparer); ok {
			if fitted[c.windows()] == nil {
				// New has checked the settings, and pixels cannot fail.
				fitted[c.windows()], _ = contextual.FitField(domain, c.windows(), workers, pixels)
			}
			fields[i] = fitted[c.windows()]
		}
	}
	var group errgroup.Group
	group.SetLimit(max(workers, 1))
	for tile, records := range tiles {
		group.Go(func() error {
			e.compareTile(domain.Tile(tile), records, fields)
			return nil
		})
	}
	_ = group.Wait()
}

func (e *Engine) compareTile(window grid.Window, records []int16, fields []*contextual.Field) {
	seen := e.newObservation()
	var limits contextual.Limits
	width := len(e.layout)
	for i := range len(records) / width {
		record := records[i*width:][:width]
		e.layout.unpack(record, seen)
		pixel := seen.pixel()
		if !pixel.Usable() {
			continue
		}
		q, _ := seen.quality()
		q &^= lowContrast
		for j, field := range fields {
			if field != nil {
				limits = field.Limits(window.Row+i/window.Cols, window.Col+i%window.Cols, pixel)
				q.setIf(!e.models[j].method.(comparer).compare(&limits, seen, e.models[j].columns), lowContrast)
			}
		}
		seen.setQuality(q)
		e.layout.pack(seen, record)
	}
}

var noonColumns = []column{
	colNoonLST, colNoonAir, colNoonShortwave, colNoonLongwave, colNoonSun, colNoonVapour, colNoonWind,
	colPressure, colAlbedo, colCover, colElevation, colCanopyHeight,
}

// observeNoon keeps what the comparisons need of a cell that is clear and sunlit at noon.
func (d *day) observeNoon(seen observation) {
	if !d.clearNoon {
		return
	}
	at := &d.noon
	if status := model.Screen(&d.surface, at); status != model.OK {
		d.flag(status)
		return
	}
	seen[colNoonLST], seen[colNoonShortwave], seen[colNoonLongwave] = at.LSTK-physics.ZeroCelsiusK, at.ShortwaveWm2, at.LongwaveWm2
	seen[colNoonSun], seen[colNoonVapour], seen[colNoonWind] = at.CosSunZenith, at.Air.VapourHPa, d.surface.BlendingWind(at)
	if d.hasAir {
		seen[colNoonAir] = at.Air.TempK - physics.ZeroCelsiusK
	}
	seen[colPressure], seen[colElevation] = d.pressureHPa, d.elevationM
	seen[colAlbedo], seen[colCover], seen[colCanopyHeight] = d.surface.Albedo, d.cover, d.surface.HeightM
}

func (o observation) pixel() contextual.Pixel {
	return contextual.Pixel{
		LSTK: float32(o[colNoonLST] + physics.ZeroCelsiusK), AirK: float32(o[colNoonAir] + physics.ZeroCelsiusK),
		Albedo: float32(o[colAlbedo]), Cover: float32(o[colCover]), ElevationM: float32(o[colElevation]),
	}
}

func (o observation) noonSky() contextual.Sky {
	return contextual.Sky{
		ShortwaveWm2: o[colNoonShortwave], LongwaveWm2: o[colNoonLongwave], CosSunZenith: o[colNoonSun],
		VapourHPa: o[colNoonVapour], PressureHPa: o[colPressure], BlendingWindMS: o[colNoonWind],
	}
}

// windowing holds the parameters of a model's windows.
type windowing struct {
	contextual.Settings
	radius, spacing, pixels float64
}

func defaultWindowing() windowing {
	s := contextual.DefaultSettings()
	return windowing{s, float64(s.RadiusCells), float64(s.SpacingCells), float64(s.MinPixels)}
}

func (w *windowing) parameters() []parameter {
	return []parameter{
		number("window_radius", &w.radius, 2, 100),
		number("window_spacing", &w.spacing, 1, 100),
		number("min_pixels", &w.pixels, 20, 40000),
		number("min_contrast", &w.MinContrastK, 0.5, 30),
		number("min_cover_range", &w.MinCoverRange, 0, 1),
		number("lapse_rate", &w.LapseKPerM, 0, 0.015),
	}
}

func (w *windowing) windows() contextual.Settings {
	s := w.Settings
	s.RadiusCells, s.SpacingCells, s.MinPixels = int(w.radius), int(w.spacing), int(w.pixels)
	return s
}

func (w *windowing) check() error { return w.windows().Check() }

// fractionModel is a contextual model that gives an evaporative fraction, held through the day.
type fractionModel struct {
	carried
	windowing
	daily func(*contextual.Limits, observation) estimate
}

func fractionEntry(name, title string, hasParts bool, daily func(*contextual.Limits, observation) estimate) entry {
	return entry{
		name: name, title: title, observed: true, thermal: true, hasParts: hasParts, shared: noonColumns, states: carriedStates,
		method: &fractionModel{windowing: defaultWindowing(), daily: daily},
	}
}

func (m *fractionModel) observe(d *day, seen observation) estimate {
	d.observeNoon(seen)
	return noEstimate
}

func (m *fractionModel) compare(limits *contextual.Limits, seen observation, first column) bool {
	e := m.daily(limits, seen)
	if !e.known() {
		e = noEstimate
	}
	e.store(seen, first)
	return e.known()
}

func ssebi(limits *contextual.Limits, seen observation) estimate {
	availableMM := contextual.DailyETMM(1, seen[colRn], seen[colG])
	return estimate{limits.SSEBI() * availableMM, math.NaN(), availableMM}
}

func vit(limits *contextual.Limits, seen observation) estimate {
	air := physics.NewAir(limits.AirK(), seen[colNoonVapour], seen[colPressure])
	fraction, stress := limits.VIT(&air)
	et := contextual.DailyETMM(fraction, seen[colRn], seen[colG])
	if stress == 1 { // any potential rate gives this stress
		return estimate{et, math.NaN(), seen[colET0]}
	}
	return estimate{et, math.NaN(), et / (1 - stress)}
}

func simReSET(limits *contextual.Limits, seen observation) estimate {
	sky := seen.noonSky()
	balance := limits.SimReSET(&sky, seen[colCanopyHeight])
	availableMM := contextual.SimReSETDailyMM(1, seen[colRn], seen[colCover])
	e := estimate{balance.Fraction() * availableMM, 0, availableMM}
	if balance.LECanopy > 0 {
		e.transpiration = e.et * balance.LECanopy / (balance.LECanopy + balance.LESoil)
	}
	return e
}
