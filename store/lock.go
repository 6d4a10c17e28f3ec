package store

import (
	"errors"
	"fmt"
	"os"
	"syscall"
	"time"

	"etd/internal/datadir"
)

// takeLock waits a moment, for a process that is dying or one that only looked.
func takeLock(dir string, shared bool) (*os.File, error) {
	lock, err := os.OpenFile(datadir.Dir(dir).Lock(), os.O_RDWR|os.O_CREATE, 0o644)
	if err != nil {
		return nil, err
	}
	how := syscall.LOCK_EX
	if shared {
		how = syscall.LOCK_SH
	}
	for deadline := time.Now().Add(time.Second); ; time.Sleep(20 * time.Millisecond) {
		err = syscall.Flock(int(lock.Fd()), how|syscall.LOCK_NB)
		if !errors.Is(err, syscall.EWOULDBLOCK) || time.Now().After(deadline) {
			break
		}
	}
	switch {
	case err == nil, shared && errors.Is(err, syscall.ENOSYS): // some cluster file systems have no locks
		_, _ = lock.WriteAt([]byte(notEmpty), 0) // a full disk must not keep etd from starting
		return lock, nil
	case errors.Is(err, syscall.EWOULDBLOCK):
		err = fmt.Errorf("%s is locked: %w; stop that one first, or give this one its own `data` folder", dir, ErrBusy)
	default:
		err = fmt.Errorf("locking %s: %w", dir, err)
	}
	_ = lock.Close()
	return nil, err
}

// InUse reports whether a daemon or a backfill has the data folder now.
func (a *Archive) InUse() bool {
	lock, err := os.Open(a.dir.Lock())
	if err != nil {
		return false
	}
	defer lock.Close()
	return errors.Is(syscall.Flock(int(lock.Fd()), syscall.LOCK_SH|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}
