package cell

import (
	"etd/diurnal"
	"etd/internal/base/calendar"
)

// Missing marks an absent value in an observation record.
const Missing int16 = -32768

// A value of vegetation or albedo is fresh for two ten-day products. It is then carried, with a flag, for as
// long as a northern winter can hide the ground.
const (
	FreshDays   = 21
	CarriedDays = 182
)

// Input is all that is known of one cell on one day. Whatever is unknown is NaN, or an empty series.
type Input struct {
	Date          calendar.Date
	LatDeg        float64
	ViewZenithDeg float64 // of the thermal sensor; 0 at a tower

	LandCover     uint8 // IGBP class 1 to 17; 0 when unknown
	ElevationM    float64
	CanopyHeightM float64

	// The latest values of the slow inputs. Any one of the four vegetation measures is enough.
	Albedo, Emissivity    float64
	LAI, FVC, FAPAR, NDVI float64
	SoilWater             float64 // volumetric fraction, the day's mean; sites only
	// These are true if the value is from before a gap in its record.
	VegetationCarried, AlbedoCarried bool

	LSTC         diurnal.Series // clear sky only: NaN under cloud
	LSTSampling  diurnal.Sampling
	AllSkyLSTC   diurnal.Series // modelled under cloud, so good for net radiation only
	ShortwaveWm2 diurnal.Series
	LongwaveWm2  diurnal.Series

	Weather Weather
}

// Weather is optional, and so is each part of it.
type Weather struct {
	AirC        diurnal.Series
	VapourHPa   diurnal.Series
	WindMS      diurnal.Series
	PressureHPa diurnal.Series
	// Heights of the wind and of the air temperature above the ground; NaN for gridded weather, which
	// gives them 10 m and 2 m above a short reference surface whatever the cell's own canopy is.
	WindHeightM, AirHeightM float64
	LapseKPerM              float64 // morning gradient of potential temperature above the surface layer
}
