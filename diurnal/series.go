package diurnal

import "math"

// Series is evenly spaced samples. It may reach beyond hours 0 to 24, and may be empty.
type Series struct {
	StartHour float64 // when Values[0] was seen
	StepHours float64
	Values    []float64
}

// Hour is the time of sample i.
func (s Series) Hour(i int) float64 { return s.hour(i) }

// Within the package, series and days go by pointer. Copying them would take longer than most of what is done with them.
func (s *Series) hour(i int) float64 { return s.StartHour + float64(i)*s.StepHours }

// slack absorbs rounding when hours are turned into sample numbers.
const slack = 1e-6

// At interpolates linearly between the nearest samples on either side of an hour. It is NaN unless they
// are neighbours or at most maxGapHours apart.
func (s Series) At(hour, maxGapHours float64) float64 {
	at := (hour - s.StartHour) / s.StepHours
	if !(at > -slack && at < float64(len(s.Values)-1)+slack) {
		return math.NaN()
	}
	reach := s.steps(maxGapHours)
	before, after := int(at+slack), int(math.Ceil(at-slack))
	for before >= 0 && after-before <= reach && math.IsNaN(s.Values[before]) {
		before--
	}
	for after < len(s.Values) && after-before <= reach && math.IsNaN(s.Values[after]) {
		after++
	}
	switch {
	case before < 0 || after == len(s.Values) || after-before > reach:
		return math.NaN()
	case before == after:
		return s.Values[before]
	}
	return s.Values[before] + (s.Values[after]-s.Values[before])*(at-float64(before))/float64(after-before)
}

// steps is how many samples fit in a span, and at least one.
func (s *Series) steps(hours float64) int { return max(1, int(hours/s.StepHours+slack)) }

// span numbers the first and last sample between two hours, whether or not the series reaches them.
func (s *Series) span(fromHour, toHour float64) (first, last int) {
	return int(math.Ceil((fromHour-s.StartHour)/s.StepHours - slack)),
		int(math.Floor((toHour-s.StartHour)/s.StepHours + slack))
}

// between gives the samples between two hours, and the number of the first.
func (s *Series) between(fromHour, toHour float64) (first int, values []float64) {
	first, last := s.span(fromHour, toHour)
	first, last = max(first, 0), min(last, len(s.Values)-1)
	if first > last {
		return 0, nil
	}
	return first, s.Values[first : last+1]
}
