package export

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"etd/internal/base/text"
	"etd/internal/base/variable"
	"etd/internal/datadir"
	"etd/internal/publish/picture"
	"etd/internal/publish/place"
	"etd/internal/science/drought"
	"etd/store"
)

// Choose picks variables by name, in the order of the names. No names mean all of them.
func Choose(variables []variable.Info, names ...string) (chosen []variable.Info, err error) {
	if len(names) == 0 {
		return variables, nil
	}
	var known []string
	for _, info := range variables {
		known = append(known, info.Name)
	}
	for i, name := range names {
		at := slices.Index(known, name)
		if at < 0 {
			return nil, fmt.Errorf("no variable %q%s; there are %s", name, text.DidYouMean(name, known), strings.Join(known, ", "))
		}
		if slices.Index(names, name) == i {
			chosen = append(chosen, variables[at])
		}
	}
	return chosen, nil
}

// Style is how a variable is drawn on a day that holds the given variables.
func Style(day *store.Day, variables []variable.Info, info variable.Info) picture.Daily {
	return picture.NewDaily(info, variables, day.Note(datadir.NoteESIMissing) == "")
}

// RegionColumns describes the summary of a region: the variables as means, its coverage and its classes.
// The same follow by each weight, with its amounts.
func RegionColumns(variables []variable.Info, weights ...place.Weight) []variable.Info {
	byArea := slices.Concat(meanColumns(variables), shareColumns())
	columns := slices.Clone(byArea)
	for _, weight := range weights {
		columns = append(columns, weighted(slices.Concat(byArea, amountColumns(weight)), weight)...)
	}
	return columns
}

func meanColumns(variables []variable.Info) (columns []variable.Info) {
	for _, info := range variables {
		if info.Name != drought.ClassVariable {
			info.Decimals++
		}
		if info.Flags == nil {
			columns = append(columns, info)
		}
	}
	return columns
}

func shareColumns() (columns []variable.Info) {
	share := func(name, what string) {
		columns = append(columns, variable.Info{Name: name, Units: "1", LongName: "share of the " + what, Decimals: 4})
	}
	share(place.CoverageKey("et"), "region that has et")
	share(place.CoverageKey("esi_4w"), "region that has esi_4w")
	share(place.ClassKeys[0], "classed area in no drought")
	for class, key := range place.ClassKeys[1:] {
		share(key, fmt.Sprintf("classed area in D%d", class))
	}
	return columns
}

func amountColumns(weight place.Weight) (columns []variable.Info) {
	amount := func(name, where string) {
		columns = append(columns, variable.Info{Name: name, Units: weight.Unit, LongName: weight.Unit + " " + where})
	}
	amount(place.AmountKeys[0], "seen in no drought")
	for class, key := range place.AmountKeys[1:] {
		amount(key, fmt.Sprintf("seen in D%d", class))
	}
	amount(place.AmountDormantKey, "out of season")
	amount(place.AmountUnseenKey, "without a class")
	amount(place.AmountTotalKey, "in all")
	return columns
}

func weighted(plain []variable.Info, weight place.Weight) (columns []variable.Info) {
	for _, info := range plain {
		info.Name, info.LongName = place.WeightedKey(info.Name, weight.Name), info.LongName+", by "+weight.Name
		columns = append(columns, info)
	}
	return columns
}

// Row puts a place's summary in the order of the columns, with NaN for what it lacks.
func Row(columns []variable.Info, summary map[string]float64) []float64 {
	row := make([]float64, len(columns))
	for i, column := range columns {
		v, present := summary[column.Name]
		if !present {
			v = math.NaN()
		}
		row[i] = v
	}
	return row
}
