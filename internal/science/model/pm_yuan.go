package model

import (
	"math"

	"etd/internal/science/physics"
)

// PMYuan is PM-Mu2007 with one set of properties for all vegetation and a bell-shaped response to
// temperature (Yuan et al. 2010; Sun et al. 2013, Eq. 17).
type PMYuan struct {
	PMMu2007
	Biome    Biome
	OptimumC float64
}

// DefaultPMYuan takes the mean of the MOD16 table's eleven biomes, because Yuan's own values were not to hand.
func DefaultPMYuan() PMYuan {
	return PMYuan{DefaultPMMu2007(), Biome{DeficitOpenPa: 650, DeficitClosePa: 3700, StomataMS: 0.0041}, 25}
}

// Daily gives the day's ET. The biome of v is ignored.
func (m *PMYuan) Daily(v Vegetation, day *Period) Daily {
	v.Biome = &m.Biome
	off := (day.Air.TempK - physics.ZeroCelsiusK - m.OptimumC) / m.OptimumC
	return m.withWarmth(v, day, math.Exp(-off*off))
}
