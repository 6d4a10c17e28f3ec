package site

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"etd/diurnal"
	"etd/internal/science/cell"
	"etd/internal/science/model"
	"etd/internal/science/physics"
	"etd/internal/tool/sensitivity"
)

// leastMeanDays is the fewest days that a period's means may come from.
const leastMeanDays = 3

// Cases sets a model to the record's annual means, and then to those of each month that has enough days.
// With some months given, the others are left out, and the first case is that of their season.
func (r *Record) Cases(ctx context.Context, name string, parameters map[string]any, months []time.Month) ([]*sensitivity.Case, error) {
	build := r.dayCases
	if strings.HasPrefix(name, "ptjpl") {
		build = r.ptjplCases
	}
	usable, newCase, err := build(ctx, name, parameters)
	if err != nil {
		return nil, err
	}
	whole, byMonth := []int{}, map[time.Month][]int{}
	for day := range r.Days {
		if month := r.date(day).Time().Month(); usable[day] && (len(months) == 0 || slices.Contains(months, month)) {
			whole, byMonth[month] = append(whole, day), append(byMonth[month], day)
		}
	}
	if len(whole) < leastMeanDays {
		return nil, fmt.Errorf("%s: only %d days suit %s, and its means need %d; `etd site` shows which models the table's columns allow",
			r.table.Name, len(whole), name, leastMeanDays)
	}
	periods, days := []string{"annual"}, [][]int{whole}
	if len(months) > 0 {
		periods[0] = "seasonal"
	}
	for month := time.January; month <= time.December; month++ {
		if len(byMonth[month]) >= leastMeanDays {
			periods, days = append(periods, month.String()[:3]), append(days, byMonth[month])
		}
	}
	cases := make([]*sensitivity.Case, len(periods))
	for i := range cases {
		cases[i], err = newCase(periods[i], days[i])
		if err != nil {
			return nil, err
		}
	}
	return cases, nil
}

// A caseMaker sets a model to the means of some days.
type caseMaker func(period string, days []int) (*sensitivity.Case, error)

// ptjplCases takes net radiation, G and the soil moisture constraint from a run of the model through the record.
func (r *Record) ptjplCases(ctx context.Context, name string, parameters map[string]any) ([]bool, caseMaker, error) {
	if r.airC == nil {
		return nil, nil, fmt.Errorf("%s: TA is missing or empty, and it is one of the factors of %s", r.table.Name, name)
	}
	settings := map[string]any{"vegetation": "ndvi"}
	maps.Copy(settings, parameters)
	engine, err := cell.New(cell.Settings{Ensemble: []string{name}, Details: true, Parameters: map[string]map[string]any{name: settings}})
	if err != nil {
		return nil, nil, err
	}
	d, err := r.Run(ctx, engine)
	if err != nil {
		return nil, nil, err
	}
	net, ground, evaporation := d.column("rn"), d.column("g"), d.column("evaporation_"+name)
	airC := r.daily(func(day int) float64 { return r.wholeDayMean(r.airC, day) })
	ndvi := r.daily(func(day int) float64 {
		return firstKnown(r.ndvi[day], model.NDVIFromCover(model.CoverFromLAI(r.greenLAI(day))))
	})
	pressureHPa, maxNDVI := firstKnown(mean(r.pressureHPa), r.standardPressureHPa()), quantile(ndvi, 1)
	meansOf := func(days ...int) sensitivity.PTJPLMeans {
		return sensitivity.PTJPLMeans{
			AirC: meanOn(airC, days), PressureHPa: pressureHPa, NetWm2: meanOn(net, days), GroundWm2: meanOn(ground, days),
			NDVI: meanOn(ndvi, days), MaxNDVI: maxNDVI,
		}
	}
	usable := make([]bool, r.Days)
	wetSoil := r.daily(func(day int) float64 {
		usable[day] = isKnown(at(evaporation, day) + airC[day] + ndvi[day])
		return meansOf(day).WetSoilMM()
	})
	return usable, func(period string, days []int) (*sensitivity.Case, error) {
		means := meansOf(days...)
		means.SoilMoisture = model.SoilMoistureInRange(meanOn(evaporation, days), 0, meanOn(wetSoil, days))
		return sensitivity.NewPTJPL(period, len(days), means), nil
	}, nil
}

// dayCases uses the days on which the model needs no earlier day, which for a thermal model are the clear ones.
func (r *Record) dayCases(_ context.Context, name string, parameters map[string]any) ([]bool, caseMaker, error) {
	m, err := sensitivity.NewModel(name, parameters)
	if err != nil {
		return nil, nil, err
	}
	usable := make([]bool, r.Days)
	for day := range usable {
		usable[day] = isKnown(m.ET(r.input(day)))
	}
	// A mean over whichever samples were clear would jump from one half hour to the next.
	lstC := r.allSkyLSTC
	if lstC == nil && r.lstC != nil {
		lstC = bridge(r.lstC, int(24/r.stepHours))
	}
	return usable, func(period string, days []int) (*sensitivity.Case, error) {
		return sensitivity.NewDay(period, len(days), m, r.meanDay(days, lstC))
	}, nil
}

// meanDay is the mean course of some days, dated at the one whose sun is most typical of them.
func (r *Record) meanDay(days []int, lstC []float64) *cell.Input {
	top := r.daily(func(day int) float64 { return r.suns[day].DailyTopWm2() })
	meanTop := meanOn(top, days)
	in := r.input(slices.MinFunc(days, func(a, b int) int { return cmp.Compare(math.Abs(top[a]-meanTop), math.Abs(top[b]-meanTop)) }))
	course := func(values []float64) diurnal.Series {
		if values == nil {
			return diurnal.Series{}
		}
		series := in.ShortwaveWm2
		series.Values = make([]float64, len(series.Values))
		for k := range series.Values {
			var samples []float64
			for _, day := range days {
				from, _ := r.intervals(day)
				samples = append(samples, at(values, from-1+k))
			}
			series.Values[k] = mean(samples)
		}
		return series
	}
	in.LSTC, in.AllSkyLSTC, in.ShortwaveWm2, in.LongwaveWm2 = course(lstC), diurnal.Series{}, course(r.shortwave), course(r.longwave)
	in.LSTSampling = diurnal.Sampling{}
	w := &in.Weather
	w.AirC, w.VapourHPa, w.WindMS, w.PressureHPa = course(r.airC), course(r.vapourHPa), course(r.windMS), course(r.pressureHPa)
	// LAI stands for all measures of vegetation, so that varying it varies them all.
	in.LAI, in.NDVI, in.FAPAR = meanOn(r.daily(r.greenLAI), days), math.NaN(), math.NaN()
	in.Albedo, in.SoilWater = meanOn(r.albedo, days), meanOn(r.soilWater, days)
	return in
}

func meanOn(values []float64, days []int) float64 {
	picked := make([]float64, len(days))
	for i, day := range days {
		picked[i] = at(values, day)
	}
	return mean(picked)
}

func (r *Record) standardPressureHPa() float64 {
	return physics.PressureHPa(firstKnown(r.ElevationM, physics.AssumedElevationM))
}
