package cell

import (
	"math"
	"math/bits"
	"slices"

	"etd/diurnal"
	"etd/internal/base/vector"
)

// slack absorbs rounding when hours are compared.
const slack = 1e-6

// A timetable says where the samples of a series lie among the half hours.
type timetable struct {
	// pairs is true if every half hour has two samples, and lines if none has more than one.
	pairs, lines bool
	first        [bins + 1]int32 // the first sample from each half hour's start on
	next         [bins]int32     // and from its middle on
	middles      vector.Places   // among the samples that are taken
	ends         uint64          // a bit for each half hour whose middle has a sample on one side only
}

// taken is which samples of a series there are: every so many, from the first on. The rest are NaN.
type taken struct{ first, every int }

func newTimetable(s diurnal.Series, taken taken) *timetable {
	t := &timetable{pairs: taken.every == 1, lines: len(s.Values) > taken.first+taken.every}
	first, next := taken.first, taken.first
	for bin := range t.first {
		for first < len(s.Values) && !(s.Hour(first)*(1/binHours)+slack >= float64(bin)) {
			first += taken.every
		}
		t.first[bin] = int32(min(first, len(s.Values)))
	}
	for bin := range t.next {
		for next < len(s.Values) && !(binHour(bin) <= s.Hour(next)+slack) {
			next += taken.every
		}
		samples, last := (int(t.first[bin+1]-t.first[bin])+taken.every-1)/taken.every, next-taken.every
		t.next[bin], t.pairs, t.lines = int32(min(next, len(s.Values))), t.pairs && samples == 2, t.lines && samples < 2
		if last < 0 || next >= len(s.Values) {
			t.ends |= 1 << bin
		} else {
			t.middles.Set(bin, last/taken.every, binHour(bin)-s.Hour(last), s.Hour(next)-s.Hour(last))
		}
	}
	return t
}

// A resampler turns series into half hours. It keeps their timetables, since scans begin on whole seconds and
// so all the cells of the disk share a few thousand. Its zero value is ready for use.
type resampler struct {
	tables map[timing]*timetable
	hourly []float64
	// A cell's series mostly share their timing with the one before.
	lastTiming timing
	last       *timetable
}

type timing struct {
	startBits, stepBits uint64
	samples             int
	taken               taken
}

func (r *resampler) timetable(s diurnal.Series, taken taken) *timetable {
	const kept = 1 << 13
	key := timing{math.Float64bits(s.StartHour), math.Float64bits(s.StepHours), len(s.Values), taken}
	if r.last != nil && key == r.lastTiming {
		return r.last
	}
	table := r.tables[key]
	if table == nil {
		if r.tables == nil || len(r.tables) >= kept {
			r.tables = map[timing]*timetable{}
		}
		table = newTimetable(s, taken)
		r.tables[key] = table
	}
	r.lastTiming, r.last = key, table
	return table
}

// thin gives the samples that were taken. History comes hourly, in series that have room for every scan.
func (r *resampler) thin(s diurnal.Series) ([]float64, taken) {
	const finestHours = 1.0 / 12
	if s.StepHours > binHours || s.StepHours < finestHours {
		return s.Values, taken{0, 1}
	}
	every := int(diurnal.LongestStepHours/s.StepHours + slack/100)
	first := max(0, slices.IndexFunc(s.Values, func(v float64) bool { return !math.IsNaN(v) })) % every
	r.hourly = slices.Grow(r.hourly[:0], len(s.Values))
	hourly, next := r.hourly, first
	for i, v := range s.Values {
		if i == next {
			hourly, next = append(hourly, v), next+every
		} else if !math.IsNaN(v) {
			return s.Values, taken{0, 1}
		}
	}
	return hourly, taken{first, every}
}

