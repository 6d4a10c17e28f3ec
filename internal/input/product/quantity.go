// Package product declares what etd can be given: each quantity with its coding and the names that files
// use for it, and each of LSA SAF's products. Reading, fetching and the status all work from these tables.
package product

import (
	"etd/internal/base/variable"
	"etd/internal/science/cell"
)

// Quantity names what a layer holds. The names are stored, so they never change.
type Quantity string

// Pace says how a quantity is sampled in time.
type Pace int

// The paces.
const (
	Imaged      Pace = iota // with every scan
	Modelled                // weather, every one to six hours
	Dated                   // one value for a date, which may stand in for later dates
	Accumulated             // an amount over a period, which enters when a day is settled
)

// Traits are the fixed properties of a quantity.
type Traits struct {
	Pace     Pace
	Units    string
	PerUnit  float64 // codes in one unit
	Min, Max float64 // anything beyond is not physical
	// Essential is true of what must keep coming for a day to be whole.
	Essential bool
	// Traced is true if a change of its source can fake a drought, so that each day records the source.
	Traced bool
	// Companion is true of a layer that only qualifies another in the same file.
	Companion bool

	// FreshDays is how long after its date a Dated value is used as it is.
	FreshDays int
	// CarriedAs names the group that it is carried in once no member of that group is fresh.
	CarriedAs Group
	// Composite is set for MODIS, which cloud can pull down.
	Composite *Composite
	// Beside is set for a quantity that is only published, for comparison.
	Beside *variable.Info

	// Weather is known by its Variables in NetCDF, as the Climate Data Store, ecCodes, CDO and wgrib2 write
	// them, and by its short names in GRIB.
	Variables, GRIB []string
	// Factors turn the units that files state, with no spaces or signs of powers, into Units. Temperatures have none.
	Factors map[string]float64
}

// Composite says how a MODIS layer is found in exported files.
type Composite struct {
	Word  string  // a pattern for its name
	Scale float64 // of the stored integers
}

// Group is quantities of which any one will do.
type Group string

// The groups.
const (
	Vegetation Group = "vegetation"
	Brightness Group = "albedo"
)

const (
	// compositeDays spans three 16-day MODIS composites: the current one, and two to judge it by.
	compositeDays = 48
	// GravityMPerS2 turns geopotential into height.
	GravityMPerS2 = 9.80665
)

var windFactors = map[string]float64{"": 1, "ms-1": 1, "m/s": 1}

