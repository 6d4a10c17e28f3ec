package ingest

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
)

// This file refuses weather that reads well but is not the state of the air at its times.

// meanStreams are ECMWF's streams of monthly means: of whole days or by the hour, and of the ensemble.
const meanStreams = "moda|mnth|edmo|edmm|msmm"

var (
	meanStream       = regexp.MustCompile(`^(` + meanStreams + `)$`)
	historyOfStream  = regexp.MustCompile(`stream\W+(` + meanStreams + `)\b`)
	historyOfCDOMean = regexp.MustCompile(`[ -]((?:day|mon|seas|year|tim|timsel|run|ymon|yday|yhour|dhour)(?:mean|avg|max|min))[ ,]`)
	statisticStep    = regexp.MustCompile(`^(avg|max|min)`)
	historyOfJoin    = regexp.MustCompile(`ncrcat (.*\.nc){3}`) // two inputs and an output

	errTooCoarse = errors.New("too coarse in time")
)

const hourlyAdvice = "download the hourly data"

// checkHistory goes by how a file was made, for weather and rain alike.
func (m stack) checkHistory() error {
	global, _ := m.cube.file.Attributes()
	name, history := m.cube.variable.Name, global.Text("history")
	switch {
	case meanStream.MatchString(m.cube.attributes.Text("GRIB_stream")), historyOfStream.MatchString(history):
		return fmt.Errorf("%s holds monthly means; %s", name, hourlyAdvice)
	// grib_to_netcdf gives each file a scale of its own, and ncrcat copies the integers as they are.
	case m.isPacked() && strings.Contains(history, "grib_to_netcdf") && historyOfJoin.MatchString(history) && !strings.Contains(history, "ncpdq"):
		return fmt.Errorf("%s was joined by ncrcat from packed files, which keeps only the first one's scale; %s", name, joinAdvice)
	}
	return nil
}

// checkInstants refuses a statistic over time, however the file tells of it.
func (m stack) checkInstants() error {
	global, _ := m.cube.file.Attributes()
	method := statisticStep.FindString(m.cube.attributes.Text("GRIB_stepType"))
	if operator := historyOfCDOMean.FindStringSubmatch(global.Text("history")); operator != nil {
		method = operator[1]
	}
	if method != "" {
		return fmt.Errorf("%s is a statistic (%s); etd needs the values at each time", m.cube.variable.Name, method)
	}
	return m.cube.instantaneous(len(m.sheets))
}

// checkPace passes over a forecast, whose other steps may be in other files.
func (m stack) checkPace(q product.Quantity) error {
	times := make([]time.Time, len(m.sheets))
	for i, s := range m.sheets {
		if s.lead > 0 {
			return nil
		}
		times[i] = s.time
	}
	return checkPace(m.cube.variable.Name, q, times)
}

// checkPace refuses times that could never be bridged. One sounding a day is enough, and so is one orography.
func checkPace(name string, q product.Quantity, times []time.Time) error {
	slices.SortFunc(times, time.Time.Compare)
	times = slices.CompactFunc(times, time.Time.Equal)
	if len(times) < 2 || q == product.Orography || q == product.Rain {
		return nil
	}
	shortest := time.Duration(math.MaxInt64)
	for i, t := range times[1:] {
		shortest = min(shortest, t.Sub(times[i]))
	}
	onlyFirstDays := !slices.ContainsFunc(times, func(t time.Time) bool { return t.Day() != 1 })
	switch {
	case onlyFirstDays && times[len(times)-1].Sub(times[0]) > fullDay:
		return fmt.Errorf("%s has only the first day of each month, as monthly means do; %s", name, hourlyAdvice)
	case shortest > decoded.WeatherGap && q != product.AirAloft:
		return fmt.Errorf("%s is %w, with a map every %g hours where one every %g is needed; %s",
			name, errTooCoarse, shortest.Hours(), decoded.WeatherGap.Hours(), hourlyAdvice)
	}
	return nil
}

const joinAdvice = "give etd the files as they were downloaded, or unpack each before joining them"

func (m stack) isPacked() bool {
	_, scaled := m.cube.attributes.Number("scale_factor")
	return scaled && m.cube.variable.Type == netcdf.Int16
}

// wrapJump is the least change from one map to the next that shows a packed value to have wrapped round. It must be
// both most of what 16 bits span, and more than weather does: a short, calm file spans very little.
type wrapJump struct{ shareOfSpan, perHour float64 }

// Fronts move the wind and the dew point more abruptly than the others.
var wrapJumps = map[product.Quantity]wrapJump{
	product.Air: {0.75, 6}, product.Pressure: {0.75, 4}, product.DewPoint: {0.9, 10}, product.WindU: {0.9, 10}, product.WindV: {0.9, 10},
}

// checkWrapping looks at the middle of the map: at every time of a small file, and at stretches spread through a large one.
func (m stack) checkWrapping(q product.Quantity) error {
	const side, stretchSheets, mostSheets, mostValues = 256, 25, 9000, 32 << 20
	jump, known := wrapJumps[q]
	if !known || !m.isPacked() {
		return nil
	}
	rows, cols := m.geometry.size()
	w := grid.Window{Row: max(0, rows-side) / 2, Col: max(0, cols-side) / 2, Rows: min(rows, side), Cols: min(cols, side)}
	stretches := max(2, min(mostSheets, mostValues/(rows*cols))/stretchSheets)
	stride, span := max(stretchSheets, len(m.sheets)/stretches), math.Abs(m.scaling.scale)*(1<<16)
	before, now := make([]float32, w.Cells()), make([]float32, w.Cells())
	var beforeTime time.Time
	for i, s := range m.sheets {
		if i%stride >= stretchSheets {
			continue
		}
		reader := m.reader(s)()
		err := readWhole(reader, w, now)
		reader.close()
		if err != nil {
			return err
		}
		least := max(jump.shareOfSpan*span, jump.perHour*max(1, s.time.Sub(beforeTime).Abs().Hours()))
		for node, v := range now {
			if change := math.Abs(float64(v - before[node])); change > least {
				return fmt.Errorf("%s jumps by %.3g %s at %s, across most of what its 16 bits hold: its values wrap round, "+
					"as when packed files are joined under the first one's scale; %s",
					m.cube.variable.Name, change, q.Traits().Units, s.time.Format("2006-01-02 15:04"), joinAdvice)
			}
		}
		before, now, beforeTime = now, before, s.time
	}
	return nil
}
