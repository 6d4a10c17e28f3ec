package scene

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	"etd/internal/publish/picture"
	"etd/internal/science/fieldscale"
)

// Series says what Fuse joins. Fine and Coarse list GeoTIFF files of daily ET, their folders, or DATE=FILE.
type Series struct {
	Fine, Coarse []string
	// Variable is taken from the archive when there is no Coarse.
	Variable string
	// From and To may be nil. The series then spans the coarse files or, from the archive, the fine ones.
	From, To *calendar.Date
	STARFM   fieldscale.STARFM
}

const (
	// daysAtOnce share the search for a pixel's neighbours, and are open for writing together.
	daysAtOnce = 12
	maxDays    = 1100
	// minDayShare of the days must have a value for a pixel to have a total.
	minDayShare = 0.8
)

// fusion is a run of STARFM. It holds the total and the count of days for the whole fine grid.
type fusion struct {
	Series
	job          *Job
	fine, coarse map[calendar.Date]string
	template     raster // the first fine image, whose grid the outputs have
	spreads      map[calendar.Date]float64
	sumMM        []float32
	counts       []uint16
}

// Fuse writes a fine image for each day that has a coarse one, and their total.
func (j *Job) Fuse(s Series) (err error) {
	f := &fusion{Series: s, job: j, spreads: map[calendar.Date]float64{}}
	f.fine, err = j.datedFiles("--fine", s.Fine)
	if err != nil {
		return err
	}
	f.coarse, err = j.datedFiles("--coarse", s.Coarse)
	if err != nil {
		return err
	}
	pairDays := slices.Sorted(maps.Keys(f.fine))
	from, to, err := f.span(pairDays)
	if err != nil {
		return err
	}
	first, err := j.open(f.fine[pairDays[0]], dailyET, nil)
	if err != nil {
		return err
	}
	f.template = first.raster
	for _, day := range pairDays {
		if err := f.measurePair(day); err != nil {
			return err
		}
	}
	days, err := f.coarseDays(from, to)
	if err != nil {
		return err
	}
	f.sumMM, f.counts = make([]float32, first.Grid.Whole().Cells()), make([]uint16, first.Grid.Whole().Cells())
	for len(days) > 0 {
		pairs, n := pairsFor(pairDays, days[0]), 1
		for n < min(daysAtOnce, len(days)) && slices.Equal(pairsFor(pairDays, days[n]), pairs) {
			n++
		}
		if err := f.predict(pairs, days[:n]); err != nil {
			return err
		}
		days = days[n:]
	}
	return f.writeTotal(from, to)
}

func (f *fusion) span(pairDays []calendar.Date) (from, to calendar.Date, err error) {
	known := slices.Sorted(maps.Keys(f.coarse))
	if len(known) == 0 {
		known = pairDays
	}
	switch {
	case len(pairDays) == 0:
		return 0, 0, usagef("give one or more images of fine ET with --fine")
	case len(f.coarse) == 0 && f.job.Archive == nil:
		return 0, 0, usagef("give the daily coarse ET with --coarse, or -c to take it from the archive")
	}
	from, to = known[0], known[len(known)-1]
	if f.From != nil {
		from = *f.From
	}
	if f.To != nil {
		to = *f.To
	}
	if to < from || to-from >= maxDays {
		return 0, 0, usagef("the series would run from %s to %s; set --from and --to to span 1 to %d days", from, to, maxDays)
	}
	return from, to, nil
}

// pairsFor picks the pairs on either side of a day, or the nearest if it lies beyond them.
func pairsFor(pairDays []calendar.Date, day calendar.Date) []calendar.Date {
	i, onAPair := slices.BinarySearch(pairDays, day)
	if onAPair && i == 0 {
		i = 1
	}
	return pairDays[max(i-1, 0):min(i+1, len(pairDays))]
}

func (f *fusion) openCoarse(day calendar.Date) (raster, error) {
	if len(f.coarse) == 0 {
		return f.job.fromArchive(day, f.Variable, f.template.Grid, f.template.Name)
	}
	if f.coarse[day] == "" {
		return raster{}, absentDay{fmt.Errorf("--coarse has no file of %s", day)}
	}
	in, err := f.job.open(f.coarse[day], dailyET, &f.template)
	return in.raster, err
}

func (f *fusion) openPair(day calendar.Date) (fine, coarse raster, err error) {
	in, err := f.job.open(f.fine[day], dailyET, &f.template)
	if err != nil {
		return fine, coarse, err
	}
	coarse, err = f.openCoarse(day)
	if err != nil {
		return fine, coarse, fmt.Errorf("%s needs the coarse ET of its day: %w", in.Name, err)
	}
	return in.resampled(f.template.Grid, false), coarse.resampled(f.template.Grid, false), nil
}

// measurePair finds the spread of a fine image, and refuses a pair that has no pixel in both.
func (f *fusion) measurePair(day calendar.Date) error {
	defer f.job.closeFrom(len(f.job.files))
	fine, coarse, err := f.openPair(day)
	if err != nil {
		return err
	}
	var n, sum, squares float64
	if err := f.job.eachTile("surveying "+day.String(), f.template.Grid, func(w grid.Window) (func(), error) {
		tiles, err := readAll(w, 0, f.template.Grid, fine, coarse)
		if err != nil {
			return nil, err
		}
		return func() {
			for i, v := range tiles[0] {
				if !isMissing(v + tiles[1][i]) {
					n, sum, squares = n+1, sum+float64(v), squares+float64(v)*float64(v)
				}
			}
		}, nil
	}); err != nil {
		return err
	}
	if n == 0 {
		return fmt.Errorf("%s and %s have no pixel with a value in common: is one all cloud?", fine.Name, coarse.Name)
	}
	f.spreads[day] = math.Sqrt(max(0, squares/n-sum*sum/n/n))
	return nil
}

