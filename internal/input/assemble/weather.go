package assemble

import (
	"cmp"
	"math"
	"slices"

	"etd/diurnal"
	"etd/internal/base/buffer"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
	"etd/internal/science/cell"
	"etd/internal/science/physics"
)

// Weather is interpolated as in Sun et al. (2010), section 2: bilinearly in space, linearly in time to
// whole hours, and from the model's ground to the cell's by a constant lapse rate.
const (
	surfaceLapseKPerM = 0.0067
	scaleHeightM      = 8400
	weatherHours      = 26  // from the hour before midnight to the one after the next
	soundingHour      = 7.5 // about ALEXI's first time
)

// track is one weather quantity, at one level, in the cells of the tile in hand.
type track struct {
	layers []layer
	times  []int64
	values []float32 // [time][cell]
	cells  int
	hourly [weatherHours]float64
	nodes  []int16
}

func (t *track) load(domain grid.Domain, tile int, begin, end int64) error {
	t.times, t.values, t.cells = t.times[:0], t.values[:0], domain.Tile(tile).Cells()
	for _, l := range t.layers {
		if (l.Time != decoded.Timeless && (l.Time < begin || l.Time > end)) || !l.file.Has(tile, l.column) {
			continue
		}
		if len(t.times) == 0 || t.times[len(t.times)-1] != l.Time {
			t.times = append(t.times, l.Time)
			t.values = slices.Grow(t.values, t.cells)[:len(t.values)+t.cells]
			buffer.Fill(t.values[len(t.values)-t.cells:], float32(math.NaN()))
		}
		around := l.Lattice.Around(domain, tile)
		t.nodes = buffer.Sized(t.nodes, around.Cells())
		if _, err := l.file.Int16(tile, l.column, t.nodes); err != nil {
			return err
		}
		interpolate(l, around, t.nodes, domain, domain.Tile(tile), t.values[len(t.values)-t.cells:])
	}
	return nil
}

// between places a coordinate between two nodes. It reaches half a step beyond the outermost ones.
type between struct {
	low, high int
	weight    float32 // of high
	inside    bool
}

func locate(at float64, nodes, first, count int) between {
	b := between{inside: at >= -0.5 && at <= float64(nodes)-0.5}
	at = min(max(at-float64(first), 0), float64(count-1))
	b.low = int(at)
	b.high, b.weight = min(b.low+1, count-1), float32(at-float64(b.low))
	return b
}

// interpolate fills the cells of dst that are still NaN.
func interpolate(l layer, around grid.Window, nodes []int16, domain grid.Domain, w grid.Window, dst []float32) {
	var allCols [grid.TileSide]between
	cols := allCols[:w.Cols]
	for col := range cols {
		cols[col] = locate(l.Lattice.Col(domain.Lon(w.Col+col)), l.Lattice.Cols, around.Col, around.Cols)
	}
	unit := float32(1 / l.Quantity.Traits().PerUnit)
	// Several rows of cells lie between the same two rows of nodes, and share what is found along those.
	var north, south []int16
	var tops, bottoms [grid.TileSide]float32
	nodeRow := -1
	for row := range w.Rows {
		y := locate(l.Lattice.Row(domain.Lat(w.Row+row)), l.Lattice.Rows, around.Row, around.Rows)
		if !y.inside {
			continue
		}
		if y.low != nodeRow {
			nodeRow, north, south = y.low, nodes[y.low*around.Cols:], nodes[y.high*around.Cols:]
			alongRow(tops[:], north, cols)
			alongRow(bottoms[:], south, cols)
		}
		out := dst[row*w.Cols:][:len(cols)]
		for col, known := range out {
			if known == known {
				continue
			}
			out[col] = unit * (tops[col] + y.weight*(bottoms[col]-tops[col]))
			if x := &cols[col]; out[col] != out[col] && x.inside {
				out[col] = unit * coastal([4]int16{north[x.low], north[x.high], south[x.low], south[x.high]}, x.weight, y.weight)
			}
		}
	}
}

// alongRow interpolates a row of nodes to the cells' columns. It gives NaN beside a missing node, and outside.
func alongRow(dst []float32, nodes []int16, cols []between) {
	for col, x := range cols {
		dst[col] = float32(math.NaN())
		if x.inside && nodes[x.low] != decoded.Missing && nodes[x.high] != decoded.Missing {
			dst[col] = float32(nodes[x.low]) + x.weight*(float32(nodes[x.high])-float32(nodes[x.low]))
		}
	}
}

