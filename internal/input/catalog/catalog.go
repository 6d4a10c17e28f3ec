// Package catalog remembers which input files have been seen, what they hold, and which days still
// have work to do. It is an index: if it is lost, the drop folders and decoded files rebuild it.
package catalog

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"syscall"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"etd/internal/base/calendar"
	"etd/internal/base/durable"
	"etd/internal/geo/grid"
	"etd/internal/input/decoded"
)

// The buckets. Dates in keys are big-endian, so that cursors run in date order.
var (
	files            = []byte("files")             // path: fileRecord
	rejected         = []byte("rejected")          // serial number: Rejection
	open             = []byte("open")              // date: serial number of the last change to its inputs
	closed           = []byte("closed")            // date: the key of its closure
	heldObservations = []byte("held_observations") // date: the reason
	heldFiles        = []byte("held_files")        // the same
	meta             = []byte("meta")
	// date, path hash, source ID: pieceRecord
	pieceBuckets = map[decoded.Kind][]byte{decoded.OfADay: []byte("brief"), decoded.OfWeeks: []byte("lasting"), decoded.OfRain: []byte("rain")}

	allBuckets = slices.AppendSeq([][]byte{files, rejected, open, closed, heldObservations, heldFiles, meta}, maps.Values(pieceBuckets))
)

// version 2 added buckets, and took the held days out of meta.
const version = 2

// Catalog is safe for concurrent use, by one process.
type Catalog struct {
	views  atomic.Int64
	db     *bolt.DB
	domain grid.Domain
}

// Open opens or creates the catalog. One that is damaged is set aside for an empty one, and the damage returned.
func Open(path string, domain grid.Domain) (c *Catalog, damage, err error) {
	db, err := openChecked(path)
	var errno syscall.Errno
	if errors.Is(err, bolterrors.ErrTimeout) {
		return nil, nil, fmt.Errorf("%s is in use by another etd", path)
	}
	if err != nil && !errors.As(err, &errno) {
		damage = fmt.Errorf("%s: %w", path, err)
		if err := os.Rename(path, path+".damaged"); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, nil, err
		}
		db, err = openChecked(path)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return &Catalog{db: db, domain: domain}, damage, nil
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
	db, err = bolt.Open(path, 0o644, &bolt.Options{Timeout: 5 * time.Second, FreelistType: bolt.FreelistMapType, NoSync: durable.Throwaway.Load()})
	if err != nil {
		return nil, err
	}
	var found int
	err = db.View(func(tx *bolt.Tx) (err error) {
		found, err = verify(tx)
		return err
	})
	if err != nil || found == version {
		return db, err
	}
	return db, db.Update(upgrade)
}

// verify visits every record, so that damage shows at start-up rather than in the middle of a day.
// It returns the catalog's version, or 0 for a new one.
func verify(tx *bolt.Tx) (found int, err error) {
	if tx.Bucket(meta) == nil {
		return 0, nil
	}
	if !get(tx.Bucket(meta), []byte("version"), &found) || found > version {
		return 0, fmt.Errorf("unknown version %d", found)
	}
	defer shed(tx)
	records := 0
	for _, name := range allBuckets {
		if found < version && tx.Bucket(name) == nil {
			continue
		}
		err := tx.Bucket(name).ForEach(func(_, value []byte) error {
			records++
			if records%(100*shedEvery) == 0 { // a day has some hundreds
				shed(tx)
			}
			if !json.Valid(value) {
				return fmt.Errorf("damaged: a record of %s is unreadable", name)
			}
			return nil
		})
		if err != nil {
			return 0, err
		}
	}
	return found, nil
}

func upgrade(tx *bolt.Tx) error {
	for _, name := range allBuckets {
		if _, err := tx.CreateBucketIfNotExists(name); err != nil {
			return err
		}
	}
	var held map[calendar.Date]string
	get(tx.Bucket(meta), []byte("held"), &held)
	for date, reason := range held {
		if err := setText(tx, heldObservations, date, reason); err != nil {
			return err
		}
	}
	return errors.Join(tx.Bucket(meta).Delete([]byte("held")), put(tx.Bucket(meta), []byte("version"), version))
}

// Close closes the catalog.
func (c *Catalog) Close() error { return c.db.Close() }

// shed hands the mapped pages back to the kernel's cache. Without it the process would seem to grow
// with the archive, as each part of the file is looked at. The transaction keeps the mapping where it is.
func shed(tx *bolt.Tx) {
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, tx.DB().Info().Data, uintptr(tx.Size()), syscall.MADV_DONTNEED)
}

// shedEvery is how many views, or days of a walk, may pass without that.
const shedEvery = 32

// view reads. It can fail only on a closed catalog, which then reads as empty.
func (c *Catalog) view(read func(tx *bolt.Tx)) {
	_ = c.db.View(func(tx *bolt.Tx) error {
		read(tx)
		if c.views.Add(1)%shedEvery == 0 {
			shed(tx)
		}
		return nil
	})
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
