package table

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"etd/internal/base/text"
)

// Quantity is something that a column can hold.
type Quantity struct {
	Name    string // as FLUXNET spells it
	aliases []string
	units   []unit // the first is the one that Values gives, and that a column is assumed to have
	// A single value outside low to high is dropped.
	low, high float64
	// A column that never exceeds leastPeak, or whose median exceeds mostMedian, is in another unit. 0 is no test.
	leastPeak, mostMedian float64
}

// The quantities, and the units in which Values gives them.
var (
	ShortwaveIn  = &Quantity{Name: "SW_IN", aliases: []string{"SWIN", "SWDOWN", "SW_DOWN", "RG", "RADIATION", "SOLAR_RADIATION", "GHI"}, units: fluxUnits, low: -50, high: 1500, leastPeak: 6} // W/m2
	ShortwaveOut = &Quantity{Name: "SW_OUT", aliases: []string{"SWOUT", "SWUP", "SW_UP"}, units: fluxUnits, low: -50, high: 1200, leastPeak: 1}                                                // W/m2
	LongwaveIn   = &Quantity{Name: "LW_IN", aliases: []string{"LWIN", "LWDOWN", "LW_DOWN"}, units: fluxUnits, low: 60, high: 650}                                                              // W/m2
	LongwaveOut  = &Quantity{Name: "LW_OUT", aliases: []string{"LWOUT", "LWUP", "LW_UP"}, units: fluxUnits, low: 80, high: 850}                                                                // W/m2

	SurfaceTemperature = &Quantity{Name: "LST", aliases: []string{"SURFACE_TEMPERATURE"}, units: temperatureUnits, low: -75, high: 85} // degC
	Albedo             = &Quantity{Name: "ALBEDO", aliases: []string{"ALB"}, units: fractionUnits, low: 0, high: 1}
	LAI                = &Quantity{Name: "LAI", units: plainUnits, low: 0, high: 12}
	NDVI               = &Quantity{Name: "NDVI", units: plainUnits, low: -1, high: 1}
	FAPAR              = &Quantity{Name: "FAPAR", aliases: []string{"FPAR"}, units: fractionUnits, low: 0, high: 1}

	AirTemperature = &Quantity{Name: "TA", aliases: []string{"TAIR", "T_AIR", "TEMP", "TEMPERATURE", "AIR_TEMPERATURE", "AIRTC"}, units: temperatureUnits, low: -70, high: 57} // degC
	Humidity       = &Quantity{Name: "RH", aliases: []string{"HUMIDITY", "RELATIVE_HUMIDITY"}, units: percentUnits, low: 0, high: 110, leastPeak: 1.2}                         // %
	VapourDeficit  = &Quantity{Name: "VPD", units: deficitUnits, low: -5, high: 150}                                                                                           // hPa
	Wind           = &Quantity{Name: "WS", aliases: []string{"WIND", "WIND_SPEED", "WINDSPEED", "WS_MS"}, units: speedUnits, low: 0, high: 60, mostMedian: 16}                 // m/s
	Pressure       = &Quantity{Name: "PA", aliases: []string{"PRESSURE", "AIR_PRESSURE"}, units: pressureUnits, low: 45, high: 110}                                            // kPa

	Rain       = &Quantity{Name: "P", aliases: []string{"PP", "RAIN", "RAIN_MM", "P_RAIN", "PRECIP", "PRECIPITATION"}, units: depthUnits, low: 0, high: 300, mostMedian: 10} // mm in the interval
	Irrigation = &Quantity{Name: "IRRIGATION", aliases: []string{"IRR", "IRRIG"}, units: depthUnits, low: 0, high: 300}                                                      // mm in the interval
	SoilWater  = &Quantity{Name: "SWC", aliases: []string{"VWC", "SOIL_MOISTURE"}, units: percentUnits, low: 0, high: 100, leastPeak: 1}                                     // % by volume

	NetRadiation = &Quantity{Name: "NETRAD", aliases: []string{"RN", "RNET", "NET_RADIATION"}, units: fluxUnits, low: -300, high: 1200} // W/m2
	GroundHeat   = &Quantity{Name: "G", units: fluxUnits, low: -300, high: 600}                                                         // W/m2
	SensibleHeat = &Quantity{Name: "H", units: fluxUnits, low: -500, high: 1200}                                                        // W/m2
	LatentHeat   = &Quantity{Name: "LE", units: fluxUnits, low: -500, high: 1200, leastPeak: 2}                                         // W/m2
	// LatentHeatQC is 0 where the flux was measured rather than gap-filled.
	LatentHeatQC = &Quantity{Name: "LE_QC", aliases: []string{"LE_F_MDS_QC"}, units: plainUnits, low: 0, high: 9}
)