// coastal shares the weight among the corners that have a value, as where ERA5-Land meets the sea.
// It is NaN if none has.
func coastal(corners [4]int16, east, south float32) float32 {
	var sum, total float32
	for i, weight := range [4]float32{(1 - east) * (1 - south), east * (1 - south), (1 - east) * south, east * south} {
		if corners[i] != decoded.Missing {
			weight += 1e-4 // a cell right on a missing node still takes its neighbours
			sum, total = sum+weight*float32(corners[i]), total+weight
		}
	}
	return sum / total
}

// sample fills dst with a cell's values an hour apart, from a Unix time on.
func (t *track) sample(cell int, start int64, dst []float64) (found bool) {
	if t.copyHours(cell, start, dst) {
		return true
	}
	buffer.Fill(dst, math.NaN())
	gap := int64(decoded.WeatherGap.Seconds())
	before, beforeTime, next := math.NaN(), int64(0), 0
	for i, time := range t.times {
		v := float64(t.values[i*t.cells+cell])
		if v != v {
			continue
		}
		for ; next < len(dst) && start+int64(next)*3600 <= time; next++ {
			if ago := time - start - int64(next)*3600; ago == 0 {
				dst[next], found = v, true
			} else if time-beforeTime <= gap {
				dst[next], found = v+(before-v)*float64(ago)/float64(time-beforeTime), true
			}
		}
		before, beforeTime = v, time
	}
	return found
}

// copyHours is sample for the usual case, in which every one of those hours has a value of its own.
func (t *track) copyHours(cell int, start int64, dst []float64) (complete bool) {
	first, _ := slices.BinarySearch(t.times, start)
	if first+len(dst) > len(t.times) {
		return false
	}
	at := first*t.cells + cell
	for i, time := range t.times[first:][:len(dst)] {
		v := t.values[at]
		if v != v || time != start {
			return false
		}
		dst[i], at, start = float64(v), at+t.cells, start+3600
	}
	return true
}

// first is a cell's earliest value.
func (t *track) first(cell int) float64 {
	for i := range t.times {
		if v := t.values[i*t.cells+cell]; v == v {
			return float64(v)
		}
	}
	return math.NaN()
}

// weather is all the weather of the tile in hand.
type weather struct {
	air, dewPoint, windU, windV, pressure, orography track
	aloft                                            []track // lowest first
	orographies                                      []layer // of every model
}

func newWeather(d *Day) weather {
	w := weather{
		air: track{layers: d.layers[product.Air]}, dewPoint: track{layers: d.layers[product.DewPoint]},
		windU: track{layers: d.layers[product.WindU]}, windV: track{layers: d.layers[product.WindV]},
		pressure: track{layers: d.layers[product.Pressure]}, orographies: d.layers[product.Orography],
	}
	for _, l := range d.layers[product.AirAloft] {
		i := slices.IndexFunc(w.aloft, func(t track) bool { return t.levelHPa() == float64(l.LevelHPa) })
		if i < 0 {
			i, w.aloft = len(w.aloft), append(w.aloft, track{})
		}
		w.aloft[i].layers = append(w.aloft[i].layers, l)
	}
	slices.SortFunc(w.aloft, func(a, b track) int { return cmp.Compare(b.levelHPa(), a.levelHPa()) })
	return w
}

func (t *track) levelHPa() float64 { return float64(t.layers[0].LevelHPa) }

// load reads what is needed for days that begin between two Unix times.
func (w *weather) load(domain grid.Domain, tile int, firstMidnight, lastMidnight int64) error {
	margin := int64(decoded.Margin(product.Modelled).Seconds())
	w.chooseOrography(tile, firstMidnight+86400/2)
	for _, t := range []*track{&w.air, &w.dewPoint, &w.windU, &w.windV, &w.pressure, &w.orography} {
		if err := t.load(domain, tile, firstMidnight-margin, lastMidnight+86400+margin); err != nil {
			return err
		}
	}
	for i := range w.aloft {
		if err := w.aloft[i].load(domain, tile, firstMidnight+soundingHour*3600-margin, lastMidnight+soundingHour*3600+margin); err != nil {
			return err
		}
	}
	return nil
}

