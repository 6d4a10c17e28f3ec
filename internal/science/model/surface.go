package model

import (
	"math"

	"etd/internal/science/physics"
)

// landClass describes the vegetation of an IGBP class.
type landClass struct {
	name            string
	lowM, highM     float64 // canopy height when bare and when closed
	leafM, clumping float64
	stemArea        float64 // wood and standing litter, which take light but do not transpire
	biome           *Biome
}

// landClasses follows the table of DisALEXI. That has no savannas or evergreen broadleaf forest, whose
// rows are ours. Stem areas are the floors of the Community Land Model, doubled for forests.
// Class 0 stands for unknown cover.
var landClasses = [...]landClass{
	{"", 0.1, 1, 0.05, 0.83, 0.5, &biomeGrass},
	{"ENF", 15, 15, 0.05, 0.68, 1, &biomeEvergreenNeedle},
	{"EBF", 20, 20, 0.10, 0.70, 1, &biomeEvergreenBroad},
	{"DNF", 15, 15, 0.05, 0.68, 1, &biomeDeciduousNeedle},
	{"DBF", 10, 10, 0.10, 0.78, 1, &biomeDeciduousBroad},
	{"MF", 12, 12, 0.08, 0.75, 1, &biomeMixed},
	{"CSH", 1, 1, 0.02, 0.84, 0.5, &biomeClosedShrub},
	{"OSH", 1, 1, 0.02, 0.84, 0.5, &biomeOpenShrub},
	{"WSA", 5, 5, 0.05, 0.80, 0.5, &biomeWoodySavanna},
	{"SAV", 1, 2.5, 0.05, 0.80, 0.5, &biomeSavanna},
	{"GRA", 0.1, 0.6, 0.02, 0.83, 0.5, &biomeGrass},
	{"WET", 1, 2.5, 0.05, 0.86, 0.5, &biomeGrass},
	{"CRO", 0.1, 0.6, 0.05, 0.83, 0.05, &biomeCrop},
	{"URB", 1, 1, 0.02, 0.99, 0.5, &biomeGrass},
	{"CVM", 0.1, 1, 0.05, 0.83, 0.5, &biomeCrop},
	{"SNO", 0.1, 0.1, 0.02, 0.99, 0, &biomeGrass},
	{"BSV", 0.1, 0.2, 0.02, 0.99, 0, &biomeOpenShrub},
	{"WAT", 0.1, 0.1, 0.02, 0.99, 0, &biomeGrass},
}

// LandCoverNames gives the IGBP abbreviations of classes 1 to 17, in order.
func LandCoverNames() []string {
	var names []string
	for _, class := range landClasses[1:] {
		names = append(names, class.name)
	}
	return names
}

func classOf(landCover uint8) *landClass {
	if int(landCover) >= len(landClasses) {
		landCover = 0
	}
	return &landClasses[landCover]
}

// Surface is a pixel's vegetation and soil. Make it with NewSurface, then change what is better known.
type Surface struct {
	LAI                float64 // all plant area, green or not
	Green              float64 // the share of LAI that transpires
	Clumping           float64 // at nadir; 1 for randomly placed leaves
	CrownCover         float64 // below 1 where the leaves stand in crowns or rows, which shelters them more
	HeightM, LeafM     float64
	RoughnessM         float64
	DisplacementM      float64
	Albedo, Emissivity float64
	NDVI               float64 // for the Bastiaanssen form of G; NaN to derive it from LAI
}

// NewSurface fills in what is typical of an IGBP class (0 when unknown). heightM may be NaN.
func NewSurface(landCover uint8, greenLAI, heightM, albedo float64) Surface {
	class := classOf(landCover)
	if !(heightM > 0) {
		heightM = class.lowM + CoverFromLAI(greenLAI)*(class.highM-class.lowM)
	}
	heightM = max(heightM, 0.05)
	// A forest keeps its wood when it drops its leaves. Elsewhere ground with no leaves is taken as bare.
	const forestM, sparseLAI = 10, 0.3
	stems := class.stemArea
	if class.lowM < forestM {
		stems *= min(1, greenLAI/sparseLAI)
	}
	s := Surface{
		LAI: greenLAI + stems, Clumping: class.clumping, CrownCover: 1,
		HeightM: heightM, LeafM: class.leafM, RoughnessM: heightM / 8, DisplacementM: 0.65 * heightM,
		Albedo: albedo, Emissivity: physics.LeafEmissivity, NDVI: math.NaN(),
	}
	if s.LAI > 0 {
		s.Green = greenLAI / s.LAI
	}
	return s
}

// CoverFromLAI is the share of the ground that leaves hide from above, which is also the share of
// light that they intercept (García et al. 2013, Table 2).
func CoverFromLAI(lai float64) float64 { return 1 - math.Exp(-0.5*lai) }

// LAIFromCover inverts CoverFromLAI, up to an LAI of 7.
func LAIFromCover(cover float64) float64 { return -2 * math.Log(1-physics.Clamp(cover, 0, 0.97)) }

// GreenLAI is the LAI or, where that is missing, the one implied by the first known of the other measures.
func GreenLAI(lai, cover, fapar, ndvi float64) float64 {
	if !math.IsNaN(lai) {
		return lai
	}
	return LAIFromCover(physics.Or(cover, physics.Or(fapar, CoverFromNDVI(ndvi))))
}

// CoverFromNDVI is the intercepted share of light of Fisher et al. (2008).
func CoverFromNDVI(ndvi float64) float64 { return physics.Clamp(ndvi-0.05, 0, 1) }

// NDVIFromCover inverts CoverFromNDVI.
func NDVIFromCover(cover float64) float64 { return min(cover+0.05, 1) }
