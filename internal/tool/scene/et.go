package scene

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"etd/internal/base/text"
	"etd/internal/geo/grid"
	"etd/internal/publish/picture"
	"etd/internal/science/cell"
	"etd/internal/science/contextual"
	"etd/internal/science/model"
	"etd/internal/science/physics"
)

// Upscaling is the way from an instant to the day.
type Upscaling string

// The ways.
const (
	// AsDaemon is BySunshine for the single-pixel models, and each contextual model's own way.
	AsDaemon   Upscaling = "auto"
	BySunshine Upscaling = "shortwave" // LE keeps its ratio to shortwave
	ByFraction Upscaling = "ef"        // LE keeps its ratio to available energy
)

// retrieval is one model at work on one scene.
type retrieval struct {
	*scene
	method
	models    cell.Tuned
	upscaling string            // in words, for the metadata
	edges     *contextual.Edges // nil unless the model is contextual
}

// ET writes a model's fluxes, water stress and daily ET for one scene.
func (j *Job) ET(o Options, modelName string, upscaling Upscaling) error {
	r, err := j.newRetrieval(o, modelName, upscaling)
	if err != nil {
		return err
	}
	if r.needsAir && !r.has(AirTemperature) {
		return usagef("%s needs --air-temperature; ssebi, vit and simreset do without", r.method.name)
	}
	var plot *edgePlot
	if r.plot != nil || r.rasters[Elevation] != nil && math.IsNaN(r.StationElevationM) {
		samples, err := r.survey(r.surveyStride(), nil)
		if err != nil {
			return err
		}
		r.findStation(samples)
		plot, err = r.fitEdges(samples)
		if err != nil {
			return err
		}
	}
	r.StationElevationM = physics.Or(r.StationElevationM, float64(r.blank.value[Elevation]))
	if err := r.write(nil, func(grid.Window) solver { return r.solve }); err != nil || plot == nil {
		return err
	}
	return j.draw("edges_"+r.method.name, plot.WritePNG)
}

func (j *Job) newRetrieval(o Options, modelName string, upscaling Upscaling) (*retrieval, error) {
	bare := strings.NewReplacer("-", "", "_", "").Replace
	i := slices.IndexFunc(methods, func(m method) bool { return strings.EqualFold(bare(m.name), bare(modelName)) })
	if i < 0 {
		return nil, usagef("unknown model %q%s; the models are %s", modelName, text.DidYouMean(modelName, Models()), strings.Join(Models(), ", "))
	}
	models, err := cell.Tune(j.Models)
	if err != nil {
		return nil, UsageError{err}
	}
	s, err := j.openScene(o)
	if err != nil {
		return nil, err
	}
	if err := s.completeWeather(); err != nil {
		return nil, err
	}
	r := &retrieval{scene: s, method: methods[i], models: models}
	switch {
	case upscaling == BySunshine && !s.has(DailyShortwave):
		return nil, usagef("--upscale shortwave needs --daily-shortwave")
	case upscaling == AsDaemon && r.daily != nil:
		r.upscaling = "the model's own"
	case upscaling == BySunshine, upscaling == AsDaemon && r.plot == nil && s.has(DailyShortwave):
		r.daily, r.upscaling = byShortwave, "constant ratio of LE to shortwave"
	default:
		r.daily, r.upscaling = byAvailableEnergy, "constant evaporative fraction"
	}
	return r, nil
}

func (r *retrieval) contextualPixel(p *pixel) contextual.Pixel {
	return contextual.Pixel{
		LSTK: p.value[LST] + physics.ZeroCelsiusK, Albedo: p.value[Albedo], Cover: float32(p.cover()),
		ElevationM: p.value[Elevation], AirK: float32(r.airK(p)),
	}
}

