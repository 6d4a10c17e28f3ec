package store

import (
	"fmt"

	"etd/internal/base/variable"
)

// Copyright is the line that EUMETSAT asks of whatever is made from its products. The year is that
// of the data, not of the run, so that a day made again has the same bytes.
func Copyright(date Date) string {
	return fmt.Sprintf("Contains modified LSA SAF products, copyright %d EUMETSAT", date.Time().Year())
}

// standardNames are from the CF table. A name binds the units, so those for ET as a mass flux
// (water_evapotranspiration_flux, transpiration_flux) do not suit a depth a day.
var standardNames = map[string]string{
	"et":      "lwe_water_evaporation_rate",
	"rain":    "lwe_precipitation_rate",
	"lst_min": "surface_temperature",
	"lst_max": "surface_temperature",
	"rn":      "surface_net_downward_radiative_flux",
	"g":       "downward_heat_flux_at_ground_level_in_soil",
	"sw":      "surface_downwelling_shortwave_flux_in_air",
	"quality": "status_flag",
}

// cellMethods says how a value stands for the day between the time bounds. It is empty for one that is no
// statistic of that day, such as an index over weeks.
func cellMethods(info variable.Info) string {
	switch {
	case info.Name == "lst_min":
		return "time: minimum"
	case info.Name == "lst_max":
		return "time: maximum"
	case info.Name == "et_spread":
		return ""
	case info.IsMMPerDay() || info.Units == "W m-2":
		return "time: mean"
	}
	return ""
}