var quantities = []*Quantity{
	ShortwaveIn, ShortwaveOut, LongwaveIn, LongwaveOut, SurfaceTemperature, Albedo, LAI, NDVI, FAPAR,
	AirTemperature, Humidity, VapourDeficit, Wind, Pressure, Rain, Irrigation, SoilWater,
	NetRadiation, GroundHeat, SensibleHeat, LatentHeat, LatentHeatQC,
}

func quantityNamed(name string) (*Quantity, error) {
	var names []string
	for _, q := range quantities {
		if q.Name == keyOf(name) {
			return q, nil
		}
		names = append(names, q.Name)
	}
	return nil, fmt.Errorf("unknown quantity %q%s; the names are %s", name, text.DidYouMean(name, names), strings.Join(names, ", "))
}

// qualifiers matches what may follow a base name: the networks' marks for gap filling, a layer or a
// horizontal_vertical_replicate position, or a logger's mark for a mean or a total.
var qualifiers = regexp.MustCompile(`^(?:_PI)?(?:_F(?:_MDS)?)?(?:_(\d\d?)|_\d+_(\d+)_(?:\d+|A))?(?:_F)?(?:_AVG|_TOT)?$`)

// rank says whether a column holds the quantity; a lower rank is a better choice.
func (q *Quantity) rank(key string, options Options) (rank int, ok bool) {
	if wanted := options.Columns[q.Name]; wanted != "" {
		name, _ := splitUnit(wanted)
		return 0, key == keyOf(name)
	}
	for _, heading := range options.Columns {
		if name, _ := splitUnit(heading); key == keyOf(name) {
			return 0, false
		}
	}
	for i, base := range append([]string{q.Name}, q.aliases...) {
		rest, found := strings.CutPrefix(key, base)
		if !found {
			continue
		}
		if m := qualifiers.FindStringSubmatch(rest); m != nil {
			level, _ := strconv.Atoi(m[1] + m[2])
			return 1000*i + max(level, 1), true
		}
		if name, spelling := q.unitInName(key); spelling != "" && strings.TrimSuffix(name, "_IN") == strings.TrimSuffix(base, "_IN") && len(name) >= len(base) {
			return 100_000 + i, true
		}
	}
	return 0, false
}

// fillOrder ranks equally full columns: FLUXNET's consolidated one, the other filled ones, the rest.
func fillOrder(key string) string {
	switch {
	case strings.HasSuffix(key, "_F"):
		return "0" + key
	case strings.Contains(key, "_F_"):
		return "1" + key
	}
	return "2" + key
}

// isMissingCode knows the numbers that networks and loggers write for "no value".
func (q *Quantity) isMissingCode(v float64) bool {
	codes := []float64{-9999, -9999.9, -99999, -7999, -6999, -999, -999.9, -99, -99.9, -99.99, 9999, 99999, 7999, 6999}
	return !q.allows(v) && slices.Contains(codes, v)
}

// isRareMissingCode knows the codes that are sound values in some unit, and the limits of integers and floats.
func isRareMissingCode(v float64) bool {
	codes := []float64{99, 99.9, 99.99, 999, 999.9, 999.99, 9999.9, 9999.99, 99999.9, 999999, 888, 8888, 7777, 255, 3276.7, 3276.8, 6553.5, 32767, 32768, 65535}
	return slices.Contains(codes, math.Abs(v)) || math.Abs(v) >= 1e19
}

func (q *Quantity) allows(v float64) bool { return v >= q.low && v <= q.high }
