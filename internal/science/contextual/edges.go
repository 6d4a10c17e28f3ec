package contextual

import (
	"fmt"
	"math"

	"etd/internal/base/stats"
	"etd/internal/science/physics"
)

// Pixel is a clear-sky observation of land. Those that are compared must be of about the same solar
// time. One without LSTK, Albedo or Cover is left out.
type Pixel struct {
	LSTK, Albedo float32
	Cover        float32 // of vegetation, 0 to 1
	ElevationM   float32 // NaN counts as sea level
	AirK         float32 // NaN when unknown
}

// Usable reports whether the pixel has all that the edges need.
func (p Pixel) Usable() bool {
	return p.LSTK > 170 && p.LSTK < 370 && p.Albedo >= 0 && p.Albedo <= 1 && p.Cover >= 0 && p.Cover <= 1
}

// Settings say how edges are fitted and when they are believed.
type Settings struct {
	// LapseKPerM brings temperatures to sea level, so that high ground is not taken for wet.
	LapseKPerM float64
	MinPixels  int
	// MinContrastK is the least distance between the hot and the cold edge.
	MinContrastK float64
	// MinCoverRange is the least spread of vegetation cover, from its 1st to its 99th percentile.
	MinCoverRange float64
	// Where the air's temperature is known, the driest soil must be MinDryExcessK above it and the wettest
	// pixels at most MaxWetExcessK. Otherwise the window is wet, or dry, throughout.
	MinDryExcessK, MaxWetExcessK float64
	// On the working grid, edges are fitted every SpacingCells to the cells within RadiusCells.
	SpacingCells, RadiusCells int
}

// DefaultSettings gives windows of 2.5 degrees, one to each degree.
func DefaultSettings() Settings {
	return Settings{
		LapseKPerM: physics.StandardLapseKPerM, MinPixels: 200, MinContrastK: 3, MinCoverRange: 0.2,
		MinDryExcessK: 3, MaxWetExcessK: 10, SpacingCells: 20, RadiusCells: 25,
	}
}

// Check refuses settings with which no edge could be fitted.
func (s Settings) Check() error {
	switch {
	case s.SpacingCells < 1 || s.RadiusCells < s.SpacingCells || s.RadiusCells > 100:
		return fmt.Errorf("the windows' radius (%d cells) must lie between their spacing (%d) and 100", s.RadiusCells, s.SpacingCells)
	case !(s.MinContrastK > 0):
		return fmt.Errorf("the least contrast (%g K) must be above zero", s.MinContrastK)
	}
	return nil
}

// CoolingK is how much colder than at sea level the pixel is for its height alone.
func (s *Settings) CoolingK(p Pixel) float64 {
	if math.IsNaN(float64(p.ElevationM)) {
		return 0
	}
	return s.LapseKPerM * float64(p.ElevationM)
}

// Edges are the bounds of a window's scatter plots, in temperatures at sea level.
type Edges struct {
	ByAlbedo, ByCover Bounds

	settings Settings
	// drySoilK and wetK are the hot corner at no cover and the coldest point of the cold edge.
	drySoilK, wetK float64
	// Albedo of the barest class of cover (its median and its brightest) and of the greenest (its brightest).
	soilAlbedo, brightSoilAlbedo, brightCanopyAlbedo float64
}

// Fit finds the edges of a scene. If the models that use ByCover cannot run, the error says why; S-SEBI
// may be refused alone, by ByAlbedo.Refusal.
func Fit(pixels []Pixel, s Settings) (*Edges, error) {
	var f fitter
	for _, p := range pixels {
		f.add(p, &s)
	}
	e := f.fit(s)
	return e, e.ByCover.Refusal
}

// fitter gathers one window's pixels. It keeps its memory from one window to the next.
type fitter struct {
	lstK, albedo, cover []float32
	airSumK, airCount   float64
	splitter
}

func (f *fitter) add(p Pixel, s *Settings) {
	if !p.Usable() {
		return
	}
	cooling := s.CoolingK(p)
	f.lstK, f.albedo, f.cover = append(f.lstK, p.LSTK+float32(cooling)), append(f.albedo, p.Albedo), append(f.cover, p.Cover)
	if p.AirK > 0 {
		f.airSumK, f.airCount = f.airSumK+float64(p.AirK)+cooling, f.airCount+1
	}
}

func (f *fitter) reset() {
	f.lstK, f.albedo, f.cover, f.airSumK, f.airCount = f.lstK[:0], f.albedo[:0], f.cover[:0], 0, 0
}

func (f *fitter) fit(s Settings) *Edges {
	e := &Edges{settings: s}
	if needed := max(s.MinPixels, minClassPixels); len(f.lstK) < needed {
		e.ByCover.Refusal = fmt.Errorf("too few clear land pixels: %d, of %d needed", len(f.lstK), needed)
	} else {
		e.ByCover = f.split(f.cover, f.lstK, s.MinContrastK)
	}
	if e.ByCover.Refusal == nil {
		f.findCorners(e)
		e.ByCover.Refusal = e.judge(f.airSumK / f.airCount)
	}
	e.ByAlbedo.Refusal = e.ByCover.Refusal
	if e.ByCover.Refusal == nil {
		e.ByAlbedo = f.split(f.albedo, f.lstK, s.MinContrastK)
	}
	return e
}

func (f *fitter) findCorners(e *Edges) {
	b := &e.ByCover
	e.drySoilK = max(b.Hot.At(0), b.Hot.At(b.Low))
	e.wetK = math.Inf(1)
	for _, class := range b.Classes {
		e.wetK = min(e.wetK, class.ColdK)
	}
	albedosWithin := func(low, high float64) []float32 {
		f.scratch = f.scratch[:0]
		for i, cover := range f.cover {
			if float64(cover) >= low && float64(cover) <= high {
				f.scratch = append(f.scratch, f.albedo[i])
			}
		}
		return f.scratch
	}
	width := (b.High - b.Low) / classCount
	bare := albedosWithin(b.Low, b.Low+width)
	e.soilAlbedo, e.brightSoilAlbedo = stats.Quantile(bare, 0.5), stats.Quantile(bare, 1-extremeShare/2)
	e.brightCanopyAlbedo = stats.Quantile(albedosWithin(b.High-width, b.High), 1-extremeShare/2)
}

// judge refuses a window whose extremes cannot be a wet and a dry surface. airK may be NaN.
func (e *Edges) judge(airK float64) error {
	s, b := &e.settings, &e.ByCover
	switch {
	case b.High-b.Low < s.MinCoverRange:
		return fmt.Errorf("too little contrast: vegetation cover spans %.2f, of %g needed", b.High-b.Low, s.MinCoverRange)
	case e.drySoilK-e.wetK < s.MinContrastK:
		return fmt.Errorf("too little contrast: bare soil is at most %.1f K above the coldest pixels, of %g needed", e.drySoilK-e.wetK, s.MinContrastK)
	case e.drySoilK-airK < s.MinDryExcessK:
		return fmt.Errorf("no dry pixels: the hottest soil is %.1f K above the air, of %g needed", e.drySoilK-airK, s.MinDryExcessK)
	case e.wetK-airK > s.MaxWetExcessK:
		return fmt.Errorf("no wet pixels: the coldest are %.1f K above the air, and %g is allowed", e.wetK-airK, s.MaxWetExcessK)
	}
	return nil
}

// Limits gives a pixel the edges of its scene.
func (e *Edges) Limits(p Pixel) Limits { return blend(p, []weighted{{e, 1}}) }
