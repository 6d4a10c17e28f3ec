package fieldscale

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// The simulated land has side x side fine pixels, in coarse cells of ratio x ratio and fields of 7 x 11.
const (
	side  = 120
	ratio = 12
	cells = side / ratio
)

func fineRaster(value func(row, col int, field *rand.Rand) float64) []float32 {
	values := make([]float32, side*side)
	for i := range values {
		row, col := i/side, i%side
		values[i] = float32(value(row, col, rand.New(rand.NewPCG(uint64(row/7), uint64(col/11)))))
	}
	return values
}

var finePositions = func() (at []Position) {
	for i := range side * side {
		at = append(at, Position{(float64(i/side) + 0.5) / ratio, (float64(i%side) + 0.5) / ratio})
	}
	return at
}()

func aggregate(fine []float32) *Coarse {
	var sums, counts [cells * cells]float64
	for i, v := range fine {
		if cell := i/side/ratio*cells + i%side/ratio; !isMissing(v) {
			sums[cell], counts[cell] = sums[cell]+float64(v), counts[cell]+1
		}
	}
	c := &Coarse{Rows: cells, Cols: cells}
	for cell, sum := range sums {
		c.Values = append(c.Values, float32(sum/counts[cell]))
	}
	return c
}

func interpolated(c *Coarse) (fine []float32) {
	for _, p := range finePositions {
		fine = append(fine, float32(c.At(p)))
	}
	return fine
}

func rmse(a, b []float32) float64 {
	var squares, n float64
	for i := range a {
		if d := float64(a[i] - b[i]); !math.IsNaN(d) {
			squares, n = squares+d*d, n+1
		}
	}
	return math.Sqrt(squares / n)
}

// steps gives the mean jump between neighbours across the borders of coarse cells, and one pixel inside them.
func steps(fine []float32) (across, inside float64) {
	for row := range side {
		for col := ratio; col < side; col += ratio {
			i := row*side + col
			across, inside = across+float64(abs(fine[i]-fine[i-1])), inside+float64(abs(fine[i+1]-fine[i]))
		}
	}
	return across, inside
}

func TestInterpolationLeansOnlyOnCellsWithValues(t *testing.T) {
	c := Coarse{2, 2, []float32{0, 4, 8, missing}}
	for p, want := range map[Position]float64{
		{0.5, 0.75}: 1, {0.1, 0.1}: 0, {0.75, 0.75}: (4*3 + 8*3) / 15.0, {1.2, 1.2}: math.NaN(), {-0.1, 1}: math.NaN(), {math.NaN(), 1}: math.NaN(),
	} {
		if got := c.At(p); math.Abs(got-want) > 1e-9 || math.IsNaN(got) != math.IsNaN(want) {
			t.Errorf("at %v: got %v, want %v", p, got, want)
		}
	}
}

func sharpen(lst *Coarse, index []float32) ([]float32, Fit, error) {
	s := NewSharpener(lst)
	for first := 0; first < len(index); first += 1000 {
		end := min(first+1000, len(index))
		s.Add(s.Survey(finePositions[first:end], index[first:end]))
	}
	fit, err := s.Fit(ratio * ratio)
	if err != nil {
		return nil, fit, err
	}
	return s.Apply(finePositions, index), fit, nil
}

func TestSharpeningRecoversFieldsAndKeepsEachCellsMean(t *testing.T) {
	index := fineRaster(func(_, _ int, field *rand.Rand) float64 { return 0.1 + 0.8*field.Float64() })
	truth := fineRaster(func(row, col int, _ *rand.Rand) float64 {
		return 45 - 20*float64(index[row*side+col]) + 1.5*math.Sin(float64(row+col)/25) // a wave of soil moisture
	})
	for i := 30 * side; i < 35*side+17; i++ { // a band of cloud that cuts through cells
		index[i], truth[i] = missing, missing
	}
	index[0] = -0.3 // a pond
	coarse := aggregate(truth)
	got, fit, err := sharpen(coarse, index)
	if err != nil {
		t.Fatal(err)
	}
	if e, smooth := rmse(got, truth), rmse(interpolated(coarse), truth); !(e < 0.15*smooth) || math.Abs(fit.Slope+20) > 2 {
		t.Errorf("RMSE %.2f K against %.2f by interpolation; slope %.1f", e, smooth, fit.Slope)
	}
	if e := rmse(aggregate(got).Values, coarse.Values); !(e < 1e-3) {
		t.Errorf("the cells' means are off by %v K", e)
	}
	if !isMissing(got[31*side]) || got[0] > 43 {
		t.Errorf("%v under cloud, %v on the pond", got[31*side], got[0])
	}
}

