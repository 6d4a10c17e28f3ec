package fieldscale

import (
	"math"
	"slices"

	"etd/internal/science/physics"
)

// MaxShiftK is how far DisALEXI may move the air temperature from its first guess.
const MaxShiftK = 15

// maxCentreK bounds the shift at a cell's centre. That may lie far from the pixels of a cell that the scene
// only clips, and then needs a larger value to move them.
const maxCentreK = 2 * MaxShiftK

// Tolerance is the Miss within which a cell counts as matched.
const Tolerance = 0.02

// Disaggregation is DisALEXI (Norman et al. 2003): it shifts the air temperature until each coarse cell's
// fine ET averages to the cell's own. The shift is interpolated between cell centres, and it is this smooth
// surface that is solved for, so smoothing leaves no blocks and costs no accuracy.
type Disaggregation struct {
	// TargetMM is the ET of each cell that takes part, and NaN elsewhere.
	TargetMM *Coarse
	// Unreachable marks cells whose ET is more than any allowed shift could give. They take no further part.
	Unreachable []bool

	centres      Coarse // the shift at each cell's centre
	scales       Coarse // what is kept of each cell's ET; see ScaleDown
	samples      []Position
	sampleMeanMM []float64
	biasMM       []float64 // what the mean of all pixels has over that of the samples
}

// Model gives the daily ET of each sample under a shift of its air temperature, or NaN.
type Model func(shiftK []float64) (etMM []float64, err error)

// NewDisaggregation starts from no shift. samples are the positions of some or all of the fine pixels.
// A cell without one is dropped from target.
func NewDisaggregation(target *Coarse, samples []Position) *Disaggregation {
	n := len(target.Values)
	d := &Disaggregation{
		TargetMM: target, centres: Coarse{target.Rows, target.Cols, make([]float32, n)}, Unreachable: make([]bool, n),
		scales:  Coarse{target.Rows, target.Cols, slices.Repeat([]float32{1}, n)},
		samples: samples, sampleMeanMM: make([]float64, n), biasMM: make([]float64, n),
	}
	sampled := make([]bool, n)
	for _, p := range samples {
		if cell, known := target.Cell(p); known {
			sampled[cell] = true
		}
	}
	for cell := range sampled {
		if !sampled[cell] {
			target.Values[cell] = missing
		}
	}
	d.extend()
	return d
}

// ShiftAt is what to add to the air temperature, in K. It reaches one cell beyond those that take part,
// and is NaN elsewhere.
func (d *Disaggregation) ShiftAt(p Position) float64 {
	return physics.Clamp(d.centres.At(p), -MaxShiftK, MaxShiftK)
}

func (d *Disaggregation) takesPart(cell int) bool { return !isMissing(d.TargetMM.Values[cell]) }

// extend gives each cell that takes no part the mean shift of its neighbours that do.
func (d *Disaggregation) extend() {
	for cell := range d.centres.Values {
		if d.Unreachable[cell] {
			d.centres.Values[cell] = missing
		} else if !d.takesPart(cell) {
			d.centres.Values[cell] = d.centres.meanAround(cell, d.takesPart)
		}
	}
}

// Miss is the distance of a cell's mean ET from its target, as a share of the target or of 1 mm if that is more.
func (d *Disaggregation) Miss(cell int, meanMM float64) float64 {
	target := float64(d.TargetMM.Values[cell])
	return math.Abs(meanMM-target) / max(target, 1)
}

// Solve runs Newton's method on the samples.
func (d *Disaggregation) Solve(model Model) error {
	const maxSteps, closeEnough = 60, 0.002
	for range maxSteps {
		stencils, shortfall, err := d.linearise(model)
		if err != nil {
			return err
		}
		worst := 0.0
		for cell, shift := range d.centres.Values {
			miss := d.Miss(cell, d.sampleMeanMM[cell]+d.biasMM[cell])
			switch {
			case shift <= -maxCentreK && shortfall[cell] < 0: // left to ScaleDown
			case shift >= maxCentreK && shortfall[cell] > 0:
				if miss > Tolerance {
					d.Unreachable[cell], d.TargetMM.Values[cell] = true, missing
					worst = max(worst, miss)
				}
			case miss > worst:
				worst = miss
			}
		}
		if worst < closeEnough {
			return nil
		}
		d.step(stencils, shortfall)
	}
	return nil
}

