package store

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/base/durable"
)

// Outbox lists the days whose points InfluxDB has yet to get. It holds a file for each day and
// measurement, not the points, which are made from the archive when they are sent. So it cannot be
// corrupt, cannot send what has since been corrected, and never outgrows the archive's list of days.
// Several processes may use it at once.
type Outbox struct{ dir string }

// Item is one measurement of one day.
type Item struct {
	Date        calendar.Date
	Measurement string
}

// sendingSuffix marks an item that has been taken up. One added meanwhile is a new file, and so is not lost.
const sendingSuffix = ".sending"

// Outbox returns the data folder's outbox.
func (a *Archive) Outbox() Outbox { return Outbox{a.dir.Outbox()} }

func (o Outbox) path(item Item) string {
	return filepath.Join(o.dir, item.Date.String()+"."+item.Measurement)
}

// Add queues items, and returns once they would survive a power cut.
func (o Outbox) Add(items ...Item) error {
	if err := os.MkdirAll(o.dir, 0o755); err != nil {
		return err
	}
	for _, item := range items {
		if err := os.WriteFile(o.path(item), []byte(notEmpty), 0o644); err != nil {
			return err
		}
	}
	return durable.SyncDir(o.dir)
}

// Items lists what waits, newest first: after an outage, today matters most.
func (o Outbox) Items() (items []Item) {
	entries, _ := os.ReadDir(o.dir)
	for _, entry := range slices.Backward(entries) {
		day, measurement, _ := strings.Cut(strings.TrimSuffix(entry.Name(), sendingSuffix), ".")
		if date, err := calendar.Parse(day); err == nil && strings.HasPrefix(measurement, "et_") {
			items = append(items, Item{date, measurement})
		}
	}
	return slices.Compact(items)
}

// Send calls send for an item, unless another process has sent it meanwhile, and removes it if that succeeds.
func (o Outbox) Send(ctx context.Context, item Item, send func() error) error {
	lock, err := os.Open(o.dir)
	if err != nil {
		return err
	}
	defer lock.Close()
	// Two senders could otherwise land an old edition of a day after a new one.
	for errors.Is(syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(20 * time.Millisecond):
		}
	}
	taken := o.path(item) + sendingSuffix
	if err := os.Rename(o.path(item), taken); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if _, err := os.Stat(taken); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err := send(); err != nil {
		return err
	}
	return os.Remove(taken)
}