// coarseDays lists the days that have a coarse image.
func (f *fusion) coarseDays(from, to calendar.Date) (days []calendar.Date, err error) {
	var absent []calendar.Date
	for day := from; day <= to; day++ {
		open := len(f.job.files)
		if _, err := f.openCoarse(day); errors.As(err, new(absentDay)) {
			absent = append(absent, day)
		} else if err != nil {
			return nil, err
		} else {
			days = append(days, day)
		}
		f.job.closeFrom(open)
	}
	if len(days) == 0 {
		return nil, fmt.Errorf("there is no coarse ET from %s to %s", from, to)
	}
	if len(absent) > 0 {
		f.job.Log.Warn(fmt.Sprintf("%d of %d days have no coarse ET and are left out, the first being %s; a total needs %.0f%% of the days",
			len(absent), to-from+1, absent[0], 100*minDayShare))
	}
	return days, nil
}

// readAll reads a window of each raster with a border around it, which is missing beyond the grid.
func readAll(w grid.Window, border int, g projection.Grid, rasters ...raster) (tiles [][]float32, err error) {
	top, left := max(w.Row-border, 0), max(w.Col-border, 0)
	inside := grid.Window{Row: top, Col: left, Rows: min(w.Row+w.Rows+border, g.Rows) - top, Cols: min(w.Col+w.Cols+border, g.Cols) - left}
	stride := w.Cols + 2*border
	for _, r := range rasters {
		values, err := r.Read(inside)
		if err != nil {
			return nil, err
		}
		tile := allMissing((w.Rows + 2*border) * stride)
		for row := range inside.Rows {
			copy(tile[(top+row-w.Row+border)*stride+left-w.Col+border:], values[row*inside.Cols:][:inside.Cols])
		}
		tiles = append(tiles, tile)
	}
	return tiles, nil
}

func (f *fusion) predict(pairDays, days []calendar.Date) error {
	defer f.job.closeFrom(len(f.job.files))
	g := f.template.Grid
	var rasters []raster // fine and coarse of each pair, then the coarse days
	for _, day := range pairDays {
		fine, coarse, err := f.openPair(day)
		if err != nil {
			return err
		}
		rasters = append(rasters, fine, coarse)
	}
	var products []product
	for _, day := range days {
		coarse, err := f.openCoarse(day)
		if err != nil {
			return err
		}
		p := productET.named("et_" + day.Compact())
		p.title += " on " + day.String()
		rasters, products = append(rasters, coarse.resampled(g, false)), append(products, p)
	}
	method := fmt.Sprintf("STARFM from the fine image of %s", pairDays[0])
	if len(pairDays) == 2 {
		method = fmt.Sprintf("STARFM from the fine images of %s and %s", pairDays[0], pairDays[1])
	}
	out, err := f.job.newOutputs(g, method, map[string]string{"method": method}, products...)
	if err != nil {
		return err
	}
	defer out.discard()
	if err := f.job.eachTile(fmt.Sprintf("fusing %s to %s", days[0], days[len(days)-1]), g, func(w grid.Window) (func(), error) {
		tiles, err := readAll(w, f.STARFM.Radius, g, rasters...)
		if err != nil {
			return nil, err
		}
		var pairs []fieldscale.Pair
		for k, day := range pairDays {
			pairs = append(pairs, fieldscale.Pair{Fine: tiles[2*k], Coarse: tiles[2*k+1], SpreadMM: f.spreads[day]})
		}
		predicted := f.STARFM.Predict(w.Rows, w.Cols, pairs, tiles[2*len(pairs):])
		f.addToTotal(w, predicted)
		return out.write(w, predicted, nil)
	}); err != nil {
		return err
	}
	return out.commit()
}

// place is the index in the whole grid of a window's i-th pixel.
func (f *fusion) place(w grid.Window, i int) int {
	return (w.Row+i/w.Cols)*f.template.Grid.Cols + w.Col + i%w.Cols
}

func (f *fusion) addToTotal(w grid.Window, days [][]float32) {
	for i := range w.Cells() {
		at := f.place(w, i)
		for _, day := range days {
			if !isMissing(day[i]) {
				f.sumMM[at] += day[i]
				f.counts[at]++
			}
		}
	}
}

// writeTotal lets a pixel's mean stand for the few days that it may lack.
func (f *fusion) writeTotal(from, to calendar.Date) error {
	length := float32(to - from + 1)
	period := fmt.Sprintf("from %s to %s", from, to)
	out, err := f.job.newOutputs(f.template.Grid, "STARFM", map[string]string{"method": "STARFM", "period": period},
		product{"et_total", "Evapotranspiration " + period, "mm", 1. / 256, picture.Scale{Palette: picture.Water}},
		product{"days", "Days with a value " + period, "days", 1, picture.Continuous(picture.Neutral, 0, float64(length))})
	if err != nil {
		return err
	}
	defer out.discard()
	if err := f.job.eachTile("adding up", f.template.Grid, func(w grid.Window) (func(), error) {
		values := out.blank(w)
		for i := range w.Cells() {
			at := f.place(w, i)
			days := float32(f.counts[at])
			values[1][i] = days
			if days >= minDayShare*length {
				values[0][i] = f.sumMM[at] * (length / days)
			}
		}
		return out.write(w, values, nil)
	}); err != nil {
		return err
	}
	return out.commit()
}