// resample takes a series' values that lie between low and high. It averages where a half hour has several
// and interpolates where it has not, so the step may change within the day. It leaves NaN in the gaps.
func (r *resampler) resample(h *halfHours, s diurnal.Series, low, high float64) (whole bool) {
	if !(s.StepHours > 0) {
		h.fill(math.NaN())
		return false
	}
	values, taken := r.thin(s)
	t, left := r.timetable(s, taken), uint64(1<<bins-1) // a bit for each half hour that is still to do
	switch {
	case t.pairs:
		left = vector.PairMeans((*[bins]float64)(h), (*[2 * bins]float64)(values[t.first[0]:]), low, high)
	case t.lines:
		left = t.ends | vector.Lines((*[bins]float64)(h), values, &t.middles, low, high)
	}
	around := gap{after: -1}
	for whole = true; left != 0; left &= left - 1 {
		bin := bits.TrailingZeros64(left)
		if !t.pairs && !t.lines {
			h[bin] = meanOfSeveral(s.Values[t.first[bin]:t.first[bin+1]], low, high)
			if !math.IsNaN(h[bin]) {
				continue
			}
		}
		if next := int(t.next[bin]); next > around.after {
			around.find(&s, next, low, high)
		}
		h[bin] = around.at(binHour(bin))
		whole = whole && !math.IsNaN(h[bin])
	}
	return whole
}

// meanOfSeveral is NaN unless two or more of the values lie between low and high.
func meanOfSeveral(values []float64, low, high float64) float64 {
	sum, count := 0.0, 0
	for _, v := range values {
		if v >= low && v <= high {
			sum, count = sum+v, count+1
		}
	}
	if count < 2 {
		return math.NaN()
	}
	return sum / float64(count)
}

// gap is the good samples on either side of a time. Where there is none, its value is NaN and its hour infinite.
type gap struct {
	after                   int
	beforeHour, afterHour   float64
	beforeValue, afterValue float64
	longestHours            float64 // that are interpolated across
	ownHours                float64 // how far a sample beside a longer gap still counts
}

// find looks from sample next on, and from the one before it back.
func (g *gap) find(s *diurnal.Series, next int, low, high float64) {
	values, before, after := s.Values, next-1, next
	for before >= 0 && !(values[before] >= low && values[before] <= high) {
		before--
	}
	for after < len(values) && !(values[after] >= low && values[after] <= high) {
		after++
	}
	g.after, g.beforeHour, g.afterHour, g.beforeValue, g.afterValue = after, math.Inf(-1), math.Inf(1), math.NaN(), math.NaN()
	if before >= 0 {
		g.beforeHour, g.beforeValue = s.Hour(before), values[before]
	}
	if after < len(values) {
		g.afterHour, g.afterValue = s.Hour(after), values[after]
	}
	g.longestHours, g.ownHours = max(s.StepHours, diurnal.LongestStepHours)+slack, max(s.StepHours, binHours)/2
}

// at also holds the first and last samples out to the ends of the day, if those are near.
func (g *gap) at(hour float64) float64 {
	switch {
	case g.afterHour-g.beforeHour <= g.longestHours:
		return g.beforeValue + (g.afterValue-g.beforeValue)*(hour-g.beforeHour)/(g.afterHour-g.beforeHour)
	case hour-g.beforeHour <= g.ownHours, math.IsNaN(g.afterValue) && 24-g.beforeHour <= g.longestHours:
		return g.beforeValue
	case g.afterHour-hour <= g.ownHours, g.afterHour <= g.longestHours:
		return g.afterValue
	}
	return math.NaN()
}

// smooth resamples something that changes slowly, and bridges its gaps. It is known unless a gap is
// longer than six hours or half the day is missing.
func (r *resampler) smooth(h *halfHours, s diurnal.Series, low, high float64) (known, bridged bool) {
	if len(s.Values) == 0 {
		return false, false
	}
	if r.resample(h, s, low, high) {
		return true, false
	}
	if total, longest := h.gaps(); total > 12 || longest > 6 {
		return false, false
	}
	h.bridge(0)
	return true, true
}
