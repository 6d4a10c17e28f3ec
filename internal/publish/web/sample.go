package web

import (
	"iter"
	"math"
	"slices"

	"etd/internal/geo/grid"
	"etd/store"
)

// outside stands for the row or column of a pixel that is beyond the domain.
const outside = -1

// cells gives the domain's row under each row of pixels, and its column under each column. Both rise.
func (t tileAddress) cells(domain grid.Domain) (rows, cols []int) {
	rows, cols = slices.Repeat([]int{outside}, tileSide), slices.Repeat([]int{outside}, tileSide)
	for i := range tileSide {
		share := func(tile int) float64 { return math.Ldexp(float64(tile)+(float64(i)+0.5)/tileSide, -t.z) }
		lat, lon := math.Atan(math.Sinh(math.Pi*(1-2*share(t.y))))*180/math.Pi, 360*share(t.x)-180
		if row, _, inside := domain.Locate(lat, domain.Lon(0)); inside {
			rows[i] = row
		}
		if _, col, inside := domain.Locate(domain.Lat(0), lon); inside {
			cols[i] = col
		}
	}
	return rows, cols
}

// chunkSide is that of the chunks in a daily file. Any other would be as right, but slower.
const chunkSide = 25

// sample reads the cells under a tile's pixels, at least those that are wanted. Nearly all of the time
// goes to inflating chunks, so it takes one band of them at a time, and skips those that no pixel needs.
func sample(day *store.Day, name string, rows, cols []int, wanted func(pixel int) bool) ([]float64, error) {
	pixels := slices.Repeat([]float64{math.NaN()}, tileSide*tileSide)
	inDomain := func(y int) bool { return rows[y] != outside }
	for top, bottom := range runs(inDomain, func(a, b int) bool { return rows[a]/chunkSide == rows[b]/chunkSide }) {
		needed := func(x int) bool {
			for y := top; y < bottom && cols[x] != outside; y++ {
				if wanted(y*tileSide + x) {
					return true
				}
			}
			return false
		}
		for left, right := range runs(needed, func(a, b int) bool { return cols[b]-cols[a] <= 2*chunkSide }) {
			w := grid.Window{Row: rows[top], Col: cols[left], Rows: rows[bottom-1] - rows[top] + 1, Cols: cols[right-1] - cols[left] + 1}
			cells, err := day.ReadExact(name, w)
			if err != nil {
				return nil, err
			}
			for y := top; y < bottom; y++ {
				for x := left; x < right; x++ {
					pixels[y*tileSide+x] = cells[(rows[y]-w.Row)*w.Cols+cols[x]-w.Col]
				}
			}
		}
	}
	return pixels, nil
}

// runs groups the chosen pixels along a tile's side. Each joins the run of the one before if the two belong together.
func runs(chosen func(i int) bool, together func(a, b int) bool) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		from, to := 0, 0
		for i := range tileSide {
			if !chosen(i) {
				continue
			}
			if from == to || !together(to-1, i) {
				if from < to && !yield(from, to) {
					return
				}
				from = i
			}
			to = i + 1
		}
		if from < to {
			yield(from, to)
		}
	}
}
