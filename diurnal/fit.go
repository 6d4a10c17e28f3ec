package diurnal

import "math"

// A Fitter draws smooth curves through a day's samples. Its zero value is ready for use, and it keeps
// its scratch space from day to day, so each goroutine needs its own.
type Fitter struct{ points []point }

// point is a clear sample, and the two terms of the curve at its time.
type point struct{ hour, x, y, valueC, weight float64 }

// Fit is Follow from robust curves in place of single samples, whose noise widens the day's range, and the
// more so the more samples there are. It has the morning's temperatures only if the morning was clear.
//
// Each curve spans fixed hours, so it expects the same value whatever the step.
func (f *Fitter) Fit(day Day, screened Screened, sampling Sampling) Course {
	lst, c := screened.Series, day.emptyCourse()
	if !day.canFollow(lst) {
		return c
	}
	if day.dawnSeen(lst, sampling) {
		c.MinC, c.MinHour = f.minimum(day, lst, sampling)
	}
	if day.middaySeen(lst, sampling) {
		c.MaxC, c.MaxHour = f.maximum(day, lst, sampling)
	}
	if day.morningUnbroken(lst, sampling) {
		c.LST1C, c.LST2C = f.morning(day, lst, sampling)
		c.RiseK = c.LST2C - c.LST1C
	}
	return c
}

// minimum ends a straight line through the last hours of the night. Too few points for a slope give their mean.
func (f *Fitter) minimum(day Day, lst Series, sampling Sampling) (valueC, hour float64) {
	f.gather(lst, sampling, day.sunrise-4, day.sunrise+0.5)
	hour = day.sunrise - 0.25
	if len(f.points) >= 3 {
		for i := range f.points {
			f.points[i].x = min(0, f.points[i].hour-hour)
		}
	}
	return f.solve().level, hour
}

// maximum is the crest of the wave through the hours around it.
func (f *Fitter) maximum(day Day, lst Series, sampling Sampling) (valueC, hour float64) {
	w, ok := f.wave(day, lst, sampling, day.noon-2.5, min(day.noon+4, day.sunset-0.5))
	hour = min(max(w.crestHour(), day.noon-1), day.noon+2.5)
	if !ok || !f.reaches(hour, 1.5) {
		return math.NaN(), math.NaN()
	}
	return w.at(hour), hour
}

// morning reads both times from one wave, which reaches beyond them so that neither is at its loose end.
func (f *Fitter) morning(day Day, lst Series, sampling Sampling) (earlyC, lateC float64) {
	w, ok := f.wave(day, lst, sampling, day.hour1-0.75, day.hour2+2)
	for hour := day.hour1; hour < day.hour2; hour += 0.5 {
		ok = ok && f.reaches(hour, LongestStepHours)
	}
	// Under a clear sky the warming slows towards noon. If it stops early, or goes on unslowed, cloud that
	// the mask missed has come or gone. A city also warms late, so more is allowed if no cloud was seen at all.
	crest, latest := w.crestHour()-day.noon, (day.sunset-day.sunrise)/3
	if seen := sampling.count(lst, day.hour1-0.75, day.hour2+2); seen.clear == seen.taken {
		latest *= 1.2
	}
	if !ok || !f.reaches(day.hour2, LongestStepHours) || crest < -1.5 || crest > latest {
		return math.NaN(), math.NaN()
	}
	return w.at(day.hour1), w.at(day.hour2)
}

// morningUnbroken judges by the cloud among the images that came. The boundary layer answers to the whole
// morning's heating, and cloud that closes in for good was already there, too small for the mask.
func (d Day) morningUnbroken(lst Series, sampling Sampling) bool {
	const mostCloud = 0.3
	if math.IsNaN(d.hour1) {
		return false
	}
	during, after := sampling.count(lst, d.hour1, d.hour2+0.5), sampling.count(lst, d.hour2+0.5, d.hour2+2.5)
	return float64(during.taken-during.clear) <= mostCloud*float64(during.taken) && (after.clear > 0 || after.taken == 0)
}

func (f *Fitter) gather(lst Series, sampling Sampling, fromHour, toHour float64) {
	f.points = f.points[:0]
	first, last := lst.span(fromHour, toHour)
	for i := max(first, 0); i <= min(last, len(lst.Values)-1); i++ {
		if v := lst.Values[i]; !math.IsNaN(v) {
			f.points = append(f.points, point{hour: lst.Hour(i), valueC: v, weight: sampling.weight(i)})
		}
	}
}

// reaches reports whether a point lies near an hour.
func (f *Fitter) reaches(hour, withinHours float64) bool {
	for i := range f.points {
		if math.Abs(f.points[i].hour-hour) <= withinHours+slack {
			return true
		}
	}
	return false
}

// wave is the daytime part of the cycle of Göttsche and Olesen (2001): a cosine whose half period is the
// length of the day. With that fixed, its level, height and phase are a linear fit.
type wave struct {
	plane
	noon, radPerHour float64
}

func (f *Fitter) wave(day Day, lst Series, sampling Sampling, fromHour, toHour float64) (w wave, ok bool) {
	const fewestPoints = 4
	w = wave{noon: day.noon, radPerHour: math.Pi / (day.sunset - day.sunrise)}
	f.gather(lst, sampling, fromHour, toHour)
	if len(f.points) < fewestPoints {
		return w, false
	}
	for i := range f.points {
		p := &f.points[i]
		p.y, p.x = math.Sincos((p.hour - w.noon) * w.radPerHour)
	}
	w.plane = f.solve()
	return w, true
}

func (w wave) at(hour float64) float64 {
	sin, cos := math.Sincos((hour - w.noon) * w.radPerHour)
	return w.level + w.perX*cos + w.perY*sin
}

func (w wave) crestHour() float64 { return w.noon + math.Atan2(w.perY, w.perX)/w.radPerHour }

// plane is level + perX*x + perY*y.
type plane struct{ level, perX, perY float64 }

// solve is least squares, repeated with less weight on the points that lie far off (Cauchy's weights).
func (f *Fitter) solve() (fit plane) {
	const passes, halfWeightK = 3, 2.0
	for pass := range passes {
		var n, x, y, v, xx, xy, yy, xv, yv float64
		for i := range f.points {
			p := &f.points[i]
			w := p.weight
			if pass > 0 {
				off := (p.valueC - fit.level - fit.perX*p.x - fit.perY*p.y) / halfWeightK
				w /= 1 + off*off
			}
			wx, wy := w*p.x, w*p.y
			n, x, y, v = n+w, x+wx, y+wy, v+w*p.valueC
			xx, xy, yy = xx+wx*p.x, xy+wx*p.y, yy+wy*p.y
			xv, yv = xv+wx*p.valueC, yv+wy*p.valueC
		}
		const unusedTerm = 1e-12 // lets a line or a mean, whose y or x is zero, go through the same equations
		xx, xy, yy = xx-x*x/n+unusedTerm, xy-x*y/n, yy-y*y/n+unusedTerm
		xv, yv = xv-x*v/n, yv-y*v/n
		determinant := xx*yy - xy*xy
		fit.perX, fit.perY = (xv*yy-yv*xy)/determinant, (yv*xx-xv*xy)/determinant
		fit.level = (v - fit.perX*x - fit.perY*y) / n
	}
	return fit
}
