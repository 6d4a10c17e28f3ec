package crop

import (
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"etd/internal/format/array"
	"etd/internal/format/hdf5"
)

// Variable is a quantity under the name and in the units that ingest knows.
type Variable struct {
	Name, Units string
	// Read gives a map for each time, row by row, with NaN for a missing value. Variables are read one by
	// one, so that only one is in memory.
	Read func() ([]float32, error)
}

// Stack is maps of some variables at some times.
type Stack struct {
	Title, Credit    string
	LatsDeg, LonsDeg []float64
	Times            []time.Time
	Run              time.Time // of a forecast, which ranks below an analysis
	Preliminary      bool      // it ranks below the final edition
	Variables        []Variable
}

const timeUnits = "hours since 1970-01-01 00:00:00"

func hours(t time.Time) float64 { return float64(t.Unix()) / 3600 }

// Write makes a NetCDF-4 file that holds the provider's own 32 bits of each value.
func (s Stack) Write(to io.WriterAt) error {
	global := []hdf5.NewAttribute{{Name: "Conventions", Value: "CF-1.8"}, {Name: "title", Value: s.Title}, {Name: "source", Value: s.Credit}}
	if s.Preliminary {
		global = append(global, hdf5.NewAttribute{Name: "edition", Value: "preliminary"})
	}
	datasets, rows, cols := s.coordinates(), len(s.LatsDeg), len(s.LonsDeg)
	first, fill := len(datasets), float32(math.NaN())
	for _, v := range s.Variables {
		datasets = append(datasets, hdf5.NewDataset{
			Name: v.Name, Type: array.Float32, Fill: fill, Compressed: true,
			Shape: []int{len(s.Times), rows, cols}, Chunk: []int{1, rows, cols}, Scales: []int{0, 1, 2},
			Attributes: []hdf5.NewAttribute{{Name: "_FillValue", Value: fill}, {Name: "units", Value: v.Units}},
		})
	}
	file, err := hdf5.NewWriter(to, global, datasets)
	if err != nil {
		return err
	}
	var compressor hdf5.Compressor
	words := make([]int32, rows*cols)
	for i, v := range s.Variables {
		values, err := v.Read()
		if err != nil {
			return err
		}
		if len(values) != len(s.Times)*len(words) {
			return fmt.Errorf("%s has %d values for %d maps of %d x %d", v.Name, len(values), len(s.Times), cols, rows)
		}
		for step := range s.Times {
			for node := range words {
				words[node] = int32(math.Float32bits(values[step*len(words)+node]))
			}
			if err := file.AddChunk(first+i, step, compressor.Compress(words, 4)); err != nil {
				return err
			}
		}
	}
	return file.Close()
}

func (s Stack) coordinates() []hdf5.NewDataset {
	axis := func(id int32, name, units string, values []float64) hdf5.NewDataset {
		return hdf5.NewDataset{
			Name: name, Type: array.Float64, Shape: []int{len(values)}, Values: values, IsScale: true,
			Attributes: []hdf5.NewAttribute{{Name: "standard_name", Value: name}, {Name: "units", Value: units}, {Name: "_Netcdf4Dimid", Value: id}},
		}
	}
	var times []float64
	for _, t := range s.Times {
		times = append(times, hours(t))
	}
	axes := []hdf5.NewDataset{
		axis(0, "time", timeUnits, times), axis(1, "latitude", "degrees_north", s.LatsDeg), axis(2, "longitude", "degrees_east", s.LonsDeg),
	}
	if s.Run.IsZero() {
		return axes
	}
	return slices.Concat(axes, []hdf5.NewDataset{{
		Name: "forecast_reference_time", Type: array.Float64, Values: hours(s.Run), Attributes: []hdf5.NewAttribute{{Name: "units", Value: timeUnits}},
	}})
}
