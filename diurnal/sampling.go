package diurnal

import "math"

// Sampling is what is known of a series' samples beyond their values. Each slice is nil, or as long as
// the series. The zero value says that every sample was taken, and that all are equally good.
type Sampling struct {
	// Absent marks the samples for which there is no image. They are NaN, but they are not cloud.
	Absent []bool
	// ErrorK is the standard error of each sample; NaN where it is unknown.
	ErrorK []float64
}

// LongestStepHours is the sparsest sampling that still shows a day whole. A longer gap is an outage.
const LongestStepHours = 1

// census counts the samples between two hours.
type census struct{ taken, clear int }

func (s *Sampling) absent(i int) bool { return s.Absent != nil && s.Absent[i] }

func (s *Sampling) count(lst *Series, fromHour, toHour float64) (c census) {
	first, values := lst.between(fromHour, toHour)
	for i, v := range values {
		if s.absent(first + i) {
			continue
		}
		c.taken++
		if !math.IsNaN(v) {
			c.clear++
		}
	}
	return c
}

// watched is the share of the time between two hours that lies within half of LongestStepHours of an image.
func (s *Sampling) watched(lst *Series, fromHour, toHour float64) float64 {
	first, values := lst.between(fromHour, toHour)
	hours, watchedTo := 0.0, fromHour
	for i := first; i < first+len(values); i++ {
		if s.absent(i) {
			continue
		}
		start, end := lst.hour(i)-LongestStepHours/2.0, lst.hour(i)+LongestStepHours/2.0
		if start < watchedTo {
			start = watchedTo
		}
		if end > toHour {
			end = toHour
		}
		hours, watchedTo = hours+(end-start), end
	}
	return hours / (toHour - fromHour)
}

// mostlyClear needs images through half of the time, and half of them clear.
func (s *Sampling) mostlyClear(lst *Series, fromHour, toHour float64) bool {
	c := s.count(lst, fromHour, toHour)
	return 2*c.clear >= c.taken && s.watched(lst, fromHour, toHour) >= 0.5-slack
}

// weight is the inverse variance of a sample.
func (s *Sampling) weight(i int) float64 {
	// The product's aim is 2 K. Below the floor, what spoils a sample is cloud, which its error knows nothing of.
	const usualK, floorK = 2, 0.5
	if s.ErrorK == nil || !(s.ErrorK[i] >= 0) {
		return 1.0 / (usualK * usualK)
	}
	errorK := max(s.ErrorK[i], floorK)
	return 1 / (errorK * errorK)
}

// WatchesMorning reports whether there are images through most of the morning, clear or not.
func (s Sampling) WatchesMorning(day Day, lst Series) bool {
	return day.canFollow(&lst) && !math.IsNaN(day.hour1) && s.watched(&lst, day.hour1, day.hour2) > 2.0/3
}