// The quantities. The native files have -80 C for a missing temperature.
var (
	LST       = declare("lst", Traits{Pace: Imaged, Units: "degC", PerUnit: 100, Min: -79, Max: 90, Essential: true, Traced: true})
	LSTError  = declare("lst_error", Traits{Pace: Imaged, Units: "K", PerUnit: 10, Max: 20, Companion: true})
	AllSkyLST = declare("lst_all_sky", Traits{Pace: Imaged, Units: "degC", PerUnit: 100, Min: -79, Max: 90})
	Shortwave = declare("shortwave", Traits{Pace: Imaged, Units: "W/m2", PerUnit: 10, Max: 1500, Essential: true, Traced: true})
	Longwave  = declare("longwave", Traits{Pace: Imaged, Units: "W/m2", PerUnit: 10, Min: 40, Max: 750, Essential: true})

	Albedo     = declare("albedo", Traits{Pace: Dated, Units: "1", PerUnit: 10000, Min: 0.001, Max: 1, FreshDays: cell.FreshDays, CarriedAs: Brightness, Traced: true})
	Emissivity = declare("emissivity", Traits{Pace: Dated, Units: "1", PerUnit: 10000, Min: 0.6, Max: 1, FreshDays: cell.FreshDays})
	LAI        = declare("lai", Traits{Pace: Dated, Units: "m2/m2", PerUnit: 1000, Max: 10, FreshDays: cell.FreshDays, CarriedAs: Vegetation, Traced: true})
	FVC        = declare("fvc", Traits{Pace: Dated, Units: "1", PerUnit: 10000, Max: 1, FreshDays: cell.FreshDays, CarriedAs: Vegetation})
	FAPAR      = declare("fapar", Traits{Pace: Dated, Units: "1", PerUnit: 10000, Max: 1, FreshDays: cell.FreshDays, CarriedAs: Vegetation})

	ModisNDVI = declare("modis_ndvi", Traits{Pace: Dated, Units: "1", PerUnit: 10000, Min: -0.2, Max: 1,
		FreshDays: compositeDays, CarriedAs: Vegetation, Composite: &Composite{"ndvi", 0.0001}})
	ModisLAI = declare("modis_lai", Traits{Pace: Dated, Units: "m2/m2", PerUnit: 1000, Max: 10,
		FreshDays: compositeDays, CarriedAs: Vegetation, Composite: &Composite{"lai", 0.1}})
	ModisFPAR = declare("modis_fpar", Traits{Pace: Dated, Units: "1", PerUnit: 10000, Max: 1,
		FreshDays: compositeDays, CarriedAs: Vegetation, Composite: &Composite{"fa?par", 0.01}})

	DMET = declare("dmet", Traits{Pace: Dated, Units: "mm/day", PerUnit: 1000, Max: 25,
		Beside: &variable.Info{Name: "lsasaf_dmet", Units: "mm/day", LongName: "LSA SAF's daily evapotranspiration (DMET), for comparison", Decimals: 3}})
	METREF = declare("metref", Traits{Pace: Dated, Units: "mm/day", PerUnit: 1000, Max: 25,
		Beside: &variable.Info{Name: "lsasaf_metref", Units: "mm/day", LongName: "LSA SAF's reference evapotranspiration (METREF), for comparison", Decimals: 3}})

	Air = declare("air_temperature", Traits{Pace: Modelled, Units: "degC", PerUnit: 100, Min: -95, Max: 65, Traced: true,
		Variables: []string{"t2m", "2t", "T2M", "var167", "TMP_2maboveground"}, GRIB: []string{"2t"}})
	DewPoint = declare("dew_point", Traits{Pace: Modelled, Units: "degC", PerUnit: 100, Min: -110, Max: 45,
		Variables: []string{"d2m", "2d", "D2M", "var168", "DPT_2maboveground"}, GRIB: []string{"2d"}})
	WindU = declare("wind_u", Traits{Pace: Modelled, Units: "m/s", PerUnit: 100, Min: -110, Max: 110,
		Variables: []string{"u10", "10u", "U10M", "var165", "UGRD_10maboveground"}, GRIB: []string{"10u"}, Factors: windFactors})
	WindV = declare("wind_v", Traits{Pace: Modelled, Units: "m/s", PerUnit: 100, Min: -110, Max: 110,
		Variables: []string{"v10", "10v", "V10M", "var166", "VGRD_10maboveground"}, GRIB: []string{"10v"}, Factors: windFactors})
	Pressure = declare("pressure", Traits{Pace: Modelled, Units: "hPa", PerUnit: 20, Min: 300, Max: 1100,
		Variables: []string{"sp", "SP", "var134", "PRES_surface"}, GRIB: []string{"sp"},
		Factors: map[string]float64{"": 0.01, "pa": 0.01, "hpa": 1, "mb": 1, "mbar": 1, "kpa": 10}})
	Orography = declare("orography", Traits{Pace: Modelled, Units: "m", PerUnit: 2, Min: -500, Max: 9000,
		Variables: []string{"orog", "z", "Z", "var129"}, GRIB: []string{"z", "orog"},
		Factors: map[string]float64{"": 1 / GravityMPerS2, "m2s-2": 1 / GravityMPerS2, "m2/s2": 1 / GravityMPerS2, "m": 1, "gpm": 1}})
	// AirAloft is on a pressure level.
	AirAloft = declare("air_aloft", Traits{Pace: Modelled, Units: "degC", PerUnit: 100, Min: -95, Max: 65,
		Variables: []string{"t", "T", "var130"}, GRIB: []string{"t"}})

	Rain = declare("rain", Traits{Pace: Accumulated, Units: "mm", PerUnit: 40, Max: 800, Traced: true, GRIB: []string{"tp"},
		Variables: []string{"tp", "TP", "var228", "precip", "rfe", "rfe_filled", "precipitation", "precipitationCal", "Grid/precipitation", "Grid/precipitationCal"}})
)

var (
	declared []Quantity
	traits   = map[Quantity]*Traits{}
)

func declare(q Quantity, t Traits) Quantity {
	declared, traits[q] = append(declared, q), &t
	return q
}

// Traits looks up the quantity's properties, which the caller must not change.
func (q Quantity) Traits() *Traits {
	if t := traits[q]; t != nil {
		return t
	}
	return &Traits{}
}

// Quantities lists those whose traits pass a test, in the order of their declaration.
func Quantities(wanted func(*Traits) bool) (quantities []Quantity) {
	for _, q := range declared {
		if wanted(q.Traits()) {
			quantities = append(quantities, q)
		}
	}
	return quantities
}
