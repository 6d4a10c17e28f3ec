package icare

import (
	"errors"
	"fmt"
	"math"

	"etd/internal/science/model"
	"etd/internal/science/physics"
)

// Parameters describe the soil and the plants.
type Parameters struct {
	SandPercent, ClayPercent float64
	RootDepthM               float64
	MinStomatalSM            float64 // resistance of unstressed, sunlit leaves
	SoilA, SoilB             float64 // the soil resists evaporation by exp(A - B ws/wsat) s/m (Eq. 19)
}

// DefaultParameters suit no site in particular: a loam, the root zone of ALEXI (Anderson et al. 2011) and the soil
// resistance of Sellers et al. (1992). The paper has 1 m, for crops, and an A and B fitted to one field.
func DefaultParameters() Parameters {
	return Parameters{SandPercent: 40, ClayPercent: 20, RootDepthM: 2, MinStomatalSM: 100, SoilA: 8.206, SoilB: 4.255}
}

// Check reports a parameter, or an initial moisture, outside the range that the model is made for.
func (p Parameters) Check(moisture float64) error {
	switch {
	case !(p.SandPercent >= 0 && p.ClayPercent >= 1 && p.SandPercent+p.ClayPercent <= 100):
		return errors.New("sand and clay are percentages that add up to 100 or less, with at least 1 of clay")
	case !(p.RootDepthM >= 0.1 && p.RootDepthM <= 20):
		return fmt.Errorf("the root depth must be 0.1 to 20 m, not %g", p.RootDepthM)
	case !(p.MinStomatalSM >= 10 && p.MinStomatalSM <= maxStomatalSM):
		return fmt.Errorf("the stomatal resistance must be 10 to %d s/m, not %g", maxStomatalSM, p.MinStomatalSM)
	case !(p.SoilA >= 0 && p.SoilA <= 20 && p.SoilB >= 0 && p.SoilB <= 20):
		return errors.New("both constants of the soil's resistance must be 0 to 20")
	case moisture < 0 || moisture > newSoil(p).saturated:
		return fmt.Errorf("the initial moisture is %g, but this soil holds 0 to %.3f m3/m3", moisture, newSoil(p).saturated)
	}
	return nil
}

// Forcing is the weather of one interval. All of it must be known.
type Forcing struct {
	Seconds                   float64
	ShortwaveWm2, LongwaveWm2 float64
	CosSunZenith              float64
	Air                       physics.Air
	WindMS, HeightM           float64 // HeightM is that of the instruments above the ground
	WaterMM                   float64 // rain and irrigation
}

// State is what the soil remembers.
type State struct {
	SurfaceWater, RootWater float64 // m3/m3; the root zone includes the surface layer
	SurfaceK, DeepK         float64
}

// Output is one interval's mean fluxes in W/m2, and its sums of water in mm. Dew is negative evaporation.
type Output struct {
	Rn, G, H, LE                   float64
	TranspirationMM, EvaporationMM float64
	PotentialMM                    float64 // from the same plants on a saturated soil
	RunoffMM, DrainageMM           float64
	RadiometricK                   float64 // as seen from above
}

// Column is one site's soil and vegetation through time.
type Column struct {
	State
	parameters Parameters
	soil       soil
	// Where the last solutions lay, to start the next ones.
	actual, potential guess
}

// New starts a column at one temperature and one moisture. A moisture of NaN is halfway from the wilting point
// to field capacity.
func New(p Parameters, moisture, tempK float64) (*Column, error) {
	if err := p.Check(moisture); err != nil {
		return nil, err
	}
	s := newSoil(p)
	if math.IsNaN(moisture) {
		moisture = (s.wilting + s.capacity) / 2
	}
	start := guess{canopyK: tempK, soilK: tempK}
	return &Column{State{moisture, moisture, tempK, tempK}, p, s, start, start}, nil
}

// maxStepSeconds keeps the surface layer, whose drying throttles its own evaporation, from oscillating.
const maxStepSeconds = 900

// Advance moves the column through one interval.
func (c *Column) Advance(surface *model.Surface, f *Forcing) Output {
	steps := math.Ceil(f.Seconds / maxStepSeconds)
	seconds := f.Seconds / steps
	mmPerWm2 := seconds / f.Air.LatentJKg
	n := newNetwork(surface, f)
	stomata := c.stomatalConductance(surface, f)
	var out Output
	for range int(steps) {
		n.ground = c.soil.heatFlux(&c.State, seconds)
		wet := n.solve(&c.potential, openings{stomata, c.poreConductance(c.soil.saturated), 1})
		b := n.solve(&c.actual, openings{
			stomata:      stomata * c.soil.availability(c.RootWater),
			pores:        c.poreConductance(c.SurfaceWater),
			poreHumidity: c.soil.poreHumidity(&c.State),
		})

		transpired, evaporated := b.latentCanopy*mmPerWm2, b.latentSoil*mmPerWm2
		c.soil.moveHeat(&c.State, c.actual.soilK, seconds)
		runoff, drainage := c.soil.moveWater(&c.State, f.WaterMM/steps, evaporated, transpired, seconds)

		out.Rn += (b.netCanopy + b.netSoil) / steps
		out.G += b.ground / steps
		out.H += (b.heatCanopy + b.heatSoil) / steps
		out.LE += (b.latentCanopy + b.latentSoil) / steps
		out.RadiometricK += n.RadiometricK(c.actual.canopyK, c.actual.soilK) / steps
		out.TranspirationMM += transpired
		out.EvaporationMM += evaporated
		out.PotentialMM += (wet.latentCanopy + wet.latentSoil) * mmPerWm2
		out.RunoffMM += runoff
		out.DrainageMM += drainage
	}
	return out
}

// poreConductance is the inverse of Eq. 19, in m/s.
func (c *Column) poreConductance(surfaceWater float64) float64 {
	return math.Exp(c.parameters.SoilB*surfaceWater/c.soil.saturated - c.parameters.SoilA)
}

const maxStomatalSM = 5000

// stomatalConductance is that of the whole canopy with water to spare, in m/s (Noilhan and Planton 1989).
// Tall canopies open in dimmer light, and close in dry air.
func (c *Column) stomatalConductance(s *model.Surface, f *Forcing) float64 {
	const treeM = 5
	green := s.LAI * s.Green
	if green <= 0 {
		return 0
	}
	openingWm2, closingPerHPa := 100.0, 0.0
	if s.HeightM >= treeM {
		openingWm2, closingPerHPa = 30, 0.025
	}
	lit := 0.55 * f.ShortwaveWm2 / openingWm2 * 2 / green
	light := (lit + c.parameters.MinStomatalSM/maxStomatalSM) / (1 + lit)
	dryAir := max(1e-3, 1-closingPerHPa*f.Air.DeficitHPa())
	warmth := max(1e-3, 1-0.0016*(298.15-f.Air.TempK)*(298.15-f.Air.TempK))
	return green / c.parameters.MinStomatalSM * light * dryAir * warmth
}
