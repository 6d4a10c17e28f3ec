package simulate

import (
	"math"
	"path/filepath"

	"github.com/paulmach/orb"

	"etd/internal/base/calendar"
	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
)

// RainMM is a day's rain. It falls from the day's clouds, and the more the wetter the season is there.
func RainMM(date calendar.Date, latDeg, lonDeg float64) float64 {
	return newCellDay(orb.Point{lonDeg, latDeg}, date).rainMM
}

// WriteRain writes a day's rain as a daily product would deliver it. mm may be nil for RainMM, and may give NaN.
func WriteRain(dir string, domain grid.Domain, date calendar.Date, mm func(latDeg, lonDeg float64) float64) error {
	const perMM, fill = 10, -1
	if mm == nil {
		mm = func(latDeg, lonDeg float64) float64 { return RainMM(date, latDeg, lonDeg) }
	}
	stored := make([]int32, domain.Cells())
	for i := range stored {
		at := centre(domain, i)
		stored[i] = fill
		if v := mm(at[1], at[0]); !math.IsNaN(v) {
			stored[i] = int32(math.Round(v * perMM))
		}
	}
	layout := netcdf.Layout{
		TimeUnits:  "days since " + date.String(),
		Attributes: []netcdf.Attribute{simulatedMark},
		Layers: []netcdf.Layer{
			{Name: "precip", Type: netcdf.Int16, Fill: fill, Attributes: []netcdf.Attribute{{Name: "units", Value: "mm/day"}, {Name: "scale_factor", Value: 1.0 / perMM}}},
		},
	}
	return writeMaps(filepath.Join(dir, "rain", "rain_"+date.String()+".nc"), domain, layout, (date + 1).Time(), stored)
}
