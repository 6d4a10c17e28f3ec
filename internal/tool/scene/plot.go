package scene

import (
	"etd/internal/publish/picture"
	"etd/internal/science/contextual"
	"etd/internal/science/physics"
)

// edgePlot draws the scatter that a contextual model took its edges from. Temperatures are shown at the
// elevation of a typical pixel, whose sun and weather the computed edges are drawn for.
type edgePlot struct {
	picture.Scatter
	edges   *contextual.Edges
	pixels  []contextual.Pixel
	typical contextual.Limits
	sky     contextual.Sky
	// coolingK is that of the typical pixel, from sea level.
	coolingK float64
}

func (p *edgePlot) celsius(seaLevelK float64) float64 {
	return seaLevelK - p.coolingK - physics.ZeroCelsiusK
}

func (p *edgePlot) scatter(label string, x func(contextual.Pixel) float32) {
	p.XLabel, p.YLabel = label, "Land surface temperature, °C"
	settings := contextual.DefaultSettings()
	for _, pixel := range p.pixels {
		p.X, p.Y = append(p.X, x(pixel)), append(p.Y, float32(p.celsius(float64(pixel.LSTK)+settings.CoolingK(pixel))))
	}
}

func (p *edgePlot) scatterByCover() {
	p.scatter("Vegetation cover", func(pixel contextual.Pixel) float32 { return pixel.Cover })
}

// split draws the two fitted edges, each with the extremes of its classes.
func (p *edgePlot) split(b *contextual.Bounds) {
	hot, cold := picture.Edge{Key: picture.Key{Label: "Dry edge", Colour: picture.Dry}}, picture.Edge{Key: picture.Key{Label: "Wet edge", Colour: picture.Wet}}
	for _, x := range []float64{b.Low, b.High} {
		hot.Points, cold.Points = append(hot.Points, [2]float64{x, p.celsius(b.Hot.At(x))}), append(cold.Points, [2]float64{x, p.celsius(b.Cold.At(x))})
	}
	for _, class := range b.Classes {
		hot.Marks, cold.Marks = append(hot.Marks, [2]float64{class.X, p.celsius(class.HotK)}), append(cold.Marks, [2]float64{class.X, p.celsius(class.ColdK)})
	}
	p.Edges = []picture.Edge{hot, cold}
}

func (p *edgePlot) byAlbedo() {
	p.scatter("Albedo", func(pixel contextual.Pixel) float32 { return pixel.Albedo })
	p.split(&p.edges.ByAlbedo)
}

func (p *edgePlot) byCover() {
	p.scatterByCover()
	p.split(&p.edges.ByCover)
}

// across is a line from bare soil to full cover.
func across(key picture.Key, bareK, coveredK float64) picture.Edge {
	return picture.Edge{Key: key, Points: [][2]float64{{0, bareK - physics.ZeroCelsiusK}, {1, coveredK - physics.ZeroCelsiusK}}}
}

func (p *edgePlot) withDryEdge() {
	p.scatterByCover()
	dry, wetK := p.typical.DryEdge(&p.sky), p.typical.WetK()
	p.Edges = []picture.Edge{
		across(picture.Key{Label: "Dry edge, from the energy balance", Colour: picture.Dry}, dry.At(0), dry.At(1)),
		across(picture.Key{Label: "Wet edge", Colour: picture.Wet}, wetK, wetK),
	}
}

func (p *edgePlot) withCorners() {
	p.scatterByCover()
	wetK := p.typical.WetK()
	p.Edges = []picture.Edge{
		across(picture.Key{Label: "Dry soil under an unstressed canopy", Colour: picture.Dry}, p.typical.DrySoilK(), wetK),
		across(picture.Key{Label: "Wet edge, taken for the air", Colour: picture.Wet}, wetK, wetK),
	}
}
