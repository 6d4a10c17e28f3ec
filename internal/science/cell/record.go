package cell

import (
	"math"
	"slices"

	"etd/internal/science/physics"
)

// A column is a quantity that can be kept in an observation record.
type column int

// The columns that models share.
var (
	qualityColumns = [...]column{share("quality_low", 1), share("quality_high", 1), share("quality_top", 1)}

	colLSTMin          = share("lst_min", 100)
	colLSTMax          = share("lst_max", 100)
	colLSTRise         = share("lst_rise", 100)
	colATI             = share("ati", 10000)
	colRn              = share("rn", 10)
	colG               = share("g", 10)
	colShortwave       = share("sw", 10)
	colET0             = share("et0", 100)
	colFPET            = share("fpet", 1000)
	colAir             = share("air_mean", 10)
	colEquilibrium     = share("equilibrium", 1000)
	colLAI             = share("lai", 1000)
	colFAPAR           = share("fapar", 1000)
	colNDVI            = share("ndvi", 1000)
	colSoilWater       = share("soil_water", 1000)
	colDampness        = share("fsm_fisher", 1000)
	colPotentialCanopy = share("pet_canopy", 100)
	colPotentialSoil   = share("pet_soil", 100)
	colSMI             = share("smi", 1000)
	colSMICanopy       = share("smi_canopy", 100)
	colSMIUnstressed   = share("smi_canopy_unstressed", 100)
	colSMIOpenSoil     = share("smi_soil_open", 100)
	colSMIHalving      = share("smi_soil_halving", 10)
	colNoonLST         = share("noon_lst", 100)
	colNoonAir         = share("noon_air", 100)
	colNoonShortwave   = share("noon_shortwave", 1)
	colNoonLongwave    = share("noon_longwave", 1)
	colNoonSun         = share("noon_cos_zenith", 1000)
	colNoonVapour      = share("noon_vapour", 10)
	colNoonWind        = share("noon_wind", 10)
	colPressure        = share("pressure", 1)
	colAlbedo          = share("albedo", 1000)
	colCover           = share("cover", 1000)
	colElevation       = share("elevation", 1)
	colCanopyHeight    = share("canopy_height", 100)
)

// After the shared columns come three for each model.
const (
	ofET column = iota
	ofTranspiration
	ofPotential
	columnsPerModel
)

// storage is how a column is stored. Records are kept for ever and matched by name, so a name must
// keep its meaning and its scale.
type storage struct {
	name  string
	scale float64 // stored units per unit
}

var sharedStorage []storage

func share(name string, scale float64) column {
	sharedStorage = append(sharedStorage, storage{name, scale})
	return column(len(sharedStorage) - 1)
}

// mmScale stores the models' daily depths.
const mmScale = 100

// An observation is a record unpacked: every column in its own unit, NaN where absent.
type observation []float64

// newObservation has room for the shared columns and those of the models that run.
func (e *Engine) newObservation() observation { return slices.Clone(e.blank) }

const (
	qualityBitsPerColumn = 15
	qualityColumnMask    = 1<<qualityBitsPerColumn - 1
)

func (o observation) setQuality(q quality) {
	for _, c := range qualityColumns {
		o[c] = float64(q & qualityColumnMask)
		q >>= qualityBitsPerColumn
	}
}

// quality reports whether the cell was observed at all.
func (o observation) quality() (q quality, observed bool) {
	if math.IsNaN(o[qualityColumns[0]]) {
		return 0, false
	}
	for _, c := range slices.Backward(qualityColumns[:]) {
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

func (l layout) pack(o observation, record []int16) {
	for i := range l {
		record[i] = Missing
		if v := math.RoundToEven(o[l[i].column] * l[i].scale); math.Abs(v) <= math.MaxInt16 {
			record[i] = int16(v)
		}
	}
}

// unpack sets every column of the layout, and leaves the others as they are.
func (l layout) unpack(record []int16, o observation) {
	for i := range l {
		v := float64(record[i]) / l[i].scale
		if record[i] == Missing {
			v = math.NaN()
		}
		o[l[i].column] = v
	}
}
