package scene

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"sync/atomic"

	"etd/internal/base/durable"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	"etd/internal/publish/picture"
	"etd/internal/science/fieldscale"
	"etd/internal/science/model"
	"etd/internal/science/physics"
)

// Target is the coarse ET that DisALEXI must return.
type Target struct {
	// Coarse is a GeoTIFF, a number for the whole scene, or "" for Variable in the archive.
	Coarse, Variable string
	// MinCover is the share of a coarse cell that must be clear land for its ET to be imposed.
	MinCover float64
}

// disaggregation is TSEB with its air temperature tied to a coarse raster of ET.
type disaggregation struct {
	*retrieval
	*fieldscale.Disaggregation
	coarse  projection.Grid
	givenMM []float32 // also of cells that take no part
	cover   []float64
	// guessK is the first guess of the air at sea level, where no temperature was given.
	guessK float64
}

// Disaggregate writes the products of TSEB, with the air temperature adjusted in each coarse cell until its
// fine ET averages to the cell's.
func (j *Job) Disaggregate(o Options, target Target) error {
	r, err := j.newRetrieval(o, "tseb", AsDaemon)
	if err != nil {
		return err
	}
	r.method.name, r.title = "disalexi", "DisALEXI"
	d := &disaggregation{retrieval: r}
	targetMM, err := d.openTarget(target)
	if err != nil {
		return err
	}
	samples, err := d.surveyCells(targetMM, target)
	if err != nil {
		return err
	}
	if err := d.settle(targetMM, samples); err != nil {
		return err
	}
	air := column{product{"air_temperature", "Air temperature that returns the coarse ET", celsius, 1. / 512, picture.Scale{Palette: picture.Heat}},
		func(t *site, _ *model.Fluxes, _ *model.Daily) float64 { return t.shiftedAirK - physics.ZeroCelsiusK }}
	means := newCellMeans(len(d.givenMM))
	if err := r.write([]column{air}, func(w grid.Window) solver { return d.solverFor(w, means) }); err != nil {
		return err
	}
	return d.report(means.values())
}

func (d *disaggregation) openTarget(target Target) (targetMM *fieldscale.Coarse, err error) {
	m := dailyET
	m.flag, m.low = "--coarse", 0
	value, isNumber, err := m.constant(target.Coarse)
	var source input
	switch {
	case err != nil:
	case isNumber:
		d.coarse = d.grid
		d.coarse.StepX, d.coarse.StepY = d.grid.StepX*float64(d.grid.Cols), d.grid.StepY*float64(d.grid.Rows)
		d.coarse.Rows, d.coarse.Cols = 1, 1
		return &fieldscale.Coarse{Rows: 1, Cols: 1, Values: []float32{float32(value)}}, nil
	case target.Coarse != "":
		source, err = d.job.open(target.Coarse, m, &raster{Name: d.scene.name, Grid: d.grid})
	case d.job.Archive != nil:
		source.raster, err = d.job.fromArchive(d.date, target.Variable, d.grid, d.scene.name)
	default:
		err = usagef("give the coarse ET with --coarse, or -c to take it from the archive")
	}
	if err != nil {
		return nil, err
	}
	targetMM, d.coarse, err = source.load(d.grid, d.scene.name)
	if err == nil && !targetMM.HasValues() {
		err = fmt.Errorf("%s has no value over %s", source.Name, d.scene.name)
	}
	return targetMM, err
}

