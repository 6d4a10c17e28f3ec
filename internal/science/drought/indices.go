package drought

import (
	"math"
	"slices"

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

// Variables describes the output of Indices, in its order.
func Variables() []variable.Info {
	index := func(name, longName string) variable.Info {
		return variable.Info{Name: name, Units: "1", LongName: longName, Decimals: 2}
	}
	return []variable.Info{
		esi2w:       index("esi_2w", "Evaporative Stress Index over 2 weeks (negative is dry)"),
		esi4w:       index("esi_4w", "Evaporative Stress Index over 4 weeks (negative is dry)"),
		esi8w:       index("esi_8w", "Evaporative Stress Index over 8 weeks (negative is dry)"),
		esi12w:      index("esi_12w", "Evaporative Stress Index over 12 weeks (negative is dry)"),
		change2w:    index("esi_change_2w", "Standardised change of 2-week mean fpet in 2 weeks (negative is drying)"),
		change4w:    index("esi_change_4w", "Standardised change of 4-week mean fpet in 4 weeks (negative is drying)"),
		rapidChange: index("rci", "Rapid Change Index (negative is unusually fast drying)"),
		class:       {Name: ClassVariable, Units: "1", LongName: "Drought class of esi_4w (-1 none, 0 to 4 for D0 to D4)"},
		yearsUsed:   {Name: "esi_years", Units: "1", LongName: "Number of baseline years behind esi_4w"},
	}
}

// StateColumns names what a cell carries from one day to the next. NaN means no history.
func StateColumns() []string { return []string{"rci", "rci_date"} }

// Indices fills out with the Variables of one cell and day, and advances state. baseline has the
// tallies of each of Baseline.Dates, and inSample says whether day is one of them. Days must come
// in order, but may be skipped.
func Indices(day calendar.Date, now *Tallies, baseline []Tallies, inSample bool, state []float32, out []float64) {
	out = out[:yearsUsed+1]
	for i := range out {
		out[i] = nan
	}
	if len(baseline) < MinYears || now[today] == now[weeks4] {
		return
	}
	var present, past [anomalies]float64
	var climate [anomalies]moments
	now.composites(&present)
	for year := range baseline {
		baseline[year].composites(&past)
		for i := range past {
			climate[i].add(past[i])
		}
	}
	for i, level := range [anomalies]int{esi2w, esi4w, esi8w, esi12w, esi2w, esi4w} {
		if m := &climate[i]; m.years >= MinYears && !math.IsNaN(present[i]) {
			out[i] = (present[i] - m.mean()) / max(m.deviation(), deviationFloor(climate[level].mean()))
			if !inSample {
				out[i] = normalScore(out[i], m.years)
			}
		}
	}
	if !math.IsNaN(out[esi4w]) {
		out[class], out[yearsUsed] = classOf(out[esi4w]), float64(climate[esi4w].years)
	}
	if !math.IsNaN(out[change2w]) {
		out[rapidChange] = advanceRCI(day, out[change2w], state)
	}
}

type moments struct {
	years        int
	sum, squares float64
}

func (m *moments) add(v float64) {
	if !math.IsNaN(v) {
		m.years++
		m.sum += v
		m.squares += v * v
	}
}

func (m *moments) mean() float64 { return m.sum / float64(m.years) }

func (m *moments) deviation() float64 {
	return math.Sqrt(max(0, m.squares-m.sum*m.mean()) / float64(m.years-1))
}

// deviationFloor is the least standard deviation of fpet that an anomaly is divided by. It is
// higher on ground that is dry every year, where fpet varies by little more than retrieval noise.
func deviationFloor(usualFPET float64) float64 { return max(0.02, 0.06-0.2*usualFPET) }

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

// Series gives the Variables, as [day][variable], for consecutive days of fpet from first on.
func Series(first calendar.Date, fpet []float64, b Baseline) [][]float64 {
	running := make([]Tally, len(fpet))
	var tally Tally
	for i, v := range fpet {
		tally = tally.Add(v)
		running[i] = tally
	}
	talliesAt := func(date calendar.Date) (t Tallies) {
		for i, lag := range Lags {
			if at := int(date-first) - lag; at >= 0 {
				t[i] = running[min(at, len(running)-1)]
			}
		}
		return t
	}
	rows := make([][]float64, len(fpet))
	state := []float32{float32(nan), float32(nan)}
	var baseline []Tallies
	for i := range rows {
		day := first + calendar.Date(i)
		dates := b.Dates(day, first, first+calendar.Date(len(fpet)-1))
		baseline = baseline[:0]
		for _, date := range dates {
			baseline = append(baseline, talliesAt(date))
		}
		now := talliesAt(day)
		rows[i] = make([]float64, yearsUsed+1)
		Indices(day, &now, baseline, slices.Contains(dates, day), state, rows[i])
	}
	return rows
}
