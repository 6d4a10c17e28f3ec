package scene

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"

	"etd/internal/base/durable"
	"etd/internal/format/geotiff"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	"etd/internal/publish/picture"
)

// Summary describes a raster that was written.
type Summary struct {
	Path, Units    string
	Pixels         int // that have a value
	Mean, Min, Max float64
}

// kind says why a pixel has no value.
type kind = uint8

const (
	clearLand kind = iota
	noData
	cloud
	water
	tooCold
	noResult
	kindCount
)

var kindKeys = [kindCount]picture.Key{
	clearLand: picture.NoData, noData: picture.NoData, water: picture.Sea, noResult: picture.Failed,
	cloud: {Label: "Cloud, shadow or snow", Colour: picture.Cloud.Colour}, tooCold: {Label: "Cloud, shadow or snow", Colour: picture.Cloud.Colour},
}

// product describes one kind of output.
type product struct {
	name, title, units string
	// step is a power of two well below the product's accuracy. Rounding to it halves the files.
	step float64
	// scale is fitted to the values if it has no range.
	scale picture.Scale
}

func fixedScale(variable string) picture.Scale {
	s, _ := picture.ScaleFor(variable)
	return s
}

var (
	productET     = product{"et", "Evapotranspiration", "mm/day", 1. / 1024, fixedScale("et")}
	productLST    = product{"lst", "Land surface temperature", celsius, 1. / 512, picture.Scale{Palette: picture.Heat}}
	productNDVI   = product{"ndvi", "NDVI", "1", 1. / 8192, picture.Continuous(picture.Greenery, 0, 1)}
	productAlbedo = product{"albedo", "Albedo", "1", 1. / 8192, picture.Continuous(picture.Neutral, 0.05, 0.35)}
)

func (p product) named(name string) product {
	p.name = name
	return p
}

// previewSide is the most pixels that a preview keeps along a side.
const previewSide = 1000

// outputs are rasters on one grid that are written together, each with a PNG preview.
type outputs struct {
	job      *Job
	grid     projection.Grid
	subtitle string
	layers   []*layer

	stride  int // between the pixels of the previews
	preview projection.Grid
	kinds   []kind
}

type layer struct {
	product
	Summary
	writer  *geotiff.Writer
	preview []float32
}

// newOutputs starts the files. Defer discard after it.
func (j *Job) newOutputs(g projection.Grid, subtitle string, metadata map[string]string, products ...product) (*outputs, error) {
	o := &outputs{job: j, grid: g, subtitle: subtitle, stride: (max(g.Rows, g.Cols)-1)/previewSide + 1, preview: g}
	o.preview.Rows, o.preview.Cols = (g.Rows-1)/o.stride+1, (g.Cols-1)/o.stride+1
	o.preview.StepX, o.preview.StepY = g.StepX*float64(o.stride), g.StepY*float64(o.stride)
	o.kinds = make([]kind, o.preview.Rows*o.preview.Cols)
	for _, p := range products {
		l := &layer{product: p, preview: make([]float32, len(o.kinds))}
		l.Summary = Summary{Path: filepath.Join(j.Folder, p.name+".tif"), Units: p.units, Min: math.Inf(1), Max: math.Inf(-1)}
		err := j.refuseInput(l.Path)
		if err == nil {
			l.writer, err = geotiff.Create(l.Path, g, geotiff.Layer{Description: p.title, Units: p.units, Metadata: metadata})
		}
		if err != nil {
			o.discard()
			return nil, err
		}
		o.layers = append(o.layers, l)
	}
	return o, nil
}

func (j *Job) refuseInput(path string) error {
	if info, err := os.Stat(path); err == nil && slices.ContainsFunc(j.inputs, func(in os.FileInfo) bool { return os.SameFile(in, info) }) {
		return usagef("%s is an input and would be overwritten; choose another --output", path)
	}
	return nil
}

func (o *outputs) discard() {
	for _, l := range o.layers {
		l.writer.Discard()
	}
}

// blank gives a tile of missing values for each layer.
func (o *outputs) blank(w grid.Window) [][]float32 {
	values := make([][]float32, len(o.layers))
	for k := range values {
		values[k] = allMissing(w.Cells())
	}
	return values
}

// write rounds and stores a tile of each layer. kinds may be nil. It returns a merge for eachTile.
func (o *outputs) write(w grid.Window, values [][]float32, kinds []kind) (merge func(), err error) {
	parts := make([]Summary, len(o.layers))
	for k, l := range o.layers {
		part := Summary{Min: math.Inf(1), Max: math.Inf(-1)}
		for i, exact := range values[k] {
			if v := math.RoundToEven(float64(exact)/l.step)*l.step + 0; !math.IsNaN(v) {
				values[k][i] = float32(v)
				part.Pixels, part.Mean, part.Min, part.Max = part.Pixels+1, part.Mean+v, min(part.Min, v), max(part.Max, v)
			}
		}
		if err := l.writer.WriteTile(w, values[k]); err != nil {
			return nil, err
		}
		parts[k] = part
		thin(o, l.preview, w, values[k])
	}
	if kinds != nil {
		thin(o, o.kinds, w, kinds)
	}
	return func() {
		for k, l := range o.layers {
			l.Pixels, l.Mean = l.Pixels+parts[k].Pixels, l.Mean+parts[k].Mean // a sum until commit
			l.Min, l.Max = min(l.Min, parts[k].Min), max(l.Max, parts[k].Max)
		}
	}, nil
}

func thin[T any](o *outputs, preview []T, w grid.Window, values []T) {
	for row := (w.Row + o.stride - 1) / o.stride; row*o.stride < w.Row+w.Rows; row++ {
		for col := (w.Col + o.stride - 1) / o.stride; col*o.stride < w.Col+w.Cols; col++ {
			preview[row*o.preview.Cols+col] = values[(row*o.stride-w.Row)*w.Cols+col*o.stride-w.Col]
		}
	}
}

// commit puts the files in place and draws their previews.
func (o *outputs) commit() error {
	step := o.job.Progress("writing", len(o.layers))
	if err := o.job.each(len(o.layers), func(k int) error {
		defer step()
		l := o.layers[k]
		if err := l.writer.Commit(); err != nil {
			return err
		}
		// Statistics that a GIS left beside an earlier file of this name would be taken for this one's.
		_ = os.Remove(l.Path + ".aux.xml")
		m := picture.Map{
			Title: l.title, Subtitle: fmt.Sprintf("%s; %v", o.subtitle, o.grid.Projection), Scale: l.scale,
			Grid: o.preview, Values: l.preview, Kinds: o.kinds, Missing: kindKeys[:],
		}
		if l.units != "1" {
			m.Units = l.units
		}
		if m.Scale.Low == m.Scale.High {
			m.Scale = picture.Fitted(m.Scale.Palette, l.preview)
		}
		return o.job.draw(l.name, m.WritePNG)
	}); err != nil {
		return err
	}
	for _, l := range o.layers {
		l.Mean /= float64(l.Pixels)
		if l.Pixels == 0 {
			l.Min, l.Max = math.NaN(), math.NaN()
		}
		o.job.Written = append(o.job.Written, l.Summary)
	}
	return nil
}

func (j *Job) draw(name string, writePNG func(io.Writer) error) error {
	f, err := durable.Create(filepath.Join(j.Folder, name+".png"))
	if err != nil {
		return err
	}
	defer f.Discard()
	if err := writePNG(f); err != nil {
		return err
	}
	return f.Commit()
}
