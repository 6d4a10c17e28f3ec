package wxserver

import (
	"math"
	"time"

	"etd/internal/base/calendar"
)

// chirps gives nil for a file that is not there.
func (s *Server) chirps(path string) []byte {
	if day, found := timeIn(path, "final/sat/cogs/2006/", "chirps-v3.0.sat.", ".cog"); found && day.Year() >= 1998 {
		if s.isOut(time.Date(day.Year(), day.Month()+1, 20, 0, 0, 0, 0, time.UTC)) {
			return s.geoTIFF(calendar.Of(day), 0)
		}
	}
	if day, found := timeIn(path, "prelim/sat/2006/", "chirps-v3.0.prelim.", ".tif"); found && day.Year() >= 2025 {
		published := day.AddDate(0, 0, 2)
		for published.Day()%5 != 2 {
			published = published.AddDate(0, 0, 1)
		}
		if s.isOut(published) {
			return s.geoTIFF(calendar.Of(day), s.PreliminaryWetterMM)
		}
	}
	return nil
}

func timeIn(path, folderLayout, prefix, suffix string) (day time.Time, found bool) {
	const layout = "2006.01.02"
	if len(path) < len(layout+suffix) {
		return day, false
	}
	dotted := path[len(path)-len(layout+suffix):][:len(layout)]
	day, err := time.Parse(layout, dotted)
	return day, err == nil && path == day.Format(folderLayout)+prefix+dotted+suffix
}

// geoTIFF has one strip, with the directory after it, and an undeclared -9999 at sea.
func (s *Server) geoTIFF(date calendar.Date, wetterMM float64) []byte {
	const stepDeg, short, long, double = 0.05, 3, 4, 12
	northDeg, westDeg, rows, cols := s.surroundings(stepDeg)
	pixels := make([]float32, rows*cols)
	for i := range pixels {
		pixels[i] = -9999
		if mm := s.rainMM(date, northDeg-(float64(i/cols)+0.5)*stepDeg, westDeg+(float64(i%cols)+0.5)*stepDeg); !math.IsNaN(mm) {
			pixels[i] = float32(mm + wetterMM)
		}
	}
	pixelBytes := uint32(4 * len(pixels))
	scaleAt := 8 + pixelBytes
	tieAt, keysAt, directoryAt := scaleAt+24, scaleAt+72, scaleAt+104
	type entry struct {
		Tag, Type    uint16
		Count, Value uint32
	}
	small := func(tag uint16, value uint32) entry { return entry{tag, short, 1, value << 16} }
	entries := []entry{
		{256, long, 1, uint32(cols)}, {257, long, 1, uint32(rows)}, small(258, 32), small(259, 1), small(262, 1),
		{273, long, 1, 8}, small(277, 1), {278, long, 1, uint32(rows)}, {279, long, 1, pixelBytes}, small(339, 3),
		{33550, double, 3, scaleAt}, {33922, double, 6, tieAt}, {34735, short, 16, keysAt},
	}
	wgs84 := []uint16{1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1, 2048, 0, 1, 4326}
	return pack([]byte("MM\x00*"), directoryAt, pixels, []float64{stepDeg, stepDeg, 0}, []float64{0, 0, 0, westDeg, northDeg, 0},
		wgs84, uint16(len(entries)), entries, uint32(0))
}
