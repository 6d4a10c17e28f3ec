package icare

import (
	"math"

	"etd/internal/science/physics"
)

const daySeconds = 86400

// soil has the force-restore coefficients that follow from texture (Noilhan and Mahfouf 1996, appendix).
type soil struct {
	saturated, capacity, wilting float64 // m3/m3
	depthMM                      float64
	retention                    float64 // b, the slope of the retention curve
	suctionM                     float64 // at saturation
	forcePerMM                   float64 // C1/d1 at saturation
	restore, drain               float64 // C2 at half saturation, and C3/d2
	gravityA, gravityP           float64
	thermal                      float64 // CG at saturation, K m2/J
}

func newSoil(p Parameters) soil {
	sand, clay := p.SandPercent, p.ClayPercent
	return soil{
		saturated:  0.494305 - 0.00108*sand,
		capacity:   0.0890467 * math.Pow(clay, 0.3496),
		wilting:    0.0371342 * math.Sqrt(clay),
		depthMM:    1000 * p.RootDepthM,
		retention:  0.137*clay + 3.501,
		suctionM:   0.01 * math.Pow(10, 1.85-0.0088*sand),
		forcePerMM: (0.0558*clay + 0.8488) / 1000,
		restore:    13.815 * math.Pow(clay, -0.954),
		drain:      5.327 * math.Pow(clay, -1.043) / p.RootDepthM,
		gravityA:   0.73242 * math.Pow(clay, -0.539),
		gravityP:   0.134*clay + 3.4,
		thermal:    (4.70217 - 0.015571*sand - 0.01441*clay) * 1e-6,
	}
}

// availability is 0 at the wilting point and 1 from field capacity on.
func (s *soil) availability(rootWater float64) float64 {
	return physics.Clamp((rootWater-s.wilting)/(s.capacity-s.wilting), 0, 1)
}

// poreHumidity is the relative humidity of air in balance with the surface soil (Philip 1957). It ends
// evaporation as the last water goes, which Eq. 19 alone never does.
func (s *soil) poreHumidity(state *State) float64 {
	const vapourJKgK = 461.5
	water := max(1e-6, min(state.SurfaceWater, state.RootWater))
	suctionM := s.suctionM * math.Pow(s.saturated/water, s.retention)
	return math.Exp(-suctionM * physics.Gravity / (vapourJKgK * state.SurfaceK))
}

// moveWater is one step of Chirouze et al. (2014), Eq. 18. That has no way out for water but the air, so
// drainage above field capacity (Mahfouf and Noilhan 1996) and runoff at saturation are added.
func (s *soil) moveWater(state *State, inMM, evaporatedMM, transpiredMM, seconds float64) (runoffMM, drainageMM float64) {
	days := seconds / daySeconds
	storedMM := state.RootWater*s.depthMM + inMM - evaporatedMM - transpiredMM
	runoffMM = max(0, storedMM-s.saturated*s.depthMM)
	drainageMM = max(0, storedMM-runoffMM-s.capacity*s.depthMM) * -math.Expm1(-s.drain*days)
	root := (storedMM - runoffMM - drainageMM) / s.depthMM

	x := physics.Clamp(root/s.saturated, 0, 1)
	power := math.Pow(x, s.gravityP)
	equilibrium := max(0, root-s.gravityA*s.saturated*power*(1-math.Pow(power, 8)))
	rate := s.restore * x * s.saturated / ((1-x)*s.saturated + 0.01)
	forced := s.force(state.SurfaceWater, inMM-evaporatedMM)
	state.RootWater, state.SurfaceWater = root, equilibrium+(forced-equilibrium)*math.Exp(-rate*days)
	return runoffMM, drainageMM
}

// force adds water to the surface layer, or takes it. C1 changes a hundredfold between dry and wet, so it
// is followed in small portions. It stops growing at the wilting point.
func (s *soil) force(water, mm float64) float64 {
	const portion = 0.005 // m3/m3
	for mm > 0 && water < s.saturated || mm < 0 && water > 0 {
		perMM := s.forcePerMM * math.Pow(s.saturated/max(water, s.wilting), s.retention/2+1)
		taken := physics.Clamp(mm, -portion/perMM, portion/perMM)
		water, mm = water+taken*perMM, mm-taken
	}
	return physics.Clamp(water, 0, s.saturated)
}

// groundFlux gives G from the soil's surface temperature at the end of a step: slope*(T - zeroK).
type groundFlux struct{ slope, zeroK float64 }

// heatFlux is the implicit form of dTs/dt = CG G - 2 pi (Ts - T2)/day.
func (s *soil) heatFlux(state *State, seconds float64) groundFlux {
	thermal := s.thermalAt(state.RootWater)
	storing, restoring := 1/seconds, 2*math.Pi/daySeconds
	return groundFlux{
		slope: (storing + restoring) / thermal,
		zeroK: (storing*state.SurfaceK + restoring*state.DeepK) / (storing + restoring),
	}
}

// moveHeat ends a step at the given surface temperature. The deep layer has the fixed heat capacity of a soil
// at field capacity: were that to follow the moisture, as in ISBA, wetting and drying would make and destroy heat.
func (s *soil) moveHeat(state *State, surfaceK, seconds float64) {
	state.SurfaceK = surfaceK
	state.DeepK += (surfaceK - state.DeepK) * seconds / daySeconds * s.thermalAt(s.capacity) / s.thermalAt(state.RootWater)
}

// thermalAt is CG, the inverse of the surface's heat capacity.
func (s *soil) thermalAt(rootWater float64) float64 {
	const driest = 2e-5
	return min(driest, s.thermal*math.Pow(s.saturated/max(rootWater, 1e-3), s.retention/(2*math.Ln10)))
}
