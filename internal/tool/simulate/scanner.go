package simulate

import (
	"math"
	"slices"
	"sync"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
)

// Scanner gives the island's images, in any order. It is safe for concurrent use.
type Scanner struct {
	Island
	mu   sync.Mutex
	days map[calendar.Date]*islandDay
}

type islandDay struct {
	sky   *sky
	cells []cellDay
}

// NewScanner finds the land in a domain.
func NewScanner(domain grid.Domain) *Scanner {
	return &Scanner{Island: NewIsland(domain), days: map[calendar.Date]*islandDay{}}
}

// Image is one slot of a product, as it is stored.
type Image struct {
	Variable, Units string
	PerUnit         float64
	Fill            int32
	Values, Flags   []int32
}

// Image gives a product by its usual token, if it is one that is simulated and the time is one of its slots.
func (s *Scanner) Image(token string, slot time.Time) (image Image, found bool) {
	i := slices.IndexFunc(fileProducts, func(p fileProduct) bool { return p.token == token && slot.Truncate(p.step).Equal(slot) })
	if i < 0 {
		return image, false
	}
	p := fileProducts[i]
	image = Image{Variable: p.variable, Units: p.units, PerUnit: p.perUnit, Fill: p.fill}
	image.Values, image.Flags = s.scan(p, slot)
	return image, true
}

func (s *Scanner) scan(p fileProduct, slot time.Time) (values, flags []int32) {
	values, flags = make([]int32, len(s.land)), make([]int32, len(s.land))
	for i, land := range s.land {
		values[i], flags[i] = p.fill, p.flags[0]
		if !land {
			continue
		}
		date, hour := localTime(s.domain, i, slot)
		day := s.day(date)
		cell := &day.cells[i]
		flags[i] = p.flags[2]
		if hour > cell.cloudFrom && hour < cell.cloudTo {
			flags[i] = p.flags[1]
		}
		if v := p.value(cell, day.sky, hour); !math.IsNaN(v) {
			values[i] = int32(math.Round(v * p.perUnit))
		}
	}
	return values, flags
}

func (s *Scanner) day(date calendar.Date) *islandDay {
	const keptDays = 128
	s.mu.Lock()
	defer s.mu.Unlock()
	if day := s.days[date]; day != nil {
		return day
	}
	if len(s.days) == keptDays {
		clear(s.days)
	}
	day := &islandDay{sky: newSky(date), cells: make([]cellDay, len(s.land))}
	for i, land := range s.land {
		if land {
			day.cells[i] = newCellDay(centre(s.domain, i), date)
		}
	}
	s.days[date] = day
	return day
}