// surveyCells samples the scene, and drops from targetMM the cells that have too little clear land.
func (d *disaggregation) surveyCells(targetMM *fieldscale.Coarse, target Target) ([]sample, error) {
	const samplesAcross, minPixelsAcross, maxSamples = 5, 3, 4e6
	rows, cols := pixelsPer(d.coarse, d.grid)
	stride := max(1, min(d.surveyStride(), int(min(rows, cols)/samplesAcross)))
	if !(min(rows, cols) >= minPixelsAcross-0.01) || d.grid.Rows/stride*(d.grid.Cols/stride) > maxSamples {
		return nil, fmt.Errorf("the coarse ET's cells are only %.1f of the scene's pixels across; coarsen it with gdalwarp -r average", min(rows, cols))
	}
	d.givenMM, d.cover = append(d.givenMM, targetMM.Values...), make([]float64, len(targetMM.Values))
	samples, err := d.survey(stride, func(w grid.Window, pixels []pixel) func() {
		counts := map[int]float64{}
		for i, p := range positions(d.grid, d.coarse, w) {
			if cell, known := targetMM.Cell(p); known && pixels[i].kind == clearLand {
				counts[cell]++
			}
		}
		return func() {
			for cell, n := range counts {
				d.cover[cell] += n / (rows * cols)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	best := 0.0
	for cell, cover := range d.cover {
		best = max(best, cover)
		if cover < target.MinCover {
			targetMM.Values[cell] = missing
		}
	}
	if !targetMM.HasValues() {
		return nil, fmt.Errorf("no coarse cell with a value is covered enough by clear land of %s: the best has %.2f, and --min-cover is %g", d.scene.name, best, target.MinCover)
	}
	d.findStation(samples)
	d.guessK = physics.ZeroCelsiusK + percentileOf(samples, 0.025, func(p *pixel) float32 { return p.value[LST] + physics.StandardLapseKPerM*p.value[Elevation] })
	return samples, nil
}

// solveShifted runs TSEB under a shifted air temperature, and scales its LE. Longwave, humidity and the test for
// cloud keep the first guess.
func (d *disaggregation) solveShifted(t *site, p *pixel, shiftK, scale float64) (f model.Fluxes, day model.Daily, k kind) {
	// Air far warmer than a pixel would have it refused as cloud, and the wettest fields would drop out of the mean.
	const maxLeadK = 6
	if math.IsNaN(shiftK) {
		return f, day, noResult
	}
	if k := t.visit(p, physics.Or(d.airK(p), d.guessK-physics.StandardLapseKPerM*float64(p.value[Elevation]))); k != clearLand {
		return f, day, k
	}
	at := t.at
	t.shiftedAirK = at.Air.TempK + shiftK
	at.Air = physics.NewAir(min(t.shiftedAirK, at.LSTK+maxLeadK), at.Air.VapourHPa, at.Air.PressureHPa)
	f = t.models.TSEB.Series(&t.surface, &at)
	f.H += (1 - scale) * f.LE
	f.LE, f.LECanopy, f.LESoil = scale*f.LE, scale*f.LECanopy, scale*f.LESoil
	return d.finish(t, f)
}

// settle solves on the samples, checks against all the pixels and corrects. What stays too wet is scaled down.
func (d *disaggregation) settle(targetMM *fieldscale.Coarse, samples []sample) error {
	const maxChecks, closeEnough = 4, 0.01
	at, to := make([]fieldscale.Position, len(samples)), d.grid.To(d.coarse)
	for i, s := range samples {
		at[i].Row, at[i].Col = to(float64(s.row)+0.5, float64(s.col)+0.5)
	}
	d.Disaggregation = fieldscale.NewDisaggregation(targetMM, at)
	for check := 0; ; check++ {
		if err := d.Solve(func(shiftK []float64) ([]float64, error) { return d.sampleET(samples, shiftK) }); err != nil {
			return err
		}
		if !targetMM.HasValues() {
			return fmt.Errorf("no air temperature within %d K of the first guess returns the coarse ET; check its units and date, and the daily radiation", fieldscale.MaxShiftK)
		}
		means, err := d.meansOfAll()
		if err != nil {
			return err
		}
		if d.Correct(means) < closeEnough || check == maxChecks {
			d.ScaleDown(means)
			return nil
		}
	}
}

func (d *disaggregation) sampleET(samples []sample, shiftK []float64) ([]float64, error) {
	const chunk = 4096
	et := repeated(math.NaN(), len(samples))
	chunks := (len(samples) + chunk - 1) / chunk
	step := d.job.Progress("adjusting the air", chunks)
	return et, d.job.each(chunks, func(n int) error {
		defer step()
		t := d.newSite()
		for i := n * chunk; i < min((n+1)*chunk, len(samples)); i++ {
			if _, day, k := d.solveShifted(t, &samples[i].pixel, shiftK[i], 1); k == clearLand {
				et[i] = day.TotalMM()
			}
		}
		return nil
	})
}

func (d *disaggregation) meansOfAll() ([]float64, error) {
	means := newCellMeans(len(d.givenMM))
	err := d.job.eachTile("checking", d.grid, func(w grid.Window) (func(), error) {
		_, _, err := d.solveTile(w, d.solverFor(w, means), d.columns()[:1], nil, [][]float32{allMissing(w.Cells())})
		return nil, err
	})
	return means.values(), err
}

func (d *disaggregation) solverFor(w grid.Window, means *cellMeans) solver {
	at := positions(d.grid, d.coarse, w)
	return func(t *site, i int, p *pixel) (model.Fluxes, model.Daily, kind) {
		f, day, k := d.solveShifted(t, p, d.ShiftAt(at[i]), d.ScaleAt(at[i]))
		if k == clearLand {
			cell, _ := d.TargetMM.Cell(at[i])
			means.add(cell, day.TotalMM())
		}
		return f, day, k
	}
}

// cellMeans adds in whole micrometres, so that the order of the additions does not matter.
type cellMeans struct{ sums, counts []atomic.Int64 }

const micrometresPerMM = 1000

func newCellMeans(cells int) *cellMeans {
	return &cellMeans{make([]atomic.Int64, cells), make([]atomic.Int64, cells)}
}

func (m *cellMeans) add(cell int, etMM float64) {
	if !math.IsNaN(etMM) {
		m.sums[cell].Add(int64(math.Round(etMM * micrometresPerMM)))
		m.counts[cell].Add(1)
	}
}

func (m *cellMeans) values() []float64 {
	means := make([]float64, len(m.sums))
	for cell := range means {
		means[cell] = float64(m.sums[cell].Load()) / float64(m.counts[cell].Load()) / micrometresPerMM
	}
	return means
}

// report writes how each coarse cell on the scene fared.
func (d *disaggregation) report(meanMM []float64) error {
	number := func(v float64, decimals int) string {
		if math.IsNaN(v) {
			return ""
		}
		return strconv.FormatFloat(v, 'f', decimals, 64)
	}
	rows := [][]string{{"lat", "lon", "cover", "coarse_et", "fine_et", "air_shift", "status", "scale"}}
	counts, worst := map[string]int{}, 0.0
	for cell, mean := range meanMM {
		centre := fieldscale.Position{Row: float64(cell/d.coarse.Cols) + 0.5, Col: float64(cell%d.coarse.Cols) + 0.5}
		status := "matched"
		switch miss := d.Miss(cell, mean); {
		case d.cover[cell] == 0 && math.IsNaN(mean):
			continue
		case d.Unreachable[cell]:
			status = "unreachable"
		case math.IsNaN(miss):
			status = "not imposed"
		case miss > fieldscale.Tolerance:
			status = "missed"
		case d.ScaleAt(centre) < 1:
			status = "scaled"
		default:
			worst = max(worst, miss)
		}
		counts[status]++
		lat, lon := d.coarse.LatLon(centre.Row, centre.Col)
		rows = append(rows, []string{number(lat, 5), number(lon, 5), number(min(d.cover[cell], 1), 2),
			number(float64(d.givenMM[cell]), 3), number(mean, 3), number(d.ShiftAt(centre), 2), status, number(d.ScaleAt(centre), 3)})
	}
	path := filepath.Join(d.job.Folder, "cells_disalexi.csv")
	d.job.Log.Info(fmt.Sprintf("coarse cells: %d matched, to %.2f%% at worst; %d scaled down; %d not imposed",
		counts["matched"], 100*worst, counts["scaled"], counts["not imposed"]))
	if counts["unreachable"]+counts["missed"] > 0 {
		d.job.Log.Warn(fmt.Sprintf("coarse cells: %d were unreachable and are left empty, and %d missed by over 2%%; see %s", counts["unreachable"], counts["missed"], path))
	}
	var table bytes.Buffer
	return errors.Join(csv.NewWriter(&table).WriteAll(rows), durable.WriteFile(path, table.Bytes()))
}
