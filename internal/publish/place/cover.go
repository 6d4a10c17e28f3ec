package place

import "math"

// RegionCover gives, for each cell of the domain, the share of it that the regions cover. It is over 1 where
// they overlap. Without regions it is nil.
func (s *Set) RegionCover() (cover []float32) {
	if len(s.regions()) == 0 {
		return nil
	}
	cover = make([]float32, s.domain.Cells())
	for i := range s.regions() {
		s.eachCell(s.areas[i], func(cell int, share float32) { cover[cell] += share })
	}
	return cover
}

func (s *Set) eachCell(a area, visit func(cell int, share float32)) {
	for _, r := range a.runs {
		share := r.weight / float32(math.Cos(s.domain.Lat(int(r.row))*math.Pi/180))
		for col := r.col; col < r.col+r.cols; col++ {
			visit(int(r.row)*s.domain.Cols+int(col), share)
		}
	}
}

// AmountsOverlap reports whether the sum of the regions' hectares or people would count some twice.
func (s *Set) AmountsOverlap() bool { return s.amountsOverlap }

// sliverShare is how much of a region its neighbours' outlines may take in by being drawn loosely.
const sliverShare = 0.02

// regionsOverlap judges each region by its own size: a capital inside its province is a speck of the land, and
// much of the people.
func (s *Set) regionsOverlap() bool {
	cover := s.RegionCover()
	for i := range s.regions() {
		var own, shared float64
		s.eachCell(s.areas[i], func(cell int, share float32) {
			own += float64(share)
			shared += float64(min(share, max(cover[cell]-1, 0)))
		})
		if shared > sliverShare*own {
			return true
		}
	}
	return false
}