func TestRestoredResidualShowsNoBlocks(t *testing.T) {
	index := fineRaster(func(row, _ int, _ *rand.Rand) float64 { return float64(row) / side })
	got, _, err := sharpen(aggregate(fineRaster(func(row, _ int, field *rand.Rand) float64 { return 40 - float64(row)/10 + 5*field.Float64() })), index)
	if err != nil {
		t.Fatal(err)
	}
	if across, inside := steps(got); !(across < 1.05*inside) {
		t.Errorf("steps of %v at the cells' borders, and %v inside", across, inside)
	}
}

func TestSharpeningRefusesAnIndexWithoutContrast(t *testing.T) {
	flat := fineRaster(func(int, int, *rand.Rand) float64 { return 0.3 })
	if _, _, err := sharpen(aggregate(flat), flat); err == nil || !strings.Contains(err.Error(), "spans only") {
		t.Errorf("got %v", err)
	}
}

// toyET rises with the air's temperature, between a dry and a wet limit.
func toyET(base []float32) Model {
	return func(shiftK []float64) ([]float64, error) {
		et := make([]float64, len(shiftK))
		for i := range et {
			et[i] = min(max(float64(base[i])+0.25*shiftK[i], 0), 7)
		}
		return et, nil
	}
}

func shifts(d *Disaggregation) (fine []float32) {
	for _, p := range finePositions {
		fine = append(fine, float32(d.ShiftAt(p)))
	}
	return fine
}

func TestDisALEXIReachesACellThatTheSceneOnlyClips(t *testing.T) {
	var samples []Position
	for col := 0.025; col < 1.25; col += 0.05 {
		samples = append(samples, Position{0.5, col})
	}
	base := slices.Repeat([]float32{3}, len(samples))
	d := NewDisaggregation(&Coarse{1, 2, []float32{2, 5}}, samples) // the clipped cell needs 8 K on average
	if err := d.Solve(toyET(base)); err != nil || d.Unreachable[1] || math.Abs(d.ShiftAt(Position{0.5, 1.125})-8) > 0.1 {
		t.Errorf("shifts of %v, %v", d.centres.Values, err)
	}
}

func TestDisALEXIMeetsItsTargetsWithoutBlocks(t *testing.T) {
	base := fineRaster(func(_, _ int, field *rand.Rand) float64 { return 7*field.Float64() - 1 })
	target, rng := aggregate(base), rand.New(rand.NewPCG(5, 6))
	for cell := range target.Values {
		target.Values[cell] = max(0.5, target.Values[cell]+float32(rng.Float64()))
	}
	const tooWet, unknown = 0, cells*cells - 1
	target.Values[tooWet], target.Values[unknown] = 12, missing
	want := slices.Clone(target.Values)
	d := NewDisaggregation(target, finePositions)
	if err := d.Solve(toyET(base)); err != nil {
		t.Fatal(err)
	}
	shift := shifts(d)
	got := aggregate(fineRaster(func(row, col int, _ *rand.Rand) float64 {
		return min(max(float64(base[row*side+col]+0.25*shift[row*side+col]), 0), 7)
	})).Values
	for cell := range want {
		if cell != tooWet && cell != unknown && !(abs(got[cell]-want[cell]) < 0.005*max(want[cell], 1)) {
			t.Errorf("cell %d averages %v, want %v", cell, got[cell], want[cell])
		}
	}
	if !d.Unreachable[tooWet] || !isMissing(got[tooWet]) || isMissing(got[unknown]) {
		t.Errorf("%v in the unreachable cell, %v in the one without a target", got[tooWet], got[unknown])
	}
	for i, v := range shift {
		if isMissing(v) {
			shift[i] = shift[i/side*side+ratio]
		}
	}
	if across, inside := steps(shift); !(across < 1.05*inside) {
		t.Errorf("steps of %v at the cells' borders, and %v inside", across, inside)
	}
}

