// Package simulate makes up land surface days on Sicily, and writes them as LSA SAF files, for the demo and
// for tests. They are plausible, not physical.
package simulate

import (
	"math"
	"time"

	"github.com/paulmach/orb"

	"etd/internal/base/calendar"
	"etd/internal/science/physics"
)

// DryYear has the droughts. A flash drought strikes the west in June and is broken by rain in July, while
// a slower one spreads from the south-east and is still growing at the end of August.
const DryYear = 2025

// cellDay is one cell's day: a drier surface is barer and warms faster.
type cellDay struct {
	albedo, lai        float64
	nightC, amplitudeK float64
	cloudFrom, cloudTo float64 // hours
	rainMM             float64
}

func newCellDay(at orb.Point, date calendar.Date) cellDay {
	x, y, year := at[0], at[1], date.Year()
	day := float64(date - calendar.New(year, time.June, 1))
	green := 0.45*bump(at, orb.Point{14.75, 37.95}, 0.45) + 0.3*noise(3*x, 3*y, 1) + 0.25*noise(9*x, 9*y, 2)
	wetness := 0.5 + 0.4*green - 0.0012*day + 0.1*(noise(x, y, float64(7*year)+day/40)-0.5) + [...]float64{0.06, -0.06, 0, 0.02, -0.01}[year%5]
	if year == DryYear {
		wetness -= 0.05
		west := bump(at, orb.Point{12.7, 37.85}, 0.5) * (ramp(day, 14, 22) - 1.2*ramp(day, 38, 42))
		southEast := bump(at, orb.Point{14.6, 37.1}, 0.2+0.3*ramp(day, 45, 95)) * ramp(day, 35, 80)
		wetness -= 0.36 * (west + southEast) * (0.7 + 0.6*noise(5*x, 5*y, 3))
	}
	wetness = physics.Clamp(wetness, 0.03, 1)
	d := cellDay{
		albedo: 0.24 - 0.09*green - 0.03*wetness, lai: 0.4 + 2.2*green + 0.8*wetness,
		nightC: 20 - 6*green + 3*noise(x/3, y/3, float64(date)/5),
	}
	d.amplitudeK = 34 - 21*wetness - 3*green + 1.5*(noise(7*x, 7*y, float64(date))-0.5)
	if cloud := noise(1.3*x-float64(date), 1.3*y, 0.8*float64(date)) + 0.25*noise(5*x, 5*y, float64(date)); cloud > 0.86 {
		middle, half := 9+6*noise(x, y, 0.5+float64(date)), 1+30*(cloud-0.86)
		d.cloudFrom, d.cloudTo = middle-half, middle+half
		d.rainMM = 150 * (cloud - 0.86) * ramp(wetness, 0.3, 0.8)
	}
	if year == DryYear && day >= 38 && day < 42 {
		d.rainMM += 25 * bump(at, orb.Point{12.7, 37.85}, 0.5)
	}
	return d
}

// sky is the course of one day's sun and surface temperature, which all cells share.
type sky struct {
	sun               physics.Sun
	sunlight, warming [minutes]float64 // 0 to 1, by the minute
}

const minutes = 24 * 60

func newSky(date calendar.Date) *sky {
	s := &sky{sun: physics.NewSun(date.YearDay(), 37.5)}
	const peakHour, coolingHours = 13, 3
	rise, fall := s.sun.SunriseHour(), s.sun.SunsetHour()-1.5
	wave := func(hour float64) float64 { return math.Pow(math.Sin(math.Pi/2*(hour-rise)/(peakHour-rise)), 1.5) }
	for minute := range minutes {
		hour := float64(minute) / 60
		s.sunlight[minute] = max(0, s.sun.CosZenith(hour))
		if hour < rise {
			hour += 24
		}
		s.warming[minute] = wave(min(hour, fall))
		if hour > fall {
			s.warming[minute] *= math.Exp((fall - hour) / coolingHours)
		}
	}
	return s
}

// sample gives what the satellite would report at an hour of local time; lstC is NaN under cloud.
func (d *cellDay) sample(s *sky, hour float64) (lstC, shortwaveWm2, longwaveWm2 float64) {
	minute := (int(hour*60) + minutes) % minutes
	sun, warming := s.sunlight[minute], s.warming[minute]
	shortwaveWm2, longwaveWm2 = sun*(800+230*sun), 240+4*d.nightC+45*warming
	if hour > d.cloudFrom && hour < d.cloudTo {
		return math.NaN(), 0.45 * shortwaveWm2, longwaveWm2 + 45
	}
	return d.nightC + d.amplitudeK*warming, shortwaveWm2, longwaveWm2
}

func (d *cellDay) cover() float64 { return 1 - math.Exp(-0.5*d.lai) }

func bump(at, centre orb.Point, radiusDeg float64) float64 {
	r := distance(at, centre) / radiusDeg
	return math.Exp(-r * r)
}

func ramp(x, from, to float64) float64 { return physics.Clamp((x-from)/(to-from), 0, 1) }

// noise varies smoothly between 0 and 1, with about one feature to a unit.
func noise(x, y, z float64) (sum float64) {
	var corner [3]int64
	var weight [3]float64
	for i, v := range [3]float64{x, y, z} {
		whole := math.Floor(v)
		corner[i], weight[i] = int64(whole), (v-whole)*(v-whole)*(3-2*(v-whole))
	}
	for vertex := range 8 {
		hash, share := uint64(0), 1.0
		for i := range 3 {
			step := int64(vertex >> i & 1)
			hash = (hash ^ hash>>29 ^ uint64(corner[i]+step)) * 0x9e3779b97f4a7c15
			share *= [2]float64{1 - weight[i], weight[i]}[step]
		}
		sum += share * float64((hash^hash>>32)*0xd6e8feb86659fd93>>40) / (1 << 24)
	}
	return sum
}
