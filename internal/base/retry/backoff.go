// Package retry spaces out the tries of something that keeps failing.
package retry

import (
	"context"
	"sync/atomic"
	"time"
)

// Backoff gives waits that double from First to Longest. Goroutines may share it.
type Backoff struct {
	First, Longest time.Duration
	failures       atomic.Int64
}

// Next counts a failure, and gives the wait before the next try.
func (b *Backoff) Next() time.Duration {
	doublings := b.failures.Add(1) - 1
	if b.First > b.Longest>>doublings {
		return b.Longest
	}
	return b.First << doublings
}

// Reset follows a success.
func (b *Backoff) Reset() { b.failures.Store(0) }

// Failures counts the calls of Next since the last Reset.
func (b *Backoff) Failures() int { return int(b.failures.Load()) }

// Sleep waits, unless ctx ends first; then it returns ctx's error.
func Sleep(ctx context.Context, wait time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(wait):
		return nil
	}
}
