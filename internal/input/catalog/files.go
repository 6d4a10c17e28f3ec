package catalog

import (
	"encoding/binary"
	"encoding/json"
	"time"

	bolt "go.etcd.io/bbolt"

	"etd/internal/base/calendar"
	"etd/internal/input/decoded"
)

// fileRecord is the latest version seen of a path.
type fileRecord struct {
	Bytes      int64  `json:"b"`
	ModifiedNs int64  `json:"m"`
	Rejection  uint64 `json:"r,omitempty"` // key in the rejected bucket
	Retry      bool   `json:"t,omitempty"`
}

func (r fileRecord) is(s decoded.Source) bool {
	return r.Bytes == s.Bytes && r.ModifiedNs == s.ModifiedNs
}

// Rejection is a file that gave no value, and why.
type Rejection struct {
	Path   string    `json:"path"`
	Reason string    `json:"reason"`
	At     time.Time `json:"at"`
	// Slot is what the file's name promised, if anything.
	Slot *decoded.Stamp `json:"slot,omitempty"`
}

// Report is news of one source.
type Report struct {
	Source decoded.Source
	Add    []decoded.Piece
	Remove []decoded.Piece
	Reason string         // why the file, or the removed part of it, was rejected
	Slot   *decoded.Stamp // of a rejected file, by its name
	Retry  bool           // the reason may pass without the file changing, as with permissions
	Gone   bool           // the source is no longer there
}

// Unknown returns those sources that have not been recorded at their present size and time.
func (c *Catalog) Unknown(sources []decoded.Source) (unknown []decoded.Source) {
	c.view(func(tx *bolt.Tx) {
		defer shed(tx)
		for _, s := range sources {
			var r fileRecord
			if !get(tx.Bucket(files), []byte(s.Path), &r) || !r.is(s) || r.Retry {
				unknown = append(unknown, s)
			}
		}
	})
	return unknown
}

// Record applies reports. It returns the rejections that are news, and the days that it opened or reopened.
func (c *Catalog) Record(reports []Report) (news []Rejection, days []calendar.Date, err error) {
	if len(reports) == 0 {
		return nil, nil, nil
	}
	err = c.db.Update(func(tx *bolt.Tx) error {
		touched := newReach()
		for _, report := range reports {
			if err := c.updatePieces(tx, report, touched); err != nil {
				return err
			}
			rejection, err := updateFile(tx, report)
			if err != nil {
				return err
			}
			if rejection != nil {
				news = append(news, *rejection)
			}
		}
		days = touched.list(tx)
		return reopen(tx, days)
	})
	if err != nil {
		return nil, nil, err
	}
	return news, days, nil
}

func updateFile(tx *bolt.Tx, report Report) (news *Rejection, err error) {
	path := []byte(report.Source.Path)
	var old fileRecord
	known := get(tx.Bucket(files), path, &old)
	if known && !old.is(report.Source) && len(report.Remove) > 0 {
		return nil, nil // news of a version that has since been replaced
	}
	record := fileRecord{Bytes: report.Source.Bytes, ModifiedNs: report.Source.ModifiedNs, Retry: report.Retry}
	var earlier Rejection
	if old.Rejection != 0 && get(tx.Bucket(rejected), serialKey(old.Rejection), &earlier) {
		if earlier.Reason == report.Reason {
			record.Rejection = old.Rejection
		} else if err := tx.Bucket(rejected).Delete(serialKey(old.Rejection)); err != nil {
			return nil, err
		}
	}
	if report.Gone {
		return nil, tx.Bucket(files).Delete(path)
	}
	if report.Reason != "" && record.Rejection == 0 {
		record.Rejection, err = tx.Bucket(rejected).NextSequence()
		if err != nil {
			return nil, err
		}
		news = &Rejection{Path: report.Source.Path, Reason: report.Reason, Slot: report.Slot, At: time.Now().UTC().Truncate(time.Second)}
		if err := put(tx.Bucket(rejected), serialKey(record.Rejection), news); err != nil {
			return nil, err
		}
	}
	return news, put(tx.Bucket(files), path, record)
}

func serialKey(n uint64) []byte { return binary.BigEndian.AppendUint64(nil, n) }

// Rejections returns the latest rejections, newest first, and how many there are in all.
func (c *Catalog) Rejections(most int) (latest []Rejection, total int) {
	c.view(func(tx *bolt.Tx) {
		total = tx.Bucket(rejected).Stats().KeyN
		cursor := tx.Bucket(rejected).Cursor()
		for _, value := cursor.Last(); value != nil && len(latest) < most; _, value = cursor.Prev() {
			var r Rejection
			if json.Unmarshal(value, &r) == nil {
				latest = append(latest, r)
			}
		}
	})
	return latest, total
}
