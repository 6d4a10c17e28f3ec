package catalog

import (
	"bytes"
	"encoding/json"
	"errors"
	"hash/fnv"
	"slices"

	bolt "go.etcd.io/bbolt"

	"etd/internal/base/calendar"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
	"etd/internal/science/cell"
)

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
func (c *Catalog) updatePieces(tx *bolt.Tx, report Report, touched *reach) error {
	// Losing a piece reopens nothing: a day is never made again from less.
	for _, p := range report.Remove {
		if err := pieceBucket(tx, p.Kind()).Delete(pieceKey(p)); err != nil {
			return err
		}
	}
	for _, p := range report.Add {
		bucket := pieceBucket(tx, p.Kind())
		if p.Digest != "" && slices.ContainsFunc(between(bucket, p.Date, p.Date), func(known decoded.Piece) bool { return known.Digest == p.Digest }) {
			continue
		}
		c.extend(touched, p)
		serial, err := tx.Bucket(files).NextSequence()
		if err != nil {
			return err
		}
		if err := put(bucket, pieceKey(p), pieceRecord{p, serial}); err != nil {
			return err
		}
	}
	return nil
}

// PiecesOf returns all that was ever read from a path.
func (c *Catalog) PiecesOf(path string) (pieces []decoded.Piece) {
	c.view(func(tx *bolt.Tx) {
		for _, bucket := range pieceBuckets {
			cursor := tx.Bucket(bucket).Cursor()
			for key, value := cursor.First(); key != nil; key, value = cursor.Next() {
				var p decoded.Piece
				if bytes.HasPrefix(key, pathPrefix(keyDate(key), path)) && json.Unmarshal(value, &p) == nil && p.Path == path {
					pieces = append(pieces, p)
				}
			}
		}
	})
	return pieces
}

// Withdraw removes those of the pieces that it has, and opens the days that they bore on.
func (c *Catalog) Withdraw(pieces []decoded.Piece) error {
	return c.db.Update(func(tx *bolt.Tx) error {
		touched := newReach()
		for _, p := range pieces {
			bucket := pieceBucket(tx, p.Kind())
			if bucket.Get(pieceKey(p)) == nil {
				continue
			}
			c.extend(touched, p)
			if err := errors.Join(bucket.Delete(pieceKey(p)), tx.Bucket(files).Delete([]byte(p.Path))); err != nil {
				return err
			}
		}
		return reopen(tx, touched.list(tx))
	})
}

func pieceBucket(tx *bolt.Tx, kind decoded.Kind) *bolt.Bucket { return tx.Bucket(pieceBuckets[kind]) }

// pathPrefix puts the versions of a file's piece side by side.
func pathPrefix(date calendar.Date, path string) []byte {
	h := fnv.New64a()
	h.Write([]byte(path))
	return h.Sum(dateKey(date))
}

func pieceKey(p decoded.Piece) []byte { return append(pathPrefix(p.Date, p.Path), p.ID()...) }

// Pieces returns the pieces of a kind that are dated from first to last.
func (c *Catalog) Pieces(kind decoded.Kind, first, last calendar.Date) (pieces []decoded.Piece) {
	c.view(func(tx *bolt.Tx) { pieces = between(pieceBucket(tx, kind), first, last) })
	return pieces
}

func (c *Catalog) bearingOn(date calendar.Date, pieces []decoded.Piece) []decoded.Piece {
	return slices.DeleteFunc(pieces, func(p decoded.Piece) bool {
		return !slices.ContainsFunc(p.Stamps, func(s decoded.Stamp) bool { return s.BearsOn(c.domain, date) })
	})
}

// Timed returns the images and the weather that a day draws on.
func (c *Catalog) Timed(date calendar.Date) []decoded.Piece {
	return c.bearingOn(date, slices.Concat(c.Pieces(decoded.OfADay, 0, 0), c.Pieces(decoded.OfADay, date-1, date+1)))
}

// Rain returns the pieces that a day's rain is made from.
func (c *Catalog) Rain(date calendar.Date) []decoded.Piece {
	return c.bearingOn(date, c.Pieces(decoded.OfRain, date-2, date+2))
}

// Inputs returns the pieces that a day is observed from: those that are fresh, and older ones for its gaps.
func (c *Catalog) Inputs(date calendar.Date) (fresh, carried []decoded.Piece) {
	dated := c.Pieces(decoded.OfWeeks, date-cell.CarriedDays, date)
	carried = thinned(dated, date)
	return append(c.Timed(date), c.bearingOn(date, dated)...), carried
}

// thinned keeps, of what is carried to a date, each quantity's newest date in every ten days. The
// pieces are in date order.
func thinned(pieces []decoded.Piece, date calendar.Date) (kept []decoded.Piece) {
	type block struct {
		quantity product.Quantity
		tenDays  calendar.Date
	}
	newest := map[block]calendar.Date{}
	for _, p := range slices.Backward(pieces) {
		keep := false
		for _, s := range p.Stamps {
			if b := (block{s.Quantity, p.Date / 10}); s.CarriesTo(date) && newest[b] <= p.Date {
				newest[b], keep = p.Date, true
			}
		}
		if keep {
			kept = append(kept, p)
		}
	}
	return kept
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
		cursor, last := pieceBucket(tx, decoded.OfADay).Cursor(), decoded.Stamp{Time: to}.Date()
		for key, value := cursor.Seek(dateKey(decoded.Stamp{Time: from}.Date())); key != nil && keyDate(key) <= last && !found; key, value = cursor.Next() {
			var p decoded.Piece
			found = json.Unmarshal(value, &p) == nil && slices.ContainsFunc(p.Stamps, func(s decoded.Stamp) bool {
				return s.IsImage() && from <= s.Time && s.Time <= to
			})
		}
	})
	return found
}