// fitEdges prepares a contextual model, and returns its plot. For any other model it does nothing.
func (r *retrieval) fitEdges(samples []sample) (*edgePlot, error) {
	if r.plot == nil {
		return nil, nil
	}
	t, plot := r.newSite(), new(edgePlot)
	var kinds tally
	samples = slices.DeleteFunc(samples, func(s sample) bool {
		k := t.visit(&s.pixel, physics.Or(r.airK(&s.pixel), float64(s.value[LST])+physics.ZeroCelsiusK))
		kinds[k]++
		return k != clearLand
	})
	if len(samples) == 0 {
		return nil, r.noClearLand(&kinds)
	}
	for i := range samples {
		plot.pixels = append(plot.pixels, r.contextualPixel(&samples[i].pixel))
	}
	settings := r.models.Edges[r.method.name]
	edges, err := contextual.Fit(plot.pixels, settings)
	if err == nil && r.method.name == "ssebi" && edges.ByAlbedo.Refusal != nil {
		return nil, fmt.Errorf("%s cannot run on %s: %w; it needs a raster of albedo, with both wet and dry land across its range", r.title, r.scene.name, edges.ByAlbedo.Refusal)
	}
	if err != nil {
		return nil, fmt.Errorf("%s cannot run on %s: %w; it needs both wet and dry land, which tseb and sebs do not", r.title, r.scene.name, err)
	}
	r.edges = edges

	middleM := float32(percentileOf(samples, 0.5, func(p *pixel) float32 { return p.value[Elevation] }))
	typical := &samples[slices.IndexFunc(samples, func(s sample) bool { return s.value[Elevation] == middleM })].pixel
	plot.edges, plot.typical, plot.coolingK = edges, edges.Limits(r.contextualPixel(typical)), settings.CoolingK(r.contextualPixel(typical))
	t.visit(typical, plot.typical.AirK())
	plot.Title, plot.Subtitle, plot.sky = "Edges of "+r.title, fmt.Sprintf("%v; %d pixels", r.scene, len(samples)), t.sky()
	r.plot(plot)
	return plot, nil
}

// A solver gives the results of the i-th pixel of a tile, or the reason why there are none.
type solver func(t *site, i int, p *pixel) (model.Fluxes, model.Daily, kind)

func (r *retrieval) solve(t *site, _ int, p *pixel) (f model.Fluxes, day model.Daily, k kind) {
	var limits contextual.Limits
	airK := r.airK(p)
	if r.edges != nil {
		limits = r.edges.Limits(r.contextualPixel(p))
		airK = limits.AirK()
	}
	if k := t.visit(p, airK); k != clearLand {
		return f, day, k
	}
	return r.finish(t, r.fluxes(t, &limits))
}

func (r *retrieval) finish(t *site, f model.Fluxes) (model.Fluxes, model.Daily, kind) {
	if f.Status != model.OK {
		return f, model.Daily{}, kindOfStatus(f.Status)
	}
	return f, r.daily(t, f), clearLand
}

// A column is a product and the way to its value at a pixel.
type column struct {
	product
	value func(*site, *model.Fluxes, *model.Daily) float64
}

