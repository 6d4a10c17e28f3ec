package model

import (
	"math"

	"etd/internal/science/physics"
)

// GroundForm names a formula for the ground heat flux at an instant.
type GroundForm string

// The forms of G.
const (
	GroundNorman       GroundForm = "norman"       // a fixed share of the soil's net radiation (Norman et al. 1995)
	GroundSantanello   GroundForm = "santanello"   // a share that peaks before noon (Santanello and Friedl 2003)
	GroundSu           GroundForm = "su"           // by cover (Su 2002; Sun et al. 2013, Eq. A8)
	GroundBastiaanssen GroundForm = "bastiaanssen" // by LST, albedo and NDVI (Chirouze et al. 2014, Eq. 3)
	GroundSun          GroundForm = "sun"          // by cover (Sun et al. 2010, Eq. 4)
)

// Ground is a model's choice of G.
type Ground struct {
	Form  GroundForm
	Ratio float64 // of the soil's net radiation, for the Norman and Santanello forms
}

// shares gives G as shares of the soil's and of the whole net radiation. One of them is zero.
func (g Ground) shares(s *Surface, at *Instant) (ofSoil, ofAll float64) {
	switch g.Form {
	case GroundSantanello:
		return g.Ratio * math.Cos(2*math.Pi*(at.HoursFromNoon*3600+10800)/100000), 0
	case GroundSu:
		return 0, physics.GroundShareSu(CoverFromLAI(s.LAI))
	case GroundSun:
		return 0, physics.GroundShareSun(CoverFromLAI(s.LAI))
	case GroundBastiaanssen:
		ndvi := s.NDVI
		if math.IsNaN(ndvi) {
			ndvi = NDVIFromCover(CoverFromLAI(s.LAI * s.Green))
		}
		// The paper does not say so, but the temperature is in Celsius.
		return 0, max(0, at.LSTK-physics.ZeroCelsiusK) * (0.0038 + 0.0074*s.Albedo) * (1 - 0.98*ndvi*ndvi*ndvi*ndvi)
	default:
		return g.Ratio, 0
	}
}

// Flux is G for a model that knows only the whole net radiation.
func (g Ground) Flux(s *Surface, at *Instant, netWm2 float64) float64 {
	ofSoil, ofAll := g.shares(s, at)
	return (ofSoil*SoilNetShare(s.LAI) + ofAll) * netWm2
}

// SoilNetShare is the part of net radiation that reaches the soil (García et al. 2013, Table 2).
func SoilNetShare(lai float64) float64 { return math.Exp(-0.6 * lai) }
