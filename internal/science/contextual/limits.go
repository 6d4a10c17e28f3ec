package contextual

import (
	"math"

	"etd/internal/science/physics"
)

// Limits are a pixel with the temperatures that it would have if dry or wet, at its own elevation. If
// its surroundings were refused they are NaN, and so is every model's result.
type Limits struct {
	lstK, albedo, cover, airK float64

	albedoHotK, albedoColdK float64
	coverHotK, coverColdK   float64
	drySoilK, dryCanopyK    float64 // the hot edge's ends
	wetK                    float64

	soilAlbedo, brightSoilAlbedo, brightCanopyAlbedo float64
}

type weighted struct {
	edges  *Edges
	weight float64
}

// minWeight is the share of a pixel's windows that must have been accepted.
const minWeight = 0.5

// blend averages the accepted windows' edges at a pixel.
func blend(p Pixel, windows []weighted) Limits {
	l := Limits{lstK: float64(p.LSTK), albedo: float64(p.Albedo), cover: float64(p.Cover), airK: float64(p.AirK)}
	var byCover, byAlbedo float64
	for _, w := range windows {
		if w.edges != nil && p.Usable() {
			if w.edges.ByCover.Refusal == nil {
				byCover += w.weight
				l.addCover(w.edges, w.weight, w.edges.settings.CoolingK(p))
			}
			if w.edges.ByAlbedo.Refusal == nil {
				byAlbedo += w.weight
				l.addAlbedo(w.edges, w.weight, w.edges.settings.CoolingK(p))
			}
		}
	}
	normalise(byAlbedo, &l.albedoHotK, &l.albedoColdK)
	normalise(byCover, &l.coverHotK, &l.coverColdK, &l.drySoilK, &l.dryCanopyK, &l.wetK, &l.soilAlbedo, &l.brightSoilAlbedo, &l.brightCanopyAlbedo)
	return l
}

func normalise(weight float64, sums ...*float64) {
	if weight < minWeight {
		weight = math.NaN()
	}
	for _, sum := range sums {
		*sum /= weight
	}
}

func (l *Limits) addAlbedo(e *Edges, weight, coolingK float64) {
	hotK, coldK := e.ByAlbedo.at(l.albedo, e.settings.MinContrastK)
	l.albedoHotK += weight * (hotK - coolingK)
	l.albedoColdK += weight * (coldK - coolingK)
}

func (l *Limits) addCover(e *Edges, weight, coolingK float64) {
	hotK, coldK := e.ByCover.at(l.cover, e.settings.MinContrastK)
	dryCanopyK, _ := e.ByCover.at(1, e.settings.MinContrastK)
	l.coverHotK += weight * (hotK - coolingK)
	l.coverColdK += weight * (coldK - coolingK)
	l.drySoilK += weight * (e.drySoilK - coolingK)
	l.dryCanopyK += weight * (dryCanopyK - coolingK)
	l.wetK += weight * (e.wetK - coolingK)
	l.soilAlbedo += weight * e.soilAlbedo
	l.brightSoilAlbedo += weight * e.brightSoilAlbedo
	l.brightCanopyAlbedo += weight * e.brightCanopyAlbedo
}

// Wetness is 1 at the wet temperature or below it and 0 at the dry one or above it. It is Eq. 16 of
// Chirouze et al. (2014), one less their Eq. 17, and Eq. A1 of Sun et al. (2013).
func Wetness(lstK, dryK, wetK float64) float64 {
	if !(dryK > wetK) {
		return math.NaN()
	}
	return physics.Clamp((dryK-lstK)/(dryK-wetK), 0, 1)
}

// AirK is the pixel's air temperature, or if that is unknown the wet corner's, where no heat flows.
func (l *Limits) AirK() float64 {
	if l.airK > 0 {
		return l.airK
	}
	return l.wetK
}

// SSEBI is the evaporative fraction of S-SEBI (Chirouze et al. 2014, Eq. 16). Its potential rate is all
// the available energy, so its water stress is one less this.
func (l *Limits) SSEBI() float64 { return Wetness(l.lstK, l.albedoHotK, l.albedoColdK) }

// VIT gives the water deficit index, which is its water stress (Chirouze et al. 2014, Eq. 17), and the
// evaporative fraction if the cold edge evaporates at the rate of Priestley and Taylor.
func (l *Limits) VIT(air *physics.Air) (fraction, stress float64) {
	wetness := Wetness(l.lstK, l.coverHotK, l.coverColdK)
	return wetness * WetFraction(air), 1 - wetness
}

// WetFraction is the evaporative fraction on VIT's cold edge.
func WetFraction(air *physics.Air) float64 { return physics.PriestleyTaylor * air.Equilibrium() }

// DailyETMM is ET in mm/day if an instant's evaporative fraction holds all day (Sun et al. 2010, Eq. 1).
// The fluxes are 24-hour means.
func DailyETMM(fraction, netWm2, groundWm2 float64) float64 {
	return fraction * max(0, netWm2-groundWm2) * physics.MMPerWm2Day
}
