package drought

import (
	"gonum.org/v1/gonum/floats"

	"etd/internal/base/buffer"
	"etd/internal/base/vector"
)

// Window is some cells' tallies in the weeks before one date. A day before the archive has the tally 0; a day
// without data has the last one before it.
type Window struct {
	Stress          [len(Lags)][]uint32 // at the end of each of the Lags; or Rainless in its place
	Thermal, Warmth [2][]uint32         // on the date, and four weeks before
}

// WindowAt is that of one cell, from its tallies at the start of each day. It ends with the day of a number.
func WindowAt(running *[AllSeries][]uint32, day int) (w Window) {
	at := func(series, lag int) []uint32 { return running[series][max(0, day+1-Lags[lag]):] }
	for lag := range Lags {
		w.Stress[lag] = at(Stress, lag)
	}
	w.Thermal, w.Warmth = [2][]uint32{at(Thermal, Today), at(Thermal, Weeks4)}, [2][]uint32{at(Warmth, Today), at(Warmth, Weeks4)}
	return w
}

// fewest is the fewest days that make a composite, by its position in Lags.
type fewest [len(Lags)]int

var (
	fewestDays     = fewest{Weeks2: 5, Weeks4: 10, weeks8: 20, weeks12: 30, weeks26: 120}
	fewestMornings = fewest{Weeks2: 3, Weeks4: 4, weeks8: 7, weeks12: 10, weeks26: 20}
)

// composites are a run of cells' trailing means and their changes, by the index that is made of each.
// The warmth is in the place of dormant.
type composites [outputs][]float64

// composed lists those that are in use.
var composed = [...]int{esi2w, esi4w, esi8w, esi12w, esi26w, thermal4w, change2w, change4w, dormant}

// set gives NaN where samples are too few. More samples than days mean that two tallies do not belong together.
func (c *composites) set(w *Window, first, cells int, need *fewest) {
	for _, i := range composed {
		c[i] = buffer.Sized(c[i], cells)
	}
	between := func(index, from, to, span int) {
		vector.Means(c[index], w.Stress[to][first:], w.Stress[from][first:], need[span], Lags[span])
	}
	between(esi2w, Weeks2, Today, Weeks2)
	between(esi4w, Weeks4, Today, Weeks4)
	between(esi8w, weeks8, Today, weeks8)
	between(esi12w, weeks12, Today, weeks12)
	between(esi26w, weeks26, Today, weeks26)
	between(change2w, Weeks4, Weeks2, Weeks2)
	between(change4w, weeks8, Weeks4, Weeks4)
	floats.SubTo(c[change2w], c[esi2w], c[change2w])
	floats.SubTo(c[change4w], c[esi4w], c[change4w])
	vector.Means(c[thermal4w], w.Thermal[0][first:], w.Thermal[1][first:], fewestMornings[Weeks4], Lags[Weeks4])
	vector.Means(c[dormant], w.Warmth[0][first:], w.Warmth[1][first:], fewestMornings[Weeks4], Lags[Weeks4])
	c.dropPartlySeen(w, first, cells)
}

// dropPartlySeen withholds a long window that was seen at one end only. It would take the season's course for an anomaly.
func (c *composites) dropPartlySeen(w *Window, first, cells int) {
	at := func(lag int) []uint32 { return w.Stress[lag][first:][:cells] }
	at4, at8, at12, at26 := at(Weeks4), at(weeks8), at(weeks12), at(weeks26)
	for i, today := range at(Today) {
		switch {
		case today == at4[i] || at4[i] == at8[i]:
			c[esi8w][i], c[esi12w][i], c[esi26w][i] = nan, nan, nan
		case at8[i] == at12[i]:
			c[esi12w][i], c[esi26w][i] = nan, nan
		case at12[i] == at26[i]:
			c[esi26w][i] = nan
		}
	}
}

// climate is the moments of a run of cells' composites over the baseline's years.
type climate struct{ years, sums, squares composites }

func (c *climate) reset(cells int) {
	for _, part := range [...]*composites{&c.years, &c.sums, &c.squares} {
		for _, i := range composed {
			part[i] = buffer.Sized(part[i], cells)
			clear(part[i])
		}
	}
}

func (c *climate) add(year *composites) {
	for _, i := range composed {
		vector.AddMoments(c.years[i], c.sums[i], c.squares[i], year[i])
	}
}

func (c *climate) of(index, cell int) moments {
	return moments{int(c.years[index][cell]), c.sums[index][cell], c.squares[index][cell]}
}
