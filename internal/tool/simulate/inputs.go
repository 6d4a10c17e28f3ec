package simulate

import (
	"math"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"etd/diurnal"
	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
	"etd/internal/science/cell"
)

func landMask(domain grid.Domain) (land []bool) {
	for i := range domain.Cells() {
		land = append(land, planar.RingContains(coast, centre(domain, i)))
	}
	return land
}

func centre(domain grid.Domain, cell int) orb.Point {
	return orb.Point{domain.Lon(cell % domain.Cols), domain.Lat(cell / domain.Cols)}
}

// Island is a domain that fits in one tile.
type Island struct {
	domain grid.Domain
	land   []bool
}

// NewIsland finds the land in a domain.
func NewIsland(domain grid.Domain) Island { return Island{domain, landMask(domain)} }

// Day gives a day's inputs without the detour through files.
func (i Island) Day(date calendar.Date) *Inputs {
	return &Inputs{Island: i, date: date, sky: newSky(date)}
}

// Inputs stands in for a day's input files.
type Inputs struct {
	Island
	date    calendar.Date
	sky     *sky
	tile    grid.Window
	samples [3][98]float64
}

// Load has nothing to read.
func (s *Inputs) Load(tile int) (land bool, err error) {
	s.tile = s.domain.Tile(tile)
	return true, nil
}

// Code has no product of LSA SAF's own to give.
func (*Inputs) Code(product.Quantity, int) int16 { return decoded.Missing }

// Input fills in a cell, and reports whether it is land.
func (s *Inputs) Input(i int, in *cell.Input) (land bool, err error) {
	i = (s.tile.Row+i/s.tile.Cols)*s.domain.Cols + s.tile.Col + i%s.tile.Cols
	if !s.land[i] {
		return false, nil
	}
	at, nan := centre(s.domain, i), math.NaN()
	day := newCellDay(at, s.date)
	series := func(n int) diurnal.Series {
		return diurnal.Series{StartHour: -0.125, StepHours: 0.25, Values: s.samples[n][:]}
	}
	in.LSTC, in.ShortwaveWm2, in.LongwaveWm2 = series(0), series(1), series(2)
	for n := range s.samples[0] {
		s.samples[0][n], s.samples[1][n], s.samples[2][n] = day.sample(s.sky, in.LSTC.Hour(n))
	}
	in.Date, in.LatDeg, in.ViewZenithDeg = s.date, at[1], grid.Meteosat(0).Parallel(at[1]).View(at[0]).ZenithDeg
	in.Albedo, in.LAI, in.FVC, in.FAPAR = day.albedo, day.lai, day.cover(), day.cover()
	in.Emissivity, in.NDVI, in.SoilWater = nan, nan, nan
	in.Weather = cell.Weather{WindHeightM: nan, AirHeightM: nan, LapseKPerM: nan}
	return true, nil
}