// chooseOrography keeps that of the model which gives the tile's air temperature at noon. ERA5's
// ground would otherwise correct ERA5-Land's air for a height that it already allows for.
func (w *weather) chooseOrography(tile int, noon int64) {
	var air layer
	for _, l := range w.air.layers {
		if l.file.Has(tile, l.column) && (air.Layer == nil || (air.Time < noon && l.Time > air.Time)) {
			air = l
		}
	}
	fitting := w.orography.layers[:0]
	for _, l := range w.orographies {
		if air.Layer == nil || l.latticeStep() == air.latticeStep() {
			fitting = append(fitting, l)
		}
	}
	// ERA5 and the forecasts share a grid, but not their mountains.
	own := func(l layer) bool { return air.Layer != nil && l.Origin == air.Origin && l.file.Has(tile, l.column) }
	if slices.ContainsFunc(fitting, own) {
		fitting = slices.DeleteFunc(fitting, func(l layer) bool { return !own(l) })
	}
	w.orography.layers = fitting
}

// at gives a cell's weather. The series stay valid until the next call.
func (w *weather) at(i int, midnight int64, elevationM float64) cell.Weather {
	out := cell.Weather{WindHeightM: math.NaN(), AirHeightM: math.NaN(), LapseKPerM: math.NaN()}
	start := floorDiv(midnight, 3600) * 3600
	series := func(t *track) diurnal.Series {
		if len(t.times) == 0 || !t.sample(i, start, t.hourly[:]) {
			return diurnal.Series{}
		}
		return diurnal.Series{StartHour: float64(start-midnight) / 3600, StepHours: 1, Values: t.hourly[:]}
	}
	out.AirC, out.VapourHPa, out.PressureHPa = series(&w.air), series(&w.dewPoint), series(&w.pressure)
	if east, north := series(&w.windU), series(&w.windV); east.Values != nil && north.Values != nil {
		for h, u := range east.Values {
			east.Values[h] = math.Sqrt(u*u + north.Values[h]*north.Values[h])
		}
		out.WindMS = east
	}
	modelHPa := mean(out.PressureHPa.Values)
	riseM := riseAboveModel(elevationM, w.orography.first(i), modelHPa)
	for h := range out.AirC.Values {
		out.AirC.Values[h] -= surfaceLapseKPerM * riseM
	}
	for h, dewPointC := range out.VapourHPa.Values {
		out.VapourHPa.Values[h] = physics.SaturationHPa(dewPointC - surfaceLapseKPerM*riseM) // humidity is kept
	}
	if riseM != 0 {
		thinning := math.Exp(-riseM / scaleHeightM)
		for h := range out.PressureHPa.Values {
			out.PressureHPa.Values[h] *= thinning
		}
	}
	if len(w.aloft) > 1 {
		if math.IsNaN(modelHPa) {
			modelHPa = physics.PressureHPa(elevationM)
		}
		out.LapseKPerM = w.lapse(i, midnight+soundingHour*3600, modelHPa)
	}
	return out
}

func mean(values []float64) float64 {
	var sum, count float64
	for _, v := range values {
		if v == v {
			sum, count = sum+v, count+1
		}
	}
	return sum / count
}

// riseAboveModel is how far a cell's ground lies above the weather model's. Without the model's
// orography its surface pressure tells, but only beyond what passing highs and lows could explain.
func riseAboveModel(elevationM, orographyM, modelHPa float64) float64 {
	const synopticM = 200
	switch {
	case math.IsNaN(elevationM):
		return 0
	case !math.IsNaN(orographyM):
		return elevationM - orographyM
	case math.IsNaN(modelHPa):
		return 0
	}
	riseM := scaleHeightM * math.Log(modelHPa/physics.PressureHPa(elevationM))
	return riseM * physics.Clamp(math.Abs(riseM)/synopticM-1, 0, 1)
}

// lapse is the gradient of potential temperature through the layer that the day's boundary layer
// will grow into: from the lowest level clear of the ground up to about 2.5 km.
func (w *weather) lapse(i int, at int64, surfaceHPa float64) float64 {
	const clearanceHPa, depthHPa, kappa, metresPerK = 10, 260, 0.286, 29.27
	var lowHPa, lowK float64
	lapse := math.NaN()
	for level := range w.aloft {
		t := &w.aloft[level]
		hPa := t.levelHPa()
		if !(hPa <= surfaceHPa-clearanceHPa) || !t.sample(i, at, t.hourly[:1]) {
			continue
		}
		if hPa < surfaceHPa-depthHPa && !math.IsNaN(lapse) {
			break
		}
		tempK := t.hourly[0] + physics.ZeroCelsiusK
		if lowHPa == 0 {
			lowHPa, lowK = hPa, tempK
			continue
		}
		thicknessM := metresPerK * (lowK + tempK) / 2 * math.Log(lowHPa/hPa)
		lapse = (tempK*math.Pow(1000/hPa, kappa) - lowK*math.Pow(1000/lowHPa, kappa)) / thicknessM
	}
	return lapse
}
