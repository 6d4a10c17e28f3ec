package site

import (
	"fmt"
	"io"
	"math"
	"strings"

	"gonum.org/v1/gonum/stat"

	"etd/internal/base/variable"
	"etd/internal/science/physics"
	"etd/internal/tool/table"
)

// Measured is a tower's daily ET in mm, for the days of its Record.
type Measured struct {
	Raw []float64
	// Closed has the energy balance closed at a constant Bowen ratio (Twine et al. 2000). It is nil without H and NETRAD.
	Closed []float64
}

// Measured sums the table's fluxes to days. A day needs 80% of its intervals, and half of them
// measured rather than gap-filled.
func (r *Record) Measured() (*Measured, error) {
	latent, filled := r.column(table.LatentHeat), r.column(table.LatentHeatQC)
	sensible, net, ground := r.column(table.SensibleHeat), r.measuredNetRadiation(), r.column(table.GroundHeat)
	if r.err != nil {
		return nil, r.err
	}
	if latent == nil {
		return nil, fmt.Errorf("%s: LE (measured latent heat flux, W/m2) is missing or empty, so there is nothing to compare with", r.table.Name)
	}
	if heading := r.table.Heading(table.LatentHeat); filled == nil && strings.Contains(strings.ToUpper(heading), "_F") {
		r.warn("%s has no QC column, so its gap-filled days count as measured", heading)
	}
	le, h, rn, g := r.fluxMeans(latent), r.fluxMeans(sensible), r.fluxMeans(net), r.fluxMeans(ground)
	m := &Measured{Raw: r.daily(func(day int) float64 {
		if filled != nil && share(r.ofDay(filled, day), func(flag float64) bool { return flag == 0 }) < 0.5 {
			le[day] = math.NaN()
		}
		return le[day] * physics.MMPerWm2Day
	})}
	if !anyKnown(m.Raw) {
		return nil, fmt.Errorf("%s: no day has %s for 80%% of its intervals, half of them measured; fill its gaps first", r.table.Name, r.table.Heading(table.LatentHeat))
	}
	available := r.daily(func(day int) float64 { return rn[day] - firstKnown(g[day], 0) })
	turbulent := r.daily(func(day int) float64 { return le[day] + h[day] })
	if factors := r.daily(func(day int) float64 { return closure(available, turbulent, day) }); anyKnown(factors) {
		m.Closed = r.daily(func(day int) float64 { return m.Raw[day] * firstKnown(factors[day], 1) })
	} else {
		r.warn("the energy balance cannot be closed: that needs H, and NETRAD or its four components, on five sunny days of a month")
	}
	return m, nil
}

func (r *Record) measuredNetRadiation() []float64 {
	if net := r.column(table.NetRadiation); net != nil {
		return net
	}
	reflected, outgoing := r.column(table.ShortwaveOut), r.column(table.LongwaveOut)
	return r.derive(func(i int) float64 { return r.shortwave[i] - at(reflected, i) + at(r.longwave, i) - at(outgoing, i) })
}

// closure is available energy over H + LE in the 31 days around a day; one day's ratio is too noisy.
func closure(available, turbulent []float64, day int) float64 {
	const reachDays, leastDays, leastWm2 = 15, 5, 20
	var sumAvailable, sumTurbulent float64
	n := 0
	for d := day - reachDays; d <= day+reachDays; d++ {
		if at(available, d) > leastWm2 && isKnown(turbulent[d]) {
			sumAvailable, sumTurbulent, n = sumAvailable+available[d], sumTurbulent+turbulent[d], n+1
		}
	}
	if n < leastDays {
		return math.NaN()
	}
	return physics.Clamp(sumAvailable/sumTurbulent, 0.8, 1.6)
}

func (r *Record) fluxMeans(values []float64) []float64 {
	bridged := bridge(values, len(values))
	return r.daily(func(day int) float64 {
		if math.IsNaN(r.wholeDayMean(values, day)) {
			return math.NaN()
		}
		return mean(r.ofDay(bridged, day))
	})
}

// wholeDayMean is NaN unless 80% of the day has values.
func (r *Record) wholeDayMean(values []float64, day int) float64 {
	part := r.ofDay(values, day)
	if share(part, isKnown) < 0.8 {
		return math.NaN()
	}
	return mean(part)
}

func share(values []float64, counts func(float64) bool) float64 {
	n := 0
	for _, v := range values {
		if counts(v) {
			n++
		}
	}
	return float64(n) / float64(len(values))
}

// bridge copies values, with straight lines across gaps of up to the given length.
func bridge(values []float64, longest int) []float64 {
	out := window(values, 0, len(values))
	last := -1
	for i, v := range values {
		if math.IsNaN(v) {
			continue
		}
		for j := last + 1; last >= 0 && i-last-1 <= longest && j < i; j++ {
			out[j] = values[last] + (v-values[last])*float64(j-last)/float64(i-last)
		}
		last = i
	}
	return out
}

// Score is the skill of one model against one form of the measurements, on the days that have both.
type Score struct {
	Model, Truth        string
	Days                int
	R2, MAE, Bias, RMSE float64 // mm/day; a positive bias is a model that runs wet
	MAPD                float64 // MAE as a percentage of the measured mean
}

// Evaluate scores every model that gave any value.
func Evaluate(d *Daily, m *Measured) []Score {
	var scores []Score
	for _, name := range d.models() {
		scores = append(scores, score(name, "raw", d.column(name), m.Raw))
		if m.Closed != nil {
			scores = append(scores, score(name, "closed", d.column(name), m.Closed))
		}
	}
	return scores
}

// models names the estimates of ET that have values.
func (d *Daily) models() []string {
	var names []string
	for _, v := range d.Variables {
		if (v.Name == "et" || strings.HasPrefix(v.Name, "et_") && v.Name != "et_spread") && d.column(v.Name) != nil {
			names = append(names, v.Name)
		}
	}
	return names
}

func score(model, truth string, estimated, measured []float64) Score {
	s := Score{Model: model, Truth: truth, R2: math.NaN()}
	var x, y, errs, sizes, squares []float64
	for day, v := range estimated {
		if e := v - measured[day]; isKnown(e) {
			x, y = append(x, measured[day]), append(y, v)
			errs, sizes, squares = append(errs, e), append(sizes, math.Abs(e)), append(squares, e*e)
		}
	}
	s.Days, s.Bias, s.MAE, s.RMSE = len(x), mean(errs), mean(sizes), math.Sqrt(mean(squares))
	s.MAPD = 100 * s.MAE / mean(x)
	if !(mean(x) > 0) {
		s.MAPD = math.NaN()
	}
	if s.Days >= 3 {
		s.R2 = math.Pow(stat.Correlation(x, y, nil), 2)
	}
	return s
}

// WriteScores writes CSV.
func WriteScores(w io.Writer, scores []Score) error {
	var out strings.Builder
	out.WriteString("model,truth,days,r2,mae,bias,rmse,mapd\n")
	fine, coarse := variable.Info{Decimals: 3}.Format, variable.Info{Decimals: 1}.Format
	for _, s := range scores {
		fmt.Fprintf(&out, "%s,%s,%d,%s,%s,%s,%s,%s\n", s.Model, s.Truth, s.Days, fine(s.R2), fine(s.MAE), fine(s.Bias), fine(s.RMSE), coarse(s.MAPD))
	}
	_, err := io.WriteString(w, out.String())
	return err
}
