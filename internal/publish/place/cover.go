package place

import "math"

// RegionCover gives, for each cell of the domain, the share of it that the regions cover. It is over 1 where
// they overlap. Without regions it is nil.
func (s *Set) RegionCover() (cover []float32) {
	for i, a := range s.areas {
		if s.places[len(s.sites)+i].Kind != KindRegion {
			continue
		}
		if cover == nil {
			cover = make([]float32, s.domain.Cells())
		}
		for _, r := range a.runs {
			share := r.weight / float32(math.Cos(s.domain.Lat(int(r.row))*math.Pi/180))
			for col := r.col; col < r.col+r.cols; col++ {
				cover[int(r.row)*s.domain.Cols+int(col)] += share
			}
		}
	}
	return cover
}
