package ingest

import (
	"fmt"
	"math"
	"strings"

	"etd/internal/base/buffer"
	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
)

// field is one map in an input file: one quantity at one time.
type field struct {
	decoded.Layer
	product, variable string
	geometry          geometry
	averaged          bool // finer pixels are averaged into a cell, rather than the nearest taken
	newReader         func() windowReader
}

// windowReader reads windows of a field, in the quantity's units. A pixel without a value is NaN, or
// unseenLand. If uniform is true, every pixel equals dst[0] and the rest of dst is undefined.
type windowReader interface {
	read(w grid.Window, dst []float32) (uniform bool, err error)
	close()
}

var (
	nan32      = float32(math.NaN())
	unseenLand = float32(math.Inf(-1))
)

// scaling turns stored numbers into physical ones.
type scaling struct {
	scale, offset float64
	fills         [3]float32 // NaN where unused
	wrapAt        float32    // added to negative values of a variable that is really unsigned
}

// scalingOf reads either convention: LSA SAF's native one, which divides, or CF's, which multiplies.
// The valid range is ignored, because real temperatures exceed it; the quantity's own range is used.
func scalingOf(c *cube) (s scaling, scaled bool, err error) {
	packing, err := c.variable.Packing()
	if err != nil {
		return s, false, err
	}
	s = scaling{scale: packing.Scale, offset: packing.Offset, fills: [3]float32{nan32, nan32, nan32}}
	for i, name := range []string{"_FillValue", "missing_value", "MISSING_VALUE"} {
		s.fills[i] = float32(number(c.attributes, math.NaN(), name))
	}
	_, scaled = c.attributes.Number("scale_factor")
	// A copy that was unpacked to floats may still carry the native attributes, so they count for integers only.
	if divisor, ok := c.attributes.Number("SCALING_FACTOR"); ok && isInteger(c.variable.Type) && (!scaled || s.scale == 1) {
		s.scale, s.offset, scaled = 1/divisor, number(c.attributes, 0, "OFFSET"), true
	}
	if !(math.Abs(s.scale) > 0 && math.Abs(s.scale) < math.MaxFloat32) {
		return s, false, fmt.Errorf("%s has a scale that is zero or not a number", c.variable.Name)
	}
	if strings.EqualFold(c.attributes.Text("_Unsigned"), "true") {
		s.wrapAt = map[netcdf.Type]float32{netcdf.Int8: 1 << 8, netcdf.Int16: 1 << 16}[c.variable.Type]
	}
	return s, scaled, nil
}

func isInteger(t netcdf.Type) bool { return t != netcdf.Float32 && t != netcdf.Float64 }

func (s *scaling) apply(values []float32) {
	scale, offset, fills, wrapAt := s.scale, s.offset, s.fills, s.wrapAt
	for i, v := range values {
		if v == fills[0] || v == fills[1] || v == fills[2] {
			values[i] = nan32
			continue
		}
		if v < 0 {
			v += wrapAt
		}
		values[i] = float32(float64(v)*scale + offset)
	}
}

// holdsStoredNumbers tells whether a map of floats holds a product's stored integers and not physical
// values: they are all whole, or were interpolated and exceed the highest physical one. It closes the reader.
func holdsStoredNumbers(r windowReader, rows, cols int, highest float64) (bool, error) {
	defer r.close()
	const passes, enough, mostCols, mostPixels = 64, 2000, 1 << 18, 32 << 20
	line := make([]float32, min(cols, mostCols))
	var seen, fractions, high, changes, pixels int
	var last float64
	// Each pass is spread over the whole map, so that even one that is mostly sea soon shows some land.
	stride := max(1, rows/passes)
	for pass := 0; pass < stride && seen < enough && pixels < mostPixels && cols > 0; pass++ {
		for row := pass; row < rows; row, pixels = row+stride, pixels+len(line) {
			if err := readWhole(r, grid.Window{Row: row, Rows: 1, Cols: len(line)}, line); err != nil {
				return false, err
			}
			for _, value := range line {
				v := float64(value)
				if !(v > 0) {
					continue
				}
				seen++
				if v != math.Trunc(v) {
					fractions++
					if v > highest && !isModisCode(v, highest) {
						high++
					}
				}
				if v != last {
					changes, last = changes+1, v
				}
			}
		}
	}
	return (fractions == 0 && (changes > 1 || last > highest)) || high > seen/20, nil
}

// scaledReader reads stored numbers in physical units.
type scaledReader struct {
	windowReader
	scaling scaling
}

func (r *scaledReader) read(w grid.Window, dst []float32) (uniform bool, err error) {
	uniform, err = r.windowReader.read(w, dst)
	if uniform {
		dst = dst[:1]
	}
	r.scaling.apply(dst)
	return uniform, err
}

// readWhole is read without the uniform shortcut.
func readWhole(r windowReader, w grid.Window, dst []float32) error {
	uniform, err := r.read(w, dst)
	if uniform {
		buffer.Fill(dst, dst[0])
	}
	return err
}

// temperatureUnits tells kelvin from Celsius in the spellings that files use.
func temperatureUnits(units string) (kelvin, known bool) {
	u := strings.ToLower(strings.NewReplacer(" ", "", "_", "", "°", "", ".", "").Replace(units))
	for _, prefix := range []string{"degrees", "degree", "deg"} {
		u = strings.TrimPrefix(u, prefix)
	}
	kelvin = u == "k" || strings.HasPrefix(u, "kelvin")
	return kelvin, kelvin || u == "c" || strings.HasPrefix(u, "celsiu") || strings.HasPrefix(u, "celciu")
}
