package model

import (
	"math"

	"etd/internal/science/physics"
)

// Instant is a thermal observation with the sun and weather at its time.
type Instant struct {
	LSTK, ViewZenithDeg       float64
	ShortwaveWm2, LongwaveWm2 float64 // downward
	CosSunZenith              float64
	HoursFromNoon             float64 // negative in the morning
	Air                       physics.Air
	WindMS                    float64
	// Heights above the ground. One that is not above the canopy is taken to count from its top.
	WindHeightM, AirHeightM float64
}

// Status says why a thermal model gave no fluxes.
type Status uint8

// The statuses.
const (
	OK          Status = iota
	BadInput           // an input is missing or impossible
	NoSun              // too little radiation for the surface's temperature to tell of its water
	ColdSurface        // far colder than the air, or cooling in the morning: a missed cloud, not a wet field
	NoSolution         // the solver did not converge
)

// Fluxes is an energy balance in W/m2: Rn = G + H + LE. Unless Status is OK, all are NaN.
type Fluxes struct {
	Status       Status
	Rn, G, H, LE float64
	// LECanopy and LESoil add up to LE. A one-source model leaves them NaN.
	LECanopy, LESoil float64
	// PotentialLE is the model's own unstressed rate.
	PotentialLE float64
}

// Stress is the water stress of the fluxes.
func (f Fluxes) Stress() float64 { return Stress(f.LE, f.PotentialLE) }

// Stress is 0 at the potential rate and 1 when dry (Chirouze et al. 2014, Eq. 22).
func Stress(actual, potential float64) float64 { return physics.DrynessIndex(actual, potential) }

func failed(status Status) Fluxes {
	nan := math.NaN()
	return Fluxes{status, nan, nan, nan, nan, nan, nan, nan}
}

const (
	// calmMS stands for the convective gusts that stir the air when the mean wind is nil.
	calmMS = 0.5
	// minNetShortwaveWm2 is the least sunshine that a retrieval needs.
	minNetShortwaveWm2 = 50
	// MaxChillK is how far evaporation can cool a sunlit surface below the air.
	MaxChillK = 7
)

// Screen finds the inputs for which no thermal model has an answer.
func Screen(s *Surface, at *Instant) Status {
	rest := s.Green + s.Clumping + at.LongwaveWm2 + at.ShortwaveWm2 + at.CosSunZenith + at.Air.RhoCp
	switch {
	case math.IsNaN(rest) || math.IsInf(rest, 0),
		!(s.LAI >= 0 && s.LAI < 20 && s.HeightM > 0 && s.Albedo >= 0 && s.Albedo <= 1),
		!(at.LSTK > 170 && at.LSTK < 370 && at.Air.TempK > 170 && at.Air.RhoCp > 0),
		!(at.WindMS >= 0 && at.WindHeightM > 0 && at.AirHeightM > 0),
		!(at.ViewZenithDeg >= 0 && at.ViewZenithDeg < 90):
		return BadInput
	case (1-s.Albedo)*at.ShortwaveWm2 < minNetShortwaveWm2:
		return NoSun
	case at.LSTK < at.Air.TempK-MaxChillK:
		return ColdSurface
	}
	return OK
}

// aboveDisplacement is a sensor's height over the plane where the wind profile starts.
func (s *Surface) aboveDisplacement(heightM float64) float64 {
	if heightM <= s.HeightM {
		heightM += s.HeightM
	}
	return heightM - s.DisplacementM
}
