package crop

import (
	"fmt"
	"math"
	"time"

	"etd/internal/format/netcdf"
)

func variable(file *netcdf.File, name string) (*netcdf.Variable, error) {
	v, err := file.Variable(name)
	if v == nil && err == nil {
		err = fmt.Errorf("it has no variable named %s", name)
	}
	return v, err
}

// Axis reads a coordinate of a provider's file.
func Axis(file *netcdf.File, name string) ([]float64, error) {
	v, err := variable(file, name)
	if err != nil {
		return nil, err
	}
	return v.ReadAll()
}

// Times reads a coordinate of time.
func Times(file *netcdf.File, name string) ([]time.Time, error) {
	v, err := variable(file, name)
	if err != nil {
		return nil, err
	}
	attributes, err := v.Attributes()
	if err != nil {
		return nil, err
	}
	values, err := v.ReadAll()
	if err != nil {
		return nil, err
	}
	return netcdf.DecodeTimes(attributes.Text("units"), attributes.Text("calendar"), values)
}

// Read gives a window of a variable, unpacked, with NaN for a missing value.
func Read(file *netcdf.File, name string, start, count []int) ([]float32, error) {
	v, err := variable(file, name)
	if err != nil {
		return nil, err
	}
	packing, err := v.Packing()
	if err != nil {
		return nil, err
	}
	size := 1
	for _, n := range count {
		size *= n
	}
	values, reader := make([]float32, size), v.NewReader()
	defer reader.Close()
	uniform, err := reader.Read(start, count, values)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	first := values[0]
	for i, stored := range values {
		if uniform {
			stored = first
		}
		values[i] = float32(packing.Value(stored))
		if math.IsInf(float64(values[i]), 0) {
			values[i] = float32(math.NaN())
		}
	}
	return values, nil
}
