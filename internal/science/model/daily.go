package model

import "etd/internal/science/physics"

// Parts is a day's ET by source. Water that evaporates from wet leaves counts with the soil's, so that
// CanopyMM is transpiration alone.
type Parts struct{ CanopyMM, SoilMM float64 }

// TotalMM is their sum.
func (p Parts) TotalMM() float64 { return p.CanopyMM + p.SoilMM }

// Daily is the result of a model that works on whole days.
type Daily struct {
	Parts
	PotentialMM float64 // the same model without water stress
}

// Period is the mean weather of a day's light or dark hours.
type Period struct {
	Hours  float64
	NetWm2 float64
	Air    physics.Air
}

// mm is the water that a flux evaporates over the period.
func (p *Period) mm(wm2 float64) float64 { return wm2 * p.Hours * 3600 / p.Air.LatentJKg }

// Vegetation is what the Penman-Monteith models know of the plants.
type Vegetation struct {
	Biome *Biome
	LAI   float64
	Cover float64 // the canopy's share of the energy
}
