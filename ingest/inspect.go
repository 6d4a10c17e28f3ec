package ingest

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"time"

	"etd/internal/base/buffer"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
)

// Inspection says what a file is. Where it holds several maps, it describes the first.
type Inspection struct {
	File     string     `json:"file"`
	Format   string     `json:"format"`
	Product  string     `json:"product"`
	Time     *time.Time `json:"time"` // null for a map that holds at all times
	LastTime *time.Time `json:"last_time,omitempty"`
	// Since is the start of the period whose amount Value is; Time is then its end.
	Since      *time.Time `json:"since,omitempty"`
	Variable   string     `json:"variable"`
	Units      string     `json:"units"` // of Value, whatever the file's own are
	Quantities []string   `json:"quantities"`
	Grid       string     `json:"grid"`
	// Value is that of the source pixel nearest to the place asked for. If there is none, Absent says why.
	Value  *float64 `json:"value"`
	Absent string   `json:"absent,omitempty"`
}

// Inspect identifies a file and reads its first map through, so that damage shows. If at is not nil it
// gives the latitude and longitude of a value to report.
func Inspect(ctx context.Context, path string, at *[2]float64) (*Inspection, error) {
	report, err := inspect(ctx, path, at)
	if err != nil && !errors.As(err, new(*fs.PathError)) {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return report, err
}

func inspect(ctx context.Context, path string, at *[2]float64) (_ *Inspection, err error) {
	defer survive(&err)
	in, err := openInput(ctx, decoded.Source{Path: path}, os.TempDir(), nil)
	if err != nil {
		return nil, err
	}
	defer in.close()
	all := in.pieces
	fields, err := in.fieldsOf(ctx, all[0])
	if err != nil {
		return nil, err
	}
	if len(fields) == 0 {
		return nil, errors.New("it holds no map")
	}
	f := fields[max(0, slices.IndexFunc(fields, func(f field) bool { return f.Quantity == product.Air }))]
	quantities := map[string]bool{}
	lastTime := f.Time
	for _, piece := range all {
		for _, s := range piece.Stamps {
			quantities[string(s.Quantity)], lastTime = true, max(lastTime, s.Time)
		}
	}
	report := &Inspection{
		File: path, Format: in.format, Product: f.product, Time: timeOf(f.Time), Variable: f.variable,
		Units: f.Quantity.Traits().Units, Quantities: slices.Sorted(maps.Keys(quantities)), Grid: f.geometry.String(),
	}
	if f.PeriodSeconds > 0 {
		report.Since = timeOf(f.Time - f.PeriodSeconds)
	}
	if lastTime > f.Time {
		report.LastTime = timeOf(lastTime)
	}
	reader := f.newReader()
	defer reader.close()
	if err := readThrough(ctx, f, reader); err != nil || at == nil {
		return report, err
	}
	return report, report.sample(f, reader, at[0], at[1])
}

func timeOf(unix int64) *time.Time {
	if unix == decoded.Timeless {
		return nil
	}
	t := time.Unix(unix, 0).UTC()
	return &t
}

// readThrough applies the checks of decoding to a whole map.
func readThrough(ctx context.Context, f field, reader windowReader) error {
	rows, cols := f.geometry.size()
	if exceeds([]int{rows, cols}, 64<<20) || cols > 1<<17 {
		return nil // a mosaic of fine pixels, of which the daemon reads only its part
	}
	check := layerWriter{field: f, traits: f.Quantity.Traits()}
	var values []float32
	var codes []int16
	for row := 0; row < rows && ctx.Err() == nil; row += grid.TileSide {
		w := grid.Window{Row: row, Rows: min(grid.TileSide, rows-row), Cols: cols}
		values, codes = buffer.Sized(values, w.Cells()), buffer.Sized(codes, w.Cells())
		if err := readWhole(reader, w, values); err != nil {
			return err
		}
		check.encode(values, codes)
	}
	if f.averaged {
		return ctx.Err() // MODIS marks sea and barren land with values beyond the range
	}
	return errors.Join(ctx.Err(), check.plausible())
}

func (r *Inspection) sample(f field, reader windowReader, latDeg, lonDeg float64) error {
	row, col, ok := f.geometry.pixel(latDeg, lonDeg)
	if !ok {
		r.Absent = "the file does not cover the place"
		return nil
	}
	var v [1]float32
	if _, err := reader.read(grid.Window{Row: row, Col: col, Rows: 1, Cols: 1}, v[:]); err != nil {
		return err
	}
	switch traits := f.Quantity.Traits(); {
	case v[0] == unseenLand:
		r.Absent = "flagged as cloudy or not retrieved"
	case !(v[0] >= float32(traits.Min) && v[0] <= float32(traits.Max)):
		r.Absent = "sea, space or no value"
	default:
		// No product has more than four decimals; what lies beyond is float32's noise.
		value, _ := strconv.ParseFloat(strconv.FormatFloat(float64(v[0]), 'g', 6, 32), 64)
		value = math.Round(value*1e4) / 1e4
		r.Value = &value
	}
	return nil
}
