package demo

import (
	"context"
	"runtime"
	"sync"

	"etd/internal/base/parallel"
	"etd/internal/daily"
	"etd/internal/tool/simulate"
	"etd/pipeline"
	"etd/store"
)

// ObserveHistory runs all but the last days through the models. They skip the satellite's files, of which
// there would be over a hundred thousand; the rain does come as files.
func (d *Demo) ObserveHistory(ctx context.Context, progress pipeline.Progress) error {
	folder, err := store.Open(d.Config.Data, d.Config.Domain, false)
	if err != nil {
		return err
	}
	defer folder.Close()
	d.archive = folder.Archive
	runner, err := daily.NewRunner(ctx, folder, d.Config, func() {})
	if err != nil {
		return err
	}
	defer runner.Close()
	island := simulate.NewIsland(d.Config.Domain)
	from := daily.Provenance{Simulated: true}
	for date := lastDay - liveDays + 1; date <= lastDay; date++ {
		if err := simulate.WriteRain(d.Config.Drop[0], d.Config.Domain, date, nil); err != nil {
			return err
		}
	}
	var mu sync.Mutex
	done := 0
	return parallel.Each(ctx, len(d.history), runtime.GOMAXPROCS(0), func(_, i int) error {
		date := d.history[i]
		_, err := runner.Observe(ctx, date, from, func() daily.Tiles { return island.Day(date) })
		if err == nil {
			err = simulate.WriteRain(d.Config.Drop[0], d.Config.Domain, date, nil)
		}
		mu.Lock()
		defer mu.Unlock()
		done++
		progress("simulating six summers", done, len(d.history))
		return err
	})
}
