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
type census struct {
	taken, clear int
	// watched is the share of the time that lies within half of LongestStepHours of an image.
	watched float64
}

func (s Sampling) count(lst Series, fromHour, toHour float64) (c census) {
	first, last := lst.span(fromHour, toHour)
	watchedTo := fromHour
	for i := max(first, 0); i <= min(last, len(lst.Values)-1); i++ {
		if s.Absent != nil && s.Absent[i] {
			continue
		}
		c.taken++
		if !math.IsNaN(lst.Values[i]) {
			c.clear++
		}
		hour := lst.Hour(i)
		end := min(hour+LongestStepHours/2.0, toHour)
		c.watched += end - max(hour-LongestStepHours/2.0, watchedTo)
		watchedTo = end
	}
	c.watched /= toHour - fromHour
	return c
}

// mostlyClear needs images through half of the time, and half of them clear.
func (c census) mostlyClear() bool { return c.watched >= 0.5-slack && 2*c.clear >= c.taken }

// weight is the inverse variance of a sample.
func (s Sampling) weight(i int) float64 {
	// The product's aim is 2 K. Below the floor, what spoils a sample is cloud, which its error knows nothing of.
	const usualK, floorK = 2, 0.5
	errorK := float64(usualK)
	if s.ErrorK != nil && s.ErrorK[i] >= 0 {
		errorK = max(s.ErrorK[i], floorK)
	}
	return 1 / (errorK * errorK)
}

// WatchesMorning reports whether there are images through most of the morning, clear or not.
func (s Sampling) WatchesMorning(day Day, lst Series) bool {
	return day.canFollow(lst) && !math.IsNaN(day.hour1) && s.count(lst, day.hour1, day.hour2).watched > 2.0/3
}
