package netcdf

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"etd/internal/format/array"
)

// Packing turns stored values into physical ones (CF conventions, sections 2.5.1 and 8.1).
type Packing struct {
	Scale, Offset float64
	// Fills are the stored values that mean missing, as Read returns them.
	Fills []float32
	// ValidMin and ValidMax bound the stored values, after Unsigned is applied. They are infinite if not given.
	ValidMin, ValidMax float64
	// Unsigned is added to negative stored values: 256 for bytes marked _Unsigned, and so on. It is usually 0.
	Unsigned float64
}

// Value is the physical value for a stored one, or NaN if it is missing.
func (p *Packing) Value(stored float32) float64 {
	for _, fill := range p.Fills {
		if stored == fill {
			return math.NaN()
		}
	}
	v := float64(stored)
	if v < 0 {
		v += p.Unsigned
	}
	if v < p.ValidMin || v > p.ValidMax || math.IsInf(v, 0) {
		return math.NaN()
	}
	// The conversion keeps the compiler from fusing the operations, which would round differently on some machines.
	return float64(v*p.Scale) + p.Offset
}

// defaultFills is what libnetcdf leaves in unwritten cells of a variable without a _FillValue.
// Bytes are absent, since by the NetCDF User's Guide all of their values count as valid.
var defaultFills = map[Type]float32{
	Int16: -32767, Uint16: 65535, Int32: -2147483647, Uint32: 4294967295, Int64: -9223372036854775806,
	Uint64: 18446744073709551614, Float32: 9.9692099683868690e+36, Float64: 9.9692099683868690e+36,
}

// Packing reads scale_factor, add_offset, _FillValue, missing_value, the valid range and _Unsigned.
func (v *Variable) Packing() (Packing, error) {
	a, err := v.Attributes()
	if err != nil {
		return Packing{}, err
	}
	scale, scaleErr := a.coefficient("scale_factor", 1)
	offset, offsetErr := a.coefficient("add_offset", 0)
	if err := cmp.Or(scaleErr, offsetErr); err != nil {
		return Packing{}, about(v.Name, err)
	}
	p := Packing{Scale: scale, Offset: offset, ValidMin: math.Inf(-1), ValidMax: math.Inf(1)}
	if p.Scale == 0 {
		return Packing{}, about(v.Name, array.Damaged("its scale_factor is 0"))
	}
	if v.Type.IsSigned() && strings.EqualFold(a.Text("_Unsigned"), "true") {
		p.Unsigned = math.Ldexp(1, 8*v.Type.Size())
	}

	if fill, ok := a.Number("_FillValue"); ok {
		p.addFill(fill)
	} else if fill, ok := defaultFills[v.Type]; ok {
		p.addFill(float64(fill))
	}
	for _, fill := range a.Numbers("missing_value") {
		p.addFill(fill)
	}

	if limits := a.Numbers("valid_range"); len(limits) == 2 {
		p.addLimit(v, "valid_range", limits[0], true)
		p.addLimit(v, "valid_range", limits[1], false)
	}
	if limit, ok := a.Number("valid_min"); ok {
		p.addLimit(v, "valid_min", limit, true)
	}
	if limit, ok := a.Number("valid_max"); ok {
		p.addLimit(v, "valid_max", limit, false)
	}
	return p, nil
}

func (p *Packing) addFill(fill float64) {
	if p.Unsigned > 0 && fill >= p.Unsigned/2 {
		fill -= p.Unsigned
	}
	if !math.IsNaN(fill) {
		p.Fills = append(p.Fills, float32(fill))
	}
}

func (p *Packing) addLimit(v *Variable, attribute string, limit float64, isLower bool) {
	switch {
	case v.Type.IsFloat():
		limit = float64(float32(limit)) // as Read rounds the values
	case v.attributes.find(attribute).Encoding.Type.IsFloat():
		// CF wants limits in the stored type. Producers that give floats for packed integers mean physical units.
		const slack = 0.01 // of a stored step, for the rounding of the limit and the scale
		limit = (limit - p.Offset) / p.Scale
		isLower = isLower == (p.Scale > 0)
		if isLower {
			limit = math.Ceil(limit - slack)
		} else {
			limit = math.Floor(limit + slack)
		}
	case limit < 0:
		limit += p.Unsigned
	}
	if isLower {
		p.ValidMin = limit
	} else {
		p.ValidMax = limit
	}
}

// coefficient reads a scale or offset. One that is there but unusable is an error, as every value would be wrong.
func (a Attributes) coefficient(name string, absent float64) (float64, error) {
	if a.find(name) == nil {
		return absent, nil
	}
	x, ok := a.Number(name)
	if !ok || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("%w: its %s is not a finite number", ErrDamaged, name)
	}
	return intendedDecimal(x), nil
}

// intendedDecimal turns 0.01 that has passed through a float32, 0.009999999776, back into 0.01.
// A float32 holds six digits faithfully, so a number that needs more was never a short decimal and stays as it is.
func intendedDecimal(x float64) float64 {
	if float64(float32(x)) != x || x == math.Trunc(x) {
		return x
	}
	shortest := strconv.AppendFloat(make([]byte, 0, 24), math.Abs(x), 'e', -1, 32)
	if bytes.IndexByte(shortest, 'e') > len("1.23456") {
		return x
	}
	decimal, _ := strconv.ParseFloat(string(shortest), 64)
	return math.Copysign(decimal, x)
}
