package scene

import (
	"math"

	"etd/internal/science/contextual"
	"etd/internal/science/model"
	"etd/internal/science/physics"
)

// A method is one model, as it runs on a pixel.
type method struct {
	name, title string
	needsAir    bool // its temperature
	hasParts    bool // transpiration and evaporation
	// plot is nil unless the model is contextual.
	plot   func(*edgePlot)
	fluxes func(*site, *contextual.Limits) model.Fluxes
	// daily is nil unless the model has a way of its own from the instant to the day.
	daily func(*site, model.Fluxes) model.Daily
}

var methods = []method{
	{name: "tseb", title: "TSEB", needsAir: true, hasParts: true,
		fluxes: func(t *site, _ *contextual.Limits) model.Fluxes { return t.models.TSEB.Series(&t.surface, &t.at) }},
	{name: "tseb_parallel", title: "TSEB (parallel)", needsAir: true, hasParts: true,
		fluxes: func(t *site, _ *contextual.Limits) model.Fluxes {
			return t.models.TSEBParallel.Parallel(&t.surface, &t.at)
		}},
	{name: "sebs", title: "SEBS", needsAir: true,
		fluxes: func(t *site, _ *contextual.Limits) model.Fluxes { return t.models.SEBS.Fluxes(&t.surface, &t.at) }},
	{name: "ssebi", title: "S-SEBI", plot: (*edgePlot).byAlbedo, fluxes: ssebiFluxes},
	{name: "vit", title: "VIT", plot: (*edgePlot).byCover, fluxes: vitFluxes},
	{name: "pm_smi", title: "PM-SMI", needsAir: true, hasParts: true, plot: (*edgePlot).withDryEdge, fluxes: pmSMIFluxes, daily: pmSMIDaily},
	{name: "simreset", title: "Sim-ReSET", hasParts: true, plot: (*edgePlot).withCorners, fluxes: simReSETFluxes, daily: simReSETDaily},
}

// Models lists the names that ET takes.
func Models() (names []string) {
	for _, m := range methods {
		names = append(names, m.name)
	}
	return names
}

func (t *site) netWm2() float64 {
	return physics.NetRadiationWm2(t.at.ShortwaveWm2, t.at.LongwaveWm2, t.surface.Albedo, t.surface.Emissivity, t.at.LSTK)
}

// byFraction shares out the available energy of Chirouze et al. (2014), Eq. 2 and 3.
func (t *site) byFraction(fraction, potential float64) model.Fluxes {
	f := model.Fluxes{Rn: t.netWm2(), LECanopy: math.NaN(), LESoil: math.NaN()}
	f.G = model.Ground{Form: model.GroundBastiaanssen}.Flux(&t.surface, &t.at, f.Rn)
	f.LE, f.PotentialLE = fraction*(f.Rn-f.G), potential*(f.Rn-f.G)
	return closed(f)
}

// closed gives H what remains.
func closed(f model.Fluxes) model.Fluxes {
	f.H = f.Rn - f.G - f.LE
	if math.IsNaN(f.H) || f.Rn <= f.G {
		f.Status = model.NoSolution
	}
	return f
}

func ssebiFluxes(t *site, l *contextual.Limits) model.Fluxes { return t.byFraction(l.SSEBI(), 1) }

func vitFluxes(t *site, l *contextual.Limits) model.Fluxes {
	fraction, _ := l.VIT(&t.at.Air)
	return t.byFraction(fraction, contextual.WetFraction(&t.at.Air))
}

func simReSETFluxes(t *site, l *contextual.Limits) model.Fluxes {
	b := l.SimReSET(new(t.sky()), t.surface.HeightM)
	return closed(model.Fluxes{Rn: b.Rn, G: b.G, LE: b.LECanopy + b.LESoil, LECanopy: b.LECanopy, LESoil: b.LESoil, PotentialLE: b.Rn - b.G})
}

// simReSETDaily has the paper's daily G, as in the daemon.
func simReSETDaily(t *site, f model.Fluxes) model.Daily {
	return scaled(f, contextual.SimReSETDailyMM(1/(f.Rn-f.G), t.dailyNetWm2(), t.cover()))
}

// scaled turns fluxes into a day's water. One-source fluxes all count as the soil's.
func scaled(f model.Fluxes, mmPerWm2 float64) model.Daily {
	canopy := physics.Or(f.LECanopy, 0)
	return model.Daily{Parts: model.Parts{CanopyMM: canopy * mmPerWm2, SoilMM: (f.LE - canopy) * mmPerWm2}, PotentialMM: f.PotentialLE * mmPerWm2}
}

// byShortwave holds LE in proportion to sunshine through the day, as ALEXI does.
func byShortwave(t *site, f model.Fluxes) model.Daily {
	return scaled(f, float64(t.value[DailyShortwave])/t.at.ShortwaveWm2*physics.MMPerWm2Day)
}

// byAvailableEnergy holds the evaporative fraction through the day (Sun et al. 2010, Eq. 1).
func byAvailableEnergy(t *site, f model.Fluxes) model.Daily {
	return scaled(f, contextual.DailyETMM(1/(f.Rn-f.G), t.dailyNetWm2(), physics.Or(float64(t.value[DailyGround]), 0)))
}

// pmSMIOver runs PM-SMI for some hours of a net radiation, in the air of the overpass.
func (t *site) pmSMIOver(hours, netWm2, smi float64) (model.Daily, model.Vegetation) {
	const typicalWarmingK = 10 // from the night's minimum to late morning
	v := model.Vegetation{
		Biome: model.BiomeOf(uint8(physics.Or(float64(t.value[LandCover]), 0))), LAI: float64(t.value[LAI]),
		Cover: physics.Or(model.CoverFromScaledNDVI(t.surface.NDVI), t.cover()),
	}
	minimumC := physics.Or(float64(t.value[MinAirTemperature]), t.at.Air.TempK-physics.ZeroCelsiusK-typicalWarmingK)
	return t.models.PMSMI.Daily(t.models.PMSMI.Prepare(v, &model.Period{Hours: hours, NetWm2: netWm2, Air: t.at.Air}, minimumC), smi), v
}

func pmSMIFluxes(t *site, l *contextual.Limits) model.Fluxes {
	t.moisture = l.SoilMoisture(new(t.sky()))
	f, wm2PerMM := model.Fluxes{Rn: t.netWm2()}, t.at.Air.LatentJKg/3600
	hour, v := t.pmSMIOver(1, f.Rn, t.moisture)
	f.G = t.models.PMSMI.GroundShare * (1 - v.Cover) * f.Rn
	f.LECanopy, f.LESoil, f.LE, f.PotentialLE = hour.CanopyMM*wm2PerMM, hour.SoilMM*wm2PerMM, hour.TotalMM()*wm2PerMM, hour.PotentialMM*wm2PerMM
	return closed(f)
}

// pmSMIDaily takes the daylight hours, which have all the day's shortwave and their share of its longwave loss.
func pmSMIDaily(t *site, _ model.Fluxes) model.Daily {
	hours, net := float64(t.dayHours), t.dailyNetWm2()
	absorbed := physics.Or((1-t.surface.Albedo)*float64(t.value[DailyShortwave]), net)
	daily, _ := t.pmSMIOver(hours, absorbed*24/hours-(absorbed-net), t.moisture)
	return daily
}
