package model

import "math"

// PMSMI is PM-Mu2007 with the soil's resistance set by a soil moisture index from LST, in place of the
// air's humidity (Sun et al. 2013, Eq. 12-15).
type PMSMI struct {
	BoundarySM  float64
	DrySoil     float64 // a of Eq. 14: the logarithm of a dry soil's resistance in s/m
	Wetting     float64 // b of Eq. 14
	GroundShare float64 // k of Eq. 15
}

// DefaultPMSMI has the constants of the paper.
func DefaultPMSMI() PMSMI {
	return PMSMI{BoundarySM: 107, DrySoil: 8.4, Wetting: 5.9, GroundShare: 0.18}
}

// SMIDay is all of a day's PM-SMI that can be worked out before the index is known.
type SMIDay struct {
	CanopyMM, UnstressedCanopyMM float64
	OpenSoilMM                   float64 // with no resistance at the soil's surface
	HalvingSM                    float64 // the resistance that halves that
}

// Prepare takes the daylight hours, and the night's lowest air temperature.
func (m *PMSMI) Prepare(v Vegetation, day *Period, minimumC float64) SMIDay {
	var d SMIDay
	d.CanopyMM, d.UnstressedCanopyMM = transpire(v, day, m.BoundarySM, max(minOpening, v.Biome.warmth(minimumC)))
	d.OpenSoilMM = evaporate(v, day, m.BoundarySM, m.GroundShare, 0)
	d.HalvingSM = withRadiation(&day.Air, m.BoundarySM) / (1 - day.Air.Equilibrium())
	return d
}

// Daily gives the day's ET for an index that is 0 when dry and 1 when saturated.
func (m *PMSMI) Daily(d SMIDay, smi float64) Daily {
	soilMM := func(smi float64) float64 { return d.OpenSoilMM / (1 + math.Exp(m.DrySoil-m.Wetting*smi)/d.HalvingSM) }
	return Daily{Parts{d.CanopyMM, soilMM(smi)}, d.UnstressedCanopyMM + soilMM(1)}
}
