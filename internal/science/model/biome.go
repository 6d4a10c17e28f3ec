package model

import "etd/internal/science/physics"

// Biome holds the MOD16 properties of a kind of vegetation.
type Biome struct {
	ColdCloseC, ColdOpenC         float64 // night minima at which stomata are shut and fully open
	DeficitOpenPa, DeficitClosePa float64
	LeafBoundaryMS                float64 // conductance of a leaf's boundary layer
	StomataMS                     float64 // potential conductance per unit leaf area, CL
}

// The Collection 5.1 look-up table.
var (
	biomeEvergreenNeedle = Biome{-8, 8.31, 650, 3000, 0.01, 0.0024}
	biomeEvergreenBroad  = Biome{-8, 9.09, 1000, 4000, 0.01, 0.0024}
	biomeDeciduousNeedle = Biome{-8, 10.44, 650, 3500, 0.01, 0.0024}
	biomeDeciduousBroad  = Biome{-6, 9.94, 650, 2900, 0.01, 0.0024}
	biomeMixed           = Biome{-7, 9.5, 650, 2900, 0.01, 0.0024}
	biomeClosedShrub     = Biome{-8, 8.61, 650, 4300, 0.02, 0.0055}
	biomeOpenShrub       = Biome{-8, 8.8, 650, 4400, 0.02, 0.0055}
	biomeWoodySavanna    = Biome{-8, 11.39, 650, 3500, 0.04, 0.0055}
	biomeSavanna         = Biome{-8, 11.39, 650, 3600, 0.04, 0.0055}
	biomeGrass           = Biome{-8, 12.02, 650, 4200, 0.02, 0.0055}
	biomeCrop            = Biome{-8, 12.02, 650, 4500, 0.02, 0.0055}
)

// BiomeOf gives the properties of an IGBP class. Classes that MOD16 leaves out count as grass or shrub.
func BiomeOf(landCover uint8) *Biome { return classOf(landCover).biome }

// warmth is 0 when the night was cold enough to shut the stomata and 1 when they open fully
// (Sun et al. 2013, Eq. 8, which is garbled in print).
func (b *Biome) warmth(minimumC float64) float64 {
	return physics.Clamp((minimumC-b.ColdCloseC)/(b.ColdOpenC-b.ColdCloseC), 0, 1)
}

// moistness is the like for the vapour pressure deficit (Sun et al. 2013, Eq. 7).
func (b *Biome) moistness(deficitPa float64) float64 {
	return physics.Clamp((b.DeficitClosePa-deficitPa)/(b.DeficitClosePa-b.DeficitOpenPa), 0, 1)
}
