package cell

import (
	"math"

	"etd/internal/science/physics"
)

// A column is a quantity that can be kept in an observation record.
type column int

const (
	colQualityLow column = iota
	colQualityHigh
	colQualityTop
	colLSTMin
	colLSTMax
	colLSTRise
	colATI
	colRn
	colG
	colShortwave
	colET0
	colFPET
	colAir
	colEquilibrium
	colLAI
	colFAPAR
	colNDVI
	colSoilWater
	colDampness
	colPotentialCanopy
	colPotentialSoil
	colSMI
	colSMICanopy
	colSMIUnstressed
	colSMIOpenSoil
	colSMIHalving
	colNoonLST
	colNoonAir
	colNoonShortwave
	colNoonLongwave
	colNoonSun
	colNoonVapour
	colNoonWind
	colPressure
	colAlbedo
	colCover
	colElevation
	colCanopyHeight
	sharedColumns
)

// After the shared columns come three for each model.
const (
	ofET column = iota
	ofTranspiration
	ofPotential
	columnsPerModel

	maxModels  = 16
	allColumns = sharedColumns + maxModels*columnsPerModel
)

// storage is how a column is stored. Records are kept for ever and matched by name, so a name must
// keep its meaning and its scale.
type storage struct {
	name  string
	scale float64 // stored units per unit
}

var sharedStorage = [sharedColumns]storage{
	colQualityLow:      {"quality_low", 1},
	colQualityHigh:     {"quality_high", 1},
	colQualityTop:      {"quality_top", 1},
	colLSTMin:          {"lst_min", 100},
	colLSTMax:          {"lst_max", 100},
	colLSTRise:         {"lst_rise", 100},
	colATI:             {"ati", 10000},
	colRn:              {"rn", 10},
	colG:               {"g", 10},
	colShortwave:       {"sw", 10},
	colET0:             {"et0", 100},
	colFPET:            {"fpet", 1000},
	colAir:             {"air_mean", 10},
	colEquilibrium:     {"equilibrium", 1000},
	colLAI:             {"lai", 1000},
	colFAPAR:           {"fapar", 1000},
	colNDVI:            {"ndvi", 1000},
	colSoilWater:       {"soil_water", 1000},
	colDampness:        {"fsm_fisher", 1000},
	colPotentialCanopy: {"pet_canopy", 100},
	colPotentialSoil:   {"pet_soil", 100},
	colSMI:             {"smi", 1000},
	colSMICanopy:       {"smi_canopy", 100},
	colSMIUnstressed:   {"smi_canopy_unstressed", 100},
	colSMIOpenSoil:     {"smi_soil_open", 100},
	colSMIHalving:      {"smi_soil_halving", 10},
	colNoonLST:         {"noon_lst", 100},
	colNoonAir:         {"noon_air", 100},
	colNoonShortwave:   {"noon_shortwave", 1},
	colNoonLongwave:    {"noon_longwave", 1},
	colNoonSun:         {"noon_cos_zenith", 1000},
	colNoonVapour:      {"noon_vapour", 10},
	colNoonWind:        {"noon_wind", 10},
	colPressure:        {"pressure", 1},
	colAlbedo:          {"albedo", 1000},
	colCover:           {"cover", 1000},
	colElevation:       {"elevation", 1},
	colCanopyHeight:    {"canopy_height", 100},
}

// mmScale stores the models' daily depths.
const mmScale = 100

// An observation is a record unpacked: every column in its own unit, NaN where absent.
type observation [allColumns]float64

var emptyObservation = func() (o observation) {
	for i := range o {
		o[i] = math.NaN()
	}
	return o
}()

const (
	qualityBitsPerColumn = 15
	qualityColumnMask    = 1<<qualityBitsPerColumn - 1
)

func (o *observation) setQuality(q quality) {
	for c := colQualityLow; c <= colQualityTop; c++ {
		o[c] = float64(q & qualityColumnMask)
		q >>= qualityBitsPerColumn
	}
}

// quality reports whether the cell was observed at all.
func (o *observation) quality() (q quality, observed bool) {
	if math.IsNaN(o[colQualityLow] + o[colQualityHigh]) {
		return 0, false
	}
	for c := colQualityTop; c >= colQualityLow; c-- {
		q = q<<qualityBitsPerColumn | quality(physics.Or(o[c], 0)) // older records have no top column
	}
	return q, true
}

// A layout is the columns that an engine's records hold, in order.
type layout []storedColumn

type storedColumn struct {
	column
	storage
}

func (l *layout) add(c column, s storage) {
	if l.index(c) < 0 {
		*l = append(*l, storedColumn{c, s})
	}
}

func (l *layout) addShared(columns ...column) {
	for _, c := range columns {
		l.add(c, sharedStorage[c])
	}
}

func (l layout) index(c column) int {
	for i := range l {
		if l[i].column == c {
			return i
		}
	}
	return -1
}

func (l layout) pack(o *observation, record []int16) {
	for i := range l {
		record[i] = Missing
		if v := math.RoundToEven(o[l[i].column] * l[i].scale); math.Abs(v) <= math.MaxInt16 {
			record[i] = int16(v)
		}
	}
}

func (l layout) unpack(record []int16, o *observation) {
	*o = emptyObservation
	for i := range l {
		if record[i] != Missing {
			o[l[i].column] = float64(record[i]) / l[i].scale
		}
	}
}

// value unpacks one column.
func (l layout) value(record []int16, c column) float64 {
	i := l.index(c)
	if i < 0 || record[i] == Missing {
		return math.NaN()
	}
	return float64(record[i]) / l[i].scale
}
