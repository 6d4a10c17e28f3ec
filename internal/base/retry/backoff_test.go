package retry

import (
	"context"
	"errors"
	"testing"
	"time"
)

func TestWaitsDoubleToTheLongestAndStartAgainAfterASuccess(t *testing.T) {
	b := Backoff{First: time.Second, Longest: 30 * time.Second}
	for range 2 {
		for i := range 200 { // far past where a shift would overflow
			want := []time.Duration{1, 2, 4, 8, 16, 30}[min(i, 5)] * time.Second
			if got := b.Next(); got != want || b.Failures() != i+1 {
				t.Fatalf("failure %d counts as %d and waits %v, want %v", i+1, b.Failures(), got, want)
			}
		}
		b.Reset()
	}
}

func TestSleepEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	if err := Sleep(ctx, time.Millisecond); err != nil {
		t.Error(err)
	}
	cancel()
	if err := Sleep(ctx, time.Hour); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
