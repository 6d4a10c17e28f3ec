package scene

import (
	"fmt"
	"math"

	"etd/internal/geo/grid"
	"etd/internal/science/physics"
)

// A band may have been scaled since it was delivered, while the MTL file beside it still describes the counts.

// typical is the median of what a band stores, without its fill.
func (b band) typical() (float64, error) {
	return raster{b.file.Path, b.file.Grid, func(w grid.Window) ([]float32, error) {
		counts, err := b.counts(w)
		for i, count := range counts {
			if b.isFill(count) || isAt(float64(count), b.bias) { // the fill of a band that has been scaled
				counts[i] = missing
			}
		}
		return counts, err
	}}.median(b.file.Grid.Whole())
}

func (b band) notCounts(typical float64) error {
	return fmt.Errorf("%s: its typical value, %.6g, is not one of the counts that the MTL file describes, so it has been rescaled; "+
		"use the bands as they were delivered, or give --lst, --ndvi and --albedo", b.file.Path, typical)
}

// adoptScaled reads as they are the bands that already hold surface reflectance or temperature. Scaled Level-1 bands
// are refused, since there is no telling radiance from reflectance, or whether the sun's height was allowed for.
func (l *landsat) adoptScaled(surfaceReflectance bool) error {
	const brightest, darkest, hottestK = 2, -0.1, 400
	for i := range l.reflective {
		b := &l.reflective[i]
		switch typical, err := b.typical(); {
		case err != nil:
			return err
		case math.Abs(typical) < brightest && surfaceReflectance && !b.file.Bands[0].Integer:
			b.gain, b.bias, b.scaledFill = 1, 0, b.bias
		case b.gain*typical+b.bias < darkest, !surfaceReflectance && typical < 1000: // Level 1 counts from 5000
			return b.notCounts(typical)
		}
	}
	b := &l.thermal
	switch typical, err := b.typical(); {
	case err != nil:
		return err
	case typical < hottestK && l.k1 != 0:
		return b.notCounts(typical)
	case measures[LST].holds(typical):
		b.gain, b.bias = 1, physics.ZeroCelsiusK
	case typical < hottestK:
		b.gain, b.bias = 1, 0
	}
	return nil
}
