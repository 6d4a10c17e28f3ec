package drought

import (
	"math"
	"slices"

	"etd/internal/base/buffer"
	"etd/internal/base/calendar"
	"etd/internal/base/variable"
)

// ClassVariable names the drought class: NoDrought, or 0 to 4 for D0 to D4.
const ClassVariable = "drought_class"

// NoDrought is the class of a cell that is wetter than D0.
const NoDrought = -1

// ClassLimits are the highest esi_4w of D0 to D4: the normal scores of the US Drought Monitor's
// 30th, 20th, 10th, 5th and 2nd percentiles (Svoboda et al. 2002).
var ClassLimits = [...]float64{-0.52, -0.84, -1.28, -1.64, -2.05}

// DormantVariable is 1 where the season is normally too cold or too dry for growth, and otherwise 0.
const DormantVariable = "dormant"

// Positions in the output of Indices.
const (
	esi2w = iota
	esi4w
	esi8w
	esi12w
	change2w
	change4w
	rapidChange
	class
	yearsUsed
	esi26w
	thermal4w
	dormant

	outputs
)

func index(name, longName string) variable.Info {
	return variable.Info{Name: name, Units: "1", LongName: longName, Decimals: 2}
}

var described = [outputs]variable.Info{
	esi2w:       index("esi_2w", "Evaporative Stress Index over 2 weeks (negative is dry)"),
	esi4w:       index("esi_4w", "Evaporative Stress Index over 4 weeks (negative is dry)"),
	esi8w:       index("esi_8w", "Evaporative Stress Index over 8 weeks (negative is dry)"),
	esi12w:      index("esi_12w", "Evaporative Stress Index over 12 weeks (negative is dry)"),
	esi26w:      index("esi_26w", "Evaporative Stress Index over 26 weeks (negative is dry)"),
	thermal4w:   index("esi_thermal_4w", "Evaporative Stress Index over 4 weeks, from clear mornings alone (negative is dry)"),
	change2w:    index("esi_change_2w", "Standardised change of the 2-week mean in 2 weeks (negative is drying)"),
	change4w:    index("esi_change_4w", "Standardised change of the 4-week mean in 4 weeks (negative is drying)"),
	rapidChange: index("rci", "Rapid Change Index (negative is unusually fast drying)"),
	class:       {Name: ClassVariable, Units: "1", LongName: "Drought class of esi_4w (-1 none, 0 to 4 for D0 to D4)"},
	yearsUsed:   {Name: "esi_years", Units: "1", LongName: "Number of baseline years behind esi_4w"},
	dormant:     {Name: DormantVariable, Units: "1", LongName: "Out of season: normally frozen or dormant, so no class and no alert (1) or not (0)"},
}

// Variables describes the output of Indices, in its order.
func Variables() []variable.Info { return slices.Clone(described[:]) }

// IsIndex reports whether a variable tells of drought against the baseline, and so says nothing out of season.
func IsIndex(name string) bool {
	i := slices.IndexFunc(described[:], func(v variable.Info) bool { return v.Name == name })
	return i >= 0 && i != yearsUsed && i != dormant
}

// StateColumns names what a cell carries from one day to the next. NaN means no history.
func StateColumns() []string { return []string{"rci", "rci_date"} }

// anomalies pairs each standardised index with the one whose usual level sets the floor of its deviation.
var anomalies = [...]struct{ index, level int }{
	{esi2w, esi2w}, {esi4w, esi4w}, {esi8w, esi8w}, {esi12w, esi12w}, {esi26w, esi26w}, {thermal4w, thermal4w}, {change2w, esi2w}, {change4w, esi4w},
}

// Comparison is how one day is compared with its baseline.
type Comparison struct {
	Day    calendar.Date
	Source Source
	// InSample is true if the day is one of its baseline's own dates.
	InSample bool
}

// A Comparer works out the indices of one run of cells after another. Its zero value is ready for use.
type Comparer struct {
	Comparison
	enoughYears   bool
	present, past composites
	climate       climate
}

