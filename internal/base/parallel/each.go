// Package parallel runs jobs: a numbered list over goroutines, or one job again and again.
package parallel

import (
	"context"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Each calls do for 0 to n-1 on up to workers goroutines, handing the numbers out in order. The worker's
// own number lets do keep scratch space. It stops at the first error, or when ctx ends.
func Each(ctx context.Context, n, workers int, do func(worker, i int) error) error {
	var next atomic.Int64
	work := func(ctx context.Context, worker int) error {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := do(worker, i); err != nil {
				return err
			}
		}
		return nil
	}
	workers = min(workers, n)
	if workers <= 1 {
		return work(ctx, 0)
	}
	group, ctx := errgroup.WithContext(ctx)
	for worker := range workers {
		group.Go(func() error { return work(ctx, worker) })
	}
	return group.Wait()
}
