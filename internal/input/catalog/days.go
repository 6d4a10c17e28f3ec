package catalog

import (
	"encoding/json"
	"maps"
	"math"
	"slices"

	bolt "go.etcd.io/bbolt"

	"etd/internal/base/calendar"
	"etd/internal/input/decoded"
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
	// Key names the observations and settings that its daily file is, or is about to be, made from.
	Key string
	// Held says why the day was kept as it was although its inputs changed.
	Held string
}

// Backlog is the work that follows from closed days.
type Backlog struct {
	TallyFrom  calendar.Date // the earliest day whose tally is out of date
	SettleFrom calendar.Date // the earliest day whose daily file is
}

// NoBacklog is the backlog when there is nothing to do.
var NoBacklog = Backlog{TallyFrom: Never, SettleFrom: Never}

// backlogRecord has plain numbers because Never has no spelling as a date.
type backlogRecord struct{ TallyFrom, SettleFrom int32 }

// touch marks the days that draw on a piece, and those that it may bring into the archive.
func (c *Catalog) touch(tx *bolt.Tx, p decoded.Piece, touched map[calendar.Date]bool) {
	c.touchUsers(tx, p, touched)
	if slices.ContainsFunc(p.Stamps, func(s decoded.Stamp) bool { return s.Quantity.Traits().Pace == decoded.Imaged }) {
		for day := p.Date - BridgeDays - 1; day <= p.Date+BridgeDays+1; day++ {
			touched[day] = true
		}
	}
}

func (c *Catalog) touchUsers(tx *bolt.Tx, p decoded.Piece, touched map[calendar.Date]bool) {
	for _, s := range p.Stamps {
		if s.Time == decoded.Timeless {
			touchAll(tx, 1, Never, touched)
			continue
		}
		for day, last := s.Days(c.domain); day <= last; day++ {
			touched[day] = true
		}
	}
}

// touchAll marks the days in a range that have an input, or a neighbour that has one.
func touchAll(tx *bolt.Tx, first, last calendar.Date, touched map[calendar.Date]bool) {
	cursor := tx.Bucket(brief).Cursor()
	for key, _ := cursor.Seek(dateKey(max(1, first-BridgeDays))); key != nil; key, _ = cursor.Seek(dateKey(keyDate(key) + 1)) {
		for day := max(first, keyDate(key)-BridgeDays); day <= min(last, keyDate(key)+BridgeDays); day++ {
			touched[day] = true
		}
	}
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

// DaysWithInput lists the days in a range that have an input, or a neighbour that has one, in no order.
func (c *Catalog) DaysWithInput(first, last calendar.Date) (days []calendar.Date) {
	touched := map[calendar.Date]bool{}
	c.view(func(tx *bolt.Tx) { touchAll(tx, first, last, touched) })
	for day := range touched {
		days = append(days, day)
	}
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
	c.view(func(tx *bolt.Tx) { get(tx.Bucket(meta), []byte("held"), &held) })
	return held
}

// CloseDay records a closure together with the work that follows from it. The day stays open if its
// inputs have changed again since it was listed.
func (c *Catalog) CloseDay(day OpenDay, closure Closure, work Backlog) error {
	defer c.shed()
	return c.db.Update(func(tx *bolt.Tx) error {
		var change uint64
		if get(tx.Bucket(open), dateKey(day.Date), &change) && change == day.Change {
			if err := tx.Bucket(open).Delete(dateKey(day.Date)); err != nil {
				return err
			}
		}
		held := map[calendar.Date]string{}
		if get(tx.Bucket(meta), []byte("held"), &held); held[day.Date] != closure.Held {
			held[day.Date] = closure.Held
			maps.DeleteFunc(held, func(_ calendar.Date, reason string) bool { return reason == "" })
			if err := put(tx.Bucket(meta), []byte("held"), held); err != nil {
				return err
			}
		}
		if closure.Key != "" {
			if err := put(tx.Bucket(closed), dateKey(day.Date), closure.Key); err != nil {
				return err
			}
		}
		old := backlog(tx)
		return putBacklog(tx, Backlog{min(old.TallyFrom, work.TallyFrom), min(old.SettleFrom, work.SettleFrom)})
	})
}

// Backlog returns the work outstanding.
func (c *Catalog) Backlog() (work Backlog) {
	c.view(func(tx *bolt.Tx) { work = backlog(tx) })
	return work
}

// SetBacklog records the work outstanding.
func (c *Catalog) SetBacklog(work Backlog) error {
	return c.db.Update(func(tx *bolt.Tx) error { return putBacklog(tx, work) })
}

func backlog(tx *bolt.Tx) Backlog {
	record := backlogRecord{int32(Never), int32(Never)}
	get(tx.Bucket(meta), []byte("backlog"), &record)
	return Backlog{calendar.Date(record.TallyFrom), calendar.Date(record.SettleFrom)}
}

func putBacklog(tx *bolt.Tx, work Backlog) error {
	return put(tx.Bucket(meta), []byte("backlog"), backlogRecord{int32(work.TallyFrom), int32(work.SettleFrom)})
}
