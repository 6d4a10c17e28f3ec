package ingest

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"etd/internal/base/buffer"
	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
	"etd/internal/input/product"
	"etd/internal/science/physics"
)

// reader checks a product's scaling and units, and returns a reader that is yet to be given its sheet.
func (f lsasafFile) reader(p *product.Product, c *cube, first sheet) (r productReader, err error) {
	r = productReader{product: p, cube: c}
	var scaled bool
	r.scaling, scaled, err = scalingOf(c)
	if err != nil {
		return r, err
	}
	if !scaled && isInteger(c.variable.Type) {
		return r, fmt.Errorf("%s holds integers but has lost its scale factor", c.variable.Name)
	}
	// Floats that still carry the native divisor may or may not have been divided by it.
	if divisor := number(c.attributes, 1, "SCALING_FACTOR"); !scaled && divisor > 1 {
		rows, cols := c.size()
		stored, err := holdsStoredNumbers(&scaledReader{c.read(first), r.scaling}, rows, cols, math.Inf(1))
		if err != nil {
			return r, err
		}
		if stored {
			r.scaling.scale, r.scaling.offset = 1/divisor, number(c.attributes, 0, "OFFSET")
		}
	}
	r.maybeKelvin, err = adoptUnits(p, f.units(c), &r.scaling)
	if err != nil {
		return r, fmt.Errorf("%s %w", c.variable.Name, err)
	}
	r.flagCube, err = firstCube(f.file, p.Flags)
	if r.flagCube == nil {
		return r, err
	}
	if !slices.Equal(r.flagCube.variable.Shape, c.variable.Shape) {
		return r, fmt.Errorf("its flags and %s differ in shape", c.variable.Name)
	}
	r.flagScaling, _, err = scalingOf(r.flagCube) // tools that repack a file repack its flags too
	if r.flagCube.variable.Type == netcdf.Int8 {
		r.flagScaling.wrapAt = 1 << 8 // classic NetCDF has no unsigned bytes
	}
	return r, err
}

// adoptUnits makes a scaling give the quantity's units.
func adoptUnits(p *product.Product, units string, s *scaling) (maybeKelvin bool, err error) {
	switch p.Quantity.Traits().Units {
	case "degC":
		kelvin, known := temperatureUnits(units)
		if kelvin {
			s.offset -= physics.ZeroCelsiusK
		}
		if !known && units != "" {
			return false, fmt.Errorf("is in %q, which is neither kelvin nor Celsius", units)
		}
		return !known, nil
	case "W/m2":
		if strings.Contains(strings.ToUpper(units), "J") {
			return false, fmt.Errorf("is a total in %q, not a flux in W/m2", units)
		}
	}
	return false, nil
}

// productReader reads a product's values and screens them by its flags.
type productReader struct {
	product        *product.Product
	cube, flagCube *cube
	scaling        scaling
	flagScaling    scaling
	maybeKelvin    bool

	stored, flags *sheetReader
	values        windowReader // the stored ones, scaled
	flagRead      []float32
}

func (r productReader) open(s sheet) *productReader {
	r.stored = r.cube.read(s)
	r.values = &scaledReader{r.stored, r.scaling}
	if r.flagCube != nil {
		r.flags = r.flagCube.read(s)
	}
	return &r
}

func (r *productReader) close() {
	r.values.close()
	if r.flags != nil {
		r.flags.close()
	}
}

func (r *productReader) read(w grid.Window, dst []float32) (uniform bool, err error) {
	uniform, err = r.values.read(w, dst)
	if err != nil {
		return false, err
	}
	flagsUniform := true
	if r.flags != nil {
		r.flagRead = buffer.Sized(r.flagRead, len(dst))
		flagsUniform, err = r.flags.read(w, r.flagRead)
		if err != nil {
			return false, err
		}
	}
	switch {
	case uniform && flagsUniform:
		dst = dst[:1]
	case uniform:
		buffer.Fill(dst, dst[0])
	case r.flags != nil && flagsUniform:
		buffer.Fill(r.flagRead, r.flagRead[0])
	}
	r.toCelsius(dst)
	if r.flags != nil {
		r.screen(dst, r.flagRead)
	}
	return uniform && flagsUniform, nil
}

// judge reads a stored flag. One that is itself missing leaves the matter to the value.
func (r *productReader) judge(stored float32) product.Verdict {
	flag := [1]float32{stored}
	r.flagScaling.apply(flag[:])
	if !(flag[0] > -0.5) || flag[0] == 255 {
		return product.Usable
	}
	return r.product.Screen(int(flag[0] + 0.5))
}

func (r *productReader) toCelsius(values []float32) {
	if !r.maybeKelvin {
		return
	}
	for i, v := range values {
		if v > 150 { // no land is that hot in Celsius or that cold in kelvin
			values[i] = v - physics.ZeroCelsiusK
		}
	}
}

func (r *productReader) screen(values, flags []float32) {
	previous, says := nan32, product.Usable
	for i, flag := range flags[:len(values)] {
		if flag != previous {
			previous, says = flag, r.judge(flag)
		}
		values[i] = screened(values[i], says)
	}
}

func screened(value float32, says product.Verdict) float32 {
	switch {
	case says == product.NotLand:
		return nan32
	case says == product.Unseen:
		return unseenLand
	case says == product.Night && !(value >= 0):
		return 0
	}
	return value
}

// errorReader gives the standard errors of a product's values, or nil. They only weigh the values, so
// whatever is wrong with them costs the file nothing but its weights.
func (f lsasafFile) errorReader(p *product.Product, c *cube) func(sheet) windowReader {
	errs, _ := firstCube(f.file, p.Errors)
	if errs == nil || !slices.Equal(errs.variable.Shape, c.variable.Shape) {
		return nil
	}
	scaling, scaled, err := scalingOf(errs)
	if err != nil || !scaled && isInteger(errs.variable.Type) {
		return nil
	}
	return func(s sheet) windowReader { return &scaledReader{errs.read(s), scaling} }
}
