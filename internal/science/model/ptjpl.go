package model

import (
	"math"

	"etd/internal/science/physics"
)

// PTJPL is PT-JPL-daily (García et al. 2013, Table 2): Priestley-Taylor rates for canopy and soil, each
// cut by constraints. Its versions differ in where the soil moisture and the vegetation come from.
type PTJPL struct {
	Alpha    float64
	OptimumC float64 // for plant growth
	BetaKPa  float64 // of SoilMoistureFromHumidity
}

// DefaultPTJPL has the constants of the paper.
func DefaultPTJPL() PTJPL { return PTJPL{Alpha: physics.PriestleyTaylor, OptimumC: 25, BetaKPa: 1} }

// PTJPLDay is a day's input. Fluxes and temperature are 24-hour means.
type PTJPLDay struct {
	NetWm2, GroundWm2 float64
	AirC              float64
	Equilibrium       float64 // as physics.Air gives it
	LAI, FAPAR        float64
	MaxFAPAR          float64 // over the seasons
	SoilMoisture      float64 // fSM, 0 to 1
}

// Daily gives the day's ET.
func (m *PTJPL) Daily(d PTJPLDay) Daily {
	warmth := min(1, plantTemperature(d.AirC, m.OptimumC))
	return m.constrained(&d, warmth)
}

func (m *PTJPL) constrained(d *PTJPLDay, warmth float64) Daily {
	mm := m.Alpha * d.Equilibrium * physics.MMPerWm2Day
	soilWm2 := d.NetWm2 * SoilNetShare(d.LAI)
	canopyMM, soilMM := max(0, mm*(d.NetWm2-soilWm2)), max(0, mm*(soilWm2-d.GroundWm2))
	green, moist := shareOf(d.FAPAR, CoverFromLAI(d.LAI)), shareOf(d.FAPAR, d.MaxFAPAR)
	return Daily{Parts{green * warmth * moist * canopyMM, d.SoilMoisture * soilMM}, canopyMM + soilMM}
}

// plantTemperature is the fT of CASA (Potter et al. 1993). García's Table 2 garbles its signs.
func plantTemperature(airC, optimumC float64) float64 {
	return 1.1814 / ((1 + math.Exp(0.2*(optimumC-10-airC))) * (1 + math.Exp(0.3*(airC-optimumC-10))))
}

// shareOf is a ratio held within 0 and 1, and 0 of nothing.
func shareOf(part, whole float64) float64 {
	if whole <= 0 {
		return 0
	}
	return physics.Clamp(part/whole, 0, 1)
}

// FAPARFromNDVI is the relation of Myneni and Williams (1994).
func FAPARFromNDVI(ndvi float64) float64 { return physics.Clamp(1.16*ndvi-0.14, 0, 1) }

// SoilMoistureFromHumidity is fSM-Fisher, which takes the air to be in balance with the soil.
func (m *PTJPL) SoilMoistureFromHumidity(air *physics.Air) float64 {
	return dampness(air, 1000*m.BetaKPa)
}

// dampness is RH^(VPD/beta).
func dampness(air *physics.Air, betaPa float64) float64 {
	return math.Pow(air.Humidity(), 100*air.DeficitHPa()/betaPa)
}

// SoilMoistureInRange is fSM-ATI or fSM-SWC. García's Table 2 has the second the wrong way up.
func SoilMoistureInRange(value, dry, wet float64) float64 { return shareOf(value-dry, wet-dry) }
