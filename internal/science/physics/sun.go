package physics

import "math"

// solarConstantWm2 is the irradiance at the earth's mean distance from the sun.
const solarConstantWm2 = 1361

// Sun is the sun's course over one latitude on one day. Hours are local mean solar time.
type Sun struct {
	// The cosine of the zenith angle is SinSin + CosCos * cos(hour angle).
	SinSin, CosCos float64
	NoonHour       float64
	HalfDayHours   float64 // 0 in polar night, 12 in polar day
	NormalWm2      float64 // above the atmosphere, facing the sun
}

// NewSun uses the Fourier series of Spencer (1971). yearDay is 1 on 1 January.
func NewSun(yearDay int, latDeg float64) Sun {
	s1, c1 := math.Sincos(2 * math.Pi * float64(yearDay-1) / 365)
	s2, c2 := 2*s1*c1, c1*c1-s1*s1
	s3, c3 := s2*c1+c2*s1, c2*c1-s2*s1
	declination := 0.006918 - 0.399912*c1 + 0.070257*s1 - 0.006758*c2 + 0.000907*s2 - 0.002697*c3 + 0.00148*s3
	aheadMinutes := 229.18 * (0.000075 + 0.001868*c1 - 0.032077*s1 - 0.014615*c2 - 0.040849*s2)
	sinDec, cosDec := math.Sincos(declination)
	sinLat, cosLat := math.Sincos(latDeg * RadPerDeg)
	s := Sun{SinSin: sinLat * sinDec, CosCos: cosLat * cosDec, NoonHour: 12 - aheadMinutes/60}
	s.HalfDayHours = math.Acos(Clamp(-s.SinSin/s.CosCos, -1, 1)) * 12 / math.Pi
	s.NormalWm2 = solarConstantWm2 * (1.00011 + 0.034221*c1 + 0.00128*s1 + 0.000719*c2 + 0.000077*s2)
	return s
}

// CosZenith is negative at night.
func (s *Sun) CosZenith(hour float64) float64 {
	return s.SinSin + s.CosCos*math.Cos((hour-s.NoonHour)*math.Pi/12)
}

// SunriseHour is when the sun's centre crosses the horizon.
func (s *Sun) SunriseHour() float64 { return s.NoonHour - s.HalfDayHours }

// SunsetHour is when the sun's centre crosses the horizon.
func (s *Sun) SunsetHour() float64 { return s.NoonHour + s.HalfDayHours }

// DailyTopWm2 is the 24-hour mean irradiance of a level surface above the atmosphere.
func (s *Sun) DailyTopWm2() float64 {
	sunset := s.HalfDayHours * math.Pi / 12
	return s.NormalWm2 / math.Pi * (s.SinSin*sunset + s.CosCos*math.Sin(sunset))
}

// InertiaFactor is the solar correction C of apparent thermal inertia (García et al. 2013, Eq. 5,
// with the square root that the printed equation lost).
func (s *Sun) InertiaFactor() float64 {
	sunset := s.HalfDayHours * math.Pi / 12
	return s.SinSin*math.Sin(sunset) + s.CosCos*sunset
}
