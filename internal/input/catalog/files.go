package catalog

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"hash/fnv"
	"slices"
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
	defer c.shed()
	c.view(func(tx *bolt.Tx) {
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
		touched := map[calendar.Date]bool{}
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
		for day := range touched {
			days = append(days, day)
		}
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
		if record.Rejection, err = tx.Bucket(rejected).NextSequence(); err != nil {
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

// pieceRecord is a piece and its place in the order of arrival.
type pieceRecord struct {
	decoded.Piece
	Serial uint64 `json:"serial"`
}

// supersedes reports whether r is a later version of another's file, and holds all that it did. A forecast
// file that is overwritten every day does not take yesterday's weather with it.
func (r pieceRecord) supersedes(other pieceRecord) bool {
	return r.Path == other.Path && r.Serial > other.Serial &&
		!slices.ContainsFunc(other.Stamps, func(s decoded.Stamp) bool { return !slices.Contains(r.Stamps, s) })
}

// updatePieces leaves superseded pieces in place: they count again if their successor proves damaged.
func (c *Catalog) updatePieces(tx *bolt.Tx, report Report, touched map[calendar.Date]bool) error {
	// Losing a piece reopens nothing: a day is never made again from less.
	for _, p := range report.Remove {
		if err := pieceBucket(tx, p).Delete(pieceKey(p)); err != nil {
			return err
		}
	}
	for _, p := range report.Add {
		c.touch(tx, p, touched)
		serial, err := tx.Bucket(files).NextSequence()
		if err == nil {
			err = put(pieceBucket(tx, p), pieceKey(p), pieceRecord{p, serial})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Forget removes all that was ever read from a path, and returns the days that drew on it.
func (c *Catalog) Forget(path string) (days map[calendar.Date]bool, err error) {
	days = map[calendar.Date]bool{}
	return days, c.db.Update(func(tx *bolt.Tx) error {
		var found []decoded.Piece
		for _, bucket := range [][]byte{brief, lasting} {
			cursor := tx.Bucket(bucket).Cursor()
			for key, value := cursor.First(); key != nil; key, value = cursor.Next() {
				var p decoded.Piece
				if bytes.HasPrefix(key, pathPrefix(keyDate(key), path)) && json.Unmarshal(value, &p) == nil && p.Path == path {
					found = append(found, p)
					c.touchUsers(tx, p, days)
				}
			}
		}
		return errors.Join(c.updatePieces(tx, Report{Remove: found}, nil), tx.Bucket(files).Delete([]byte(path)))
	})
}

func pieceBucket(tx *bolt.Tx, p decoded.Piece) *bolt.Bucket {
	if p.Lasting() {
		return tx.Bucket(lasting)
	}
	return tx.Bucket(brief)
}

// pathPrefix puts the versions of a file's piece side by side.
func pathPrefix(date calendar.Date, path string) []byte {
	h := fnv.New64a()
	h.Write([]byte(path))
	return h.Sum(dateKey(date))
}

func pieceKey(p decoded.Piece) []byte { return append(pathPrefix(p.Date, p.Path), p.ID()...) }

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

// Pieces returns the pieces dated from first to last.
func (c *Catalog) Pieces(first, last calendar.Date) (pieces []decoded.Piece) {
	c.view(func(tx *bolt.Tx) {
		pieces = append(between(tx.Bucket(lasting), first, last), between(tx.Bucket(brief), first, last)...)
	})
	return pieces
}

// Inputs returns the pieces that a day draws on, in an order that depends only on the pieces.
func (c *Catalog) Inputs(date calendar.Date) (pieces []decoded.Piece) {
	c.view(func(tx *bolt.Tx) {
		pieces = slices.Concat(
			between(tx.Bucket(brief), 0, 0), // timeless
			between(tx.Bucket(lasting), date-decoded.LongestValidDays, date),
			between(tx.Bucket(brief), date-1, date+1))
	})
	return slices.DeleteFunc(pieces, func(p decoded.Piece) bool {
		return !slices.ContainsFunc(p.Stamps, func(s decoded.Stamp) bool { return s.BearsOn(c.domain, date) })
	})
}

// between leaves out the pieces that are superseded.
func between(b *bolt.Bucket, first, last calendar.Date) (pieces []decoded.Piece) {
	var versions []pieceRecord
	flush := func() {
		for _, r := range versions {
			if !slices.ContainsFunc(versions, func(later pieceRecord) bool { return later.supersedes(r) }) {
				pieces = append(pieces, r.Piece)
			}
		}
		versions = versions[:0]
	}
	cursor := b.Cursor()
	for key, value := cursor.Seek(dateKey(first)); key != nil && keyDate(key) <= last; key, value = cursor.Next() {
		var r pieceRecord
		if json.Unmarshal(value, &r) != nil {
			continue
		}
		if len(versions) > 0 && (versions[0].Path != r.Path || versions[0].Date != r.Date) {
			flush()
		}
		versions = append(versions, r)
	}
	flush()
	return pieces
}

// HasImage reports whether any satellite image has its slot between two Unix times.
func (c *Catalog) HasImage(from, to int64) (found bool) {
	c.view(func(tx *bolt.Tx) {
		cursor, last := tx.Bucket(brief).Cursor(), decoded.Stamp{Time: to}.Date()
		for key, value := cursor.Seek(dateKey(decoded.Stamp{Time: from}.Date())); key != nil && keyDate(key) <= last && !found; key, value = cursor.Next() {
			var p decoded.Piece
			found = json.Unmarshal(value, &p) == nil && slices.ContainsFunc(p.Stamps, func(s decoded.Stamp) bool {
				return s.Quantity.Traits().Pace == decoded.Imaged && from <= s.Time && s.Time <= to
			})
		}
	})
	return found
}