// Compare sets a run of cells against their baseline, which has the window of each of Baseline.Dates.
// It is quickest for runs of a hundred or so.
func (c *Comparer) Compare(comparison Comparison, now *Window, baseline []Window, first, cells int) {
	c.Comparison, c.enoughYears = comparison, len(baseline) >= MinYears
	if !c.enoughYears {
		return
	}
	need := &fewestDays
	if c.Source == FromALEXI {
		need = &fewestMornings
	}
	c.present.set(now, first, cells, need)
	c.climate.reset(cells)
	for year := range baseline {
		c.past.set(&baseline[year], first, cells, need)
		c.climate.add(&c.past)
	}
}

// Indices fills out with the Variables of a cell, counted within the run, and advances its state.
// Days must come in order, but may be skipped.
func (c *Comparer) Indices(cell int, state []float32, out []float64) {
	out = out[:outputs]
	buffer.Fill(out, nan)
	if !c.enoughYears {
		return
	}
	for _, a := range &anomalies {
		i, m, present := a.index, c.climate.of(a.index, cell), c.present[a.index][cell]
		if m.years < MinYears || math.IsNaN(present) {
			continue
		}
		out[i] = (present - m.mean()) / max(m.deviation(), deviationFloor(c.climate.of(a.level, cell).mean()))
		if !c.InSample {
			out[i] = normalScore(out[i], m.years)
		}
	}
	stress := c.climate.of(esi4w, cell)
	out[dormant] = dormancy(c.climate.of(dormant, cell), stress)
	if !math.IsNaN(out[esi4w]) {
		out[yearsUsed] = float64(stress.years)
		if out[dormant] != 1 {
			out[class] = classOf(out[esi4w])
		}
	}
	if !math.IsNaN(out[change2w]) {
		out[rapidChange] = advanceRCI(c.Day, out[change2w], state)
	}
}

// dormancy tells whether these four weeks are normally without growth: too dark or frozen for water to be
// what limits ET, or so dry that nothing is left to stress.
func dormancy(warmth, stress moments) float64 {
	const leastET0MM, leastRatio = 1.25, 0.08
	switch {
	case warmth.years < MinYears:
		return nan
	case warmth.mean() < leastET0MM, stress.years >= MinYears && stress.mean() < leastRatio:
		return 1
	}
	return 0
}

type moments struct {
	years        int
	sum, squares float64
}

func (m moments) mean() float64 { return m.sum / float64(m.years) }

func (m moments) deviation() float64 {
	return math.Sqrt(max(0, m.squares-m.sum*m.mean()) / float64(m.years-1))
}

// deviationFloor is the least standard deviation that an anomaly is divided by. It is higher on ground
// that is dry every year, where the ratio varies by little more than retrieval noise.
func deviationFloor(usualRatio float64) float64 { return max(0.02, 0.06-0.2*usualRatio) }

// classOf classes the ESI as it is published, with two decimals, so that the two never disagree.
func classOf(esi float64) float64 {
	esi = math.Round(esi*100) / 100
	c := NoDrought
	for _, limit := range ClassLimits {
		if esi <= limit {
			c++
		}
	}
	return float64(c)
}

const (
	rciThreshold  = 0.75
	rciMaxGapDays = 14
	rciLimit      = 99
)

// advanceRCI adds a change anomaly's excess over the threshold, and starts again when it changes
// sign. The published index steps weekly; here each day adds a seventh of that step.
func advanceRCI(day calendar.Date, change float64, state []float32) float64 {
	rci, days := float64(state[0]), float64(day)-float64(state[1])
	if !(days > 0 && days <= rciMaxGapDays) || math.IsNaN(rci) {
		rci, days = 0, 1
	}
	if rci*change < 0 {
		rci = 0
	}
	if excess := math.Abs(change) - rciThreshold; excess > 0 {
		rci += math.Copysign(math.Sqrt(excess), change) * min(days, 7) / 7
	}
	state[0], state[1] = float32(min(max(rci, -rciLimit), rciLimit)), float32(day)
	return float64(state[0])
}
