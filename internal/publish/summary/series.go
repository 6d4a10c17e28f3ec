package summary

import (
	"context"
	"runtime"

	"etd/internal/base/calendar"
	"etd/internal/base/parallel"
	"etd/internal/publish/place"
)

// RegionSeries gives one region's values on each of some days. A day that has no cached summaries is
// summarised over that region alone, and not stored.
func (b *Book) RegionSeries(ctx context.Context, name string, dates []calendar.Date) ([]map[string]float64, error) {
	alone := *b // with the same key, and so the same cache
	alone.Places, alone.Keep = b.Places.OnlyRegion(name), false
	days := make([]map[string]float64, len(dates))
	err := parallel.Each(ctx, len(dates), runtime.GOMAXPROCS(0), func(_, i int) (err error) {
		days[i], err = alone.Place(dates[i], place.KindRegion, name)
		return err
	})
	return days, err
}
