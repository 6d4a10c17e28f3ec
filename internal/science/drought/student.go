package drought

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	maxScore  = 5 // no baseline resolves rarer events
	tableSpan = 64
	tableStep = 1.0 / 16
)

// normalScore is the standard normal value that is as rare as the z-score of a year outside an
// n-year baseline. That z-score, divided by sqrt(1 + 1/n), follows Student's t with n - 1 degrees
// of freedom: with three years it is below -2.05 in 11% of normal years, where 2% is meant.
func normalScore(z float64, years int) float64 {
	table := scoreTables[min(years, maxYears)]()
	x := min(math.Abs(z), tableSpan-tableStep) / tableStep
	i := int(x)
	return math.Copysign(table[i]+(x-float64(i))*(table[i+1]-table[i]), z)
}

var scoreTables = func() (tables [maxYears + 1]func() []float64) {
	for years := MinYears; years <= maxYears; years++ {
		tables[years] = sync.OnceValue(func() []float64 { return scoreTable(float64(years)) })
	}
	return tables
}()

func scoreTable(years float64) []float64 {
	student := distuv.StudentsT{Sigma: math.Sqrt(1 + 1/years), Nu: years - 1}
	table := make([]float64, int(tableSpan/tableStep)+1)
	for i := range table {
		table[i] = min(maxScore, -distuv.UnitNormal.Quantile(student.CDF(-float64(i)*tableStep)))
	}
	return table
}
