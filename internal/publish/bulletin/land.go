package bulletin

import (
	"errors"
	"io/fs"
	"math"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/publish/place"
	"etd/internal/publish/summary"
	"etd/internal/science/drought"
	"etd/store"
)

// A cell's code is its level, or one of these. They are stored.
const (
	cellDormant byte = 6
	cellUnseen  byte = 7
	cellWater   byte = 8
)

// land is what a bulletin is about: the regions, or without any, the whole domain.
type land struct {
	archive *store.Archive
	domain  grid.Domain
	cover   []float32 // of each cell by regions, or nil
}

func newLand(book *summary.Book) *land {
	return &land{archive: book.Archive, domain: book.Archive.Domain, cover: book.Places.RegionCover()}
}

func (l *land) read(day *store.Day, name string) ([]float32, error) {
	return day.Read(name, grid.Window{Rows: l.domain.Rows, Cols: l.domain.Cols})
}

func (l *land) holds(cell int) bool { return l.cover == nil || l.cover[cell] > 1e-3 }

// each visits the cells, with their area within the regions in units of a cell at the equator.
func (l *land) each(visit func(cell int, area float64)) {
	for row := range l.domain.Rows {
		area := math.Cos(l.domain.Lat(row) * math.Pi / 180)
		for cell := row * l.domain.Cols; cell < (row+1)*l.domain.Cols; cell++ {
			if l.cover == nil {
				visit(cell, area)
			} else if l.holds(cell) {
				visit(cell, area*float64(min(l.cover[cell], 1)))
			}
		}
	}
}

// flagged gives a test of a cell's `quality` for the flag of a name.
func flagged(day *store.Day, name string) func(quality float64) bool {
	var mask uint32
	variables, _ := day.Variables() // reading the layer gives the same error
	for _, v := range variables {
		for _, flag := range v.Flags {
			if v.Name == "quality" && flag.Name == name {
				mask = flag.Mask
			}
		}
	}
	return func(quality float64) bool { return !math.IsNaN(quality) && uint32(quality)&mask != 0 }
}

func (l *land) quality(day *store.Day) ([]float64, error) {
	return day.ReadExact("quality", grid.Window{Rows: l.domain.Rows, Cols: l.domain.Cols})
}

// classes gives the code of every cell of the domain.
func (l *land) classes(day *store.Day) ([]byte, error) {
	quality, qualityErr := l.quality(day)
	class, classErr := l.read(day, drought.ClassVariable)
	dormant, dormantErr := l.read(day, drought.DormantVariable)
	if err := errors.Join(qualityErr, classErr, dormantErr); err != nil {
		return nil, err
	}
	codes, isWater := make([]byte, len(class)), flagged(day, "open_water")
	for cell, c := range class {
		switch {
		case math.IsNaN(quality[cell]) || isWater(quality[cell]):
			codes[cell] = cellWater
		case dormant[cell] == 1:
			codes[cell] = cellDormant
		case math.IsNaN(float64(c)):
			codes[cell] = cellUnseen
		default:
			codes[cell] = byte(c - drought.NoDrought)
		}
	}
	return codes, nil
}

func (l *land) extentOf(classes []byte) (e extent) {
	l.each(func(cell int, area float64) {
		switch code := classes[cell]; {
		case level(code) < levels:
			e.classed[code] += area
		case code == cellDormant:
			e.dormant += area
		case code == cellUnseen:
			e.unseen += area
		}
	})
	return e
}

// shareOf is that of the land which meets a condition.
func (l *land) shareOf(classes []byte, meets func(cell int) bool) float64 {
	var part, all float64
	l.each(func(cell int, area float64) {
		if classes[cell] == cellWater {
			return
		}
		all += area
		if meets(cell) {
			part += area
		}
	})
	return part / all
}

// mean is that of the land, and NaN unless enough of it has a value.
func (l *land) mean(classes []byte, value func(cell int) float64) float64 {
	var sum, seen, all float64
	l.each(func(cell int, area float64) {
		if classes[cell] == cellWater {
			return
		}
		all += area
		if v := value(cell); !math.IsNaN(v) {
			sum, seen = sum+v*area, seen+area
		}
	})
	if seen < leastSeen*all {
		return math.NaN()
	}
	return sum / seen
}

// summary treats the whole domain as a region would be: ET and rain, and if asked, all else that a bulletin needs.
func (l *land) summary(date calendar.Date, withClasses bool) (place.Summary, error) {
	s := place.Summary{Kind: place.KindRegion, Values: map[string]float64{}}
	day, err := l.archive.Day(date)
	if errors.Is(err, fs.ErrNotExist) {
		return s, nil
	}
	if err != nil {
		return s, err
	}
	defer day.Close()
	classes, err := l.classes(day)
	if err != nil {
		return s, err
	}
	names := []string{"et", "rain"}
	if withClasses {
		names = append(names, "et0", "esi_thermal_4w")
		l.extentOf(classes).describe(s)
	}
	for _, name := range names {
		layer, err := l.read(day, name)
		if err != nil {
			return s, err
		}
		mean := l.mean(classes, func(cell int) float64 {
			if classes[cell] == cellDormant && drought.IsIndex(name) {
				return math.NaN()
			}
			return float64(layer[cell])
		})
		if !math.IsNaN(mean) {
			s.Values[name] = mean
		}
	}
	return s, nil
}

// describe gives a summary the class and shares of an extent.
func (e extent) describe(s place.Summary) {
	if e.total() == 0 {
		return
	}
	s.Values[drought.DormantVariable], s.Values[place.CoverageKey("esi_4w")] = e.dormant/e.total(), 1-e.unseen/e.total()
	if !(e.seen() >= leastSeen) {
		return
	}
	for l := range levels {
		s.Values[place.ClassKeys[l]] = e.classed[l] / e.assessed()
		if e.share(l) >= 0.5 {
			s.Values[drought.ClassVariable] = classOf(l)
		}
	}
}
