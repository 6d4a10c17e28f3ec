package lsasaf

import (
	"context"
	"errors"
	"reflect"
	"sync"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/input/remote"
)

// OPeNDAP sends values without their scale or version, and asking for those doubles the requests. So a day
// of history shares one header, if the first file of that day and the first of the next agree on it.

// eraCache holds the first header of some days.
type eraCache struct {
	mu     sync.Mutex
	firsts map[calendar.Date]func() firstHeader
}

type firstHeader struct {
	header
	slot time.Time
	err  error
}

func (f *feed) headerOf(ctx context.Context, o order) (header, error) {
	if !o.history || f.product.StepMinutes == 0 {
		return f.askHeader(ctx, o.slot)
	}
	day := calendar.Of(o.slot)
	before := f.firstHeader(ctx, day)
	if before.err != nil || o.slot.Before(before.slot) {
		return f.askHeader(ctx, o.slot)
	}
	if after := f.firstHeader(ctx, day+1); after.err != nil || !reflect.DeepEqual(before.header, after.header) {
		return f.askHeader(ctx, o.slot)
	}
	return before.header, nil
}

// firstHeader asks once, however many files wait for it.
func (f *feed) firstHeader(ctx context.Context, day calendar.Date) firstHeader {
	const keptDays = 64
	c := &f.eras
	c.mu.Lock()
	get := c.firsts[day]
	if get == nil {
		if c.firsts == nil || len(c.firsts) == keptDays {
			c.firsts = map[calendar.Date]func() firstHeader{}
		}
		get = sync.OnceValue(func() firstHeader { return f.askFirstHeader(ctx, day) })
		c.firsts[day] = get
	}
	c.mu.Unlock()
	first := get()
	if first.err != nil && !errors.Is(first.err, remote.ErrAbsent) {
		c.mu.Lock()
		delete(c.firsts, day)
		c.mu.Unlock()
	}
	return first
}

func (f *feed) askFirstHeader(ctx context.Context, day calendar.Date) (first firstHeader) {
	const triedHours = 3
	for hour := range time.Duration(triedHours) {
		first.slot = day.Time().Add(hour * time.Hour)
		first.header, first.err = f.askHeader(ctx, first.slot)
		if !errors.Is(first.err, remote.ErrAbsent) {
			break
		}
	}
	return first
}