func (r *retrieval) columns() []column {
	flux := func(name, title string, palette picture.Palette, low, high float64) product {
		return product{name, title + " at the overpass", "W/m²", 1. / 16, picture.Continuous(palette, low, high)}
	}
	part := func(name, title string) product {
		return product{name, title, "mm/day", productET.step, fixedScale(name)}
	}
	type day = model.Daily
	columns := []column{
		{productET, func(_ *site, _ *model.Fluxes, d *day) float64 { return d.TotalMM() }},
		{product{"stress", "Water stress (0 at the potential rate, 1 when dry)", "1", 1. / 4096, fixedScale("stress")},
			func(_ *site, f *model.Fluxes, _ *day) float64 { return f.Stress() }},
		{flux("le", "Latent heat flux", picture.Water, 0, 700), func(_ *site, f *model.Fluxes, _ *day) float64 { return f.LE }},
		{flux("h", "Sensible heat flux", picture.Heat, 0, 500), func(_ *site, f *model.Fluxes, _ *day) float64 { return f.H }},
		{flux("rn", "Net radiation", picture.Heat, 0, 0), func(_ *site, f *model.Fluxes, _ *day) float64 { return f.Rn }},
		{flux("g", "Ground heat flux", picture.Heat, 0, 250), func(_ *site, f *model.Fluxes, _ *day) float64 { return f.G }},
	}
	if r.hasParts {
		columns = append(columns,
			column{part("transpiration", "Transpiration"), func(_ *site, _ *model.Fluxes, d *day) float64 { return d.CanopyMM }},
			column{part("evaporation", "Soil evaporation"), func(_ *site, _ *model.Fluxes, d *day) float64 { return d.SoilMM }})
	}
	if r.method.name == "pm_smi" {
		columns = append(columns, column{product{"smi", "Soil moisture index (0 when dry, 1 when saturated)", "1", 1. / 4096, fixedScale("smi")},
			func(t *site, _ *model.Fluxes, _ *day) float64 { return t.moisture }})
	}
	return columns
}

func (r *retrieval) metadata() map[string]string {
	return map[string]string{
		"method": r.title, "upscaling": r.upscaling, "assumed": strings.Join(r.assumed, ", "),
		dateKey: r.date.String(), timeKey: r.Time.UTC().Format(time.RFC3339),
	}
}

// write runs over the scene and stores the model's products, any extra ones, and what was derived from Landsat.
func (r *retrieval) write(extra []column, solverFor func(grid.Window) solver) error {
	columns := append(r.columns(), extra...)
	var products []product
	for _, c := range columns {
		c.title = r.title + ": " + c.title
		products = append(products, c.named(c.name+"_"+r.method.name))
	}
	var derived []Quantity
	for q, p := range []product{LST: productLST, NDVI: productNDVI, Albedo: productAlbedo} {
		if p.name != "" && r.landsat != nil && r.Given[Quantity(q)] == "" {
			products, derived = append(products, p), append(derived, Quantity(q))
		}
	}
	out, err := r.job.newOutputs(r.grid, r.String(), r.metadata(), products...)
	if err != nil {
		return err
	}
	defer out.discard()
	var total tally
	if err := r.job.eachTile(r.title, r.grid, func(w grid.Window) (func(), error) {
		values := out.blank(w)
		kinds, count, err := r.solveTile(w, solverFor(w), columns, derived, values)
		if err != nil {
			return nil, err
		}
		merge, err := out.write(w, values, kinds)
		return func() { merge(); total.add(count) }, err
	}); err != nil {
		return err
	}
	if out.layers[0].Pixels == 0 {
		return r.noClearLand(&total)
	}
	r.job.Log.Info("pixels: " + total.String())
	return out.commit()
}

// solveTile fills values, which has a layer for each column and then for each derived input.
func (r *retrieval) solveTile(w grid.Window, solve solver, columns []column, derived []Quantity, values [][]float32) ([]kind, *tally, error) {
	pixels, err := r.pixels(w)
	if err != nil {
		return nil, nil, err
	}
	t, kinds, count := r.newSite(), make([]kind, len(pixels)), new(tally)
	var f model.Fluxes
	var day model.Daily
	for i := range pixels {
		p := &pixels[i]
		kinds[i] = p.kind
		if p.kind == clearLand {
			for k, q := range derived {
				values[len(columns)+k][i] = p.value[q]
			}
			f, day, kinds[i] = solve(t, i, p)
		}
		if kinds[i] == clearLand {
			for k := range columns {
				values[k][i] = float32(columns[k].value(t, &f, &day))
			}
			if isMissing(values[0][i]) {
				kinds[i] = noData // of the day's radiation
			}
		}
		count[kinds[i]]++
	}
	return kinds, count, nil
}
