package diurnal

import "math"

// Course is what a day's LST did. Whatever cloud has hidden is NaN.
type Course struct {
	MinC, MaxC       float64 // night minimum and day maximum
	MinHour, MaxHour float64
	RiseK            float64 // LST2C - LST1C
	Hour1, Hour2     float64 // ALEXI's two morning times; NaN on a day shorter than six hours
	LST1C, LST2C     float64
}

// morningGapHours is the longest gap that the morning temperatures are interpolated across.
const morningGapHours = 1.5

// Follow reads a whole day of clear-sky LST, in Celsius, for which every image came.
func Follow(day Day, screened Screened) Course { return FollowSampled(day, screened, Sampling{}) }

// FollowSampled reads a whole day of clear-sky LST, in Celsius, as the samples show it.
//
// The minimum is sought from midnight to an hour after sunrise, and the maximum while the sun is up.
// Each stands only if half the images are clear around the time it is due: from 1.5 hours before
// sunrise to half an hour after, and from an hour before noon to 2.5 hours after.
func FollowSampled(day Day, screened Screened, sampling Sampling) Course {
	return day.follow(&screened.Series, day.sight(&screened.Series, &sampling))
}

// sight says which parts of a day were seen well enough.
type sight struct{ any, dawn, midday bool }

func (d *Day) sight(lst *Series, sampling *Sampling) sight {
	if !d.canFollow(lst) {
		return sight{}
	}
	return sight{true, sampling.mostlyClear(lst, max(0, d.sunrise-1.5), d.sunrise+0.5), sampling.mostlyClear(lst, d.noon-1, d.noon+2.5)}
}

func (d *Day) follow(lst *Series, seen sight) Course {
	c := d.emptyCourse()
	if seen.dawn {
		c.MinC, c.MinHour = d.minimum(lst)
	}
	if seen.midday {
		c.MaxC, c.MaxHour = d.maximum(lst)
	}
	if seen.any {
		c.LST1C, c.LST2C = d.morning(lst)
		c.RiseK = c.LST2C - c.LST1C
	}
	return c
}

func (d *Day) emptyCourse() Course {
	nan := math.NaN()
	return Course{MinC: nan, MaxC: nan, MinHour: nan, MaxHour: nan, RiseK: nan, Hour1: d.hour1, Hour2: d.hour2, LST1C: nan, LST2C: nan}
}

func (d *Day) canFollow(lst *Series) bool {
	return len(lst.Values) > 0 && lst.StepHours > 0 && d.sunset > d.sunrise
}

// Progress is a day so far. Its extremes are those seen, whatever cloud may be hiding.
type Progress struct {
	LSTC       float64 // NaN under cloud, detected or not
	MinC, MaxC float64
	RiseK      float64
}

// Track gives the day as it stood at each sample, from the samples up to that one only. An extreme can
// be withdrawn when a later sample shows it to have been cloud.
func Track(day Day, lst Series) []Progress {
	track := make([]Progress, len(lst.Values))
	var screener Screener
	for i := range track {
		screened, _ := screener.Screen(day, Series{lst.StartHour, lst.StepHours, lst.Values[:i+1]})
		soFar := &screened.Series
		p := &track[i]
		p.LSTC = soFar.Values[i]
		p.MinC, _ = day.minimum(soFar)
		p.MaxC, _ = day.maximum(soFar)
		early, late := day.morning(soFar)
		p.RiseK = late - early
	}
	return track
}

func (d *Day) morning(lst *Series) (earlyC, lateC float64) {
	return lst.At(d.hour1, morningGapHours), lst.At(d.hour2, morningGapHours)
}

func (d *Day) minimum(lst *Series) (valueC, hour float64) { return extreme(lst, 0, d.sunrise+1, -1) }

func (d *Day) maximum(lst *Series) (valueC, hour float64) {
	return extreme(lst, d.sunrise, d.sunset, 1)
}

// extreme finds the sample between two hours that is greatest when multiplied by sign.
func extreme(lst *Series, fromHour, toHour, sign float64) (valueC, hour float64) {
	best, at := math.Inf(-1), -1
	first, values := lst.between(fromHour, toHour)
	for i, v := range values {
		if sign*v > best {
			best, at = sign*v, first+i
		}
	}
	if at < 0 {
		return math.NaN(), math.NaN()
	}
	return lst.Values[at], lst.hour(at)
}
