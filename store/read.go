package store

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"

	"etd/internal/base/calendar"
	"etd/internal/base/variable"
	"etd/internal/format/netcdf"
	"etd/internal/geo/grid"
)

// Day is an open daily file. It is safe for concurrent use.
type Day struct {
	// Edition changes whenever the file is written again.
	Edition string
	path    string
	file    *os.File
	data    *netcdf.File
}

// Day opens a daily file. The error matches fs.ErrNotExist if the archive has no such day.
func (a *Archive) Day(date calendar.Date) (*Day, error) {
	d := &Day{path: a.DailyPath(date)}
	var err error
	d.file, err = os.Open(d.path)
	if err != nil {
		return nil, err
	}
	info, err := d.file.Stat()
	if err == nil {
		d.Edition = fmt.Sprintf("%x-%x", info.ModTime().UnixNano(), info.Size())
		d.data, err = netcdf.Open(d.file, info.Size())
	}
	if err != nil {
		d.Close()
		return nil, d.failed(err)
	}
	return d, nil
}

func (d *Day) failed(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w; delete it and `etd backfill` will make it again", d.path, err)
}

// Close releases the file.
func (d *Day) Close() { _ = d.file.Close() }

// Note is the text of a global attribute, or "".
func (d *Day) Note(name string) string {
	attributes, _ := d.data.Attributes()
	return attributes.Text(name)
}

func (d *Day) domain() (grid.Domain, error) {
	var ends [2][2]float64
	for i, name := range []string{"lat", "lon"} {
		v, err := d.data.Variable(name)
		if v == nil {
			return grid.Domain{}, errors.Join(errors.New("no coordinates"), err)
		}
		values, err := v.ReadAll()
		if len(values) == 0 {
			return grid.Domain{}, errors.Join(errors.New("no coordinates"), err)
		}
		ends[i] = [2]float64{slices.Min(values), slices.Max(values)}
	}
	return grid.NewDomain(ends[1][0], ends[0][0], ends[1][1], ends[0][1])
}

func (d *Day) names() []string {
	return slices.DeleteFunc(slices.Clone(d.data.Names()), func(name string) bool {
		return name == "time" || name == "lat" || name == "lon" || name == "crs" || name == netcdf.TimeBoundsName
	})
}

// Variables describes what the file holds, in its order.
func (d *Day) Variables() (variables []variable.Info, err error) {
	for _, name := range d.names() {
		info, err := d.describe(name)
		if err != nil {
			return nil, err
		}
		variables = append(variables, info)
	}
	return variables, nil
}

func (d *Day) describe(name string) (variable.Info, error) {
	v, err := d.data.Variable(name)
	if v == nil {
		return variable.Info{}, d.failed(errors.Join(errors.New("no variable "+name), err))
	}
	a, err := v.Attributes()
	info := variable.Info{Name: name, Units: a.Text("units"), LongName: a.Text("long_name")}
	if scale, ok := a.Number("scale_factor"); ok {
		info.Decimals = int(math.Round(-math.Log10(scale)))
	}
	names, meanings := strings.Fields(a.Text("flag_meanings")), strings.Split(a.Text("flag_descriptions"), "\n")
	for i, mask := range a.Numbers("flag_masks") {
		if i < len(names) && i < len(meanings) {
			info.Flags = append(info.Flags, variable.Flag{Mask: uint32(mask), Name: names[i], Meaning: meanings[i]})
		}
	}
	return info, d.failed(err)
}

// Read gives a window of a variable, row by row. Missing values are NaN, and so is all of a variable
// that this day does not have. A float32 drops the low bits of `quality`; ReadExact keeps them.
func (d *Day) Read(name string, w grid.Window) ([]float32, error) {
	values := make([]float32, w.Cells())
	return values, d.failed(read(d, name, w, values, (*netcdf.Reader).Read))
}

// ReadExact is Read in double precision.
func (d *Day) ReadExact(name string, w grid.Window) ([]float64, error) {
	values := make([]float64, w.Cells())
	return values, d.failed(read(d, name, w, values, (*netcdf.Reader).ReadExact))
}

func read[T float32 | float64](d *Day, name string, w grid.Window, dst []T, stored func(*netcdf.Reader, []int, []int, []T) (bool, error)) error {
	v, err := d.data.Variable(name)
	if err != nil {
		return err
	}
	uniform, fill, scale := true, T(valueFill), 1.0
	dst[0] = fill
	if v != nil {
		attributes, err := v.Attributes()
		if err != nil {
			return err
		}
		if factor, ok := attributes.Number("scale_factor"); ok {
			scale = factor
		}
		if v.Type == netcdf.Int32 {
			fill = flagFill
		}
		reader := v.NewReader()
		defer reader.Close()
		uniform, err = stored(reader, []int{0, w.Row, w.Col}, []int{1, w.Rows, w.Cols}, dst)
		if err != nil {
			return err
		}
	}
	first := dst[0]
	for i, code := range dst {
		if uniform {
			code = first
		}
		dst[i] = T(float64(code) * scale)
		if code == fill {
			dst[i] = T(math.NaN())
		}
	}
	return nil
}

// Variables describes what one day holds: nothing if the archive has no such day.
func (a *Archive) Variables(date calendar.Date) ([]variable.Info, error) {
	day, err := a.Day(date)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	defer day.Close()
	return day.Variables()
}
