package cell

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"etd/internal/geo/grid"
)

var windowModels = []string{"ssebi", "vit", "simreset", "pm_smi"}

// observeScene observes two tiles: one of land that input describes, with a first cell of sea, and one of sea.
func observeScene(t *testing.T, input func(cell int) *Input) (*history, grid.Domain, [][]int16) {
	h := newHistory(t, everything)
	domain := grid.Domain{NorthCell: 20, Rows: 40, Cols: 110}
	width := len(h.record)
	records := slices.Repeat([]int16{Missing}, domain.Tile(0).Cells()*width)
	for cell := 1; cell < len(records)/width; cell++ {
		h.observer.Observe(input(cell), records[cell*width:][:width])
	}
	return h, domain, [][]int16{records, nil}
}

func (h *history) settleCell(tiles [][]int16, cell int) values {
	for i := range h.state {
		h.state[i] = float32(nan)
	}
	return h.settle(0, tiles[0][cell*len(h.record):][:len(h.record)])
}

func TestContextualModelsRecoverAKnownWetness(t *testing.T) {
	r, wetness := rand.New(rand.NewPCG(7, 7)), make([]float64, 4000)
	h, domain, tiles := observeScene(t, func(cell int) *Input {
		cover := 0.9 * r.Float64()
		wetness[cell] = r.Float64()
		in := clearDay(nan, 9+(1-wetness[cell])*(24-12*cover)).withWeather()
		in.FVC, in.Albedo = cover, 0.15+0.1*r.Float64()
		return in
	})
	h.Contextual(domain, tiles, 2)
	once := slices.Clone(tiles[0])
	if h.Contextual(domain, tiles, 1); !slices.Equal(once, tiles[0]) {
		t.Error("a second pass, with another number of workers, changes the records")
	}
	near(t, "sea", h.settleCell(tiles, 0)["quality"], nan, 0)

	found := map[string][]float64{}
	for cell := 1; cell < len(wetness); cell++ {
		v := h.settleCell(tiles, cell)
		for _, name := range windowModels {
			found[name] = append(found[name], -v["stress_"+name])
		}
	}
	// PM-SMI's index acts on the soil alone, so its stress is the least direct.
	for name, least := range map[string]float64{"ssebi": 0.85, "vit": 0.98, "simreset": 0.85, "pm_smi": 0.6} {
		if got := stat.Correlation(found[name], wetness[1:], nil); !(got > least) {
			t.Errorf("%s follows the true wetness with r = %.2f", name, got)
		}
	}
}

func TestAUniformSceneIsRefused(t *testing.T) {
	h, domain, tiles := observeScene(t, func(int) *Input { return clearDay(1, 20).withWeather() })
	h.Contextual(domain, tiles, 2)
	v := h.settleCell(tiles, 2050)
	for _, name := range windowModels {
		near(t, name, v["et_"+name], nan, 0)
	}
	if !v.has(lowContrast) {
		t.Error("the refusal is not flagged")
	}
	near(t, "the ensemble", v["et"], firstDay(t, clearDay(1, 20).withWeather())["et"], 0)
}
