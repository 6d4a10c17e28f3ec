package cell

import "etd/internal/science/physics"

// soilSupply is the share of a model's soil evaporation that is let stand: 1, except on bare ground that heats
// like a dry one. The models lay any damping of LST to water, and so find 1 to 4 mm a day in stony desert, whose rock
// stores the heat. But ground without roots can only evaporate from its surface, and a wet surface swings less than this.
func soilSupply(seen observation) float64 {
	ramp := func(v, from, to float64) float64 { return physics.Clamp((v-from)/(to-from), 0, 1) }
	bare := ramp(seen[colLAI], 0.15, 0.05)
	byRise, byRange := ramp(seen[colLSTRise], 10, 15), ramp(seen[colLSTMax]-seen[colLSTMin], 15, 22)
	return 1 - physics.Or(bare, 0)*max(physics.Or(byRise, 0), physics.Or(byRange, 0))
}
