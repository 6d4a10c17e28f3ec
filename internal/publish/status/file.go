package status

import (
	"encoding/json"
	"fmt"
	"os"
	"syscall"
	"time"

	"etd/internal/base/durable"
	"etd/internal/datadir"
	"etd/store"
)

// silentAfter is three of the minutes within which the daemon always saves.
const silentAfter = 3 * time.Minute

// unsaved is the date given to a file that could not be replaced. Setting a date takes no space.
var unsaved = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

// Save leaves the status in the data folder. If it cannot, it marks the one that is there as out of date.
func (s *Status) Save(archive *store.Archive) error {
	path := datadir.Dir(archive.Path()).Status()
	err := s.write(path)
	if err != nil {
		_ = os.Chtimes(path, unsaved, unsaved) // or else its age soon tells
	}
	return err
}

func (s *Status) write(path string) error {
	file, err := durable.Create(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := json.NewEncoder(file).Encode(s); err != nil {
		return err
	}
	return file.CommitUnsynced()
}

// Load reads the status that was last saved, if there is one that can be read.
func Load(archive *store.Archive) *Status {
	var s Status
	if text, err := os.ReadFile(datadir.Dir(archive.Path()).Status()); err != nil || json.Unmarshal(text, &s) != nil {
		return &Status{}
	}
	return &s
}

// CheckWriter corrects a loaded status for what its writer could not say: that it has gone, hangs, or cannot write.
func (s *Status) CheckWriter(archive *store.Archive) {
	byDaemon := s.Running // a backfill saves only as it begins and ends
	s.Running = archive.InUse()
	if !s.Running {
		return
	}
	s.Idle = s.Idle && byDaemon
	info, err := os.Stat(datadir.Dir(archive.Path()).Status())
	failed := err == nil && info.ModTime().Equal(unsaved)
	silent := err == nil && byDaemon && time.Since(info.ModTime()) > silentAfter
	var cause string
	switch {
	case (err != nil || failed || silent) && isFull(archive.Path()):
		cause = "no space left on the disk of " + archive.Path()
	case failed:
		cause = "etd cannot write in " + archive.Path() + "; its log says why"
	case silent:
		cause = "etd hangs, or cannot write in " + archive.Path() + "; see its log"
	default:
		return
	}
	s.Idle, s.Stopped, s.Problem = false, true, cause
	if !s.Updated.IsZero() {
		s.Problem = fmt.Sprintf("%s. This status was last saved at %s UTC", cause, s.Updated.Format(minute))
	}
}

func isFull(dir string) bool {
	const fewestBlocks = 16
	var disk syscall.Statfs_t
	return syscall.Statfs(dir, &disk) == nil && (disk.Blocks > 0 && disk.Bavail < fewestBlocks || disk.Files > 0 && disk.Ffree == 0)
}
