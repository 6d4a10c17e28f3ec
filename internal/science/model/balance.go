package model

import (
	"math"

	"etd/internal/science/physics"
)

// Balance is a daily water balance of two stores: a thin surface that evaporates, and a root zone that
// transpires. It has the form of FAO-56's dual crop coefficient. Rain says when the soil is wet;
// temperature and greenness find the water that rain does not explain.
type Balance struct {
	Demand float64 // a wet surface's ET, over the mean of Makkink's and Priestley and Taylor's
	Forest float64 // the share of that which trees deliver, since their stomata hold back more than a crop's
	// Plant-available water when full.
	SurfaceMM, RootMM float64
	// SparseCover is the green cover that can live on almost nothing. More than that is a sign of water.
	SparseCover float64
	// WettingMargin is how much of the way from its dry state to a wet one the soil must go to count as wetted.
	WettingMargin float64
	// CloudRain is the rain assumed under a dark sky when none is known, in mm for each mm of et0 that the cloud took away.
	CloudRain float64
}

// DefaultBalance has the stores of a loam. The other values were chosen at the flux towers.
func DefaultBalance() Balance {
	return Balance{Demand: 1.2, Forest: 0.65, SurfaceMM: 10, RootMM: 200, SparseCover: 0.25, WettingMargin: 0.33, CloudRain: 3}
}

// BalanceDay is a day's input. Fluxes and temperature are 24-hour means.
type BalanceDay struct {
	ET0MM, NetWm2, GroundWm2 float64
	AirC, Equilibrium        float64
	LAI                      float64
	Forest, Snow             bool
}

// Demand is what the weather and the leaves ask of the soil in a day.
type Demand struct {
	Parts
	Cover      float64
	forest     bool
	et0MM      float64
	wetMM      float64 // of low vegetation that lacks nothing
	canopyMM   float64 // the water that the leaves can hold
	greenWater float64 // the least supply that the green cover implies, 0 to 1
}

// DemandOf shares a wet surface's ET between canopy and soil.
func (b *Balance) DemandOf(d BalanceDay) Demand {
	const (
		extinction                 = 0.8 // a sparse canopy takes more than its shade's share, from the warm soil around it
		coldC, warmC               = -10, 5
		forestFloor                = 0.1 // under wood and litter
		closedCover, mmPerLeafArea = 0.85, 0.2
	)
	referenceMM := max(0, physics.PriestleyTaylor*d.Equilibrium*(d.NetWm2-d.GroundWm2)*physics.MMPerWm2Day)
	if !d.Snow { // Makkink's grass knows nothing of the snow's albedo
		referenceMM = (referenceMM + d.ET0MM) / 2
	}
	cover := 1 - math.Exp(-extinction*d.LAI)
	out := Demand{
		Cover: cover, forest: d.Forest, et0MM: d.ET0MM, wetMM: b.Demand * referenceMM, canopyMM: mmPerLeafArea * d.LAI,
		greenWater: ramp(cover, b.SparseCover, closedCover),
	}
	out.Parts = Parts{CanopyMM: cover * out.wetMM * ramp(d.AirC, coldC, warmC), SoilMM: (1 - cover) * out.wetMM}
	if d.Forest {
		out.CanopyMM, out.SoilMM = b.Forest*out.CanopyMM, forestFloor*out.SoilMM
	}
	return out
}

// ramp rises from 0 to 1 between two values.
func ramp(v, from, to float64) float64 { return physics.Clamp((v-from)/(to-from), 0, 1) }

// RainFromCloud stands in for unknown rain. clearness is the share of the sun above the atmosphere that
// reached the ground. Over bare ground a dim day is more likely dust than rain.
func (b *Balance) RainFromCloud(d *Demand, clearness float64) float64 {
	const rainlessClearness, darkest, bareCover = 0.6, 0.05, 0.15
	if !(clearness < rainlessClearness) {
		return 0
	}
	return b.CloudRain * (rainlessClearness - clearness) * d.et0MM / max(clearness, darkest) * ramp(d.Cover, 0, bareCover)
}

// Evidence is what a clear day's temperatures say of the stores: 0 for dry and 1 for wet, or NaN.
type Evidence struct{ Surface, Supply float64 }

// NoEvidence is that of a cloudy day.
var NoEvidence = Evidence{math.NaN(), math.NaN()}

