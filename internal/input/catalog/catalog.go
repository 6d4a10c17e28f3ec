// Package catalog remembers which input files have been seen, what they hold, and which days still
// have work to do. It is an index: if it is lost, the drop folders and slot files rebuild it.
package catalog

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime/debug"
	"syscall"
	"time"

	bolt "go.etcd.io/bbolt"

	"etd/internal/base/calendar"
	"etd/internal/base/durable"
	"etd/internal/geo/grid"
)

// The buckets. Dates in keys are big-endian, so that cursors run in date order.
var (
	files    = []byte("files")    // path: fileRecord
	brief    = []byte("brief")    // date, path hash, source ID: a slot.Piece that bears on a day or two
	lasting  = []byte("lasting")  // the same for pieces that bear on weeks
	rejected = []byte("rejected") // serial number: Rejection
	open     = []byte("open")     // date: serial number of the last change to its inputs
	closed   = []byte("closed")   // date: the key of its closure
	meta     = []byte("meta")
)

const version = 1

// Catalog is safe for concurrent use, by one process.
type Catalog struct {
	db     *bolt.DB
	domain grid.Domain
}

// Open opens or creates the catalog. One that is damaged is replaced by an empty one, and the damage returned.
func Open(path string, domain grid.Domain) (c *Catalog, damage, err error) {
	db, err := openChecked(path)
	var errno syscall.Errno
	if err != nil && !errors.As(err, &errno) {
		damage = fmt.Errorf("%s: %w", path, err)
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, nil, err
		}
		db, err = openChecked(path)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	c = &Catalog{db: db, domain: domain}
	c.shed()
	return c, damage, nil
}

func openChecked(path string) (db *bolt.DB, err error) {
	// bbolt has no page checksums, and panics or faults on a page that makes no sense.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("damaged: %v", cause)
		}
		if err != nil && db != nil {
			_ = db.Close()
		}
	}()
	if db, err = bolt.Open(path, 0o644, &bolt.Options{Timeout: 5 * time.Second, FreelistType: bolt.FreelistMapType, NoSync: durable.Throwaway.Load()}); err != nil {
		return nil, err
	}
	whole := true
	err = db.View(func(tx *bolt.Tx) error {
		if whole = tx.Bucket(meta) != nil; !whole {
			return nil
		}
		return verify(tx)
	})
	if err != nil || whole {
		return db, err
	}
	return db, db.Update(func(tx *bolt.Tx) error {
		for _, name := range [][]byte{files, brief, lasting, rejected, open, closed, meta} {
			if _, err := tx.CreateBucketIfNotExists(name); err != nil {
				return err
			}
		}
		return put(tx.Bucket(meta), []byte("version"), version)
	})
}

// verify visits every record, so that damage shows at start-up rather than in the middle of a day.
func verify(tx *bolt.Tx) error {
	var v int
	if !get(tx.Bucket(meta), []byte("version"), &v) || v != version {
		return fmt.Errorf("unknown version %d", v)
	}
	for _, name := range [][]byte{files, brief, lasting, rejected, open, closed, meta} {
		err := tx.Bucket(name).ForEach(func(_, value []byte) error {
			if !json.Valid(value) {
				return fmt.Errorf("damaged: a record of %s is unreadable", name)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Close closes the catalog.
func (c *Catalog) Close() error { return c.db.Close() }

// shed hands the mapped pages back to the kernel's cache. Without it the process would seem to grow
// with the archive, as each part of the file is looked at.
func (c *Catalog) shed() {
	c.view(func(tx *bolt.Tx) { // which keeps the mapping where it is
		_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, c.db.Info().Data, uintptr(tx.Size()), syscall.MADV_DONTNEED)
	})
}

// view reads. It can fail only on a closed catalog, which then reads as empty.
func (c *Catalog) view(read func(tx *bolt.Tx)) {
	_ = c.db.View(func(tx *bolt.Tx) error { read(tx); return nil })
}

func dateKey(d calendar.Date) []byte { return binary.BigEndian.AppendUint32(nil, uint32(max(d, 0))) }

func keyDate(key []byte) calendar.Date { return calendar.Date(binary.BigEndian.Uint32(key)) }

func get(b *bolt.Bucket, key []byte, into any) bool {
	value := b.Get(key)
	return value != nil && json.Unmarshal(value, into) == nil
}

func put(b *bolt.Bucket, key []byte, value any) error {
	text, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return b.Put(key, text)
}

// Empty reports whether no file has been recorded.
func (c *Catalog) Empty() (empty bool) {
	c.view(func(tx *bolt.Tx) {
		key, _ := tx.Bucket(files).Cursor().First()
		empty = key == nil
	})
	return empty
}
