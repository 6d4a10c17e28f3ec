package catalog

import (
	"encoding/json"
	"errors"
	"maps"
	"math"
	"slices"

	bolt "go.etcd.io/bbolt"

	"etd/internal/base/calendar"
	"etd/internal/input/decoded"
	"etd/internal/science/cell"
)

// BridgeDays is how near an image must be, on both sides, for a day to belong to the archive.
const BridgeDays = 3

// Never stands for "no date" where an earliest date is kept.
const Never calendar.Date = math.MaxInt32

// OpenDay is a day whose inputs have changed since it was last closed.
type OpenDay struct {
	Date   calendar.Date
	Change uint64 // serial number of the latest change
}

// Closure is how a day was last closed.
type Closure struct {
	// Key names the observations and the rain that its daily file is, or is about to be, made from.
	Key string
	// HeldObservation and HeldFile say why each was kept as it was, although it should be made again.
	HeldObservation, HeldFile string
}

// Backlog is the settling that is still to do.
type Backlog struct {
	TallyFrom  calendar.Date // the earliest day whose tally and state are out of date
	SettleFrom calendar.Date // the earliest day whose daily file is
	UrgentFrom calendar.Date // the earliest of the newest days, which must not wait for the rest
}

// NoBacklog is the backlog when there is nothing to do.
var NoBacklog = Backlog{Never, Never, Never}

// backlogRecord has plain numbers because Never has no spelling as a date.
type backlogRecord struct{ TallyFrom, SettleFrom, UrgentFrom int32 }

// reach gathers the days that some pieces bear on.
type reach struct {
	days        map[calendar.Date]bool
	first, last calendar.Date // of those that matter only to days with other inputs
}

func newReach() *reach { return &reach{days: map[calendar.Date]bool{}, first: Never} }

func (c *Catalog) extend(r *reach, p decoded.Piece) {
	for _, s := range p.Stamps {
		first, last := s.Days(c.domain)
		switch {
		case s.Time == decoded.Timeless:
			r.first, r.last = 1, Never
			continue
		case s.Kind() == decoded.OfWeeks:
			r.first, r.last = min(r.first, first), max(r.last, first+cell.CarriedDays)
			continue
		case s.IsImage(): // it may bring its neighbours into the archive
			first, last = p.Date-BridgeDays-1, p.Date+BridgeDays+1
		}
		for day := first; day <= last; day++ {
			r.days[day] = true
		}
	}
}

// list adds the days in the range that have an input, or a neighbour that has one.
func (r *reach) list(tx *bolt.Tx) []calendar.Date {
	cursor := tx.Bucket(pieceBuckets[decoded.OfADay]).Cursor()
	key, _ := cursor.Seek(dateKey(max(1, r.first-BridgeDays)))
	for ; key != nil && keyDate(key)-BridgeDays <= r.last; key, _ = cursor.Seek(dateKey(keyDate(key) + 1)) {
		for day := max(r.first, keyDate(key)-BridgeDays); day <= min(r.last, keyDate(key)+BridgeDays); day++ {
			r.days[day] = true
		}
		if keyDate(key)%shedEvery == 0 {
			shed(tx)
		}
	}
	return slices.Sorted(maps.Keys(r.days))
}

func reopen(tx *bolt.Tx, days []calendar.Date) error {
	change, err := tx.Bucket(open).NextSequence()
	if err != nil {
		return err
	}
	for _, day := range days {
		if err := put(tx.Bucket(open), dateKey(day), change); err != nil {
			return err
		}
	}
	return nil
}

// Reopen has days looked at again.
func (c *Catalog) Reopen(days ...calendar.Date) error {
	return c.db.Update(func(tx *bolt.Tx) error { return reopen(tx, days) })
}

// DaysWithInput lists the days in a range that have an input, or a neighbour that has one, in order.
func (c *Catalog) DaysWithInput(first, last calendar.Date) (days []calendar.Date) {
	r := newReach()
	r.first, r.last = first, last
	c.view(func(tx *bolt.Tx) { days = r.list(tx) })
	return days
}

// OpenDays lists the open days in date order.
func (c *Catalog) OpenDays() (days []OpenDay) {
	c.view(func(tx *bolt.Tx) {
		cursor := tx.Bucket(open).Cursor()
		for key, value := cursor.First(); key != nil; key, value = cursor.Next() {
			day := OpenDay{Date: keyDate(key)}
			if json.Unmarshal(value, &day.Change) == nil {
				days = append(days, day)
			}
		}
	})
	return days
}