func TestDisALEXIMakesUpForUnrepresentativeSamples(t *testing.T) {
	base := fineRaster(func(_, _ int, field *rand.Rand) float64 { return 1 + 4*field.Float64() })
	var samples []Position
	var sampled []float32
	for i, p := range finePositions {
		if i/side%6 == 3 && i%6 == 3 {
			samples, sampled = append(samples, p), append(sampled, base[i])
		}
	}
	d := NewDisaggregation(&Coarse{cells, cells, slices.Repeat([]float32{3.2}, cells*cells)}, samples)
	var misses []float64
	for range 4 {
		if err := d.Solve(toyET(sampled)); err != nil {
			t.Fatal(err)
		}
		shift := shifts(d)
		var means []float64
		for _, mean := range aggregate(fineRaster(func(row, col int, _ *rand.Rand) float64 {
			return float64(base[row*side+col] + 0.25*shift[row*side+col])
		})).Values {
			means = append(means, float64(mean))
		}
		misses = append(misses, d.Correct(means))
	}
	if !(misses[0] > 0.05 && misses[3] < 0.01) {
		t.Errorf("the worst misses were %v", misses)
	}
}

func bordered(fine []float32, border int) []float32 {
	stride := side + 2*border
	out := slices.Repeat([]float32{missing}, stride*stride)
	for row := range side {
		copy(out[(row+border)*stride+border:], fine[row*side:][:side])
	}
	return out
}

// season has fields that green up, dry down or stay bare, a shower on day 6, and weather that varies daily.
func season(day int) []float32 {
	return fineRaster(func(row, col int, field *rand.Rand) float64 {
		start, trend := 0.15+0.8*field.Float64(), 0.03*(field.Float64()-0.4)
		wetted := 0.0
		if day >= 6 {
			wetted = 0.3 * math.Exp(-math.Hypot(float64(row-40), float64(col-70))/40-float64(day-6)/4)
		}
		return (5 + 0.8*math.Sin(float64(day))) * min(max(start+trend*float64(day)+wetted, 0.05), 1.2)
	})
}

func TestSTARFMBeatsTheNearestFineImageAndTheCoarseOne(t *testing.T) {
	m := DefaultSTARFM()
	coarseOn := func(day int) []float32 { return interpolated(aggregate(season(day))) }
	var coarseDays [][]float32
	for day := range 17 {
		coarseDays = append(coarseDays, bordered(coarseOn(day), m.Radius))
	}
	for _, pairDays := range [][]int{{0}, {0, 16}} {
		var pairs []Pair
		for _, day := range pairDays {
			pairs = append(pairs, Pair{bordered(season(day), m.Radius), coarseDays[day], 1.2})
		}
		var fused, nearest, coarse float64
		for day, got := range m.Predict(side, side, pairs, coarseDays) {
			truth := season(day)
			if slices.Contains(pairDays, day) && !slices.Equal(got, truth) {
				t.Errorf("day %d is not its own fine image", day)
			}
			fused, coarse = fused+rmse(got, truth)/17, coarse+rmse(coarseOn(day), truth)/17
			nearest += rmse(season(pairDays[min(day/9, len(pairDays)-1)]), truth) / 17
		}
		t.Logf("%d pairs: RMSE %.2f fused, %.2f nearest fine, %.2f coarse", len(pairs), fused, nearest, coarse)
		if !(fused < 0.7*nearest && fused < 0.7*coarse) {
			t.Error("fusion gains too little")
		}
	}
}

func TestSTARFMByHand(t *testing.T) {
	// Of the centre's neighbours in the middle row, the left one is alike and the right one is another crop.
	row := func(a, b, c float32) []float32 {
		return []float32{missing, missing, missing, a, b, c, missing, missing, missing}
	}
	m := STARFM{Radius: 1, Classes: 4, UncertaintyMM: 0.5}
	pair := Pair{row(3.5, 4, 1), row(3, 3, 1), 1}
	got := m.Predict(1, 1, []Pair{pair}, [][]float32{row(3.5, 4, 4), row(3, missing, 3)})
	// The centre predicts 5 with weight 1/(3*3*1), and its neighbour 4 with weight 1/(2*2*2).
	if want := (5.0/9 + 4.0/8) / (1.0/9 + 1.0/8); math.Abs(float64(got[0][0])-want) > 1e-5 || !isMissing(got[1][0]) {
		t.Errorf("got %v, want %v and a gap", got, want)
	}
	cloudy := Pair{row(9, missing, 9), row(3, 3, 3), 1}
	if both := m.Predict(1, 1, []Pair{cloudy, pair}, [][]float32{row(3.5, 4, 4)}); abs(both[0][0]-got[0][0]) > 1e-5 {
		t.Errorf("a pair that is cloudy there changes it to %v", both)
	}
}