// Weigh reads a day's thermal ET. The thermal models lay their errors on the soil, and find over 1 mm a day
// in dust, or in rock that stores the heat. So only a departure from the cell's own dry state counts as
// wetting. That state follows the soil's share of et0 down quickly and up slowly; it starts as NaN.
func (b *Balance) Weigh(d *Demand, thermal Parts, dryState float64) (e Evidence, newDryState float64) {
	const (
		leastET0MM      = 1
		hiddenSoil      = 0.1 // keeps the little soil under a closed canopy from being all noise
		down, up        = 0.2, 0.01
		wettestDry      = 0.6 // a marsh's driest day is not dry
		usualDry        = 0.3
		unstressedShare = 0.65 // of wetMM: a canopy that the thermal models give this much lacks nothing
	)
	if math.IsNaN(thermal.TotalMM()) || d.et0MM <= leastET0MM {
		return NoEvidence, dryState
	}
	soil := thermal.SoilMM / ((1 - d.Cover + hiddenSoil) * d.et0MM)
	dryState = physics.Or(dryState, soil)
	rate := up
	if soil < dryState {
		rate = down
	}
	dryState = min(dryState+rate*(soil-dryState), wettestDry)
	wetSoil := 0.85 + d.Cover // under leaves it must be plainer, as the canopy's errors land on the soil too
	return Evidence{
		Surface: ramp(soil, dryState+b.WettingMargin*(wetSoil-dryState), wetSoil),
		Supply:  ramp(thermal.TotalMM()-usualDry*(1-d.Cover)*d.et0MM, 0, unstressedShare*d.wetMM),
	}, dryState
}

// Stores are the shares of available water that are left.
type Stores struct{ Surface, Root float64 }

// stressFrom is the share of the root zone's water below which plants hold back (FAO-56's 1 - p).
const stressFrom = 0.5

// ColdStores are those of a cell with no history. The surface is as the day shows it. The root zone is as full as
// the cover is green, since the rain that grew the leaves was never counted; but a forest is green without any.
func ColdStores(d *Demand, e Evidence) Stores {
	const fullCover = 0.75
	s := Stores{Surface: physics.Or(e.Surface, 0), Root: ramp(d.Cover, 0, fullCover)}
	if d.forest {
		s.Root = stressFrom * d.greenWater
	}
	return s
}

// Flows are a day's water, in mm. The stores change by rain + FoundMM - DrainedMM - TotalMM.
type Flows struct {
	Parts
	DrainedMM float64
	// FoundMM is the correction by temperature and greenness: irrigation, groundwater, or rain that was missed.
	FoundMM float64
	// SoilWetness is the share of its demand that the soil has any reason to meet.
	SoilWetness float64
}

// Step takes the stores through a day.
func (b *Balance) Step(s *Stores, d *Demand, rainMM float64, e Evidence) (f Flows) {
	interceptedMM := min(rainMM*d.Cover, d.canopyMM, d.CanopyMM)
	f.DrainedMM = b.Fill(s, rainMM-interceptedMM)
	f.FoundMM = b.correct(s, d, e)
	f.SoilWetness = min(1, s.Surface+d.greenWater) // under a green canopy, what the models call soil is mostly leaves

	transpiredMM := min((d.CanopyMM-interceptedMM)*min(1, s.Root/stressFrom), s.Root*b.RootMM)
	evaporatedMM := s.Surface * min(d.SoilMM, b.SurfaceMM)
	s.Root, s.Surface = s.Root-transpiredMM/b.RootMM, s.Surface-evaporatedMM/b.SurfaceMM
	f.Parts = Parts{CanopyMM: transpiredMM, SoilMM: evaporatedMM + interceptedMM}
	return f
}

// Fill wets the surface first and the root zone with what spills over, and returns what neither holds.
func (b *Balance) Fill(s *Stores, waterMM float64) (drainedMM float64) {
	toSurface := min(waterMM, (1-s.Surface)*b.SurfaceMM)
	toRoots := min(waterMM-toSurface, (1-s.Root)*b.RootMM)
	s.Surface, s.Root = s.Surface+toSurface/b.SurfaceMM, s.Root+toRoots/b.RootMM
	return waterMM - toSurface - toRoots
}

// correct moves the stores towards the evidence, and returns the water that this adds.
func (b *Balance) correct(s *Stores, d *Demand, e Evidence) (foundMM float64) {
	const (
		gain        = 0.2
		suddenGain  = 0.6 // more for a surface that is plainly wet: wetting is sudden, and drying is not
		dryingShare = 0.1 // of the gain: a warm canopy has other causes than thirst, but a cool one has none but water
	)
	before := *s
	if !math.IsNaN(e.Surface) {
		surfaceGain, rootGain := gain, gain*d.Cover
		if e.Surface > s.Surface {
			surfaceGain += suddenGain * e.Surface
		}
		s.Surface += surfaceGain * (e.Surface - s.Surface)
		switch root := stressFrom * e.Supply; {
		case root > s.Root:
			s.Root += rootGain * (root - s.Root)
		case e.Supply < 1: // an unstressed canopy cannot tell enough from plenty
			s.Root += dryingShare * rootGain * (root - s.Root)
		}
	}
	s.Root = max(s.Root, stressFrom*d.greenWater)
	return (s.Surface-before.Surface)*b.SurfaceMM + (s.Root-before.Root)*b.RootMM
}

// IsForest reports whether an IGBP class is one of the five forests.
func IsForest(landCover uint8) bool { return landCover >= 1 && landCover <= 5 }