// linearise gives what each cell's samples lack in all, and how that depends on the shifts around it.
func (d *Disaggregation) linearise(model Model) (stencils []stencil, shortfallMM []float32, err error) {
	// A pixel that is quite dry or quite wet has no slope, and would leave Newton's method nothing to go by.
	const probeK, minSlopeMMK = 1, 0.02
	shifts := make([]float64, len(d.samples))
	for i, p := range d.samples {
		shifts[i] = d.ShiftAt(p)
	}
	et, err := model(shifts)
	if err != nil {
		return nil, nil, err
	}
	for i := range shifts {
		shifts[i] += probeK
	}
	warmer, err := model(shifts)
	if err != nil {
		return nil, nil, err
	}
	n := len(d.TargetMM.Values)
	stencils, shortfallMM = make([]stencil, n), make([]float32, n)
	counts := make([]float64, n)
	clear(d.sampleMeanMM)
	for i, p := range d.samples {
		if cell, known := d.TargetMM.Cell(p); known && !math.IsNaN(et[i]) {
			slope := (warmer[i] - et[i]) / probeK
			if !(slope > minSlopeMMK) || math.Abs(shifts[i]-probeK) >= MaxShiftK {
				slope = minSlopeMMK
			}
			stencils[cell].add(&d.centres, p, cell, slope)
			d.sampleMeanMM[cell] += et[i]
			counts[cell]++
		}
	}
	for cell, count := range counts {
		d.sampleMeanMM[cell] /= count
		shortfallMM[cell] = float32((float64(d.TargetMM.Values[cell]) - d.sampleMeanMM[cell] - d.biasMM[cell]) * count)
	}
	return stencils, shortfallMM, nil
}

func (d *Disaggregation) step(stencils []stencil, shortfallMM []float32) {
	const sweeps, maxStepK = 20, 4
	step := Coarse{d.centres.Rows, d.centres.Cols, make([]float32, len(stencils))}
	for range sweeps {
		for cell, shift := range d.centres.Values {
			if s := &stencils[cell]; d.takesPart(cell) && s[ownSlot] > 0 {
				change := float64(step.Values[cell] + (shortfallMM[cell]-s.apply(step.Values, cell, step.Cols))/s[ownSlot])
				step.Values[cell] = float32(physics.Clamp(change, max(-maxStepK, -maxCentreK-float64(shift)), min(maxStepK, maxCentreK-float64(shift))))
			} else if !d.takesPart(cell) && !isMissing(shift) {
				if mean := step.meanAround(cell, d.takesPart); !isMissing(mean) {
					step.Values[cell] = mean
				}
			}
		}
	}
	for cell, change := range step.Values {
		d.centres.Values[cell] = float32(physics.Clamp(math.Round(1e4*float64(d.centres.Values[cell]+change))/1e4, -maxCentreK, maxCentreK))
	}
	d.extend()
}

// Correct takes the mean ET of all of each cell's pixels under the present shifts, so that the next
// Solve makes up for the error of sampling. It returns the worst Miss that a shift could still mend.
func (d *Disaggregation) Correct(meanMM []float64) (worst float64) {
	for cell, mean := range meanMM {
		if bias := mean - d.sampleMeanMM[cell]; d.takesPart(cell) && !math.IsNaN(bias) {
			d.biasMM[cell] = bias
			if d.centres.Values[cell] > -maxCentreK || mean < float64(d.TargetMM.Values[cell]) {
				worst = max(worst, d.Miss(cell, mean))
			}
		}
	}
	return worst
}

// ScaleDown takes the mean ET of each cell under the final shifts, and sets the scale of those that are
// still too wet. Cold air cannot dry a pixel that is colder still, or one that hardly exchanges heat with it.
func (d *Disaggregation) ScaleDown(meanMM []float64) {
	for cell, mean := range meanMM {
		if target := float64(d.TargetMM.Values[cell]); mean > target && d.Miss(cell, mean) > Tolerance {
			d.scales.Values[cell] = float32(target / mean)
		}
	}
	for cell := range meanMM {
		if around := d.scales.meanAround(cell, d.takesPart); !d.takesPart(cell) && !isMissing(around) {
			d.scales.Values[cell] = around
		}
	}
}

// ScaleAt is what to multiply the fine ET by. It is the same throughout a cell, and mostly 1.
func (d *Disaggregation) ScaleAt(p Position) float64 {
	if cell, known := d.scales.Cell(p); known {
		return float64(d.scales.Values[cell])
	}
	return 1
}