// AnyOpen reports whether a day from first to last is open.
func (c *Catalog) AnyOpen(first, last calendar.Date) (found bool) {
	c.view(func(tx *bolt.Tx) {
		key, _ := tx.Bucket(open).Cursor().Seek(dateKey(first))
		found = key != nil && keyDate(key) <= last
	})
	return found
}

// ClosureKey is the key that a day was last closed with.
func (c *Catalog) ClosureKey(date calendar.Date) (key string) {
	c.view(func(tx *bolt.Tx) { get(tx.Bucket(closed), dateKey(date), &key) })
	return key
}

// Held maps the days that were kept as they were to the reasons.
func (c *Catalog) Held() map[calendar.Date]string {
	held := map[calendar.Date]string{}
	c.view(func(tx *bolt.Tx) {
		for _, bucket := range [][]byte{heldObservations, heldFiles} {
			_ = tx.Bucket(bucket).ForEach(func(key, value []byte) error {
				var reason string
				_ = json.Unmarshal(value, &reason) // verified at the start
				if earlier := held[keyDate(key)]; earlier != "" {
					reason = earlier + "; " + reason
				}
				held[keyDate(key)] = reason
				return nil
			})
		}
	})
	return held
}

// setText removes the record if the text is empty.
func setText(tx *bolt.Tx, bucket []byte, date calendar.Date, text string) error {
	if text == "" {
		return tx.Bucket(bucket).Delete(dateKey(date))
	}
	return put(tx.Bucket(bucket), dateKey(date), text)
}

// CloseDay records a closure together with the work that follows from it. The day stays open if its
// inputs have changed again since it was listed.
func (c *Catalog) CloseDay(day OpenDay, closure Closure, work Backlog) error {
	return c.db.Update(func(tx *bolt.Tx) error {
		var change uint64
		if get(tx.Bucket(open), dateKey(day.Date), &change) && change == day.Change {
			if err := tx.Bucket(open).Delete(dateKey(day.Date)); err != nil {
				return err
			}
		}
		return errors.Join(
			setText(tx, closed, day.Date, closure.Key),
			setText(tx, heldObservations, day.Date, closure.HeldObservation),
			setText(tx, heldFiles, day.Date, closure.HeldFile),
			addBacklog(tx, work))
	})
}

// Backlog returns the work outstanding.
func (c *Catalog) Backlog() (work Backlog) {
	c.view(func(tx *bolt.Tx) { work = backlog(tx) })
	return work
}

// AddBacklog adds to the work outstanding.
func (c *Catalog) AddBacklog(work Backlog) error {
	return c.db.Update(func(tx *bolt.Tx) error { return addBacklog(tx, work) })
}

// NoteProgress records what is left to settle, and for each day passed why its daily file was held, or "".
func (c *Catalog) NoteProgress(left Backlog, passed map[calendar.Date]string) error {
	return c.db.Update(func(tx *bolt.Tx) error {
		for date, reason := range passed {
			if err := setText(tx, heldFiles, date, reason); err != nil {
				return err
			}
		}
		return putBacklog(tx, left)
	})
}

// Basis is what bears on the settling of every day.
type Basis struct {
	Method string
	// Horizon is the last day that earlier days are compared with, or 0.
	Horizon int32
}

// Rebase adds the work that follows from a change of the basis.
func (c *Catalog) Rebase(now Basis) error {
	var was Basis
	c.view(func(tx *bolt.Tx) { get(tx.Bucket(meta), []byte("basis"), &was) })
	if now == was {
		return nil
	}
	work := NoBacklog
	if now.Method != was.Method {
		work.TallyFrom = 0
	}
	if now.Horizon > was.Horizon {
		work.SettleFrom = 0
	}
	return c.db.Update(func(tx *bolt.Tx) error {
		return errors.Join(put(tx.Bucket(meta), []byte("basis"), now), addBacklog(tx, work))
	})
}

func backlog(tx *bolt.Tx) Backlog {
	record := backlogRecord{int32(Never), int32(Never), int32(Never)}
	get(tx.Bucket(meta), []byte("backlog"), &record)
	return Backlog{calendar.Date(record.TallyFrom), calendar.Date(record.SettleFrom), calendar.Date(record.UrgentFrom)}
}

func addBacklog(tx *bolt.Tx, work Backlog) error {
	old := backlog(tx)
	return putBacklog(tx, Backlog{min(old.TallyFrom, work.TallyFrom), min(old.SettleFrom, work.SettleFrom), min(old.UrgentFrom, work.UrgentFrom)})
}

func putBacklog(tx *bolt.Tx, work Backlog) error {
	return put(tx.Bucket(meta), []byte("backlog"), backlogRecord{int32(work.TallyFrom), int32(work.SettleFrom), int32(work.UrgentFrom)})
}
