package diurnal

import (
	"math"

	"etd/internal/base/buffer"
	"etd/internal/base/vector"
)

// A Fitter draws smooth curves through a day's samples. Its zero value is ready for use, and it keeps
// its scratch space from day to day, so each goroutine needs its own.
type Fitter struct {
	// The clear samples of one curve: their times, and their values with the curve's two terms.
	hours  []float64
	points []vector.Point

	angles, sines, cosines []float64
	sums                   vector.Sums
	plane                  vector.Plane
}

// Fit is Follow from robust curves in place of single samples, whose noise widens the day's range, and the
// more so the more samples there are. It has the morning's temperatures only if the morning was clear.
//
// Each curve spans fixed hours, so it expects the same value whatever the step.
func (f *Fitter) Fit(day Day, screened Screened, sampling Sampling) Course {
	_, fitted := f.FollowAndFit(day, screened, sampling)
	return fitted
}

// FollowAndFit gives the results of both FollowSampled and Fit, which have work in common.
func (f *Fitter) FollowAndFit(day Day, screened Screened, sampling Sampling) (sampled, fitted Course) {
	lst, fitted := &screened.Series, day.emptyCourse()
	seen := day.sight(lst, &sampling)
	if seen.dawn {
		fitted.MinC, fitted.MinHour = f.minimum(&day, lst, &sampling)
	}
	if seen.midday {
		fitted.MaxC, fitted.MaxHour = f.maximum(&day, lst, &sampling)
	}
	if seen.any && day.morningUnbroken(lst, &sampling) {
		fitted.LST1C, fitted.LST2C = f.morning(&day, lst, &sampling)
		fitted.RiseK = fitted.LST2C - fitted.LST1C
	}
	return day.follow(lst, seen), fitted
}

// minimum ends a straight line through the last hours of the night. Too few points for a slope give their mean.
func (f *Fitter) minimum(day *Day, lst *Series, sampling *Sampling) (valueC, hour float64) {
	f.gather(lst, sampling, day.sunrise-4, day.sunrise+0.5)
	hour = day.sunrise - 0.25
	if len(f.points) >= 3 {
		for i, own := range f.hours {
			f.points[i].X = min(0, own-hour)
		}
	}
	return f.solve().Level, hour
}

// maximum is the crest of the wave through the hours around it.
func (f *Fitter) maximum(day *Day, lst *Series, sampling *Sampling) (valueC, hour float64) {
	w, ok := f.wave(day, lst, sampling, day.noon-2.5, min(day.noon+4, day.sunset-0.5))
	hour = min(max(w.crestHour(), day.noon-1), day.noon+2.5)
	if !ok || !f.reaches(hour, 1.5) {
		return math.NaN(), math.NaN()
	}
	return w.at(hour), hour
}

// morning reads both times from one wave, which reaches beyond them so that neither is at its loose end.
func (f *Fitter) morning(day *Day, lst *Series, sampling *Sampling) (earlyC, lateC float64) {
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
func (d *Day) morningUnbroken(lst *Series, sampling *Sampling) bool {
	const mostCloud = 0.3
	if math.IsNaN(d.hour1) {
		return false
	}
	during, after := sampling.count(lst, d.hour1, d.hour2+0.5), sampling.count(lst, d.hour2+0.5, d.hour2+2.5)
	return float64(during.taken-during.clear) <= mostCloud*float64(during.taken) && (after.clear > 0 || after.taken == 0)
}

func (f *Fitter) gather(lst *Series, sampling *Sampling, fromHour, toHour float64) {
	first, values := lst.between(fromHour, toHour)
	hours, points, n := buffer.Sized(f.hours, len(values)), buffer.Sized(f.points, len(values)), 0
	for i, v := range values {
		if !math.IsNaN(v) {
			hours[n], points[n] = lst.hour(first+i), vector.Point{Weight: sampling.weight(first + i), Value: v}
			n++
		}
	}
	f.hours, f.points = hours[:n], points[:n]
}

// reaches reports whether a point lies near an hour.
func (f *Fitter) reaches(hour, withinHours float64) bool {
	for _, own := range f.hours {
		if own-hour >= -(withinHours + slack) {
			return own-hour <= withinHours+slack
		}
	}
	return false
}

// wave is the daytime part of the cycle of Göttsche and Olesen (2001): a cosine whose half period is the
// length of the day. With that fixed, its level, height and phase are a linear fit.
type wave struct {
	vector.Plane
	noon, radPerHour float64
}

func (f *Fitter) wave(day *Day, lst *Series, sampling *Sampling, fromHour, toHour float64) (w wave, ok bool) {
	const fewestPoints = 4
	w = wave{noon: day.noon, radPerHour: math.Pi / (day.sunset - day.sunrise)}
	f.gather(lst, sampling, fromHour, toHour)
	if len(f.points) < fewestPoints {
		return w, false
	}
	angles := vector.Padded(f.angles, len(f.points))
	for i, hour := range f.hours {
		angles[i] = (hour - w.noon) * w.radPerHour
	}
	f.angles, f.sines, f.cosines = angles, buffer.Sized(f.sines, len(angles)), buffer.Sized(f.cosines, len(angles))
	vector.Sincos(f.sines, f.cosines, angles)
	for i := range f.points {
		f.points[i].X, f.points[i].Y = f.cosines[i], f.sines[i]
	}
	w.Plane = f.solve()
	return w, true
}

func (w *wave) at(hour float64) float64 {
	sin, cos := math.Sincos((hour - w.noon) * w.radPerHour)
	return w.Level + w.PerX*cos + w.PerY*sin
}

func (w *wave) crestHour() float64 { return w.noon + math.Atan2(w.PerY, w.PerX)/w.radPerHour }

// solve is least squares, repeated with less weight on the points that lie far off (Cauchy's weights).
func (f *Fitter) solve() vector.Plane {
	const passes, halfWeightK = 3, 2.0
	s, fit, perK := &f.sums, &f.plane, 0.0
	*fit = vector.Plane{}
	padded := vector.Padded(f.points, len(f.points)) // with points of no weight
	f.points = padded[:len(f.points)]
	for range passes {
		*s = vector.Sums{}
		s.Add(padded, fit, perK)
		const unusedTerm = 1e-12 // lets a line or a mean, whose y or x is zero, go through the same equations
		xx, xy, yy := s.XX-s.X*s.X/s.N+unusedTerm, s.XY-s.X*s.Y/s.N, s.YY-s.Y*s.Y/s.N+unusedTerm
		xv, yv := s.XV-s.X*s.V/s.N, s.YV-s.Y*s.V/s.N
		determinant := xx*yy - xy*xy
		fit.PerX, fit.PerY = (xv*yy-yv*xy)/determinant, (yv*xx-xv*xy)/determinant
		fit.Level, perK = (s.V-fit.PerX*s.X-fit.PerY*s.Y)/s.N, 1/halfWeightK
	}
	return *fit
}
