package scene

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"etd/internal/geo/grid"
	"etd/internal/publish/picture"
	"etd/internal/science/fieldscale"
)

// thermalPixels is the side of Landsat's thermal pixel, about 100 m, in the 30 m pixels that it comes in.
const thermalPixels = 3

// sharpening holds the two rasters, and what the output takes over from the LST.
type sharpening struct {
	lst, index raster
	indexName  string
	offset     float64 // that reading added to the LST, and that writing takes off again
	metadata   map[string]string
}

// Sharpen writes LST on the grid of a finer vegetation index. Of the options it takes LST, and NDVI or LAI;
// a Landsat folder supplies whichever is not given.
func (j *Job) Sharpen(o Options) error {
	s, err := j.openSharpening(o)
	if err != nil {
		return err
	}
	fine := s.index.Grid
	lst, coarse, err := s.lst.load(fine, s.index.Name)
	if err != nil {
		return err
	}
	rows, cols := pixelsPer(coarse, fine)
	if !(min(rows, cols) >= 1.9) {
		return fmt.Errorf("a pixel of %s is only %.1f pixels of %s across, and sharpening needs 2; "+
			"if it was resampled, bring it back to its sensor's resolution with gdalwarp -r average", s.lst.Name, min(rows, cols), s.index.Name)
	}
	if !lst.HasValues() {
		return fmt.Errorf("%s has no value over %s: is it all cloud?", s.lst.Name, s.index.Name)
	}
	sharpener := fieldscale.NewSharpener(lst)
	if err := j.eachTile("surveying", fine, func(w grid.Window) (func(), error) {
		index, err := s.index.Read(w)
		survey := sharpener.Survey(positions(fine, coarse, w), index)
		return func() { sharpener.Add(survey) }, err
	}); err != nil {
		return err
	}
	fit, err := sharpener.Fit(rows * cols)
	if err != nil {
		return fmt.Errorf("%s cannot be sharpened with %s: %w", s.lst.Name, s.index.Name, err)
	}
	s.metadata["method"] = fmt.Sprintf("LST = %.2f %+.2f %s", fit.Intercept, fit.Slope, s.indexName)
	summary := fmt.Sprintf("%s in °C, with r² %.2f on %d homogeneous pixels", s.metadata["method"], fit.R2, len(fit.LST))
	if fit.Slope >= 0 || fit.R2 < 0.2 {
		j.Log.Warn("vegetation explains little of the temperature here, so the added detail is doubtful: " + summary)
	} else {
		j.Log.Info(summary)
	}
	if err := j.writeSharpened(s, func(w grid.Window, index []float32) []float32 {
		return sharpener.Apply(positions(fine, coarse, w), index)
	}); err != nil {
		return err
	}
	return j.draw("lst_sharpened_fit", plotFit(fit, s.indexName, summary).WritePNG)
}

func (j *Job) openSharpening(o Options) (*sharpening, error) {
	s, index := &sharpening{metadata: map[string]string{}}, NDVI
	if o.Given[LAI] != "" {
		index = LAI
	}
	s.indexName = strings.ToUpper(strings.TrimPrefix(measures[index].flag, "--"))
	if o.Landsat != "" {
		if err := s.fromLandsat(j, o); err != nil {
			return nil, err
		}
	} else if o.Given[LST] == "" || o.Given[index] == "" {
		return nil, usagef("give a Landsat folder, or --lst with --ndvi or --lai")
	}
	if path := o.Given[index]; path != "" {
		in, err := j.open(path, measures[index], nil)
		if err != nil {
			return nil, err
		}
		s.index = in.raster
	}
	if path := o.Given[LST]; path != "" {
		in, err := j.open(path, measures[LST], &s.index)
		if err != nil {
			return nil, err
		}
		s.lst, s.offset = in.raster, in.offset
		s.metadata[timeKey] = in.file.Metadata[timeKey]
		if s.metadata[timeKey] == "" {
			delete(s.metadata, timeKey)
		}
	}
	return s, nil
}

// fromLandsat takes the scene's NDVI, and its LST back at about the sensor's own resolution.
func (s *sharpening) fromLandsat(j *Job, o Options) error {
	o.Given = map[Quantity]string{Mask: o.Given[Mask]}
	scene, err := j.openScene(o)
	if err != nil {
		return err
	}
	clearOnly := func(q Quantity) raster {
		return raster{scene.name, scene.grid, func(w grid.Window) ([]float32, error) {
			pixels, err := scene.pixels(w)
			values := allMissing(len(pixels))
			for i := range pixels {
				if pixels[i].kind == clearLand {
					values[i] = pixels[i].value[q]
				}
			}
			return values, err
		}}
	}
	native := scene.grid
	native.StepX, native.StepY = native.StepX*thermalPixels, native.StepY*thermalPixels
	native.Rows, native.Cols = (native.Rows+thermalPixels-1)/thermalPixels, (native.Cols+thermalPixels-1)/thermalPixels
	s.index, s.lst = clearOnly(NDVI), j.byTile("averaging", clearOnly(LST).resampled(native, false))
	s.metadata[timeKey] = scene.Time.Format(time.RFC3339)
	return nil
}

// byTile spreads the reading of large windows over the workers.
func (j *Job) byTile(stage string, r raster) raster {
	return raster{r.Name, r.Grid, func(whole grid.Window) ([]float32, error) {
		values := make([]float32, whole.Cells())
		return values, j.eachTile(stage, r.Grid.Crop(whole), func(w grid.Window) (func(), error) {
			part, err := r.Read(grid.Window{Row: whole.Row + w.Row, Col: whole.Col + w.Col, Rows: w.Rows, Cols: w.Cols})
			for row := range len(part) / w.Cols {
				copy(values[(w.Row+row)*whole.Cols+w.Col:], part[row*w.Cols:][:w.Cols])
			}
			return nil, err
		})
	}}
}

func (j *Job) writeSharpened(s *sharpening, apply func(grid.Window, []float32) []float32) error {
	p := productLST.named("lst_sharpened")
	if s.offset != 0 {
		p.units = "K"
	}
	heightM, _ := s.lst.Grid.PixelSizeM()
	out, err := j.newOutputs(s.index.Grid, fmt.Sprintf("Sharpened from %.0f m with %s", math.Round(heightM), s.indexName), s.metadata, p)
	if err != nil {
		return err
	}
	defer out.discard()
	if err := j.eachTile("sharpening", s.index.Grid, func(w grid.Window) (func(), error) {
		index, err := s.index.Read(w)
		if err != nil {
			return nil, err
		}
		lst := apply(w, index)
		for i := range lst {
			lst[i] -= float32(s.offset)
		}
		return out.write(w, [][]float32{lst}, nil)
	}); err != nil {
		return err
	}
	return out.commit()
}

func plotFit(fit fieldscale.Fit, indexName, summary string) *picture.Scatter {
	plot := &picture.Scatter{Title: "LST against vegetation in the coarse pixels", Subtitle: summary, XLabel: indexName, YLabel: "Land surface temperature, °C"}
	for i := range fit.LST {
		plot.X, plot.Y = append(plot.X, float32(fit.Index[i])), append(plot.Y, float32(fit.LST[i]))
	}
	low, high := slices.Min(fit.Index), slices.Max(fit.Index)
	plot.Edges = []picture.Edge{{
		Key:    picture.Key{Label: "Fit", Colour: picture.Dry},
		Points: [][2]float64{{low, fit.Intercept + fit.Slope*low}, {high, fit.Intercept + fit.Slope*high}},
	}}
	return plot
}
